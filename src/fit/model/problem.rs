//! One maturity's part of the objective, which is the loss of its quotes plus its prior, and its line search.
//!
//! φ is the log of the curve's local total vol (see `curve`). Links are the penalties between maturities (see `links`).

use std::array::from_fn;
use std::sync::Arc;

use super::banded::NormalEquations;
use super::curve::{CellPosition, KnotValues, QuantileCurve};
use super::links::TermStructureShifts;
use super::prior::Prior;
use super::reference_shapes::ReferenceShapes;
use super::step::NewtonStep;
use super::target::{Loss, Target};
use crate::fit::noise::WeightedQuotes;
use crate::fit::tuning::{MAX_INSIDE_COST, MAX_OUTSIDE_COST};
use crate::numerics::cholesky::dot;

/// No step changes φ by more than this, which is as far as the linear model of it holds.
const TRUST_RADIUS: f64 = 1.0;

/// The initial Levenberg damping, and its minimum after a step that had to be shortened.
const INITIAL_DAMPING: f64 = 10.0;
const RESET_DAMPING: f64 = 0.3;

/// A step is shortened at most this many times before it is abandoned.
const MAX_BACKTRACKS: usize = 8;

#[derive(Clone)]
pub(in crate::fit) struct MaturityProblem {
    pub maturity: f64,
    /// The shifts of the term-structure links to the previous maturity. They are 0 except in an ensemble member.
    pub(super) term_structure_shifts: TermStructureShifts,
    curve: QuantileCurve,
    prior: Arc<Prior>,
    reference_shapes: ReferenceShapes,
    /// By strike.
    targets: Vec<Target>,
    /// Noise on top of the spreads, as a fraction of the at-the-money price.
    extra_noise: f64,
    /// Each target's position on the curve, its price there, and its loss.
    evaluations: Vec<(CellPosition, f64, Loss)>,
    value: f64,
    damping: f64,
}

/// A change to one maturity's part of the objective.
pub(in crate::fit) struct Perturbation {
    /// For each quote, the coefficient of a term in its loss that is linear in its distance from the mid.
    pub linear_terms: Vec<f64>,
    /// The relative change of the forward.
    pub forward: f64,
    /// The change of the prior's reference φ.
    pub shape: KnotValues,
    pub term_structure_shifts: TermStructureShifts,
}

impl MaturityProblem {
    /// The problem at its first guess. Its objective is not evaluated until the extra noise is set.
    pub fn new(weighted_quotes: &WeightedQuotes, prior: Arc<Prior>) -> MaturityProblem {
        let reference_shapes = ReferenceShapes::new(weighted_quotes);
        MaturityProblem {
            maturity: weighted_quotes.maturity,
            term_structure_shifts: TermStructureShifts::default(),
            curve: QuantileCurve::new(reference_shapes.first_guess),
            prior,
            reference_shapes,
            targets: weighted_quotes.quotes.iter().map(Target::new).collect(),
            extra_noise: 0.0,
            evaluations: Vec::new(),
            value: f64::NAN,
            damping: INITIAL_DAMPING,
        }
    }

    /// The same curve against these quotes, with no extra noise.
    pub fn with_quotes(&self, weighted_quotes: &WeightedQuotes) -> MaturityProblem {
        let mut problem = MaturityProblem {
            targets: weighted_quotes.quotes.iter().map(Target::new).collect(),
            ..self.clone()
        };
        problem.set_extra_noise(0.0);
        problem
    }

    /// The same curve and quotes, under a prior that is relaxed where the curve bends sharply.
    pub fn with_relaxed_prior(&self) -> MaturityProblem {
        MaturityProblem { prior: Arc::new(self.prior.relaxed_at(&self.curve.shape)), ..self.clone() }
    }

    /// The same curve under a randomly perturbed objective.
    pub fn perturbed(
        &self,
        Perturbation { linear_terms, forward, shape, term_structure_shifts }: &Perturbation,
    ) -> MaturityProblem {
        let mut problem = MaturityProblem { term_structure_shifts: *term_structure_shifts, ..self.clone() };
        for ((target, &(position, price, _)), &linear_term) in
            problem.targets.iter_mut().zip(&self.evaluations).zip(linear_terms)
        {
            // A greater forward lowers both strike / forward and price / forward in proportion. At the old moneyness x,
            // the price therefore changes by x · ∂price/∂x − price.
            let slope = position.level() - f64::from(target.x >= 1.0);
            *target = target.perturbed(linear_term, price, forward * (target.x * slope - price));
        }
        problem.reference_shapes.shift(shape);
        problem.revalue();
        problem
    }

    pub fn put_skew(&self) -> f64 {
        self.reference_shapes.put_skew
    }

    /// For each quote, the weight of its mid and the distance of the curve from that mid, in half spreads.
    pub fn misses(&self) -> impl Iterator<Item = (f64, f64)> {
        self.prices().map(|(target, price)| (target.mid_weight(), target.miss(price)))
    }

    #[cfg(test)]
    pub fn at(mut self, curve: QuantileCurve, extra_noise: f64) -> MaturityProblem {
        self.curve = curve;
        self.set_extra_noise(extra_noise);
        self
    }

    pub fn curve(&self) -> &QuantileCurve {
        &self.curve
    }

    /// Its part of the objective.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The objective for model selection. Each quote's loss is capped, and at a low level within its spread: the true
    /// price may lie anywhere in a spread of one tick.
    pub fn cost(&self) -> f64 {
        let excess = |(target, (_, price, loss)): (&Target, &(CellPosition, f64, Loss))| {
            let is_inside = target.miss(*price) <= target.widening(self.extra_noise);
            (loss.value - if is_inside { MAX_INSIDE_COST } else { MAX_OUTSIDE_COST }).max(0.0)
        };
        self.value - self.targets.iter().zip(&self.evaluations).map(excess).sum::<f64>()
    }

    /// The sum of the logs of the factors by which the extra noise widens the spreads.
    pub fn total_log_widening(&self) -> f64 {
        self.targets.iter().map(|target| target.widening(self.extra_noise).ln()).sum()
    }

    fn prices(&self) -> impl Iterator<Item = (&Target, f64)> {
        self.targets.iter().zip(self.evaluations.iter().map(|evaluation| evaluation.1))
    }

    pub fn outliers(&self) -> Vec<bool> {
        self.prices().map(|(target, price)| target.is_outlier(price)).collect()
    }

    /// The fraction of the quotes that the curve prices outside their spreads, as widened by the extra noise.
    pub fn fraction_missed(&self) -> f64 {
        self.prices()
            .filter(|(target, price)| target.miss(*price) > target.widening(self.extra_noise))
            .count() as f64
            / self.targets.len() as f64
    }

    pub(super) fn set_extra_noise(&mut self, extra_noise: f64) {
        self.extra_noise = extra_noise;
        self.revalue();
    }

    fn revalue(&mut self) {
        let (curve, mut cell) = (&self.curve, 0);
        self.evaluations.clear();
        // Two short loops overlap their divisions better than one long one.
        self.evaluations.extend(self.targets.iter().map(|target| {
            let position = curve.position(target.x, cell);
            cell = position.cell;
            (position, curve.price(target.x, position), Loss::default())
        }));
        // Once steps succeed, the true curvature converges fastest.
        let (min_curvature, mut total) =
            (self.damping.clamp(1e-3, 0.5), self.prior.value(&curve.shape, &self.reference_shapes));
        for (target, (_, price, loss)) in self.targets.iter().zip(&mut self.evaluations) {
            *loss = target.loss(*price, self.extra_noise, min_curvature);
            total += loss.value;
        }
        self.value = if curve.is_valid() { total } else { f64::INFINITY };
    }

    /// The normal equations at the present curve.
    pub(super) fn normal_equations(&self) -> NormalEquations {
        let mut normal = NormalEquations::ZERO;
        for (position, _, loss) in self.evaluations.iter().filter(|(.., loss)| loss.curvature > 0.0) {
            let (gradient, scales) = (position.gradient(), &self.curve.scales[position.cell..][..4]);
            normal.add::<4>(position.cell, from_fn(|i| gradient[i] * scales[i]), loss.slope, loss.curvature);
        }
        self.prior.add_to(&mut normal, &self.curve, &self.reference_shapes, self.damping);
        normal
    }

    /// A backtracking line search on this maturity's objective plus the linearised links to its neighbours.
    ///
    /// The step is taken in φ, since every φ gives a valid distribution.
    pub(super) fn advance(&mut self, NewtonStep { change, link_gradient, predicted_decrease }: &NewtonStep) {
        let direction = self.curve.shape_change(change);
        let size = direction.iter().fold(0.0_f64, |size, change| size.max(change.abs()));
        let (shape, value, link_change) = (self.curve.shape, self.value, dot(link_gradient, change));
        let (mut fraction, reset_damping) =
            ((TRUST_RADIUS / size).min(1.0), (4.0 * self.damping).max(RESET_DAMPING));
        for _ in 0..MAX_BACKTRACKS {
            self.curve = QuantileCurve::new(from_fn(|k| shape[k] + fraction * direction[k]));
            self.revalue();
            let rise = self.value - value + fraction * link_change;
            // Armijo's test, to within the rounding of the value.
            if rise <= -0.1 * fraction * predicted_decrease + 1e-12 * (1.0 + value) {
                let is_as_predicted = rise < -0.5 * predicted_decrease;
                self.damping = match (fraction < 1.0, is_as_predicted) {
                    (true, _) => reset_damping,
                    (false, true) => 0.3 * self.damping,
                    (false, false) => (2.0 * self.damping).max(0.1 * RESET_DAMPING),
                };
                return;
            }
            // The minimum of the parabola with initial slope −2 · predicted decrease. NaN gives the shortest step.
            let minimum = fraction * predicted_decrease / (rise + 2.0 * fraction * predicted_decrease);
            fraction *= if minimum > 0.2 { minimum.min(0.5) } else { 0.2 };
        }
        (self.curve, self.damping) = (QuantileCurve::new(shape), reset_damping);
        self.revalue();
    }
}
