//! Power-law tails.

use super::geometry::UNDERFLOW;
use super::{Point, Side};

/// The part of a law beyond an end knot, stored as ratios to that knot because powers reach thousands.
///
/// With r = 1 + (x − `anchor`) / `scale`, the out-of-the-money price at x is `price` · r^`power` and the
/// mass beyond x is `mass` · r^(`power` − 1), so |`power`| = `mass` · `scale` / `price`.
///
/// A left tail has `power` > 1 (the paper's β + 2) and ends at `anchor` − `scale` ≥ 0. A right tail has
/// `power` < 0 (the paper's 2 − α, with `scale` its μ). The plain tails have `scale` = `anchor`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerTail {
    pub anchor: f64,
    pub price: f64,
    pub mass: f64,
    pub scale: f64,
    pub power: f64,
}

impl PowerTail {
    /// The exponent of the mass beyond a point: moments of the tail exist up to this order.
    pub fn index(&self) -> f64 {
        (self.power - 1.0).abs()
    }

    pub fn side(&self) -> Side {
        if self.power > 0.0 { Side::Left } else { Side::Right }
    }

    /// Where r is zero.
    pub fn origin(&self) -> f64 {
        self.anchor - self.scale
    }

    /// ln r, which is −∞ past the end of a left tail.
    fn log_ratio(&self, x: f64) -> f64 {
        let step = (x - self.anchor) / self.scale;
        if step > -0.5 { libm::log1p(step) } else { libm::log(((x - self.origin()) / self.scale).max(0.0)) }
    }

    /// The inverse of [`log_ratio`](Self::log_ratio).
    fn place(&self, log_ratio: f64) -> f64 {
        if log_ratio > -0.5 {
            self.anchor + self.scale * libm::expm1(log_ratio)
        } else {
            self.origin() + self.scale * libm::exp(log_ratio)
        }
    }

    /// The price at `x` and the mass beyond it.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let log_ratio = self.log_ratio(x);
        (
            self.price * libm::exp(self.power * log_ratio),
            self.mass * libm::exp((self.power - 1.0) * log_ratio),
        )
    }

    /// The second of those alone.
    pub fn mass_beyond(&self, x: f64) -> f64 {
        self.mass * libm::exp((self.power - 1.0) * self.log_ratio(x))
    }

    /// The point beyond which a mass is left.
    pub fn point_leaving(&self, mass: f64) -> Point {
        let log_ratio = libm::log(mass / self.mass) / (self.power - 1.0);
        Point { x: self.place(log_ratio), price: self.price * libm::exp(self.power * log_ratio) }
    }

    /// Where the density, continued past the anchor if need be, takes a value. NaN or infinite if nowhere.
    pub fn where_density_is(&self, density: f64) -> f64 {
        let at_anchor = self.mass * self.index() / self.scale;
        self.place((libm::log(density) - libm::log(at_anchor)) / (self.power - 2.0))
    }

    /// Where the price or the mass beyond underflows, or the doubles end.
    pub fn reach(&self) -> f64 {
        let by_price = libm::log(UNDERFLOW / self.price).min(0.0) / self.power;
        let by_mass = libm::log(UNDERFLOW / self.mass).min(0.0) / (self.power - 1.0);
        let nearer = if by_price.abs() < by_mass.abs() { by_price } else { by_mass };
        self.place(nearer).clamp(UNDERFLOW, 1.0 / UNDERFLOW)
    }
}
