//! Tests of the parsing of dates, times and tenors.

use jiff::civil::date;

use crate::time::calendar::NEW_YORK;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::{DateError, is_date, tenor};

fn instant(moment: Result<Moment, DateError>) -> String {
    match moment {
        Ok(moment) => moment.instant(&NEW_YORK).to_string(),
        Err(DateError::Malformed(cause)) => cause.to_owned(),
        Err(ambiguous) => format!("{ambiguous:?}"),
    }
}

#[test]
fn one_day_has_many_spellings() {
    let spellings = "2026-03-20|2026/3/20|20260320|46101|46101.0|1773964800|1773964800000000000|3/20/2026|03/20/26|\
        20/03/2026|20.03.2026|Fri Mar 20 2026|March 20, 2026|20 Mar 2026|20-Mar-26|20MAR2026|20MAR26|2026-Mar-20|\
        2026-03-20 00:00:00|3/20/2026 12:00:00 AM|2026-03-20 UTC|March 20th, 2026|20th of March 2026|Mar 20 '26|\
        20 Mar 2026 (Fri)|vendredi 20 mars 2026|Freitag, 20. März 2026|20 de marzo de 2026|20 marzo 2026|\
        sexta-feira, 20 de março de 2026|20 mrt 2026|20 MÄRZ 2026";
    for text in spellings.split('|') {
        assert_eq!(Moment::parse(text, None), Ok(Moment::day(date(2026, 3, 20))), "{text}");
    }
    for (text, day) in [
        ("mar. 10 novembre 2026", date(2026, 11, 10)),
        ("1er août 2026", date(2026, 8, 1)),
        ("5MAR21", date(2021, 3, 5)),
        ("8 NOV 23", date(2023, 11, 8)),
        ("4.3.2026", date(2026, 3, 4)),
    ] {
        assert_eq!(Moment::parse(text, None), Ok(Moment::day(day)), "{text}");
    }
}

#[test]
fn invalid_dates_are_refused() {
    let texts = "|0.5|2026-02-30|Mar 2026|2026-03-20 25:00|2026-03-20 10:00 XYZ|1/2/3/4|2026-03-20 25:00 PM|\
        2026-03-20 99:00 am|2026-03-20 13:00 am|2026-03-20 10:60|2026-03-20 10:00+25|2026-03-20 10:00 Mars/Olympus|\
        20 jui 2026|2026-03-20 x|2026-03-20 10|20260320.5|inf|NaN|1899-12-31";
    for text in texts.split('|') {
        assert!(Moment::parse(text, None).is_err(), "{text}");
    }
    assert!(is_date(46_101.5) && !is_date(365.0) && !is_date(100_000.0));
}

#[test]
fn one_instant_has_many_spellings() {
    let spellings = "Mar 20 2026 @ 14:03 ET|March 20, 2026 at 2:03 PM EDT|20 March 2026 at 19:03 GMT+1|\
        2026-03-20T18:03:00.5Z|2026-03-20 18:03:00+00:00|2026-03-20T14:03|2026-03-20 23:33+0530|1774029780|\
        1774029780000|1774029780000000|1774029780000000000|46101.585416666664|20260320 14:03|20260320140300|\
        20260320T180300Z|20 mars 2026 à 13:03 UTC\u{2212}5|03-20-2026 1:03pm CDT|20-Mar-2026 23:33:00 IST|\
        2026-03-20 19:03 Europe/Berlin|2026-03-20T14:03:00-04:00[America/New_York]|20260320 13:03:00 US/Central|\
        20. März 2026 um 19:03 Uhr MEZ|20 de marzo de 2026 a las 2:03 p. m.|20 mars 2026 à 14h03|\
        Fri Mar 20 2026 14:03:00 GMT-0400 (Eastern Daylight Time)|March 20, 2026 at 2:03\u{202f}PM|\
        20 marzo 2026 alle ore 14:03|20 de março de 2026 às 15:03 BRT|20 maart 2026 om 19:03 CET";
    for text in spellings.split('|') {
        assert_eq!(instant(Moment::parse(text, None)), "2026-03-20T18:03:00Z", "{text}");
    }
}

#[test]
fn midnight_with_a_zone_is_an_instant_but_as_an_expiry_only_a_date() {
    let moment = Moment::parse("2026-03-20T00:00:00Z", None).unwrap();
    assert_eq!(moment.instant(&NEW_YORK).as_second(), 1_773_964_800);
    assert_eq!(moment.local_date(&NEW_YORK), date(2026, 3, 19));
    assert_eq!(moment.without_midnight(), Moment::day(date(2026, 3, 20)));
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    assert_eq!(
        Moment::parse("03/04/2026", None).unwrap_err(),
        DateError::Ambiguous { day_first: date(2026, 4, 3), month_first: date(2026, 3, 4) }
    );
    assert_eq!(Moment::parse("03/04/2026", Some(DateOrder::Mdy)), Ok(Moment::day(date(2026, 3, 4))));
    assert!(Moment::parse("03/20/2026", Some(DateOrder::Dmy)).is_err());
    assert_eq!(
        ["8/15/2014 16:00", "15-8-2014", "8/7/2014", "2014-08-15", "15-Aug-14"].map(Moment::implied_order),
        [Some(DateOrder::Mdy), Some(DateOrder::Dmy), None, None, None]
    );
}

#[test]
fn dates_are_found_among_words() {
    for (text, expected) in [
        ("wti-20250908.csv", &["2025-09-08T20:00:00Z"][..]),
        ("spx_2025_09_08.csv", &["2025-09-08T20:00:00Z"]),
        ("option-chain-ED-NIFTY-04-Aug-2026.csv", &["2026-08-04T20:00:00Z"]),
        ("8 NOV 23  (1)  100 (Weeklys)", &["2023-11-08T21:00:00Z"]),
        ("Stock quote and option quote for XYZ on 11/8/23 00:30:11", &["2023-11-08T05:30:11Z"]),
        ("Mar 22 2020 @ 18:24 ET", &["2020-03-22T22:24:00Z"]),
        ("Date: 10 novembre 2023 à 18:55 UTC\u{2212}5", &["2023-11-10T23:55:00Z"]),
        ("Downloaded as of 06-14-2021 12:34pm CDT", &["2021-06-14T17:34:00Z"]),
        ("Top 10 March 20, 2026", &["2026-03-20T20:00:00Z"]),
        ("2026-03-20 14:03 +7.24", &["2026-03-20T18:03:00Z"]),
        ("exp-2021-06-18-all-06-14-2021.csv", &["2021-06-18T20:00:00Z", "2021-06-14T20:00:00Z"]),
        ("2026-03-20-2026-04-17", &["2026-03-20T20:00:00Z", "2026-04-17T20:00:00Z"]),
        ("on 2026-03-20 25:00 PM", &["there is no such time of day"]),
        ("2026-03-20 10:00 NZDT", &["its time zone is not known; use an offset such as +01:00"]),
        ("S&P 500, 1290.59, +7.24", &[]),
        ("Volume: 59,916,675", &[]),
        ("11 Jan 2000.00 (SPX), 1, 2, 23, version 1.2.24, 0.20250908", &[]),
    ] {
        let found: Vec<String> = Moment::find(text, Some(DateOrder::Mdy)).into_iter().map(instant).collect();
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn random_text_never_panics() {
    let pieces: Vec<&str> =
        "2026|03|20|99|0|20260320|1900|2199|12|31|-|/|.|:| |,|T|Z|mar|März|pm|p|à|\u{2212}|+|UTC|h|(|é|Europe/|º".split('|').collect();
    let (mut state, mut read) = (1_u64, 0);
    for _ in 0..100_000 {
        let mut next = |count: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % count
        };
        let start = ["", "2199-12-31 ", "1 jan 1900 0:00"][next(3)].to_owned();
        let text = (0..next(9)).fold(start, |text, _| text + pieces[next(pieces.len())]);
        let _ = (tenor(&text), Moment::implied_order(&text));
        for moment in Moment::find(&text, None).into_iter().chain([Moment::parse(&text, None)]).flatten() {
            let instant = moment.instant(&NEW_YORK);
            assert!(NEW_YORK.last_traded(instant) <= instant, "{text}");
            read += 1;
        }
    }
    assert!(read > 10_000);
}

#[test]
fn tenors_convert_to_years() {
    for (text, years) in [
        ("3M", 0.25),
        ("1y", 1.0),
        ("49 days", 49.0 / 365.0),
        ("2 Weeks", 14.0 / 365.0),
        ("ON", 1.0 / 365.0),
        ("1Y6M", 1.5),
        ("1.5Y", 1.5),
    ] {
        assert_eq!(tenor(text), Some(years), "{text}");
    }
    assert_eq!(["", "3", "M", "6M1Y", "5MAR21", "-1Y", "25D Call"].map(tenor), [None; 7]);
}
