//! The Brownian motion of one interval between quoted maturities, in units of its increment's deviation.
//!
//! It starts from atoms, one for each cell of the earlier marginal. The cells are even in the normal score of the
//! level, so both tails are resolved.
//!
//! ```text
//! G(w) = P(W(1) ≤ w) = Σ massᵢ N(w − startᵢ)
//! ```
//!
//! The paper has no counterpart. This is the convolution with the heat kernel in Conze and Henry-Labordère's model.

use super::normal::{NormalTables, REACH};
use crate::distribution::piecewise::Level;

/// The cells cover this many deviations of the normal score either way. The outermost two take the rest. Chosen:
/// 1e-9 of the mass lies beyond on each side, too little for any test of sampled paths to see.
pub(super) const SCORES: f64 = 6.0;

/// The start of an interval.
#[derive(Clone)]
pub(super) struct Driver {
    /// The levels at which the cells meet, from 0 to 1.
    pub edges: Vec<Level>,
    pub masses: Vec<f64>,
    /// Where each cell starts the motion; increasing.
    pub starts: Vec<f64>,
}

/// Even points that cover all places at which the motion can end.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Axis {
    pub fn point(&self, index: usize) -> f64 {
        self.first + self.step * index as f64
    }

    /// The points within reach of a start.
    pub fn around(&self, start: f64) -> std::ops::Range<usize> {
        let first = ((start - REACH - self.first) / self.step) as usize;
        first..self.count.min(first + (2.0 * REACH / self.step) as usize + 2)
    }
}

impl Driver {
    /// Starts that lie `slope` apart for each deviation of the score.
    pub fn new(normal: &NormalTables, cells: usize, slope: f64) -> Driver {
        let score = |edge: f64| SCORES * (2.0 * edge / cells as f64 - 1.0);
        let inner = (1..cells).map(|edge| normal.level(score(edge as f64)));
        let edges: Vec<Level> = [Level::BOTTOM].into_iter().chain(inner).chain([Level::TOP]).collect();
        let masses = edges.windows(2).map(|pair| pair[0].to(pair[1])).collect();
        Driver { edges, masses, starts: (0..cells).map(|cell| slope * score(cell as f64 + 0.5)).collect() }
    }

    /// The same starts, interpolated on to another number of cells.
    pub fn refined(&self, normal: &NormalTables, cells: usize) -> Driver {
        let (mut fine, ratio) = (Driver::new(normal, cells, 0.0), self.starts.len() as f64 / cells as f64);
        for (cell, start) in fine.starts.iter_mut().enumerate() {
            let place = (cell as f64 + 0.5) * ratio - 0.5;
            let before = (place as usize).min(self.starts.len() - 2);
            *start = self.starts[before]
                + (place - before as f64) * (self.starts[before + 1] - self.starts[before]);
        }
        fine
    }

    pub fn axis(&self, step: f64) -> Axis {
        // On whole steps, so that the points stay put while the starts move.
        let first = ((self.starts[0] - REACH) / step).floor() * step;
        Axis {
            first,
            step,
            count: ((self.starts[self.starts.len() - 1] + REACH - first) / step) as usize + 2,
        }
    }

    /// The level of the motion's end at each point of the axis. `visit` sees each start's chance of ending across
    /// each point around it.
    pub fn end_levels(&self, normal: &NormalTables, axis: Axis, mut visit: impl FnMut(f64)) -> Vec<Level> {
        // What leaks across each point from above, less what leaks from below.
        let mut leaks = vec![0.0; axis.count];
        for (&start, mass) in self.starts.iter().zip(&self.masses) {
            for index in axis.around(start) {
                let distance = start - axis.point(index);
                let chance = normal.tail(distance).copysign(distance);
                leaks[index] += mass * chance;
                visit(chance);
            }
        }
        let (mut below, mut reached) = (0, Level::BOTTOM);
        let level = |(index, leak): (usize, f64)| {
            below += self.starts[below..].iter().take_while(|&&start| start < axis.point(index)).count();
            reached = self.edges[below].raised(leak).clamp(reached, Level::TOP);
            reached
        };
        leaks.into_iter().enumerate().map(level).collect()
    }
}
