//! The value of a piecewise-linear payoff.

use crate::Marginal;
use crate::error::{Result, require};

impl Marginal {
    /// The discounted value of the payoff that joins the points (`strikes[i]`, `values[i]`) by straight lines and
    /// continues with `left_slope` below the first strike and `right_slope` above the last.
    ///
    /// A repeated strike makes a jump; at the strike itself the first of its values is paid.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](crate::Error::InvalidArgument) if there is no point, the lengths differ, a number is not
    /// finite, or a strike is negative or below the one before it.
    pub fn payoff(&self, strikes: &[f64], values: &[f64], left_slope: f64, right_slope: f64) -> Result<f64> {
        require!(
            strikes.len() == values.len(),
            "{} strikes do not match {} values",
            strikes.len(),
            values.len()
        );
        require!(!strikes.is_empty(), "a payoff needs at least one point");
        require!(
            left_slope.is_finite() && right_slope.is_finite(),
            "the slopes {left_slope} and {right_slope} of a payoff must be finite"
        );
        let mut least = 0.0;
        for (&strike, &value) in strikes.iter().zip(values) {
            require!(
                strike.is_finite() && strike >= least,
                "payoff strike {strike} must be finite and at least {least}"
            );
            require!(value.is_finite(), "the payoff at strike {strike} is {value}, which is not finite");
            least = strike;
        }
        let ray = |lower, upper, end: usize, slope: f64| {
            self.sum_over(lower, upper, |part| values[end] * part.mass + slope * part.excess(strikes[end]))
        };
        let between = strikes.windows(2).zip(values.windows(2)).map(|(ends, paid)| {
            let width = ends[1] - ends[0];
            self.sum_over(ends[0], ends[1], |part| {
                paid[1] * (part.excess(ends[0]) / width) - paid[0] * (part.excess(ends[1]) / width)
            })
        });
        let last = strikes.len() - 1;
        let outside = ray(f64::NEG_INFINITY, strikes[0], 0, left_slope)
            + ray(strikes[last], f64::INFINITY, last, right_slope);
        Ok(self.discount() * (outside + between.sum::<f64>()))
    }
}
