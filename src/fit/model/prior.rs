//! The price of a rough shape, which also says how a smile goes on beyond its quotes.
//!
//! With ψ = φ − reference and Dψ = ψ″ + κ(z) ψ′, it is
//!
//! ½ ∫ firmness(z) (b₁ ψ′² + b₂ (Dψ)² + b₃ (Dψ)′² + c (φ − limit)₊²) dz + ½ anchor · ψ(0)².
//!
//! A constant φ, which is a flat smile, costs nothing. Where κ is 0 a wing keeps its slope, so that the vol goes on
//! rising; far out κ makes the slope fade, and the tail becomes lognormal.

use std::array::from_fn;

use super::banded::{NormalEquations, PADDING};
use super::curve::{Profile, QuantileCurve};
use super::levels::{KNOTS, LEVELS, MEDIAN};
use super::outline::Outline;
use crate::fit::tuning::{
    ANCHOR, BEND, FADING, FADING_FROM, GROWTH, LEAST_FIRMNESS, LIMIT_WEIGHT, SHARP_BEND, SLOPE, TWIST,
};
use crate::numerics::cholesky::dot;

pub(in crate::fit) struct Prior {
    smoothness: f64,
    firmness: Profile,
    /// The quadratic part as ½‖Bψ‖², with B upper triangular and banded: each row's four entries from the diagonal on.
    root: [[f64; 4]; KNOTS],
}

impl Prior {
    /// The prior that is firm everywhere. The `smoothness` scales its roughness.
    pub fn new(smoothness: f64) -> Prior {
        Prior::with_firmness(smoothness, [1.0; KNOTS])
    }

    /// The prior that gives way where this shape bends sharply: one reweighting towards a Cauchy law for the bends.
    pub(super) fn yielding_to(&self, shape: &Profile) -> Prior {
        let size = |k: usize| dot(&bend(k), &shape[k..k + 3]).abs();
        // A peak passes through points of no bend, so a knot goes by its neighbours too.
        let sharpest = |k: usize| (k.saturating_sub(2)..(k + 1).min(KNOTS - 2)).map(size).fold(0.0, f64::max);
        let firmness = |k: usize| (1.0 / (1.0 + (sharpest(k) / SHARP_BEND).powi(2))).max(LEAST_FIRMNESS);
        Prior::with_firmness(self.smoothness, from_fn(firmness))
    }

    fn with_firmness(smoothness: f64, firmness: Profile) -> Prior {
        let twist = |k: usize| {
            let (lower, upper) = (bend(k), bend(k + 1));
            [-lower[0], upper[0] - lower[1], upper[1] - lower[2], upper[2]]
                .map(|value| value / step(k + 1, 1))
        };
        let weight = |k: usize, steps: usize| {
            smoothness * firmness[k + steps / 2].min(firmness[k + steps.div_ceil(2)]) * step(k, steps)
        };
        let mut hessian = NormalEquations::ZERO;
        (0..KNOTS - 1).for_each(|k| hessian.add(k + PADDING, slope(k), 0.0, SLOPE * weight(k, 1)));
        (0..KNOTS - 2).for_each(|k| hessian.add(k + PADDING, bend(k), 0.0, BEND * weight(k, 2)));
        (0..KNOTS - 3).for_each(|k| hessian.add(k + PADDING, twist(k), 0.0, TWIST * weight(k, 3)));
        hessian.add(MEDIAN + PADDING, [1.0], 0.0, ANCHOR);
        let root = hessian.root();
        Prior { smoothness, firmness, root: from_fn(|k| root.column(k)) }
    }

    /// Bψ.
    fn strains(&self, shape: &Profile, outline: &Outline) -> Profile {
        let mut padded = [0.0; KNOTS + 3];
        (0..KNOTS).for_each(|k| padded[k] = shape[k] - outline.reference[k]);
        from_fn(|k| (0..4).map(|i| self.root[k][i] * padded[k + i]).sum())
    }

    /// The ψ with these strains, less its value at the median. Independent normal strains make it a draw from the prior.
    pub fn shape_of(&self, strains: &Profile) -> Profile {
        let mut shape = [0.0; KNOTS + 3];
        for (k, row) in self.root.iter().enumerate().rev() {
            shape[k] = (strains[k] - dot(&row[1..], &shape[k + 1..k + 4])) / row[0];
        }
        from_fn(|k| shape[k] - shape[MEDIAN])
    }

    pub(super) fn value(&self, shape: &Profile, outline: &Outline) -> f64 {
        let (strains, widths) = (self.strains(shape, outline), &LEVELS.rises);
        let excess = |k: usize| {
            LIMIT_WEIGHT * self.firmness[k] * widths[k] * (shape[k] - outline.limits[k]).max(0.0).powi(2)
        };
        0.5 * (dot(&strains, &strains) + (0..KNOTS).map(excess).sum::<f64>())
    }

    /// Adds the prior at a curve, and Levenberg's `damping` of a change in φ.
    pub(super) fn add_to(
        &self,
        normal: &mut NormalEquations,
        curve: &QuantileCurve,
        outline: &Outline,
        damping: f64,
    ) {
        let (strains, widths) = (self.strains(&curve.shape, outline), &LEVELS.rises);
        let mut gradients = [[0.0; 3]; KNOTS + 3];
        gradients[..KNOTS].copy_from_slice(&curve.shape_gradients);
        for k in 0..KNOTS {
            let mut derivatives = [0.0; 6];
            for i in 0..4 {
                for d in 0..3 {
                    derivatives[i + d] += self.root[k][i] * gradients[k + i][d];
                }
            }
            normal.add(k + PADDING - 1, derivatives, strains[k], 1.0);
            let excess = (curve.shape[k] - outline.limits[k]).max(0.0);
            let weight = if excess > 0.0 { LIMIT_WEIGHT * self.firmness[k] } else { 0.0 };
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

/// ψ′ as a form in the knots from k on.
fn slope(k: usize) -> [f64; 2] {
    [-1.0, 1.0].map(|sign| sign / step(k, 1))
}

/// Dψ, likewise.
fn bend(k: usize) -> [f64; 3] {
    let ([a, b], [c, d], score) = (slope(k), slope(k + 1), LEVELS.scores[k + 1]);
    // κ acts on the outer slope, which keeps the difference equation from oscillating.
    let (second, outer) = ([-a, c - b, d], if score < 0.0 { [a, b, 0.0] } else { [0.0, c, d] });
    from_fn(|i| second[i] / step(k, 2) + fading(score) * outer[i])
}

/// κ(z).
fn fading(score: f64) -> f64 {
    if score < 0.0 {
        GROWTH * score.abs().min(2.0) - FADING * (-score - FADING_FROM[0]).max(0.0)
    } else {
        FADING * (score - FADING_FROM[1]).max(0.0)
    }
}
