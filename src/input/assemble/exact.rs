//! Prepares an option chain for `Builder::build`, which passes exactly through the quotes and so needs one price for
//! each option and a forward for each maturity. If the chain has bids and asks or lacks forwards, it is fitted first,
//! and the fit supplies the forwards and selects the quotes.

use std::collections::BTreeSet;

use super::underlying::Underlying;
use crate::error::{Detailed, Message, message};
use crate::input::chain::{Chain, Quoted};
use crate::market::data::Exercise;
use crate::market::violation::{ArbitrageKind, Violation};
use crate::report::notes::Notes;
use crate::report::{QuoteFit, Usage, Warning, WarningKind};
use crate::surface::builder::Builder;
use crate::time::dates::Dates;

/// A quote that the fit did not use counts as agreeing with the fit if the fitted price is outside its bid-ask spread
/// by at most this fraction of the strike. The tolerance is needed for in-the-money quotes, because an inferred forward
/// is not exact.
const PARITY_TOLERANCE: f64 = 1e-4;

/// Returns a builder that is ready for an exact build. `builder` holds the whole chain. `empty` has the same settings,
/// but no quotes, forwards or discount factors.
///
/// If the chain has single prices and forwards, its prices are kept unchanged. Otherwise the prices are the mids of the
/// quotes that the fit used. Unused quotes that contradict the fit are included too, so that the build reports the
/// arbitrage.
pub(crate) fn prices(
    chain: Chain,
    underlying: &Underlying,
    builder: Builder,
    empty: Builder,
    notes: &mut Notes,
) -> Detailed<Builder> {
    let has_spreads =
        chain.quotes.iter().any(|quote| matches!(quote.value, Quoted::Spread(..) | Quoted::VolSpread(..)));
    // A maturity whose quotes are all blank needs no forward or discount factor.
    let maturities = chain.quotes.iter().map(|quote| quote.maturity);
    let quoted: BTreeSet<u64> =
        maturities.chain(chain.smiles.iter().map(|smile| smile.maturity)).map(f64::to_bits).collect();
    let stated = || quoted.iter().filter_map(|bits| chain.forwards.get(bits));
    let has_discounts = underlying.rate.is_some() || stated().all(|stated| stated.discount.is_some());
    let has_forwards = underlying.dividend_yield.is_some() || stated().all(|stated| stated.forward.is_some());
    let dates = { chain }.dates;
    // A build takes the forward as spot / discount factor, which is right unless put-call parity implies a yield.
    let spot_gives_forwards = || {
        let keeps_parity = |found: Vec<Violation>| found.iter().all(|one| one.kind != ArbitrageKind::Parity);
        underlying.spot.is_some() && builder.violations().map_or(true, keeps_parity)
    };
    // American quotes are passed on unchanged, so that the build refuses them with its own explanation.
    if underlying.exercise == Exercise::American
        || (!has_spreads && has_discounts && (has_forwards || spot_gives_forwards()))
    {
        return Ok(builder);
    }
    let surface = builder.fit_detailed()?;
    notes.warnings.extend(summarize_warnings(surface.warnings(), &dates));
    let keeps_prices = has_forwards && !has_spreads;
    let mut builder = if keeps_prices { builder } else { empty };
    for fit in surface.maturity_fits() {
        builder.set_forward(fit.maturity, fit.forward, fit.discount)?;
    }
    if keeps_prices {
        notes.note("the discounts that were not given are those of a fit");
        return Ok(builder);
    }
    let (quotes, mut taken) = (surface.quote_fits(), 0);
    for quote in quotes.iter().filter(|quote| is_taken(quote)) {
        builder.add_prices(quote.maturity, quote.kind, &[quote.strike], &[0.5 * (quote.bid + quote.ask)])?;
        taken += 1;
    }
    notes.note(format!(
        "taking {taken} of {} quotes, at their mids and on the forwards of a fit; the rest agree with it, or have no usable bid",
        quotes.len()
    ));
    Ok(builder)
}

fn is_taken(quote: &QuoteFit) -> bool {
    quote.bid > 0.0
        && match quote.usage {
            Usage::InTheMoney | Usage::OutOfBounds => {
                (quote.bid - quote.price).max(quote.price - quote.ask) > PARITY_TOLERANCE * quote.strike
            }
            usage => usage.is_fitted(),
        }
}

/// The fit's first warning of each kind and severity, with a count of the rest. A build warns of events itself.
fn summarize_warnings(warnings: &[Warning], dates: &Dates) -> Vec<Message> {
    let mut kinds: Vec<(&Warning, usize)> = Vec::new();
    for warning in warnings.iter().filter(|warning| warning.kind != WarningKind::EventNotInferred) {
        match kinds
            .iter_mut()
            .find(|(first, _)| (first.kind, first.severity) == (warning.kind, warning.severity))
        {
            Some((_, more)) => *more += 1,
            None => kinds.push((warning, 0)),
        }
    }
    let summary = |(first, more): (&Warning, usize)| {
        let location =
            if first.maturity.is_nan() { "the surface".to_owned() } else { dates.name(first.maturity) };
        let rest = if more > 0 { format!(" ({} at {more} more)", first.kind) } else { String::new() };
        message!("{location}: ", first.message.as_str(), rest, format!(" [{}]", first.severity.name()))
    };
    kinds.into_iter().map(summary).collect()
}
