//! Finds each row's underlying, and the underlying's venue (the exchange's location), exercise style and spot. A root
//! is the ticker in an option's symbol, such as SPX or SPXW; one underlying may have several roots.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Cause, Detailed, Fault, message};
use crate::input::options::hints::Hints;
use crate::input::options::table::ROOT;
use crate::input::table::cells::quoted;
use crate::input::table::column::Column;
use crate::input::table::names::{self, Field};
use crate::input::table::number::{Numbers, is_missing, parse_any_mark};
use crate::input::table::sheet::{Sheet, SheetRow};
use crate::input::table::symbol::Symbol;
use crate::input::table::titles;
use crate::market::data::Exercise;
use crate::report::notes::Notes;
use crate::time::calendar::{NEW_YORK, Venue, is_on_futures, underlying};
use crate::time::moment::{DateOrder, Moment};

/// A column of underlying prices is used as the spot only if its values differ by at most this fraction. A wider range
/// means that it holds futures prices, or prices from several times.
const MAX_RANGE: f64 = 0.02;

/// In the United States, roots varied with the strike until the reform of option symbols, which ended in May 2010.
const SYMBOL_REFORM: (i16, i8) = (2010, 6);

/// No strike of a volatility index is this high. A file that is named after such an index but has higher strikes holds
/// the options from which the index is computed.
const MAX_VOL_STRIKE: f64 = 250.0;

/// Indices whose listed options in the United States are European. Those on OEX are American.
const EUROPEAN_ROOTS: &str =
    "SPX XSP NANOS SPESG XEO NDX MNX NQX XND RUT MRUT RUI DJX VIX RVX MXEA MXEF MXACW MXUSA MXWLD";

/// Other tickers whose options are European. They do not count inside the symbol of a US listed option, where the same
/// letters name a stock or a fund.
const EUROPEAN_TICKERS: &str = "GSPC SX5E STOXX50E ESTX50 OESX DAX ODAX SMI OSMI UKX FTSE CAC AEX N225 NKY HSI \
                                KOSPI200 XJO NIFTY BANKNIFTY BTC ETH";

/// Where the roots of a file's rows come from.
pub(crate) struct Roots {
    column: Option<Column>,
    /// The root to use for rows that do not name one.
    fallback: String,
    pub venue: &'static Venue,
}

impl Roots {
    /// Keeps the rows of one underlying, without options that were adjusted for a corporate action.
    pub fn select(
        sheet: &mut Sheet,
        order: Option<DateOrder>,
        hints: &Hints,
        notes: &mut Notes,
    ) -> Detailed<Roots> {
        let mut roots = Roots { column: column(sheet, order), fallback: String::new(), venue: &NEW_YORK };
        let has_roots = sheet.rows().take(9).any(|row| !roots.of(row, sheet.symbol_of(row)).is_empty());
        if !has_roots {
            roots.fallback = fallback(sheet, hints, notes);
        }
        // Adjusted options are recognised by a digit at the end of the root. The names of futures also end in digits,
        // so nothing is dropped if the user switched calendar order off (each expiry has its own future), or asked for
        // such a root.
        if !hints.no_calendar_order && !hints.root.as_deref().is_some_and(is_adjusted) {
            roots.drop_adjusted(sheet, notes);
            drop_special(sheet, notes);
        }
        if has_roots {
            roots.keep_one(sheet, hints, notes)?;
        }
        let (first, symbol) = (sheet.first(), sheet.symbol_of(sheet.first()));
        // Some funds listed in New York have the same tickers as foreign indices and cryptocurrencies.
        let is_us_symbol = symbol.is_some()
            && sheet.symbol.as_ref().is_some_and(|column| !first.get(column).contains(['-', '|', ' ']));
        let written = roots.column.as_ref().and_then(|column| {
            first.get(column).split(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty())
        });
        let known = written
            .and_then(|word| Venue::of_root(&word.to_ascii_uppercase()))
            .or_else(|| Venue::of_root(&roots.of(first, symbol)))
            .or_else(|| {
                // Only India's exchanges write calls and puts as CE and PE.
                let kind = first.get(sheet.header.get(Field::Kind)?);
                Venue::of_root("NIFTY").filter(|_| names::is_among("ce pe", kind))
            });
        roots.venue = hints.venue.or(known.filter(|_| !is_us_symbol)).unwrap_or(&NEW_YORK);
        Ok(roots)
    }

    /// The row's root or ticker in capitals; empty if it has none.
    pub fn of<'a>(&'a self, row: SheetRow<'a>, symbol: Option<Symbol<'a>>) -> Cow<'a, str> {
        match (symbol.and_then(|symbol| symbol.root), &self.column) {
            (Some(root), _) => root.into(),
            (None, Some(column)) if !is_missing(row.get(column)) || self.fallback.is_empty() => {
                ticker(row.get(column))
            }
            _ => self.fallback.as_str().into(),
        }
    }

    /// Whether the column holds option roots and not the underlying's ticker. A root such as SPX then implies a morning
    /// settlement, as it does in an option's symbol.
    pub fn are_option_roots(&self) -> bool {
        self.column.as_ref().is_some_and(|column| column.letters == "tradingclass")
    }

    /// Leaves out options that were adjusted for a corporate action. A root such as AMD1 in an option's symbol always
    /// counts as adjusted. In a column of tickers it counts only if the column also has AMD.
    fn drop_adjusted(&self, sheet: &mut Sheet, notes: &mut Notes) {
        let written = |row| self.column.as_ref().map_or("", |column| SheetRow::get(row, column));
        let plain: BTreeSet<&str> =
            sheet.rows().map(written).filter(|name| !is_adjusted(name)).take(1 << 20).collect();
        let mut found = BTreeSet::new();
        let is_kept = |row| {
            let adjusted = match sheet.symbol_of(row).and_then(|symbol| symbol.root) {
                Some(root) => Some(root).filter(|root| is_adjusted(root)),
                None => Some(written(row))
                    .filter(|name| is_adjusted(name) && plain.contains(&name[..name.len() - 1])),
            };
            found.extend(adjusted.filter(|_| found.len() < 10));
            adjusted.is_none()
        };
        let marks = sheet.rows().map(is_kept).collect();
        let names = listed(found);
        if sheet.keep(marks, "rows of adjusted options", notes) > 0
            && let Some(note) = notes.plain.last_mut()
        {
            note.push(format!(", of {names}"));
        }
    }

    fn keep_one(&self, sheet: &mut Sheet, hints: &Hints, notes: &mut Notes) -> Detailed<()> {
        let roots = || sheet.rows().map(|row| (self.of(row, sheet.symbol_of(row)), row));
        let names = || {
            let mut names = BTreeSet::new();
            let _ = roots().take_while(|(root, _)| !names.insert(root.clone()) || names.len() < 10).count();
            listed(names)
        };
        let Some(wanted) = &hints.root else {
            let mut named = roots().filter(|(root, _)| !root.is_empty() && !hints.no_calendar_order);
            let Some((first, _)) = named.next() else { return Ok(()) };
            if let Some((_, row)) = named.find(|(root, _)| underlying(root) != underlying(&first)) {
                let message = message!("a second underlying; choose among ", names(), " with ", ROOT);
                return Err(row.fault(Cause::Ambiguous, message));
            }
            return Ok(());
        };
        let exact = wanted.to_ascii_uppercase();
        let wanted = if roots().any(|(root, _)| root == exact) { exact.into() } else { ticker(wanted) };
        let marks: Vec<bool> =
            roots().map(|(root, _)| root == wanted || underlying(&root) == wanted).collect();
        if !marks.contains(&true) {
            let message = message!(
                ROOT,
                " ",
                quoted(&wanted).trim_matches('"'),
                " matches no row; the file has ",
                names()
            );
            return Err(Fault::new(Cause::NoQuotes, message));
        }
        sheet.keep(marks, "rows of other roots", notes);
        Ok(())
    }

    /// The exercise style and the evidence for it.
    pub fn style(&self, sheet: &Sheet) -> Option<(Exercise, String)> {
        style_by_column(sheet).or_else(|| {
            let (first, symbol) = (sheet.first(), sheet.symbol_of(sheet.first()));
            // A number, such as OptionMetrics' secid, does not identify the style.
            let root = Some(self.of(first, symbol)).filter(|root| root.contains(char::is_alphabetic))?;
            let written = self.column.as_ref().map_or(&*root, |column| first.get(column));
            let name = written.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty());
            let is_other_index = (written.starts_with('^') && root != "OEX")
                || name.is_some_and(|name| names::is_among(EUROPEAN_TICKERS, name));
            let is_european = names::is_among(EUROPEAN_ROOTS, underlying(&root))
                || (symbol.is_none() && is_other_index)
                || is_coin(self.venue);
            let root = quoted(&root);
            Some(if is_european {
                (Exercise::European, format!("the options on {root} are known to be European"))
            } else {
                (Exercise::American, format!("{root} is not an index whose options are known to be European"))
            })
        })
    }
}

pub(crate) fn is_coin(venue: &Venue) -> bool {
    venue.name() == "crypto"
}

/// The best column that names a root or an underlying.
fn column(sheet: &Sheet, order: Option<DateOrder>) -> Option<Column> {
    let first = sheet.first();
    // A column named "underlying" may hold its price.
    let is_name = |column: &&Column| {
        Some(*column) != sheet.symbol.as_ref()
            && (column.letters != "underlying" || first.get(column).contains(char::is_alphabetic))
    };
    let columns = || sheet.header.named(names::ROOT).filter(is_name);
    let quoted_at =
        sheet.header.get(Field::QuotedAt).and_then(|column| Moment::parse(first.get(column), order).ok());
    let has_strike_roots =
        quoted_at.is_some_and(|moment| (moment.date.year(), moment.date.month()) < SYMBOL_REFORM);
    let is_constant =
        |column: &&Column| has_strike_roots && sheet.rows().all(|row| row.get(column) == first.get(column));
    columns().find(is_constant).or_else(|| columns().next()).cloned()
}

/// The root to use when no row names one. It comes from the reader's `root` setting, a title or the file's name.
fn fallback(sheet: &Sheet, hints: &Hints, notes: &mut Notes) -> String {
    if let Some(root) = &hints.root {
        let mut words = root.split(|c: char| !c.is_ascii_alphanumeric());
        return words.find(|word| !word.is_empty()).unwrap_or("").to_ascii_uppercase();
    }
    let is_high = |row: SheetRow| {
        sheet.header.get(Field::Strike).and_then(|column| parse_any_mark(row.get(column)))
            > Some(MAX_VOL_STRIKE)
    };
    match titles::root(&sheet.titles, &hints.name) {
        Some((root, source)) if !(is_on_futures(&root) && sheet.rows().any(is_high)) => {
            notes.note(message!("the root is {root}, from {source}; ", ROOT, " overrides that"));
            root
        }
        _ => String::new(),
    }
}

/// Leaves out the options that are flagged as non-standard, or whose deliverable differs from the most common one.
fn drop_special(sheet: &mut Sheet, notes: &mut Notes) {
    if let Some(column) = sheet.header.get(Field::Special) {
        let is_plain = |row: SheetRow| {
            is_missing(row.get(column)) || names::is_among("0 0.0 false n no", row.get(column))
        };
        sheet.keep(sheet.rows().map(is_plain).collect(), "rows with a special settlement", notes);
    }
    fn deliverable<'a>(sheet: &Sheet, row: SheetRow<'a>) -> &'a str {
        let of_title = || Some(row.section.title.as_ref()?.days_and_deliverable()?.1);
        let written = sheet.header.get(Field::Multiplier).map(|column| row.get(column)).or_else(of_title);
        written.filter(|text| !is_missing(text)).unwrap_or("")
    }
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for deliverable in
        sheet.rows().take(1 << 16).map(|row| deliverable(sheet, row)).filter(|text| !text.is_empty())
    {
        *counts.entry(deliverable).or_default() += 1;
    }
    if let Some((usual, _)) = counts.into_iter().max_by_key(|(_, count)| *count) {
        let marks = sheet.rows().map(|row| ["", usual].contains(&deliverable(sheet, row))).collect();
        sheet.keep(marks, "rows with another deliverable", notes);
    }
}

fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    names.into_iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ")
}

/// Extracts the ticker from a cell: its first word in capitals, cut at the first digit unless the whole word is a known
/// root. If the cell starts with a digit, the ticker is that leading number.
fn ticker(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches(|c: char| !c.is_ascii_alphanumeric());
    let run =
        |holds: &dyn Fn(u8) -> bool| &text[..text.bytes().take(30).take_while(|&byte| holds(byte)).count()];
    let (word, is_number) =
        (run(&|byte| byte.is_ascii_alphanumeric()), text.starts_with(|c: char| c.is_ascii_digit()));
    let start = run(&|byte| byte.is_ascii_alphanumeric() && byte.is_ascii_digit() == is_number);
    let ticker =
        if start != word && Venue::of_root(&word.to_ascii_uppercase()).is_some() { word } else { start };
    if ticker.bytes().any(|byte| byte.is_ascii_lowercase()) {
        ticker.to_ascii_uppercase().into()
    } else {
        ticker.into()
    }
}

/// After a merger, a split or the like, options with a changed deliverable get a digit after their root.
pub(crate) fn is_adjusted(root: &str) -> bool {
    root.strip_suffix(|c: char| c.is_ascii_digit()).is_some_and(|stem| stem.ends_with(char::is_alphabetic))
}

fn style_by_column(sheet: &Sheet) -> Option<(Exercise, String)> {
    // India's exchanges write European calls and puts as CE and PE.
    [(Field::Style, "e european", names::AMERICAN), (Field::Kind, "ce pe", "")].into_iter().find_map(
        |(field, european, american)| {
            let column = sheet.header.get(field)?;
            let says = |words: &str| sheet.rows().any(|row| names::is_among(words, row.get(column)));
            let name = quoted(&column.name);
            match (says(european), says(american)) {
                (true, true) => Some((Exercise::European, format!("the column {name} has both styles"))),
                (true, false) => Some((Exercise::European, format!("the column {name} says so"))),
                (false, true) => Some((Exercise::American, format!("the column {name} says so"))),
                (false, false) => None,
            }
        },
    )
}

/// The spot and where it came from. Cells that cannot be read are ignored.
pub(crate) fn spot(sheet: &Sheet, numbers: Numbers) -> Option<(f64, String)> {
    let in_column = |column: &Column| {
        let prices = sheet.rows().filter_map(|row| numbers.parse(row.get(column)));
        let mut prices: Vec<f64> = prices.filter(|&price| price > 0.0).collect();
        prices.sort_by(f64::total_cmp);
        (prices.last()? / prices[0] - 1.0 <= MAX_RANGE)
            .then(|| (prices[prices.len() / 2], format!("the column {}", quoted(&column.name))))
    };
    sheet.header.named(names::SPOT).find_map(in_column).or_else(|| titles::spot(&sheet.titles, numbers))
}
