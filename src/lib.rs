//! Arbitrage-free risk-neutral distributions from European option prices.

mod black;
mod error;
mod law;

pub use error::{Error, Result};
