//! Builds the steps, with their look-up tables, that take a path from time 0 through every quoted maturity to the last
//! observation.
//!
//! ```text
//! inside an interval:   price(w) = forward · Σₖ meanₖ P(w + √(1 − t) Z is in cell k)
//! at its end:           score(w) = N⁻¹(G(w))
//! ```
//!
//! t is the fraction of the interval's variance that has accrued, and Z is a standard normal variable. w is the value
//! of the Brownian motion, G its cdf at the interval's end, and score(w) its normal score. meanₖ is the later
//! marginal's mean between the cumulative probabilities that G gives at the two ends of grid cell k. These formulas are
//! the maps of Conze and Henry-Labordère's Bass model (see the parent module), stored as tables.

use super::brownian::{BrownianGrid, BrownianStart, SCORE_RANGE};
use super::calibrate::calibrate;
use super::normal::{MAX_SCORE, NormalTables};
use super::table::UniformTable;
use crate::distribution::marginal::Marginal;
use crate::distribution::piecewise::Distribution;
use crate::error::{Cause, Detailed, Fault};
use crate::numerics::cholesky::dot;
use crate::surface::Surface;

/// The grid step of the look-up tables, in standard deviations of the Brownian increment over an interval. A heuristic;
/// `tests/api/paths.rs` measures the resulting error against geometric Brownian motion.
const TABLE_STEP: f64 = 1.0 / 32.0;

/// The most values that all tables together may hold, which limits their memory to 400 MB.
const MAX_TABLE_VALUES: usize = 50_000_000;

/// The calibration result of one interval between quoted maturities.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// The earlier maturity, or 0.
    pub start: f64,
    /// The later maturity.
    pub end: f64,
    /// The number of fixed-point iterations that the calibration took.
    pub iterations: usize,
    /// The mean absolute drift that remains over the interval, as a fraction of the forward.
    pub residual: f64,
}

/// One step of a path, which uses one random number.
pub(super) struct PathStep {
    /// If an interval begins here: the starting point of the Brownian motion, as a function of the path's normal score.
    pub starts: Option<UniformTable>,
    pub total_vol: f64,
    pub step_end: StepEnd,
}

/// How the price is found at the end of a step.
pub(super) enum StepEnd {
    /// An observation inside an interval: the price as a function of the Brownian motion.
    Inside(UniformTable),
    /// A time at which the price is a quantile of a marginal: a quoted maturity, or a time in an interval where the
    /// price divided by its forward is constant.
    Quantile {
        /// The normal score as a function of the Brownian motion; `None` in an interval where the price divided by its
        /// forward is constant.
        scores: Option<UniformTable>,
        /// If the time is an observation time: the marginal, and the factor by which its quantile is multiplied to give
        /// the price.
        observed: Option<(Marginal, f64)>,
    },
}

/// Builds the steps for the observation `times`, which must be positive, increasing and no later than the surface's
/// last maturity. Also returns the calibration result of each interval.
pub(super) fn schedule(
    normal: &NormalTables,
    surface: &Surface,
    mut times: &[f64],
) -> Detailed<(Vec<PathStep>, Vec<Calibration>)> {
    let (mut steps, mut calibrations, mut values) = (Vec::new(), Vec::new(), 0);
    let (mut early, timeline) = (Distribution::point_mass(), surface.timeline());
    for (index, span) in timeline.spans.iter().enumerate() {
        if times.is_empty() {
            break;
        }
        let (start, end, late) = (span.start, span.end, span.late.normalised());
        // If the surface is extrapolated past its last quoted maturity, the last interval ends with a distribution that
        // lies beyond every allowed time. So all observation times in that interval are interior points.
        let (marginal, is_quoted) = (surface.marginal_detailed(end)?, index < surface.maturities().len());
        let outcome = calibrate(normal, &early, &late);
        if !outcome.converged {
            return Err(no_martingale(surface, start, end, outcome.residual));
        }
        calibrations.push(Calibration {
            start,
            end,
            iterations: outcome.iterations,
            residual: outcome.residual,
        });
        let inside;
        (inside, times) = times.split_at(times.partition_point(|&time| time < end || !is_quoted));
        let is_observed = times.first() == Some(&end);
        let last = (!times.is_empty()).then(|| is_observed.then(|| (marginal.clone(), 1.0)));
        times = &times[usize::from(is_observed)..];

        let Some(brownian) = outcome.brownian else {
            let constant_step = |observed| PathStep {
                starts: None,
                total_vol: 0.0,
                step_end: StepEnd::Quantile { scores: None, observed },
            };
            steps.extend(inside.iter().map(|&time| {
                constant_step(Some((marginal.clone(), surface.forward(time) / marginal.forward())))
            }));
            steps.extend(last.map(constant_step));
            early = late;
            continue;
        };
        let grid = brownian.grid(TABLE_STEP);
        values += grid.count * (inside.len() + 1);
        if values > MAX_TABLE_VALUES {
            return Err(Cause::Limit.at(end).fault(format!(
                "the paths' tables need more than {MAX_TABLE_VALUES} values; ask for fewer times"
            )));
        }
        // If no variance accrues between this time and the interval's end (a time weight of 0), the fraction would be
        // 1. Keep it just below 1, so that the last step has a positive variance.
        let fraction = |time: f64| span.variance_fraction(&timeline.clock, time).0.min(1.0_f64.next_down());
        let fractions = inside.iter().map(|&time| (fraction(time), surface.forward(time)));
        steps.extend(interval_steps(normal, brownian, grid, &late, fractions, last));
        early = late;
    }
    Ok((steps, calibrations))
}

/// The error for an interval whose calibration did not converge.
fn no_martingale(surface: &Surface, start: f64, end: f64, residual: f64) -> Fault {
    let dates = surface.dates();
    let between = if dates.labels.is_empty() {
        format!("maturities {start:?} and {end:?}")
    } else {
        format!("{} and {}", dates.name(start), dates.name(end))
    };
    let message = format!(
        "{between}: no Bass martingale was found between the marginals, which have a zero calendar spread or point masses; a drift of {:.1e} of the forward was left",
        residual
    );
    Cause::Numerical.fault(message).at_maturity(end)
}

/// The steps of one interval: one step to each observation inside it, and then one step to the interval's end if paths
/// go that far. Each observation is given as (fraction of the interval's variance accrued, forward).
fn interval_steps(
    normal: &NormalTables,
    brownian: BrownianStart,
    grid: BrownianGrid,
    late: &Distribution,
    fractions: impl Iterator<Item = (f64, f64)>,
    last: Option<Option<(Marginal, f64)>>,
) -> Vec<PathStep> {
    let levels = brownian.end_levels(normal, grid, |_| ());
    let mut prices = Vec::new();
    let mut starts = Some(UniformTable::new(
        -SCORE_RANGE,
        2.0 * SCORE_RANGE / brownian.starts.len() as f64,
        brownian.starts,
    ));
    let (mut steps, mut reached) = (Vec::new(), 0.0);
    let mut step = |fraction: f64, step_end: StepEnd| {
        steps.push(PathStep { starts: starts.take(), total_vol: (fraction - reached).sqrt(), step_end });
        reached = fraction;
    };
    for (fraction, forward) in fractions {
        if prices.is_empty() {
            prices = late.cell_means(levels.iter().copied());
        }
        let values = expected(normal, &prices, (1.0 - fraction).sqrt()).map(|price| price * forward);
        step(fraction, StepEnd::Inside(UniformTable::new(grid.first - 0.5 * TABLE_STEP, TABLE_STEP, values)));
    }
    if let Some(observed) = last {
        let values = levels.iter().map(|&level| normal.quantile(level.cdf, level.sf));
        step(
            1.0,
            StepEnd::Quantile { scores: Some(UniformTable::new(grid.first, TABLE_STEP, values)), observed },
        );
    }
    steps
}

/// For each grid cell, the expected price after a normal move with standard deviation `total_vol` from the middle of
/// that cell. `prices` holds the price in each cell.
fn expected(normal: &NormalTables, prices: &[f64], total_vol: f64) -> impl Iterator<Item = f64> {
    let half_width = (MAX_SCORE * total_vol / TABLE_STEP) as usize + 1;
    let edge = |cell: usize| normal.level((cell as f64 - half_width as f64 - 0.5) * TABLE_STEP / total_vol);
    let weights: Vec<f64> = (0..=2 * half_width).map(|cell| edge(cell).to(edge(cell + 1))).collect();
    let padded: Vec<f64> = (0..prices.len() + 2 * half_width)
        .map(|cell| prices[cell.saturating_sub(half_width).min(prices.len() - 1)])
        .collect();
    (0..prices.len()).map(move |cell| dot(&weights, &padded[cell..][..weights.len()]))
}
