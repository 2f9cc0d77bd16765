//! Tests that every instruction set, batch length and source of arguments gives bit-identical results.

use super::{arguments, irregular, marginal, with_atoms_and_gaps};
use crate::distribution::marginal::batch::Arguments;
use crate::distribution::marginal::{Curve, Marginal};
use crate::numerics::kernel::InstructionSet;
use crate::numerics::kernel::exact::uniforms;

type Scalar = fn(&Marginal, f64) -> f64;

const CURVES: [(Curve, Scalar); 8] = [
    (Curve::Pdf, Marginal::pdf),
    (Curve::Cdf, Marginal::cdf),
    (Curve::Sf, Marginal::sf),
    (Curve::Quantile, Marginal::quantile),
    (Curve::InverseSf, Marginal::inverse_sf),
    (Curve::Call, Marginal::call),
    (Curve::Put, Marginal::put),
    (Curve::ImpliedVol, Marginal::implied_vol),
];

fn distributions() -> impl Iterator<Item = Marginal> {
    let point = marginal(&[3.0, 3.0], &[1.0], None, None);
    (0..30).map(|seed| irregular(seed, 5 + 9 * seed as usize)).chain([
        with_atoms_and_gaps(),
        point,
        irregular(1, 12_000),
    ])
}

#[test]
fn batches_equal_single_calls() {
    let sets = InstructionSet::all();
    for distribution in distributions() {
        let input = arguments(&distribution);
        for (curve, scalar) in CURVES {
            let expected: Vec<u64> = input.iter().map(|&at| scalar(&distribution, at).to_bits()).collect();
            for &instructions in &sets {
                for count in [0, 1, 5, 6, 8, 39, 63, 64, 511, 513, input.len()] {
                    let (mut copied, mut in_place) = (vec![0.0; count], input[..count].to_vec());
                    distribution.batch(
                        || instructions,
                        curve,
                        Arguments::Slice(&input[..count]),
                        &mut copied,
                    );
                    distribution.batch(|| instructions, curve, Arguments::InPlace, &mut in_place);
                    for i in 0..count {
                        let found = [copied[i].to_bits(), in_place[i].to_bits()];
                        assert_eq!(
                            found, [expected[i]; 2],
                            "{curve:?} at {:e} on {instructions:?}",
                            input[i]
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn samples_are_the_quantiles_of_the_uniforms() {
    let sets = InstructionSet::all();
    for distribution in distributions() {
        for (offset, count) in [(0, 2000), (7, 1), (1001, 37), (u64::MAX - 600, 1500)] {
            let (mut expected, mut draws) = (vec![0.0; count], vec![0.0; count]);
            crate::uniforms(5, offset, &mut expected);
            expected.iter_mut().for_each(|level| *level = distribution.quantile(*level));
            for &instructions in &sets {
                distribution.batch(
                    || instructions,
                    Curve::Quantile,
                    Arguments::Stream { seed: 5, offset },
                    &mut draws,
                );
                assert_eq!(draws, expected, "{instructions:?}");
            }
        }
    }
}

/// The figures were computed independently of the library, in Python, from the definition in `philox.rs`.
#[test]
fn the_stream_is_pinned() {
    assert_eq!(uniforms(42, 3), [0.46858651833910503, 0.3408615493851789, 0.32706338120338485]);
}

/// A change of one bit in any of these draws, a third of them from the tails, breaks users' stored seeds.
#[test]
fn samples_are_pinned() {
    let distribution =
        marginal(&[80.0, 100.0, 130.0], &[0.375, 0.25], Some((0.25, 80.0, 2.5)), Some((0.125, 90.0, 4.5)));
    let mut draws = vec![0.0; 10_000];
    distribution.sample(42, 0, &mut draws);
    assert_eq!(
        draws.iter().fold(0u64, |hash, draw| hash.rotate_left(7) ^ draw.to_bits()),
        17485306445081734479
    );
}

/// Audio and game libraries, among others, set the flush-to-zero modes for a whole thread.
#[cfg(target_arch = "x86_64")]
#[test]
fn results_stay_valid_when_subnormals_are_flushed() {
    fn set_modes(modes: u32) {
        // SAFETY: only the two flushing modes differ from the default, and only on this test's thread.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &modes) };
    }
    const DEFAULT: u32 = 0x1f80;
    const FLUSHING: u32 = DEFAULT | 1 << 15 | 1 << 6;

    let sets = InstructionSet::all();
    for distribution in distributions().take(32) {
        let input = arguments(&distribution);
        for (curve, scalar) in CURVES {
            for &instructions in &sets {
                let mut output = input.clone();
                set_modes(FLUSHING);
                let flushed = Marginal::new(
                    distribution.distribution.clone(),
                    distribution.maturity,
                    distribution.discount,
                );
                flushed.batch(|| instructions, curve, Arguments::InPlace, &mut output);
                set_modes(DEFAULT);
                for (&at, found) in input.iter().zip(output) {
                    let expected = scalar(&distribution, if at.is_subnormal() { 0.0 } else { at });
                    assert!(
                        if expected.is_nan() { found.is_nan() } else { found >= 0.0 },
                        "{curve:?} at {at:e}"
                    );
                    if at.abs() > 1e-250 && expected > 1e-250 && curve != Curve::ImpliedVol {
                        assert!(
                            found == expected || (found / expected - 1.0).abs() < 1e-13,
                            "{curve:?} at {at:e}"
                        );
                    }
                }
            }
        }
    }
}
