//! C functions on a marginal (the distribution at one maturity): its forward and discount, density, probabilities,
//! quantiles, option prices and random draws.

use libc::size_t;

use super::guard::{guard, try_fast_path};
use super::pointer::{array, array_mut, check_apart, destroy, exclusive, is_usable, shared};
use super::status::{RNM_OK, rnm_status};
use crate::{Curve, Marginal, uniforms};

/// The risk-neutral distribution of the underlying at one maturity.
///
/// Lifetime: from rnm_surface_marginal to rnm_marginal_free, even if the surface is freed first.
/// Threads: it never changes, so any number of threads may use it at once.
pub struct rnm_marginal(pub(super) Marginal);

/// Frees a marginal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_free(marginal: *mut rnm_marginal) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(marginal) });
}

/// The maturity in years.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_maturity(marginal: *const rnm_marginal, out: *mut f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { read(marginal, Marginal::maturity, out) }
}

/// The forward, which is the mean of the distribution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_forward(marginal: *const rnm_marginal, out: *mut f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { read(marginal, Marginal::forward, out) }
}

/// The discount factor applied to option prices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_discount(marginal: *const rnm_marginal, out: *mut f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { read(marginal, Marginal::discount, out) }
}

/// Batch: the density at each price, continuous from the right. It leaves out the atoms (point masses).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_pdf(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Pdf, input, out, count) }
}

/// Batch: a smoothed, continuous version of the density of rnm_marginal_pdf, for plots and Greeks.
///
/// The smoothing blurs features narrower than about half a standard deviation. Unlike other batch functions, this
/// function and rnm_marginal_greek allocate a small table the first time that either is called on a marginal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_smooth_pdf(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::SmoothPdf, input, out, count) }
}

/// Batch: P(S <= x) for each price x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_cdf(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Cdf, input, out, count) }
}

/// Batch: the survival function P(S > x) for each price x. Unlike 1 - cdf, it keeps full precision in the right wing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_sf(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Sf, input, out, count) }
}

/// Batch: for each probability u, the least price x with cdf(x) >= u. 0 and 1 give the ends of the support.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_quantile(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Quantile, input, out, count) }
}

/// Batch: for each probability u, the least price x with P(S > x) <= u. This equals the quantile at 1 - u, but avoids
/// the rounding error of computing 1 - u.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_inverse_sf(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::InverseSf, input, out, count) }
}

/// Batch: the discounted price of a call at each strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_call(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Call, input, out, count) }
}

/// Batch: the discounted price of a put at each strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_put(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::Put, input, out, count) }
}

/// Batch: the Black vol at each strike, which is 0 where the options have no time value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_implied_vol(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate(marginal, || Curve::ImpliedVol, input, out, count) }
}

/// Writes the draws numbered `offset` to `offset + count - 1` of the random stream selected by `seed`.
///
/// A draw depends on the seed and its number alone, so any split over calls, threads or machines gives the
/// same draws. Draw numbers wrap modulo 2^64. Draws are the quantiles of rnm_uniforms, bit for bit.
/// The call does not allocate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_sample(
    marginal: *const rnm_marginal,
    seed: u64,
    offset: u64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        shared("marginal", marginal)?.0.sample(seed, offset, array_mut("out", out, count)?);
        Ok(())
    })
}

/// Writes the uniform numbers, strictly between 0 and 1, from which rnm_marginal_sample makes its draws for the same
/// `seed`, `offset` and `count`.
///
/// Each has 52 random bits from the generator Philox4x32-10, and is the same on every processor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_uniforms(seed: u64, offset: u64, out: *mut f64, count: size_t) -> rnm_status {
    guard(|| {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        uniforms(seed, offset, unsafe { array_mut("out", out, count) }?);
        Ok(())
    })
}

pub(super) unsafe fn read(
    marginal: *const rnm_marginal,
    property: fn(&Marginal) -> f64,
    out: *mut f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        *exclusive("out", out)? = property(&shared("marginal", marginal)?.0);
        Ok(())
    })
}

/// Evaluates a curve for a batch function. `curve` is a closure so that each exported function gets its own compiled
/// copy, which speeds up calls for a single value.
#[inline(always)]
unsafe fn evaluate(
    marginal: *const rnm_marginal,
    curve: impl Fn() -> Curve + Copy,
    input: *const f64,
    out: *mut f64,
    count: usize,
) -> rnm_status {
    let is_single = count == 1 && is_usable(marginal) && is_usable(input) && is_usable(out);
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`. The input is read before `out`, which may equal it,
    // is written.
    if is_single && try_fast_path(move || unsafe { *out = (*marginal).0.at(curve(), *input) }) {
        return RNM_OK;
    }
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { evaluate_guarded(marginal, curve(), input, out, count) }
}

#[inline(never)]
unsafe fn evaluate_guarded(
    marginal: *const rnm_marginal,
    curve: Curve,
    input: *const f64,
    out: *mut f64,
    count: usize,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and two slices are made only of arrays that do not
    // overlap.
    guard(|| unsafe {
        let marginal = &shared("marginal", marginal)?.0;
        if input == out {
            marginal.evaluate_in_place(curve, array_mut("out", out, count)?);
            return Ok(());
        }
        check_apart(("input", input, count), ("out", out, count))?;
        Ok(marginal.evaluate(curve, array("input", input, count)?, array_mut("out", out, count)?)?)
    })
}
