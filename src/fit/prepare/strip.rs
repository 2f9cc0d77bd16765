//! The input of the smoother: the usable quotes of one maturity, undiscounted and divided by the forward.

use crate::fit::statistics::median;
use crate::numerics::black;

/// Bounds on the out-of-the-money price at one moneyness, with 0 ≤ `bid` ≤ `ask` and `ask` > 0.
///
/// A bid of 0 leaves an upper bound. Equal bounds are a price without a spread.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct PriceInterval {
    pub x: f64,
    pub bid: f64,
    pub ask: f64,
    /// The intrinsic value that was subtracted from the quote; 0 if it was out of the money.
    pub intrinsic: f64,
    /// The bid and the ask of the in-the-money option at this strike, less its intrinsic value, if that has a bid.
    /// The first may be negative.
    pub twin: Option<[f64; 2]>,
}

/// One maturity's price intervals, sorted by moneyness. There is at least one.
#[derive(Clone, Debug)]
pub(in crate::fit) struct Strip {
    pub maturity: f64,
    pub intervals: Vec<PriceInterval>,
    /// The tick size of its prices without a spread, or 0.
    pub tick: f64,
}

impl PriceInterval {
    /// The implied total vol of the mid.
    pub fn total_vol(&self) -> Option<f64> {
        black::total_vol(self.x, 0.5 * (self.bid + self.ask)).filter(|total_vol| total_vol.is_normal())
    }
}

impl Strip {
    /// The median implied total vol of the five bids nearest the money; without any, the least that an ask gives.
    pub fn total_vol(&self) -> f64 {
        let mut bids: Vec<&PriceInterval> =
            self.intervals.iter().filter(|interval| interval.bid > 0.0).collect();
        let distance = |interval: &PriceInterval| interval.x.max(1.0 / interval.x);
        bids.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        median(bids.into_iter().filter_map(PriceInterval::total_vol).take(5))
            .or_else(|| self.intervals.iter().filter_map(PriceInterval::total_vol).reduce(f64::min))
            .map_or(1.0, |total_vol| total_vol.clamp(1e-6, 5.0))
    }
}
