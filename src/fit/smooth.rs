//! Minimises the objective over all maturities, which turns their quotes into fitted curves.
//!
//! The objective is not convex, since outliers lose their weight. So each maturity is first fitted alone, with its
//! spreads narrowing from wide to as quoted. That shows which maturities contradict the others; those are overruled,
//! that is, replaced by interpolation. The rest are then fitted jointly.

use std::slice::from_mut;
use std::sync::Arc;

use super::conflicts::{self, DispersionRange};
use super::model::curve::QuantileCurve;
use super::model::levels::{KNOTS, MEDIAN};
use super::model::links::calendar_margin;
use super::model::prior::Prior;
use super::model::problem::MaturityProblem;
use super::model::solve::minimise;
use super::model_selection;
use super::noise::{self, WeightedQuotes};
use super::strip::Strip;
use crate::distribution::piecewise::total_vol;

/// The predicted decrease at which the search ends. The solver's error in any result is then about 1e-5 of the
/// uncertainty due to the spreads.
const TOLERANCE: f64 = 1e-9;

/// The fit of one maturity.
pub(super) struct Smoothed {
    pub curve: QuantileCurve,
    /// Its part of the objective, where the search ended.
    pub problem: MaturityProblem,
    /// For each interval of the strip, whether it had almost no weight.
    pub outliers: Vec<bool>,
    /// The number of intervals with a bid.
    pub bids: usize,
    /// The median factor by which the scatter of its quotes widened their spreads.
    pub widening: f64,
    /// The relative change of its vol, if it was overruled.
    pub overruled: Option<f64>,
    /// The relative gap in vol, beyond the spreads, by which it breaks calendar order with a neighbour.
    pub conflict: f64,
    /// The decrease in the objective that the solver's last step predicted.
    pub predicted_decrease: f64,
}

/// Fits the strips, which come by increasing maturity.
pub(super) fn smooth(strips: &[Strip], smoothness: f64, calendar_order: bool) -> Vec<Smoothed> {
    let (prior, mut weighted_quotes) = (Arc::new(Prior::new(smoothness)), noise::weigh(strips));
    let problems: Vec<MaturityProblem> = weighted_quotes
        .iter_mut()
        .map(|weighted_quotes| model_selection::select(weighted_quotes, Arc::clone(&prior)))
        .collect();
    if calendar_order {
        return fit_jointly(problems, weighted_quotes);
    }
    let finish = |(mut problem, weighted_quotes): (MaturityProblem, &WeightedQuotes)| {
        let predicted_decrease = minimise(from_mut(&mut problem), 0.0, TOLERANCE)[0];
        Smoothed::new(&problem, weighted_quotes, predicted_decrease)
    };
    problems.into_iter().zip(&weighted_quotes).map(finish).collect()
}

/// A maturity's curve to about one percent, from a few of its quotes and at a small fraction of the cost.
pub(super) fn rough_fit(strip: &Strip) -> QuantileCurve {
    const ROUGH_FIT_QUOTES: usize = 24;
    let bids = strip.intervals.iter().filter(|interval| interval.bid > 0.0).count();
    let intervals = strip.intervals.iter().copied().step_by(bids.div_ceil(ROUGH_FIT_QUOTES).max(1)).collect();
    model_selection::rough_fit(&noise::weigh(&[Strip { intervals, ..*strip }])[0], Arc::new(Prior::new(1.0)))
        .curve()
        .clone()
}

impl Smoothed {
    fn new(problem: &MaturityProblem, weighted_quotes: &WeightedQuotes, predicted_decrease: f64) -> Smoothed {
        Smoothed {
            curve: problem.curve().clone(),
            problem: problem.clone(),
            outliers: problem.outliers(),
            bids: weighted_quotes.quotes.iter().filter(|quote| quote.has_bid()).count(),
            widening: weighted_quotes.widening,
            overruled: None,
            conflict: 0.0,
            predicted_decrease,
        }
    }
}

/// Fits the maturities that are not overruled jointly, in calendar order, and interpolates the others.
fn fit_jointly(problems: Vec<MaturityProblem>, mut weighted_quotes: Vec<WeightedQuotes>) -> Vec<Smoothed> {
    let ranges: Vec<DispersionRange> = problems
        .iter()
        .zip(&weighted_quotes)
        .map(|(problem, weighted_quotes)| DispersionRange::new(problem, weighted_quotes))
        .collect();
    let kept = conflicts::not_overruled(&ranges);
    let spread_widenings =
        conflicts::spread_widenings(&kept.iter().map(|&number| &ranges[number]).collect::<Vec<_>>());
    let widened = |(&number, spread_widening): (&usize, &conflicts::SpreadWidening)| {
        spread_widening.widen(&mut weighted_quotes[number], problems[number].curve());
        problems[number].with_quotes(&weighted_quotes[number])
    };
    let mut joint: Vec<MaturityProblem> = kept.iter().zip(&spread_widenings).map(widened).collect();
    let predicted_decreases = minimise(&mut joint, 0.0, TOLERANCE);
    let mut fits: Vec<(f64, Smoothed)> = Vec::with_capacity(problems.len());
    for (position, problem) in joint.iter().enumerate() {
        let mut fit = Smoothed::new(problem, &weighted_quotes[kept[position]], predicted_decreases[position]);
        let increase = fits.last().map_or(0.0, |(time, early)| {
            enforce_order(&early.curve, &mut fit.curve, (problem.maturity / time).ln())
        });
        fit.conflict = spread_widenings[position].gap.max(increase);
        fits.push((problem.maturity, fit));
    }
    let curves: Vec<(f64, &QuantileCurve)> =
        fits.iter().map(|(maturity, fit)| (*maturity, &fit.curve)).collect();
    let overrule = |number: usize| {
        let (own, curve) = (&problems[number], interpolated_curve(&curves, problems[number].maturity));
        let overruled = Some(curve.dispersion(MEDIAN) / own.curve().dispersion(MEDIAN) - 1.0);
        let outliers = vec![true; weighted_quotes[number].quotes.len()];
        (
            own.maturity,
            Smoothed { curve, outliers, overruled, ..Smoothed::new(own, &weighted_quotes[number], 0.0) },
        )
    };
    let overruled: Vec<_> =
        (0..problems.len()).filter(|number| kept.binary_search(number).is_err()).map(overrule).collect();
    fits.extend(overruled);
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    fits.into_iter().map(|(_, fit)| fit).collect()
}

/// Scales up the late curve's vol until it is strictly above the early one, and returns the log of the factor.
///
/// If the solver converged there is nothing to do. This guarantees calendar order even if it did not.
pub(super) fn enforce_order(early: &QuantileCurve, late: &mut QuantileCurve, log_time_ratio: f64) -> f64 {
    let (min_gap, mut increase) = (0.1 * calendar_margin(log_time_ratio), 0.0);
    // A dispersion is nearly proportional to the vol, so one or two rounds are enough.
    for _ in 0..20 {
        let violation =
            (0..KNOTS).map(|k| early.dispersion(k) / late.dispersion(k)).fold(0.0, f64::max).ln() + min_gap;
        let raised =
            (violation > 0.5 * min_gap).then(|| late.scaled_vol(violation)).filter(QuantileCurve::is_valid);
        let Some(raised) = raised else { break };
        (*late, increase) = (raised, increase + violation);
    }
    increase
}

/// The curve of an overruled maturity: between its nearest kept neighbours, or at the vol of the only one.
pub(super) fn interpolated_curve(kept: &[(f64, &QuantileCurve)], maturity: f64) -> QuantileCurve {
    let next = kept.partition_point(|(time, _)| *time < maturity);
    let ((start, early), (end, late)) = (kept[next.saturating_sub(1)], kept[next.min(kept.len() - 1)]);
    if start == end {
        let scaled_vol = early.scaled_vol(0.5 * (maturity / start).ln());
        return if scaled_vol.is_valid() { scaled_vol } else { early.clone() };
    }
    let [from, to] = [early, late].map(|curve| curve.dispersion(MEDIAN));
    early.interpolate(late, total_vol::weight(from, to, (maturity - start) / (end - start)))
}
