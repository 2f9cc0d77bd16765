//! C functions that list the arbitrages in a builder's quotes, and the legs of the portfolio that exploits each.

use libc::size_t;

use super::builder::{RNM_CALL, RNM_PUT, rnm_builder};
use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::{create, destroy, shared};
use super::status::rnm_status;
use super::table::{TableColumn, select, write_column};
use crate::{ArbitrageKind, Instrument, Leg, Violation};

/// Arbitrage kind: an option costs less than its discounted intrinsic value on the forward, or less than zero.
pub const RNM_ARBITRAGE_BELOW_INTRINSIC: i32 = 0;
/// Arbitrage kind: a call costs at least the discounted forward, or a put at least its discounted strike.
pub const RNM_ARBITRAGE_ABOVE_BOUND: i32 = 1;
/// Arbitrage kind: a call and a put at one strike disagree with the forward and the discount.
pub const RNM_ARBITRAGE_PARITY: i32 = 2;
/// Arbitrage kind: a vertical spread. A call price fails to fall as the strike rises, or a put price divided by its
/// strike fails to rise.
pub const RNM_ARBITRAGE_SPREAD: i32 = 3;
/// Arbitrage kind: a price lies above the chord between two other strikes of its maturity.
pub const RNM_ARBITRAGE_BUTTERFLY: i32 = 4;
/// Arbitrage kind: an option costs more than a portfolio with later-expiring options that is certain to be worth at
/// least as much.
pub const RNM_ARBITRAGE_CALENDAR: i32 = 5;

/// Instrument, in addition to RNM_CALL and RNM_PUT: the underlying, paid for today and delivered at the maturity.
pub const RNM_ASSET: i32 = 2;
/// Instrument: a zero-coupon bond that pays one unit of currency at the maturity.
pub const RNM_BOND: i32 = 3;

/// Column of rnm_violations_list: the rule that is broken, one of the RNM_ARBITRAGE_ kinds.
pub const RNM_VIOLATION_KIND: i32 = 0;
/// Column of rnm_violations_list: the maturity of the quote at fault.
pub const RNM_VIOLATION_MATURITY: i32 = 1;
/// Column of rnm_violations_list: the strike of the quote at fault.
pub const RNM_VIOLATION_STRIKE: i32 = 2;
/// Column of rnm_violations_list: the cash received today for entering the arbitrage portfolio, in currency. It is 0 if
/// the portfolio costs nothing but may have a positive payoff, as when two calls at different strikes have the same
/// positive price.
pub const RNM_VIOLATION_SIZE: i32 = 3;

const VIOLATION_COLUMNS: &[TableColumn<Violation>] = &[
    (RNM_VIOLATION_KIND, |violation| violation.kind.number().into()),
    (RNM_VIOLATION_MATURITY, |violation| violation.maturity),
    (RNM_VIOLATION_STRIKE, |violation| violation.strike),
    (RNM_VIOLATION_SIZE, |violation| violation.size),
];

/// Column of rnm_violations_legs: the row of rnm_violations_list, from 0, whose portfolio holds the leg.
pub const RNM_LEG_VIOLATION: i32 = 0;
/// Column of rnm_violations_legs: RNM_CALL, RNM_PUT, RNM_ASSET or RNM_BOND.
pub const RNM_LEG_INSTRUMENT: i32 = 1;
/// Column of rnm_violations_legs: when the instrument pays.
pub const RNM_LEG_MATURITY: i32 = 2;
/// Column of rnm_violations_legs: the option's strike; 0 for the asset and the bond.
pub const RNM_LEG_STRIKE: i32 = 3;
/// Column of rnm_violations_legs: the quantity, positive if bought and negative if sold.
pub const RNM_LEG_QUANTITY: i32 = 4;
/// Column of rnm_violations_legs: today's price of one unit. If the leg is a call where a put was quoted, or the
/// reverse, the price comes from put-call parity.
pub const RNM_LEG_PRICE: i32 = 5;

const LEG_COLUMNS: &[TableColumn<(usize, Leg)>] = &[
    (RNM_LEG_VIOLATION, |(row, _)| *row as f64),
    (RNM_LEG_INSTRUMENT, |(_, leg)| leg.instrument.number().into()),
    (RNM_LEG_MATURITY, |(_, leg)| leg.maturity),
    (RNM_LEG_STRIKE, |(_, leg)| leg.strike),
    (RNM_LEG_QUANTITY, |(_, leg)| leg.quantity),
    (RNM_LEG_PRICE, |(_, leg)| leg.price),
];

/// The arbitrages in a builder's quotes, each with a portfolio that exploits it.
///
/// Lifetime: from rnm_builder_violations to rnm_violations_free, even if the builder is freed first.
/// Threads: it never changes, so any number of threads may use it at once.
pub struct rnm_violations(Vec<Violation>);

/// Finds every arbitrage (violation) in the quotes. The list is empty exactly when rnm_builder_build finds no
/// arbitrage.
///
/// A quote is listed if it costs more than a portfolio whose payoff is at least as large. So one quote that is too
/// cheap can put several other quotes on the list. The call fails in the same cases as rnm_builder_build, but never
/// with RNM_ARBITRAGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_violations(
    builder: *const rnm_builder,
    out: *mut *mut rnm_violations,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || Ok(rnm_violations(shared("builder", builder)?.0.violations_detailed()?)))
    })
}

/// Frees a list of violations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_violations_free(violations: *mut rnm_violations) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(violations) });
}

/// Table (RNM_VIOLATION_ columns): the violations, by maturity and strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_violations_list(
    violations: *const rnm_violations,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = &shared("violations", violations)?.0;
        write_column(select(rows, VIOLATION_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_LEG_ columns): the legs of all portfolios, in the order of the violations. The first leg of each
/// is the quote at fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_violations_legs(
    violations: *const rnm_violations,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let numbered = shared("violations", violations)?.0.iter().enumerate();
        let rows = numbered.flat_map(|(row, violation)| violation.legs.iter().map(move |&leg| (row, leg)));
        write_column(select(rows, LEG_COLUMNS, column)?, out, capacity, count)
    })
}

numbered! { ArbitrageKind:
    RNM_ARBITRAGE_BELOW_INTRINSIC => BelowIntrinsic,
    RNM_ARBITRAGE_ABOVE_BOUND => AboveBound,
    RNM_ARBITRAGE_PARITY => Parity,
    RNM_ARBITRAGE_SPREAD => Spread,
    RNM_ARBITRAGE_BUTTERFLY => Butterfly,
    RNM_ARBITRAGE_CALENDAR => Calendar,
}

numbered! { Instrument:
    RNM_CALL => Call,
    RNM_PUT => Put,
    RNM_ASSET => Asset,
    RNM_BOND => Bond,
}
