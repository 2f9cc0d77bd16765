//! What the fit minimises: a loss for each quote, a prior on each maturity's shape, and links between maturities.

pub(super) mod banded;
pub(super) mod links;
pub(super) mod loss;
pub(super) mod prior;
pub(super) mod problem;
