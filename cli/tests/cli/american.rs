//! Tests of the exercise style, the spot and dividends.

use crate::{Run, fit, run, sample};

const RATE: f64 = 0.05;

/// An American price from a Cox-Ross-Rubinstein tree, on a stock at 100 with a vol of 25% and no dividends. `sign` is
/// -1 for a put.
fn tree(sign: f64, years: f64, strike: f64) -> f64 {
    const STEPS: usize = 300;
    let time = years / STEPS as f64;
    let (up, growth) = ((0.25 * time.sqrt()).exp(), (RATE * time).exp());
    let up_probability = (growth - 1.0 / up) / (up - 1.0 / up);
    let mut values = [0.0; STEPS + 2];
    for step in (0..=STEPS).rev() {
        for node in 0..=step {
            let held = (up_probability * values[node + 1] + (1.0 - up_probability) * values[node]) / growth;
            values[node] = held.max(sign * (100.0 * up.powi(2 * node as i32 - step as i32) - strike));
        }
    }
    values[0]
}

/// The tree's quotes at half a year and a year, with more columns that are the same in each row.
fn chain(names: &str, cells: &str) -> String {
    let mut text = format!("maturity,strike,type,bid,ask,{names}\n");
    for (years, (kind, sign)) in [0.5, 1.0].into_iter().flat_map(|t| [(t, ("C", 1.0)), (t, ("P", -1.0))]) {
        for strike in (70..=130).step_by(5) {
            let price = tree(sign, years, strike.into());
            text += &format!("{years},{strike},{kind},{:.3},{:.3},{cells}\n", price - 0.03, price + 0.03);
        }
    }
    text
}

impl Run {
    #[track_caller]
    fn assert_notes(&self, words: &[&str]) {
        assert!(self.code == 0 && words.iter().all(|words| self.notes.contains(words)), "{}", self.notes);
    }
}

#[test]
fn american_quotes_give_the_rate_the_forward_and_their_prices() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.rnm").display().to_string();
    let fitted = fit(chain("root,underlying_price", "XYZ,100"), &["--save", &path]);
    fitted.assert_notes(&["taken as American, since \"XYZ\"", "the spot is 100.000, from the column"]);
    assert!((fitted.column("discount")[1].ln() + RATE).abs() < 4e-3, "{}", fitted.out);
    assert!((fitted.column("forward")[1] - 100.0 * RATE.exp()).abs() < 0.1, "{}", fitted.out);
    assert!((fitted.column("atm_vol")[1] - 0.25).abs() < 2e-3, "{}", fitted.out);
    assert_eq!(
        fit(chain("note", "-"), &["--exercise", "american", "--spot", "100"]).column("q01"),
        fitted.column("q01")
    );

    let prices = run(&["eval", &path, "-t", "1", "-k", "112", "--format", "json"], "");
    for (name, sign) in [("american_call", 1.0), ("american_put", -1.0)] {
        assert!((prices.column(name)[0] - tree(sign, 1.0, 112.0)).abs() < 0.04, "{}", prices.out);
    }
}

#[test]
fn greeks_have_the_exercise_style_of_the_quotes() {
    let greeks = |flags: &[&str]| {
        let query = ["--spot=100", "--rate=5%", "-t", "1", "-k", "160"];
        fit(chain("root", "XYZ"), &[&query, flags].concat())
    };
    // This put is exercised at once. The European one has the delta -N(-d1) = -N(1.555).
    let (american, european) = (greeks(&["--greeks=put"]), greeks(&["--greeks=put", "--european"]));
    american.assert_notes(&["Greeks are those of American options"]);
    assert!((american.column("delta")[0] + 1.0).abs() < 1e-3, "{}", american.out);
    assert!((european.column("delta")[0] + 0.94).abs() < 0.02, "{}", european.out);
    greeks(&["--greeks=digital-put"]).assert_notes(&["European digitals"]);
}

#[test]
fn a_european_surface_gives_american_prices_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.rnm").display().to_string();
    let vols: String = (20..=70).step_by(2).map(|strike| format!("1,{strike},0.2\n")).collect();
    run(&["build", "-", "--spot", "36", "--rate", "6%", "--save", &path], format!("t,k,iv\n{vols}"))
        .assert_notes(&[]);
    let eval = |flags: &[&str]| run(&[&["eval", &path, "-k", "40", "--format", "json"], flags].concat(), "");
    assert!(!eval(&[]).out.contains("american"));
    assert!((eval(&["--american"]).column("american_put")[0] - 4.487).abs() < 0.01);
}

#[test]
fn the_style_comes_from_a_column_or_else_from_the_root() {
    let with = |names: &str, cells: &str| sample("dates").replace("Note", names).replace("café", cells);
    for (text, words) in [
        (with("root,Exercise Style", "SPX,A"), "American, since the column \"Exercise Style\""),
        (with("root,style", "XYZ,European"), "European, since the column"),
        (with("root,style", "XYZ,weekly"), "American, since \"XYZ\""),
        (with("style", "A").replacen(",A\n", ",E\n", 1), "has both styles"),
        (
            with("root", "XYZ").replace("Call", "CE").replace("Put", "PE"),
            "European, since the column \"Type\"",
        ),
        (with("root", "^OEX"), "American"),
        (with("root", "XSP"), "European, since"),
        (with("ticker", "SX5E Index"), "European, since"),
        (sample("cboe-current"), "European, since"),
        (sample("optionmetrics"), "taken as European;"),
    ] {
        fit(text, &[]).assert_notes(&[words]);
    }
    assert_eq!(
        fit(with("root", "XYZ"), &["--exercise", "european"]).column("forward"),
        fit(sample("dates"), &[]).column("forward")
    );
}

#[test]
fn build_and_check_refuse_only_what_the_flag_calls_american() {
    for command in ["build", "check"] {
        run(&[command, "-"], sample("cboe-with-day")).assert_notes(&["taken as European, though"]);
        run(&[command, "-", "--exercise", "american"], sample("dates"))
            .assert_refused(2, &["American", "fit"]);
    }
}

#[test]
fn the_spot_is_read_from_the_title() {
    let stock = sample("cboe-current").replace("SPXW", "XYZ").replace("SPX2", "ABC2");
    for (text, words) in [
        (stock.clone(), "1100.00, from the title's last price"),
        (stock.replace("Bid: 0,Ask: 0", "Bid: 1100,Ask: 1101"), "1100.50, from the title's bid and ask"),
        (stock.replace("Bid: 0,Ask: 0", "Bid: 1000,Ask: 1300"), "1100.00, from the title's last price"),
    ] {
        fit(text, &["--root", "ABC"]).assert_notes(&[words]);
    }
    fit(sample("cboe-with-day"), &[]).assert_notes(&["1100.00, from the title's last price"]);
}

#[test]
fn a_spot_fixes_american_forwards_only_with_a_yield() {
    let forward = |flags: &[&str]| {
        fit(chain("root", "XYZ"), &[&["--spot", "100", "--rate", "5%"], flags].concat()).column("forward")[1]
    };
    let carried = 100.0 * RATE.exp();
    assert!((1e-9..0.1).contains(&(forward(&[]) - carried).abs()));
    assert!((forward(&["--dividend-yield", "0"]) - carried).abs() < 1e-12);
    assert!((forward(&["--exercise", "european"]) - carried).abs() < 1e-12);
    assert!((fit(sample("dates"), &["--spot", "1100"]).column("forward")[1] - 1114.01).abs() < 0.1);
    fit(sample("dates"), &["--rate", "0", "--dividend-yield", "0"]).assert_refused(2, &["--spot"]);
}

#[test]
fn a_stock_goes_ex_dividend_at_the_open() {
    let vols = "expiry,k,iv\n2026-03-19,100,0.2\n2026-03-20,100,0.2\n";
    let flags =
        |dividends| ["--spot", "100", "--rate", "0", "--as-of", "2026-03-16", "--dividends", dividends];
    let paid = fit(vols, &flags("2026-03-16:9,2026-03-20:1.5,0.001:2"));
    paid.assert_notes(&["past dividends left out: 1"]);
    assert_eq!(paid.column("forward"), [98.0, 96.5]);
    for bad in ["1.5", "soon:1", "0.5:-1"] {
        fit(vols, &flags(bad)).assert_refused(2, &["2026-03-20:1.5"]);
    }
    fit(sample("prices"), &["--dividends", "2026-03-20:1"]).assert_refused(2, &["--as-of"]);
}

#[test]
fn adjusted_options_are_left_out_unless_they_are_asked_for() {
    let plain = sample("cboe-current");
    let adjusted = plain.replace("SPXW", "SPX1");
    let run = fit(&adjusted, &[]);
    run.assert_notes(&["rows of adjusted options left out: 7, of \"SPX1\""]);
    assert_eq!((run.rows().len(), fit(&adjusted, &["--root", "SPX1"]).rows().len()), (2, 1));
    let column = sample("dates").replace("Note", "root").replacen("café", "XYZ1", 2).replace("café", "XYZ");
    fit(column, &[]).assert_notes(&["rows of adjusted options left out: 2"]);
}

#[test]
fn a_build_infers_the_discount_from_parity_if_only_the_forward_is_given() {
    let prices = "t,k,cp,price,forward\n1,90,C,13,100\n1,90,P,4,100\n1,100,C,8,100\n1,100,P,8,100\n1,110,C,4,100\n1,110,P,13,100\n";
    let built = run(&["build", "-", "--format", "json"], prices);
    assert!((built.column("discount")[0] - 0.9).abs() < 1e-9, "{}", built.out);
    let unpaired = fit("t,k,iv,forward\n1,100,0.2,100\n", &[]);
    unpaired.assert_notes(&["the discount is taken as 1", "--rate"]);
    assert_eq!(unpaired.column("discount"), [1.0]);
}
