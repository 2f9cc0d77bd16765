//! Power-law tails.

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

    /// ln r, which is −∞ past the end of a left tail.
    fn log_ratio(&self, x: f64) -> f64 {
        let step = (x - self.anchor) / self.scale;
        if step > -0.5 {
            libm::log1p(step)
        } else {
            libm::log(((x - (self.anchor - self.scale)) / self.scale).max(0.0))
        }
    }

    pub fn price_at(&self, x: f64) -> f64 {
        self.price * libm::exp(self.power * self.log_ratio(x))
    }

    pub fn mass_beyond(&self, x: f64) -> f64 {
        self.mass * libm::exp((self.power - 1.0) * self.log_ratio(x))
    }
}
