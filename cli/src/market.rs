//! Reads the input file into a builder according to the flags, and fits it.

use std::collections::BTreeMap;

use rnm::{Builder, Reader, Surface, WarningKind};

use crate::arguments::{Fitting, Market};
use crate::failure::Result;
use crate::terminal::{note, while_busy};
use crate::{files, warnings, workbook};

/// Reads the input file, and prints the reader's notes and warnings.
pub fn load(market: &Market, is_fit: bool) -> Result<Builder> {
    let reader = reader(market, is_fit)?;
    let read = || -> Result<Builder> {
        let bytes = files::decompressed(files::read(&market.file)?)?;
        if !workbook::is_workbook(&bytes) {
            return Ok(reader.read(&bytes)?);
        }
        Ok(reader.read_cells(&workbook::cells(&{ bytes })?)?)
    };
    let builder = while_busy("reading", read).map_err(|failure| failure.at(market.file.display()))?;
    builder.notes().iter().for_each(note);
    builder.doubts().iter().for_each(warnings::warn);
    Ok(builder)
}

fn reader(market: &Market, is_fit: bool) -> Result<Reader> {
    let Market { file, hints, timing, .. } = market;
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut reader = Reader::new();
    reader.set("spelling", "flags")?;
    reader.set("purpose", if is_fit { "fit" } else { "build" })?;
    reader.set("name", name.trim_end_matches(".gz"))?;
    if hints.no_calendar_order {
        reader.set("calendar_order", "false")?;
    }
    if timing.trading_days {
        reader.set("trading_days", "true")?;
    }
    for (option, values) in [
        ("spot", market.spot.as_slice()),
        ("rate", market.rate.as_slice()),
        ("dividend_yield", market.dividend_yield.as_slice()),
        ("dividends", &market.dividends),
        ("exercise", market.exercise.as_slice()),
        ("delta_convention", market.deltas.delta_convention.as_slice()),
        ("as_of", hints.as_of.as_slice()),
        ("expiry", hints.expiry.as_slice()),
        ("kind", hints.kind.as_slice()),
        ("root", hints.root.as_slice()),
        ("venue", hints.venue.as_slice()),
        ("quotes", hints.quotes.as_slice()),
        ("premiums", hints.premiums.as_slice()),
        ("date_order", hints.date_order.as_slice()),
        ("decimal", hints.decimal.as_slice()),
        ("maturity_unit", hints.maturity_unit.as_slice()),
        ("vol_unit", hints.vol_unit.as_slice()),
        ("horizon", timing.horizon.as_slice()),
        ("weekend_weight", timing.weekend_weight.as_slice()),
        ("holidays", &timing.holidays),
        ("events", &timing.events),
    ] {
        values.iter().try_for_each(|value| reader.set(option, value))?;
    }
    Ok(reader)
}

/// Fits, and prints the warnings and a count of how the quotes were used.
pub fn fit(builder: &Builder) -> Result<Surface> {
    let surface = while_busy("fitting", || builder.fit())?;
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for quote in surface.quote_fits() {
        *counts.entry(quote.usage.name()).or_default() += 1;
    }
    let counted = |(usage, count): (&&str, &usize)| format!("{count} {}", usage.replace('_', " "));
    note(format!("quotes: {}", counts.iter().rev().map(counted).collect::<Vec<_>>().join(", ")));
    warnings::show(&surface);
    if surface.warnings().iter().any(|warning| warning.kind == WarningKind::DoubtfulRate) {
        note("if you know the rate, give it with --rate");
    }
    Ok(surface)
}

pub fn ensemble(builder: &Builder, fitting: &Fitting) -> Result<Vec<Surface>> {
    Ok(while_busy("fitting the bands", || builder.fit_ensemble(fitting.seed, fitting.members as usize))?)
}
