//! Tests of inferred events, curves of rates, and the severity of warnings.

use crate::{Run, assert_near, run};

/// A vol of 30%, and a move of 6% on 9 February.
fn build(expiries: &[i32], flags: &[&str]) -> Run {
    let mut text = "maturity,strike,vol\n".to_owned();
    for (&days, strike) in expiries.iter().flat_map(|days| [95, 100, 105].map(|strike| (days, strike))) {
        let years = f64::from(days) / 365.0;
        text +=
            &format!("{years},{strike},{}\n", (0.09 + if days > 10 { 0.0036 / years } else { 0.0 }).sqrt());
    }
    let rate = if flags.contains(&"--rate") { &[][..] } else { &["--rate", "0"] };
    run(&[&["build", "-", "--spot=100", "--as-of=2026-01-30", "--format=json"], rate, flags].concat(), text)
}

const WEEKS: &[i32] = &[7, 14, 21, 28];

#[test]
fn a_date_alone_gives_the_implied_move() {
    assert!(build(WEEKS, &[]).notes.contains("from 2026-02-06 to 2026-02-13 there is an excess of variance"));
    for date in ["2026-02-09", "2026-02-09T00:00:00"] {
        let listed = build(WEEKS, &["--events", date, "--list", "events"]);
        assert_near(
            &[listed.column("implied_move")[0], listed.column("ex_event_vol")[0]],
            &[0.06, 0.3],
            1e-9,
        );
        assert_eq!(listed.rows()[0]["date"], "2026-02-09");
        assert!(listed.notes.contains("implied move of 6.0%") && !listed.notes.contains("excess"));
    }
    assert_near(&build(WEEKS, &["--events=2026-02-09", "-t", "2026-02-08"]).column("atm_vol"), &[0.3], 1e-3);
    for weighted in ["2026-02-09:0", "2026-02-09:00", "2026-02-09:8", "2026-02-09T00:00:00:0"] {
        assert_eq!(build(WEEKS, &["--events", weighted, "--list", "events"]).rows().len(), 0, "{weighted}");
    }
}

#[test]
fn serious_warnings_stand_out() {
    let listed = build(&[14], &["--events=2026-02-09,2026-05-07", "--list=warnings"]);
    assert_eq!([&listed.rows()[0]["severity"], &listed.rows()[1]["severity"]], ["serious", "minor"]);
    let [minor, serious] = listed.warnings()[..] else { panic!("{}", listed.notes) };
    assert!(minor.ends_with("[minor]") && serious.starts_with("2026-02-09: "), "{}", listed.notes);
    assert!(listed.notes.contains("SERIOUS warnings: 1"));
    assert!(!build(WEEKS, &["--events=2026-05-07"]).notes.contains("SERIOUS"));
}

#[test]
fn the_rate_may_be_a_curve() {
    let built = build(WEEKS, &["--rate", "1W:5%,2026-02-27:0.04", "--dividend-yield=1%"]);
    // Rate times days is linear in time between the points.
    let discounts = [0.35, 0.35 + 0.77 / 3.0, 1.12 - 0.77 / 3.0, 1.12].map(|sum: f64| (-sum / 365.0).exp());
    assert_near(&built.column("discount"), &discounts, 1e-15);
    assert_near(&built.column("forward")[3..], &[100.0 * (0.03_f64 * 28.0 / 365.0).exp()], 1e-12);
    for (curve, words) in [
        ("1W:5", "fractions"),
        ("1W:5%,4%", "1M:5.3%"),
        ("2026-01-01:5%", "after"),
        ("1W:5%,7D:4%", "two rates"),
    ] {
        build(WEEKS, &["--rate", curve]).assert_refused(2, &[words]);
    }
}
