//! Implied vols of a batch of strikes: computes their time values, and then inverts Black's formula with SIMD.

use super::batch::{Arguments, Piecewise, piecewise};
use super::curves::OptionPrice;
use crate::numerics::black::{self, Inversion};
use crate::numerics::kernel::{InstructionSet, Kernel, Lanes, Mask};

/// Strikes in a block. A multiple of every vector width.
const BLOCK: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct ImpliedVols<'a> {
    /// The option's undiscounted price, less its intrinsic value.
    pub time_value: OptionPrice<'a>,
    pub sqrt_maturity: f64,
}

impl ImpliedVols<'_> {
    pub fn at(self, strike: f64) -> f64 {
        self.invert(strike, self.time_value.fast_at(strike))
    }

    fn invert(self, strike: f64, time_value: f64) -> f64 {
        let forward = self.time_value.forward;
        match time_value / forward {
            price if price > 0.0 => {
                black::total_vol(strike / forward, price).unwrap_or(f64::INFINITY) / self.sqrt_maturity
            }
            price => price,
        }
    }

    pub fn batch(self, instructions: InstructionSet, source: Arguments, out: &mut [f64]) {
        for first in (0..out.len()).step_by(BLOCK) {
            let count = BLOCK.min(out.len() - first);
            let (mut strikes, mut time_values) = ([self.time_value.forward; BLOCK], [0.0; BLOCK]);
            source.read(instructions, out, first, &mut strikes[..count]);
            piecewise(
                || instructions,
                self.time_value,
                Arguments::Slice(&strikes[..count]),
                &mut time_values[..count],
            );
            let out = &mut out[first..first + count];
            instructions.run(VolBlock { vols: self, strikes: &strikes, time_values: &time_values, out });
        }
    }
}

struct VolBlock<'a> {
    vols: ImpliedVols<'a>,
    strikes: &'a [f64; BLOCK],
    time_values: &'a [f64; BLOCK],
    out: &'a mut [f64],
}

impl Kernel for VolBlock<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { vols, strikes, time_values, out } = self;
        let (forward, mut results) = (L::splat(vols.time_value.forward), [0.0; BLOCK]);
        for first in (0..out.len()).step_by(L::WIDTH) {
            let (strike, time_value) = (L::load(&strikes[first..]), L::load(&time_values[first..]));
            let (total_vol, valid) = Inversion::start(strike / forward, time_value / forward).solve();
            (total_vol / L::splat(vols.sqrt_maturity)).store(&mut results[first..]);
            let mut pending = !valid.bits() & ((1 << L::WIDTH.min(out.len() - first)) - 1);
            while pending != 0 {
                let slot = first + pending.trailing_zeros() as usize;
                results[slot] = vols.invert(strikes[slot], time_values[slot]);
                pending &= pending - 1;
            }
        }
        out.copy_from_slice(&results[..out.len()]);
    }
}
