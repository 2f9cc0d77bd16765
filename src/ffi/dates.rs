//! C functions that convert dates and tenors to maturities in years, and maturities to labels.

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
/// Label: the date and time, such as "2026-03-20T16:00:00-04:00"; at maturity 0, that of the quotes. Empty if that is
/// not known.
pub const RNM_LABEL_TIME: i32 = 2;
/// Label: a name for display, which is never empty: "SPXW 2026-03-20", "3M" or "maturity 0.25". Its form may change
/// between versions.
pub const RNM_LABEL_NAME: i32 = 3;

/// Converts `when` to a maturity in years. It is a UTF-8 string that holds years ("0.25"), a tenor ("3M"), a date in
/// any common format (a spreadsheet's serial number too), a date and a time, or a root and a date ("SPX 2026-03-20").
///
/// A date on which quoted options expire gives exactly the last maturity on that date, or the maturity of the given
/// root. The horizon's date gives the horizon, and any other date gives the market close on that date. The result may
/// lie past the horizon. A date gets RNM_INVALID_ARGUMENT if it is before the valuation time, or if the valuation time
/// is not known.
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

/// Writes a label of any maturity, quoted or not, in UTF-8. `what` is one of the RNM_LABEL constants.
///
/// `size` gets the number of bytes, with the terminator. A `capacity` of 0 asks only for that, and `out` may then
/// be null. Any other capacity gets the whole text or RNM_INVALID_ARGUMENT.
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

/// As rnm_surface_label, for the maturities of violations and errors.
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
