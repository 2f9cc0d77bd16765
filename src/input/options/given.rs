//! Parses the text given for one of the reader's options (its settings) into a value. Conflicts between options are
//! checked later, when a chain is read.

use super::settings::Rate;
use crate::error::{Cause, Detailed, Fault, Phrase, message};
use crate::market::clock::MAX_WEIGHTS;
use crate::market::limits::is_positive;
use crate::time::parse::{WHEN_FORMS, When, WrittenDate};

/// An error message shows at most this many characters of the invalid value.
const SHOWN: usize = 60;

/// A value, or advice on how to write a valid one.
type Parsed<T> = Result<T, &'static str>;

/// The text of an option, or of one item of its list.
#[derive(Clone, Copy)]
pub(crate) struct OptionText<'a> {
    pub option: &'static str,
    pub text: &'a str,
}

impl OptionText<'_> {
    pub fn refuse(self, cause: &str) -> Fault {
        Fault::new(
            Cause::BadValue,
            message!(Phrase::Option(self.option), " cannot be ", shown(self.text), ": {cause}"),
        )
    }

    pub fn parse<T>(self, parse: impl FnOnce(&str) -> Parsed<T>) -> Detailed<T> {
        parse(self.text).map_err(|cause| self.refuse(cause))
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Detailed<T> {
        let given = word(self.text);
        choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            self.refuse(&format!("write {}", words.join(" or ")))
        })
    }

    /// Parses the comma-separated items and appends them to `list`. On an error, nothing is appended. A list may have
    /// as many items as a builder may have time weights, which is the largest of the builder's limits on such lists.
    pub fn extend<T>(self, list: &mut Vec<T>, parse: impl Fn(OptionText) -> Detailed<T>) -> Detailed<()> {
        let items = self.text.split(',').map(str::trim).filter(|item| !item.is_empty());
        if list.len() + items.clone().take(MAX_WEIGHTS + 1).count() > MAX_WEIGHTS {
            return Err(Fault::new(
                Cause::Limit,
                message!(Phrase::Option(self.option), " holds at most {MAX_WEIGHTS} items"),
            ));
        }
        list.extend(items.map(|text| parse(OptionText { text, ..self })).collect::<Detailed<Vec<T>>>()?);
        Ok(())
    }
}

/// The normal form of a name or keyword: lower case, with `-` for `_`.
pub(crate) fn word(text: &str) -> String {
    text.trim().to_ascii_lowercase().replace('_', "-")
}

pub(crate) fn shown(text: &str) -> String {
    format!("{:?}", text.chars().take(SHOWN).collect::<String>())
}

pub(crate) fn spot(text: &str) -> Parsed<f64> {
    text.parse().ok().filter(|&spot| is_positive(spot)).ok_or("the spot must be positive and finite")
}

pub(crate) fn rate(text: &str) -> Parsed<Rate> {
    // Shifting the decimal point in the text, instead of dividing by 100, makes 3% exactly the same double as 0.03.
    let percent = text.strip_suffix('%').map(|digits| format!("{}e-2", digits.trim_end()));
    let value = percent.as_deref().unwrap_or(text).parse().ok().filter(|value: &f64| value.is_finite());
    let value = value.ok_or("a rate must be finite; write three percent as 0.03 or 3%")?;
    Ok(Rate { value, is_percent: percent.is_some() })
}

pub(crate) fn curve_point(text: &str) -> Parsed<(When, Rate)> {
    let point = text
        .rsplit_once([':', '='])
        .and_then(|(time, value)| when(time.trim()).ok().zip(rate(value.trim()).ok()));
    point.ok_or("write each point of a curve as a time and a zero rate: 1M:5.3%,1Y:4.9%")
}

pub(crate) fn not_negative(text: &str) -> Parsed<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| *number >= 0.0 && number.is_finite());
    number.ok_or("a finite number of 0 or more is needed")
}

pub(crate) fn row(text: &str) -> Parsed<u64> {
    text.parse::<u32>().map(u64::from).map_err(|_| "a whole number below 2^32 is needed")
}

/// A time and a number that is not negative, with `:` or `=` between them.
fn timed<T>(text: &str, time: fn(&str) -> Parsed<T>) -> Option<(T, f64)> {
    let (start, number) = text.rsplit_once([':', '='])?;
    time(start.trim()).ok().zip(not_negative(number).ok())
}

pub(crate) fn dividend(text: &str) -> Parsed<(When, f64)> {
    timed(text, when).ok_or("write an ex-date or years, and cash of 0 or more: 2026-03-20:1.5 or 0.25:1.5")
}

pub(crate) fn event(text: &str) -> Parsed<(WrittenDate, Option<f64>)> {
    // The date alone comes first, or the seconds of 2026-02-05T00:00:00 would be read as a weight.
    let alone = day(text).ok().map(|date| (date, None));
    (alone.or_else(|| timed(text, day).map(|(date, weight)| (date, Some(weight)))))
        .ok_or("write a date without a time, alone or with a weight of 0 or more: 2026-02-05 or 2026-02-05:8")
}

pub(crate) fn time_weight(text: &str) -> Parsed<(When, When, f64)> {
    match text.split('/').map(str::trim).collect::<Vec<_>>()[..] {
        [start, end, weight] => Ok((when(start)?, when(end)?, not_negative(weight)?)),
        _ => Err("write a start, an end and a weight: 2026-02-04/2026-02-05/8 or 0/0.25/2"),
    }
}

pub(crate) fn when(text: &str) -> Parsed<When> {
    When::parse(text).ok_or(WHEN_FORMS)
}

pub(crate) fn date_and_time(text: &str) -> Parsed<WrittenDate> {
    WrittenDate::parse(text).ok_or("write it as 2026-01-30, \"2026-01-30 14:03\" or 2026-01-30T19:03Z")
}

pub(crate) fn day(text: &str) -> Parsed<WrittenDate> {
    WrittenDate::parse(text)
        .filter(|date| !date.has_time)
        .ok_or("write a date without a time, such as 2026-02-16")
}
