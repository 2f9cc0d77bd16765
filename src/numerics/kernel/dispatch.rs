//! Chooses the instruction set at run time: AVX-512, AVX2 or scalar code.

use super::lanes::Kernel;

#[derive(Clone, Copy, Debug)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Instructions {
    const WIDEST_FIRST: &[Self] = &[
        #[cfg(target_arch = "x86_64")]
        Self::Avx512,
        #[cfg(target_arch = "x86_64")]
        Self::Avx2,
        Self::Portable,
    ];

    /// The benchmarks compile with `--cfg rnm_widest` to time the narrower sets.
    fn detect(self) -> Option<InstructionSet> {
        let present = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                !cfg!(rnm_widest = "avx2")
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && Self::Avx2.detect().is_some()
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                !cfg!(rnm_widest = "scalar")
                    && is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("bmi1")
                    && is_x86_feature_detected!("bmi2")
            }
            Self::Portable => true,
        };
        present.then_some(InstructionSet(self))
    }
}

/// A set of instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstructionSet(Instructions);

impl InstructionSet {
    pub fn widest() -> Self {
        Instructions::WIDEST_FIRST.iter().find_map(|set| set.detect()).unwrap_or(Self(Instructions::Portable))
    }

    /// Every instruction set that this processor has. A missing one is reported on stderr, where the test harness does
    /// not capture it.
    #[cfg(test)]
    pub fn all() -> Vec<Self> {
        use std::io::Write;
        let detect = |set: &Instructions| {
            let found = set.detect();
            if found.is_none() {
                writeln!(std::io::stderr(), "NOT TESTED: this processor lacks {set:?}").unwrap();
            }
            found
        };
        Instructions::WIDEST_FIRST.iter().filter_map(detect).collect()
    }

    #[inline(never)]
    pub fn run(self, kernel: impl Kernel) {
        match self.0 {
            // SAFETY: only `detect` makes this value.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { super::avx512::run(kernel) },
            // SAFETY: only `detect` makes this value.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { super::avx2::run(kernel) },
            Instructions::Portable => kernel.run::<f64>(),
        }
    }
}
