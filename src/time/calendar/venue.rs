//! Trading venues, with their time zones, trading days and hours. A venue is a financial centre whose exchanges share
//! one calendar, such as New York.

use std::fmt;
use std::sync::OnceLock;

use jiff::Timestamp;
use jiff::civil::Weekday::{Friday, Saturday, Sunday, Thursday};
use jiff::civil::{Date, Time, Weekday, time};
use jiff::tz::TimeZone;

use super::holidays;
use crate::time::civil::{IN_RANGE, add_days, builtin_zone};

/// The days on which a venue trades.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Days {
    /// Monday to Friday except New York's holidays. New York's early closes also apply.
    NewYork,
    /// Monday to Friday: the holidays are not known.
    Weekdays,
    /// Around the clock, every day. A day runs from one daily settlement to the next.
    Always,
}

/// A trading venue. Its hours are those of the underlying market's regular session.
pub(crate) struct Venue {
    /// The venue's name, followed by aliases such as the names of its exchanges.
    names: &'static [&'static str],
    zone_name: &'static str,
    zone: OnceLock<TimeZone>,
    hours: [Time; 2],
    pub(super) days: Days,
    /// The day on which a monthly option expires, as (n, weekday) for the n-th such weekday of the month. n = −1 means
    /// the last.
    pub(super) monthly: Option<(i8, Weekday)>,
}

/// Makes a venue. The opening and closing times are written as digits: 930 means 09:30.
const fn venue(
    names: &'static [&'static str],
    zone_name: &'static str,
    [open, close]: [i16; 2],
    days: Days,
    monthly: Option<(i8, Weekday)>,
) -> Venue {
    Venue { names, zone_name, zone: OnceLock::new(), hours: [clock(open), clock(close)], days, monthly }
}

pub(super) const fn clock(digits: i16) -> Time {
    time((digits / 100) as i8, (digits % 100) as i8, 0, 0)
}

const THIRD_FRIDAY: Option<(i8, Weekday)> = Some((3, Friday));

pub(crate) static NEW_YORK: Venue = venue(
    &["new-york", "cboe", "nyse", "nasdaq"],
    "America/New_York",
    [930, 1600],
    Days::NewYork,
    THIRD_FRIDAY,
);
pub(super) static FRANKFURT: Venue =
    venue(&["frankfurt", "eurex", "zurich"], "Europe/Berlin", [900, 1730], Days::Weekdays, THIRD_FRIDAY);
pub(super) static LONDON: Venue =
    venue(&["london"], "Europe/London", [800, 1630], Days::Weekdays, THIRD_FRIDAY);
pub(super) static PARIS: Venue =
    venue(&["paris", "euronext", "amsterdam"], "Europe/Paris", [900, 1730], Days::Weekdays, THIRD_FRIDAY);
pub(super) static MUMBAI: Venue =
    venue(&["mumbai", "nse", "bse"], "Asia/Kolkata", [915, 1530], Days::Weekdays, None);
pub(super) static OSAKA: Venue =
    venue(&["osaka", "tokyo", "jpx"], "Asia/Tokyo", [900, 1530], Days::Weekdays, Some((2, Friday)));
pub(super) static HONG_KONG: Venue =
    venue(&["hong-kong", "hkex"], "Asia/Hong_Kong", [930, 1600], Days::Weekdays, None);
pub(super) static SEOUL: Venue =
    venue(&["seoul", "krx"], "Asia/Seoul", [900, 1530], Days::Weekdays, Some((2, Thursday)));
pub(super) static SYDNEY: Venue =
    venue(&["sydney", "asx"], "Australia/Sydney", [1000, 1600], Days::Weekdays, Some((3, Thursday)));
pub(super) static CRYPTO: Venue =
    venue(&["crypto", "deribit"], "UTC", [800, 800], Days::Always, Some((-1, Friday)));

static ALL: [&Venue; 10] =
    [&NEW_YORK, &FRANKFURT, &LONDON, &PARIS, &MUMBAI, &OSAKA, &HONG_KONG, &SEOUL, &SYDNEY, &CRYPTO];

impl Venue {
    pub fn named(name: &str) -> Result<&'static Venue, String> {
        let name = name.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let found = ALL.into_iter().find(|venue| venue.names.contains(&name.as_str()));
        found.ok_or_else(|| format!("the venues are {}", ALL.map(Venue::name).join(", ")))
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn zone(&self) -> &TimeZone {
        self.zone.get_or_init(|| builtin_zone(self.zone_name))
    }

    pub fn is_open(&self, date: Date) -> bool {
        let is_weekend = matches!(date.weekday(), Saturday | Sunday);
        match self.days {
            Days::NewYork => !is_weekend && !holidays::is_holiday(date),
            Days::Weekdays => !is_weekend,
            Days::Always => true,
        }
    }

    /// The first trading day at or after `date` if `step` is 1, or at or before it if `step` is −1.
    pub(super) fn open_day(&self, mut date: Date, step: i32) -> Date {
        while !self.is_open(date) {
            date = add_days(date, step);
        }
        date
    }

    pub fn at(&self, date: Date, time: Time) -> Timestamp {
        self.zone().to_timestamp(date.to_datetime(time)).expect(IN_RANGE)
    }

    /// The usual opening time, even on a day when the venue is closed.
    pub fn open(&self, date: Date) -> Timestamp {
        self.at(if self.days == Days::Always { add_days(date, -1) } else { date }, self.hours[0])
    }

    /// The usual closing time, even on a day when the venue is closed; 13:00 on a half day.
    pub fn close(&self, date: Date) -> Timestamp {
        let is_early = self.days == Days::NewYork && holidays::is_half_day(date);
        self.at(date, if is_early { clock(1300) } else { self.hours[1] })
    }

    pub fn date(&self, instant: Timestamp) -> Date {
        self.zone().to_datetime(instant).date()
    }

    /// The latest instant of trading at or before `instant`: the instant itself during trading hours, and otherwise the
    /// previous close. Quotes downloaded at `instant` date from that time.
    pub fn last_traded(&self, instant: Timestamp) -> Timestamp {
        if self.days == Days::Always {
            return instant;
        }
        let date = self.date(instant);
        let latest = if instant < self.open(date) { add_days(date, -1) } else { date };
        instant.min(self.close(self.open_day(latest, -1)))
    }

    /// Formats an instant in the venue's time zone, such as "2026-01-30 16:00 EST".
    pub fn show(&self, instant: Timestamp) -> String {
        instant.to_zoned_datetime(self.zone().clone()).strftime("%Y-%m-%d %H:%M %Z").to_string()
    }
}

impl PartialEq for Venue {
    fn eq(&self, other: &Venue) -> bool {
        self.name() == other.name()
    }
}

impl fmt::Debug for Venue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
