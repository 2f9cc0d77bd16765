//! Calibrates the Bass model on one interval between maturities, by Conze and Henry-Labordère's fixed-point iteration.
//!
//! The earlier marginal is cut into cells of probability, and each cell has a starting point (a "start") for the
//! Brownian motion W. The price at the interval's end is the later marginal's quantile at G(W), where G is the cdf of W
//! at that time. The price is a martingale when, for each cell, the expected final price from its start equals the
//! earlier marginal's mean in that cell. The drift measures the error that remains:
//!
//! ```text
//! E Q(G(startᵢ + Z)) = meanᵢ,   G(w) = Σ massⱼ N(w − startⱼ),   drift = Σ massᵢ |E Q(G(startᵢ + Z)) − meanᵢ|
//! ```
//!
//! Q is the later marginal's quantile function, Z a standard normal variable, N the normal cdf and massᵢ the
//! probability of cell i. Prices are normalised to a forward of 1.
//!
//! The basic iteration solves the first equation for each start, with G held fixed. It needs about (variance / increase
//! in variance) iterations, which is thousands between a morning and an afternoon expiry. The errors that decay slowly
//! are those that vary smoothly from cell to cell, and they can be corrected locally. Define the shortfall at the
//! cumulative probability u as ∫₀ᵘ (1 − quantile), and the gap as the later marginal's shortfall minus the earlier
//! marginal's. The gap that the model produces is inversely proportional to the square of the spacing between
//! neighbouring starts. Each iteration therefore also multiplies every spacing by √(model's gap / true gap).
//!
//! The constants in this file are heuristics. A bad value would show in `tests/api/paths.rs`, as a drift or as a
//! calibration that does not converge.

use super::brownian::{BrownianStart, SCORE_RANGE};
use super::normal::NormalTables;
use crate::distribution::piecewise::{Distribution, Level};

/// The calibration has converged when the mean absolute drift is under this fraction of the later maturity's
/// at-the-money option price.
const TOLERANCE: f64 = 2e-5;

/// The calibration fails after this many iterations.
const MAX_ITERATIONS: usize = 300;

/// The initial and the largest number of cells.
const CELLS: (usize, usize) = (300, 9600);

/// Cells are added until the root mean square spacing of the starts is this small. A path restarts from its cell's
/// start wherever in the cell it was, which adds spacing² / 6 to the variance of W over the interval. With this value
/// the added variance is 0.24%.
const TARGET_SPACING: f64 = 0.12;

/// The largest spacing between neighbouring starts. Paths from starts this far apart practically never meet: W covers
/// half the distance with a probability of 1e-12. Such a separation is needed at a strike where the two marginals have
/// the same option price, which a martingale cannot cross.
const MAX_SPACING: f64 = 14.0;

/// The step of the grid of values of W during the calibration. The test below measures the drift on a finer grid.
const FIT_STEP: f64 = 0.25;

/// Cells are added only once the drift is under this multiple of the tolerance. Before that, the spacing of the starts
/// is still unreliable.
const REFINING_DRIFT: f64 = 100.0;

/// When cells are added, their number grows by at least this factor.
const MIN_REFINEMENT: f64 = 1.5;

/// The new number of cells is also multiplied by this safety factor, so that it seldom has to grow again.
const SPARE_CELLS: f64 = 1.1;

/// The step size (the fraction of an update that is applied) grows by this factor after an iteration that lowered the
/// drift.
const STEP_GROWTH: f64 = 1.05;

/// The step size is multiplied by this factor after an iteration that did not lower the drift.
const STEP_SHRINK: f64 = 0.6;

/// The smallest step size.
const MIN_STEP_SIZE: f64 = 0.1;

/// Each spacing is capped at this value when deciding whether to add cells.
const SPACING_CAP: f64 = 2.0;

/// The basic iteration moves a start by at most this many standard deviations.
const MAX_MOVE: f64 = 1.0;

/// The ratio of the model's gap to the true gap is clamped to within this factor of 1, so an iteration at most doubles
/// or halves a spacing.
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
    /// At each edge between two cells: the later marginal's shortfall, and its excess over the earlier marginal's
    /// shortfall.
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
    // The first guess puts the starts at `slope` times the cells' normal scores. It is exact if both marginals are
    // normal.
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
            // Where the two marginals' option prices are close, full steps can overshoot and oscillate without end, so
            // the update is damped.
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
    // The mean price below the first grid point, between each two grid points, and above the last.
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

/// Corrects the cells' mean prices for the blurring that the grid causes. Averaging over grid cells acts like a
/// diffusion of variance step²/6, which is 1% of the Brownian motion's variance. This function runs that diffusion
/// backwards, in a form that preserves the overall mean.
fn deconvolved(mut means: Vec<f64>, levels: &[Level]) -> Vec<f64> {
    let edge =
        |cell: usize| cell.checked_sub(1).map_or(Level::BOTTOM, |i| *levels.get(i).unwrap_or(&Level::TOP));
    let mut before = means[0];
    for cell in 1..means.len() {
        let (lower, upper) = (edge(cell - 1).to(edge(cell)), edge(cell).to(edge(cell + 1)));
        let rise = means[cell] - std::mem::replace(&mut before, means[cell]);
        if lower > 0.0 && upper > 0.0 {
            // Using the harmonic mean of the two cells' probabilities keeps each correction under a sixth of the
            // difference between their means.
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

/// The basic iteration: for each cell, finds the start whose expected final price, under the current G, equals the
/// cell's mean.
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

/// The shortfall of the model's expected prices at each edge between two cells. For accuracy, each is summed from the
/// nearer end of the distribution.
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
