//! Parses times: numbers of years, tenors, and dates in many formats.

mod date;
mod failure;
mod number;
mod scan;
mod tenor;
mod tokens;
mod when;
mod words;
mod zone;

pub(crate) use failure::DateError;
pub(crate) use number::is_date;
pub(crate) use tenor::tenor;
pub(crate) use when::{MAX_YEARS, WHEN_FORMS, When, WrittenDate};
pub(crate) use words::month_number;
