//! One maturity alone, under the likeliest account of its quotes: as they are, with noise beyond their spreads, or with
//! a sharp feature.

use std::slice::from_mut;
use std::sync::Arc;

use super::model::prior::Prior;
use super::model::smile::MaturityProblem;
use super::model::solve::minimise;
use super::noise::Readings;
use super::tuning::{LEEWAYS, NOISE_CHARGE, ORDINARY, WIDENING_CHARGE};

/// The search starts with spreads so wide that the first guess is near most quotes, and no outlier pulls it away.
const FIRST_LEEWAY: f64 = 0.2;

/// The falls at which a search with leeway ends, and one without. Either only has to tell the accounts apart.
const ROUGH_TOLERANCE: f64 = 3.0;
const FAIR_TOLERANCE: f64 = 0.3;

/// One bad price makes the curve miss fewer than this share of them.
const FEATURE_MISSES: f64 = 0.25;

const FEW_MISSES: f64 = 0.05;

/// The roughness under which a density has one mode, and over which it has plainly more.
const ONE_MODE: f64 = 1.02;
const TWO_MODES: f64 = 1.05;

/// A feature is as sharp as it will get after so many reweightings of the prior.
const SHARPENINGS: usize = 5;

/// The maturity near its own least. The readings take in any noise that is found.
pub(super) fn settle(readings: &mut Readings, firm: Arc<Prior>) -> MaturityProblem {
    let mut smile = MaturityProblem::new(readings, firm);
    minimise(from_mut(&mut smile), FIRST_LEEWAY, ROUGH_TOLERANCE);
    let noisy = narrow(&mut smile);
    // What no believable noise makes ordinary may be a feature. A price without a spread has no middle to trust, so
    // there it takes many misses.
    let may_be_sharp =
        noisy[0].value() > ORDINARY && (readings.has_spreads || smile.missed() > FEATURE_MISSES);
    let sharp = may_be_sharp.then(|| sharp(&smile)).flatten();
    let quoted = sharp.as_ref().unwrap_or(&smile);
    if readings.has_spreads && !is_plain(quoted) {
        // A second mode is believed only if it survives slight noise. Otherwise noise has to pay its charge.
        let has_modes = quoted.curve().roughness() > TWO_MODES;
        let slight = (1..LEEWAYS.len()).rev().find(|&level| has_modes && is_plain(&noisy[level]));
        let charged =
            |level: usize| noisy[level].cost() + NOISE_CHARGE + WIDENING_CHARGE * noisy[level].vagueness();
        let paying = (0..LEEWAYS.len()).filter(|&level| sharp.is_none() && charged(level) < smile.cost());
        if let Some(level) = paying.min_by(|&a, &b| charged(a).total_cmp(&charged(b))).or(slight) {
            readings.add_leeway(LEEWAYS[level]);
            return noisy[level].reread(readings);
        }
    }
    sharp.unwrap_or(smile)
}

/// One mode within nearly all spreads needs no excuse.
fn is_plain(smile: &MaturityProblem) -> bool {
    smile.missed() <= FEW_MISSES && smile.curve().roughness() < ONE_MODE
}

/// The maturity under the widest noise.
pub(super) fn sketch(readings: &Readings, prior: Arc<Prior>) -> MaturityProblem {
    let mut smile = MaturityProblem::new(readings, prior);
    for leeway in [FIRST_LEEWAY, LEEWAYS[0]] {
        minimise(from_mut(&mut smile), leeway, FAIR_TOLERANCE);
    }
    smile
}

/// Narrows the spreads to the true ones, and returns the fits on the way.
fn narrow(smile: &mut MaturityProblem) -> [MaturityProblem; LEEWAYS.len()] {
    let noisy = LEEWAYS.map(|leeway| {
        minimise(from_mut(smile), leeway, ROUGH_TOLERANCE);
        smile.clone()
    });
    minimise(from_mut(smile), 0.0, FAIR_TOLERANCE);
    noisy
}

/// The fit under a prior that gives way where the quotes bend it, if that halves the objective.
///
/// Each round narrows the feature and the stretch that gives way, so the rest of the density stays smooth.
fn sharp(firm: &MaturityProblem) -> Option<MaturityProblem> {
    let mut best = firm.clone();
    for _ in 0..SHARPENINGS {
        let mut smile = best.loosened();
        narrow(&mut smile);
        let is_worth_more = smile.value() < 0.85 * best.value();
        if smile.value() < best.value() {
            best = smile;
        }
        if !is_worth_more {
            break;
        }
    }
    (best.value() < 0.5 * firm.value()).then_some(best)
}
