//! Look-up in a table of points sorted by key.

use std::sync::Arc;

use super::guide::Guide;
use super::lanes::{Lanes, MAX_WIDTH};

/// The key before the first and after the last. As a double it is NaN, so no argument lies in a row that it
/// bounds; as an integer it exceeds every number, so no search steps past it.
const FENCE: f64 = f64::from_bits(i64::MAX as u64);

/// Two neighbouring points of a table.
#[derive(Clone, Copy)]
pub(crate) struct Row<L> {
    pub start: L,
    pub start_value: L,
    pub end: L,
    pub end_value: L,
}

impl<L: Lanes> Row<L> {
    /// Whether `at` lies in the row, which includes its end if `closed_above` and otherwise its start.
    #[inline(always)]
    pub fn holds(&self, at: L, closed_above: bool) -> L::Mask {
        if closed_above {
            self.start.below(at) & at.at_most(self.end)
        } else {
            self.start.at_most(at) & at.below(self.end)
        }
    }

    /// The straight line through a row whose values rise.
    #[inline(always)]
    pub fn rising(&self, at: L) -> L {
        climb(self.start_value, self.end_value, (at - self.start) / (self.end - self.start))
    }

    /// The straight line through a row whose values fall.
    #[inline(always)]
    pub fn falling(&self, at: L) -> L {
        climb(self.end_value, self.start_value, (self.end - at) / (self.end - self.start))
    }
}

/// Starting from the smaller value, nothing cancels. The result is monotone in `share` and exact at both ends.
/// A stored slope would save the division, but could overflow.
#[inline(always)]
fn climb<L: Lanes>(bottom: L, top: L, share: L) -> L {
    L::select(share.below(L::splat(1.0)), bottom + share * (top - bottom), top)
}

/// Points with ascending, non-negative keys. Row i runs from point i − 1 to point i, so of n points the rows
/// 0 and n lie outside.
pub(crate) struct Table {
    /// Key and value, between two fences.
    points: Box<[[f64; 2]]>,
    guide: Arc<Guide>,
}

impl Table {
    /// `guide` was made from `keys`.
    pub fn new(keys: &[f64], values: impl Iterator<Item = f64>, guide: Arc<Guide>) -> Self {
        let inner = keys.iter().zip(values).map(|(&key, value)| [key, value]);
        let points: Box<_> = [[FENCE; 2]].into_iter().chain(inner).chain([[FENCE; 2]]).collect();
        assert_eq!(points.len(), guide.keys() + 2);
        Self { points, guide }
    }

    /// The number of points, which is also the number of the last row.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.points.len() - 2
    }

    /// The first key and the last.
    #[inline(always)]
    pub fn span(&self) -> (f64, f64) {
        (self.points[1][0], self.points[self.count()][0])
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> Row<f64> {
        let ([start, start_value], [end, end_value]) = (self.points[number], self.points[number + 1]);
        Row { start, start_value, end, end_value }
    }

    /// The number of the row that holds `at`. A crowded cell is searched by bisection.
    #[inline(always)]
    pub fn find(&self, at: f64, closed_above: bool) -> usize {
        let passed = |point: &[f64; 2]| if closed_above { point[0] < at } else { point[0] <= at };
        let near = self.guide.neighbours(at);
        if near.len() <= 1 {
            near.start + usize::from(passed(&self.points[near.start + 1]))
        } else {
            near.start + self.points[near.start + 1..near.end + 1].partition_point(passed)
        }
    }
}

/// Up to `N` look-ups in one table, begun together and finished a vector at a time.
pub(crate) struct Probes<'a, const N: usize> {
    table: &'a Table,
    /// The bits of a cell of the table's guide.
    cells: [f64; N],
    /// Each argument, raised to 0 if it is negative or NaN, so that its bits order as it does.
    arguments: [f64; N],
}

impl<'a, const N: usize> Probes<'a, N> {
    #[inline(always)]
    pub fn new(table: &'a Table) -> Self {
        Self { table, cells: [0.0; N], arguments: [0.0; N] }
    }

    /// Begins the look-up of a whole number of vectors.
    #[inline(always)]
    pub fn aim<L: Lanes>(&mut self, arguments: &[f64]) {
        let guide = &*self.table.guide;
        let slots = self.cells.chunks_exact_mut(L::WIDTH).zip(self.arguments.chunks_exact_mut(L::WIDTH));
        for (from, (cells, raised)) in arguments.chunks_exact(L::WIDTH).zip(slots) {
            let at = L::load(from);
            L::from_words(guide.cell(at)).store(cells);
            at.floored(L::splat(0.0)).store(raised);
        }
    }

    /// The rows for the vector of arguments from number `first` on, one step from where the guide points.
    /// In a crowded cell that may fall short, which [`Row::holds`] tells.
    #[inline(always)]
    pub fn rows<L: Lanes>(&self, first: usize, closed_above: bool) -> Row<L> {
        let (cells, arguments) = (&self.cells[first..][..L::WIDTH], &self.arguments[first..][..L::WIDTH]);
        let points = self.table.points.as_ptr();
        let mut rows = [std::ptr::null(); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            // SAFETY: a cell is 0 or comes from this table's guide, which counts at most n keys of n + 2 points.
            // The step is not taken from row n, because no argument reaches the fence.
            unsafe {
                let number = self.table.guide.keys_before(cells[lane].to_bits());
                let (next, at) = ((*points.add(number + 1))[0].to_bits(), arguments[lane].to_bits());
                let passed = if closed_above { next < at } else { next <= at };
                rows[lane] = points.add(number + usize::from(passed)).cast();
            }
        }
        // SAFETY: rows 0 to n each have their two points.
        let [start, start_value, end, end_value] = unsafe { L::load_rows(&rows) };
        Row { start, start_value, end, end_value }
    }
}
