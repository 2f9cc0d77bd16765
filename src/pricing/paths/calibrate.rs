//! Calibrates the Bass model on one interval between maturities, by Conze and Henry-Labordère's fixed-point iteration.
//!
//! The earlier marginal is cut into cells of probability, and each cell has a starting point (start) for the Brownian
//! motion W. The price at the interval's end is the later marginal's quantile at G(W), where G is the cdf of W at that
//! time. The starts are right when the expected price from each is the mean of its cell:
//!
//! ```text
//! E Q(G(startᵢ + Z)) = meanᵢ,   G(w) = Σ massⱼ N(w − startⱼ),   drift = Σ massᵢ |E Q(G(startᵢ + Z)) − meanᵢ|
//! ```
//!
//! Q is the later quantile and Z a standard normal. The paper has no counterpart.
//!
//! The plain iteration inverts that expectation, and needs about (variance / increase in variance) iterations:
//! thousands, between a morning and an afternoon expiry. The errors that converge slowly are the smooth ones, and they
//! obey a local relation. Call ∫₀ᵘ (1 − quantile) the shortfall at u: the model's gap between the shortfalls of the two
//! marginals falls with the square of the spacing of the starts. Each iteration therefore also rescales every spacing
//! by √(model's gap / true gap).
//!
//! A bad choice of a constant here would show in `tests/api/paths.rs`, as a drift or as a fit that does not converge.

use super::brownian::{BrownianStart, SCORE_RANGE};
use super::normal::NormalTables;
use crate::distribution::piecewise::{Distribution, Level};

/// The fit has converged when the mean absolute drift is under this fraction of the later at-the-money option price.
/// Chosen.
const TOLERANCE: f64 = 2e-5;

/// The fit fails after this many iterations. Chosen.
const MAX_ITERATIONS: usize = 300;

/// The number of cells lies between these. Both chosen.
const CELLS: (usize, usize) = (300, 9600);

/// Cells are added until the root mean square spacing of the starts is this small. A path restarts from its cell's
/// start wherever in the cell it was, which adds a sixth of the square of this to the variance of a step. Chosen, for
/// 0.24%.
const TARGET_SPACING: f64 = 0.12;

/// Paths from starts this far apart never meet, as is needed where the marginals' price curves touch. Chosen: the
/// Brownian motion gets halfway with a probability of 1e-12.
const MAX_SPACING: f64 = 14.0;

/// The grid step while fitting. Chosen; the test below measures the drift on a finer grid.
const FIT_STEP: f64 = 0.25;

/// Cells are added only once the drift is within this many tolerances, when the spacing can be trusted. Chosen.
const REFINING_DRIFT: f64 = 100.0;

/// Their number then grows by at least this factor,
const MIN_REFINEMENT: f64 = 1.5;

/// and by this one on top, so that it seldom has to grow again. Both chosen.
const SPARE_CELLS: f64 = 1.1;

/// The step size (the fraction of an update that is applied) grows by this factor after an iteration that lowered the
/// drift,
const STEP_GROWTH: f64 = 1.05;

/// and shrinks by this after any other,
const STEP_SHRINK: f64 = 0.6;

/// down to this. All three are chosen.
const MIN_STEP_SIZE: f64 = 0.1;

/// Each spacing is capped at this when deciding whether to add cells. Chosen.
const SPACING_CAP: f64 = 2.0;

/// The plain iteration moves a start by at most this many standard deviations. Chosen.
const MAX_MOVE: f64 = 1.0;

/// The ratio of the gaps is clamped to within this factor of 1, so an iteration at most doubles or halves a spacing.
/// Chosen.
const MAX_GAP_RATIO: f64 = 4.0;

/// The result of calibrating one interval.
pub(super) struct IntervalFit {
    /// `None` if the marginals are equal and the price divided by its forward is constant.
    pub brownian: Option<BrownianStart>,
    pub iterations: usize,
    /// The mean absolute drift over the interval, as a fraction of the forward.
    pub residual: f64,
    pub converged: bool,
}

/// What the calibration must match: the earlier marginal's mean in each cell, and the gaps between the marginals.
struct CalibrationTarget {
    means: Vec<f64>,
    /// At each inner edge: the later marginal's shortfall, and its excess over the earlier one's.
    gaps: Vec<(f64, f64)>,
}

pub(super) fn calibrate(normal: &NormalTables, early: &Distribution, late: &Distribution) -> IntervalFit {
    let (before, after) = (early.price(1.0), late.price(1.0));
    let tolerance = TOLERANCE * after;
    if before == 0.0 && after > 0.0 {
        return IntervalFit {
            brownian: Some(BrownianStart::new(normal, 1, 0.0)),
            iterations: 0,
            residual: 0.0,
            converged: true,
        };
    }
    // The slope that is exact for two normal distributions.
    let slope = before / (after * after - before * before).max(0.0).sqrt();
    let mut brownian = BrownianStart::new(normal, CELLS.0, slope.min(CELLS.0 as f64 / SCORE_RANGE));
    let mut target_cells = CalibrationTarget::new(early, late, &brownian);
    let drift_if_constant = drift(&brownian, &target_cells, &means_of(late, &brownian));
    if drift_if_constant <= tolerance {
        return IntervalFit { brownian: None, iterations: 0, residual: drift_if_constant, converged: true };
    }
    let (mut residual, mut step_size) = (f64::INFINITY, 1.0_f64);
    for iterations in 0..MAX_ITERATIONS {
        let expected = expectations(normal, late, &brownian, FIT_STEP);
        let before = std::mem::replace(&mut residual, drift(&brownian, &target_cells, &expected));
        let cells = brownian.starts.len();
        let coarseness = if cells < CELLS.1 { spacing(&brownian) / TARGET_SPACING } else { 0.0 };
        if coarseness > 1.0 && residual <= REFINING_DRIFT * tolerance {
            brownian = brownian.refined(
                normal,
                CELLS.1.min((cells as f64 * coarseness.max(MIN_REFINEMENT) * SPARE_CELLS) as usize),
            );
            target_cells = CalibrationTarget::new(early, late, &brownian);
        } else if residual <= tolerance {
            return IntervalFit { brownian: Some(brownian), iterations, residual, converged: true };
        } else {
            // Full steps can overshoot for ever where the marginals come close.
            step_size = if residual < before {
                (STEP_GROWTH * step_size).min(1.0)
            } else {
                (STEP_SHRINK * step_size).max(MIN_STEP_SIZE)
            };
            let targets = next_starts(&brownian, &target_cells, &expected);
            brownian
                .starts
                .iter_mut()
                .zip(targets)
                .for_each(|(start, target)| *start += step_size * (target - *start));
        }
    }
    IntervalFit { brownian: None, iterations: MAX_ITERATIONS, residual, converged: false }
}

impl CalibrationTarget {
    fn new(early: &Distribution, late: &Distribution, brownian: &BrownianStart) -> CalibrationTarget {
        let gap = |&edge| (late.shortfall(edge).1, late.shortfall(edge).1 - early.shortfall(edge).1);
        CalibrationTarget {
            means: means_of(early, brownian),
            gaps: brownian.edges[1..brownian.starts.len()].iter().map(gap).collect(),
        }
    }
}

fn means_of(distribution: &Distribution, brownian: &BrownianStart) -> Vec<f64> {
    distribution.cell_means(brownian.edges[1..brownian.starts.len()].iter().copied())
}

fn drift(brownian: &BrownianStart, target_cells: &CalibrationTarget, expected: &[f64]) -> f64 {
    expected
        .iter()
        .zip(&target_cells.means)
        .zip(&brownian.masses)
        .map(|((expected, mean), mass)| mass * (expected - mean).abs())
        .sum()
}

/// The root mean square spacing of the starts, each capped at `SPACING_CAP`.
fn spacing(brownian: &BrownianStart) -> f64 {
    let squares = brownian
        .starts
        .windows(2)
        .zip(&brownian.masses)
        .map(|(pair, mass)| mass * (pair[1] - pair[0]).min(SPACING_CAP).powi(2));
    squares.sum::<f64>().sqrt()
}

/// The expected price at the interval's end from each start.
fn expectations(normal: &NormalTables, late: &Distribution, brownian: &BrownianStart, step: f64) -> Vec<f64> {
    let (grid, mut probabilities) = (brownian.grid(step), Vec::new());
    let levels = brownian.end_levels(normal, grid, |probability| probabilities.push(probability));
    // The price before the first point, and after each.
    let prices = deconvolved(late.cell_means(levels.iter().copied()), &levels);
    let (mut probabilities, mut below) = (probabilities.into_iter(), 0);
    let expectation = |&start: &f64| {
        below += (below..grid.count).take_while(|&index| grid.point(index) <= start).count();
        let crossings = grid
            .around(start)
            .zip(probabilities.by_ref())
            .map(|(index, probability)| probability * (prices[index + 1] - prices[index]));
        prices[below] - crossings.sum::<f64>()
    };
    brownian.starts.iter().map(expectation).collect()
}

/// Averaging over cells blurs the price, as a diffusion of variance step²/6 would. That is 1% of the Brownian motion's
/// variance, so this runs the diffusion backwards, in a form that preserves the mean.
fn deconvolved(mut means: Vec<f64>, levels: &[Level]) -> Vec<f64> {
    let edge =
        |cell: usize| cell.checked_sub(1).map_or(Level::BOTTOM, |i| *levels.get(i).unwrap_or(&Level::TOP));
    let mut before = means[0];
    for cell in 1..means.len() {
        let (lower, upper) = (edge(cell - 1).to(edge(cell)), edge(cell).to(edge(cell + 1)));
        let rise = means[cell] - std::mem::replace(&mut before, means[cell]);
        if lower > 0.0 && upper > 0.0 {
            // The harmonic mean of the masses keeps each move under a sixth of the rise.
            let flow = rise / (6.0 * (lower + upper));
            means[cell - 1] -= flow * upper;
            means[cell] += flow * lower;
        }
    }
    means
}

/// The starts after one full iteration.
fn next_starts(brownian: &BrownianStart, target_cells: &CalibrationTarget, expected: &[f64]) -> Vec<f64> {
    respaced(
        &fixed_point_starts(brownian, target_cells, expected),
        &shortfalls(brownian, expected),
        target_cells,
    )
}

/// The plain iteration: the starts from which the present expectation is each cell's mean.
fn fixed_point_starts(
    brownian: &BrownianStart,
    target_cells: &CalibrationTarget,
    expected: &[f64],
) -> Vec<f64> {
    let (starts, cells) = (&brownian.starts, brownian.starts.len());
    let mut next = 1;
    let invert = |cell: usize| {
        let mean = target_cells.means[cell];
        next += (next..cells - 1).take_while(|&other| expected[other] < mean).count();
        let fraction = (mean - expected[next - 1]) / (expected[next] - expected[next - 1]);
        let start = if fraction.is_finite() {
            starts[next - 1] + fraction * (starts[next] - starts[next - 1])
        } else {
            starts[cell]
        };
        start.clamp(starts[cell] - MAX_MOVE, starts[cell] + MAX_MOVE)
    };
    (0..cells).map(invert).collect()
}

/// The model's shortfall at each inner edge, summed from the nearer end.
fn shortfalls(brownian: &BrownianStart, expected: &[f64]) -> Vec<f64> {
    let cells = brownian.starts.len();
    let part = |cell: usize| brownian.masses[cell] * (1.0 - expected[cell]);
    let mut shortfalls = vec![0.0; cells - 1];
    (0..cells / 2).fold(0.0, |sum, cell| {
        shortfalls[cell] = sum + part(cell);
        shortfalls[cell]
    });
    (cells / 2 + 1..cells).rfold(0.0, |sum, cell| {
        shortfalls[cell - 1] = sum - part(cell);
        shortfalls[cell - 1]
    });
    shortfalls
}

/// Scales each spacing by √(model's gap / true gap), and puts the middle start at 0.
fn respaced(fixed_point_starts: &[f64], shortfalls: &[f64], target_cells: &CalibrationTarget) -> Vec<f64> {
    let cells = fixed_point_starts.len();
    let mut moved = vec![0.0; cells];
    for edge in 0..cells - 1 {
        let ((later, gap), spacing) =
            (target_cells.gaps[edge], (fixed_point_starts[edge + 1] - fixed_point_starts[edge]).max(0.0));
        let ratio = if gap > 0.0 {
            ((later - shortfalls[edge]) / gap).clamp(1.0 / MAX_GAP_RATIO, MAX_GAP_RATIO)
        } else {
            MAX_GAP_RATIO
        };
        moved[edge + 1] = moved[edge] + (spacing * ratio.sqrt()).min(MAX_SPACING);
    }
    let middle = moved[cells / 2];
    moved.iter().map(|start| start - middle).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    #[test]
    fn the_drift_stays_small_on_a_much_finer_grid() {
        let (mut builder, normal) = (Builder::new(), NormalTables::new());
        builder.set_rates(1.0, 0.0, 0.0).unwrap();
        let maturities = [0.1, 0.5, 0.6, 0.601];
        for maturity in maturities {
            builder.add_vols(maturity, &[0.7, 0.85, 1.0, 1.1, 1.2], &[0.33, 0.26, 0.2, 0.17, 0.16]).unwrap();
        }
        let surface = builder.build().unwrap();
        for pair in maturities.map(|maturity| surface.marginal(maturity).unwrap()).windows(2) {
            let (early, late) = (pair[0].distribution(), pair[1].distribution());
            let brownian = calibrate(&normal, early, late).brownian.unwrap();
            let expected = expectations(&normal, late, &brownian, FIT_STEP / 16.0);
            let drift = drift(&brownian, &CalibrationTarget::new(early, late, &brownian), &expected)
                / late.price(1.0);

            assert!(drift < 5.0 * TOLERANCE, "{drift}");
        }
    }
}
