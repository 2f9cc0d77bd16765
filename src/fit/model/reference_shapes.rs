//! The first guess, the prior's reference and the tail limits of a maturity, from the level and skew of its quotes.
//! Each is a shape φ: the log of the local total vol at each knot (see `curve`).

use super::curve::KnotValues;
use super::levels::LEVELS;
use crate::fit::noise::{WeightedQuote, WeightedQuotes};
use crate::fit::statistics::median;
use crate::fit::tuning::{
    CALL_WING_RISE, CALL_WING_SCORES, TAIL_LIMIT_INDICES, TAIL_LIMIT_SHIFTS, TAIL_LIMIT_VOL_MULTIPLE,
};

/// The first guess is flat beyond this normal score, where listed bids end.
const LAST_SCORE: f64 = 3.2;

/// Three shapes φ, and the skew that they were derived from.
#[derive(Clone)]
pub(super) struct ReferenceShapes {
    /// Where the search starts.
    pub first_guess: KnotValues,
    /// What the prior measures roughness from.
    pub reference: KnotValues,
    /// Above these a tail is penalised as too heavy, so only quotes can take it there.
    pub limits: KnotValues,
    /// The rise of the log vol for each unit of normal score down the put side, or 0 if it falls.
    pub put_skew: f64,
}

impl ReferenceShapes {
    pub fn new(weighted_quotes: &WeightedQuotes) -> ReferenceShapes {
        let (level, skews) =
            (weighted_quotes.total_vol.ln(), [-1.0, 1.0].map(|sign| skew(weighted_quotes, sign)));
        // With ln K = vol(z) · z and a log vol that is linear in z, the local total vol is vol · (1 + skew · |z|).
        let guess = |score: f64| {
            let rise = skews[usize::from(score > 0.0)] * score.abs().min(LAST_SCORE);
            (level + rise + rise.ln_1p()).min(limit(score, weighted_quotes.total_vol))
        };
        // Where puts are skewed the call side turns up, though the quotes may end before it does.
        let reference = |score: f64| {
            let fraction =
                ((score - CALL_WING_SCORES.0) / (CALL_WING_SCORES.1 - CALL_WING_SCORES.0)).clamp(0.0, 1.0);
            level + CALL_WING_RISE * skews[0].max(0.0) * fraction * fraction * (3.0 - 2.0 * fraction)
        };
        ReferenceShapes {
            first_guess: LEVELS.scores.map(guess),
            reference: LEVELS.scores.map(reference),
            limits: LEVELS.scores.map(|score| limit(score, weighted_quotes.total_vol)),
            put_skew: skews[0].max(0.0),
        }
    }

    /// Moves the reference by this change of φ, and the limits with it as far as they may go.
    pub fn shift(&mut self, change: &KnotValues) {
        for (k, change) in change.iter().enumerate() {
            self.reference[k] += change;
            let most = TAIL_LIMIT_SHIFTS[usize::from(LEVELS.scores[k] > 0.0)];
            self.limits[k] += change.clamp(-most, most);
        }
    }
}

/// The median rise of the log vol for each unit of normal score, from 1 to 3 out on the side of `sign`.
fn skew(weighted_quotes: &WeightedQuotes, sign: f64) -> f64 {
    let slope = |quote: &WeightedQuote| {
        let score = sign * (quote.x.ln() / quote.total_vol + 0.5 * quote.total_vol);
        (1.0..3.0).contains(&score).then(|| (quote.total_vol / weighted_quotes.total_vol).ln() / score)
    };
    // The bounds keep a few wild quotes from spoiling the start. The S&P 500's puts are near 0.3.
    median(weighted_quotes.quotes.iter().filter_map(slope)).map_or(0.0, |slope| slope.clamp(-0.1, 0.6))
}

/// A local total vol of |z| / α is a power tail of index α. On the left an index under 1 makes the density rise towards
/// zero, and on the right moments exist below the index. A flat smile is always under the limit.
fn limit(score: f64, total_vol: f64) -> f64 {
    let index = TAIL_LIMIT_INDICES[usize::from(score > 0.0)];
    if score.abs() < 1.0 {
        f64::INFINITY
    } else {
        (score.abs() / index).max(TAIL_LIMIT_VOL_MULTIPLE * total_vol).ln()
    }
}
