//! Bids and asks around known prices, as an exchange shows them: noisy, and rounded outwards to ticks.

use rnm::{Builder, OptionKind};

use super::models::Model;
use super::random::Random;
use super::sheet::{Sheet, Style};

const TICK: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Quote {
    pub maturity: f64,
    pub kind: OptionKind,
    pub strike: f64,
    pub bid: f64,
    pub ask: f64,
}

/// Calls and puts on an index at 4,500, with strikes from six standard deviations below the forward to three above.
pub fn index(maturities: &[f64], strikes: usize) -> Vec<Sheet> {
    let sheet = |&maturity: &f64| {
        let theta = 0.04 * maturity;
        let moneyness =
            super::sheet::evenly((-6.0 * theta.sqrt()).exp(), (3.0 * theta.sqrt()).exp(), strikes);
        let model = Model::Ssvi { theta, eta: 0.9, gamma: 0.5, rho: -0.7 };
        Sheet { style: Style::Both, ..Sheet::new(4500.0, maturity, model, moneyness.collect()) }
    };
    maturities.iter().map(sheet).collect()
}

/// The half spread is 1% of the price, from a tick to two points. The mid is off by up to half of that.
pub fn quotes(sheets: &[Sheet], rng: &mut Random) -> Vec<Quote> {
    let prices = sheets.iter().flat_map(|sheet| sheet.quotes().map(|quote| (sheet.maturity, quote)));
    let quote = |(maturity, (kind, strike, price)): (f64, (OptionKind, f64, f64))| {
        let half_spread = (0.01 * price).clamp(TICK, 2.0);
        let mid = price + half_spread * rng.between(-0.5, 0.5);
        let (bid, ask) = (
            ((mid - half_spread) / TICK).floor().max(0.0) * TICK,
            ((mid + half_spread) / TICK).ceil() * TICK,
        );
        Quote { maturity, kind, strike, bid, ask }
    };
    prices.map(quote).collect()
}

/// Calls and puts at the strikes, with half spreads of a `fraction` of `price(is_call, strike)`, rounded out to ticks.
pub fn listed(
    maturity: f64,
    strikes: impl IntoIterator<Item = f64>,
    (tick, fraction): (f64, f64),
    mut price: impl FnMut(bool, f64) -> f64,
) -> Vec<Quote> {
    let options =
        strikes.into_iter().flat_map(|strike| [(OptionKind::Call, strike), (OptionKind::Put, strike)]);
    let quote = |(kind, strike): (OptionKind, f64)| {
        let price = price(kind == OptionKind::Call, strike);
        let half_spread = (fraction * price).max(0.5 * tick);
        let (bid, ask) = (
            ((price - half_spread) / tick).floor().max(0.0) * tick,
            ((price + half_spread) / tick).ceil() * tick,
        );
        Quote { maturity, kind, strike, bid, ask }
    };
    options.map(quote).collect()
}

/// A builder that knows neither forwards nor discounts.
pub fn builder(quotes: &[Quote]) -> Builder {
    let mut builder = Builder::new();
    for &Quote { maturity, kind, strike, bid, ask } in quotes {
        builder.add_quotes(maturity, kind, &[strike], &[bid], &[ask]).unwrap();
    }
    builder
}
