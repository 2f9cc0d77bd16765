//! The scalar fallback: the vector traits for a single `f64`, in plain Rust.

use super::lanes::{Lanes, MAX_WIDTH, Mask, Words};

impl Lanes for f64 {
    const WIDTH: usize = 1;
    type Mask = bool;
    type Words = u64;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        from[0]
    }

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[0] = self;
    }

    #[inline(always)]
    unsafe fn load_rows(rows: &[*const f64; MAX_WIDTH]) -> [Self; 4] {
        // SAFETY: the caller guarantees four readable doubles.
        unsafe { rows[0].cast::<[f64; 4]>().read() }
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        [self, other]
    }

    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self == other
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        std::hint::select_unpredictable(mask, yes, no)
    }

    #[inline(always)]
    fn raised_to(self, least: Self) -> Self {
        if self > least { self } else { least }
    }

    #[inline(always)]
    fn lowered_to(self, most: Self) -> Self {
        if self < most { self } else { most }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn to_words(self) -> u64 {
        self.to_bits()
    }

    #[inline(always)]
    fn from_words(words: u64) -> Self {
        Self::from_bits(words)
    }
}

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.into()
    }
}

impl Words for u64 {
    #[inline(always)]
    fn splat(word: u64) -> Self {
        word
    }

    #[inline(always)]
    fn load(from: &[u64; MAX_WIDTH]) -> Self {
        from[0]
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    #[inline(always)]
    fn times_low(self, other: Self) -> Self {
        u64::from(self as u32) * u64::from(other as u32)
    }

    #[inline(always)]
    fn shift_left(self, count: u32) -> Self {
        self << count
    }

    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        self >> count
    }
}
