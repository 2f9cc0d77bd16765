//! What the level and the skew of a maturity's quotes say of its shape, before any fitting.

use super::curve::Profile;
use super::levels::LEVELS;
use crate::fit::noise::{Reading, Readings};
use crate::fit::statistics::median;
use crate::fit::tuning::{LIMIT_DEVIATIONS, LIMIT_INDICES, LIMIT_SHIFTS, TURN, TURN_SCORES};

/// The first guess is flat beyond this normal score, where listed bids end.
const LAST_SCORE: f64 = 3.2;

/// Three profiles of φ.
#[derive(Clone)]
pub(super) struct Outline {
    /// Where the search starts.
    pub first_guess: Profile,
    /// What the prior measures roughness from.
    pub reference: Profile,
    /// Over these a tail is heavier than is believed without quotes.
    pub limits: Profile,
    /// The rise of the log vol for each unit of normal score down the put side, or 0 if it falls.
    pub put_skew: f64,
}

impl Outline {
    pub fn new(readings: &Readings) -> Outline {
        let (level, skews) = (readings.total_vol.ln(), [-1.0, 1.0].map(|sign| skew(readings, sign)));
        // With ln K = vol(z) · z and a log vol that is linear in z, the local deviation is vol · (1 + skew · |z|).
        let guess = |score: f64| {
            let rise = skews[usize::from(score > 0.0)] * score.abs().min(LAST_SCORE);
            (level + rise + rise.ln_1p()).min(limit(score, readings.total_vol))
        };
        // Where puts are skewed the call side turns up, though the quotes may end before it does.
        let reference = |score: f64| {
            let share = ((score - TURN_SCORES.0) / (TURN_SCORES.1 - TURN_SCORES.0)).clamp(0.0, 1.0);
            level + TURN * skews[0].max(0.0) * share * share * (3.0 - 2.0 * share)
        };
        Outline {
            first_guess: LEVELS.scores.map(guess),
            reference: LEVELS.scores.map(reference),
            limits: LEVELS.scores.map(|score| limit(score, readings.total_vol)),
            put_skew: skews[0].max(0.0),
        }
    }

    /// Moves the reference by this change of φ, and the limits with it as far as they may go.
    pub fn shift(&mut self, change: &Profile) {
        for (k, change) in change.iter().enumerate() {
            self.reference[k] += change;
            let most = LIMIT_SHIFTS[usize::from(LEVELS.scores[k] > 0.0)];
            self.limits[k] += change.clamp(-most, most);
        }
    }
}

/// The median rise of the log vol for each unit of normal score, from 1 to 3 out on the side of `sign`.
fn skew(readings: &Readings, sign: f64) -> f64 {
    let slope = |quote: &Reading| {
        let score = sign * (quote.x.ln() / quote.total_vol + 0.5 * quote.total_vol);
        (1.0..3.0).contains(&score).then(|| (quote.total_vol / readings.total_vol).ln() / score)
    };
    // The bounds keep a few wild quotes from spoiling the start. The S&P 500's puts are near 0.3.
    median(readings.quotes.iter().filter_map(slope)).map_or(0.0, |slope| slope.clamp(-0.1, 0.6))
}

/// A local deviation of |z| / α is a power tail of index α. On the left an index under 1 makes the density rise
/// towards zero, and on the right moments exist below the index. A flat smile is always under the limit.
fn limit(score: f64, total_vol: f64) -> f64 {
    let index = LIMIT_INDICES[usize::from(score > 0.0)];
    if score.abs() < 1.0 {
        f64::INFINITY
    } else {
        (score.abs() / index).max(LIMIT_DEVIATIONS * total_vol).ln()
    }
}
