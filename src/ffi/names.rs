//! The C function that gives the name of an enumeration's value.

use libc::{c_char, size_t};

use super::guard::guard;
use super::numbered::Numbered;
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::table::write_text;
use crate::{
    ArbitrageKind, Cause, Exercise, ForwardSource, Greeks, Instrument, OptionKind, Payoff, Severity, Summary,
    Usage, WarningKind,
};

/// Enumeration of rnm_name: the RNM_CAUSE_ causes of a failure.
pub const RNM_NAMES_CAUSE: i32 = 0;
/// Enumeration of rnm_name: RNM_CALL and RNM_PUT.
pub const RNM_NAMES_OPTION_KIND: i32 = 1;
/// Enumeration of rnm_name: RNM_EUROPEAN and RNM_AMERICAN.
pub const RNM_NAMES_EXERCISE: i32 = 2;
/// Enumeration of rnm_name: the RNM_USAGE_ values, which say how a fit used a quote.
pub const RNM_NAMES_USAGE: i32 = 3;
/// Enumeration of rnm_name: the RNM_FORWARD_ sources of a forward.
pub const RNM_NAMES_FORWARD_SOURCE: i32 = 4;
/// Enumeration of rnm_name: the RNM_ARBITRAGE_ kinds.
pub const RNM_NAMES_ARBITRAGE_KIND: i32 = 5;
/// Enumeration of rnm_name: the instruments of RNM_LEG_INSTRUMENT.
pub const RNM_NAMES_INSTRUMENT: i32 = 6;
/// Enumeration of rnm_name: the kinds of RNM_WARNING_KIND.
pub const RNM_NAMES_WARNING_KIND: i32 = 7;
/// Enumeration of rnm_name: the payoffs of rnm_marginal_greek.
pub const RNM_NAMES_PAYOFF: i32 = 8;
/// Enumeration of rnm_name: the Greeks of rnm_marginal_greek.
pub const RNM_NAMES_GREEK: i32 = 9;
/// Enumeration of rnm_name: the columns of rnm_surface_summary.
pub const RNM_NAMES_SUMMARY_COLUMN: i32 = 10;
/// Enumeration of rnm_name: the severities of RNM_WARNING_SEVERITY.
pub const RNM_NAMES_SEVERITY: i32 = 11;

/// Writes the name of one `value` of an enumeration, such as "maturity_left_out" for RNM_WARNING_MATURITY_LEFT_OUT.
/// `enumeration` is one of the RNM_NAMES_ constants.
///
/// Names are in snake_case and never change. Values are numbered from 0 without gaps, and any other number gets
/// RNM_INVALID_ARGUMENT. So counting up from 0 until the call fails finds every value, including those newer than your
/// header.
///
/// `size` gets the number of bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`,
/// and `out` may be null. Otherwise it writes the whole text, or gives RNM_INVALID_ARGUMENT if the text does not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_name(
    enumeration: i32,
    value: i32,
    out: *mut c_char,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    guard(|| {
        let invalid = |message: String| Failure::new(RNM_INVALID_ARGUMENT, message);
        let listed = |names: &[&'static str]| names.get(usize::try_from(value).ok()?).copied();
        let name = match enumeration {
            RNM_NAMES_CAUSE => Cause::from_number(value).map(Cause::name),
            RNM_NAMES_OPTION_KIND => OptionKind::from_number(value).map(OptionKind::name),
            RNM_NAMES_EXERCISE => Exercise::from_number(value).map(Exercise::name),
            RNM_NAMES_USAGE => Usage::from_number(value).map(Usage::name),
            RNM_NAMES_FORWARD_SOURCE => ForwardSource::from_number(value).map(ForwardSource::name),
            RNM_NAMES_ARBITRAGE_KIND => ArbitrageKind::from_number(value).map(ArbitrageKind::name),
            RNM_NAMES_INSTRUMENT => Instrument::from_number(value).map(Instrument::name),
            RNM_NAMES_WARNING_KIND => WarningKind::from_number(value).map(WarningKind::name),
            RNM_NAMES_PAYOFF => Payoff::from_number(value).map(Payoff::name),
            RNM_NAMES_GREEK => listed(Greeks::NAMES),
            RNM_NAMES_SUMMARY_COLUMN => listed(Summary::NAMES),
            RNM_NAMES_SEVERITY => Severity::from_number(value).map(Severity::name),
            _ => return Err(invalid(format!("there is no enumeration {enumeration}"))),
        };
        let name = name.ok_or_else(|| invalid(format!("enumeration {enumeration} has no value {value}")))?;
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        unsafe { write_text(name, out, capacity, size) }
    })
}
