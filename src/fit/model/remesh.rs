//! Moves a mesh so that it follows its curve.
//!
//! Length along the curve is t, with dt² = dz² + dy² / ((σ² + y² / g²) (1 + z²)), for the normal score z, the log price
//! y, the at-the-money total vol σ and a constant g. So t grows much as z does where the distribution has one mode, and
//! goes on growing across a gap, where z stands still. Beyond g total vols it grows only as ln y, or the long tail of a
//! short maturity would take most of the cells. The cells have equal lengths in the middle and longer ones in the
//! tails. The prior takes its derivatives in t.

use std::array::from_fn;

use super::curve::DensityCurve;
use super::mesh::{CELLS, CellValues, EDGES, EdgeValues};
use crate::fit::settings::{FitSettings, MeshSettings};

/// The length Δt of each cell, where the at-the-money vol is `total_vol`.
pub(in crate::fit) fn lengths(curve: &DensityCurve, total_vol: f64, settings: &MeshSettings) -> CellValues {
    let (edges, far) = (&curve.mesh.edges, settings.even_distance.powi(-2));
    from_fn(|c| {
        let unit =
            (total_vol.powi(2) + far * (edges[c] * edges[c + 1]).abs()) * (1.0 + curve.score(c).powi(2));
        ((curve.scores[c + 1] - curve.scores[c]).powi(2) + curve.mesh.width(c).powi(2) / unit).sqrt()
    })
}

/// A curve with the local total vol `vol(z)`, on a mesh that suits a single mode.
pub(in crate::fit) fn first_curve(vol: impl Fn(f64) -> f64, settings: &MeshSettings) -> DensityCurve {
    let (width, middle) = (settings.even_score, CELLS / 2);
    let step = (settings.last_score / width).asinh() / middle as f64;
    let scores: EdgeValues = from_fn(|j| width * (step * (j as f64 - middle as f64)).sinh());
    let rise = |c: usize| (scores[c + 1] - scores[c]) * vol(0.5 * (scores[c] + scores[c + 1]));
    let mut edges = [-0.5 * vol(0.0).powi(2); EDGES];
    (middle..CELLS).for_each(|c| edges[c + 1] = edges[c] + rise(c));
    (0..middle).rev().for_each(|c| edges[c] = edges[c + 1] - rise(c));
    DensityCurve::through(edges, scores)
}

/// A curve on a new mesh.
pub(in crate::fit) struct Remeshed {
    pub curve: DensityCurve,
    /// Where each new edge lies among the old ones.
    positions: EdgeValues,
}

impl Remeshed {
    /// Carries values of the old cells over to the new ones, linearly between the cells' middles.
    pub fn carry(&self, values: &CellValues) -> CellValues {
        from_fn(|c| {
            let position =
                (0.5 * (self.positions[c] + self.positions[c + 1] - 1.0)).clamp(0.0, (CELLS - 1) as f64);
            let before = (position as usize).min(CELLS - 2);
            values[before] + (position - before as f64) * (values[before + 1] - values[before])
        })
    }
}

/// The same distribution on a mesh that suits it, unless no edge would move by a whole cell.
pub(in crate::fit) fn remesh(curve: &DensityCurve, all: &FitSettings) -> Option<Remeshed> {
    let (settings, total_vol, log_mean) = (&all.mesh, curve.total_vol(), curve.mean.ln());
    let lengths = lengths(curve, total_vol, settings);
    let weights: CellValues =
        from_fn(|c| lengths[c] / (settings.even_score.powi(2) + curve.score(c).powi(2)).sqrt());
    let mut totals = [0.0; EDGES];
    (0..CELLS).for_each(|c| totals[c + 1] = totals[c] + weights[c]);
    let (edges, scores) = (curve.mesh.edges.map(|y| y - log_mean), &curve.scores);
    // e⁻²⁵ of the forward is the least price that the construction is given.
    let last_log_price = (settings.last_log_price + 6.0 * total_vol).min(25.0);
    // A position counts edges. The curve goes on straight beyond its ends, for a quarter of the mesh at most.
    let end = |sign: f64| {
        let [by_score, by_price] =
            [position(scores, sign * settings.last_score), position(&edges, sign * last_log_price)];
        let end = sign * (sign * by_score).min(sign * by_price);
        interpolate(&totals, end.clamp(-0.25 * CELLS as f64, 1.25 * CELLS as f64))
    };
    let (first, last) = (end(-1.0), end(1.0));
    let positions: EdgeValues =
        from_fn(|j| position(&totals, first + (last - first) * j as f64 / CELLS as f64));
    if (0..EDGES).all(|j| (positions[j] - j as f64).abs() < 1.0) {
        return None;
    }
    let [edges, scores] =
        [&edges, scores].map(|values| positions.map(|position| interpolate(values, position)));
    let curve = DensityCurve::through(edges, scores);
    curve.is_valid().then_some(Remeshed { curve, positions })
}

/// Where increasing values reach this one, linearly between them and beyond them.
fn position(values: &EdgeValues, value: f64) -> f64 {
    let c = values.partition_point(|edge| *edge < value).clamp(1, CELLS) - 1;
    c as f64 + (value - values[c]) / (values[c + 1] - values[c])
}

/// The monotone cubic through increasing values, whose slopes are the harmonic means of the secants (Fritsch and
/// Butland, 1984). It is straight beyond the ends.
fn interpolate(values: &EdgeValues, position: f64) -> f64 {
    let c = (position as usize).min(CELLS - 1);
    let (t, rise) = (position - c as f64, |c: usize| values[c + 1] - values[c]);
    if !(0.0..=1.0).contains(&t) {
        return values[c] + t * rise(c);
    }
    let bend = |other: f64| (other - rise(c)) / (other + rise(c));
    let (start, end) = (bend(rise(c.saturating_sub(1))), bend(rise((c + 1).min(CELLS - 1))));
    values[c] + rise(c) * t * (1.0 + (1.0 - t) * ((1.0 - t) * start - t * end))
}
