//! The random changes of shape of an ensemble's member.

use std::array::from_fn;
use std::f64::consts::PI;

use super::dice::{Dice, RUN};
use super::model::curve::Profile;
use super::model::levels::{KNOTS, LEVELS};
use super::model::prior::Prior;
use super::tuning::{BUMP_GROWTH, BUMP_ONSET, BUMP_SIZES, BUMP_WIDTH, PRIOR_DRAW, SHAPE_MEMORY};
use crate::numerics::cholesky::dot;

/// So many bumps, a width apart, span the knots.
const BUMPS: usize = 33;

/// A change of shape has a draw for the prior's strain at each knot, and then one for the height of each bump.
const SOURCES: usize = KNOTS + BUMPS;

/// The sources nearest this normal score on either side share a run of the dice, and so are balanced together. They
/// reach from about 0.9 to 4.3, which is where quotes end and bands are wide.
const OUTER_SCORE: f64 = 2.6;

/// The law of a change in the φ that the prior expects: a draw from the prior, plus bumps.
pub(super) struct Shapes {
    /// Firm everywhere: where a fit's own prior gives way, its draws would know no bounds.
    prior: Prior,
    /// The value of each bump at each knot.
    bumps: [[f64; BUMPS]; KNOTS],
    /// The source that each draw goes to.
    order: [usize; SOURCES],
    /// A firmer prior than the default imposes its draws on the quotes, so they shrink with its own scale.
    size: f64,
}

/// One member's changes of shape, by increasing maturity.
pub(super) struct ShapeProcess<'a> {
    shapes: &'a Shapes,
    maturity: f64,
    sources: [f64; SOURCES],
}

impl Shapes {
    pub fn new(smoothness: f64) -> Shapes {
        let bumps = |score: f64| {
            // The squares of exp(−d²/2) at whole steps of d sum to √π.
            let onset = score * score / (score * score + BUMP_ONSET * BUMP_ONSET);
            let size = BUMP_SIZES[usize::from(score > 0.0)] * onset / PI.sqrt().sqrt();
            from_fn(|i| size * (-0.5 * (score / BUMP_WIDTH + (BUMPS / 2) as f64 - i as f64).powi(2)).exp())
        };
        let score = |source: usize| match source.checked_sub(KNOTS) {
            Some(bump) => BUMP_WIDTH * (bump as f64 - (BUMPS / 2) as f64),
            None => LEVELS.scores[source],
        };
        let mut order: [usize; SOURCES] = from_fn(|source| source);
        for (first, outer) in [(0, -OUTER_SCORE), (RUN, OUTER_SCORE)] {
            order[first..].sort_by(|&a, &b| (score(a) - outer).abs().total_cmp(&(score(b) - outer).abs()));
        }
        Shapes {
            order,
            prior: Prior::new(1.0),
            bumps: LEVELS.scores.map(bumps),
            size: smoothness.max(1.0).sqrt().recip(),
        }
    }

    pub fn walk(&self) -> ShapeProcess<'_> {
        ShapeProcess { shapes: self, maturity: 0.0, sources: [0.0; SOURCES] }
    }
}

impl ShapeProcess<'_> {
    pub fn next(&mut self, dice: &mut Dice, maturity: f64, put_skew: f64) -> Profile {
        let Shapes { prior, bumps, order, size } = self.shapes;
        // A step of an Ornstein-Uhlenbeck process, after which the sources have a correlation of `kept` with those before.
        let kept = (self.maturity / maturity).powf(1.0 / SHAPE_MEMORY);
        let share = (1.0 - kept * kept).sqrt();
        for (&source, fresh) in order.iter().zip(dice.array::<SOURCES>()) {
            self.sources[source] = kept * self.sources[source] + share * fresh;
        }
        self.maturity = maturity;
        let (drift, heights) = (prior.shape_of(&from_fn(|k| self.sources[k])), &self.sources[KNOTS..]);
        let growth = |k: usize| 1.0 + BUMP_GROWTH[usize::from(LEVELS.scores[k] > 0.0)] * put_skew;
        from_fn(|k| size * (PRIOR_DRAW * drift[k] + growth(k) * dot(&bumps[k], heights)))
    }
}
