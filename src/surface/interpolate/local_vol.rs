//! Dupire's local variance over a span, from smoothed laws.
//!
//! With G(u) = ∫₀ᵘ (1 − quantile), a price at a fixed strike changes in time as G does at the strike's level. So
//! Dupire's σ² = 2 ∂C/∂t / (x² · density) becomes
//!
//! σ² = 2 (∂G/∂t) · λ / (x · n(z)), with z the normal score and λ = d ln x / dz.
//!
//! Each law is cut into cells, whose means have lost the steps of its density. Between the two laws the log means are
//! linear in the deviation, as the rungs of the marginals are.
//!
//! The constants are chosen. `tests/api/time.rs` compares the result with Black-Scholes and with Dupire's formula.

use std::array::from_fn;

use crate::distribution::piecewise::total_vol::{total_vol, total_vol_of, weight};
use crate::distribution::piecewise::{Distribution, Level};
use crate::numerics::black::normal_pdf;

/// A local vol lies between these, also where the surface has a gap, an atom or no variance.
pub(super) const BOUNDS: (f64, f64) = (1e-4, 20.0);

/// The cells' edges are this far apart in the normal score, out to ±5. A piece of a density is about half as wide.
const STEP: f64 = 0.2;
const EDGES: usize = 51;

/// The table has this many rows, even in the deviation.
const ROWS: usize = 13;

/// A cell's log mean is at least this, for mass at zero.
const LEAST_LOG: f64 = -30.0;

/// What stands in for the deviation of a price that is certain.
const LEAST_TOTAL_VOL: f64 = 1e-100;

/// The deviation's growth with the weight counts as between these multiples of a straight line's.
const HASTES: (f64, f64) = (0.8, 1.25);

/// At time 0 a row is a limit, and is taken at this weight instead.
const FIRST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy)]
struct LocalVolRow {
    /// The log-moneyness of each edge, over the row's deviation.
    places: [f64; EDGES],
    /// The local variance there for each unit of the span's share.
    variances: [f64; EDGES],
}

pub(super) struct LocalVariance {
    total_vols: [f64; 2],
    rows: Box<[LocalVolRow; ROWS]>,
}

/// The cells' masses, their mean normal scores, and the log means of both laws.
struct ProbabilityCells {
    masses: [f64; EDGES + 1],
    centres: [f64; EDGES + 1],
    logs: [[f64; EDGES + 1]; 2],
}

/// The law at some weight, at the edge between two cells.
#[derive(Clone, Copy)]
struct Edge {
    log: f64,
    density: f64,
    /// G, and its derivative in the weight.
    shortfall: f64,
    gain: f64,
}

fn score(edge: usize) -> f64 {
    STEP * (edge as f64 - (EDGES / 2) as f64)
}

impl ProbabilityCells {
    fn edges(&self, weight: f64) -> [Edge; EDGES] {
        let ProbabilityCells { masses, centres, logs: [early, late] } = self;
        let logs: [f64; EDGES + 1] = from_fn(|cell| early[cell] + weight * (late[cell] - early[cell]));
        let values: [f64; EDGES + 1] = from_fn(|cell| masses[cell] * libm::exp(logs[cell]));
        let total: f64 = values.iter().sum();
        let (logs, values) = (logs.map(|log| log - libm::log(total)), values.map(|value| value / total));
        let drift: f64 = (0..=EDGES).map(|cell| values[cell] * (late[cell] - early[cell])).sum();
        from_fn(|edge| {
            // Sums run over the lighter side.
            let (side, sign) = if edge < EDGES / 2 { (0..=edge, -1.0) } else { (edge + 1..=EDGES, 1.0) };
            let slope = (logs[edge + 1] - logs[edge]) / (centres[edge + 1] - centres[edge]);
            let log = logs[edge] + slope * (score(edge) - centres[edge]);
            Edge {
                log,
                density: normal_pdf(score(edge)) / (libm::exp(log) * slope.max(f64::EPSILON)),
                shortfall: sign * side.clone().map(|cell| values[cell] - masses[cell]).sum::<f64>(),
                gain: sign * side.map(|cell| values[cell] * (late[cell] - early[cell] - drift)).sum::<f64>(),
            }
        })
    }
}

impl LocalVolRow {
    /// The weight moves at the pace at which the variance at the money is linear in the share.
    fn new(edges: &[Edge; EDGES], [early, late]: [f64; 2]) -> LocalVolRow {
        let next = edges.partition_point(|edge| edge.log < 0.0).clamp(1, EDGES - 1);
        let (lower, upper) = (edges[next - 1], edges[next]);
        let along = (-lower.log / (upper.log - lower.log).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // The price at the money is the greatest G, where its slope in the level, 1 − x, has fallen to 0.
        let mass = Level::of_score(score(next - 1)).to(Level::of_score(score(next)));
        let price = lower.shortfall + 0.5 * along * mass * -libm::expm1(lower.log);
        let total_vol = total_vol_of(price.max(0.0)).max(LEAST_TOTAL_VOL);
        // How much faster the deviation grows with the weight than on a straight line. A skew makes that a few percent.
        // The gain is bell-shaped like n(z), and so lies over its chord.
        let gain = (lower.gain + along * (upper.gain - lower.gain))
            * (1.0 + 0.5 * STEP * STEP * along * (1.0 - along));
        let haste = gain / (normal_pdf(0.5 * total_vol) * (late - early));
        let pace = (early + late)
            / (2.0 * total_vol * if haste.is_nan() { 1.0 } else { haste.clamp(HASTES.0, HASTES.1) });
        let variance = |edge: Edge| 2.0 * edge.gain * pace / (libm::exp(2.0 * edge.log) * edge.density);
        LocalVolRow {
            places: edges.map(|edge| edge.log / total_vol),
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
            from_fn::<f64, { EDGES + 1 }, _>(|cell| libm::log(means[cell]).max(LEAST_LOG))
        });
        let total_vols =
            distributions.each_ref().map(|distribution| total_vol(distribution).max(LEAST_TOTAL_VOL));
        let cells = ProbabilityCells { masses, centres, logs: [early, late] };
        let row = |row: usize| {
            LocalVolRow::new(&cells.edges((row as f64 / (ROWS - 1) as f64).max(FIRST_WEIGHT)), total_vols)
        };
        LocalVariance { total_vols, rows: Box::new(from_fn(row)) }
    }

    /// The local variance for each unit of share, as a function of the moneyness. Beyond the edges it is constant.
    pub fn at(&self, share: f64) -> impl Fn(f64) -> f64 {
        let ([early, late], rows) = (self.total_vols, &*self.rows);
        let weight = weight(early, late, share);
        let (place, inverse) = (weight * (ROWS - 1) as f64, 1.0 / (early + weight * (late - early)));
        let row = (place as usize).min(ROWS - 2);
        let (lower, upper, part) = (&rows[row], &rows[row + 1], place - row as f64);
        let mix = move |one: f64, other: f64| one + part * (other - one);
        move |x: f64| {
            let (place, mut edge) = ((if x < 0.0 { 0.0 } else { x }).ln() * inverse, 0);
            let at = |edge: usize| mix(lower.places[edge], upper.places[edge]);
            for stride in [32, 16, 8, 4, 2, 1] {
                let next = (edge + stride).min(EDGES - 2);
                edge = if at(next) <= place { next } else { edge };
            }
            let along =
                ((place - at(edge)) / (at(edge + 1) - at(edge)).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let [from, to] = [edge, edge + 1].map(|edge| mix(lower.variances[edge], upper.variances[edge]));
            from + along * (to - from)
        }
    }
}
