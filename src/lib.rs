//! Arbitrage-free risk-neutral distributions from option prices.
//!
//! A [`Builder`] collects quotes. [`Builder::build`] passes through them exactly, and [`Builder::fit`] smooths noisy
//! ones first. Either gives a [`Surface`], which has a [`Marginal`] at every maturity and martingale [`Paths`] through
//! them. Strikes and discounted prices are in currency and maturities in years; vols and rates are fractions.
//!
//! ```
//! let mut builder = rnm::Builder::new();
//! builder.set_rates(100.0, 0.03, 0.01)?;
//! builder.add_vols(0.5, &[90.0, 100.0, 110.0], &[0.23, 0.20, 0.18])?;
//! let marginal = builder.build()?.marginal(0.5)?;
//! assert!((marginal.implied_vol(90.0) - 0.23).abs() < 1e-12);
//!
//! let mut prices = vec![0.0; 10_000];
//! marginal.sample(42, 0, &mut prices);
//! let below = prices.iter().filter(|&&price| price <= marginal.quantile(0.05)).count();
//! assert!((400..600).contains(&below));
//! # Ok::<(), rnm::Error>(())
//! ```
//!
//! Without the default feature `fit`, only [`Builder::fit`] and [`Builder::fit_ensemble`] fail.

// The stages, in order: each imports only from those before it. `tests/stages.rs` checks that.
mod names;

mod error;

mod numerics;

mod time;

mod distribution;

mod market;

mod construct;

mod report;

#[cfg(feature = "fit")]
mod fit;

mod surface;

mod pricing;

#[cfg(feature = "read")]
mod input;

mod ffi;

pub use distribution::marginal::{Atom, Curve, Marginal, Piece, Tail, uniforms};
pub use distribution::risk::{Greeks, LogReturn, MAX_POINTS, Payoff, WingSlopes};
pub use error::{Cause, Error, Fault, Result};
#[cfg(feature = "read")]
pub use input::{Cell, Cells, MAX_BYTES, Reader};
pub use market::data::{Exercise, OptionKind};
pub use market::delta::quotes::DeltaConvention;
pub use market::limits::{MAX_MATURITIES, MAX_QUOTES};
pub use market::violation::{ArbitrageKind, Instrument, Leg, Violation};
pub use pricing::paths::{Calibration, MAX_TIMES, Paths};
pub use pricing::scenario::Scenario;
pub use report::{ForwardSource, MaturityFit, QuoteFit, Severity, Usage, Warning, WarningKind};
pub use surface::Surface;
pub use surface::band::band;
pub use surface::builder::{Builder, MAX_MEMBERS};
pub use surface::certificate::{Certificate, Extreme};
pub use surface::events::Event;
pub use surface::summary::Summary;
pub use time::dates::Labels;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
