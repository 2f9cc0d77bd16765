//! `Moment`: a parsed date with an optional time of day and time zone, and its conversion to an instant.
//!
//! A venue is an exchange's location, with its time zone and trading hours.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use super::calendar::Venue;
use super::civil::IN_RANGE;

/// Which comes first in a date such as 03/04/2026.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
}

/// A date, with the time of day (to the second) and the time zone if they were written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moment {
    pub date: Date,
    pub time: Option<Time>,
    pub zone: Option<TimeZone>,
}

impl Moment {
    pub fn day(date: Date) -> Moment {
        Moment { date, time: None, zone: None }
    }

    /// Midnight without a zone is taken as a plain date, since programs often write dates that way.
    pub(super) fn at(date: Date, time: Time, zone: Option<TimeZone>) -> Moment {
        Moment { date, time: (zone.is_some() || time != Time::midnight()).then_some(time), zone }
    }

    /// Drops a time of 00:00, in any zone, and leaves only the date. This is used for expiries, since no option expires
    /// at midnight.
    pub fn without_midnight(&self) -> Moment {
        if self.time == Some(Time::midnight()) { Moment::day(self.date) } else { self.clone() }
    }

    /// The instant. The zone defaults to the venue's, and the time to the venue's close.
    pub fn instant(&self, venue: &Venue) -> Timestamp {
        match (self.time, &self.zone) {
            (None, _) => venue.close(self.date),
            (Some(time), None) => venue.at(self.date, time),
            (Some(time), Some(zone)) => zone.to_timestamp(self.date.to_datetime(time)).expect(IN_RANGE),
        }
    }

    /// The date at the venue.
    pub fn local_date(&self, venue: &Venue) -> Date {
        if self.time.is_some() && self.zone.is_some() { venue.date(self.instant(venue)) } else { self.date }
    }
}
