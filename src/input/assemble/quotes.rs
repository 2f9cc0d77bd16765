//! Adds a chain's quotes, forwards and discount factors to a builder, unaltered and in their order.

use crate::error::{Detailed, Fault, message};
use crate::input::chain::{Chain, ChainQuote, FxSmile, Quoted, StatedForward};
use crate::input::options::settings::ReaderSettings;
use crate::input::options::table::DELTA_CONVENTION;
use crate::market::data::MarketData;
use crate::market::delta::quotes::{DeltaConvention, DeltaQuotes};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;

/// The option `delta_convention` overrides the convention in the rows of a maturity.
pub(crate) fn convention(options: &ReaderSettings, stated: Option<&StatedForward>) -> DeltaConvention {
    options.delta_convention.or_else(|| stated?.convention).unwrap_or_default()
}

pub(crate) fn add(
    chain: &Chain,
    options: &ReaderSettings,
    builder: &mut Builder,
    notes: &mut Notes,
) -> Detailed<()> {
    let has_convention = options.delta_convention.is_some()
        || chain.forwards.values().all(|stated| stated.convention.is_some());
    if chain.is_by_delta() && !has_convention {
        notes.note(message!(
            "taken as forward deltas without premium adjustment, at the money forward, and smile butterflies; ",
            DELTA_CONVENTION,
            " overrides that"
        ));
    }
    let convention = |maturity: f64| convention(options, chain.forwards.get(&maturity.to_bits()));
    let mut edit = |line: u32, change: &dyn Fn(&mut MarketData) -> Detailed<()>| {
        let with_line = |fault: Fault| fault.with_message(|rest| message!(chain.unit, " {line}: ", rest));
        builder.edit(change).map_err(|fault| with_line(fault).at_line(line.into()))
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
    for (&bits, stated) in
        chain.forwards.iter().filter(|(_, stated)| stated.forward.or(stated.discount).is_some())
    {
        edit(stated.line, &|market| {
            market.set_forward_or_discount(f64::from_bits(bits), stated.forward, stated.discount)
        })?;
    }
    Ok(())
}
