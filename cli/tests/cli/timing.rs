//! Tests of the horizon, trading-day weights, events and local vol.

use crate::{Run, run, sample};

/// A flat 20% at one expiry.
fn vols(expiry: &str) -> String {
    let rows: String = (170..=230).map(|half| format!("{expiry},{},0.2\n", f64::from(half) / 2.0)).collect();
    format!("expiry,k,iv\n{rows}")
}

/// Saves a surface with `command`, and evaluates it at the money at each of `days`.
fn evaluate(command: &str, quotes: &str, flags: &[&str], days: &[f64]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.rnm").display().to_string();
    let made =
        run(&[&[command, "-", "--spot", "100", "--rate", "0", "--save", &path], flags].concat(), quotes);
    assert_eq!(made.code, 0, "{}", made.notes);
    let times: Vec<String> = days.iter().map(|days| (days / 365.0).to_string()).collect();
    run(&["eval", &path, "-t", &times.join(","), "-k", "100", "--local-vol", "--format", "json"], "")
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(one, other)| (one / other - 1.0).abs() < tolerance);
    assert!(found.len() == expected.len() && is_near, "{found:?} is not {expected:?}");
}

#[test]
fn variance_up_to_monday_follows_the_day_weights() {
    // From Friday to Friday, with each day's weight summed up to Monday and over the week.
    for (flags, monday, week) in [
        (&[][..], 3.0, 7.0),
        (&["--trading-days"], 1.4, 5.4),
        (&["--weekend-weight", "0"], 1.0, 5.0),
        (&["--holidays", "2026-02-02,2026-02-01,2026-02-02,2025-12-25"], 0.6, 4.6),
        (&["--events", "2026-02-02:8"], 10.0, 14.0),
        (&["--trading-days", "--events", "2026-02-03:8,2026-01-30:5"], 1.4, 12.4),
    ] {
        let flags = [&["--as-of", "2026-01-30"], flags].concat();
        let found = evaluate("build", &vols("2026-02-06"), &flags, &[3.0, 7.0]).column("implied_vol");
        assert_near(&found, &[0.2 * f64::sqrt(monday / week * 7.0 / 3.0), 0.2], 0.01);
    }
}

#[test]
fn local_vol_follows_the_day_weights_in_a_fit_and_in_a_build_from_spreads() {
    let spreads = vols("2026-02-06").replace("iv", "bid_vol,ask_vol").replace("0.2\n", "0.199,0.201\n");
    let trading = 0.2 * f64::sqrt(7.0 / 5.5);
    for command in ["fit", "build"] {
        let flags = ["--as-of", "2026-01-30", "--weekend-weight", "0.25", "--horizon", "2026-02-13"];
        let found = evaluate(command, &spreads, &flags, &[1.0, 4.5, 8.0, 11.5]).column("local_vol");
        assert_near(&found, &[0.5 * trading, trading, 0.5 * trading, trading], 0.03);
    }
}

#[test]
fn a_day_ends_at_the_close_when_the_clocks_change() {
    // The clocks go forward on Sunday, so Friday noon is 4 hours from a weekend of 47, and 171 from the expiry.
    let flags = ["--as-of", "2026-03-06 12:00", "--weekend-weight", "0"];
    let found = evaluate("build", &vols("2026-03-13"), &flags, &[75.0 / 24.0]).column("implied_vol");
    assert_near(&found, &[0.2 * f64::sqrt(28.0 / 124.0 * 171.0 / 75.0)], 0.005);
}

#[test]
fn a_horizon_is_years_or_a_date() {
    for horizon in ["0.2", "2026-04-13"] {
        let flags = ["--as-of", "2026-01-30", "--horizon", horizon];
        let at = |days| evaluate("build", &vols("2026-02-06"), &flags, &[days]);
        assert_near(&at(73.0).column("implied_vol"), &[0.2], 0.01);
        at(74.0).assert_refused(2, &["0.2"]);
    }
}

#[test]
fn mistakes_are_refused_and_events_out_of_range_counted() {
    let build = |name, flags: &[&str]| run(&[&["build", "-"], flags].concat(), sample(name));
    for flags in [&["--trading-days"][..], &["--events", "2026-02-05:8"], &["--horizon", "2029-01-30"]] {
        build("vols", flags).assert_refused(2, &["--as-of"]);
    }
    for (flag, words) in [
        ("--horizon=2025-01-30", "after the time of the quotes"),
        ("--horizon=365", "up to 100"),
        ("--horizon=NaN", "up to 100"),
        ("--weekend-weight=-1", "0 or more"),
        ("--holidays=2026-02-16 12:00", "without a time"),
        ("--events=2026-02-05 16:30", "2026-02-05:8"),
        ("--events=2026-02-05:inf", "2026-02-05:8"),
    ] {
        build("dates", &[flag]).assert_refused(2, &[words]);
    }
    let out_of_range =
        build("vols", &["--as-of", "2026-01-30", "--events", "2026-01-30:2,2026-02-05:2,2040-01-03:2"]);
    assert!(out_of_range.code == 0 && out_of_range.notes.contains("left out: 2"), "{}", out_of_range.notes);
    evaluate("build", &vols("0.02"), &["--no-calendar-order"], &[7.3]).assert_refused(2, &["calendar order"]);
}
