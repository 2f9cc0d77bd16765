//! A point and a slope of the price curve, in the terms of Black's formula.
//!
//! With k = ln x, the implied deviation s(k) and d₂ = −k/s − s/2, the mass above x is N(d₂) − n(d₂) s′.

use super::{Level, Point};
use crate::numerics::black::{self, normal_pdf};

/// Further out than this normal score, n(d₂) nears underflow and a slope no longer tells the skew.
const REACH: f64 = 35.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Implied {
    pub x: f64,
    /// s, which is positive.
    pub total_vol: f64,
}

impl Implied {
    /// `None` where the option has no time value to speak of, or is worth its upper bound.
    pub fn new(Point { x, price }: Point) -> Option<Implied> {
        let total_vol = (price > 0.0 && x.is_normal()).then(|| black::total_vol(x, price)).flatten()?;
        Some(Implied { x, total_vol }).filter(|implied| implied.d2().abs() < REACH)
    }

    pub fn d2(self) -> f64 {
        -libm::log(self.x) / self.total_vol - 0.5 * self.total_vol
    }

    pub fn point(self) -> Point {
        Point { x: self.x, price: black::price(self.x, self.total_vol) }
    }

    /// s′, where the price curve has this slope.
    pub fn skew(self, level: Level) -> f64 {
        Level::of_score(-self.d2()).to(level) / normal_pdf(self.d2())
    }

    /// The inverse of [`skew`](Self::skew). A skew that is too steep gives a level outside 0 to 1.
    pub fn level(self, skew: f64) -> Level {
        Level::of_score(-self.d2()).raised(normal_pdf(self.d2()) * skew)
    }
}
