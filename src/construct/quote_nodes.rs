//! Chooses the price curve's slope at each quote of one maturity, and lists the quotes of later maturities that the
//! curve must stay below. A point with a fixed price and slope is a *node*.
//!
//! Each slope c′(xᵢ) starts as an estimate, and is then moved in turn
//!
//! 1. into its *bracket*, the range of slopes that convexity allows;
//! 2. towards the slope of the previous maturity's curve, if that curve is close below;
//! 3. within the limits that collinear quotes or equal prices impose ([`super::corners`]).
//!
//! This is the first step of the paper's Section 4, with the end slopes of Section 5.4. The estimate is the polynomial
//! one of Section 4.1 where the quotes *resolve* the density, that is, are so close together that the density changes
//! little between them. Elsewhere the estimate comes from a first guess at the smile ([`SmileGuess`]). The paper does
//! not use later quotes.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::bracket::Bracket;
use super::corners::{Corner, STRAIGHT_TOLERANCE, corners};
use super::node::Node;
use super::pooling::PooledPowers;
use super::price_range::LaterQuote;
use super::slopes::{Differences, FINELY_RESOLVED, RESOLVED};
use super::smile;
use super::smile_guess::{MAX_QUOTES_PER_MATURITY, SmileGuess};
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Level, Point};
use crate::market::arbitrage::ArbitrageCheck;

/// If a maturity has more nodes than this, the smile guess uses under a third of them. A heuristic that no test covers.
const LONG_ROW: usize = 3 * MAX_QUOTES_PER_MATURITY;

/// Two computations of one price may differ by this many rounding errors. The value is a heuristic that allows two for
/// each computation. Too small a value would leave spurious atoms (point masses), which `tests/api/properties.rs`
/// counts.
const MAX_ROUNDING_ERRORS: f64 = 4.0;

pub(super) struct QuoteNodes {
    /// Sorted by strike. The first is the origin if there is an atom at zero.
    pub nodes: Vec<Node>,
    pub later_quotes: Vec<LaterQuote>,
    /// Whether the smile guess is used. False in the paper's own setting, where it adds nothing: the quotes resolve the
    /// density, suit power-law tails and end at the same moneyness as the neighbouring maturities.
    pub uses_guess: bool,
}

impl QuoteNodes {
    pub fn new(
        survey: &ArbitrageCheck,
        number: usize,
        previous: &Distribution,
        guess: &SmileGuess,
        pooled: PooledPowers,
        known_slope: impl Fn(f64) -> Option<Level>,
    ) -> QuoteNodes {
        let row = &survey.rows[number];
        let corners = corners(&survey.ceilings[number], &row.grid_quotes, number as u32, previous);
        let (points, later_quotes) = points_and_later_quotes(survey, row.maturity, &corners);
        let differences = Differences::new(&points);

        let uses_guess = !(guess.is_aligned()
            && (0..points.len()).all(|position| differences.resolves(position, RESOLVED)));
        // The smile guess uses only a sample of the quotes when a maturity has many, and is then less accurate than an
        // estimate from the adjacent quotes.
        let factor = if points.len() > LONG_ROW { RESOLVED } else { FINELY_RESOLVED };
        let estimate = |position: usize| {
            let is_central = position >= 2 && position + 2 < points.len();
            if let Some(known) = known_slope(points[position].x) {
                known
            } else if !uses_guess || (is_central && differences.resolves(position, factor)) {
                differences.estimate(position)
            } else {
                smile::slope_among(guess, &points, position)
            }
        };

        let mut nodes: Vec<Node> = Vec::with_capacity(points.len() + 1);
        // Put prices that are proportional to the strike, at this maturity or an earlier one, imply an atom at zero.
        let at_zero = corners[0].min_right_slope.min(corners[1].edge);
        nodes.extend((at_zero.cdf > 0.0).then(|| Node::origin(at_zero)));
        for (position, index) in (1..corners.len()).filter(|&index| corners[index].is_node).enumerate() {
            let mut node = node(&corners[index - 1], &corners[index], corners.get(index + 1), |bracket| {
                pooled.slope_at(points[position]).unwrap_or_else(|| bracket.constrain(estimate(position)))
            });
            // Rounding can reverse the order of the slopes of two nearly collinear edges.
            if let Some(last) = nodes.last() {
                node.left = node.left.max(last.right);
                node.right = node.right.max(node.left);
            }
            nodes.push(node);
        }
        QuoteNodes { nodes, later_quotes, uses_guess }
    }
}

/// Splits the corners (the vertices of the quotes' convex hull) into those that the curve passes through and the later
/// quotes that it stays below.
fn points_and_later_quotes(
    survey: &ArbitrageCheck,
    maturity: f64,
    corners: &[Corner],
) -> (Vec<Point>, Vec<LaterQuote>) {
    let (mut points, mut later_quotes) = (Vec::with_capacity(corners.len()), Vec::<LaterQuote>::new());
    for corner in &corners[1..] {
        if corner.is_node {
            points.push(corner.point);
        } else {
            later_quotes
                .push(LaterQuote::new(corner.point, maturity / survey.rows[corner.row as usize].maturity));
        }
    }
    // Of two later quotes at one strike only the cheaper constrains the curve.
    later_quotes.dedup_by(|later, kept| {
        let same = same_strike(kept.point.x, later.point.x);
        if same && later.point.price < kept.point.price {
            *kept = *later;
        }
        same
    });
    (points, later_quotes)
}

/// The node at a corner. If the corner's slope limits allow a single slope, `free` proposes that slope. Otherwise the
/// node has different slopes on its two sides, and so an atom.
#[inline(always)]
fn node(before: &Corner, corner: &Corner, after: Option<&Corner>, free: impl Fn(&Bracket) -> Level) -> Node {
    let (point, previous) = (corner.point, &corner.previous);
    let high = after.map_or(Level::TOP, |after| after.edge);
    let bracket = Bracket::with_edges(before.point, point, after.map(|after| after.point), corner.edge, high)
        .with_later_quotes(!before.is_node, after.is_some_and(|after| !after.is_node));
    let [left, right] =
        [corner.max_left_slope, corner.min_right_slope].map(|slope| slope.clamp(bracket.low, bracket.high));
    if left.to(right) < 0.0 {
        return Node::smooth(
            point,
            bracket.follow_previous(free(&bracket), previous).clamp(right, left),
            previous,
        );
    }
    let reach = (point.x - before.point.x).min(after.map_or(point.x, |after| after.point.x - point.x));
    if is_rounding(point, left, right, reach) {
        return Node::smooth(point, if left == bracket.low { left } else { right }, previous);
    }
    Node { right, ..Node::smooth(point, left, previous) }
}

/// Whether two slopes differ only by rounding, as when one slope is computed both from a chord and from the previous
/// curve. The difference is not an atom if it is small compared with the probability on either side, and changes no
/// price within the distance `reach` by more than rounding error.
fn is_rounding(point: Point, left: Level, right: Level, reach: f64) -> bool {
    let mass = left.to(right);
    mass <= STRAIGHT_TOLERANCE * left.cdf.min(right.sf)
        && mass * reach <= MAX_ROUNDING_ERRORS * point.rounding(left)
}
