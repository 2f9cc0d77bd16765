//! C functions that create a builder, give it forwards, prices and vols, and build a surface through those prices.

use libc::size_t;

use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::{array, create, destroy, exclusive, shared};
use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::market::data::check_quote_count;
use crate::{Builder, MAX_MATURITIES, MAX_QUOTES, OptionKind};

/// Option kind: the right to buy.
pub const RNM_CALL: i32 = 0;
/// Option kind: the right to sell.
pub const RNM_PUT: i32 = 1;

/// The most maturities that one builder holds.
pub const RNM_MAX_MATURITIES: size_t = 10_000;
/// The most quotes that one builder holds, over all its maturities.
pub const RNM_MAX_QUOTES: size_t = 10_000_000;

// cbindgen exports only literals, so check them against the library's constants.
const _: () = assert!(RNM_MAX_MATURITIES == MAX_MATURITIES && RNM_MAX_QUOTES == MAX_QUOTES);

/// Collects the quotes and settings for one underlying. It copies what it is given.
///
/// Its functions may be called in any order, and strikes need not be sorted. Quotes added with equal maturities are
/// merged.
/// Lifetime: from rnm_builder_new to rnm_builder_free.
/// Threads: any number of threads may build from it at once, but a function that changes it needs exclusive access.
pub struct rnm_builder(pub(super) Builder);

/// Makes an empty builder with the default settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_new(out: *mut *mut rnm_builder) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { create(out, || Ok(rnm_builder(Builder::new()))) })
}

/// Frees a builder. Surfaces built from it stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_free(builder: *mut rnm_builder) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(builder) });
}

/// Sets the spot, which must be positive, and flat, continuously compounded rates, replacing any set before.
///
/// They apply to every maturity T without a forward of its own: its forward is
/// spot * exp((rate - dividend_yield) * T) and its discount exp(-rate * T).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_rates(
    builder: *mut rnm_builder,
    spot: f64,
    rate: f64,
    dividend_yield: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_rates(spot, rate, dividend_yield)?))
}

/// Sets the forward and the discount factor of one maturity. They override the values that the spot and rates imply,
/// and any values set for this maturity before.
///
/// All three numbers must be positive and finite. A discount above 1 (a negative rate) is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_forward(
    builder: *mut rnm_builder,
    maturity: f64,
    forward: f64,
    discount: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        Ok(exclusive("builder", builder)?.0.edit(|market| market.set_forward(maturity, forward, discount))?)
    })
}

/// Adds `count` discounted prices of options of one `kind`, RNM_CALL or RNM_PUT.
///
/// Every number must be finite, and the maturity and strikes positive; otherwise nothing is added.
/// A negative price is accepted here, and rnm_builder_build reports it as arbitrage.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_prices(
    builder: *mut rnm_builder,
    maturity: f64,
    kind: i32,
    strikes: *const f64,
    prices: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let (strikes, prices) = (array("strikes", strikes, count)?, array("prices", prices, count)?);
        let kind = option_kind(kind)?;
        Ok(builder.edit(|market| market.add_prices(maturity, kind, strikes, prices))?)
    })
}

/// Adds `count` Black vols.
///
/// Every number must be finite, the maturity and strikes positive and the vols not negative; otherwise
/// nothing is added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_vols(
    builder: *mut rnm_builder,
    maturity: f64,
    strikes: *const f64,
    vols: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let (strikes, vols) = (array("strikes", strikes, count)?, array("vols", vols, count)?);
        Ok(builder.edit(|market| market.add_vols(maturity, strikes, vols))?)
    })
}

/// Switches the density-anchored right tail on (1, the default) or off (0).
///
/// The anchored tail is a shifted power law whose density is continuous with the density just before it. The
/// alternative, the plain tail, is an unshifted power law that matches only the option price and its slope, so the
/// density may jump. When switched on, the anchored tail is used at each maturity where it exists, adds no calendar
/// arbitrage, and does not make any of the first four moments infinite that the plain tail keeps finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_anchored_tail(
    builder: *mut rnm_builder,
    enabled: i32,
) -> rnm_status {
    guard(|| {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        unsafe { exclusive("builder", builder) }?.0.set_anchored_tail(switch(enabled)?);
        Ok(())
    })
}

/// Caps the tail index of the anchored right tail (see rnm_builder_set_anchored_tail). The tail index is the exponent
/// with which the tail probability decays; moments of lower order are finite.
///
/// If a maturity's anchored tail would have an index above the cap, that maturity keeps the plain (unshifted) tail.
/// The cap must be above 1, and is 10000 by default. INFINITY removes the cap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_max_anchored_index(
    builder: *mut rnm_builder,
    index: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_max_anchored_index(index)?))
}

/// Switches calendar order, the requirement of no calendar arbitrage between maturities, on (1, the default) or off
/// (0).
///
/// Switch it off where each maturity has an underlying of its own, as options on futures or on the VIX do.
/// Each maturity is then tested and built independently.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_calendar_order(
    builder: *mut rnm_builder,
    enabled: i32,
) -> rnm_status {
    guard(|| {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        unsafe { exclusive("builder", builder) }?.0.set_calendar_order(switch(enabled)?);
        Ok(())
    })
}

/// Builds one distribution for each maturity that has quotes. No price is altered, and the distributions are
/// free of calendar arbitrage. The builder stays as it is and may be added to and built again.
///
/// RNM_ARBITRAGE: no such distributions exist; the message names the largest arbitrage, and
/// rnm_builder_violations lists them all.
/// RNM_INVALID_ARGUMENT: there are no quotes, a maturity has no forward, two quotes at one strike disagree, a quote has
/// a bid and an ask, or the exercise style is American. The last two need rnm_builder_fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_build(
    builder: *const rnm_builder,
    out: *mut *mut rnm_surface,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { create(out, || Ok(shared("builder", builder)?.0.build_detailed()?.into())) })
}

numbered! { OptionKind:
    RNM_CALL => Call,
    RNM_PUT => Put,
}

pub(super) fn option_kind(kind: i32) -> Outcome<OptionKind> {
    OptionKind::from_number(kind).ok_or_else(|| {
        Failure::new(RNM_INVALID_ARGUMENT, format!("`kind` must be RNM_CALL or RNM_PUT, but is {kind}"))
    })
}

fn switch(enabled: i32) -> Outcome<bool> {
    match enabled {
        0 | 1 => Ok(enabled == 1),
        _ => Err(Failure::new(RNM_INVALID_ARGUMENT, format!("`enabled` must be 0 or 1, but is {enabled}"))),
    }
}
