//! Dates and times as people write them. The order of day and month is decided once, from the whole file.

use std::sync::LazyLock;

use jiff::civil::{Date, Time, date, time};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp, ZonedDateTime};
use regex_lite::Regex;

use super::Result;
use super::sheet::Sheet;

pub const OPEN: Time = time(9, 30, 0, 0);
pub const CLOSE: Time = time(16, 0, 0, 0);

/// Whole numbers in this range are a spreadsheet's dates, from 1954 to 2119.
const SERIALS: std::ops::Range<f64> = 20_000.0..80_000.0;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
}

/// A date, and the instant if a time was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    pub date: Date,
    pub instant: Option<ZonedDateTime>,
}

impl Moment {
    /// In New York; the close where there is no time.
    pub fn or_close(&self) -> ZonedDateTime {
        self.instant.clone().unwrap_or_else(|| in_new_york(self.date, CLOSE))
    }
}

fn zone(name: &str) -> TimeZone {
    TimeZone::get(name).expect("the time zones are compiled in")
}

static NEW_YORK: LazyLock<TimeZone> = LazyLock::new(|| zone("America/New_York"));

/// For a date that this module or [`checked_date`] made.
pub fn in_new_york(date: Date, time: Time) -> ZonedDateTime {
    date.to_datetime(time).to_zoned_datetime(NEW_YORK.clone()).expect("the year is in range")
}

/// A year of two digits is from 1970 to 2069.
pub fn checked_date(year: i16, month: i8, day: i8) -> Option<Date> {
    let year = if year < 70 {
        year + 2000
    } else if year < 100 {
        year + 1900
    } else {
        year
    };
    Date::new(year, month, day).ok().filter(|_| (1900..2200).contains(&year))
}

pub fn month_number(name: &str) -> Option<i8> {
    let months = "january february march april may june july august september october november december";
    let name = name.to_ascii_lowercase();
    months
        .split(' ')
        .zip(1..)
        .find(|(month, _)| name.len() >= 3 && month.starts_with(&name))
        .map(|(_, number)| number)
}

/// Reads the dates of one file.
#[derive(Clone, Copy)]
pub struct Dates(Option<DateOrder>);

pub fn parse_flag(text: &str) -> Result<Moment> {
    Dates(None)
        .parse(text)
        .map_err(|_| "write it as 2026-01-30, \"2026-01-30 14:03\" or 2026-01-30T19:03Z".to_owned())
}

impl Dates {
    pub fn detect(sheet: &Sheet, given: Option<DateOrder>) -> Dates {
        let mut cells = sheet.rows.iter().flat_map(|row| sheet.header.dated().map(|column| row.get(column)));
        let evidence = |text: &str| {
            let day = text.split(' ').next().filter(|day| day.contains(['/', '-']))?;
            match [DateOrder::Dmy, DateOrder::Mdy].map(|order| Dates(Some(order)).date(day).is_ok()) {
                [true, false] => Some(DateOrder::Dmy),
                [false, true] => Some(DateOrder::Mdy),
                _ => None,
            }
        };
        Dates(given.or_else(|| cells.find_map(evidence)))
    }

    /// Fails with the cause. Midnight is how programs write a date without a time.
    pub fn parse(self, text: &str) -> Result<Moment> {
        static TIME: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(
                r"(?i)^(.*?)(?:[ ,@]+at |[ ,@]+|T)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *([ap]m)? *(.*)$",
            )
            .expect("it is valid")
        });
        if let Some(moment) = text.parse().ok().and_then(unix_time) {
            return Ok(moment);
        }
        let Some(parts) = text.contains(':').then(|| TIME.captures(text)).flatten() else {
            return Ok(Moment { date: self.date(text)?, instant: None });
        };
        let date = self.date(&parts[1])?;
        let [hour, minute, second] =
            [2, 3, 4].map(|i| parts.get(i).and_then(|part| part.as_str().parse::<i8>().ok()).unwrap_or(0));
        let hour = parts
            .get(5)
            .map_or(hour, |half| hour % 12 + if half.as_str().eq_ignore_ascii_case("pm") { 12 } else { 0 });
        let time = Time::new(hour, minute, second, 0).map_err(|_| "there is no such time of day")?;
        let zone = parse_zone(&parts[6]).ok_or("its time zone is not known; use an offset such as +01:00")?;
        let instant =
            date.to_datetime(time).to_zoned_datetime(zone).ok().filter(|_| time != Time::midnight());
        Ok(Moment { date, instant: instant.map(|instant| instant.with_time_zone(NEW_YORK.clone())) })
    }

    fn date(self, text: &str) -> Result<Date> {
        let found = match text.parse::<f64>() {
            Ok(number) => numeric_date(number),
            Err(_) => self.written_date(text)?,
        };
        found.ok_or_else(|| "a date such as 2026-03-20 is needed".to_owned())
    }

    fn written_date(self, text: &str) -> Result<Option<Date>> {
        let is_weekday = |word: &str| {
            let days = "monday tuesday wednesday thursday friday saturday sunday";
            word.len() >= 3 && days.split(' ').any(|day| day.starts_with(&word.to_ascii_lowercase()))
        };
        // Runs of digits and of letters, so that 20MAR26 has three.
        static RUNS: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\d+|[^\d\s,./-]+").expect("it is valid"));
        let runs: Vec<&str> =
            RUNS.find_iter(text).map(|run| run.as_str()).filter(|run| !is_weekday(run)).take(4).collect();
        let [a, b, c] = runs[..] else { return Ok(None) };
        let date = |year: &str, month: &str, day: &str| {
            let month = month.parse().ok().or_else(|| month_number(month))?;
            checked_date(year.parse().ok().filter(|_| matches!(year.len(), 2 | 4))?, month, day.parse().ok()?)
        };
        let (day_first, month_first) = (date(c, b, a), date(c, a, b));
        let is_named = month_number(a).or(month_number(b)).is_some();
        match self.0 {
            _ if a.len() == 4 && !is_named || a.parse::<u16>().is_ok_and(|year| year > 1000) => {
                Ok(date(a, b, c))
            }
            _ if is_named => Ok(day_first.or(month_first)),
            Some(DateOrder::Dmy) => Ok(day_first),
            Some(DateOrder::Mdy) => Ok(month_first),
            // Nobody puts the month first between points.
            None if text.contains('.') => Ok(day_first),
            None => match (day_first, month_first) {
                (Some(one), Some(other)) if one != other => {
                    Err(format!("that is {one} with --date-order dmy, and {other} with --date-order mdy"))
                }
                _ => Ok(day_first.or(month_first)),
            },
        }
    }
}

/// Whether a number is a date in any of its forms.
pub fn is_date(number: f64) -> bool {
    numeric_date(number).is_some() || unix_time(number).is_some()
}

/// Seconds or milliseconds since 1970, from 2001 to 2096.
fn unix_time(number: f64) -> Option<Moment> {
    let seconds = [number, number / 1e3].into_iter().find(|seconds| (1e9..4e9).contains(seconds))? as i64;
    let at =
        |zone: TimeZone| Timestamp::from_second(seconds).ok().map(|instant| instant.to_zoned_datetime(zone));
    let date = at(TimeZone::UTC)?.date();
    Some(Moment { date, instant: at(NEW_YORK.clone()).filter(|_| seconds % 86_400 != 0) })
}

/// A spreadsheet's serial number, or digits such as 20260320.
fn numeric_date(number: f64) -> Option<Date> {
    let whole = Some(number as i32).filter(|&whole| f64::from(whole) == number)?;
    if SERIALS.contains(&number) {
        return date(1899, 12, 30).checked_add(Span::new().days(whole)).ok();
    }
    let year = i16::try_from(whole / 10_000).ok().filter(|&year| year >= 1900)?;
    checked_date(year, (whole / 100 % 100) as i8, (whole % 100) as i8)
}

fn parse_zone(text: &str) -> Option<TimeZone> {
    let text = text.trim().to_ascii_uppercase();
    let hours = match text.as_str() {
        "" | "ET" => return Some(NEW_YORK.clone()),
        "CT" => return Some(zone("America/Chicago")),
        "PT" => return Some(zone("America/Los_Angeles")),
        "Z" | "UTC" | "GMT" => "+0",
        "BST" | "CET" => "+1",
        "CEST" => "+2",
        "EDT" => "-4",
        "EST" | "CDT" => "-5",
        "CST" | "MDT" => "-6",
        "MST" | "PDT" => "-7",
        "PST" => "-8",
        other => other.trim_start_matches("GMT").trim_start_matches("UTC"),
    };
    static OFFSET: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^([+-])(\d\d?):?(\d\d)?$").expect("it is valid"));
    let parts = OFFSET.captures(hours)?;
    let seconds = 3600 * parts[2].parse::<i32>().ok()?
        + 60 * parts.get(3).map_or(Some(0), |part| part.as_str().parse::<i32>().ok())?;
    Some(TimeZone::fixed(Offset::from_seconds(if &parts[1] == "-" { -seconds } else { seconds }).ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_day_has_many_spellings() {
        for text in [
            "2026-03-20",
            "2026/3/20",
            "20260320",
            "46101",
            "46101.0",
            "1773964800",
            "3/20/2026",
            "03/20/26",
            "20/03/2026",
            "20.03.2026",
            "Fri Mar 20 2026",
            "March 20, 2026",
            "20 Mar 2026",
            "20-Mar-26",
            "20MAR2026",
            "2026-Mar-20",
            "2026-03-20 00:00:00",
        ] {
            assert_eq!(
                Dates(None).parse(text),
                Ok(Moment { date: date(2026, 3, 20), instant: None }),
                "{text}"
            );
        }
        for text in
            ["", "0.5", "2026-02-30", "Mar 2026", "2026-03-20 25:00", "2026-03-20 10:00 XYZ", "1/2/3/4"]
        {
            assert!(Dates(None).parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn one_instant_has_many_spellings() {
        for text in [
            "Mar 20 2026 @ 14:03 ET",
            "March 20, 2026 at 2:03 PM EDT",
            "20 March 2026 at 19:03 GMT+1",
            "2026-03-20T18:03:00.5Z",
            "2026-03-20 18:03:00+00:00",
            "2026-03-20T14:03",
            "1774029780000",
            "2026-03-20 23:33+0530",
        ] {
            assert_eq!(
                parse_flag(text).unwrap().or_close().timestamp().to_string(),
                "2026-03-20T18:03:00Z",
                "{text}"
            );
        }
    }
}
