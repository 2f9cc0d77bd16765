//! How far one maturity goes along a Gauss-Newton step, and how much the next step is damped.
//!
//! The numbers here steer the search, and affect a result only through how fast the noise is estimated.

use std::array::from_fn;

use super::step::NewtonStep;
use crate::fit::model::curve::ShapeJacobian;
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::objective::problem::MaturityProblem;
use crate::numerics::cholesky::dot;

/// No step changes the shape φ of a cell by more than this, which is as far as its linear model holds.
const TRUST: f64 = 1.0;

/// A damping is at least this once a step has been too long.
const RENEWED_DAMPING: f64 = 0.3;

/// A step is shortened this many times before it is given up.
const MAX_CUTS: usize = 8;

/// Levenberg's damping, which is a penalty on the square of a step's change in φ.
#[derive(Clone)]
pub(in crate::fit) struct Damping {
    overall: f64,
    /// More for each cell whose steps are too long. A gap deepens without limit, and should not hold up the rest.
    cells: CellValues,
    /// The change in φ that the last step asked for.
    pub last_direction: CellValues,
}

impl Damping {
    /// For a curve that is only a guess.
    pub const COLD: Damping = Damping { overall: 10.0, ..Damping::WARM };
    /// For a curve near the minimum.
    pub const WARM: Damping = Damping { overall: 0.01, cells: [0.0; CELLS], last_direction: [0.0; CELLS] };

    pub fn weights(&self) -> CellValues {
        self.cells.map(|own| own + self.overall)
    }

    /// Moves the curve as far along the step as lowers its own objective plus its linearised links, and adjusts the
    /// damping. Returns the fraction of the step that was taken.
    pub fn advance(
        &mut self,
        problem: &mut MaturityProblem,
        jacobian: &ShapeJacobian,
        step: &NewtonStep,
    ) -> f64 {
        let (start, value, decrease) = (problem.curve.clone(), problem.value, step.predicted_decrease);
        let (direction, link_change) =
            (start.direction(jacobian, &step.change), dot(&step.link_gradient, &step.change));
        self.cells = from_fn(|c| match (direction.shape[c] / (0.7 * TRUST)).powi(2) {
            excess if excess > 1.0 => self.cells[c].max(self.overall).max(RENEWED_DAMPING) * excess.min(10.0),
            excess => self.cells[c] * excess.max(0.3),
        });
        // The line search does not see the curvature of the links, so steps can swing to and fro. Those are shortened.
        let swings = dot(&direction.shape, &self.last_direction)
            < -0.5 * dot(&self.last_direction, &self.last_direction);
        self.last_direction = direction.shape;
        let trusted =
            (TRUST / direction.shape.iter().fold(0.0_f64, |size, change| size.max(change.abs()))).min(1.0);
        let (mut fraction, renewed) =
            (if swings { 0.6 * trusted } else { trusted }, (4.0 * self.overall).max(RENEWED_DAMPING));
        for _ in 0..MAX_CUTS {
            problem.curve = start.moved(&direction, fraction);
            problem.evaluate();
            let rise = problem.value - value + fraction * link_change;
            // Armijo's test, to within the rounding of the value.
            if rise <= -0.1 * fraction * decrease + 1e-12 * (1.0 + value.abs()) {
                self.overall = match (fraction < trusted, rise < -0.5 * fraction * decrease) {
                    (true, _) => renewed,
                    (false, true) => 0.3 * self.overall,
                    (false, false) => (2.0 * self.overall).max(0.1 * RENEWED_DAMPING),
                };
                return fraction;
            }
            // The minimum of the parabola that starts with the slope −2 · decrease. NaN takes the deepest cut.
            let minimum = fraction * decrease / (rise + 2.0 * fraction * decrease);
            fraction *= if minimum > 0.2 { minimum.min(0.5) } else { 0.2 };
        }
        (problem.curve, self.overall) = (start, renewed);
        problem.evaluate();
        0.0
    }
}
