//! Converts a written date, tenor or number to a maturity in years, and a maturity back to its date and time.

use jiff::{SignedDuration, Timestamp};

use super::calendar::{self, NEW_YORK, Venue};
use super::civil;
use super::dates::{Dates, Label, Labels, SECONDS_A_DAY, SECONDS_A_YEAR, SUPPORTED_TIMES, in_seconds};
use super::moment::Moment;
use super::parse::{MAX_YEARS, WHEN_FORMS, When, WrittenDate};
use crate::error::{Error, Result};

impl Dates {
    pub fn venue(&self) -> &'static Venue {
        Venue::named(&self.venue).unwrap_or(&NEW_YORK)
    }

    fn valued_at(&self) -> Option<Timestamp> {
        Timestamp::from_second(self.valuation?).ok()
    }

    /// The time in years from the valuation time to `moment`. It is exact, unless `has_whole_days` is set and the
    /// moment has no time of day; then whole calendar days are counted. An earlier moment gives a negative number.
    /// Returns `None` if the valuation time is not known.
    pub fn years_to(&self, moment: &Moment) -> Option<f64> {
        let (venue, valuation) = (self.venue(), self.valued_at()?);
        Some(if self.has_whole_days && moment.time.is_none() {
            moment.date.duration_since(venue.date(valuation)).as_secs_f64() / SECONDS_A_YEAR
        } else {
            civil::years(valuation, moment.instant(venue))
        })
    }

    /// Converts a text to a maturity in years. The text may be a number, a tenor, a date, a date and time, or an option
    /// root and a date. If one of `maturities` expires on the given date or at the given time, the result is exactly
    /// that maturity, or the last such maturity if there are several.
    pub fn years_among(&self, when: &str, maturities: &[f64]) -> Result<f64> {
        let (years, moment) = self.resolve(when)?;
        let Some(moment) = moment else { return Ok(years) };
        let is_near = |maturity: f64| (maturity - years).abs() * 365.0 < 2.0;
        let is_match = |maturity: f64| match moment.time {
            Some(_) => self.instant(maturity) == Some(moment.instant(self.venue())),
            None => self.describe(maturity).date == moment.date.to_string(),
        };
        // The valuation date is time 0, even if the quotes were taken after that day's close.
        let mut candidates = std::iter::once(0.0).filter(|_| years < 0.0).chain(maturities.iter().copied());
        match candidates.rfind(|&maturity| is_near(maturity) && is_match(maturity)) {
            Some(maturity) => Ok(maturity),
            None => match self.valued_at().filter(|_| years < 0.0) {
                Some(valuation) => Err(invalid_time(
                    when,
                    &format!("that is before the quotes, which are as of {}", self.venue().show(valuation)),
                )),
                None => Ok(years),
            },
        }
    }

    /// Parses `when` into a maturity in years. If the text is a date without an option root, the parsed date is
    /// returned too.
    fn resolve(&self, when: &str) -> Result<(f64, Option<Moment>)> {
        let last = |moment: &Moment, is_wanted: &dyn Fn(&Label) -> bool| {
            let date = moment.date.to_string();
            let found = self.labels.iter().rfind(|(_, label)| label.expiry == date && is_wanted(label));
            found.map(|(&bits, _)| f64::from_bits(bits))
        };
        let malformed = || invalid_time(when, WHEN_FORMS);
        match When::parse(when.trim()) {
            Some(When::Years(years)) if years.abs() > MAX_YEARS => Err(malformed()),
            Some(When::Years(years) | When::Tenor(years, _)) => Ok((years, None)),
            Some(When::Date(date)) => {
                let moment = date.moment(None).map_err(|_| malformed())?;
                last(&moment, &|_| moment.without_midnight().time.is_none())
                    .or_else(|| self.years_to(&moment))
                    .map(|years| (years, Some(moment)))
                    .ok_or_else(|| {
                        invalid_time(when, "the time of the quotes is not known; write years or a tenor")
                    })
            }
            None => {
                let (root, day) = root_and_day(when.trim()).ok_or_else(malformed)?;
                last(&day, &|label| label.root == root)
                    .or_else(|| last(&day, &|label| calendar::underlying(&label.root) == root))
                    .map(|years| (years, None))
                    .ok_or_else(|| invalid_time(when, "no option of that root expires on that day"))
            }
        }
    }

    /// The inverse of [`years_to`](Self::years_to), to the second.
    fn instant(&self, maturity: f64) -> Option<Timestamp> {
        let (venue, valuation, seconds) = (self.venue(), self.valued_at()?, in_seconds(maturity));
        let end = valuation
            .as_second()
            .checked_add(seconds)
            .filter(|end| maturity >= 0.0 && SUPPORTED_TIMES.contains(end))?;
        if self.has_whole_days && seconds > 0 && seconds % SECONDS_A_DAY == 0 {
            return Some(
                venue.close(venue.date(valuation).checked_add(SignedDuration::from_secs(seconds)).ok()?),
            );
        }
        Timestamp::from_second(end).ok()
    }

    pub fn describe(&self, maturity: f64) -> Labels {
        self.labels_at(maturity, self.day_and_time(maturity).unwrap_or_default())
    }

    /// The date, and the date with its time, at which a maturity falls. Both are in ISO 8601 and in the venue's time
    /// zone.
    fn day_and_time(&self, maturity: f64) -> Option<(String, String)> {
        let local = self.instant(maturity)?.to_zoned_datetime(self.venue().zone().clone());
        Some((local.date().to_string(), local.strftime("%Y-%m-%dT%H:%M:%S%:z").to_string()))
    }
}

/// Parses a text such as "SPX 2026-03-20". The root is returned in capitals.
fn root_and_day(text: &str) -> Option<(String, Moment)> {
    let (root, rest) = text.split_once(' ')?;
    let day = WrittenDate::parse(rest).filter(|date| !date.has_time)?.moment(None).ok()?;
    Some((root.to_ascii_uppercase(), day))
}

fn invalid_time(when: &str, cause: &str) -> Error {
    Error::InvalidArgument(format!("{:?}: {cause}", when.chars().take(60).collect::<String>()))
}
