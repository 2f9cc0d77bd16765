//! The smooth density and the Greeks, against Black-Scholes, SSVI and the scenarios.

use crate::support::markets::strikes;
use crate::support::models::black;
use crate::support::random::Random;
use crate::support::{families, sheet, skewed};
use rnm::Payoff::{Call, DigitalCall, DigitalPut, Put};
use rnm::{Builder, Greeks, Payoff, Scenario, Surface};

const PAYOFFS: [Payoff; 4] = [Call, Put, DigitalCall, DigitalPut];

fn sensitivities(greeks: Greeks) -> [f64; 4] {
    [greeks.delta, greeks.gamma, greeks.vega, greeks.theta]
}

/// Delta, gamma, vega and theta of a price as a function of the spot's relative move, a vol shift and time passed.
fn differences(price: impl Fn(f64, f64, f64) -> f64, bump: f64) -> [f64; 4] {
    let (down, middle, up) = (price(-bump, 0.0, 0.0), price(0.0, 0.0, 0.0), price(bump, 0.0, 0.0));
    [
        (up - down) / (200.0 * bump),
        (up - 2.0 * middle + down) / (100.0 * bump).powi(2),
        (price(0.0, 1e-4, 0.0) - price(0.0, -1e-4, 0.0)) / 2e-4,
        (price(0.0, 0.0, 1e-4) - middle) / 1e-4,
    ]
}

/// For each Greek, the largest error over the strikes as a fraction of its largest size.
fn errors(pairs: impl Iterator<Item = ([f64; 4], [f64; 4])>) -> [f64; 4] {
    let pairs: Vec<_> = pairs.collect();
    assert!(pairs.iter().all(|(own, other)| own.iter().chain(other).all(|value| value.is_finite())));
    std::array::from_fn(|i| {
        let error = pairs.iter().map(|(own, other)| (own[i] - other[i]).abs()).fold(0.0, f64::max);
        error / pairs.iter().map(|(_, other)| other[i].abs()).fold(0.0, f64::max)
    })
}

fn assert_within(errors: [f64; 4], limits: [f64; 4], case: &str) {
    assert!(errors.iter().zip(limits).all(|(error, limit)| *error < limit), "{case}: {errors:?}");
}

#[test]
fn flat_vols_give_black_scholes() {
    for (step, maturity) in [(5.0, 1.0), (20.0, 1.0), (20.0, 0.3)] {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.05, 0.02).unwrap();
        strikes(40.0, 200.0, step).for_each(|strike| builder.add_vols(1.0, &[strike], &[0.25]).unwrap());
        let marginal = builder.build().unwrap().marginal(maturity).unwrap();
        for (payoff, ssr) in
            PAYOFFS.into_iter().flat_map(|payoff| [(payoff, 0.0), (payoff, 1.0), (payoff, 2.0)])
        {
            let pair = |strike: f64| {
                let price = |spot_move: f64, shift: f64, time: f64| {
                    let left = maturity - time;
                    let (forward, variance) =
                        (100.0 * (1.0 + spot_move) * (0.03 * left).exp(), (0.25 + shift).powi(2) * left);
                    let option =
                        |is_call, strike| (-0.05 * left).exp() * black(is_call, forward, strike, variance);
                    match payoff {
                        DigitalCall => (option(true, strike - 0.01) - option(true, strike + 0.01)) / 0.02,
                        DigitalPut => (option(false, strike + 0.01) - option(false, strike - 0.01)) / 0.02,
                        _ => option(payoff == Call, strike),
                    }
                };
                (sensitivities(marginal.greeks(payoff, strike, ssr)), differences(price, 1e-3))
            };
            let limits = if matches!(payoff, Call | Put) {
                [1e-3, 0.01, 1e-3, 1e-3]
            } else {
                [3e-3, 0.012, 5e-3, 8e-3]
            };
            let case = format!("{step} {maturity} {payoff:?} {ssr}");
            assert_within(errors(strikes(55.0, 180.0, 0.37).map(pair)), limits, &case);
        }
    }
}

#[test]
fn skewed_greeks_are_the_derivatives_of_the_scenarios() {
    let mut builder = skewed::builder();
    builder.add_dividends(&[0.3], &[3.0]).unwrap();
    builder.add_time_weight(0.0, 0.1, 2.0).unwrap();
    let surface = builder.build().unwrap();
    for (payoff, ssr) in PAYOFFS.into_iter().flat_map(|payoff| [(payoff, 0.0), (payoff, 1.0), (payoff, 1.5)])
    {
        let marginals = std::cell::RefCell::new(std::collections::HashMap::new());
        let pair = |strike: f64| {
            let price = |spot_move: f64, shift: f64, time: f64| {
                let scenario = Scenario::new().spot(spot_move).ssr(ssr).vols_from(0.0, shift).time(time);
                let make = || surface.scenario(&scenario).unwrap().marginal(1.0 - time).unwrap();
                let key = [spot_move, shift, time].map(f64::to_bits);
                marginals.borrow_mut().entry(key).or_insert_with(make).greeks(payoff, strike, ssr).price
            };
            (
                sensitivities(surface.marginal(1.0).unwrap().greeks(payoff, strike, ssr)),
                differences(price, 0.02),
            )
        };
        // A digital's gamma by bumping picks up the steps of the density near its strike. The next test uses the true
        // gamma.
        let limits = if matches!(payoff, Call | Put) {
            [2e-3, 5e-3, 1e-4, 1e-4]
        } else {
            [7e-3, if ssr == 1.0 { 5e-3 } else { 0.3 }, 5e-3, 0.012]
        };
        assert_within(errors(strikes(60.0, 140.0, 0.37).map(pair)), limits, &format!("{payoff:?} {ssr}"));
    }
}

#[test]
fn a_digitals_gamma_is_that_of_the_smile_that_was_quoted() {
    let marginal = skewed::builder().build().unwrap().marginal(1.0).unwrap();
    let (forward, model) = (marginal.forward(), skewed::model(1.0));
    for ssr in [0.0, 1.5] {
        let pair = |strike: f64| {
            let price = |spot_move: f64, _, _| {
                let call = |strike: f64| {
                    let variance =
                        model.implied_variance(strike / forward * (1.0 + spot_move).powf(ssr - 1.0));
                    marginal.discount() * black(true, forward * (1.0 + spot_move), strike, variance)
                };
                (call(strike - 0.01) - call(strike + 0.01)) / 0.02
            };
            (sensitivities(marginal.greeks(DigitalCall, strike, ssr)), differences(price, 1e-3))
        };
        let [delta, gamma, ..] = errors(strikes(60.0, 140.0, 0.37).map(pair));
        assert!(delta < 5e-3 && gamma < 0.02, "{ssr}: {delta} {gamma}");
    }
}

#[test]
fn the_smooth_density_is_nearer_the_truth_than_the_pieces_and_has_no_steps() {
    let marginal = skewed::builder().build().unwrap().marginal(1.0).unwrap();
    let truth = |x: f64| skewed::model(1.0).density(x / marginal.forward(), 1.001) / marginal.forward();
    let worst = |pdf: &dyn Fn(f64) -> f64| {
        strikes(45.0, 160.0, 0.13).map(|x| (pdf(x) / truth(x) - 1.0).abs()).fold(0.0, f64::max)
    };
    let (smooth, pieces) = (worst(&|x| marginal.smooth_pdf(x)), worst(&|x| marginal.pdf(x)));
    assert!(smooth < 0.01 && smooth < 0.1 * pieces, "{smooth} {pieces}");
    for knot in marginal.pieces().map(|piece| piece.lower) {
        assert!((marginal.smooth_pdf(knot * (1.0 - 1e-12)) / marginal.smooth_pdf(knot) - 1.0).abs() < 1e-9);
    }
    let mass: f64 = strikes(0.05, 500.0, 0.1).map(|x| 0.1 * marginal.smooth_pdf(x)).sum();
    assert!((mass - 1.0).abs() < 1e-3, "{mass}");
}

#[test]
fn extreme_strikes_and_degenerate_distributions_give_limiting_values() {
    let surface = skewed::builder().build().unwrap();
    let (marginal, now) = (surface.marginal(1.0).unwrap(), surface.marginal(0.0).unwrap());
    assert!(marginal.greeks(Call, f64::NAN, 0.0).delta.is_nan() && marginal.smooth_pdf(f64::NAN).is_nan());
    assert!((marginal.greeks(Call, -5.0, 1.0).delta - (-skewed::RATES.1).exp()).abs() < 1e-12);
    assert_eq!(sensitivities(marginal.greeks(Call, f64::INFINITY, 1.0)), [0.0; 4]);
    assert_eq!(
        (now.greeks(Put, 110.0, 0.0).delta, now.greeks(Put, 90.0, 0.0).delta, now.smooth_pdf(100.0)),
        (-1.0, 0.0, 0.0)
    );
    for (name, family) in families::all() {
        for seed in 0..40 {
            let surface: Surface = sheet::builder(&family(&mut Random::new(seed))).build().unwrap();
            let marginal = surface.marginal(surface.horizon()).unwrap();
            let positions = [1e-12, 1e-3, 0.2, 0.5, 0.9, 1.0 - 1e-9].map(|level| marginal.quantile(level));
            for x in positions.into_iter().chain([1e-30, 0.5, 1.0, 1e9].map(|x| x * marginal.forward())) {
                assert!((0.0..f64::MAX).contains(&marginal.smooth_pdf(x)), "{name} {seed} {x}");
                for greeks in PAYOFFS.map(|payoff| marginal.greeks(payoff, x, 1.5)) {
                    assert!(
                        sensitivities(greeks).iter().all(|value| value.is_finite()),
                        "{name} {seed} {x}: {greeks:?}"
                    );
                }
            }
        }
    }
}
