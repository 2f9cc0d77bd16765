//! One Black-Scholes market is written out in many common file layouts, and each must read back as that market.

use crate::support::markets::strikes;
use crate::support::models::black;
use rnm::{Builder, Cause, Cell, Cells, Fault, Reader};

/// Quoted at the close of Tuesday 7 November 2023, on a forward of 100 without rates.
const VOL: f64 = 0.2;
const EXPIRIES: [(&str, f64); 2] = [("2023-11-22", 15.0), ("2023-12-21", 44.0)];

/// One strike of one expiry, with each kind's bid and ask.
#[derive(Clone, Copy)]
struct Row {
    expiry: usize,
    strike: f64,
    call: [f64; 2],
    put: [f64; 2],
}

fn rows(expiry: usize) -> impl Iterator<Item = Row> {
    strikes(92.0, 108.0, 2.0).map(move |strike| {
        let spread = |is_call| {
            let price = black(is_call, 100.0, strike, VOL * VOL * EXPIRIES[expiry].1 / 365.0);
            [price - 0.004, price + 0.004].map(|side| (side * 1e4).round() / 1e4)
        };
        Row { expiry, strike, call: spread(true), put: spread(false) }
    })
}

fn both() -> impl Iterator<Item = Row> {
    rows(0).chain(rows(1))
}

fn lines(rows: impl Iterator<Item = Row>, line: impl Fn(Row) -> String) -> String {
    rows.map(|row| line(row) + "\n").collect()
}

/// A text for each option, from its row, the letter of its kind, and its bid and ask.
fn each(rows: impl Iterator<Item = Row>, text: impl Fn(Row, char, [f64; 2]) -> String) -> Vec<String> {
    rows.flat_map(|row| [text(row, 'C', row.call), text(row, 'P', row.put)]).collect()
}

fn sides(Row { strike, call, put, .. }: Row) -> String {
    format!("{},{},{strike},{},{}", call[0], call[1], put[0], put[1])
}

fn symbol(root: &str, row: Row, kind: char) -> String {
    format!("{root}{}{kind}{:08}", EXPIRIES[row.expiry].0[2..].replace('-', ""), 1000.0 * row.strike)
}

fn reader(options: &str) -> Reader {
    let mut reader = Reader::new();
    for (name, value) in options.split(';').filter_map(|option| option.split_once('=')) {
        reader.set(name, value).unwrap();
    }
    reader
}

fn read(text: &str, options: &str) -> Result<Builder, Fault> {
    reader(options).read(text.as_bytes())
}

#[track_caller]
fn assert_market(builder: Result<Builder, Fault>, days: &[f64], note: &str) {
    let builder = builder.unwrap();
    assert!(builder.notes().iter().any(|own| own.contains(note)), "{:?}", builder.notes());
    let surface = builder.fit().unwrap();
    assert_eq!(surface.maturities().len(), days.len());
    for (&maturity, days) in surface.maturities().iter().zip(days) {
        let marginal = surface.marginal(maturity).unwrap();
        assert!((365.0 * maturity - days).abs() < 1e-9, "{} days", 365.0 * maturity);
        assert!((marginal.forward() - 100.0).abs() < 0.02, "{marginal:?}");
        assert!((marginal.implied_vol(100.0) - VOL).abs() < 1e-3, "{}", marginal.implied_vol(100.0));
    }
}

#[track_caller]
fn assert_refused(builder: Result<Builder, Fault>, cause: Cause, words: &str) {
    let fault = builder.map(|builder| builder.notes().to_vec()).unwrap_err();
    assert!(fault.cause == cause && fault.to_string().contains(words), "{fault:?}");
}

const DAYS: [f64; 2] = [15.0, 44.0];

#[test]
fn sections_with_titles_and_the_header_again() {
    let header = ",,Mark,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Mark,,";
    let section = |expiry: usize, date: &str, deliverable: &str, scale: f64| {
        let line = |Row { strike, call, put, .. }| {
            format!(
                ",,<empty>,{},X,{},Z,{date},{strike},{},X,{},Z,.05,,",
                scale * call[0],
                scale * call[1],
                put[0],
                put[1]
            )
        };
        format!(
            "\n{date}  ({})  {deliverable} (Weeklys)\n{header}\n{}",
            DAYS[expiry],
            lines(rows(expiry), line)
        )
    };
    let text = "Stock quote and option quote for XSP on 11/8/23 00:30:11\n\nUNDERLYING\nLAST,LX,BID,BX,ASK,AX\n100,Q,99.99,P,100.01,K\n"
        .to_owned()
        + &section(0, "22 NOV 23", "100", 1.0)
        + &section(1, "21 DEC 23", "100", 1.0)
        + &section(1, "21 DEC 23", "25/100", 0.25);
    assert_market(read(&text, ""), &DAYS, "another deliverable left out: 9");
    assert_market(read(&text.replace("Exp,", "Note,"), ""), &DAYS, "from the titles");
    assert_market(read(&text, "expiry=2023-12-21"), &DAYS[1..], "other expiries left out: 9");
    let titled = text.replace("Exp,", "Note,");
    assert_market(read(&titled, "expiry=2023-12-21"), &DAYS[1..], "other expiries left out: 9");
    let noted = titled.replace("(15)  100 (Weeklys)", "(15)  100,checked\n# Exported: 2023-11-08");
    assert_market(read(&noted, ""), &DAYS, "read 36");
}

#[test]
fn either_kind_may_be_on_the_left() {
    let (options, body) = ("as_of=2023-11-07;expiry=2023-12-21", lines(rows(1), sides));
    let swapped = lines(rows(1), |row| sides(Row { call: row.put, put: row.call, ..row }));
    for (header, body, note) in [
        ("bid.c,ask.c,strike,bid.p,ask.p", &format!("{body}NA,NA,150,NA,NA\n"), "read"),
        ("Bid,Ask,Strike,Bid,Ask", &body, "read 18"),
        ("Bid,Ask,Strike,Bid,Ask", &swapped, "the puts are on the left"),
        ("PUTS,,CALLS\nBid,Ask,Strike,Bid,Ask", &swapped, "read 18"),
        ("Put,,Strike,Call,\nBid,Ask,,Bid,Ask", &swapped, "put bid"),
    ] {
        assert_market(read(&format!("{header}\n{body}"), options), &DAYS[1..], note);
    }
}

#[test]
fn a_missing_date_comes_from_the_file_name() {
    let text = format!("Bid,Ask,Strike,Bid,Ask\n{}", lines(rows(1), sides));
    assert_refused(read(&text, ""), Cause::MissingFact, "give `expiry`");
    assert_refused(
        read(&text, "name=chain-21-Dec-2023.csv"),
        Cause::MissingFact,
        "if that is the expiry give `as_of`",
    );
    assert_market(
        read(&text, "name=a/2001-01-01/chain-21-Dec-2023.csv;as_of=2023-11-07"),
        &DAYS[1..],
        "expiry is 2023-12-21",
    );
    assert_market(read(&text, "name=xyz_20231107.csv;expiry=2023-12-21"), &DAYS[1..], "from the file's name");
    assert_market(read(&text, "expiry=44D"), &DAYS[1..], "read 18");
    // India's close is 10:00 UTC.
    assert_market(
        read(&text, "name=NIFTY-21-Dec-2023.csv;as_of=2023-11-07T10:00Z"),
        &DAYS[1..],
        "the root is NIFTY",
    );
}

#[test]
fn json_in_any_nesting() {
    let list = |rows: &mut dyn Iterator<Item = Row>, text: &dyn Fn(Row, char, [f64; 2]) -> String| {
        each(rows, text).join(",")
    };
    let cboe = list(&mut both(), &|row, kind, [bid, ask]| {
        format!(r#"{{"option":"{}","bid":{bid},"ask":{ask}}}"#, symbol("XSP", row, kind))
    });
    let cboe = format!(
        r#"{{"timestamp":"2023-11-08 18:17:42","data":{{"options":[{cboe}],"symbol":"_XSP","bid":99,"ask":101,"current_price":100,"last_trade_time":"2023-11-07T16:15:04"}}}}"#
    );
    let map = |is_call: bool| {
        let strike = |row: Row| {
            let ([bid, ask], kind) = if is_call { (row.call, "CALL") } else { (row.put, "PUT") };
            format!(
                r#""{:.1}":[{{"putCall":"{kind}","bid":{bid},"ask":{ask},"quoteTimeInLong":1699390800000}}]"#,
                row.strike
            )
        };
        let expiry = |number: usize| {
            format!(
                r#""{}:{}":{{{}}}"#,
                EXPIRIES[number].0,
                DAYS[number],
                rows(number).map(strike).collect::<Vec<_>>().join(",")
            )
        };
        format!("{{{},{}}}", expiry(0), expiry(1))
    };
    let schwab = |puts: &str| {
        format!(
            r#"{{"symbol":"$XSP.X","underlyingPrice":100,"putExpDateMap":{puts},"callExpDateMap":{}}}"#,
            map(true)
        )
    };
    let nested = list(&mut both(), &|row, kind, [bid, ask]| {
        format!(
            r#"{{"day":{{"close":1}},"details":{{"ticker":"O:{}"}},"last_quote":{{"bid":{bid},"ask":{ask},"last_updated":1699390800000000000}},"underlying_asset":{{"price":100,"ticker":"XSP"}}}}"#,
            symbol("XSP", row, kind)
        )
    });
    let records = each(both(), |row, kind, [bid, ask]| {
        format!(
            r#"{{"date":"2023-11-07","expiry":"{}","strike":{},"type":"{kind}","bid":{bid},"ask":{ask}}}"#,
            EXPIRIES[row.expiry].0, row.strike
        )
    });
    let data = list(&mut both(), &|row, kind, [bid, ask]| {
        format!(r#"[{},{},"{kind}",{bid},{ask}]"#, DAYS[row.expiry], row.strike)
    });
    let column = |cell: &dyn Fn(Row, char, [f64; 2]) -> String| list(&mut both(), cell);
    let columns = format!(
        r#"{{"s":"ok","dte":[{}],"strike":[{}],"side":[{}],"bid":[{}],"ask":[{}]}}"#,
        column(&|row, _, _| DAYS[row.expiry].to_string()),
        column(&|row, _, _| row.strike.to_string()),
        column(&|_, kind, _| format!("\"{kind}\"")),
        column(&|_, _, sides| sides[0].to_string()),
        column(&|_, _, sides| sides[1].to_string())
    );
    let split = format!(r#"{{"columns":["dte","strike","type","bid","ask"],"index":[0,1],"data":[{data}]}}"#);
    for text in [
        cboe,
        schwab(&map(false)),
        format!(r#"{{"results":[{nested}]}}"#),
        records.join("\n"),
        split,
        columns,
    ] {
        assert_market(read(&text, ""), &DAYS, "read 36");
    }
    assert_market(read(&schwab("{}"), "rate=0"), &DAYS, "read 18");
    assert_refused(read(r#"{"a":[1,2]}"#, ""), Cause::Layout, "no quotes");
    assert_refused(read(&"[".repeat(100_000), ""), Cause::Layout, "recursion limit");
    assert_refused(read(&records.join("\n")[..999], ""), Cause::Layout, "cannot be read");
}

#[test]
fn vendors_names_and_dates() {
    let dx = |date: &str| {
        lines(both(), |row| format!(" {date}, 100.0, {},{}", EXPIRIES[row.expiry].0, sides(row)))
    };
    let dx = format!(
        "[QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]\n{}{}",
        dx("2023-11-06"),
        dx("2023-11-07")
    );
    assert_refused(read(&dx, ""), Cause::Ambiguous, "line 20");
    assert_market(read(&dx, "as_of=2023-11-07"), &DAYS, "other days left out: 18");
    let long = |header: &str, dates: [&str; 3]| {
        let rows = each(both(), |row, kind, [bid, ask]| {
            format!("{},{},{},{kind},1,{bid},{ask}", dates[0], dates[1 + row.expiry], row.strike)
        });
        format!("{header}\n{}", rows.join("\n"))
    };
    let optsum = long(
        "quote_date,expiration,strike,option_type,last,last_bid_price,last_ask_price",
        ["2023/11/7", "2023/11/22", "2023/12/21"],
    );
    assert_market(read(&optsum, ""), &DAYS, "last_bid_price");
    let vendor = long(
        "date,option_expiration,strike,call/put,volume,bid,ask",
        ["11/7/2023", "11/22/2023", "12/21/2023"],
    );
    assert_market(read(&vendor, ""), &DAYS, "2023-11-07");
    let cboe = lines(both(), |row| {
        format!(
            "{},{},{},{},{},{},{}",
            symbol("XSP", row, 'C'),
            row.call[0],
            row.call[1],
            row.strike,
            symbol("XSP", row, 'P'),
            row.put[0],
            row.put[1]
        )
    });
    let cboe = format!(
        "Date: 7 novembre 2023 à 18:55 UTC\u{2212}5,Bid: 0,Ask: 0\nCalls,Bid,Ask,Strike,Puts,Bid,Ask\n{cboe}"
    );
    assert_market(read(&cboe, ""), &DAYS, "2023-11-07 16:00");
    let piped = each(both(), |row, kind, [bid, ask]| {
        format!(
            "$XSP|{}|{:.2}{kind},$XSP,unch,{bid},{ask}",
            EXPIRIES[row.expiry].0.replace('-', ""),
            row.strike
        )
    });
    let piped = format!(
        "Symbol,Symbol,Change,Bid,Ask\n{}\nDownloaded as of 11-07-2023 03:00pm CST\n",
        piped.join("\n")
    );
    assert_market(read(&piped, "date_order=mdy"), &DAYS, "2023-11-07 16:00");
}

#[test]
fn premiums_in_cryptocurrency_from_two_snapshots() {
    let snapshot = |time: i64, error: f64| {
        let line = |row: Row, kind, [bid, ask]: [f64; 2]| {
            format!(
                "ETH-21DEC23-{}-{kind},{time},10000,{},{}\n",
                100.0 * row.strike,
                error * bid / 100.0,
                error * ask / 100.0
            )
        };
        each(rows(1), line).concat()
    };
    let header = "instrument_name,timestamp,underlying_price,best_bid_price,best_ask_price";
    let builder = read(
        &format!("{header}\n{}{}", snapshot(1_699_344_000_000, 1.0), snapshot(1_699_343_700_000, 1.2)),
        "",
    )
    .unwrap();
    let surface = builder.fit().unwrap();
    let marginal = surface.marginal(surface.years("2023-12-21").unwrap()).unwrap();
    assert_eq!((marginal.maturity(), marginal.forward(), marginal.discount()), (44.0 / 365.0, 10_000.0, 1.0));
    assert!((marginal.implied_vol(10_000.0) - VOL).abs() < 1e-3);
    assert!(
        builder.notes().iter().any(|note| note.contains("same options left out: 18")),
        "{:?}",
        builder.notes()
    );
}

#[test]
fn vols_named_bid_and_ask_are_never_prices() {
    for (skew, scale) in [(0.0, 1.0), (-0.004, 1.0), (0.004, 1.0), (-0.004, 100.0)] {
        for kinds in [&[""][..], &["C"], &["P"], &["C", "P"], &["out"]] {
            let line = |row: Row| {
                let vol = VOL + skew * (row.strike - 100.0);
                let one = |&kind: &&str| {
                    let kind =
                        if kind == "out" { ["P", "C"][usize::from(row.strike >= 100.0)] } else { kind };
                    format!(
                        "{},100,{},{},{},{kind}",
                        DAYS[row.expiry],
                        row.strike,
                        scale * (vol - 0.001),
                        scale * (vol + 0.001)
                    )
                };
                kinds.iter().map(one).collect::<Vec<_>>().join("\n")
            };
            let text = format!(
                "days,forward,strike,bid,ask,{}\n{}",
                if kinds == [""] { "note" } else { "type" },
                lines(both(), line)
            );
            let builder = read(&text, "");
            // Falling percentages could be the prices of calls.
            if scale == 1.0 || builder.as_ref().is_ok_and(|builder| builder.doubts().is_empty()) {
                assert_market(builder, &DAYS, "holds vols");
            }
            assert_market(read(&text, "quotes=bid-ask-vol"), &DAYS, "read");
        }
    }
}

#[test]
fn calls_or_puts_are_recognised_from_their_prices() {
    for (is_call, word) in [(true, "taken as calls"), (false, "taken as puts")] {
        let line = |row: Row| {
            format!("{},{:?}", row.strike, if is_call { row.call } else { row.put }).replace(['[', ']'], "")
        };
        let text = format!("strike,bid,ask\n{},,\n", lines(rows(1), line));
        assert_market(read(&text, "expiry=44D;spot=100"), &DAYS[1..], word);
    }
    assert_refused(read("t,strike,bid,ask\n1,100,7,8", "spot=100"), Cause::Ambiguous, "give `kind`");
}

#[test]
fn matrices_either_way_round() {
    for (text, note) in [
        ("K\\T,15D,44D\n90,0.2,0.2\n100,0.2,0.2\n110,0,0.2", "vols of 0 left out: 1"),
        (",Days,15,44\n,0.9,20,20\n,1.0,20,20\n,1.1,20,20", "relative to the spot"),
        (
            "Vols as of 2023-11-07\nExpiry;90%;100%;110%\n2023-11-22;0,2;0,2;0,2\n2023-12-21;0,2;0,2;-",
            "maturities down",
        ),
        ("T (days)\\K,90,100,110,forward\n15,0.2,0.2,0.2,100\n44,0.2,0.2,0.2,100", "maturities down"),
        ("Tenor,Note,ImpFwd,90,100,110\n15D,a,100,20,20,20\n44D,b,100,20,20,20", "left out: \"Note\""),
        ("Tenor,25P,ATM,25C\n15D,20,20,20\n44D,20,20,20", "maturities down"),
        (",ATM,25D RR,25D BF\n,Mid,Mid,Mid\n15D,20,0,0\n44D,20,0,0", "percent"),
        (
            ",ATM,,25D RR,,25D BF,\n,Bid,Ask,Bid,Ask,Bid,Ask\n15D,19,21,-1,1,-1,1\n44D,19,21,-1,1,-1,1",
            "percent",
        ),
    ] {
        assert_market(read(text, "spot=100;rate=0"), &DAYS, note);
    }
    let fault = read("vol,0.5,1\n90,0.2,0.2\n100,0.2,oops", "spot=100").unwrap_err();
    assert_eq!((fault.cause, fault.line, fault.column), (Cause::BadValue, Some(3), Some(3)));
    assert_refused(read("vol,1M,2M,3M\n90,#REF!,0.2,0.2", "spot=100"), Cause::BadValue, "#REF!");
}

#[test]
fn a_workbook_has_an_expiry_or_a_kind_on_each_sheet() {
    let mut cells = Cells::new();
    cells.sheet("About");
    cells.push_row([Cell::Text("Prices of 2 expiries")]).unwrap();
    for (expiry, is_call) in [(0, true), (0, false), (1, true), (1, false)] {
        cells.sheet(&format!("{} {}", if is_call { "Calls" } else { "Puts" }, EXPIRIES[expiry].0));
        let order = if is_call { [0, 1, 2] } else { [2, 0, 1] };
        cells.push_row(order.map(|column| Cell::Text(["Strike", "Bid", "Ask"][column]))).unwrap();
        for row in rows(expiry) {
            let [bid, ask] = if is_call { row.call } else { row.put };
            cells.push_row(order.map(|column| Cell::Number([row.strike, bid, ask][column]))).unwrap();
        }
    }
    assert_market(
        reader("as_of=2023-11-07").read_cells(&cells),
        &DAYS,
        "sheets without quotes left out: \"About\"",
    );
    let fault = cells.push_row((0..20_000).map(|_| Cell::Number(1.0))).unwrap_err();
    assert_eq!(fault.cause, Cause::Limit);
    assert_market(reader("as_of=2023-11-07").read_cells(&cells), &DAYS, "read 36");
    cells.sheet("Calls again");
    cells.push_row(["Strike", "Bid", "Ask"].map(Cell::Text)).unwrap();
    cells.push_row([100.0, 1.0, 2.0].map(Cell::Number)).unwrap();
    assert_refused(
        reader("as_of=2023-11-07").read_cells(&cells),
        Cause::MissingFact,
        "row 2 of \"Calls again\"",
    );
}

#[test]
fn other_deliverables_are_left_out_and_roots_that_split_the_strikes_are_merged() {
    let table = |header: &str, line: &dyn Fn(Row, usize) -> String| {
        let quote = |copy: usize| {
            move |row: Row, kind, [bid, ask]: [f64; 2]| {
                format!(
                    "{},{},{kind},{},{}",
                    line(row, copy),
                    row.strike,
                    bid * (1 + copy) as f64,
                    ask * (1 + copy) as f64
                )
            }
        };
        format!(
            "{header},strike,type,bid,ask\n{}\n{}",
            each(both(), quote(0)).join("\n"),
            each(rows(0), quote(1)).join("\n")
        )
    };
    let options = "exercise=european";
    let adjusted = table("dte,root", &|row, copy| format!("{},XYZ{}", DAYS[row.expiry], ["", "1"][copy]));
    assert_market(read(&adjusted, options), &DAYS, "adjusted options left out: 18, of \"XYZ1\"");
    let special = table("dte,ss_flag", &|row, copy| format!("{},{copy}", DAYS[row.expiry]));
    assert_market(read(&special, options), &DAYS, "special settlement left out: 18");
    let by_strike = |date: &str| {
        table("date,dte,root,ticker,ss_flag", &|row, copy| {
            format!(
                "{date},{},{},XYZ,{copy}",
                DAYS[row.expiry],
                if row.strike < 100.0 { "XYA" } else { "XYB" }
            )
        })
    };
    assert_market(read(&by_strike("2008-01-02"), options), &DAYS, "read 36");
    assert_refused(
        read(&by_strike("2018-01-02"), options),
        Cause::Ambiguous,
        "choose among \"XYA\", \"XYB\"",
    );
}

#[test]
fn maturities_follow_the_exchange_calendar() {
    for (header, cells, hours) in [
        ("quote_datetime,ticker,expiry", "2026-03-18 16:00,SPX,2026-03-19", 24.0),
        ("quote_datetime,ticker,expiry", "2026-03-18 16:00,SPX,2026-03-20", 41.5),
        ("quote_datetime,symbol", "2026-11-27 11:00,SPXW261127C00100000", 2.0),
        ("date,ticker,expiry", "20140414,SPX,20140419", 65.5),
        ("date,tradingClass,lastTradeDateOrContractMonth", "20260318,SPX,20260319", 41.5),
        ("quote_datetime,ticker,expiry", "2026-03-20T00:00:00Z,SPXW,2026-03-20T00:00:00Z", 20.0),
        ("quote_datetime,ticker,expiry", "2026-03-19 12:00,SX5E,2026-03-20", 24.0),
    ] {
        let surface = read(&format!("{header},strike,iv\n{cells},100,0.2"), "spot=100;rate=0")
            .unwrap()
            .build()
            .unwrap();
        assert!((surface.maturities()[0] * 365.0 * 24.0 - hours).abs() < 1e-9, "{cells}: {surface:?}");
    }
}

fn read_table(text: &str, options: &str) -> Result<Builder, Fault> {
    let mut cells = Cells::new();
    text.lines().try_for_each(|line| cells.push_row(line.split(',').map(Cell::Text)))?;
    reader(options).read_cells(&cells)
}

#[test]
fn a_lenient_table_in_years_is_read_from_its_plain_columns() {
    let table = |name: &str, cells: [&str; 2]| {
        let line = |row: Row| {
            format!(
                "{},{},{},100,1,C,{}",
                cells[row.expiry],
                DAYS[row.expiry] / 365.0,
                row.strike,
                row.call[1]
            )
        };
        format!("{name},maturity,strike,forward,discount,type,price\n{}", lines(both(), line))
    };
    for options in ["lenient=true", "lenient=sheet"] {
        let fitted = |text: &str| read_table(text, options).unwrap().fit().unwrap().save();
        let expected = fitted(&table("", [""; 2]));
        for (name, cells) in [
            ("symbol", ["A", "B"]),
            ("symbol", ["XSP231221C00050000"; 2]),
            ("root", ["VIX"; 2]),
            ("style", ["American"; 2]),
            ("multiplier", ["10", "100"]),
            ("date", ["2023-11-06", "2023-11-07"]),
            ("note", ["total", "# odd"]),
        ] {
            let text = table(name, cells);
            assert!(fitted(&text) == expected, "{name}");
            let builder = read_table(&text, options).unwrap();
            let has_warning = name == "style" || cells == ["A", "B"];
            assert!(if has_warning { builder.doubts() } else { builder.notes() }[0].contains(name));
        }
    }
    let two = table("root", ["A", "B"]);
    assert!(read_table(&two, "").is_err() && read(&two, "lenient=true").is_err());
    assert_eq!(
        read_table(&two, "lenient=true;root=A;exercise=european").unwrap().fit().unwrap().maturities().len(),
        1
    );
}

#[test]
fn two_roots_with_the_same_maturity_give_a_warning() {
    let quotes = |root| {
        each(rows(1), |row, kind, [bid, ask]| {
            format!("{},{},{},{kind},{bid},{ask}\n", symbol(root, row, kind), 44.0 / 365.0, row.strike)
        })
        .concat()
    };
    for (other, has_warning) in [("SPXW", true), ("SPX", false)] {
        let text = format!("contractSymbol,maturity,strike,type,bid,ask\n{}{}", quotes("SPX"), quotes(other));
        for options in ["", "lenient=true"] {
            assert_eq!(!read_table(&text, options).unwrap().doubts().is_empty(), has_warning, "{options}");
        }
    }
}

#[test]
fn a_local_time_that_is_marked_as_utc_gives_a_warning() {
    for (time, count) in [("11:00+00:00", 1), ("11:00Z", 1), ("11:00", 0), ("16:00Z", 0), ("02:00Z", 0)] {
        let text = format!("date,expiry,strike,forward,iv\n2023-11-07T{time},2023-12-21,100,100,0.2");
        assert_eq!(read(&text, "rate=0").unwrap().doubts().len(), count, "{time}");
    }
}

#[test]
fn the_axis_of_a_matrix_is_found_beside_row_names() {
    for text in [
        ",strike,0.5,1\n1,90,0.2,0.2\n2,100,0.2,0.2\n3,110,0.2,0.2",
        "Unnamed: 0,maturity,90,100,110\n4,0.5,0.2,0.2,0.2\n7,1,0.2,0.2,0.2",
        ",K,0.5,1\nlow.1,90,0.2,0.2\nhigh.2,100,0.2,0.2",
        ",0.5,1\n25P,0.2,0.2\nATM,0.2,0.2\n25C,0.2,0.2",
        "log_moneyness\\maturity,0.5,1\n-0.1,0.2,0.2\n0,0.2,0.2\n0.1,0.2,0.2",
    ] {
        let surface = read(text, "spot=100;rate=0;purpose=build").unwrap().build().unwrap();
        assert_eq!(surface.maturities(), [0.5, 1.0], "{text}");
        assert!((surface.marginal(1.0).unwrap().implied_vol(100.0) - VOL).abs() < 1e-3, "{text}");
    }
}

#[test]
fn a_lenient_sheet_takes_short_names_and_blank_maturities_but_no_ambiguous_unit() {
    let text = "T,K,Vol %,Fwd,DF\n1,100,0.2,100,1\n2,100,,,";
    let surface = read_table(text, "lenient=sheet;purpose=build").unwrap().build().unwrap();
    assert!((surface.marginal(1.0).unwrap().implied_vol(100.0) - 0.2).abs() < 1e-12);
    assert!(read_table(text, "").is_err());
    assert!(read_table("T,K,IV,Fwd\n182,100,0.2,100", "lenient=sheet").is_err());
}

#[test]
fn a_plain_vol_comes_first_in_a_table_made_for_the_library() {
    let text = |values: &str| {
        let line = |row: Row| format!("44D,{},100,{values}", row.strike);
        format!("maturity,strike,forward,iv,vol\n{}", lines(rows(1), line))
    };
    assert_market(read(&text("0.5,0.2"), "quotes=price,vol"), &DAYS[1..], "from \"vol\"");
    for options in ["", "quotes=vol"] {
        assert_market(read(&text("0.2,500"), options), &DAYS[1..], "from \"iv\"");
    }
}

#[test]
fn names_with_qualifiers_and_columns_that_mislead() {
    let table = |header: &str, cells: &dyn Fn(Row) -> String| {
        format!("strike,{header}\n{}", lines(rows(1), |row| format!("{},{}", row.strike, cells(row))))
    };
    for (header, cells, note) in [
        ("ttm_days,market_iv", "44,0.2", "market_iv"),
        ("ValuationDate,Tenor,ExpiryDate,VolMid", "2023/11/7,,2023/12/21,20", "volmid"),
        ("Effective Date,Expiry,Last Trade Date,iv", "11-07-2023,12-21-2023,11-08-2023,0.2", "2023-11-07"),
        ("timestamp,expiry,type,iv", "2023-11-07 15:30,21-Dec-2023,CE,20", "15:30 IST"),
    ] {
        assert_market(read(&table(header, &|_| cells.to_owned()), "spot=100;rate=0"), &DAYS[1..], note);
    }
    let drifting = table("dte,iv,forward_price", &|row| format!("44,0.2,{}", 99.0 + row.strike / 100.0));
    assert_market(read(&drifting, "spot=100;rate=0"), &DAYS[1..], "forward_price varies");
    let spot = table("dte,type,price,iv", &|_| "44,C,100,0.2".to_owned());
    assert_refused(read(&spot, "spot=100"), Cause::Ambiguous, "the underlying's price");
    assert_market(read(&spot, "spot=100;rate=0;quotes=vol"), &DAYS[1..], "read 9");
    let closed = table("dte,type,bid,ask", &|row| format!("44,C,{0},{0}", u8::from(row.strike > 107.0)));
    let builder = read(&closed, "spot=100").unwrap();
    assert!(builder.doubts().iter().any(|warning| warning.starts_with("8 of 9")), "{:?}", builder.doubts());
    let options = each(rows(1), |row, kind, [bid, ask]| {
        format!(r#"{{"strike":{},"{kind}E":{{"bid":{bid},"ask":{ask}}}}}"#, row.strike)
    });
    let json = format!(r#"{{"time":1699351200000,"expiry":"2023-12-21","list":[{}]}}"#, options.join(","));
    assert_market(read(&json, ""), &DAYS[1..], "15:30 IST");
}

#[test]
fn the_matrix_axis_with_the_narrower_range_has_the_strikes() {
    for (top, [near, far], spot) in [
        ("maturity,0.9,1,1.1", ["0.2", "2"], 100.0),
        (",36,40,44", ["0.2", "2"], 40.0),
        ("dte,4500,5000,5500", ["73", "730"], 5000.0),
        (",22500,25000,27500", ["0.2", "2"], 25_000.0),
        (",90,100,110", ["0.2", "2"], 5000.0),
    ] {
        let text = format!("{top}\n{near},0.22,0.2,0.19\n{far},0.22,0.2,0.19");
        let surface = read(&text, &format!("spot={spot};rate=0")).unwrap().build().unwrap();
        assert_eq!(surface.maturities(), [0.2, 2.0], "{top}");
        assert!((surface.marginal(2.0).unwrap().implied_vol(0.9 * spot) - 0.22).abs() < 1e-9, "{top}");
    }
    let prices = lines(rows(1), |row| format!("{},{}", row.strike, 0.5 * (row.call[0] + row.call[1])));
    let prices = format!("K\\T,44D\n{prices}");
    assert_refused(read(&prices, "spot=100;quotes=price"), Cause::Ambiguous, "unless `kind` does");
    assert_market(read(&prices, "spot=100;rate=0;kind=call"), &DAYS[1..], "read 9");
}
