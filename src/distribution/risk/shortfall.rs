//! Expected shortfall: the mean of the quantiles in one tail. An atom at the cut-off counts only in part.

use crate::Marginal;

impl Marginal {
    /// The mean price over the lowest fraction `level` of outcomes.
    ///
    /// A level of 0 gives the lower end of the support, and a level of 1 gives the forward. A level outside 0 to 1
    /// gives NaN.
    pub fn left_shortfall(&self, level: f64) -> f64 {
        let (distribution, forward, cutoff) = (self.distribution(), self.forward(), self.quantile(level));
        if level == 0.0 || cutoff.is_nan() {
            cutoff
        } else if level == 1.0 {
            forward
        } else if let Some(tail) = distribution.left.filter(|tail| level <= tail.mass) {
            tail.origin() + (cutoff - tail.origin()) * (tail.index() / tail.power)
        } else if cutoff <= 2.0 * forward {
            (cutoff - (distribution.price(cutoff) + (cutoff - forward).max(0.0)) / level).max(0.0)
        } else {
            ((forward - distribution.price(cutoff) - cutoff * (1.0 - level)) / level).max(0.0)
        }
    }

    /// The mean price over the highest fraction `level` of outcomes.
    ///
    /// A level of 0 gives the upper end of the support, and a level of 1 gives the forward. A level outside 0 to 1
    /// gives NaN.
    pub fn right_shortfall(&self, level: f64) -> f64 {
        let (distribution, forward, cutoff) = (self.distribution(), self.forward(), self.inverse_sf(level));
        if level == 0.0 || !cutoff.is_finite() {
            cutoff
        } else if level == 1.0 {
            forward
        } else if let Some(tail) = distribution.right.filter(|tail| level <= tail.mass) {
            cutoff - (cutoff - tail.anchor + tail.scale) / tail.power
        } else {
            cutoff + (distribution.price(cutoff) + (forward - cutoff).max(0.0)) / level
        }
    }
}
