//! C functions for error bars. An ensemble is a set of randomly perturbed fits to the same quotes, and a band is the
//! interval over which a statistic varies across those fits.

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{array, array_mut, check_apart, create, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use crate::surface::band::{band, check_band};

/// The largest number of surfaces in an ensemble.
pub const RNM_MAX_MEMBERS: size_t = 10_000;

// cbindgen exports only literals, so check them against the library's constants.
const _: () = assert!(RNM_MAX_MEMBERS == crate::MAX_MEMBERS);

/// Writes to `out` an ensemble: `count` randomly perturbed versions of the fitted surface, called its members. Each
/// matches the quotes about as well as the result of rnm_builder_fit. Free each with rnm_surface_free.
///
/// To get the error bar of any statistic, compute it on each member and pass the values to rnm_band; 100 members are
/// enough for a 90% interval. Member i depends on the seed and on i, and not on `count`. Members are free of arbitrage.
/// They carry the fit's warnings, but not its report on each quote and maturity.
///
/// The call fails in the same cases as rnm_builder_fit, and with RNM_LIMIT if `count` exceeds RNM_MAX_MEMBERS. All
/// handles in `out` are then null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_fit_ensemble(
    builder: *const rnm_builder,
    seed: u64,
    out: *mut *mut rnm_surface,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let out = array_mut("out", out, count)?;
        out.fill(std::ptr::null_mut());
        let members = shared("builder", builder)?.0.fit_ensemble_detailed(seed, count)?;
        out.iter_mut().zip(members).try_for_each(|(handle, member)| create(handle, || Ok(member.into())))
    })
}

/// Computes error bars for `count` statistics from their values on the surfaces of rnm_builder_fit_ensemble. For
/// statistic j, the interval from `low[j]` to `high[j]` contains the value from a further such surface with probability
/// `coverage`.
///
/// `values` has `members` rows, one for each surface, of `count` statistics each. The ends of an interval lie at the
/// rank (members + 1) * (1 - coverage) / 2, counted from the smallest and from the largest value. If there are too few
/// members for that rank (under 19 for a coverage of 0.9), the interval runs from the smallest value to the largest,
/// and its coverage is lower than requested. Infinite values are ranked like any other. If a statistic is NaN in any
/// row, both its ends are NaN.
///
/// RNM_INVALID_ARGUMENT: there are no members, the coverage is not strictly between 0 and 1, or arrays overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_band(
    values: *const f64,
    members: size_t,
    count: size_t,
    coverage: f64,
    low: *mut f64,
    high: *mut f64,
) -> rnm_status {
    guard(|| {
        check_band(members, coverage)?;
        let size = members.saturating_mul(count);
        check_apart(("values", values, size), ("low", low, count))?;
        check_apart(("values", values, size), ("high", high, count))?;
        check_apart(("low", low, count), ("high", high, count))?;
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the three do not overlap.
        let (values, low, high) = unsafe {
            (array("values", values, size)?, array_mut("low", low, count)?, array_mut("high", high, count)?)
        };
        for statistic in 0..count {
            let column: Vec<f64> = values[statistic..].iter().step_by(count).copied().collect();
            (low[statistic], high[statistic]) = band(&column, coverage)?;
        }
        Ok(())
    })
}
