//! Turns the quotes of all maturities into fitted curves.
//!
//! Each maturity is first fitted alone, which estimates its noise and smoothness and finds its outliers. That shows
//! which maturities contradict the others; those are overruled, that is, replaced by interpolation. The rest are then
//! fitted jointly, with those estimates held fixed.

use std::slice::from_mut;

use super::conflicts::{self, DispersionRange};
use super::model::curve::DensityCurve;
use super::objective::problem::MaturityProblem;
use super::prepare::strip::Strip;
use super::settings::{FitSettings, SETTINGS};
use super::solver::descent::{Stopping, minimise};
use super::solver::evidence;
use super::statistics::median;
use crate::distribution::piecewise::total_vol;

/// Real chains take 15 to 25 steps. The last one moves no result by more than 0.5% of its standard error.
const STOPPING: Stopping = Stopping { tolerance: 1e-5, max_steps: 100, mesh_steps: 12 };

/// The fit of one maturity.
pub(super) struct Smoothed {
    pub curve: DensityCurve,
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
pub(super) fn smooth(
    strips: &[Strip],
    smoothness: f64,
    calendar_order: bool,
    settings: &'static FitSettings,
) -> Vec<Smoothed> {
    let problems: Vec<MaturityProblem> = evidence::calibrate(strips, smoothness, settings);
    if calendar_order {
        return fit_jointly(strips, problems);
    }
    let finish = |(mut problem, strip): (MaturityProblem, &Strip)| {
        let predicted_decrease = minimise(from_mut(&mut problem), &mut [], STOPPING)[0];
        Smoothed::new(problem, strip, predicted_decrease)
    };
    problems.into_iter().zip(strips).map(finish).collect()
}

/// A maturity's curve to about one percent, from a few of its quotes and at a small fraction of the cost.
pub(super) fn rough_fit(strip: &Strip) -> DensityCurve {
    const ROUGH_FIT_QUOTES: usize = 24;
    let bids = strip.intervals.iter().filter(|interval| interval.bid > 0.0).count();
    let intervals = strip.intervals.iter().copied().step_by(bids.div_ceil(ROUGH_FIT_QUOTES).max(1)).collect();
    evidence::rough(&Strip { intervals, ..*strip }, &SETTINGS).curve
}

impl Smoothed {
    fn new(problem: MaturityProblem, strip: &Strip, predicted_decrease: f64) -> Smoothed {
        let settings = &problem.settings.quotes;
        let spreads =
            problem.residuals().zip(&strip.intervals).filter(|(_, own)| 0.0 < own.bid && own.bid < own.ask);
        Smoothed {
            curve: problem.curve.clone(),
            outliers: problem
                .residuals()
                .map(|(target, residual)| target.is_outlier(residual, settings))
                .collect(),
            bids: problem.residuals().filter(|(target, _)| target.vega > 0.0).count(),
            widening: median(spreads.map(|((target, _), _)| target.widening)).unwrap_or(1.0),
            overruled: None,
            conflict: 0.0,
            predicted_decrease,
            problem,
        }
    }
}

/// Fits the maturities that are not overruled jointly, in calendar order, and interpolates the others.
fn fit_jointly(strips: &[Strip], problems: Vec<MaturityProblem>) -> Vec<Smoothed> {
    let ranges: Vec<DispersionRange> = problems.iter().map(DispersionRange::new).collect();
    let kept = conflicts::not_overruled(&ranges);
    let spread_widenings =
        conflicts::spread_widenings(&kept.iter().map(|&number| &ranges[number]).collect::<Vec<_>>());
    let (mut joint, mut overruled) = (Vec::with_capacity(kept.len()), Vec::new());
    for (number, mut problem) in problems.into_iter().enumerate() {
        match kept.binary_search(&number) {
            Ok(position) => {
                spread_widenings[position].widen(&mut problem);
                joint.push(problem);
            }
            Err(_) => overruled.push((problem, &strips[number])),
        }
    }
    let predicted_decreases = minimise(&mut joint, &mut vec![Vec::new(); kept.len() - 1], STOPPING);
    let mut fits: Vec<(f64, Smoothed)> = Vec::with_capacity(strips.len());
    for (position, problem) in joint.into_iter().enumerate() {
        let maturity = problem.maturity;
        let mut fit = Smoothed::new(problem, &strips[kept[position]], predicted_decreases[position]);
        fit.conflict = spread_widenings[position].gap;
        fits.push((maturity, fit));
    }
    let curves: Vec<(f64, &DensityCurve)> =
        fits.iter().map(|(maturity, fit)| (*maturity, &fit.curve)).collect();
    let overrule = |(own, strip): (MaturityProblem, &Strip)| {
        let curve = interpolated_curve(&curves, own.maturity);
        let (overruled, outliers) =
            (Some(curve.total_vol() / own.curve.total_vol() - 1.0), vec![true; strip.intervals.len()]);
        (own.maturity, Smoothed { curve, outliers, overruled, ..Smoothed::new(own, strip, 0.0) })
    };
    let overruled: Vec<_> = overruled.into_iter().map(overrule).collect();
    fits.extend(overruled);
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    fits.into_iter().map(|(_, fit)| fit).collect()
}

/// The curve of an overruled maturity: between its nearest kept neighbours, or at the vol of the only one.
pub(super) fn interpolated_curve(kept: &[(f64, &DensityCurve)], maturity: f64) -> DensityCurve {
    let next = kept.partition_point(|(time, _)| *time < maturity);
    let ((start, early), (end, late)) = (kept[next.saturating_sub(1)], kept[next.min(kept.len() - 1)]);
    if start == end {
        let scaled_vol = early.scaled_vol(0.5 * (maturity / start).ln());
        return if scaled_vol.is_valid() { scaled_vol } else { early.clone() };
    }
    let [from, to] = [early, late].map(|curve| curve.total_vol());
    early.interpolate(late, total_vol::weight(from, to, (maturity - start) / (end - start)))
}
