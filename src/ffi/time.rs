//! C functions for extrapolation past the last expiry, time weights for weekends and events, and local vol.

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{exclusive, shared, transform};
use super::status::rnm_status;
use super::surface::rnm_surface;

/// Sets the horizon: extends the surface to at least this maturity, for marginals, paths and local vol.
///
/// Past the last quoted maturity the price makes an independent lognormal move at the last at-the-money vol, and the
/// rate and the carry continue unchanged. The build gets RNM_LIMIT if vol * sqrt(time) would exceed 6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_set_horizon(builder: *mut rnm_builder, maturity: f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| Ok(unsafe { exclusive("builder", builder) }?.0.set_horizon(maturity)?))
}

/// From `start` to `end`, variance accrues at `weight` times the usual rate: 0.2 for a weekend, say, or 5 for earnings.
///
/// Weights distribute the variance over the time between the quoted maturities, whose marginals stay as they are. They
/// may be 0, and multiply where they overlap. A builder holds at most 100,000 of them.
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

/// The last time on the surface: its horizon, or its last quoted maturity if that is later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_horizon(surface: *const rnm_surface, out: *mut f64) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        *exclusive("out", out)? = shared("surface", surface)?.0.horizon();
        Ok(())
    })
}

/// Dupire's local vol at one time on the surface and `count` prices. It lies from 1e-4 to 20, and NaN gives NaN.
///
/// It is the vol of the price divided by its forward. Where it jumps at `time`, the value just before is given.
/// `prices` may equal `out`. The first call between two maturities builds a look-up table. A surface with calendar
/// order off gets RNM_INVALID_ARGUMENT.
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
