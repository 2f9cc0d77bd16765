//! The Gauss-Newton step of several maturities at once, subject to calendar order. A link is a quadratic penalty
//! between adjacent maturities (see `links`).
//!
//! With each maturity's Hessian as R·Rᵀ, the links' derivatives as A and their weights as W, let Y = R⁻¹Aᵀ and
//! b = −R⁻¹·gradient. The links' multipliers λ solve (YᵀY + W⁻¹) λ = Yᵀb + residuals, and the step is R⁻ᵀ(b − Yλ).
//! That system is block tridiagonal and has a row for each link only, so time is linear in the maturities.
//!
//! A calendar link is an inequality: its multiplier cannot be positive. The knots at which it binds, the active set,
//! are found as in Lawson and Hanson's non-negative least squares, for all pairs of maturities at once.

use crate::fit::model::curve::LocalPrice;
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::objective::banded::{BandedCholesky, NormalEquations, PADDING};
use crate::fit::objective::links::{AdjacentMaturities, Link};
use crate::numerics::cholesky::{Symmetric, dot};

/// A violation of the calendar margin below this is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

/// The knots at which calendar order binds for a pair of maturities, each with its multiplier, which is not positive.
pub(in crate::fit) type ActiveSet = Vec<(usize, f64)>;

/// One maturity's part of a step.
pub(in crate::fit) struct NewtonStep {
    /// The change in the unknowns.
    pub change: CellValues,
    /// The links' part of the gradient, after the step.
    pub link_gradient: CellValues,
    /// The predicted decrease of the maturity's own objective plus the linearised links.
    pub predicted_decrease: f64,
}

/// One maturity's normal equations, as R and b.
pub(in crate::fit) struct FactoredEquations {
    pub cholesky: BandedCholesky,
    descent: CellValues,
}

/// A link's row of Yᵀ.
struct WhitenedRow {
    link: Link,
    /// The index of its earlier maturity.
    early: usize,
    /// In the earlier maturity and in the later; zero before the link's first knot.
    whitened: [CellValues; 2],
}

/// The step of each maturity, and whether the active sets converged within this many `rounds`.
///
/// `active_sets` holds a guess on entry, and the sets that were found on return.
pub(in crate::fit) fn step(
    factors: &[FactoredEquations],
    pairs: &[AdjacentMaturities],
    active_sets: &mut [ActiveSet],
    rounds: usize,
) -> (Vec<NewtonStep>, bool) {
    // Each pair's term-structure links, and then its active calendar links.
    let first_rows = |(early, pair): (usize, &AdjacentMaturities)| {
        active_sets[early].retain(|&(k, _)| pair.gaps[k].is_finite());
        let links = pair
            .term_structure
            .iter()
            .copied()
            .chain(active_sets[early].iter().map(|&(k, _)| pair.calendar_link(k)));
        links.map(|link| WhitenedRow::new(link, early, factors)).collect()
    };
    let mut blocks: Vec<Vec<WhitenedRow>> = pairs.iter().enumerate().map(first_rows).collect();
    let mut round = 0;
    loop {
        round += 1;
        let ((steps, multipliers), mut has_converged, mut end) = (solve(&blocks, factors), true, 0);
        for (early, (rows, active_set)) in blocks.iter_mut().zip(&mut *active_sets).enumerate() {
            end += rows.len();
            if let Some(released) = move_multipliers(active_set, &multipliers[..end]) {
                rows.remove(rows.len() - active_set.len() + released);
                active_set.remove(released);
                has_converged = false;
                continue;
            }
            let gaps = pairs[early].gaps_after([&steps[early].change, &steps[early + 1].change]);
            for k in worst_violations(&gaps, active_set) {
                rows.push(WhitenedRow::new(pairs[early].calendar_link(k), early, factors));
                active_set.push((k, 0.0));
                has_converged = false;
            }
        }
        if has_converged || round == rounds {
            return (steps, has_converged);
        }
    }
}

/// Moves the active set's multipliers towards the last entries of `multipliers`, stopping when one would turn positive.
/// Returns the index of that one.
fn move_multipliers(active_set: &mut ActiveSet, multipliers: &[f64]) -> Option<usize> {
    let multipliers = &multipliers[multipliers.len() - active_set.len()..];
    let step_to_zero =
        |i: usize| (multipliers[i] > 0.0).then(|| (i, active_set[i].1 / (active_set[i].1 - multipliers[i])));
    let stop = (0..active_set.len()).filter_map(step_to_zero).min_by(|a, b| a.1.total_cmp(&b.1));
    for ((_, current), multiplier) in active_set.iter_mut().zip(multipliers) {
        *current = (*current + stop.map_or(1.0, |stop| stop.1) * (multiplier - *current)).min(0.0);
    }
    stop.map(|stop| stop.0)
}

/// The knots outside the active set at which the violation of the calendar margin has a local maximum.
fn worst_violations(gaps: &CellValues, active_set: &ActiveSet) -> Vec<usize> {
    let mut gaps = *gaps;
    active_set.iter().for_each(|&(k, _)| gaps[k] = 0.0);
    let is_deepest = |k: usize| (k.saturating_sub(1)..CELLS.min(k + 2)).all(|near| gaps[k] <= gaps[near]);
    (0..CELLS).filter(|&k| gaps[k] < -NEGLIGIBLE && is_deepest(k)).collect()
}

/// The steps, and the multiplier of each row.
fn solve(blocks: &[Vec<WhitenedRow>], factors: &[FactoredEquations]) -> (Vec<NewtonStep>, Vec<f64>) {
    let (mut rows, mut starts): (Vec<&WhitenedRow>, Vec<usize>) = (Vec::new(), Vec::new());
    for block in blocks {
        starts.push(rows.len());
        rows.extend(block);
    }
    let first = |i: usize| starts[rows[i].early.saturating_sub(1)];
    let system = Symmetric::within(rows.len(), first, |i, j| rows[i].product(rows[j]));
    let factor = system.factor(|i| 1.0 / rows[i].link.weight);
    let right_hand_side = |row: &&WhitenedRow| {
        row.link.residual
            + dot(&row.whitened[0], &factors[row.early].descent)
            + dot(&row.whitened[1], &factors[row.early + 1].descent)
    };
    let multipliers = factor.back_substitute(factor.whiten(rows.iter().map(right_hand_side).collect()));
    let mut steps: Vec<NewtonStep> = factors
        .iter()
        .map(|own| NewtonStep { change: own.descent, link_gradient: [0.0; CELLS], predicted_decrease: 0.0 })
        .collect();
    for (row, multiplier) in rows.iter().zip(&multipliers) {
        for (side, step) in steps[row.early..][..2].iter_mut().enumerate() {
            step.change
                .iter_mut()
                .zip(&row.whitened[side])
                .for_each(|(value, entry)| *value -= multiplier * entry);
            add_gradients(&mut step.link_gradient, &row.link.terms[side], *multiplier);
        }
    }
    for (step, FactoredEquations { cholesky, .. }) in steps.iter_mut().zip(factors) {
        (step.predicted_decrease, step.change) =
            (0.5 * dot(&step.change, &step.change), cholesky.solve_upper(step.change));
    }
    (steps, multipliers)
}

fn add_gradients(sums: &mut CellValues, terms: &[LocalPrice], factor: f64) {
    for term in terms {
        for (i, derivative) in term.gradient.into_iter().enumerate() {
            if let Some(sum) = sums.get_mut((term.span + i).wrapping_sub(PADDING)) {
                *sum += factor * derivative;
            }
        }
    }
}

impl FactoredEquations {
    pub fn new(normal: &NormalEquations) -> FactoredEquations {
        let cholesky = normal.cholesky();
        FactoredEquations {
            descent: cholesky.solve_lower(0, normal.gradient().map(|value| -value)),
            cholesky,
        }
    }

    /// The step of a maturity without links.
    pub fn step_alone(&self) -> NewtonStep {
        let predicted_decrease = 0.5 * dot(&self.descent, &self.descent);
        NewtonStep {
            change: self.cholesky.solve_upper(self.descent),
            link_gradient: [0.0; CELLS],
            predicted_decrease,
        }
    }
}

impl WhitenedRow {
    fn new(link: Link, early: usize, factors: &[FactoredEquations]) -> WhitenedRow {
        let whitened = [0, 1].map(|side| {
            let mut derivatives = [0.0; CELLS];
            add_gradients(&mut derivatives, &link.terms[side], 1.0);
            factors[early + side]
                .cholesky
                .solve_lower(link.terms[side][0].span.saturating_sub(PADDING), derivatives)
        });
        WhitenedRow { link, early, whitened }
    }

    /// The entry of YᵀY with a row of the same pair of maturities, or of the pair before.
    fn product(&self, other: &WhitenedRow) -> f64 {
        let part = |own: usize, others: usize| {
            let first =
                self.link.terms[own][0].span.max(other.link.terms[others][0].span).saturating_sub(PADDING);
            dot(&self.whitened[own][first..], &other.whitened[others][first..])
        };
        if self.early == other.early { part(0, 0) + part(1, 1) } else { part(0, 1) }
    }
}
