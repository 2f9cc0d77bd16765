//! The grammar of a written date and time. Each function parses the start of a text, and returns the result together
//! with the unparsed rest.

use jiff::civil::{Date, Time};

use super::tokens::{digits, letters};
use super::zone::zone;
use super::{DateError, month_number, number, words};
use crate::time::civil::checked_date;
use crate::time::moment::{DateOrder, Moment};

/// Whether the date is the whole text or part of a longer one, where only unmistakable dates are accepted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Surroundings {
    Alone,
    AmongWords,
}

/// The result of a parser, with the rest of the text. It is `None` if the text does not have the expected form, and an
/// error if it has the form but is invalid or ambiguous.
type Scanned<'a, T> = Option<(Result<T, DateError>, &'a str)>;

/// The digits after one of these separators.
fn digits_after<'a>(text: &'a str, separators: &[char]) -> Option<(&'a str, &'a str)> {
    digits(text.strip_prefix(separators)?)
}

/// Skips a word, a whole number with its decimals, or else one character.
pub(super) fn skip_token(text: &str) -> &str {
    let Some((_, mut rest)) = digits(text) else {
        let mut others = text.chars();
        others.next();
        return letters(text).map_or(others.as_str(), |(_, rest)| rest);
    };
    while let Some((_, after)) = digits_after(rest, &['.', '/']) {
        rest = after;
    }
    rest
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | '.' | '/' | '-' | '_' | '\'' | '\u{b0}')
}

/// Skips separators and filler words, such as "of" or a weekday. At most four words are skipped, so that searching a
/// long text takes linear time.
fn skip(mut text: &str, is_gap: impl Fn(char) -> bool, is_filler: impl Fn(&str) -> bool) -> &str {
    for _ in 0..4 {
        text = text.trim_start_matches(&is_gap);
        match letters(text) {
            Some((word, rest)) if is_filler(word) => text = rest,
            _ => break,
        }
    }
    text
}

fn is_filler(word: &str) -> bool {
    month_number(word).is_none() && (words::is_within_date(word) || words::is_weekday(word))
}

pub(super) fn moment(
    text: &str,
    order: Option<DateOrder>,
    surroundings: Surroundings,
) -> Scanned<'_, Moment> {
    let (day, rest) = packed(text, surroundings).or_else(|| {
        let (fields, rest) = DateFields::scan(text)?;
        let is_date = surroundings == Surroundings::Alone || fields.is_clearly_date(rest);
        let day = is_date.then(|| fields.date(order, surroundings))??;
        Some((day.map(Moment::day), rest))
    })?;
    let Some((time, rest)) = time(rest) else {
        return (surroundings == Surroundings::AmongWords || is_ignorable_suffix(rest))
            .then_some((day, rest));
    };
    let (zone, rest) =
        match zone(rest.trim_start_matches(|c: char| c.is_whitespace() || c == '(' || c == '[')) {
            // A signed decimal after a time, such as +7.24, is a price change and not a UTC offset.
            Some((_, after)) if digits_after(after, &['.']).is_some() => (None, rest),
            Some((zone, rest)) => (Some(zone), rest),
            None => (None, rest),
        };
    let is_unknown = match surroundings {
        Surroundings::Alone => !(rest.is_empty() || zone.is_some() && is_zone_name_suffix(rest)),
        Surroundings::AmongWords => zone.is_none() && looks_like_zone(rest),
    };
    let moment = day.and_then(|day| match time {
        Ok(_) if is_unknown => {
            Err(DateError::Malformed("its time zone is not known; use an offset such as +01:00"))
        }
        _ => Ok(Moment::at(day.date, time?, zone)),
    });
    Some((moment, rest))
}

/// Whether the text after a date can be ignored: it is empty, a weekday, or the name of a time zone, which means
/// nothing without a time.
fn is_ignorable_suffix(text: &str) -> bool {
    let rest = skip(text, |c| is_separator(c) || c == '(' || c == ')', words::is_weekday);
    rest.is_empty() || letters(rest).and(zone(rest)).is_some_and(|(_, rest)| rest.is_empty())
}

/// Whether the text after a UTC offset only names the same zone, as in "[America/New_York]", "(Eastern Daylight Time)"
/// or "EDT".
fn is_zone_name_suffix(text: &str) -> bool {
    let text = text.trim_start();
    matches!(text, ")" | "]")
        || text.starts_with(['(', '[']) && text.ends_with([')', ']'])
        || letters(text).and(zone(text)).is_some_and(|(_, rest)| rest.is_empty())
}

/// Nearly all abbreviations of zones are three or four capitals that end in ST or DT.
fn looks_like_zone(text: &str) -> bool {
    letters(text.trim_start()).is_some_and(|(word, _)| {
        matches!(word.len(), 3 | 4) && word != "LAST" && (word.ends_with("ST") || word.ends_with("DT"))
    })
}

/// A date in one run of digits, such as 20260320.
fn packed(text: &str, surroundings: Surroundings) -> Scanned<'_, Moment> {
    let (run, rest) = digits(text)?;
    let is_date = matches!(run.len(), 8 | 14) || surroundings == Surroundings::Alone && run.len() == 5;
    if !is_date || digits_after(rest, &['.']).is_some() {
        return None;
    }
    Some((Ok(number::moment(run.parse().ok()?)?), rest))
}

/// Parses a time of day, such as "T14:03:00.5", " at 2:03 p.m.", " à 18h55", " 4pm" or "T140300".
fn time(text: &str) -> Scanned<'_, Time> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | '@' | '-' | '_' | '.');
    let (hour, rest) =
        digits(skip(text, is_gap, |word| words::is_before_time(word) || words::is_weekday(word)))?;
    let impossible = || DateError::Malformed("there is no such time of day");
    if text.starts_with('T') && matches!(hour.len(), 4 | 6) {
        let packed = hour.parse::<i64>().ok()? * if hour.len() == 4 { 100 } else { 1 };
        return Some((number::packed_time(packed).ok_or_else(impossible), rest));
    }
    let minutes = digits_after(rest, &[':', 'h']);
    let (minute, rest) = minutes.unwrap_or(("00", rest));
    let (second, rest) = match digits_after(rest, &[':']) {
        Some((second, rest)) => (second, digits_after(rest, &['.']).map_or(rest, |(_, rest)| rest)),
        None => ("00", rest),
    };
    let half = half_of_day(rest.trim_start());
    if hour.len() > 2 || minutes.is_none() && half.is_none() {
        return None;
    }
    let rest = half.map_or(rest, |(_, rest)| rest);
    let rest =
        letters(rest.trim_start()).filter(|(word, _)| words::is_after_time(word)).map_or(rest, |w| w.1);
    let time = || {
        let hour = match (hour.parse::<i8>().ok()?, half) {
            (hour @ 0..=12, Some((start, _))) => start + hour % 12,
            (_, Some((0, _))) => return None,
            (hour, _) => hour,
        };
        let [minute, second] = [minute, second].map(|run| run.parse().ok().filter(|_| run.len() == 2));
        Time::new(hour, minute?, second?, 0).ok()
    };
    Some((time().ok_or_else(impossible), rest))
}

/// Parses "am" or "pm", and gives the hour at which that half of the day starts.
fn half_of_day(text: &str) -> Option<(i8, &str)> {
    const HALVES: [(&str, i8); 6] =
        [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12), ("a. m.", 0), ("p. m.", 12)];
    HALVES.into_iter().find_map(|(name, start)| {
        let (word, rest) = text.split_at_checked(name.len())?;
        let is_whole = || letters(rest).is_none() || zone(rest).is_some();
        (word.eq_ignore_ascii_case(name) && is_whole()).then_some((start, rest))
    })
}

pub(super) fn implied_order(text: &str) -> Option<DateOrder> {
    let (fields, _) = DateFields::scan(text)?;
    if fields.has_month_name() || fields.is_year_first() || !fields.gaps[0].contains(['/', '-']) {
        return None;
    }
    match (fields.day_first(), fields.month_first()) {
        (Some(_), None) => Some(DateOrder::Dmy),
        (None, Some(_)) => Some(DateOrder::Mdy),
        _ => None,
    }
}

/// A run of up to four digits, or the name of a month.
#[derive(Clone, Copy)]
enum DateField {
    Number { value: i16, width: usize },
    Month(i8),
}

/// The three parts of a date in the order written, and what stands between them.
struct DateFields<'a> {
    parts: [DateField; 3],
    gaps: [&'a str; 2],
}

impl<'a> DateFields<'a> {
    fn scan(text: &'a str) -> Option<(DateFields<'a>, &'a str)> {
        let field = |text: &'a str| match digits(text) {
            Some((run, _)) if run.len() > 4 => None,
            Some((run, rest)) => {
                Some((DateField::Number { value: run.parse().ok()?, width: run.len() }, rest))
            }
            None => {
                letters(text).and_then(|(word, rest)| Some((DateField::Month(month_number(word)?), rest)))
            }
        };
        let next = |text: &'a str| {
            let start = skip(text, is_separator, is_filler);
            field(start).map(|(field, rest)| (&text[..text.len() - start.len()], field, rest))
        };
        let (_, a, rest) = next(text)?;
        let (first_gap, b, rest) = next(rest)?;
        let (second_gap, c, rest) = next(rest)?;
        if let (DateField::Month(3), DateField::Month(_)) = (a, c) {
            // In "mar. 10 novembre 2026" the first word is the French abbreviation of Tuesday, not March.
            let (last_gap, year, rest) = next(rest)?;
            return Some((DateFields { parts: [b, c, year], gaps: [second_gap, last_gap] }, rest));
        }
        Some((DateFields { parts: [a, b, c], gaps: [first_gap, second_gap] }, rest))
    }

    fn has_month_name(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, DateField::Month(_)))
    }

    fn is_year_first(&self) -> bool {
        matches!(self.parts[0], DateField::Number { width: 4, .. })
    }

    /// Whether the fields are clearly a date: not a list of numbers, and not ending in the start of a price or a time.
    fn is_clearly_date(&self, rest: &str) -> bool {
        let has_short_year =
            !self.parts.iter().any(|part| matches!(part, DateField::Number { width: 4, .. }));
        if digits_after(rest, &['.', '/']).is_some() || has_short_year && digits_after(rest, &[':']).is_some()
        {
            return false;
        }
        if !self.has_month_name() {
            let [gap, other] = self.gaps;
            return gap == other && (matches!(gap, "/" | "-") || matches!(gap, "." | "_") && !has_short_year);
        }
        // In "Top 10 March 20, 2026" the date starts at the month.
        let is_year = |(run, _): (&str, &str)| run.len() == 4 && run.starts_with("20");
        !(has_short_year && rest.strip_prefix(", ").and_then(digits).is_some_and(is_year))
    }

    fn read(&self, [year, month, day]: [usize; 3]) -> Option<Date> {
        let small = |field: DateField| match field {
            DateField::Number { value, .. } => i8::try_from(value).ok(),
            DateField::Month(_) => None,
        };
        let DateField::Number { value: year, width: 2 | 4 } = self.parts[year] else { return None };
        let month = match self.parts[month] {
            DateField::Month(month) => month,
            number => small(number)?,
        };
        checked_date(year, month, small(self.parts[day])?)
    }

    fn day_first(&self) -> Option<Date> {
        self.read([2, 1, 0])
    }

    fn month_first(&self) -> Option<Date> {
        self.read([2, 0, 1])
    }

    fn date(&self, order: Option<DateOrder>, surroundings: Surroundings) -> Option<Result<Date, DateError>> {
        if self.is_year_first() {
            return self.read([0, 1, 2]).map(Ok);
        }
        let (day_first, month_first) = (self.day_first(), self.month_first());
        let date = match (order, day_first, month_first) {
            // A file's title need not use the same order of day and month as its rows.
            (_, None, date) | (_, date, None)
                if self.has_month_name() || surroundings == Surroundings::AmongWords =>
            {
                date
            }
            (Some(DateOrder::Dmy), ..) => day_first,
            (Some(DateOrder::Mdy), ..) => month_first,
            // Dates with dots, such as 4.3.2026, have the day first.
            _ if self.gaps[0].contains('.') => day_first,
            (_, Some(day_first), Some(month_first)) if day_first != month_first => {
                return Some(Err(DateError::Ambiguous { day_first, month_first }));
            }
            _ => day_first.or(month_first),
        };
        date.map(Ok)
    }
}
