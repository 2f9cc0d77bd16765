//! What each command does.

use std::io::{IsTerminal, stdout};
use std::path::Path;

use rnm::{Builder, Instrument, Leg, Paths, Surface};

use crate::arguments::{Deltas, Evaluation, Fitting, Market, Moves, Report, Sampling};
use crate::bands::Bands;
use crate::failure::{ARBITRAGE, BAD_INPUT, Failure, Result};
use crate::query::{Request, years};
use crate::table::{self, Cell, Format, Table};
use crate::terminal::{self, note, while_busy};
use crate::{files, market, plot, warnings};

/// Draws are made and printed this many at a time.
const CHUNK: usize = 1 << 14;

/// Runs `fit` if `fitting` is given, and `build` otherwise.
pub fn fit_or_build(
    market: &Market,
    fitting: Option<&Fitting>,
    report: &Report,
    format: Format,
) -> Result<()> {
    if fitting.is_none() && report.bands.is_some() {
        return Err(Failure::new(
            BAD_INPUT,
            "a build takes its prices as exact, so it has no bands; use fit",
        ));
    }
    require_distinct(&market.file, report)?;
    let mut builder = market::load(market, fitting.is_some())?;
    let surface = match fitting {
        Some(fitting) => {
            builder.set_smoothness(fitting.smoothness)?;
            market::fit(&builder)?
        }
        None => while_busy("building", || builder.build()).inspect(warnings::show)?,
    };
    surface.notes().iter().for_each(note);
    let mut bands = None;
    if let Some((fitting, coverage)) = fitting.zip(report.bands) {
        let members =
            market::ensemble(&builder, fitting)?.into_iter().map(|member| report.moves.apply(member));
        bands = Some(Bands {
            members: while_busy("applying the scenario", || members.collect::<Result<_>>())?,
            coverage,
        });
    }
    let source = Source { path: &market.file, deltas: &market.deltas };
    present(surface, bands.as_ref(), source, report, format)
}

pub fn evaluate(request: &Evaluation, format: Format) -> Result<()> {
    let Evaluation { surface: path, deltas, report } = request;
    if report.bands.is_some() {
        let message = "a saved surface has no quotes to refit, so it has no bands; give these flags to fit";
        return Err(Failure::new(BAD_INPUT, message));
    }
    require_distinct(path, report)?;
    present(load(path)?, None, Source { path, deltas }, report, format)
}

fn require_distinct(input: &Path, report: &Report) -> Result<()> {
    let paths: Vec<&Path> =
        [Some(input), report.plot.as_deref(), report.save.as_deref()].into_iter().flatten().collect();
    match (1..paths.len()).find(|&i| paths[..i].iter().any(|other| files::are_the_same(other, paths[i]))) {
        Some(twice) => Err(Failure::new(BAD_INPUT, "the file is named twice, and would be overwritten")
            .at(paths[twice].display())),
        None => Ok(()),
    }
}

/// Where a surface came from.
struct Source<'a> {
    path: &'a Path,
    deltas: &'a Deltas,
}

/// Applies the scenario flags, and then saves, plots and prints the surface.
fn present(
    surface: Surface,
    bands: Option<&Bands>,
    source: Source,
    report: &Report,
    format: Format,
) -> Result<()> {
    let surface = apply_scenario(surface, &report.moves)?;
    let convention = source.deltas.delta_convention.as_deref().unwrap_or_default().parse()?;
    let request = Request { query: &report.query, ssr: report.moves.ssr, convention };
    let answer = match report.list {
        Some(listing) => listing.answer(&surface),
        None => while_busy("evaluating", || request.answer(&surface, bands))?,
    };
    if let Some(path) = &report.save {
        files::write(path, &surface.save())?;
    }
    if let Some(path) = &report.plot {
        let title = source.path.file_name().unwrap_or_default().to_string_lossy();
        files::write(path, plot::draw(&surface, bands, &title, &report.query.maturity)?.as_bytes())?;
    }
    answer.print(format)
}

/// Applies the scenario flags. Reports expiries that have passed, and vols that were adjusted to avoid arbitrage.
fn apply_scenario(surface: Surface, moves: &Moves) -> Result<Surface> {
    if !moves.are_given() {
        return Ok(surface);
    }
    let count = surface.maturities().len();
    let earlier = surface.warnings().to_vec();
    let surface = moves.apply(surface)?;
    if surface.maturities().len() < count {
        note(format_args!("expiries that have passed: {}", count - surface.maturities().len()));
    }
    warnings::show_new_scenario_warnings(&surface, &earlier);
    Ok(surface)
}

pub fn check(market: &Market, format: Format) -> Result<()> {
    let builder = market::load(market, false)?;
    let violations = while_busy("checking", || builder.violations())?;
    let rows = violations.iter().map(|violation| {
        let legs: Vec<String> = violation.legs.iter().map(|leg| describe_leg(leg, &builder)).collect();
        let words =
            [violation.kind.name().to_owned(), builder.label(violation.maturity).date].map(Cell::Text);
        let numbers = [violation.maturity, violation.strike, violation.size].map(Cell::Number);
        words.into_iter().chain(numbers).chain([Cell::Text(legs.join(", "))]).collect()
    });
    let printed = table::print(format, &["kind", "expiry", "maturity", "strike", "size", "legs"], rows)
        .map_err(Failure::from);
    match (printed, violations.len()) {
        (Err(failure), _) if failure.code != 0 => Err(failure),
        (_, 0) => {
            note("no arbitrage");
            Ok(())
        }
        (_, count) => Err(Failure::new(ARBITRAGE, format!("quotes that admit arbitrage: {count}"))),
    }
}

/// Such as "buy 0.5 call (SPXW 2026-03-20, strike 90.0)".
fn describe_leg(leg: &Leg, builder: &Builder) -> String {
    let label = builder.label(leg.maturity);
    if label.date.is_empty() {
        return leg.to_string();
    }
    let side = if leg.quantity < 0.0 { "sell" } else { "buy" };
    let quantity = table::brief(leg.quantity.abs()).parse().unwrap_or(leg.quantity.abs());
    let is_option = matches!(leg.instrument, Instrument::Call | Instrument::Put);
    let strike = if is_option { format!(", strike {:?}", leg.strike) } else { String::new() };
    format!("{side} {quantity:?} {} ({}{strike})", leg.instrument.name(), label.name)
}

/// Loads a surface, and prints the warnings that were saved with it.
fn load(path: &Path) -> Result<Surface> {
    files::read(path)
        .and_then(|bytes| Ok(Surface::load(&bytes)?))
        .inspect(warnings::show)
        .map_err(|failure| failure.at(path.display()))
}

pub fn sample(request: &Sampling, format: Format) -> Result<()> {
    let (surface, seed) = (apply_scenario(load(&request.surface)?, &request.moves)?, request.seed);
    let times: Vec<f64> = request.maturity.iter().map(|when| years(&surface, when)).collect::<Result<_>>()?;
    if let [maturity] = times[..] {
        let marginal = surface.marginal(maturity)?;
        return print_draws(request, Table::start(format, vec!["price".to_owned()])?, |offset, out| {
            marginal.sample(seed, offset, out);
            Ok(())
        });
    }
    let paths = while_busy("calibrating", || Paths::new(&surface, &times))?;
    // A column is named as its maturity was typed, except that a number is printed in full precision.
    let name = |(when, time): (&String, &f64)| when.parse::<f64>().map_or(when.clone(), |_| time.to_string());
    let table = Table::start(format, request.maturity.iter().zip(&times).map(name).collect())?;
    print_draws(request, table, |offset, out| paths.sample(seed, offset, out))
}

fn print_draws(
    request: &Sampling,
    mut table: Table,
    draw: impl Fn(u64, &mut [f64]) -> rnm::Result<()>,
) -> Result<()> {
    // If the rows go to the terminal, they show the progress themselves.
    let bar = (!stdout().is_terminal()).then(|| terminal::bar(request.count));
    let (width, mut done) = (request.maturity.len(), 0);
    while done < request.count {
        let rows = (request.count - done).min(CHUNK.div_ceil(width) as u64);
        let mut prices = vec![0.0; rows as usize * width];
        draw(request.offset.wrapping_add(done), &mut prices)?;
        for row in prices.chunks(width) {
            table.row(row.iter().map(|&price| Cell::Number(price)))?;
        }
        done += rows;
        bar.iter().for_each(|bar| bar.set_position(done));
    }
    Ok(table.finish()?)
}
