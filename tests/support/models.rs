//! Distributions with a mean of 1 whose option prices have closed forms.

use implied_vol::{DefaultSpecialFn, PriceBlackScholes};

#[derive(Clone, Debug)]
pub enum Model {
    /// Gatheral and Jacquier's SSVI with φ = η / (θ^γ (1 + θ)^(1 − γ)).
    Ssvi {
        theta: f64,
        eta: f64,
        gamma: f64,
        rho: f64,
    },
    Mixture(Vec<Lognormal>),
}

/// A part of a mixture. Without variance it is an atom.
#[derive(Clone, Copy, Debug)]
pub struct Lognormal {
    pub weight: f64,
    pub mean: f64,
    pub variance: f64,
}

/// Black's undiscounted price.
pub fn black(is_call: bool, mean: f64, strike: f64, variance: f64) -> f64 {
    if variance == 0.0 || mean == 0.0 {
        return if is_call { mean - strike } else { strike - mean }.max(0.0);
    }
    let option = PriceBlackScholes::builder().forward(mean).strike(strike).volatility(variance.sqrt());
    option.expiry(1.0).is_call(is_call).build_unchecked().calculate::<DefaultSpecialFn>()
}

impl Model {
    /// The surface of the paper's experiments.
    pub fn paper(maturity: f64) -> Model {
        Model::Ssvi { theta: 0.4 * maturity, eta: 2.0, gamma: 0.2, rho: 0.5 }
    }

    pub fn black(variance: f64) -> Model {
        Model::Mixture(vec![Lognormal { weight: 1.0, mean: 1.0, variance }])
    }

    pub fn price(&self, is_call: bool, x: f64) -> f64 {
        match self {
            Model::Ssvi { .. } => black(is_call, 1.0, x, self.implied_variance(x)),
            Model::Mixture(parts) => {
                parts.iter().map(|part| part.weight * black(is_call, part.mean, x, part.variance)).sum()
            }
        }
    }

    /// SSVI's total implied variance.
    pub fn implied_variance(&self, x: f64) -> f64 {
        let Model::Ssvi { theta, eta, gamma, rho } = *self else {
            panic!("a mixture has no closed-form smile")
        };
        let z = x.ln() * eta / (theta.powf(gamma) * (1.0 + theta).powf(1.0 - gamma));
        theta / 2.0 * (1.0 + rho * z + ((z + rho).powi(2) + 1.0 - rho * rho).sqrt())
    }

    /// The cdf of a smooth distribution, from a narrow call or put spread.
    pub fn cdf(&self, x: f64) -> f64 {
        let [lower, upper] = [x * (1.0 - 1e-6), x * (1.0 + 1e-6)];
        (self.price(x >= 1.0, upper) - self.price(x >= 1.0, lower)) / (upper - lower) + f64::from(x >= 1.0)
    }

    /// The mean density between `x / ratio` and `x * ratio`, from a butterfly.
    pub fn density(&self, x: f64, ratio: f64) -> f64 {
        let strikes = [x / ratio, x, x * ratio];
        let prices = strikes.map(|strike| self.price(x >= 1.0, strike));
        let slope = |i: usize| (prices[i + 1] - prices[i]) / (strikes[i + 1] - strikes[i]);
        2.0 * (slope(1) - slope(0)) / (strikes[2] - strikes[0])
    }

    /// Whether the distribution has no atom, and no mode so narrow that rounding could make it one.
    pub fn is_smooth(&self) -> bool {
        match self {
            Model::Ssvi { .. } => true,
            Model::Mixture(parts) => parts.iter().all(|part| part.mean > 0.0 && part.variance > 1e-7),
        }
    }

    /// For SSVI by Lee's moment formula: the right wing's slope must be under 6 − 4√2.
    pub fn has_finite_variance(&self) -> bool {
        match *self {
            Model::Ssvi { theta, eta, gamma, rho } => {
                eta * (theta / (1.0 + theta)).powf(1.0 - gamma) * (1.0 + rho) / 2.0 < 6.0 - 32.0_f64.sqrt()
            }
            Model::Mixture(_) => true,
        }
    }
}
