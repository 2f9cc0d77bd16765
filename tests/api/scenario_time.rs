//! Rolls of time that leave a maturity little or none of its variance.

use crate::support::random::Random;
use crate::support::{families, sheet, skewed};
use rnm::{Scenario, Surface};

const SECOND: f64 = 1.0 / (365.0 * 86_400.0);

#[test]
fn an_expiry_keeps_its_vols_to_its_last_microsecond() {
    let surface = skewed::builder().build().unwrap();
    for maturity in skewed::MATURITIES {
        let old = surface.marginal(maturity).unwrap();
        for seconds in [86_400.0, 3600.0, 60.0, 1.0, 1e-6] {
            let time = maturity - seconds * SECOND;
            let after = surface.scenario(&Scenario::new().time(time)).unwrap();
            assert_eq!(after.warnings(), [], "{maturity} {seconds}");
            let new = after.marginal(maturity - time).unwrap();
            for score in [-2.0, -0.7, 0.0, 1.1, 2.0] {
                let x = (score * 0.2 * new.maturity().sqrt()).exp();
                let error = new.implied_vol(x * new.forward()) / old.implied_vol(x * old.forward()) - 1.0;
                // The fraction of the variance that is left has a rounding error of ε.
                let rounding = f64::EPSILON * maturity / new.maturity();
                assert!(error.abs() < 1e-3 + rounding, "{maturity} {seconds} {score}: {error}");
            }
        }
    }
}

#[test]
fn an_expiry_with_no_weighted_time_left_is_worth_its_intrinsic_value() {
    let mut builder = skewed::builder();
    builder.add_time_weight(0.2, 0.6, 0.0).unwrap();
    let after = builder.build().unwrap().scenario(&Scenario::new().time(0.21).spot(0.01).ssr(1.0)).unwrap();
    let marginal = after.marginal(0.25 - 0.21).unwrap();
    assert_eq!((marginal.call(marginal.forward()), after.warnings()), (0.0, &[][..]));
}

/// `RNM_SEEDS` sets the number of seeds.
#[test]
fn every_family_rolls_to_just_before_an_expiry_and_into_a_weight_of_zero() {
    let seeds = std::env::var("RNM_SEEDS").map_or(8, |seeds| seeds.parse().unwrap());
    let mut failures = Vec::new();
    for (name, family) in families::all() {
        for seed in 0..seeds {
            let rng = &mut Random::new(seed);
            let sheets = family(rng);
            let expiry = sheets[rng.between(0.0, sheets.len() as f64) as usize].maturity;
            let (mut builder, start) = (sheet::builder(&sheets), expiry * rng.between(-0.2, 0.99).max(0.0));
            let plain = builder.build().unwrap();
            builder.add_time_weight(start, expiry * rng.between(0.995, 2.0), 0.0).unwrap();
            let without_horizon = builder.build().unwrap();
            builder.set_horizon(1.5 * plain.horizon()).unwrap();
            let weighted = builder.build().unwrap_or(without_horizon);
            let rolls = [
                (&plain, expiry - SECOND),
                (&plain, expiry - 1e-6 * SECOND),
                (&plain, expiry.next_down()),
                (&plain, expiry * (1.0 - rng.scale(1e-15, 0.1))),
                (&weighted, start * (1.0 - rng.scale(1e-16, 0.1))),
                (&weighted, rng.between(start, expiry)),
                (&weighted, expiry.next_down()),
            ];
            for (surface, time) in rolls {
                let roll = Scenario::new().time(time.clamp(0.0, expiry.next_down()));
                let scenario = match seed % 3 {
                    0 => roll,
                    1 => roll.spot(rng.between(-0.05, 0.05)).ssr(rng.between(0.0, 2.0)),
                    _ => roll.vols_from(0.0, 0.01),
                };
                let outcome = surface.scenario(&scenario).and_then(|moved| {
                    let (moved, first) = (Surface::load(&moved.save())?, moved.maturities()[0]);
                    [0.5 * first, first, first.midpoint(moved.horizon())]
                        .into_iter()
                        .try_for_each(|time| moved.marginal(time).map(drop))
                });
                failures.extend(outcome.err().map(|error| format!("{name} {seed} {scenario:?}: {error}")));
            }
        }
    }
    assert!(failures.is_empty(), "{}:\n{}", failures.len(), failures.join("\n"));
}
