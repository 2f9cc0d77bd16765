//! Prepares the power-law tails of two distributions so that their quantile functions can be averaged (blended).
//!
//! The mean of two quantile functions is a power law only where both are power laws, and then only if both are
//! unshifted or both have the same exponent. So the inner part of each tail is first replaced by pieces of constant
//! density, out to a common tail probability beyond which the rest can be averaged as a power law. The pieces match the
//! tail's option price and slope at their ends. They are so narrow that their pricing error is at most the fraction
//! `MIN_WEIGHT` of the price gap between the two distributions. If a blend's weight stays at least `MIN_WEIGHT` away
//! from a distribution so changed, its option prices therefore still lie between those of the two distributions.
//!
//! A tail's anchor is the strike at which it starts, and its power is the exponent of its option price. A plain tail is
//! an unshifted power law. In this file a mass is a tail probability: the probability beyond a strike.
//!
//! The constants in this file are heuristics. A bad value would show in `tests/api/interpolation.rs`, as calendar
//! arbitrage.

use std::borrow::Cow;

use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};

/// The largest pricing error of the pieces, as a fraction of the price gap between the two distributions. A blend's
/// weight must stay at least this far from a distribution that has such pieces.
pub(super) const MIN_WEIGHT: f64 = 1e-4;

/// The largest and the smallest decrease in log tail probability across a pair of pieces. With the smallest step, the
/// error is under 1e-10 of the price, which matters only where the two price curves touch.
const LOG_MASS_STEPS: (f64, f64) = (0.25, 0.002);

/// Unless both tails are plain, the lighter tail is given the power of the heavier one where the tail probability is
/// below this value. The switch is made further out if the lighter tail's price is not yet small enough there.
const COMMON_POWER_MASS: f64 = 1e-9;
/// The switch to a common power is never made at a tail probability below this value.
const MIN_MASS: f64 = 1e-250;

/// Once the put price is this small, the remaining probability of a left tail becomes a point mass at zero.
const MIN_PRICE: f64 = 1e-275;

/// The search for the common tail probability multiplies it by this factor at each step.
const MASS_SHRINK_FACTOR: f64 = 0.1;

/// After a pair of pieces is accepted, the next pair first tries this multiple of the accepted step in log tail
/// probability.
const STEP_GROWTH: f64 = 1.5;

/// The error of a pair of pieces is estimated as the option price times the cube of their step in log tail probability,
/// divided by this constant.
const ERROR_DIVISOR: f64 = 20.0;

/// If a left tail would end at a strike below this fraction of its anchor, it is made to end at zero.
const NEAR_ZERO: f64 = 1e-10;

/// Powers that differ by this fraction count as equal.
const SAME_POWER: f64 = 16.0 * ROUNDING;

/// Two distributions whose tails, where they have them, start at the same cumulative probabilities.
pub(super) struct AlignedTails<'a> {
    pub distributions: [Cow<'a, Distribution>; 2],
    /// Whether pieces replace any part of a tail, in each distribution.
    pub approximate: [bool; 2],
}

impl<'a> AlignedTails<'a> {
    pub fn new(early: &'a Distribution, late: &'a Distribution) -> AlignedTails<'a> {
        let mut distributions = [early, late].map(Cow::Borrowed);
        for side in Side::BOTH {
            let Some(mass) = common_mass([early, late], side) else { continue };
            for (distribution, other) in distributions.iter_mut().zip([late, early]) {
                if let Some(&tail) = distribution.tail(side).filter(|tail| tail.mass > mass) {
                    replace_tail_by_pieces(distribution.to_mut(), tail, mass, other);
                }
            }
        }
        AlignedTails {
            approximate: distributions.each_ref().map(|distribution| matches!(distribution, Cow::Owned(_))),
            distributions,
        }
    }
}

fn is_plain(distribution: &Distribution, side: Side) -> bool {
    distribution.tail(side).is_some_and(|tail| tail.scale == tail.anchor)
}

/// The two distributions, the one with the heavier tail first.
fn heavier_first(distributions: [&Distribution; 2], side: Side) -> [&Distribution; 2] {
    let abs_power =
        |distribution: &Distribution| distribution.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs());
    if abs_power(distributions[0]) < abs_power(distributions[1]) {
        distributions
    } else {
        [distributions[1], distributions[0]]
    }
}

/// The tail probability at which the blend's power-law tail starts; `None` if the blend has no tail on this side.
fn common_mass(distributions: [&Distribution; 2], side: Side) -> Option<f64> {
    let [heavy, light] = heavier_first(distributions, side);
    let tail = heavy.tail(side)?;
    let mut mass = light.tail(side).map_or(tail.mass, |other| other.mass.min(tail.mass));
    let price = |distribution: &Distribution, mass: f64| {
        distribution.point_at(Level::with_mass_on(side, mass)).option(side)
    };
    let same_power = light.tail(side).is_some_and(|other| other.power == tail.power);
    if same_power
        || price(light, mass) == 0.0
        || distributions.iter().all(|distribution| is_plain(distribution, side))
    {
        return Some(mass);
    }
    // If the lighter distribution has no tail, the outermost part of its support is absorbed into the blend's tail.
    // That part must lie within a single piece, and its option price must be negligible.
    let max_price_ratio = if light.tail(side).is_some() { 1.0 } else { MIN_WEIGHT };
    let masses = light.knots.iter().map(|knot| knot.level().mass(side)).filter(|&mass| mass > 0.0);
    mass = masses.fold(mass.min(COMMON_POWER_MASS), |min_mass, mass| min_mass.min(mass.max(MIN_MASS)));
    while mass > MIN_MASS && price(light, mass) > max_price_ratio * price(heavy, mass) {
        mass *= MASS_SHRINK_FACTOR;
    }
    Some(mass)
}

/// Replaces the inner part of the tail by pieces, from its anchor out to the strike where the tail probability is
/// `last_mass`.
fn replace_tail_by_pieces(
    distribution: &mut Distribution,
    tail: PowerTail,
    last_mass: f64,
    other: &Distribution,
) {
    let side = tail.side();
    // For a tail probability, returns it together with the points (strike and price) at which this distribution and the
    // other have that tail probability.
    let both = |mass: f64| {
        (mass, tail.point_with_mass_beyond(mass), other.point_at(Level::with_mass_on(side, mass)))
    };
    // A heavy tail (index below 1) gets smaller steps, so that the strike too changes by only a small factor across a
    // pair of pieces.
    let (widest, finest) =
        (LOG_MASS_STEPS.0 * tail.index().min(1.0), LOG_MASS_STEPS.1 * tail.index().min(1.0));
    let (mut knots, mut inner, mut log_step) = (Vec::new(), both(tail.mass), widest);
    while inner.0 > last_mass && (side == Side::Right || inner.1.price > MIN_PRICE) {
        let outer = both((inner.0 * libm::exp(-log_step)).max(last_mass).min(inner.0.next_down()));
        if log_step > finest && !is_fine_enough(inner, outer, side, LOG_MASS_STEPS.0 * log_step / widest) {
            log_step *= 0.5;
            continue;
        }
        knots.extend([
            middle_knot((inner.0, inner.1), (outer.0, outer.1), side),
            Knot::new(outer.1, Level::with_mass_on(side, outer.0)),
        ]);
        (inner, log_step) = (outer, widest.min(STEP_GROWTH * log_step));
    }
    let (mass, Point { x, price }, _) = inner;
    let scale = if tail.scale == tail.anchor { x } else { tail.power.abs() * price / mass };
    let tail = (mass <= last_mass).then_some(PowerTail { anchor: x, price, mass, scale, ..tail });
    if tail.is_none() {
        knots.extend(
            [Level::with_mass_on(side, mass), Level::BOTTOM].map(|level| Knot::new(Point::ORIGIN, level)),
        );
    }
    match side {
        Side::Left => {
            distribution.knots.splice(..0, knots.into_iter().rev());
            distribution.left = tail;
        }
        Side::Right => {
            distribution.knots.extend(knots);
            distribution.right = tail;
        }
    }
}

/// Whether the pricing error of a pair of pieces is small compared with the price gap between the two distributions,
/// everywhere from the inner tail probability to the outer. The error grows with the cube of the step in log tail
/// probability.
fn is_fine_enough(inner: (f64, Point, Point), outer: (f64, Point, Point), side: Side, log_step: f64) -> bool {
    // The difference between the two distributions' partial expectations over the tail. Its derivative with respect to
    // the tail probability is the difference between their quantiles.
    let gap = |(mass, own, other): (f64, Point, Point)| {
        (other.option(side) - own.option(side) + side.sign() * mass * (other.x - own.x)).abs()
    };
    let steepest = (outer.2.x - inner.1.x).abs().max((inner.2.x - outer.1.x).abs());
    let min_gap = 0.5 * (gap(inner) + gap(outer) - (inner.0 - outer.0) * steepest);
    inner.1.price * (log_step * log_step * log_step) / ERROR_DIVISOR <= MIN_WEIGHT * min_gap
}

/// The knot between a pair of pieces. Its tail probability is the mean of those at the two ends, and its strike is
/// chosen so that the pieces match the option prices at both ends.
fn middle_knot((high, inner): (f64, Point), (low, outer): (f64, Point), side: Side) -> Knot {
    let (mass, width) = (0.5 * (high + low), (outer.x - inner.x).abs());
    let rest =
        (((high + mass) * width - 2.0 * (inner.price - outer.price)) / (high - low)).max(0.0).min(width);
    let x = (outer.x - side.sign() * rest).clamp(inner.x.min(outer.x), inner.x.max(outer.x));
    Knot::new(Point { x, price: outer.price + rest * 0.5 * (low + mass) }, Level::with_mass_on(side, mass))
}

/// The blend's power-law tail, which starts at the blend's outermost knot `end`.
///
/// Two plain tails give a plain tail. Its price and its power are both monotone in the weight, so blends with different
/// weights have no calendar arbitrage between them. In all other cases both tails are treated as having the power of
/// the heavier one, and the blend gets that power too.
pub(super) fn blend(distributions: [&Distribution; 2], side: Side, end: &Knot) -> Option<PowerTail> {
    let (min_power, mass) =
        (heavier_first(distributions, side)[0].tail(side)?.power.abs(), end.level().mass(side));
    let scale = min_power * end.price / mass;
    let reaches_zero = side == Side::Left && scale > (1.0 - NEAR_ZERO) * end.x;
    let (abs_power, scale) =
        if reaches_zero || distributions.iter().all(|distribution| is_plain(distribution, side)) {
            let abs_power = mass * end.x / end.price;
            (if (abs_power / min_power - 1.0).abs() <= SAME_POWER { min_power } else { abs_power }, end.x)
        } else {
            (min_power, scale)
        };
    Some(PowerTail { anchor: end.x, price: end.price, mass, scale, power: -side.sign() * abs_power })
}
