//! Market data: the quotes, forwards, discounts and dividends as given, the conversion of delta quotes to strikes,
//! early-exercise premiums, and the test of the quotes for static arbitrage.

pub(crate) mod american;
pub(crate) mod arbitrage;
pub(crate) mod carry;
pub(crate) mod clock;
pub(crate) mod data;
pub(crate) mod delta;
pub(crate) mod dividends;
pub(crate) mod grid;
pub(crate) mod hull;
pub(crate) mod limits;
pub(crate) mod rate_curve;
pub(crate) mod violation;
