//! Random changes to the shape of an ensemble member. The shape is φ, the log of the local total vol at each knot (see
//! `model::curve`); a knot's position is its normal score.

use std::array::from_fn;
use std::f64::consts::PI;

use super::model::curve::KnotValues;
use super::model::levels::{KNOTS, LEVELS};
use super::model::prior::Prior;
use super::random::{BATCH, BalancedNormals};
use super::tuning::{BUMP_GROWTH, BUMP_ONSET, BUMP_SIZES, BUMP_WIDTH, PRIOR_DRAW, SHAPE_CORRELATION_LENGTH};
use crate::numerics::cholesky::dot;

/// This many Gaussian bumps, one width apart, cover the knots.
const BUMPS: usize = 33;

/// A change of shape has one normal factor for the prior's residual at each knot, then one for the height of each bump.
const FACTORS: usize = KNOTS + BUMPS;

/// On each side, the factors nearest this normal score come from one batch of random numbers, and so are balanced
/// together. They cover scores from about 0.9 to 4.3, where quotes end and error bands are wide.
const OUTER_SCORE: f64 = 2.6;

/// The distribution of a change in the prior's reference φ: a draw from the prior, plus bumps.
pub(super) struct ShapeNoise {
    /// Not relaxed anywhere: where a fit's own prior is relaxed, draws from it would be huge.
    prior: Prior,
    /// The value of each bump at each knot.
    bumps: [[f64; BUMPS]; KNOTS],
    /// The factor that each random number is assigned to.
    order: [usize; FACTORS],
    /// A prior that is stiffer than the default would force its draws on the quotes, so they shrink as it stiffens.
    size: f64,
}

/// One member's changes of shape, by increasing maturity.
pub(super) struct ShapeProcess<'a> {
    shapes: &'a ShapeNoise,
    maturity: f64,
    factors: [f64; FACTORS],
}

impl ShapeNoise {
    pub fn new(smoothness: f64) -> ShapeNoise {
        let bumps = |score: f64| {
            // The squares of exp(−d²/2) at whole steps of d sum to √π.
            let onset = score * score / (score * score + BUMP_ONSET * BUMP_ONSET);
            let size = BUMP_SIZES[usize::from(score > 0.0)] * onset / PI.sqrt().sqrt();
            from_fn(|i| size * (-0.5 * (score / BUMP_WIDTH + (BUMPS / 2) as f64 - i as f64).powi(2)).exp())
        };
        let score = |factor: usize| match factor.checked_sub(KNOTS) {
            Some(bump) => BUMP_WIDTH * (bump as f64 - (BUMPS / 2) as f64),
            None => LEVELS.scores[factor],
        };
        let mut order: [usize; FACTORS] = from_fn(|factor| factor);
        for (first, outer) in [(0, -OUTER_SCORE), (BATCH, OUTER_SCORE)] {
            order[first..].sort_by(|&a, &b| (score(a) - outer).abs().total_cmp(&(score(b) - outer).abs()));
        }
        ShapeNoise {
            order,
            prior: Prior::new(1.0),
            bumps: LEVELS.scores.map(bumps),
            size: smoothness.max(1.0).sqrt().recip(),
        }
    }

    pub fn process(&self) -> ShapeProcess<'_> {
        ShapeProcess { shapes: self, maturity: 0.0, factors: [0.0; FACTORS] }
    }
}

impl ShapeProcess<'_> {
    pub fn next(&mut self, random: &mut BalancedNormals, maturity: f64, put_skew: f64) -> KnotValues {
        let ShapeNoise { prior, bumps, order, size } = self.shapes;
        // One step of an Ornstein-Uhlenbeck process in log maturity.
        let correlation = (self.maturity / maturity).powf(1.0 / SHAPE_CORRELATION_LENGTH);
        let innovation_size = (1.0 - correlation * correlation).sqrt();
        for (&factor, innovation) in order.iter().zip(random.array::<FACTORS>()) {
            self.factors[factor] = correlation * self.factors[factor] + innovation_size * innovation;
        }
        self.maturity = maturity;
        let (drift, heights) =
            (prior.shape_with_residuals(&from_fn(|k| self.factors[k])), &self.factors[KNOTS..]);
        let growth = |k: usize| 1.0 + BUMP_GROWTH[usize::from(LEVELS.scores[k] > 0.0)] * put_skew;
        from_fn(|k| size * (PRIOR_DRAW * drift[k] + growth(k) * dot(&bumps[k], heights)))
    }
}
