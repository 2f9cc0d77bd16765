//! A function tabulated on an evenly spaced grid, for the look-ups at each step of a path.
//!
//! ```text
//! u = (at − first) / step,   i = ⌊u⌋,   linear = vᵢ + (u − i)(vᵢ₊₁ − vᵢ),   step = vᵢ
//! ```
//!
//! `at` is the argument, `first` the first grid point and vᵢ the value at grid point i. The method `linear`
//! interpolates linearly, and the method `step` is piecewise constant.

use crate::numerics::kernel::{Lanes, cell_of, load_four};

/// Values at evenly spaced points.
pub(super) struct UniformTable {
    first: f64,
    points_per_unit: f64,
    count: usize,
    /// Padded, so that four values can be read from any index.
    values: Vec<f64>,
}

impl UniformTable {
    pub fn new(first: f64, step: f64, values: impl IntoIterator<Item = f64>) -> UniformTable {
        let values: Vec<f64> = values.into_iter().chain([0.0; 3]).collect();
        UniformTable { first, points_per_unit: 1.0 / step, count: values.len() - 3, values }
    }

    /// Interpolates linearly between the grid points, and is constant beyond them. The table must have at least two
    /// points.
    #[inline(always)]
    pub fn linear<L: Lanes>(&self, at: L) -> L {
        let (cell, fraction) = cell_of(self.position(at), self.count - 1);
        let [start, end, ..] = load_four::<L>(&self.values, cell);
        start + fraction * (end - start)
    }

    /// The value at the nearest grid point at or below `at`, or the first value if `at` is below the grid. NaN gives
    /// NaN.
    #[inline(always)]
    pub fn step<L: Lanes>(&self, at: L) -> L {
        let (cell, fraction) = cell_of(self.position(at), self.count);
        load_four::<L>(&self.values, cell)[0] + L::splat(0.0) * fraction
    }

    #[inline(always)]
    fn position<L: Lanes>(&self, at: L) -> L {
        (at - L::splat(self.first)) * L::splat(self.points_per_unit)
    }
}
