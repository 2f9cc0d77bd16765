//! The minimisation: Gauss-Newton steps of all maturities at once, of which each takes as much as does it good.
//!
//! No maturity waits for another's line search, so the number of steps hardly grows with theirs.

use std::array::from_fn;

use super::curve::Profile;
use super::links::AdjacentMaturities;
use super::smile::MaturityProblem;
use super::step::{Contacts, step};

/// Real chains take 10 to 30 steps.
const MOST_STEPS: usize = 100;

/// The contacts move on with each step, so a step does not wait long for them to settle.
const ROUNDS: usize = 3;

/// Steps until none promises a maturity more than `tolerance`, with noise of `leeway` on top of the spreads.
///
/// Returns what the last step promised each.
pub(in crate::fit) fn minimise(smiles: &mut [MaturityProblem], leeway: f64, tolerance: f64) -> Vec<f64> {
    smiles.iter_mut().for_each(|smile| smile.set_leeway(leeway));
    descend(smiles, &mut vec![Vec::new(); smiles.len() - 1], MOST_STEPS, tolerance)
}

/// The same in at most so many steps, for smiles that have a value. `contacts` come as a guess, and leave as found.
pub(in crate::fit) fn descend(
    smiles: &mut [MaturityProblem],
    contacts: &mut [Contacts],
    most_steps: usize,
    tolerance: f64,
) -> Vec<f64> {
    let mut falls = Vec::new();
    for _ in 0..most_steps {
        let normals: Vec<_> = smiles.iter().map(MaturityProblem::normal).collect();
        let (steps, is_settled) = step(&normals, &pairs(smiles), contacts, ROUNDS);
        smiles.iter_mut().zip(&steps).for_each(|(smile, step)| smile.advance(step));
        falls = steps.iter().map(|step| step.fall).collect();
        if is_settled && falls.iter().all(|&fall| fall < tolerance) {
            break;
        }
    }
    falls
}

fn pairs(smiles: &[MaturityProblem]) -> Vec<AdjacentMaturities> {
    if smiles.len() == 1 {
        return Vec::new();
    }
    let dispersions: Vec<Profile> =
        smiles.iter().map(|smile| from_fn(|k| smile.curve().dispersion(k))).collect();
    let pair = |i: usize| {
        let age = (smiles[i].maturity / smiles[i - 1].maturity).ln();
        AdjacentMaturities::new(age, [&dispersions[i - 1], &dispersions[i]]).expecting(smiles[i].departures)
    };
    (1..smiles.len()).map(pair).collect()
}
