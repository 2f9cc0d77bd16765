//! Parses a date with an optional time, either from a whole text or by searching a longer one.

use super::scan::{self, Surroundings};
use super::{DateError, number};
use crate::time::moment::{DateOrder, Moment};

impl Moment {
    /// Reads all of the text, or fails with the cause.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Moment, DateError> {
        let text = text.trim();
        let found = match text.parse() {
            Ok(number) => number::moment(number).map(Ok),
            Err(_) => scan::moment(text, order, Surroundings::Alone).map(|(moment, _)| moment),
        };
        found.unwrap_or(Err(DateError::Malformed("a date such as 2026-03-20 is needed")))
    }

    /// Finds every date, with its time if it has one, inside a longer text such as a title or a file's name.
    pub fn find(text: &str, order: Option<DateOrder>) -> Vec<Result<Moment, DateError>> {
        let (mut found, mut rest) = (Vec::new(), text);
        while let Some(start) = rest.find(char::is_alphanumeric) {
            rest = &rest[start..];
            rest = match scan::moment(rest, order, Surroundings::AmongWords) {
                Some((moment, after)) => {
                    found.push(moment);
                    after
                }
                None => scan::skip_token(rest),
            };
        }
        found
    }

    /// The order of day and month, if the text is a valid date in only one order.
    pub fn implied_order(text: &str) -> Option<DateOrder> {
        scan::implied_order(text.trim())
    }
}
