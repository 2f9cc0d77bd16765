//! A matrix, with maturities along one edge and strikes, moneyness or deltas along the other, as a long table.

use crate::error::{Cause, Detailed, message};
use crate::input::options::hints::{DecimalMark, Hints, Quotes};
use crate::input::options::table::KIND;
use crate::input::table::cells::{Cell, Cells, Line, SourcePosition, quoted};
use crate::input::table::number::{Numbers, deciles, either, is_missing};
use crate::input::table::sheet::{MAX_TITLES, Numbering};
use crate::input::table::{delta, names};
use crate::market::data::OptionKind::Call;
use crate::report::notes::Notes;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::{is_date, tenor};

const TIME: &str =
    "t maturity maturities expiry expiries expiration tenor tenors term years days months weeks dte";
const STRIKE: &str = "k strike strikes moneyness delta";

/// The labels of a row or column that holds terms, not quotes.
const TERMS: [&str; 2] = ["forward forwards fwd impfwd impliedforward", "discount df discountfactor"];

/// No maturity in years is larger.
const MOST_YEARS: f64 = 100.0;

/// A matrix's highest strike is seldom more than the first of these times its lowest. Its last maturity is mostly over
/// the second times its first.
const RANGES: (f64, f64) = (2.5, 5.0);

/// Strikes from 20,000 on could be a spreadsheet's dates, but those are not all multiples of this.
const ROUND_STRIKE: f64 = 50.0;

/// The top row and the left column of a matrix.
struct Edges<'a> {
    sheet: &'a str,
    top: Line<'a>,
    /// The column of the labels.
    left: usize,
    body: Vec<Line<'a>>,
    titles: Vec<Line<'a>>,
}

fn is_time(text: &str) -> bool {
    either(text).is_none()
        && (tenor(text).is_some()
            || [DateOrder::Dmy, DateOrder::Mdy].iter().any(|&order| Moment::parse(text, Some(order)).is_ok()))
}

/// Such as 25P or ATM. "10D" alone is a tenor.
fn is_delta(text: &str) -> bool {
    either(text).is_none()
        && tenor(text).is_none()
        && delta::signed(text, Numbers(DecimalMark::Point), None).is_ok()
}

fn is_label(text: &str) -> bool {
    either(text).is_some() || is_time(text) || is_delta(text)
}

fn term_of(text: &str) -> Option<usize> {
    TERMS.iter().position(|list| names::is_among(list, &names::letters(text)))
}

/// The name of a column beside the matrix, such as one of remarks. A name with a number may be a label gone wrong.
fn is_aside(text: &str) -> bool {
    !text.is_empty()
        && !text.contains(|c: char| c.is_ascii_digit())
        && !is_label(text)
        && term_of(text).is_none()
}

fn is_axis(word: &str) -> bool {
    names::is_among(TIME, word) || names::is_among(STRIKE, word)
}

/// The first filled column, unless that holds a frame's row names and the next is named as an edge.
fn label_column(top: Line, next: Line) -> Option<usize> {
    let first = next.cells().position(|cell| !cell.is_empty())?;
    let names_edge = |column: usize| names::words(top.get(column)).any(is_axis);
    let tells = names_edge(first) || is_time(next.get(first)) || is_delta(next.get(first));
    Some(first + usize::from(!tells && is_aside(top.get(first + 1)) && names_edge(first + 1)))
}

impl<'a> Edges<'a> {
    /// The first row that has labels after a corner which is none, and a label and numbers in the row under it.
    fn find(cells: &'a Cells) -> Option<Edges<'a>> {
        cells.parts().find_map(|(rows, sheet)| {
            (rows.start..rows.end - 1).take(MAX_TITLES).find_map(|row| {
                let (top, next) = (cells.line(row), cells.line(row + 1));
                let left = label_column(top, next)?;
                let labels = || top.cells().skip(left + 1).filter(|cell| !cell.is_empty());
                let count = |holds: fn(&str) -> bool| labels().filter(|cell| holds(cell)).count();
                let is_top = count(is_label) > count(is_aside)
                    && labels().all(|cell| is_label(cell) || term_of(cell).is_some() || is_aside(cell));
                let values = || (left + 1..next.width).filter(|&column| !is_aside(top.get(column)));
                let texts = values()
                    .map(|column| next.get(column))
                    .filter(|cell| !is_missing(cell) && either(cell).is_none());
                let is_next = (is_label(next.get(left)) || term_of(next.get(left)).is_some())
                    && 2 * texts.count() < values().count().max(1);
                (is_top && is_next && !is_label(top.get(left))).then(|| Edges {
                    sheet,
                    top,
                    left,
                    body: (row + 1..rows.end).map(|row| cells.line(row)).collect(),
                    titles: (rows.start..row).map(|row| cells.line(row)).collect(),
                })
            })
        })
    }

    fn across(&self) -> impl Iterator<Item = &'a str> {
        self.top.cells().skip(self.left + 1).filter(|cell| is_label(cell))
    }

    fn down(&self) -> impl Iterator<Item = &'a str> {
        self.body.iter().take(10_000).map(|line| line.get(self.left)).filter(|cell| is_label(cell))
    }

    /// Maturities run across, unless the labels or a corner such as "T\K" show otherwise.
    fn has_time_down(&self) -> bool {
        let corner = self.top.get(self.left);
        let axes: Vec<bool> = names::words(corner)
            .filter(|word| is_axis(word))
            .map(|word| names::is_among(TIME, word))
            .collect();
        let is_strike = |text: &str| is_delta(text) || text.ends_with('%');
        let greatest = |labels: &mut dyn Iterator<Item = &str>| labels.filter_map(either).fold(0.0, f64::max);
        let (across, down) = (greatest(&mut self.across()), greatest(&mut self.down()));
        let are_dates = |labels: &mut dyn Iterator<Item = &str>| {
            let numbers: Vec<f64> = labels.map(|label| either(label).unwrap_or(0.0)).collect();
            numbers.iter().all(|&number| is_date(number))
                && (numbers.len() < 3 || numbers.iter().any(|number| number % ROUND_STRIKE != 0.0))
        };
        let least =
            |labels: &mut dyn Iterator<Item = &str>| labels.filter_map(either).fold(f64::MAX, f64::min);
        let (first_across, first_down) = (least(&mut self.across()), least(&mut self.down()));
        let is_narrow_across = self.across().count() > 2
            && across <= RANGES.0 * first_across
            && down > RANGES.1 * first_down
            && first_down > 0.0
            && axes != [false]
            && (across > MOST_YEARS || first_down < 1.0 || first_across > MOST_YEARS / 2.0);
        if self.across().any(is_time) || self.down().any(is_strike) {
            false
        } else if self.down().any(is_time) || self.across().any(is_strike) {
            true
        } else if axes.contains(&true) && axes.contains(&false) && corner.contains('\\') {
            axes[0]
        } else if is_narrow_across && !are_dates(&mut self.across()) {
            true
        } else {
            across > MOST_YEARS
                && !are_dates(&mut self.across())
                && (down <= MOST_YEARS / 2.0 || (axes == [true] && are_dates(&mut self.down())))
                && !names::words(corner).any(|word| names::is_among("days dte", word) && axes != [true])
        }
    }
}

pub(crate) fn is_matrix(cells: &Cells) -> bool {
    Edges::find(cells).is_some()
}

/// One row for each cell of the matrix, under its titles; `None` if there is no matrix.
pub(crate) fn unfolded(cells: &Cells, hints: &Hints, notes: &mut Notes) -> Detailed<Option<Cells>> {
    let Some(edges) = Edges::find(cells) else { return Ok(None) };
    let (source, is_time_down, left) = (Numbering::new(cells, hints), edges.has_time_down(), edges.left);
    let header = header(&edges, is_time_down, hints, source)?;
    let mut long = Cells::new();
    (long.separator, long.has_numbers) = (cells.separator, cells.has_numbers);
    for title in &edges.titles {
        long.push_from(title.place, title.cells().map(Cell::Text))?;
    }
    long.push_from(edges.top.place, header.iter().map(|name| Cell::Text(name)))?;
    let term_rows = [0, 1].map(|term| edges.body.iter().find(|line| term_of(line.get(left)) == Some(term)));
    let term_columns = [0, 1].map(|term| edges.top.cells().position(|cell| term_of(cell) == Some(term)));
    let asides: Vec<bool> = edges.top.cells().map(is_aside).collect();
    let mut zeros = 0;
    for line in edges.body.iter().filter(|line| term_of(line.get(left)).is_none()) {
        if line.filled().nth(1).is_none() && !is_label(line.get(left)) {
            long.push_from(line.place, line.cells().map(Cell::Text))?;
            continue;
        }
        for column in (left + 1..line.width)
            .filter(|&column| asides.get(column) != Some(&true))
            .filter(|&column| !is_missing(line.get(column)) && !term_columns.contains(&Some(column)))
        {
            let (value, place) =
                (line.get(column), SourcePosition { column: column as u32 + 1, ..line.place });
            if header[2].starts_with("iv") && either(value) == Some(0.0) {
                zeros += 1;
                continue;
            }
            let labels = if is_time_down {
                [line.get(left), edges.top.get(column)]
            } else {
                [edges.top.get(column), line.get(left)]
            };
            let terms = [0, 1].map(|term| match is_time_down {
                true => term_columns[term].map_or("", |own| line.get(own)),
                false => term_rows[term].map_or("", |own| own.get(column)),
            });
            long.push_from(place, labels.into_iter().chain([value]).chain(terms).map(Cell::Text))?;
        }
    }
    let way = if is_time_down { "down" } else { "across" };
    notes.note(format!("read as a matrix, with the maturities {way}"));
    let aside: Vec<String> =
        edges.top.cells().skip(left + 1).filter(|cell| is_aside(cell)).take(10).map(quoted).collect();
    notes.plain.extend((!aside.is_empty()).then(|| message!("columns left out: ", aside.join(", "))));
    if cells.parts().nth(1).is_some() {
        notes.note(format!("only the sheet {} is read, the first with a matrix", quoted(edges.sheet)));
    }
    notes.plain.extend((zeros > 0).then(|| message!("vols of 0 left out: {zeros}")));
    Ok(Some(long))
}

/// The names of the long table's columns.
fn header(edges: &Edges, is_time_down: bool, hints: &Hints, source: Numbering) -> Detailed<Vec<String>> {
    let corner = edges.top.get(edges.left);
    let says = |list: &str| names::words(corner).any(|word| names::is_among(list, word));
    let places: Vec<&str> = if is_time_down { edges.across().collect() } else { edges.down().collect() };
    let has_forwards = edges
        .top
        .cells()
        .chain(edges.body.iter().map(|line| line.get(edges.left)))
        .any(|cell| term_of(cell) == Some(0));
    // Strikes around 1 are shares of the spot, unless a spot or a forward is near them, as in currencies. Those around
    // 100 are percentages if the spot is far from them.
    let are_shares = deciles(places.iter().copied().filter_map(either)).is_some_and(|all| {
        let is_around = |unit: f64| all[0] <= unit && unit <= all[8] && all[8] < 3.0 * unit && !has_forwards;
        (is_around(1.0) && hints.spot.is_none_or(|spot| spot > 3.0 * all[8]))
            || (is_around(100.0) && hints.spot.is_some_and(|spot| spot > 3.0 * all[8] || 3.0 * spot < all[0]))
    });
    let place = if says("delta")
        || places.iter().any(|text| is_delta(text) && !names::letters(text).starts_with("atm"))
    {
        "delta"
    } else if says("logmoneyness") || (says("moneyness") && says("log ln")) {
        "log moneyness"
    } else if says("moneyness") || are_shares || places.iter().any(|text| text.ends_with('%')) {
        "moneyness"
    } else {
        "strike"
    };
    let says_vol = says("vol vols iv ivs volatility volatilities");
    let says_price = hints.demanded() == Some(Quotes::Price)
        || says("call calls put puts")
        || (says("price prices premium mid") && !says("strike strikes k"));
    let value = match names::only_kind(corner).or(hints.kind) {
        _ if says_vol || !(says_price || hints.kind.is_some()) => {
            if corner.contains('%') && says_vol {
                "iv %"
            } else {
                "iv"
            }
        }
        Some(kind) => {
            if kind == Call {
                "call"
            } else {
                "put"
            }
        }
        None => {
            let rest = message!(
                ": the corner is ",
                quoted(corner),
                "; that of a matrix of prices must say either call or put, unless ",
                KIND,
                " does"
            );
            return Err(source
                .fault(Cause::Ambiguous, source.number(edges.top), rest)
                .at_column(edges.left + 1));
        }
    };
    let unit = ["year", "month", "week", "day"].into_iter().find(|unit| corner.to_lowercase().contains(unit));
    let time = unit
        .or(says("dte").then_some("day"))
        .map_or("maturity".to_owned(), |unit| format!("maturity ({unit}s)"));
    let terms = if has_forwards { "forward" } else { "" };
    Ok([&time, place, value, terms, "discount"].map(str::to_owned).into())
}
