//! Arbitrage-free risk-neutral distributions from European option prices.

mod black;
mod construct;
mod error;
mod kernel;
mod law;
mod marginal;
mod market;

pub use error::{Error, Result};
pub use marginal::{Atom, Curve, Marginal, Piece, Tail, uniforms};
pub use market::book::{MAX_MATURITIES, MAX_QUOTES, OptionKind};
