//! A table of cells, stored compactly in one string. Every input is converted to this form before it is interpreted.

use std::fmt::Write;

use crate::error::{Cause, Fault};

/// The largest file that is read, and the most text that [`Cells`] hold, in bytes.
pub const MAX_BYTES: usize = 256 << 20;

/// Limits on the numbers of cells and rows. A cell takes four bytes besides its text and a row twelve, so a table's
/// memory stays within three times [`MAX_BYTES`].
pub(crate) const MAX_CELLS: usize = 64 << 20;
const MAX_ROWS: usize = 12 << 20;

/// The limit on columns, which is the same as Excel's.
const MAX_COLUMNS: usize = 16_384;

/// One cell of a table. An empty text and NaN are blank. A date is a text, or a spreadsheet's serial number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A text, which may spell a number or a date.
    Text(&'a str),
    /// A number.
    Number(f64),
}

/// The cells of one or more sheets, with their titles and headers, for
/// [`Reader::read_cells`](crate::Reader::read_cells).
#[derive(Clone, Debug, Default)]
pub struct Cells {
    text: String,
    /// Where each cell ends in the text.
    ends: Vec<u32>,
    /// The rows that are not blank. Blank rows are not stored, but `pushed` counts them so that row numbers stay right.
    rows: Vec<Origin>,
    pushed: u32,
    /// The first row of each named sheet.
    pub(crate) sheets: Vec<(usize, String)>,
    /// Whether any cell was given as a number and not as text. The decimal mark is then known to be a point.
    pub(crate) has_numbers: bool,
    /// The separator, if the cells are from a text file. Messages then say "line" instead of "row".
    pub(crate) separator: Option<u8>,
}

/// Where a row ends among the cells, and where it came from.
#[derive(Clone, Copy, Debug)]
struct Origin {
    end: u32,
    position: SourcePosition,
}

/// A line of the source and, for a row that was made from one cell of a matrix, its column. Both count from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SourcePosition {
    pub line: u32,
    pub column: u32,
}

/// One row of a table.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    table: &'a Cells,
    first: usize,
    pub width: usize,
    pub position: SourcePosition,
}

impl Cells {
    /// A table without rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts a new sheet of a workbook. Its name may give the expiry of its options, or say that they are calls or
    /// puts.
    pub fn sheet(&mut self, name: &str) {
        if self.sheets.last().is_some_and(|(first, _)| *first == self.rows.len()) {
            self.sheets.pop();
        }
        self.sheets.push((self.rows.len(), name.chars().take(200).collect()));
        self.pushed = 0;
    }

    /// Adds a row, with its cells from left to right.
    ///
    /// # Errors
    ///
    /// [`Cause::Limit`] past 16,384 columns, 12 million rows, 64 million cells or [`MAX_BYTES`]. The row is then not
    /// added.
    pub fn push_row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<(), Fault> {
        self.push_from(SourcePosition { line: self.pushed.saturating_add(1), column: 0 }, cells)?;
        self.pushed = self.pushed.saturating_add(1);
        Ok(())
    }

    pub(crate) fn push_from<'a>(
        &mut self,
        position: SourcePosition,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<(), Fault> {
        let (size, count, mut exceeded) = (self.text.len(), self.ends.len(), None);
        for cell in cells {
            match cell {
                Cell::Text(text) if self.text.len() + text.len() > MAX_BYTES => {
                    exceeded = Some((MAX_BYTES, "bytes"))
                }
                Cell::Text(text) if text.is_ascii() => self.text.push_str(trim(text)),
                Cell::Text(text) => {
                    self.text.push_str(&trim(text).replace(['\u{a0}', '\u{202f}', '\u{2009}'], " "))
                }
                Cell::Number(number) if number.is_nan() => {}
                Cell::Number(number) => {
                    // Very small and very large numbers use an exponent, since 1e-300 written out would take 300 bytes.
                    // Writing to a string cannot fail.
                    let is_plain = number == 0.0 || (1e-6..1e19).contains(&number.abs());
                    let _ = if is_plain {
                        write!(self.text, "{number}")
                    } else {
                        write!(self.text, "{number:e}")
                    };
                    self.has_numbers = true;
                }
            }
            self.ends.push(self.text.len() as u32);
            let sizes = [
                (self.text.len(), MAX_BYTES, "bytes"),
                (self.ends.len() - count, MAX_COLUMNS, "columns"),
                (self.ends.len(), MAX_CELLS, "cells"),
                (self.rows.len() + 1, MAX_ROWS, "rows"),
            ];
            exceeded =
                exceeded.or_else(|| sizes.iter().find(|size| size.0 > size.1).map(|size| (size.1, size.2)));
            if exceeded.is_some() {
                break;
            }
        }
        if exceeded.is_some() || self.text.len() == size {
            self.text.truncate(size);
            self.ends.truncate(count);
        } else {
            self.rows.push(Origin { end: self.ends.len() as u32, position });
        }
        exceeded.map_or(Ok(()), |(limit, what)| Err(too_large(limit, what)))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn line(&self, row: usize) -> Line<'_> {
        let first = row.checked_sub(1).map_or(0, |before| self.rows[before].end as usize);
        let Origin { end, position } = self.rows[row];
        Line { table: self, first, width: end as usize - first, position }
    }

    /// The rows of each sheet, and its name.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (std::ops::Range<usize>, &str)> {
        let starts =
            [(0, "")].into_iter().chain(self.sheets.iter().map(|(first, name)| (*first, name.as_str())));
        let ends = self.sheets.iter().map(|sheet| sheet.0).chain([self.len()]);
        starts.zip(ends).map(|((start, name), end)| (start..end, name)).filter(|(rows, _)| !rows.is_empty())
    }
}

impl<'a> Line<'a> {
    /// The text of a cell; empty if `column` is past the end of the row.
    pub fn get(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let (ends, cell) = (&self.table.ends, self.first + column);
        &self.table.text[cell.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[cell] as usize]
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        (0..self.width).map(move |column| self.get(column))
    }

    pub fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn has_digits(self) -> bool {
        self.cells().any(|cell| cell.bytes().any(|byte| byte.is_ascii_digit()))
    }

    /// The start of the row as one text, for a title that was split at its commas.
    pub fn joined(self) -> String {
        let parts: Vec<String> =
            self.filled().take(12).map(|cell| cell.chars().take(200).collect()).collect();
        parts.join(", ")
    }
}

pub(crate) fn too_large(limit: usize, what: &str) -> Fault {
    Fault::new(Cause::Limit, format!("the table is over the limit of {limit} {what}"))
}

/// Quotes text from the file for use in a message, shortened and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(60).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\0' | '\u{1a}' | '\u{feff}'))
}
