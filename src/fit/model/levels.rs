//! The probability levels at which every maturity's quantile function has its knots.
//!
//! They are the same for all maturities, so the mesh in strikes follows each density, and two distributions can be
//! compared level by level. Knot k lies at the level u_k = Φ(z_k), and cell c runs from knot c − 1 to knot c; the first
//! cell starts at level 0 and the last ends at 1. Each cell has one B-spline coefficient x_c (see `curve`).

use std::array::from_fn;
use std::sync::LazyLock;

use crate::numerics::black::{normal_cdf, normal_pdf};

/// Odd, so that one knot is the median.
pub(in crate::fit) const KNOTS: usize = 85;
pub(in crate::fit) const CELLS: usize = KNOTS + 1;
pub(in crate::fit) const MEDIAN: usize = KNOTS / 2;

/// The knots' normal scores are z = `WIDTH` · sinh(`STEP` · (k − `MEDIAN`) / `WIDTH`): 0.055 apart in the middle,
/// and out to ±6.1, a mass of 5e-10.
const STEP: f64 = 0.055;
const WIDTH: f64 = 0.88;

pub(in crate::fit) static LEVELS: LazyLock<Levels> = LazyLock::new(Levels::new);

pub(in crate::fit) struct Levels {
    /// The normal score z of each knot.
    pub scores: [f64; KNOTS],
    /// The mass of each cell.
    pub masses: [f64; CELLS],
    /// The mass before each cell, and after it.
    pub outside: [[f64; 2]; CELLS],
    /// The integral of each cell's quadratic B-spline: the weight of its coefficient in the mean.
    pub weights: [f64; CELLS],
    /// The sum of those weights before each knot, and after it.
    pub splits: [[f64; 2]; KNOTS],
    /// The step across each knot in the spline coefficients of the standard normal quantile function.
    pub score_steps: [f64; KNOTS],
    /// The height of the triangle of area 1 that peaks at each knot and spans its two cells.
    pub heights: [f64; KNOTS],
    pub cell_coefficients: [CellCoefficients; CELLS],
}

/// The Lorenz curve at a fraction t of the way through cell c: its control polygon, plus a cubic for each corner.
///
/// L = L_{c−1} + x_c (`start` + `rate` · t) + (x_c − x_{c−1}) · `lower` · (1 − t)³ + (x_{c+1} − x_c) · `upper` · t³.
#[derive(Clone, Copy)]
pub(in crate::fit) struct CellCoefficients {
    pub start: f64,
    pub rate: f64,
    pub lower: f64,
    pub upper: f64,
    /// The reciprocals of the weights of the coefficients c − 1, c and c + 1.
    pub inverse_weights: [f64; 3],
}

impl Levels {
    fn new() -> Levels {
        let score = |k: usize| WIDTH * (STEP * (k as f64 - MEDIAN as f64) / WIDTH).sinh();
        let ends = |cell: usize| {
            let start = if cell == 0 { f64::NEG_INFINITY } else { score(cell - 1) };
            (start, if cell == KNOTS { f64::INFINITY } else { score(cell) })
        };
        let outside: [[f64; 2]; CELLS] =
            from_fn(|cell| [normal_cdf(ends(cell).0), normal_cdf(-ends(cell).1)]);
        // The right half mirrors the left, where small masses are computed without cancellation.
        let masses: [f64; CELLS] =
            from_fn(|cell| cell.min(KNOTS - cell)).map(|c| outside[c + 1][0] - outside[c][0]);
        // The triangle at a knot has the mean of its three corners, and a weight spans from one such mean to the next.
        let weights: [f64; CELLS] = from_fn(|cell| {
            (masses[cell.saturating_sub(1)] + masses[cell] + masses[KNOTS.min(cell + 1)]) / 3.0
        });
        let splits = from_fn(|k| [weights[..=k].iter().sum(), weights[k + 1..].iter().sum()]);
        // De Boor and Fix's coefficient of Φ⁻¹ is its mean over the cell, less Δu²/6 times its second derivative.
        let normal_coefficient = |cell: usize| {
            let ((start, end), inner) = (ends(cell), ends(cell.clamp(1, KNOTS - 1)));
            (normal_pdf(start) - normal_pdf(end)) / masses[cell] * (1.0 - (inner.1 - inner.0).powi(2) / 6.0)
        };
        let coefficients = |cell: usize| {
            let (mass, [before, after]) =
                (masses[cell], [cell.wrapping_sub(1), cell + 1].map(|near| masses.get(near)));
            let corner_term = |other: &f64| mass * mass / (3.0 * (mass + other));
            CellCoefficients {
                start: before.map_or(0.0, |other| (other - mass) / 3.0),
                rate: mass,
                lower: before.map_or(0.0, corner_term),
                upper: after.map_or(0.0, corner_term),
                inverse_weights: [cell.saturating_sub(1), cell, KNOTS.min(cell + 1)]
                    .map(|near| 1.0 / weights[near]),
            }
        };
        Levels {
            scores: from_fn(score),
            masses,
            outside,
            weights,
            splits,
            score_steps: from_fn(|k| normal_coefficient(k + 1) - normal_coefficient(k)),
            heights: from_fn(|k| 2.0 / (masses[k] + masses[k + 1])),
            cell_coefficients: from_fn(coefficients),
        }
    }
}
