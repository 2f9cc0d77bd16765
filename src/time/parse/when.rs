//! Parses a future time given as a number of years, a tenor or a date. It is used for the settings of the file reader,
//! such as `horizon`, and by `Surface::years`.

use super::{DateError, is_date, tenor};
use crate::time::moment::{DateOrder, Moment};

/// The largest number that is accepted as years. A larger one is probably a count of days, or another mistake.
pub(crate) const MAX_YEARS: f64 = 100.0;

/// The advice for a text that does not parse as a [`When`].
pub(crate) const WHEN_FORMS: &str =
    "write years, up to 100, a tenor such as 3M, or a date such as 2029-01-30";

#[derive(Clone, Debug)]
pub(crate) enum When {
    /// Any finite number that is not a date.
    Years(f64),
    /// A tenor: its length in years, and its text as written.
    Tenor(f64, String),
    Date(WrittenDate),
}

impl When {
    pub fn parse(text: &str) -> Option<When> {
        match text.parse::<f64>() {
            Ok(years) if !is_date(years) => years.is_finite().then_some(When::Years(years)),
            _ => match tenor(text) {
                Some(years) => Some(When::Tenor(years, text.to_owned())),
                None => WrittenDate::parse(text).map(When::Date),
            },
        }
    }
}

/// A date, perhaps with a time. It is kept as text, because the user may give the order of day and month later.
#[derive(Clone, Debug)]
pub(crate) struct WrittenDate {
    pub text: String,
    pub has_time: bool,
}

impl WrittenDate {
    /// Accepts a text that is a date under either order of day and month.
    pub fn parse(text: &str) -> Option<WrittenDate> {
        let mut readings = [DateOrder::Dmy, DateOrder::Mdy].into_iter();
        let moment = readings.find_map(|order| Moment::parse(text, Some(order)).ok())?;
        Some(WrittenDate { text: text.to_owned(), has_time: moment.time.is_some() })
    }

    pub fn moment(&self, order: Option<DateOrder>) -> Result<Moment, DateError> {
        Moment::parse(&self.text, order)
    }
}
