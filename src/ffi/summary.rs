//! The C function that gives a surface's summary statistics, one column at a time.

use libc::size_t;

use super::guard::guard;
use super::pointer::{shared, transform};
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::Summary;
use crate::error::Detailed;

/// The number of columns of rnm_surface_summary. Later versions may add columns.
pub const RNM_SUMMARY_COLUMNS: i32 = 11;

const _: () = assert!(RNM_SUMMARY_COLUMNS as usize == Summary::NAMES.len());

/// Writes to `out` one summary statistic, selected by `column`, for each of `count` maturities. A maturity may be any
/// time from 0 to rnm_surface_horizon; if it was not quoted, it is interpolated.
///
/// The columns, with the names that rnm_name gives them:
/// - 0 to 2: maturity, forward and discount (the discount factor).
/// - 3: atm_vol, the implied vol at a strike equal to the forward.
/// - 4 to 8: q01, q05, q50, q95 and q99, the quantiles of the underlying price at 1%, 5%, 50%, 95% and 99%.
/// - 9: variance_swap_vol, the square root of rnm_marginal_variance_swap.
/// - 10: share_inside, the fraction of quotes whose fitted price is inside the bid-ask spread
///   (RNM_MATURITY_FIT_SHARE_INSIDE), or NaN for a maturity that was not part of a fit.
///
/// `maturities` and `out` may be the same array. If any maturity is outside the range from 0 to rnm_surface_horizon,
/// the call fails and writes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_summary(
    surface: *const rnm_surface,
    column: i32,
    maturities: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let surface = &shared("surface", surface)?.0;
        if !(0..RNM_SUMMARY_COLUMNS).contains(&column) {
            return Err(Failure::new(RNM_INVALID_ARGUMENT, format!("the summary has no column {column}")));
        }
        let cell = |&maturity: &f64| Ok(surface.summary_detailed(maturity)?.values()[column as usize]);
        transform(("maturities", maturities), out, count, |maturities, out| {
            out.copy_from_slice(&maturities.iter().map(cell).collect::<Detailed<Vec<f64>>>()?);
            Ok(())
        })
    })
}
