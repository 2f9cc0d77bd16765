//! The input of the smoother: the usable quotes of one maturity, undiscounted and divided by the forward.

/// Bounds on the out-of-the-money price at one moneyness, with 0 ≤ `bid` ≤ `ask` and `ask` > 0.
///
/// A bid of 0 leaves an upper bound. Equal bounds are a price without a spread.
#[derive(Clone, Copy, Debug)]
pub(super) struct PriceInterval {
    pub x: f64,
    pub bid: f64,
    pub ask: f64,
    /// The intrinsic value that was subtracted from the quote; 0 if it was out of the money.
    pub intrinsic: f64,
}

/// One maturity's price intervals, sorted by moneyness. There is at least one.
#[derive(Clone, Debug)]
pub(super) struct Strip {
    pub maturity: f64,
    pub intervals: Vec<PriceInterval>,
    /// The tick size of its prices without a spread, or 0.
    pub tick: f64,
}
