//! Martingale paths through a surface's marginals, by Bass local volatility.
//!
//! Between two maturities, let time t run from 0 to 1, let W be a Brownian motion, and let Q be the quantile function
//! of the later marginal. The price is a function f of t and W:
//!
//! ```text
//! price / forward = f(t, W(t)),   f(1, w) = Q(G(w)),   f(t, w) = E f(1, w + √(1 − t) Z)
//! ```
//!
//! G is the cdf of W(1) and Z a standard normal variable. The source is Conze and Henry-Labordère, *Bass construction
//! with multi-marginals*. The paper on which rnm is based (see `docs/method.md`) only mentions this use of its
//! marginals, in Section 2.2.
//!
//! 1. [`calibrate::calibrate`] finds the distribution of W(0), a [`brownian::BrownianStart`], for each interval.
//! 2. [`schedule()`] tabulates f at each observation time.
//! 3. [`PathSimulator::simulate`] draws W and looks up f.

mod brownian;
mod calibrate;
mod normal;
mod schedule;
mod simulate;
mod table;

use std::fmt;
use std::sync::Arc;

use crate::error::{Cause, Detailed, Error, Result, require};
use crate::numerics::kernel::InstructionSet;
use crate::surface::Surface;
use normal::NormalTables;
pub use schedule::Calibration;
use schedule::schedule;
use simulate::{Draws, PathSimulator};

/// The largest number of observation times on a path.
pub const MAX_TIMES: usize = 100_000;

/// A generator of price paths at fixed times. The price divided by its forward is a martingale, and at each quoted
/// maturity the price has the surface's marginal distribution. Between quoted maturities its distribution is that of
/// the Bass local vol model, which differs a little from the surface's interpolated marginal.
///
/// Clones share the tables, and any number of threads may use them at once.
///
/// ```
/// let mut builder = rnm::Builder::new();
/// builder.set_rates(100.0, 0.0, 0.0)?;
/// for maturity in [0.5, 1.0] {
///     builder.add_vols(maturity, &[80.0, 100.0, 120.0], &[0.25, 0.2, 0.18])?;
/// }
/// let paths = rnm::Paths::new(&builder.build()?, &[0.25, 0.5, 0.75, 1.0])?;
///
/// let mut prices = vec![0.0; 4 * 10_000];
/// paths.sample(7, 0, &mut prices)?;
/// let mean = prices.iter().sum::<f64>() / 40_000.0;
/// assert!((mean - 100.0).abs() < 0.5);
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone)]
pub struct Paths(Arc<PathModel>);

impl fmt::Debug for Paths {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Paths").field("times", &self.0.times).finish_non_exhaustive()
    }
}

struct PathModel {
    times: Vec<f64>,
    simulator: PathSimulator,
    calibrations: Vec<Calibration>,
}

impl Paths {
    /// Calibrates the model for the observation `times`, which must increase and lie between 0 and the surface's
    /// [horizon](Surface::horizon).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the times do not increase or are out of range, or if the surface was built with
    /// [calendar order](crate::Builder::set_calendar_order) off. [`Error::Limit`] for more than [`MAX_TIMES`] times.
    /// [`Error::Numerical`] if the calibration between two maturities does not converge; the message names them.
    pub fn new(surface: &Surface, times: &[f64]) -> Result<Paths> {
        Ok(Paths::new_detailed(surface, times)?)
    }

    pub(crate) fn new_detailed(surface: &Surface, times: &[f64]) -> Detailed<Paths> {
        check_time_count(times.len())?;
        require!(!times.is_empty(), "paths need at least one time");
        require!(
            surface.has_calendar_order(),
            "the surface was built without calendar order, so a martingale with its marginals may not exist"
        );
        let times: Vec<f64> =
            times.iter().map(|&time| surface.checked_maturity(time)).collect::<Detailed<_>>()?;
        if let Some(pair) = times.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(Cause::BadValue
                .fault(format!("the times must increase, but {:?} is followed by {:?}", pair[0], pair[1])));
        }
        let (normal, initial) = (NormalTables::new(), (times[0] == 0.0).then(|| surface.forward(0.0)));
        let (steps, calibrations) = schedule(&normal, surface, &times[usize::from(initial.is_some())..])
            .map_err(|fault| surface.dates().named(fault))?;
        Ok(Paths(Arc::new(PathModel {
            times,
            simulator: PathSimulator { normal, initial, steps },
            calibrations,
        })))
    }

    /// The observation times.
    pub fn times(&self) -> &[f64] {
        &self.0.times
    }

    /// How many random numbers a path uses: one for each positive observation time, and one for each quoted maturity
    /// that lies before the last observation time and is not itself observed. They are used in order of time.
    pub fn dimension(&self) -> usize {
        self.0.simulator.steps.len()
    }

    /// The calibration result of each interval between maturities, up to the last time.
    pub fn calibrations(&self) -> &[Calibration] {
        &self.0.calibrations
    }

    /// Fills `out` with consecutive paths, starting with path number `offset`. Each path is a row with one price for
    /// each observation time.
    ///
    /// A path depends on the seed and its number alone, so any split over calls or machines gives the same paths.
    ///
    /// # Errors
    ///
    /// If the length of `out` is not a multiple of the number of times.
    pub fn sample(&self, seed: u64, offset: u64, out: &mut [f64]) -> Result<()> {
        self.simulate(Draws::Stream { seed, offset }, out)
    }

    /// Makes paths from the caller's random numbers, for example to use antithetic variates. Each row of
    /// [`dimension`](Self::dimension) independent standard normals gives one path. A NaN makes the rest of its path
    /// NaN.
    ///
    /// # Errors
    ///
    /// If `normals` and `out` do not hold the same number of whole rows.
    pub fn map_normals(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        self.simulate(Draws::Normals(normals), out)
    }

    /// The same as [`map_normals`](Self::map_normals), but takes uniform numbers, such as Sobol points. A number
    /// outside 0 to 1 is treated as NaN.
    ///
    /// # Errors
    ///
    /// As for [`map_normals`](Self::map_normals).
    pub fn map_uniforms(&self, uniforms: &[f64], out: &mut [f64]) -> Result<()> {
        self.simulate(Draws::Uniforms(uniforms), out)
    }

    fn simulate(&self, draws: Draws, out: &mut [f64]) -> Result<()> {
        let (width, dimension) = (self.times().len(), self.dimension());
        require!(
            out.len().is_multiple_of(width),
            "a path has {width} prices, but the output holds {}",
            out.len()
        );
        if let Draws::Uniforms(input) | Draws::Normals(input) = draws {
            let rows = out.len() / width;
            require!(
                rows.checked_mul(dimension) == Some(input.len()),
                "{rows} paths take {dimension} numbers each, but there are {}",
                input.len()
            );
        }
        self.0.simulator.simulate(InstructionSet::widest(), draws, width, out);
        Ok(())
    }
}

/// Checks the number of observation times against [`MAX_TIMES`].
pub(crate) fn check_time_count(count: usize) -> Result<()> {
    if count > MAX_TIMES {
        return Err(Error::Limit(format!("{count} times are more than the {MAX_TIMES} that paths can have")));
    }
    Ok(())
}
