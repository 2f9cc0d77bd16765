//! Tests of Greeks and scenarios.

use std::fs;

use rnm::{Payoff, Scenario, Surface};

use crate::{assert_near, fit, run, sample};

const CHAIN: &str = include_str!("../../../bindings/r/inst/extdata/chain.csv");

#[test]
fn greeks_of_a_flat_smile_are_black_scholes() {
    let rows: String = (40..=220).step_by(2).map(|strike| format!("1,{strike},0.2\n")).collect();
    let flags = ["build", "-", "--spot", "100", "--rate", "0", "--format", "json", "-k", "100", "--greeks"];
    let greeks = |payoff| run(&[&flags[..], &[payoff]].concat(), format!("maturity,strike,iv\n{rows}"));
    // N(0.1) and its density, since d1 = -d2 = 0.1.
    let (cdf, pdf) = (0.539_827_837, 0.396_952_547);
    let call = greeks("call");
    for (name, expected) in
        [("delta", cdf), ("gamma", pdf / 20.0), ("vega", 100.0 * pdf), ("theta", -10.0 * pdf)]
    {
        assert_near(&call.column(name), &[expected], 0.01 * expected.abs());
    }
    assert_near(&greeks("put").column("delta"), &[cdf - 1.0], 0.005);
    assert_near(&greeks("digital-call").column("price"), &[1.0 - cdf], 0.005);
    assert_near(&greeks("digital-put").column("price"), &[cdf], 0.005);
    fit(CHAIN, &["--greeks", "call"]).assert_refused(2, &["--strike"]);
}

#[test]
fn every_command_moves_a_surface_as_the_library_does() {
    let folder = tempfile::tempdir().unwrap();
    let [base, first, second, plot] =
        ["base.rnm", "1.rnm", "2.rnm", "out.svg"].map(|name| folder.path().join(name).display().to_string());
    fit(CHAIN, &["--save", &base]).rows();
    let surface = Surface::load(&fs::read(&base).unwrap()).unwrap();
    let scenario = Scenario::new().spot(-0.05).ssr(1.0).rate(-0.0025).dividend_yield(0.01).time(0.01);
    let moved = surface.scenario(&scenario.vols_from(0.0, -0.01).vols_from(0.5, 0.02)).unwrap();
    let moves =
        "--move-spot -5% --ssr 1 --move-rate -0.25% --move-yield 0.01 --roll 0.01 --move-vol -1%,0.5:2%";
    let moves: Vec<&str> = moves.split(' ').collect();
    let on_saved = |flags: &[&str]| run(&[flags, &[&base, "--format", "json"], &moves].concat(), "");

    fit(CHAIN, &[&moves[..], &["--save", &first]].concat()).rows();
    let greeks =
        on_saved(&["eval", "--save", &second, "--plot", &plot, "-t", "0.4", "-k", "90", "--greeks", "put"]);
    let marginal = moved.marginal(0.4).unwrap();
    assert_eq!(greeks.column("delta"), [marginal.greeks(Payoff::Put, 90.0, 1.0).delta]);
    assert!([first, second].iter().all(|path| fs::read(path).unwrap() == moved.save()));
    assert!(fs::read_to_string(plot).unwrap().contains("density"));
    let mut draws = [0.0; 10];
    marginal.sample(0, 0, &mut draws);
    assert_eq!(on_saved(&["sample", "-t", "0.4"]).column("price"), draws);
    on_saved(&["eval", "--save", &base]).assert_refused(2, &["overwritten"]);
}

#[test]
fn expiries_keep_their_names_as_time_passes() {
    let (before, after) = (fit(sample("dates"), &[]), fit(sample("dates"), &["--roll", "0.25"]));
    assert_eq!((after.rows().len(), &after.rows()[0]["expiry"]), (1, &before.rows()[1]["expiry"]));
    assert!(after.notes.contains("expiries that have passed: 1"), "{}", after.notes);
}

#[test]
fn a_shift_starts_at_a_maturity_as_the_table_shows_it() {
    let vols = fit(sample("dates"), &["--move-vol", "0.632877:1%"]).column("atm_vol");
    assert_near(&vols, &[0.2, 0.21], 0.002);
}

#[test]
fn a_move_limited_by_arbitrage_gets_a_warning_and_an_invalid_one_is_refused() {
    let limited = fit(CHAIN, &["--move-vol", "40%,0.9:0"]);
    assert!(limited.code == 0 && !limited.warnings().is_empty(), "{}", limited.notes);
    fit(CHAIN, &["--move-spot", "-5"]).assert_refused(2, &["3%"]);
    fit(CHAIN, &["--move-spot", "-100%"]).assert_refused(2, &["spot"]);
    fit(CHAIN, &["--roll", "-1"]).assert_refused(2, &["time"]);
}
