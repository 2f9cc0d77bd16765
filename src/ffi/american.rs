//! American exercise, the spot and dividends.

use libc::size_t;

use super::builder::{option_kind, rnm_builder};
use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::{array, exclusive, shared, transform};
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::Exercise;
use crate::market::dividends::check_dividend_count;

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
/// rnm_builder_fit takes the early-exercise premium off American quotes; rnm_builder_build refuses them. Give the spot,
/// and the rate and dividends if you have them. Without calendar order each maturity is an option on a future.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_exercise(builder: *mut rnm_builder, style: i32) -> rnm_status {
    guard(|| {
        // SAFETY: the contract.
        let builder = &mut unsafe { exclusive("builder", builder) }?.0;
        let Some(style) = Exercise::from_number(style) else {
            let message = format!("`style` must be RNM_EUROPEAN or RNM_AMERICAN, but is {style}");
            return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
        };
        builder.set_exercise(style);
        Ok(())
    })
}

/// Sets the spot alone, which is the forward at time 0.
///
/// A fit still takes the forwards from put-call parity. Where there are no calls and puts to do so, and in a build, they
/// come from the spot, the dividends and the rate of rnm_builder_set_discount_rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_spot(builder: *mut rnm_builder, spot: f64) -> rnm_status {
    // SAFETY: the contract.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_spot(spot)?))
}

/// Adds `count` cash dividends, at most RNM_MAX_MATURITIES in all. An ex-time is positive, in years.
///
/// The forward drops by the amount at the ex-time, so a dividend counts at a maturity equal to it. Dividends lower the
/// forwards that come from a spot, shape those between the quoted maturities, and make calls worth exercising early.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_dividends(
    builder: *mut rnm_builder,
    ex_times: *const f64,
    amounts: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the contract.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_dividend_count(count)?;
        Ok(builder.add_dividends(array("ex_times", ex_times, count)?, array("amounts", amounts, count)?)?)
    })
}

/// Sets the forward of one maturity alone. Its discount comes from the rate or from rnm_builder_set_discount, or without
/// those from a fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_forward_price(
    builder: *mut rnm_builder,
    maturity: f64,
    forward: f64,
) -> rnm_status {
    // SAFETY: the contract.
    guard(|| unsafe {
        Ok(exclusive("builder", builder)?
            .0
            .edit(|market| market.set_forward_or_discount(maturity, Some(forward), None))?)
    })
}

/// The exercise style of the quotes that the surface came from: RNM_EUROPEAN or RNM_AMERICAN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_exercise(surface: *const rnm_surface, out: *mut i32) -> rnm_status {
    // SAFETY: the contract.
    guard(|| unsafe {
        let is_american = shared("surface", surface)?.0.exercise() == Exercise::American;
        *exclusive("out", out)? = if is_american { RNM_AMERICAN } else { RNM_EUROPEAN };
        Ok(())
    })
}

/// The prices of American options of one `kind`, RNM_CALL or RNM_PUT, at any maturity on any surface and `count` strikes.
///
/// `input` may equal `out`, and NaN gives NaN. A call allocates and takes about 0.2 ms, and little more for each strike:
/// pass all strikes of a maturity at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_american(
    surface: *const rnm_surface,
    maturity: f64,
    kind: i32,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the contract.
    guard(|| unsafe {
        let (surface, kind) = (&shared("surface", surface)?.0, option_kind(kind)?);
        transform(("input", input), out, count, |strikes, out| {
            Ok(surface.american(maturity, kind, strikes, out)?)
        })
    })
}
