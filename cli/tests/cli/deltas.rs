//! Tests of quotes and results by delta.

use crate::{Run, assert_near, run};

fn build(input: &str, flags: &[&str]) -> Run {
    let market = ["--spot", "1.1", "--rate", "4%", "--dividend-yield", "2%", "--format", "json"];
    run(&[&["build", "-"], &market[..], flags].concat(), input)
}

#[test]
fn each_layout_gives_back_its_vols_at_its_deltas() {
    for input in [
        "tenor,ATM,25D RR,25D BF,10D RR,10D BF\n1Y,10%,-1%,0.3%,-2%,1%\n",
        "tenor;atm vol (%);bf10;rr10;RR 25;25 delta fly\n1Y;10;1;-2;-1;0,3\n",
        "maturity,delta,vol\n1,-0.1,0.12\n1,-0.25,0.108\n1,0,0.1\n1,0.25,0.098\n1,0.1,0.1\n",
        "maturity,delta,iv\n1,10P,0.12\n1,25D put,0.108\n1,ATM,0.1\n1,25DC,0.098\n1,10C,0.1\n",
        "maturity,type,delta,iv\n1,P,10,0.12\n1,P,-25,0.108\n1,,ATM,0.1\n1,C,25%,0.098\n1,C,10,0.1\n",
    ] {
        for convention in ["forward", "spot,premium-adjusted,delta-neutral"] {
            let run = build(input, &["--delta-convention", convention, "--delta", "-10%,-0.25,0,0.25,0.1"]);
            assert_near(&run.column("implied_vol"), &[0.12, 0.108, 0.1, 0.098, 0.1], 1e-8);
        }
    }
}

#[test]
fn a_strike_follows_blacks_formula_and_the_convention_is_noted() {
    let run = build("maturity,delta,vol\n1,-0.25,0.1\n1,0,0.1\n1,0.25,0.1\n", &["--delta", "0,0.25"]);
    // K = F exp(-vol d1 + vol^2 / 2), with N(d1) = 0.25.
    let forward = 1.1 * 0.02_f64.exp();
    assert_near(&run.column("strike"), &[forward, forward * (0.067_448_975_02_f64 + 0.005).exp()], 1e-8);
    assert!(run.notes.contains("--delta-convention"), "{}", run.notes);
}

#[test]
fn a_strike_column_takes_precedence_over_a_delta_column() {
    let input = "maturity,strike,delta,iv\n1,1,0.9,0.11\n1,1.1,0.6,0.1\n1,1.2,junk,0.1\n";
    assert_near(&build(input, &["-k", "1"]).column("implied_vol"), &[0.11], 1e-9);
}

#[test]
fn missing_values_and_invalid_deltas_are_reported() {
    let gap = build("maturity,atm,rr25,bf25,rr10,bf10\n1,0.1,-0.01,0.003,,\n", &[]);
    assert!(gap.code == 0 && gap.notes.contains("without a value left out: 1"), "{}", gap.notes);
    build("tenor,atm,25D RR\n1Y,0.1,0.01\n", &[]).assert_refused(2, &["25D RR", "butterfly"]);
    build("tenor,delta,vol\n1Y,25X,0.1\n", &[]).assert_refused(2, &["line 2", "25X"]);
    build("tenor,delta,vol\n1Y,-25C,0.1\n", &[]).assert_refused(2, &["line 2", "positive"]);
    build("tenor,delta,vol\n1Y,250,0.1\n", &[]).assert_refused(2, &["line 2", "delta"]);
    build("", &["--delta", "25"]).assert_refused(2, &["-0.25"]);
    build("", &["--delta-convention", "sideways"]).assert_refused(2, &["sideways"]);
}
