//! Tables of cubic polynomials for the normal cdf and its inverse. They are accurate to 1e-7, and give the same bits on
//! every processor.
//!
//! ```text
//! tail(z) = N(−|z|),   quantile(u) = N⁻¹(u)
//! ```
//!
//! Each cell of a table holds the cubic Hermite interpolant of the function f, whose error over a cell of width h is at
//! most h⁴ max|f⁗| / 384. The test below measures the error of both tables.

use crate::distribution::piecewise::{Level, Side};
use crate::numerics::black::{normal_cdf, normal_pdf};
use crate::numerics::kernel::{Lanes, Words, cell_of, load_four};

/// Beyond this many standard deviations the tail probability counts as zero. No uniform draw gets that far: the
/// smallest draw, 2⁻⁵³, maps to 8.2 standard deviations.
pub(super) const MAX_SCORE: f64 = 8.5;

/// Table cells per standard deviation. The relative error at z is about (z / `CELLS_PER_UNIT`)⁴ / 384, and this is the
/// smallest power of two that keeps the error under 1e-7 out to [`MAX_SCORE`].
const CELLS_PER_UNIT: f64 = 128.0;

/// In the table of the inverse, a cell is the set of doubles that differ only in this many low bits. That gives 32
/// cells between consecutive powers of two. The test below measures the resulting error.
const LOW_BITS: u32 = 47;

/// The smallest tail probability in the table of the inverse. It is a power of two at 11.5 standard deviations, far
/// beyond [`MAX_SCORE`].
const MIN_MASS: f64 = 7.888_609_052_210_118e-31; // 2⁻¹⁰⁰

/// The first guess at z for a tail probability p is √(−2 ln p) minus this offset. The true z is below √(−2 ln p) by
/// about ln(z √2π) / z, which is 0.29 at [`MIN_MASS`].
const FIRST_GUESS_OFFSET: f64 = 0.3;

/// Three Newton steps are enough: each initial guess is within 0.04 of its root, and each step squares the error.
const NEWTON_STEPS: usize = 3;

type Cubic = [f64; 4];

pub(super) struct NormalTables {
    /// The tail probability as a function of |z|.
    masses: Vec<Cubic>,
    /// |z| as a function of the tail probability.
    distances: Vec<Cubic>,
}

impl NormalTables {
    pub fn new() -> NormalTables {
        let mass = |cell: usize| {
            (
                normal_cdf(-(cell as f64) / CELLS_PER_UNIT),
                -normal_pdf(cell as f64 / CELLS_PER_UNIT) / CELLS_PER_UNIT,
            )
        };
        let cells =
            (0..(MAX_SCORE * CELLS_PER_UNIT) as usize).map(|cell| hermite(mass(cell), mass(cell + 1)));
        let masses = cells.chain([[0.0; 4]]).collect();
        let edges = (MIN_MASS.to_bits() >> LOW_BITS..=(0.5_f64.to_bits() >> LOW_BITS) + 1)
            .map(|cell| f64::from_bits(cell << LOW_BITS));
        // Solve for |z| at each cell edge by Newton's method on the log tail probability, starting from the solution at
        // the previous edge.
        let mut distance = (-2.0 * libm::log(MIN_MASS)).sqrt() - FIRST_GUESS_OFFSET;
        let solve = |mass: f64| {
            for _ in 0..NEWTON_STEPS {
                let beyond = normal_cdf(-distance);
                distance += libm::log(beyond / mass) * beyond / normal_pdf(distance);
            }
            (mass, distance, -1.0 / normal_pdf(distance))
        };
        let edges: Vec<_> = edges.map(solve).collect();
        let cell = |pair: &[(f64, f64, f64)]| {
            let width = pair[1].0 - pair[0].0;
            hermite((pair[0].1, width * pair[0].2), (pair[1].1, width * pair[1].2))
        };
        NormalTables { masses, distances: edges.windows(2).map(cell).collect() }
    }

    /// The tail probability N(−|z|).
    #[inline(always)]
    pub fn tail<L: Lanes>(&self, z: L) -> L {
        let distance = L::from_words(z.to_words() & L::Words::splat(u64::MAX >> 1));
        let (cell, fraction) = cell_of(distance * L::splat(CELLS_PER_UNIT), self.masses.len());
        evaluate(&self.masses, cell, fraction)
    }

    pub fn level(&self, z: f64) -> Level {
        Level::with_mass_on(if z < 0.0 { Side::Left } else { Side::Right }, self.tail(z))
    }

    /// The z with probability `cdf` below it and `sf` above it.
    #[inline(always)]
    pub fn quantile<L: Lanes>(&self, cdf: L, sf: L) -> L {
        let bits = cdf.lowered_to(sf).raised_to(L::splat(MIN_MASS)).lowered_to(L::splat(0.5)).to_words();
        let cell = bits.minus(L::splat(MIN_MASS).to_words()).shift_right(LOW_BITS);
        // The low bits become the fraction of a double from 1 to 2.
        let fraction = bits.shift_left(64 - LOW_BITS).shift_right(12) | L::splat(1.0).to_words();
        let distance = evaluate(&self.distances, cell, L::from_words(fraction) - L::splat(1.0));
        L::select(cdf.below(sf), L::splat(0.0) - distance, distance)
    }
}

/// The cubic on 0 to 1 with a given value and slope at each end.
fn hermite((start, first): (f64, f64), (end, last): (f64, f64)) -> Cubic {
    let rise = end - start;
    [start, first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise]
}

#[inline(always)]
fn evaluate<L: Lanes>(cubics: &[Cubic], cell: L::Words, t: L) -> L {
    let [a, b, c, d] = load_four::<L>(cubics.as_flattened(), cell.shift_left(2));
    a + t * (b + t * (c + t * d))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_tables_agree_with_the_error_function() {
        let normal = NormalTables::new();
        for z in (-8400..8400).map(|i| f64::from(i) * 1.0003e-3) {
            let exact = Level { cdf: normal_cdf(z), sf: normal_cdf(-z) };
            assert!((normal.tail(z) / exact.cdf.min(exact.sf) - 1.0).abs() < 1e-7, "{z}");
            assert!((normal.quantile(exact.cdf, exact.sf) - z).abs() < 1e-7, "{z}");
        }
    }
}
