//! The nodes that one maturity must pass through, with their slopes, and the later quotes above it.
//!
//! ```text
//! c′(xᵢ) = the estimate, moved into its bracket, then near a close floor's slope, then within the corner's demands
//! ```
//!
//! This is the first step of the paper's Section 4, with the end slopes of Section 5.4. The estimate is Section 4.1's
//! where the quotes resolve the density, and otherwise the sketch's. The caps are not in the paper.

use super::bracket::Bracket;
use super::ceiling::Cap;
use super::corners::{Corner, STRAIGHT, corners};
use super::node::Node;
use super::pooling::PooledPowers;
use super::sketch::{MAX_SITES_A_ROW, Sketch};
use super::slopes::{Differences, FINELY_RESOLVED, RESOLVED};
use super::smile;
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Level, Point};
use crate::market::arbitrage::Survey;

/// Of a row with more nodes than this the sketch sees under a third. Chosen, and no test is aimed at it.
const LONG_ROW: usize = 3 * MAX_SITES_A_ROW;

/// Roundings by which two routes to one price may differ. Chosen as two for each; too few would leave false atoms,
/// which `tests/api/properties.rs` counts.
const TWO_ROUTES: f64 = 4.0;

pub(super) struct Corridor {
    /// By strike. The first is the origin if there is an atom at zero.
    pub nodes: Vec<Node>,
    pub caps: Vec<Cap>,
    /// False in the paper's own setting: quotes that resolve the density, suit power-law tails and end where
    /// their neighbours do. The sketch then has nothing to add.
    pub sketched: bool,
}

impl Corridor {
    pub fn new(
        survey: &Survey,
        number: usize,
        floor: &Distribution,
        sketch: &Sketch,
        pooled: PooledPowers,
    ) -> Corridor {
        let row = &survey.rows[number];
        let corners = corners(&survey.ceilings[number], &row.marks, number as u32, floor);
        let (points, caps) = points_and_caps(survey, row.maturity, &corners);
        let differences = Differences::new(&points);

        let sketched =
            !(sketch.is_aligned() && (0..points.len()).all(|rank| differences.resolves(rank, RESOLVED)));
        // The sketch knows only a sample of a long row, and so less than its neighbours do.
        let factor = if points.len() > LONG_ROW { RESOLVED } else { FINELY_RESOLVED };
        let estimate = |rank: usize| {
            let is_central = rank >= 2 && rank + 2 < points.len();
            if !sketched || (is_central && differences.resolves(rank, factor)) {
                differences.estimate(rank)
            } else {
                smile::slope_among(sketch, &points, rank)
            }
        };

        let mut nodes: Vec<Node> = Vec::with_capacity(points.len() + 1);
        // A put that is proportional to its strike, here or earlier, leaves an atom at zero.
        let at_zero = corners[0].right_least.min(corners[1].edge);
        nodes.extend((at_zero.cdf > 0.0).then(|| Node::origin(at_zero)));
        for (rank, index) in (1..corners.len()).filter(|&index| corners[index].is_node).enumerate() {
            let mut node = node(&corners[index - 1], &corners[index], corners.get(index + 1), |bracket| {
                pooled.slope_at(points[rank]).unwrap_or_else(|| bracket.admit(estimate(rank)))
            });
            // Rounding can put two edges that are nearly in line out of order.
            if let Some(last) = nodes.last() {
                node.left = node.left.max(last.right);
                node.right = node.right.max(node.left);
            }
            nodes.push(node);
        }
        Corridor { nodes, caps, sketched }
    }
}

/// The corners that the curve passes through, and those that it stays under.
fn points_and_caps(survey: &Survey, maturity: f64, corners: &[Corner]) -> (Vec<Point>, Vec<Cap>) {
    let (mut points, mut caps) = (Vec::with_capacity(corners.len()), Vec::<Cap>::new());
    for corner in &corners[1..] {
        if corner.is_node {
            points.push(corner.point);
        } else {
            caps.push(Cap::new(corner.point, maturity / survey.rows[corner.row as usize].maturity));
        }
    }
    // Of two caps at one strike only the lower binds.
    caps.dedup_by(|cap, kept| {
        let same = same_strike(kept.point.x, cap.point.x);
        if same && cap.point.price < kept.point.price {
            *kept = *cap;
        }
        same
    });
    (points, caps)
}

/// The node at a corner: smooth with the `free` slope if the demands on it allow, otherwise an atom.
#[inline(always)]
fn node(before: &Corner, corner: &Corner, after: Option<&Corner>, free: impl Fn(&Bracket) -> Level) -> Node {
    let (point, floor) = (corner.point, &corner.floor);
    let high = after.map_or(Level::TOP, |after| after.edge);
    let bracket = Bracket::with_edges(before.point, point, after.map(|after| after.point), corner.edge, high)
        .capped(!before.is_node, after.is_some_and(|after| !after.is_node));
    let [left, right] =
        [corner.left_most, corner.right_least].map(|slope| slope.clamp(bracket.low, bracket.high));
    if left.to(right) < 0.0 {
        return Node::smooth(point, bracket.follow(free(&bracket), floor).clamp(right, left), floor);
    }
    let reach = (point.x - before.point.x).min(after.map_or(point.x, |after| after.point.x - point.x));
    if is_rounding(point, left, right, reach) {
        return Node::smooth(point, if left == bracket.low { left } else { right }, floor);
    }
    Node { right, ..Node::smooth(point, left, floor) }
}

/// A chord and the floor give one slope by two routes. Their difference is no atom if it is small against the
/// mass on either side and moves no price within `reach` by more than rounding.
fn is_rounding(point: Point, left: Level, right: Level, reach: f64) -> bool {
    let mass = left.to(right);
    mass <= STRAIGHT * left.cdf.min(right.sf) && mass * reach <= TWO_ROUTES * point.rounding(left)
}
