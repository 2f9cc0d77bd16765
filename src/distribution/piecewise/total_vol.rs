//! The at-the-money total vol (σ√T) of a distribution, and its interpolation between two maturities.

use super::Distribution;

/// The cap on an at-the-money price, since a price of 1 has no finite vol. The cap is a heuristic, and corresponds to a
/// total vol of about 12.
const HIGHEST_PRICE: f64 = 1.0 - 1e-9;

/// Far from the root, each Newton step divides 1 − erf by about e, so the highest price takes about 21 steps and a few
/// more to converge. The remaining steps are a safety margin.
const MAX_NEWTON_STEPS: usize = 40;

/// Convergence is quadratic, so a relative step this small leaves only rounding error.
const STEP_TOLERANCE: f64 = 1e-10;

/// The implied total vol s of an at-the-money price normalised to a forward of 1, bit-identical on every processor.
///
/// The price is erf(s / √8), which is concave, so Newton's method rises monotonically from 0 to the root.
pub(crate) fn total_vol_of(price: f64) -> f64 {
    let (price, mut root) = (price.min(HIGHEST_PRICE), 0.0_f64);
    for _ in 0..MAX_NEWTON_STEPS {
        let step = (price - libm::erf(root)) * libm::exp(root * root) / std::f64::consts::FRAC_2_SQRT_PI;
        root += step;
        if step <= STEP_TOLERANCE * root {
            break;
        }
    }
    8.0_f64.sqrt() * root
}

/// The at-the-money total vol of a distribution normalised to a forward of 1.
pub(crate) fn total_vol(distribution: &Distribution) -> f64 {
    total_vol_of(distribution.price(1.0))
}

/// The fraction of the way that total vol has moved from `early` to `late`, when total variance has moved `fraction` of
/// the way.
pub(crate) fn weight(early: f64, late: f64, fraction: f64) -> f64 {
    let between = (early * early + fraction * (late * late - early * early)).sqrt();
    if early + between > 0.0 { (fraction * (early + late) / (early + between)).min(1.0) } else { fraction }
}
