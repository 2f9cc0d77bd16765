//! The surface handle, and the C functions that list its maturities and give the distribution at one of them.

use std::sync::OnceLock;

use libc::size_t;

use super::guard::guard;
use super::marginal::rnm_marginal;
use super::pointer::{create, destroy, shared};
use super::status::rnm_status;
use super::table::write_column;
use crate::{Certificate, Surface};

/// The risk-neutral distributions (marginals) of the underlying at every maturity from 0 to the last quoted one, or to
/// a later maturity set with rnm_builder_set_horizon.
///
/// Lifetime: from rnm_builder_build, rnm_builder_fit or rnm_surface_load to rnm_surface_free, even if the builder or
/// the saved bytes are freed first.
/// Threads: it never changes, so any number of threads may use it at once.
pub struct rnm_surface(pub(super) Surface, pub(super) OnceLock<Certificate>);

impl From<Surface> for rnm_surface {
    fn from(surface: Surface) -> Self {
        Self(surface, OnceLock::new())
    }
}

/// Frees a surface. Marginals taken from it stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_free(surface: *mut rnm_surface) {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { destroy(surface) });
}

/// The quoted maturities in increasing order: a table with this one column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_maturities(
    surface: *const rnm_surface,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        write_column(shared("surface", surface)?.0.maturities().iter().copied(), out, capacity, count)
    })
}

/// Makes a handle to the distribution at any maturity from 0 to rnm_surface_horizon.
///
/// A maturity within a relative 4 * DBL_EPSILON of a quoted maturity is treated as that quoted maturity, whose look-up
/// tables are made once and shared. Any other maturity is interpolated again on each call, so keep the handle if you
/// need it again. An interpolated distribution has no calendar arbitrage against any other maturity. A maturity past
/// rnm_surface_horizon gets RNM_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_marginal(
    surface: *const rnm_surface,
    maturity: f64,
    out: *mut *mut rnm_marginal,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || Ok(rnm_marginal(shared("surface", surface)?.0.marginal_detailed(maturity)?)))
    })
}
