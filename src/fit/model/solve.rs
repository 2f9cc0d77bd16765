//! The solver: Gauss-Newton steps for all maturities at once, with a separate line search for each maturity.
//!
//! One maturity's short step does not shorten the others', so the number of steps hardly grows with the maturities.

use std::array::from_fn;

use super::curve::KnotValues;
use super::links::AdjacentMaturities;
use super::problem::MaturityProblem;
use super::step::{ActiveSet, step};

/// Real chains take 10 to 30 steps.
const MAX_STEPS: usize = 100;

/// The active sets of the calendar constraints change with each step, so a step spends few rounds on finding them.
const ACTIVE_SET_ROUNDS: usize = 3;

/// Iterates until every maturity's predicted decrease is below `tolerance`, with `extra_noise` on top of the spreads.
///
/// Returns each maturity's predicted decrease in the last step.
pub(in crate::fit) fn minimise(
    problems: &mut [MaturityProblem],
    extra_noise: f64,
    tolerance: f64,
) -> Vec<f64> {
    problems.iter_mut().for_each(|problem| problem.set_extra_noise(extra_noise));
    take_steps(problems, &mut vec![Vec::new(); problems.len() - 1], MAX_STEPS, tolerance)
}

/// The same with a limit on the steps, for problems whose objective has been evaluated. `active_sets` holds a guess on
/// entry, and the sets that were found on return.
pub(in crate::fit) fn take_steps(
    problems: &mut [MaturityProblem],
    active_sets: &mut [ActiveSet],
    max_steps: usize,
    tolerance: f64,
) -> Vec<f64> {
    let mut predicted_decreases = Vec::new();
    for _ in 0..max_steps {
        let normals: Vec<_> = problems.iter().map(MaturityProblem::normal_equations).collect();
        let (steps, has_converged) = step(&normals, &pairs(problems), active_sets, ACTIVE_SET_ROUNDS);
        problems.iter_mut().zip(&steps).for_each(|(problem, step)| problem.advance(step));
        predicted_decreases = steps.iter().map(|step| step.predicted_decrease).collect();
        if has_converged
            && predicted_decreases.iter().all(|&predicted_decrease| predicted_decrease < tolerance)
        {
            break;
        }
    }
    predicted_decreases
}

fn pairs(problems: &[MaturityProblem]) -> Vec<AdjacentMaturities> {
    if problems.len() == 1 {
        return Vec::new();
    }
    let dispersions: Vec<KnotValues> =
        problems.iter().map(|problem| from_fn(|k| problem.curve().dispersion(k))).collect();
    let pair = |i: usize| {
        let log_time_ratio = (problems[i].maturity / problems[i - 1].maturity).ln();
        AdjacentMaturities::new(log_time_ratio, [&dispersions[i - 1], &dispersions[i]])
            .with_shifts(problems[i].term_structure_shifts)
    };
    (1..problems.len()).map(pair).collect()
}
