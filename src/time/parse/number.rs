//! Parses dates written as one number: spreadsheet serial dates, Unix times, and digits such as 20260320.

use std::ops::Range;

use jiff::civil::{Date, Time, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::time::civil::checked_date;
use crate::time::moment::Moment;

/// The numbers that are read as a spreadsheet's serial date (days since 30 December 1899). They cover 1954 to 2119.
const SERIALS: Range<f64> = 20_000.0..80_000.0;

/// The numbers that are read as a Unix time (seconds since 1970). They cover 2001 to 2096.
const EPOCHS: Range<f64> = 1e9..4e9;

/// Whether a number is a date in any of its forms.
pub(crate) fn is_date(number: f64) -> bool {
    moment(number).is_some()
}

/// Reads a number as a serial date, a Unix time, or the digits of a date with an optional time. The ranges of these
/// forms do not overlap, so the number's size decides the form.
pub(super) fn moment(number: f64) -> Option<Moment> {
    serial(number).or_else(|| epoch(number)).or_else(|| {
        let whole = Some(number as i64).filter(|&whole| whole as f64 == number)?;
        packed_date(whole).map(Moment::day).or_else(|| {
            Some(Moment::at(packed_date(whole / 1_000_000)?, packed_time(whole % 1_000_000)?, None))
        })
    })
}

/// Reads a spreadsheet's serial date, whose fractional part is the time of day.
fn serial(days: f64) -> Option<Moment> {
    let seconds = SERIALS.contains(&days).then(|| (days * 86_400.0).round() as i64)?;
    let start = date(1899, 12, 30).to_datetime(Time::midnight());
    let written = start.checked_add(SignedDuration::from_secs(seconds)).ok()?;
    Some(Moment::at(written.date(), written.time(), None))
}

/// Reads a Unix time in seconds, milliseconds, microseconds or nanoseconds. Midnight in UTC is read as a date without a
/// time.
fn epoch(count: f64) -> Option<Moment> {
    let seconds = [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| count / unit).find(|s| EPOCHS.contains(s))?;
    // A double holds a Unix time in nanoseconds only to a multiple of 256 or 512, so a whole second may have been
    // rounded down. Add a microsecond before truncating.
    let written = TimeZone::UTC.to_datetime(Timestamp::from_second((seconds + 1e-6) as i64).ok()?);
    Some(Moment::at(written.date(), written.time(), Some(TimeZone::UTC)).without_midnight())
}

/// Reads a date written as the digits YYYYMMDD, such as 20260320.
fn packed_date(digits: i64) -> Option<Date> {
    let year = i16::try_from(digits / 10_000).ok().filter(|&year| year >= 1900)?;
    checked_date(year, (digits / 100 % 100) as i8, (digits % 100) as i8)
}

/// Reads a time written as the digits HHMMSS, such as 140300. The number must have at most six digits.
pub(super) fn packed_time(digits: i64) -> Option<Time> {
    Time::new((digits / 10_000) as i8, (digits / 100 % 100) as i8, (digits % 100) as i8, 0).ok()
}
