//! Scenarios move vols as they say, smoothly and without arbitrage.

use crate::support::markets::strikes;
use crate::support::random::Random;
use crate::support::{families, sheet, skewed};
use rnm::{Builder, Error, Scenario, Severity, Surface, WarningKind};

fn vol(surface: &Surface, maturity: f64, strike: f64) -> f64 {
    surface.marginal(maturity).unwrap().implied_vol(strike)
}

fn moved(surface: &Surface, scenario: Scenario) -> Surface {
    let moved = surface.scenario(&scenario).unwrap();
    assert!(moved.certificate().holds && moved.warnings().is_empty(), "{scenario:?}: {:?}", moved.warnings());
    moved
}

#[test]
fn a_zero_move_changes_nothing() {
    let surface = skewed::builder().build().unwrap();
    assert_eq!(moved(&surface, Scenario::new().ssr(1.5).vols_from(0.0, 0.0)).save(), surface.save());
}

#[test]
fn the_smile_moves_by_the_skew_stickiness_ratio() {
    let surface = skewed::builder().build().unwrap();
    for (ssr, spot_move) in [(0.0, 0.1), (1.0, 0.05), (1.0, -0.1), (1.5, -0.03), (2.0, 0.02)] {
        let after = moved(&surface, Scenario::new().spot(spot_move).ssr(ssr));
        for (maturity, strike) in
            skewed::MATURITIES.into_iter().flat_map(|t| [80.0, 97.3, 112.0].map(|k| (t, k)))
        {
            let expected = vol(&surface, maturity, strike * (1.0_f64 + spot_move).powf(ssr - 1.0));
            assert!(
                (vol(&after, maturity, strike) - expected).abs() < 2e-5,
                "{ssr} {spot_move} {maturity} {strike}"
            );
        }
    }
}

#[test]
fn a_forward_that_slides_far_into_a_tail_finds_the_vol_that_was_there() {
    for maturity in [1.0_f64 / 365.0, 7.0 / 365.0] {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.0, 0.0).unwrap();
        let quoted = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|z| 100.0 * (0.15 * z * maturity.sqrt()).exp());
        builder.add_vols(maturity, &quoted, &[0.18, 0.163, 0.15, 0.143, 0.142]).unwrap();
        let surface = builder.build().unwrap();
        for spot_move in strikes(-0.3, 0.3, 0.025) {
            let after = surface.scenario(&Scenario::new().spot(spot_move).ssr(1.0)).unwrap();
            assert!(after.certificate().holds, "{maturity} {spot_move}");
            let marginal = after.marginal(maturity).unwrap();
            for strike in [0.05, 0.5, 0.95].map(|level| marginal.quantile(level)) {
                let (own, expected) = (marginal.implied_vol(strike), vol(&surface, maturity, strike));
                assert!(
                    (own / expected - 1.0).abs() < 1e-3,
                    "{maturity} {spot_move} {strike}: {own} {expected}"
                );
            }
        }
    }
}

#[test]
fn vols_shift_from_a_maturity_on_and_leave_the_earlier_ones_alone() {
    let surface = skewed::builder().build().unwrap();
    for shift in [0.01, -0.01, 0.1] {
        let after = moved(&surface, Scenario::new().vols_from(0.5, shift));
        for strike in strikes(70.0, 130.0, 0.7) {
            assert_eq!(vol(&after, 0.25, strike), vol(&surface, 0.25, strike));
            for maturity in [0.5, 1.0, 2.0] {
                let change = vol(&after, maturity, strike) - vol(&surface, maturity, strike);
                assert!((change / shift - 1.0).abs() < 1e-3, "{shift} {maturity} {strike}: {change}");
            }
        }
    }
}

#[test]
fn a_digital_is_smooth_in_the_size_of_the_move() {
    let surface = skewed::builder().build().unwrap();
    for strike in strikes(70.0, 130.0, 3.1) {
        let digital = |surface: &Surface| surface.marginal(1.0).unwrap().sf(strike);
        let vega = |shift: f64| {
            (digital(&moved(&surface, Scenario::new().vols_from(0.0, shift))) - digital(&surface)) / shift
        };
        for shift in [1e-8, -1e-6, 1e-5] {
            assert!(
                (vega(shift) - vega(1e-4)).abs() < 3e-3,
                "{strike} {shift}: {} {}",
                vega(shift),
                vega(1e-4)
            );
        }
    }
}

#[test]
fn a_vol_bump_that_would_cause_calendar_arbitrage_raises_the_next_maturity_and_warns() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    for maturity in [1.0, 1.01, 2.0] {
        builder.add_vols(maturity, &[60.0, 80.0, 100.0, 120.0, 150.0], &[0.2; 5]).unwrap();
    }
    let surface = builder.build().unwrap();
    let after = surface.scenario(&Scenario::new().vols_from(1.0, 0.02).vols_from(1.01, 0.0)).unwrap();
    let forced = 0.22 / 1.01_f64.sqrt();
    assert!(after.certificate().holds && (vol(&after, 1.01, 100.0) - forced).abs() < 1e-6);
    assert_eq!(vol(&after, 2.0, 100.0).to_bits() >> 12, vol(&surface, 2.0, 100.0).to_bits() >> 12);
    let [warning] = after.warnings() else { panic!("{:?}", after.warnings()) };
    assert_eq!((warning.kind, warning.maturity), (WarningKind::ScenarioLimited, 1.01));
    assert!((warning.size - (forced - 0.2)).abs() < 2e-3);
    assert_eq!(Surface::load(&after.save()).unwrap().warnings(), after.warnings());
}

#[test]
fn a_limited_scenario_is_serious_only_if_a_vol_near_the_money_moves_by_a_point() {
    let severity = |early: [f64; 5], shift: f64| {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.0, 0.0).unwrap();
        let quoted = [40.0, 60.0, 100.0, 120.0, 150.0];
        builder.add_vols(1.0, &quoted, &early).unwrap();
        builder.add_vols(1.01, &quoted, &[0.35, 0.26, 0.2, 0.2, 0.2]).unwrap();
        let scenario = Scenario::new().vols_from(1.0, shift).vols_from(1.01, 0.0);
        let after = builder.build().unwrap().scenario(&scenario).unwrap();
        let [warning] = after.warnings() else { panic!("{:?}", after.warnings()) };
        (warning.severity, warning.size > 0.01)
    };
    assert_eq!(severity([0.35, 0.26, 0.2, 0.2, 0.2], 0.02), (Severity::Serious, true));
    assert_eq!(severity([0.35, 0.26, 0.2, 0.2, 0.2], 0.005), (Severity::Minor, false));
    // The two maturities are close only at 40, over four standard deviations from the money.
    assert_eq!(severity([0.35, 0.23, 0.17, 0.17, 0.17], 0.02), (Severity::Minor, true));
}

#[test]
fn forwards_and_discounts_after_a_move_are_those_of_a_market_built_there() {
    let market = |spot: f64, rate: f64, dividend_yield: f64, now: f64| {
        let mut builder = Builder::new();
        builder.set_rates(spot, rate, dividend_yield).unwrap();
        for time in [0.1, 0.6].into_iter().filter(|&time| time > now) {
            builder.add_dividends(&[time - now], &[2.0]).unwrap();
        }
        for maturity in [0.125, 0.5, 1.0].into_iter().filter(|&time| time > now) {
            builder
                .add_vols(maturity - now, &strikes(60.0, 160.0, 5.0).collect::<Vec<_>>(), &[0.3; 21])
                .unwrap();
        }
        builder.set_horizon(2.0 - now).unwrap();
        builder.build().unwrap()
    };
    let scenario = Scenario::new().spot(0.1).rate(0.01).dividend_yield(-0.005).time(0.25).ssr(1.0);
    let (after, expected) =
        (moved(&market(100.0, 0.03, 0.01, 0.0), scenario), market(98.0 * 1.1, 0.04, 0.005, 0.25));
    assert_eq!((after.maturities(), after.horizon()), (expected.maturities(), 1.75));
    for maturity in [0.0, 0.1, 0.25, 0.4, 0.75, 1.75] {
        let [own, other] = [&after, &expected].map(|surface| surface.marginal(maturity).unwrap());
        assert!((own.forward() / other.forward() - 1.0).abs() < 1e-12);
        assert!((own.discount() / other.discount() - 1.0).abs() < 1e-12);
        // At 0.4 the vol has stepped up for the dividend at 0.35.
        let vol = if maturity == 0.4 { other.implied_vol(110.0) } else { 0.3 };
        assert!(maturity == 0.0 || (own.implied_vol(110.0) - vol).abs() < 1e-3, "{maturity}");
    }
}

#[test]
fn rolling_past_an_event_takes_its_variance_away() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_vols(1.0, &[80.0, 100.0, 120.0], &[0.2; 3]).unwrap();
    builder.add_time_weight(0.0, 0.25, 5.0).unwrap();
    let after = moved(&builder.build().unwrap(), Scenario::new().time(0.125));
    // Weighted time is 2 years in all, of which 1.375 are left, and 0.625 of those in the next eighth of a year.
    assert!((vol(&after, 0.875, 100.0).powi(2) * 0.875 - 0.04 * 1.375 / 2.0).abs() < 1e-12);
    assert!((vol(&after, 0.125, 100.0).powi(2) * 0.125 - 0.04 * 0.625 / 2.0).abs() < 1e-4);
}

#[test]
fn scenarios_of_scenarios_do_not_grow() {
    let pieces = |surface: &Surface| surface.marginal(surface.horizon()).unwrap().pieces().count();
    let day = Scenario::new().time(1.0 / 365.0).spot(0.001).ssr(1.0).vols_from(0.0, 1e-4);
    let first = moved(&skewed::builder().build().unwrap(), day.clone());
    let last = (0..60).fold(first.clone(), |surface, _| surface.scenario(&day).unwrap());
    assert!(pieces(&last) < 2 * pieces(&first), "{} {}", pieces(&first), pieces(&last));
    let maturity = last.horizon();
    assert!((vol(&last, maturity, 100.0) - vol(&first, first.horizon(), 100.0) - 60e-4).abs() < 2e-5);
}

/// `RNM_SEEDS` sets the number of seeds.
#[test]
fn every_family_takes_every_move_and_stays_a_surface() {
    let seeds = std::env::var("RNM_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    let mut failures = Vec::new();
    for (name, family) in families::all() {
        for seed in 0..seeds {
            let rng = &mut Random::new(seed);
            let surface = sheet::builder(&family(rng)).build().unwrap();
            let (first, last) = (surface.maturities()[0], surface.horizon());
            let size = 10_f64.powf(rng.between(-9.0, 0.0));
            let scenarios = [
                Scenario::new().spot(size * rng.between(-0.5, 0.5)).ssr(rng.between(0.0, 2.0)),
                Scenario::new().vols_from(0.0, 0.3 * size).vols_from(rng.between(first, last), 0.0),
                Scenario::new().vols_from(rng.between(0.0, last), -0.02 * size),
                Scenario::new().time(size * last).rate(0.05).ssr(1.0),
            ];
            for scenario in scenarios {
                match surface.scenario(&scenario).and_then(|moved| Surface::load(&moved.save())) {
                    Ok(moved) => assert!(moved.marginal(0.7 * moved.horizon()).is_ok()),
                    Err(Error::InvalidArgument(message)) if message.contains("leaves nothing") => {}
                    Err(error) => failures.push(format!("{name} {seed} {scenario:?}: {error}")),
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn an_invalid_move_is_refused_with_its_cause() {
    let surface = skewed::builder().build().unwrap();
    for (scenario, words) in [
        (Scenario::new().spot(-1.0), "above -1"),
        (Scenario::new().ssr(f64::NAN), "ratio must be finite"),
        (Scenario::new().time(2.0), "less than the last quoted maturity, 2.0"),
        (Scenario::new().time(-0.1), "but is -0.1"),
        (Scenario::new().vols_from(0.5, -1.0), "maturity 0.5: a vol shift of -1.0 leaves nothing"),
        (Scenario::new().vols_from(1.0, 0.1).vols_from(0.5, 0.1), "1.0 is followed by 0.5"),
        (Scenario::new().rate(1e4), "maturity 0.25"),
    ] {
        let error = surface.scenario(&scenario).unwrap_err();
        assert!(matches!(&error, Error::InvalidArgument(message) if message.contains(words)), "{error}");
    }
}
