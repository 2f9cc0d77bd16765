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

/// One `column` of the summary at `count` maturities on the surface, quoted or not.
///
/// The columns, from 0 and as rnm_name names them: maturity, forward, discount; atm_vol, the implied vol at the
/// forward; q01, q05, q50, q95 and q99, the quantiles of the price; variance_swap_vol, the square root of the fair
/// variance; and share_inside, the fraction of quotes fitted inside their spreads (RNM_MATURITY_FIT_SHARE_INSIDE), or
/// NaN for a maturity that was not fitted.
///
/// `maturities` may equal `out`. If one is not on the surface, the call fails and writes nothing.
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
