//! The steps that take a path from time 0 through every quoted maturity to the last observation.
//!
//! ```text
//! inside an interval:   price(w) = forward · Σₖ meanₖ P(w + √(1 − t) Z is in cell k)
//! at its end:           score(w) = N⁻¹(G(w))
//! ```
//!
//! meanₖ is the later marginal's mean between the levels G at the ends of cell k of the axis. The paper has no
//! counterpart. These are the maps of Conze and Henry-Labordère's model, as tables.

use super::calibrate::calibrate;
use super::driver::{Axis, Driver, SCORES};
use super::normal::{NormalTables, REACH};
use super::table::EvenTable;
use crate::distribution::marginal::Marginal;
use crate::distribution::piecewise::Distribution;
use crate::error::{Cause, Detailed, Fault};
use crate::numerics::cholesky::dot;
use crate::surface::Surface;

/// The step of the tables that paths read, in deviations of an interval's increment. Chosen; `tests/api/paths.rs`
/// measures the error against geometric Brownian motion.
const TABLE_STEP: f64 = 1.0 / 32.0;

/// The most values that all tables together hold. Chosen: 400 MB.
const MAX_TABLE_VALUES: usize = 50_000_000;

/// The fit of one interval between quoted maturities.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// The earlier maturity, or 0.
    pub start: f64,
    /// The later maturity.
    pub end: f64,
    /// The iterations that the fixed point took.
    pub iterations: usize,
    /// The mean size of the drift that is left over the interval, over the forward.
    pub residual: f64,
}

/// One draw of each path.
pub(super) struct PathStep {
    /// Where each cell of scores restarts the motion, if an interval begins here.
    pub starts: Option<EvenTable>,
    pub total_vol: f64,
    pub arrival: Arrival,
}

pub(super) enum Arrival {
    /// An observation inside an interval: the price for each place of the motion.
    Inside(EvenTable),
    /// A time at which the price is a quantile: a quoted maturity, or one in an interval where the price over the
    /// forward stands still.
    Level {
        /// The normal score for each place of the motion, if it has moved.
        scores: Option<EvenTable>,
        /// The marginal and the factor on its quantile, if the time is observed.
        observed: Option<(Marginal, f64)>,
    },
}

/// The steps for increasing, positive times on the surface, and the report of each interval.
pub(super) fn schedule(
    normal: &NormalTables,
    surface: &Surface,
    mut times: &[f64],
) -> Detailed<(Vec<PathStep>, Vec<Calibration>)> {
    let (mut steps, mut calibrations, mut values) = (Vec::new(), Vec::new(), 0);
    let (mut early, timeline) = (Distribution::certain(), surface.timeline());
    for (number, span) in timeline.spans.iter().enumerate() {
        if times.is_empty() {
            break;
        }
        let (start, end, late) = (span.start, span.end, span.late.normalised());
        // The span up to a horizon ends with a law that lies beyond it, so all its times are inside.
        let (marginal, is_quoted) = (surface.marginal_detailed(end)?, number < surface.maturities().len());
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

        let Some(driver) = outcome.driver else {
            let standing = |observed| PathStep {
                starts: None,
                total_vol: 0.0,
                arrival: Arrival::Level { scores: None, observed },
            };
            steps.extend(
                inside.iter().map(|&time| {
                    standing(Some((marginal.clone(), surface.forward(time) / marginal.forward())))
                }),
            );
            steps.extend(last.map(standing));
            early = late;
            continue;
        };
        let axis = driver.axis(TABLE_STEP);
        values += axis.count * (inside.len() + 1);
        if values > MAX_TABLE_VALUES {
            return Err(Cause::Limit.at(end).fault(format!(
                "the paths' tables need more than {MAX_TABLE_VALUES} values; ask for fewer times"
            )));
        }
        // Where the clock stands still up to the end, a sliver is left for the last step.
        let share = |time: f64| span.share(&timeline.clock, time).0.min(1.0_f64.next_down());
        let shares = inside.iter().map(|&time| (share(time), surface.forward(time)));
        steps.extend(interval(normal, driver, axis, &late, shares, last));
        early = late;
    }
    Ok((steps, calibrations))
}

/// The refusal of an interval whose fit did not converge.
fn no_martingale(surface: &Surface, start: f64, end: f64, residual: f64) -> Fault {
    let dates = surface.dates();
    let between = if dates.labels.is_empty() {
        format!("maturities {start:?} and {end:?}")
    } else {
        format!("{} and {}", dates.name(start), dates.name(end))
    };
    let message = format!(
        "{between}: no Bass martingale was found between the marginals, which touch or have atoms; a drift of {:.1e} of the forward was left",
        residual
    );
    Cause::Numerical.fault(message).at_maturity(end)
}

/// The steps of one interval: to each share of it, with the forward there, and then to its end if paths go on.
fn interval(
    normal: &NormalTables,
    driver: Driver,
    axis: Axis,
    late: &Distribution,
    shares: impl Iterator<Item = (f64, f64)>,
    last: Option<Option<(Marginal, f64)>>,
) -> Vec<PathStep> {
    let levels = driver.end_levels(normal, axis, |_| ());
    let mut prices = Vec::new();
    let mut starts = Some(EvenTable::new(-SCORES, 2.0 * SCORES / driver.starts.len() as f64, driver.starts));
    let (mut steps, mut reached) = (Vec::new(), 0.0);
    let mut step = |share: f64, arrival: Arrival| {
        steps.push(PathStep { starts: starts.take(), total_vol: (share - reached).sqrt(), arrival });
        reached = share;
    };
    for (share, forward) in shares {
        if prices.is_empty() {
            prices = late.cell_means(levels.iter().copied());
        }
        let values = expected(normal, &prices, (1.0 - share).sqrt()).map(|price| price * forward);
        step(share, Arrival::Inside(EvenTable::new(axis.first - 0.5 * TABLE_STEP, TABLE_STEP, values)));
    }
    if let Some(observed) = last {
        let values = levels.iter().map(|&level| normal.quantile(level.cdf, level.sf));
        step(1.0, Arrival::Level { scores: Some(EvenTable::new(axis.first, TABLE_STEP, values)), observed });
    }
    steps
}

/// The expectation, from the middle of each cell, of the cells' prices after a normal move.
fn expected(normal: &NormalTables, prices: &[f64], total_vol: f64) -> impl Iterator<Item = f64> {
    let reach = (REACH * total_vol / TABLE_STEP) as usize + 1;
    let edge = |cell: usize| normal.level((cell as f64 - reach as f64 - 0.5) * TABLE_STEP / total_vol);
    let weights: Vec<f64> = (0..=2 * reach).map(|cell| edge(cell).to(edge(cell + 1))).collect();
    let padded: Vec<f64> = (0..prices.len() + 2 * reach)
        .map(|cell| prices[cell.saturating_sub(reach).min(prices.len() - 1)])
        .collect();
    (0..prices.len()).map(move |cell| dot(&weights, &padded[cell..][..weights.len()]))
}
