//! Blends two distributions: takes a weighted arithmetic mean of their quantile functions.
//!
//! The blend preserves the mean. It also preserves convex order (the absence of calendar arbitrage), because that
//! condition is linear in the quantile function. Where both densities are piecewise constant, both quantile functions
//! are piecewise linear, so the blend is piecewise linear too and is computed exactly. Power-law tails need more care;
//! see [`tails`].
//!
//! A level is a cumulative probability. A piece is an interval of constant density, and a knot is an end of a piece.

use super::tails::{self, AlignedTails, MIN_WEIGHT};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// Two levels count as equal if they differ by less than this fraction of min(cdf, 1 − cdf). The validity check of a
/// distribution allows the same amount of rounding error.
const LEVEL_TOLERANCE: f64 = 5e-14;

/// The blend with weight 1 − `weight` on `early` and `weight` on `late`. All three distributions are normalised to a
/// forward of 1.
pub(super) fn blend(early: &Distribution, late: &Distribution, weight: f64) -> Distribution {
    let AlignedTails { distributions: [early, late], approximate } = AlignedTails::new(early, late);
    let margins = approximate.map(|approximate| if approximate { MIN_WEIGHT } else { 0.0 });
    let weight = weight.clamp(margins[0], 1.0 - margins[1]);
    let weights = [1.0 - weight, weight];
    let mut knots = Vec::with_capacity(early.knots.len() + late.knots.len() + 2);
    visit_levels([&early, &late], |level, points| {
        push_knot(&mut knots, Knot::new(mean(points, weights), level))
    });
    if let [only] = knots[..] {
        knots.push(only);
    }
    let mut distribution = Distribution { forward: 1.0, knots, left: None, right: None };
    [distribution.left, distribution.right] =
        Side::BOTH.map(|side| tails::blend([&early, &late], side, distribution.end(side)));
    distribution
}

/// Visits each level at which either distribution has a knot, with each distribution's point (strike and option price)
/// there. The distributions must come from `AlignedTails`, so that their tails start at the same levels.
pub(super) fn visit_levels([early, late]: [&Distribution; 2], mut visit: impl FnMut(Level, [Point; 2])) {
    let (mut i, mut j) = (0, 0);
    // The knots of both distributions start and end at the same levels. The exception is a distribution with no tail on
    // one side, whose knots go on to level 0 or 1.
    let tail_start = |side: Side| {
        [early, late]
            .into_iter()
            .find(|distribution| distribution.tail(side).is_some())
            .map(|distribution| distribution.end(side).level())
    };
    let (bottom, top) =
        (tail_start(Side::Left).unwrap_or(Level::BOTTOM), tail_start(Side::Right).unwrap_or(Level::TOP));
    loop {
        let next = [early.knots.get(i), late.knots.get(j)].map(|knot| knot.map(Knot::level));
        let Some(level) = next.into_iter().flatten().reduce(Level::min) else { break };
        let has_knot = next.map(|next| next.is_some_and(|next| level.to(next) <= 0.0));
        if level.cdf >= bottom.cdf && level.sf >= top.sf {
            let points =
                [(early, i, has_knot[0]), (late, j, has_knot[1])].map(|(distribution, next, has_knot)| {
                    if has_knot {
                        distribution.knots[next].point()
                    } else {
                        distribution.point_before(next, level)
                    }
                });
            visit(level, points);
        }
        (i, j) = (i + usize::from(has_knot[0]), j + usize::from(has_knot[1]));
    }
}

/// Appends a knot, without letting rounding error put it before the last.
#[inline]
pub(super) fn push_knot(knots: &mut Vec<Knot>, mut knot: Knot) {
    if let Some(last) = knots.last() {
        (knot.x, knot.cdf, knot.sf) = (knot.x.max(last.x), knot.cdf.max(last.cdf), knot.sf.min(last.sf));
    }
    // Two levels that differ only by rounding error would make a piece too narrow for doubles, which would be
    // stored as a point mass. Keep only one of them.
    let is_duplicate = |last: &Knot| {
        let mass = last.mass_to(&knot);
        0.0 < mass
            && mass < LEVEL_TOLERANCE * knot.cdf.min(knot.sf)
            && knot.x - last.x < LEVEL_TOLERANCE * knot.x
    };
    if knots.len() > 1 && knots.last().is_some_and(is_duplicate) {
        knots.pop();
    }
    knots.push(knot);
}

/// The weighted mean of two points at the same level. At a fixed level, the strike, the call price and the put price
/// are all linear in the quantile function, so each can simply be averaged.
fn mean(points: [Point; 2], weights: [f64; 2]) -> Point {
    let [one, other] = points;
    let x = (weights[0] * one.x + weights[1] * other.x).clamp(one.x.min(other.x), one.x.max(other.x));
    // A point stores the out-of-the-money price: a put below the forward and a call above it. Rounding error must
    // therefore not move the strike across the forward.
    let is_left = weights[0] * (one.x - 1.0) + weights[1] * (other.x - 1.0) < 0.0;
    let (side, x) =
        if is_left { (Side::Left, x.min(1.0_f64.next_down())) } else { (Side::Right, x.max(1.0)) };
    Point { x, price: weights[0] * one.option(side) + weights[1] * other.option(side) }
}
