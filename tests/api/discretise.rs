//! Weighted points keep the mass, the mean and the convex order of their marginals.

use crate::support::models::Model;
use crate::support::random::Random;
use crate::support::sheet::{Sheet, builder, evenly};
use crate::support::{families, oracle};
use rnm::{Error, Marginal};

/// The points over the forward, each with its weight.
fn points(marginal: &Marginal, count: usize) -> Vec<(f64, f64)> {
    let (mut points, mut weights) = (vec![0.0; count], vec![0.0; count]);
    marginal.discretise(&mut points, &mut weights).unwrap();
    points.iter().map(|point| point / marginal.forward()).zip(weights).collect()
}

fn expectation(points: &[(f64, f64)], payoff: impl Fn(f64) -> f64) -> f64 {
    points.iter().map(|&(point, weight)| weight * payoff(point)).sum()
}

#[test]
fn mass_mean_and_order_survive() {
    for (name, family) in families::all() {
        for seed in 0..40 {
            let rng = &mut Random::new(seed);
            let surface = oracle::check(&family(rng)).unwrap();
            let late = *surface.maturities().last().unwrap();
            let (count, between) = (rng.count(1, 60), rng.between(0.0, late));
            let early = rng.pick(&[0.0, between, surface.maturities()[0]]);
            let early = points(&surface.marginal(early).unwrap(), count);
            let late = points(&surface.marginal(late).unwrap(), count * rng.count(1, 3));
            for points in [&early, &late] {
                assert!(points.is_sorted_by_key(|pair| pair.0) && points.iter().all(|pair| pair.1 > 0.0));
                assert!((expectation(points, |_| 1.0) - 1.0).abs() < 1e-14, "{name} {seed}");
                assert!((expectation(points, |x| x) - 1.0).abs() < 1e-12, "{name} {seed}");
            }
            for &(strike, _) in early.iter().chain(&late) {
                let call = |x: f64| (x - strike).max(0.0);
                assert!(expectation(&early, call) <= expectation(&late, call) + 1e-12, "{name} {seed}");
            }
        }
    }
}

#[test]
fn a_hundred_points_hold_nearly_all_the_variance() {
    let sheet = Sheet::new(100.0, 1.0, Model::black(0.04), evenly(0.3, 3.0, 500).collect());
    let marginal = builder(&[sheet]).build().unwrap().marginal(1.0).unwrap();
    let kept = expectation(&points(&marginal, 100), |x| (x - 1.0).powi(2)) / 0.04_f64.exp_m1();
    assert!(0.9995 < kept && kept < 1.0, "{kept}");
    assert!(matches!(marginal.discretise(&mut [], &mut []), Err(Error::InvalidArgument(_))));
    assert!(matches!(marginal.discretise(&mut [0.0], &mut [0.0; 2]), Err(Error::InvalidArgument(_))));
}
