//! Option prices and implied vols.

use super::Marginal;
use crate::black;

impl Marginal {
    /// The discounted price of a call.
    pub fn call(&self, strike: f64) -> f64 {
        self.discount * (self.time_value(strike) + (self.forward() - strike).max(0.0))
    }

    /// The discounted price of a put.
    pub fn put(&self, strike: f64) -> f64 {
        self.discount * (self.time_value(strike) + (strike - self.forward()).max(0.0))
    }

    /// The Black volatility of the options at `strike`.
    ///
    /// It is 0 where they have no time value, and infinite where their price rounds to its upper bound.
    pub fn implied_vol(&self, strike: f64) -> f64 {
        let price = self.time_value(strike) / self.forward();
        if price > 0.0 {
            black::deviation(strike / self.forward(), price).unwrap_or(f64::INFINITY) / self.maturity.sqrt()
        } else {
            price
        }
    }

    /// The undiscounted price of the option out of the money.
    ///
    /// It grows from the knot on the far side from the forward by positive terms, so nothing cancels.
    fn time_value(&self, strike: f64) -> f64 {
        if strike.is_nan() {
            return f64::NAN;
        }
        let law = self.law();
        let passed = self.tables.cdf.find(strike, false);
        match (law.knots[..passed].last(), law.knots.get(passed)) {
            (Some(knot), _) if knot.x == strike => knot.price,
            (Some(lower), Some(upper)) => {
                let put = [lower.price, lower.cdf, strike - lower.x];
                let call = [upper.price, upper.sf, upper.x - strike];
                let [price, beyond, step] = std::hint::select_unpredictable(strike < law.forward, put, call);
                price + step * (beyond + 0.5 * lower.mass_to(upper).max(0.0) * (step / (upper.x - lower.x)))
            }
            (None, _) => law.left.map_or(0.0, |tail| tail.price_at(strike)),
            (_, None) => law.right.map_or(0.0, |tail| tail.price_at(strike)),
        }
    }
}
