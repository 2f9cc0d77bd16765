//! Evaluates the power-law tails with SIMD.

use crate::distribution::piecewise::PowerTail;
use crate::numerics::kernel::{Exponential, Lanes, ln_ratio};

/// The constants of a tail, for each lane of a SIMD vector. With r = (x − origin) / `scale`, the tail probability at x
/// is `mass` · r^`exponent` and the time value is `price` · r^`power`. Here `exponent` = `power` − 1, and the tail
/// index is its absolute value.
#[derive(Clone, Copy)]
pub(super) struct PowerLaw<L> {
    anchor: L,
    scale: L,
    /// `anchor` − `scale`, where a left tail ends, and the rounding error of that difference.
    origin: L,
    origin_error: L,
    mass: L,
    /// Positive on the left, negative on the right.
    exponent: L,
    inverse_exponent: L,
    /// The density at the anchor.
    density: L,
    price: L,
    power: L,
}

impl PowerLaw<f64> {
    pub fn new(tail: &PowerTail) -> Self {
        let PowerTail { anchor, scale, mass, price, power } = *tail;
        let origin = anchor - scale;
        let origin_error =
            if anchor >= scale { (anchor - origin) - scale } else { anchor - (origin + scale) };
        let density = (mass * (tail.index() / scale)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let exponent = power - 1.0;
        let inverse_exponent = 1.0 / exponent;
        Self { anchor, scale, origin, origin_error, mass, exponent, inverse_exponent, density, price, power }
    }

    /// A tail with no probability: a left tail if `side` is 1, and a right tail if `side` is −1.
    pub fn empty(anchor: f64, side: f64) -> Self {
        let tail = PowerTail { anchor, price: 0.0, mass: 0.0, scale: 1.0, power: 1.0 + 2.0 * side };
        Self { density: 0.0, ..Self::new(&tail) }
    }
}

impl<L: Lanes> PowerLaw<L> {
    /// The left tail in the lanes where `is_left` holds and the right in the others.
    #[inline(always)]
    pub fn either(is_left: L::Mask, [left, right]: &[PowerLaw<f64>; 2]) -> Self {
        macro_rules! choose {
            ($($field:ident)+) => {
                Self { $($field: L::select(is_left, L::splat(left.$field), L::splat(right.$field))),+ }
            };
        }
        choose!(anchor scale origin origin_error mass exponent inverse_exponent density price power)
    }

    /// ln r. Near the anchor it is computed from the distance to the anchor, because an exponent of 1e6 would magnify
    /// the rounding error of r itself a million times.
    #[inline(always)]
    pub fn ln_distance(&self, x: L) -> L {
        ln_ratio((x - self.origin) - self.origin_error, self.scale, x - self.anchor)
    }

    #[inline(always)]
    pub fn mass_beyond(&self, ln_distance: L) -> L {
        self.mass * Exponential::of(self.exponent * ln_distance).value()
    }

    #[inline(always)]
    pub fn price_at(&self, ln_distance: L) -> L {
        self.price * Exponential::of(self.power * ln_distance).value()
    }

    #[inline(always)]
    pub fn density_at(&self, x: L, ln_distance: L) -> L {
        // At the end of a left tail of index 1, keeping ln r finite turns 0 · ∞ into the correct limit.
        let ln_factor = (self.exponent - L::splat(1.0)) * ln_distance.raised_to(L::splat(f64::MIN));
        L::select(x.below(self.origin), L::splat(0.0), self.density * Exponential::of(ln_factor).value())
    }

    /// ln r at the point where the tail probability is `mass`.
    #[inline(always)]
    pub fn ln_distance_for(&self, mass: L) -> L {
        let tail_mass = self.mass.raised_to(L::splat(2.0 * f64::MIN_POSITIVE));
        let mass = mass.lowered_to(tail_mass);
        ln_ratio(mass, tail_mass, mass - tail_mass) * self.inverse_exponent
    }

    /// The inverse of [`ln_distance`](Self::ln_distance). Near the anchor it is computed as an offset from the anchor,
    /// because the origin of a nearly exponential tail is far away.
    #[inline(always)]
    pub fn point_at(&self, ln_distance: L) -> L {
        let r = Exponential::of(ln_distance);
        let is_near = r.power_of_two.equals(L::splat(1.0));
        L::select(is_near, self.anchor + self.scale * r.excess, self.origin + self.scale * r.value())
    }
}
