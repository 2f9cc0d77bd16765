//! The vector traits on AVX-512, with eight doubles to a vector.

use std::arch::x86_64::*;

use super::lanes::{Kernel, Lanes, MAX_WIDTH, Mask, Words, instructions, operators};

/// The only entry point to the private types below, so their methods may assume that the processor has AVX-512.
#[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2")]
pub(super) fn run(kernel: impl Kernel) {
    kernel.run::<Avx512Doubles>();
}

#[derive(Clone, Copy)]
struct Avx512Doubles(__m512d);

#[derive(Clone, Copy)]
struct Avx512Integers(__m512i);

#[derive(Clone, Copy)]
struct Avx512Flags(__mmask8);

operators! { Avx512Doubles:
    Add add = _mm512_add_pd;
    Sub sub = _mm512_sub_pd;
    Mul mul = _mm512_mul_pd;
    Div div = _mm512_div_pd;
}

operators! { Avx512Integers:
    BitAnd bitand = _mm512_and_si512;
    BitOr bitor = _mm512_or_si512;
    BitXor bitxor = _mm512_xor_si512;
}

operators! { Avx512Flags:
    BitAnd bitand = _kand_mask8;
    BitOr bitor = _kor_mask8;
}

impl Mask for Avx512Flags {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.into()
    }
}

impl Lanes for Avx512Doubles {
    const WIDTH: usize = 8;
    type Mask = Avx512Flags;
    type Words = Avx512Integers;

    instructions! {
        below -> Avx512Flags = _mm512_cmp_pd_mask::<_CMP_LT_OQ>;
        at_most -> Avx512Flags = _mm512_cmp_pd_mask::<_CMP_LE_OQ>;
        equals -> Avx512Flags = _mm512_cmp_pd_mask::<_CMP_EQ_OQ>;
        raised_to -> Self = _mm512_max_pd;
        lowered_to -> Self = _mm512_min_pd;
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_set1_pd(value) })
    }

    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        // SAFETY: the slice is cut to the width.
        Self(unsafe { _mm512_loadu_pd(from[..Self::WIDTH].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        // SAFETY: the slice is cut to the width.
        unsafe { _mm512_storeu_pd(to[..Self::WIDTH].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    unsafe fn load_rows(rows: &[*const f64; MAX_WIDTH]) -> [Self; 4] {
        // SAFETY: the caller guarantees four readable doubles at each pointer.
        unsafe {
            // Whole rows and a transposition cost less than four gathers.
            let mut pairs = [_mm512_setzero_pd(); 4];
            for (pair, lane) in pairs.iter_mut().zip([0, 1, 4, 5]) {
                let low = _mm512_castpd256_pd512(_mm256_loadu_pd(rows[lane]));
                *pair = _mm512_insertf64x4::<1>(low, _mm256_loadu_pd(rows[lane + 2]));
            }
            let [a, b, c, d] = pairs;
            let even = (_mm512_unpacklo_pd(a, b), _mm512_unpacklo_pd(c, d));
            let odd = (_mm512_unpackhi_pd(a, b), _mm512_unpackhi_pd(c, d));
            [
                Self(_mm512_shuffle_f64x2::<0x88>(even.0, even.1)),
                Self(_mm512_shuffle_f64x2::<0x88>(odd.0, odd.1)),
                Self(_mm512_shuffle_f64x2::<0xdd>(even.0, even.1)),
                Self(_mm512_shuffle_f64x2::<0xdd>(odd.0, odd.1)),
            ]
        }
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        unsafe {
            [
                Self(_mm512_permutex2var_pd(self.0, _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), other.0)),
                Self(_mm512_permutex2var_pd(self.0, _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15), other.0)),
            ]
        }
    }

    #[inline(always)]
    fn select(mask: Avx512Flags, yes: Self, no: Self) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_mask_blend_pd(mask.0, no.0, yes.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn to_words(self) -> Avx512Integers {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Avx512Integers(unsafe { _mm512_castpd_si512(self.0) })
    }

    #[inline(always)]
    fn from_words(words: Avx512Integers) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_castsi512_pd(words.0) })
    }
}

impl Words for Avx512Integers {
    instructions! {
        plus -> Self = _mm512_add_epi64;
        minus -> Self = _mm512_sub_epi64;
        times_low -> Self = _mm512_mul_epu32;
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_set1_epi64(word as i64) })
    }

    #[inline(always)]
    fn load(from: &[u64; MAX_WIDTH]) -> Self {
        // SAFETY: the array is at least as long as the vector.
        Self(unsafe { _mm512_loadu_si512(from.as_ptr().cast()) })
    }

    #[inline(always)]
    fn shift_left(self, count: u32) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_sllv_epi64(self.0, Self::splat(count.into()).0) })
    }

    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        // SAFETY: this is reached only through `run`, which requires AVX-512.
        Self(unsafe { _mm512_srlv_epi64(self.0, Self::splat(count.into()).0) })
    }
}
