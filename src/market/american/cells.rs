//! A distribution cut into cells of probability, whose means are the nodes of the lattice.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::distribution::piecewise::total_vol::total_vol;
use crate::distribution::piecewise::{Distribution, Level};

/// The cells' edges are this far apart in the normal score, out to ±4. Each of the two outer cells holds 3e-5.
const STEP: f64 = 1.0 / 12.0;
const EDGES: usize = 97;

/// A cell within a point mass at zero gets this mean, so that it has a logarithm.
const MIN_MEAN: f64 = 1e-13;

static LEVELS: LazyLock<[Level; EDGES]> = LazyLock::new(|| from_fn(|edge| Level::of_score(score(edge))));

/// The accuracy of a lattice, traded against its speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// For searches.
    #[cfg(feature = "fit")]
    Rough,
    /// For converting quotes.
    #[cfg(feature = "fit")]
    Medium,
    Fine,
}

/// One maturity's distribution on a forward of 1.
#[derive(Clone, Debug)]
pub(crate) struct CellMeans {
    /// The quantile at each edge.
    edges: [f64; EDGES],
    means: [f64; EDGES + 1],
    /// At the money.
    pub total_vol: f64,
}

fn score(edge: usize) -> f64 {
    STEP * (edge as f64 - (EDGES / 2) as f64)
}

/// The probability of each cell.
static MASSES: LazyLock<[f64; EDGES + 1]> = LazyLock::new(|| {
    let level = |edge: usize, beyond: Level| LEVELS.get(edge).copied().unwrap_or(beyond);
    from_fn(|cell| level(cell.wrapping_sub(1), Level::BOTTOM).to(level(cell, Level::TOP)))
});

impl Precision {
    /// How many fine cells make one, the number of time steps, and the relative error allowed in the discounted
    /// forward.
    fn sizes(self) -> (usize, usize, f64) {
        match self {
            #[cfg(feature = "fit")]
            Precision::Rough => (4, 12, 3e-4),
            #[cfg(feature = "fit")]
            Precision::Medium => (2, 36, 3e-5),
            Precision::Fine => (1, 64, 5e-6),
        }
    }

    /// The factor that restores the variance which the cells' means leave out. That is h² / 12 for cells h wide in the
    /// normal score (Sheppard's correction). Exercising only at the nodes loses about as much again, as measured
    /// against finite differences on fine meshes.
    pub(super) fn widening(self) -> f64 {
        1.0 + (self.sizes().0 as f64 * STEP).powi(2) / 12.0
    }

    pub(super) fn steps(self) -> usize {
        self.sizes().1
    }

    pub(super) fn tolerance(self) -> f64 {
        self.sizes().2
    }

    /// Adds up a figure of the fine cells over each cell of this precision.
    fn sums(self, figure: impl Fn(usize) -> f64) -> Vec<f64> {
        let stride = self.sizes().0;
        let inner = (1..EDGES).step_by(stride).map(|first| (first..first + stride).map(&figure).sum());
        [figure(0)].into_iter().chain(inner).chain([figure(EDGES)]).collect()
    }

    pub(super) fn masses(self) -> Vec<f64> {
        self.sums(|cell| MASSES[cell])
    }
}

impl CellMeans {
    /// `shortfall` is as in [`Distribution::shortfall`].
    pub fn new(total_vol: f64, shortfall: impl Fn(Level) -> (f64, f64)) -> CellMeans {
        let at_edges = LEVELS.map(shortfall);
        let mean = |cell: usize| {
            let (start, before) = cell.checked_sub(1).map_or((0.0, 0.0), |edge| at_edges[edge]);
            let (end, after) = at_edges.get(cell).copied().unwrap_or((f64::INFINITY, 0.0));
            // A narrow cell loses precision to cancellation.
            (1.0 - (after - before) / MASSES[cell]).max(start).min(end).max(MIN_MEAN)
        };
        CellMeans { edges: at_edges.map(|(x, _)| x), means: from_fn(mean), total_vol }
    }

    pub fn of_distribution(distribution: &Distribution) -> CellMeans {
        let distribution = distribution.normalised();
        CellMeans::new(total_vol(&distribution), |level| distribution.shortfall(level))
    }

    /// The distribution of Black and Scholes.
    #[cfg(feature = "fit")]
    pub fn lognormal(total_vol: f64) -> CellMeans {
        CellMeans::new(total_vol, |level| {
            let z = level.score();
            ((total_vol * (z - 0.5 * total_vol)).exp(), Level::of_score(z - total_vol).to(level))
        })
    }

    pub(super) fn means(&self, precision: Precision, masses: &[f64]) -> Vec<f64> {
        let sums = precision.sums(|cell| MASSES[cell] * self.means[cell]);
        sums.iter().zip(masses).map(|(sum, mass)| sum / mass).collect()
    }

    pub(super) fn edges(&self, precision: Precision) -> impl Iterator<Item = f64> {
        self.edges.into_iter().step_by(precision.sizes().0)
    }
}
