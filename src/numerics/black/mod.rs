//! Black's formula and its inverse, for undiscounted out-of-the-money options normalised to a forward of 1.
//!
//! `total_vol` is σ√T: the vol times the square root of the maturity.

mod lanes;

pub(crate) use lanes::Inversion;

use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility, PriceBlackScholes, SpecialFn};

/// The price of the put if the strike is below the forward, and otherwise the price of the call.
pub(crate) fn price(moneyness: f64, total_vol: f64) -> f64 {
    PriceBlackScholes::builder()
        .forward(1.0)
        .strike(moneyness)
        .volatility(total_vol)
        .expiry(1.0)
        .is_call(moneyness >= 1.0)
        .build_unchecked()
        .calculate::<DefaultSpecialFn>()
}

/// The inverse of [`price`], or `None` where no total vol gives that price.
pub(crate) fn total_vol(moneyness: f64, price: f64) -> Option<f64> {
    match Inversion::start(moneyness, price).solve() {
        (total_vol, true) => Some(total_vol),
        _ => total_vol_anywhere(moneyness, price),
    }
}

/// The inverse for any price, by Jäckel's "Let's Be Rational".
fn total_vol_anywhere(moneyness: f64, price: f64) -> Option<f64> {
    ImpliedBlackVolatility::builder()
        .forward(1.0)
        .strike(moneyness)
        .expiry(1.0)
        .is_call(moneyness >= 1.0)
        .option_price(price)
        .build()?
        .calculate::<DefaultSpecialFn>()
}

/// The standard normal distribution function.
pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
}

/// The standard normal density.
pub(crate) fn normal_pdf(z: f64) -> f64 {
    use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};
    0.5 * FRAC_1_SQRT_2 * FRAC_2_SQRT_PI * libm::exp(-0.5 * z * z)
}

/// The inverse of [`normal_cdf`], for a probability strictly between 0 and 1.
pub(crate) fn normal_quantile(probability: f64) -> f64 {
    DefaultSpecialFn::inverse_norm_cdf(probability)
}
