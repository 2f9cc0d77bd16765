//! Model-free bounds of a forward-start straddle, by martingale optimal transport.
//!
//!     cargo run --release --example transport
//!
//! The straddle pays |S₂ − S₁|. Every joint distribution of the two prices that has the surface's marginals and no
//! drift is a model, and a linear program finds those with the lowest and the highest price.

use std::error::Error;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT};
use rnm::{Builder, Surface};

const POINTS: usize = 60;
const SPOT: f64 = 100.0;
const VOL: f64 = 0.2;
const MATURITIES: [f64; 2] = [1.0, 1.5];

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Black-Scholes quotes without rates.
fn surface() -> rnm::Result<Surface> {
    let strikes: Vec<f64> = (30..=300).map(f64::from).collect();
    let mut builder = Builder::new();
    builder.set_rates(SPOT, 0.0, 0.0)?;
    for maturity in MATURITIES {
        builder.add_vols(maturity, &strikes, &vec![VOL; strikes.len()])?;
    }
    builder.build()
}

/// The points over their forward, and their weights.
fn discretised(surface: &Surface, maturity: f64) -> rnm::Result<([f64; POINTS], [f64; POINTS])> {
    let (marginal, mut points, mut weights) = (surface.marginal(maturity)?, [0.0; POINTS], [0.0; POINTS]);
    marginal.discretise(&mut points, &mut weights)?;
    Ok((points.map(|point| point / marginal.forward()), weights))
}

/// The least value of the straddle for a `sign` of 1, and the greatest for −1.
fn bound(surface: &Surface, sign: f64) -> Outcome<f64> {
    let (starts, start_weights) = discretised(surface, MATURITIES[0])?;
    let (ends, end_weights) = discretised(surface, MATURITIES[1])?;

    // The unknowns are the probabilities of each end, given each start. The rows make them sum to 1, average to the
    // start, give each end its weight, and stay at 0 or above.
    let (unknowns, equations) = (POINTS * POINTS, 3 * POINTS);
    let (mut rows, mut columns, mut entries, mut costs) = (vec![], vec![], vec![], vec![]);
    for unknown in 0..unknowns {
        let (start, end) = (unknown / POINTS, unknown % POINTS);
        let change = ends[end] - starts[start];
        rows.extend([start, POINTS + start, 2 * POINTS + end, equations + unknown]);
        columns.extend([unknown; 4]);
        entries.extend([1.0, change, start_weights[start] / end_weights[end], -1.0]);
        costs.push(sign * start_weights[start] * change.abs());
    }
    let limits = [vec![1.0; POINTS], vec![0.0; POINTS], vec![1.0; POINTS], vec![0.0; unknowns]].concat();
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((unknowns, unknowns)),
        &costs,
        &CscMatrix::new_from_triplets(limits.len(), unknowns, rows, columns, entries),
        &limits,
        &[ZeroConeT(equations), NonnegativeConeT(unknowns)],
        DefaultSettings { verbose: false, ..DefaultSettings::default() },
    )?;
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved => Ok(sign * SPOT * solver.solution.obj_val),
        status => Err(format!("the transport problem ended as {status}").into()),
    }
}

/// The lower bound, the Black-Scholes price and the upper bound.
fn prices() -> Outcome<[f64; 3]> {
    let surface = surface()?;
    let total_vol = VOL * (MATURITIES[1] - MATURITIES[0]).sqrt();
    let black_scholes = 2.0 * SPOT * libm::erf(total_vol / 8.0_f64.sqrt());
    Ok([bound(&surface, 1.0)?, black_scholes, bound(&surface, -1.0)?])
}

fn main() -> Outcome<()> {
    let [lower, black_scholes, upper] = prices()?;
    println!("lower bound {lower:.3}, Black-Scholes {black_scholes:.3}, upper bound {upper:.3}");
    Ok(())
}

#[test]
fn the_problem_is_feasible_and_its_bounds_enclose_black_scholes() {
    let [lower, black_scholes, upper] = prices().unwrap();
    assert!(0.0 < lower && lower < black_scholes && black_scholes < upper);
    // By Jensen's inequality no model's straddle exceeds the root of the variance that the marginals add.
    let [early, late] = MATURITIES.map(|maturity| (VOL * VOL * maturity).exp());
    assert!(upper < SPOT * (late - early).sqrt());
}
