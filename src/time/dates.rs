//! The calendar data that a surface stores: the valuation time, and each maturity's expiry date and option root (such
//! as SPXW).

use std::collections::BTreeMap;
use std::ops::Range;

use crate::error::{Fault, Phrase, Result, require};

pub(super) const SECONDS_A_DAY: i64 = 86_400;

/// A year has 365 days.
pub(crate) const SECONDS_A_YEAR: f64 = 365.0 * SECONDS_A_DAY as f64;

/// The range of Unix times, in seconds, that can be shown as dates: the years 1900 to 2199, with a margin of two days
/// at each end to allow for time zones.
pub(crate) const SUPPORTED_TIMES: Range<i64> = -2_209_161_600..7_258_291_200;

/// The date, root, time and display name of one maturity. A field that is not known is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labels {
    /// The date in the exchange's time zone, such as `2026-03-20`.
    pub date: String,
    /// The option root or ticker of the options that are quoted at this maturity, such as `SPXW`.
    pub root: String,
    /// The instant, such as `2026-03-20T16:00:00-04:00`.
    pub time: String,
    /// The display name, which is never empty: `SPXW 2026-03-20`, `3M` or `maturity 0.25`. Its form may change.
    pub name: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Dates {
    /// The valuation time, in seconds since 1970.
    pub valuation: Option<i64>,
    /// The name of the venue (the exchange's location), which gives the time zone and trading hours. Empty means New
    /// York.
    pub venue: String,
    /// Whether the time to a date that has no time of day is counted in whole calendar days. Otherwise it is the exact
    /// time to that day's close, which can be off a whole number of days by a daylight saving change.
    pub has_whole_days: bool,
    /// The expiry and root of each quoted maturity. The key is `f64::to_bits` of the maturity, which sorts positive
    /// numbers in numerical order.
    pub labels: BTreeMap<u64, Label>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Label {
    /// A date such as 2026-03-20, a tenor as it was written, or empty.
    pub expiry: String,
    pub root: String,
}

impl Label {
    /// The expiry, unless it is a tenor.
    fn date(&self) -> Option<&str> {
        let matches_iso_date =
            |(i, byte): (usize, u8)| if i == 4 || i == 7 { byte == b'-' } else { byte.is_ascii_digit() };
        (self.expiry.len() == 10 && self.expiry.bytes().enumerate().all(matches_iso_date))
            .then_some(&self.expiry)
    }
}

impl Dates {
    /// The name of a maturity in messages, such as "SPXW 2026-03-20", or "maturity 0.25" if its expiry is not known.
    pub fn name(&self, maturity: f64) -> String {
        match self.labels.get(&maturity.to_bits()).filter(|label| !label.expiry.is_empty()) {
            Some(Label { expiry, root }) if root.is_empty() => expiry.clone(),
            Some(Label { expiry, root }) => format!("{root} {expiry}"),
            None => format!("maturity {maturity:?}"),
        }
    }

    /// The error, with each maturity in its message replaced by its label.
    pub fn named(&self, fault: Fault) -> Fault {
        let name = |phrase: &Phrase| match *phrase {
            Phrase::Maturity(maturity) => Some(self.name(maturity)),
            _ => None,
        };
        fault.with_message(|message| message.substituted(&name))
    }

    /// The labels of a maturity, given its day and time from the calendar, which are empty if unknown.
    pub(super) fn labels_at(&self, maturity: f64, (day, time): (String, String)) -> Labels {
        let label = self.labels.get(&maturity.to_bits());
        let is_named = day.is_empty() || label.is_some_and(|label| !label.expiry.is_empty());
        Labels {
            name: if is_named { self.name(maturity) } else { day.clone() },
            date: label.and_then(Label::date).map_or(day, str::to_owned),
            root: label.map(|label| label.root.clone()).unwrap_or_default(),
            time,
        }
    }

    /// A copy for a surface to store: without empty labels or an out-of-range valuation time, and with control
    /// characters, which cannot be saved, replaced by spaces.
    pub fn sanitised(&self) -> Dates {
        let line = |text: &str| text.replace(char::is_control, " ");
        let labels = self
            .labels
            .iter()
            .filter(|&(&bits, label)| {
                (1..f64::INFINITY.to_bits()).contains(&bits) && *label != Label::default()
            })
            .map(|(&bits, label)| (bits, Label { expiry: line(&label.expiry), root: line(&label.root) }))
            .collect();
        match self.valuation.filter(|seconds| SUPPORTED_TIMES.contains(seconds)) {
            Some(_) => Dates { labels, venue: self.venue.clone(), ..*self },
            None => Dates { labels, ..Dates::default() },
        }
    }

    /// The dates rolled forward by `years`, with the labels of the maturities that remain. Tenor labels such as 3M no
    /// longer apply and are dropped.
    pub fn after(&self, years: f64, remains: impl Fn(f64) -> bool) -> Dates {
        if years == 0.0 {
            return self.clone();
        }
        let seconds = in_seconds(years);
        let labels = self.labels.iter().map(|(&bits, label)| (f64::from_bits(bits), label));
        let rolled = |(maturity, label): (f64, &Label)| {
            let expiry = label.date().unwrap_or_default().to_owned();
            ((maturity - years).to_bits(), Label { expiry, root: label.root.clone() })
        };
        let dates = Dates {
            valuation: self.valuation.map(|start| start.saturating_add(seconds)),
            venue: self.venue.clone(),
            has_whole_days: self.has_whole_days && seconds % SECONDS_A_DAY == 0,
            labels: labels.filter(|&(maturity, _)| remains(maturity)).map(rolled).collect(),
        };
        dates.sanitised()
    }
}

pub(super) fn in_seconds(years: f64) -> i64 {
    (years * SECONDS_A_YEAR).round() as i64
}

/// Fails if the library was compiled without the calendar, which is part of the `read` feature.
pub(crate) fn require_calendar() -> Result<()> {
    require!(cfg!(feature = "read"), "this library was compiled without its `read` feature");
    Ok(())
}

#[cfg(not(feature = "read"))]
impl Dates {
    pub fn years_among(&self, _: &str, _: &[f64]) -> Result<f64> {
        require_calendar().map(|()| f64::NAN)
    }

    pub fn describe(&self, maturity: f64) -> Labels {
        self.labels_at(maturity, Default::default())
    }
}
