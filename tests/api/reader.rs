//! The reader's rules for forwards, discounts, exact prices and time.

use rnm::OptionKind::{Call, Put};
use rnm::{ArbitrageKind, Builder, Cause, Reader};

const VOLS: &str = "maturity,strike,vol\n1,90,0.2\n1,100,0.2\n1,110,0.2\n";

fn reader(options: &[(&str, &str)]) -> Reader {
    let mut reader = Reader::new();
    options.iter().for_each(|(option, value)| reader.set(option, value).unwrap());
    reader
}

fn read(text: &str, options: &[(&str, &str)]) -> Builder {
    reader(options).read(text.as_bytes()).unwrap()
}

fn forward_and_discount(builder: &Builder) -> (f64, f64) {
    let marginal = builder.build().unwrap().marginal(1.0).unwrap();
    (marginal.forward(), marginal.discount())
}

fn mentions(lines: &[String], words: &str) -> bool {
    lines.iter().any(|line| line.contains(words))
}

#[test]
fn exact_prices_reach_a_build_untouched() {
    let text = "maturity,strike,kind,price,forward,discount\n1,120,call,0,100,0.9\n1,90,put,3.1,100,0.9\n1,100,call,7.3,100,0.9\n";
    let mut direct = Builder::new();
    direct.set_forward(1.0, 100.0, 0.9).unwrap();
    direct.add_prices(1.0, Call, &[120.0, 100.0], &[0.0, 7.3]).unwrap();
    direct.add_prices(1.0, Put, &[90.0], &[3.1]).unwrap();
    assert_eq!(read(text, &[("purpose", "build")]).build().unwrap().save(), direct.build().unwrap().save());
    let violations = read(&text.replace("7.3", "9"), &[("purpose", "build")]).violations().unwrap();
    assert_eq!((violations[0].kind, violations[0].strike), (ArbitrageKind::Butterfly, 100.0));
}

#[test]
fn a_build_takes_the_forward_from_the_spot_and_discount_unless_parity_disagrees() {
    // A call less a put is 0.8 (100 - K).
    let text = "maturity,strike,kind,price,discount\n1,90,C,12,0.8\n1,90,P,4,0.8\n1,100,C,7,0.8\n1,100,P,7,0.8\n1,110,C,4,0.8\n1,110,P,12,0.8\n";
    for spot in ["80", "83"] {
        let builder = read(text, &[("purpose", "build"), ("spot", spot)]);
        assert!((forward_and_discount(&builder).0 - 100.0).abs() < 1e-9);
        assert_eq!(mentions(builder.notes(), "of a fit"), spot == "83");
    }
}

#[test]
fn a_discount_that_cannot_be_inferred_is_one() {
    for name in ["forward", "spot"] {
        let vols = read(&format!("maturity,strike,vol,{name}\n1,100,0.2,101\n"), &[]);
        assert!(
            forward_and_discount(&vols) == (101.0, 1.0)
                && mentions(vols.notes(), "taken as 1")
                && vols.doubts().is_empty()
        );
        let text = format!("maturity,strike,kind,price,{name}\n1,90,put,4,101\n1,110,call,4,101\n");
        let prices = read(&text, &[]);
        assert!(forward_and_discount(&prices) == (101.0, 1.0) && mentions(prices.doubts(), "`rate` sets it"));
        let discounted = read(&text, &[("rate", "5%")]);
        assert!(
            (forward_and_discount(&discounted).1.ln() + 0.05).abs() < 1e-15 && discounted.doubts().is_empty()
        );
    }
}

#[test]
fn the_advice_on_a_missing_forward_gives_one() {
    for (spelling, words) in [("names", "give `spot` and `rate`"), ("flags", "give --spot and --rate")] {
        let fault = read(VOLS, &[("spelling", spelling)]).fit_detailed().unwrap_err();
        assert!(fault.cause == Cause::NoForward && fault.to_string().contains(words), "{fault}");
    }
    assert!(
        (forward_and_discount(&read(VOLS, &[("spot", "100"), ("rate", "0.05")])).0 - 100.0 * 0.05_f64.exp())
            .abs()
            < 1e-12
    );
    let future = [("calendar_order", "false"), ("spot", "100"), ("rate", "5%"), ("dividend_yield", "5%")];
    assert!(
        read(VOLS, &future[..1])
            .build()
            .unwrap_err()
            .to_string()
            .contains("both `rate` and `dividend_yield`")
    );
    assert_eq!(forward_and_discount(&read(VOLS, &future)).0, 100.0);
}

#[test]
fn a_trading_day_clock_has_the_holidays_of_its_venue() {
    // From Friday to Friday. Monday 2026-02-16 is a holiday in New York, and not in London.
    for (venue, fraction) in [("new-york", 1.0 / 4.0), ("london", 2.0 / 5.0)] {
        let market = [("spot", "100"), ("rate", "0"), ("as_of", "2026-02-13"), ("venue", venue)];
        let rows: String =
            (170..=230).map(|half| format!("2026-02-20,{},0.2\n", f64::from(half) / 2.0)).collect();
        let builder =
            read(&format!("expiry,strike,vol\n{rows}"), &[&market[..], &[("weekend_weight", "0")]].concat());
        let vol = builder.build().unwrap().marginal(4.0 / 365.0).unwrap().implied_vol(100.0);
        assert!((vol / (0.2 * f64::sqrt(fraction * 7.0 / 4.0)) - 1.0).abs() < 0.01, "{venue}: {vol}");
    }
}

#[test]
fn dates_tenors_and_years_give_the_same_times() {
    let saved = |options: &[(&str, &str)]| {
        let market = [("spot", "100"), ("rate", "0"), ("as_of", "2026-01-30")];
        read(VOLS, &[&market[..], options].concat()).build().unwrap().save()
    };
    assert_eq!(
        saved(&[("horizon", "30/01/2028"), ("time_weights", "0/2026-04-13/2"), ("time-weights", "3M/6M/0")]),
        saved(&[("horizon", "2"), ("time_weights", "0/0.2/2, 0.25/0.5/0")])
    );
    let ambiguous = [("as_of", "2026-01-30"), ("horizon", "03/04/2028")];
    assert!(reader(&ambiguous).read(VOLS.as_bytes()).unwrap_err().to_string().contains("`date_order`"));
    assert_eq!(saved(&[ambiguous[1], ("date_order", "dmy")]), saved(&[("horizon", "2028-04-03")]));
}

#[test]
fn a_refused_option_changes_nothing() {
    let mut reader = reader(&[("dividends", "0.5:1")]);
    let before = format!("{reader:?}");
    for (option, value, cause) in [
        ("dividends", "0.6:1,0.7:-1", Cause::BadValue),
        ("time_weights", "0/1", Cause::BadValue),
        ("rate", "inf", Cause::BadValue),
        ("venue", "atlantis", Cause::BadValue),
        ("quotes", &"vol,".repeat(100_001), Cause::Limit),
    ] {
        let fault = reader.set(option, value).unwrap_err();
        assert!(fault.cause == cause && fault.to_string().starts_with(&format!("`{option}`")), "{fault}");
    }
    assert_eq!(format!("{reader:?}"), before);
}
