//! Arithmetic on dates, within the years that the library supports.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::dates::SECONDS_A_YEAR;

/// The message for date arithmetic that cannot fail. Every date here has passed [`checked_date`], so it is millennia
/// from the limits of the `jiff` crate.
pub(super) const IN_RANGE: &str = "the year is in range";

/// Makes a date, or `None` unless it is valid and in the years 1900 to 2199. A two-digit year is read as 1970 to 2069.
pub(crate) fn checked_date(year: i16, month: i8, day: i8) -> Option<Date> {
    let year = match year {
        0..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    };
    Date::new(year, month, day).ok().filter(|_| (1900..2200).contains(&year))
}

/// The time between two instants, in years of 365 days.
pub(crate) fn years(from: Timestamp, to: Timestamp) -> f64 {
    to.duration_since(from).as_secs_f64() / SECONDS_A_YEAR
}

pub(super) fn add_days(date: Date, days: i32) -> Date {
    date.checked_add(jiff::SignedDuration::from_hours(24 * i64::from(days))).expect(IN_RANGE)
}

/// A time zone from the database that is compiled into the library.
pub(super) fn builtin_zone(name: &str) -> TimeZone {
    TimeZone::get(name).expect("the time zones are compiled in")
}
