//! The distribution of the underlying at one maturity, ready to evaluate and sample.

mod parts;
mod plain;

use std::sync::Arc;

pub use parts::{Atom, Piece, Tail};
pub use plain::uniforms;

use crate::error::{Result, require};
use crate::law::Law;

/// A function of one number that a [`Marginal`] evaluates in batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Curve {
    /// See [`Marginal::pdf`].
    Pdf,
    /// See [`Marginal::cdf`].
    Cdf,
    /// See [`Marginal::sf`].
    Sf,
    /// See [`Marginal::quantile`].
    Quantile,
    /// See [`Marginal::inverse_sf`].
    InverseSf,
    /// See [`Marginal::call`].
    Call,
    /// See [`Marginal::put`].
    Put,
    /// See [`Marginal::implied_vol`].
    ImpliedVol,
}

/// The risk-neutral distribution of the underlying at one maturity, in market units.
///
/// Clones share their tables, and any number of threads may use one marginal at once. Evaluation and sampling
/// never allocate. NaN gives NaN; negative and infinite prices get their limits.
#[derive(Clone, Debug)]
pub struct Marginal {
    law: Arc<Law>,
    maturity: f64,
    discount: f64,
}

impl Marginal {
    pub(crate) fn new(law: Arc<Law>, maturity: f64, discount: f64) -> Self {
        Self { law, maturity, discount }
    }

    pub(crate) fn law(&self) -> &Law {
        &self.law
    }

    /// The time to expiry in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The forward, which is the mean.
    pub fn forward(&self) -> f64 {
        self.law.forward
    }

    /// The discount factor applied to option prices.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// Writes `curve` at each input to the same slot of `output`.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](crate::Error::InvalidArgument) if the lengths differ; `output` is then untouched.
    pub fn evaluate(&self, curve: Curve, input: &[f64], output: &mut [f64]) -> Result<()> {
        require!(input.len() == output.len(), "{} inputs do not match {} outputs", input.len(), output.len());
        output.copy_from_slice(input);
        self.evaluate_in_place(curve, output);
        Ok(())
    }

    /// Replaces each value by `curve` at that value.
    pub fn evaluate_in_place(&self, curve: Curve, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.at(curve, *value));
    }

    /// Fills `out` with draws number `offset`, `offset + 1`, … of the stream that `seed` names.
    ///
    /// The draws are the quantiles of [`uniforms`], bit for bit.
    pub fn sample(&self, seed: u64, offset: u64, out: &mut [f64]) {
        uniforms(seed, offset, out);
        self.evaluate_in_place(Curve::Quantile, out);
    }

    /// The density at `x`, continuous from the right. It leaves out the [`atoms`](Self::atoms).
    pub fn pdf(&self, x: f64) -> f64 {
        self.at(Curve::Pdf, x)
    }

    /// The probability of `x` or less.
    pub fn cdf(&self, x: f64) -> f64 {
        self.at(Curve::Cdf, x)
    }

    /// The probability of more than `x`. Unlike 1 − cdf, it keeps its digits in the right wing.
    pub fn sf(&self, x: f64) -> f64 {
        self.at(Curve::Sf, x)
    }

    /// The least x with cdf(x) ≥ `level`. 0 and 1 give the ends of the support; a level outside them gives NaN.
    pub fn quantile(&self, level: f64) -> f64 {
        self.at(Curve::Quantile, level)
    }

    /// The least x with sf(x) ≤ `level`: the quantile of 1 − `level`, without the rounding of that difference.
    pub fn inverse_sf(&self, level: f64) -> f64 {
        self.at(Curve::InverseSf, level)
    }

    /// The discounted price of a call.
    pub fn call(&self, strike: f64) -> f64 {
        self.at(Curve::Call, strike)
    }

    /// The discounted price of a put.
    pub fn put(&self, strike: f64) -> f64 {
        self.at(Curve::Put, strike)
    }

    /// The Black volatility of the options at `strike`, which is 0 where they have no time value.
    pub fn implied_vol(&self, strike: f64) -> f64 {
        self.at(Curve::ImpliedVol, strike)
    }
}
