//! The nodes that the quotes dictate for one maturity, between the floor and the ceiling.
//!
//! A convex curve that touches the inside of an edge of its ceiling follows the whole edge, and one that
//! touches the floor shares its slope. Atoms arise here and only here, where two such demands disagree.

use super::bracket::{Bracket, Node};
use super::ceiling::Cap;
use super::pooling::PooledPowers;
use super::slopes;
use crate::law::geometry::ROUNDING;
use crate::law::{Law, Level, Point, Side};
use crate::market::grid::{Mark, Row};
use crate::market::hull::lower_hull;

/// An edge is straight if a quote on it pins its slope to within this share of the mass beyond.
const STRAIGHT: f64 = 1e-7;

/// The nodes that a maturity must pass through and the later quotes that it must stay under.
pub(super) struct Corridor {
    /// By strike. The first is the origin if there is an atom at zero.
    pub nodes: Vec<Node>,
    pub caps: Vec<Cap>,
}

/// A vertex of the ceiling that is more than rounding away from the chord of its neighbours.
struct Corner {
    mark: Mark,
    floor: Node,
    /// Whether the curve passes through it.
    is_node: bool,
    /// The highest slope that the curve may have to its left, and the lowest to its right.
    left_most: Level,
    right_least: Level,
}

impl Corridor {
    pub fn new(rows: &[Row], number: usize, ceiling: &[Mark], floor: &Law, pooled: PooledPowers) -> Corridor {
        let vertices = lift(ceiling, floor);
        let (mut corners, passed) = find_corners(vertices, number as u32);
        for marks in [&rows[number].marks, &passed] {
            pin_edges(&mut corners, marks);
        }
        let caps = corners[1..].iter().filter(|corner| !corner.is_node);
        let ratio = |mark: &Mark| rows[number].maturity / rows[mark.row as usize].maturity;
        let caps = caps.map(|corner| Cap::new(corner.mark.point, ratio(&corner.mark))).collect();
        Corridor { nodes: choose_slopes(&corners, pooled), caps }
    }
}

impl Corner {
    fn new((mark, floor): (Mark, Node), row: u32) -> Corner {
        let mut corner = Corner {
            mark,
            floor,
            is_node: mark.row == row,
            left_most: Level::TOP,
            right_least: Level::BOTTOM,
        };
        let Point { x, price } = mark.point;
        let slope = floor.slope(if x < 1.0 { Side::Right } else { Side::Left });
        // A price made mostly of noise says nothing about the slope.
        let touching = (mark.noise.min(1e-3 * price) + mark.point.rounding(slope)).min(0.5 * price);
        if price - floor.point.price <= touching {
            corner.is_node = true;
            // A worthless option has no mass beyond it, and any other has some, whatever an atom of the floor
            // a few ulps away suggests.
            let [left, right] =
                [(Side::Left, floor.left), (Side::Right, floor.right)].map(|(side, slope)| {
                    let worthless = mark.point.option(side) == 0.0;
                    if worthless {
                        Some(Level::leaving(side, 0.0))
                    } else {
                        Some(slope).filter(|slope| slope.mass(side) > 0.0)
                    }
                });
            corner.left_most = left.unwrap_or(Level::TOP);
            corner.right_least = right.unwrap_or(Level::BOTTOM);
        }
        corner
    }
}

/// The ceiling's vertices with the floor under each. Rounding may have left the floor a little higher; the
/// vertex then gives way, so that calendar order holds to the last digit even where the quotes are noisy.
fn lift(ceiling: &[Mark], floor: &Law) -> Vec<(Mark, Node)> {
    let survey = |marks: &[Mark]| -> Vec<_> {
        marks.iter().map(|&mark| (mark, Node::on_floor(floor, mark.point.x))).collect()
    };
    let sunk = |(mark, floor): &(Mark, Node)| mark.point.price < floor.point.price;
    let vertices = survey(ceiling);
    if !vertices.iter().any(sunk) {
        return vertices;
    }
    survey(&lower_hull(vertices.iter().map(|vertex| Mark {
        point: if sunk(vertex) { vertex.1.point } else { vertex.0.point },
        ..vertex.0
    })))
}

/// Extends each edge for as long as it passes within rounding of the vertices that it skips. Also returns the
/// skipped vertices that the curve must pass through all the same.
fn find_corners(vertices: Vec<(Mark, Node)>, row: u32) -> (Vec<Corner>, Vec<Mark>) {
    let mut corners: Vec<Corner> = Vec::with_capacity(vertices.len());
    let mut passed = Vec::new();
    // The steepest edge from the last corner but one that skips the last.
    let mut steepest = None;
    for vertex in vertices {
        let corner = Corner::new(vertex, row);
        let point = corner.mark.point;
        if let [.., start, last] = &corners[..] {
            if steepest.is_some_and(|steepest| start.mark.point.chord(point).to(steepest) >= 0.0) {
                passed.extend(last.is_node.then_some(last.mark));
                corners.pop();
            } else {
                steepest = None;
            }
        }
        if let Some(start) = corners.last() {
            let edge = start.mark.point.chord(point);
            // A zero price ends the support exactly.
            let leeway = if point.price > 0.0 { corner.mark.uncertainty(edge) } else { 0.0 };
            let skipping = edge.raised(leeway / (point.x - start.mark.point.x));
            steepest = Some(steepest.map_or(skipping, |steepest| skipping.min(steepest)));
        }
        corners.push(corner);
    }
    (corners, passed)
}

/// Makes the curve pass within rounding of those marks that lie on an edge and not at a corner.
///
/// The tangent at the nearer end must pass that close. Unless the mark is a few ulps from that end, this leaves
/// so little freedom that the edge is straight.
fn pin_edges(corners: &mut [Corner], marks: &[Mark]) {
    let mut next = 1;
    for mark in marks {
        let x = mark.point.x;
        next += corners[next..].iter().take_while(|corner| corner.mark.point.x < x).count();
        let last = next.min(corners.len() - 1);
        let [.., lower, upper] = &mut corners[..=last] else { continue };
        let (start, end) = (lower.mark.point, upper.mark.point);
        if end.x <= x {
            upper.is_node = true;
            continue;
        }
        let edge = start.chord(end);
        let near_start = start.x > 0.0 && x - start.x < end.x - x;
        let distance = if near_start { x - start.x } else { end.x - x };
        let leeway = mark.uncertainty(edge) + (mark.point.price - start.on_chord(end, x)).max(0.0);
        // Within rounding of the end, no slope moves the price by more than rounding.
        let freedom = if distance > 2.0 * ROUNDING * x { leeway / distance } else { 1.0 };
        let straight = freedom <= STRAIGHT * edge.mass(Side::of(x));
        let freedom = if straight { 0.0 } else { freedom };
        if straight || near_start {
            lower.is_node = true;
            lower.right_least = lower.right_least.max(if straight { edge } else { edge.raised(-freedom) });
        }
        if straight || !near_start {
            upper.is_node = true;
            upper.left_most = upper.left_most.min(if straight { edge } else { edge.raised(freedom) });
        }
    }
}

fn choose_slopes(corners: &[Corner], pooled: PooledPowers) -> Vec<Node> {
    let is_node = |index: &usize| corners[*index].is_node;
    let points: Vec<Point> =
        (1..corners.len()).filter(is_node).map(|index| corners[index].mark.point).collect();
    let mut nodes: Vec<Node> = Vec::with_capacity(points.len() + 1);
    // A put that is proportional to its strike, here or earlier, leaves an atom at zero.
    let first_edge = Point::ORIGIN.chord(corners[1].mark.point);
    let at_zero = corners[0].right_least.min(first_edge);
    if at_zero.cdf > 0.0 {
        nodes.push(Node { point: Point::ORIGIN, left: Level::BOTTOM, right: at_zero });
    }
    for (rank, index) in (1..corners.len()).filter(is_node).enumerate() {
        let (corner, point) = (&corners[index], points[rank]);
        let (before, after) =
            (corners[index - 1].mark.point, corners.get(index + 1).map(|next| next.mark.point));
        let is_cap = |index: usize| corners.get(index).is_some_and(|corner| !corner.is_node);
        let bracket = Bracket::new(before, point, after).capped(is_cap(index - 1), is_cap(index + 1));
        let left = corner.left_most.clamp(bracket.low, bracket.high);
        let right = corner.right_least.clamp(bracket.low, bracket.high);
        let mut node = if left.to(right) < 0.0 {
            let estimate =
                pooled.slope_at(point).unwrap_or_else(|| bracket.admit(slopes::estimate(&points, rank)));
            Node::smooth(point, bracket.follow(estimate, &corner.floor).clamp(right, left))
        } else if left.to(right) * (point.x - before.x).min(after.map_or(point.x, |after| after.x - point.x))
            > rounding_of_kink(point, left, right)
        {
            Node { point, left, right }
        } else {
            Node::smooth(point, if left == bracket.low { left } else { right })
        };
        if let Some(last) = nodes.last() {
            node.left = node.left.max(last.right);
            node.right = node.right.max(node.left);
        }
        nodes.push(node);
    }
    nodes
}

/// A chord and the floor give one slope by two routes. Their difference is no atom if it moves no price by more
/// than this, and is small against the mass beyond.
fn rounding_of_kink(point: Point, left: Level, right: Level) -> f64 {
    let side = Side::of(point.x);
    if left.to(right) > STRAIGHT * left.mass(side).min(right.mass(side)) {
        0.0
    } else {
        4.0 * point.rounding(left)
    }
}
