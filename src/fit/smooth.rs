//! From the quotes of all maturities to their curves: the way to the least of the objective.
//!
//! The objective is not convex, since outliers lose their pull. So each maturity first settles alone, with its spreads
//! narrowing from wide to true. That shows which maturities contradict each other. The rest then settle together.

use std::slice::from_mut;
use std::sync::Arc;

use super::account;
use super::conflicts::{self, Claim};
use super::model::curve::QuantileCurve;
use super::model::levels::{KNOTS, MEDIAN};
use super::model::links::margin;
use super::model::prior::Prior;
use super::model::smile::MaturityProblem;
use super::model::solve::minimise;
use super::noise::{self, Readings};
use super::strip::Strip;
use crate::distribution::piecewise::total_vol;

/// The fall at which the search ends. What is left of a figure's error is then about 1e-5 of what the spreads leave open.
const TOLERANCE: f64 = 1e-9;

/// The fit of one maturity.
pub(super) struct Smoothed {
    pub curve: QuantileCurve,
    /// Its part of the objective, where the search ended.
    pub smile: MaturityProblem,
    /// For each band, whether it had next to no weight.
    pub outliers: Vec<bool>,
    /// The number of bands with a bid.
    pub bids: usize,
    /// The median factor by which the scatter of its quotes widened their spreads.
    pub widening: f64,
    /// The relative change of its vol, if it was overruled.
    pub overruled: Option<f64>,
    /// The relative gap in vol, beyond the spreads, by which it is out of order with a neighbour.
    pub conflict: f64,
    /// The fall in the objective that the solver still expected.
    pub fall: f64,
}

/// Fits the strips, which come by increasing maturity.
pub(super) fn smooth(strips: &[Strip], smoothness: f64, calendar_order: bool) -> Vec<Smoothed> {
    let (prior, mut readings) = (Arc::new(Prior::new(smoothness)), noise::read(strips));
    let smiles: Vec<MaturityProblem> =
        readings.iter_mut().map(|readings| account::settle(readings, Arc::clone(&prior))).collect();
    if calendar_order {
        return together(smiles, readings);
    }
    let finish = |(mut smile, readings): (MaturityProblem, &Readings)| {
        let fall = minimise(from_mut(&mut smile), 0.0, TOLERANCE)[0];
        Smoothed::new(&smile, readings, fall)
    };
    smiles.into_iter().zip(&readings).map(finish).collect()
}

/// A maturity's curve to about a percent, from a few of its quotes and at a small share of the cost.
pub(super) fn sketch(strip: &Strip) -> QuantileCurve {
    const SKETCH_QUOTES: usize = 24;
    let bids = strip.bands.iter().filter(|band| band.bid > 0.0).count();
    let bands = strip.bands.iter().copied().step_by(bids.div_ceil(SKETCH_QUOTES).max(1)).collect();
    account::sketch(&noise::read(&[Strip { bands, ..*strip }])[0], Arc::new(Prior::new(1.0))).curve().clone()
}

impl Smoothed {
    fn new(smile: &MaturityProblem, readings: &Readings, fall: f64) -> Smoothed {
        Smoothed {
            curve: smile.curve().clone(),
            smile: smile.clone(),
            outliers: smile.outliers(),
            bids: readings.quotes.iter().filter(|quote| quote.has_bid()).count(),
            widening: readings.widening,
            overruled: None,
            conflict: 0.0,
            fall,
        }
    }
}

/// Settles the maturities that are not overruled in calendar order, and interpolates the others.
fn together(smiles: Vec<MaturityProblem>, mut readings: Vec<Readings>) -> Vec<Smoothed> {
    let claims: Vec<Claim> =
        smiles.iter().zip(&readings).map(|(smile, readings)| Claim::new(smile, readings)).collect();
    let sound = conflicts::sound(&claims);
    let compromises =
        conflicts::compromises(&sound.iter().map(|&number| &claims[number]).collect::<Vec<_>>());
    let reread = |(&number, compromise): (&usize, &conflicts::Compromise)| {
        compromise.widen(&mut readings[number], smiles[number].curve());
        smiles[number].reread(&readings[number])
    };
    let mut joint: Vec<MaturityProblem> = sound.iter().zip(&compromises).map(reread).collect();
    let falls = minimise(&mut joint, 0.0, TOLERANCE);
    let mut fits: Vec<(f64, Smoothed)> = Vec::with_capacity(smiles.len());
    for (place, smile) in joint.iter().enumerate() {
        let mut fit = Smoothed::new(smile, &readings[sound[place]], falls[place]);
        let lift = fits
            .last()
            .map_or(0.0, |(time, early)| lift(&early.curve, &mut fit.curve, (smile.maturity / time).ln()));
        fit.conflict = compromises[place].gap.max(lift);
        fits.push((smile.maturity, fit));
    }
    let curves: Vec<(f64, &QuantileCurve)> =
        fits.iter().map(|(maturity, fit)| (*maturity, &fit.curve)).collect();
    let overrule = |number: usize| {
        let (own, curve) = (&smiles[number], stand_in(&curves, smiles[number].maturity));
        let overruled = Some(curve.dispersion(MEDIAN) / own.curve().dispersion(MEDIAN) - 1.0);
        let outliers = vec![true; readings[number].quotes.len()];
        (own.maturity, Smoothed { curve, outliers, overruled, ..Smoothed::new(own, &readings[number], 0.0) })
    };
    let overruled: Vec<_> =
        (0..smiles.len()).filter(|number| sound.binary_search(number).is_err()).map(overrule).collect();
    fits.extend(overruled);
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    fits.into_iter().map(|(_, fit)| fit).collect()
}

/// Dilates the late curve until it is strictly after the early one, and returns by how much.
///
/// A solver that converged leaves nothing to do. This makes order hold whatever it did.
pub(super) fn lift(early: &QuantileCurve, late: &mut QuantileCurve, age: f64) -> f64 {
    let (margin, mut lift) = (0.1 * margin(age), 0.0);
    // A dispersion grows about as fast as the dilation, so one or two rounds do.
    for _ in 0..20 {
        let breach =
            (0..KNOTS).map(|k| early.dispersion(k) / late.dispersion(k)).fold(0.0, f64::max).ln() + margin;
        let lifted = (breach > 0.5 * margin).then(|| late.dilated(breach)).filter(QuantileCurve::is_sound);
        let Some(lifted) = lifted else { break };
        (*late, lift) = (lifted, lift + breach);
    }
    lift
}

/// The curve of an overruled maturity: between its sound neighbours, or at the vol of the only one.
pub(super) fn stand_in(sound: &[(f64, &QuantileCurve)], maturity: f64) -> QuantileCurve {
    let next = sound.partition_point(|(time, _)| *time < maturity);
    let ((start, early), (end, late)) = (sound[next.saturating_sub(1)], sound[next.min(sound.len() - 1)]);
    if start == end {
        let dilated = early.dilated(0.5 * (maturity / start).ln());
        return if dilated.is_sound() { dilated } else { early.clone() };
    }
    let [from, to] = [early, late].map(|curve| curve.dispersion(MEDIAN));
    early.towards(late, total_vol::weight(from, to, (maturity - start) / (end - start)))
}
