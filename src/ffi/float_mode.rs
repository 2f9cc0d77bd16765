//! Runs the library in the default floating-point mode, whatever the host has set.
//!
//! Rust assumes that mode. The construction needs subnormal numbers for prices near underflow, and makes NaN and
//! infinities on purpose, which must not trap.

/// Runs `body` rounding to nearest, with subnormal numbers and without traps. `body` must not unwind.
#[inline]
pub(super) fn in_default_mode<T>(body: impl FnOnce() -> T) -> T {
    let host = register::read();
    if host & register::CONTROL == register::DEFAULT {
        return apart(body);
    }
    // SAFETY: this is the mode that Rust assumes.
    unsafe { register::write(register::DEFAULT) };
    let result = apart(body);
    // SAFETY: no arithmetic follows before the return to the host, whose mode this is.
    unsafe { register::write(host) };
    result
}

/// Keeps the compiler from moving arithmetic across a change of mode.
#[inline(never)]
fn apart<T>(body: impl FnOnce() -> T) -> T {
    body()
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u32 = 0x1f80;
    /// All of MXCSR but the sticky flags.
    pub(super) const CONTROL: u32 = !0x3f;

    #[inline]
    pub fn read() -> u32 {
        let mut mode = 0;
        // SAFETY: stores four bytes in `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags)) };
        mode
    }

    #[inline]
    pub unsafe fn write(mode: u32) {
        // SAFETY: the caller does no arithmetic in another mode than the default.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u64 = 0;
    /// All of FPCR, which holds no flags.
    pub(super) const CONTROL: u64 = !0;

    #[inline]
    pub fn read() -> u64 {
        let mode;
        // SAFETY: only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack, preserves_flags)) };
        mode
    }

    #[inline]
    pub unsafe fn write(mode: u64) {
        // SAFETY: the caller does no arithmetic in another mode than the default.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// On other processors the header asks the host for the default mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) const DEFAULT: u32 = 0;
    pub(super) const CONTROL: u32 = !0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub unsafe fn write(_: u32) {}
}
