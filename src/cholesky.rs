//! Cholesky's factorisation of small dense matrices, for least squares with a few dozen unknowns.

/// A symmetric matrix, stored as its lower triangle row after row.
#[derive(Clone, Debug)]
pub(crate) struct Symmetric {
    size: usize,
    lower: Vec<f64>,
}

/// The lower triangular L of a matrix L·Lᵀ.
pub(crate) struct Factor(Symmetric);

impl Symmetric {
    /// `entry` is called for the lower triangle only.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Symmetric {
        let entry = &entry;
        Symmetric { size, lower: (0..size).flat_map(|i| (0..=i).map(move |j| entry(i, j))).collect() }
    }

    /// Adds `weight` · v·vᵀ, for a vector v that is `values` from `start` on and zero elsewhere.
    #[cfg(feature = "fit")]
    pub fn add_square(&mut self, weight: f64, start: usize, values: &[f64]) {
        for (i, value) in values.iter().enumerate() {
            let (row, scale) = (&mut self.lower[row_start(start + i) + start..][..=i], weight * value);
            row.iter_mut().zip(values).for_each(|(entry, other)| *entry += scale * other);
        }
    }

    /// The factor of this matrix plus `ridge` times the identity. No pivot falls below the ridge.
    pub fn factor(mut self, ridge: f64) -> Factor {
        for i in 0..self.size {
            let (done, rest) = self.lower.split_at_mut(row_start(i));
            let row = &mut rest[..=i];
            for j in 0..i {
                let earlier = &done[row_start(j)..row_start(j + 1)];
                row[j] = (row[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
            }
            row[i] = ((row[i] - dot(&row[..i], &row[..i])).max(0.0) + ridge).sqrt();
        }
        Factor(self)
    }
}

impl Factor {
    fn row(&self, i: usize) -> &[f64] {
        &self.0.lower[row_start(i)..row_start(i + 1)]
    }

    /// The logarithm of the determinant of L.
    pub fn log_determinant(&self) -> f64 {
        (0..self.0.size).map(|i| self.row(i)[i].ln()).sum()
    }

    /// L⁻¹ times the values.
    pub fn whiten(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in 0..values.len() {
            let row = self.row(i);
            values[i] = (values[i] - dot(&row[..i], &values[..i])) / row[i];
        }
        values
    }

    /// L⁻ᵀ times the values. After [`whiten`](Self::whiten) it completes the solution of the system.
    pub fn finish(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in (0..values.len()).rev() {
            let (row, (earlier, own)) = (self.row(i), values.split_at_mut(i));
            own[0] /= row[i];
            earlier.iter_mut().zip(row).for_each(|(value, entry)| *value -= entry * own[0]);
        }
        values
    }
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// The inner product, in four running sums so that the additions overlap.
pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let sums =
        one.iter().zip(other).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    one_rest.iter().zip(other_rest).map(|(a, b)| a * b).chain(sums).sum()
}
