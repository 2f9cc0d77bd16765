//! The loss of one quote: a weak quadratic term around the mid, plus a steep bid-ask penalty that sets in at the edge
//! of the spread. Both flatten out far away, so that outliers lose their influence.
//!
//! A *miss* is the distance of the fitted price from the mid, in half spreads.

use crate::fit::noise::WeightedQuote;
use crate::fit::tuning::{BID_ASK_CUTOFF, BID_ASK_ONSET, BID_ASK_WEIGHT, MID_CUTOFF};

/// Beyond this miss a quote is an outlier: the slope of its loss is under a third of the bid-ask penalty's steepest.
const OUTLIER: f64 = 4.0;

/// A quote in the coordinate ln(price + half spread), which measures relative error for an expensive option and
/// absolute error for a cheap one. A bid on an option that is worthless under the curve thus has no influence.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Target {
    pub x: f64,
    offset: f64,
    mid: f64,
    half_spread: f64,
    /// How much an extra noise of 1 adds to the half spread.
    noise_sensitivity: f64,
    /// 0 for an upper bound.
    mid_weight: f64,
    /// The coefficient of a term that is linear in the miss: 0 in the fit, and random in an ensemble member. It is
    /// damped far from the mid as the quadratic term is, since otherwise the objective could fall without bound.
    linear_term: f64,
}

/// A loss, and its first two derivatives in the price.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Loss {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Target {
    pub fn new(quote: &WeightedQuote) -> Target {
        let WeightedQuote { x, mid, half_spread, mid_weight, .. } = *quote;
        let (lower, upper) = (mid.max(half_spread), mid + 2.0 * half_spread);
        let (log_half_spread, mid_weight) =
            (0.5 * (upper / lower).ln(), if half_spread < mid { mid_weight } else { 0.0 });
        Target {
            x,
            offset: half_spread,
            mid: lower.ln() + log_half_spread,
            half_spread: log_half_spread,
            noise_sensitivity: quote.noise_sensitivity(),
            mid_weight,
            linear_term: 0.0,
        }
    }

    /// The distance from the mid in half spreads. For an upper bound it is 0 below the mid.
    pub fn miss(&self, price: f64) -> f64 {
        let miss = ((price + self.offset).ln() - self.mid) / self.half_spread;
        if self.mid_weight > 0.0 { miss.abs() } else { miss.max(0.0) }
    }

    /// The same quote with a `linear_term`, and with its mid shifted by as much as takes `price` to `price + change`.
    pub fn perturbed(&self, linear_term: f64, price: f64, change: f64) -> Target {
        Target { mid: self.mid + change / (price + self.offset), linear_term, ..*self }
    }

    pub fn mid_weight(&self) -> f64 {
        self.mid_weight
    }

    /// The slope of the bid-ask penalty at a miss, without the damping for outliers.
    pub fn bid_ask_slope(miss: f64) -> f64 {
        let onset = miss.powi(4) / (miss.powi(4) + BID_ASK_ONSET);
        BID_ASK_WEIGHT * miss * onset * onset * (5.0 - 4.0 * onset)
    }

    pub fn is_outlier(&self, price: f64) -> bool {
        self.miss(price) > OUTLIER
    }

    /// The factor by which extra noise widens the spread.
    pub fn widening(&self, extra_noise: f64) -> f64 {
        1.0 + extra_noise * self.noise_sensitivity / self.half_spread
    }

    /// ρ = p r² / (2 (1 + r²/R)) + ½ W Y ln(1 + e²/Y), for a miss r and its excess e = r⁵ / (r⁴ + A).
    ///
    /// Where a term is concave, its curvature is taken as the fraction `min_curvature` of that of the parabola that
    /// bounds it from above.
    #[inline]
    pub fn loss(&self, price: f64, extra_noise: f64, min_curvature: f64) -> Loss {
        let (shifted, scale) =
            (price + self.offset, 1.0 / (self.half_spread + extra_noise * self.noise_sensitivity));
        let miss = (shifted.ln() - self.mid) * scale;
        if miss <= 0.0 && self.mid_weight == 0.0 {
            return Loss::default();
        }
        let square = miss * miss;
        let (mid_damping, onset) =
            (MID_CUTOFF / (MID_CUTOFF + square), square * square / (square * square + BID_ASK_ONSET));
        let (excess, excess_slope) = (miss * onset, onset * (5.0 - 4.0 * onset));
        let scaled_square = excess * excess * (1.0 / BID_ASK_CUTOFF);
        let (bid_ask_damping, scale) = (1.0 / (1.0 + scaled_square), scale / shifted);
        // Most quotes are well inside their spreads, where this series is exact to rounding.
        let logarithm = if scaled_square < 1e-5 {
            scaled_square * (1.0 - scaled_square * (0.5 - scaled_square * (1.0 / 3.0)))
        } else {
            (1.0 + scaled_square).ln()
        };
        let (damped_mid_weight, bid_ask_weight) =
            (self.mid_weight * mid_damping * mid_damping, BID_ASK_WEIGHT * bid_ask_damping);
        let bid_ask_curvature = excess_slope * excess_slope * (2.0 * bid_ask_damping - 1.0)
            + 4.0 * onset * onset * (1.0 - onset) * (5.0 - 8.0 * onset);
        Loss {
            value: 0.5
                * (self.mid_weight * mid_damping * square + BID_ASK_WEIGHT * BID_ASK_CUTOFF * logarithm)
                + self.linear_term * mid_damping * miss,
            slope: (damped_mid_weight * miss
                + bid_ask_weight * excess * excess_slope
                + self.linear_term * mid_damping * (2.0 * mid_damping - 1.0))
                * scale,
            curvature: (damped_mid_weight * (4.0 * mid_damping - 3.0).max(min_curvature)
                + bid_ask_weight * bid_ask_curvature.max(min_curvature * onset * excess_slope))
                * scale
                * scale,
        }
    }
}
