//! The probability levels at which every maturity's quantile function has its knots.
//!
//! They are the same for all maturities, so the mesh in strikes follows each density, and two laws can be compared
//! level by level. Knot k lies at the level u_k = Φ(z_k), and cell c runs from knot c − 1 to knot c; the first cell
//! starts at level 0 and the last ends at 1.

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
    /// The integral of each cell's quadratic B-spline: the mass of its atom.
    pub weights: [f64; CELLS],
    /// The atoms' mass before each knot, and after it.
    pub splits: [[f64; 2]; KNOTS],
    /// The rise across each knot of the standard normal law's atoms.
    pub rises: [f64; KNOTS],
    /// The height of the triangle of area 1 that peaks at each knot and spans its two cells.
    pub heights: [f64; KNOTS],
    pub blendings: [Blending; CELLS],
}

/// Lorenz's curve a share t of the way through cell c: the polygon of the atoms, and the rounding of its two corners.
///
/// L = L_{c−1} + x_c (`start` + `pace` · t) + (x_c − x_{c−1}) · `lower` · (1 − t)³ + (x_{c+1} − x_c) · `upper` · t³.
#[derive(Clone, Copy)]
pub(in crate::fit) struct Blending {
    pub start: f64,
    pub pace: f64,
    pub lower: f64,
    pub upper: f64,
    /// 1 over the weights of the atoms c − 1, c and c + 1.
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
        // The right half mirrors the left, whose small masses hold their digits.
        let masses: [f64; CELLS] =
            from_fn(|cell| cell.min(KNOTS - cell)).map(|c| outside[c + 1][0] - outside[c][0]);
        // The triangle at a knot has the mean of its three corners, and an atom lies from one such mean to the next.
        let weights: [f64; CELLS] = from_fn(|cell| {
            (masses[cell.saturating_sub(1)] + masses[cell] + masses[KNOTS.min(cell + 1)]) / 3.0
        });
        let splits = from_fn(|k| [weights[..=k].iter().sum(), weights[k + 1..].iter().sum()]);
        // De Boor and Fix's coefficient of Φ⁻¹ is its mean over the cell, less Δu²/6 times its second derivative.
        let atom = |cell: usize| {
            let ((start, end), inner) = (ends(cell), ends(cell.clamp(1, KNOTS - 1)));
            (normal_pdf(start) - normal_pdf(end)) / masses[cell] * (1.0 - (inner.1 - inner.0).powi(2) / 6.0)
        };
        let blending = |cell: usize| {
            let (mass, [before, after]) =
                (masses[cell], [cell.wrapping_sub(1), cell + 1].map(|near| masses.get(near)));
            let rounding = |other: &f64| mass * mass / (3.0 * (mass + other));
            Blending {
                start: before.map_or(0.0, |other| (other - mass) / 3.0),
                pace: mass,
                lower: before.map_or(0.0, rounding),
                upper: after.map_or(0.0, rounding),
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
            rises: from_fn(|k| atom(k + 1) - atom(k)),
            heights: from_fn(|k| 2.0 / (masses[k] + masses[k + 1])),
            blendings: from_fn(blending),
        }
    }
}
