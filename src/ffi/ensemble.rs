//! C functions for error bars: an ensemble of randomly perturbed fits, and the confidence band of any statistic across
//! it.

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{array, array_mut, check_apart, create, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use crate::surface::band::{band, check_band};

/// The most members that one ensemble has.
pub const RNM_MAX_MEMBERS: size_t = 10_000;

// cbindgen exports only literals, so check them against the library's constants.
const _: () = assert!(RNM_MAX_MEMBERS == crate::MAX_MEMBERS);

/// Writes an ensemble of `count` surfaces (its members), each about as consistent with the quotes as the result of
/// rnm_builder_fit. Free each with rnm_surface_free.
///
/// Compute any statistic on each, and rnm_band gives its error bar; 100 members are enough for a 90% band. Member i
/// depends on the seed and on i, and not on `count`. Members are free of arbitrage, and have the fit's warnings but no
/// fit report.
///
/// It fails where rnm_builder_fit does, and with RNM_LIMIT for more than RNM_MAX_MEMBERS. All handles in `out` are then
/// null.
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

/// Writes the ends of the confidence band that contains each of `count` statistics with probability `coverage`.
///
/// `values` has a row of `count` statistics for each of the `members`. The ends lie at the ranks
/// (members + 1) (1 - coverage) / 2 from either extreme. With too few members for that, under 19 for 0.9, the band is
/// their range, and its coverage is lower. Infinities count as any other value. A statistic that is NaN in any row has
/// NaN ends.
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
