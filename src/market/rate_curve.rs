//! A curve of continuously compounded zero rates z(t), with flat forward rates between its points.

use super::dividends::Dividends;
use super::limits::{MAX_MATURITIES, is_positive};
use crate::error::{Error, Result, require};

/// Increasing times, each with z(t) · t. The first is (0, 0), and at least one more follows.
#[derive(Clone, Debug)]
pub(crate) struct RateCurve(Vec<(f64, f64)>);

impl RateCurve {
    /// The points may come in any order.
    pub fn new(times: &[f64], rates: &[f64]) -> Result<RateCurve> {
        let count = times.len();
        require!(
            rates.len() == count,
            "the times and the rates differ in number: {count} and {}",
            rates.len()
        );
        require!(count > 0, "a curve of rates needs at least one point");
        check_point_count(count)?;
        let mut points = vec![(0.0, 0.0)];
        for (&time, &rate) in times.iter().zip(rates) {
            require!(is_positive(time), "the time of a rate must be positive and finite, but is {time:?}");
            require!((rate * time).is_finite(), "time {time:?}: the rate must be finite, but is {rate:?}");
            points.push((time, rate * time));
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        for two in points.windows(2) {
            require!(two[0].0 < two[1].0, "the curve has two rates at time {:?}", two[0].0);
        }
        Ok(RateCurve(points))
    }

    /// z(t) · t = −ln(discount). It is linear between the points, and past the last keeps its last slope.
    pub fn integral(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 < time).clamp(1, self.0.len() - 1);
        let (early, late) = (self.0[next - 1], self.0[next]);
        late.1 + (late.1 - early.1) * ((time - late.0) / (late.0 - early.0))
    }

    /// The forward (S − Σ dividend / G(ex-time)) · G(T) of a stock that grows by G(t) = exp((z(t) + `spread`) · t).
    pub fn forward(&self, spot: f64, dividends: &Dividends, maturity: f64, spread: f64) -> f64 {
        let growth = |time: f64| libm::exp(self.integral(time) + spread * time);
        let paid = dividends.between(0.0, maturity).iter().map(|&(time, amount)| amount / growth(time));
        (spot - paid.sum::<f64>()) * growth(maturity)
    }
}

/// Fails if a number of points exceeds the limit.
pub(crate) fn check_point_count(count: usize) -> Result<()> {
    if count > MAX_MATURITIES {
        return Err(Error::Limit(format!(
            "{count} rates are more than the {MAX_MATURITIES} that a curve holds"
        )));
    }
    Ok(())
}
