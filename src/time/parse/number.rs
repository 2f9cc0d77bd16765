//! Parses dates written as one number: spreadsheet serial dates, Unix times, and digits such as 20260320.

use std::ops::Range;

use jiff::civil::{Date, Time, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::time::civil::checked_date;
use crate::time::moment::Moment;

/// A spreadsheet's days since 30 December 1899, from 1954 to 2119.
const SERIALS: Range<f64> = 20_000.0..80_000.0;

/// Seconds since 1970, from 2001 to 2096.
const EPOCHS: Range<f64> = 1e9..4e9;

/// Whether a number is a date in any of its forms.
pub(crate) fn is_date(number: f64) -> bool {
    moment(number).is_some()
}

/// The ranges of the forms do not overlap.
pub(super) fn moment(number: f64) -> Option<Moment> {
    serial(number).or_else(|| epoch(number)).or_else(|| {
        let whole = Some(number as i64).filter(|&whole| whole as f64 == number)?;
        packed_date(whole).map(Moment::day).or_else(|| {
            Some(Moment::at(packed_date(whole / 1_000_000)?, packed_time(whole % 1_000_000)?, None))
        })
    })
}

/// The fraction is the time of day.
fn serial(days: f64) -> Option<Moment> {
    let seconds = SERIALS.contains(&days).then(|| (days * 86_400.0).round() as i64)?;
    let start = date(1899, 12, 30).to_datetime(Time::midnight());
    let written = start.checked_add(SignedDuration::from_secs(seconds)).ok()?;
    Some(Moment::at(written.date(), written.time(), None))
}

/// In seconds, or in milli-, micro- or nanoseconds. Midnight in UTC is a date.
fn epoch(count: f64) -> Option<Moment> {
    let seconds = [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| count / unit).find(|s| EPOCHS.contains(s))?;
    // Nanoseconds are rounded to 512 in a double, which may put a whole second just below itself.
    let written = TimeZone::UTC.to_datetime(Timestamp::from_second((seconds + 1e-6) as i64).ok()?);
    Some(Moment::at(written.date(), written.time(), Some(TimeZone::UTC)).without_midnight())
}

/// Such as 20260320.
fn packed_date(digits: i64) -> Option<Date> {
    let year = i16::try_from(digits / 10_000).ok().filter(|&year| year >= 1900)?;
    checked_date(year, (digits / 100 % 100) as i8, (digits % 100) as i8)
}

/// Such as 140300; at most six digits.
pub(super) fn packed_time(digits: i64) -> Option<Time> {
    Time::new((digits / 10_000) as i8, (digits / 100 % 100) as i8, (digits % 100) as i8, 0).ok()
}
