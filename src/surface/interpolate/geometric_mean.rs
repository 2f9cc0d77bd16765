//! The distribution midway between two that are in convex order: the geometric mean of their quantiles, rescaled to a
//! mean of 1 and kept between the two by [`convex_order`].
//!
//! `bisection` inserts it between two distributions that are far apart in total vol (σ√T). The geometric mean of two
//! lognormal distributions is lognormal, so it adds no spurious skew, unlike the arithmetic mean in `blend`.
//!
//! A knot is an end of an interval of constant density. Beyond the outermost knots lie power-law tails. A tail's
//! `power` is the exponent of the option price in the strike, and its index is the exponent of the tail probability:
//! index = |`power`| + 1 on the right, and |`power`| − 1 on the left.

use super::blend::{push_knot, visit_levels};
use super::convex_order::{self, Quantiles, TailPrices};
use super::tails::AlignedTails;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};

/// The lowest strike that the result may have. A geometric mean multiplies two strikes, and the product must stay above
/// `UNDERFLOW` (1e-300), so this is the square root of `UNDERFLOW`.
const MIN_STRIKE: f64 = 1e-150;

/// A probability level, and the strike and option price that each of the two distributions has there.
type Pair = (Level, [Point; 2]);

/// The mean of two distributions that are normalised to a forward of 1. It is geometric to the extent `strength`, from
/// 0 to 1, and arithmetic for the rest. Returns `None` if it is not a valid distribution, for example because one of
/// the two has a point mass at zero.
pub(super) fn geometric_mean(
    early: &Distribution,
    late: &Distribution,
    strength: f64,
) -> Option<Distribution> {
    let AlignedTails { distributions: [early, late], .. } = AlignedTails::new(early, late);
    let ends = [&*early, &*late];
    let pairs = pairs(ends);
    let outermost = [pairs[0], pairs[pairs.len() - 1]];
    let geometric = |[one, other]: [Point; 2]| (one.x * other.x).sqrt();
    if geometric(pairs[0].1) < MIN_STRIKE {
        return None;
    }
    let knots =
        pairs.iter().map(|&(level, points)| Knot::new(Point { x: geometric(points), price: 0.0 }, level));
    let tail_prices = Side::BOTH.map(|side| {
        let (level, points) = outermost[side as usize];
        level.mass(side) * geometric(points) * mean_excess(level, points, side)
    });
    let mean = with_tails(knots.collect(), tail_prices, ends).mean();
    let mix = |geometric: f64, [one, other]: [f64; 2]| {
        [one, other, strength * geometric / mean + (1.0 - strength) * 0.5 * (one + other)]
    };

    let quantiles = |&(level, points): &Pair| Quantiles {
        level,
        strikes: mix(geometric(points), points.map(|point| point.x)),
    };
    let tails = Side::BOTH.map(|side| {
        let points = outermost[side as usize].1;
        Some(TailPrices {
            prices: mix(tail_prices[side as usize], points.map(|point| point.option(side))),
            shifted_power: Some(min_power(ends, side)?).filter(|_| !are_plain(ends, side)),
        })
    });
    let (strikes, tail_prices) = convex_order::between(&Vec::from_iter(pairs.iter().map(quantiles)), tails)?;
    let mut knots = Vec::with_capacity(pairs.len());
    for (&(level, _), x) in pairs.iter().zip(strikes) {
        push_knot(&mut knots, Knot::new(Point { x, price: 0.0 }, level));
    }
    let distribution =
        with_tails(knots, tail_prices, ends).with_prices_from_masses().normalised().reintegrated();
    distribution.broken_invariant().is_none().then_some(distribution)
}

/// The levels that [`convex_order::between`] needs: those of both distributions' knots, none more than twice, and those
/// at which the earlier quantile rises above the later, where the calendar spread has a minimum.
fn pairs(ends: [&Distribution; 2]) -> Vec<Pair> {
    let mut pairs: Vec<Pair> = Vec::with_capacity(ends[0].knots.len() + ends[1].knots.len());
    let excess = |[early, late]: [Point; 2]| early.x - late.x;
    visit_levels(ends, |level, points| {
        match pairs[..] {
            [.., (before, _), _] if before.to(level) <= 0.0 => drop(pairs.pop()),
            [.., (last, from)] if (-excess(from)).min(excess(points)) > ROUNDING * points[0].x => {
                let fraction = excess(from) / (excess(from) - excess(points));
                let crossing = last.raised(fraction * last.to(level));
                if last.to(crossing) > 0.0 && crossing.to(level) > 0.0 {
                    pairs.push((crossing, ends.map(|end| end.point_at(crossing))));
                }
            }
            _ => {}
        }
        pairs.push((level, points));
    });
    if let [only] = pairs[..] {
        pairs.push(only);
    }
    pairs
}

/// The relative mean excess of the geometric mean's tail: option price / (tail probability × strike), which is the
/// expected distance beyond the strike as a fraction of the strike. It is exact if both tails are plain (unshifted).
///
/// A plain tail with index a has a relative mean excess of 1 / (a − 1) on the right and 1 / (a + 1) on the left. Its
/// log quantile is linear in 1 / a, so the geometric mean of two such tails has the arithmetic mean of their 1 / a.
fn mean_excess(level: Level, points: [Point; 2], side: Side) -> f64 {
    let inverse_index = |point: Point| {
        let excess = point.option(side) / (level.mass(side) * point.x);
        excess / (1.0 + side.sign() * excess)
    };
    1.0 / (2.0 / (inverse_index(points[0]) + inverse_index(points[1])) - side.sign())
}

fn min_power(ends: [&Distribution; 2], side: Side) -> Option<f64> {
    ends.into_iter().filter_map(|end| Some(end.tail(side)?.power.abs())).reduce(f64::min)
}

fn are_plain(ends: [&Distribution; 2], side: Side) -> bool {
    ends.into_iter().filter_map(|end| end.tail(side)).all(|tail| tail.scale == tail.anchor)
}

/// Adds tails that have the given option prices at the outermost knots. Plain tails give a plain tail. Otherwise it is
/// in general a shifted power law with the `power` of the heavier tail, as in `blend`.
fn with_tails(knots: Vec<Knot>, prices: [f64; 2], ends: [&Distribution; 2]) -> Distribution {
    let [left, right] = Side::BOTH.map(|side| {
        let (min_power, end) = (min_power(ends, side)?, [knots[0], knots[knots.len() - 1]][side as usize]);
        let mass = end.level().mass(side);
        let abs_power = mass * end.x / prices[side as usize];
        let (power, scale) = if are_plain(ends, side) || (side == Side::Left && abs_power < min_power) {
            // Clamp the power between the powers of the two inputs. Rounding error could otherwise make this tail
            // lighter than both, which would be a calendar arbitrage.
            let powers = ends.map(|end| end.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs()));
            (abs_power.max(min_power).min(powers[0].max(powers[1])), end.x)
        } else {
            (min_power, end.x * min_power / abs_power)
        };
        Some(PowerTail {
            anchor: end.x,
            price: mass * scale / power,
            mass,
            scale,
            power: -side.sign() * power,
        })
    });
    Distribution { forward: 1.0, knots, left, right }
}
