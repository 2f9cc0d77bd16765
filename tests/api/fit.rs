//! Fits recover known forwards, discounts and densities from noisy chains, and report what they did.

use crate::support::chains::{Quote, builder, index, quotes};
use crate::support::models::{Lognormal, Model};
use crate::support::random::Random;
use crate::support::sheet::{Sheet, Style, evenly};
use crate::support::{families, shape, sheet};
use rnm::OptionKind::{Call, Put};
use rnm::{Builder, Error, ForwardSource, Surface, Usage};

const MATURITIES: [f64; 6] = [0.02, 0.1, 0.25, 0.5, 1.0, 2.0];

fn chain(seed: u64) -> (Vec<Sheet>, Vec<Quote>) {
    let sheets = index(&MATURITIES, 80);
    let quotes = quotes(&sheets, &mut Random::new(seed));
    (sheets, quotes)
}

fn fit(builder: &Builder) -> Surface {
    let surface = builder.fit().unwrap();
    assert!(surface.certificate().holds);
    surface
}

fn distance(surface: &Surface, sheet: &Sheet) -> f64 {
    shape::distance(&surface.marginal(sheet.maturity).unwrap(), &sheet.model)
}

/// The errors that the manual states.
fn assert_recovered(surface: &Surface, sheets: &[Sheet]) {
    for sheet in sheets {
        let marginal = surface.marginal(sheet.maturity).unwrap();
        let errors = [
            marginal.forward() / sheet.forward - 1.0,
            marginal.discount() - sheet.discount,
            distance(surface, sheet),
        ];
        assert!(
            errors[0].abs() < 2e-4 && errors[1].abs() < 5e-4 && errors[2] < 0.05,
            "{}: {errors:?}",
            sheet.maturity
        );
    }
}

#[test]
fn forwards_discounts_and_densities_are_recovered() {
    for seed in 0..10 {
        let (sheets, quotes) = chain(seed);
        let surface = fit(&builder(&quotes));
        assert_recovered(&surface, &sheets);
        assert!(
            surface
                .maturity_fits()
                .iter()
                .all(|fit| fit.share_inside == 1.0 && fit.forward_source == ForwardSource::Parity)
        );
        assert!(surface.quote_fits().iter().all(|quote| quote.usage != Usage::UpperBound || quote.inside));
    }
}

#[test]
fn stale_quotes_in_the_money_and_outliers_do_not_distort_the_fit() {
    let (sheets, mut quotes) = chain(1);
    let rng = &mut Random::new(2);
    let mut corrupted = Vec::new();
    for (number, quote) in quotes.iter_mut().enumerate() {
        let is_out_of_the_money =
            (quote.kind == Put) == (quote.strike < 4500.0 * (0.02 * quote.maturity).exp());
        if quote.bid > 300.0 && !is_out_of_the_money && rng.with_probability(0.4) {
            (quote.bid, quote.ask) = (quote.bid - 90.0, quote.ask - 90.0);
        } else if is_out_of_the_money && (5.0..100.0).contains(&quote.bid) && number % 23 == 0 {
            (quote.bid, quote.ask) = (1.5 * quote.bid, 1.5 * quote.ask);
            corrupted.push(number);
        }
    }
    let surface = fit(&builder(&quotes));
    assert_recovered(&surface, &sheets);
    let outliers: Vec<usize> =
        (0..quotes.len()).filter(|&i| surface.quote_fits()[i].usage == Usage::Outlier).collect();
    assert!(corrupted.len() > 3 && outliers == corrupted, "{outliers:?} {corrupted:?}");
}

#[test]
fn one_bad_maturity_moves_no_other() {
    for wrong in [0.002, 0.07] {
        let mut sheets = index(&[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], 60);
        sheets[3].model = Model::Ssvi { theta: wrong, eta: 0.9, gamma: 0.5, rho: -0.7 };
        let surface = fit(&builder(&quotes(&sheets, &mut Random::new(3))));
        for (number, fit) in surface.maturity_fits().iter().enumerate() {
            assert_eq!(fit.usage, if number == 3 { Usage::Outlier } else { Usage::Used });
            assert!(number == 3 || fit.share_inside > 0.97, "{wrong}: {fit:?}");
        }
    }
}

#[test]
fn two_maturities_out_of_order_meet_halfway_unless_order_is_off() {
    let sheet = |maturity, variance| {
        Sheet::new(100.0, maturity, Model::black(variance), evenly(0.7, 1.4, 15).collect())
    };
    let sheets = [sheet(1.0, 0.042), sheet(1.1, 0.038)];
    let variances = |ordered: bool| {
        let mut builder = sheet::builder(&sheets);
        builder.set_calendar_order(ordered);
        let surface = fit(&builder);
        sheets.each_ref().map(|sheet| {
            surface.marginal(sheet.maturity).unwrap().implied_vol(sheet.forward).powi(2) * sheet.maturity
        })
    };
    let (together, apart) = (variances(true), variances(false));
    assert!(together.iter().all(|variance| (variance - 0.04).abs() < 1.5e-3), "{together:?}");
    assert!((apart[0] - 0.042).abs() < 1e-5 && (apart[1] - 0.038).abs() < 1e-5, "{apart:?}");
}

#[test]
fn two_modes_survive_and_more_smoothness_blurs_them() {
    let modes = [0.94, 1.06].map(|mean| Lognormal { weight: 0.5, mean, variance: 0.001 });
    let sheets = [Sheet {
        style: Style::Both,
        ..Sheet::new(4500.0, 0.05, Model::Mixture(modes.into()), evenly(0.8, 1.2, 80).collect())
    }];
    let mut builder = builder(&quotes(&sheets, &mut Random::new(4)));
    let sharp = distance(&fit(&builder), &sheets[0]);
    builder.set_smoothness(1e5).unwrap();
    assert!(sharp < 0.06 && distance(&fit(&builder), &sheets[0]) > 2.0 * sharp, "{sharp}");
}

#[test]
fn every_quote_is_accounted_for() {
    let (_, mut quotes) = chain(5);
    quotes.retain(|quote| quote.maturity == 0.25);
    let model = *quotes.iter().find(|quote| quote.kind == Put && (20.0..60.0).contains(&quote.bid)).unwrap();
    let odd = |shift: f64, bid, ask| Quote { strike: model.strike + shift, bid, ask, ..model };
    let cases = [
        (odd(0.0, model.bid - 1.0, model.ask + 1.0), Usage::Duplicate),
        (odd(1.0, model.ask, model.bid), Usage::Crossed),
        (odd(2.0, 1.0, 0.0), Usage::NoAsk),
        (odd(3.0, 1.0, f64::NAN), Usage::NoAsk),
        (odd(4.0, f64::NAN, 500.0), Usage::UpperBound),
        (odd(5.0, 9000.0, 9001.0), Usage::OutOfBounds),
        (Quote { kind: Call, ..odd(6.0, 100.0, 101.0) }, Usage::InTheMoney),
        (Quote { maturity: 0.3, ..odd(0.0, 0.0, 90.0) }, Usage::LeftOut),
    ];
    let given = quotes.len();
    quotes.extend(cases.map(|case| case.0));
    let surface = fit(&builder(&quotes));
    assert!(surface.quote_fits()[given..].iter().map(|quote| quote.usage).eq(cases.map(|case| case.1)));
    assert_eq!((surface.maturities(), surface.maturity_fits()[1].usage), (&[0.25][..], Usage::LeftOut));
    let marginal = surface.marginal(0.25).unwrap();
    for quote in &surface.quote_fits()[..given] {
        let price = if quote.kind == Call { marginal.call(quote.strike) } else { marginal.put(quote.strike) };
        assert!((quote.price - price).abs() < 1e-9);
    }
    assert!(matches!(builder(&quotes).build(), Err(Error::InvalidArgument(_))));
}

#[test]
fn a_maturity_without_put_call_pairs_gets_an_interpolated_forward() {
    let (sheets, mut quotes) = chain(6);
    quotes.retain(|quote| quote.maturity != 0.5 || quote.kind == Call);
    let surface = fit(&builder(&quotes));
    assert_eq!(surface.maturity_fits()[3].forward_source, ForwardSource::Borrowed);
    assert_recovered(&surface, &sheets[..3]);
    assert!(
        (surface.maturity_fits()[3].forward / sheets[3].forward - 1.0).abs() < 2e-4
            && distance(&surface, &sheets[3]) < 0.1
    );

    quotes.retain(|quote| quote.kind == Call);
    assert!(
        matches!(builder(&quotes).fit(), Err(Error::InvalidArgument(message)) if message.contains("no forward"))
    );
}

#[test]
fn a_given_rate_or_discount_is_kept_and_only_the_forward_inferred() {
    let (sheets, quotes) = chain(7);
    let mut builder = builder(&quotes);
    builder.set_discount_rate(0.03).unwrap();
    builder.set_discount(1.0, 0.9704).unwrap();
    let surface = fit(&builder);
    assert_recovered(&surface, &sheets);
    for (fit, sheet) in surface.maturity_fits().iter().zip(&sheets) {
        assert!((fit.discount - if fit.maturity == 1.0 { 0.9704 } else { sheet.discount }).abs() < 1e-15);
    }
}

#[test]
fn with_a_given_discount_the_forward_still_comes_from_the_spot() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.03, 0.03).unwrap();
    builder.set_discount(1.0, 0.95).unwrap();
    builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.22, 0.2, 0.19]).unwrap();
    for surface in [builder.build().unwrap(), fit(&builder)] {
        let marginal = surface.marginal(1.0).unwrap();
        assert_eq!((marginal.forward(), marginal.discount()), (100.0, 0.95));
    }
}

#[test]
fn vols_with_and_without_a_spread_are_fitted() {
    let (sheets, rng) = (index(&MATURITIES, 60), &mut Random::new(8));
    for half_spread in [0.0, 0.003] {
        let mut builder = Builder::new();
        builder.set_rates(4500.0, 0.03, 0.01).unwrap();
        for sheet in &sheets {
            for &x in &sheet.moneyness {
                let vol =
                    (sheet.model.implied_variance(x) / sheet.maturity).sqrt() + rng.between(-5e-4, 5e-4);
                builder
                    .add_vol_quotes(
                        sheet.maturity,
                        &[x * sheet.forward],
                        &[vol - half_spread],
                        &[vol + half_spread],
                    )
                    .unwrap();
            }
        }
        let surface = fit(&builder);
        assert!(sheets.iter().all(|sheet| distance(&surface, sheet) < 0.1), "{half_spread}");
    }
}

#[test]
fn any_valid_quotes_fit_or_are_refused_for_having_no_bid() {
    for (name, family) in families::all() {
        for seed in 0..25 {
            match sheet::builder(&family(&mut Random::new(seed))).fit() {
                Ok(surface) => assert!(surface.certificate().holds, "{name} {seed}"),
                Err(error) => assert!(error.to_string().contains("no usable bid"), "{name} {seed}: {error}"),
            }
        }
    }
}

/// Even if there are no quotes in the wings, the solver must converge near the money.
#[test]
fn a_narrow_strike_range_or_only_calls_or_puts_are_fitted_within_their_spreads() {
    for (seed, sheet) in (0..).zip(index(&[0.005, 0.1, 0.6, 2.0], 600)) {
        let mut quotes = quotes(std::slice::from_ref(&sheet), &mut Random::new(seed));
        for quote in quotes.iter_mut().step_by(41) {
            (quote.bid, quote.ask) = (quote.bid + 6.0, quote.ask + 6.0);
        }
        for (window, kind) in
            [(0.03, None), (0.1, None), (0.1, Some(Put)), (9.0, Some(Call)), (9.0, Some(Put))]
        {
            let is_kept = |quote: &Quote| {
                (quote.strike / sheet.forward - 1.0).abs() < window
                    && kind.is_none_or(|kind| kind == quote.kind)
            };
            let mut builder = builder(&quotes.iter().copied().filter(is_kept).collect::<Vec<_>>());
            builder.set_forward(sheet.maturity, sheet.forward, sheet.discount).unwrap();
            let fraction = fit(&builder).maturity_fits()[0].share_inside;
            assert!(fraction > 0.9, "maturity {}, window {window}, {kind:?}: {fraction}", sheet.maturity);
        }
    }
}

#[test]
fn prices_out_of_the_money_take_precedence_over_noisy_ones_deep_in_it() {
    let mut builder = Builder::new();
    builder.set_forward(0.01, 100.0, 1.0).unwrap();
    builder.add_prices(0.01, Call, &[101.0, 102.0], &[0.40, 0.17]).unwrap();
    builder.add_prices(0.01, Put, &[96.0, 97.0, 98.0, 99.0], &[0.016, 0.056, 0.16, 0.39]).unwrap();
    let deep = [106.0, 108.0, 110.0, 112.0, 114.0];
    builder.add_prices(0.01, Put, &deep, &deep.map(|strike| strike - 100.0 + 0.4)).unwrap();
    let price = fit(&builder).marginal(0.01).unwrap().call(102.0);
    assert!((price - 0.17).abs() < 0.02, "{price}");
}

#[test]
fn a_discount_that_cannot_be_inferred_is_reported() {
    let pair = [Call, Put].map(|kind| Quote { maturity: 2.0, kind, strike: 100.0, bid: 9.0, ask: 10.0 });
    let mut builder = builder(&pair);
    let found = fit(&builder).maturity_fits()[0];
    assert_eq!((found.forward, found.discount, found.forward_source), (100.0, 1.0, ForwardSource::ZeroRate));
    builder.set_discount_rate(0.03).unwrap();
    assert_eq!(fit(&builder).maturity_fits()[0].forward_source, ForwardSource::Parity);
}

#[test]
fn prices_in_another_unit_than_the_strikes_are_refused() {
    for scale in [1.0 / 4500.0, 100.0] {
        let mut quotes = chain(0).1;
        quotes.iter_mut().for_each(|quote| (quote.bid, quote.ask) = (scale * quote.bid, scale * quote.ask));
        let error = builder(&quotes).fit().unwrap_err();
        assert!(
            matches!(&error, Error::InvalidArgument(message) if message.contains("one currency")),
            "{error}"
        );
    }
}
