//! The prior on a maturity's shape φ. It penalises roughness, and so also extrapolates the smile beyond the quotes.
//!
//! With ψ = φ − reference, Dψ = ψ″ + κ(z) ψ′, and derivatives in the length t of `model::remesh`, the penalty is
//!
//! ½ ∫ λ w (b₁ ψ′² + (Dψ)² + b₃ (Dψ)′²) dt + ½ ∫ c (φ − limit)₊² dz + ½ anchor · mean of ψ².
//!
//! A constant φ, which is a flat smile, costs nothing. Where κ is 0 a wing keeps its slope, so the vol goes on rising.
//! Far out κ makes the slope fade, and the tail becomes lognormal. `solver::evidence` estimates the stiffness λ(t).
//! Where that is under its default, c falls in proportion.
//!
//! The weight w has two factors. One is 1 + (z / z₀)², since markets put shoulders and second modes in the body of a
//! distribution, and keep its wings smooth. The other is about (at-the-money vol / local vol)³, by which ∫ ψ″² grows if
//! its derivatives are taken in the log price. Without that a spike in the density would cost next to nothing.

use std::array::from_fn;

use super::banded::{NormalEquations, PADDING};
use crate::distribution::piecewise::Level;
use crate::fit::model::curve::{DensityCurve, ShapeJacobian};
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::model::remesh::lengths;
use crate::fit::settings::{FitSettings, PriorSettings};
use crate::numerics::cholesky::dot;

/// The prior on one mesh.
#[derive(Clone)]
pub(in crate::fit) struct Prior {
    /// The quadratic part as ½‖Bψ − ξ‖², with B upper triangular and banded: each row's entries from the diagonal on.
    root: [[f64; 4]; CELLS],
    /// ξ is 0 in the fit, and random in a member of an ensemble.
    pub draws: CellValues,
    reference: CellValues,
    /// Two limits on φ, each with the weight of its penalty. Above the first a tail is heavier than is believed without
    /// quotes. Above the second a gap is so empty that the equations would lose their digits.
    limits: [[(f64, f64); 2]; CELLS],
    /// Δt.
    lengths: CellValues,
}

impl Prior {
    /// The prior around a curve, where the default stiffness is multiplied by `stiffness`.
    pub fn new(curve: &DensityCurve, stiffness: &CellValues, all: &FitSettings) -> Prior {
        let (settings, total_vol) = (&all.prior, curve.total_vol());
        let (lengths, scores): (CellValues, CellValues) =
            (lengths(curve, total_vol, &all.mesh), from_fn(|c| curve.score(c)));
        let rises: CellValues = from_fn(|c| curve.scores[c + 1] - curve.scores[c]);
        let weights: CellValues = from_fn(|c| {
            let ratio = settings.widest_vol * total_vol * rises[c] / curve.mesh.width(c);
            let square = (1.0 + ratio * ratio) / (1.0 + settings.widest_vol.powi(2));
            let wing = 1.0 + (scores[c] / settings.body_score).powi(2);
            settings.stiffness * stiffness[c] * wing * square * square.sqrt()
        });
        let mut hessian = roughness(&lengths, &scores, &weights, settings);
        (0..CELLS).for_each(|c| hessian.add(c + PADDING, [1.0], 0.0, settings.anchor * curve.mass(c)));
        let root = hessian.cholesky();

        // Where puts are skewed the call side turns up, though the quotes may end before it does.
        let put_vol = curve.implied_vol(curve.quantile(Level::of_score(-settings.skew_score)).0);
        let put_skew =
            if put_vol > total_vol { (put_vol / total_vol).ln().min(1.0) / settings.skew_score } else { 0.0 };
        let (level, [start, end]) = (total_vol.ln(), settings.upturn_scores);
        let reference = |score: f64| {
            let t = ((score - start) / (end - start)).clamp(0.0, 1.0);
            level + settings.upturn * put_skew * t * t * (3.0 - 2.0 * t)
        };
        let limits = |c: usize| {
            let onset = (scores[c].abs() - 1.0).clamp(0.0, 1.0);
            let tail = if onset > 0.0 { tail_limit(scores[c], total_vol, settings).ln() } else { level };
            [(tail, stiffness[c].min(1.0) * rises[c] * onset), (level + settings.gap_depth, lengths[c])]
                .map(|(limit, weight)| (limit, settings.limit_weights[usize::from(scores[c] > 0.0)] * weight))
        };
        Prior {
            root: from_fn(|c| root.column(c)),
            draws: [0.0; CELLS],
            reference: scores.map(reference),
            limits: from_fn(limits),
            lengths,
        }
    }

    /// Multiplies the limits on the local vol of both tails by exp(`log_factor`).
    pub fn shift_limits(&mut self, log_factor: f64) {
        self.limits.iter_mut().for_each(|[tail, _]| tail.0 += log_factor);
    }

    /// Bψ − ξ.
    pub fn residuals(&self, shape: &CellValues) -> CellValues {
        let mut padded = [0.0; CELLS + 3];
        (0..CELLS).for_each(|c| padded[c] = shape[c] - self.reference[c]);
        from_fn(|c| (0..4).map(|i| self.root[c][i] * padded[c + i]).sum::<f64>() - self.draws[c])
    }

    pub(super) fn value(&self, shape: &CellValues) -> f64 {
        let residuals = self.residuals(shape);
        let excess = |(shape, limits): (&f64, &[(f64, f64); 2])| {
            limits.iter().map(|(limit, weight)| weight * (shape - limit).max(0.0).powi(2)).sum::<f64>()
        };
        0.5 * (dot(&residuals, &residuals) + shape.iter().zip(&self.limits).map(excess).sum::<f64>())
    }

    /// Adds the prior at a shape, and Levenberg's `damping` of a change in it.
    pub(super) fn add_to(
        &self,
        normal: &mut NormalEquations,
        shape: &CellValues,
        jacobian: &ShapeJacobian,
        damping: &CellValues,
    ) {
        let residuals = self.residuals(shape);
        let mut gradients = [[0.0; 3]; CELLS + 3];
        gradients[..CELLS].copy_from_slice(&jacobian.shape);
        for c in 0..CELLS {
            let mut derivatives = [0.0; 6];
            for i in 0..4 {
                for d in 0..3 {
                    derivatives[i + d] += self.root[c][i] * gradients[c + i][d];
                }
            }
            normal.add(c + PADDING - 1, derivatives, residuals[c], 1.0);
            let (mut slope, mut curvature) = (0.0, damping[c] * self.lengths[c]);
            for (limit, weight) in self.limits[c].into_iter().filter(|(limit, _)| shape[c] > *limit) {
                (slope, curvature) = (slope + weight * (shape[c] - limit), curvature + weight);
            }
            normal.add(c + PADDING - 1, gradients[c], slope, curvature);
        }
    }
}

/// The Hessian in ψ of ½ ∫ weight · (b₁ ψ′² + (Dψ)² + b₃ (Dψ)′²) dt, by divided differences between the cells' middles.
fn roughness(
    lengths: &CellValues,
    scores: &CellValues,
    weights: &CellValues,
    settings: &PriorSettings,
) -> NormalEquations {
    let spacings: [f64; CELLS - 1] = from_fn(|c| 0.5 * (lengths[c] + lengths[c + 1]));
    let inverses = spacings.map(f64::recip);
    // Dψ in cell c + 1. κ acts on the outer slope, which keeps the difference equation from oscillating.
    let bends: [[f64; 3]; CELLS - 2] = from_fn(|c| {
        let (inverse, decay) = (2.0 / (spacings[c] + spacings[c + 1]), slope_decay(scores[c + 1], settings));
        let [left, right] =
            if scores[c + 1] < 0.0 { [inverse - decay, inverse] } else { [inverse, inverse + decay] };
        let (before, after) = (left * inverses[c], right * inverses[c + 1]);
        [before, -before - after, after]
    });
    let mut hessian = NormalEquations::ZERO;
    for c in 0..CELLS - 1 {
        hessian.add(c + PADDING, [-1.0, 1.0], 0.0, settings.slope * weights[c] * inverses[c]);
    }
    for c in 0..CELLS - 2 {
        hessian.add(c + PADDING, bends[c], 0.0, weights[c + 1] * lengths[c + 1]);
    }
    for (c, [lower, upper]) in bends.windows(2).map(|two| [two[0], two[1]]).enumerate() {
        let third = [-lower[0], upper[0] - lower[1], upper[1] - lower[2], upper[2]];
        hessian.add(c + PADDING, third, 0.0, settings.third_derivative * weights[c + 1] * inverses[c + 1]);
    }
    hessian
}

/// κ(z).
fn slope_decay(score: f64, settings: &PriorSettings) -> f64 {
    let fading = settings.fading * (score.abs() - settings.fading_scores[usize::from(score > 0.0)]).max(0.0);
    if score < 0.0 { settings.put_steepening * score.abs().min(2.0) - fading } else { fading }
}

/// A local total vol of |z| / α is a power tail of index α. On the left an index under 1 makes the density rise towards
/// zero, and on the right moments exist below the index. A flat smile is always under the limit.
pub(super) fn tail_limit(score: f64, total_vol: f64, settings: &PriorSettings) -> f64 {
    (score.abs() / settings.tail_indices[usize::from(score > 0.0)]).max(settings.free_vol * total_vol)
}
