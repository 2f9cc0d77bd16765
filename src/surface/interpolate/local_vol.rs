//! Dupire's local variance between two maturities, from smoothed distributions.
//!
//! Prices are normalised to a forward of 1, and x is the strike. Define the shortfall G(u) = ∫₀ᵘ (1 − quantile) at the
//! cumulative probability u. The time derivative of the call price C at a fixed strike equals the time derivative of G
//! at u = cdf(x). So Dupire's σ² = 2 ∂C/∂t / (x² · density) becomes
//!
//! σ² = 2 (∂G/∂t) · λ / (x · n(z)), with z = N⁻¹(u) the normal score, n the normal density and λ = d ln x / dz.
//!
//! Each distribution is cut into cells of probability, and averaging the price over each cell removes the jumps of the
//! density. Between the two distributions, the log of each cell's mean is interpolated linearly in the at-the-money
//! total vol (σ√T). That matches the geometric means by which `bisection` interpolates the marginals. The interpolation
//! weight runs from 0 at the earlier distribution to 1 at the later.
//!
//! The constants in this file are heuristics. `tests/api/time.rs` compares the result with Black-Scholes and with
//! Dupire's formula.

use std::array::from_fn;

use crate::distribution::piecewise::total_vol::{total_vol, total_vol_of, weight};
use crate::distribution::piecewise::{Distribution, Level};
use crate::numerics::black::normal_pdf;

/// Every local vol is clamped to these bounds, including where the surface has zero density, a point mass or no
/// variance.
pub(super) const BOUNDS: (f64, f64) = (1e-4, 20.0);

/// The cells' edges are this far apart in the normal score, out to ±5. A typical constant-density interval of a
/// marginal is about half as wide as a cell.
const STEP: f64 = 0.2;
const EDGES: usize = 51;

/// The table of local variances has this many rows, one for each of a set of evenly spaced total vols.
const ROWS: usize = 13;

/// The lower limit on the log of a cell's mean. It is needed when a cell lies within a point mass at zero.
const MIN_LOG_MEAN: f64 = -30.0;

/// A total vol of zero is replaced by this value, to avoid division by zero.
const MIN_TOTAL_VOL: f64 = 1e-100;

/// The derivative of the at-the-money total vol with respect to the interpolation weight is clamped to these multiples
/// of the difference between the two total vols.
const SLOPE_RATIO_BOUNDS: (f64, f64) = (0.8, 1.25);

/// The first row is computed at this weight instead of 0, because at time 0 the local variance exists only as a limit.
const FIRST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy)]
struct LocalVolRow {
    /// The log-moneyness of each edge, divided by the row's total vol.
    scaled_log_strikes: [f64; EDGES],
    /// The local variance at each edge, with time measured as the fraction of the interval's variance that has accrued.
    variances: [f64; EDGES],
}

pub(super) struct LocalVariance {
    total_vols: [f64; 2],
    rows: Box<[LocalVolRow; ROWS]>,
}

/// The cells' probabilities, their mean normal scores, and the log of the mean price in each cell for both
/// distributions.
struct ProbabilityCells {
    masses: [f64; EDGES + 1],
    centres: [f64; EDGES + 1],
    logs: [[f64; EDGES + 1]; 2],
}

/// The interpolated distribution at some weight, at the edge between two cells.
#[derive(Clone, Copy)]
struct CellEdge {
    log: f64,
    density: f64,
    /// The shortfall G, and its derivative with respect to the interpolation weight.
    shortfall: f64,
    shortfall_slope: f64,
}

fn score(edge: usize) -> f64 {
    STEP * (edge as f64 - (EDGES / 2) as f64)
}

impl ProbabilityCells {
    fn edges(&self, weight: f64) -> [CellEdge; EDGES] {
        let ProbabilityCells { masses, centres, logs: [early, late] } = self;
        let logs: [f64; EDGES + 1] = from_fn(|cell| early[cell] + weight * (late[cell] - early[cell]));
        let values: [f64; EDGES + 1] = from_fn(|cell| masses[cell] * libm::exp(logs[cell]));
        let total: f64 = values.iter().sum();
        let (logs, values) = (logs.map(|log| log - libm::log(total)), values.map(|value| value / total));
        let drift: f64 = (0..=EDGES).map(|cell| values[cell] * (late[cell] - early[cell])).sum();
        from_fn(|edge| {
            // For accuracy, each sum runs over the cells on the side of the edge that has less probability.
            let (side, sign) = if edge < EDGES / 2 { (0..=edge, -1.0) } else { (edge + 1..=EDGES, 1.0) };
            let slope = (logs[edge + 1] - logs[edge]) / (centres[edge + 1] - centres[edge]);
            let log = logs[edge] + slope * (score(edge) - centres[edge]);
            CellEdge {
                log,
                density: normal_pdf(score(edge)) / (libm::exp(log) * slope.max(f64::EPSILON)),
                shortfall: sign * side.clone().map(|cell| values[cell] - masses[cell]).sum::<f64>(),
                shortfall_slope: sign
                    * side.map(|cell| values[cell] * (late[cell] - early[cell] - drift)).sum::<f64>(),
            }
        })
    }
}

impl LocalVolRow {
    /// Computes one row from the cell edges at its weight. The weight is taken to change in time at the rate that makes
    /// the at-the-money variance linear in the fraction of variance accrued.
    fn new(edges: &[CellEdge; EDGES], [early, late]: [f64; 2]) -> LocalVolRow {
        let next = edges.partition_point(|edge| edge.log < 0.0).clamp(1, EDGES - 1);
        let (lower, upper) = (edges[next - 1], edges[next]);
        let edge_fraction = (-lower.log / (upper.log - lower.log).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // The at-the-money option price is the maximum of G, reached where dG/du = 1 − x is 0.
        let mass = Level::of_score(score(next - 1)).to(Level::of_score(score(next)));
        let price = lower.shortfall + 0.5 * edge_fraction * mass * -libm::expm1(lower.log);
        let total_vol = total_vol_of(price.max(0.0)).max(MIN_TOTAL_VOL);
        // `slope_ratio` is the derivative of the total vol with respect to the weight, divided by its value under
        // linear interpolation. A skew moves it a few percent from 1. The derivative of G is bell-shaped like n(z), so
        // linear interpolation between two edges underestimates it; the factor with STEP² corrects for that.
        let shortfall_slope = (lower.shortfall_slope
            + edge_fraction * (upper.shortfall_slope - lower.shortfall_slope))
            * (1.0 + 0.5 * STEP * STEP * edge_fraction * (1.0 - edge_fraction));
        let slope_ratio = shortfall_slope / (normal_pdf(0.5 * total_vol) * (late - early));
        let weight_rate = (early + late)
            / (2.0
                * total_vol
                * if slope_ratio.is_nan() {
                    1.0
                } else {
                    slope_ratio.clamp(SLOPE_RATIO_BOUNDS.0, SLOPE_RATIO_BOUNDS.1)
                });
        let variance = |edge: CellEdge| {
            2.0 * edge.shortfall_slope * weight_rate / (libm::exp(2.0 * edge.log) * edge.density)
        };
        LocalVolRow {
            scaled_log_strikes: edges.map(|edge| edge.log / total_vol),
            variances: edges.map(|edge| variance(edge).max(0.0)),
        }
    }
}

impl LocalVariance {
    pub fn new(distributions: &[Distribution; 2]) -> LocalVariance {
        // Cell c lies between the bounds c and c + 1.
        let bounds: [f64; EDGES + 2] = from_fn(|i| {
            if i == 0 {
                f64::NEG_INFINITY
            } else if i > EDGES {
                f64::INFINITY
            } else {
                score(i - 1)
            }
        });
        let masses: [f64; EDGES + 1] =
            from_fn(|cell| Level::of_score(bounds[cell]).to(Level::of_score(bounds[cell + 1])));
        let centres: [f64; EDGES + 1] =
            from_fn(|cell| (normal_pdf(bounds[cell]) - normal_pdf(bounds[cell + 1])) / masses[cell]);
        let [early, late] = distributions.each_ref().map(|distribution| {
            let means = distribution.cell_means((0..EDGES).map(score).map(Level::of_score));
            from_fn::<f64, { EDGES + 1 }, _>(|cell| libm::log(means[cell]).max(MIN_LOG_MEAN))
        });
        let total_vols =
            distributions.each_ref().map(|distribution| total_vol(distribution).max(MIN_TOTAL_VOL));
        let cells = ProbabilityCells { masses, centres, logs: [early, late] };
        let row = |row: usize| {
            LocalVolRow::new(&cells.edges((row as f64 / (ROWS - 1) as f64).max(FIRST_WEIGHT)), total_vols)
        };
        LocalVariance { total_vols, rows: Box::new(from_fn(row)) }
    }

    /// The local variance as a function of the moneyness, with time measured as the fraction of the interval's
    /// variance. Beyond the outermost edges it is constant.
    pub fn at(&self, fraction: f64) -> impl Fn(f64) -> f64 {
        let ([early, late], rows) = (self.total_vols, &*self.rows);
        let weight = weight(early, late, fraction);
        let (position, inverse_vol) = (weight * (ROWS - 1) as f64, 1.0 / (early + weight * (late - early)));
        let row = (position as usize).min(ROWS - 2);
        let (lower, upper, row_fraction) = (&rows[row], &rows[row + 1], position - row as f64);
        let mix = move |one: f64, other: f64| one + row_fraction * (other - one);
        move |x: f64| {
            let (position, mut edge) = ((if x < 0.0 { 0.0 } else { x }).ln() * inverse_vol, 0);
            let at = |edge: usize| mix(lower.scaled_log_strikes[edge], upper.scaled_log_strikes[edge]);
            for stride in [32, 16, 8, 4, 2, 1] {
                let next = (edge + stride).min(EDGES - 2);
                edge = if at(next) <= position { next } else { edge };
            }
            let edge_fraction =
                ((position - at(edge)) / (at(edge + 1) - at(edge)).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let [from, to] = [edge, edge + 1].map(|edge| mix(lower.variances[edge], upper.variances[edge]));
            from + edge_fraction * (to - from)
        }
    }
}
