//! Parses the dates given in the reader's options (its settings), and writes the error message for a date that cannot
//! be read.

use super::table::{DATE_ORDER, ReaderOption};
use crate::error::{Cause, Detailed, Message, message};
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::{DateError, WrittenDate};

impl From<DateError> for Message {
    fn from(error: DateError) -> Message {
        match error {
            DateError::Ambiguous { day_first, month_first } => {
                message!(
                    "that is {day_first} with ",
                    DATE_ORDER,
                    " dmy, and {month_first} with ",
                    DATE_ORDER,
                    " mdy"
                )
            }
            DateError::Malformed(cause) => cause.into(),
        }
    }
}

impl ReaderOption {
    /// Reads a date that was given for this option, now that the order of day and month is known.
    pub fn moment(self, date: &WrittenDate, order: Option<DateOrder>) -> Detailed<Moment> {
        let text = &date.text;
        date.moment(order).map_err(|error| Cause::Ambiguous.fault(message!(self, " is {text:?}: ", error)))
    }
}
