//! Computes the distribution whose quantiles are the geometric means of the quantiles of two distributions, rescaled to
//! a mean of 1.
//!
//! `bisection` uses it to insert a distribution midway between two that are far apart in total vol (σ√T). The geometric
//! mean of two lognormal distributions is lognormal, so it adds no spurious skew, unlike the arithmetic mean in
//! `blend`. But it can create calendar arbitrage, so `bisection` tests each result, and uses `blend` once neighbouring
//! distributions are close.
//!
//! A knot is an end of an interval of constant density. Beyond the outermost knots lie power-law tails. A tail's
//! `power` is the exponent of the option price in the strike, and its index is the exponent of the tail probability:
//! index = |`power`| + 1 on the right, and |`power`| − 1 on the left.

use super::blend::merge;
use super::tails::AlignedTails;
use crate::distribution::piecewise::{Distribution, Knot, Point, PowerTail, Side};

/// The lowest strike that the result may have. A geometric mean multiplies two strikes, and the product must stay above
/// `UNDERFLOW` (1e-300), so this is the square root of `UNDERFLOW`.
const MIN_STRIKE: f64 = 1e-150;

/// The geometric mean of two distributions that are normalised to a forward of 1. Returns `None` if the result is not a
/// valid distribution, for example because one of the two has a point mass at zero.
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

/// The result's tail on one side, which starts at the result's outermost knot `end`. `points` are the strikes and
/// option prices of the two input distributions at the same cumulative probability as `end`.
///
/// The tail is fixed by its relative mean excess: option price / (tail probability × strike), which is the expected
/// distance beyond the strike as a fraction of the strike. That quantity is averaged over the two `points`.
///
/// If both input tails are plain (unshifted) power laws, the result is exactly their geometric mean. Otherwise the
/// result is in general a shifted power law with the `power` of the heavier input tail, as in `blend`.
fn tail(distributions: [&Distribution; 2], points: [Point; 2], side: Side, end: &Knot) -> Option<PowerTail> {
    let tails = || distributions.into_iter().filter_map(|distribution| distribution.tail(side));
    let min_power = tails().map(|tail| tail.power.abs()).reduce(f64::min)?;
    let mass = end.level().mass(side);
    // A plain tail with index a has a relative mean excess of 1 / (a − 1) on the right and 1 / (a + 1) on the left. Its
    // log quantile is linear in 1 / a, so the geometric mean of two such tails has the arithmetic mean of their 1 / a.
    let inverse_index = |point: Point| {
        let excess = point.option(side) / (mass * point.x);
        excess / (1.0 + side.sign() * excess)
    };
    let abs_power = 2.0 / (inverse_index(points[0]) + inverse_index(points[1])) - side.sign();
    let is_plain = tails().all(|tail| tail.scale == tail.anchor);
    let (power, scale) = if is_plain || (side == Side::Left && abs_power < min_power) {
        // Clamp the power between the powers of the two inputs. Rounding error could otherwise make this tail lighter
        // than both, which would be a calendar arbitrage.
        let abs_powers = distributions
            .map(|distribution| distribution.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs()));
        (abs_power.max(min_power).min(abs_powers[0].max(abs_powers[1])), end.x)
    } else {
        (min_power, end.x * min_power / abs_power)
    };
    Some(PowerTail { anchor: end.x, price: mass * scale / power, mass, scale, power: -side.sign() * power })
}
