//! A curve of zero rates, in place of a flat rate.

use rnm::{Builder, Error};

/// The forward rate is 6% for half a year, and 2% from then on.
fn set_curve(builder: &mut Builder) {
    builder.set_discount_curve(&[1.0, 0.5], &[0.04, 0.06]).unwrap();
}

fn discount(time: f64) -> f64 {
    (-0.06 * time.min(0.5) - 0.02 * (time - 0.5).max(0.0)).exp()
}

fn with_vols(maturities: &[f64]) -> Builder {
    let mut builder = Builder::new();
    maturities
        .iter()
        .for_each(|&maturity| builder.add_vols(maturity, &[90.0, 100.0, 110.0], &[0.2; 3]).unwrap());
    builder
}

#[track_caller]
fn assert_terms(builder: &Builder, time: f64, forward: f64) {
    let marginal = builder.build().unwrap().marginal(time).unwrap();
    assert!((marginal.discount() - discount(time)).abs() < 1e-14, "{}", marginal.discount());
    assert!((marginal.forward() - forward).abs() < 1e-11, "{}, not {forward}", marginal.forward());
}

#[test]
fn the_curve_composes_with_the_spot_the_yield_and_dividends() {
    let maturities = [0.25, 0.75, 1.0, 3.0];
    let [mut spot_alone, mut curve_first, mut curve_last] = [(); 3].map(|()| with_vols(&maturities));
    spot_alone.set_spot(100.0).unwrap();
    set_curve(&mut curve_first);
    for builder in [&mut curve_first, &mut curve_last] {
        builder.set_rates(100.0, 0.5, 0.01).unwrap();
    }
    set_curve(&mut spot_alone);
    set_curve(&mut curve_last);
    for (mut builder, dividend_yield) in [(spot_alone, 0.0), (curve_first, 0.01), (curve_last, 0.01)] {
        builder.add_dividends(&[0.4], &[2.0]).unwrap();
        let growth = |time: f64| (-dividend_yield * time).exp() / discount(time);
        for time in maturities {
            let paid = if time > 0.4 { 2.0 / growth(0.4) } else { 0.0 };
            assert_terms(&builder, time, (100.0 - paid) * growth(time));
        }
    }
}

#[test]
fn the_horizon_follows_the_curve() {
    let mut builder = with_vols(&[0.25]);
    builder.set_spot(100.0).unwrap();
    builder.set_horizon(2.0).unwrap();
    set_curve(&mut builder);
    assert_terms(&builder, 2.0, 100.0 / discount(2.0));
}

#[test]
fn quotes_by_delta_get_the_strikes_of_the_zero_rate() {
    let quantile = |is_curve: bool| {
        let mut builder = Builder::new();
        builder.set_rates(1.1, if is_curve { 0.0 } else { 0.04 }, 0.02).unwrap();
        if is_curve {
            set_curve(&mut builder);
        }
        builder.add_risk_reversals(1.0, "spot".parse().unwrap(), 0.07, &[0.25], &[-0.009], &[0.003]).unwrap();
        builder.build().unwrap().marginal(1.0).unwrap().quantile(0.2)
    };
    assert!((quantile(true) - quantile(false)).abs() < 1e-10);
}

#[test]
fn a_bad_curve_changes_nothing_and_a_flat_rate_removes_a_curve() {
    let mut builder = with_vols(&[1.0]);
    builder.set_spot(100.0).unwrap();
    set_curve(&mut builder);
    for (times, rates, words) in [
        (&[][..], &[][..], "at least one"),
        (&[1.0], &[], "differ in number"),
        (&[0.0], &[0.03], "positive"),
        (&[1.0], &[f64::NAN], "finite"),
        (&[1.0, 1.0], &[0.03, 0.04], "two rates"),
    ] {
        let outcome = builder.set_discount_curve(times, rates);
        assert!(matches!(&outcome, Err(Error::InvalidArgument(text)) if text.contains(words)), "{outcome:?}");
    }
    assert_terms(&builder, 1.0, 100.0 / discount(1.0));
    builder.set_discount_rate(0.0).unwrap();
    assert_eq!(builder.build().unwrap().marginal(1.0).unwrap().discount(), 1.0);
}
