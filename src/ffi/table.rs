//! Returns lists and records to C, as tables that are read one column of doubles at a time. Strings use the same
//! protocol: ask for the size, then pass a buffer.

use std::borrow::Borrow;

use libc::c_char;

use super::pointer::{array_mut, check_apart, exclusive};
use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT};

/// The number of a column in the header, and how to read it from a row.
pub(super) type TableColumn<Row> = (i32, fn(&Row) -> f64);

/// The cells of `rows` in the column numbered `wanted`.
pub(super) fn select<Row>(
    rows: impl IntoIterator<Item: Borrow<Row>>,
    columns: &[TableColumn<Row>],
    wanted: i32,
) -> Outcome<impl Iterator<Item = f64>> {
    let Some(&(_, read)) = columns.iter().find(|(number, _)| *number == wanted) else {
        return Err(Failure::new(RNM_INVALID_ARGUMENT, format!("this table has no column {wanted}")));
    };
    Ok(rows.into_iter().map(move |row| read(row.borrow())))
}

/// Writes the number of `cells` to `count` and, unless `capacity` is 0, all of them to `out`.
pub(super) unsafe fn write_column(
    cells: impl Iterator<Item = f64>,
    out: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> Outcome {
    check_apart(("out", out, capacity), ("count", count, 1))?;
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the two do not overlap.
    let (out, count) = unsafe { (array_mut("out", out, capacity)?, exclusive("count", count)?) };
    if capacity == 0 {
        *count = cells.count();
        return Ok(());
    }
    let cells: Vec<f64> = cells.collect();
    let Some(out) = out.get_mut(..cells.len()) else {
        let message = format!("the table has {} rows, but `capacity` is {capacity}", cells.len());
        return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
    };
    out.copy_from_slice(&cells);
    *count = cells.len();
    Ok(())
}

/// Writes the length of `text` in bytes, including a terminating NUL, to `size`. Unless `capacity` is 0, also writes
/// the text and the NUL to `out`.
pub(super) unsafe fn write_text(text: &str, out: *mut c_char, capacity: usize, size: *mut usize) -> Outcome {
    check_apart(("out", out, capacity), ("size", size, 1))?;
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the two do not overlap.
    let (out, size) = unsafe { (array_mut("out", out.cast::<u8>(), capacity)?, exclusive("size", size)?) };
    let needed = text.len() + 1;
    if capacity > 0 {
        let Some([start @ .., terminator]) = out.get_mut(..needed) else {
            let message = format!("the text takes {needed} bytes, but `capacity` is {capacity}");
            return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
        };
        start.copy_from_slice(text.as_bytes());
        *terminator = 0;
    }
    *size = needed;
    Ok(())
}
