//! What a desk needs of options on a stock: American prices without arbitrage, their Greeks, forwards that stay near
//! the spot, and warnings that are serious only when it matters.

use crate::support::chains::{Quote, builder, listed};
use crate::support::markets::{DAY, flat, strikes};
use crate::support::stock::Stock;
use rnm::OptionKind::{self, Call, Put};
use rnm::{Builder, Exercise, Greeks, Scenario, Severity, Surface, WarningKind};

const MATURITIES: [f64; 4] = [0.08, 0.25, 0.5, 1.0];

fn prices(surface: &Surface, maturity: f64, kind: OptionKind, strikes: &[f64]) -> Vec<f64> {
    let mut prices = vec![0.0; strikes.len()];
    surface.american(maturity, kind, strikes, &mut prices).unwrap();
    prices
}

/// A fit to the stock's European prices.
fn european(stock: &Stock) -> Surface {
    let chain = |&maturity: &f64| {
        let strikes = strikes(-4.0, 2.0, 0.25)
            .map(|score| stock.forward(maturity) * (score * stock.vol * maturity.sqrt()).exp());
        listed(maturity, strikes, (1e-4, 3e-4), |is_call, strike| {
            stock.price(maturity, is_call, strike, false)
        })
    };
    let mut builder = builder(&Vec::from_iter(MATURITIES.iter().flat_map(chain)));
    builder.set_rates(100.0, stock.rate, stock.borrow).unwrap();
    builder.add_dividends(&stock.ex_times, &stock.amounts).unwrap();
    builder.fit().unwrap()
}

fn american(quotes: &[Quote], spot: f64) -> Builder {
    let mut builder = builder(quotes);
    builder.set_exercise(Exercise::American);
    builder.set_spot(spot).unwrap();
    builder
}

fn serious(surface: &Surface) -> Vec<WarningKind> {
    surface.warnings().iter().filter(|own| own.severity == Severity::Serious).map(|own| own.kind).collect()
}

fn assert_forwards(surface: &Surface, stock: &Stock, tolerance: f64) {
    for fit in surface.maturity_fits() {
        assert!((fit.forward / stock.forward(fit.maturity) - 1.0).abs() < tolerance, "{fit:?}");
    }
}

#[test]
fn prices_are_those_of_the_local_vol_that_made_the_quotes() {
    let strikes = Vec::from_iter(strikes(70.0, 135.0, 5.0));
    for stock in [Stock { skew: 0.7, ..Stock::paying(0.055, 0.0) }, Stock::paying(0.045, 1.0)] {
        let surface = european(&stock);
        for kind in [Call, Put] {
            for (&strike, price) in strikes.iter().zip(prices(&surface, 1.0, kind, &strikes)) {
                let miss = price - stock.price(1.0, kind == Call, strike, true);
                assert!(miss.abs() < 0.02, "{kind:?} {strike}: {miss}");
            }
        }
    }
}

#[test]
fn prices_have_no_arbitrage_in_the_strike_or_the_maturity() {
    let (surface, strikes) = (european(&Stock::paying(0.06, 1.0)), Vec::from_iter(strikes(50.0, 160.0, 1.0)));
    for (kind, sign) in [(Call, -1.0), (Put, 1.0)] {
        let mut dearest = vec![0.0; strikes.len()];
        for maturity in (1..=365).step_by(3).map(|days| f64::from(days) * DAY) {
            let (own, marginal) =
                (prices(&surface, maturity, kind, &strikes), surface.marginal(maturity).unwrap());
            assert!(own.windows(2).all(|two| (-1e-9..1.0 + 1e-9).contains(&(sign * (two[1] - two[0])))));
            assert!(own.windows(3).all(|three| three[0] - 2.0 * three[1] + three[2] > -1e-6), "{maturity}");
            for ((&strike, price), dearest) in strikes.iter().zip(own).zip(&mut dearest) {
                let european = if kind == Call { marginal.call(strike) } else { marginal.put(strike) };
                assert!(price >= european.max(sign * (strike - 100.0)));
                assert!(price > *dearest - 0.01, "{kind:?} {maturity} {strike}: {price} after {dearest}");
                *dearest = price.max(*dearest);
            }
        }
    }
}

#[test]
fn many_small_dividends_act_as_a_yield() {
    let surface = |count: u32| {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.02, if count == 0 { 0.08 } else { 0.0 }).unwrap();
        let times = Vec::from_iter((0..count).map(|i| (f64::from(i) + 0.5) / f64::from(count)));
        let amounts = Vec::from_iter(times.iter().map(|time| 8.0 * (-0.06 * time).exp() / f64::from(count)));
        builder.add_dividends(&times, &amounts).unwrap();
        builder.add_vols(1.0, &[90.0, 94.0, 98.0], &[0.05; 3]).unwrap();
        builder.build().unwrap()
    };
    let [cash, continuous] = [800, 0].map(|count| prices(&surface(count), 1.0, Call, &[100.0])[0]);
    // Cash dividends leave the vol a little lower at first, by up to their 8%.
    assert!((0.85..1.0).contains(&(cash / continuous)), "{cash} {continuous}");
}

#[test]
fn greeks_agree_with_scenarios() {
    let (surface, strikes) = (european(&Stock::paying(0.05, 1.0)), [85.0, 100.0, 110.0]);
    for (kind, ssr) in [(Call, 0.0), (Put, 0.0), (Put, 1.0)] {
        let mut greeks = [Greeks::default(); 3];
        surface.american_greeks(0.5, kind, ssr, &strikes, &mut greeks).unwrap();
        let moved = |scenario: Scenario, maturity| {
            prices(&surface.scenario(&scenario).unwrap(), maturity, kind, &strikes)
        };
        let [down, base, up] =
            [-0.015, 0.0, 0.015].map(|step| moved(Scenario::new().spot(step).ssr(ssr), 0.5));
        let [calm, wild] = [-0.005, 0.005].map(|shift| moved(Scenario::new().vols_from(0.0, shift), 0.5));
        let later = moved(Scenario::new().time(DAY), 0.5 - DAY);
        for (i, own) in greeks.iter().enumerate() {
            let misses = [
                (own.price - base[i]) / 1e-12,
                (own.delta - (up[i] - down[i]) / 3.0) / 0.003,
                (own.gamma - (up[i] - 2.0 * base[i] + down[i]) / 2.25) / 0.001,
                (own.vega - (wild[i] - calm[i]) / 0.01) / 0.2,
                (own.theta - (later[i] - base[i]) / DAY) / 0.1,
            ];
            assert!(misses.iter().all(|miss| miss.abs() < 1.0), "{kind:?} {ssr} {i}: {misses:?}");
        }
    }
}

#[test]
fn a_put_that_is_exercised_moves_with_the_stock_alone() {
    let (surface, mut greeks) = (european(&Stock::paying(0.05, 0.0)), [Greeks::default(); 2]);
    surface.american_greeks(0.4, Put, 0.0, &[160.0, f64::NAN], &mut greeks).unwrap();
    let Greeks { price, delta, gamma, vega, theta, .. } = greeks[0];
    assert!(
        [price - 60.0, delta + 1.0, gamma, vega, theta].iter().all(|miss| miss.abs() < 1e-6),
        "{greeks:?}"
    );
    assert!(greeks[1].delta.is_nan());
    assert!(surface.american_greeks(0.4, Put, f64::NAN, &[160.0, 170.0], &mut greeks).is_err());
}

#[test]
fn a_dividend_of_a_fifth_is_fitted() {
    let stock = Stock { ex_times: vec![0.3], amounts: vec![20.0], skew: 0.3, ..Stock::paying(0.04, 0.0) };
    let mut builder = american(&stock.quotes(&MATURITIES, 25), 100.0);
    builder.set_discount_rate(0.04).unwrap();
    let guessed = builder.fit().unwrap();
    assert_forwards(&guessed, &stock, 0.05);
    assert!(serious(&guessed).contains(&WarningKind::DoubtfulForward));
    builder.add_dividends(&stock.ex_times, &stock.amounts).unwrap();
    assert_forwards(&builder.fit().unwrap(), &stock, 0.004);
}

/// Calls in the money and puts out of it, which a large dividend would price alike.
#[test]
fn a_stale_spot_on_a_thin_chain_is_not_a_dividend() {
    let stock = Stock::paying(0.04, 0.0);
    let mut quotes = stock.quotes(&[0.03, 0.06, 0.12, 0.25], 13);
    quotes.retain(|quote| quote.kind == Call || quote.strike < 100.0 - 35.0 * quote.maturity.sqrt());
    for spot in [100.3, 101.0, 99.5] {
        let surface = american(&quotes, spot).fit().unwrap();
        assert_forwards(&surface, &stock, 0.003);
        assert_eq!(serious(&surface), []);
        // Calls cannot show that a spot is too low.
        assert_eq!(surface.warnings().iter().any(|own| own.message.contains("imply a spot")), spot > 100.0);
    }
}

#[test]
fn one_stale_pair_does_not_move_a_forward() {
    let stock = Stock::paying(0.04, 0.0);
    let mut quotes = stock.quotes(&[0.06, 0.12, 0.25], 16);
    quotes.retain(|quote| quote.maturity < 0.25 || (quote.kind == Call) == (quote.strike > 100.0));
    let stale = |is_call: bool, strike: f64| {
        stock.price(0.25, is_call, strike, true) + if is_call { 0.0 } else { 5.0 }
    };
    quotes.extend(listed(0.25, [111.0], (0.05, 0.02), stale));
    assert_forwards(&american(&quotes, 100.0).fit().unwrap(), &stock, 0.003);
}

#[test]
fn options_that_are_margined_like_futures_have_no_discount_and_no_premium() {
    let chain = |(maturity, future)| flat(maturity, future, 0.3, strikes(40.0, 100.0, 5.0), (0.01, 0.0));
    let mut builder = builder(&[(0.4, 70.0), (0.9, 68.0), (1.7, 67.0)].map(chain).concat());
    builder.set_exercise(Exercise::American);
    builder.set_calendar_order(false);
    let surface = builder.fit().unwrap();
    assert!(surface.maturity_fits().iter().all(|fit| fit.discount == 1.0));
    assert!(surface.quote_fits().iter().all(|quote| quote.premium == 0.0));
}

#[test]
fn ordinary_dividends_give_one_minor_warning() {
    let surface = american(&Stock::paying(0.04, 0.8).quotes(&MATURITIES, 25), 100.0).fit().unwrap();
    assert_eq!(serious(&surface), []);
    let payments = surface.warnings().iter().filter(|own| own.message.contains("implied dividend"));
    assert_eq!(payments.count(), 1, "{:?}", surface.warnings());
}

#[test]
fn a_wrong_forward_is_serious_in_proportion_to_the_vol() {
    for (vol, severity) in [(0.05, Severity::Serious), (0.6, Severity::Minor)] {
        let mut builder = builder(&flat(
            0.25,
            100.0,
            vol,
            strikes(100.0 - 100.0 * vol, 100.0 + 100.0 * vol, 10.0 * vol),
            (0.01, 0.005),
        ));
        builder.set_forward(0.25, 100.6, 1.0).unwrap();
        let surface = builder.fit().unwrap();
        let warning = surface.warnings().iter().find(|own| own.kind == WarningKind::DoubtfulForward);
        assert_eq!(warning.map(|own| own.severity), Some(severity), "{vol}");
    }
}
