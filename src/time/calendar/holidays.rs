//! The days on which New York's exchanges are closed, or close at 13:00.

use jiff::civil::Weekday::{Friday, Monday, Saturday, Sunday, Thursday};
use jiff::civil::{Date, date};

use crate::time::civil::add_days;

/// The unscheduled closures since listed options began in 1973, such as for storms, state funerals and 11 September
/// 2001.
#[rustfmt::skip]
const CLOSURES: [Date; 15] = [
    date(1976, 11, 2), date(1977, 7, 14), date(1980, 11, 4), date(1985, 9, 27), date(1994, 4, 27),
    date(2001, 9, 11), date(2001, 9, 12), date(2001, 9, 13), date(2001, 9, 14), date(2004, 6, 11),
    date(2007, 1, 2), date(2012, 10, 29), date(2012, 10, 30), date(2018, 12, 5), date(2025, 1, 9),
];

/// The days that closed at 13:00 outside the regular rules.
const EARLY_CLOSES: [Date; 3] = [date(1997, 12, 26), date(1999, 12, 31), date(2003, 12, 26)];

/// Whether a day from Monday to Friday is a holiday.
pub(super) fn is_holiday(day: Date) -> bool {
    let (year, number, weekday) = (day.year(), day.day(), day.weekday());
    let is_nth = |nth: i8, wanted| weekday == wanted && (number + 6) / 7 == nth;
    // A holiday on a Saturday is observed on the Friday, and one on a Sunday on the Monday.
    let observes = |fixed: i8| matches!((number - fixed, weekday), (0, _) | (-1, Friday) | (1, Monday));
    let is_regular = match day.month() {
        // New Year's Day on a Saturday is not observed on 31 December.
        1 => observes(1) || year >= 1998 && is_nth(3, Monday),
        2 => is_nth(3, Monday),
        3 | 4 => weekday == Friday && add_days(day, 2) == easter(year),
        5 => weekday == Monday && number >= 25,
        6 => year >= 2022 && observes(19),
        7 => observes(4),
        9 => is_nth(1, Monday),
        11 => is_nth(4, Thursday),
        12 => observes(25),
        _ => false,
    };
    is_regular || CLOSURES.contains(&day)
}

/// Whether trading ends at 13:00. The early closes before 1993 were at other hours, and are left out.
pub(super) fn is_half_day(day: Date) -> bool {
    let (year, weekday) = (day.year(), day.weekday());
    let is_before_friday = !matches!(weekday, Friday | Saturday | Sunday);
    let is_regular = match (day.month(), day.day()) {
        // Before 2013, when Independence Day fell on a Thursday, the half day was the Friday after and not the
        // Wednesday before.
        (7, 3) => year >= 1995 && is_before_friday && (year >= 2013 || weekday.next() != Thursday),
        (7, 5) => (1995..2013).contains(&year) && weekday == Friday,
        (11, 23..=29) => year >= 1993 && weekday == Friday,
        (12, 24) => year >= 1993 && is_before_friday,
        _ => false,
    };
    is_regular || EARLY_CLOSES.contains(&day)
}

/// Easter Sunday, by the anonymous Gregorian algorithm.
fn easter(year: i16) -> Date {
    let (cycle, century, within) = (year % 19, year / 100, year % 100);
    let moon = (19 * cycle + century - century / 4 - (century - (century + 8) / 25 + 1) / 3 + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (within / 4) - moon - within % 4) % 7;
    let days = moon + to_sunday - 7 * ((cycle + 11 * moon + 22 * to_sunday) / 451);
    add_days(date(year, 3, 22), days.into())
}
