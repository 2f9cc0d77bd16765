//! Numerical tools that know nothing of markets or dates.

pub(crate) mod black;
pub(crate) mod cholesky;
pub(crate) mod kernel;
