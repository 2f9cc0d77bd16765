//! Moments of the underlying's price S at expiry, and of the log return y = ln(S / F), where F is the forward.

use libm::{exp, expm1, log, log1p, tanh};

use super::returns::{ReturnPiece, ReturnShape, for_each_part, log_ratio};
use super::wings::index_at_zero;
use crate::Marginal;

/// Beyond this order every moment is 1 or overflows, so larger orders are clamped to it.
const MAX_ORDER: f64 = 1e100;

/// The first four moments of ln(S / F), where S is the underlying at expiry and F the forward.
///
/// With an atom at zero the mean is −∞ and the variance ∞. Skewness and kurtosis are NaN in that case, and also when
/// the variance is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LogReturn {
    /// The mean, which is never positive.
    pub mean: f64,
    /// The variance to expiry, not per year.
    pub variance: f64,
    /// The third central moment over the variance to the power 3/2.
    pub skewness: f64,
    /// The fourth central moment over the squared variance: 3 for a normal distribution.
    pub kurtosis: f64,
}

impl Marginal {
    /// The mean of (S / F)^`order` for any finite order, where S is the underlying at expiry and F the forward. An
    /// order that is not finite gives NaN.
    ///
    /// The result is infinite if the moment diverges, because of a heavy tail or of probability at or near zero, or if
    /// it exceeds the largest double.
    pub fn moment(&self, order: f64) -> f64 {
        let distribution = self.distribution();
        if !order.is_finite() {
            return f64::NAN;
        }
        if order == 0.0 || order == 1.0 {
            return 1.0;
        }
        if order <= -index_at_zero(distribution)
            || distribution.right.is_some_and(|tail| order >= tail.index())
        {
            return f64::INFINITY;
        }
        let (order, mut sum) = (order.clamp(-MAX_ORDER, MAX_ORDER), 0.0);
        for_each_part(distribution, order, |part| sum += part.moment(order));
        sum
    }

    /// The mean, variance, skewness and kurtosis of ln(S / F).
    pub fn log_return(&self) -> LogReturn {
        let mean = 0.0 - self.log_contract();
        if mean.is_infinite() {
            return LogReturn { mean, variance: f64::INFINITY, skewness: f64::NAN, kurtosis: f64::NAN };
        }
        let mut sums = [0.0; 3];
        for_each_part(self.distribution(), 1.0, |part| {
            sums.iter_mut().zip(part.moments_about(mean)).for_each(|(sum, term)| *sum += term);
        });
        let [variance, third, fourth] = sums;
        LogReturn {
            mean,
            variance,
            skewness: third / variance / variance.sqrt(),
            kurtosis: fourth / variance / variance,
        }
    }

    /// The fair variance per year, −(2 / T) E[ln(S / F)]. It is infinite with an atom at zero and NaN at maturity 0.
    pub fn variance_swap(&self) -> f64 {
        2.0 * self.log_contract() / self.maturity()
    }

    /// Minus the mean of y = ln(S / F), summed as E[e^y − 1 − y], whose terms are all positive.
    fn log_contract(&self) -> f64 {
        if index_at_zero(self.distribution()) == 0.0 {
            return f64::INFINITY;
        }
        let mut sum = 0.0;
        for_each_part(self.distribution(), 1.0, |part| sum += part.log_contract());
        sum
    }
}

impl ReturnPiece {
    /// The part's contribution to E[e^(`order` y)], which must exist.
    fn moment(self, order: f64) -> f64 {
        let log_factor = match self.shape {
            ReturnShape::Point => 0.0,
            ReturnShape::Uniform { span } => {
                let rate = order + 1.0;
                let integral = if rate == 0.0 { span } else { -expm1(-rate.abs() * span) / rate.abs() };
                log(integral / -expm1(-span)) - if rate < 0.0 { rate * span } else { 0.0 }
            }
            ReturnShape::Power { power } => log((power - 1.0) / (power - 1.0 + order)),
        };
        exp(self.log_mass + order * self.start + log_factor)
    }

    /// The part's contribution to `E[e^y − 1 − y]`: the value of e^y − 1 − y at the part's mean price, plus the
    /// convexity correction (the gap in Jensen's inequality).
    fn log_contract(self) -> f64 {
        let (to_mean, gap) = match self.shape {
            ReturnShape::Point => (0.0, 0.0),
            ReturnShape::Uniform { span } => {
                let (to_mean, half_width) = (log1p(0.5 * expm1(-span)), tanh(0.5 * span));
                let square = half_width * half_width;
                let gap = if half_width < 0.5 {
                    series(square / 6.0, |n| square * n * (2.0 * n + 1.0) / ((n + 1.0) * (2.0 * n + 3.0)))
                } else {
                    to_mean + truncated_exponential_moments(span)[0]
                };
                (to_mean, gap)
            }
            ReturnShape::Power { power } => {
                let to_mean = log_ratio(power - 1.0, power, -1.0);
                (to_mean, exp_remainder(-to_mean))
            }
        };
        exp(self.log_mass) * (exp_remainder(self.start + to_mean) + gap)
    }

    /// The part's contributions to the second, third and fourth moments of y about `centre`.
    fn moments_about(self, centre: f64) -> [f64; 3] {
        // The moments of `start` − y.
        let [m1, m2, m3, m4] = match self.shape {
            ReturnShape::Point => [0.0; 4],
            ReturnShape::Uniform { span } => truncated_exponential_moments(span),
            ReturnShape::Power { power } => {
                let mean = 1.0 / (power - 1.0);
                let square = mean * mean;
                [mean, 2.0 * square, 6.0 * square * mean, 24.0 * square * square]
            }
        };
        let d = self.start - centre;
        let moments = [
            (d - 2.0 * m1) * d + m2,
            ((d - 3.0 * m1) * d + 3.0 * m2) * d - m3,
            (((d - 4.0 * m1) * d + 6.0 * m2) * d - 4.0 * m3) * d + m4,
        ];
        let mass = exp(self.log_mass);
        moments.map(|moment| mass * moment)
    }
}

/// The first four moments of a unit exponential distribution truncated at `span`, which are incomplete gamma functions.
fn truncated_exponential_moments(span: f64) -> [f64; 4] {
    if span > 60.0 {
        return [1.0, 2.0, 6.0, 24.0];
    }
    let (square, edge) = (span * span, span / expm1(span));
    let fourth = edge * square * square * series(0.2, |n| span / (5.0 + n));
    let third = (fourth + edge * square * span) / 4.0;
    let second = (third + edge * square) / 3.0;
    [(second + edge * span) / 2.0, second, third, fourth]
}

/// e^y − 1 − y.
fn exp_remainder(y: f64) -> f64 {
    if y.abs() < 0.5 { series(0.5 * y * y, |n| y / (n + 2.0)) } else { expm1(y) - y }
}

/// The sum of a convergent series in which term n + 1 is term n times `ratio(n)`, counting from 1.
fn series(first: f64, ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut term, mut n) = (first, first, 1.0);
    while term.abs() > 0.25 * f64::EPSILON * sum {
        term *= ratio(n);
        sum += term;
        n += 1.0;
    }
    sum
}
