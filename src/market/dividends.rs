//! A schedule of cash dividends, their present value, and their effect on the forward.

use super::limits::{MAX_MATURITIES, is_positive};
use crate::error::{Error, Result, require};

/// Ex-dividend times in years and amounts, sorted by time. A dividend counts as paid at and after its ex-time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Dividends(Vec<(f64, f64)>);

impl Dividends {
    /// Adds the dividends. If any is invalid, none is added.
    pub fn add(&mut self, ex_times: &[f64], amounts: &[f64]) -> Result<()> {
        let count = ex_times.len();
        require!(
            amounts.len() == count,
            "the ex-times and the dividends differ in number: {count} and {}",
            amounts.len()
        );
        check_dividend_count(self.0.len().saturating_add(count))?;
        for (&time, &amount) in ex_times.iter().zip(amounts) {
            require!(is_positive(time), "a dividend's ex-time must be positive and finite, but is {time:?}");
            require!(
                amount == 0.0 || is_positive(amount),
                "ex-time {time:?}: the dividend must be finite and not negative, but is {amount:?}"
            );
        }
        self.0.extend(
            ex_times.iter().copied().zip(amounts.iter().copied()).filter(|(_, amount)| *amount > 0.0),
        );
        self.0.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(())
    }

    /// Replaces all dividends after `time` by one dividend, or by none.
    #[cfg(feature = "fit")]
    pub fn replace_after(&mut self, time: f64, dividend: Option<(f64, f64)>) {
        self.0.truncate(self.0.partition_point(|dividend| dividend.0 <= time));
        self.0.extend(dividend.filter(|(ex_time, amount)| *ex_time > time && is_positive(*amount)));
    }

    pub fn all(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// The dividends after `time`, with their ex-times measured from `time`.
    pub fn after(&self, time: f64) -> Dividends {
        let later = self.between(time, f64::INFINITY).iter();
        Dividends(later.map(|&(ex_time, amount)| (ex_time - time, amount)).collect())
    }

    /// The dividends with `start` < ex-time ≤ `end`.
    pub fn between(&self, start: f64, end: f64) -> &[(f64, f64)] {
        let paid = |time: f64| self.0.partition_point(|dividend| dividend.0 <= time);
        &self.0[paid(start)..paid(end.max(start))]
    }

    /// The value at `start` of the dividends with `start` < ex-time ≤ `end`, discounted at the stock's growth rate: Σ
    /// amount · exp(−growth · (ex-time − start)).
    pub fn value(&self, start: f64, end: f64, growth: f64) -> f64 {
        self.between(start, end)
            .iter()
            .fold(0.0, |sum, (time, amount)| sum + amount * libm::exp(-growth * (time - start)))
    }

    /// The forward at `end` of a stock whose forward at `start` is given.
    pub fn carry(&self, forward: f64, start: f64, end: f64, growth: f64) -> f64 {
        (forward - self.value(start, end, growth)) * libm::exp(growth * (end - start))
    }
}

/// Fails if a number of dividends exceeds the limit.
pub(crate) fn check_dividend_count(count: usize) -> Result<()> {
    if count > MAX_MATURITIES {
        return Err(Error::Limit(format!(
            "{count} dividends are more than the {MAX_MATURITIES} that a builder holds"
        )));
    }
    Ok(())
}
