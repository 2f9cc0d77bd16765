//! One maturity's normal equations, which are banded, and their Cholesky factorisation.

use std::array::from_fn;

use crate::fit::model::curve::LocalPrice;
use crate::fit::model::mesh::{CELLS, CellValues};

/// The number of diagonals on and below the main one: a third difference of the curve's φ spans six unknowns.
const BANDS: usize = 6;

/// A term may refer to this many unknowns beyond either end, with derivatives of zero.
pub(in crate::fit) const PADDING: usize = 2;

/// A pivot is at least this fraction of its diagonal entry. Anything smaller is rounding error.
const MIN_PIVOT: f64 = 1e-14;

/// A gradient and a Gauss-Newton Hessian.
#[derive(Clone)]
pub(in crate::fit) struct NormalEquations {
    gradient: [f64; CELLS + PADDING + BANDS],
    /// Entry \[i\]\[d\] is in row i + d and column i.
    columns: [[f64; BANDS]; CELLS + PADDING + BANDS],
}

/// The Hessian as R·Rᵀ, with R lower triangular: for each column, 1 over its diagonal entry and the entries under it.
pub(in crate::fit) struct BandedCholesky([[f64; BANDS]; CELLS]);

impl NormalEquations {
    pub const ZERO: NormalEquations = NormalEquations {
        gradient: [0.0; CELLS + PADDING + BANDS],
        columns: [[0.0; BANDS]; CELLS + PADDING + BANDS],
    };

    /// Adds a loss with this slope and curvature in a quantity with these derivatives, from unknown `first` − 2 on.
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

    pub fn gradient(&self) -> CellValues {
        from_fn(|k| self.gradient[k + PADDING])
    }

    /// The Cholesky factorisation. It is separate from [`crate::numerics::cholesky`] because it runs at every step of
    /// the fit: with sizes fixed at compile time it allocates nothing, and with reciprocal pivots its solves do not
    /// divide. It also floors a pivot at a fraction of its entry, where the general one adds a ridge.
    pub fn cholesky(&self) -> BandedCholesky {
        let mut columns = self.columns;
        for k in PADDING..CELLS + PADDING {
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

/// The entries of the Hessian's inverse that lie within its band, laid out as in `NormalEquations`.
pub(in crate::fit) struct Covariance([[f64; BANDS]; CELLS + PADDING + BANDS]);

impl Covariance {
    /// The posterior variance of a price.
    pub fn variance(&self, price: &LocalPrice) -> f64 {
        let (rows, g) = (&self.0[price.span..price.span + 4], &price.gradient);
        (0..4)
            .map(|i| {
                g[i] * (g[i] * rows[i][0] + 2.0 * (1..4 - i).map(|d| g[i + d] * rows[i][d]).sum::<f64>())
            })
            .sum()
    }
}

impl BandedCholesky {
    /// By the recursion of Takahashi, Fagan and Chen (1973), in time linear in the size.
    pub fn inverse(&self) -> Covariance {
        let mut rows = [[0.0; BANDS]; CELLS + PADDING + BANDS];
        for (k, column) in self.0.iter().enumerate().rev() {
            let (later, mut row) = (&rows[k + PADDING..k + PADDING + BANDS], [0.0; BANDS]);
            for d in 1..BANDS {
                row[d] =
                    -column[0] * (1..BANDS).map(|e| column[e] * later[d.min(e)][d.abs_diff(e)]).sum::<f64>();
            }
            row[0] = column[0] * (column[0] - (1..BANDS).map(|d| column[d] * row[d]).sum::<f64>());
            rows[k + PADDING] = row;
        }
        Covariance(rows)
    }

    /// The first entries of a column, from the diagonal on.
    pub fn column<const N: usize>(&self, k: usize) -> [f64; N] {
        from_fn(|d| if d == 0 { 1.0 / self.0[k][0] } else { self.0[k][d] })
    }

    /// R⁻¹ times values that are zero before `first`.
    pub fn solve_lower(&self, first: usize, mut values: CellValues) -> CellValues {
        let mut partial_sums = [0.0; BANDS];
        for (value, column) in values.iter_mut().zip(&self.0).skip(first) {
            *value = (*value - partial_sums[0]) * column[0];
            partial_sums =
                from_fn(|d| if d + 1 < BANDS { partial_sums[d + 1] + column[d + 1] * *value } else { 0.0 });
        }
        values
    }

    /// R⁻ᵀ times the values.
    pub fn solve_upper(&self, mut values: CellValues) -> CellValues {
        let mut later = [0.0; BANDS];
        for (value, column) in values.iter_mut().zip(&self.0).rev() {
            *value = (*value - (1..BANDS).rev().map(|d| column[d] * later[d]).sum::<f64>()) * column[0];
            later = from_fn(|d| if d > 1 { later[d - 1] } else { *value });
        }
        values
    }
}
