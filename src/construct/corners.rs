//! Finds the limits that collinear quotes and the previous maturity put on the price curve's slope.
//!
//! The curve lies above the previous maturity's curve, and below an *upper bound*: the lower convex hull of this
//! maturity's quotes and all later ones. A convex curve that touches the inside of an edge of that hull follows the
//! whole edge, and one that touches the previous curve has the same slope there. Atoms (point masses) arise here and
//! only here, where two such constraints conflict. At each *corner*, or vertex of the hull:
//!
//! ```text
//! c′(x−) ≤ max_left_slope,   c′(x+) ≥ min_right_slope,   atom = (min_right_slope − max_left_slope)⁺
//! ```
//!
//! The paper sets these cases aside (A = 0, ρ = 0 and ρ = 1 in Section 5.1), except for the straight left end of its
//! Lemma 6. They follow from convexity alone.
//!
//! A bad choice of a constant here would show as a spurious or missing atom in `tests/api/degenerate.rs`, or as a
//! failed certificate in `examples/soak.rs`.

use super::node::PreviousPoint;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Level, Point, Side};
use crate::market::grid::GridQuote;
use crate::market::hull::lower_hull;

/// The curve follows an edge if a quote on it fixes the slope to within this fraction of the mass beyond. Chosen.
pub(super) const STRAIGHT_TOLERANCE: f64 = 1e-7;

/// A tangent may pass below a quote on an edge by this multiple of the quote's uncertainty. A smooth curve that sags by
/// one uncertainty in the middle of the edge has tangents that miss by two, and the ends of the edge are uncertain as
/// well. The first two are derived; the two more for the ends are chosen.
const TANGENT_TOLERANCE: f64 = 4.0;

/// A quote touches the previous curve if it exceeds that curve by no more than its own rounding noise. The noise counts
/// up to this fraction of the quote's price. Chosen.
const TOUCHING_NOISE: f64 = 1e-3;

/// A quote never touches the previous curve if it exceeds it by more than this fraction of its own price. Chosen.
const TOUCHING_SLACK: f64 = 0.5;

/// A vertex of the upper bound that is more than rounding error away from the chord of its neighbours.
pub(super) struct Corner {
    pub point: Point,
    /// The index of the maturity whose quote this is.
    pub row: u32,
    pub previous: PreviousPoint,
    /// The slope of the edge that ends here.
    pub edge: Level,
    /// Whether the curve passes through it.
    pub is_node: bool,
    /// The highest slope that the curve may have to its left, and the lowest to its right.
    pub max_left_slope: Level,
    pub min_right_slope: Level,
}

/// The corners of the upper bound of maturity number `row`, whose own quotes are `quotes`, from the origin on.
pub(super) fn corners(
    upper_bound: &[GridQuote],
    quotes: &[GridQuote],
    row: u32,
    previous: &Distribution,
) -> Vec<Corner> {
    let (mut corners, mut skipped, any_below_previous) = find_corners(upper_bound, row, previous);
    if any_below_previous {
        // Raise the vertices to the previous curve, so that calendar order holds to the last digit despite rounding.
        let lifted = upper_bound.iter().map(|&quote| {
            let Point { x, price } = quote.point;
            GridQuote { point: Point { x, price: price.max(PreviousPoint::new(previous, x).price) }, ..quote }
        });
        (corners, skipped, _) = find_corners(&lower_hull(lifted), row, previous);
    }
    for quotes in [quotes, &skipped] {
        constrain_edges(&mut corners, quotes);
    }
    corners
}

impl Corner {
    #[inline(always)]
    fn new(quote: &GridQuote, previous: PreviousPoint, row: u32) -> Corner {
        let point @ Point { x, price } = quote.point;
        let (max_left_slope, min_right_slope) = (Level::TOP, Level::BOTTOM);
        let mut corner = Corner {
            point,
            row: quote.row,
            previous,
            edge: Level::BOTTOM,
            is_node: quote.row == row,
            max_left_slope,
            min_right_slope,
        };
        // A price made mostly of noise says nothing about the slope.
        let rounding = point.rounding(if x < 1.0 { previous.right } else { previous.left });
        if price - previous.price
            <= (quote.noise.min(TOUCHING_NOISE * price) + rounding).min(TOUCHING_SLACK * price)
        {
            // A worthless option has no mass beyond it, and any other has some, even if the previous curve has an atom
            // a few ulps away that suggests otherwise.
            let shared = |side: Side, free: Level| match previous.slope(side) {
                _ if point.option(side) == 0.0 => Level::with_mass_on(side, 0.0),
                slope if slope.mass(side) > 0.0 => slope,
                _ => free,
            };
            corner.is_node = true;
            corner.max_left_slope = shared(Side::Left, max_left_slope);
            corner.min_right_slope = shared(Side::Right, min_right_slope);
        }
        corner
    }
}

/// Extends each edge for as long as it passes within rounding error of the vertices that it skips. Also returns the
/// skipped vertices that the curve must still pass through, and whether rounding has left any vertex below the previous
/// curve.
fn find_corners(
    vertices: &[GridQuote],
    row: u32,
    previous: &Distribution,
) -> (Vec<Corner>, Vec<GridQuote>, bool) {
    let mut corners: Vec<Corner> = Vec::with_capacity(vertices.len());
    let mut skipped = Vec::new();
    // The steepest edge from the second-last corner that may skip the last corner.
    let mut steepest = Level::TOP;
    let (mut segment, mut any_below_previous) = (0, false);
    for (index, quote) in vertices.iter().enumerate() {
        let point = quote.point;
        segment += previous.knots[segment..].iter().take_while(|knot| knot.x <= point.x).count();
        let previous_point = PreviousPoint::in_segment(previous, segment, point.x);
        any_below_previous |= point.price < previous_point.price;
        match &corners[..] {
            [.., start, last] if start.point.chord(point).to(steepest) >= 0.0 => {
                skipped.extend(last.is_node.then_some(vertices[index - 1]));
                corners.pop();
            }
            _ => steepest = Level::TOP,
        }
        let mut corner = Corner::new(quote, previous_point, row);
        if let Some(start) = corners.last() {
            corner.edge = start.point.chord(point).clamp(Level::BOTTOM, Level::TOP);
            // A zero price ends the support exactly.
            let tolerance = if point.price > 0.0 { quote.uncertainty(corner.edge) } else { 0.0 };
            steepest = steepest.min(corner.edge.raised(tolerance / (point.x - start.point.x)));
        }
        corners.push(corner);
    }
    (corners, skipped, any_below_previous)
}

/// Makes the curve pass within rounding error of the quotes that lie on an edge and not at a corner.
///
/// The tangent at the nearer end must pass that close. Unless the quote is very near that end, this leaves the slope so
/// little freedom that the curve follows the edge.
fn constrain_edges(corners: &mut [Corner], quotes: &[GridQuote]) {
    let mut next = 1;
    for quote in quotes {
        let x = quote.point.x;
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
        let tolerance = TANGENT_TOLERANCE * quote.uncertainty(edge)
            + (quote.point.price - start.on_chord(end, x)).max(0.0);
        // Within rounding of the end, no slope moves the price by more than rounding.
        let freedom = if distance > 2.0 * ROUNDING * x { tolerance / distance } else { 1.0 };
        let straight = freedom <= STRAIGHT_TOLERANCE * edge.mass(Side::of(x));
        if straight || near_start {
            lower.is_node = true;
            lower.min_right_slope =
                lower.min_right_slope.max(if straight { edge } else { edge.raised(-freedom) });
        }
        if straight || !near_start {
            upper.is_node = true;
            upper.max_left_slope =
                upper.max_left_slope.min(if straight { edge } else { edge.raised(freedom) });
        }
    }
}
