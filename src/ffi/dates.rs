//! C functions that convert dates and tenors to maturities in years, and maturities to labels. A label is a text that
//! describes a maturity: its date, option root, time or display name.

use std::ffi::c_char;

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{exclusive, shared, text};
use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use super::table::write_text;
use crate::time::dates::{Labels, require_calendar};

/// Label: the date in the exchange's time zone, such as "2026-03-20". Empty if the quotes had no dates.
pub const RNM_LABEL_DATE: i32 = 0;
/// Label: the root or ticker of the options that are quoted at the maturity, such as "SPXW". Empty if there is none.
pub const RNM_LABEL_ROOT: i32 = 1;
/// Label: the date and time, such as "2026-03-20T16:00:00-04:00". Maturity 0 gives the valuation time. Empty if the
/// valuation time is not known.
pub const RNM_LABEL_TIME: i32 = 2;
/// Label: a name for display, which is never empty: "SPXW 2026-03-20", "3M" or "maturity 0.25". Its form may change
/// between versions.
pub const RNM_LABEL_NAME: i32 = 3;

/// Converts the UTF-8 string `when` to a maturity in years. The string may hold a number of years ("0.25"), a tenor
/// ("3M"), a date in any common format (including a spreadsheet's serial number), a date and a time, or an option root
/// and a date ("SPX 2026-03-20").
///
/// If quoted options expire on the date, the result is exactly their maturity: that of the given root, or without a
/// root the last maturity on that day. The date of the surface's longest maturity (rnm_surface_horizon) gives exactly
/// that maturity. Any other date gives the time to that day's market close. The result may lie past the surface's
/// longest maturity. A date gets RNM_INVALID_ARGUMENT if it is before the valuation time, or if the valuation time is
/// not known.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_years(
    surface: *const rnm_surface,
    when: *const c_char,
    out: *mut f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the string is no longer in use when `out` is
    // borrowed.
    guard(|| unsafe {
        let years = shared("surface", surface)?.0.years(text("when", when)?)?;
        *exclusive("out", out)? = years;
        Ok(())
    })
}

/// Writes a label of a maturity as UTF-8 text: its date, option root, time or display name. `what` selects the label,
/// and is one of the RNM_LABEL constants. The maturity need not be a quoted one.
///
/// `size` gets the number of bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`,
/// and `out` may be null. Otherwise it writes the whole text, or gives RNM_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_label(
    surface: *const rnm_surface,
    maturity: f64,
    what: i32,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let labels = shared("surface", surface)?.0.label(maturity);
        write_text(&select_label(labels, maturity, what)?, out, capacity, size)
    })
}

/// The same as rnm_surface_label, but for a builder. Use it to name the maturities in violations and errors, when there
/// is no surface.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_label(
    builder: *const rnm_builder,
    maturity: f64,
    what: i32,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let labels = shared("builder", builder)?.0.label(maturity);
        write_text(&select_label(labels, maturity, what)?, out, capacity, size)
    })
}

fn select_label(labels: Labels, maturity: f64, what: i32) -> Outcome<String> {
    require_calendar()?;
    let refuse = |message: String| Err(Failure::new(RNM_INVALID_ARGUMENT, message));
    match what {
        _ if !(0.0..f64::INFINITY).contains(&maturity) => {
            refuse(format!("`maturity` must be finite and not negative, but is {maturity:?}"))
        }
        RNM_LABEL_DATE => Ok(labels.date),
        RNM_LABEL_ROOT => Ok(labels.root),
        RNM_LABEL_TIME => Ok(labels.time),
        RNM_LABEL_NAME => Ok(labels.name),
        _ => refuse(format!("`what` must be one of the RNM_LABEL constants, but is {what}")),
    }
}
