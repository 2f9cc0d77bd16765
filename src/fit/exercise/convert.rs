//! Converts one maturity's American quotes to European ones, by subtracting their early-exercise premiums.

use super::premiums::Premiums;
use crate::fit::settings::SETTINGS;
use crate::market::american::Lattice;
use crate::market::data::{Expiry, OptionKind, Quote, QuoteValue};

/// The European quotes, with spreads that allow for the error of the premiums.
pub(super) fn european(expiry: &Expiry, lattice: &Lattice) -> Vec<Quote> {
    let (settings, premiums) =
        (&SETTINGS.american, [OptionKind::Call, OptionKind::Put].map(|kind| Premiums::new(lattice, kind)));
    let error = settings.premium_error + (settings.exercise_interval / expiry.maturity).min(0.5);
    let errors = [error, error + settings.put_error];
    let convert = |&Quote { strike, value }: &Quote| {
        let value = match value {
            QuoteValue::Price(kind, price) if price > 0.0 => QuoteValue::Price(
                kind,
                (price - premiums[kind as usize].at(strike)).max(settings.premium_error * price),
            ),
            // A crossed quote, or one without an ask, is left unchanged so that it is reported as such.
            QuoteValue::Spread(kind, bid, ask) if bid <= ask && ask > 0.0 => {
                let (premium, half_spread) = (premiums[kind as usize].at(strike).min(ask), 0.5 * (ask - bid));
                // At its exercise value, an option that is mostly premium only bounds the European one.
                if bid <= lattice.exercise_value(kind, strike) && premium > 0.5 * ask {
                    return Quote { strike, value: QuoteValue::Spread(kind, 0.0, ask) };
                }
                let wider = if premium > 0.0 {
                    half_spread.hypot(errors[kind as usize] * premium) - half_spread
                } else {
                    0.0
                };
                QuoteValue::Spread(
                    kind,
                    (bid - premium - wider).max(0.0),
                    (ask - premium + wider).max(settings.premium_error * ask),
                )
            }
            other => other,
        };
        Quote { strike, value }
    };
    expiry.quotes.iter().map(convert).collect()
}
