//! Vector arithmetic that gives the same bits on every processor.
//!
//! A computation is written once, as a [`Kernel`] generic over [`Lanes`], and an [`InstructionSet`] runs it with the widest
//! lanes the processor has. Lanes offer only operations that IEEE 754 rounds one way. They leave out the fused
//! multiply-add, which older processors would have to emulate slowly to get equal bits.
//!
//! Every function that handles lanes must be `#[inline(always)]`: only inside the set's entry point may the
//! compiler use the wide instructions.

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

pub(crate) use cells::{cell_of, four_from};
pub(crate) use dispatch::InstructionSet;
pub(crate) use elementary::{Exponential, ln_ratio, polynomial};
pub(crate) use guide::Guide;
pub(crate) use lanes::{Kernel, Lanes, Mask, Words};
pub(crate) use philox::Uniforms;
pub(crate) use table::{LookupTable, Probes, RowIndices};
