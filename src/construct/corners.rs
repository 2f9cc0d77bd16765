//! Finds the limits that collinear quotes and the previous maturity put on the price curve's slope.
//!
//! The call price curve c(x) lies above the previous maturity's curve, and below an *upper bound*: the lower convex
//! hull of this maturity's quotes and all later ones. A *corner* is a vertex of that hull that is not collinear with
//! its neighbours to within rounding error. An *edge* is the straight line between two neighbouring corners.
//!
//! Convexity gives two constraints. If the curve touches an edge between its ends, the curve must follow the whole
//! edge. If the curve touches the previous curve, the two must have the same slope there. Where two constraints
//! conflict the slope has to jump, which gives the distribution an atom (a point mass). Atoms arise in no other way. At
//! each corner x:
//!
//! ```text
//! c′(x−) ≤ max_left_slope,   c′(x+) ≥ min_right_slope,   atom = (min_right_slope − max_left_slope)⁺
//! ```
//!
//! The paper excludes these degenerate cases: an interval between strikes that has no probability, or has all of it at
//! one end (A = 0, ρ = 0 and ρ = 1 in its Section 5.1). It treats only a curve that is straight from strike zero
//! (Lemma 6).
//!
//! A poor value for a constant in this file would show as a spurious or missing atom in `tests/api/degenerate.rs`, or
//! as a surface that fails its self-check (`Surface::certificate`) in `examples/soak.rs`.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::node::PreviousPoint;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Level, Point, Side};
use crate::market::grid::GridQuote;
use crate::market::hull::lower_hull;

/// A quote that lies on an edge restricts the curve's slope to a narrow range. If that range is smaller than this
/// fraction of the tail probability at the quote, the curve is made to follow the edge exactly. A heuristic.
pub(super) const STRAIGHT_TOLERANCE: f64 = 1e-7;

/// How far the curve's tangent at a corner may pass below a quote on the adjoining edge, in multiples of the quote's
/// rounding error. If a parabola sags below the middle of the edge by one rounding error, its tangents at the ends pass
/// below that point by two. The other two of the four are a heuristic allowance for the rounding errors of the ends.
const TANGENT_TOLERANCE: f64 = 4.0;

/// A quote counts as touching the previous curve if the difference in price is within the quote's rounding error. The
/// part of that error that comes from the input (`GridQuote::noise`) is capped at this fraction of the quote's price. A
/// heuristic.
const TOUCHING_NOISE: f64 = 1e-3;

/// Whatever its rounding error, a quote does not count as touching the previous curve if the difference in price is
/// more than this fraction of the quote's price. A heuristic.
const TOUCHING_SLACK: f64 = 0.5;

/// A corner, as defined at the top of this file, with the limits on the curve's slope there.
pub(super) struct Corner {
    pub point: Point,
    /// The index of the maturity whose quote this is.
    pub row: u32,
    pub previous: PreviousPoint,
    /// The slope of the edge that ends here.
    pub edge: Level,
    /// Whether the curve must pass through this corner, rather than only stay below it.
    pub is_node: bool,
    /// The highest slope that the curve may have just left of the corner, and the lowest just right of it.
    pub max_left_slope: Level,
    pub min_right_slope: Level,
}

/// The corners of the upper bound of maturity number `row`, whose own quotes are `quotes`, in order of strike from
/// strike zero.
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
        // Test whether the quote touches the previous curve. The tolerance is capped at fractions of the price, because
        // a price that is mostly rounding error must not be allowed to fix the slope.
        let rounding = point.rounding(if x < 1.0 { previous.right } else { previous.left });
        if price - previous.price
            <= (quote.noise.min(TOUCHING_NOISE * price) + rounding).min(TOUCHING_SLACK * price)
        {
            // On each side the curve takes the previous curve's slope, with two exceptions. If the option on that side
            // (the put on the left, the call on the right) is worthless, the tail probability must be 0. If the option
            // has a positive price, the tail probability must be positive. The previous curve's may still be 0, because
            // of an atom a few ulps away, and the slope is then left unconstrained.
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

/// Selects the corners among the hull's vertices. A vertex is skipped if the edge that joins the corners on either side
/// passes within rounding error of it.
///
/// Returns the corners, the skipped vertices that the curve must still pass through, and whether rounding has left any
/// vertex below the previous curve.
fn find_corners(
    vertices: &[GridQuote],
    row: u32,
    previous: &Distribution,
) -> (Vec<Corner>, Vec<GridQuote>, bool) {
    let mut corners: Vec<Corner> = Vec::with_capacity(vertices.len());
    let mut skipped = Vec::new();
    // The greatest slope at which an edge from the second-last corner still passes within rounding error of the last
    // corner, and of the vertices already skipped between the two.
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
            // A zero price marks the exact end of the distribution's support, so it gets no tolerance.
            let tolerance = if point.price > 0.0 { quote.uncertainty(corner.edge) } else { 0.0 };
            steepest = steepest.min(corner.edge.raised(tolerance / (point.x - start.point.x)));
        }
        corners.push(corner);
    }
    (corners, skipped, any_below_previous)
}

/// Tightens the corners' slope limits so that the curve passes within rounding error of each quote that lies on an
/// edge, between two corners.
///
/// A convex curve lies above its tangents, so it is enough that the tangent at the nearer corner passes within rounding
/// error of the quote. Unless the quote is very near that corner, this restricts the slope so tightly that the curve is
/// made to follow the edge.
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
        // `freedom` is how far the slope at the corner may differ from the edge's slope. If the quote's strike is
        // within rounding error of the corner's, every slope reprices the quote, so there is no restriction.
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
