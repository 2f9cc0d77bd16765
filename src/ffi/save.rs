//! C functions that save a surface to the caller's buffer, and load it again.

use libc::size_t;

use super::guard::guard;
use super::pointer::{array, array_mut, check_apart, create, exclusive, shared};
use super::status::{Failure, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::Surface;

/// Writes the whole surface as bytes that rnm_surface_load opens on any machine, in this version and all later
/// ones.
///
/// `size` gets the number of bytes. With a `capacity` of 0 the call only sets `size`, and `out` may be null. Otherwise
/// it writes all the bytes, or gives RNM_INVALID_ARGUMENT if they do not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_save(
    surface: *const rnm_surface,
    out: *mut u8,
    capacity: size_t,
    size: *mut size_t,
) -> rnm_status {
    guard(|| {
        check_apart(("out", out, capacity), ("size", size, 1))?;
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the outputs do not overlap.
        let (surface, out, size) = unsafe {
            (shared("surface", surface)?, array_mut("out", out, capacity)?, exclusive("size", size)?)
        };
        let bytes = surface.0.save();
        if capacity > 0 {
            let Some(out) = out.get_mut(..bytes.len()) else {
                let message =
                    format!("the surface takes {} bytes, but `capacity` is {capacity}", bytes.len());
                return Err(Failure::new(RNM_INVALID_ARGUMENT, message));
            };
            out.copy_from_slice(&bytes);
        }
        *size = bytes.len();
        Ok(())
    })
}

/// Makes a surface from exactly the `size` bytes that rnm_surface_save wrote, and keeps no pointer to them. Its
/// results have the same bits as the original's, except for the last bits of implied vols on another machine. Free
/// it with rnm_surface_free.
///
/// RNM_INVALID_ARGUMENT: the bytes are damaged, truncated, followed by extra bytes or in a newer format, or describe a
/// surface that fails the checks of rnm_surface_certificate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_load(
    bytes: *const u8,
    size: size_t,
    out: *mut *mut rnm_surface,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe { create(out, || Ok(Surface::load(array("bytes", bytes, size)?)?.into())) })
}
