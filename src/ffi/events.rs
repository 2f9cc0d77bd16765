//! C functions for events, such as earnings, and for a surface's notes on them.

use libc::{c_char, size_t};

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{exclusive, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use super::table::{TableColumn, select, write_column, write_text};
use crate::Event;

/// Column of rnm_surface_events: when the event starts, in years.
pub const RNM_EVENT_START: i32 = 0;
/// Column of rnm_surface_events: when it ends, in years.
pub const RNM_EVENT_END: i32 = 1;
/// Column of rnm_surface_events: the standard deviation of its log return. It is 0 if the quotes show no excess of
/// variance, and NaN if they cannot show any.
pub const RNM_EVENT_IMPLIED_MOVE: i32 = 2;
/// Column of rnm_surface_events: the first quoted maturity that includes the event, or NaN if none does.
pub const RNM_EVENT_MATURITY: i32 = 3;
/// Column of rnm_surface_events: the implied vol at that maturity's forward.
pub const RNM_EVENT_ATM_VOL: i32 = 4;
/// Column of rnm_surface_events: that vol without this event and all others up to that maturity.
pub const RNM_EVENT_EX_EVENT_VOL: i32 = 5;

const EVENT_COLUMNS: &[TableColumn<Event>] = &[
    (RNM_EVENT_START, |event| event.start),
    (RNM_EVENT_END, |event| event.end),
    (RNM_EVENT_IMPLIED_MOVE, |event| event.implied_move),
    (RNM_EVENT_MATURITY, |event| event.maturity),
    (RNM_EVENT_ATM_VOL, |event| event.atm_vol),
    (RNM_EVENT_EX_EVENT_VOL, |event| event.ex_event_vol),
];

/// Adds an event, such as earnings, from `start` to a later `end`, in years. A build or a fit infers its variance from
/// the expiries around it, and lets that variance accrue in this period. The marginals at the quoted maturities do not
/// change.
///
/// rnm_surface_events gives the result. An event that cannot be inferred gets RNM_WARNING_EVENT_NOT_INFERRED. A builder
/// holds at most 1,000 events.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_event(
    builder: *mut rnm_builder,
    start: f64,
    end: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.add_event(start, end)?))
}

/// Table (columns RNM_EVENT_): the events of rnm_builder_add_event that are still to come, in order of time. Saved
/// surfaces and scenarios keep them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_events(
    surface: *const rnm_surface,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("surface", surface)?.0.events();
        write_column(select(rows, EVENT_COLUMNS, column)?, out, capacity, count)
    })
}

/// Writes remarks that need no action: the implied move of each event, and each clear excess of variance between two
/// expiries that no event or time weight explains. Their wording may change between versions.
///
/// The text is UTF-8, with a line feed between notes, and is empty if there are no notes. `size` gets the number of
/// bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_notes(
    surface: *const rnm_surface,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { write_text(&shared("surface", surface)?.0.notes().join("\n"), out, capacity, size) })
}
