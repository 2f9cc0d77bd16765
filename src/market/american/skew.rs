//! The local vol implied by one maturity's smile, expressed as a change of coordinate for the trinomial tree.
//!
//! Let k be the log-moneyness, and measure vols as total vols (vol × √T). To first order in time, a local vol σ(k)
//! gives the implied vol s(k) = k / ∫₀ᵏ dk / σ (Berestycki, Busca and Florent, "Asymptotics and calibration of local
//! volatility models"). So in y = k / s(k) the price moves like a standard Brownian motion over the life of the option.

use crate::distribution::piecewise::{Distribution, Side};
use crate::numerics::black;

/// The smile is sampled at `POINTS` steps of length `STEP` in y on either side of the forward. Beyond them the local
/// vol is constant.
const POINTS: usize = 9;
const STEP: f64 = 0.5;

/// The local total vol is kept within these multiples of the at-the-money total vol, and within these absolute bounds.
const LOCAL_VOL_RATIOS: (f64, f64) = (0.2, 10.0);
const TOTAL_VOL_BOUNDS: (f64, f64) = (1e-6, 6.0);

/// The absolute log-moneyness at each step of y from 0, below and above the forward.
#[derive(Clone, Debug)]
pub(crate) struct Skew {
    total_vol: f64,
    distances: [[f64; POINTS + 1]; 2],
}

impl Skew {
    /// Builds the coordinate from `price`, which gives the out-of-the-money price at a moneyness, normalised to a
    /// forward of 1.
    pub fn new(price: impl Fn(f64) -> f64) -> Skew {
        let implied =
            |k: f64| black::total_vol(k.exp(), price(k.exp())).filter(|total_vol| total_vol.is_normal());
        let total_vol = implied(0.0).unwrap_or(0.0).clamp(TOTAL_VOL_BOUNDS.0, TOTAL_VOL_BOUNDS.1);
        let (least, most) = (
            STEP * LOCAL_VOL_RATIOS.0 * total_vol,
            STEP * (LOCAL_VOL_RATIOS.1 * total_vol).min(TOTAL_VOL_BOUNDS.1),
        );
        let side = |side: Side| {
            let (mut distances, mut increment) = ([0.0; POINTS + 1], STEP * total_vol);
            for point in 1..=POINTS {
                // Solve k = y · s(k) by fixed-point iteration, which converges because the map is a contraction.
                for _ in 0..2 {
                    let (y, inner) = (STEP * point as f64, distances[point - 1]);
                    increment = implied(side.sign() * (inner + increment))
                        .map_or(increment, |implied| (y * implied - inner).clamp(least, most));
                }
                distances[point] = distances[point - 1] + increment;
            }
            distances
        };
        Skew { total_vol, distances: Side::BOTH.map(side) }
    }

    /// A flat smile, as in Black-Scholes.
    #[cfg(feature = "fit")]
    pub fn flat(total_vol: f64) -> Skew {
        let total_vol = total_vol.clamp(TOTAL_VOL_BOUNDS.0, TOTAL_VOL_BOUNDS.1);
        Skew { total_vol, distances: [std::array::from_fn(|point| STEP * point as f64 * total_vol); 2] }
    }

    pub fn of_distribution(distribution: &Distribution) -> Skew {
        Skew::new(|x| distribution.price(x * distribution.forward) / distribution.forward)
    }

    /// The at-the-money total vol, σ√T.
    pub fn total_vol(&self) -> f64 {
        self.total_vol
    }

    /// The moneyness at y.
    pub fn moneyness(&self, y: f64) -> f64 {
        let (distances, position) = (&self.distances[usize::from(y > 0.0)], y.abs() / STEP);
        let point = (position as usize).min(POINTS - 1);
        (distances[point] + (position - point as f64) * (distances[point + 1] - distances[point]))
            .copysign(y)
            .exp()
    }
}
