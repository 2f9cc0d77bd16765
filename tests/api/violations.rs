//! Each arbitrage is listed with its size, and with a portfolio that really is an arbitrage.

use crate::support::families;
use crate::support::models::black;
use crate::support::random::Random;
use rnm::ArbitrageKind::{AboveBound, BelowIntrinsic, Butterfly, Calendar, Parity, Spread};
use rnm::OptionKind::{Call, Put};
use rnm::{ArbitrageKind, Builder, Error, Instrument, Leg, OptionKind, Violation};

/// Maturity, kind, strike and price.
type Quote = (f64, OptionKind, f64, f64);

struct Market {
    /// Maturity, forward and discount.
    forwards: Vec<(f64, f64, f64)>,
    quotes: Vec<Quote>,
}

impl Market {
    /// The asset costs 90 for delivery at 1, and 88 for delivery at 2.
    fn new(quotes: &[Quote]) -> Market {
        Market { forwards: vec![(1.0, 100.0, 0.9), (2.0, 110.0, 0.8)], quotes: quotes.to_vec() }
    }

    fn builder(&self) -> Builder {
        let mut builder = Builder::new();
        for &(maturity, forward, discount) in &self.forwards {
            builder.set_forward(maturity, forward, discount).unwrap();
        }
        for &(maturity, kind, strike, price) in &self.quotes {
            builder.add_prices(maturity, kind, &[strike], &[price]).unwrap();
        }
        builder
    }

    /// Today's value of one unit, if the underlying over its forward is lognormal with this mean and variance.
    fn value(&self, leg: &Leg, mean: f64, variance: f64) -> f64 {
        let &(_, forward, discount) = self.forwards.iter().find(|row| row.0 == leg.maturity).unwrap();
        discount
            * match leg.instrument {
                Instrument::Asset => mean * forward,
                Instrument::Bond => 1.0,
                option => black(option == Instrument::Call, mean * forward, leg.strike, variance),
            }
    }

    /// What the leg can be traded at: its quote, or the other kind's with a forward contract.
    fn prices(&self, leg: &Leg) -> Vec<f64> {
        let intrinsic = self.value(leg, 1.0, 0.0);
        if matches!(leg.instrument, Instrument::Asset | Instrument::Bond) {
            return vec![intrinsic];
        }
        let through = |&(_, kind, _, price): &Quote| {
            let mut quoted = *leg;
            quoted.instrument = if kind == Call { Instrument::Call } else { Instrument::Put };
            price - self.value(&quoted, 1.0, 0.0) + intrinsic
        };
        self.quotes
            .iter()
            .filter(|quote| (quote.0, quote.2) == (leg.maturity, leg.strike))
            .map(through)
            .collect()
    }

    /// The violations, after checking that each portfolio brings in its stated size and can never lose.
    fn verified(&self) -> Vec<Violation> {
        let violations = self.builder().violations().unwrap();
        assert_eq!(matches!(self.builder().build(), Err(Error::Arbitrage(_))), !violations.is_empty());
        for violation in &violations {
            let Violation { maturity, strike, size, legs, .. } = violation;
            let total =
                |worth: &dyn Fn(&Leg) -> f64| legs.iter().map(|leg| leg.quantity * worth(leg)).sum::<f64>();
            let forward = |leg: &Leg| self.forwards.iter().find(|row| row.0 == leg.maturity).unwrap().1;
            let rounding = 1e-12 * forward(&legs[0]).max(*strike);
            assert_eq!((legs[0].maturity, legs[0].strike), (*maturity, *strike));
            let traded =
                |leg: &Leg| self.prices(leg).iter().any(|price| (leg.price - price).abs() < rounding);
            assert!(legs.iter().all(traded), "{violation:?}");
            assert!((total(&|leg| leg.price) + size).abs() < rounding, "{violation:?}");

            // Later legs are bought and convex, so no martingale values them under one that stands still.
            assert!(legs.iter().all(|leg| leg.maturity == *maturity || leg.quantity > 0.0), "{violation:?}");
            for state in legs.iter().map(|leg| leg.strike / forward(leg)).chain([0.0, 1.0, 1e3]) {
                for rate in [0.0, 0.04, 4.0] {
                    let worth = total(&|leg| self.value(leg, state, rate * (leg.maturity - maturity)));
                    assert!(worth > -rounding * state.max(1.0), "{worth} at {state}: {violation:?}");
                }
            }
        }
        violations
    }
}

/// The kind, maturity, strike and size of each violation.
fn assert_finds(quotes: &[Quote], expected: &[(ArbitrageKind, f64, f64, f64)]) {
    let found = Market::new(quotes).verified();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, &(kind, maturity, strike, size)) in found.iter().zip(expected) {
        assert_eq!((found.kind, found.maturity, found.strike), (kind, maturity, strike));
        assert!((found.size - size).abs() < 1e-12, "{found:?}");
    }
}

#[test]
fn each_kind_is_found_with_its_size() {
    assert_finds(&[(1.0, Call, 80.0, 17.0)], &[(BelowIntrinsic, 1.0, 80.0, 1.0)]);
    assert_finds(&[(1.0, Put, 120.0, 16.0)], &[(BelowIntrinsic, 1.0, 120.0, 2.0)]);
    assert_finds(&[(1.0, Put, 80.0, -0.5)], &[(BelowIntrinsic, 1.0, 80.0, 0.5)]);
    assert_finds(&[(1.0, Call, 120.0, 93.0)], &[(AboveBound, 1.0, 120.0, 3.0)]);
    assert_finds(&[(1.0, Put, 50.0, 47.0)], &[(AboveBound, 1.0, 50.0, 2.0)]);
    assert_finds(&[(1.0, Call, 90.0, 13.0), (1.0, Put, 90.0, 3.0)], &[(Parity, 1.0, 90.0, 1.0)]);
    assert_finds(&[(1.0, Call, 110.0, 3.0), (1.0, Call, 120.0, 4.0)], &[(Spread, 1.0, 120.0, 1.0)]);
    assert_finds(&[(1.0, Call, 110.0, 3.0), (1.0, Call, 120.0, 3.0)], &[(Spread, 1.0, 120.0, 0.0)]);
    assert_finds(&[(1.0, Put, 40.0, 3.0), (1.0, Put, 80.0, 4.0)], &[(Spread, 1.0, 40.0, 1.0)]);
    assert_finds(
        &[(1.0, Call, 100.0, 8.0), (1.0, Call, 110.0, 7.0), (1.0, Call, 140.0, 2.0)],
        &[(Butterfly, 1.0, 110.0, 0.5)],
    );
    // At equal moneyness, 8.8 at the later maturity is worth 8.8 · 90 / 88 = 9 at the earlier.
    assert_finds(&[(1.0, Call, 100.0, 10.0), (2.0, Call, 110.0, 8.8)], &[(Calendar, 1.0, 100.0, 1.0)]);
}

#[test]
fn several_are_listed_in_order_and_the_build_names_the_largest() {
    let quotes =
        [(2.0, Put, 50.0, -0.25), (1.0, Call, 100.0, 10.0), (2.0, Call, 110.0, 8.8), (1.0, Call, 80.0, 15.0)];
    assert_finds(
        &quotes,
        &[(BelowIntrinsic, 1.0, 80.0, 3.0), (Calendar, 1.0, 100.0, 1.0), (BelowIntrinsic, 2.0, 50.0, 0.25)],
    );
    let message = Market::new(&quotes).builder().build().unwrap_err().to_string();
    assert!(
        message.starts_with("maturity 1.0, strike 80.0") && message.contains("of 3 violations"),
        "{message}"
    );
}

#[test]
fn every_portfolio_in_noisy_quotes_is_an_arbitrage() {
    let mut kinds = std::collections::HashSet::new();
    for seed in 0..100 {
        let rng = &mut Random::new(seed);
        let mut market = Market { forwards: Vec::new(), quotes: Vec::new() };
        for mut sheet in families::ragged(rng) {
            sheet.moneyness.sort_by(f64::total_cmp);
            sheet.moneyness.dedup();
            sheet.style = families::lattice(rng)[0].style;
            market.forwards.push((sheet.maturity, sheet.forward, sheet.discount));
            for (kind, strike, price) in sheet.quotes() {
                let factor =
                    if rng.with_probability(0.2) { rng.pick(&[0.2, 0.9, 1.1, 5.0, 100.0]) } else { 1.0 };
                market.quotes.push((sheet.maturity, kind, strike, price * factor));
            }
        }
        kinds.extend(market.verified().iter().map(|violation| violation.kind));
    }
    assert!(kinds.is_superset(&[BelowIntrinsic, Parity, Spread, Butterfly, Calendar].into()), "{kinds:?}");
}

#[test]
fn without_calendar_order_each_maturity_stands_alone() {
    let mut builder = Market::new(&[(1.0, Call, 100.0, 10.0), (2.0, Call, 110.0, 4.0)]).builder();
    builder.set_calendar_order(false);
    assert_eq!(builder.violations(), Ok(Vec::new()));
    let surface = builder.build().unwrap();
    assert!(surface.certificate().holds);
    assert!((surface.marginal(1.0).unwrap().call(100.0) - 10.0).abs() < 1e-12);
    assert!((surface.marginal(2.0).unwrap().call(110.0) - 4.0).abs() < 1e-12);

    builder.add_prices(2.0, Call, &[120.0], &[5.0]).unwrap();
    assert!(matches!(builder.violations().unwrap()[..], [Violation { kind: Spread, .. }]));
}

#[test]
fn invalid_inputs_are_errors_that_name_their_maturity_and_strike() {
    for (quotes, words) in [
        (&[][..], "no quotes"),
        (&[(3.0, Call, 100.0, 5.0)], "maturity 3.0: no forward"),
        (&[(1.0, Put, 90.0, 2.0), (1.0, Put, 90.0, 3.0)], "maturity 1.0, strike 90.0: conflicting duplicate"),
    ] {
        let builder = Market::new(quotes).builder();
        let error = builder.violations().unwrap_err();
        assert!(matches!(&error, Error::InvalidArgument(message) if message.contains(words)), "{error}");
        assert_eq!(builder.build().unwrap_err(), error);
    }
    assert_finds(&[(1.0, Put, 90.0, 2.0), (1.0, Put, 90.0, 2.0), (1.0, Call, 90.0, 11.0)], &[]);
}
