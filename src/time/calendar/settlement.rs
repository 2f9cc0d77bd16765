//! Converts the expiry date that a file states to the instant at which the option settles.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::civil::Weekday::{Monday, Sunday, Wednesday};

use super::roots::{self, Fixing, is_on_futures};
use super::venue::{Days, SYDNEY, Venue};
use crate::time::civil::{add_days, checked_date};

/// What a file says about an option, besides its expiry, that affects when it settles.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Listing<'a> {
    /// The option root, such as SPXW, in capitals; empty if there is none.
    pub root: &'a str,
    /// Whether the root came from an option symbol. Otherwise it may be just the index's ticker, such as SPX, whose
    /// non-monthly expiries settle at the close.
    pub is_from_symbol: bool,
    /// Whether the file's layout is one used for exchange-listed options.
    pub is_listed: bool,
    /// Whether it settles on opening prices (AM settlement), if the file says.
    pub is_morning: Option<bool>,
    /// Whether the date is the last day of trading, which is the day before a morning settlement.
    pub is_last_trade_date: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settlement {
    pub date: Date,
    pub instant: Timestamp,
    /// Whether it settles on opening prices.
    pub is_morning: bool,
    /// Whether the layout, a morning settlement or the root shows it to be a listed option.
    pub is_listed: bool,
}

impl Venue {
    pub fn settlement(&self, listing: Listing, stated: Date) -> Settlement {
        let fixing = roots::find(listing.root).filter(|(venue, _)| *venue == self).map(|(_, fixing)| fixing);
        let is_listed = listing.is_listed || listing.is_morning == Some(true) || fixing.is_some();
        let mut date = if is_listed { self.expiry_day(stated) } else { stated };

        let is_monthly = |day: Date| self.monthly_expiry(listing.root, day.year(), day.month()) == Some(day);
        let is_always_morning =
            listing.is_from_symbol || is_on_futures(listing.root) || self.days != Days::NewYork;
        let is_morning_on = |day: Date| {
            listing
                .is_morning
                .unwrap_or_else(|| fixing == Some(Fixing::Open) && (is_always_morning || is_monthly(day)))
        };
        // If the file gives the last trading day, a morning settlement is on the next open day. The exception is
        // Sydney, where options still trade on the day of a morning settlement.
        if listing.is_last_trade_date && *self != SYDNEY {
            // Some files give the expiry itself as the last trade date.
            let is_expiry = is_monthly(date) || is_on_futures(listing.root) && date.weekday() == Wednesday;
            let next = self.open_day(add_days(date, 1), 1);
            if !is_expiry && is_morning_on(next) {
                date = next;
            }
        }

        let is_morning = is_morning_on(date);
        let instant = match fixing {
            Some(Fixing::At(time)) if listing.is_morning != Some(false) => self.at(date, time),
            Some(Fixing::MonthlyAt(time)) if is_monthly(date) => self.at(date, time),
            _ if is_morning => self.open(date),
            _ => self.close(date),
        };
        Settlement { date, instant, is_morning, is_listed }
    }

    /// The trading day on which an option with the stated expiry date settles. A Saturday moves to the trading day
    /// before, because until 2015 listed options formally expired on the Saturday after they settled. A holiday also
    /// moves to the trading day before, except that a Monday holiday moves to the trading day after. Only New York's
    /// holidays are known, so at other venues the date is unchanged.
    fn expiry_day(&self, stated: Date) -> Date {
        match stated.weekday() {
            _ if self.days != Days::NewYork => stated,
            Sunday => stated,
            Monday => self.open_day(stated, 1),
            _ => self.open_day(stated, -1),
        }
    }

    /// The day on which a month's standard option settles; `None` if no rule is known for this venue.
    pub fn monthly_expiry(&self, root: &str, year: i16, month: i8) -> Option<Date> {
        let (nth, weekday) = self.monthly?;
        let first = checked_date(year, month, 1)?;
        if self.days != Days::NewYork || !is_on_futures(root) {
            return Some(self.expiry_day(first.nth_weekday_of_month(nth, weekday).ok()?));
        }
        // Options on a volatility index settle on the Wednesday 30 days before the next month's third Friday. If that
        // Wednesday or that Friday is a holiday, they settle on the trading day before the Wednesday.
        let friday = add_days(first.last_of_month(), 1).nth_weekday_of_month(nth, weekday).ok()?;
        Some(self.open_day(add_days(friday, if self.is_open(friday) { -30 } else { -31 }), -1))
    }
}
