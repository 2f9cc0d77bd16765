//! The random stream: Philox4x32-10 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as
//! 1, 2, 3" (2011).
//!
//! Users store seeds to reproduce results, so the output must never change by a single bit.

use super::lanes::{Kernel, Lanes, Words};

const ROUNDS: u64 = 10;
const MULTIPLIERS: [u64; 2] = [0xd251_1f53, 0xcd9e_8d57];
const KEY_STEPS: [u64; 2] = [0x9e37_79b9, 0xbb67_ae85];

/// The number of vectors of blocks encrypted side by side, because the rounds of a single block are a serial chain of
/// multiplications.
const CHAINS: usize = 2;

/// Encrypts 128-bit counters. Each 64-bit word holds two of the generator's 32-bit words, the earlier one low.
#[inline(always)]
fn philox<W: Words, const N: usize>(blocks: &mut [[W; 2]; N], key: u64) {
    // Only the low 32 bits of each state word matter, because the multiplications ignore the high bits.
    let mut states = [[W::splat(0); 4]; N];
    for (state, &[front, back]) in states.iter_mut().zip(&*blocks) {
        *state = [front, front.shift_right(32), back, back.shift_right(32)];
    }
    for round in 0..ROUNDS {
        let keys =
            [W::splat(key.wrapping_add(round * KEY_STEPS[0])), W::splat((key >> 32) + round * KEY_STEPS[1])];
        for state in &mut states {
            let [a, b, c, d] = *state;
            let (first, second) =
                (a.times_low(W::splat(MULTIPLIERS[0])), c.times_low(W::splat(MULTIPLIERS[1])));
            *state =
                [second.shift_right(32) ^ b ^ keys[0], second, first.shift_right(32) ^ d ^ keys[1], first];
        }
    }
    let low = W::splat(u32::MAX.into());
    for (block, [a, b, c, d]) in blocks.iter_mut().zip(states) {
        *block = [(a & low) | b.shift_left(32), (c & low) | d.shift_left(32)];
    }
}

/// (m + ½) / 2^52 for the top 52 bits m, without rounding.
#[inline(always)]
fn to_uniform<L: Lanes>(word: L::Words) -> L {
    L::from_words(word.shift_right(12) | L::splat(1.0).to_words()) - L::splat(1.0 - f64::EPSILON / 2.0)
}

/// Fills the longest prefix of `out` that is a multiple of 2`N` vectors, starting at draw `number`, which must be even.
/// Advances `out` and `number` past the draws written.
#[inline(always)]
fn fill<L: Lanes, const N: usize>(seed: u64, number: &mut u64, out: &mut &mut [f64]) {
    while let Some(chunk) = out.split_off_mut(..2 * N * L::WIDTH) {
        let mut blocks = [[L::Words::splat(0); 2]; N];
        for block in &mut blocks {
            block[0] =
                L::Words::splat(*number).plus(L::Words::load(&[0, 2, 4, 6, 8, 10, 12, 14])).shift_right(1);
            *number = number.wrapping_add(2 * L::WIDTH as u64);
        }
        philox(&mut blocks, seed);
        for (vectors, [even, odd]) in chunk.chunks_exact_mut(2 * L::WIDTH).zip(blocks) {
            let [front, back] = to_uniform::<L>(even).interleave(to_uniform(odd));
            front.store(vectors);
            back.store(&mut vectors[L::WIDTH..]);
        }
    }
}

#[inline(always)]
fn draw(seed: u64, number: u64) -> f64 {
    let mut block = [[number / 2, 0]];
    philox(&mut block, seed);
    to_uniform(block[0][(number % 2) as usize])
}

/// Fills `out` with uniform draws from number `offset` on, counting modulo 2^64.
///
/// Draw n comes from the 128-bit block with counter ⌊n / 2⌋ and key `seed`: from its first half if n is even, and from
/// its second half if n is odd.
pub(crate) struct Uniforms<'a> {
    pub seed: u64,
    pub offset: u64,
    pub out: &'a mut [f64],
}

impl Kernel for Uniforms<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { seed, offset: mut number, mut out } = self;
        if number % 2 == 1
            && let Some(first) = out.split_off_first_mut()
        {
            *first = draw(seed, number);
            number = number.wrapping_add(1);
        }
        if L::WIDTH > 1 {
            fill::<L, CHAINS>(seed, &mut number, &mut out);
            fill::<L, 1>(seed, &mut number, &mut out);
        }
        fill::<f64, 1>(seed, &mut number, &mut out);
        if let [last] = out {
            *last = draw(seed, number);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::kernel::InstructionSet;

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
                let mut block = [[L::Words::splat(join(&counter)), L::Words::splat(join(&counter[2..]))]];
                philox(&mut block, join(&key));
                for (words, expected) in block[0].into_iter().zip(expected.chunks(2)) {
                    let mut lanes = vec![0.0; L::WIDTH];
                    L::from_words(words).store(&mut lanes);
                    assert!(lanes.iter().all(|lane| lane.to_bits() == join(expected)));
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_published_answers() {
        InstructionSet::all().into_iter().for_each(|set| set.run(KnownAnswers));
    }

    #[test]
    fn the_extreme_words_stay_inside_the_unit_interval() {
        assert_eq!(to_uniform::<f64>(0), f64::EPSILON / 2.0);
        assert_eq!(to_uniform::<f64>(u64::MAX), 1.0 - f64::EPSILON / 2.0);
    }

    #[test]
    fn a_draw_depends_on_its_seed_and_number_alone() {
        let seed = 0xfedc_ba98_7654_3210;
        let expected = |number| draw(seed, number);
        for set in InstructionSet::all() {
            for offset in [0, 1, (1 << 33) - 7, (1 << 63) - 4, u64::MAX - 21, u64::MAX - 6, u64::MAX] {
                for count in 0..150 {
                    let mut out = vec![0.0; count];
                    set.run(Uniforms { seed, offset, out: &mut out });
                    let numbers = (0..count as u64).map(|i| offset.wrapping_add(i));
                    assert_eq!(out, numbers.map(expected).collect::<Vec<_>>(), "{set:?} from {offset}");
                }
            }
        }
    }
}
