//! Power-law tails: the paper's equations (8) and (13), and the shifted family (26) with its price (32).
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::geometry::UNDERFLOW;
use super::{Point, Side};

/// The part of a distribution beyond an end knot. It is stored relative to that knot, the anchor, because exponents can
/// be in the thousands and a power of the strike itself would overflow.
///
/// With r = 1 + (x − `anchor`) / `scale`, the out-of-the-money price at x is `price` · r^`power` and the tail
/// probability at x is `mass` · r^(`power` − 1), so |`power`| = `mass` · `scale` / `price`.
///
/// A left tail has `power` > 1 and ends at `anchor` − `scale` ≥ 0. A right tail has `power` < 0. An unshifted tail has
/// `scale` = `anchor`. The tail [`index`](Self::index) and the paper's exponents α and β are related to `power` as
/// follows:
///
/// - On the left, `power` = index + 1 = β + 2.
/// - On the right, `power` = 1 − index = 2 − α, so α = index + 1. The paper writes μ for `scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerTail {
    pub anchor: f64,
    pub price: f64,
    pub mass: f64,
    pub scale: f64,
    pub power: f64,
}

impl PowerTail {
    /// The tail index: the absolute value of the exponent of the tail probability. A right tail has finite moments of
    /// every order below its index.
    pub fn index(&self) -> f64 {
        (self.power - 1.0).abs()
    }

    pub fn side(&self) -> Side {
        if self.power > 0.0 { Side::Left } else { Side::Right }
    }

    /// The strike at which r is zero.
    pub fn origin(&self) -> f64 {
        self.anchor - self.scale
    }

    /// ln r, which is −∞ past the end of a left tail.
    fn log_ratio(&self, x: f64) -> f64 {
        let step = (x - self.anchor) / self.scale;
        if step > -0.5 { libm::log1p(step) } else { libm::log(((x - self.origin()) / self.scale).max(0.0)) }
    }

    /// The inverse of [`log_ratio`](Self::log_ratio).
    fn strike_at(&self, log_ratio: f64) -> f64 {
        if log_ratio > -0.5 {
            self.anchor + self.scale * libm::expm1(log_ratio)
        } else {
            self.origin() + self.scale * libm::exp(log_ratio)
        }
    }

    /// The price and the tail probability at `x`.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let log_ratio = self.log_ratio(x);
        (
            self.price * libm::exp(self.power * log_ratio),
            self.mass * libm::exp((self.power - 1.0) * log_ratio),
        )
    }

    /// The tail probability at `x`, without the price.
    pub fn mass_beyond(&self, x: f64) -> f64 {
        self.mass * libm::exp((self.power - 1.0) * self.log_ratio(x))
    }

    /// The point at which the tail probability is `mass`.
    pub fn point_with_mass_beyond(&self, mass: f64) -> Point {
        let log_ratio = libm::log(mass / self.mass) / (self.power - 1.0);
        Point { x: self.strike_at(log_ratio), price: self.price * libm::exp(self.power * log_ratio) }
    }

    /// The strike at which the density, extended past the anchor if need be, equals `density`. NaN or infinite if there
    /// is none.
    pub fn where_density_is(&self, density: f64) -> f64 {
        let at_anchor = self.mass * self.index() / self.scale;
        self.strike_at((libm::log(density) - libm::log(at_anchor)) / (self.power - 2.0))
    }

    /// The strike at which the price or the tail probability underflows, clamped to the range of doubles.
    pub fn underflow_strike(&self) -> f64 {
        let by_price = libm::log(UNDERFLOW / self.price).min(0.0) / self.power;
        let by_mass = libm::log(UNDERFLOW / self.mass).min(0.0) / (self.power - 1.0);
        let nearer = if by_price.abs() < by_mass.abs() { by_price } else { by_mass };
        self.strike_at(nearer).clamp(UNDERFLOW, 1.0 / UNDERFLOW)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TAILS: [PowerTail; 3] = [
        PowerTail { anchor: 0.8, price: 0.01, mass: 0.1, scale: 0.8, power: 8.0 },
        PowerTail { anchor: 1.25, price: 0.01, mass: 0.1, scale: 1.25, power: -12.5 },
        PowerTail { anchor: 1.25, price: 0.01, mass: 0.1, scale: 0.3, power: -3.0 },
    ];

    #[test]
    fn price_mass_and_density_are_each_others_derivatives() {
        for tail in TAILS {
            for distance in [0.01, 0.2, 0.6] {
                let (x, step) = (tail.anchor + tail.side().sign() * distance, 1e-6);
                let ((price, mass), below, above) = (tail.at(x), tail.at(x - step), tail.at(x + step));
                let expected = tail.price * (1.0 + (x - tail.anchor) / tail.scale).powf(tail.power);
                assert!((price / expected - 1.0).abs() < 1e-13, "{tail:?} {x}");
                assert!(((above.0 - below.0).abs() / (2.0 * step * mass) - 1.0).abs() < 1e-7, "{tail:?} {x}");
                let density = (above.1 - below.1).abs() / (2.0 * step);
                assert!((tail.where_density_is(density) - x).abs() < 1e-7, "{tail:?} {x}");
                assert!((tail.point_with_mass_beyond(mass).x - x).abs() < 1e-13, "{tail:?} {x}");
            }
        }
    }

    #[test]
    fn price_or_mass_underflows_at_the_underflow_strike() {
        for tail in TAILS {
            let (price, mass) = tail.at(tail.underflow_strike());
            assert!((price.min(mass) / UNDERFLOW - 1.0).abs() < 1e-9, "{tail:?}");
        }
    }
}
