//! The loop that evaluates a piecewise curve over many arguments.
//!
//! Each block of arguments takes three passes, each over what the last one left: the pieces on lanes, the tails
//! on lanes, and the odd argument one at a time. A random mix of pieces and tails so costs no mispredicted
//! branch for each, and the logarithm and exponential run only on lanes that need them.

use crate::kernel::{Kernel, Lanes, Mask, Place, Probes, Table, Uniforms};

/// Arguments in a block: few enough to stay in the first-level cache.
const BLOCK: usize = 256;
/// Arguments whose state fits one word.
const GROUP: usize = u64::BITS as usize;

/// A curve made of a table's rows between two tails.
///
/// [`at`](Self::at) defines it. The other methods answer the common cases on lanes, with the same bits.
pub(super) trait Piecewise: Copy {
    /// Whether a row includes its end rather than its start.
    const CLOSED_ABOVE: bool;

    fn table(&self) -> &Table;
    fn at(self, argument: f64) -> f64;
    /// The value in the row at `place`, and the lanes where that is the answer.
    fn in_row<L: Lanes>(self, argument: L, place: &Place<L>) -> (L, L::Mask);
    /// The logarithm that `in_tail` needs. Run apart, the halves are short enough to overlap between vectors.
    fn ln_distance<L: Lanes>(self, argument: L) -> L;
    /// The value in a tail, and the lanes where that is the answer.
    fn in_tail<L: Lanes>(self, argument: L, ln_distance: L) -> (L, L::Mask);
}

/// Where a batch finds its arguments.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    /// In the output.
    InPlace,
    /// In a slice as long as the output.
    Slice(&'a [f64]),
    Stream {
        seed: u64,
        offset: u64,
    },
}

impl Source<'_> {
    /// Applies `curve` to one argument at a time.
    #[inline(always)]
    pub fn map(self, out: &mut [f64], curve: impl Fn(f64) -> f64) {
        if let Self::Slice(input) = self {
            out.iter_mut().zip(input).for_each(|(value, &argument)| *value = curve(argument));
        } else {
            self.fill::<f64>(0, out);
            out.iter_mut().for_each(|value| *value = curve(*value));
        }
    }

    /// Writes the arguments from number `first` on.
    #[inline(always)]
    fn fill<L: Lanes>(self, first: usize, out: &mut [f64]) {
        match self {
            Self::InPlace => {}
            Self::Slice(input) => out.copy_from_slice(&input[first..][..out.len()]),
            Self::Stream { seed, offset } => {
                Uniforms { seed, offset: offset.wrapping_add(first as u64), out }.run::<L>();
            }
        }
    }
}

pub(super) struct Batch<'a, C> {
    pub curve: C,
    pub source: Source<'a>,
    pub out: &'a mut [f64],
}

impl<C: Piecewise> Kernel for Batch<'_, C> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { curve, source, out } = self;
        let mut probes = Probes::new(curve.table());
        let mut pending = Pending::new();
        for (number, block) in out.chunks_mut(BLOCK).enumerate() {
            source.fill::<L>(number * BLOCK, block);
            let (vectors, rest) = block.split_at_mut(block.len() - block.len() % L::WIDTH);
            let unanswered = answer_pieces::<L, C>(curve, &mut probes, vectors);
            pending.collect(&unanswered, vectors);
            pending.answer::<L, C>(curve, vectors);
            for value in rest {
                *value = curve.at(*value);
            }
        }
    }
}

/// Answers the arguments that lie in the row the guide leads to. The others stay, and get a bit in the result.
#[inline(always)]
fn answer_pieces<L: Lanes, C: Piecewise>(
    curve: C,
    probes: &mut Probes<BLOCK>,
    values: &mut [f64],
) -> [u64; BLOCK / GROUP] {
    probes.aim::<L>(values);
    let mut unanswered = [0; BLOCK / GROUP];
    for (number, group) in values.chunks_mut(GROUP).enumerate() {
        let mut answered = 0;
        for (step, vector) in group.chunks_exact_mut(L::WIDTH).enumerate() {
            let argument = L::load(vector);
            let place = probes.place(number * GROUP + step * L::WIDTH, C::CLOSED_ABOVE);
            let (value, holds) = curve.in_row(argument, &place);
            L::select(holds, value, argument).store(vector);
            answered |= holds.bits() << (step * L::WIDTH);
        }
        unanswered[number] = !answered & (u64::MAX >> (GROUP - group.len()));
    }
    unanswered
}

/// The arguments of a block that no piece answered, packed together.
struct Pending {
    count: usize,
    slots: [u16; BLOCK],
    arguments: [f64; BLOCK],
    results: [f64; BLOCK],
}

impl Pending {
    #[inline(always)]
    fn new() -> Self {
        Self { count: 0, slots: [0; BLOCK], arguments: [0.0; BLOCK], results: [0.0; BLOCK] }
    }

    #[inline(always)]
    fn collect(&mut self, unanswered: &[u64], values: &[f64]) {
        let mut count = 0;
        for (number, &(mut bits)) in unanswered.iter().enumerate() {
            while bits != 0 {
                let slot = number * GROUP + bits.trailing_zeros() as usize;
                (self.slots[count], self.arguments[count]) = (slot as u16, values[slot]);
                count += 1;
                bits &= bits - 1;
            }
        }
        self.count = count;
    }

    #[inline(always)]
    fn answer<L: Lanes, C: Piecewise>(&mut self, curve: C, values: &mut [f64]) {
        // Spare lanes of the last vector hold old arguments, whose results nobody reads.
        let arguments = self.arguments[..self.count.next_multiple_of(L::WIDTH)].chunks_exact(L::WIDTH);
        for (vector, results) in arguments.clone().zip(self.results.chunks_exact_mut(L::WIDTH)) {
            curve.ln_distance(L::load(vector)).store(results);
        }
        for (vector, results) in arguments.zip(self.results.chunks_exact_mut(L::WIDTH)) {
            let (value, holds) = curve.in_tail(L::load(vector), L::load(results));
            L::select(holds, value, L::splat(f64::NAN)).store(results);
        }
        for (&slot, &result) in self.slots[..self.count].iter().zip(&self.results) {
            let value = &mut values[usize::from(slot)];
            *value = if result.is_nan() { curve.at(*value) } else { result };
        }
    }
}
