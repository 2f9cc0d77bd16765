//! The base variance: the smooth rate at which at-the-money variance accrues when there is no event.
//!
//! An interval between two expiries has a forward variance f = Δw / Δτ, for the at-the-money total variance w and the
//! weighted time τ. The base variance b of an interval is predicted from the nearest other intervals, by Gaussian
//! process regression (Rasmussen and Williams, Gaussian Processes for Machine Learning, algorithm 2.1):
//!
//! ```text
//! ln f = ln b(x) + noise,      x = ln(τ + TIME_OFFSET) at the middle of the interval,
//! Cov(ln b(x), ln b(x′)) = LEVEL_VARIANCE + SCALE² (1 + r + r² / 3) exp(−r),      r = √5 |x − x′| / LENGTH,
//! Var(noise) = η² (τ + WEEK) / Δτ.
//! ```
//!
//! The covariance is Matérn's of order 5/2. The noise is greatest in a short interval far out, whose Δw is a small
//! difference of large numbers. Its size η is unknown, so the predictions for several are averaged by their marginal
//! likelihood. Smooth term structures are then followed closely, and ragged ones are smoothed.

use crate::construct::Slice;
use crate::distribution::piecewise::total_vol::total_vol;
use crate::market::clock::Clock;
use crate::numerics::cholesky::{Factor, Symmetric, dot};

const WEEK: f64 = 7.0 / 365.0;

/// These four come from a grid search, on five smooth term structures at five sets of expiries. They are within 0.02
/// points of the least mean error in the base vol, 0.4%. On 44 chains of two shares, the mean implied move of their
/// earnings changed by less than 0.1 points over the whole grid.
const TIME_OFFSET: f64 = 0.1;
const LENGTH: f64 = 4.0;
const SCALE: f64 = 2.0;
const NEIGHBOURS: usize = 6;

/// Far above SCALE², so that the neighbours alone set the level.
const LEVEL_VARIANCE: f64 = 100.0;

/// η takes this many values, doubling from the least: from exact vols to 26%, which is as ragged as daily expiries are
/// without weekend weights.
const LEAST_NOISE: f64 = 5e-4;
const NOISE_COUNT: i32 = 10;

/// A forward variance counts as at least this fraction of the mean variance up to its expiry. Stale quotes can leave it
/// at 0, which has no logarithm. A tenth is half of what a weekend has by convention.
const LEAST_FORWARD_VARIANCE: f64 = 0.1;

/// An excess of variance is clear if it is worth a week of base variance, f / b is at least this ratio, and ln(f / b)
/// is at least this many standard errors. The three were set so that none of seven chains of the S&P 500 has one; a
/// week with a meeting of the Fed was worth six days. Two large shares had one on 30 of the 44 days before earnings.
const CLEAR_RATIO: f64 = 1.4;
const CLEAR_SCORE: f64 = 2.5;

/// The time from one expiry to the next, or from time 0 to the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExpiryInterval {
    pub start: f64,
    pub end: f64,
    /// τ at the end, and Δτ.
    weighted_end: f64,
    pub weighted_length: f64,
    /// w at the end, and Δw.
    pub total_variance: f64,
    pub variance: f64,
}

/// The interval that ends at each slice.
pub(super) fn intervals<'a>(slices: impl Iterator<Item = &'a Slice>, clock: &Clock) -> Vec<ExpiryInterval> {
    let mut before = (0.0, 0.0, 0.0);
    let interval = |slice: &Slice| {
        let (end, vol) = (slice.maturity, total_vol(&slice.distribution.normalised()));
        let (weighted_end, total_variance) = (clock.weighted_time(end).0, vol * vol);
        let (start, weighted_start, earlier) =
            std::mem::replace(&mut before, (end, weighted_end, total_variance));
        let (weighted_length, variance) =
            (weighted_end - weighted_start, (total_variance - earlier).max(0.0));
        ExpiryInterval { start, end, weighted_end, weighted_length, total_variance, variance }
    };
    slices.map(interval).collect()
}

impl ExpiryInterval {
    pub fn weighted_middle(&self) -> f64 {
        self.weighted_end - 0.5 * self.weighted_length
    }

    /// Whether the interval has a forward variance to regress on.
    pub fn is_informative(&self) -> bool {
        self.log_forward_variance().is_finite() && self.noise_factor().is_finite()
    }

    fn log_forward_variance(&self) -> f64 {
        let least = LEAST_FORWARD_VARIANCE * self.total_variance / self.weighted_end;
        libm::log((self.variance / self.weighted_length).max(least))
    }

    /// Var(noise) / η².
    fn noise_factor(&self) -> f64 {
        (self.weighted_end + WEEK) / self.weighted_length
    }

    /// The variance beyond the base variance of the `others`, if that excess is clear. It takes two others to tell an
    /// excess from a sloping term structure.
    pub fn clear_excess(&self, others: &[ExpiryInterval]) -> Option<f64> {
        let base = BaseVariance::around(self, others).filter(|base| base.positions.len() >= 2)?;
        let (log_base, error) = base.predict(self.weighted_middle(), self.noise_factor());
        let (log_ratio, base) = (self.log_forward_variance() - log_base, libm::exp(log_base));
        let excess = self.variance - base * self.weighted_length;
        (excess >= WEEK * base && log_ratio >= libm::log(CLEAR_RATIO).max(CLEAR_SCORE * error))
            .then_some(excess)
    }
}

/// The base variance in and near one interval.
pub(super) struct BaseVariance {
    /// x of each neighbour, and the mean of their ln f.
    positions: Vec<f64>,
    level: f64,
    regressions: Vec<Regression>,
}

/// The regression for one η.
struct Regression {
    noise_variance: f64,
    /// The L of the covariance L·Lᵀ of the neighbours' ln f, and L⁻¹ (ln f − level).
    factor: Factor,
    whitened: Vec<f64>,
    /// The posterior probability of this η.
    probability: f64,
}

fn position(weighted_time: f64) -> f64 {
    libm::log(weighted_time + TIME_OFFSET)
}

fn covariance(distance: f64) -> f64 {
    let r = 5.0_f64.sqrt() * distance.abs() / LENGTH;
    LEVEL_VARIANCE + SCALE * SCALE * (1.0 + r + r * r / 3.0) * libm::exp(-r)
}

impl BaseVariance {
    /// `others` are informative and in order. If `interval` is among them, it is left out. `None` if none is left.
    pub fn around(interval: &ExpiryInterval, others: &[ExpiryInterval]) -> Option<BaseVariance> {
        let before = &others[..others.partition_point(|other| other.end < interval.end)];
        let after = &others[others.partition_point(|other| other.end <= interval.end)..];
        let from_before = before.len().min(NEIGHBOURS - after.len().min(NEIGHBOURS / 2));
        let near: Vec<&ExpiryInterval> =
            before[before.len() - from_before..].iter().chain(after).take(NEIGHBOURS).collect();
        if near.is_empty() {
            return None;
        }
        let positions: Vec<f64> = near.iter().map(|other| position(other.weighted_middle())).collect();
        let logs: Vec<f64> = near.iter().map(|other| other.log_forward_variance()).collect();
        let level = logs.iter().sum::<f64>() / logs.len() as f64;
        let smooth = Symmetric::from_fn(near.len(), |i, j| covariance(positions[i] - positions[j]));
        let regression = |doublings: i32| {
            let noise_variance = libm::scalbn(LEAST_NOISE * LEAST_NOISE, 2 * doublings);
            let factor = smooth.clone().factor(|i| noise_variance * near[i].noise_factor());
            let whitened = factor.whiten(logs.iter().map(|log| log - level).collect());
            let log_likelihood = -0.5 * dot(&whitened, &whitened) - factor.log_determinant();
            (log_likelihood, Regression { noise_variance, factor, whitened, probability: 0.0 })
        };
        let (log_likelihoods, mut regressions): (Vec<f64>, Vec<_>) = (0..NOISE_COUNT).map(regression).unzip();
        for (regression, own) in regressions.iter_mut().zip(&log_likelihoods) {
            regression.probability =
                1.0 / log_likelihoods.iter().map(|other| libm::exp(other - own)).sum::<f64>();
        }
        Some(BaseVariance { positions, level, regressions })
    }

    /// b at a weighted time.
    pub fn at(&self, weighted_time: f64) -> f64 {
        libm::exp(self.predict(weighted_time, 0.0).0)
    }

    /// The mean and the standard deviation of ln f, for an interval with this middle and noise factor.
    fn predict(&self, weighted_time: f64, noise_factor: f64) -> (f64, f64) {
        let x = position(weighted_time);
        let covariances: Vec<f64> = self.positions.iter().map(|other| covariance(x - other)).collect();
        let (mut mean, mut square) = (0.0, 0.0);
        for Regression { noise_variance, factor, whitened, probability } in &self.regressions {
            let loadings = factor.whiten(covariances.clone());
            let own = dot(&loadings, whitened);
            let variance = covariance(0.0) - dot(&loadings, &loadings) + noise_variance * noise_factor;
            (mean, square) = (mean + probability * own, square + probability * (variance + own * own));
        }
        (self.level + mean, (square - mean * mean).max(0.0).sqrt())
    }
}
