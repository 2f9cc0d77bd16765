//! Runs the steps that extract an option chain from a table.
//!
//! The steps are in the sibling modules. `underlying` and `valuation` keep only the rows of one underlying at one
//! valuation time. `maturity` computes each row's maturity, `units` detects the units of the strikes, prices and vols,
//! and `rows` reads the quotes. `shape` then checks that the numbers read as prices vary with the strike as prices
//! should.

use std::collections::BTreeMap;

use super::maturity::MaturityReader;
use super::repeats::Repeats;
use super::rows::{RowReader, Tally};
use super::shape::Interpretation;
use super::underlying::Roots;
use super::units::{Strikes, UnitDetector};
use super::valuation::DateReader;
use super::{Chain, ChainQuote, Quoted, shape, underlying, valuation};
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::formats::{matrix, plain, text};
use crate::input::options::hints::Hints;
use crate::input::options::table::{AS_OF, KIND, QUOTES, ROOT};
use crate::input::table::cells::{Cells, quoted};
use crate::input::table::decimal;
use crate::input::table::header::OptionColumns;
use crate::input::table::number::{Numbers, deciles};
use crate::input::table::sheet::Sheet;
use crate::report::notes::Notes;
use crate::time::dates::Dates;

pub(crate) fn from_bytes(bytes: &[u8], hints: &Hints, notes: &mut Notes) -> Detailed<Chain> {
    from_layout(&text::cells(bytes, hints)?, hints, notes)
}

pub(crate) fn from_cells(cells: &Cells, hints: &Hints, notes: &mut Notes) -> Detailed<Chain> {
    match plain::standard_columns_only(cells, hints, notes)? {
        Some((plain, quotes)) => {
            let keeps_blanks = hints.is_lenient() && !hints.is_for_build;
            from_layout(&plain, &Hints { quotes: vec![quotes], keeps_blanks, ..hints.clone() }, notes)
        }
        None => from_layout(cells, hints, notes),
    }
}

fn from_layout(cells: &Cells, hints: &Hints, notes: &mut Notes) -> Detailed<Chain> {
    let no_header = match Sheet::new(cells, hints, notes) {
        Ok(sheet) => return from_sheet(sheet?, hints, notes),
        Err((_, fault)) => fault,
    };
    let long = matrix::to_long_table(cells, hints, notes)?.ok_or(no_header)?;
    // A matrix holds either prices or vols, and `to_long_table` has already decided which from its top left cell. So
    // the user's choice of quote columns no longer applies.
    let hints = &Hints { quotes: Vec::new(), ..hints.clone() };
    from_sheet(Sheet::new(&long, hints, notes).map_err(|miss| miss.1)??, hints, notes)
}

fn from_sheet(mut sheet: Sheet, hints: &Hints, notes: &mut Notes) -> Detailed<Chain> {
    sheet.drop_blank_rows(notes);
    let numbers = decimal::detect(&sheet, hints.decimal)?;
    let order = hints.date_order.or_else(|| valuation::date_order(&sheet));
    let roots = Roots::select(&mut sheet, order, hints, notes)?;
    let maturity_reader = MaturityReader::new(
        &mut sheet,
        &roots,
        numbers,
        DateReader { order, venue: roots.venue },
        hints,
        notes,
    )?;
    let is_sorted = maturity_reader.valuation.as_ref().is_some_and(|valuation| valuation.is_sorted);
    let repeats = Repeats::new(&sheet, is_sorted, maturity_reader.valuation.is_some(), hints);
    let table =
        Snapshot { sheet: &sheet, roots: &roots, maturity_reader: &maturity_reader, numbers, repeats, hints };
    let (mut chain, tally) = table.read_and_interpret(notes)?;
    table.report(&chain, &tally, notes)?;
    repeats.apply(&mut chain, notes)?;
    // Vols have no early-exercise premium to remove.
    chain.style = roots.style(&sheet).filter(|_| !chain.has_only_vols());
    Ok(chain)
}

/// The rows of one underlying at one time, and how to read them.
struct Snapshot<'a> {
    sheet: &'a Sheet<'a>,
    roots: &'a Roots,
    maturity_reader: &'a MaturityReader<'a>,
    numbers: Numbers,
    repeats: Repeats,
    hints: &'a Hints,
}

impl Snapshot<'_> {
    /// Reads the quotes as the column names describe them. If the way that the numbers vary with the strike shows that
    /// they are vols and not prices, or that calls and puts are swapped, corrects the reading or warns.
    fn read_and_interpret(&self, notes: &mut Notes) -> Detailed<(Chain, Tally)> {
        let (header, hints) = (&self.sheet.header, self.hints);
        let as_vols = |why: &str, notes: &mut Notes| {
            notes.note(message!(
                quoted(&header.sides[0].value.name),
                " holds vols, since {why}; ",
                QUOTES,
                " overrides that"
            ));
            self.read(
                &header
                    .sides
                    .iter()
                    .map(|side| OptionColumns { is_vol: true, ..side.clone() })
                    .collect::<Vec<_>>(),
                notes,
            )
        };
        let may_be_vols = !header.sides[0].is_vol && hints.required_quotes().is_none();
        if may_be_vols
            && self
                .sheet
                .rows()
                .take(100)
                .filter(|row| row.get(&header.sides[0].value).ends_with('%'))
                .count()
                > 1
        {
            return as_vols("it has percent signs", notes);
        }
        let before = notes.clone();
        let (mut chain, tally) = self.read(&header.sides, notes)?;
        if may_be_vols && shape::is_underlying(&chain) {
            let why = message!(
                "every row has that value, so it may be the underlying's price; ",
                QUOTES,
                " reads other columns"
            );
            return Err(self.sheet.first().refuse(Cause::Ambiguous, &header.sides[0].value, why));
        }
        let spot = hints.spot.or(chain.spot.as_ref().map(|spot| spot.0));
        let interpretation = if header.sides[0].is_vol {
            Interpretation::AsRead
        } else {
            shape::interpret(&chain, spot, !tally.lacks_kinds)
        };
        match interpretation {
            Interpretation::Vols if may_be_vols => {
                *notes = before;
                drop(chain);
                return as_vols("prices would not vary with the strike in this way", notes);
            }
            Interpretation::AsRead | Interpretation::Swapped if tally.lacks_kinds => {
                let (kind, way) = if interpretation == Interpretation::AsRead {
                    ("calls", "fall")
                } else {
                    ("puts", "rise")
                };
                notes.note(message!(
                    "taken as {kind}, since the prices {way} with the strike; ",
                    KIND,
                    " overrides that"
                ));
            }
            _ if tally.lacks_kinds => {
                let vols = if header.sides[0].ask.is_some() { "bid-ask-vol" } else { "vol" };
                let message = message!(
                    "the header has no column for the type, call or put; give ",
                    KIND,
                    ", or if these are vols, ",
                    QUOTES,
                    " {vols}"
                );
                return Err(Fault::new(Cause::Ambiguous, message));
            }
            Interpretation::Swapped if header.has_assumed_kinds => {
                notes.note("the puts are on the left, since their prices rise with the strike");
            }
            Interpretation::Swapped => {
                notes.warn("the calls' prices rise with the strike, or the puts' fall; are calls and puts swapped, or are these vols?");
                return Ok((chain, tally));
            }
            _ => return Ok((chain, tally)),
        }
        if interpretation == Interpretation::Swapped {
            shape::swap(&mut chain);
        }
        Ok((chain, tally))
    }

    fn read(&self, sides: &[OptionColumns], notes: &mut Notes) -> Detailed<(Chain, Tally)> {
        let Snapshot { sheet, roots, maturity_reader, numbers, repeats, hints } = *self;
        // An option that was adjusted for a corporate action delivers something other than just the stock, so the stock
        // price in the file is not its spot.
        let is_adjusted = underlying::is_adjusted(&roots.of(sheet.first(), sheet.symbol_of(sheet.first())))
            && sheet.symbol.is_some();
        let mut spot = underlying::spot(sheet, numbers).filter(|_| !is_adjusted);
        let units = UnitDetector { sheet, numbers, hints }.units(
            sides,
            spot.as_ref().map(|spot| spot.0),
            underlying::is_coin(roots.venue),
            notes,
        )?;
        if matches!(units.strikes, Strikes::Moneyness { .. } | Strikes::LogMoneyness { .. }) {
            spot = spot.or_else(|| Some((1.0, "the strikes, which are fractions of it".to_owned())));
        }
        let valuation = maturity_reader.valuation.as_ref().map(|valuation| valuation.moment.clone());
        let dates = Dates {
            valuation: valuation.as_ref().map(|moment| moment.instant(roots.venue).as_second()),
            venue: if valuation.is_some() { roots.venue.name().to_owned() } else { String::new() },
            has_whole_days: valuation.as_ref().is_some_and(|moment| moment.time.is_none()),
            labels: BTreeMap::new(),
        };
        let mut chain = Chain {
            quotes: Vec::new(),
            smiles: Vec::new(),
            forwards: BTreeMap::new(),
            dates,
            valuation,
            venue: roots.venue,
            is_on_futures: false,
            style: None,
            spot,
            unit: sheet.source().unit,
        };
        let mut tally = RowReader { sheet, sides, roots, maturity_reader, numbers, units, repeats, hints }
            .read(&mut chain)?;
        for bits in &tally.varying_forwards {
            chain.forwards.entry(*bits).or_default().forward = None;
        }
        // Premiums in cryptocurrency were multiplied by the underlying's price, which is the forward. The result is an
        // undiscounted price, so the discount factor defaults to 1.
        tally.underlyings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for run in tally.underlyings.chunk_by(|a, b| a.0 == b.0) {
            let stated = chain.forwards.entry(run[0].0.to_bits()).or_default();
            stated.forward = stated.forward.or(deciles(run.iter().map(|row| row.1)).map(|all| all[4]));
            stated.discount = stated.discount.or(Some(1.0));
        }
        Ok((chain, tally))
    }

    /// Notes what was read and left out. Fails if no quotes are left.
    fn report(&self, chain: &Chain, tally: &Tally, notes: &mut Notes) -> Detailed<()> {
        let header = &self.sheet.header;
        let mut names: Vec<String> = Vec::new();
        for name in
            header.values().chain(header.delta_values()).map(|column| quoted(&column.name.to_lowercase()))
        {
            names.extend(Some(name).filter(|name| !names.contains(name)));
        }
        let count =
            chain.quotes.len() + chain.smiles.iter().map(|smile| 1 + 2 * smile.deltas.len()).sum::<usize>();
        notes.note(format!("read {count} quotes from {}", names.join(", ")));
        let counts = [
            (tally.expired, "expired rows left out"),
            (tally.blank, "quotes without a value left out"),
            (tally.varying_forwards.len(), "maturities whose forward_price varies, and is not used"),
            (tally.mornings, "maturities that settle in the morning"),
        ];
        notes.plain.extend(
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| message!("{what}: {count}")),
        );
        // If maturities come from dates, two option roots share a maturity only if they really settle together. But a
        // time to expiry may have been rounded to whole days, which hides the difference between a morning and an
        // afternoon settlement.
        if let Some([one, other]) = tally.merged.as_ref().filter(|_| self.maturity_reader.has_durations()) {
            notes.warn(message!(
                "options on {one} and {other} have the same maturity, and are merged; choose one with ",
                ROOT
            ));
        }
        // Yahoo's chains have no bids or asks outside trading hours.
        let empty =
            chain.quotes.iter().filter(|quote| matches!(quote.value, Quoted::Spread(_, 0.0, 0.0))).count();
        if 2 * empty > count {
            notes.warn(message!(
                "{empty} of {count} quotes have neither a bid nor an ask; ",
                QUOTES,
                " reads other columns, such as the last prices"
            ));
        }
        let is_bid = |quote: &ChainQuote| {
            !matches!(quote.value, Quoted::Spread(_, 0.0, _) | Quoted::VolSpread(0.0, _))
        };
        if count == 0 && tally.expired > 0 {
            Err(Fault::new(
                Cause::Expired,
                message!("every option has expired; is the valuation time right? ", AS_OF, " sets it"),
            ))
        } else if chain.smiles.is_empty() && !chain.quotes.iter().any(is_bid) {
            Err(Fault::new(
                Cause::NoQuotes,
                message!(
                    "no row has a bid or a value; ",
                    QUOTES,
                    " reads other columns, such as the last prices"
                ),
            ))
        } else {
            Ok(())
        }
    }
}
