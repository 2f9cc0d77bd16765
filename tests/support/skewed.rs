//! An equity-like surface with known vols: SSVI with a correlation of −0.6, on a spot of 100.

use rnm::Builder;

use super::models::Model;

pub const MATURITIES: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
pub const RATES: (f64, f64) = (0.03, 0.01);

pub fn model(maturity: f64) -> Model {
    Model::Ssvi { theta: 0.04 * maturity, eta: 0.9, gamma: 0.45, rho: -0.6 }
}

/// Strikes a quarter of a standard deviation apart, from five below the forward to three above.
pub fn builder() -> Builder {
    let mut builder = Builder::new();
    builder.set_rates(100.0, RATES.0, RATES.1).unwrap();
    for maturity in MATURITIES {
        let forward = 100.0 * ((RATES.0 - RATES.1) * maturity).exp();
        for x in (-20..=12).map(|i| (0.05 * f64::from(i) * maturity.sqrt()).exp()) {
            builder
                .add_vols(
                    maturity,
                    &[x * forward],
                    &[(model(maturity).implied_variance(x) / maturity).sqrt()],
                )
                .unwrap();
        }
    }
    builder
}
