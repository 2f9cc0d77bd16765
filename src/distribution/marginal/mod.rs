//! The distribution of the underlying at one maturity, ready to evaluate and sample.

mod batch;
mod curves;
mod inverse;
mod parts;
mod power_law;
mod sensitivities;
mod smooth;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod vols;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use parts::{Atom, Piece, Tail};
pub(crate) use sensitivities::Sensitivities;

use super::piecewise::Distribution;
use crate::error::{Result, require};
use crate::numerics::kernel::{InstructionSet, Uniforms};
use batch::{Arguments, Piecewise, piecewise};
use curves::{Density, Mass, OptionPrice};
use inverse::Inverse;
use smooth::SmoothDensity;
use tables::Tables;
use vols::ImpliedVols;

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
    /// See [`Marginal::smooth_pdf`].
    SmoothPdf,
}

/// The risk-neutral distribution of the underlying at one maturity, with prices in currency.
///
/// Clones share their tables, and any number of threads may use one marginal at once. Evaluation and sampling never
/// allocate. A NaN argument gives NaN. At a negative or infinite price, each function returns its limiting value.
///
/// A batch uses the widest vector instructions that the processor has, and is bit-identical to single calls. Small
/// probabilities and prices keep their relative accuracy in both tails. The relative error is at most 1e-13 for values
/// down to 1e-70 times the value at the start of the tail.
///
/// ```
/// let mut builder = rnm::Builder::new();
/// builder.set_forward(1.0, 100.0, 0.97)?;
/// builder.add_vols(1.0, &[80.0, 90.0, 100.0, 110.0, 120.0], &[0.25, 0.22, 0.2, 0.19, 0.185])?;
/// let marginal = builder.build()?.marginal(1.0)?;
/// assert!((marginal.implied_vol(90.0) - 0.22).abs() < 1e-12);
///
/// let mut deciles = [0.0; 2];
/// marginal.evaluate(rnm::Curve::Quantile, &[0.1, 0.9], &mut deciles)?;
/// assert!((marginal.cdf(deciles[0]) - 0.1).abs() < 1e-15);
///
/// let mut draws = vec![0.0; 100_000];
/// marginal.sample(42, 0, &mut draws);
/// assert!((draws.iter().sum::<f64>() / 1e5 - marginal.forward()).abs() < 0.5);
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone)]
pub struct Marginal {
    distribution: Arc<Distribution>,
    tables: Arc<Tables>,
    maturity: f64,
    discount: f64,
    sensitivities: Sensitivities,
    smooth: Arc<OnceLock<Option<SmoothDensity>>>,
}

impl Marginal {
    pub(crate) fn new(distribution: Arc<Distribution>, maturity: f64, discount: f64) -> Self {
        let sensitivities = Sensitivities::of_future(distribution.forward);
        Self {
            tables: Arc::new(Tables::new(&distribution)),
            distribution,
            maturity,
            discount,
            sensitivities,
            smooth: Arc::default(),
        }
    }

    pub(crate) fn with_sensitivities(self, sensitivities: Sensitivities) -> Self {
        Self { sensitivities, ..self }
    }

    pub(crate) fn sensitivities(&self) -> &Sensitivities {
        &self.sensitivities
    }

    pub(crate) fn distribution(&self) -> &Distribution {
        &self.distribution
    }

    /// The time to expiry in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The forward, which is the mean.
    pub fn forward(&self) -> f64 {
        self.distribution.forward
    }

    /// The discount factor applied to option prices.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// Writes `curve` at each input to the same index of `output`.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](crate::Error::InvalidArgument) if the lengths differ; `output` is then untouched.
    #[inline(always)]
    pub fn evaluate(&self, curve: Curve, input: &[f64], output: &mut [f64]) -> Result<()> {
        require!(input.len() == output.len(), "{} inputs do not match {} outputs", input.len(), output.len());
        self.batch(InstructionSet::widest, curve, Arguments::Slice(input), output);
        Ok(())
    }

    /// Replaces each value by `curve` at that value.
    #[inline(always)]
    pub fn evaluate_in_place(&self, curve: Curve, values: &mut [f64]) {
        self.batch(InstructionSet::widest, curve, Arguments::InPlace, values);
    }

    /// Fills `out` with draws number `offset`, `offset + 1`, … of the random stream for `seed`.
    ///
    /// The draws are the quantiles of [`uniforms`], bit for bit.
    pub fn sample(&self, seed: u64, offset: u64, out: &mut [f64]) {
        self.batch(InstructionSet::widest, Curve::Quantile, Arguments::Stream { seed, offset }, out);
    }

    /// The density at `x`, continuous from the right. It leaves out the [`atoms`](Self::atoms).
    pub fn pdf(&self, x: f64) -> f64 {
        Density(&self.tables).fast_at(x)
    }

    /// The probability that the underlying ends at or below `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        Mass::<false>(&self.tables).fast_at(x)
    }

    /// The survival function: the probability that the underlying ends above `x`. Unlike 1 − cdf, it keeps its relative
    /// precision in the right wing.
    pub fn sf(&self, x: f64) -> f64 {
        Mass::<true>(&self.tables).fast_at(x)
    }

    /// The smallest x with cdf(x) ≥ `level`. 0 and 1 give the ends of the support; a level outside them gives NaN.
    pub fn quantile(&self, level: f64) -> f64 {
        Inverse::<false>(&self.tables).fast_at(level)
    }

    /// The smallest x with sf(x) ≤ `level`: the quantile of 1 − `level`, without the rounding of that difference.
    pub fn inverse_sf(&self, level: f64) -> f64 {
        Inverse::<true>(&self.tables).fast_at(level)
    }

    /// The discounted price of a call.
    pub fn call(&self, strike: f64) -> f64 {
        self.option(-1.0).fast_at(strike)
    }

    /// The discounted price of a put.
    pub fn put(&self, strike: f64) -> f64 {
        self.option(1.0).fast_at(strike)
    }

    /// The Black volatility of the options at `strike`.
    ///
    /// It is 0 where they have no time value, and infinite where their price rounds to the no-arbitrage maximum (the
    /// discounted forward for a call, the discounted strike for a put).
    pub fn implied_vol(&self, strike: f64) -> f64 {
        self.vols().at(strike)
    }

    /// `curve` at one argument.
    #[inline(always)]
    pub(crate) fn at(&self, curve: Curve, argument: f64) -> f64 {
        match curve {
            Curve::Pdf => self.pdf(argument),
            Curve::Cdf => self.cdf(argument),
            Curve::Sf => self.sf(argument),
            Curve::Quantile => self.quantile(argument),
            Curve::InverseSf => self.inverse_sf(argument),
            Curve::Call => self.call(argument),
            Curve::Put => self.put(argument),
            Curve::ImpliedVol => self.implied_vol(argument),
            Curve::SmoothPdf => self.smooth_pdf(argument),
        }
    }

    /// A smoothed, continuous version of the [density](Self::pdf), for plots and Greeks. It blurs features narrower
    /// than about half a standard deviation, and leaves out the atoms. The first call builds a small table.
    pub fn smooth_pdf(&self, x: f64) -> f64 {
        if x > 0.0 && x.is_finite() { self.log_density(x).0 / x } else { self.pdf(x) * 0.0 }
    }

    /// The smooth density of the log price, and its slope, at a positive and finite price.
    pub(crate) fn log_density(&self, x: f64) -> (f64, f64) {
        self.smooth
            .get_or_init(|| SmoothDensity::new(&self.distribution))
            .as_ref()
            .map_or((0.0, 0.0), |smooth| smooth.at(x))
    }

    fn vols(&self) -> ImpliedVols<'_> {
        ImpliedVols {
            time_value: OptionPrice { discount: 1.0, ..self.option(0.0) },
            sqrt_maturity: self.maturity.sqrt(),
        }
    }

    fn option(&self, slope: f64) -> OptionPrice<'_> {
        OptionPrice { tables: &self.tables, forward: self.forward(), slope, discount: self.discount }
    }

    /// `instructions` is called only if the batch is long enough for vector instructions.
    #[inline(always)]
    fn batch(
        &self,
        instructions: impl Fn() -> InstructionSet,
        curve: Curve,
        source: Arguments,
        out: &mut [f64],
    ) {
        let tables = &*self.tables;
        match curve {
            Curve::Pdf => piecewise(instructions, Density(tables), source, out),
            Curve::Cdf => piecewise(instructions, Mass::<false>(tables), source, out),
            Curve::Sf => piecewise(instructions, Mass::<true>(tables), source, out),
            Curve::Quantile => piecewise(instructions, Inverse::<false>(tables), source, out),
            Curve::InverseSf => piecewise(instructions, Inverse::<true>(tables), source, out),
            Curve::Call => piecewise(instructions, self.option(-1.0), source, out),
            Curve::Put => piecewise(instructions, self.option(1.0), source, out),
            Curve::ImpliedVol if out.len() == 1 => source.map(out, |strike| self.implied_vol(strike)),
            Curve::ImpliedVol => self.vols().batch(instructions(), source, out),
            Curve::SmoothPdf => source.map(out, |x| self.smooth_pdf(x)),
        }
    }
}

impl fmt::Debug for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Marginal")
            .field("maturity", &self.maturity)
            .field("forward", &self.forward())
            .field("discount", &self.discount)
            .finish_non_exhaustive()
    }
}

/// Fills `out` with the uniform draws number `offset`, `offset + 1`, … behind [`Marginal::sample`].
///
/// A draw has 52 random bits, lies strictly between 0 and 1, and depends only on the seed and on its position in the
/// stream, on every processor and in every version. Positions wrap around modulo 2^64. The generator is Philox4x32-10.
///
/// ```
/// let (mut whole, mut part) = ([0.0; 10], [0.0; 3]);
/// rnm::uniforms(42, 0, &mut whole);
/// rnm::uniforms(42, 7, &mut part);
/// assert_eq!(whole[7..], part);
/// ```
pub fn uniforms(seed: u64, offset: u64, out: &mut [f64]) {
    InstructionSet::widest().run(Uniforms { seed, offset, out });
}
