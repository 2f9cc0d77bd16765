//! The functions that a path looks up at each step.
//!
//! ```text
//! u = (at − first) / step,   i = ⌊u⌋,   line = vᵢ + (u − i)(vᵢ₊₁ − vᵢ),   step = vᵢ
//! ```
//!
//! The paper has no counterpart; this is linear interpolation.

use crate::numerics::kernel::{Lanes, cell_of, four_from};

/// Values at even points.
pub(super) struct EvenTable {
    first: f64,
    points_per_unit: f64,
    count: usize,
    /// Padded, so that four can be read from each.
    values: Vec<f64>,
}

impl EvenTable {
    pub fn new(first: f64, step: f64, values: impl IntoIterator<Item = f64>) -> EvenTable {
        let values: Vec<f64> = values.into_iter().chain([0.0; 3]).collect();
        EvenTable { first, points_per_unit: 1.0 / step, count: values.len() - 3, values }
    }

    /// Linear between the points, of which there are at least two, and constant beyond them.
    #[inline(always)]
    pub fn line<L: Lanes>(&self, at: L) -> L {
        let (cell, share) = cell_of(self.place(at), self.count - 1);
        let [start, end, ..] = four_from::<L>(&self.values, cell);
        start + share * (end - start)
    }

    /// The value at the point before, or else the first. NaN gives NaN.
    #[inline(always)]
    pub fn step<L: Lanes>(&self, at: L) -> L {
        let (cell, share) = cell_of(self.place(at), self.count);
        four_from::<L>(&self.values, cell)[0] + L::splat(0.0) * share
    }

    #[inline(always)]
    fn place<L: Lanes>(&self, at: L) -> L {
        (at - L::splat(self.first)) * L::splat(self.points_per_unit)
    }
}
