//! Handles "plain" tables: tables of cells with standard column names and maturities in years. If the reader's
//! `lenient` setting is on, as it is by default in R and Excel, only the standard columns of such a table are read.
//!
//! Users' programs rely on other columns being ignored, so no name may be added to the lists below.

use crate::error::{Detailed, message};
use crate::input::options::hints::{Hints, Leniency, Quotes};
use crate::input::options::table::LENIENT;
use crate::input::table::cells::{Cell, Cells, quoted};
use crate::input::table::names::{self, Field};
use crate::input::table::number::{is_missing, parse_any_mark};
use crate::input::table::symbol::Symbol;
use crate::report::notes::Notes;
use crate::time::parse::is_date;

/// The accepted names of a column, as two space-separated lists in order of preference. The first list applies to data
/// frames, and the second to spreadsheets.
type Names = [&'static str; 2];

const MATURITY: Names = ["maturity", "maturity t years maturityyears expiry expiration tenor"];
const STRIKE: Names = ["strike", "strike k strikeprice strikes"];
const KIND: Names = ["kind type", "kind type optiontype cp callput putcall"];
const FORWARD: Names = ["forward", "forward fwd"];
const DISCOUNT: Names = ["discount", "discount df discountfactor"];
const SPOT: Names = ["spot", "spot"];
const VOL: Names =
    ["vol implied_vol", "vol iv ivs vols volatility volatilities impliedvol impliedvolatility"];

/// The width of the root in a symbol of the Options Clearing Corporation.
const LONGEST_ROOT: usize = 6;

/// The columns that each type of quotes needs, in order of preference. The first two types have a bid and an ask.
const QUOTES: [(Quotes, &[Names]); 4] = [
    (Quotes::BidAsk, &[["bid", "bid"], ["ask", "ask offer"], KIND]),
    (Quotes::BidAskVol, &[["bid_vol", "bidvol"], ["ask_vol", "askvol"]]),
    (Quotes::Price, &[["price", "price mid premium prices"], KIND]),
    (Quotes::Vol, &[VOL]),
];

/// The table with all but its standard columns blanked, and the type of its quotes; `None` if it is not a plain table.
pub(crate) fn standard_columns_only(
    cells: &Cells,
    hints: &Hints,
    notes: &mut Notes,
) -> Detailed<Option<(Cells, Quotes)>> {
    let Some((kept, quotes)) = columns(cells, hints) else { return Ok(None) };
    let mut plain = Cells::new();
    plain.has_numbers = cells.has_numbers;
    for line in (0..cells.len()).map(|row| cells.line(row)) {
        let cell = |(column, text)| Cell::Text(if kept.contains(&column) { text } else { "" });
        plain.push_from(line.position, line.cells().enumerate().map(cell))?;
    }
    let is_other = |(column, name): &(usize, &str)| !kept.contains(column) && !name.is_empty();
    let others: Vec<String> =
        cells.line(0).cells().enumerate().filter(is_other).take(10).map(|(_, name)| quoted(name)).collect();
    if !others.is_empty() {
        let matters = (0..cells.line(0).cells().count()).any(|column| would_matter(cells, column));
        let list = if matters { &mut notes.warnings } else { &mut notes.plain };
        list.push(message!(
            "columns left out of a table in years: ",
            others.join(", "),
            "; ",
            LENIENT,
            " false reads those with recognized names"
        ));
    }
    Ok(Some((plain, quotes)))
}

/// Whether ignoring a column could change the result, because the column marks the options as American or names several
/// option roots.
fn would_matter(cells: &Cells, column: usize) -> bool {
    let name = names::letters(cells.line(0).get(column));
    let mut filled = (1..cells.len()).map(|row| cells.line(row).get(column)).filter(|text| !is_missing(text));
    if names::is_among(names::FIELDS[Field::Style as usize], &name) {
        return filled.any(|text| names::is_among(names::AMERICAN, text));
    }
    // A long name that is not a symbol is not a root, and a number is a price or an identifier.
    let root = |text| match Symbol::parse(text) {
        Some(symbol) => symbol.root,
        None => Some(text).filter(|text| text.len() <= LONGEST_ROOT && text.contains(char::is_alphabetic)),
    };
    let mut roots = filled.filter_map(root);
    [names::ROOT, names::SYMBOL].iter().any(|list| names::is_among(list, &name))
        && roots.next().is_some_and(|first| roots.any(|root| root != first))
}

fn columns(cells: &Cells, hints: &Hints) -> Option<(Vec<usize>, Quotes)> {
    // These settings of the reader select rows or quotes by non-standard columns, so those columns must be kept.
    let uses_other_columns =
        hints.root.is_some() || hints.as_of.is_some() || hints.expiry.is_some() || !hints.quotes.is_empty();
    if hints.leniency == Leniency::Strict || uses_other_columns || cells.parts().count() != 1 {
        return None;
    }
    let is_sheet = hints.leniency == Leniency::Sheet;
    let spelled = |cell: &str| if is_sheet { names::words(cell).collect() } else { cell.to_owned() };
    let header: Vec<String> = cells.line(0).cells().map(spelled).collect();
    let find = |names: &Names| {
        let index_of = |name| header.iter().position(|own| own.eq_ignore_ascii_case(name));
        names[usize::from(is_sheet)].split(' ').find_map(index_of)
    };
    let (maturity, strike) = (find(&MATURITY)?, find(&STRIKE)?);
    let times = || (1..cells.len()).map(|row| cells.line(row).get(maturity)).filter(|text| !is_missing(text));
    times().next()?;
    if !times().all(|text| parse_any_mark(text).is_some_and(|years| !is_date(years))) {
        return None;
    }
    let mut choices = QUOTES;
    if hints.is_for_build && !is_sheet {
        choices.rotate_left(2);
    }
    let complete = |(quotes, list): (Quotes, &[Names])| {
        Some((list.iter().map(find).collect::<Option<Vec<_>>>()?, quotes))
    };
    let (mut kept, quotes) = choices.into_iter().find_map(complete)?;
    kept.extend([maturity, strike]);
    kept.extend([find(&KIND), find(&FORWARD).or_else(|| find(&SPOT)), find(&DISCOUNT)].into_iter().flatten());
    Some((kept, quotes))
}
