//! The version of the library.

use libc::c_char;

/// The version of the loaded library, as "major.minor.patch". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn rnm_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
