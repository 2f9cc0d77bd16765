//! From quotes in market units to an arbitrage-free grid.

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
pub(crate) mod violation;
