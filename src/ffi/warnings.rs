//! C functions for a surface's warnings: a table of them, and the message of each.

use libc::{c_char, size_t};

use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::shared;
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use super::table::{TableColumn, select, write_column, write_text};
use crate::{Severity, Warning, WarningKind};

/// Warning kind: many quotes are priced outside their spreads, or some are treated as outliers. The size is the
/// fraction of quotes affected.
pub const RNM_WARNING_QUOTES_MISSED: i32 = 0;
/// Warning kind: many quotes are crossed, out of bounds, repeated or without an ask, and were not fitted. The size is
/// the fraction of quotes affected.
pub const RNM_WARNING_QUOTES_DISCARDED: i32 = 1;
/// Warning kind: the quotes scatter by more than their spreads. The size is the factor by which those were widened.
pub const RNM_WARNING_QUOTES_NOISY: i32 = 2;
/// Warning kind: too few quotes have a bid above intrinsic value to determine the shape of the distribution. The size
/// is their number.
pub const RNM_WARNING_FEW_QUOTES: i32 = 3;
/// Warning kind: the maturity has no usable bid, and is not on the surface. The size is the number of its quotes.
pub const RNM_WARNING_MATURITY_LEFT_OUT: i32 = 4;
/// Warning kind: the maturity contradicts the others, and was interpolated from them. The size is the relative
/// change of its vol.
pub const RNM_WARNING_MATURITY_OVERRULED: i32 = 5;
/// Warning kind: the maturity has calendar arbitrage against a neighbouring one, and both were moved away from their
/// quotes to remove it. The size is their relative gap in vol.
pub const RNM_WARNING_MATURITY_COMPROMISED: i32 = 6;
/// Warning kind: the rate is implausible, or the quotes do not determine it. The size is the rate.
pub const RNM_WARNING_DOUBTFUL_RATE: i32 = 7;
/// Warning kind: the forward is implausible, contradicted by the quotes, or poorly determined. The size is its
/// possible relative error.
pub const RNM_WARNING_DOUBTFUL_FORWARD: i32 = 8;
/// Warning kind: the solver stopped before it converged. The size is the predicted further decrease of the objective
/// or, for an ensemble member whose random perturbation had to be scaled down, the fraction by which it was reduced.
pub const RNM_WARNING_NOT_CONVERGED: i32 = 9;
/// Warning kind: a scenario would have created an arbitrage, so vols were adjusted to remove it. The size is the
/// largest adjustment of a vol.
pub const RNM_WARNING_SCENARIO_LIMITED: i32 = 10;
/// Warning kind: a call and a put at one strike contradict each other under put-call parity, where strikes are sparse.
/// The size is the gap between their spreads, over the at-the-money price.
pub const RNM_WARNING_QUOTES_CONTRADICT: i32 = 11;
/// Warning kind: the density has a peak much narrower than the gap between strikes. The size is its height over the
/// mean density within one such gap on either side.
pub const RNM_WARNING_PEAK_UNRESOLVED: i32 = 12;
/// Warning kind: the variance of an event could not be inferred, so it gets none. The maturity is the event's end. The
/// size is the fraction by which the variance around it falls short of the usual, or 0.
pub const RNM_WARNING_EVENT_NOT_INFERRED: i32 = 13;

/// Severity of a warning: the distributions are usable as they are.
pub const RNM_SEVERITY_MINOR: i32 = 0;
/// Severity of a warning: a distribution may be badly wrong, so look at the quotes before using it.
pub const RNM_SEVERITY_SERIOUS: i32 = 1;

/// Column of rnm_surface_warnings: one of the warning kinds. Later versions may add kinds.
pub const RNM_WARNING_KIND: i32 = 0;
/// Column of rnm_surface_warnings: the maturity; NaN if the warning concerns the whole surface.
pub const RNM_WARNING_MATURITY: i32 = 1;
/// Column of rnm_surface_warnings: how large its cause is, in the measure that its kind names.
pub const RNM_WARNING_SIZE: i32 = 2;
/// Column of rnm_surface_warnings: RNM_SEVERITY_MINOR or RNM_SEVERITY_SERIOUS.
pub const RNM_WARNING_SEVERITY: i32 = 3;

const WARNING_COLUMNS: &[TableColumn<Warning>] = &[
    (RNM_WARNING_KIND, |warning| warning.kind.number().into()),
    (RNM_WARNING_MATURITY, |warning| warning.maturity),
    (RNM_WARNING_SIZE, |warning| warning.size),
    (RNM_WARNING_SEVERITY, |warning| warning.severity.number().into()),
];

/// Table (columns RNM_WARNING_KIND, _MATURITY, _SIZE and _SEVERITY): a surface's warnings, first those about the whole
/// surface and then by maturity.
///
/// Clean quotes give no rows. A saved surface keeps its warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_warnings(
    surface: *const rnm_surface,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("surface", surface)?.0.warnings();
        write_column(select(rows, WARNING_COLUMNS, column)?, out, capacity, count)
    })
}

/// Writes the message of a `row` of rnm_surface_warnings, counted from 0, in UTF-8. It does not repeat the
/// maturity, and its wording may change between versions.
///
/// `size` gets the number of bytes, with the terminator. A `capacity` of 0 asks only for that, and `out` may then
/// be null. Any other capacity gets the whole text or RNM_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_warning_message(
    surface: *const rnm_surface,
    row: size_t,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("surface", surface)?.0.warnings();
        let Some(warning) = rows.get(row) else {
            let message = format!("the table has {} rows, but `row` is {row}", rows.len());
            return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
        };
        write_text(&warning.message, out, capacity, size)
    })
}

numbered! { WarningKind:
    RNM_WARNING_QUOTES_MISSED => QuotesMissed,
    RNM_WARNING_QUOTES_DISCARDED => QuotesDiscarded,
    RNM_WARNING_QUOTES_NOISY => QuotesNoisy,
    RNM_WARNING_FEW_QUOTES => FewQuotes,
    RNM_WARNING_MATURITY_LEFT_OUT => MaturityLeftOut,
    RNM_WARNING_MATURITY_OVERRULED => MaturityOverruled,
    RNM_WARNING_MATURITY_COMPROMISED => MaturityCompromised,
    RNM_WARNING_DOUBTFUL_RATE => DoubtfulRate,
    RNM_WARNING_DOUBTFUL_FORWARD => DoubtfulForward,
    RNM_WARNING_NOT_CONVERGED => NotConverged,
    RNM_WARNING_SCENARIO_LIMITED => ScenarioLimited,
    RNM_WARNING_QUOTES_CONTRADICT => QuotesContradict,
    RNM_WARNING_PEAK_UNRESOLVED => PeakUnresolved,
    RNM_WARNING_EVENT_NOT_INFERRED => EventNotInferred,
}

numbered! { Severity:
    RNM_SEVERITY_MINOR => Minor,
    RNM_SEVERITY_SERIOUS => Serious,
}
