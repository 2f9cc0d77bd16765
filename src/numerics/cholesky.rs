//! Cholesky factorisation of symmetric matrices in envelope (skyline) storage: each row is stored from its first
//! non-zero column to the diagonal.
//!
//! Dense, banded and block-tridiagonal matrices can all be stored this way, and the Cholesky factor has the same
//! envelope as its matrix.

/// A symmetric matrix, stored as its lower triangle row after row.
#[derive(Clone, Debug)]
pub(crate) struct Symmetric {
    /// Row i is `lower[bounds[i]..bounds[i + 1]]`, and ends on the diagonal.
    bounds: Vec<usize>,
    lower: Vec<f64>,
}

/// The lower triangular L of a matrix L·Lᵀ.
pub(crate) struct Factor(Symmetric);

impl Symmetric {
    /// A dense matrix. `entry` is called for the lower triangle only.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Symmetric {
        Symmetric::within(size, |_| 0, entry)
    }

    /// A matrix whose row i is zero before column `first(i)`.
    pub fn within(
        size: usize,
        first: impl Fn(usize) -> usize,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Symmetric {
        let (mut bounds, mut lower) = (vec![0], Vec::new());
        for i in 0..size {
            lower.extend((first(i)..=i).map(|j| entry(i, j)));
            bounds.push(lower.len());
        }
        Symmetric { bounds, lower }
    }

    /// The factor of this matrix plus `ridge(i)` on each diagonal entry. No pivot falls below its ridge.
    pub fn factor(mut self, ridge: impl Fn(usize) -> f64) -> Factor {
        for i in 0..self.bounds.len() - 1 {
            let (done, rest) = self.lower.split_at_mut(self.bounds[i]);
            let row = &mut rest[..self.bounds[i + 1] - self.bounds[i]];
            let last = row.len() - 1;
            for offset in 0..last {
                let j = i - last + offset;
                let earlier = &done[self.bounds[j]..self.bounds[j + 1]];
                row[offset] = eliminate(earlier, &row[..offset], row[offset]);
            }
            row[last] = ((row[last] - dot(&row[..last], &row[..last])).max(0.0) + ridge(i)).sqrt();
        }
        Factor(self)
    }
}

impl Factor {
    fn row(&self, i: usize) -> &[f64] {
        &self.0.lower[self.0.bounds[i]..self.0.bounds[i + 1]]
    }

    /// The logarithm of the determinant of L.
    pub fn log_determinant(&self) -> f64 {
        self.0.bounds[1..].iter().map(|end| self.0.lower[end - 1].ln()).sum()
    }

    /// L⁻¹ times the values, by forward substitution.
    pub fn whiten(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in 0..values.len() {
            values[i] = eliminate(self.row(i), &values[..i], values[i]);
        }
        values
    }

    /// L⁻ᵀ times the values. After [`whiten`](Self::whiten) it completes the solution of the system.
    pub fn back_substitute(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in (0..values.len()).rev() {
            let (row, (earlier, own)) = (self.row(i), values.split_at_mut(i));
            own[0] /= row[row.len() - 1];
            earlier[i + 1 - row.len()..]
                .iter_mut()
                .zip(row)
                .for_each(|(value, entry)| *value -= entry * own[0]);
        }
        values
    }
}

/// One step of forward substitution. `known` ends just before the diagonal of the factor's `row`.
fn eliminate(row: &[f64], known: &[f64], value: f64) -> f64 {
    let last = row.len() - 1;
    let shared = last.min(known.len());
    (value - dot(&row[last - shared..last], &known[known.len() - shared..])) / row[last]
}

/// The inner product, in four running sums so that the processor can overlap the additions.
pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let sums =
        one.iter().zip(other).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    one_rest.iter().zip(other_rest).map(|(a, b)| a * b).chain(sums).sum()
}
