//! The deviation at the money, and how it moves from one law to the next.

use super::Distribution;

/// A price at the money counts as at most this, a deviation of about 12, since 1 has none. Chosen.
const HIGHEST_PRICE: f64 = 1.0 - 1e-9;

/// Far from the root, each of Newton's steps divides 1 − erf by about e, so the highest price takes about 21 and a
/// few to finish. The margin is chosen.
const MAX_NEWTON_STEPS: usize = 40;

/// Convergence is quadratic, so a relative step this small leaves only rounding.
const LAST_STEP: f64 = 1e-10;

/// The implied deviation of a price at the money on a forward of 1, with the same bits on every processor.
///
/// The price is erf(s / √8), which is concave, so Newton's steps rise to the root from 0.
pub(crate) fn total_vol_of(price: f64) -> f64 {
    let (price, mut root) = (price.min(HIGHEST_PRICE), 0.0_f64);
    for _ in 0..MAX_NEWTON_STEPS {
        let step = (price - libm::erf(root)) * libm::exp(root * root) / std::f64::consts::FRAC_2_SQRT_PI;
        root += step;
        if step <= LAST_STEP * root {
            break;
        }
    }
    8.0_f64.sqrt() * root
}

/// That of a law on a forward of 1.
pub(crate) fn total_vol(distribution: &Distribution) -> f64 {
    total_vol_of(distribution.price(1.0))
}

/// How far a deviation has gone from the early one to the late when its square has gone a share of the way.
pub(crate) fn weight(early: f64, late: f64, share: f64) -> f64 {
    let between = (early * early + share * (late * late - early * early)).sqrt();
    if early + between > 0.0 { (share * (early + late) / (early + between)).min(1.0) } else { share }
}
