//! Extended-precision arithmetic and seeded random arguments for the accuracy tests.

use super::dispatch::InstructionSet;
use super::philox::Uniforms;

pub(crate) type Exact = dashu_float::FBig;

/// Converts a double exactly. Arithmetic on the result has 160 bits of precision.
pub(crate) fn exact(value: f64) -> Exact {
    Exact::try_from(value).unwrap().with_precision(160).value()
}

pub(crate) fn relative_error(value: f64, truth: &Exact) -> f64 {
    if exact(value) == *truth { 0.0 } else { ((exact(value) - truth) / truth).to_f64().value().abs() }
}

pub(crate) fn uniforms(seed: u64, count: usize) -> Vec<f64> {
    let mut out = vec![0.0; count];
    InstructionSet::widest().run(Uniforms { seed, offset: 0, out: &mut out });
    out
}
