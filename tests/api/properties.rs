//! Seeded random surfaces build, certify and keep their shape. `examples/soak.rs` runs many more.

use rnm::{Builder, OptionKind};

use crate::support::random::Random;
use crate::support::sheet::Quoted;
use crate::support::{families, oracle, shape};

/// A line `T maturity forward discount` opens each maturity. Its quotes are `C` or `P`, a strike and a price.
fn check_pinned(text: &str, all_precise: bool) {
    let mut maturities: Vec<Quoted> = Vec::new();
    for (tag, rest) in text.lines().map(|line| line.split_once(' ').unwrap()) {
        let numbers: Vec<f64> = rest.split(' ').map(|number| number.parse().unwrap()).collect();
        if let [maturity, forward, discount] = numbers[..] {
            maturities.push(Quoted { maturity, forward, discount, quotes: Vec::new() });
        } else {
            let kind = if tag == "C" { OptionKind::Call } else { OptionKind::Put };
            maturities.last_mut().unwrap().quotes.push((kind, numbers[0], numbers[1]));
        }
    }
    oracle::check_quoted(&maturities, all_precise).unwrap();
}

/// A later quote bounds an earlier maturity at one of its own strikes, where the price is far below rounding.
#[test]
fn two_bounds_at_one_strike_leave_the_quote_exact() {
    check_pinned(include_str!("../pinned/two-bounds-at-one-strike.txt"), true);
}

/// Nearly all mass lies on the forward, so the cdf just under it is tiny.
#[test]
fn a_tiny_cdf_at_the_forward_keeps_its_relative_accuracy() {
    check_pinned(include_str!("../pinned/tiny-cdf-1.txt"), false);
    check_pinned(include_str!("../pinned/tiny-cdf-2.txt"), false);
}

/// Each distribution is valid, and the quotes are in calendar order. Only past the last strike is the later price
/// lower.
#[test]
fn the_oracle_detects_calendar_arbitrage_beyond_the_quotes() {
    let marginal = |maturity: f64, vols: [f64; 3]| {
        let mut builder = Builder::new();
        builder.set_forward(maturity, 100.0, 1.0).unwrap();
        builder.add_vols(maturity, &[90.0, 100.0, 110.0], &vols).unwrap();
        builder.build().unwrap().marginal(maturity).unwrap()
    };
    let (smile, flat) = (marginal(1.0, [0.22, 0.2, 0.22]), marginal(1.25, [0.2; 3]));
    assert!([90.0, 100.0, 110.0].iter().all(|&strike| smile.call(strike) < flat.call(strike)));
    assert!(oracle::in_calendar_order(&smile, &flat, false).is_err());
    assert!(oracle::in_calendar_order(&flat, &flat, true).is_ok());
}

#[test]
fn every_family_builds_exactly_and_in_order() {
    for (name, family) in families::all() {
        for seed in 0..250 {
            if let Err(failure) = oracle::check(&family(&mut Random::new(seed))) {
                panic!("{name} {seed}: {failure}");
            }
        }
    }
}

#[test]
fn smooth_distributions_are_recovered_without_atoms_or_heavy_tails() {
    for (name, family) in families::SMOOTH {
        let shape = shape::measure(family, 60);
        let (distance, faults) = if name == "rounded" { (0.08, 0.2) } else { (0.055, 0.04) };
        assert!(shape.distance < distance, "{name}: {shape:?}");
        assert!(shape.spikes.max(shape.holes) as f64 <= faults * shape.marginals as f64, "{name}: {shape:?}");
        assert_eq!((shape.atoms, shape.false_infinite_variance), (0, 0), "{name}");
    }
}
