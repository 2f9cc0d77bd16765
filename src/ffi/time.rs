//! C functions for extrapolation past the last expiry, time weights for weekends and events, and local vol.

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{exclusive, shared, transform};
use super::status::rnm_status;
use super::surface::rnm_surface;

/// Sets the horizon, the maturity to which the surface is extrapolated. Marginals, paths and local vol are then
/// available up to the horizon, even if it lies past the last quoted maturity.
///
/// Past the last quoted maturity the price makes an independent lognormal move at the last at-the-money vol, and the
/// rate and the carry continue unchanged. The build gets RNM_LIMIT if vol * sqrt(time) would exceed 6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_horizon(builder: *mut rnm_builder, maturity: f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_horizon(maturity)?))
}

/// Adds a time weight: from `start` to `end`, in years, variance accrues at `weight` times the usual rate. For example,
/// use 0.2 for a weekend or 5 for an earnings day.
///
/// Weights only change how variance is spread over the time between quoted maturities; the marginals at the quoted
/// maturities do not change. A weight may be 0. Where periods overlap, their weights are multiplied. A builder holds at
/// most 100,000 time weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_time_weight(
    builder: *mut rnm_builder,
    start: f64,
    end: f64,
    weight: f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.add_time_weight(start, end, weight)?))
}

/// The longest maturity that the surface covers: the value given to rnm_builder_set_horizon, or the last quoted
/// maturity if that is later or no horizon was set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_horizon(surface: *const rnm_surface, out: *mut f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        *exclusive("out", out)? = shared("surface", surface)?.0.horizon();
        Ok(())
    })
}

/// Writes to `out` Dupire's local vol at `time` for each of `count` underlying `prices`. The time must be from 0 to
/// rnm_surface_horizon. The results lie between 1e-4 and 20, and a NaN price gives NaN.
///
/// The local vol is that of the ratio of the underlying price to its forward. If the local vol jumps at `time`, the
/// value just before the jump is given. `prices` and `out` may be the same array. The first call for a time between two
/// given maturities builds a look-up table for that interval. A surface that was built with
/// rnm_builder_set_calendar_order off gets RNM_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_local_vol(
    surface: *const rnm_surface,
    time: f64,
    prices: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let surface = &shared("surface", surface)?.0;
        transform(("prices", prices), out, count, |prices, out| Ok(surface.local_vol(time, prices, out)?))
    })
}
