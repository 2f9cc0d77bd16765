//! The terms of the objective that tie a maturity to the one before: calendar order, and kinship of their smiles.

use std::array::from_fn;

use super::curve::Profile;
use super::levels::LEVELS;
use crate::fit::tuning::{KINSHIP, KINSHIP_AGE, MARGIN};

/// Smiles are compared at these knots, whose normal scores are 0, ±1.1, ±2.5 and ±4.4.
const KIN_KNOTS: [usize; 7] = [5, 14, 25, 42, 59, 70, 79];

/// For each link of kinship, the residual that costs nothing, in units of 1 over the root of its weight.
pub(in crate::fit) type Departures = [f64; KIN_KNOTS.len() - 1];

/// The weight of a breach of the margin. The tightest quotes push with a force of about 1e4, and so breach it by 1e-4.
const STIFFNESS: f64 = 1e8;

/// ½ · `weight` · `residual`², where the residual is a difference between neighbouring maturities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub weight: f64,
    pub residual: f64,
    /// Knots in increasing order, each with the residual's derivative in the earlier v and in the later.
    pub terms: [(usize, [f64; 2]); 2],
}

/// Two neighbouring maturities.
pub(super) struct AdjacentMaturities {
    /// The logarithm of the ratio of the maturities.
    age: f64,
    /// ln(later dispersion / earlier dispersion), less the margin.
    gaps: Profile,
    /// Its derivatives in the earlier v and in the later.
    slopes: [Profile; 2],
    departures: Departures,
}

/// The least rise of a log dispersion over an `age`: a fifth of that of a constant vol, up to a limit.
///
/// Without it, curves that touch would leave the construction no room for its steps.
pub(in crate::fit) fn margin(age: f64) -> f64 {
    MARGIN.min(0.1 * age)
}

impl AdjacentMaturities {
    pub fn new(age: f64, [early, late]: [&Profile; 2]) -> AdjacentMaturities {
        let (slopes, margin) = ([early.map(f64::recip), late.map(|value| -value.recip())], margin(age));
        AdjacentMaturities {
            age,
            gaps: from_fn(|k| (late[k] * slopes[0][k]).ln() - margin),
            slopes,
            departures: Departures::default(),
        }
    }

    pub fn expecting(self, departures: Departures) -> AdjacentMaturities {
        AdjacentMaturities { departures, ..self }
    }

    fn term(&self, k: usize, sign: f64) -> (usize, [f64; 2]) {
        (k, [sign * self.slopes[0][k], sign * self.slopes[1][k]])
    }

    /// The links that want the gap to be the same at all knots.
    pub fn kinship(&self) -> impl Iterator<Item = Link> {
        KIN_KNOTS.windows(2).zip(self.departures).map(|(knots, departure)| {
            let weight =
                KINSHIP / ((self.age + KINSHIP_AGE) * (LEVELS.scores[knots[1]] - LEVELS.scores[knots[0]]));
            Link {
                weight,
                residual: self.gaps[knots[1]] - self.gaps[knots[0]] - departure / weight.sqrt(),
                terms: [self.term(knots[0], -1.0), self.term(knots[1], 1.0)],
            }
        })
    }

    /// The link that holds a knot at the margin. It counts only while its residual is negative.
    pub fn order(&self, k: usize) -> Link {
        Link { weight: STIFFNESS, residual: self.gaps[k], terms: [self.term(k, 1.0), self.term(k, 0.0)] }
    }

    /// The gaps after steps of the earlier and the later maturity, to first order.
    pub fn gaps_after(&self, [early, late]: [&Profile; 2]) -> Profile {
        from_fn(|k| self.gaps[k] + self.slopes[0][k] * early[k] + self.slopes[1][k] * late[k])
    }
}
