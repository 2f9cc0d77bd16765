//! The loop that evaluates a piecewise curve over many arguments.
//!
//! There are three passes, and each handles the arguments that the previous pass could not. The first evaluates
//! arguments in the constant-density pieces with SIMD, the second evaluates arguments in the tails with SIMD, and the
//! third evaluates the few remaining arguments one at a time. The logarithm and exponential thus run only on full
//! vectors of arguments that need them, and a random mix of pieces and tails does not cost a mispredicted branch for
//! each argument.

use crate::numerics::kernel::{
    BatchLookup, InstructionSet, Kernel, Lanes, LookupTable, Mask, RowIndices, Uniforms,
};

/// Arguments in a block: few enough to stay in the first-level cache.
const BLOCK: usize = 256;
/// Arguments in a group: one for each bit of a 64-bit mask.
const GROUP: usize = u64::BITS as usize;
/// The capacity of the queue of arguments for the tail pass.
const QUEUE_CAPACITY: usize = 3 * GROUP;

/// A batch smaller than this is evaluated one argument at a time.
const MIN_VECTOR_BATCH: usize = 6;

/// Below this many arguments, setting up the passes costs more than they save.
const MIN_MULTI_PASS: usize = 64;

/// A curve that is given by the rows of a look-up table (the intervals between its points), and by a tail on either
/// side of the table.
///
/// [`at`](Self::at) defines the curve. The other methods compute the common cases with SIMD, with bit-identical
/// results.
pub(super) trait Piecewise: Copy {
    fn table(&self) -> &LookupTable;
    fn at(self, argument: f64) -> f64;
    /// For each lane (element of a SIMD vector), the curve's value computed from the given row. Also returns a mask of
    /// the lanes where that value is valid.
    fn in_row<L: Lanes>(self, argument: L, rows: &RowIndices<L>) -> (L, L::Mask);
    /// The logarithm that `in_tail` needs. It is a separate method so that it and `in_tail` can run in separate loops,
    /// each short enough for the processor to overlap successive vectors.
    fn ln_distance<L: Lanes>(self, argument: L) -> L;
    /// The value in a tail, and a mask of the lanes where that value is valid.
    fn in_tail<L: Lanes>(self, argument: L, ln_distance: L) -> (L, L::Mask);

    /// The same as [`at`](Self::at), but first tries the tail formula or the row that the guide table suggests. The
    /// choice between tail and row is made before any other work, so that mispredicting it costs little.
    #[inline(always)]
    fn fast_at(self, argument: f64) -> f64 {
        let (first, last) = self.table().span();
        let (value, valid) = if first < argument && argument < last {
            self.in_row(argument, &self.table().guess(argument))
        } else {
            self.in_tail(argument, self.ln_distance(argument))
        };
        if valid { value } else { self.at(argument) }
    }
}

/// Where a batch finds its arguments.
#[derive(Clone, Copy)]
pub(super) enum Arguments<'a> {
    /// In the output slice, where the results overwrite them.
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

    /// Fills `arguments` with the batch's arguments, starting at index `first`.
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
    /// Runs the random number generator, so that each curve's kernel need not inline a copy of it.
    pub instructions: InstructionSet,
    pub curve: C,
    pub source: Arguments<'a>,
    pub out: &'a mut [f64],
}

impl<C: Piecewise> Kernel for Batch<'_, C> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { instructions, curve, source, out } = self;
        let mut lookup = BatchLookup::new(curve.table());
        let mut queue = TailQueue::new();
        for first in (0..out.len()).step_by(BLOCK) {
            let count = BLOCK.min(out.len() - first);
            source.read(instructions, out, first, &mut lookup.arguments[..count]);
            lookup.locate::<L>(count);
            let pending = evaluate_pieces::<L, C>(curve, &lookup, &mut out[first..first + count]);
            for (start, bits) in (0..count).step_by(GROUP).zip(pending) {
                queue.add(bits, first + start, &lookup.arguments[start..start + GROUP]);
                if queue.count > QUEUE_CAPACITY - GROUP || first + start + GROUP >= out.len() {
                    queue.evaluate::<L, C>(curve, out);
                }
            }
        }
    }
}

/// A batch of fewer than [`MIN_MULTI_PASS`] arguments. If any lane is in a tail, the tail formula runs on the whole
/// vector.
pub(super) struct ShortBatch<'a, C>(pub Batch<'a, C>);

impl<C: Piecewise> Kernel for ShortBatch<'_, C> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Batch { instructions, curve, source, out } = self.0;
        let (mut lookup, mut results) =
            (BatchLookup::<MIN_MULTI_PASS>::new(curve.table()), [0.0; MIN_MULTI_PASS]);
        source.read(instructions, out, 0, &mut lookup.arguments[..out.len()]);
        lookup.locate::<L>(out.len());
        for first in (0..out.len()).step_by(L::WIDTH) {
            let (argument, wanted) =
                (L::load(&lookup.arguments[first..]), (1 << L::WIDTH.min(out.len() - first)) - 1);
            let (mut value, valid) = curve.in_row(argument, &lookup.rows(first));
            let mut pending = wanted & !valid.bits();
            if pending != 0 {
                let (in_tail, tail_valid) = curve.in_tail(argument, curve.ln_distance(argument));
                (value, pending) = (L::select(valid, value, in_tail), pending & !tail_valid.bits());
            }
            value.store(&mut results[first..]);
            while pending != 0 {
                let slot = first + pending.trailing_zeros() as usize;
                (results[slot], pending) = (curve.at(lookup.arguments[slot]), pending & (pending - 1));
            }
        }
        out.copy_from_slice(&results[..out.len()]);
    }
}

/// Evaluates the arguments that lie in the row that the guide table suggests. The result has a bit set for each
/// argument that lies outside its suggested row, and for each argument after the last whole vector.
#[inline(always)]
fn evaluate_pieces<L: Lanes, C: Piecewise>(
    curve: C,
    lookup: &BatchLookup<BLOCK>,
    out: &mut [f64],
) -> [u64; BLOCK / GROUP] {
    let mut pending = [0; BLOCK / GROUP];
    for (number, (group, bits)) in out.chunks_mut(GROUP).zip(&mut pending).enumerate() {
        *bits = u64::MAX >> (GROUP - group.len());
        for (step, vector) in group.chunks_exact_mut(L::WIDTH).enumerate() {
            let first = number * GROUP + step * L::WIDTH;
            let rows = lookup.rows(first);
            let (value, valid) = curve.in_row(L::load(&lookup.arguments[first..]), &rows);
            value.store(vector);
            *bits ^= valid.bits() << (step * L::WIDTH);
        }
    }
    pending
}

/// The arguments that the first pass could not evaluate, packed together, with their indices in the output.
struct TailQueue {
    count: usize,
    slots: [usize; QUEUE_CAPACITY],
    arguments: [f64; QUEUE_CAPACITY],
    results: [f64; QUEUE_CAPACITY],
}

impl TailQueue {
    #[inline(always)]
    fn new() -> Self {
        Self {
            count: 0,
            slots: [0; QUEUE_CAPACITY],
            arguments: [0.0; QUEUE_CAPACITY],
            results: [0.0; QUEUE_CAPACITY],
        }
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
    fn evaluate<L: Lanes, C: Piecewise>(&mut self, curve: C, out: &mut [f64]) {
        let count = std::mem::take(&mut self.count);
        // Spare lanes of the last vector hold stale arguments, whose results are ignored.
        let vectors = self.arguments[..count.next_multiple_of(L::WIDTH)].chunks_exact(L::WIDTH);
        for (vector, results) in vectors.clone().zip(self.results.chunks_exact_mut(L::WIDTH)) {
            curve.ln_distance(L::load(vector)).store(results);
        }
        for (vector, results) in vectors.zip(self.results.chunks_exact_mut(L::WIDTH)) {
            let (value, valid) = curve.in_tail(L::load(vector), L::load(results));
            L::select(valid, value, L::splat(f64::NAN)).store(results);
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
    if out.len() < MIN_VECTOR_BATCH {
        return source.map(out, |argument| curve.fast_at(argument));
    }
    let instructions = instructions();
    let batch = Batch { instructions, curve, source, out };
    if batch.out.len() < MIN_MULTI_PASS {
        instructions.run(ShortBatch(batch))
    } else {
        instructions.run(batch)
    }
}
