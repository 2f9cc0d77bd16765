//! Normal random numbers for ensemble members: antithetic and orthogonal, so that error bands depend less on the seed.
//!
//! Draws come in batches of n = 32, and members in blocks of n antithetic pairs. The batches of a block's pairs are the
//! rows of the orthogonal matrix H·D₁·H·D₂·H·D₃ / n^1.5, where H is the Hadamard matrix and each D is a diagonal of
//! random signs. Such a row points in a nearly uniform direction, so with a length of χₙ its entries are nearly
//! independent and normal. But over a block any weighted sum of a batch has a mean of 0, and its sample variance has an
//! error of 4%, against 18% for 64 independent draws.

use std::array::from_fn;

use crate::numerics::black::normal_quantile;
use crate::uniforms;

/// The smallest power of 2 that covers the draws which shape one wing.
pub(super) const BATCH: usize = 32;

/// The number of diagonals of signs.
const SIGN_DIAGONALS: usize = 3;

/// Block b takes the uniform draws from 2⁶³ + b · 2³² on, far from those of samples with the same seed.
const FIRST_DRAW: u64 = 1 << 63;
const DRAWS_PER_BLOCK: u64 = 1 << 32;

/// One member's normal draws, with a standard deviation of `size`.
pub(super) struct BalancedNormals {
    seed: u64,
    offset: u64,
    /// The member's pair within its block.
    pair: usize,
    /// Negative for the second of the pair.
    size: f64,
}

impl BalancedNormals {
    pub fn new(seed: u64, member: usize, size: f64) -> BalancedNormals {
        let (block, pair) = (member / (2 * BATCH), member / 2 % BATCH);
        let size = if member.is_multiple_of(2) { size } else { -size };
        BalancedNormals { seed, offset: FIRST_DRAW + block as u64 * DRAWS_PER_BLOCK, pair, size }
    }

    fn batch(&mut self) -> [f64; BATCH] {
        let mut draws = [0.0; SIGN_DIAGONALS + BATCH];
        uniforms(self.seed, self.offset, &mut draws);
        self.offset += draws.len() as u64;
        let mut row: [i32; BATCH] = from_fn(|i| i32::from(i == self.pair));
        for draw in &draws[..SIGN_DIAGONALS] {
            let signs = (draw * (1_u64 << BATCH) as f64) as u32;
            row = hadamard(row);
            row = from_fn(|i| if signs & (1 << i) == 0 { row[i] } else { -row[i] });
        }
        // Wilson and Hilferty: the cube root of χ²ₙ / n is nearly normal, with variance v = 2 / 9n and mean 1 − v.
        let variance = 2.0 / (9.0 * BATCH as f64);
        let root = 1.0 - variance + variance.sqrt() * normal_quantile(draws[SIGN_DIAGONALS + self.pair]);
        let scale = self.size * root * root.sqrt() / BATCH as f64;
        row.map(|entry| scale * f64::from(entry))
    }

    /// Fills `out`, starting with a new batch.
    fn fill(&mut self, out: &mut [f64]) {
        for chunk in out.chunks_mut(BATCH) {
            chunk.copy_from_slice(&self.batch()[..chunk.len()]);
        }
    }

    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        let mut draws = vec![0.0; count];
        self.fill(&mut draws);
        draws
    }

    pub fn array<const N: usize>(&mut self) -> [f64; N] {
        let mut draws = [0.0; N];
        self.fill(&mut draws);
        draws
    }
}

/// The product with Hadamard's matrix, by log₂ n rounds of sums and differences.
fn hadamard(mut values: [i32; BATCH]) -> [i32; BATCH] {
    for _ in 0..BATCH.ilog2() {
        let before = values;
        for i in 0..BATCH / 2 {
            values[i] = before[2 * i] + before[2 * i + 1];
            values[i + BATCH / 2] = before[2 * i] - before[2 * i + 1];
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::black::normal_cdf;
    use crate::numerics::cholesky::dot;

    #[test]
    fn the_pairs_of_a_block_are_opposite_and_orthogonal() {
        let runs: [[f64; BATCH]; 2 * BATCH] =
            from_fn(|member| BalancedNormals::new(5, 2 * BATCH + member, 1.0).batch());
        for first in (0..2 * BATCH).step_by(2) {
            assert_eq!(runs[first + 1], runs[first].map(|draw| -draw));
            assert!(runs[..first].iter().all(|other| dot(other, &runs[first]).abs() < 1e-12));
        }
    }

    #[test]
    fn the_draws_of_a_member_are_normal() {
        const COUNT: usize = 100_000;
        let draws = BalancedNormals::new(1, 7, 2.0).normals(COUNT);
        for score in [-3.0, -1.645, -0.5, 1.0, 2.3] {
            let fraction = draws.iter().filter(|&&draw| draw < 2.0 * score).count() as f64 / COUNT as f64;
            let level = normal_cdf(score);
            assert!(
                (fraction - level).abs() < 4.0 * (level * (1.0 - level) / COUNT as f64).sqrt(),
                "{score}"
            );
        }
    }
}
