//! Runs the library in the default floating-point mode, whatever the host has set.
//!
//! Rust assumes that mode, and the library makes NaN and infinities on purpose, which must not trap.

/// Runs `body` rounding to nearest, with subnormal numbers and without traps. `body` must not unwind.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn in_default_mode<T>(body: impl FnOnce() -> T) -> T {
    use std::arch::asm;

    const DEFAULT: u32 = 0x1f80;
    const EXCEPTION_FLAGS: u32 = 0x3f;

    /// Keeps the compiler from moving arithmetic across a change of mode.
    #[inline(never)]
    fn apart<T>(body: impl FnOnce() -> T) -> T {
        body()
    }

    let mut host = 0_u32;
    // SAFETY: stores the four bytes of the mode register in `host`.
    unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut host, options(nostack, preserves_flags)) };
    if host & !EXCEPTION_FLAGS == DEFAULT {
        return apart(body);
    }
    // SAFETY: sets the mode that Rust assumes.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &DEFAULT, options(nostack)) };
    let result = apart(body);
    // SAFETY: gives the host its own mode back, and no arithmetic follows before the return to it.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const host, options(nostack)) };
    result
}

/// On other processors the header asks the host for the default mode.
#[cfg(not(target_arch = "x86_64"))]
#[inline]
pub(super) fn in_default_mode<T>(body: impl FnOnce() -> T) -> T {
    body()
}
