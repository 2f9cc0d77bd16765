//! Converts one vol quoted by delta to a pillar of the smile: a strike and its vol.

use super::quotes::DeltaVol;
use super::strike::moneyness;
use crate::distribution::piecewise::geometry::Point;
use crate::error::{Cause, Detailed};
use crate::numerics::black;

/// A vol at the moneyness `x` = strike / forward.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pillar {
    pub x: f64,
    pub vol: f64,
}

/// The data of one maturity that is needed, besides the vol, to convert a delta to a moneyness.
#[derive(Clone, Copy, Debug)]
pub(super) struct DeltaContext {
    /// The time to expiry in years.
    pub maturity: f64,
    /// The foreign discount factor, discount · forward / spot. A spot delta is the forward delta times this factor.
    pub foreign_discount: f64,
}

impl DeltaContext {
    /// Finds the moneyness at which an option with the quoted vol has the quoted delta.
    ///
    /// Fails if there is no such moneyness. The error gives one of three reasons:
    ///
    /// - A premium-adjusted call delta rises with the strike to a maximum and then falls, and the quote is above that
    ///   maximum.
    /// - An unadjusted spot delta is always smaller in absolute value than the foreign discount factor, and the quote
    ///   is not.
    /// - The strike would be too far from the forward to compute with.
    pub fn pillar(self, DeltaVol { convention, delta, vol }: DeltaVol) -> Detailed<Pillar> {
        let (DeltaContext { maturity, foreign_discount }, total_vol) = (self, self.total_vol(vol));
        let x = moneyness(convention, delta, foreign_discount, |_| total_vol).ok_or_else(|| {
            let cause = if convention.is_adjusted && delta > 0.0 {
                "that is above the greatest delta of a premium-adjusted call".to_owned()
            } else if convention.is_spot && delta.abs() >= foreign_discount {
                format!("a spot delta stays below the foreign discount, {foreign_discount:?}")
            } else {
                "it would be too far from the forward".to_owned()
            };
            Cause::BadValue
                .at(maturity)
                .delta(delta)
                .fault(format!("no strike has this delta at a vol of {vol:?}; {cause}"))
        })?;
        Ok(Pillar { x, vol })
    }

    /// The total vol σ√T for a vol σ.
    pub fn total_vol(self, vol: f64) -> f64 {
        vol * self.maturity.sqrt()
    }

    /// The pillar's moneyness and its undiscounted out-of-the-money Black price, normalised to a forward of 1.
    pub fn point(self, Pillar { x, vol }: Pillar) -> Point {
        Point { x, price: black::price(x, self.total_vol(vol)) }
    }
}
