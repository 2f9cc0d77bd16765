//! The fit of one maturity on its own: reweighted least squares in the logarithms of masses and prices.

use super::mesh::{Mesh, Mixture};
use super::prior::{Prior, log_masses};
use super::target::{Kind, Target, Tolerance};
use crate::cholesky::{Factor, Symmetric, dot};

/// The spreads start this much wider, in the logarithm, and narrow by a factor at each step. No quote then looks
/// like an outlier merely because the curve is still far away.
const FIRST_SLACK: f64 = 0.5;
const NARROWING: f64 = 0.5;
const LEAST_SLACK: f64 = 1e-3;

/// They narrow only after a step that gains less than this share of the loss.
const NEARLY_SETTLED: f64 = 0.3;

const MAX_STEPS: usize = 100;

/// The fit ends when a step gains less than this. The loss is a negative log likelihood.
const SETTLED: f64 = 0.02;

/// No log mass moves further in one step.
const LONGEST_STEP: f64 = 4.0;

/// The range of Levenberg's damping. It holds back the wings, of which the quotes say little, and lets the rest move.
const DAMPINGS: (f64, f64) = (1e-6, 1e6);

/// The relative noise at the money of prices without a spread lies between these.
const NOISES: (f64, f64) = (1e-5, 0.05);

/// A price is negligible under this share of the deviation.
const LEAST_PRICE: f64 = 1e-6;

/// A maturity's curve with all that defines it.
pub(super) struct Draft {
    pub mesh: Mesh,
    pub prior: Prior,
    pub targets: Vec<Target>,
    pub tolerance: Tolerance,
    pub mixture: Mixture,
    damping: f64,
}

/// The residuals of prices without a spread.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Residuals {
    /// Their sum of squares, in units of the noise at the money.
    pub squares: f64,
    /// Their number less the degrees of freedom that the curve spends on them.
    pub freedom: f64,
}

impl Draft {
    /// Starts from Student's law, whose wings are too heavy: a price that is too low has no gradient to speak of.
    pub fn new(mesh: Mesh, prior: Prior, targets: Vec<Target>) -> Draft {
        let heavy = log_masses(&mesh, |z| -3.0 * (z * z / 4.0).ln_1p() - 2.0 * mesh.deviation * z.max(0.0));
        let mixture = Mixture::from_logs(&mesh, &heavy);
        Draft {
            mesh,
            prior,
            targets,
            mixture,
            damping: DAMPINGS.0,
            tolerance: Tolerance { noise: NOISES.1, slack: FIRST_SLACK },
        }
    }

    /// Fits the curve, and the noise of prices without a spread, of which `known` was seen elsewhere.
    pub fn settle(&mut self, known: Residuals) -> Residuals {
        let mut residuals = Residuals::default();
        for _ in 0..MAX_STEPS {
            let before = self.loss(&self.mixture);
            let (gain, factor) = self.step();
            let Tolerance { noise, slack } = self.tolerance;
            if self.targets.iter().any(|target| target.kind == Kind::Exact) {
                residuals = self.residuals(&factor);
                let estimate =
                    ((residuals.squares + known.squares) / (residuals.freedom + known.freedom)).sqrt();
                // The estimate is rough while the curve moves, and one that leaps up would undo the fit.
                self.tolerance.noise = estimate.max(0.3 * noise).min(1.2 * noise).clamp(NOISES.0, NOISES.1);
            }
            if gain < SETTLED.max(NEARLY_SETTLED * before) {
                self.tolerance.slack = if slack > LEAST_SLACK { NARROWING * slack } else { 0.0 };
            }
            if slack == 0.0 && gain < SETTLED && (self.tolerance.noise / noise - 1.0).abs() < 0.03 {
                break;
            }
        }
        residuals
    }

    /// Refits with further targets if the curve breaks any, and then forgets them.
    pub fn respect(&mut self, bounds: Vec<Target>) {
        if bounds.iter().all(|bound| bound.wall(self.log_price(bound), self.tolerance).value == 0.0) {
            return;
        }
        let own = self.targets.len();
        self.targets.extend(bounds);
        for _ in 0..MAX_STEPS {
            if self.step().0 < SETTLED {
                break;
            }
        }
        self.targets.truncate(own);
    }

    /// One step of Gauss and Newton, damped until it lowers the loss. Returns its gain and its matrix.
    fn step(&mut self) -> (f64, Factor) {
        let ((matrix, gradient), before) = (self.linearise(), self.loss(&self.mixture));
        loop {
            let factor = matrix.clone().factor(self.damping);
            let step = self.constrained_step(&factor, gradient.clone());
            if let Some((gain, mixture)) = self.descent(&step, before) {
                (self.mixture, self.damping) = (mixture, (0.2 * self.damping).max(DAMPINGS.0));
                return (gain, factor);
            }
            if self.damping >= DAMPINGS.1 || dot(&step, &gradient) < 0.1 * SETTLED {
                self.damping = DAMPINGS.0;
                return (0.0, factor);
            }
            self.damping *= 10.0;
        }
    }

    pub fn log_price(&self, target: &Target) -> f64 {
        self.mixture.price(&target.stencil).ln()
    }

    /// The out-of-the-money price at a strike within the mesh.
    pub fn price(&self, x: f64) -> f64 {
        self.mixture.price(&self.mesh.stencil(x))
    }

    /// The range of moneyness in which the price is not negligible, nor cut short by the end of the mesh.
    pub fn priced_range(&self) -> (f64, f64) {
        let (from, to) = self.mesh.span();
        let priced = self
            .mesh
            .strikes(1, from, to)
            .into_iter()
            .filter(|&x| self.price(x) > LEAST_PRICE * self.mesh.deviation * x.min(1.0));
        priced.fold((1.0, 1.0), |range, x| super::union(range, (x, x)))
    }

    /// The log price at the money, and the half spread of the quote nearest to it.
    pub fn level(&self) -> (f64, f64) {
        let distance = |target: &&Target| target.stencil.x.ln().abs();
        let nearest = self.targets.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        (self.price(1.0).ln(), nearest.map_or(f64::INFINITY, |target| target.half(self.tolerance)))
    }

    fn loss(&self, mixture: &Mixture) -> f64 {
        let loss = |target: &Target| {
            let log_price = mixture.price(&target.stencil).ln();
            target.pull(log_price, self.tolerance).value + target.wall(log_price, self.tolerance).value
        };
        self.prior.penalty(&mixture.logs) + self.targets.iter().map(loss).sum::<f64>()
    }

    /// Gauss and Newton's matrix, and the gradient.
    fn linearise(&self) -> (Symmetric, Vec<f64>) {
        let logs = &self.mixture.logs;
        let (mut matrix, mut gradient) = (Symmetric::from_fn(logs.len(), |_, _| 0.0), vec![0.0; logs.len()]);
        let mut add = |curvature: f64, slope: f64, start: usize, row: &[f64]| {
            matrix.add_square(curvature, start, row);
            gradient[start..].iter_mut().zip(row).for_each(|(sum, value)| *sum += slope * value);
        };
        for term in &self.prior.terms {
            add(term.weight, term.weight * self.prior.strain(term, logs), term.start, &term.values);
        }
        let mut row = Vec::new();
        for target in &self.targets {
            let price = self.mixture.price(&target.stencil);
            let (pull, wall) =
                (target.pull(price.ln(), self.tolerance), target.wall(price.ln(), self.tolerance));
            if pull.curvature + wall.curvature > 0.0 {
                let start = self.log_gradient(target, &mut row);
                add(pull.curvature + wall.curvature, pull.slope + wall.slope, start, &row);
            }
        }
        // Steps keep the mass and the mean, so these change no step; they make the matrix definite.
        for row in self.invariants() {
            add(1.0, 0.0, 0, &row);
        }
        (matrix, gradient)
    }

    fn log_gradient(&self, target: &Target, row: &mut Vec<f64>) -> usize {
        let (start, scale) = (
            self.mesh.gradient(&self.mixture, &target.stencil, row),
            1.0 / self.mixture.price(&target.stencil),
        );
        row.iter_mut().for_each(|value| *value *= scale);
        start
    }

    /// The gradients of the mass and of the mean.
    fn invariants(&self) -> [Vec<f64>; 2] {
        let moments = self.mixture.masses.iter().zip(&self.mesh.centres);
        [
            self.mixture.masses.clone(),
            moments.map(|(mass, centre)| mass * (centre - 1.0) / self.mesh.deviation).collect(),
        ]
    }

    /// The invariants in the coordinates where the matrix is the identity, made orthonormal.
    fn whitened_invariants(&self, factor: &Factor) -> [Vec<f64>; 2] {
        let [mut mass, mut mean] = self.invariants().map(|row| factor.whiten(row));
        normalise(&mut mass);
        project_out(&mut mean, &mass);
        normalise(&mut mean);
        [mass, mean]
    }

    fn constrained_step(&self, factor: &Factor, gradient: Vec<f64>) -> Vec<f64> {
        let mut whitened = factor.whiten(gradient);
        self.whitened_invariants(factor).iter().for_each(|invariant| project_out(&mut whitened, invariant));
        factor.finish(whitened)
    }

    /// The gain and the mixture of a move against the step, unless the step is too long or loses.
    fn descent(&self, step: &[f64], before: f64) -> Option<(f64, Mixture)> {
        let logs = &self.mixture.logs;
        // A wing that holds nothing may move as far as it likes.
        let is_short = |(log, step): (&f64, &f64)| step.abs() <= LONGEST_STEP || log.max(log - step) < -25.0;
        if !logs.iter().zip(step).all(is_short) {
            return None;
        }
        [1.0, 0.4].into_iter().find_map(|length| {
            let moved: Vec<f64> = logs.iter().zip(step).map(|(log, step)| log - length * step).collect();
            let mixture = Mixture::from_logs(&self.mesh, &moved);
            let gain = before - self.loss(&mixture);
            (gain > 0.0).then_some((gain, mixture))
        })
    }

    fn residuals(&self, factor: &Factor) -> Residuals {
        let (mut residuals, mut row, invariants) =
            (Residuals::default(), Vec::new(), self.whitened_invariants(factor));
        let exact = || self.targets.iter().filter(|target| target.kind == Kind::Exact);
        // The leverages of an even sample stand for all.
        let stride = exact().count().div_ceil(64);
        for (number, target) in exact().enumerate() {
            let (half, pull) =
                (target.half(self.tolerance), target.pull(self.log_price(target), self.tolerance));
            // The share that the noise has in the half spread, and the weight that an outlier keeps.
            let (share, weight) =
                ((half - self.tolerance.slack) / half, pull.curvature * half * half / target.pull);
            residuals.squares +=
                (self.tolerance.noise * pull.slope / target.pull * half / share).powi(2) / weight;
            residuals.freedom += weight;
            if number % stride == 0 {
                let start = self.log_gradient(target, &mut row);
                let mut whole = vec![0.0; self.mixture.masses.len()];
                whole[start..start + row.len()].copy_from_slice(&row);
                let mut whole = factor.whiten(whole);
                invariants.iter().for_each(|invariant| project_out(&mut whole, invariant));
                residuals.freedom -= stride as f64 * weight * pull.curvature * dot(&whole, &whole);
            }
        }
        Residuals { freedom: residuals.freedom.max(1e-3), ..residuals }
    }
}

fn normalise(vector: &mut [f64]) {
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length);
}

/// Removes the part along a unit vector.
fn project_out(vector: &mut [f64], unit: &[f64]) {
    let along = dot(vector, unit);
    vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
}
