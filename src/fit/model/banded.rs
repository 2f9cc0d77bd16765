//! One maturity's normal equations, which are banded, and their Cholesky factorisation.

use std::array::from_fn;

use super::curve::KnotValues;
use super::levels::KNOTS;

/// The number of diagonals on and below the main one: a third difference of the curve's φ spans six knots.
const BANDS: usize = 6;

/// A term may refer to this many knots beyond either end, with derivatives of zero.
pub(super) const PADDING: usize = 2;

/// A pivot is at least this fraction of its diagonal entry. Anything smaller is rounding error.
const MIN_PIVOT: f64 = 1e-14;

/// A gradient and a Gauss-Newton Hessian.
#[derive(Clone)]
pub(super) struct NormalEquations {
    gradient: [f64; KNOTS + PADDING + BANDS],
    /// Entry \[i\]\[d\] is in row i + d and column i.
    columns: [[f64; BANDS]; KNOTS + PADDING + BANDS],
}

/// The Hessian as R·Rᵀ, with R lower triangular: for each column, 1 over its diagonal entry and the entries under it.
pub(super) struct BandedCholesky([[f64; BANDS]; KNOTS]);

impl NormalEquations {
    pub const ZERO: NormalEquations = NormalEquations {
        gradient: [0.0; KNOTS + PADDING + BANDS],
        columns: [[0.0; BANDS]; KNOTS + PADDING + BANDS],
    };

    /// Adds a loss with this slope and curvature in a quantity with these derivatives, from knot `first` − 2 on.
    #[inline]
    pub fn add<const N: usize>(&mut self, first: usize, derivatives: [f64; N], slope: f64, curvature: f64) {
        let (gradient, columns) = (&mut self.gradient[first..first + N], &mut self.columns[first..first + N]);
        for i in 0..N {
            gradient[i] += slope * derivatives[i];
            for d in 0..N - i {
                columns[i][d] += curvature * derivatives[i] * derivatives[i + d];
            }
        }
    }

    pub fn gradient(&self) -> KnotValues {
        from_fn(|k| self.gradient[k + PADDING])
    }

    /// The Cholesky factorisation. It is separate from [`crate::numerics::cholesky`] because it runs at every step of
    /// the fit: with sizes fixed at compile time it allocates nothing, and with reciprocal pivots its solves do not
    /// divide. It also floors a pivot at a fraction of its entry, where the general one adds a ridge.
    pub fn cholesky(&self) -> BandedCholesky {
        let mut columns = self.columns;
        for k in PADDING..KNOTS + PADDING {
            let pivot = columns[k][0].max(MIN_PIVOT * self.columns[k][0]);
            let scale = 1.0 / pivot.sqrt();
            let column = columns[k].map(|entry| entry * scale);
            for d in 1..BANDS {
                for e in d..BANDS {
                    columns[k + d][e - d] -= column[d] * column[e];
                }
            }
            columns[k] = column;
            columns[k][0] = scale;
        }
        BandedCholesky(from_fn(|k| columns[k + PADDING]))
    }
}

impl BandedCholesky {
    /// The first entries of a column, from the diagonal on.
    pub fn column<const N: usize>(&self, k: usize) -> [f64; N] {
        from_fn(|d| if d == 0 { 1.0 / self.0[k][0] } else { self.0[k][d] })
    }

    /// R⁻¹ times values that are zero before `first`.
    pub fn solve_lower(&self, first: usize, mut values: KnotValues) -> KnotValues {
        let mut partial_sums = [0.0; BANDS];
        for (value, column) in values.iter_mut().zip(&self.0).skip(first) {
            *value = (*value - partial_sums[0]) * column[0];
            partial_sums =
                from_fn(|d| if d + 1 < BANDS { partial_sums[d + 1] + column[d + 1] * *value } else { 0.0 });
        }
        values
    }

    /// R⁻ᵀ times the values.
    pub fn solve_upper(&self, mut values: KnotValues) -> KnotValues {
        let mut later = [0.0; BANDS];
        for (value, column) in values.iter_mut().zip(&self.0).rev() {
            *value = (*value - (1..BANDS).rev().map(|d| column[d] * later[d]).sum::<f64>()) * column[0];
            later = from_fn(|d| if d > 1 { later[d - 1] } else { *value });
        }
        values
    }
}
