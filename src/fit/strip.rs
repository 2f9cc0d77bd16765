//! Cleaned quotes on a forward of 1: what the smoother is given.

/// The prices that the market allows at one strike: out of the money, over discount times forward.
///
/// `0 <= bid <= ask`, and `ask` is positive and under the option's upper bound. A zero bid leaves only an
/// upper bound. Equal ends make a price without a spread, whose noise the smoother estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    /// The strike over the forward, between 1e-6 and 1e6.
    pub x: f64,
    pub bid: f64,
    pub ask: f64,
}

/// The bands of one maturity, by strictly increasing `x`. At least one has a positive bid.
#[derive(Clone, Debug)]
pub(crate) struct Strip {
    pub maturity: f64,
    pub bands: Vec<Band>,
}
