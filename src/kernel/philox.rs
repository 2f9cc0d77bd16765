//! The random stream: Philox4x32-10 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as
//! 1, 2, 3" (2011).
//!
//! Users store seeds, so nothing here may ever change a bit of its output.

use super::lanes::{Lanes, Words};
use super::path::Kernel;

const ROUNDS: u64 = 10;
const MULTIPLIERS: [u64; 2] = [0xd251_1f53, 0xcd9e_8d57];
const KEY_STEPS: [u64; 2] = [0x9e37_79b9, 0xbb67_ae85];

/// Encrypts a 128-bit counter. Each 64-bit word holds two of the generator's 32-bit words, the earlier one low.
#[inline(always)]
fn philox<W: Words>(counter: [W; 2], key: u64) -> [W; 2] {
    // Only the low half of each of these counts: the products ignore the rest.
    let [mut a, mut b, mut c, mut d] =
        [counter[0], counter[0].shift_right(32), counter[1], counter[1].shift_right(32)];
    for round in 0..ROUNDS {
        let first = a.times_low(W::splat(MULTIPLIERS[0]));
        let second = c.times_low(W::splat(MULTIPLIERS[1]));
        a = second.shift_right(32) ^ b ^ W::splat(key.wrapping_add(round * KEY_STEPS[0]));
        c = first.shift_right(32) ^ d ^ W::splat((key >> 32) + round * KEY_STEPS[1]);
        (b, d) = (second, first);
    }
    let low = W::splat(u32::MAX.into());
    [(a & low) | b.shift_left(32), (c & low) | d.shift_left(32)]
}

/// (m + ½) / 2^52 for the top 52 bits m, without rounding.
#[inline(always)]
fn level<L: Lanes>(word: L::Words) -> L {
    L::from_words(word.shift_right(12) | L::splat(1.0).to_words()) - L::splat(1.0 - f64::EPSILON / 2.0)
}

/// Two vectors of consecutive draws from the even number `first` on.
#[inline(always)]
fn draws<L: Lanes>(seed: u64, first: u64) -> [L; 2] {
    let numbers = L::Words::splat(first).plus(L::Words::load(&[0, 2, 4, 6, 8, 10, 12, 14]));
    let [even, odd] = philox([numbers.shift_right(1), L::Words::splat(0)], seed);
    level::<L>(even).interleave(level(odd))
}

/// Fills `out` with uniform draws from number `offset` on, counting modulo 2^64.
///
/// Draw n is half n mod 2 of the block with counter ⌊n / 2⌋ and key `seed`.
pub(crate) struct Uniforms<'a> {
    pub seed: u64,
    pub offset: u64,
    pub out: &'a mut [f64],
}

impl Kernel for Uniforms<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { seed, offset: mut number, mut out } = self;
        if number % 2 == 1 && !out.is_empty() {
            out[0] = draws::<f64>(seed, number - 1)[1];
            (out, number) = (&mut out[1..], number.wrapping_add(1));
        }
        let mut chunks = out.chunks_exact_mut(2 * L::WIDTH);
        for chunk in &mut chunks {
            let [front, back] = draws::<L>(seed, number);
            front.store(chunk);
            back.store(&mut chunk[L::WIDTH..]);
            number = number.wrapping_add(chunk.len() as u64);
        }
        for pair in chunks.into_remainder().chunks_mut(2) {
            for (slot, draw) in pair.iter_mut().zip(draws::<f64>(seed, number)) {
                *slot = draw;
            }
            number = number.wrapping_add(2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Path;

    /// Counter, key and output, from the file `kat_vectors` of the Random123 distribution.
    const KNOWN_ANSWERS: [([u32; 4], [u32; 2], [u32; 4]); 3] = [
        ([0; 4], [0; 2], [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]),
        ([!0; 4], [!0; 2], [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]),
        (
            [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
            [0xa4093822, 0x299f31d0],
            [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1],
        ),
    ];

    struct KnownAnswers;

    impl Kernel for KnownAnswers {
        #[inline(always)]
        fn run<L: Lanes>(self) {
            let join = |words: &[u32]| u64::from(words[0]) | u64::from(words[1]) << 32;
            for (counter, key, expected) in KNOWN_ANSWERS {
                let counter = [L::Words::splat(join(&counter)), L::Words::splat(join(&counter[2..]))];
                for (words, expected) in philox(counter, join(&key)).into_iter().zip(expected.chunks(2)) {
                    let mut lanes = vec![0.0; L::WIDTH];
                    L::from_words(words).store(&mut lanes);
                    assert!(lanes.iter().all(|lane| lane.to_bits() == join(expected)));
                }
            }
        }
    }

    #[test]
    fn every_path_gives_the_published_answers() {
        Path::all().into_iter().for_each(|path| path.run(KnownAnswers));
    }

    #[test]
    fn the_extreme_words_stay_inside_the_unit_interval() {
        assert_eq!(level::<f64>(0), f64::EPSILON / 2.0);
        assert_eq!(level::<f64>(u64::MAX), 1.0 - f64::EPSILON / 2.0);
    }

    #[test]
    fn a_draw_depends_on_its_seed_and_number_alone() {
        let seed = 0xfedc_ba98_7654_3210;
        let expected = |number: u64| {
            let word = philox([number / 2, 0], seed)[(number % 2) as usize];
            ((word >> 12) as f64 + 0.5) * f64::EPSILON
        };
        for path in Path::all() {
            for offset in [0, 1, (1 << 33) - 7, (1 << 63) - 4, u64::MAX - 21, u64::MAX - 6, u64::MAX] {
                for count in 0..70 {
                    let mut out = vec![0.0; count];
                    path.run(Uniforms { seed, offset, out: &mut out });
                    let numbers = (0..count as u64).map(|i| offset.wrapping_add(i));
                    assert_eq!(out, numbers.map(expected).collect::<Vec<_>>(), "{path:?} from {offset}");
                }
            }
        }
    }
}
