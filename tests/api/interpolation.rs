//! Marginals between and before the quoted maturities.

use crate::support::models::Model;
use crate::support::random::Random;
use crate::support::sheet::{Sheet, builder, evenly};
use crate::support::{families, shape};
use rnm::{Builder, Error, Marginal, Surface};

fn black(maturities: &[f64]) -> Surface {
    let sheet = |&maturity: &f64| {
        let strikes = evenly(-5.0, 5.0, 101).map(|z| (0.2 * z * maturity.sqrt()).exp());
        Sheet::new(100.0, maturity, Model::black(0.04 * maturity), strikes.collect())
    };
    builder(&maturities.iter().map(sheet).collect::<Vec<_>>()).build().unwrap()
}

fn price(marginal: &Marginal, x: f64) -> f64 {
    let strike = x * marginal.forward();
    (if x < 1.0 { marginal.put(strike) } else { marginal.call(strike) })
        / (marginal.forward() * marginal.discount())
}

fn assert_ordered(early: &Marginal, late: &Marginal, case: &str) {
    let masses = || evenly(-60.0, -0.7, 150).map(f64::exp);
    let quantiles = |m: &Marginal| {
        masses()
            .flat_map(|mass| [m.quantile(mass), m.inverse_sf(mass)].map(|k| k / m.forward()))
            .collect::<Vec<_>>()
    };
    for x in [quantiles(early), quantiles(late)].concat().into_iter().filter(|x| x.is_normal()) {
        // A strike's rounding moves a price by the mass beyond it.
        let mass =
            early.cdf(x * early.forward() * (1.0 + 1e-14)).min(early.sf(x * early.forward() * (1.0 - 1e-14)));
        // That mass is nearly 1 if nearly all of the distribution is on the strike's side of the forward.
        let one_ulp =
            f64::EPSILON * x * if x < 1.0 { Marginal::cdf } else { Marginal::sf }(early, x * early.forward());
        let (low, high) = (price(early, x), price(late, x));
        assert!(
            high >= low * (1.0 - 1e-9) - 1e-13 * x * mass - one_ulp - 1e-250,
            "{case}, {} and {}, at {x}: {low:e} > {high:e}",
            early.maturity(),
            late.maturity()
        );
    }
}

/// `RNM_SEEDS` sets the number of seeds.
#[test]
fn any_two_maturities_are_in_calendar_order() {
    let seeds = std::env::var("RNM_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    for (name, family) in families::all() {
        // These have a point mass at zero, or most of their mass at under 1e-15 of the forward.
        let extreme = [363, 392, 843, 941, 1092, 1867].into_iter().filter(|_| name == "hostile");
        for seed in (0..if name == "hostile" { 10 * seeds } else { seeds }).chain(extreme) {
            let rng = &mut Random::new(seed);
            let sheets = family(rng);
            let (mut builder, last) =
                (builder(&sheets), sheets.iter().map(|sheet| sheet.maturity).fold(0.0, f64::max));
            let mut extended = builder.clone();
            extended.set_horizon(last * rng.scale(1.001, 4.0)).unwrap();
            for builder in [&mut builder, &mut extended] {
                builder.add_time_weight(0.2 * last, 0.7 * last, [0.0, 0.1, 5.0][seed as usize % 3]).unwrap();
            }
            let surface = match extended.build() {
                Err(Error::Limit(_)) => builder.build().unwrap(),
                extended => extended.unwrap_or_else(|error| panic!("{name} {seed}: {error}")),
            };
            let (mut times, mut start) = (vec![0.0], 0.0);
            let beyond = Some(surface.horizon()).filter(|&horizon| horizon > last);
            for end in surface.maturities().iter().copied().chain(beyond) {
                let mut vols = [0.0; 5];
                let prices = [0.0, 0.5, 1.0, 1.1, 1e9].map(|x| x * sheets[0].forward);
                surface.local_vol(rng.between(start, end), &prices, &mut vols).unwrap();
                assert!(vols.iter().all(|vol| (1e-4..=20.0).contains(vol)), "{name} {seed}: {vols:?}");
                let fractions = [
                    rng.scale(1e-9, 0.1),
                    rng.between(0.1, 0.5),
                    rng.between(0.5, 0.9),
                    1.0 - rng.scale(1e-9, 0.1),
                ];
                times.extend(
                    fractions.map(|fraction| start + fraction * (end - start)).into_iter().chain([end]),
                );
                start = end;
            }
            let marginals: Vec<_> = times
                .iter()
                .map(|&time| surface.marginal(time).unwrap_or_else(|error| panic!("{name} {seed}: {error}")))
                .collect();
            assert!(
                Surface::load(&surface.save()).is_ok_and(|loaded| loaded.horizon() == surface.horizon()),
                "{name} {seed}"
            );
            marginals
                .windows(2)
                .for_each(|pair| assert_ordered(&pair[0], &pair[1], &format!("{name} {seed}")));
        }
    }
}

#[test]
fn black_scholes_is_recovered_between_and_before_the_quotes() {
    let surface = black(&[0.25, 1.0]);
    for maturity in [1.0 / 365.0, 0.1, 0.5, 0.9] {
        let marginal = surface.marginal(maturity).unwrap();
        assert!((marginal.implied_vol(marginal.forward()) - 0.2).abs() < 2e-4);
        assert!(
            shape::distance(&marginal, &Model::black(0.04 * maturity)) < 0.08
                && marginal.atoms().next().is_none(),
            "{maturity}: {:?}",
            marginal.atoms().next()
        );
        assert!((marginal.forward() / (100.0 * (0.02 * maturity).exp()) - 1.0).abs() < 1e-14);
        assert!((marginal.discount() / (-0.03 * maturity).exp() - 1.0).abs() < 1e-14);
    }
}

#[test]
fn time_zero_is_the_spot_or_else_the_extrapolated_forward() {
    let start = black(&[0.25, 1.0]).marginal(0.0).unwrap();
    assert!(
        (start.quantile(0.3) - 100.0).abs() < 1e-12
            && start.discount() == 1.0
            && start.call(90.0) == start.forward() - 90.0
    );
    let lone = black(&[0.25]);
    assert_eq!(lone.marginal(0.0).unwrap().forward(), lone.marginal(0.25).unwrap().forward());

    let mut builder = Builder::new();
    builder.set_rates(95.0, 0.0, 0.0).unwrap();
    builder.set_forward(1.0, 100.0, 0.9).unwrap();
    builder.add_vols(1.0, &[100.0], &[0.2]).unwrap();
    assert_eq!(builder.build().unwrap().marginal(0.0).unwrap().forward(), 95.0);
}

#[test]
fn maturities_outside_the_surface_are_refused_and_rounding_is_tolerated() {
    let surface = black(&[0.25, 1.0]);
    for maturity in [-1e-9, 1.0 + 1e-9, f64::NAN, f64::INFINITY] {
        assert!(
            matches!(surface.marginal(maturity), Err(Error::InvalidArgument(message)) if message.contains("last quoted maturity, 1.0"))
        );
    }
    for (asked, quoted) in
        [(1.0_f64.next_up(), 1.0), (0.25_f64.next_down(), 0.25), (0.25_f64.next_up(), 0.25)]
    {
        assert_eq!(surface.marginal(asked).unwrap().maturity(), quoted);
    }
}
