//! The Gauss-Newton step of several maturities at once, in calendar order.
//!
//! With each maturity's Hessian as R·Rᵀ, the links' derivatives as A and their weights as W, let Y = R⁻¹Aᵀ and
//! b = −R⁻¹·gradient. The forces λ on the links solve (YᵀY + W⁻¹) λ = Yᵀb + residuals, and the step is R⁻ᵀ(b − Yλ).
//! That system is block tridiagonal and has a row for each link only, so time is linear in the maturities.
//!
//! A link of order can only push: its force is negative. The knots at which it does, the *contacts*, are found as in
//! Lawson and Hanson's non-negative least squares, for all pairs of maturities side by side.

use super::banded::{NormalEquations, Root};
use super::curve::Profile;
use super::levels::KNOTS;
use super::links::{AdjacentMaturities, Link};
use crate::numerics::cholesky::{Symmetric, dot};

/// A breach of the margin that is only rounding.
const NEGLIGIBLE: f64 = 1e-10;

/// The knots of a pair of maturities at which calendar order binds, each with a force that is not positive.
pub(in crate::fit) type Contacts = Vec<(usize, f64)>;

/// One maturity's part of a step.
pub(super) struct NewtonStep {
    /// In v.
    pub change: Profile,
    /// The links' part of the gradient, after the step.
    pub forces: Profile,
    /// The fall that the step promises, in the maturity's own objective plus the work against those forces.
    pub fall: f64,
}

/// A link's row of Yᵀ.
struct WhitenedRow {
    link: Link,
    /// The number of its earlier maturity.
    early: usize,
    /// In the earlier maturity and in the later; zero before the link's first knot.
    whitened: [Profile; 2],
}

/// The step of each maturity, and whether the contacts settled within so many `rounds`.
///
/// `contacts` come as a guess, and leave as found.
pub(super) fn step(
    normals: &[NormalEquations],
    pairs: &[AdjacentMaturities],
    contacts: &mut [Contacts],
    rounds: usize,
) -> (Vec<NewtonStep>, bool) {
    let roots: Vec<Root> = normals.iter().map(NormalEquations::root).collect();
    let descent =
        |(normal, root): (&NormalEquations, &Root)| root.whiten(0, normal.gradient().map(|value| -value));
    let descents: Vec<Profile> = normals.iter().zip(&roots).map(descent).collect();
    // Each pair's links of kinship, and then its contacts.
    let first_rows = |(early, pair): (usize, &AdjacentMaturities)| {
        let links = pair.kinship().chain(contacts[early].iter().map(|&(k, _)| pair.order(k)));
        links.map(|link| WhitenedRow::new(link, early, &roots)).collect()
    };
    let mut blocks: Vec<Vec<WhitenedRow>> = pairs.iter().enumerate().map(first_rows).collect();
    let mut round = 0;
    loop {
        round += 1;
        let ((steps, forces), mut is_settled, mut end) = (solve(&blocks, &roots, &descents), true, 0);
        for (early, (rows, contacts)) in blocks.iter_mut().zip(&mut *contacts).enumerate() {
            end += rows.len();
            if let Some(released) = approach(contacts, &forces[..end]) {
                rows.remove(rows.len() - contacts.len() + released);
                contacts.remove(released);
                is_settled = false;
                continue;
            }
            let gaps = pairs[early].gaps_after([&steps[early].change, &steps[early + 1].change]);
            for k in breaches(&gaps, contacts) {
                rows.push(WhitenedRow::new(pairs[early].order(k), early, &roots));
                contacts.push((k, 0.0));
                is_settled = false;
            }
        }
        if is_settled || round == rounds {
            return (steps, is_settled);
        }
    }
}

/// Moves the contacts' forces towards the last of `forces`, as far as none pulls. Returns the contact that stops them.
fn approach(contacts: &mut Contacts, forces: &[f64]) -> Option<usize> {
    let forces = &forces[forces.len() - contacts.len()..];
    let reach = |i: usize| (forces[i] > 0.0).then(|| (i, contacts[i].1 / (contacts[i].1 - forces[i])));
    let stop = (0..contacts.len()).filter_map(reach).min_by(|a, b| a.1.total_cmp(&b.1));
    for ((_, held), force) in contacts.iter_mut().zip(forces) {
        *held = (*held + stop.map_or(1.0, |stop| stop.1) * (force - *held)).min(0.0);
    }
    stop.map(|stop| stop.0)
}

/// The deepest knot of each dip under the margin between contacts.
fn breaches(gaps: &Profile, contacts: &Contacts) -> Vec<usize> {
    let mut gaps = *gaps;
    contacts.iter().for_each(|&(k, _)| gaps[k] = 0.0);
    let is_deepest = |k: usize| (k.saturating_sub(1)..KNOTS.min(k + 2)).all(|near| gaps[k] <= gaps[near]);
    (0..KNOTS).filter(|&k| gaps[k] < -NEGLIGIBLE && is_deepest(k)).collect()
}

/// The steps, and the force on each row.
fn solve(blocks: &[Vec<WhitenedRow>], roots: &[Root], descents: &[Profile]) -> (Vec<NewtonStep>, Vec<f64>) {
    let (mut rows, mut starts): (Vec<&WhitenedRow>, Vec<usize>) = (Vec::new(), Vec::new());
    for block in blocks {
        starts.push(rows.len());
        rows.extend(block);
    }
    let first = |i: usize| starts[rows[i].early.saturating_sub(1)];
    let system = Symmetric::within(rows.len(), first, |i, j| rows[i].product(rows[j]));
    let factor = system.factor(|i| 1.0 / rows[i].link.weight);
    let reached = |row: &&WhitenedRow| {
        row.link.residual
            + dot(&row.whitened[0], &descents[row.early])
            + dot(&row.whitened[1], &descents[row.early + 1])
    };
    let forces = factor.finish(factor.whiten(rows.iter().map(reached).collect()));
    let mut steps: Vec<NewtonStep> =
        descents.iter().map(|&change| NewtonStep { change, forces: [0.0; KNOTS], fall: 0.0 }).collect();
    for (row, force) in rows.iter().zip(&forces) {
        for (side, step) in steps[row.early..][..2].iter_mut().enumerate() {
            step.change
                .iter_mut()
                .zip(&row.whitened[side])
                .for_each(|(value, entry)| *value -= force * entry);
            row.link.terms.iter().for_each(|(knot, slopes)| step.forces[*knot] += force * slopes[side]);
        }
    }
    for (step, root) in steps.iter_mut().zip(roots) {
        (step.fall, step.change) = (0.5 * dot(&step.change, &step.change), root.finish(step.change));
    }
    (steps, forces)
}

impl WhitenedRow {
    fn new(link: Link, early: usize, roots: &[Root]) -> WhitenedRow {
        let whitened = [0, 1].map(|side| {
            let mut derivatives = [0.0; KNOTS];
            link.terms.iter().for_each(|(knot, slopes)| derivatives[*knot] += slopes[side]);
            roots[early + side].whiten(link.terms[0].0, derivatives)
        });
        WhitenedRow { link, early, whitened }
    }

    /// The entry of YᵀY with a row of the same pair of maturities, or of the pair before.
    fn product(&self, other: &WhitenedRow) -> f64 {
        let first = self.link.terms[0].0.max(other.link.terms[0].0);
        let part =
            |own: usize, others: usize| dot(&self.whitened[own][first..], &other.whitened[others][first..]);
        if self.early == other.early { part(0, 0) + part(1, 1) } else { part(0, 1) }
    }
}
