//! The local vol that goes with one maturity's smile, as a change of coordinate.
//!
//! To first order in time, a local deviation σ(k) gives the implied deviation s(k) = k / ∫₀ᵏ dk / σ (Berestycki, Busca
//! and Florent, "Asymptotics and calibration of local volatility models"). So in y = k / s(k) the price moves like a
//! standard Brownian motion over the life of the option.

use crate::distribution::piecewise::{Distribution, Side};
use crate::numerics::black;

/// The smile is read at this many steps of y on either side, each this long. Beyond them the local vol is constant.
const POINTS: usize = 9;
const STEP: f64 = 0.5;

/// The local deviation stays within these multiples of the implied one at the money, and within these bounds.
const RATIOS: (f64, f64) = (0.2, 10.0);
const DEVIATIONS: (f64, f64) = (1e-6, 6.0);

/// The log-moneyness at each step of y from 0, on the left and on the right, without its sign.
#[derive(Clone, Debug)]
pub(crate) struct Skew {
    total_vol: f64,
    distances: [[f64; POINTS + 1]; 2],
}

impl Skew {
    /// From the out-of-the-money price at each moneyness, on a forward of 1.
    pub fn new(price: impl Fn(f64) -> f64) -> Skew {
        let implied =
            |k: f64| black::total_vol(k.exp(), price(k.exp())).filter(|total_vol| total_vol.is_normal());
        let total_vol = implied(0.0).unwrap_or(0.0).clamp(DEVIATIONS.0, DEVIATIONS.1);
        let (least, most) = (STEP * RATIOS.0 * total_vol, STEP * (RATIOS.1 * total_vol).min(DEVIATIONS.1));
        let side = |side: Side| {
            let (mut distances, mut rise) = ([0.0; POINTS + 1], STEP * total_vol);
            for point in 1..=POINTS {
                // k = y · s(k) is a contraction.
                for _ in 0..2 {
                    let (y, inner) = (STEP * point as f64, distances[point - 1]);
                    rise = implied(side.sign() * (inner + rise))
                        .map_or(rise, |implied| (y * implied - inner).clamp(least, most));
                }
                distances[point] = distances[point - 1] + rise;
            }
            distances
        };
        Skew { total_vol, distances: Side::BOTH.map(side) }
    }

    /// That of Black and Scholes.
    #[cfg(feature = "fit")]
    pub fn flat(total_vol: f64) -> Skew {
        let total_vol = total_vol.clamp(DEVIATIONS.0, DEVIATIONS.1);
        Skew { total_vol, distances: [std::array::from_fn(|point| STEP * point as f64 * total_vol); 2] }
    }

    pub fn of_distribution(distribution: &Distribution) -> Skew {
        Skew::new(|x| distribution.price(x * distribution.forward) / distribution.forward)
    }

    /// The implied deviation at the money.
    pub fn total_vol(&self) -> f64 {
        self.total_vol
    }

    /// The moneyness at y.
    pub fn moneyness(&self, y: f64) -> f64 {
        let (distances, place) = (&self.distances[usize::from(y > 0.0)], y.abs() / STEP);
        let point = (place as usize).min(POINTS - 1);
        (distances[point] + (place - point as f64) * (distances[point + 1] - distances[point]))
            .copysign(y)
            .exp()
    }
}
