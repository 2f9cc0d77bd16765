//! The traits for SIMD vectors: the operations that a kernel may use on any instruction set. A lane is one element of a
//! vector.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

/// The largest vector width of any instruction set.
pub(super) const MAX_WIDTH: usize = 8;

/// A computation that can run on vectors of any width.
pub(crate) trait Kernel {
    /// Implementations must be `#[inline(always)]`.
    fn run<L: Lanes>(self);
}

/// A vector of doubles. `f64` itself is the vector of one lane.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const WIDTH: usize;
    type Mask: Mask;
    type Words: Words;

    fn splat(value: f64) -> Self;
    /// Reads the first `WIDTH` values.
    fn load(from: &[f64]) -> Self;
    /// Writes the first `WIDTH` values.
    fn store(self, to: &mut [f64]);
    /// Reads four neighbouring doubles for each lane, and returns them as four vectors.
    ///
    /// # Safety
    ///
    /// The first `WIDTH` pointers must each be readable for four doubles.
    unsafe fn load_rows(rows: &[*const f64; MAX_WIDTH]) -> [Self; 4];
    /// The lanes of `self` and `other` alternately, as two vectors.
    fn interleave(self, other: Self) -> [Self; 2];

    fn below(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The larger of `self` and `least`; `least` if either is NaN.
    fn raised_to(self, least: Self) -> Self;
    /// The smaller of `self` and `most`; `most` if either is NaN.
    fn lowered_to(self, most: Self) -> Self;

    fn sqrt(self) -> Self;

    fn to_words(self) -> Self::Words;
    fn from_words(words: Self::Words) -> Self;
}

/// A truth value for each lane.
pub(crate) trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> {
    /// The mask as an integer, in which bit i is set if lane i is true.
    fn bits(self) -> u64;
}

/// A vector of 64-bit integers, with wrapping arithmetic.
pub(crate) trait Words:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    fn splat(word: u64) -> Self;
    /// Reads as many words as there are lanes.
    fn load(from: &[u64; MAX_WIDTH]) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// The full product of the low 32 bits of the two operands.
    fn times_low(self, other: Self) -> Self;
    /// `count` is below 64, here and in `shift_right`.
    fn shift_left(self, count: u32) -> Self;
    fn shift_right(self, count: u32) -> Self;
}

/// Defines methods of two vectors that are one instruction each.
#[cfg(target_arch = "x86_64")]
macro_rules! instructions {
    ($($method:ident -> $output:ident = $instruction:expr;)+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> $output {
            // SAFETY: the vector types are reached only through an `InstructionSet` that was detected.
            $output(unsafe { $instruction(self.0, other.0) })
        }
    )+};
}

/// Implements operators that are one instruction each.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident = $instruction:expr;)+) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            instructions! { $method -> Self = $instruction; }
        }
    )+};
}

#[cfg(target_arch = "x86_64")]
pub(super) use {instructions, operators};
