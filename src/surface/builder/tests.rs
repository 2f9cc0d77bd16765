//! Tests that errors and warnings name a maturity by its label (root and expiry date) when it has one.

use crate::time::dates::Label;
use crate::{Builder, OptionKind, Scenario};

/// A flat smile at two labelled maturities.
fn dated(vols: [f64; 2]) -> Builder {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    for ((maturity, expiry), vol) in [(0.25_f64, "2026-03-20"), (0.5, "2026-06-18")].into_iter().zip(vols) {
        let label = Label { expiry: expiry.into(), root: "SPXW".into() };
        let change = builder.edit(|market| {
            market.dates.labels.insert(maturity.to_bits(), label);
            market.add_vols(maturity, &[100.0], &[vol])
        });
        change.unwrap();
    }
    builder
}

#[test]
fn a_message_names_each_maturity_by_its_label() {
    let fault = dated([0.4, 0.2]).build_detailed().unwrap_err();
    assert_eq!((fault.maturity, fault.strike), (Some(0.25), Some(100.0)));
    assert!(fault.to_string().contains("call (SPXW 2026-06-18, strike 100.0)"), "{fault}");

    let mut builder = dated([0.2; 2]);
    let moved = builder.build().unwrap().scenario(&Scenario::new().vols_from(0.0, -0.5));
    let added = builder.add_vols(0.5, &[0.0], &[0.2]);
    builder.add_prices(0.5, OptionKind::Call, &[100.0], &[9.0]).unwrap();
    for (error, start) in [
        (fault.error, "SPXW 2026-03-20, strike 100.0: calendar"),
        (moved.unwrap_err(), "SPXW 2026-03-20: a vol shift"),
        (added.unwrap_err(), "SPXW 2026-06-18, quote 1 of 1: the strike"),
        (builder.build().unwrap_err(), "SPXW 2026-06-18, strike 100.0: conflicting"),
    ] {
        let message = error.to_string();
        assert!(message.starts_with(start) && !message.contains("maturity"), "{message}");
    }
}

#[test]
#[cfg(feature = "fit")]
fn a_warning_names_a_maturity_by_its_label() {
    let mut builder = Builder::new();
    let (strikes, discount) = ([90.0, 95.0, 100.0, 105.0, 110.0], 0.5);
    let puts = [4.0, 6.0, 8.5, 11.5, 15.0].map(|put| discount * put);
    let calls: Vec<f64> =
        strikes.iter().zip(puts).map(|(strike, put)| put + discount * (100.0 - strike)).collect();
    builder.add_prices(1.0, OptionKind::Put, &strikes, &puts).unwrap();
    builder.add_prices(1.0, OptionKind::Call, &strikes, &calls).unwrap();
    let label = Label { expiry: "1Y".into(), root: String::new() };
    let change = builder.edit(|market| {
        market.dates.labels.insert(1.0_f64.to_bits(), label);
        Ok(())
    });
    change.unwrap();
    let surface = builder.fit().unwrap();
    assert!(
        surface.warnings().iter().any(|warning| warning.message.contains(" to 1Y")),
        "{:?}",
        surface.warnings()
    );
}
