//! Error bars: ensembles of fits, and the bands of figures over them.

use libc::size_t;

use super::builder::rnm_builder;
use super::guard::guard;
use super::pointer::{array, array_mut, check_apart, create, shared};
use super::status::rnm_status;
use super::surface::rnm_surface;
use crate::surface::band::{band, check_band};

/// The most members that one ensemble has.
pub const RNM_MAX_MEMBERS: size_t = 10_000;

// The header can only be given literals.
const _: () = assert!(RNM_MAX_MEMBERS == crate::MAX_MEMBERS);

/// Writes `count` surfaces that the quotes support about as well as rnm_builder_fit. Free each with rnm_surface_free.
///
/// Work out any figure on each, and rnm_band gives its error bar; 100 members serve for a band of 90%. Member i depends
/// on the seed and on i, and not on `count`. Members are free of arbitrage, and have the fit's warnings but no report.
///
/// It fails where rnm_builder_fit does, and with RNM_LIMIT for more than RNM_MAX_MEMBERS. All are then null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_fit_ensemble(
    builder: *const rnm_builder,
    seed: u64,
    out: *mut *mut rnm_surface,
    count: size_t,
) -> rnm_status {
    // SAFETY: the contract.
    guard(|| unsafe {
        let out = array_mut("out", out, count)?;
        out.fill(std::ptr::null_mut());
        let members = shared("builder", builder)?.0.fit_ensemble_detailed(seed, count)?;
        out.iter_mut().zip(members).try_for_each(|(handle, member)| create(handle, || Ok(member.into())))
    })
}

/// Writes the ends of the band that holds each of `count` figures with probability `coverage`.
///
/// `values` has a row of `count` figures for each of the `members`. The ends lie at the ranks
/// (members + 1) (1 - coverage) / 2 from either extreme. With too few members for that, under 19 for 0.9, the band is
/// their range, and holds less. Infinities count as any other value. A figure that is NaN in any row has NaN ends.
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
        // SAFETY: the contract, and the three do not overlap.
        let (values, low, high) = unsafe {
            (array("values", values, size)?, array_mut("low", low, count)?, array_mut("high", high, count)?)
        };
        for figure in 0..count {
            let column: Vec<f64> = values[figure..].iter().step_by(count).copied().collect();
            (low[figure], high[figure]) = band(&column, coverage)?;
        }
        Ok(())
    })
}
