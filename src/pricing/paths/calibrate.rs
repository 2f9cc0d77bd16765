//! Conze and Henry-Labordère's fixed point for the starts of one interval.
//!
//! The price at the interval's end is the later marginal's quantile at the level of the motion. The starts are right
//! when its expectation from each is the mean of that cell of the earlier marginal:
//!
//! ```text
//! E Q(G(startᵢ + Z)) = meanᵢ,   G(w) = Σ massⱼ N(w − startⱼ),   drift = Σ massᵢ |E Q(G(startᵢ + Z)) − meanᵢ|
//! ```
//!
//! Q is the later quantile and Z a standard normal. The paper has no counterpart.
//!
//! The plain iteration inverts that expectation, and needs about as many rounds as the variance is times its
//! increase: thousands, between a morning and an afternoon. What it misses are the slow, smooth errors, and those
//! have a local law: the room that the model leaves between the marginals falls with the square of the spacing of
//! the starts. Each round therefore also rescales every spacing by the root of that room over the true one.
//!
//! A bad choice of a constant here would show in `tests/api/paths.rs`, as a drift or as a fit that does not converge.

use super::driver::{Driver, SCORES};
use super::normal::NormalTables;
use crate::distribution::piecewise::{Distribution, Level};

/// The fit has converged when the mean size of the drift is under this share of the later price at the money.
/// Chosen.
const TOLERANCE: f64 = 2e-5;

/// The fit is refused after this many rounds. Chosen.
const MAX_ITERATIONS: usize = 300;

/// The number of cells lies between these. Both chosen.
const CELLS: (usize, usize) = (300, 9600);

/// Cells are halved until the starts lie this near, in root mean square. A path forgets where in its cell it was,
/// which adds a sixth of the square of this to the variance of a step. Chosen, for 0.24%.
const SPACING: f64 = 0.12;

/// Starts this far apart never meet, as where the marginals touch. Chosen: a motion gets halfway with a chance of
/// 1e-12.
const WIDEST_SPACING: f64 = 14.0;

/// The axis's step while fitting. Chosen; the test below measures the drift on a finer axis.
const FIT_STEP: f64 = 0.25;

/// Cells are added only once the drift is within this many tolerances, when the spacing can be trusted. Chosen.
const REFINING_DRIFT: f64 = 100.0;

/// Their number then grows by at least this factor,
const LEAST_REFINEMENT: f64 = 1.5;

/// and by this one on top, so that it seldom has to grow again. Both chosen.
const SPARE_CELLS: f64 = 1.1;

/// The share of a move that is taken grows by this factor after a round that lowered the drift,
const QUICKENING: f64 = 1.05;

/// and shrinks by this after any other,
const SLOWING: f64 = 0.6;

/// down to this. All three are chosen.
const SLOWEST_PACE: f64 = 0.1;

/// A spacing counts as at most this when the cells are judged. Chosen.
const FAR_APART: f64 = 2.0;

/// The plain iteration moves a start by at most this many deviations. Chosen.
const LONGEST_MOVE: f64 = 1.0;

/// The ratio of the rooms counts as within this factor of 1, so a round at most doubles or halves a spacing.
/// Chosen.
const MOST_RESCALING: f64 = 4.0;

/// How the fit of an interval went.
pub(super) struct IntervalFit {
    /// `None` if the marginals are equal and the price stands still.
    pub driver: Option<Driver>,
    pub iterations: usize,
    /// The mean size of the drift over the interval, over the forward.
    pub residual: f64,
    pub converged: bool,
}

/// The earlier marginal on the cells of a driver.
struct Goal {
    means: Vec<f64>,
    /// At each inner edge: the later marginal's shortfall, and its excess over the earlier one's.
    rooms: Vec<(f64, f64)>,
}

pub(super) fn calibrate(normal: &NormalTables, early: &Distribution, late: &Distribution) -> IntervalFit {
    let (before, after) = (early.price(1.0), late.price(1.0));
    let tolerance = TOLERANCE * after;
    if before == 0.0 && after > 0.0 {
        return IntervalFit {
            driver: Some(Driver::new(normal, 1, 0.0)),
            iterations: 0,
            residual: 0.0,
            converged: true,
        };
    }
    // The slope that is exact for two normal laws.
    let slope = before / (after * after - before * before).max(0.0).sqrt();
    let mut driver = Driver::new(normal, CELLS.0, slope.min(CELLS.0 as f64 / SCORES));
    let mut goal = Goal::new(early, late, &driver);
    let standing = drift(&driver, &goal, &means_of(late, &driver));
    if standing <= tolerance {
        return IntervalFit { driver: None, iterations: 0, residual: standing, converged: true };
    }
    let (mut residual, mut pace) = (f64::INFINITY, 1.0_f64);
    for iterations in 0..MAX_ITERATIONS {
        let expected = expectations(normal, late, &driver, FIT_STEP);
        let before = std::mem::replace(&mut residual, drift(&driver, &goal, &expected));
        let cells = driver.starts.len();
        let coarseness = if cells < CELLS.1 { spacing(&driver) / SPACING } else { 0.0 };
        if coarseness > 1.0 && residual <= REFINING_DRIFT * tolerance {
            driver = driver.refined(
                normal,
                CELLS.1.min((cells as f64 * coarseness.max(LEAST_REFINEMENT) * SPARE_CELLS) as usize),
            );
            goal = Goal::new(early, late, &driver);
        } else if residual <= tolerance {
            return IntervalFit { driver: Some(driver), iterations, residual, converged: true };
        } else {
            // Full moves can overshoot for ever where the marginals come close.
            pace = if residual < before {
                (QUICKENING * pace).min(1.0)
            } else {
                (SLOWING * pace).max(SLOWEST_PACE)
            };
            let targets = improved(&driver, &goal, &expected);
            driver
                .starts
                .iter_mut()
                .zip(targets)
                .for_each(|(start, target)| *start += pace * (target - *start));
        }
    }
    IntervalFit { driver: None, iterations: MAX_ITERATIONS, residual, converged: false }
}

impl Goal {
    fn new(early: &Distribution, late: &Distribution, driver: &Driver) -> Goal {
        let room = |&edge| (late.shortfall(edge).1, late.shortfall(edge).1 - early.shortfall(edge).1);
        Goal {
            means: means_of(early, driver),
            rooms: driver.edges[1..driver.starts.len()].iter().map(room).collect(),
        }
    }
}

fn means_of(distribution: &Distribution, driver: &Driver) -> Vec<f64> {
    distribution.cell_means(driver.edges[1..driver.starts.len()].iter().copied())
}

fn drift(driver: &Driver, goal: &Goal, expected: &[f64]) -> f64 {
    expected
        .iter()
        .zip(&goal.means)
        .zip(&driver.masses)
        .map(|((expected, mean), mass)| mass * (expected - mean).abs())
        .sum()
}

/// Starts that never meet count only as far apart.
fn spacing(driver: &Driver) -> f64 {
    let squares = driver
        .starts
        .windows(2)
        .zip(&driver.masses)
        .map(|(pair, mass)| mass * (pair[1] - pair[0]).min(FAR_APART).powi(2));
    squares.sum::<f64>().sqrt()
}

/// The expected price at the interval's end from each start.
fn expectations(normal: &NormalTables, late: &Distribution, driver: &Driver, step: f64) -> Vec<f64> {
    let (axis, mut chances) = (driver.axis(step), Vec::new());
    let levels = driver.end_levels(normal, axis, |chance| chances.push(chance));
    // The price before the first point, and after each.
    let prices = sharpened(late.cell_means(levels.iter().copied()), &levels);
    let (mut chances, mut below) = (chances.into_iter(), 0);
    let expectation = |&start: &f64| {
        below += (below..axis.count).take_while(|&index| axis.point(index) <= start).count();
        let crossings = axis
            .around(start)
            .zip(chances.by_ref())
            .map(|(index, chance)| chance * (prices[index + 1] - prices[index]));
        prices[below] - crossings.sum::<f64>()
    };
    driver.starts.iter().map(expectation).collect()
}

/// Taking the means of cells blurs the price, as a diffusion of variance step²/6 would. That is 1% of the motion's
/// own, so this runs the diffusion backwards, in a form that keeps the mean.
fn sharpened(mut means: Vec<f64>, levels: &[Level]) -> Vec<f64> {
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

/// The next starts.
fn improved(driver: &Driver, goal: &Goal, expected: &[f64]) -> Vec<f64> {
    respaced(&inverted(driver, goal, expected), &shortfalls(driver, expected), goal)
}

/// The plain iteration: the starts from which the present expectation is each cell's mean.
fn inverted(driver: &Driver, goal: &Goal, expected: &[f64]) -> Vec<f64> {
    let (starts, cells) = (&driver.starts, driver.starts.len());
    let mut next = 1;
    let invert = |cell: usize| {
        let mean = goal.means[cell];
        next += (next..cells - 1).take_while(|&other| expected[other] < mean).count();
        let share = (mean - expected[next - 1]) / (expected[next] - expected[next - 1]);
        let start = if share.is_finite() {
            starts[next - 1] + share * (starts[next] - starts[next - 1])
        } else {
            starts[cell]
        };
        start.clamp(starts[cell] - LONGEST_MOVE, starts[cell] + LONGEST_MOVE)
    };
    (0..cells).map(invert).collect()
}

/// The model's shortfall at each inner edge, summed from the nearer end.
fn shortfalls(driver: &Driver, expected: &[f64]) -> Vec<f64> {
    let cells = driver.starts.len();
    let part = |cell: usize| driver.masses[cell] * (1.0 - expected[cell]);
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

/// Scales each spacing by the root of the model's room over the true one, and puts the middle start at 0.
fn respaced(inverted: &[f64], shortfalls: &[f64], goal: &Goal) -> Vec<f64> {
    let cells = inverted.len();
    let mut moved = vec![0.0; cells];
    for edge in 0..cells - 1 {
        let ((later, room), spacing) = (goal.rooms[edge], (inverted[edge + 1] - inverted[edge]).max(0.0));
        let ratio = if room > 0.0 {
            ((later - shortfalls[edge]) / room).clamp(1.0 / MOST_RESCALING, MOST_RESCALING)
        } else {
            MOST_RESCALING
        };
        moved[edge + 1] = moved[edge] + (spacing * ratio.sqrt()).min(WIDEST_SPACING);
    }
    let middle = moved[cells / 2];
    moved.iter().map(|start| start - middle).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    #[test]
    fn the_drift_stays_small_on_a_much_finer_axis() {
        let (mut builder, normal) = (Builder::new(), NormalTables::new());
        builder.set_rates(1.0, 0.0, 0.0).unwrap();
        let maturities = [0.1, 0.5, 0.6, 0.601];
        for maturity in maturities {
            builder.add_vols(maturity, &[0.7, 0.85, 1.0, 1.1, 1.2], &[0.33, 0.26, 0.2, 0.17, 0.16]).unwrap();
        }
        let surface = builder.build().unwrap();
        for pair in maturities.map(|maturity| surface.marginal(maturity).unwrap()).windows(2) {
            let (early, late) = (pair[0].distribution(), pair[1].distribution());
            let driver = calibrate(&normal, early, late).driver.unwrap();
            let expected = expectations(&normal, late, &driver, FIT_STEP / 16.0);
            let drift = drift(&driver, &Goal::new(early, late, &driver), &expected) / late.price(1.0);

            assert!(drift < 5.0 * TOLERANCE, "{drift}");
        }
    }
}
