//! Tests of the commands, their files and their exit codes.

use std::fs;

use rnm::{Paths, Surface};

use crate::{fit, run, sample};

const BUTTERFLY: &str = "maturity,strike,type,price\n1,90,C,14\n1,100,C,10\n1,110,C,4\n";

/// A clean chain, and a call without a bid in each of the first months of 2027.
fn with_bidless_expiries(count: u32) -> String {
    let row =
        |month| format!("200,0,Call,1200,2027-{month:02}-{},2026-01-30,\n", if month == 2 { 28 } else { 30 });
    sample("dates") + &(1..=count).map(row).collect::<String>()
}

#[test]
fn a_saved_surface_gives_the_librarys_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.rnm");
    let path = path.to_str().unwrap();
    let fitted = fit(sample("dates"), &["--save", path]);
    let surface = Surface::load(&fs::read(path).unwrap()).unwrap();
    let marginal = surface.marginal(0.5).unwrap();
    let on_saved =
        |command: &str, flags: &[&str]| run(&[&[command, path, "--format", "json"], flags].concat(), "");

    assert_eq!(on_saved("eval", &[]).column("q01"), fitted.column("q01"));
    assert_eq!(
        on_saved("eval", &["-t", "0.5", "-k", "900,1200"]).column("put"),
        [900.0, 1200.0].map(|k| marginal.put(k))
    );
    assert_eq!(
        on_saved("eval", &["-t", "0.5", "--level", "0.01"]).column("quantile"),
        [marginal.quantile(0.01)]
    );
    assert_eq!(on_saved("eval", &["-t", "0.632877"]).column("maturity"), [231.0 / 365.0]);
    on_saved("eval", &["-t", "9"]).assert_refused(2, &["9.0"]);

    let mut draws = vec![0.0; 20_000];
    marginal.sample(5, 7, &mut draws);
    assert_eq!(
        on_saved("sample", &["-t", "0.5", "-n", "20000", "--seed", "5", "--offset", "7"]).column("price"),
        draws
    );
    Paths::new(&surface, &[0.25, 0.5]).unwrap().sample(0, 0, &mut draws).unwrap();
    let last: Vec<f64> = draws.iter().skip(1).step_by(2).copied().collect();
    assert_eq!(on_saved("sample", &["-t", "0.25,0.5", "-n", "10000"]).column("0.5"), last);
}

#[test]
fn csv_has_one_header_line_and_the_numbers_of_json() {
    let csv = run(&["fit", "-", "--format", "csv"], sample("yfinance")).out;
    let lines: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(lines[0][..4], ["expiry", "root", "maturity", "forward"]);
    assert_eq!((lines.len(), &lines[2][..2]), (4, &["2026-03-20", "SPXW"][..]));
    assert_eq!(lines[2][3].parse(), Ok(fit(sample("yfinance"), &[]).column("forward")[1]));
    let table = run(&["fit", "-"], sample("yfinance")).out;
    assert!(table.lines().all(|line| line.len() == table.find('\n').unwrap()), "{table}");
}

#[test]
fn warnings_name_their_expiries_and_stay_with_a_saved_surface() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.rnm").display().to_string();
    assert_eq!(fit(sample("dates"), &[]).warnings(), [""; 0]);

    let fitted = fit(with_bidless_expiries(1), &["--save", &path]);
    let sentence = Surface::load(&fs::read(&path).unwrap()).unwrap().warnings()[0].message.clone();
    assert_eq!(
        (fitted.rows().len(), fitted.warnings()),
        (2, vec![&*format!("2027-01-30: {sentence} [minor]")])
    );
    for command in [&["eval"][..], &["sample", "-t", "0.5", "-n", "2"]] {
        let run = run(&[command, &[&path, "--format", "json"]].concat(), "");
        assert_eq!(
            (run.rows().len(), run.warnings()),
            (2, vec![&*format!("2027-01-30: {sentence} [minor]")])
        );
    }

    let every_kind = run(&["eval", "-"], include_bytes!("../../../tests/saved/version-2.rnm"));
    assert_eq!((every_kind.warnings().len(), every_kind.warnings()[0]), (10, "the surface: sentence 0, ±"));
}

#[test]
fn many_warnings_of_one_kind_are_condensed() {
    for (count, start, end) in [
        (3, "2027-03-30: ", " [minor]"),
        (4, "maturity left out at 2 more: 2027-03-30, 2027-04-30", " [minor]"),
        (12, "maturity left out at 10 more: 2027-03-30, ", "2027-09-30, ..., 2027-12-30 [minor]"),
    ] {
        let run = fit(with_bidless_expiries(count), &[]);
        let [_, _, last] = run.warnings()[..] else { panic!("{}", run.notes) };
        assert!(last.starts_with(start) && last.ends_with(end), "{last}");
    }
}

#[test]
fn a_spot_that_contradicts_parity_gets_a_warning() {
    let chain = include_str!("../../../bindings/r/inst/extdata/chain.csv");
    for (spot, is_wrong) in [("100", false), ("101", true), ("200", true)] {
        let run = fit(chain, &["--spot", spot, "--rate", "3%", "--dividend-yield", "1%"]);
        assert_eq!(run.warnings().iter().any(|line| line.contains("forward")), is_wrong, "{}", run.notes);
    }
}

#[test]
fn arbitrage_has_an_exit_code_of_its_own() {
    let flags = ["-", "--spot", "100", "--rate", "0%", "--format", "csv"];
    run(&[&["build"], &flags[..]].concat(), BUTTERFLY).assert_refused(3, &["strike 100"]);
    let listed = run(&[&["check"], &flags[..]].concat(), BUTTERFLY);
    let rows: Vec<_> =
        csv::Reader::from_reader(listed.out.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!((listed.code, rows.len(), &rows[0][0], &rows[0][3]), (3, 1, "butterfly", "100.0"));
    assert!((rows[0][4].parse::<f64>().unwrap() - 1.0).abs() < 1e-12);
    let cheap_call = sample("dates").replace("202.45,201.95", "2.45,1.95");
    run(&["build", "-"], cheap_call).assert_refused(3, &["2026-03-20, strike 900"]);
    for name in ["vols", "dates", "prices"] {
        assert!(run(&["check", "-", "--format", "json"], sample(name)).rows().is_empty());
        let vols = run(&["build", "-", "--format", "json"], sample(name)).column("atm_vol");
        assert!(vols.iter().all(|vol| (vol - 0.2).abs() < 2e-3), "{vols:?}");
    }
}

#[test]
fn nothing_is_overwritten_by_mistake_or_by_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    let [input, huge, lost] =
        ["in.csv", "huge.csv", "no/out.svg"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&input, sample("dates")).unwrap();
    run(&["fit", &input, "--save", &input], "").assert_refused(2, &["overwritten"]);
    fit("nonsense", &["--save", &input]).assert_refused(2, &["no header"]);
    assert_eq!(fs::read_to_string(&input).unwrap(), sample("dates"));
    run(&["fit", &input, "--plot", &lost], "").assert_refused(1, &["out.svg"]);
    run(&["fit", &input, "--plot", "out.png"], "").assert_refused(2, &["SVG"]);
    run(&["fit", &lost], "").assert_refused(2, &["cannot read"]);
    run(&["eval", &input], "").assert_refused(2, &["not a saved surface"]);
    fs::File::create(&huge).unwrap().set_len(1 << 30).unwrap();
    run(&["fit", &huge], "").assert_refused(4, &["256 MiB"]);
}

#[cfg(unix)]
#[test]
fn markup_in_names_is_escaped_in_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let [input, plot] =
        ["<b>&\u{1}.csv", "out.svg"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&input, sample("dates").replace("Note", "root").replace("café", "=<script>")).unwrap();
    let csv = run(&["fit", &input, "--plot", &plot, "--format", "csv"], "").out;
    let svg = fs::read_to_string(plot).unwrap();
    assert!(
        svg.contains("&lt;b&gt;&amp;.csv") && !svg.contains("<script") && csv.contains(",SCRIPT,"),
        "{csv}"
    );
    assert_eq!(["density", "implied vol"].map(|words| svg.matches(words).count()), [2, 2]);
}
