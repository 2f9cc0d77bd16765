//! Minimises the objective by Gauss-Newton steps of all maturities at once.
//!
//! Each maturity has its own line search and waits for no other's, so the number of steps hardly grows with the number
//! of maturities.

use super::line_search::Damping;
use super::step::{ActiveSet, FactoredEquations, step};
use crate::fit::model::curve::ShapeJacobian;
use crate::fit::objective::links::{AdjacentMaturities, SmileShape, calendar_margin};
use crate::fit::objective::problem::MaturityProblem;

/// The active sets carry over from step to step, so a step waits only this many rounds for them to settle.
const ROUNDS: usize = 3;

/// A mesh is left as it is once the predicted decrease of its maturity is under this.
const MOVING: f64 = 0.1;

/// When a search ends.
#[derive(Clone, Copy)]
pub(in crate::fit) struct Stopping {
    /// It ends after a step that predicted no maturity a greater decrease. A decrease of ½ is a move of one standard
    /// error.
    pub tolerance: f64,
    pub max_steps: usize,
    /// The meshes follow the curves during this many steps. After that the objective is fixed, so the steps converge.
    pub mesh_steps: usize,
}

/// Minimises the objective of maturities in calendar order. Returns the decrease that the last step predicted for each.
///
/// `active_sets` holds a guess on entry, and the sets that were found on return.
pub(in crate::fit) fn minimise(
    problems: &mut [MaturityProblem],
    active_sets: &mut [ActiveSet],
    stopping: Stopping,
) -> Vec<f64> {
    let mut dampings = vec![Damping::WARM; problems.len()];
    let (mut factors, mut jacobians): (Vec<FactoredEquations>, Vec<ShapeJacobian>) =
        problems.iter().map(|problem| linearised(problem, &Damping::WARM)).unzip();
    let mut shapes: Vec<SmileShape> =
        problems.iter().map(|problem| SmileShape::new(&problem.curve)).collect();
    let mut pairs: Vec<AdjacentMaturities> =
        (1..problems.len()).map(|late| adjacent(problems, &shapes, late)).collect();
    let mut number = 0;
    loop {
        number += 1;
        let (steps, has_settled) = step(&factors, &pairs, active_sets, ROUNDS);
        let decreases: Vec<f64> = steps.iter().map(|step| step.predicted_decrease).collect();
        let is_last = number == stopping.max_steps
            || has_settled && decreases.iter().all(|&own| own < stopping.tolerance);
        // Most maturities converge long before the last one does. They then stay as they are, at no cost.
        let moves = |i: usize| is_last || decreases[i] > 0.1 * stopping.tolerance;
        for (i, problem) in problems.iter_mut().enumerate().filter(|(i, _)| moves(*i)) {
            dampings[i].advance(problem, &jacobians[i], &steps[i]);
            if is_last {
                continue;
            }
            if number <= stopping.mesh_steps && decreases[i] > MOVING {
                problem.remesh();
            }
            (factors[i], jacobians[i]) = linearised(problem, &dampings[i]);
            shapes[i] = SmileShape::new(&problem.curve);
        }
        if is_last {
            return decreases;
        }
        for late in (1..problems.len()).filter(|&late| moves(late - 1) || moves(late)) {
            pairs[late - 1] = adjacent(problems, &shapes, late);
        }
    }
}

pub(super) fn linearised(problem: &MaturityProblem, damping: &Damping) -> (FactoredEquations, ShapeJacobian) {
    let jacobian = problem.curve.jacobian();
    (FactoredEquations::new(&problem.normal(&jacobian, &damping.weights())), jacobian)
}

/// The links between a maturity and the one before.
fn adjacent(problems: &[MaturityProblem], shapes: &[SmileShape], i: usize) -> AdjacentMaturities {
    let (early, late) = (&problems[i - 1], &problems[i]);
    let (log_time_ratio, settings) = ((late.maturity / early.maturity).ln(), &late.settings.links);
    let links = shapes[i - 1].links(&shapes[i], log_time_ratio, &late.term_draws, settings);
    AdjacentMaturities::new([&early.curve, &late.curve], calendar_margin(log_time_ratio, settings), links)
}
