//! Converts a matrix, with maturities along one axis and strikes, moneyness or deltas along the other, into a long
//! table with one row for each quote. A "label" is a cell of the top row or the left column, which gives a maturity,
//! strike, moneyness or delta. The "corner" is the top left cell, where the two axes meet.

use crate::error::{Cause, Detailed, message};
use crate::input::options::hints::{DecimalMark, Hints, Quotes};
use crate::input::options::table::KIND;
use crate::input::table::cells::{Cell, Cells, Line, SourcePosition, quoted};
use crate::input::table::number::{Numbers, deciles, is_missing, parse_any_mark};
use crate::input::table::sheet::{MAX_TITLES, Numbering};
use crate::input::table::{delta, names};
use crate::market::data::OptionKind::Call;
use crate::report::notes::Notes;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::{is_date, tenor};

/// `TIME` has the words that name the maturity axis, and `STRIKE` the words that name the strike axis.
const TIME: &str =
    "t maturity maturities expiry expiries expiration tenor tenors term years days months weeks dte";
const STRIKE: &str = "k strike strikes moneyness delta";

/// The labels of a row or column of forwards (index 0) or discount factors (index 1).
const FORWARD_AND_DISCOUNT: [&str; 2] =
    ["forward forwards fwd impfwd impliedforward", "discount df discountfactor"];

/// A label above this value cannot be a maturity in years.
const MAX_YEARS: f64 = 100.0;

/// Ratios of the largest label to the smallest, used to tell the two axes apart. The highest strike is seldom more than
/// 2.5 times the lowest, while the last maturity is usually over 5 times the first.
const RANGES: (f64, f64) = (2.5, 5.0);

/// Labels of 20,000 or more could be strikes or a spreadsheet's serial dates. If all are multiples of this value, they
/// are taken as strikes.
const ROUND_STRIKE: f64 = 50.0;

/// The top row and the left column of a matrix.
struct MatrixAxes<'a> {
    sheet: &'a str,
    top: Line<'a>,
    /// The column of the labels.
    left: usize,
    body: Vec<Line<'a>>,
    titles: Vec<Line<'a>>,
}

fn is_time(text: &str) -> bool {
    parse_any_mark(text).is_none()
        && (tenor(text).is_some()
            || [DateOrder::Dmy, DateOrder::Mdy].iter().any(|&order| Moment::parse(text, Some(order)).is_ok()))
}

/// Whether a label is a delta, such as 25P or ATM. "10D" is read as a tenor of ten days, not as a delta.
fn is_delta(text: &str) -> bool {
    parse_any_mark(text).is_none()
        && tenor(text).is_none()
        && delta::signed(text, Numbers(DecimalMark::Point), None).is_ok()
}

fn is_label(text: &str) -> bool {
    parse_any_mark(text).is_some() || is_time(text) || is_delta(text)
}

/// 0 for a label of forwards, and 1 for a label of discount factors.
fn forward_or_discount(text: &str) -> Option<usize> {
    FORWARD_AND_DISCOUNT.iter().position(|list| names::is_among(list, &names::letters(text)))
}

/// Whether this names a column that is not part of the matrix, such as one of remarks. A name with a digit does not
/// count, since it may be a mistyped label.
fn is_extra_column(text: &str) -> bool {
    !text.is_empty()
        && !text.contains(|c: char| c.is_ascii_digit())
        && !is_label(text)
        && forward_or_discount(text).is_none()
}

fn is_axis(word: &str) -> bool {
    names::is_among(TIME, word) || names::is_among(STRIKE, word)
}

/// The column that holds the row labels. It is the first non-empty column, unless that column holds a data frame's row
/// names and the next column is headed by the name of an axis.
fn label_column(top: Line, next: Line) -> Option<usize> {
    let first = next.cells().position(|cell| !cell.is_empty())?;
    let names_axis = |column: usize| names::words(top.get(column)).any(is_axis);
    let has_labels = names_axis(first) || is_time(next.get(first)) || is_delta(next.get(first));
    Some(first + usize::from(!has_labels && is_extra_column(top.get(first + 1)) && names_axis(first + 1)))
}

impl<'a> MatrixAxes<'a> {
    /// Finds the matrix. Its top row is the first row that consists of a corner cell, which is not a label, followed by
    /// labels, and whose next row consists of a label followed by numbers.
    fn find(cells: &'a Cells) -> Option<MatrixAxes<'a>> {
        cells.parts().find_map(|(rows, sheet)| {
            (rows.start..rows.end - 1).take(MAX_TITLES).find_map(|row| {
                let (top, next) = (cells.line(row), cells.line(row + 1));
                let left = label_column(top, next)?;
                let labels = || top.cells().skip(left + 1).filter(|cell| !cell.is_empty());
                let count = |holds: fn(&str) -> bool| labels().filter(|cell| holds(cell)).count();
                let is_top = count(is_label) > count(is_extra_column)
                    && labels().all(|cell| {
                        is_label(cell) || forward_or_discount(cell).is_some() || is_extra_column(cell)
                    });
                let values = || (left + 1..next.width).filter(|&column| !is_extra_column(top.get(column)));
                let texts = values()
                    .map(|column| next.get(column))
                    .filter(|cell| !is_missing(cell) && parse_any_mark(cell).is_none());
                let is_next = (is_label(next.get(left)) || forward_or_discount(next.get(left)).is_some())
                    && 2 * texts.count() < values().count().max(1);
                (is_top && is_next && !is_label(top.get(left))).then(|| MatrixAxes {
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

    /// Whether the maturities run down the left column. They are assumed to run across the top row, unless the labels
    /// or a corner such as "T\K" show otherwise.
    fn has_time_down(&self) -> bool {
        let corner = self.top.get(self.left);
        let axes: Vec<bool> = names::words(corner)
            .filter(|word| is_axis(word))
            .map(|word| names::is_among(TIME, word))
            .collect();
        let is_strike = |text: &str| is_delta(text) || text.ends_with('%');
        let greatest =
            |labels: &mut dyn Iterator<Item = &str>| labels.filter_map(parse_any_mark).fold(0.0, f64::max);
        let (across, down) = (greatest(&mut self.across()), greatest(&mut self.down()));
        let are_dates = |labels: &mut dyn Iterator<Item = &str>| {
            let numbers: Vec<f64> = labels.map(|label| parse_any_mark(label).unwrap_or(0.0)).collect();
            numbers.iter().all(|&number| is_date(number))
                && (numbers.len() < 3 || numbers.iter().any(|number| number % ROUND_STRIKE != 0.0))
        };
        let least = |labels: &mut dyn Iterator<Item = &str>| {
            labels.filter_map(parse_any_mark).fold(f64::MAX, f64::min)
        };
        let (first_across, first_down) = (least(&mut self.across()), least(&mut self.down()));
        let is_narrow_across = self.across().count() > 2
            && across <= RANGES.0 * first_across
            && down > RANGES.1 * first_down
            && first_down > 0.0
            && axes != [false]
            && (across > MAX_YEARS || first_down < 1.0 || first_across > MAX_YEARS / 2.0);
        if self.across().any(is_time) || self.down().any(is_strike) {
            false
        } else if self.down().any(is_time) || self.across().any(is_strike) {
            true
        } else if axes.contains(&true) && axes.contains(&false) && corner.contains('\\') {
            axes[0]
        } else if is_narrow_across && !are_dates(&mut self.across()) {
            true
        } else {
            across > MAX_YEARS
                && !are_dates(&mut self.across())
                && (down <= MAX_YEARS / 2.0 || (axes == [true] && are_dates(&mut self.down())))
                && !names::words(corner).any(|word| names::is_among("days dte", word) && axes != [true])
        }
    }
}

pub(crate) fn is_matrix(cells: &Cells) -> bool {
    MatrixAxes::find(cells).is_some()
}

/// Converts the matrix to a table with one row for each of its cells, keeping any title rows above it. Returns `None`
/// if there is no matrix.
pub(crate) fn to_long_table(cells: &Cells, hints: &Hints, notes: &mut Notes) -> Detailed<Option<Cells>> {
    let Some(matrix) = MatrixAxes::find(cells) else { return Ok(None) };
    let (source, is_time_down, left) = (Numbering::new(cells, hints), matrix.has_time_down(), matrix.left);
    let header = header(&matrix, is_time_down, hints, source)?;
    let mut long = Cells::new();
    (long.separator, long.has_numbers) = (cells.separator, cells.has_numbers);
    for title in &matrix.titles {
        long.push_from(title.position, title.cells().map(Cell::Text))?;
    }
    long.push_from(matrix.top.position, header.iter().map(|name| Cell::Text(name)))?;
    let forward_discount_rows = [0, 1]
        .map(|which| matrix.body.iter().find(|line| forward_or_discount(line.get(left)) == Some(which)));
    let forward_discount_columns =
        [0, 1].map(|which| matrix.top.cells().position(|cell| forward_or_discount(cell) == Some(which)));
    let is_extra: Vec<bool> = matrix.top.cells().map(is_extra_column).collect();
    let mut zeros = 0;
    for line in matrix.body.iter().filter(|line| forward_or_discount(line.get(left)).is_none()) {
        if line.filled().nth(1).is_none() && !is_label(line.get(left)) {
            long.push_from(line.position, line.cells().map(Cell::Text))?;
            continue;
        }
        for column in
            (left + 1..line.width).filter(|&column| is_extra.get(column) != Some(&true)).filter(|&column| {
                !is_missing(line.get(column)) && !forward_discount_columns.contains(&Some(column))
            })
        {
            let (value, position) =
                (line.get(column), SourcePosition { column: column as u32 + 1, ..line.position });
            if header[2].starts_with("iv") && parse_any_mark(value) == Some(0.0) {
                zeros += 1;
                continue;
            }
            let labels = if is_time_down {
                [line.get(left), matrix.top.get(column)]
            } else {
                [matrix.top.get(column), line.get(left)]
            };
            let forward_and_discount = [0, 1].map(|which| match is_time_down {
                true => forward_discount_columns[which].map_or("", |own| line.get(own)),
                false => forward_discount_rows[which].map_or("", |own| own.get(column)),
            });
            long.push_from(
                position,
                labels.into_iter().chain([value]).chain(forward_and_discount).map(Cell::Text),
            )?;
        }
    }
    let way = if is_time_down { "down" } else { "across" };
    notes.note(format!("read as a matrix, with the maturities {way}"));
    let extra_names: Vec<String> =
        matrix.top.cells().skip(left + 1).filter(|cell| is_extra_column(cell)).take(10).map(quoted).collect();
    notes
        .plain
        .extend((!extra_names.is_empty()).then(|| message!("columns left out: ", extra_names.join(", "))));
    if cells.parts().nth(1).is_some() {
        notes.note(format!("only the sheet {} is read, the first with a matrix", quoted(matrix.sheet)));
    }
    notes.plain.extend((zeros > 0).then(|| message!("vols of 0 left out: {zeros}")));
    Ok(Some(long))
}

/// The names of the long table's columns.
fn header(
    matrix: &MatrixAxes,
    is_time_down: bool,
    hints: &Hints,
    source: Numbering,
) -> Detailed<Vec<String>> {
    let corner = matrix.top.get(matrix.left);
    let says = |list: &str| names::words(corner).any(|word| names::is_among(list, word));
    let strike_labels: Vec<&str> =
        if is_time_down { matrix.across().collect() } else { matrix.down().collect() };
    let has_forwards = matrix
        .top
        .cells()
        .chain(matrix.body.iter().map(|line| line.get(matrix.left)))
        .any(|cell| forward_or_discount(cell) == Some(0));
    // Labels around 1 are taken as fractions of the spot, unless the matrix has forwards or the spot is itself near 1,
    // as for a currency pair. Labels around 100 are taken as percentages of the spot if the spot is far from them.
    let are_relative = deciles(strike_labels.iter().copied().filter_map(parse_any_mark)).is_some_and(|all| {
        let is_around = |unit: f64| all[0] <= unit && unit <= all[8] && all[8] < 3.0 * unit && !has_forwards;
        (is_around(1.0) && hints.spot.is_none_or(|spot| spot > 3.0 * all[8]))
            || (is_around(100.0) && hints.spot.is_some_and(|spot| spot > 3.0 * all[8] || 3.0 * spot < all[0]))
    });
    let strike_name = if says("delta")
        || strike_labels.iter().any(|text| is_delta(text) && !names::letters(text).starts_with("atm"))
    {
        "delta"
    } else if says("logmoneyness") || (says("moneyness") && says("log ln")) {
        "log moneyness"
    } else if says("moneyness") || are_relative || strike_labels.iter().any(|text| text.ends_with('%')) {
        "moneyness"
    } else {
        "strike"
    };
    let says_vol = says("vol vols iv ivs volatility volatilities");
    let says_price = hints.required_quotes() == Some(Quotes::Price)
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
                ": the top left cell is ",
                quoted(corner),
                "; in a matrix of prices it must say either call or put, unless ",
                KIND,
                " does"
            );
            return Err(source
                .fault(Cause::Ambiguous, source.number(matrix.top), rest)
                .at_column(matrix.left + 1));
        }
    };
    let unit = ["year", "month", "week", "day"].into_iter().find(|unit| corner.to_lowercase().contains(unit));
    let time = unit
        .or(says("dte").then_some("day"))
        .map_or("maturity".to_owned(), |unit| format!("maturity ({unit}s)"));
    let forward_name = if has_forwards { "forward" } else { "" };
    Ok([&time, strike_name, value, forward_name, "discount"].map(str::to_owned).into())
}
