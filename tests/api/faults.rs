//! A `Fault` gives the cause and location of an error as data, and the methods without `_detailed` give the same error.

use rnm::OptionKind::Call;
use rnm::{Builder, Cause, DeltaConvention, Error, Fault};

fn calls(strikes: &[f64], prices: &[f64]) -> Builder {
    let mut builder = Builder::new();
    builder.set_forward(0.5, 100.0, 1.0).unwrap();
    builder.add_prices(0.5, Call, strikes, prices).unwrap();
    builder
}

fn data(fault: &Fault) -> (Cause, Option<f64>, Option<f64>) {
    assert_eq!((fault.line, fault.column), (None, None));
    (fault.cause, fault.maturity, fault.strike)
}

#[test]
fn a_failed_build_gives_its_cause_and_location() {
    let with = |change: &dyn Fn(&mut Builder) -> rnm::Result<()>| {
        let mut builder = calls(&[90.0, 100.0, 110.0], &[13.0, 7.0, 3.0]);
        change(&mut builder).unwrap();
        builder
    };
    let by_delta = with(&|builder| builder.add_delta_vols(2.0, DeltaConvention::new(), &[0.25], &[0.2]));
    for (builder, expected) in [
        (Builder::new(), (Cause::NoQuotes, None, None)),
        (with(&|builder| builder.add_vols(1.0, &[100.0], &[0.2])), (Cause::NoForward, Some(1.0), None)),
        (by_delta, (Cause::NoForward, Some(2.0), None)),
        (with(&|builder| builder.add_vols(0.5, &[95.0], &[200.0])), (Cause::BadValue, Some(0.5), Some(95.0))),
        (calls(&[110.0, 110.0], &[3.0, 4.0]), (Cause::Conflict, Some(0.5), Some(110.0))),
        (calls(&[90.0, 100.0, 110.0], &[13.0, 9.0, 4.0]), (Cause::Arbitrage, Some(0.5), Some(100.0))),
        (with(&|builder| builder.set_horizon(1e4)), (Cause::Limit, Some(1e4), None)),
    ] {
        let (fault, error) = (builder.build_detailed().unwrap_err(), builder.build().unwrap_err());
        assert_eq!(data(&fault), expected, "{fault}");
        assert_eq!((&fault.error, fault.to_string()), (&error, error.to_string()));
        match fault.cause {
            Cause::Arbitrage => assert!(matches!(error, Error::Arbitrage(_))),
            Cause::Limit => assert!(matches!(error, Error::Limit(_))),
            _ => assert!(matches!(error, Error::InvalidArgument(_))),
        }
    }
}

#[test]
fn a_message_starts_with_the_maturity_and_strike() {
    let message = |builder: Builder| builder.build().unwrap_err().to_string();
    assert!(message(calls(&[110.0; 2], &[3.0, 4.0])).starts_with("maturity 0.5, strike 110.0: conflicting"));
    assert_eq!(
        message(calls(&[90.0, 100.0, 110.0], &[13.0, 9.0, 4.0])),
        "maturity 0.5, strike 100.0: butterfly arbitrage of 0.5 in currency: sell 1.0 call (maturity 0.5, strike 100.0), \
         buy 0.5 call (maturity 0.5, strike 90.0), buy 0.5 call (maturity 0.5, strike 110.0)"
    );
}

#[test]
#[cfg(feature = "fit")]
fn a_failed_fit_gives_its_cause_and_location() {
    let mut builder = Builder::new();
    assert_eq!(data(&builder.fit_detailed().unwrap_err()), (Cause::NoQuotes, None, None));
    builder.add_quotes(0.25, rnm::OptionKind::Put, &[80.0, 90.0], &[0.0; 2], &[0.5, 1.0]).unwrap();
    assert_eq!(data(&builder.fit_detailed().unwrap_err()), (Cause::NoForward, Some(0.25), None));
    builder.set_forward(0.25, 100.0, 1.0).unwrap();
    assert_eq!(data(&builder.fit_detailed().unwrap_err()), (Cause::NoQuotes, Some(0.25), None));
    builder.add_vols(0.25, &[105.0], &[200.0]).unwrap();
    assert_eq!(data(&builder.fit_detailed().unwrap_err()), (Cause::BadValue, Some(0.25), Some(105.0)));
    assert!(matches!(builder.fit(), Err(Error::InvalidArgument(_))));
}
