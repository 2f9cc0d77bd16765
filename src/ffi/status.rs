//! Status codes, and the C functions that report the calling thread's last error.

use std::cell::RefCell;

use libc::{c_char, size_t};

use super::numbered::{Numbered, numbered};
use crate::{Cause, Error, Fault};

/// The outcome of a call: RNM_OK or a failure, which rnm_last_error explains.
pub type rnm_status = i32;

/// Status: the call succeeded.
pub const RNM_OK: rnm_status = 0;
/// Status: a required pointer is null.
pub const RNM_NULL_POINTER: rnm_status = 1;
/// Status: an argument is malformed, missing or in conflict with another.
pub const RNM_INVALID_ARGUMENT: rnm_status = 2;
/// Status: the quotes admit arbitrage, so no distributions pass through them.
pub const RNM_ARBITRAGE: rnm_status = 3;
/// Status: a count is above a stated limit.
pub const RNM_LIMIT: rnm_status = 4;
/// Status: a computation did not reach its stated accuracy.
pub const RNM_NUMERICAL: rnm_status = 5;
/// Status: the library caught a bug of its own. Please report it with the input.
pub const RNM_INTERNAL: rnm_status = 6;

/// A buffer of this many bytes holds any message of rnm_last_error, with its terminator.
pub const RNM_ERROR_CAPACITY: size_t = 2048;

/// Cause: none of the others.
pub const RNM_CAUSE_OTHER: i32 = 0;
/// Cause: a value is malformed or out of its range.
pub const RNM_CAUSE_BAD_VALUE: i32 = 1;
/// Cause: a maturity's forward or discount was not given, and cannot be inferred.
pub const RNM_CAUSE_NO_FORWARD: i32 = 2;
/// Cause: there are no quotes that can be used.
pub const RNM_CAUSE_NO_QUOTES: i32 = 3;
/// Cause: two quotes or settings contradict each other.
pub const RNM_CAUSE_CONFLICT: i32 = 4;
/// Cause: no arbitrage-free distributions pass through the quotes.
pub const RNM_CAUSE_ARBITRAGE: i32 = 5;
/// Cause: the input is larger than a stated limit.
pub const RNM_CAUSE_LIMIT: i32 = 6;
/// Cause: a computation did not reach its stated accuracy.
pub const RNM_CAUSE_NUMERICAL: i32 = 7;
/// Cause: a file or a table is not laid out in any known way.
pub const RNM_CAUSE_LAYOUT: i32 = 8;
/// Cause: the input can be read in more than one way.
pub const RNM_CAUSE_AMBIGUOUS: i32 = 9;
/// Cause: the input lacks required information, such as the date of its quotes.
pub const RNM_CAUSE_MISSING_FACT: i32 = 10;
/// Cause: the options have expired.
pub const RNM_CAUSE_EXPIRED: i32 = 11;

numbered! { Cause:
    RNM_CAUSE_OTHER => Other,
    RNM_CAUSE_BAD_VALUE => BadValue,
    RNM_CAUSE_NO_FORWARD => NoForward,
    RNM_CAUSE_NO_QUOTES => NoQuotes,
    RNM_CAUSE_CONFLICT => Conflict,
    RNM_CAUSE_ARBITRAGE => Arbitrage,
    RNM_CAUSE_LIMIT => Limit,
    RNM_CAUSE_NUMERICAL => Numerical,
    RNM_CAUSE_LAYOUT => Layout,
    RNM_CAUSE_AMBIGUOUS => Ambiguous,
    RNM_CAUSE_MISSING_FACT => MissingFact,
    RNM_CAUSE_EXPIRED => Expired,
}

/// Detail of rnm_last_error_detail: one of the RNM_CAUSE_ causes. Later versions may add causes.
pub const RNM_ERROR_CAUSE: i32 = 0;
/// Detail: the maturity at fault, in years.
pub const RNM_ERROR_MATURITY: i32 = 1;
/// Detail: the strike at fault, in currency.
pub const RNM_ERROR_STRIKE: i32 = 2;
/// Detail: the line of a file or the row of a table, counted from 1.
pub const RNM_ERROR_LINE: i32 = 3;
/// Detail: the column, counted from 1.
pub const RNM_ERROR_COLUMN: i32 = 4;

#[derive(Clone, Copy, Debug)]
struct Details {
    cause: Option<Cause>,
    maturity: Option<f64>,
    strike: Option<f64>,
    line: Option<u64>,
    column: Option<usize>,
}

const NO_DETAILS: Details = Details { cause: None, maturity: None, strike: None, line: None, column: None };

/// A status other than `RNM_OK`, with its message and details.
#[derive(Debug)]
pub(super) struct Failure {
    status: rnm_status,
    message: String,
    /// Boxed, so that an [`Outcome`] stays small where calls succeed.
    details: Box<Details>,
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// A failure with no maturity, strike, line or column, whose cause follows from its status.
    #[cold]
    pub fn new(status: rnm_status, message: String) -> Self {
        let cause = match status {
            RNM_NULL_POINTER | RNM_INVALID_ARGUMENT => Cause::BadValue,
            RNM_ARBITRAGE => Cause::Arbitrage,
            RNM_LIMIT => Cause::Limit,
            RNM_NUMERICAL => Cause::Numerical,
            _ => Cause::Other,
        };
        Self { status, message, details: Box::new(Details { cause: Some(cause), ..NO_DETAILS }) }
    }

    /// Stores this as the thread's last error.
    #[cold]
    pub fn report(self) -> rnm_status {
        const ROOM: usize = RNM_ERROR_CAPACITY - 1;
        const CUT: &str = "...";
        let Self { status, mut message, details } = self;
        if message.len() > ROOM {
            message.truncate(whole_characters(message.as_bytes(), ROOM - CUT.len()).len());
            message.push_str(CUT);
        }
        LAST_ERROR.with_borrow_mut(|last| {
            last.bytes[..message.len()].copy_from_slice(message.as_bytes());
            (last.length, last.details) = (message.len(), *details);
        });
        status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::InvalidArgument(_) => RNM_INVALID_ARGUMENT,
            Error::Arbitrage(_) => RNM_ARBITRAGE,
            Error::Limit(_) => RNM_LIMIT,
            Error::Numerical(_) => RNM_NUMERICAL,
        };
        Self::new(status, error.to_string())
    }
}

impl From<Fault> for Failure {
    fn from(Fault { error, cause, maturity, strike, line, column, .. }: Fault) -> Self {
        let details = Details { cause: Some(cause), maturity, strike, line, column };
        Self { details: Box::new(details), ..error.into() }
    }
}

/// A thread's last error. The message is a fixed array and not a `String`, because a thread-local with a destructor
/// would keep the library loaded until its thread ends.
struct LastError {
    bytes: [u8; RNM_ERROR_CAPACITY],
    length: usize,
    details: Details,
}

thread_local! {
    static LAST_ERROR: RefCell<LastError> =
        const { RefCell::new(LastError { bytes: [0; RNM_ERROR_CAPACITY], length: 0, details: NO_DETAILS }) };
}

/// The longest prefix of UTF-8 `text` that fits in `room` bytes and splits no character.
fn whole_characters(text: &[u8], room: usize) -> &[u8] {
    text[..room.min(text.len())].utf8_chunks().next().map_or(&[], |chunk| chunk.valid().as_bytes())
}

/// Copies the message of this thread's last failure, in UTF-8, and returns its full length in bytes.
///
/// Like snprintf, it writes at most `capacity` bytes and always terminates them. A null `buffer` or a
/// `capacity` of 0 only asks for the length. The message is empty before the first failure, and a call that
/// succeeds leaves it alone. Its wording may change between versions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_last_error(buffer: *mut c_char, capacity: size_t) -> size_t {
    LAST_ERROR.with_borrow(|last| {
        if !buffer.is_null() && capacity > 0 {
            let text = whole_characters(&last.bytes[..last.length], capacity - 1);
            // SAFETY: by the pointer rules `buffer` holds `capacity` bytes, which is more than `text` has.
            unsafe {
                buffer.copy_from_nonoverlapping(text.as_ptr().cast(), text.len());
                buffer.add(text.len()).write(0);
            }
        }
        last.length
    })
}

/// One detail of this thread's last failure: RNM_ERROR_CAUSE, _MATURITY, _STRIKE, _LINE or _COLUMN.
///
/// The result is NaN if the failure has no such detail, if there has been no failure, or if `what` is none of these
/// constants. Every failure has a cause; rnm_name gives the cause's name. This call never fails, so it does not change
/// the last error.
#[unsafe(no_mangle)]
pub extern "C" fn rnm_last_error_detail(what: i32) -> f64 {
    let details = LAST_ERROR.with_borrow(|last| last.details);
    let detail = match what {
        RNM_ERROR_CAUSE => details.cause.map(|cause| cause.number().into()),
        RNM_ERROR_MATURITY => details.maturity,
        RNM_ERROR_STRIKE => details.strike,
        RNM_ERROR_LINE => details.line.map(|line| line as f64),
        RNM_ERROR_COLUMN => details.column.map(|column| column as f64),
        _ => None,
    };
    detail.unwrap_or(f64::NAN)
}

/// The name of a status, such as "RNM_ARBITRAGE", or "unknown" for any other number. Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn rnm_status_name(status: rnm_status) -> *const c_char {
    let name = match status {
        RNM_OK => c"RNM_OK",
        RNM_NULL_POINTER => c"RNM_NULL_POINTER",
        RNM_INVALID_ARGUMENT => c"RNM_INVALID_ARGUMENT",
        RNM_ARBITRAGE => c"RNM_ARBITRAGE",
        RNM_LIMIT => c"RNM_LIMIT",
        RNM_NUMERICAL => c"RNM_NUMERICAL",
        RNM_INTERNAL => c"RNM_INTERNAL",
        _ => c"unknown",
    };
    name.as_ptr()
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// What a C caller with a buffer of `capacity` bytes reads.
    pub fn last_error(capacity: usize) -> String {
        let mut buffer = vec![0xff_u8; capacity];
        // SAFETY: the buffer holds `capacity` bytes.
        unsafe { rnm_last_error(buffer.as_mut_ptr().cast(), capacity) };
        std::ffi::CStr::from_bytes_until_nul(&buffer).unwrap().to_str().unwrap().to_owned()
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        Failure::new(RNM_LIMIT, format!("x{}", "é".repeat(RNM_ERROR_CAPACITY))).report();
        assert!(last_error(RNM_ERROR_CAPACITY).ends_with("é..."));
        assert_eq!([1, 3, 4].map(last_error), ["", "x", "xé"]);
    }

    #[test]
    fn every_detail_reaches_c() {
        let mut fault = Fault::new(Cause::Layout, "here").at_maturity(0.5).at_strike(90.0);
        (fault.line, fault.column) = (Some(7), Some(3));
        assert_eq!(Failure::from(fault).report(), RNM_INVALID_ARGUMENT);
        let asked = [RNM_ERROR_CAUSE, RNM_ERROR_MATURITY, RNM_ERROR_STRIKE, RNM_ERROR_LINE, RNM_ERROR_COLUMN];
        assert_eq!(
            asked.map(|what| rnm_last_error_detail(what)),
            [RNM_CAUSE_LAYOUT.into(), 0.5, 90.0, 7.0, 3.0]
        );
    }

    #[test]
    fn each_thread_has_its_own_last_error() {
        assert_eq!(Failure::from(Error::Numerical("here".into())).report(), RNM_NUMERICAL);
        let elsewhere = || {
            assert_eq!(last_error(16), "");
            Failure::new(RNM_LIMIT, "there".into()).report();
        };
        std::thread::spawn(elsewhere).join().unwrap();
        assert_eq!(last_error(16), "here");
    }
}
