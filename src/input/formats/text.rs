//! Converts a file's bytes into cells, detecting the encoding and the separator.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{json, matrix};
use crate::error::{Cause, Detailed, Fault};
use crate::input::options::hints::Hints;
use crate::input::table::cells::{Cell, Cells, MAX_BYTES, MAX_CELLS, SourcePosition, too_large};
use crate::input::table::sheet::{MAX_TITLES, Sheet};

/// The separator is detected from this many leading bytes, so that a large file that holds no chain is rejected at
/// once.
const HEAD: usize = 1 << 20;

pub(crate) fn cells(bytes: &[u8], hints: &Hints) -> Detailed<Cells> {
    if bytes.len() > MAX_BYTES {
        return Err(Fault::new(
            Cause::Limit,
            format!("the file is over the limit of {} MiB", MAX_BYTES >> 20),
        ));
    }
    let text = decode(bytes)?;
    let text = text.trim_start_matches('\u{feff}');
    if text.trim_start().is_empty() {
        return Err(Fault::new(Cause::Layout, "the file is empty"));
    }
    if json::is_json(text) {
        return json::cells(text);
    }
    let separator = separator(text, hints)?;
    if text.bytes().filter(|&byte| byte == separator).count() > MAX_CELLS {
        return Err(too_large(MAX_CELLS, "cells"));
    }
    split(text, separator, usize::MAX)
}

/// Finds the separator: the first candidate with which the text has a valid header, or failing that, one with which it
/// is a matrix of quotes. On failure, the error describes the row that is most like a header.
fn separator(text: &str, hints: &Hints) -> Detailed<u8> {
    let head = &text[..(0..=HEAD.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    let heads: Vec<Cells> =
        b",;\t|".iter().filter_map(|&mark| split(head, mark, 2 * MAX_TITLES).ok()).collect();
    let mut nearest = Sheet::no_header();
    for head in &heads {
        match Sheet::find_header(head, 0..head.len(), hints) {
            Ok(_) => return Ok(head.separator.unwrap_or(b',')),
            Err(near) => nearest = if near.0 > nearest.0 { near } else { nearest },
        }
    }
    // A decimal comma can be mistaken for a separator, so the other separators are tried first.
    heads.iter().rev().find(|head| matrix::is_matrix(head)).and_then(|head| head.separator).ok_or(nearest.1)
}

/// Decodes the bytes as UTF-8 or UTF-16, or else as Windows-1252. Only ASCII, spaces and currency signs matter to the
/// reader, so Windows-1252 also serves for other code pages.
fn decode(bytes: &[u8]) -> Detailed<Cow<'_, str>> {
    for (start, what) in [
        (&b"PK\x03\x04"[..], "a workbook or a zip archive"),
        (b"\xd0\xcf\x11\xe0", "a workbook"),
        (b"\x1f\x8b", "compressed"),
        (b"PAR1", "Parquet"),
    ] {
        if bytes.starts_with(start) {
            return Err(Fault::new(Cause::Layout, format!("the file is {what}; save its table as CSV")));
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

/// The first `max_rows` rows that are not empty.
fn split(text: &str, separator: u8, max_rows: usize) -> Detailed<Cells> {
    let bytes = text.as_bytes();
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(bytes);
    let (mut cells, mut record) = (Cells::new(), csv::StringRecord::new());
    cells.separator = Some(separator);
    let (mut line, mut counted) = (1_u32, 0);
    // Reading cannot fail, because the text is in memory and splitting at ASCII bytes keeps it valid UTF-8.
    while cells.len() < max_rows && reader.read_record(&mut record).unwrap_or(false) {
        // A record's position lies before any empty lines that the CSV reader skipped.
        let position = record.position().map_or(counted, |position| position.byte() as usize);
        let start =
            position + bytes[position..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        let ends_line =
            |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        line += (counted..start).filter(ends_line).count() as u32;
        counted = start;
        cells.push_from(SourcePosition { line, column: 0 }, record.iter().map(Cell::Text))?;
    }
    Ok(cells)
}
