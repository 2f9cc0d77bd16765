//! The prior: a penalty on the roughness of a curve, which also determines how a smile is extrapolated beyond its
//! quotes. φ(z) is the log of the local total vol at the normal score z (see `curve`).
//!
//! With ψ = φ − reference and Dψ = ψ″ + κ(z) ψ′, it is
//!
//! ½ ∫ stiffness(z) (b₁ ψ′² + b₂ (Dψ)² + b₃ (Dψ)′² + c (φ − limit)₊²) dz + ½ level_weight · ψ(0)².
//!
//! A constant φ, which is a flat smile, costs nothing. Where κ is 0 a wing keeps its slope, so that the vol goes on
//! rising; far out κ makes the slope decay, and the tail becomes lognormal.

use std::array::from_fn;

use super::banded::{NormalEquations, PADDING};
use super::curve::{KnotValues, QuantileCurve};
use super::levels::{KNOTS, LEVELS, MEDIAN};
use super::reference_shapes::ReferenceShapes;
use crate::fit::tuning::{
    CURVATURE_WEIGHT, LEVEL_WEIGHT, MIN_STIFFNESS, PUT_SLOPE_GROWTH, SHARP_CURVATURE, SLOPE_DECAY,
    SLOPE_DECAY_START, SLOPE_WEIGHT, TAIL_LIMIT_WEIGHT, THIRD_DERIVATIVE_WEIGHT,
};
use crate::numerics::cholesky::dot;

pub(in crate::fit) struct Prior {
    smoothness: f64,
    stiffness: KnotValues,
    /// The quadratic part as ½‖Bψ‖², with B upper triangular and banded: each row's four entries from the diagonal on.
    cholesky: [[f64; 4]; KNOTS],
}

impl Prior {
    /// The prior with full stiffness everywhere. `smoothness` multiplies the roughness penalty.
    pub fn new(smoothness: f64) -> Prior {
        Prior::with_stiffness(smoothness, [1.0; KNOTS])
    }

    /// The prior with less stiffness where this shape bends sharply: one reweighting towards Cauchy-distributed
    /// curvatures.
    pub(super) fn relaxed_at(&self, shape: &KnotValues) -> Prior {
        let size = |k: usize| dot(&curvature(k), &shape[k..k + 3]).abs();
        // A peak has inflection points, so each knot takes the largest curvature among its neighbours.
        let sharpest = |k: usize| (k.saturating_sub(2)..(k + 1).min(KNOTS - 2)).map(size).fold(0.0, f64::max);
        let stiffness = |k: usize| (1.0 / (1.0 + (sharpest(k) / SHARP_CURVATURE).powi(2))).max(MIN_STIFFNESS);
        Prior::with_stiffness(self.smoothness, from_fn(stiffness))
    }

    fn with_stiffness(smoothness: f64, stiffness: KnotValues) -> Prior {
        let third_derivative = |k: usize| {
            let (lower, upper) = (curvature(k), curvature(k + 1));
            [-lower[0], upper[0] - lower[1], upper[1] - lower[2], upper[2]]
                .map(|value| value / step(k + 1, 1))
        };
        let weight = |k: usize, steps: usize| {
            smoothness * stiffness[k + steps / 2].min(stiffness[k + steps.div_ceil(2)]) * step(k, steps)
        };
        let mut hessian = NormalEquations::ZERO;
        (0..KNOTS - 1).for_each(|k| hessian.add(k + PADDING, slope(k), 0.0, SLOPE_WEIGHT * weight(k, 1)));
        (0..KNOTS - 2)
            .for_each(|k| hessian.add(k + PADDING, curvature(k), 0.0, CURVATURE_WEIGHT * weight(k, 2)));
        (0..KNOTS - 3).for_each(|k| {
            hessian.add(k + PADDING, third_derivative(k), 0.0, THIRD_DERIVATIVE_WEIGHT * weight(k, 3))
        });
        hessian.add(MEDIAN + PADDING, [1.0], 0.0, LEVEL_WEIGHT);
        let cholesky = hessian.cholesky();
        Prior { smoothness, stiffness, cholesky: from_fn(|k| cholesky.column(k)) }
    }

    /// Bψ.
    fn residuals(&self, shape: &KnotValues, reference_shapes: &ReferenceShapes) -> KnotValues {
        let mut padded = [0.0; KNOTS + 3];
        (0..KNOTS).for_each(|k| padded[k] = shape[k] - reference_shapes.reference[k]);
        from_fn(|k| (0..4).map(|i| self.cholesky[k][i] * padded[k + i]).sum())
    }

    /// The ψ with these residuals Bψ, less its value at the median. Independent normal ones give a draw from the prior.
    pub fn shape_with_residuals(&self, residuals: &KnotValues) -> KnotValues {
        let mut shape = [0.0; KNOTS + 3];
        for (k, row) in self.cholesky.iter().enumerate().rev() {
            shape[k] = (residuals[k] - dot(&row[1..], &shape[k + 1..k + 4])) / row[0];
        }
        from_fn(|k| shape[k] - shape[MEDIAN])
    }

    pub(super) fn value(&self, shape: &KnotValues, reference_shapes: &ReferenceShapes) -> f64 {
        let (residuals, widths) = (self.residuals(shape, reference_shapes), &LEVELS.score_steps);
        let excess = |k: usize| {
            TAIL_LIMIT_WEIGHT
                * self.stiffness[k]
                * widths[k]
                * (shape[k] - reference_shapes.limits[k]).max(0.0).powi(2)
        };
        0.5 * (dot(&residuals, &residuals) + (0..KNOTS).map(excess).sum::<f64>())
    }

    /// Adds the prior at a curve, and Levenberg's `damping` of a change in φ.
    pub(super) fn add_to(
        &self,
        normal: &mut NormalEquations,
        curve: &QuantileCurve,
        reference_shapes: &ReferenceShapes,
        damping: f64,
    ) {
        let (residuals, widths) = (self.residuals(&curve.shape, reference_shapes), &LEVELS.score_steps);
        let mut gradients = [[0.0; 3]; KNOTS + 3];
        gradients[..KNOTS].copy_from_slice(&curve.shape_gradients);
        for k in 0..KNOTS {
            let mut derivatives = [0.0; 6];
            for i in 0..4 {
                for d in 0..3 {
                    derivatives[i + d] += self.cholesky[k][i] * gradients[k + i][d];
                }
            }
            normal.add(k + PADDING - 1, derivatives, residuals[k], 1.0);
            let excess = (curve.shape[k] - reference_shapes.limits[k]).max(0.0);
            let weight = if excess > 0.0 { TAIL_LIMIT_WEIGHT * self.stiffness[k] } else { 0.0 };
            normal.add(
                k + PADDING - 1,
                gradients[k],
                weight * widths[k] * excess,
                widths[k] * (damping + weight),
            );
        }
    }
}

/// The mean step of the normal score over some knots from k on.
fn step(k: usize, steps: usize) -> f64 {
    (LEVELS.scores[k + steps] - LEVELS.scores[k]) / steps as f64
}

/// The finite-difference coefficients of ψ′, for the knots from k on.
fn slope(k: usize) -> [f64; 2] {
    [-1.0, 1.0].map(|sign| sign / step(k, 1))
}

/// Dψ, likewise.
fn curvature(k: usize) -> [f64; 3] {
    let ([a, b], [c, d], score) = (slope(k), slope(k + 1), LEVELS.scores[k + 1]);
    // κ acts on the outer slope, which keeps the difference equation from oscillating.
    let (second, outer) = ([-a, c - b, d], if score < 0.0 { [a, b, 0.0] } else { [0.0, c, d] });
    from_fn(|i| second[i] / step(k, 2) + slope_decay(score) * outer[i])
}

/// κ(z).
fn slope_decay(score: f64) -> f64 {
    if score < 0.0 {
        PUT_SLOPE_GROWTH * score.abs().min(2.0) - SLOPE_DECAY * (-score - SLOPE_DECAY_START[0]).max(0.0)
    } else {
        SLOPE_DECAY * (score - SLOPE_DECAY_START[1]).max(0.0)
    }
}
