//! Prepares the power-law tails of two distributions so that their quantile functions can be averaged (blended).
//!
//! The mean of two quantile functions is a power law only where both are, and then only under conditions. So each tail
//! is first replaced by pieces of constant density, out to a common tail mass where those conditions hold. The pieces
//! match the tail's option price and slope at their ends, and are so fine that their error is a small fraction of the
//! price gap between the distributions. A blend whose weight stays that fraction away from 0 and 1 is therefore still
//! between them.
//!
//! A tail's anchor is the strike at which it starts. A plain tail is an unshifted power law.
//!
//! The constants are chosen. A bad choice would show in `tests/api/interpolation.rs`, as calendar arbitrage.

use std::borrow::Cow;

use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};

/// The largest error of the pieces, as a fraction of the price gap between the distributions, and so the least distance
/// of a blend's weight from 0 and 1.
pub(super) const MIN_WEIGHT: f64 = 1e-4;

/// The largest and the smallest decrease in log tail mass across a pair of pieces. The error at the smallest is under
/// 1e-10 of the price, and matters only where the two price curves touch.
const LOG_MASS_STEPS: (f64, f64) = (0.25, 0.002);

/// Unless both tails are plain, the lighter takes the other's power beyond this mass,
const COMMON_POWER_MASS: f64 = 1e-9;
/// or further out if need be, but not beyond this.
const MIN_MASS: f64 = 1e-250;

/// Once the put price is this small, the remaining mass of a left tail is placed at zero.
const MIN_PRICE: f64 = 1e-275;

/// The search for a common mass shrinks it by this factor at a time.
const MASS_SHRINK_FACTOR: f64 = 0.1;

/// After a pair of pieces that was fine enough, the next tries this multiple of its step in log mass.
const STEP_GROWTH: f64 = 1.5;

/// The error of a pair of pieces is taken as the price times the cube of their step in log mass, divided by this.
const ERROR_DIVISOR: f64 = 20.0;

/// A left tail that ends within this fraction of its anchor from zero ends at zero.
const NEAR_ZERO: f64 = 1e-10;

/// Powers that differ by this fraction count as equal.
const SAME_POWER: f64 = 16.0 * ROUNDING;

/// Two distributions whose tails, where they have them, start at the same cumulative probabilities.
pub(super) struct AlignedTails<'a> {
    pub distributions: [Cow<'a, Distribution>; 2],
    /// Whether pieces replace any part of a tail.
    pub approximate: bool,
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
            approximate: distributions.iter().any(|distribution| matches!(distribution, Cow::Owned(_))),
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

/// The mass at which the blend's tail starts, if it has one.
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
    // The end of a bounded distribution becomes part of the blend's tail, so it must lie within one piece and
    // contribute a negligible price.
    let max_price_ratio = if light.tail(side).is_some() { 1.0 } else { MIN_WEIGHT };
    let masses = light.knots.iter().map(|knot| knot.level().mass(side)).filter(|&mass| mass > 0.0);
    mass = masses.fold(mass.min(COMMON_POWER_MASS), |min_mass, mass| min_mass.min(mass.max(MIN_MASS)));
    while mass > MIN_MASS && price(light, mass) > max_price_ratio * price(heavy, mass) {
        mass *= MASS_SHRINK_FACTOR;
    }
    Some(mass)
}

/// Replaces the part of the tail that is inside `last_mass` by pieces.
fn replace_tail_by_pieces(
    distribution: &mut Distribution,
    tail: PowerTail,
    last_mass: f64,
    other: &Distribution,
) {
    let side = tail.side();
    // A tail mass, with the points at which this distribution and the other have that mass beyond them.
    let both = |mass: f64| {
        (mass, tail.point_with_mass_beyond(mass), other.point_at(Level::with_mass_on(side, mass)))
    };
    // Across a pair of pieces the strike, too, may only change by a small factor.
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

/// Whether the error of two pieces, which grows with the cube of their step in log mass, is small against the price gap
/// between the distributions everywhere from the inner tail mass to the outer.
fn is_fine_enough(inner: (f64, Point, Point), outer: (f64, Point, Point), side: Side, log_step: f64) -> bool {
    // The gap between the partial expectations, whose slope in the mass is the gap between the quantiles.
    let gap = |(mass, own, other): (f64, Point, Point)| {
        (other.option(side) - own.option(side) + side.sign() * mass * (other.x - own.x)).abs()
    };
    let steepest = (outer.2.x - inner.1.x).abs().max((inner.2.x - outer.1.x).abs());
    let min_gap = 0.5 * (gap(inner) + gap(outer) - (inner.0 - outer.0) * steepest);
    inner.1.price * (log_step * log_step * log_step) / ERROR_DIVISOR <= MIN_WEIGHT * min_gap
}

/// The knot at the mean of two masses that makes two pieces match the prices at both.
fn middle_knot((high, inner): (f64, Point), (low, outer): (f64, Point), side: Side) -> Knot {
    let (mass, width) = (0.5 * (high + low), (outer.x - inner.x).abs());
    let rest =
        (((high + mass) * width - 2.0 * (inner.price - outer.price)) / (high - low)).max(0.0).min(width);
    let x = (outer.x - side.sign() * rest).clamp(inner.x.min(outer.x), inner.x.max(outer.x));
    Knot::new(Point { x, price: outer.price + rest * 0.5 * (low + mass) }, Level::with_mass_on(side, mass))
}

/// The tail that continues the blend's end knot.
///
/// Two plain tails give a plain one. Its price and its power are both monotone in the weight, which preserves convex
/// order. Otherwise both distributions are taken to have the heavier power, and then the blend has it too.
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
