//! Unit tests of the model: prices against Black's formula, gradients against finite differences, and the Gauss-Newton
//! step against a general solver. The variables v are those of `curve`.

use std::array::from_fn;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT};

use super::banded::{NormalEquations, PADDING};
use super::curve::{KnotValues, QuantileCurve};
use super::levels::{KNOTS, LEVELS};
use super::links::{AdjacentMaturities, Link};
use super::prior::Prior;
use super::problem::MaturityProblem;
use super::step::step;
use crate::fit::noise;
use crate::fit::strip::{PriceInterval, Strip};
use crate::numerics::black;

fn skewed() -> QuantileCurve {
    QuantileCurve::new(
        LEVELS.scores.map(|score| 0.2_f64.ln() - 0.4 * score.clamp(-3.0, 1.0) + 0.1 * (3.0 * score).sin()),
    )
}

/// A smooth direction in v.
fn wave(phase: f64) -> KnotValues {
    LEVELS.scores.map(|score| 0.1 * (1.3 * score + phase).sin())
}

/// The curve after a small step in v.
fn moved(curve: &QuantileCurve, change: &KnotValues, fraction: f64) -> QuantileCurve {
    let direction = curve.shape_change(change);
    QuantileCurve::new(from_fn(|k| curve.shape[k] + fraction * direction[k]))
}

fn price(curve: &QuantileCurve, x: f64) -> f64 {
    curve.price(x, curve.position(x, 0))
}

#[test]
fn a_constant_shape_is_black_scholes() {
    for total_vol in [1e-4_f64, 0.2, 2.0] {
        let curve = QuantileCurve::new([total_vol.ln(); KNOTS]);
        for score in [-4.0, -2.0, -0.5, 0.0, 1.0, 3.0] {
            let x = (score * total_vol).exp();
            let implied = black::total_vol(x, price(&curve, x)).unwrap();
            assert!((implied / total_vol - 1.0).abs() < 3e-3, "{total_vol} {score}: {implied}");
        }
    }
}

#[test]
fn prices_and_dispersions_have_the_stated_derivatives() {
    let (curve, change, fraction) = (skewed(), wave(0.3), 1e-6);
    let [down, up] = [-fraction, fraction].map(|fraction| moved(&curve, &change, fraction));
    for x in [0.05, 0.5, 0.9, 1.0, 1.2, 1.7] {
        let position = curve.position(x, 0);
        let part = |i: usize| {
            let knot = (position.cell + i).wrapping_sub(PADDING);
            position.gradient()[i] * curve.scales[position.cell + i] * change.get(knot).unwrap_or(&0.0)
        };
        let difference = (price(&up, x) - price(&down, x)) / (2.0 * fraction);
        assert!(((0..4).map(part).sum::<f64>() - difference).abs() < 1e-6 * price(&curve, x), "{x}");
    }
    for (k, change) in change.into_iter().enumerate() {
        assert!(((up.dispersion(k) - down.dispersion(k)) / (2.0 * fraction) + change).abs() < 1e-6, "{k}");
    }
}

#[test]
fn the_gradient_is_that_of_the_objective() {
    let interval = |i: i32| {
        let x = (0.05 * f64::from(i)).exp();
        let price = black::price(x, 0.2 - 0.1 * x.ln()) * (1.0 + 0.05 * f64::from(i).sin());
        PriceInterval {
            x,
            bid: if i.abs() > 9 { 0.0 } else { 0.97 * price },
            ask: 1.03 * price,
            intrinsic: 0.0,
        }
    };
    let weighted_quotes =
        noise::weigh(&[Strip { maturity: 1.0, intervals: (-12..=12).map(interval).collect(), tick: 0.0 }]);
    let (prior, change) = (std::sync::Arc::new(Prior::new(1.0).relaxed_at(&skewed().shape)), wave(1.0));
    let at = |fraction: f64| {
        MaturityProblem::new(&weighted_quotes[0], prior.clone()).at(moved(&skewed(), &change, fraction), 0.01)
    };
    let slope = crate::numerics::cholesky::dot(&at(0.0).normal_equations().gradient(), &change);
    let difference = (at(1e-6).value() - at(-1e-6).value()) / 2e-6;
    assert!((slope / difference - 1.0).abs() < 1e-6, "{slope} {difference}");
}

/// The dense quadratic program of a step. Its unknowns are one for each knot of each maturity, then a slack variable
/// for each calendar constraint.
struct Program {
    hessian: Vec<Vec<f64>>,
    gradient: Vec<f64>,
    rows: Vec<Vec<f64>>,
    bounds: Vec<f64>,
}

impl Program {
    fn add_square(&mut self, terms: &[(usize, f64)], slope: f64, curvature: f64) {
        for &(i, one) in terms {
            self.gradient[i] += slope * one;
            terms
                .iter()
                .filter(|(j, _)| *j >= i)
                .for_each(|&(j, other)| self.hessian[i][j] += curvature * one * other);
        }
    }

    fn solve(&self) -> Vec<f64> {
        let settings =
            DefaultSettingsBuilder::default().verbose(false).tol_gap_abs(1e-12).tol_gap_rel(1e-12).build();
        let (hessian, rows) = (CscMatrix::from(&self.hessian), CscMatrix::from(&self.rows));
        let cones = [NonnegativeConeT(self.rows.len())];
        let mut solver =
            DefaultSolver::new(&hessian, &self.gradient, &rows, &self.bounds, &cones, settings.unwrap())
                .unwrap();
        solver.solve();
        solver.solution.x.clone()
    }
}

#[test]
fn the_step_is_that_of_a_general_solver() {
    const COUNT: usize = 4;
    let size = (2 * COUNT - 1) * KNOTS;
    let mut program = Program {
        hessian: vec![vec![0.0; size]; size],
        gradient: vec![0.0; size],
        rows: Vec::new(),
        bounds: Vec::new(),
    };
    let mut normals = vec![NormalEquations::ZERO; COUNT];
    for (number, normal) in normals.iter_mut().enumerate() {
        for (k, slope) in wave(2.0 * number as f64).into_iter().enumerate().take(KNOTS - 5) {
            let derivatives = [3.0, -5.0, 1.0, 0.5, -0.2, 2.0 + slope];
            normal.add(k + PADDING, derivatives, slope, 3.0);
            program.add_square(&Vec::from_iter((number * KNOTS + k..).zip(derivatives)), slope, 3.0);
        }
        for k in 0..KNOTS {
            normal.add(k + PADDING, [1.0], 0.0, 1.0);
            program.add_square(&[(number * KNOTS + k, 1.0)], 0.0, 1.0);
        }
    }
    let dispersions: [KnotValues; COUNT] =
        from_fn(|number| wave(number as f64).map(|wave| 1.0 + 0.05 * number as f64 + wave));
    let pairs: Vec<AdjacentMaturities> =
        dispersions.windows(2).map(|two| AdjacentMaturities::new(0.1, [&two[0], &two[1]])).collect();
    for (early, pair) in pairs.iter().enumerate() {
        let terms = |link: &Link| -> Vec<(usize, f64)> {
            let both = |&(k, slopes): &(usize, [f64; 2])| {
                [0, 1].map(|side| ((early + side) * KNOTS + k, slopes[side]))
            };
            link.terms.iter().flat_map(both).collect()
        };
        pair.term_structure_links()
            .for_each(|link| program.add_square(&terms(&link), link.weight * link.residual, link.weight));
        for k in 0..KNOTS {
            // residual + derivatives · step + violation ≥ 0, with the violation scaled so that it costs ½ · violation².
            let (link, violation, mut row) =
                (pair.calendar_link(k), (COUNT + early) * KNOTS + k, vec![0.0; size]);
            terms(&link).into_iter().for_each(|(i, slope)| row[i] -= slope);
            row[violation] = -1.0 / link.weight.sqrt();
            program.add_square(&[(violation, 1.0)], 0.0, 1.0);
            program.rows.push(row);
            program.bounds.push(link.residual);
        }
    }
    let mut active_sets = vec![Vec::new(); COUNT - 1];
    let (steps, has_converged) = step(&normals, &pairs, &mut active_sets, 1000);
    assert!(has_converged && active_sets.iter().all(|active_sets| active_sets.len() > 5));
    for (own, general) in steps.iter().flat_map(|step| step.change).zip(program.solve()) {
        assert!((own - general).abs() < 1e-6, "{own} {general}");
    }
}
