//! C functions for American exercise, the spot and cash dividends.

use libc::size_t;

use super::builder::{option_kind, rnm_builder};
use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::{array, exclusive, shared, transform};
use super::scenario::{RNM_DELTA, RNM_GAMMA, RNM_THETA, RNM_VEGA, greek_getter};
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::Exercise;
use crate::market::dividends::check_dividend_count;
use crate::pricing::american::greeks::Bump;

/// Exercise style: at expiry only. The default.
pub const RNM_EUROPEAN: i32 = 0;
/// Exercise style: at any time up to expiry.
pub const RNM_AMERICAN: i32 = 1;

numbered! { Exercise:
    RNM_EUROPEAN => European,
    RNM_AMERICAN => American,
}

/// Sets the exercise style of all prices, bids and asks. Vols are European in either style.
///
/// rnm_builder_fit removes the early-exercise premium from American quotes; rnm_builder_build refuses them. Give the
/// spot, and the rate and dividends if you have them. With calendar order off (rnm_builder_set_calendar_order), the
/// options of each maturity are on a future of their own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_exercise(builder: *mut rnm_builder, style: i32) -> rnm_status {
    guard(|| {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        let builder = &mut unsafe { exclusive("builder", builder) }?.0;
        let Some(style) = Exercise::from_number(style) else {
            let message = format!("`style` must be RNM_EUROPEAN or RNM_AMERICAN, but is {style}");
            return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
        };
        builder.set_exercise(style);
        Ok(())
    })
}

/// Sets the spot without setting any rate. The spot is the forward at time 0.
///
/// A fit still infers the forwards from put-call parity. In rnm_builder_build, and in a fit that has no call-put pairs,
/// the forwards come from the spot, the dividends and the rate given to rnm_builder_set_discount_rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_spot(builder: *mut rnm_builder, spot: f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_spot(spot)?))
}

/// Adds `count` cash dividends, at most RNM_MAX_MATURITIES in all. An ex-time is the time to the ex-dividend date in
/// years, and must be positive.
///
/// The forward drops by the amount at the ex-time, so a maturity equal to the ex-time is already ex-dividend. Dividends
/// lower the forwards that come from a spot, affect the interpolated forwards between the quoted maturities, and can
/// make calls worth exercising early.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_dividends(
    builder: *mut rnm_builder,
    ex_times: *const f64,
    amounts: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_dividend_count(count)?;
        Ok(builder.add_dividends(array("ex_times", ex_times, count)?, array("amounts", amounts, count)?)?)
    })
}

/// Sets the forward of one maturity without setting its discount factor. The discount factor comes from the flat rate
/// or from rnm_builder_set_discount if either is set, and is otherwise inferred by the fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_forward_price(
    builder: *mut rnm_builder,
    maturity: f64,
    forward: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        Ok(exclusive("builder", builder)?
            .0
            .edit(|market| market.set_forward_or_discount(maturity, Some(forward), None))?)
    })
}

/// The exercise style of the quotes that the surface came from: RNM_EUROPEAN or RNM_AMERICAN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_exercise(surface: *const rnm_surface, out: *mut i32) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let is_american = shared("surface", surface)?.0.exercise() == Exercise::American;
        *exclusive("out", out)? = if is_american { RNM_AMERICAN } else { RNM_EUROPEAN };
        Ok(())
    })
}

/// Writes to `out` the prices of American options of one `kind`, RNM_CALL or RNM_PUT, at one maturity and the `count`
/// strikes in `input`. The surface may come from European or American quotes.
///
/// `input` and `out` may be the same array. A NaN strike gives NaN. Each call of this function allocates and takes
/// under a millisecond, and a few microseconds for each strike, so pass all strikes of a maturity at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_american(
    surface: *const rnm_surface,
    maturity: f64,
    kind: i32,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let (surface, kind) = (&shared("surface", surface)?.0, option_kind(kind)?);
        transform(("input", input), out, count, |strikes, out| {
            Ok(surface.american(maturity, kind, strikes, out)?)
        })
    })
}

/// Writes to `out` one Greek of American options of one `kind`, RNM_CALL or RNM_PUT, at one maturity and `count`
/// strikes.
///
/// `greek` and `ssr` are as in rnm_marginal_greek, and the price is that of rnm_surface_american. `strikes` and `out`
/// may be the same array. Each call allocates and takes a few milliseconds, so pass all strikes of a maturity at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_american_greek(
    surface: *const rnm_surface,
    maturity: f64,
    kind: i32,
    greek: i32,
    ssr: f64,
    strikes: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let (surface, kind, pick) =
            (&shared("surface", surface)?.0, option_kind(kind)?, greek_getter(greek)?);
        let bumps: &[Bump] = match greek {
            RNM_DELTA | RNM_GAMMA => &[Bump::Spot],
            RNM_VEGA => &[Bump::Vol],
            RNM_THETA => &[Bump::Time],
            _ => &[],
        };
        transform(("strikes", strikes), out, count, |strikes, out| {
            let all = surface.bumped(maturity, kind, ssr, strikes, bumps)?;
            out.iter_mut().zip(all).for_each(|(out, greeks)| *out = pick(greeks));
            Ok(())
        })
    })
}
