//! The Brownian motion W of one interval between quoted maturities, scaled so that its increment has variance 1.
//!
//! The earlier marginal is cut into cells of probability, and W starts from one point for each cell. The cells are
//! evenly spaced in the normal score N⁻¹(u) of the level (cumulative probability) u, so both tails are resolved. With
//! massᵢ the probability of cell i, startᵢ its starting point and N the normal cdf, the cdf of W at the interval's end
//! is
//!
//! ```text
//! G(w) = P(W(1) ≤ w) = Σ massᵢ N(w − startᵢ)
//! ```
//!
//! This is the convolution with the heat kernel in Conze and Henry-Labordère's Bass model; see the parent module.

use super::normal::{MAX_SCORE, NormalTables};
use crate::distribution::piecewise::Level;

/// The cells cover the normal scores from minus to plus this value, and the two outermost cells also take the
/// probability beyond. That probability is 1e-9 on each side, too little for any test of sampled paths to detect.
pub(super) const SCORE_RANGE: f64 = 6.0;

/// The discrete distribution of W at the start of an interval.
#[derive(Clone)]
pub(super) struct BrownianStart {
    /// The levels at which the cells meet, from 0 to 1.
    pub edges: Vec<Level>,
    pub masses: Vec<f64>,
    /// The starting point of W for each cell; increasing.
    pub starts: Vec<f64>,
}

/// Evenly spaced points that cover all values at which W can end.
#[derive(Clone, Copy)]
pub(super) struct BrownianGrid {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl BrownianGrid {
    pub fn point(&self, index: usize) -> f64 {
        self.first + self.step * index as f64
    }

    /// The indices of the points within `MAX_SCORE` of a starting point.
    pub fn around(&self, start: f64) -> std::ops::Range<usize> {
        let first = ((start - MAX_SCORE - self.first) / self.step) as usize;
        first..self.count.min(first + (2.0 * MAX_SCORE / self.step) as usize + 2)
    }
}

impl BrownianStart {
    /// Makes `cells` cells, each with a starting point of `slope` times the normal score of its centre.
    pub fn new(normal: &NormalTables, cells: usize, slope: f64) -> BrownianStart {
        let score = |edge: f64| SCORE_RANGE * (2.0 * edge / cells as f64 - 1.0);
        let inner = (1..cells).map(|edge| normal.level(score(edge as f64)));
        let edges: Vec<Level> = [Level::BOTTOM].into_iter().chain(inner).chain([Level::TOP]).collect();
        let masses = edges.windows(2).map(|pair| pair[0].to(pair[1])).collect();
        BrownianStart {
            edges,
            masses,
            starts: (0..cells).map(|cell| slope * score(cell as f64 + 0.5)).collect(),
        }
    }

    /// The same starting points, interpolated on to another number of cells.
    pub fn refined(&self, normal: &NormalTables, cells: usize) -> BrownianStart {
        let (mut fine, ratio) =
            (BrownianStart::new(normal, cells, 0.0), self.starts.len() as f64 / cells as f64);
        for (cell, start) in fine.starts.iter_mut().enumerate() {
            let position = (cell as f64 + 0.5) * ratio - 0.5;
            let before = (position as usize).min(self.starts.len() - 2);
            *start = self.starts[before]
                + (position - before as f64) * (self.starts[before + 1] - self.starts[before]);
        }
        fine
    }

    pub fn grid(&self, step: f64) -> BrownianGrid {
        // The grid points are whole multiples of `step`, so they stay fixed while the calibration moves the starting
        // points.
        let first = ((self.starts[0] - MAX_SCORE) / step).floor() * step;
        BrownianGrid {
            first,
            step,
            count: ((self.starts[self.starts.len() - 1] + MAX_SCORE - first) / step) as usize + 2,
        }
    }

    /// The cdf of W(1) at each grid point. `visit` is called for each starting point and each grid point near it, with
    /// the probability that W ends on the other side of that grid point. The probability has a minus sign if W starts
    /// below the grid point.
    pub fn end_levels(
        &self,
        normal: &NormalTables,
        grid: BrownianGrid,
        mut visit: impl FnMut(f64),
    ) -> Vec<Level> {
        // For each grid point, the probability of crossing it from above minus the probability of crossing it from
        // below.
        let mut net_crossings = vec![0.0; grid.count];
        for (&start, mass) in self.starts.iter().zip(&self.masses) {
            for index in grid.around(start) {
                let distance = start - grid.point(index);
                let probability = normal.tail(distance).copysign(distance);
                net_crossings[index] += mass * probability;
                visit(probability);
            }
        }
        let (mut below, mut reached) = (0, Level::BOTTOM);
        let level = |(index, net_crossing): (usize, f64)| {
            below += self.starts[below..].iter().take_while(|&&start| start < grid.point(index)).count();
            reached = self.edges[below].raised(net_crossing).clamp(reached, Level::TOP);
            reached
        };
        net_crossings.into_iter().enumerate().map(level).collect()
    }
}
