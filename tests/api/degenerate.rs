//! Quotes that force gaps and atoms in the density, are equal across maturities, or are mostly rounding error.

use crate::support::models::Model;
use crate::support::oracle::check;
use crate::support::sheet::{Sheet, Style, evenly};
use rnm::OptionKind::{Call, Put};
use rnm::{Builder, Error, Marginal, OptionKind, Surface};

type Quotes<'a> = &'a [(OptionKind, f64, f64)];

/// One maturity a year, on a forward of 100 without discounting.
fn try_build(maturities: &[Quotes]) -> rnm::Result<Surface> {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0)?;
    for (quotes, year) in maturities.iter().zip(1..) {
        for &(kind, strike, price) in *quotes {
            builder.add_prices(f64::from(year), kind, &[strike], &[price])?;
        }
    }
    builder.build()
}

fn build(maturities: &[Quotes]) -> Vec<Marginal> {
    let surface = try_build(maturities).unwrap();
    assert!(surface.certificate().holds);
    surface.maturities().iter().map(|&maturity| surface.marginal(maturity).unwrap()).collect()
}

fn assert_atoms(marginal: &Marginal, expected: &[(f64, f64)]) {
    let atoms: Vec<_> = marginal.atoms().collect();
    let agrees = |(atom, &(location, mass)): (&rnm::Atom, &(f64, f64))| {
        atom.location == location && (atom.mass - mass).abs() < 1e-13
    };
    assert!(atoms.len() == expected.len() && atoms.iter().zip(expected).all(agrees), "{atoms:?}");
}

/// Slopes of 0.2 up to 95 and 0.6 from there on.
const KINKED: Quotes =
    &[(Put, 85.0, 2.0), (Put, 90.0, 3.0), (Put, 95.0, 4.0), (Put, 97.0, 5.2), (Put, 99.0, 6.4)];

#[test]
fn three_collinear_quotes_leave_a_gap_and_no_atom() {
    let marginal = &build(&[&[(Put, 85.0, 2.0), (Put, 90.0, 3.0), (Put, 95.0, 4.0), (Call, 110.0, 3.0)]])[0];
    assert_atoms(marginal, &[]);
    assert!(evenly(85.0, 94.9, 20).all(|strike| marginal.pdf(strike) == 0.0));
    assert!(marginal.pdf(84.9) > 0.0 && marginal.pdf(95.1) > 0.0);
    assert_eq!(marginal.quantile(marginal.cdf(90.0)), 85.0);
}

#[test]
fn two_collinear_runs_meet_in_an_atom_that_every_call_treats_exactly() {
    let marginal = &build(&[KINKED])[0];
    assert_atoms(marginal, &[(95.0, 0.4)]);
    assert!(
        (marginal.cdf(95.0_f64.next_down()) - 0.2).abs() < 1e-14 && (marginal.cdf(95.0) - 0.6).abs() < 1e-14
    );
    assert!(evenly(0.201, 0.599, 20).all(|level| marginal.quantile(level) == 95.0));
    let mut draws = vec![0.0; 100_000];
    marginal.sample(1, 0, &mut draws);
    let fraction = draws.iter().filter(|&&draw| draw == 95.0).count() as f64 / 1e5;
    assert!((fraction - 0.4).abs() < 4.0 * (0.24_f64 / 1e5).sqrt());
}

#[test]
fn puts_proportional_to_strike_put_mass_at_zero_for_ever_after() {
    let marginals =
        build(&[&[(Put, 20.0, 1.0), (Put, 40.0, 2.0), (Call, 100.0, 9.0)], &[(Call, 100.0, 15.0)]]);
    for marginal in &marginals {
        assert_atoms(marginal, &[(0.0, 0.05)]);
        assert_eq!(marginal.quantile(0.04), 0.0);
    }
}

#[test]
fn zero_prices_and_intrinsic_values_end_the_support() {
    for ends in [[(Put, 80.0, 0.0), (Call, 130.0, 0.0)], [(Call, 80.0, 20.0), (Put, 130.0, 30.0)]] {
        let marginal = &build(&[&[ends[0], (Call, 100.0, 4.0), ends[1], (Call, 150.0, 0.0)]])[0];
        assert_eq!((marginal.quantile(0.0), marginal.quantile(1.0)), (80.0, 130.0));
        assert_atoms(marginal, &[]);
    }
}

#[test]
fn a_later_zero_ends_the_earlier_support_too() {
    let marginals = build(&[&[(Call, 100.0, 3.0)], &[(Call, 100.0, 4.0), (Call, 120.0, 0.0)]]);
    assert!(marginals[0].quantile(1.0) <= 120.0);
}

#[test]
fn only_worthless_options_force_an_atom_only_at_the_forward() {
    assert_atoms(&build(&[&[(Put, 90.0, 0.0), (Call, 120.0, 0.0)]])[0], &[]);
    assert_atoms(&build(&[&[(Put, 90.0, 0.0)]])[0], &[]);
    assert_atoms(&build(&[&[(Call, 100.0, 0.0)]])[0], &[(100.0, 1.0)]);
}

#[test]
fn a_flat_positive_call_is_arbitrage() {
    let refusal = try_build(&[&[(Call, 110.0, 1.0), (Call, 120.0, 1.0)]]).unwrap_err();
    assert!(matches!(&refusal, Error::Arbitrage(message) if message.contains("spread")), "{refusal}");
}

#[test]
fn an_equal_price_inherits_an_atom_and_a_higher_one_does_not() {
    let marginals = build(&[KINKED, &[(Put, 95.0, 4.0)], &[(Put, 95.0, 4.01)]]);
    assert_atoms(&marginals[1], &[(95.0, 0.4)]);
    assert_atoms(&marginals[2], &[]);
}

#[test]
fn a_later_collinear_run_forces_a_gap_on_an_earlier_quote_that_touches_it() {
    let marginals = build(&[&[(Put, 90.0, 3.0)], &[(Put, 85.0, 2.0), (Put, 95.0, 4.0)]]);
    assert!(marginals.iter().all(|marginal| marginal.pdf(86.0) == 0.0 && marginal.pdf(94.0) == 0.0));
}

#[test]
fn equal_prices_give_equal_distributions_under_different_forwards() {
    let sheet = |maturity| Sheet::new(100.0, maturity, Model::black(0.04), evenly(0.5, 1.9, 15).collect());
    let surface = check(&[sheet(1.0), sheet(1.7), sheet(3.1)]).unwrap();
    let [first, last] = [1.0, 3.1].map(|maturity| surface.marginal(maturity).unwrap());
    for x in evenly(0.5, 1.9, 200) {
        assert!((first.cdf(x * first.forward()) - last.cdf(x * last.forward())).abs() < 1e-12);
    }
}

/// The greatest error of the cdf within four standard deviations, for Black-Scholes quotes; there must be no atom.
fn cdf_error(sheets: &[Sheet], total_vol: f64) -> f64 {
    let surface = check(sheets).unwrap();
    assert_eq!(surface.certificate().atoms, 0);
    let errors = sheets.iter().flat_map(|sheet| {
        let marginal = surface.marginal(sheet.maturity).unwrap();
        let strikes = evenly(-4.0 * total_vol, 4.0 * total_vol, 101).map(f64::exp);
        strikes.map(move |x| (marginal.cdf(x * sheet.forward) - sheet.model.cdf(x)).abs())
    });
    errors.fold(0.0, f64::max)
}

#[test]
fn one_or_two_quotes_on_either_side_give_the_lognormal() {
    for strikes in [&[1.0][..], &[0.6], &[1.5], &[0.7, 0.8], &[1.2, 1.3], &[0.9, 1.1]] {
        let error = cdf_error(&[Sheet::new(100.0, 1.0, Model::black(0.04), strikes.into())], 0.2);
        assert!(error < 2e-3, "{strikes:?}: {error}");
    }
}

#[test]
fn strikes_ulps_apart_change_nothing() {
    for ulps in [1.0, 3.0, 20.0, 1e3, 1e6] {
        let strikes =
            evenly(0.6, 1.6, 11).flat_map(|x| [0.0, 1.0, 2.0].map(|i| x * (1.0 + i * ulps * f64::EPSILON)));
        let error = cdf_error(&[Sheet::new(100.0, 1.0, Model::black(0.04), strikes.collect())], 0.2);
        assert!(error < 0.02, "{ulps}: {error}");
    }
}

#[test]
fn time_values_lost_in_rounding_leave_no_trace() {
    for style in [Style::Calls, Style::Puts, Style::Both] {
        let sheet = |days: f64| {
            let maturity = days / 365.0;
            Sheet {
                style,
                ..Sheet::new(4500.0, maturity, Model::black(0.04 * maturity), evenly(0.5, 1.5, 401).collect())
            }
        };
        assert!(cdf_error(&[sheet(1.0), sheet(2.0), sheet(7.0)], 0.02) < 1e-3);
    }
}

#[test]
fn maturities_hours_apart_build_at_any_forward_and_rate() {
    for (forward, discount) in [(1e-4, 1.05), (1.0, 1.0), (1e7, 0.2)] {
        let sheet = |hours: usize| {
            let maturity = 0.5 + hours as f64 / 8760.0;
            let strikes = evenly(0.6, 1.5, 9 + hours).collect();
            Sheet { forward, discount, ..Sheet::new(1.0, maturity, Model::black(0.04 * maturity), strikes) }
        };
        assert!(cdf_error(&[sheet(0), sheet(1), sheet(7)], 0.14) < 2e-3);
    }
}

#[test]
fn a_few_quotes_near_the_money_keep_lognormal_wings() {
    for count in 3..12 {
        let error =
            cdf_error(&[Sheet::new(100.0, 1.0, Model::black(0.04), evenly(0.9, 1.1, count).collect())], 0.2);
        assert!(error < 1e-3, "{count}: {error}");
    }
}

#[test]
fn a_time_value_that_rounds_to_zero_does_not_draw_mass_to_its_strike() {
    let sheet = Sheet::new(100.0, 1.0 / 365.0, Model::black(1e-4), evenly(0.5, 1.5, 11).collect());
    assert!(cdf_error(&[Sheet { style: Style::Calls, ..sheet }], 0.01) < 5e-3);
}

#[test]
fn prices_that_underflow_next_to_prices_that_nearly_do_force_no_atom() {
    for spot in 90..125 {
        let sheet = |maturity: f64| {
            let strikes = evenly(50.0, 190.0, 8).map(|strike| strike / f64::from(spot)).collect();
            Sheet::new(f64::from(spot), maturity, Model::black(0.01 * maturity), strikes)
        };
        let surface = check(&[1.0 / 8760.0, 2.0 / 365.0, 0.5].map(sheet)).unwrap();
        assert_eq!(surface.certificate().atoms, 0, "{spot}");
    }
}

#[test]
fn two_nearly_equal_wing_prices_leave_later_moments_finite() {
    let early = [
        (Put, 95.0, 0.00949),
        (Put, 96.0, 0.0096),
        (Call, 100.0, 0.8),
        (Call, 104.0, 0.01),
        (Call, 105.0, 0.00999),
    ];
    for marginal in build(&[&early, &[(Put, 80.0, 1.2), (Call, 100.0, 8.0), (Call, 120.0, 2.1)]]) {
        assert!(marginal.right_tail().unwrap().index > 4.0 && marginal.left_tail().unwrap().index > 0.7);
    }
}

#[test]
fn vols_in_percent_are_named_as_such() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_vols(1.0, &[90.0, 100.0], &[20.0, 20.0]).unwrap();
    assert!(matches!(builder.build(), Err(Error::InvalidArgument(message)) if message.contains("fractions")));
}
