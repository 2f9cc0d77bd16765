//! Gaussian process regression on a few dozen values.

/// Cholesky's factor of a covariance matrix plus a nugget, with the values that it has whitened.
pub(super) struct Factor {
    /// The lower triangle, row after row.
    lower: Vec<f64>,
    whitened: Vec<f64>,
    /// At the likeliest overall scale, up to a constant.
    pub log_likelihood: f64,
}

impl Factor {
    /// `covariances` is a lower triangle, row after row.
    pub fn new(covariances: &[f64], values: &[f64], nugget: f64) -> Factor {
        let (mut lower, mut whitened, mut log_determinant) = (covariances.to_vec(), values.to_vec(), 0.0);
        for i in 0..values.len() {
            let (done, rest) = lower.split_at_mut(row_start(i));
            let row = &mut rest[..=i];
            for j in 0..i {
                let earlier = &done[row_start(j)..row_start(j + 1)];
                row[j] = (row[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
            }
            row[i] = ((row[i] - dot(&row[..i], &row[..i])).max(0.0) + nugget).sqrt();
            whitened[i] = (whitened[i] - dot(&row[..i], &whitened[..i])) / row[i];
            log_determinant += row[i].ln();
        }
        let log_likelihood = -0.5 * values.len() as f64 * dot(&whitened, &whitened).ln() - log_determinant;
        Factor { lower, whitened, log_likelihood }
    }

    /// The weights of the covariances in the process's mean.
    pub fn weights(self) -> Vec<f64> {
        let mut weights = self.whitened;
        for i in (0..weights.len()).rev() {
            let row = &self.lower[row_start(i)..row_start(i + 1)];
            let (earlier, own) = weights.split_at_mut(i);
            own[0] /= row[i];
            earlier.iter_mut().zip(row).for_each(|(weight, entry)| *weight -= entry * own[0]);
        }
        weights
    }
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// Four running sums, so that the additions overlap.
fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let sums =
        one.iter().zip(other).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    one_rest.iter().zip(other_rest).map(|(a, b)| a * b).chain(sums).sum()
}
