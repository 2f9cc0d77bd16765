//! Prices against Black's, and derivatives against differences.

use super::{evenly, skewed, strip, wave};
use crate::distribution::piecewise::Level;
use crate::fit::model::curve::DensityCurve;
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::model::remesh::{first_curve, remesh};
use crate::fit::objective::loss::QuoteNoise;
use crate::fit::objective::problem::MaturityProblem;
use crate::fit::settings::SETTINGS;
use crate::numerics::black;
use crate::numerics::cholesky::dot;

const STEP: f64 = 1e-6;

fn either_side(curve: &DensityCurve, change: &CellValues) -> [DensityCurve; 2] {
    [-STEP, STEP].map(|distance| curve.moved(&curve.direction(&curve.jacobian(), change), distance))
}

/// Noisy quotes with and without bids, far from the curve, with every term of the loss switched on.
fn problem() -> MaturityProblem {
    let quotes = strip(1.0, evenly(-1.2, 1.2, 25), 0.03, |x| {
        black::price(x, 0.2 - 0.1 * x.ln()) * (1.0 + 0.05 * (20.0 * x.ln()).sin())
    });
    let mut problem = MaturityProblem::new(&quotes, &SETTINGS);
    problem.set_noise(QuoteNoise { extra: 0.002, ..problem.noise });
    for target in &mut problem.targets {
        target.enforce_spread(0.0, &SETTINGS.quotes);
        target.tilt = 0.5;
    }
    problem.curve = skewed();
    problem.refresh();
    problem.evaluate();
    problem
}

#[test]
fn a_constant_shape_is_black_scholes() {
    for total_vol in [1e-4_f64, 0.2, 1.0] {
        let curve = first_curve(|_| total_vol, &SETTINGS.mesh);
        for score in [-4.0, -2.0, -0.5, 0.0, 1.0, 3.0] {
            let implied = curve.implied_vol((score * total_vol).exp());
            assert!((implied / total_vol - 1.0).abs() < 1e-2, "{total_vol} {score}: {implied}");
        }
    }
}

#[test]
fn a_quantile_has_its_level() {
    let curve = skewed();
    for level in evenly(-5.0, 5.0, 41).map(Level::of_score) {
        let (x, i) = curve.quantile(level);
        let slope =
            (curve.at(x * (1.0 + STEP), i).price - curve.at(x * (1.0 - STEP), i).price) / (2.0 * STEP * x);
        assert!(
            (slope / if x < 1.0 { level.cdf } else { -level.sf } - 1.0).abs() < 1e-6,
            "{level:?}: {slope}"
        );
    }
}

#[test]
fn a_new_mesh_keeps_the_prices() {
    let old = skewed();
    let new = remesh(&old, &SETTINGS).unwrap().curve;
    for x in evenly(-1.0, 0.3, 14).map(f64::exp) {
        assert!((new.implied_vol(x) / old.implied_vol(x) - 1.0).abs() < 3e-3, "{x}");
    }
}

#[test]
fn prices_and_dispersions_have_the_stated_derivatives() {
    let curve = skewed();
    let change = wave(&curve, 0.3);
    let [down, up] = either_side(&curve, &change);
    for x in [0.05, 0.5, 0.9, 1.0, 1.2, 1.7] {
        let (own, difference) = (curve.at(x, 0), (up.at(x, 0).price - down.at(x, 0).price) / (2.0 * STEP));
        assert!((own.change(&change) - difference).abs() < 1e-6 * own.price, "{x}");
    }
    for score in [-4.0, -1.0, 0.0, 2.0, 4.0] {
        let difference = (up.dispersion_at(score) - down.dispersion_at(score)) / (2.0 * STEP);
        assert!(
            (curve.dispersion(Level::of_score(score)).change(&change) - difference).abs() < 1e-6,
            "{score}"
        );
    }
}

#[test]
fn the_gradient_is_that_of_the_objective() {
    let problem = problem();
    let change = wave(&problem.curve, 1.0);
    let slope = dot(&problem.normal(&problem.curve.jacobian(), &[0.0; CELLS]).gradient(), &change);
    let [down, up] = either_side(&problem.curve, &change).map(|curve| {
        let mut moved = MaturityProblem { curve, ..problem.clone() };
        moved.evaluate();
        moved.value
    });
    assert!((slope * 2.0 * STEP / (up - down) - 1.0).abs() < 1e-5, "{slope} {down} {up}");
}

#[test]
fn the_band_of_the_inverse_gives_the_variance_that_a_solve_does() {
    let problem = problem();
    let cholesky = problem.normal(&problem.curve.jacobian(), &[1.0; CELLS]).cholesky();
    for (price, _) in problem.fitted.iter().filter(|(price, _)| price.price > 0.0) {
        let gradient = std::array::from_fn(|c| price.change(&std::array::from_fn(|i| f64::from(i == c))));
        let whitened = cholesky.solve_lower(0, gradient);
        assert!((cholesky.inverse().variance(price) / dot(&whitened, &whitened) - 1.0).abs() < 1e-5);
    }
}
