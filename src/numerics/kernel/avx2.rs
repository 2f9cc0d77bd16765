//! The vector traits on AVX2, with four doubles to a vector.

use std::arch::x86_64::*;

use super::lanes::{Kernel, Lanes, MAX_WIDTH, Mask, Words, instructions, operators};

/// The only entry point to the private types below, so their methods may assume that the processor has AVX2.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn run(kernel: impl Kernel) {
    kernel.run::<Avx2Doubles>();
}

#[derive(Clone, Copy)]
struct Avx2Doubles(__m256d);

#[derive(Clone, Copy)]
struct Avx2Integers(__m256i);

#[derive(Clone, Copy)]
struct Avx2Flags(__m256d);

operators! { Avx2Doubles:
    Add add = _mm256_add_pd;
    Sub sub = _mm256_sub_pd;
    Mul mul = _mm256_mul_pd;
    Div div = _mm256_div_pd;
}

operators! { Avx2Integers:
    BitAnd bitand = _mm256_and_si256;
    BitOr bitor = _mm256_or_si256;
    BitXor bitxor = _mm256_xor_si256;
}

operators! { Avx2Flags:
    BitAnd bitand = _mm256_and_pd;
    BitOr bitor = _mm256_or_pd;
}

impl Mask for Avx2Flags {
    #[inline(always)]
    fn bits(self) -> u64 {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        unsafe { _mm256_movemask_pd(self.0) as u64 }
    }
}

impl Lanes for Avx2Doubles {
    const WIDTH: usize = 4;
    type Mask = Avx2Flags;
    type Words = Avx2Integers;

    instructions! {
        below -> Avx2Flags = _mm256_cmp_pd::<_CMP_LT_OQ>;
        at_most -> Avx2Flags = _mm256_cmp_pd::<_CMP_LE_OQ>;
        equals -> Avx2Flags = _mm256_cmp_pd::<_CMP_EQ_OQ>;
        raised_to -> Self = _mm256_max_pd;
        lowered_to -> Self = _mm256_min_pd;
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_set1_pd(value) })
    }

    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        // SAFETY: the slice is cut to the width.
        Self(unsafe { _mm256_loadu_pd(from[..Self::WIDTH].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        // SAFETY: the slice is cut to the width.
        unsafe { _mm256_storeu_pd(to[..Self::WIDTH].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    unsafe fn load_rows(rows: &[*const f64; MAX_WIDTH]) -> [Self; 4] {
        // SAFETY: the caller guarantees four readable doubles at each pointer.
        unsafe {
            let front_even = _mm256_loadu2_m128d(rows[2], rows[0]);
            let front_odd = _mm256_loadu2_m128d(rows[3], rows[1]);
            let back_even = _mm256_loadu2_m128d(rows[2].add(2), rows[0].add(2));
            let back_odd = _mm256_loadu2_m128d(rows[3].add(2), rows[1].add(2));
            [
                Self(_mm256_unpacklo_pd(front_even, front_odd)),
                Self(_mm256_unpackhi_pd(front_even, front_odd)),
                Self(_mm256_unpacklo_pd(back_even, back_odd)),
                Self(_mm256_unpackhi_pd(back_even, back_odd)),
            ]
        }
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        unsafe {
            let (even, odd) = (_mm256_unpacklo_pd(self.0, other.0), _mm256_unpackhi_pd(self.0, other.0));
            [Self(_mm256_permute2f128_pd::<0x20>(even, odd)), Self(_mm256_permute2f128_pd::<0x31>(even, odd))]
        }
    }

    #[inline(always)]
    fn select(mask: Avx2Flags, yes: Self, no: Self) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_blendv_pd(no.0, yes.0, mask.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn to_words(self) -> Avx2Integers {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Avx2Integers(unsafe { _mm256_castpd_si256(self.0) })
    }

    #[inline(always)]
    fn from_words(words: Avx2Integers) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_castsi256_pd(words.0) })
    }
}

impl Words for Avx2Integers {
    instructions! {
        plus -> Self = _mm256_add_epi64;
        minus -> Self = _mm256_sub_epi64;
        times_low -> Self = _mm256_mul_epu32;
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn load(from: &[u64; MAX_WIDTH]) -> Self {
        // SAFETY: the array is at least as long as the vector.
        Self(unsafe { _mm256_loadu_si256(from.as_ptr().cast()) })
    }

    #[inline(always)]
    fn shift_left(self, count: u32) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_sllv_epi64(self.0, Self::splat(count.into()).0) })
    }

    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX2.
        Self(unsafe { _mm256_srlv_epi64(self.0, Self::splat(count.into()).0) })
    }
}
