//! Divides the cells into titles, a header, and sections of rows. A title is any row of text outside the quotes, and a
//! section is a run of quote rows under the same title and header.

use std::ops::Range;
use std::rc::Rc;

use super::cells::{Cells, Line, quoted, too_large};
use super::column::Column;
use super::header::Header;
use super::names::{self, Field};
use super::number::{Numbers, is_missing, parse_any_mark};
use super::symbol::Symbol;
use super::titles::Title;
use crate::error::{Cause, Detailed, Fault, Message, message};
use crate::input::options::hints::Hints;
use crate::input::options::table::DECIMAL;
use crate::market::data::OptionKind;
use crate::report::notes::Notes;

/// The header must be within this many rows of the top. About twice this many rows of titles and footers are kept, to
/// be searched for dates and prices.
pub(crate) const MAX_TITLES: usize = 100;

/// The limit on rows of text among the quotes: several for each maturity that a builder can hold.
const MAX_REMARKS: usize = 100_000;

/// How many column names were recognized in a row, and why it is not a valid header.
pub(crate) type HeaderMismatch = (usize, Fault);

pub(crate) struct Sheet<'a> {
    pub cells: &'a Cells,
    pub header: Header,
    /// The column whose cells are symbols of options.
    pub symbol: Option<Column>,
    /// The rows of text above the header, and then those among and under the quotes.
    pub titles: Vec<Line<'a>>,
    pub sections: Vec<RowGroup>,
    /// For each row of quotes that is kept: its index in `cells`, and the index of its section.
    entries: Vec<(u32, u32)>,
    source: Numbering,
}

/// A section: what the titles and the header above a run of rows say about those rows.
#[derive(Clone, Default)]
pub(crate) struct RowGroup {
    /// The last title with a date that may be an expiry.
    pub title: Option<Rc<Title>>,
    pub kind: Option<OptionKind>,
    /// The sheet's name, in a workbook of several.
    pub sheet: Option<Rc<str>>,
    /// If this section's columns are not where the first header has them: for each column of the first header, its
    /// index in this section.
    order: Option<Rc<[usize]>>,
}

/// How messages number the rows.
#[derive(Clone, Copy)]
pub(crate) struct Numbering {
    pub unit: &'static str,
    offset: i64,
}

#[derive(Clone, Copy)]
pub(crate) struct SheetRow<'a> {
    line: Line<'a>,
    pub section: &'a RowGroup,
    source: Numbering,
}

impl Numbering {
    pub fn new(cells: &Cells, hints: &Hints) -> Numbering {
        match cells.separator {
            Some(_) => Numbering { unit: "line", offset: 0 },
            None => Numbering {
                unit: "row",
                offset: hints.first_row.map_or(0, |first| first.min(1 << 31) as i64 - 1),
            },
        }
    }

    pub fn number(self, line: Line) -> u32 {
        (i64::from(line.position.line) + self.offset) as u32
    }

    /// Makes an error whose message starts with "line N" or "row N". `rest` is appended with no space or punctuation in
    /// between.
    pub fn fault(self, cause: Cause, line: u32, rest: impl Into<Message>) -> Fault {
        Fault::new(cause, message!(self.unit, " {line}", rest)).at_line(line.into())
    }
}

impl<'a> SheetRow<'a> {
    pub fn number(self) -> u32 {
        self.source.number(self.line)
    }

    fn index(self, column: &Column) -> usize {
        self.section.order.as_ref().map_or(column.index, |order| order[column.index])
    }

    pub fn get(self, column: &Column) -> &'a str {
        self.line.get(self.index(column))
    }

    /// `None` for a cell that is blank or marked as missing.
    pub fn optional(self, column: &Column, numbers: Numbers) -> Detailed<Option<f64>> {
        if is_missing(self.get(column)) { Ok(None) } else { self.required(column, numbers).map(Some) }
    }

    pub fn required(self, column: &Column, numbers: Numbers) -> Detailed<f64> {
        let text = self.get(column);
        numbers.parse(text).ok_or_else(|| {
            let mixed = message!("the file's other numbers, or ", DECIMAL, ", have the other decimal mark");
            self.refuse(
                Cause::BadValue,
                column,
                if parse_any_mark(text).is_some() { mixed } else { "a number is needed".into() },
            )
        })
    }

    pub fn is_of_matrix(self) -> bool {
        self.line.position.column > 0
    }

    pub fn fault(self, cause: Cause, message: impl Into<Message>) -> Fault {
        let sheet = self.section.sheet.as_ref().map_or(String::new(), |name| format!(" of {}", quoted(name)));
        self.source.fault(cause, self.number(), message!("{sheet}: ", message))
    }

    pub fn refuse(self, cause: Cause, column: &Column, why: impl Into<Message>) -> Fault {
        let origin = self.line.position.column as usize;
        self.fault(cause, message!(quoted(&column.name), " is ", quoted(self.get(column)), "; ", why))
            .at_column(if origin > 0 { origin } else { self.index(column).saturating_add(1) })
    }
}

impl<'a> Sheet<'a> {
    pub fn no_header() -> HeaderMismatch {
        let message = "no header found: a row must name the columns, such as expiry, strike, type, bid, ask, between commas, semicolons or tabs";
        (1, Fault::new(Cause::Layout, message))
    }

    /// Finds the first valid header among these rows. Returns it with the range of the one or two rows that it
    /// occupies.
    pub fn find_header(
        cells: &Cells,
        rows: Range<usize>,
        hints: &Hints,
    ) -> Result<(Header, Range<usize>), HeaderMismatch> {
        let (source, mut nearest) = (Numbering::new(cells, hints), Sheet::no_header());
        for row in rows.clone().take(MAX_TITLES) {
            let line = cells.line(row);
            // A row that has only numbers after its first cell is not a header. An example is the ATM row of a matrix.
            if line.filled().nth(1).is_some()
                && line.filled().skip(1).all(|cell| parse_any_mark(cell).is_some())
            {
                continue;
            }
            let above = if row > rows.start { cells.line(row - 1).joined() } else { String::new() };
            let below =
                (row + 1 < rows.end).then(|| cells.line(row + 1)).filter(|below| is_second_header(*below));
            if let Some(below) = below.filter(|below| Header::new(below.cells(), "", hints).is_err())
                && let Ok(header) =
                    Header::new(stacked(line, below).iter().map(String::as_str), &above, hints)
            {
                return Ok((header, row..row + 2));
            }
            match Header::new(line.cells(), &above, hints) {
                Ok(header) => return Ok((header, row..row + 1)),
                Err((known, lack)) if known > nearest.0 => {
                    nearest = (
                        known,
                        source.fault(Cause::Layout, source.number(line), message!(": the header ", lack)),
                    );
                }
                Err(_) => {}
            }
        }
        Err(nearest)
    }

    /// Finds the header and the rows of quotes in each sheet. The outer `Result` is an error if no sheet has a header,
    /// and the inner one if the rows under a header are invalid.
    pub fn new(
        cells: &'a Cells,
        hints: &Hints,
        notes: &mut Notes,
    ) -> Result<Detailed<Sheet<'a>>, HeaderMismatch> {
        let (mut found, mut nearest, mut others) = (Vec::new(), Sheet::no_header(), Vec::new());
        for (rows, name) in cells.parts() {
            match Sheet::find_header(cells, rows.clone(), hints) {
                Ok((header, header_rows)) => found.push(SheetPart { rows, name, header, header_rows }),
                Err(mismatch) => {
                    others.push(quoted(name));
                    nearest = if mismatch.0 > nearest.0 { mismatch } else { nearest };
                }
            }
        }
        let Some(first) = found.first() else { return Err(nearest) };
        if !others.is_empty() {
            notes.note(format!(
                "sheets without quotes left out: {}",
                others[..others.len().min(10)].join(", ")
            ));
        }
        let (header, source) = (first.header.clone(), Numbering::new(cells, hints));
        let sheet = Sheet {
            cells,
            header,
            symbol: None,
            titles: Vec::new(),
            sections: Vec::new(),
            entries: Vec::new(),
            source,
        };
        Ok(sheet.filled(&found, hints, notes))
    }

    fn filled(mut self, parts: &[SheetPart], hints: &Hints, notes: &mut Notes) -> Detailed<Self> {
        let mut remarks = Vec::new();
        for part in parts {
            self.take(part, hints, &mut remarks)?;
        }
        if let Some(first) = remarks.first() {
            let (count, unit) = (remarks.len(), self.source.unit);
            notes.note(format!("rows of text or totals left out: {count}, the first at {unit} {first}"));
        }
        if self.entries.is_empty() {
            let line = self.source.number(self.cells.line(parts[0].header_rows.start));
            return Err(self.source.fault(Cause::NoQuotes, line, ": no rows follow the header"));
        }
        let has_symbols =
            |column: &&Column| self.rows().take(9).any(|row| Symbol::parse(row.get(column)).is_some());
        let symbol = self.header.named(names::SYMBOL).find(has_symbols).cloned();
        Ok(Sheet { symbol, ..self })
    }

    /// Takes the rows of one sheet of a workbook.
    fn take(&mut self, part: &SheetPart, hints: &Hints, remarks: &mut Vec<u32>) -> Detailed<()> {
        let (cells, mut section) = (self.cells, RowGroup::default());
        section.read(part.name, 0);
        section.sheet = cells.parts().nth(1).map(|_| part.name.into());
        for title in (part.rows.start..part.header_rows.start).map(|row| cells.line(row)) {
            self.take_title(title, &mut section);
        }
        let (mut names, rows) = (cells.line(part.header_rows.start), part.header_rows.end..part.rows.end);
        let shift = usize::from(has_row_names(cells, names, rows.clone()));
        section.order = self.order(&part.header, names, shift)?;
        let (mut required_width, mut is_new) = (self.required_width(&section), true);
        for row in rows {
            let line = cells.line(row);
            if self.is_remark(line, names, &section) {
                remarks.push(self.source.number(line));
                if remarks.len() > MAX_REMARKS {
                    return Err(too_large(MAX_REMARKS, "rows of text"));
                }
                let is_header = line.filled().nth(1).is_some() && !line.cells().eq(names.cells());
                match is_header.then(|| Header::new(line.cells(), "", hints)) {
                    Some(Ok(header)) => (section.order, names) = (self.order(&header, line, shift)?, line),
                    _ if line.cells().eq(names.cells()) => {}
                    _ => self.take_title(line, &mut section),
                }
                (required_width, is_new) = (self.required_width(&section), true);
                continue;
            }
            self.check_width(line, names, required_width, shift)?;
            if std::mem::take(&mut is_new) {
                self.sections.push(section.clone());
            }
            self.entries.push((row as u32, self.sections.len() as u32 - 1));
        }
        Ok(())
    }

    fn take_title(&mut self, line: Line<'a>, section: &mut RowGroup) {
        section.read(&line.joined(), self.source.number(line));
        // Past the limit, each title replaces the last one, so that the footer is kept.
        self.titles.truncate(2 * MAX_TITLES);
        self.titles.push(line);
    }

    /// Maps each column of the first header to its index under a later header, `other`. Fails if the later header lacks
    /// a column that is read.
    fn order(&self, other: &Header, line: Line, shift: usize) -> Detailed<Option<Rc<[usize]>>> {
        if other.all == self.header.all {
            return Ok((shift > 0).then(|| (shift..other.all.len() + shift).collect()));
        }
        let index_of = |column: &Column| {
            let is_alike = |own: &&Column| own.name.eq_ignore_ascii_case(&column.name);
            let earlier = self.header.all[..column.index].iter().filter(is_alike).count();
            other.all.iter().filter(is_alike).nth(earlier).map(|own| own.index + shift)
        };
        if let Some(lacking) = self.header.columns().find(|column| index_of(column).is_none()) {
            let message = format!(": this header lacks the first one's {}", quoted(&lacking.name));
            return Err(self.source.fault(Cause::Layout, self.source.number(line), message));
        }
        Ok(Some(self.header.all.iter().map(|column| index_of(column).unwrap_or(usize::MAX)).collect()))
    }

    /// The number of cells that a row needs.
    fn required_width(&self, section: &RowGroup) -> usize {
        let index =
            |column: &Column| section.order.as_ref().map_or(column.index, |order| order[column.index]);
        self.header.columns().map(|column| index(column) + 1).max().unwrap_or(0)
    }

    /// Checks the number of cells in a row. Only a text file can be truncated, or have a stray separator.
    fn check_width(&self, line: Line, names: Line, required_width: usize, shift: usize) -> Detailed<()> {
        let Some(separator) = self.cells.separator.map(char::from) else { return Ok(()) };
        let filled = |line: Line| line.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let has_unclosed_quote = |cell: &str| {
            cell.len() > 8
                && cell.contains(['\n', '\r'])
                && cell.matches(separator).count() + 1 >= filled(names)
        };
        let rest = if line.cells().any(has_unclosed_quote) {
            ": a quotation mark is not closed, so its cell includes the next lines".to_owned()
        } else if line.width < required_width
            || (line.width > self.header.all.len().max(names.width) + shift
                && filled(line) > filled(names) + shift)
        {
            format!(
                " has {} cells, but the header has {}; is it cut short, or is a separator inside a cell not quoted?",
                line.width, names.width
            )
        } else {
            return Ok(());
        };
        Err(self.source.fault(Cause::Layout, self.source.number(line), rest))
    }

    /// Whether a row holds no quotes, because it is a comment, a title, a repeated header, a row of units, a footnote
    /// or a total.
    fn is_remark(&self, line: Line, names: Line, section: &RowGroup) -> bool {
        let first = line.filled().next().unwrap_or("");
        let is_total = || first.len() < 8 && names::is_among("total totals sum", first.trim_end_matches(':'));
        let is_title = || {
            let row = SheetRow { line, section, source: self.source };
            let is_number = |cell: &str| parse_any_mark(cell).is_some();
            let has_quote = || self.header.values().any(|column| is_number(row.get(column)));
            let has_strike =
                || self.header.get(Field::Strike).is_some_and(|column| is_number(row.get(column)));
            match line.filled().take(4).count() {
                1 => {
                    !is_number(first)
                        && !first.contains('\n')
                        && (first.contains(' ') || Title::new(first, 0).is_some())
                }
                2 | 3 => {
                    !has_quote()
                        && !has_strike()
                        && (first.ends_with(':') || Title::new(&line.joined(), 0).is_some())
                }
                _ => false,
            }
        };
        first.starts_with("# ")
            || is_total()
            || !line.has_digits()
            || line.cells().eq(names.cells())
            || is_title()
    }

    pub fn source(&self) -> Numbering {
        self.source
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    fn row(&self, (row, section): (u32, u32)) -> SheetRow<'_> {
        SheetRow {
            line: self.cells.line(row as usize),
            section: &self.sections[section as usize],
            source: self.source,
        }
    }

    /// The rows of quotes. There is always at least one.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = SheetRow<'_>> + Clone {
        self.entries.iter().map(|&entry| self.row(entry))
    }

    pub fn first(&self) -> SheetRow<'_> {
        self.row(self.entries[0])
    }

    pub fn symbol_of<'r>(&self, row: SheetRow<'r>) -> Option<Symbol<'r>> {
        Symbol::parse(row.get(self.symbol.as_ref()?))
    }

    /// Keeps the rows whose entry in `marks` is true. If no entry is true, all rows are kept. Returns the number of
    /// rows left out, and reports it in a note that describes them as `others`.
    pub fn keep(&mut self, marks: Vec<bool>, others: &str, notes: &mut Notes) -> usize {
        let count = marks.iter().filter(|&&is_kept| !is_kept).count();
        if count == 0 || count == marks.len() {
            return 0;
        }
        let mut marks = marks.into_iter();
        self.entries.retain(|_| marks.next() == Some(true));
        notes.note(format!("{others} left out: {count}"));
        count
    }

    /// Leaves out the rows that have neither a quote nor a strike.
    pub fn drop_blank_rows(&mut self, notes: &mut Notes) {
        let strike_columns =
            || self.header.among([Field::Strike, Field::Moneyness, Field::Delta]).chain(&self.symbol);
        let times = || self.header.among([Field::Maturity, Field::Expiry]);
        let is_filled = |row: SheetRow| {
            let has = |column: &Column| !is_missing(row.get(column));
            self.header.values().any(has) || (strike_columns().any(has) && times().all(has))
        };
        self.keep(self.rows().map(is_filled).collect(), "blank rows", notes);
    }

    /// Puts the rows in the order of their keys.
    pub fn sort(&mut self, keys: &[i64]) {
        let mut numbers: Vec<u32> = (0..keys.len() as u32).collect();
        numbers.sort_by_key(|&number| keys[number as usize]);
        self.entries = numbers.into_iter().map(|number| self.entries[number as usize]).collect();
    }
}

/// One sheet of a workbook, and the rows that its header takes.
struct SheetPart<'a> {
    rows: Range<usize>,
    name: &'a str,
    header: Header,
    header_rows: Range<usize>,
}

impl RowGroup {
    fn read(&mut self, title: &str, line: u32) {
        self.kind = if names::kinds_in(title).next().is_some() { names::only_kind(title) } else { self.kind };
        if let Some(title) = Title::new(title, line).filter(Title::may_be_expiry) {
            self.title = Some(Rc::new(title));
        }
    }
}

/// Whether a row is the lower half of a two-row header, with words such as Bid and Ask under names that span several
/// columns.
fn is_second_header(line: Line) -> bool {
    !line.has_digits() && line.filled().any(|cell| names::is_among("bid ask mid offer price iv", cell))
}

/// Merges a header of two rows: each lower name is prefixed with the nearest upper name at or left of it. Where the
/// lower cell is empty, the upper name is used alone.
fn stacked(upper: Line, lower: Line) -> Vec<String> {
    let mut group = "";
    let name = |column: usize| {
        let (top, own) = (upper.get(column), lower.get(column));
        group = if !top.is_empty() && own.is_empty() {
            ""
        } else if top.is_empty() {
            group
        } else {
            top
        };
        if own.is_empty() { top.to_owned() } else { format!("{group:.200} {own}") }
    };
    (0..upper.width.max(lower.width)).map(name).collect()
}

/// Whether the rows start with an extra column of row numbers that the header lacks, as in files written by R.
fn has_row_names(cells: &Cells, names: Line, rows: Range<usize>) -> bool {
    let lines = || rows.clone().map(|row| cells.line(row));
    let number = |line: Line| line.get(0).parse::<u64>().ok().filter(|_| line.width == names.width + 1);
    let are_distinct = |mut numbers: Vec<u64>| {
        numbers.sort_unstable();
        numbers.windows(2).all(|two| two[0] != two[1])
    };
    cells.separator.is_some()
        && lines().map(number).collect::<Option<Vec<u64>>>().is_some_and(are_distinct)
        && lines().any(|line| !line.get(names.width).is_empty())
}
