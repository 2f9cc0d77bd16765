//! Past a limit the builder refuses before it allocates more than a message.

#[path = "support/heap.rs"]
mod heap;

use rnm::{Builder, Error, MAX_MATURITIES, MAX_QUOTES, OptionKind, Result};

fn assert_refused_cheaply(call: impl FnOnce() -> Result<()>) {
    let (result, bytes) = heap::peak(call);
    assert!(matches!(result, Err(Error::Limit(_))), "{result:?}");
    assert!((1..1000).contains(&bytes), "{bytes}");
}

#[test]
fn too_many_quotes_are_refused_at_once_or_in_sum() {
    let ones = vec![1.0; MAX_QUOTES + 1];
    let mut builder = Builder::new();
    assert_refused_cheaply(|| builder.add_vols(1.0, &ones, &ones));
    builder.add_vols(1.0, &[1.0], &[0.2]).unwrap();
    assert_refused_cheaply(|| builder.add_prices(2.0, OptionKind::Put, &ones[1..], &ones[1..]));

    builder.set_rates(1.0, 0.0, 0.0).unwrap();
    assert_eq!(builder.build().unwrap().maturities(), [1.0]);
}

#[test]
fn one_maturity_too_many_is_refused() {
    let mut builder = Builder::new();
    for day in 1..=MAX_MATURITIES {
        builder.add_vols(day as f64, &[1.0], &[0.2]).unwrap();
    }
    let ones = vec![1.0; 100_000];
    assert_refused_cheaply(|| builder.add_vols(0.5, &ones, &ones));
    assert_refused_cheaply(|| builder.set_forward(0.5, 1.0, 1.0));
    builder.add_vols(1.0, &[2.0], &[0.2]).unwrap();
}
