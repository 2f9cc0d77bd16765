//! What the quotes and the floor demand at each vertex of a maturity's ceiling.
//!
//! A convex curve that touches the inside of an edge of its ceiling follows the whole edge, and one that
//! touches the floor shares its slope. Atoms arise here and only here, where two such demands disagree.
//!
//! ```text
//! c′(x−) ≤ left_most,   c′(x+) ≥ right_least,   atom = (right_least − left_most)⁺
//! ```
//!
//! The paper sets these cases aside (A = 0, ρ = 0 and ρ = 1 in Section 5.1), but for the straight left end of its
//! Lemma 6. They follow from convexity alone.
//!
//! A bad choice of a constant here would show as a false or a missing atom in `tests/api/degenerate.rs`, or as a failed
//! certificate in `examples/soak.rs`.

use super::node::Footing;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Level, Point, Side};
use crate::market::grid::GridQuote;
use crate::market::hull::lower_hull;

/// An edge is straight if a quote on it pins its slope to within this share of the mass beyond. Chosen.
pub(super) const STRAIGHT: f64 = 1e-7;

/// The uncertainties by which a tangent may pass under a quote on an edge. A smooth curve that sags by one in the
/// middle of the edge has tangents that pass by two, and the ends of the edge are uncertain as well. Those two are
/// derived; the two more for the ends are chosen.
const PASSING: f64 = 4.0;

/// A quote touches the floor if its slack is within its noise, counted up to this share of its price,
const TOUCHING_NOISE: f64 = 1e-3;

/// and never if its slack is over this share of its price. Both chosen.
const TOUCHING_SLACK: f64 = 0.5;

/// A vertex of the ceiling that is more than rounding away from the chord of its neighbours.
pub(super) struct Corner {
    pub point: Point,
    /// The row of the quote that it comes from.
    pub row: u32,
    pub floor: Footing,
    /// The slope of the edge that ends here.
    pub edge: Level,
    /// Whether the curve passes through it.
    pub is_node: bool,
    /// The highest slope that the curve may have to its left, and the lowest to its right.
    pub left_most: Level,
    pub right_least: Level,
}

/// The corners of the ceiling of row `row`, whose own quotes are `marks`, from the origin on.
pub(super) fn corners(
    ceiling: &[GridQuote],
    marks: &[GridQuote],
    row: u32,
    floor: &Distribution,
) -> Vec<Corner> {
    let (mut corners, mut passed, sunk) = find_corners(ceiling, row, floor);
    if sunk {
        // The vertices give way, so that calendar order holds to the last digit even where quotes are noisy.
        let lifted = ceiling.iter().map(|&mark| {
            let Point { x, price } = mark.point;
            GridQuote { point: Point { x, price: price.max(Footing::new(floor, x).price) }, ..mark }
        });
        (corners, passed, _) = find_corners(&lower_hull(lifted), row, floor);
    }
    for marks in [marks, &passed] {
        pin_edges(&mut corners, marks);
    }
    corners
}

impl Corner {
    #[inline(always)]
    fn new(mark: &GridQuote, floor: Footing, row: u32) -> Corner {
        let point @ Point { x, price } = mark.point;
        let (left_most, right_least) = (Level::TOP, Level::BOTTOM);
        let mut corner = Corner {
            point,
            row: mark.row,
            floor,
            edge: Level::BOTTOM,
            is_node: mark.row == row,
            left_most,
            right_least,
        };
        // A price made mostly of noise says nothing about the slope.
        let rounding = point.rounding(if x < 1.0 { floor.right } else { floor.left });
        if price - floor.price
            <= (mark.noise.min(TOUCHING_NOISE * price) + rounding).min(TOUCHING_SLACK * price)
        {
            // A worthless option has no mass beyond it, and any other has some, whatever an atom of the floor a
            // few ulps away suggests.
            let shared = |side: Side, free: Level| match floor.slope(side) {
                _ if point.option(side) == 0.0 => Level::leaving(side, 0.0),
                slope if slope.mass(side) > 0.0 => slope,
                _ => free,
            };
            corner.is_node = true;
            corner.left_most = shared(Side::Left, left_most);
            corner.right_least = shared(Side::Right, right_least);
        }
        corner
    }
}

/// Extends each edge for as long as it passes within rounding of the vertices that it skips. Also returns the
/// skipped vertices that the curve must pass through all the same, and whether rounding has left any vertex
/// under the floor.
fn find_corners(
    vertices: &[GridQuote],
    row: u32,
    floor: &Distribution,
) -> (Vec<Corner>, Vec<GridQuote>, bool) {
    let mut corners: Vec<Corner> = Vec::with_capacity(vertices.len());
    let mut passed = Vec::new();
    // The steepest edge from the last corner but one that may skip the last.
    let mut steepest = Level::TOP;
    let (mut segment, mut sunk) = (0, false);
    for (index, mark) in vertices.iter().enumerate() {
        let point = mark.point;
        segment += floor.knots[segment..].iter().take_while(|knot| knot.x <= point.x).count();
        let footing = Footing::in_segment(floor, segment, point.x);
        sunk |= point.price < footing.price;
        match &corners[..] {
            [.., start, last] if start.point.chord(point).to(steepest) >= 0.0 => {
                passed.extend(last.is_node.then_some(vertices[index - 1]));
                corners.pop();
            }
            _ => steepest = Level::TOP,
        }
        let mut corner = Corner::new(mark, footing, row);
        if let Some(start) = corners.last() {
            corner.edge = start.point.chord(point).clamp(Level::BOTTOM, Level::TOP);
            // A zero price ends the support exactly.
            let leeway = if point.price > 0.0 { mark.uncertainty(corner.edge) } else { 0.0 };
            steepest = steepest.min(corner.edge.raised(leeway / (point.x - start.point.x)));
        }
        corners.push(corner);
    }
    (corners, passed, sunk)
}

/// Makes the curve pass within rounding of those marks that lie on an edge and not at a corner.
///
/// The tangent at the nearer end must pass that close. Unless the mark is very near that end, this leaves so
/// little freedom that the edge is straight.
fn pin_edges(corners: &mut [Corner], marks: &[GridQuote]) {
    let mut next = 1;
    for mark in marks {
        let x = mark.point.x;
        while next + 1 < corners.len() && corners[next].point.x < x {
            next += 1;
        }
        let Some([lower, upper]) = corners.get_mut(next - 1..=next) else { return };
        let (start, end, edge) = (lower.point, upper.point, upper.edge);
        if end.x <= x {
            upper.is_node = true;
            continue;
        }
        let near_start = start.x > 0.0 && x - start.x < end.x - x;
        let distance = if near_start { x - start.x } else { end.x - x };
        let leeway = PASSING * mark.uncertainty(edge) + (mark.point.price - start.on_chord(end, x)).max(0.0);
        // Within rounding of the end, no slope moves the price by more than rounding.
        let freedom = if distance > 2.0 * ROUNDING * x { leeway / distance } else { 1.0 };
        let straight = freedom <= STRAIGHT * edge.mass(Side::of(x));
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
