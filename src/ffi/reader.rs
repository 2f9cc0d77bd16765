//! C functions that read an option chain, from a file's bytes or from a table of cells, into a builder.

use libc::{c_char, size_t};

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{array, create, destroy, exclusive, shared, text};
use super::status::{Failure, RNM_INVALID_ARGUMENT, RNM_LIMIT, rnm_status};
use super::table::write_text;
use reading::Reader;

/// Kind of note: what a reader assumed or left out.
pub const RNM_NOTES_PLAIN: i32 = 0;
/// Kind of note: a warning about input that the reader accepted although it may be wrong.
pub const RNM_NOTES_DOUBTS: i32 = 1;

/// The largest file that a reader accepts, in bytes.
#[cfg_attr(not(feature = "read"), expect(dead_code, reason = "without the feature only the header uses it"))]
pub const RNM_MAX_BYTES: size_t = 268_435_456;

// cbindgen exports only literals, so check them against the library's constants.
#[cfg(feature = "read")]
const _: () = assert!(RNM_MAX_BYTES == crate::MAX_BYTES);

/// Reads option chains in common vendor and spreadsheet layouts, with the options listed in docs/reading.md. It copies
/// what it is given.
///
/// Lifetime: from rnm_reader_new to rnm_reader_free.
/// Threads: any number of threads may read with it at once, but rnm_reader_set needs exclusive access.
pub struct rnm_reader(Reader);

/// Makes a reader with no option set.
///
/// RNM_INVALID_ARGUMENT: the library was compiled without its `read` feature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_reader_new(out: *mut *mut rnm_reader) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { create(out, || reading::new().map(rnm_reader)) })
}

/// Frees a reader. Builders that it made stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_reader_free(reader: *mut rnm_reader) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(reader) });
}

/// Sets an option, such as "as_of" to "2026-01-30" or "rate" to "3%". Both strings are NUL-terminated UTF-8.
///
/// `-` and `_` are interchangeable in option names and keyword values. To pass a number without losing digits, format
/// it with "%.17g". Setting a list option again appends to it; setting any other option again replaces its value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_reader_set(
    reader: *mut rnm_reader,
    option: *const c_char,
    value: *const c_char,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        Ok(exclusive("reader", reader)?.0.set(text("option", option)?, text("value", value)?)?)
    })
}

/// Makes a builder from the `size` bytes of a file: delimited text in any common encoding, or JSON.
///
/// The builder holds the quotes, forwards, discounts, dates and the reader's notes (rnm_builder_notes). You may change
/// its settings before you pass it to rnm_builder_fit or rnm_builder_build.
///
/// RNM_INVALID_ARGUMENT: the layout is unknown, a cell is malformed, or required information is missing or ambiguous.
/// The message names the option that resolves it, and rnm_last_error_detail gives the line.
/// RNM_LIMIT: more than 256 MiB, or more than a builder holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_reader_read(
    reader: *const rnm_reader,
    bytes: *const u8,
    size: size_t,
    out: *mut *mut rnm_builder,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || Ok(rnm_builder(shared("reader", reader)?.0.read(array("bytes", bytes, size)?)?)))
    })
}

/// The same as rnm_reader_read, but for a table of `rows` times `columns` cells, given row by row and including its
/// header rows.
///
/// Cell i is the NUL-terminated UTF-8 string `texts[i]`, or `numbers[i]` if `texts[i]` is null. NaN and "" are blank
/// cells. Give a date as a string, or as a spreadsheet's serial number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_reader_read_cells(
    reader: *const rnm_reader,
    texts: *const *const c_char,
    numbers: *const f64,
    rows: size_t,
    columns: size_t,
    out: *mut *mut rnm_builder,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || {
            let reader = &shared("reader", reader)?.0;
            let too_many = || Failure::new(RNM_LIMIT, format!("{rows} rows of {columns} cells are too many"));
            let count = rows.checked_mul(columns).ok_or_else(too_many)?;
            let (texts, numbers) = (array("texts", texts, count)?, array("numbers", numbers, count)?);
            reading::cells(reader, texts, numbers, columns.max(1)).map(rnm_builder)
        })
    })
}

/// Writes the notes that the reader left when it made this builder. `kind` is RNM_NOTES_PLAIN for its assumptions and
/// omissions, or RNM_NOTES_DOUBTS for its warnings.
///
/// The text is UTF-8, with a line feed between notes, and is empty if there are no notes. `size` gets the number of
/// bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_notes(
    builder: *const rnm_builder,
    kind: i32,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &shared("builder", builder)?.0;
        let notes = match kind {
            RNM_NOTES_PLAIN => builder.notes(),
            RNM_NOTES_DOUBTS => builder.doubts(),
            _ => {
                let message = format!("`kind` must be RNM_NOTES_PLAIN or RNM_NOTES_DOUBTS, but is {kind}");
                return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
            }
        };
        write_text(&notes.join("\n"), out, capacity, size)
    })
}

/// cbindgen:ignore
#[cfg(feature = "read")]
mod reading {
    use libc::c_char;

    pub(super) use crate::Reader;
    use crate::ffi::pointer::text;
    use crate::ffi::status::Outcome;
    use crate::{Builder, Cell, Cells};

    pub(super) fn new() -> Outcome<Reader> {
        Ok(Reader::new())
    }

    pub(super) unsafe fn cells(
        reader: &Reader,
        texts: &[*const c_char],
        numbers: &[f64],
        columns: usize,
    ) -> Outcome<Builder> {
        let mut cells = Cells::default();
        for (texts, numbers) in texts.chunks(columns).zip(numbers.chunks(columns)) {
            let cell = |(&pointer, &number): (&*const c_char, &f64)| match pointer.is_null() {
                true => Ok(Cell::Number(number)),
                // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
                false => unsafe { text("texts", pointer) }.map(Cell::Text),
            };
            let mut outcome = Ok(());
            let row = texts.iter().zip(numbers).map(cell);
            cells.push_row(row.map_while(|cell| cell.map_err(|failure| outcome = Err(failure)).ok()))?;
            outcome?;
        }
        Ok(reader.read_cells(&cells)?)
    }
}

/// cbindgen:ignore
#[cfg(not(feature = "read"))]
mod reading {
    use libc::c_char;

    use crate::ffi::status::{Failure, Outcome, RNM_INVALID_ARGUMENT};
    use crate::{Builder, Error};

    /// Without the feature no reader can be made.
    pub(super) enum Reader {}

    impl Reader {
        pub fn set(&mut self, _: &str, _: &str) -> Result<(), Error> {
            match *self {}
        }

        pub fn read(&self, _: &[u8]) -> Result<Builder, Error> {
            match *self {}
        }
    }

    pub(super) fn new() -> Outcome<Reader> {
        Err(Failure::new(RNM_INVALID_ARGUMENT, "this library was compiled without its `read` feature".into()))
    }

    pub(super) unsafe fn cells(
        reader: &Reader,
        _: &[*const c_char],
        _: &[f64],
        _: usize,
    ) -> Outcome<Builder> {
        match *reader {}
    }
}
