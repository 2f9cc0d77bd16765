//! From quotes in market units to an arbitrage-free grid.

pub(crate) mod book;
