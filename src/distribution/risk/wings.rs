//! Which moments exist, and the slopes of the smile that follow by Lee's moment formula.

use crate::Marginal;
use crate::distribution::piecewise::Distribution;

/// The limits of total implied variance divided by |ln(strike / forward)| in the two wings, each from 0 to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WingSlopes {
    /// The limit as the strike falls to zero.
    pub left: f64,
    /// The limit as the strike grows without bound.
    pub right: f64,
}

/// The power of x at which the cdf vanishes near zero: 0 with an atom there, infinite with no mass nearby.
pub(super) fn index_at_zero(distribution: &Distribution) -> f64 {
    if let Some(tail) = distribution.left {
        return if tail.origin() == 0.0 { tail.index() } else { f64::INFINITY };
    }
    match distribution.knots.windows(2).find(|pair| pair[0].mass_to(&pair[1]) > 0.0) {
        Some(pair) if pair[1].x == 0.0 => 0.0,
        Some(pair) if pair[0].x == 0.0 => 1.0,
        _ => f64::INFINITY,
    }
}

/// Lee's wing slope 2 − 4(√(p² + p) − p) for p = `order`, rearranged to avoid cancellation.
fn slope(order: f64) -> f64 {
    2.0 / (1.0 + 2.0 * (order + (order * (order + 1.0)).sqrt()))
}

impl Marginal {
    /// The asymptotic slopes of the smile. A side on which every moment exists has slope 0.
    pub fn wing_slopes(&self) -> WingSlopes {
        let distribution = self.distribution();
        WingSlopes {
            left: slope(index_at_zero(distribution)),
            right: distribution.right.map_or(0.0, |tail| slope(-tail.power)),
        }
    }
}
