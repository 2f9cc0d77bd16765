//! C functions that simulate martingale price paths consistent with a surface.

use libc::size_t;

use super::guard::guard;
use super::pointer::{array, array_mut, check_apart, create, destroy, exclusive, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use super::table::{TableColumn, select, write_column};
use crate::pricing::paths::check_time_count;
use crate::{Calibration, MAX_TIMES, Paths};

/// The largest number of observation times on a path.
pub const RNM_MAX_TIMES: size_t = 100_000;

// cbindgen exports only literals, so check them against the library's constants.
const _: () = assert!(RNM_MAX_TIMES == MAX_TIMES);

/// Column of rnm_paths_calibrations: the earlier maturity, or 0.
pub const RNM_CALIBRATION_START: i32 = 0;
/// Column of rnm_paths_calibrations: the later maturity.
pub const RNM_CALIBRATION_END: i32 = 1;
/// Column of rnm_paths_calibrations: the number of fixed-point iterations.
pub const RNM_CALIBRATION_ITERATIONS: i32 = 2;
/// Column of rnm_paths_calibrations: the mean absolute drift that remains over the interval, as a fraction of the
/// forward. An exact martingale would have 0.
pub const RNM_CALIBRATION_RESIDUAL: i32 = 3;

const CALIBRATION_COLUMNS: &[TableColumn<Calibration>] = &[
    (RNM_CALIBRATION_START, |fit| fit.start),
    (RNM_CALIBRATION_END, |fit| fit.end),
    (RNM_CALIBRATION_ITERATIONS, |fit| fit.iterations as f64),
    (RNM_CALIBRATION_RESIDUAL, |fit| fit.residual),
];

/// A generator of price paths at fixed times, by the Bass local volatility model. The price divided by its forward is a
/// martingale, and at each quoted maturity the price has the surface's marginal distribution. Between quoted maturities
/// its distribution is the one that the Bass model implies.
///
/// Lifetime: from rnm_paths_new to rnm_paths_free; it may outlive the surface.
/// Threads: any number of threads may use it at once.
pub struct rnm_paths(Paths);

/// Calibrates a path generator for the observation `times`, which must increase and lie between 0 and
/// rnm_surface_horizon.
///
/// RNM_INVALID_ARGUMENT: the times are not increasing or not in that range, or the surface was built with
/// rnm_builder_set_calendar_order off.
/// RNM_LIMIT: more than RNM_MAX_TIMES times, or tables of more than 400 MB.
/// RNM_NUMERICAL: the calibration between two maturities, which the message names, did not converge.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_new(
    surface: *const rnm_surface,
    times: *const f64,
    time_count: size_t,
    out: *mut *mut rnm_paths,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || {
            check_time_count(time_count)?;
            Ok(rnm_paths(Paths::new_detailed(
                &shared("surface", surface)?.0,
                array("times", times, time_count)?,
            )?))
        })
    })
}

/// Frees paths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_free(paths: *mut rnm_paths) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(paths) });
}

/// Writes `path_count` consecutive paths, starting with path number `offset`. Each path is a row with one price for
/// each observation time.
///
/// A path depends on the seed and its number alone, so any split over calls, threads or machines gives the same paths.
/// Paths with numbers below 2^44 are independent of each other. The call does not allocate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_sample(
    paths: *const rnm_paths,
    seed: u64,
    offset: u64,
    out: *mut f64,
    path_count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let paths = &shared("paths", paths)?.0;
        Ok(paths.sample(
            seed,
            offset,
            array_mut("out", out, path_count.saturating_mul(paths.times().len()))?,
        )?)
    })
}

/// How many random numbers one path needs: one for each positive observation time, and one for each quoted maturity
/// that lies before the last observation time and is not itself observed. They are used in order of time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_dimension(paths: *const rnm_paths, out: *mut size_t) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        *exclusive("out", out)? = shared("paths", paths)?.0.dimension();
        Ok(())
    })
}

/// Makes paths from your own random numbers, for example to use antithetic variates. `normals` has `path_count` rows of
/// rnm_paths_dimension independent standard normals, and each row gives one path in `out`.
///
/// A NaN makes the rest of its path NaN. The two arrays must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_map_normals(
    paths: *const rnm_paths,
    normals: *const f64,
    out: *mut f64,
    path_count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { map(Paths::map_normals, paths, ("normals", normals), out, path_count) }
}

/// The same as rnm_paths_map_normals, but takes uniform numbers, such as Sobol points. A number outside 0 to 1 is
/// treated as NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_map_uniforms(
    paths: *const rnm_paths,
    uniforms: *const f64,
    out: *mut f64,
    path_count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { map(Paths::map_uniforms, paths, ("uniforms", uniforms), out, path_count) }
}

unsafe fn map(
    method: fn(&Paths, &[f64], &mut [f64]) -> crate::Result<()>,
    paths: *const rnm_paths,
    (name, input): (&str, *const f64),
    out: *mut f64,
    path_count: usize,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the arrays do not overlap.
    guard(|| unsafe {
        let paths = &shared("paths", paths)?.0;
        let [inputs, outputs] =
            [paths.dimension(), paths.times().len()].map(|width| path_count.saturating_mul(width));
        let numbers = array(name, input, inputs)?;
        check_apart((name, input, inputs), ("out", out, outputs))?;
        Ok(method(paths, numbers, array_mut("out", out, outputs)?)?)
    })
}

/// Table (RNM_CALIBRATION_ columns): the calibration of each interval between quoted maturities, up to the last time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_paths_calibrations(
    paths: *const rnm_paths,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("paths", paths)?.0.calibrations().iter().copied();
        write_column(select(rows, CALIBRATION_COLUMNS, column)?, out, capacity, count)
    })
}
