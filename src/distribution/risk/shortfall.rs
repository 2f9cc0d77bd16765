//! Expected shortfall: the mean of the quantiles in one tail, so that an atom counts only in part.

use crate::Marginal;

impl Marginal {
    /// The mean price over the lowest `level` of probability.
    ///
    /// 0 gives the lower end of the support, 1 the forward, and a level outside them NaN.
    pub fn left_shortfall(&self, level: f64) -> f64 {
        let (distribution, forward, edge) = (self.distribution(), self.forward(), self.quantile(level));
        if level == 0.0 || edge.is_nan() {
            edge
        } else if level == 1.0 {
            forward
        } else if let Some(tail) = distribution.left.filter(|tail| level <= tail.mass) {
            tail.origin() + (edge - tail.origin()) * (tail.index() / tail.power)
        } else if edge <= 2.0 * forward {
            (edge - (distribution.price(edge) + (edge - forward).max(0.0)) / level).max(0.0)
        } else {
            ((forward - distribution.price(edge) - edge * (1.0 - level)) / level).max(0.0)
        }
    }

    /// The mean price over the highest `level` of probability.
    ///
    /// 0 gives the upper end of the support, 1 the forward, and a level outside them NaN.
    pub fn right_shortfall(&self, level: f64) -> f64 {
        let (distribution, forward, edge) = (self.distribution(), self.forward(), self.inverse_sf(level));
        if level == 0.0 || !edge.is_finite() {
            edge
        } else if level == 1.0 {
            forward
        } else if let Some(tail) = distribution.right.filter(|tail| level <= tail.mass) {
            edge - (edge - tail.anchor + tail.scale) / tail.power
        } else {
            edge + (distribution.price(edge) + (forward - edge).max(0.0)) / level
        }
    }
}
