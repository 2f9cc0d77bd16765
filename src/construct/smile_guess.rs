//! A first guess at one maturity's smile, from its own quotes and those of the maturities around it.
//!
//! The price curves of maturities that are hours apart are very close. If each were interpolated from its own strikes
//! alone they would cross, and each crossing would be repaired with a spike in the density. So the guess is the mean of
//! a Gaussian process in the logarithm of implied variance, smooth in standardised strike and strongly correlated in
//! time.
//!
//! ```text
//! y = ln(total implied variance / s²),   s = s₀ √(T / T₀),   z = asinh(ln x / s) / SMILE_LENGTH
//! k = (1 + |Δz| + Δz²/3) exp(−|Δz| − SHAPE_DECORRELATION |Δ ln T|) + 1 / (1 + LEVEL_DECORRELATION |Δ ln T|)
//! guess = kᵀ (K + noise variance · I)⁻¹ y
//! ```
//!
//! Here x is a quote's moneyness and T its maturity. T₀ is the maturity being guessed, and s₀ its total vol σ√T near
//! the money. k is the covariance of two points, Δ is the difference between their coordinates, and the matrix K holds
//! k for each pair of quotes. In the last line, k is the vector of covariances between the wanted point and the quotes.
//! The method is Gaussian-process regression with a Matérn 5/2 covariance. It is not in the paper.
//!
//! A poor value for a constant in this file would show in the density errors that `examples/shape.rs` reports.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use std::cell::OnceCell;

use super::pooling::align;

use crate::distribution::piecewise::Side;
use crate::market::grid::{GridQuote, GridRow};
use crate::numerics::black;
use crate::numerics::cholesky::{Symmetric, dot};

/// The most quotes that one guess uses, and the most from one maturity. These limits and [`MAX_GUESS_MATURITIES`] are
/// heuristics that bound the cost: the time to factor K is cubic in the number of quotes.
const MAX_QUOTES: usize = 64;
pub(super) const MAX_QUOTES_PER_MATURITY: usize = 24;

/// The most maturities that one guess uses.
const MAX_GUESS_MATURITIES: usize = 8;

/// The smile's correlation length in the coordinate asinh(ln x / s), where ln x / s is the number of standard
/// deviations from the forward. A heuristic.
const SMILE_LENGTH: f64 = 2.0;

/// How fast the smile's shape, and its level, lose correlation with the logarithm of maturity. Both are heuristics.
const SHAPE_DECORRELATION: f64 = 0.01;
const LEVEL_DECORRELATION: f64 = 0.03;

/// Candidates for the variance of the noise in a quote's y. They range from a level that suits exact model prices to
/// one that suits vols rounded to a whole vol point. The list is a heuristic; maximum likelihood picks from it.
const NOISE_VARIANCES: [f64; 6] = [1e-10, 1e-7, 1e-5, 1e-4, 1e-3, 1e-2];

/// A quote is used if its price is more than this multiple of its rounding error, so that the price has six significant
/// digits. A heuristic.
const MIN_PRICE_OVER_NOISE: f64 = 1e6;

/// The guess for the maturity `rows[number]`. It is computed on first use.
pub(super) struct SmileGuess<'a> {
    rows: &'a [GridRow],
    number: usize,
    process: OnceCell<Process>,
}

/// A quote in the process's coordinates.
#[derive(Clone, Copy)]
struct Observation {
    z: f64,
    /// ln(T / T₀), where T₀ is the maturity being guessed.
    log_time: f64,
    /// exp(±z) and exp(±`SHAPE_DECORRELATION` · `log_time`). With these stored, a covariance needs no call to `exp`.
    exponentials: [[f64; 2]; 2],
}

struct Process {
    /// The total vol s₀ that standardises the strikes of the maturity being guessed.
    total_vol: f64,
    observations: Vec<Observation>,
    weights: Vec<f64>,
}

impl<'a> SmileGuess<'a> {
    pub fn new(rows: &'a [GridRow], number: usize) -> SmileGuess<'a> {
        SmileGuess { rows, number, process: OnceCell::new() }
    }

    /// Whether the quotes of the neighbouring maturities end at the same moneyness as this maturity's, and so add no
    /// information about its wings.
    pub fn is_aligned(&self) -> bool {
        let around = &self.rows[self.number.saturating_sub(1)..self.rows.len().min(self.number + 2)];
        around.windows(2).all(|pair| Side::BOTH.into_iter().all(|side| align(&pair[0], &pair[1], side)))
    }

    /// The logarithm of total implied variance at a log-moneyness, and its derivative.
    pub fn at(&self, log_moneyness: f64) -> (f64, f64) {
        let Process { total_vol, observations, weights } = self.process.get_or_init(|| self.fit());
        let here = Observation::new(log_moneyness / total_vol, 0.0);
        let (value, slope) =
            observations.iter().zip(weights).fold((0.0, 0.0), |(value, slope), (observation, weight)| {
                let (covariance, derivative) = here.covariance(observation);
                (value + weight * covariance, slope + weight * derivative)
            });
        (2.0 * total_vol.ln() + value, slope / total_vol.hypot(log_moneyness))
    }

    fn fit(&self) -> Process {
        let quotes = self.nearest_quotes();
        // The quote nearest the money sets the scale.
        let distance = |&(log_moneyness, log_time, total_vol): &(f64, f64, f64)| {
            (log_moneyness / total_vol).abs() + log_time.abs()
        };
        let central = quotes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let total_vol = central.map_or(1.0, |&(_, log_time, total_vol)| total_vol * (-0.5 * log_time).exp());
        let (observations, values): (Vec<_>, Vec<_>) = quotes
            .iter()
            .map(|&(log_moneyness, log_time, own)| {
                let scale = total_vol * (0.5 * log_time).exp();
                (Observation::new(log_moneyness / scale, log_time), 2.0 * (own / scale).ln())
            })
            .unzip();
        let covariances =
            Symmetric::from_fn(observations.len(), |i, j| observations[i].covariance(&observations[j]).0);
        let weights = max_likelihood_weights(&covariances, &values);
        Process { total_vol, observations, weights }
    }

    /// The log-moneyness, ln(T / T₀) and total vol of quotes spread evenly over the nearest maturities.
    fn nearest_quotes(&self) -> Vec<(f64, f64, f64)> {
        let log_time = |row: &GridRow| (row.maturity / self.rows[self.number].maturity).ln();
        let around = self.number.saturating_sub(MAX_GUESS_MATURITIES)
            ..self.rows.len().min(self.number + MAX_GUESS_MATURITIES);
        let mut rows: Vec<&GridRow> = self.rows[around].iter().collect();
        rows.sort_by(|a, b| log_time(a).abs().total_cmp(&log_time(b).abs()));
        let mut quotes = Vec::new();
        for row in rows.into_iter().take(MAX_GUESS_MATURITIES) {
            let precise: Vec<&GridQuote> = row
                .grid_quotes
                .iter()
                .filter(|quote| quote.point.price > MIN_PRICE_OVER_NOISE * quote.noise)
                .collect();
            let count = precise.len().min(MAX_QUOTES_PER_MATURITY).min(MAX_QUOTES - quotes.len());
            quotes.extend((0..count).filter_map(|i| {
                let point = precise[i * (precise.len() - 1) / (count - 1).max(1)].point;
                let total_vol =
                    black::total_vol(point.x, point.price).filter(|total_vol| total_vol.is_normal())?;
                Some((point.x.ln(), log_time(row), total_vol))
            }));
        }
        quotes
    }
}

/// (K + noise variance · I)⁻¹ y, at the first noise variance that has a higher likelihood than the next.
fn max_likelihood_weights(covariances: &Symmetric, values: &[f64]) -> Vec<f64> {
    let regress = |noise_variance: f64| {
        let factor = covariances.clone().factor(|_| noise_variance);
        let whitened = factor.whiten(values.to_vec());
        // The log likelihood, up to a constant, after maximising over a common factor on all the covariances.
        let log_likelihood =
            -0.5 * values.len() as f64 * dot(&whitened, &whitened).ln() - factor.log_determinant();
        (log_likelihood, factor, whitened)
    };
    // Fitting noise as shape makes the guess oscillate, so raise the noise variance while the likelihood rises.
    let mut best = regress(NOISE_VARIANCES[0]);
    for next in NOISE_VARIANCES[1..].iter().map(|&noise_variance| regress(noise_variance)) {
        if next.0 <= best.0 || next.0.is_nan() {
            break;
        }
        best = next;
    }
    best.1.back_substitute(best.2)
}

impl Observation {
    fn new(total_vols: f64, log_time: f64) -> Observation {
        let z = total_vols.asinh() / SMILE_LENGTH;
        let exponentials = [z, SHAPE_DECORRELATION * log_time]
            .map(f64::exp)
            .map(|exponentials| [exponentials, 1.0 / exponentials]);
        Observation { z, log_time, exponentials }
    }

    /// Matérn's covariance of order 5/2 plus a term for the smile's level, and the derivative of their sum with respect
    /// to this point's asinh(ln x / s).
    fn covariance(&self, other: &Observation) -> (f64, f64) {
        let (offset, apart) = (self.z - other.z, (self.log_time - other.log_time).abs());
        let distance = offset.abs();
        let fading = |i: usize| {
            let (up, down) = (
                self.exponentials[i][0] * other.exponentials[i][1],
                self.exponentials[i][1] * other.exponentials[i][0],
            );
            if up < down { up } else { down }
        };
        let decay = fading(0) * fading(1);
        let shape = (1.0 + distance + distance * distance * (1.0 / 3.0)) * decay;
        (
            shape + 1.0 / (1.0 + LEVEL_DECORRELATION * apart),
            -offset * (1.0 + distance) * decay * (1.0 / (3.0 * SMILE_LENGTH)),
        )
    }
}
