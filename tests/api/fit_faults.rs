//! Each kind of bad or hard chain gives the known answer, or a warning.

use crate::support::chains::{Quote, builder, index, listed, quotes};
use crate::support::markets::{CENTS, DAY, flat, roughness, share_inside, smile_error, strikes};
use crate::support::models::{Model, black};
use crate::support::random::Random;
use rnm::OptionKind::{Call, Put};
use rnm::{Builder, Marginal, Surface, Usage, WarningKind};

fn fit(builder: &Builder) -> Surface {
    let surface = builder.fit().unwrap();
    assert!(surface.certificate().holds);
    surface
}

fn first(surface: &Surface) -> Marginal {
    surface.marginal(surface.maturities()[0]).unwrap()
}

fn kinds(surface: &Surface) -> Vec<WarningKind> {
    surface.warnings().iter().map(|warning| warning.kind).collect()
}

fn assert_swap_vol(surface: &Surface, vol: f64, tolerance: f64) {
    let found = first(surface).variance_swap().sqrt();
    assert!((found / vol - 1.0).abs() < tolerance, "{found} for {vol}");
}

#[test]
fn clean_chains_have_no_warning() {
    for seed in 0..5 {
        let quotes = quotes(&index(&[0.01, 0.03, 0.1, 0.5, 2.0], 70), &mut Random::new(seed));
        assert_eq!(fit(&builder(&quotes)).warnings(), []);
    }
}

#[test]
fn absurd_vols_in_a_wing_are_outliers_and_are_warned_of() {
    let (mut builder, strikes) = (Builder::new(), Vec::from_iter(strikes(40.0, 140.0, 5.0)));
    let vols: Vec<f64> = strikes.iter().map(|&strike| if strike <= 50.0 { 5.0 } else { 0.3 }).collect();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_vols(30.0 * DAY, &strikes, &vols).unwrap();
    let surface = fit(&builder);
    assert_swap_vol(&surface, 0.3, 0.005);
    assert!(surface.quote_fits()[..3].iter().all(|quote| quote.usage == Usage::Outlier));
    assert_eq!(kinds(&surface), [WarningKind::QuotesMissed]);
}

#[test]
fn a_few_stale_quotes_among_dense_strikes_are_refuted_by_their_twins() {
    let chain = |forward: f64| flat(0.25, forward, 0.2, strikes(70.0, 130.0, 1.0), (0.01, 0.01));
    let is_stale = |quote: &Quote| {
        if quote.kind == Call { [105.0, 106.0] } else { [96.0, 98.0] }.contains(&quote.strike)
    };
    let quotes =
        chain(100.0).into_iter().zip(chain(102.0)).map(|(own, old)| if is_stale(&own) { old } else { own });
    assert!(roughness(&first(&fit(&builder(&Vec::from_iter(quotes))))) < 1.02);
}

#[test]
fn a_lone_far_bid_leaves_the_tail_alone() {
    for strike in [55.0, 65.0, 75.0] {
        let mut quotes = flat(7.0 * DAY, 100.0, 0.25, strikes(50.0, 150.0, 2.5), CENTS);
        let lone = quotes.iter_mut().find(|quote| (quote.kind, quote.strike) == (Put, strike)).unwrap();
        (lone.bid, lone.ask) = (0.01, 0.02);
        let surface = fit(&builder(&quotes));
        assert_swap_vol(&surface, 0.25, 0.02);
        assert!((first(&surface).log_return().kurtosis - 3.0).abs() < 0.5);
    }
}

#[test]
fn settlement_prices_at_one_tick_are_upper_bounds() {
    let (mut builder, strikes) = (Builder::new(), Vec::from_iter(strikes(20.0, 200.0, 2.5)));
    for kind in [Call, Put] {
        let settle = |&strike: &f64| {
            (100.0 * black(kind == Call, 100.0, strike, 0.0625 * 7.0 * DAY)).round().max(1.0) / 100.0
        };
        builder.add_prices(7.0 * DAY, kind, &strikes, &Vec::from_iter(strikes.iter().map(settle))).unwrap();
    }
    let surface = fit(&builder);
    assert_swap_vol(&surface, 0.25, 0.02);
    assert_eq!(surface.quote_fits()[strikes.len()].usage, Usage::UpperBound);
}

#[test]
fn a_stale_expiry_is_overruled_wherever_it_stands() {
    let days = [30.0, 37.0, 44.0, 58.0, 91.0, 182.0];
    for (stale, factor) in [(0, 1.5), (1, 0.7), (3, 1.6), (5, 0.5)] {
        let chain = |i: usize| {
            flat(
                days[i] * DAY,
                100.0,
                if i == stale { 0.3 * factor } else { 0.3 },
                strikes(60.0, 150.0, 2.5),
                CENTS,
            )
        };
        let surface = fit(&builder(&Vec::from_iter((0..days.len()).flat_map(chain))));
        for day in days {
            assert!(smile_error(&surface.marginal(day * DAY).unwrap(), 0.3, 1.0) < 0.015, "{stale}: {day}");
        }
        let [warning] = surface.warnings() else { panic!("{:?}", surface.warnings()) };
        assert_eq!((warning.kind, warning.maturity), (WarningKind::MaturityOverruled, days[stale] * DAY));
        assert!((warning.size - (1.0 / factor - 1.0)).abs() < 0.03);
    }
}

#[test]
fn two_maturities_out_of_order_are_both_warned_of() {
    let chain = |(maturity, vol)| flat(maturity, 100.0, vol, strikes(60.0, 150.0, 2.5), (0.01, 0.005));
    let surface = fit(&builder(&[(1.0, 0.22), (1.1, 0.19)].map(chain).concat()));
    assert_eq!(kinds(&surface).iter().filter(|&&kind| kind == WarningKind::MaturityCompromised).count(), 2);
}

#[test]
fn a_few_tight_put_call_pairs_outweigh_many_wide_ones() {
    let mut quotes = flat(0.8, 468.0, 0.15, strikes(400.0, 517.5, 2.5), (0.01, 0.005));
    for quote in quotes.iter_mut().filter(|quote| quote.kind == Call && quote.strike % 15.0 != 0.0) {
        quote.bid = (quote.bid - 10.0).max(0.01);
        quote.ask = quote.bid + 40.0;
    }
    let marginal = first(&fit(&builder(&quotes)));
    assert!((marginal.forward() / 468.0 - 1.0).abs() < 2e-4 && (marginal.discount() - 1.0).abs() < 2e-3);
}

#[test]
fn the_two_modes_of_a_takeover_and_of_a_court_ruling_are_resolved() {
    let takeover = listed(0.3, strikes(25.0, 70.0, 2.5), (0.01, 0.01), |is_call, strike| {
        0.8 * black(is_call, 54.0, strike, 4e-6) + 0.2 * black(is_call, 38.0, strike, 0.0225)
    });
    let surface = fit(&builder(&takeover));
    assert!(share_inside(&surface, &takeover) == 1.0 && first(&surface).sf(56.0) < 0.01);

    for probability in [0.5, 0.37, 0.2] {
        let ruling = listed(3.0 * DAY, strikes(120.0, 290.0, 2.5), CENTS, |is_call, strike| {
            probability * black(is_call, 160.0, strike, 9e-4)
                + (1.0 - probability) * black(is_call, 230.0, strike, 9e-4)
        });
        let surface = fit(&builder(&ruling));
        assert!(
            share_inside(&surface, &ruling) > 0.97 && (first(&surface).cdf(195.0) - probability).abs() < 0.02,
            "{probability}: {} {}",
            share_inside(&surface, &ruling),
            first(&surface).cdf(195.0)
        );
    }
}

#[test]
fn a_small_risk_of_a_crash_leaves_the_main_mode_smooth() {
    let (probability, variance) = (0.006, 0.0225 * 7.0 * DAY);
    let no_crash_forward = (100.0 - probability * 74.0) / (1.0 - probability);
    let quotes = listed(7.0 * DAY, strikes(30.0, 180.0, 2.5), CENTS, |is_call, strike| {
        (1.0 - probability) * black(is_call, no_crash_forward, strike, variance)
            + probability * black(is_call, 74.0, strike, 0.003)
    });
    let marginal = first(&fit(&builder(&quotes)));
    assert!(
        roughness(&marginal) < 1.05
            && (marginal.cdf(no_crash_forward) - 0.507).abs() < 0.03
            && (marginal.cdf(88.0) - probability).abs() < 2e-3
    );
}

#[test]
fn one_stale_price_among_a_few_moves_nothing() {
    let (mut builder, strikes) = (Builder::new(), Vec::from_iter(strikes(75.0, 125.0, 5.0)));
    for kind in [Call, Put] {
        let settle = |&strike: &f64| {
            let stale = if (kind, strike) == (Put, 90.0) { 3.0 } else { 1.0 };
            (100.0 * stale * 0.98 * black(kind == Call, 100.0, strike, 0.02)).round() / 100.0
        };
        builder.add_prices(0.5, kind, &strikes, &Vec::from_iter(strikes.iter().map(settle))).unwrap();
    }
    let surface = fit(&builder);
    assert_swap_vol(&surface, 0.2, 0.01);
    assert!(
        (first(&surface).discount() - 0.98).abs() < 5e-4
            && kinds(&surface) == [WarningKind::QuotesMissed, WarningKind::QuotesContradict]
    );
}

#[test]
fn a_price_above_an_ask_without_a_bid_lowers_share_inside() {
    let mut quotes = flat(0.5, 100.0, 0.3, strikes(70.0, 130.0, 2.5), CENTS);
    quotes.push(Quote { maturity: 0.5, kind: Call, strike: 111.0, bid: 0.0, ask: 0.05 });
    let report = fit(&builder(&quotes)).maturity_fits()[0];
    assert!(report.share_inside == 25.0 / 26.0 && report.worst_strike == 111.0, "{report:?}");
}

#[test]
fn thin_chains_are_fitted_with_a_warning() {
    let last_minutes = flat(30.0 / 525_600.0, 50.3, 0.4, strikes(40.0, 60.0, 1.0), CENTS);
    let mut given = builder(&last_minutes);
    given.set_rates(50.3, 0.0, 0.0).unwrap();
    let surface = fit(&given);
    assert!(share_inside(&surface, &last_minutes) == 1.0 && kinds(&surface) == [WarningKind::FewQuotes]);

    let mut penny = flat(0.05, 1.3, 1.2, [0.5, 1.0, 1.5, 2.0, 2.5, 5.0, 7.5], (0.05, 0.1));
    penny.iter_mut().filter(|quote| quote.bid < 0.051).for_each(|quote| quote.bid = 0.0);
    let surface = fit(&builder(&penny));
    assert!(
        (first(&surface).forward() / 1.3 - 1.0).abs() < 0.03
            && kinds(&surface).contains(&WarningKind::FewQuotes)
    );
}

#[test]
fn a_huge_vol_keeps_its_second_moment() {
    let strikes = strikes(1.0, 19.0, 1.0).chain(strikes(20.0, 200.0, 5.0));
    let marginal = first(&fit(&builder(&flat(0.5, 40.0, 2.8, strikes, CENTS))));
    assert!((marginal.moment(2.0).ln() - 2.8 * 2.8 * 0.5).abs() < 0.3, "{}", marginal.moment(2.0));
}

#[test]
fn wings_continue_a_flat_smile_and_a_skewed_one() {
    let within =
        |total_vol: f64| strikes(-1.6, 1.6, 0.1).map(move |score| 1000.0 * (score * total_vol).exp());
    let marginal =
        first(&fit(&builder(&flat(0.5, 1000.0, 0.3, within(0.3 * 0.5_f64.sqrt()), (0.01, 0.005)))));
    assert!(smile_error(&marginal, 0.3, 3.0) < 0.02);

    let model = Model::Ssvi { theta: 0.01, eta: 0.9, gamma: 0.5, rho: -0.7 };
    let skewed = listed(0.25, within(0.1), (0.01, 0.005), |is_call, strike| {
        1000.0 * model.price(is_call, strike / 1000.0)
    });
    let marginal = first(&fit(&builder(&skewed)));
    for x in [0.01, 0.002].map(|level| marginal.quantile(level) / 1000.0) {
        let error = marginal.implied_vol(1000.0 * x) / (model.implied_variance(x) / 0.25).sqrt() - 1.0;
        assert!(error.abs() < 0.1, "{x}: {error}");
    }
    assert!(marginal.moment(4.0).is_finite());
}

#[test]
fn crowded_maturities_keep_their_vols() {
    let chain = |i: i32| {
        flat(1.0 + 1e-4 * f64::from(i), 100.0, 0.35, strikes(50.0 + f64::from(i % 5), 200.0, 5.0), CENTS)
    };
    let surface = fit(&builder(&Vec::from_iter((0..60).flat_map(chain))));
    assert!(surface.maturities().iter().all(|&time| smile_error(
        &surface.marginal(time).unwrap(),
        0.35,
        2.0
    ) < 0.01));
}

#[test]
fn penny_quotes_from_different_instants_give_one_mode() {
    for (seed, days) in (0..).zip([7.0, 30.0, 120.0]) {
        let (rng, model) = (
            &mut Random::new(seed),
            Model::Ssvi { theta: 0.04 * days * DAY, eta: 0.8, gamma: 0.5, rho: -0.6 },
        );
        let quotes = listed(days * DAY, strikes(440.0, 540.0, 1.0), (0.01, 0.001), |is_call, strike| {
            let forward = 500.0 * (1.0 + rng.between(-6e-4, 6e-4));
            forward * model.price(is_call, strike / forward)
        });
        let surface = fit(&builder(&quotes));
        assert!(
            roughness(&first(&surface)) < 1.03 && kinds(&surface).contains(&WarningKind::QuotesNoisy),
            "{days}"
        );
    }
}

#[test]
fn doubtful_rates_forwards_and_discarded_quotes_are_warned_of() {
    let chain = flat(1.0, 100.0, 0.3, strikes(70.0, 130.0, 2.5), (0.01, 0.005));
    let expensive: Vec<Quote> =
        chain.iter().map(|quote| Quote { bid: 1.1 * quote.bid, ask: 1.1 * quote.ask, ..*quote }).collect();
    let surface = fit(&builder(&expensive));
    assert!(
        kinds(&surface) == [WarningKind::DoubtfulRate]
            && (surface.warnings()[0].size + 1.1_f64.ln()).abs() < 5e-3
    );

    let mut wrong = builder(&chain);
    wrong.set_rates(102.0, 0.0, 0.0).unwrap();
    assert!(kinds(&fit(&wrong)).contains(&WarningKind::DoubtfulForward));

    let mut crossed = chain;
    crossed.iter_mut().step_by(5).for_each(|quote| std::mem::swap(&mut quote.bid, &mut quote.ask));
    assert_eq!(kinds(&fit(&builder(&crossed))), [WarningKind::QuotesDiscarded]);
}

#[test]
fn a_figure_moves_smoothly_with_the_quotes() {
    let quotes = quotes(&index(&[0.1, 0.12, 0.5], 60), &mut Random::new(1));
    let figure = |bump: f64| {
        let scale = |quote: &Quote| 1.0 + bump * (quote.strike / 500.0).sin();
        let bumped = quotes.iter().map(|quote| Quote {
            bid: quote.bid * scale(quote),
            ask: quote.ask * scale(quote),
            ..*quote
        });
        first(&fit(&builder(&Vec::from_iter(bumped)))).variance_swap()
    };
    let slopes = [1e-8, 1e-6, 1e-4].map(|bump| (figure(bump) - figure(-bump)) / (2.0 * bump));
    assert!(slopes.iter().all(|slope| (slope / slopes[1] - 1.0).abs() < 1e-3), "{slopes:?}");
}
