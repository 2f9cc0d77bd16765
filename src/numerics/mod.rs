//! Numerical tools that do not depend on market data or dates: Black's formula, Cholesky factorisation and SIMD
//! kernels.

pub(crate) mod black;
pub(crate) mod cholesky;
pub(crate) mod kernel;
