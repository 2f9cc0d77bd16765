//! A law on a forward of 1, cut into cells of probability.

use super::{Distribution, Level, Side};

impl Distribution {
    /// The mean below the first of the rising `levels`, between each two, and above the last. A cell without mass
    /// has the mean before it.
    ///
    /// Putting each cell's mass on its mean keeps the law's mean. Two laws cut at the same levels also keep their
    /// convex order, because their shortfalls agree with the originals' at the levels and are straight in between.
    pub fn cell_means(&self, levels: impl Iterator<Item = Level>) -> Vec<f64> {
        let (mut lower, mut start, mut shortfall, mut mean) = (Level::BOTTOM, 0.0_f64, 0.0, 0.0_f64);
        let cell = |upper: Level| {
            let mass = lower.to(upper);
            if mass > 0.0 {
                let (end, next) = self.shortfall(upper);
                // The clamp hides the digits that a narrow cell loses.
                mean = (1.0 - (next - shortfall) / mass).max(start).min(end);
                (lower, start, shortfall) = (upper, end, next);
            }
            mean
        };
        levels.chain([Level::TOP]).map(cell).collect()
    }

    /// The quantile at a level, and the integral of 1 less the quantile up to there. A wider law has a larger one.
    pub fn shortfall(&self, level: Level) -> (f64, f64) {
        if level.sf <= 0.0 {
            return (f64::INFINITY, 0.0);
        }
        let point = self.point_at(level);
        (point.x, point.price + (point.x - 1.0).abs() * level.mass(Side::of(point.x)))
    }
}
