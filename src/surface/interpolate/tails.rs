//! Tails that can be blended.
//!
//! The mean of two quantile functions is a power law only where both are, and then only under conditions. So each
//! tail is first replaced by pieces, out to a common mass where those conditions hold. The pieces match the tail's
//! price and slope at their ends, and are so fine that their error is a small share of the room between the laws.
//! A blend that keeps that share away from both ends is therefore still between them.
//!
//! The constants are chosen. A bad choice would show in `tests/api/interpolation.rs`, as laws out of order.

use std::borrow::Cow;

use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};

/// The share of the room between two laws that the pieces may be off by.
pub(super) const LEAST_WEIGHT: f64 = 1e-4;

/// The mass falls by at most e to this power across a pair of pieces, and by at least e to that. The error of the
/// finest is under 1e-10 of the price, and matters only where the two laws touch.
const DECAYS: (f64, f64) = (0.25, 0.002);

/// Unless both tails are plain, the lighter takes the other's power beyond this mass,
const SHARED_MASS: f64 = 1e-9;
/// or further out if need be, but not beyond this.
const LEAST_MASS: f64 = 1e-250;

/// What a left tail holds once its price is this small counts as being at zero.
const LEAST_PRICE: f64 = 1e-275;

/// The search for a shared mass shrinks it by this factor at a time.
const THINNING: f64 = 0.1;

/// After a pair of pieces that was fine enough, the next tries this multiple of its decay.
const WIDENING: f64 = 1.5;

/// The error of a pair of pieces is taken as the price times the cube of their decay, over this.
const ERROR_DIVISOR: f64 = 20.0;

/// A left tail that ends within this share of its anchor from zero ends at zero.
const NEAR_ZERO: f64 = 1e-10;

/// Powers that differ by this share are one.
const SAME_POWER: f64 = 16.0 * ROUNDING;

/// Two laws whose tails, where they have them, start at the same levels.
pub(super) struct Extended<'a> {
    pub distributions: [Cow<'a, Distribution>; 2],
    /// Whether pieces stand in for any part of a tail.
    pub approximate: bool,
}

impl<'a> Extended<'a> {
    pub fn new(early: &'a Distribution, late: &'a Distribution) -> Extended<'a> {
        let mut distributions = [early, late].map(Cow::Borrowed);
        for side in Side::BOTH {
            let Some(mass) = common_mass([early, late], side) else { continue };
            for (distribution, other) in distributions.iter_mut().zip([late, early]) {
                if let Some(&tail) = distribution.tail(side).filter(|tail| tail.mass > mass) {
                    extend(distribution.to_mut(), tail, mass, other);
                }
            }
        }
        Extended {
            approximate: distributions.iter().any(|distribution| matches!(distribution, Cow::Owned(_))),
            distributions,
        }
    }
}

fn is_plain(distribution: &Distribution, side: Side) -> bool {
    distribution.tail(side).is_some_and(|tail| tail.scale == tail.anchor)
}

/// The laws with the one whose tail is heavier first.
fn heavier_first(distributions: [&Distribution; 2], side: Side) -> [&Distribution; 2] {
    let size =
        |distribution: &Distribution| distribution.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs());
    if size(distributions[0]) < size(distributions[1]) {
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
        distribution.point_at(Level::leaving(side, mass)).option(side)
    };
    let same_power = light.tail(side).is_some_and(|other| other.power == tail.power);
    if same_power
        || price(light, mass) == 0.0
        || distributions.iter().all(|distribution| is_plain(distribution, side))
    {
        return Some(mass);
    }
    // The end of a bounded law becomes part of the tail, so it must be within one piece and must not count.
    let share = if light.tail(side).is_some() { 1.0 } else { LEAST_WEIGHT };
    let masses = light.knots.iter().map(|knot| knot.level().mass(side)).filter(|&mass| mass > 0.0);
    mass = masses.fold(mass.min(SHARED_MASS), |least, mass| least.min(mass.max(LEAST_MASS)));
    while mass > LEAST_MASS && price(light, mass) > share * price(heavy, mass) {
        mass *= THINNING;
    }
    Some(mass)
}

/// Replaces the part of the tail that is inside `last_mass` by pieces.
fn extend(distribution: &mut Distribution, tail: PowerTail, last_mass: f64, other: &Distribution) {
    let side = tail.side();
    // The law's point where a mass is left, and the other's.
    let both = |mass: f64| (mass, tail.point_leaving(mass), other.point_at(Level::leaving(side, mass)));
    // Across a pair of pieces the strike, too, may only change by a small factor.
    let (widest, finest) = (DECAYS.0 * tail.index().min(1.0), DECAYS.1 * tail.index().min(1.0));
    let (mut knots, mut inner, mut decay) = (Vec::new(), both(tail.mass), widest);
    while inner.0 > last_mass && (side == Side::Right || inner.1.price > LEAST_PRICE) {
        let outer = both((inner.0 * libm::exp(-decay)).max(last_mass).min(inner.0.next_down()));
        if decay > finest && !is_fine_enough(inner, outer, side, DECAYS.0 * decay / widest) {
            decay *= 0.5;
            continue;
        }
        knots.extend([
            middle_knot((inner.0, inner.1), (outer.0, outer.1), side),
            Knot::new(outer.1, Level::leaving(side, outer.0)),
        ]);
        (inner, decay) = (outer, widest.min(WIDENING * decay));
    }
    let (mass, Point { x, price }, _) = inner;
    let scale = if tail.scale == tail.anchor { x } else { tail.power.abs() * price / mass };
    let tail = (mass <= last_mass).then_some(PowerTail { anchor: x, price, mass, scale, ..tail });
    if tail.is_none() {
        knots
            .extend([Level::leaving(side, mass), Level::BOTTOM].map(|level| Knot::new(Point::ORIGIN, level)));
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

/// Whether the error of two pieces, which grows with the cube of their decay, is small against the room between
/// the laws anywhere between two masses.
fn is_fine_enough(inner: (f64, Point, Point), outer: (f64, Point, Point), side: Side, decay: f64) -> bool {
    // The gap between the laws' partial expectations, whose slope in the mass is the gap between their quantiles.
    let room = |(mass, own, other): (f64, Point, Point)| {
        (other.option(side) - own.option(side) + side.sign() * mass * (other.x - own.x)).abs()
    };
    let steepest = (outer.2.x - inner.1.x).abs().max((inner.2.x - outer.1.x).abs());
    let least_room = 0.5 * (room(inner) + room(outer) - (inner.0 - outer.0) * steepest);
    inner.1.price * (decay * decay * decay) / ERROR_DIVISOR <= LEAST_WEIGHT * least_room
}

/// The knot at the mean of two masses that makes two pieces match the prices at both.
fn middle_knot((high, inner): (f64, Point), (low, outer): (f64, Point), side: Side) -> Knot {
    let (mass, width) = (0.5 * (high + low), (outer.x - inner.x).abs());
    let rest =
        (((high + mass) * width - 2.0 * (inner.price - outer.price)) / (high - low)).max(0.0).min(width);
    let x = (outer.x - side.sign() * rest).clamp(inner.x.min(outer.x), inner.x.max(outer.x));
    Knot::new(Point { x, price: outer.price + rest * 0.5 * (low + mass) }, Level::leaving(side, mass))
}

/// The tail that continues the blend's end knot.
///
/// Two plain tails give a plain one. Its price and its power both move one way with the weight, which keeps order.
/// Otherwise both laws are taken to have the heavier power, and then the blend has it too.
pub(super) fn blend(distributions: [&Distribution; 2], side: Side, end: &Knot) -> Option<PowerTail> {
    let (least, mass) =
        (heavier_first(distributions, side)[0].tail(side)?.power.abs(), end.level().mass(side));
    let scale = least * end.price / mass;
    let reaches_zero = side == Side::Left && scale > (1.0 - NEAR_ZERO) * end.x;
    let (size, scale) =
        if reaches_zero || distributions.iter().all(|distribution| is_plain(distribution, side)) {
            let size = mass * end.x / end.price;
            (if (size / least - 1.0).abs() <= SAME_POWER { least } else { size }, end.x)
        } else {
            (least, scale)
        };
    Some(PowerTail { anchor: end.x, price: end.price, mass, scale, power: -side.sign() * size })
}
