//! The law between two others: a weighted mean of their quantile functions.
//!
//! That keeps the mean, and it keeps convex order, which is linear in the quantile function. Where both quantiles
//! are piecewise linear so is the mean, and the result is exact. Tails need more care; see [`tails`].

use super::tails::{self, Extended, LEAST_WEIGHT};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// Two levels are one if they differ by this share of the smaller mass, which a law's validity allows as rounding.
const TWIN_LEVELS: f64 = 5e-14;

/// The law a share `weight` of the way from `early` to `late`, all on a forward of 1.
pub(super) fn blend(early: &Distribution, late: &Distribution, weight: f64) -> Distribution {
    let Extended { distributions: [early, late], approximate } = Extended::new(early, late);
    let weight = if approximate { weight.clamp(LEAST_WEIGHT, 1.0 - LEAST_WEIGHT) } else { weight };
    let weights = [1.0 - weight, weight];
    let knots = merge([&early, &late], |points| mean(points, weights));
    let mut distribution = Distribution { forward: 1.0, knots, left: None, right: None };
    [distribution.left, distribution.right] =
        Side::BOTH.map(|side| tails::blend([&early, &late], side, distribution.end(side)));
    distribution
}

/// A knot at each level at which either extended law has one, from the two laws' points there.
pub(super) fn merge(
    [early, late]: [&Distribution; 2],
    mut combine: impl FnMut([Point; 2]) -> Point,
) -> Vec<Knot> {
    let mut knots: Vec<Knot> = Vec::with_capacity(early.knots.len() + late.knots.len() + 2);
    let (mut i, mut j) = (0, 0);
    // Both laws start and end at the same levels, unless one has no tail there and so reaches further.
    let tailed = |side: Side| {
        [early, late]
            .into_iter()
            .find(|distribution| distribution.tail(side).is_some())
            .map(|distribution| distribution.end(side).level())
    };
    let (bottom, top) =
        (tailed(Side::Left).unwrap_or(Level::BOTTOM), tailed(Side::Right).unwrap_or(Level::TOP));
    loop {
        let next = [early.knots.get(i), late.knots.get(j)].map(|knot| knot.map(Knot::level));
        let Some(level) = next.into_iter().flatten().reduce(Level::min) else { break };
        let due = next.map(|next| next.is_some_and(|next| level.to(next) <= 0.0));
        if level.cdf >= bottom.cdf && level.sf >= top.sf {
            let points = [(early, i, due[0]), (late, j, due[1])].map(|(distribution, next, due)| {
                if due { distribution.knots[next].point() } else { distribution.point_before(next, level) }
            });
            let mut knot = Knot::new(combine(points), level);
            if let Some(last) = knots.last() {
                (knot.x, knot.cdf, knot.sf) =
                    (knot.x.max(last.x), knot.cdf.max(last.cdf), knot.sf.min(last.sf));
            }
            // Levels that only rounding separates would make a piece too narrow for doubles, and so an atom.
            let is_twin = |last: &Knot| {
                let mass = last.mass_to(&knot);
                0.0 < mass
                    && mass < TWIN_LEVELS * knot.cdf.min(knot.sf)
                    && knot.x - last.x < TWIN_LEVELS * knot.x
            };
            if knots.len() > 1 && knots.last().is_some_and(is_twin) {
                knots.pop();
            }
            knots.push(knot);
        }
        (i, j) = (i + usize::from(due[0]), j + usize::from(due[1]));
    }
    if let [only] = knots[..] {
        knots.push(only);
    }
    knots
}

/// At one level, the strike and the price of either option are both linear in the quantile function.
fn mean(points: [Point; 2], weights: [f64; 2]) -> Point {
    let [one, other] = points;
    let x = (weights[0] * one.x + weights[1] * other.x).clamp(one.x.min(other.x), one.x.max(other.x));
    // Rounding must not move the point across the forward, where the other option is the cheap one.
    let is_left = weights[0] * (one.x - 1.0) + weights[1] * (other.x - 1.0) < 0.0;
    let (side, x) =
        if is_left { (Side::Left, x.min(1.0_f64.next_down())) } else { (Side::Right, x.max(1.0)) };
    Point { x, price: weights[0] * one.option(side) + weights[1] * other.option(side) }
}
