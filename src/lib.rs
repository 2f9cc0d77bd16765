//! Arbitrage-free risk-neutral distributions from European option prices.

mod black;
mod builder;
mod certificate;
mod construct;
mod error;
mod ffi;
mod kernel;
mod law;
mod marginal;
mod market;
mod surface;

pub use builder::Builder;
pub use certificate::{Certificate, Extreme};
pub use error::{Error, Result};
pub use marginal::{Atom, Curve, Marginal, Piece, Tail, uniforms};
pub use market::book::{MAX_MATURITIES, MAX_QUOTES, OptionKind};
pub use market::violation::{Instrument, Leg, Violation, ViolationKind};
pub use surface::Surface;
