//! The loop that evaluates a piecewise curve over many arguments.
//!
//! There are three passes, each over what the last one left: the pieces on lanes, the tails on lanes, and the odd
//! argument one at a time. The logarithm and exponential so run only on full vectors of arguments that need
//! them, and a random mix of pieces and tails does not cost a mispredicted branch for each.

use crate::numerics::kernel::{
    InstructionSet, Kernel, Lanes, LookupTable, Mask, Probes, RowIndices, Uniforms,
};

/// Arguments in a block: few enough to stay in the first-level cache.
const BLOCK: usize = 256;
/// Arguments whose state fits one word.
const GROUP: usize = u64::BITS as usize;
/// Room for arguments that wait for the tails.
const WAITING: usize = 3 * GROUP;

/// Below this many arguments, they go one at a time.
const FEW: usize = 6;

/// Below this many arguments, setting up the passes costs more than they save.
const SHORT: usize = 64;

/// A curve made of a table's rows between two tails.
///
/// [`at`](Self::at) defines it. The other methods answer the common cases on lanes, with the same bits.
pub(super) trait Piecewise: Copy {
    fn table(&self) -> &LookupTable;
    fn at(self, argument: f64) -> f64;
    /// The value in the row at `place`, and the lanes where that is the answer.
    fn in_row<L: Lanes>(self, argument: L, place: &RowIndices<L>) -> (L, L::Mask);
    /// The logarithm that `in_tail` needs. Run apart, the halves are short enough to overlap between vectors.
    fn ln_distance<L: Lanes>(self, argument: L) -> L;
    /// The value in a tail, and the lanes where that is the answer.
    fn in_tail<L: Lanes>(self, argument: L, ln_distance: L) -> (L, L::Mask);

    /// [`at`](Self::at), after a try at the tail, or at the row that the guide leads to. Choosing between
    /// them first makes a wrong prediction cheap.
    #[inline(always)]
    fn quickly_at(self, argument: f64) -> f64 {
        let (first, last) = self.table().span();
        let (value, holds) = if first < argument && argument < last {
            self.in_row(argument, &self.table().guess(argument))
        } else {
            self.in_tail(argument, self.ln_distance(argument))
        };
        if holds { value } else { self.at(argument) }
    }
}

/// Where a batch finds its arguments.
#[derive(Clone, Copy)]
pub(super) enum Arguments<'a> {
    /// In the output.
    InPlace,
    /// In a slice as long as the output.
    Slice(&'a [f64]),
    Stream {
        seed: u64,
        offset: u64,
    },
}

impl Arguments<'_> {
    /// Applies `curve` to one argument at a time.
    #[inline(always)]
    pub fn map(self, out: &mut [f64], curve: impl Fn(f64) -> f64) {
        if let Self::Stream { seed, offset } = self {
            Uniforms { seed, offset, out }.run::<f64>();
        }
        if let Self::Slice(input) = self {
            out.iter_mut().zip(input).for_each(|(value, &argument)| *value = curve(argument));
        } else {
            out.iter_mut().for_each(|value| *value = curve(*value));
        }
    }

    /// Writes the arguments from number `first` on.
    #[inline(always)]
    pub fn read(self, instructions: InstructionSet, out: &[f64], first: usize, arguments: &mut [f64]) {
        match self {
            Self::InPlace => arguments.copy_from_slice(&out[first..][..arguments.len()]),
            Self::Slice(input) => arguments.copy_from_slice(&input[first..][..arguments.len()]),
            Self::Stream { seed, offset } => {
                instructions.run(Uniforms {
                    seed,
                    offset: offset.wrapping_add(first as u64),
                    out: arguments,
                });
            }
        }
    }
}

pub(super) struct Batch<'a, C> {
    /// Runs the generator, so that each curve's kernel need not hold a copy of it.
    pub instructions: InstructionSet,
    pub curve: C,
    pub source: Arguments<'a>,
    pub out: &'a mut [f64],
}

impl<C: Piecewise> Kernel for Batch<'_, C> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { instructions, curve, source, out } = self;
        let mut probes = Probes::new(curve.table());
        let mut waiting = Waiting::new();
        for first in (0..out.len()).step_by(BLOCK) {
            let count = BLOCK.min(out.len() - first);
            source.read(instructions, out, first, &mut probes.arguments[..count]);
            probes.aim::<L>(count);
            let unanswered = answer_pieces::<L, C>(curve, &probes, &mut out[first..first + count]);
            for (start, bits) in (0..count).step_by(GROUP).zip(unanswered) {
                waiting.add(bits, first + start, &probes.arguments[start..start + GROUP]);
                if waiting.count > WAITING - GROUP || first + start + GROUP >= out.len() {
                    waiting.answer::<L, C>(curve, out);
                }
            }
        }
    }
}

/// A batch of fewer than [`SHORT`] arguments. A vector with any of them in a tail goes there whole.
pub(super) struct ShortBatch<'a, C>(pub Batch<'a, C>);

impl<C: Piecewise> Kernel for ShortBatch<'_, C> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Batch { instructions, curve, source, out } = self.0;
        let (mut probes, mut results) = (Probes::<SHORT>::new(curve.table()), [0.0; SHORT]);
        source.read(instructions, out, 0, &mut probes.arguments[..out.len()]);
        probes.aim::<L>(out.len());
        for first in (0..out.len()).step_by(L::WIDTH) {
            let (argument, wanted) =
                (L::load(&probes.arguments[first..]), (1 << L::WIDTH.min(out.len() - first)) - 1);
            let (mut value, holds) = curve.in_row(argument, &probes.place(first));
            let mut unanswered = wanted & !holds.bits();
            if unanswered != 0 {
                let (in_tail, tail_holds) = curve.in_tail(argument, curve.ln_distance(argument));
                (value, unanswered) = (L::select(holds, value, in_tail), unanswered & !tail_holds.bits());
            }
            value.store(&mut results[first..]);
            while unanswered != 0 {
                let slot = first + unanswered.trailing_zeros() as usize;
                (results[slot], unanswered) =
                    (curve.at(probes.arguments[slot]), unanswered & (unanswered - 1));
            }
        }
        out.copy_from_slice(&results[..out.len()]);
    }
}

/// Answers the arguments that lie in the row the guide leads to. The others get a bit in the result, as do those
/// after the last whole vector.
#[inline(always)]
fn answer_pieces<L: Lanes, C: Piecewise>(
    curve: C,
    probes: &Probes<BLOCK>,
    out: &mut [f64],
) -> [u64; BLOCK / GROUP] {
    let mut unanswered = [0; BLOCK / GROUP];
    for (number, (group, bits)) in out.chunks_mut(GROUP).zip(&mut unanswered).enumerate() {
        *bits = u64::MAX >> (GROUP - group.len());
        for (step, vector) in group.chunks_exact_mut(L::WIDTH).enumerate() {
            let first = number * GROUP + step * L::WIDTH;
            let place = probes.place(first);
            let (value, holds) = curve.in_row(L::load(&probes.arguments[first..]), &place);
            value.store(vector);
            *bits ^= holds.bits() << (step * L::WIDTH);
        }
    }
    unanswered
}

/// Arguments that no piece answered, packed together, with their slots in the output.
struct Waiting {
    count: usize,
    slots: [usize; WAITING],
    arguments: [f64; WAITING],
    results: [f64; WAITING],
}

impl Waiting {
    #[inline(always)]
    fn new() -> Self {
        Self { count: 0, slots: [0; WAITING], arguments: [0.0; WAITING], results: [0.0; WAITING] }
    }

    /// Adds the arguments that `bits` picks from a group whose first slot is `first`.
    #[inline(always)]
    fn add(&mut self, mut bits: u64, first: usize, group: &[f64]) {
        let mut count = self.count;
        while bits != 0 {
            let member = bits.trailing_zeros() as usize;
            (self.slots[count], self.arguments[count]) = (first + member, group[member]);
            count += 1;
            bits &= bits - 1;
        }
        self.count = count;
    }

    #[inline(always)]
    fn answer<L: Lanes, C: Piecewise>(&mut self, curve: C, out: &mut [f64]) {
        let count = std::mem::take(&mut self.count);
        // Spare lanes of the last vector hold old arguments, whose results nobody reads.
        let vectors = self.arguments[..count.next_multiple_of(L::WIDTH)].chunks_exact(L::WIDTH);
        for (vector, results) in vectors.clone().zip(self.results.chunks_exact_mut(L::WIDTH)) {
            curve.ln_distance(L::load(vector)).store(results);
        }
        for (vector, results) in vectors.zip(self.results.chunks_exact_mut(L::WIDTH)) {
            let (value, holds) = curve.in_tail(L::load(vector), L::load(results));
            L::select(holds, value, L::splat(f64::NAN)).store(results);
        }
        for ((&slot, &argument), &result) in
            self.slots[..count].iter().zip(&self.arguments).zip(&self.results)
        {
            out[slot] = if result.is_nan() { curve.at(argument) } else { result };
        }
    }
}

/// Evaluates a curve by the loop that suits the length of the batch.
#[inline(always)]
pub(super) fn piecewise(
    instructions: impl Fn() -> InstructionSet,
    curve: impl Piecewise,
    source: Arguments,
    out: &mut [f64],
) {
    if out.len() < FEW {
        return source.map(out, |argument| curve.quickly_at(argument));
    }
    let instructions = instructions();
    let batch = Batch { instructions, curve, source, out };
    if batch.out.len() < SHORT { instructions.run(ShortBatch(batch)) } else { instructions.run(batch) }
}
