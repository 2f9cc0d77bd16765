//! One maturity's own part of the objective, its quotes and its prior, and its search along a step.

use std::array::from_fn;
use std::sync::Arc;

use super::banded::NormalEquations;
use super::curve::{CellPosition, Profile, QuantileCurve};
use super::links::Departures;
use super::outline::Outline;
use super::prior::Prior;
use super::step::NewtonStep;
use super::target::{Loss, Target};
use crate::fit::noise::Readings;
use crate::fit::tuning::{INSIDE_CHARGE, OUTLIER_CHARGE};
use crate::numerics::cholesky::dot;

/// No step changes φ by more than this, which is as far as the linear model of it holds.
const TRUST: f64 = 1.0;

/// Levenberg's damping at the start, and its least after a step that had to be cut short.
const FIRST_DAMPING: f64 = 10.0;
const RENEWED_DAMPING: f64 = 0.3;

/// A step is cut this many times before it is given up.
const MOST_CUTS: usize = 8;

#[derive(Clone)]
pub(in crate::fit) struct MaturityProblem {
    pub maturity: f64,
    /// What kinship with the maturity before expects. They are 0 in the fit.
    pub(super) departures: Departures,
    curve: QuantileCurve,
    prior: Arc<Prior>,
    outline: Outline,
    /// By strike.
    targets: Vec<Target>,
    /// Noise on top of the spreads, as a share of the price at the money.
    leeway: f64,
    /// Where each target lies on the curve, its price there, and what that costs.
    seen: Vec<(CellPosition, f64, Loss)>,
    value: f64,
    damping: f64,
}

/// A change to one maturity's part of the objective.
pub(in crate::fit) struct Disturbance {
    /// On each quote.
    pub forces: Vec<f64>,
    /// The relative change of the forward.
    pub forward: f64,
    /// The change of the φ that the prior expects.
    pub shape: Profile,
    pub departures: Departures,
}

impl MaturityProblem {
    /// The first guess. It has no value until a leeway is set.
    pub fn new(readings: &Readings, prior: Arc<Prior>) -> MaturityProblem {
        let outline = Outline::new(readings);
        MaturityProblem {
            maturity: readings.maturity,
            departures: Departures::default(),
            curve: QuantileCurve::new(outline.first_guess),
            prior,
            outline,
            targets: readings.quotes.iter().map(Target::new).collect(),
            leeway: 0.0,
            seen: Vec::new(),
            value: f64::NAN,
            damping: FIRST_DAMPING,
        }
    }

    /// The same curve against these quotes, with no leeway.
    pub fn reread(&self, readings: &Readings) -> MaturityProblem {
        let mut smile =
            MaturityProblem { targets: readings.quotes.iter().map(Target::new).collect(), ..self.clone() };
        smile.set_leeway(0.0);
        smile
    }

    /// The same curve and quotes, under a prior that gives way where the curve bends sharply.
    pub fn loosened(&self) -> MaturityProblem {
        MaturityProblem { prior: Arc::new(self.prior.yielding_to(&self.curve.shape)), ..self.clone() }
    }

    /// The same curve under an objective that chance has changed.
    pub fn disturbed(
        &self,
        Disturbance { forces, forward, shape, departures }: &Disturbance,
    ) -> MaturityProblem {
        let mut smile = MaturityProblem { departures: *departures, ..self.clone() };
        for ((target, &(place, price, _)), &force) in smile.targets.iter_mut().zip(&self.seen).zip(forces) {
            // A greater forward lowers the strike and the price over it in proportion. Read at the old strike, the
            // price so changes by x · ∂price/∂x − price.
            let slope = place.level() - f64::from(target.x >= 1.0);
            *target = target.disturbed(force, price, forward * (target.x * slope - price));
        }
        smile.outline.shift(shape);
        smile.revalue();
        smile
    }

    pub fn put_skew(&self) -> f64 {
        self.outline.put_skew
    }

    /// For each quote, its pull and the distance of the curve from its middle.
    pub fn misses(&self) -> impl Iterator<Item = (f64, f64)> {
        self.prices().map(|(target, price)| (target.pull(), target.miss(price)))
    }

    #[cfg(test)]
    pub fn at(mut self, curve: QuantileCurve, leeway: f64) -> MaturityProblem {
        self.curve = curve;
        self.set_leeway(leeway);
        self
    }

    pub fn curve(&self) -> &QuantileCurve {
        &self.curve
    }

    /// Its part of the objective.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The same, with no quote charged more than an outlier, and none within its spread for being near the edge: the
    /// truth may lie anywhere in a spread of one tick.
    pub fn cost(&self) -> f64 {
        let excess = |(target, (_, price, loss)): (&Target, &(CellPosition, f64, Loss))| {
            let is_inside = target.miss(*price) <= target.widening(self.leeway);
            (loss.value - if is_inside { INSIDE_CHARGE } else { OUTLIER_CHARGE }).max(0.0)
        };
        self.value - self.targets.iter().zip(&self.seen).map(excess).sum::<f64>()
    }

    /// The logarithm of the product of the factors by which the leeway widens the spreads.
    pub fn vagueness(&self) -> f64 {
        self.targets.iter().map(|target| target.widening(self.leeway).ln()).sum()
    }

    fn prices(&self) -> impl Iterator<Item = (&Target, f64)> {
        self.targets.iter().zip(self.seen.iter().map(|seen| seen.1))
    }

    pub fn outliers(&self) -> Vec<bool> {
        self.prices().map(|(target, price)| target.is_outlier(price)).collect()
    }

    /// The share of the quotes that the curve lies outside of, with the leeway.
    pub fn missed(&self) -> f64 {
        self.prices().filter(|(target, price)| target.miss(*price) > target.widening(self.leeway)).count()
            as f64
            / self.targets.len() as f64
    }

    pub(super) fn set_leeway(&mut self, leeway: f64) {
        self.leeway = leeway;
        self.revalue();
    }

    fn revalue(&mut self) {
        let (curve, mut cell) = (&self.curve, 0);
        self.seen.clear();
        // Two short loops overlap their divisions better than one long one.
        self.seen.extend(self.targets.iter().map(|target| {
            let place = curve.place(target.x, cell);
            cell = place.cell;
            (place, curve.price(target.x, place), Loss::default())
        }));
        // Once steps succeed, the true curvature converges fastest.
        let (caution, mut total) =
            (self.damping.clamp(1e-3, 0.5), self.prior.value(&curve.shape, &self.outline));
        for (target, (_, price, loss)) in self.targets.iter().zip(&mut self.seen) {
            *loss = target.loss(*price, self.leeway, caution);
            total += loss.value;
        }
        self.value = if curve.is_sound() { total } else { f64::INFINITY };
    }

    /// The normal equations at the present curve.
    pub(super) fn normal(&self) -> NormalEquations {
        let mut normal = NormalEquations::ZERO;
        for (place, _, loss) in self.seen.iter().filter(|(.., loss)| loss.curvature > 0.0) {
            let (gradient, scales) = (place.gradient(), &self.curve.scales[place.cell..][..4]);
            normal.add::<4>(place.cell, from_fn(|i| gradient[i] * scales[i]), loss.slope, loss.curvature);
        }
        self.prior.add_to(&mut normal, &self.curve, &self.outline, self.damping);
        normal
    }

    /// Goes as far along the step as lowers its own objective plus the work against the links' forces.
    ///
    /// The step is taken in φ, where every curve is a law.
    pub(super) fn advance(&mut self, NewtonStep { change, forces, fall }: &NewtonStep) {
        let direction = self.curve.shape_change(change);
        let size = direction.iter().fold(0.0_f64, |size, change| size.max(change.abs()));
        let (shape, value, work) = (self.curve.shape, self.value, dot(forces, change));
        let (mut share, renewed) = ((TRUST / size).min(1.0), (4.0 * self.damping).max(RENEWED_DAMPING));
        for _ in 0..MOST_CUTS {
            self.curve = QuantileCurve::new(from_fn(|k| shape[k] + share * direction[k]));
            self.revalue();
            let rise = self.value - value + share * work;
            // Armijo's test, to within the rounding of the value.
            if rise <= -0.1 * share * fall + 1e-12 * (1.0 + value) {
                let has_kept_its_promise = rise < -0.5 * fall;
                self.damping = match (share < 1.0, has_kept_its_promise) {
                    (true, _) => renewed,
                    (false, true) => 0.3 * self.damping,
                    (false, false) => (2.0 * self.damping).max(0.1 * RENEWED_DAMPING),
                };
                return;
            }
            // The least of the parabola that starts with the slope −2 · fall. NaN takes the deepest cut.
            let least = share * fall / (rise + 2.0 * share * fall);
            share *= if least > 0.2 { least.min(0.5) } else { 0.2 };
        }
        (self.curve, self.damping) = (QuantileCurve::new(shape), renewed);
        self.revalue();
    }
}
