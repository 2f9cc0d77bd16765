//! Tests of file layouts and their variations, and that ambiguous input is refused rather than guessed.

use crate::{assert_near, fit, run, sample};

const HOUR: f64 = 1.0 / 24.0;

/// From 16:00 in January to 09:30 and to 16:00 in summer time.
const MORNING: f64 = -7.5 * HOUR;
const AFTERNOON: f64 = -HOUR;

#[test]
fn every_layout_gives_its_maturities_forwards_and_vols() {
    let listed = [49.0 + MORNING, 49.0 + AFTERNOON, 231.0 + MORNING];
    for (name, days, note) in [
        ("cboe-current", &listed[..], "valued at 2026-01-30 16:00 EST"),
        ("cboe-padded", &listed, "valued at 2026-01-30 16:00 EST"),
        ("cboe-2011", &listed.map(|days| days + 117.0 / 60.0 * HOUR), "valued at 2011-01-28 14:03 EST"),
        ("cboe-2009", &[listed[0], listed[2]], "from the title"),
        ("cboe-with-day", &[42.0 + AFTERNOON, 243.0 + AFTERNOON], "from the title"),
        ("yfinance", &listed, "expired rows left out: 1"),
        ("optionmetrics", &listed, "thousandths"),
        ("dates", &[49.0, 231.0], "from the rows"),
        ("side-by-side", &[49.0, 231.0], "read 28 quotes"),
        ("prices", &[49.0, 231.0], "from \"price\""),
        ("vols", &[49.0, 231.0], "from \"implied_vol\""),
    ] {
        // That sample has the root of a stock, but European prices like the rest.
        let run = fit(sample(name), if name == "cboe-with-day" { &["--exercise", "european"] } else { &[] });
        assert!(run.notes.contains(note) && run.rows().len() == days.len(), "{name}: {}", run.notes);
        for (row, days) in run.rows().iter().zip(days) {
            let near = |key: &str, expected: f64, tolerance: f64| {
                assert!(
                    (row[key].as_f64().unwrap() / expected - 1.0).abs() < tolerance,
                    "{name}, {key}: {row}"
                );
            };
            let years = days / 365.0;
            near("maturity", years, 1e-12);
            near("forward", 1100.0 * (0.02 * years).exp(), 1e-4);
            near("discount", (-0.03 * years).exp(), 3e-4);
            near("atm_vol", 0.2, 0.01);
            near("q50", 1100.0, 2e-3);
        }
    }
}

/// Rewrites each cell of a table that has no quoted cells.
fn rewritten(text: &str, separator: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| line.split(',').map(&change).collect::<Vec<_>>().join(separator) + "\n").collect()
}

/// 1125 becomes 1,125.00, with these thousands and decimal separators.
fn grouped(cell: &str, group: &str, decimal: &str) -> String {
    match cell.parse::<f64>() {
        Ok(number) if number >= 1000.0 => format!("{}{group}{}{decimal}00", &cell[..1], &cell[1..]),
        Ok(_) => cell.replace('.', decimal),
        Err(_) => cell.to_owned(),
    }
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let clean = sample("dates");
    let dated = |dates: [&str; 3]| {
        ["2026-01-30", "2026-03-20", "2026-09-18"]
            .iter()
            .zip(dates)
            .fold(clean.clone(), |text, (old, new)| text.replace(old, new))
    };
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let spaced = rewritten(&clean, ";", |cell| grouped(cell, "\u{a0}", ","));
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', ",\n\n,,,\n"),
        clean.to_uppercase(),
        format!(
            "sep=,\nMy chain; \"prices\" in $\n\n{clean}{}\nTotal,12,,3\nSource: my broker\n",
            clean.lines().next().unwrap()
        ),
        rewritten(&clean, "\t", |cell| format!(" {cell} ")),
        rewritten(&clean, ",", |cell| format!("\"{}\"", grouped(cell, ",", "."))),
        rewritten(&clean, ";", |cell| grouped(cell, ".", ",")),
        spaced.clone(),
        clean
            .lines()
            .enumerate()
            .map(|(row, line)| if row == 0 { format!("{line}\n") } else { format!("{row},{line}\n") })
            .collect(),
        dated(["1/30/2026", "3/20/2026", "9/18/2026"]),
        dated(["30.01.26", "20.03.26", "18.09.26"]),
        dated(["46052", "46101", "46283"]),
        dated(["30JAN2026", "20 March 2026", "Fri Sep 18 2026"]),
    ];
    let encoded = [
        wide(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        wide(&clean, u16::to_be_bytes),
        spaced.chars().map(|letter| letter as u8).collect(),
    ];
    let expected = fit(&clean, &[]).rows();
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(fit(&bytes, &[]).rows(), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn what_is_ambiguous_names_its_line_and_its_flag() {
    let market = ["--spot", "1100", "--rate", "0"];
    let dated = "\n\nexpiry,strike,iv\n\n03/04/2026,1100,0.2\n";
    let as_of = [&market[..], &["--as-of", "2026-01-01"]].concat();
    fit(dated, &market).assert_refused(2, &["line 5", "--as-of"]);
    for (text, flags, line, flag, answer, days) in [
        (dated, &as_of[..], "line 5", "--date-order", "dmy", 92.0),
        (dated, &as_of, "line 5", "--date-order", "mdy", 62.0),
        ("t;strike;iv\n1;1.100;20%\n", &market, "line 2", "--decimal", "comma", 365.0),
        ("t,strike,iv\n30,1100,0.2\n", &market, "line 2", "--maturity-unit", "days", 30.0),
        ("root,t,strike,iv\nA,1,1100,0.3\nB,2,1100,0.2\n", &market, "line 3", "--root", "b", 730.0),
        (
            "date,exp,k,iv\n20260101,20260301,1100,0.3\n20260102,20260301,1100,0.2\n",
            &market,
            "line 3",
            "--as-of",
            "2026-01-02",
            58.0,
        ),
    ] {
        fit(text, flags).assert_refused(2, &[line, flag]);
        let settled = run(&[&["build", "-", "--format", "json", flag, answer], flags].concat(), text);
        assert_eq!(settled.column("maturity"), [days / 365.0], "{flag}");
        assert!((settled.column("atm_vol")[0] - 0.2).abs() < 1e-12, "{flag}");
    }
}

#[test]
fn large_vols_are_percent_and_ambiguous_ones_need_a_unit() {
    let build = |vol: u8, flags: &[&str]| {
        let command = ["build", "-", "--format", "json", "--spot", "1100", "--rate", "0"];
        run(&[&command, flags].concat(), format!("tenor,strike,iv\n2W,1100,{vol}\n"))
    };
    let large = build(20, &[]);
    assert!(large.notes.contains("taken as percent"), "{}", large.notes);
    assert_near(&large.column("atm_vol"), &[0.2], 1e-12);
    build(4, &[]).assert_refused(2, &["line 2", "--vol-unit"]);
    assert_near(&build(4, &["--vol-unit", "percent"]).column("atm_vol"), &[0.04], 1e-12);
}

#[test]
fn edited_vendor_exports_give_the_same_result() {
    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    let (current, old) = (sample("cboe-current"), sample("cboe-2009"));
    let (title, table) = current.split_at(current.find("Expiration").unwrap());
    for (name, changed) in [
        ("cboe-current", title.to_owned() + &table.lines().map(reversed).collect::<String>()),
        (
            "cboe-current",
            current.replace("January 30, 2026 at 4:15 PM EST", "2 February 2026 at 8:15\u{202f}AM GMT+1"),
        ),
        ("cboe-2009", format!("sep=,\n{old}")),
        ("optionmetrics", sample("optionmetrics").replace("000,", ",")),
        (
            "side-by-side",
            sample("side-by-side").replace("call_bid", "Bid (Call)").replace("put_bid", "Bid (Put)"),
        ),
    ] {
        assert_eq!(fit(changed, &[]).rows(), fit(sample(name), &[]).rows(), "{name}");
    }
    fit(current.replace(",900.00,", ",900000,"), &[]).assert_refused(2, &["line 5", "the symbol says 900"]);
    fit(current.replace("January", "Januar um"), &[]).assert_refused(2, &["line 3", "Januar", "--as-of"]);
}

#[test]
fn units_and_tickers_are_honoured() {
    let flags = ["--spot", "1100", "--rate", "0", "--as-of", "2026-03-13 10:00"];
    for (text, days) in [
        ("Maturity (months),k,iv\n6,1100,0.2\n", 182.5),
        ("T (weeks),k,iv\n2,1100,0.2\n", 14.0),
        ("t,k,iv\n49 days,1100,0.2\n", 49.0),
        ("ticker,expiry,k,iv\n^SPX,2026-03-13,1100,0.2\n", 6.0 * HOUR),
        ("ticker,expiry,k,iv\n^SPX,2026-03-20,1100,0.2\n", 7.0 - 0.5 * HOUR),
    ] {
        assert!((fit(text, &flags).column("maturity")[0] * 365.0 - days).abs() < 1e-12, "{text}");
    }
}

#[test]
fn two_snapshots_are_never_blended() {
    let clean = sample("dates").replace("2026-01-30", "2026-01-30 10:00");
    let later =
        clean.replace("10:00", "15:45").lines().skip(1).map(|line| format!("1{line}\n")).collect::<String>();
    fit(clean.clone() + &later, &[]).assert_refused(2, &["line 30", "line 2", "--as-of"]);
    assert_eq!(fit(clean.clone() + &later, &["--as-of", "2026-01-30 10:00"]).rows(), fit(clean, &[]).rows());
}

#[test]
fn other_quotes_can_be_chosen_and_a_forward_needs_no_discount() {
    let closed = sample("prices").replace("price", "last,bid,ask").replace('\n', ",0,0\n");
    fit(&closed, &[]).assert_refused(2, &["--quotes"]);
    assert_eq!(fit(&closed, &["--quotes", "last"]).rows(), fit(sample("prices"), &[]).rows());
    let run = fit(sample("dates").replace("Note", "Forward").replace("café", "1110"), &[]);
    assert_eq!(
        (run.column("forward"), run.column("discount")),
        (vec![1110.0; 2], fit(sample("dates"), &[]).column("discount"))
    );
}

#[test]
fn as_of_overrides_the_file() {
    let run = fit(sample("cboe-current"), &["--as-of", "2026-03-20T15:00Z"]);
    assert!(
        run.notes.contains("2026-03-20 11:00 EDT, from --as-of")
            && run.notes.contains("expired rows left out: 7")
    );
    assert_eq!(run.column("maturity")[0], 5.0 / (24.0 * 365.0));
}

#[test]
fn malformed_input_is_refused_with_its_line() {
    let clean = sample("dates");
    for (old, new, words) in [
        ("Strike", "Level", "line 1: the header has no column for the strike"),
        ("Note", "Bid", "line 1: the header has \"Bid\" twice"),
        (",975,", ",#VALUE!,", "line 4: \"Strike\" is \"#VALUE!\""),
        (",975,", ",-975,", "line 4: \"Strike\" is \"-975\""),
        (",975,", ",\"97,5\",", "other decimal mark"),
        (",1050,", ",1,050,", "line 6 has 8 cells"),
        (",975,2026-03-20,2026-01-30,café", "", "line 4 has 3 cells"),
        ("café", "\"café", "line 2: a quotation mark is not closed"),
        ("Put", "\u{1b}[31m", "line 3: \"Type\" is \"\\u{1b}[31m\""),
        ("2026-09-18", "2026-09-31", "line 16: \"Expiry\""),
    ] {
        fit(clean.replacen(old, new, 1), &[]).assert_refused(2, &[words]);
    }
    fit("", &[]).assert_refused(2, &["empty"]);
    fit("PK\x03\x04", &[]).assert_refused(2, &["save its table as CSV"]);
    fit(clean.lines().next().unwrap(), &[]).assert_refused(2, &["no rows"]);
    fit(&clean, &["--as-of", "2030-01-01"]).assert_refused(2, &["expired"]);
    fit("t,k,iv\n1,100,0.2\n", &[]).assert_refused(2, &["--spot"]);
}
