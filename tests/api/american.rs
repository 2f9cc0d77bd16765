//! American prices against published and independent ones, and fits of American chains against the true European
//! prices.

use crate::support::chains::{Quote, builder};
use crate::support::markets::{DAY, flat, roughness, strikes};
use crate::support::stock::Stock;
use rnm::OptionKind::{self, Call, Put};
use rnm::{Builder, Error, Exercise, ForwardSource, Paths, Surface, WarningKind};

const MATURITIES: [f64; 4] = [0.08, 0.25, 0.5, 1.0];

fn american(surface: &Surface, maturity: f64, kind: OptionKind, strike: f64) -> f64 {
    let mut price = [0.0];
    surface.american(maturity, kind, &[strike], &mut price).unwrap();
    price[0]
}

fn black_scholes(spot: f64, [rate, dividend_yield, vol, maturity]: [f64; 4]) -> Surface {
    let mut builder = Builder::new();
    builder.set_rates(spot, rate, dividend_yield).unwrap();
    let strikes =
        Vec::from_iter(strikes(-5.0, 5.0, 0.125).map(|score| spot * (score * vol * maturity.sqrt()).exp()));
    builder.add_vols(maturity, &strikes, &vec![vol; strikes.len()]).unwrap();
    builder.build().unwrap()
}

fn with_spot(quotes: &[Quote]) -> Builder {
    let mut builder = builder(quotes);
    builder.set_exercise(Exercise::American);
    builder.set_spot(100.0).unwrap();
    builder
}

fn with_all(stock: &Stock, quotes: &[Quote]) -> Builder {
    let mut builder = with_spot(quotes);
    builder.set_discount_rate(stock.rate).unwrap();
    builder.add_dividends(&stock.ex_times, &stock.amounts).unwrap();
    builder
}

/// Checks forwards to a relative error, and European prices near the money to a fraction of the at-the-money price.
fn assert_european(surface: &Surface, stock: &Stock, [forward_error, price_error]: [f64; 2]) {
    for &maturity in surface.maturities() {
        let (marginal, forward) = (surface.marginal(maturity).unwrap(), stock.forward(maturity));
        assert!(
            (marginal.forward() / forward - 1.0).abs() < forward_error,
            "{maturity}: {}",
            marginal.forward()
        );
        for strike in [-1.0, 0.0, 1.0].map(|score| forward * (score * stock.vol * maturity.sqrt()).exp()) {
            let price = if strike < forward { marginal.put(strike) } else { marginal.call(strike) };
            let miss = price - stock.price(maturity, strike >= forward, strike, false);
            assert!(miss.abs() < price_error * marginal.call(forward), "{maturity} {strike}: {miss}");
        }
        assert!(roughness(&marginal) < 1.02 + price_error, "{maturity}: {}", roughness(&marginal));
    }
}

/// Longstaff and Schwartz, "Valuing American Options by Simulation", table 1: puts struck at 40 under a rate of 6%.
/// Theirs are exercised 50 times a year, which is worth up to 0.01 less.
#[test]
fn puts_have_their_published_values() {
    for (spot, vol, maturity, published) in [
        (36.0, 0.2, 1.0, 4.478),
        (36.0, 0.4, 2.0, 8.508),
        (40.0, 0.2, 1.0, 2.314),
        (40.0, 0.4, 2.0, 6.920),
        (44.0, 0.2, 1.0, 1.110),
        (44.0, 0.4, 2.0, 5.647),
    ] {
        let excess =
            american(&black_scholes(spot, [0.06, 0.0, vol, maturity]), maturity, Put, 40.0) - published;
        assert!((-0.003..0.015).contains(&excess), "{spot} {vol}: {excess}");
    }
}

#[test]
fn prices_agree_with_finite_differences_under_any_carry() {
    for (rate, borrow) in [(0.05, 0.0), (0.03, 0.15), (-0.02, 0.0), (-0.01, -0.04), (0.05, 0.05)] {
        let stock = Stock { rate, borrow, skew: 0.0, ..Stock::paying(0.0, 0.0) };
        let surface = black_scholes(100.0, [rate, borrow, stock.vol, 1.0]);
        for (kind, strike) in
            [Call, Put].into_iter().flat_map(|kind| [30.0, 70.0, 100.0, 120.0, 300.0].map(|k| (kind, k)))
        {
            let miss = american(&surface, 1.0, kind, strike) - stock.price(1.0, kind == Call, strike, true);
            assert!(miss.abs() < 0.02, "{rate} {borrow} {kind:?} {strike}: {miss}");
        }
    }
}

#[test]
fn any_strike_and_maturity_has_a_price() {
    let surface = black_scholes(100.0, [0.05, 0.0, 0.3, 1.0]);
    let (strikes, mut prices) = ([f64::NAN, -1.0, 0.0, 1e-300, 1e6, f64::INFINITY], [0.0; 6]);
    for maturity in [0.0, 1e-9, 0.4, 1.0] {
        surface.american(maturity, Put, &strikes, &mut prices).unwrap();
        assert!(
            prices[0].is_nan()
                && prices[1..3] == [0.0; 2]
                && prices[3] < 1e-299
                && prices[5] == f64::INFINITY,
            "{prices:?}"
        );
        assert!((prices[4] - (1e6 - 100.0)).abs() < 1e-2, "{prices:?}");
    }
    assert!(surface.american(1.0, Put, &strikes, &mut prices[1..]).is_err());
}

#[test]
fn chains_give_their_european_prices_and_are_repriced() {
    let mut tomorrow = Stock::paying(0.045, 1.2);
    tomorrow.ex_times[0] = DAY;
    let hard_to_borrow = Stock { borrow: 0.2, vol: 0.7, ..Stock::paying(0.04, 0.0) };
    for stock in [
        Stock::paying(0.05, 0.0),
        Stock::paying(0.045, 1.0),
        Stock::paying(-0.01, 0.5),
        tomorrow,
        hard_to_borrow,
    ] {
        let quotes = stock.quotes(&MATURITIES, 25);
        let surface = with_all(&stock, &quotes).fit().unwrap();
        assert_european(&surface, &stock, if stock.borrow > 0.0 { [5e-3, 0.015] } else { [1e-3, 0.01] });
        assert!(
            surface
                .maturity_fits()
                .iter()
                .all(|fit| fit.share_inside > if stock.borrow > 0.0 { 0.75 } else { 0.9 }),
            "{:?}",
            surface.maturity_fits()
        );
        for (fit, given) in surface.quote_fits().iter().zip(&quotes).step_by(9) {
            assert_eq!((fit.bid, fit.ask), (given.bid, given.ask));
            assert!(
                (fit.price - american(&surface, fit.maturity, fit.kind, fit.strike)).abs() < 1e-9
                    && fit.premium >= 0.0
            );
        }
        let loaded = Surface::load(&surface.save()).unwrap();
        assert_eq!(crate::support::saved::results(&loaded), crate::support::saved::results(&surface));
        assert_eq!(
            (loaded.exercise(), american(&loaded, 0.7, Call, 90.0)),
            (Exercise::American, american(&surface, 0.7, Call, 90.0))
        );
    }
}

#[test]
fn with_only_a_spot_the_rate_is_inferred_and_dividends_are_warned_of() {
    for (rate, amount) in [(0.055, 0.0), (0.005, 0.0), (0.1, 0.0), (0.05, 0.8)] {
        let stock = Stock::paying(rate, amount);
        let surface = with_spot(&stock.quotes(&MATURITIES, 25)).fit().unwrap();
        let found = -surface.marginal(1.0).unwrap().discount().ln();
        assert!((found - rate).abs() < if amount > 0.0 { 0.015 } else { 0.005 }, "{rate}: {found}");
        assert_european(&surface, &stock, [3e-3, if amount > 0.0 { 0.06 } else { 0.01 }]);
        let is_warned = surface.warnings().iter().any(|warning| warning.kind == WarningKind::DoubtfulForward);
        assert_eq!(is_warned, amount > 0.0, "{:?}", surface.warnings());
    }
}

#[test]
fn each_maturity_is_exercised_into_its_own_future() {
    let future = Stock { borrow: 0.06, ..Stock::paying(0.06, 0.0) };
    let mut quotes = future.quotes(&[0.5, 1.0], 25);
    for quote in quotes.iter_mut().filter(|quote| quote.maturity == 1.0) {
        *quote = Quote { strike: 0.8 * quote.strike, bid: 0.8 * quote.bid, ask: 0.8 * quote.ask, ..*quote };
    }
    let mut builder = builder(&quotes);
    builder.set_exercise(Exercise::American);
    builder.set_calendar_order(false);
    let marginal = builder.fit().unwrap().marginal(1.0).unwrap();
    assert!((marginal.forward() - 80.0).abs() < 0.05 && (marginal.discount().ln() + 0.06).abs() < 0.01);
    assert!((marginal.call(80.0) / (0.8 * future.price(1.0, true, 100.0, false)) - 1.0).abs() < 0.005);
}

#[test]
fn an_assumed_rate_and_a_wrong_spot_are_warned_of() {
    let mut quotes = Stock::paying(0.05, 0.0).quotes(&[0.05, 1.0], 15);
    let mut wrong = with_spot(&quotes);
    wrong.set_spot(90.0).unwrap();
    assert!(
        wrong.fit().unwrap().warnings().iter().any(|warning| warning.message.contains("the spot may be"))
    );
    quotes.retain(|quote| quote.kind == Call);
    assert_eq!(with_spot(&quotes).fit().unwrap().warnings()[0].kind, WarningKind::DoubtfulRate);
}

#[test]
fn a_build_refuses_american_prices() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.05, 0.0).unwrap();
    builder.add_prices(1.0, Put, &[100.0], &[6.0]).unwrap();
    builder.set_exercise(Exercise::American);
    assert!(matches!(builder.build(), Err(Error::InvalidArgument(message)) if message.contains("use fit")));
}

#[test]
fn the_forward_starts_at_the_spot_and_drops_on_the_ex_date() {
    let chain = |maturity: f64| {
        flat(
            maturity,
            if maturity < 0.12 { 100.0 } else { 96.0 },
            0.25,
            strikes(70.0, 130.0, 2.5),
            (0.01, 0.01),
        )
    };
    let mut builder = builder(&[1.0 / 12.0, 1.0 / 6.0, 0.5].map(chain).concat());
    builder.add_dividends(&[0.12], &[4.0]).unwrap();
    let (surface, times) = (builder.fit().unwrap(), [0.0, 0.119, 0.12, 0.3]);
    let mut prices = vec![0.0; 4 * 20_000];
    Paths::new(&surface, &times).unwrap().sample(1, 0, &mut prices).unwrap();
    for (column, forward) in [100.0, 100.0, 96.0, 96.0].into_iter().enumerate() {
        assert!((surface.marginal(times[column]).unwrap().forward() - forward).abs() < 0.02);
        assert!((prices.iter().skip(column).step_by(4).sum::<f64>() / 20_000.0 - forward).abs() < 0.3);
    }
}

#[test]
fn forwards_come_from_a_spot_a_rate_and_dividends() {
    let stock = Stock::paying(0.05, 1.0);
    for is_alone in [false, true] {
        let mut builder = Builder::new();
        builder.add_dividends(&stock.ex_times, &stock.amounts).unwrap();
        builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.2; 3]).unwrap();
        builder.set_rates(100.0, 0.05, 0.0).unwrap();
        if is_alone {
            builder.set_spot(100.0).unwrap();
            builder.set_discount_rate(0.05).unwrap();
        }
        for (surface, time) in [(builder.build().unwrap(), 0.4), (builder.fit().unwrap(), 1.0)] {
            assert!((surface.marginal(time).unwrap().forward() - stock.forward(time)).abs() < 1e-10);
        }
        builder.add_dividends(&[0.5], &[200.0]).unwrap();
        assert!(builder.build().unwrap_err().to_string().contains("worth more than the stock"));
    }
}

#[test]
fn with_only_a_forward_the_discount_comes_from_parity() {
    let quotes = flat(1.0, 100.0, 0.25, strikes(70.0, 130.0, 2.5), (0.01, 0.003));
    let mut builder =
        builder(&Vec::from_iter(quotes.iter().map(|q| Quote { bid: 0.95 * q.bid, ask: 0.95 * q.ask, ..*q })));
    builder.set_forward_price(1.0, 100.01).unwrap();
    let fit = builder.fit().unwrap().maturity_fits()[0];
    assert!(
        (fit.forward, fit.forward_source) == (100.01, ForwardSource::Given)
            && (fit.discount - 0.95).abs() < 1e-3
    );
}
