//! Converts American quotes to European ones, and infers the forwards and the rate that go with them.
//!
//! An early-exercise premium depends on the rate, the forwards up to its maturity and the smile, and those come from
//! the quotes once the premium is removed. So the conversion is a fixed-point iteration: first under a flat vol for
//! each maturity, and then under the smiles of the converted quotes.

mod convert;
mod rate;

use std::borrow::Cow;

use crate::construct::Slice;
use crate::error::Detailed;
use crate::fit::prepare::clean;
use crate::fit::prepare::forwards::{self, Inferred};
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::SETTINGS;
use crate::market::american::{Precision, Premiums, Skew};
use crate::market::carry::Carry;
use crate::market::data::{Expiry, MarketData, OptionKind, Quote, QuoteValue};
use crate::market::dividends::Dividends;
use crate::report::{ForwardSource, QuoteFit};
pub(super) use convert::is_payment;
use convert::{AmericanChain, Maturity};

/// The result of the conversion, which the fit then works on.
pub(super) struct European {
    /// The quotes of each expiry, in the order given.
    pub quotes: Vec<Vec<Quote>>,
    pub inferred: Vec<Inferred>,
    pub dividends: Dividends,
}

pub(super) fn european(market: &MarketData, expiries: &[Expiry], calendar_order: bool) -> Detailed<European> {
    let given = rate::given(expiries);
    let infer = |converted: &[Expiry], rate: f64| {
        let discounted = |(number, expiry): (usize, &Expiry<'_>)| {
            given.as_ref().map_or_else(|| (-rate * expiry.maturity).exp(), |given| given[number])
        };
        let discounts = converted.iter().enumerate().map(discounted);
        let converted: Vec<Expiry> = converted
            .iter()
            .zip(discounts)
            .map(|(own, discount)| Expiry { discount: Some(discount), ..*own })
            .collect();
        forwards::infer(market, &converted, calendar_order)
    };
    let chain = |converted: &[Expiry], skew: fn(&Strip) -> Skew| -> Detailed<AmericanChain> {
        let maturity = |((&expiry, converted), inferred): ((_, &Expiry), Inferred)| {
            let skew = clean::clean(converted, inferred.forward_discount)?
                .strip
                .as_ref()
                .map_or_else(|| Skew::flat(0.0), skew);
            Ok(Maturity {
                expiry,
                forward_discount: inferred.forward_discount,
                has_parity_forward: inferred.source == ForwardSource::Parity,
                skew,
            })
        };
        let maturities =
            expiries.iter().zip(converted).zip(infer(converted, rate::USUAL.value)?).map(maturity);
        Ok(AmericanChain {
            market,
            is_on_futures: !calendar_order,
            maturities: maturities.collect::<Detailed<_>>()?,
        })
    };
    let rough = chain(expiries, |strip| Skew::flat(strip.total_vol()))?.solve_forwards();
    let mut chain = chain(&with_quotes(expiries, &rough), convert::rough_skew)?;
    let rate = given.is_none().then(|| rate::search(&chain));
    rate.iter().for_each(|rate| chain.set_rate(rate.value));
    let (quotes, dividends) = chain.finish();
    let mut inferred = infer(&with_quotes(expiries, &quotes), rate.map_or(0.0, |rate| rate.value))?;
    inferred.iter_mut().for_each(|inferred| inferred.rate_error = rate.map(|rate| rate.error));
    Ok(European { quotes, inferred, dividends })
}

/// The same expiries with their quotes replaced.
pub(super) fn with_quotes<'a>(expiries: &[Expiry], quotes: &'a [Vec<Quote>]) -> Vec<Expiry<'a>> {
    expiries
        .iter()
        .zip(quotes)
        .map(|(&Expiry { maturity, forward, discount, .. }, quotes)| Expiry {
            maturity,
            forward,
            discount,
            quotes,
        })
        .collect()
}

/// Moves each converted quote towards the other option at its strike, by their precisions.
///
/// Errors in the premiums leave calls and puts slightly out of parity. Without this the prices would step at the forward,
/// where the fit passes from puts to calls, and the density would ripple there.
pub(super) fn blend(strip: &mut Strip) {
    for own in strip.intervals.iter_mut().filter(|own| 0.0 < own.bid && own.bid < own.ask) {
        let Some([bid, ask]) = own.twin else { continue };
        let (spread, other) = (own.ask - own.bid, ask - bid);
        let gap = 0.5 * (bid + ask - own.bid - own.ask);
        let belief = 1.0 / (1.0 + (gap / (SETTINGS.american.blend_reach * (spread + other))).powi(4));
        let shift = (belief * gap * spread.powi(2) / (spread.powi(2) + other.powi(2))).max(-0.5 * own.bid);
        (own.bid, own.ask) = (own.bid + shift, own.ask + shift);
    }
}

/// Puts the quotes as they were given back into the report's rows, and adds the premiums to the fitted prices.
pub(super) fn restore(rows: &mut [QuoteFit], given: &[Quote], fitted: Option<(&Slice, Cow<Carry>)>) {
    let premiums = fitted.map(|(Slice { maturity, distribution, .. }, carry)| {
        let skew = Skew::of_distribution(distribution);
        [OptionKind::Call, OptionKind::Put]
            .map(|kind| Premiums::new(&carry, *maturity, &skew, kind, Precision::Fine))
    });
    for (row, quote) in rows.iter_mut().zip(given) {
        (row.bid, row.ask) = match quote.value {
            QuoteValue::Price(_, price) => (price, price),
            QuoteValue::Spread(_, bid, ask) => (bid, ask),
            QuoteValue::Vol(_) | QuoteValue::VolSpread(..) => continue,
        };
        if let Some(premiums) = &premiums {
            let price = premiums[row.kind as usize].price(row.strike, row.price);
            (row.premium, row.price) = (price - row.price, price);
        }
    }
}
