//! Runs the library in the default floating-point mode, whatever mode the host (the calling program) has set.
//!
//! The Rust compiler assumes the default mode. Building a surface also needs subnormal numbers for prices near
//! underflow, and produces NaN and infinities on purpose, which must not trap.

/// Runs `body` rounding to nearest, with subnormal numbers and without traps. `body` must not unwind.
#[inline]
pub(super) fn in_default_mode<T>(body: impl FnOnce() -> T) -> T {
    #[cfg(all(target_arch = "x86_64", windows, target_env = "gnu"))]
    let _x87 = x87::DefaultMode::enter();
    let host = register::read();
    if host & register::CONTROL == register::DEFAULT {
        return out_of_line(body);
    }
    // SAFETY: this is the mode that Rust assumes.
    unsafe { register::write(register::DEFAULT) };
    let result = out_of_line(body);
    // SAFETY: no arithmetic follows before the return to the host, whose mode this is.
    unsafe { register::write(host) };
    result
}

/// Runs `body` and returns its result if the host is already in the default mode. Otherwise returns false.
#[inline(always)]
pub(super) fn if_default_mode(body: impl FnOnce() -> bool) -> bool {
    #[cfg(all(target_arch = "x86_64", windows, target_env = "gnu"))]
    let _x87 = x87::DefaultMode::enter();
    register::read() & register::CONTROL == register::DEFAULT && out_of_line(body)
}

/// Keeps the compiler from moving arithmetic across a change of mode.
#[inline(never)]
fn out_of_line<T>(body: impl FnOnce() -> T) -> T {
    body()
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u32 = 0x1f80;
    /// The control bits of the MXCSR register: all its bits except the sticky exception flags.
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

/// MinGW computes `exp`, `log` and `pow` on the x87, whose control word is separate from MXCSR. A MinGW program
/// starts with 64 bits of precision there, and Windows starts a thread with 53.
#[cfg(all(target_arch = "x86_64", windows, target_env = "gnu"))]
mod x87 {
    use std::arch::asm;

    /// The control word that `fninit` sets and that MinGW's functions expect: 64 bits of precision, rounding to
    /// nearest, and no traps.
    const DEFAULT: u16 = 0x037f;
    /// A set bit masks a trap.
    const MASKS: u16 = 0x3f;

    /// Restores the host's control word when it is dropped.
    pub struct DefaultMode {
        host: u16,
    }

    impl DefaultMode {
        #[inline]
        pub fn enter() -> Option<Self> {
            let mut host = 0;
            // SAFETY: stores two bytes in `host`.
            unsafe { asm!("fnstcw word ptr [{}]", in(reg) &raw mut host, options(nostack, preserves_flags)) };
            (host != DEFAULT).then(|| {
                write(DEFAULT);
                Self { host }
            })
        }
    }

    impl Drop for DefaultMode {
        #[inline]
        fn drop(&mut self) {
            if self.host & MASKS != MASKS {
                // A flag that the library raised would trap at the host's next x87 instruction.
                // SAFETY: only clears those flags.
                unsafe { asm!("fnclex", options(nostack)) };
            }
            write(self.host);
        }
    }

    #[inline]
    fn write(word: u16) {
        // SAFETY: reads two bytes from `word`. Rust's own arithmetic does not use the x87.
        unsafe { asm!("fldcw word ptr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u64 = 0;
    /// The control bits of the FPCR register. It holds no exception flags, so these are all its bits.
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

/// On other processors the mode is left alone; `rnm.h` requires the host to be in the default mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) const DEFAULT: u32 = 0;
    pub(super) const CONTROL: u32 = !0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub unsafe fn write(_: u32) {}
}
