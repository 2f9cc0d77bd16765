//! Tests of dates and tenors in place of maturities, and as labels.

use crate::{assert_near, fit, run, sample};

#[test]
fn a_saved_surface_takes_and_shows_dates() {
    let folder = tempfile::tempdir().unwrap();
    let [path, plot] = ["out.rnm", "out.svg"].map(|name| folder.path().join(name).display().to_string());
    let fitted = fit(sample("dates"), &["--save", &path]);
    let on_saved =
        |command: &str, flags: &[&str]| run(&[&[command, &path, "--format", "json"], flags].concat(), "");
    assert_eq!(on_saved("eval", &["--plot", &plot]).rows(), fitted.rows());
    assert!(std::fs::read_to_string(plot).unwrap().contains("2026-09-18: density"));

    let levels = on_saved("eval", &["-t", "2026-03-20,3M,2026-04-13", "--level", "0.05"]);
    assert_eq!(levels.column("maturity"), [49.0 / 365.0, 0.25, 73.0 / 365.0]);
    assert_eq!(
        (levels.column("quantile")[0], &levels.rows()[2]["expiry"]),
        (fitted.column("q05")[0], &"2026-04-13".into())
    );
    assert_eq!(
        on_saved("sample", &["-t", "2026-04-13,6M"]).column("6M"),
        on_saved("sample", &["-t", "0.2,0.5"]).column("0.5")
    );

    let moved = on_saved("eval", &["--roll", "2026-02-06", "--move-vol", "2026-09-18:1%"]);
    assert_near(&moved.column("maturity"), &[42.0 / 365.0, 224.0 / 365.0], 1e-12);
    assert_near(&moved.column("atm_vol"), &[0.2, 0.21], 2e-3);
    assert_eq!(moved.rows()[0]["expiry"], "2026-03-20");
    on_saved("eval", &["-t", "soon"]).assert_refused(2, &["soon", "3M"]);
    fit(sample("vols"), &["-t", "2026-03-20"]).assert_refused(2, &["time of the quotes"]);
}

#[test]
fn flags_supply_the_expiry_the_kind_and_the_venue() {
    // Black's price at the money, for a vol of 20% over a year: 100 (2 N(0.1) - 1).
    let call = "strike,price\n100,7.965567455405804\n";
    let build = |flags: &[&str]| {
        run(&[&["build", "-", "--format", "json", "--spot", "100", "--rate", "0"], flags].concat(), call)
    };
    assert_near(&build(&["--expiry", "1Y", "--kind", "call"]).column("atm_vol"), &[0.2], 1e-12);
    build(&["--kind", "call"]).assert_refused(2, &["--expiry"]);
    build(&["--expiry", "1Y"]).assert_refused(2, &["--kind"]);
    // Mumbai closes at 15:30, which is 10:00 UTC.
    let flags =
        ["--kind", "put", "--as-of", "2026-08-03T10:00Z", "--expiry", "2026-08-04", "--venue", "mumbai"];
    assert_near(&build(&flags).column("maturity"), &[1.0 / 365.0], 1e-15);
}
