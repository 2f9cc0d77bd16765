//! The error for a text that cannot be parsed as a date.

use jiff::civil::Date;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateError {
    /// Such as 03/04/2026.
    Ambiguous { day_first: Date, month_first: Date },
    /// With what is wrong, for a message.
    Malformed(&'static str),
}
