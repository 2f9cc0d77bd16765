//! SIMD (vector) arithmetic that is bit-identical on every processor. A lane is one element of a vector.
//!
//! A computation is written once, as a [`Kernel`] generic over [`Lanes`], and an [`InstructionSet`] runs it with the
//! widest vectors the processor has. [`Lanes`] offers only operations whose result IEEE 754 defines exactly. It leaves
//! out the fused multiply-add, which older processors would have to emulate slowly to get the same result.
//!
//! Every function that handles vectors must be `#[inline(always)]`, because the compiler may use the wide instructions
//! only inside the instruction set's entry point.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod cells;
mod dispatch;
mod elementary;
#[cfg(test)]
pub(crate) mod exact;
mod guide;
mod lanes;
mod philox;
mod portable;
mod table;

pub(crate) use cells::{cell_of, load_four};
pub(crate) use dispatch::InstructionSet;
pub(crate) use elementary::{Exponential, ln_ratio, polynomial};
pub(crate) use guide::Guide;
pub(crate) use lanes::{Kernel, Lanes, Mask, Words};
pub(crate) use philox::Uniforms;
pub(crate) use table::{BatchLookup, LookupTable, RowIndices};
