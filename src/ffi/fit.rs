//! C functions that add bids and asks to a builder, and fit a surface to them.

use libc::size_t;

use super::builder::{option_kind, rnm_builder};
use super::guard::guard;
use super::pointer::{array, create, exclusive, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use crate::market::data::check_quote_count;
use crate::market::rate_curve::check_point_count;

/// Adds `count` bids and asks of options of one `kind`, RNM_CALL or RNM_PUT, for rnm_builder_fit.
///
/// 0 or NaN marks a missing bid or ask. Crossed and repeated quotes are accepted; the fit's report says how each was
/// used. A negative or infinite number, or a strike that is not positive, is refused, and nothing is added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_quotes(
    builder: *mut rnm_builder,
    maturity: f64,
    kind: i32,
    strikes: *const f64,
    bids: *const f64,
    asks: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let (strikes, bids, asks) =
            (array("strikes", strikes, count)?, array("bids", bids, count)?, array("asks", asks, count)?);
        let kind = option_kind(kind)?;
        Ok(builder.edit(|market| market.add_spreads(maturity, Some(kind), strikes, [bids, asks]))?)
    })
}

/// The same as rnm_builder_add_quotes, but for bid and ask Black vols. Unlike prices, vols cannot be used to infer the
/// forward.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_vol_quotes(
    builder: *mut rnm_builder,
    maturity: f64,
    strikes: *const f64,
    bids: *const f64,
    asks: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let (strikes, bids, asks) =
            (array("strikes", strikes, count)?, array("bids", bids, count)?, array("asks", asks, count)?);
        Ok(builder.edit(|market| market.add_spreads(maturity, None, strikes, [bids, asks]))?)
    })
}

/// Sets a flat, continuously compounded rate, so that a fit infers only the forwards.
///
/// This function and rnm_builder_set_rates override each other: the later call applies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_discount_rate(builder: *mut rnm_builder, rate: f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_discount_rate(rate)?))
}

/// Sets a curve of `count` continuously compounded zero `rates` at distinct, positive `times`, in place of a flat rate.
/// The forward rate is flat up to the first time and between the times, and the last one continues.
///
/// The curve replaces the rate of rnm_builder_set_rates, whichever is called first, and keeps its spot and dividend
/// yield. A later rnm_builder_set_discount_rate removes the curve. A curve has from 1 to RNM_MAX_MATURITIES points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_discount_curve(
    builder: *mut rnm_builder,
    times: *const f64,
    rates: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_point_count(count)?;
        Ok(builder.set_discount_curve(array("times", times, count)?, array("rates", rates, count)?)?)
    })
}

/// Sets the discount factor of one maturity, overriding the one that the flat rate implies.
///
/// The maturity's forward comes from rnm_builder_set_rates if that was called, and is otherwise inferred by the fit.
/// For a given maturity, this function and rnm_builder_set_forward override each other: the later call applies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_discount(
    builder: *mut rnm_builder,
    maturity: f64,
    discount: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        Ok(exclusive("builder", builder)?
            .0
            .edit(|market| market.set_forward_or_discount(maturity, None, Some(discount)))?)
    })
}

/// Sets how smooth a fit makes the densities, from 1e-6 to 1e6. The default is 1, and larger values are smoother.
/// Change it by factors of 10 to see an effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_smoothness(
    builder: *mut rnm_builder,
    smoothness: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_smoothness(smoothness)?))
}

/// Fits smooth, arbitrage-free distributions to quotes of any kind, with prices inside the bid-ask spreads where
/// possible.
///
/// Forwards and discounts that were not set come from put-call parity. rnm_surface_quote_fits and
/// rnm_surface_maturity_fits report how each quote was used and fitted, and rnm_surface_warnings says when the result
/// may be unreliable. The builder stays as it is.
///
/// RNM_INVALID_ARGUMENT: no maturity has a usable bid, no forward can be inferred, or the library was compiled
/// without its `fit` feature.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_fit(
    builder: *const rnm_builder,
    out: *mut *mut rnm_surface,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { create(out, || Ok(shared("builder", builder)?.0.fit_detailed()?.into())) })
}
