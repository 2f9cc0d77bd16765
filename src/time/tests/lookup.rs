//! Tests of the conversion between written times and a surface's maturities.

use crate::time::dates::{Dates, Label};
use crate::{Builder, Scenario, Surface};

const DAY: f64 = 1.0 / 365.0;
const HOUR: f64 = DAY / 24.0;

/// The years from 2026-01-30 16:00 EST to the open (`MORNING`) and the close (`EVENING`) of 20 March. The clocks go
/// forward an hour in between.
const MORNING: f64 = 49.0 * DAY - 7.5 * HOUR;
const EVENING: f64 = 49.0 * DAY - HOUR;

fn builder(has_whole_days: bool, labels: &[(f64, &str, &str)]) -> Builder {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    let mut dates = Dates {
        valuation: Some(1_769_806_800),
        venue: "new-york".into(),
        has_whole_days,
        ..Dates::default()
    };
    for &(maturity, expiry, root) in labels {
        builder.add_vols(maturity, &[90.0, 95.0, 100.0, 105.0, 110.0], &[0.2; 5]).unwrap();
        dates.labels.insert(maturity.to_bits(), Label { expiry: expiry.into(), root: root.into() });
    }
    builder.market.dates = dates;
    builder
}

fn listed() -> Builder {
    let mut builder =
        builder(false, &[(MORNING, "2026-03-20", "SPX"), (EVENING, "2026-03-20", "SPXW"), (0.5, "6M", "")]);
    builder.set_horizon(builder.market.dates.years_among("2027-01-29", &[]).unwrap()).unwrap();
    builder
}

fn years(surface: &Surface, when: &str) -> f64 {
    surface.years(when).unwrap()
}

#[test]
fn a_date_lands_exactly_on_its_expiry_or_the_horizon() {
    let surface = listed().build().unwrap();
    for when in
        ["2026-03-20", "46101", "20 mars 2026", "spxw 20MAR26", "2026-03-20T20:00Z", "2026-03-20T00:00Z"]
    {
        assert_eq!(years(&surface, when), EVENING, "{when}");
    }
    assert_eq!([years(&surface, "SPX 2026-03-20"), years(&surface, "2026-03-20 09:30")], [MORNING; 2]);
    assert_eq!([years(&surface, "2027-01-29"), surface.horizon()], [364.0 / 365.0; 2]);
    assert_eq!(["6M", "0.5", "2026-08-01"].map(|when| years(&surface, when)), [0.5; 3]);
    assert_eq!(["2026-01-30", "2026-02-02"].map(|when| years(&surface, when)), [0.0, 3.0 / 365.0]);
}

#[test]
fn a_time_that_the_surface_lacks_is_refused_with_the_cause() {
    let surface = listed().build().unwrap();
    for (when, cause) in [
        ("2026-01-29", "before the quotes, which are as of 2026-01-30 16:00 EST"),
        ("NDX 2026-03-20", "no option of that root"),
        ("03/04/2026", "a date such as"),
        ("NaN", "a date such as"),
        ("365", "up to 100"),
    ] {
        assert!(surface.years(when).unwrap_err().to_string().contains(cause), "{when}");
    }
}

#[test]
fn any_maturity_has_labels() {
    let surface = listed().build().unwrap();
    for (maturity, expected) in [
        (MORNING.next_up(), ["2026-03-20", "SPX", "2026-03-20T09:30:00-04:00", "SPX 2026-03-20"]),
        (0.0, ["2026-01-30", "", "2026-01-30T16:00:00-05:00", "2026-01-30"]),
        (0.5, ["2026-08-01", "", "2026-08-01T05:00:00-04:00", "6M"]),
        (1e300, ["", "", "", "maturity 1e300"]),
        (f64::NAN, ["", "", "", "maturity NaN"]),
    ] {
        let labels = surface.label(maturity);
        assert_eq!([labels.date, labels.root, labels.time, labels.name], expected);
    }
    assert_eq!(listed().label(EVENING), surface.label(EVENING));
}

#[test]
fn plain_dates_are_whole_days_apart() {
    let surface = builder(true, &[(49.0 / 365.0, "2026-03-20", "")]).build().unwrap();
    assert_eq!(years(&surface, "2026-03-19"), 48.0 / 365.0);
    let time = surface.label(49.0 / 365.0).time;
    assert_eq!((time.as_str(), years(&surface, &time)), ("2026-03-20T16:00:00-04:00", 49.0 / 365.0));
}

#[test]
fn a_scenario_rolls_the_dates() {
    let surface = listed().build().unwrap();
    for time in [0.0, DAY, 0.0123456789, MORNING] {
        let rolled = surface.scenario(&Scenario::new().spot(0.01).time(time)).unwrap();
        assert_eq!(years(&rolled, "2026-03-20"), EVENING - time);
        assert_eq!(years(&rolled, "2027-01-29"), rolled.horizon());
        assert_eq!(rolled.label(0.0).time, surface.label(time).time);
        assert_eq!(rolled.label(EVENING - time), surface.label(EVENING));
        assert_eq!(rolled.label(0.5 - time).name, if time == 0.0 { "6M" } else { "2026-08-01" });
        assert_eq!(Surface::load(&rolled.save()).unwrap().dates(), rolled.dates());
    }
}

#[cfg(feature = "fit")]
#[test]
fn the_members_of_an_ensemble_keep_the_dates() {
    let members = listed().fit_ensemble(1, 2).unwrap();
    assert_eq!(members[1].label(MORNING).name, "SPX 2026-03-20");
}

#[test]
fn any_root_can_be_saved() {
    let surface = builder(false, &[(0.5, "", "A\nB")]).build().unwrap();
    assert_eq!(Surface::load(&surface.save()).unwrap().label(0.5).root, "A B");
}
