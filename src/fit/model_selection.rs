//! Fits one maturity alone and selects the model that best explains its quotes: the quotes as they are, the quotes with
//! extra noise beyond their spreads, or a density with a sharp feature.

use std::slice::from_mut;
use std::sync::Arc;

use super::model::prior::Prior;
use super::model::problem::MaturityProblem;
use super::model::solve::minimise;
use super::noise::WeightedQuotes;
use super::tuning::{EXTRA_NOISE_COST, EXTRA_NOISE_LEVELS, SHARP_FEATURE_THRESHOLD, WIDENING_COST};

/// The search starts with spreads so wide that the first guess is near most quotes, and no outlier distorts it.
const INITIAL_EXTRA_NOISE: f64 = 0.2;

/// The predicted decrease at which a search ends, with extra noise and without. Both need only rank the models.
const ROUGH_TOLERANCE: f64 = 3.0;
const FINE_TOLERANCE: f64 = 0.3;

/// One bad price makes the curve miss less than this fraction of the prices.
const FEATURE_MISSES: f64 = 0.25;

/// A curve that misses at most this fraction of the quotes needs no extra noise.
const FEW_MISSES: f64 = 0.05;

/// The roughness below which a density has one mode, and above which it clearly has more.
const ONE_MODE: f64 = 1.02;
const TWO_MODES: f64 = 1.05;

/// After this many reweightings of the prior, a feature gets no sharper.
const MAX_REWEIGHTINGS: usize = 5;

/// Approximately minimises the maturity's own objective. Any extra noise that is selected is added to the spreads.
pub(super) fn select(weighted_quotes: &mut WeightedQuotes, standard: Arc<Prior>) -> MaturityProblem {
    let mut problem = MaturityProblem::new(weighted_quotes, standard);
    minimise(from_mut(&mut problem), INITIAL_EXTRA_NOISE, ROUGH_TOLERANCE);
    let noisy = narrow_spreads(&mut problem);
    // A poor fit even under the largest extra noise suggests a sharp feature. Prices without a spread are less reliable
    // evidence, so many of them must be missed as well.
    let may_be_sharp = noisy[0].value() > SHARP_FEATURE_THRESHOLD
        && (weighted_quotes.has_spreads || problem.fraction_missed() > FEATURE_MISSES);
    let sharp = may_be_sharp.then(|| sharp(&problem)).flatten();
    let without_noise = sharp.as_ref().unwrap_or(&problem);
    if weighted_quotes.has_spreads && !is_unimodal_within_spreads(without_noise) {
        // A second mode is kept only if it survives slight noise. Otherwise extra noise must gain more than it costs.
        let has_modes = without_noise.curve().roughness() > TWO_MODES;
        let smallest_sufficient = (1..EXTRA_NOISE_LEVELS.len())
            .rev()
            .find(|&level| has_modes && is_unimodal_within_spreads(&noisy[level]));
        let penalised_cost = |level: usize| {
            noisy[level].cost() + EXTRA_NOISE_COST + WIDENING_COST * noisy[level].total_log_widening()
        };
        let improving = (0..EXTRA_NOISE_LEVELS.len())
            .filter(|&level| sharp.is_none() && penalised_cost(level) < problem.cost());
        if let Some(level) =
            improving.min_by(|&a, &b| penalised_cost(a).total_cmp(&penalised_cost(b))).or(smallest_sufficient)
        {
            weighted_quotes.add_extra_noise(EXTRA_NOISE_LEVELS[level]);
            return noisy[level].with_quotes(weighted_quotes);
        }
    }
    sharp.unwrap_or(problem)
}

/// Whether the density has one mode and prices nearly all quotes within their spreads.
fn is_unimodal_within_spreads(problem: &MaturityProblem) -> bool {
    problem.fraction_missed() <= FEW_MISSES && problem.curve().roughness() < ONE_MODE
}

/// Fits the maturity under the largest extra noise.
pub(super) fn rough_fit(weighted_quotes: &WeightedQuotes, prior: Arc<Prior>) -> MaturityProblem {
    let mut problem = MaturityProblem::new(weighted_quotes, prior);
    for extra_noise in [INITIAL_EXTRA_NOISE, EXTRA_NOISE_LEVELS[0]] {
        minimise(from_mut(&mut problem), extra_noise, FINE_TOLERANCE);
    }
    problem
}

/// Reduces the extra noise to zero in stages, and returns the fit at each of the noise levels.
fn narrow_spreads(problem: &mut MaturityProblem) -> [MaturityProblem; EXTRA_NOISE_LEVELS.len()] {
    let noisy = EXTRA_NOISE_LEVELS.map(|extra_noise| {
        minimise(from_mut(problem), extra_noise, ROUGH_TOLERANCE);
        problem.clone()
    });
    minimise(from_mut(problem), 0.0, FINE_TOLERANCE);
    noisy
}

/// The fit under a prior that is relaxed where the curve bends sharply, if that halves the objective.
///
/// Each round narrows the feature and the relaxed region, so the rest of the density stays smooth.
fn sharp(standard: &MaturityProblem) -> Option<MaturityProblem> {
    let mut best = standard.clone();
    for _ in 0..MAX_REWEIGHTINGS {
        let mut problem = best.with_relaxed_prior();
        narrow_spreads(&mut problem);
        let is_still_improving = problem.value() < 0.85 * best.value();
        if problem.value() < best.value() {
            best = problem;
        }
        if !is_still_improving {
            break;
        }
    }
    (best.value() < 0.5 * standard.value()).then_some(best)
}
