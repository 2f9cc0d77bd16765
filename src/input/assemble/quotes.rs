//! Hands the quotes and the terms of a chain to a builder, unaltered and in their order.

use crate::error::{Detailed, Fault, message};
use crate::input::chain::{Chain, ChainQuote, FxSmile, Quoted, StatedForward};
use crate::input::options::settings::ReaderSettings;
use crate::input::options::table::DELTA_CONVENTION;
use crate::market::data::MarketData;
use crate::market::delta::quotes::{DeltaConvention, DeltaQuotes};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;

/// The option overrides what the rows of a maturity say.
pub(crate) fn convention(options: &ReaderSettings, terms: Option<&StatedForward>) -> DeltaConvention {
    options.delta_convention.or_else(|| terms?.convention).unwrap_or_default()
}

pub(crate) fn add(
    chain: &Chain,
    options: &ReaderSettings,
    builder: &mut Builder,
    notes: &mut Notes,
) -> Detailed<()> {
    let is_told =
        options.delta_convention.is_some() || chain.terms.values().all(|terms| terms.convention.is_some());
    if chain.is_by_delta() && !is_told {
        notes.note(message!(
            "taken as forward deltas without the premium, at the money forward, and smile butterflies; ",
            DELTA_CONVENTION,
            " overrides that"
        ));
    }
    let convention = |maturity: f64| convention(options, chain.terms.get(&maturity.to_bits()));
    let mut edit = |line: u32, change: &dyn Fn(&mut MarketData) -> Detailed<()>| {
        let placed = |fault: Fault| fault.with_message(|rest| message!(chain.unit, " {line}: ", rest));
        builder.edit(change).map_err(|fault| placed(fault).at_line(line.into()))
    };
    for &ChainQuote { line, maturity, strike, value, .. } in &chain.quotes {
        edit(line, &|market| match value {
            Quoted::Spread(kind, bid, ask) => {
                market.add_spreads(maturity, Some(kind), &[strike], [&[bid], &[ask]])
            }
            Quoted::Price(kind, price) => market.add_prices(maturity, kind, &[strike], &[price]),
            Quoted::VolSpread(bid, ask) => market.add_spreads(maturity, None, &[strike], [&[bid], &[ask]]),
            Quoted::Vol(vol) => market.add_vols(maturity, &[strike], &[vol]),
            Quoted::DeltaVol(vol) => market.add_deltas(maturity, || {
                DeltaQuotes::of_vols(maturity, convention(maturity), &[strike], &[vol])
            }),
        })?;
    }
    for smile @ &FxSmile { line, maturity, at_the_money, .. } in &chain.smiles {
        let columns = [&smile.deltas[..], &smile.risk_reversals, &smile.butterflies];
        let quotes = || DeltaQuotes::of_risk_reversals(maturity, convention(maturity), at_the_money, columns);
        edit(line, &|market| market.add_deltas(maturity, quotes))?;
    }
    for (&bits, terms) in chain.terms.iter().filter(|(_, terms)| terms.forward.or(terms.discount).is_some()) {
        edit(terms.line, &|market| {
            market.set_forward_or_discount(f64::from_bits(bits), terms.forward, terms.discount)
        })?;
    }
    Ok(())
}
