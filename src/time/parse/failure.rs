//! The error for a text that cannot be parsed as a date.

use jiff::civil::Date;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateError {
    /// The date is valid with either the day or the month first, as 03/04/2026 is.
    Ambiguous { day_first: Date, month_first: Date },
    /// The text is not a valid date. The string says what is wrong, for the error message.
    Malformed(&'static str),
}
