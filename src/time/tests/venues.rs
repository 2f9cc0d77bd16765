//! Tests of exchange holidays, trading hours and settlement times.

use jiff::civil::{Date, date};

use crate::time::calendar::{Listing, NEW_YORK, Venue};
use crate::time::civil::add_days;
use crate::time::moment::Moment;

fn settles(listing: Listing, stated: &str) -> String {
    let venue = Venue::of_root(listing.root).unwrap_or(&NEW_YORK);
    venue.show(venue.settlement(listing, stated.parse().unwrap()).instant)
}

fn ticker(root: &str) -> Listing<'_> {
    Listing { root, ..Listing::default() }
}

/// The weekdays of a year that pass a test.
fn days(year: i16, test: impl Fn(Date) -> bool) -> String {
    let all = (0..366).map(|day| add_days(date(year, 1, 1), day));
    let chosen =
        all.filter(|&day| day.year() == year && day.weekday().to_monday_one_offset() < 6 && test(day));
    chosen.map(|day| day.strftime("%m-%d").to_string()).collect::<Vec<_>>().join(" ")
}

/// The expected dates are those of the calendar XNYS in the Python package exchange_calendars.
#[test]
fn new_york_has_its_holidays_and_half_days() {
    for (year, holidays, half_days) in [
        (1997, "01-01 02-17 03-28 05-26 07-04 09-01 11-27 12-25", "07-03 11-28 12-24 12-26"),
        (2012, "01-02 01-16 02-20 04-06 05-28 07-04 09-03 10-29 10-30 11-22 12-25", "07-03 11-23 12-24"),
        (2021, "01-01 01-18 02-15 04-02 05-31 07-05 09-06 11-25 12-24", "11-26"),
        (2022, "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 12-26", "11-25"),
        (2026, "01-01 01-19 02-16 04-03 05-25 06-19 07-03 09-07 11-26 12-25", "11-27 12-24"),
    ] {
        assert_eq!(days(year, |day| !NEW_YORK.is_open(day)), holidays);
        assert_eq!(days(year, |day| NEW_YORK.show(NEW_YORK.close(day)).contains("13:00")), half_days);
    }
}

#[test]
fn an_option_settles_by_its_root_and_its_day() {
    let symbol = |root| Listing { is_from_symbol: true, is_listed: true, ..ticker(root) };
    let last_trade = |root| Listing { is_last_trade_date: true, ..ticker(root) };
    for (listing, stated, expected) in [
        (ticker("SPX"), "2026-03-20", "2026-03-20 09:30 EDT"),
        (ticker("SPX"), "2026-03-19", "2026-03-19 16:00 EDT"),
        (ticker("SPX"), "2026-06-18", "2026-06-18 09:30 EDT"),
        (ticker("SPX"), "2026-06-19", "2026-06-18 09:30 EDT"),
        (ticker("SPX"), "2008-02-16", "2008-02-15 09:30 EST"),
        (Listing { is_morning: Some(true), ..ticker("") }, "2014-04-19", "2014-04-17 09:30 EDT"),
        (Listing { is_morning: Some(false), ..ticker("SPX") }, "2026-03-20", "2026-03-20 16:00 EDT"),
        (symbol("SPXW"), "2026-11-27", "2026-11-27 13:00 EST"),
        (symbol("SPXW"), "2016-09-05", "2016-09-06 16:00 EDT"),
        (symbol("XYZ"), "2014-04-19", "2014-04-17 16:00 EDT"),
        (ticker("XYZ"), "2014-04-19", "2014-04-19 16:00 EDT"),
        (last_trade("SPX"), "2026-03-19", "2026-03-20 09:30 EDT"),
        (last_trade("SPX"), "2026-06-17", "2026-06-18 09:30 EDT"),
        (last_trade("SPX"), "2026-03-20", "2026-03-20 09:30 EDT"),
        (last_trade("SPXW"), "2026-03-19", "2026-03-19 16:00 EDT"),
        (last_trade("VIX"), "2026-04-14", "2026-04-15 09:30 EDT"),
        (last_trade("N225"), "2026-03-12", "2026-03-13 09:00 JST"),
        (ticker("SX5E"), "2026-03-20", "2026-03-20 12:00 CET"),
        (ticker("DAX"), "2026-06-19", "2026-06-19 13:00 CEST"),
        (ticker("UKX"), "2026-03-20", "2026-03-20 10:15 GMT"),
        (ticker("UKX"), "2026-03-27", "2026-03-27 16:30 GMT"),
        (ticker("NIFTY"), "2026-02-01", "2026-02-01 15:30 IST"),
        (ticker("BTC"), "2021-03-06", "2021-03-06 08:00 UTC"),
    ] {
        assert_eq!(settles(listing, stated), expected, "{listing:?} {stated}");
    }
}

#[test]
fn the_vix_expires_thirty_days_before_the_next_monthly_expiry() {
    // The following month's third Friday is Good Friday for March 2014, and Juneteenth for May 2026. In June 2024 the
    // Wednesday itself is Juneteenth.
    for expiry in
        [date(2009, 4, 15), date(2014, 3, 18), date(2024, 6, 18), date(2026, 5, 19), date(2025, 12, 17)]
    {
        assert_eq!(NEW_YORK.monthly_expiry("VIX", expiry.year(), expiry.month()), Some(expiry));
    }
}

#[test]
fn quotes_outside_trading_hours_date_from_the_previous_close() {
    for (venue, fetched, expected) in [
        ("new-york", "2026-03-20 10:00", "2026-03-20 10:00 EDT"),
        ("New York", "2026-03-20 18:00", "2026-03-20 16:00 EDT"),
        ("cboe", "2026-04-06 09:00", "2026-04-02 16:00 EDT"),
        ("new_york", "2026-11-27 15:00", "2026-11-27 13:00 EST"),
        ("mumbai", "2026-03-22 12:00", "2026-03-20 15:30 IST"),
        ("crypto", "2026-03-22 12:00", "2026-03-22 12:00 UTC"),
    ] {
        let venue = Venue::named(venue).unwrap();
        assert_eq!(
            venue.show(venue.last_traded(Moment::parse(fetched, None).unwrap().instant(venue))),
            expected
        );
    }
    assert!(Venue::named("atlantis").unwrap_err().contains("new-york, frankfurt"));
}
