//! Conditional means between quantiles, for a distribution normalised to a forward of 1. A cell is the range between
//! two quantiles.

use super::{Distribution, Level, Side};

impl Distribution {
    /// The conditional mean below the first of the ascending `levels`, between each pair of neighbouring levels, and
    /// above the last. A cell without mass repeats the previous mean.
    ///
    /// Putting each cell's mass on its mean preserves the overall mean. Two distributions cut at the same levels also
    /// keep their convex order, because their [`shortfall`](Self::shortfall) functions agree with the originals' at the
    /// levels and are linear in between.
    pub fn cell_means(&self, levels: impl Iterator<Item = Level>) -> Vec<f64> {
        let (mut lower, mut start, mut shortfall, mut mean) = (Level::BOTTOM, 0.0_f64, 0.0, 0.0_f64);
        let cell = |upper: Level| {
            let mass = lower.to(upper);
            if mass > 0.0 {
                let (end, next) = self.shortfall(upper);
                // A narrow cell loses precision to cancellation, so its mean is clamped to the cell.
                mean = (1.0 - (next - shortfall) / mass).max(start).min(end);
                (lower, start, shortfall) = (upper, end, next);
            }
            mean
        };
        levels.chain([Level::TOP]).map(cell).collect()
    }

    /// The quantile at a probability level, and the integral of (1 − quantile) up to that level. The integral is larger
    /// for a more dispersed distribution.
    pub fn shortfall(&self, level: Level) -> (f64, f64) {
        if level.sf <= 0.0 {
            return (f64::INFINITY, 0.0);
        }
        let point = self.point_at(level);
        (point.x, point.price + (point.x - 1.0).abs() * level.mass(Side::of(point.x)))
    }
}
