//! One quadratic program over neighbouring maturities whose drafts break calendar order.
//!
//! The unknowns are the relative changes of each triangle's mass and of the atoms' price at each centre. Prices
//! are exactly linear in them; only the losses are approximated.

use std::ops::Range;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::draft::Draft;
use super::mesh::{Mixture, Stencil};
use super::target::{Kind, Parabola, Target};

/// A mass keeps at least this share in one solve.
const LEAST_SHARE: f64 = 0.2;

/// One solve closes at most this much of a breach of order, in the logarithm.
const LONGEST_STEP: f64 = 0.7;

/// A mass has moved far if its root times the square of its relative change exceeds this.
const FAR: f64 = 0.02;

/// A sparse linear form in the unknowns.
type Form = Vec<(usize, f64)>;

/// How a draft's quotes take part.
pub(super) struct Member {
    /// Each target's log price in the lone draft, and its pull there. Reweighing it after a refit would make
    /// outliers of whichever quotes happened to give way first.
    pulls: Vec<(f64, Parabola)>,
    /// The targets whose walls are enforced.
    pub walls: Vec<bool>,
}

/// The demand that at `x` the next draft's price is at least `ratio` times the earlier one's.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub earlier: usize,

    pub x: f64,
    pub ratio: f64,
}

impl Member {
    pub fn new(draft: &Draft) -> Member {
        let pull = |target: &Target| {
            (draft.log_price(target), target.pull(draft.log_price(target), draft.tolerance))
        };
        Member { pulls: draft.targets.iter().map(pull).collect(), walls: vec![false; draft.targets.len()] }
    }
}

#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

/// Least ½ xᵀPx + qᵀx with Ax = b in the first rows and Ax ≤ b in the rest.
#[derive(Default)]
struct Program {
    p: Triplets,
    q: Vec<f64>,
    a: Triplets,
    b: Vec<f64>,
}

/// Refits the drafts in a `window`; the one before it stays fixed. If the solver fails they stay as they are.
/// Returns whether any moved so far that the approximations deserve another round.
pub(super) fn refit(
    drafts: &mut [Draft],
    members: &[Member],
    floors: impl Iterator<Item = Floor>,
    window: Range<usize>,
) -> bool {
    let (fixed, rest) = drafts.split_at_mut(window.start);
    let (first, drafts, members) = (window.start, &mut rest[..window.len()], &members[window]);
    let mut program = Program::default();
    let starts: Vec<usize> =
        drafts.iter().map(|draft| program.unknowns(2 * draft.mixture.masses.len())).collect();
    for (draft, &start) in drafts.iter().zip(&starts) {
        program.tie_prices_to_masses(draft, start);
    }
    let equalities = program.b.len();
    for ((draft, member), &start) in drafts.iter().zip(members).zip(&starts) {
        program.add_prior(draft, start);
        program.add_targets(draft, member, start);
    }
    for Floor { earlier, x, ratio } in floors {
        let [(low, fall), (high, rise)] =
            [earlier, earlier + 1].map(|number| match number.checked_sub(first) {
                Some(i) => relative_price(&drafts[i], &drafts[i].mesh.stencil(x), starts[i]),
                None => (fixed[number].price(x), Form::new()),
            });
        // In logarithms, a step at a time: far from 1 the relative changes are no longer logarithms.
        let form: Form =
            fall.into_iter().chain(rise.into_iter().map(|(unknown, value)| (unknown, -value))).collect();
        program.constrain(&form, (high / (ratio * low)).ln().max(-LONGEST_STEP));
    }
    let Some(changes) = program.solve(equalities) else { return false };
    let mut moved_far = false;
    for (draft, start) in drafts.iter_mut().zip(starts) {
        let changed = draft.mixture.masses.iter().zip(&changes[start..]);
        moved_far |= changed.clone().any(|(mass, change)| mass.sqrt() * change * change > FAR);
        let logs: Vec<f64> =
            changed.map(|(mass, change)| (mass * (1.0 + change).max(LEAST_SHARE)).ln()).collect();
        draft.mixture = Mixture::from_logs(&draft.mesh, &logs);
    }
    moved_far
}

/// The price at a stencil, and its relative change.
fn relative_price(draft: &Draft, stencil: &Stencil, start: usize) -> (f64, Form) {
    let (mixture, Stencil { centre, share, triangle, time_values, .. }) = (&draft.mixture, *stencil);
    let price = mixture.price(stencil);
    let atoms = [(centre, 1.0 - share), (centre + 1, share)]
        .map(|(i, weight)| (start + mixture.masses.len() + i, weight * mixture.centre_price(i) / price));
    let triangles = [0, 1]
        .map(|next| (start + triangle + next, time_values[next] * mixture.masses[triangle + next] / price));
    (price, atoms.into_iter().chain(triangles).collect())
}

impl Program {
    /// Adds unknowns and returns the number of the first.
    fn unknowns(&mut self, count: usize) -> usize {
        self.q.resize(self.q.len() + count, 0.0);
        self.q.len() - count
    }

    fn constrain(&mut self, form: &[(usize, f64)], bound: f64) {
        form.iter().for_each(|&(unknown, value)| self.a.push(self.b.len(), unknown, value));
        self.b.push(bound);
    }

    /// Adds `slope` · y + ½ `curvature` · y² for the form y.
    fn charge(&mut self, form: &[(usize, f64)], slope: f64, curvature: f64) {
        for &(i, one) in form {
            self.q[i] += slope * one;
            form.iter()
                .filter(|other| i <= other.0)
                .for_each(|&(j, other)| self.p.push(i, j, curvature * one * other));
        }
    }

    /// Each mass is the change of slope of the atoms' price at its centre. That price stays 0 at the outer
    /// centres, which keeps the mass and the mean.
    fn tie_prices_to_masses(&mut self, Draft { mesh, mixture, .. }: &Draft, start: usize) {
        let count = mixture.masses.len();
        for i in 0..count {
            let mut form = vec![(start + i, -mixture.masses[i])];
            for other in [i.wrapping_sub(1), i + 1].into_iter().filter(|&other| other < count) {
                let width = (mesh.centres[other] - mesh.centres[i]).abs();
                form.push((start + count + other, mixture.centre_price(other) / width));
                form.push((start + count + i, -mixture.centre_price(i) / width));
            }
            let size = form.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
            form.iter_mut().for_each(|term| term.1 /= size);
            self.constrain(&form, 0.0);
        }
        for outer in [0, count - 1] {
            self.constrain(&[(start + count + outer, 1.0)], 0.0);
        }
    }

    fn add_prior(&mut self, Draft { prior, mixture, .. }: &Draft, start: usize) {
        let logs = &mixture.logs;
        for term in &prior.terms {
            let form: Form = (start + term.start..).zip(term.values).collect();
            self.charge(&form, term.weight * prior.strain(term, logs), term.weight);
        }
        for unknown in start..start + logs.len() {
            // The logarithm is linear only near 1, so a long way costs a little.
            self.charge(&[(unknown, 1.0)], 0.0, 0.05);
            self.constrain(&[(unknown, -1.0)], 1.0 - LEAST_SHARE);
        }
    }

    fn add_targets(&mut self, draft: &Draft, Member { pulls, walls }: &Member, start: usize) {
        for ((target, (drafted, pull)), &walled) in draft.targets.iter().zip(pulls).zip(walls) {
            let (price, form) = relative_price(draft, &target.stencil, start);

            if target.kind != Kind::Unbid {
                self.charge(&form, pull.slope + pull.curvature * (price.ln() - drafted), pull.curvature);
            }
            if !walled {
                continue;
            }
            // One unknown holds the breach of either wall, in half spreads.
            let (breach, half) = (self.unknowns(1), target.half(draft.tolerance));
            self.constrain(&[(breach, -1.0)], 0.0);
            for sign in [1.0, -1.0].into_iter().take(if target.kind == Kind::Unbid { 1 } else { 2 }) {
                let (wall, force) = target.wall_at(sign, price.ln(), draft.tolerance);
                let mut form: Form =
                    form.iter().map(|&(unknown, value)| (unknown, sign * value / half)).collect();
                form.push((breach, -1.0));
                self.constrain(&form, (sign * (wall / price - 1.0) / half).min(1e3));
                self.q[breach] = force * half;
            }
        }
    }

    fn solve(self, equalities: usize) -> Option<Vec<f64>> {
        let (unknowns, rows) = (self.q.len(), self.b.len());
        let cones =
            [SupportedConeT::ZeroConeT(equalities), SupportedConeT::NonnegativeConeT(rows - equalities)];
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 60,
            tol_gap_abs: 1e-4 * unknowns as f64,
            tol_gap_rel: 1e-4,
            tol_feas: 1e-6,
            iterative_refinement_enable: false,
            ..DefaultSettings::default()
        };
        let (p, a) = (self.p.matrix(unknowns, unknowns), self.a.matrix(rows, unknowns));
        let mut solver = DefaultSolver::new(&p, &self.q, &a, &self.b, &cones, settings).ok()?;
        solver.solve();
        let usable = matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved);
        usable.then_some(solver.solution.x)
    }
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    /// Entries at one place add up.
    fn matrix(self, rows: usize, columns: usize) -> CscMatrix {
        CscMatrix::new_from_triplets(rows, columns, self.rows, self.columns, self.values)
    }
}
