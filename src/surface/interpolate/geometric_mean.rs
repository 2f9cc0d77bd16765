//! The distribution whose quantiles are the geometric means of those of two others, rescaled to a mean of 1.

use super::blend::merge;
use super::tails::AlignedTails;
use crate::distribution::piecewise::{Distribution, Knot, Point, PowerTail, Side};

/// Derived: the square root of `UNDERFLOW`, since a geometric mean multiplies two strikes.
const MIN_STRIKE: f64 = 1e-150;

/// Both distributions are on a forward of 1. `None` if the result is not a valid distribution, as when one of them has
/// mass at zero.
pub(super) fn geometric_mean(early: &Distribution, late: &Distribution) -> Option<Distribution> {
    let AlignedTails { distributions: [early, late], .. } = AlignedTails::new(early, late);
    let mut ends: [Option<[Point; 2]>; 2] = [None; 2];
    let knots = merge([&early, &late], |points| {
        ends = [ends[0].or(Some(points)), Some(points)];
        Point { x: (points[0].x * points[1].x).sqrt(), price: 0.0 }
    });
    let mut distribution = Distribution { forward: 1.0, knots, left: None, right: None };
    if distribution.knots[0].x < MIN_STRIKE {
        return None;
    }
    [distribution.left, distribution.right] =
        Side::BOTH.map(|side| tail([&early, &late], ends[side as usize]?, side, distribution.end(side)));
    let distribution = distribution.with_prices_from_masses().normalised().reintegrated();
    distribution.broken_invariant().is_none().then_some(distribution)
}

/// The tail that starts at the knot `end`. Its mean excess over that strike, relative to the strike, is an average of
/// those of the two distributions at `points`.
///
/// For plain (unshifted) power-law tails that is exactly the geometric mean. Otherwise it takes the power of the
/// heavier tail, as `blend` does.
fn tail(distributions: [&Distribution; 2], points: [Point; 2], side: Side, end: &Knot) -> Option<PowerTail> {
    let tails = || distributions.into_iter().filter_map(|distribution| distribution.tail(side));
    let min_power = tails().map(|tail| tail.power.abs()).reduce(f64::min)?;
    let mass = end.level().mass(side);
    // A plain tail of index α has a mean excess of 1 / (α ∓ 1), and 1 / α is what the geometric mean averages.
    let inverse_index = |point: Point| {
        let excess = point.option(side) / (mass * point.x);
        excess / (1.0 + side.sign() * excess)
    };
    let abs_power = 2.0 / (inverse_index(points[0]) + inverse_index(points[1])) - side.sign();
    let is_plain = tails().all(|tail| tail.scale == tail.anchor);
    let (power, scale) = if is_plain || (side == Side::Left && abs_power < min_power) {
        // Rounding must not make it lighter than both, which would be a calendar arbitrage.
        let abs_powers = distributions
            .map(|distribution| distribution.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs()));
        (abs_power.max(min_power).min(abs_powers[0].max(abs_powers[1])), end.x)
    } else {
        (min_power, end.x * min_power / abs_power)
    };
    Some(PowerTail { anchor: end.x, price: mass * scale / power, mass, scale, power: -side.sign() * power })
}
