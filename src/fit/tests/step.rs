//! The step of several maturities, against a general solver of quadratic programs.

use std::array::from_fn;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT};

use crate::fit::model::curve::DensityCurve;
use crate::fit::model::mesh::CELLS;
use crate::fit::model::remesh::first_curve;
use crate::fit::objective::banded::{NormalEquations, PADDING};
use crate::fit::objective::links::{AdjacentMaturities, Link, SmileShape, TermDraws};
use crate::fit::settings::SETTINGS;
use crate::fit::solver::step::{FactoredEquations, step};

/// A dense quadratic program. It has an unknown for each cell of each maturity, and then a violation for each calendar
/// link.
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
    let curves: [DensityCurve; COUNT] = from_fn(|number| {
        let number = number as f64;
        first_curve(|score| 0.2 * (0.02 * number + 0.1 * (1.3 * score + number).sin()).exp(), &SETTINGS.mesh)
    });
    // The program's unknowns are relative to the prices, which span many orders of magnitude.
    let scale = |i: usize| curves[i / CELLS].point(i % CELLS + 1, 0.0).0.price;
    let size = (2 * COUNT - 1) * CELLS;
    let mut program = Program {
        hessian: vec![vec![0.0; size]; size],
        gradient: vec![0.0; size],
        rows: Vec::new(),
        bounds: Vec::new(),
    };
    let mut normals = vec![NormalEquations::ZERO; COUNT];
    for i in 0..COUNT * CELLS {
        let (normal, c, slope) = (&mut normals[i / CELLS], i % CELLS, 0.1 * (0.1 * i as f64).sin());
        normal.add(c + PADDING, [1.0 / scale(i)], 0.0, 1.0);
        program.add_square(&[(i, 1.0)], 0.0, 1.0);
        if c + 6 <= CELLS {
            let derivatives = [3.0, -5.0, 1.0, 0.5, -0.2, 2.0 + slope];
            normal.add::<6>(c + PADDING, from_fn(|d| derivatives[d] / scale(i + d)), slope, 3.0);
            program.add_square(&Vec::from_iter((i..).zip(derivatives)), slope, 3.0);
        }
    }
    let pair = |two: &[DensityCurve]| {
        let links = SmileShape::new(&two[0]).links(
            &SmileShape::new(&two[1]),
            0.1,
            &TermDraws::default(),
            &SETTINGS.links,
        );
        AdjacentMaturities::new([&two[0], &two[1]], 0.003, links)
    };
    let pairs: Vec<AdjacentMaturities> = curves.windows(2).map(pair).collect();
    for (early, pair) in pairs.iter().enumerate() {
        let terms = |link: &Link| -> Vec<(usize, f64)> {
            let term = |i: usize| {
                let unit = from_fn(|c| if c == i % CELLS { scale(i) } else { 0.0 });
                (i, link.terms[i / CELLS - early].iter().map(|term| term.change(&unit)).sum())
            };
            (early * CELLS..(early + 2) * CELLS).map(term).filter(|term| term.1 != 0.0).collect()
        };
        pair.term_structure
            .iter()
            .for_each(|link| program.add_square(&terms(link), link.weight * link.residual, link.weight));
        for c in 0..CELLS {
            // residual + derivatives · step + violation ≥ 0, with the violation in units that cost ½ each.
            let (link, violation, mut row) =
                (pair.calendar_link(c), (COUNT + early) * CELLS + c, vec![0.0; size]);
            terms(&link).into_iter().for_each(|(i, slope)| row[i] -= slope);
            row[violation] = -1.0 / link.weight.sqrt();
            program.add_square(&[(violation, 1.0)], 0.0, 1.0);
            program.rows.push(row);
            program.bounds.push(link.residual.min(1.0));
        }
    }
    let mut active_sets = vec![Vec::new(); COUNT - 1];
    let (steps, has_settled) =
        step(&Vec::from_iter(normals.iter().map(FactoredEquations::new)), &pairs, &mut active_sets, 1000);
    assert!(has_settled && active_sets.iter().all(|active| active.len() > 5));
    for (i, (own, general)) in steps.iter().flat_map(|step| step.change).zip(program.solve()).enumerate() {
        assert!((own / scale(i) - general).abs() < 1e-6, "{i}: {} {general}", own / scale(i));
    }
}
