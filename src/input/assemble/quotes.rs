//! Adds the quotes, forwards and discount factors of the option chain that was read to a builder. The quotes are added
//! unaltered and in the order of the input.

use crate::error::{Detailed, Fault, message};
use crate::input::chain::{Chain, ChainQuote, FxSmile, Quoted, StatedForward};
use crate::input::options::settings::ReaderSettings;
use crate::input::options::table::DELTA_CONVENTION;
use crate::market::data::MarketData;
use crate::market::delta::quotes::{DeltaConvention, DeltaQuotes};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;

/// The delta convention of one maturity. It is the reader's `delta_convention` setting if the user gave one, otherwise
/// the convention that the input's rows state for this maturity (`stated`), and otherwise the default.
pub(crate) fn convention(options: &ReaderSettings, stated: Option<&StatedForward>) -> DeltaConvention {
    options.delta_convention.or_else(|| stated?.convention).unwrap_or_default()
}

/// Adds the chain's quotes, forwards and discount factors to `builder`. An error names the line of the input that
/// caused it.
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
    // Applies one change to the builder, and prefixes any error with its position in the input. `chain.unit` is the
    // word for that position: "line" for a text file, or "row" for a table of cells.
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
            // For a vol quoted by delta, the field `strike` holds the signed delta.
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
    // The keys of `chain.forwards` are maturities, stored as `f64::to_bits`.
    for (&bits, stated) in
        chain.forwards.iter().filter(|(_, stated)| stated.forward.or(stated.discount).is_some())
    {
        edit(stated.line, &|market| {
            market.set_forward_or_discount(f64::from_bits(bits), stated.forward, stated.discount)
        })?;
    }
    Ok(())
}
