//! The file as rows of cells: its encoding, its separator, and where its table starts.

use std::borrow::Cow;
use std::collections::HashSet;

use csv::StringRecord;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Result;
use super::header::{Column, Header, Quotes};

/// The header is among this many first rows.
const MAX_TITLES: usize = 100;

pub struct Row {
    pub line: u64,
    cells: StringRecord,
}

pub struct Sheet {
    pub separator: u8,
    /// The rows above the header.
    pub titles: Vec<Row>,
    pub header: Header,
    /// Each reaches every column of the header that is read.
    pub rows: Vec<Row>,
}

impl Row {
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }

    pub fn get(&self, column: &Column) -> &str {
        trim(self.cells.get(column.index).unwrap_or(""))
    }

    pub fn refuse(&self, column: &Column, cause: &str) -> String {
        format!("line {}: {} is {}; {cause}", self.line, quoted(&column.name), quoted(self.get(column)))
    }
}

/// Text from the file for a message: short, and with no control characters.
pub fn quoted(text: &str) -> String {
    let short: String = text.chars().take(60).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\0' | '\u{1a}' | '\u{feff}'))
}

impl Sheet {
    pub fn new(bytes: &[u8], wanted: Option<Quotes>, notes: &mut Vec<String>) -> Result<Sheet> {
        let text = decode(bytes)?
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace(['\u{a0}', '\u{202f}', '\u{2009}'], " ");
        // The row that looks most like a header, and what it lacks.
        let mut nearest: Option<(usize, String)> = None;
        for separator in *b",;\t|" {
            let (mut titles, mut rows) = (Vec::new(), rows(&text, separator));
            while let Some(row) = rows.next().filter(|_| titles.len() < MAX_TITLES) {
                match Header::new(&row.cells().collect::<Vec<_>>(), wanted) {
                    Ok(header) => {
                        let rows = data_rows(
                            without_row_names(rows.collect(), &row),
                            &row,
                            &header,
                            separator,
                            notes,
                        )?;
                        return Ok(Sheet { separator, titles, header, rows });
                    }
                    Err((known, lack)) if known > nearest.as_ref().map_or(1, |nearest| nearest.0) => {
                        nearest = Some((known, format!("line {}: the header {lack}", row.line)));
                    }
                    Err(_) => {}
                }
                titles.push(row);
            }
        }
        Err(match nearest {
            Some((_, message)) => message,
            None if text.trim().is_empty() => "the file is empty".to_owned(),
            None => "no header found: a row must name the columns, such as expiry, strike, type, bid, ask, between commas, semicolons or tabs".to_owned(),
        })
    }
}

/// All that is read is ASCII, or a space or currency sign, so every code page may be taken for the Western one.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    for (start, what) in [
        (&b"PK\x03\x04"[..], "a workbook or a zip archive"),
        (b"\xd0\xcf\x11\xe0", "a workbook"),
        (b"\x1f\x8b", "compressed"),
        (b"PAR1", "Parquet"),
    ] {
        if bytes.starts_with(start) {
            return Err(format!("the file is {what}; save its table as CSV"));
        }
    }
    let head = &bytes[..bytes.len().min(400)];
    let is_wide = |parity: usize| {
        4 * head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > head.len()
    };
    let encoding = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), _) => encoding,
        _ if is_wide(1) => UTF_16LE,
        _ if is_wide(0) => UTF_16BE,
        (None, Ok(text)) => return Ok(text.into()),
        (None, Err(_)) => WINDOWS_1252,
    };
    Ok(encoding.decode(bytes).0)
}

/// The rows that hold anything.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    // Text in memory, cut at ASCII bytes, cannot fail to read.
    let rows = reader.into_records().map_while(|cells| cells.ok()).map(|cells| {
        // A position lies before the empty lines that were passed over.
        let (byte, line) = cells.position().map_or((0, 1), |position| (position.byte(), position.line()));
        let skipped = text.as_bytes()[byte as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: line + skipped as u64, cells }
    });
    rows.filter(|row| row.cells().any(|cell| !cell.is_empty()))
}

/// R numbers its rows in a first column that the header does not have.
fn without_row_names(mut rows: Vec<Row>, names: &Row) -> Vec<Row> {
    let mut seen = HashSet::new();
    let mut is_numbered = |row: &Row| {
        row.cells.len() == names.cells.len() + 1
            && row.cells[0].parse::<u64>().is_ok_and(|number| seen.insert(number))
    };
    if rows.iter().all(&mut is_numbered) && rows.iter().any(|row| row.cells().last() != Some("")) {
        rows.iter_mut().for_each(|row| row.cells = row.cells.iter().skip(1).collect());
    }
    rows
}

fn data_rows(
    rows: Vec<Row>,
    names: &Row,
    header: &Header,
    separator: u8,
    notes: &mut Vec<String>,
) -> Result<Vec<Row>> {
    let filled = |row: &Row| {
        row.cells().enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(last, _)| last + 1)
    };
    let (width, reach) = (filled(names), header.reach());
    let (mut data, mut remarks) = (Vec::new(), Vec::new());
    for row in rows {
        let line = row.line;
        let swallows =
            |cell: &str| cell.contains('\n') && cell.matches(char::from(separator)).count() + 1 >= width;
        if row.cells.iter().any(swallows) {
            return Err(format!("line {line}: a quotation mark is not closed, and takes in the next lines"));
        }
        if is_remark(&row) {
            remarks.push(line);
        } else if row.cells.len() < reach || (row.cells.len() > names.cells.len() && filled(&row) > width) {
            let count = row.cells.len();
            return Err(format!(
                "line {line} has {count} cells, but the header has {}; is it cut short, or is a separator inside a cell not quoted?",
                names.cells.len()
            ));
        } else {
            data.push(row);
        }
    }
    if let Some(first) = remarks.first() {
        notes.push(format!("rows of text or totals left out: {}, the first at line {first}", remarks.len()));
    }
    if data.is_empty() {
        return Err(format!("line {}: no rows follow the header", names.line));
    }
    Ok(data)
}

/// A comment, a repeated header, units, a footnote or a total.
fn is_remark(row: &Row) -> bool {
    let mut filled = row.cells().filter(|cell| !cell.is_empty());
    let first = filled.next().unwrap_or("").to_ascii_lowercase();
    let is_footnote =
        filled.next().is_none() && first.starts_with(char::is_alphabetic) && first.contains(' ');
    let has_digits = row.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    first.starts_with("# ")
        || matches!(first.trim_end_matches(':'), "total" | "totals" | "sum")
        || is_footnote
        || !has_digits
}
