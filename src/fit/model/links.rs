//! The *links*: the quadratic penalties that tie a maturity to the previous one. Calendar links enforce calendar order,
//! and term-structure links keep the two smiles similar.
//!
//! Both compare dispersions, which are nearly proportional to the total vol at each knot. `curve` defines those and the
//! solver's variables v.

use std::array::from_fn;

use super::curve::KnotValues;
use super::levels::LEVELS;
use crate::fit::tuning::{CALENDAR_MARGIN, TERM_STRUCTURE_OFFSET, TERM_STRUCTURE_WEIGHT};

/// Smiles are compared at these knots, whose normal scores are 0, ±1.1, ±2.5 and ±4.4.
const TERM_STRUCTURE_KNOTS: [usize; 7] = [5, 14, 25, 42, 59, 70, 79];

/// For each term-structure link, the residual at which it costs nothing, in units of 1 / √weight.
pub(in crate::fit) type TermStructureShifts = [f64; TERM_STRUCTURE_KNOTS.len() - 1];

/// The weight of a violation of the calendar margin. The tightest quotes give a multiplier of about 1e4, and so a
/// violation of 1e-4.
const CALENDAR_WEIGHT: f64 = 1e8;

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
    log_time_ratio: f64,
    /// ln(later dispersion / earlier dispersion), less the margin.
    gaps: KnotValues,
    /// Its derivatives in the earlier v and in the later.
    slopes: [KnotValues; 2],
    term_structure_shifts: TermStructureShifts,
}

/// The minimum rise of a log dispersion between two maturities: a fifth of that under a constant vol, up to a limit.
///
/// Without it, curves could touch, and the construction's piecewise-constant density would not fit between them.
pub(in crate::fit) fn calendar_margin(log_time_ratio: f64) -> f64 {
    CALENDAR_MARGIN.min(0.1 * log_time_ratio)
}

impl AdjacentMaturities {
    pub fn new(log_time_ratio: f64, [early, late]: [&KnotValues; 2]) -> AdjacentMaturities {
        let (slopes, min_gap) =
            ([early.map(f64::recip), late.map(|value| -value.recip())], calendar_margin(log_time_ratio));
        AdjacentMaturities {
            log_time_ratio,
            gaps: from_fn(|k| (late[k] * slopes[0][k]).ln() - min_gap),
            slopes,
            term_structure_shifts: TermStructureShifts::default(),
        }
    }

    pub fn with_shifts(self, term_structure_shifts: TermStructureShifts) -> AdjacentMaturities {
        AdjacentMaturities { term_structure_shifts, ..self }
    }

    fn term(&self, k: usize, sign: f64) -> (usize, [f64; 2]) {
        (k, [sign * self.slopes[0][k], sign * self.slopes[1][k]])
    }

    /// The links that penalise a gap that differs from knot to knot.
    pub fn term_structure_links(&self) -> impl Iterator<Item = Link> {
        TERM_STRUCTURE_KNOTS.windows(2).zip(self.term_structure_shifts).map(|(knots, shift)| {
            let weight = TERM_STRUCTURE_WEIGHT
                / ((self.log_time_ratio + TERM_STRUCTURE_OFFSET)
                    * (LEVELS.scores[knots[1]] - LEVELS.scores[knots[0]]));
            Link {
                weight,
                residual: self.gaps[knots[1]] - self.gaps[knots[0]] - shift / weight.sqrt(),
                terms: [self.term(knots[0], -1.0), self.term(knots[1], 1.0)],
            }
        })
    }

    /// The link that keeps a knot's gap at the calendar margin. It applies only while its residual is negative.
    pub fn calendar_link(&self, k: usize) -> Link {
        Link {
            weight: CALENDAR_WEIGHT,
            residual: self.gaps[k],
            terms: [self.term(k, 1.0), self.term(k, 0.0)],
        }
    }

    /// The gaps after steps of the earlier and the later maturity, to first order.
    pub fn gaps_after(&self, [early, late]: [&KnotValues; 2]) -> KnotValues {
        from_fn(|k| self.gaps[k] + self.slopes[0][k] * early[k] + self.slopes[1][k] * late[k])
    }
}
