//! Converts the dates and tenors in the reader's settings, such as `dividends` or `horizon`, into years from the
//! valuation time.

use jiff::civil::Date;

use crate::error::{Cause, Detailed, Fault, message};
use crate::input::chain::Chain;
use crate::input::options::settings::ReaderSettings;
use crate::input::options::table::{AS_OF, ReaderOption};
use crate::time::civil;
use crate::time::moment::Moment;
use crate::time::parse::{MAX_YEARS, WHEN_FORMS, When, WrittenDate};

/// Converts times into years with the same day count as the chain's maturities. `option` is the reader's setting that
/// the times come from, which errors name.
#[derive(Clone, Copy)]
pub(crate) struct YearCounter<'a> {
    pub chain: &'a Chain,
    pub options: &'a ReaderSettings,
    pub option: ReaderOption,
}

impl YearCounter<'_> {
    pub fn valuation(&self) -> Detailed<&Moment> {
        self.chain.valuation.as_ref().ok_or_else(|| self.undated())
    }

    fn undated(&self) -> Fault {
        let message = message!(
            self.option,
            " needs the day of the quotes, which the input does not state; give ",
            AS_OF
        );
        Fault::new(Cause::MissingFact, message)
    }

    pub fn moment(&self, written: &WrittenDate) -> Detailed<Moment> {
        self.option.moment(written, self.options.hints.date_order)
    }

    /// The years from the valuation time to `when`. A date without a time means that day's market close.
    pub fn years(&self, when: &When) -> Detailed<f64> {
        match *when {
            When::Years(years) | When::Tenor(years, _)
                if years.abs() > MAX_YEARS && !self.options.hints.is_lenient() =>
            {
                Err(Fault::new(Cause::BadValue, message!(self.option, " has {years}: {WHEN_FORMS}")))
            }
            When::Years(years) | When::Tenor(years, _) => Ok(years),
            When::Date(ref written) => self.years_to(&self.moment(written)?),
        }
    }

    /// The years from the valuation time to `when`. A date without a time means that day's market open.
    pub fn years_to_open(&self, when: &When) -> Detailed<f64> {
        let When::Date(written) = when else { return self.years(when) };
        let (moment, venue) = (self.moment(written)?, self.chain.venue);
        let instant = if moment.time.is_some() { moment.instant(venue) } else { venue.open(moment.date) };
        Ok(civil::years(self.valuation()?.instant(venue), instant))
    }

    pub fn close(&self, date: Date) -> Detailed<f64> {
        self.years_to(&Moment::day(date))
    }

    fn years_to(&self, moment: &Moment) -> Detailed<f64> {
        self.chain.dates.years_to(moment).ok_or_else(|| self.undated())
    }
}
