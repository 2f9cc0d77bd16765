//! Finite-difference option prices for a stock at 100 with a skew and cash dividends. They do not use the library.

use super::chains::{Quote, listed};
use super::markets::strikes;

const NODES: usize = 241;

pub struct Stock {
    pub rate: f64,
    pub borrow: f64,
    /// The local vol at 100, and how much of it the skew adds or takes far out.
    pub vol: f64,
    pub skew: f64,
    pub ex_times: Vec<f64>,
    pub amounts: Vec<f64>,
}

impl Stock {
    /// With this dividend each quarter.
    pub fn paying(rate: f64, amount: f64) -> Stock {
        let ex_times = Vec::from_iter((0..8).map(|quarter| 0.06 + 0.25 * f64::from(quarter)));
        Stock { rate, borrow: 0.0, vol: 0.25, skew: 0.5, ex_times, amounts: vec![amount; 8] }
    }

    fn dividends(&self, maturity: f64) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        self.ex_times.iter().copied().zip(self.amounts.iter().copied()).filter(move |paid| paid.0 <= maturity)
    }

    pub fn forward(&self, maturity: f64) -> f64 {
        let growth = self.rate - self.borrow;
        let paid: f64 = self.dividends(maturity).map(|(time, amount)| amount * (-growth * time).exp()).sum();
        (100.0 - paid) * (growth * maturity).exp()
    }

    /// The explicit scheme in the log price.
    pub fn price(&self, maturity: f64, is_call: bool, strike: f64, is_american: bool) -> f64 {
        let dx = (6.0 * self.vol * maturity.sqrt() + (self.forward(maturity) / 100.0).ln().abs())
            / (NODES / 2) as f64;
        let logs = Vec::from_iter((0..NODES).map(|node| (node as f64 - (NODES / 2) as f64) * dx));
        let payoff = |log: &f64| (if is_call { 1.0 } else { -1.0 } * (100.0 * log.exp() - strike)).max(0.0);
        let payoffs = Vec::from_iter(logs.iter().map(payoff));
        let variances = Vec::from_iter(
            logs.iter().map(|log| (self.vol * (1.0 - self.skew * (1.5 * log).tanh())).powi(2)),
        );
        let exercise_value = |node: usize| if is_american { payoffs[node] } else { 0.0 };
        let (mut values, mut now) = (payoffs.clone(), maturity);
        for (time, amount) in self.dividends(maturity).rev().chain([(0.0, 0.0)]) {
            let steps = (1.2 * (now - time) * variances[0] / (dx * dx)).ceil().max(1.0);
            let dt = (now - time) / steps;
            for _ in 0..steps as usize {
                let mut lower = values[0];
                for node in 1..NODES - 1 {
                    let (own, upper, half) = (values[node], values[node + 1], 0.5 * variances[node]);
                    let drift = (self.rate - self.borrow - half) * (upper - lower) / (2.0 * dx);
                    let change = half * (upper - 2.0 * own + lower) / (dx * dx) + drift - self.rate * own;
                    (values[node], lower) = ((own + dt * change).max(exercise_value(node)), own);
                }
            }
            let before = |node: usize| {
                let position = (((logs[node].exp() - amount / 100.0).max(1e-9).ln() - logs[0]) / dx).max(0.0);
                let lower = (position as usize).min(NODES - 2);
                (values[lower] + (position - lower as f64) * (values[lower + 1] - values[lower]))
                    .max(exercise_value(node))
            };
            (values, now) = (Vec::from_iter((0..NODES).map(before)), time);
        }
        values[NODES / 2]
    }

    /// American calls and puts from three standard deviations below the spot to two above, with half spreads of 0.3%.
    pub fn quotes(&self, maturities: &[f64], count: usize) -> Vec<Quote> {
        let chain = |&maturity: &f64| {
            let strikes = strikes(-3.0, 2.0, 5.0 / (count - 1) as f64)
                .map(|score| 100.0 * (score * self.vol * maturity.sqrt()).exp());
            listed(maturity, strikes, (0.01, 0.003), |is_call, strike| {
                self.price(maturity, is_call, strike, true)
            })
        };
        maturities.iter().flat_map(chain).collect()
    }
}
