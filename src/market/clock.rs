//! Weighted time (business time), in which variance accrues evenly.
//!
//! The user weights periods of calendar time, such as an earnings day or a weekend. Variance accrues at a rate equal to
//! the product of the weights in force, or 1 where there is none. Weighted time is the integral of that rate.

use crate::error::{Error, Result, require};

/// The most weighted periods that one builder holds.
pub(crate) const MAX_WEIGHTS: usize = 100_000;

/// The cap on the logarithm of the product of overlapping weights, so that weighted time cannot overflow.
const MAX_LOG_RATE: f64 = 100.0;

/// The weights as they were given: start, end and weight.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights(Vec<[f64; 3]>);

/// The map from calendar time to weighted time. The accrual rate is piecewise constant, and 1 until the first change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock {
    /// Increasing times, each with the accrual rate from then on.
    changes: Vec<(f64, f64)>,
    /// The weighted time at each change.
    weighted_times: Vec<f64>,
}

impl Weights {
    pub fn add(&mut self, start: f64, end: f64, weight: f64) -> Result<()> {
        require!(
            start.is_finite() && end.is_finite() && start <= end,
            "a time weight must run from a finite start to an end no earlier, but runs from {start:?} to {end:?}"
        );
        require!(
            weight.is_finite() && weight >= 0.0,
            "from {start:?} to {end:?}: the time weight must be finite and not negative, but is {weight:?}"
        );
        if self.0.len() >= MAX_WEIGHTS {
            return Err(Error::Limit(format!("a builder holds at most {MAX_WEIGHTS} time weights")));
        }
        self.0.push([start.max(0.0), end.max(0.0), weight]);
        Ok(())
    }

    /// The clock that these weights define. Where periods overlap, their weights multiply.
    pub fn clock(&self) -> Clock {
        let edges = |&[start, end, weight]: &[f64; 3]| [(start, 1, weight), (end, -1, weight)];
        let mut edges: Vec<(f64, i32, f64)> = self.0.iter().flat_map(edges).collect();
        edges.sort_by(|a, b| a.partial_cmp(b).expect("all are finite"));
        let (mut open, mut zeros, mut log_rate) = (0, 0, 0.0);
        let change = |edges: &[(f64, i32, f64)]| {
            for &(_, sign, weight) in edges {
                open += sign;
                if weight == 0.0 {
                    zeros += sign;
                } else {
                    log_rate += f64::from(sign) * libm::log(weight);
                }
            }
            if open == 0 {
                log_rate = 0.0;
            }
            (edges[0].0, if zeros > 0 { 0.0 } else { libm::exp(log_rate.min(MAX_LOG_RATE)) })
        };
        Clock::from_valid(edges.chunk_by(|a, b| a.0 == b.0).map(change).collect())
    }
}

impl Clock {
    /// Rebuilds a clock from its [`changes`](Self::changes), or gives `None` if they are invalid.
    pub fn new(changes: Vec<(f64, f64)>) -> Option<Clock> {
        let is_valid = |&(time, rate): &(f64, f64)| {
            (0.0..=f64::MAX).contains(&time) && (0.0..=libm::exp(MAX_LOG_RATE)).contains(&rate)
        };
        (changes.iter().all(is_valid) && changes.is_sorted_by(|a, b| a.0 < b.0))
            .then(|| Clock::from_valid(changes))
    }

    fn from_valid(changes: Vec<(f64, f64)>) -> Clock {
        let (mut before, mut weighted_time) = ((0.0, 1.0), 0.0);
        let read = |&(time, rate): &(f64, f64)| {
            weighted_time += before.1 * (time - before.0);
            before = (time, rate);
            weighted_time
        };
        Clock { weighted_times: changes.iter().map(read).collect(), changes }
    }

    pub fn changes(&self) -> &[(f64, f64)] {
        &self.changes
    }

    /// The same clock with its origin moved to `time`.
    pub fn after(&self, time: f64) -> Clock {
        let begun = self.changes.partition_point(|change| change.0 <= time);
        let shifted = |&(since, rate): &(f64, f64)| ((since - time).max(0.0), rate);
        let mut changes: Vec<(f64, f64)> =
            self.changes[begun.saturating_sub(1)..].iter().map(shifted).collect();
        changes.dedup_by(|next, before| {
            let is_same = next.0 == before.0;
            before.1 = if is_same { next.1 } else { before.1 };
            is_same
        });
        Clock::from_valid(changes)
    }

    /// The fraction of a maturity's variance that is still to accrue at a time. If no weighted time passes before the
    /// maturity, calendar time is used instead.
    pub fn remaining_variance_fraction(&self, time: f64, maturity: f64) -> f64 {
        let total = self.weighted_time(maturity).0;
        if total > 0.0 { 1.0 - self.weighted_time(time).0 / total } else { 1.0 - time / maturity }
    }

    /// The relative rate at which a maturity's total vol σ√T decays at time 0. Total vol is proportional to the square
    /// root of the remaining fraction of variance.
    pub fn decay(&self, maturity: f64) -> f64 {
        let total = self.weighted_time(maturity).0;
        if total > 0.0 { 0.5 * self.weighted_time(0.0).1 / total } else { 0.5 / maturity }
    }

    /// The weighted time up to a time, and the accrual rate just before it.
    pub fn weighted_time(&self, time: f64) -> (f64, f64) {
        // At time 0, use the rate just after.
        let passed = self.changes.partition_point(|change| change.0 < time || change.0 == 0.0);
        passed.checked_sub(1).map_or((time, 1.0), |last| {
            let (since, rate) = self.changes[last];
            (self.weighted_times[last] + rate * (time - since), rate)
        })
    }
}
