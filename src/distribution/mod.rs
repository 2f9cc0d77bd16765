//! The distribution of the underlying at one maturity.
//!
//! `piecewise` is its representation, `marginal` adds the look-up tables for evaluation and sampling, and `risk`
//! computes moments, expected shortfall, payoffs and Greeks.

pub(crate) mod marginal;
pub(crate) mod piecewise;
pub(crate) mod risk;
