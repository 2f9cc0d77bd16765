//! Converts a point and a slope of the price curve to Black implied total vol and skew, and back.
//!
//! With x the moneyness, k = ln x, the implied total vol s(k) = σ√T and d₂ = −k/s − s/2, the probability above x is
//! N(d₂) − n(d₂) s′. N and n are the standard normal cdf and density, and s′ = ds/dk is the skew.

use super::{Level, Point};
use crate::numerics::black::{self, normal_pdf};

/// Beyond this |d₂|, n(d₂) is close to underflow and the slope of the price no longer determines the skew.
const MAX_D2: f64 = 35.0;

/// A moneyness and the implied total vol there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implied {
    pub x: f64,
    /// The total vol s, which is positive.
    pub total_vol: f64,
}

impl Implied {
    /// `None` where the option's time value is negligible, or its price has reached the no-arbitrage maximum (the
    /// forward for a call, the strike for a put).
    pub fn new(Point { x, price }: Point) -> Option<Implied> {
        let total_vol = (price > 0.0 && x.is_normal()).then(|| black::total_vol(x, price)).flatten()?;
        Some(Implied { x, total_vol }).filter(|implied| implied.d2().abs() < MAX_D2)
    }

    pub fn d2(self) -> f64 {
        -libm::log(self.x) / self.total_vol - 0.5 * self.total_vol
    }

    pub fn point(self) -> Point {
        Point { x: self.x, price: black::price(self.x, self.total_vol) }
    }

    /// The skew s′ at which the price curve has the slope `level`.
    pub fn skew(self, level: Level) -> f64 {
        Level::of_score(-self.d2()).to(level) / normal_pdf(self.d2())
    }

    /// The inverse of [`skew`](Self::skew). A skew that is too steep gives a level outside 0 to 1.
    pub fn level(self, skew: f64) -> Level {
        Level::of_score(-self.d2()).raised(normal_pdf(self.d2()) * skew)
    }
}
