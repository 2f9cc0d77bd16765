//! The model of the fit and its solver. `docs/fit.md` gives the objective as a formula.

mod banded;
pub(super) mod curve;
pub(super) mod levels;
pub(super) mod links;
pub(super) mod prior;
pub(super) mod problem;
mod reference_shapes;
pub(super) mod solve;
pub(super) mod step;
pub(super) mod target;
#[cfg(test)]
mod tests;
