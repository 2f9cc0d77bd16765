//! Arbitrage-free risk-neutral distributions from European option prices.

mod black;
mod builder;
mod certificate;
mod cholesky;
mod construct;
mod error;
mod ffi;
#[cfg(feature = "fit")]
mod fit;
mod interpolate;
mod kernel;
mod law;
mod marginal;
mod market;
mod paths;
mod report;
mod risk;
mod surface;

pub use builder::Builder;
pub use certificate::{Certificate, Extreme};
pub use error::{Error, Result};
pub use marginal::{Atom, Curve, Marginal, Piece, Tail, uniforms};
pub use market::book::{MAX_MATURITIES, MAX_QUOTES, OptionKind};
pub use market::violation::{ArbitrageKind, Instrument, Leg, Violation};
pub use paths::{Calibration, MAX_TIMES, Paths};
pub use report::{ForwardSource, MaturityFit, QuoteFit, Usage};
pub use risk::{LogReturn, MAX_POINTS, WingSlopes};
pub use surface::Surface;
