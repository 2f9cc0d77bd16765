//! Look-up and linear interpolation in a table of points sorted by key. A row is the interval between two neighbouring
//! points.

use std::marker::PhantomData;
use std::sync::Arc;

use super::guide::Guide;
use super::lanes::{Lanes, MAX_WIDTH};

/// The sentinel key before the first and after the last. Every comparison with it is false, so no argument lies in a
/// row that it bounds.
const SENTINEL: f64 = f64::NAN;

/// Two neighbouring points of a table.
#[derive(Clone, Copy)]
pub(crate) struct TableRow<L> {
    pub start: L,
    pub start_value: L,
    pub end: L,
    pub end_value: L,
}

impl<L: Lanes> TableRow<L> {
    /// Whether `at` lies in the row, which includes its end if `closed_above` and otherwise its start.
    #[inline(always)]
    pub fn contains(&self, at: L, closed_above: bool) -> L::Mask {
        if closed_above {
            self.start.below(at) & at.at_most(self.end)
        } else {
            self.start.at_most(at) & at.below(self.end)
        }
    }

    /// Linear interpolation in a row whose values increase.
    #[inline(always)]
    pub fn rising(&self, at: L) -> L {
        interpolate(self.start_value, self.end_value, (at - self.start) / (self.end - self.start))
    }

    /// Linear interpolation in a row whose values decrease.
    #[inline(always)]
    pub fn falling(&self, at: L) -> L {
        interpolate(self.end_value, self.start_value, (self.end - at) / (self.end - self.start))
    }
}

/// Interpolates from the smaller value, so that nothing cancels. The result is monotone in `fraction` and exact at both
/// ends. A stored slope would save the division, but could overflow.
#[inline(always)]
fn interpolate<L: Lanes>(bottom: L, top: L, fraction: L) -> L {
    L::select(fraction.below(L::splat(1.0)), bottom + fraction * (top - bottom), top)
}

/// Points with ascending keys. Row i runs from point i − 1 to point i, so with n points, rows 0 and n lie outside the
/// range of the keys.
pub(crate) struct LookupTable {
    /// Key and value, between two sentinels.
    points: Box<[[f64; 2]]>,
    guide: Arc<Guide>,
}

impl LookupTable {
    /// `guide` must have been made from `keys`.
    pub fn new(keys: &[f64], values: impl Iterator<Item = f64>, guide: Arc<Guide>) -> Self {
        let inner = keys.iter().zip(values).map(|(&key, value)| [key, value]);
        let points: Box<_> = [[SENTINEL; 2]].into_iter().chain(inner).chain([[SENTINEL; 2]]).collect();
        assert_eq!(points.len(), guide.keys() + 2);
        Self { points, guide }
    }

    /// The number of points, which is also the index of the last row.
    #[inline(always)]
    fn count(&self) -> usize {
        self.points.len() - 2
    }

    /// The first key and the last.
    #[inline(always)]
    pub fn span(&self) -> (f64, f64) {
        (self.points[1][0], self.points[self.count()][0])
    }

    /// The guide table's guess at the row for `at`. [`TableRow::contains`] checks whether it is right.
    #[inline(always)]
    pub fn guess(&self, at: f64) -> RowIndices<'_, f64> {
        // SAFETY: the position comes from this guide's scale.
        let index = unsafe { self.guide.guess(self.guide.scale.position(at) as u32) };
        RowIndices { table: self, indices: [index; MAX_WIDTH], lanes: PhantomData }
    }

    /// The row that contains `at`. A cell of the guide table with several keys is searched by bisection.
    #[inline(always)]
    pub fn find(&self, at: f64) -> RowIndices<'_, f64> {
        let closed_above = self.guide.closed_above;
        let passed = |point: &[f64; 2]| if closed_above { point[0] < at } else { point[0] <= at };
        let near = self.guide.neighbours(at);
        let steps = if near.len() <= 1 {
            usize::from(passed(&self.points[near.start + 1]))
        } else {
            self.points[near.start + 1..near.end + 1].partition_point(passed)
        };
        RowIndices { table: self, indices: [near.start + steps; MAX_WIDTH], lanes: PhantomData }
    }
}

/// A row of a table for each lane.
pub(crate) struct RowIndices<'a, L> {
    table: &'a LookupTable,
    /// No index exceeds the table's number of points: the guide table never returns a greater index, and no search goes
    /// past the sentinel.
    indices: [usize; MAX_WIDTH],
    lanes: PhantomData<L>,
}

impl<L: Lanes> RowIndices<'_, L> {
    #[inline(always)]
    pub fn row(&self) -> TableRow<L> {
        // SAFETY: with the sentinels, rows 0 to n each have their two points.
        let [start, start_value, end, end_value] = unsafe { self.load(self.table.points.as_ptr()) };
        TableRow { start, start_value, end, end_value }
    }

    /// Four more numbers for each lane, from an array with an entry for each of the table's rows.
    #[inline(always)]
    pub fn entry(&self, entries: &[[f64; 4]]) -> [L; 4] {
        assert!(entries.len() > self.table.count());
        // SAFETY: there is an entry for each row.
        unsafe { self.load(entries.as_ptr()) }
    }

    /// # Safety
    ///
    /// Four doubles must be readable at `first.add(index)` for the index of every row of the table.
    #[inline(always)]
    unsafe fn load<T>(&self, first: *const T) -> [L; 4] {
        let mut rows = [std::ptr::null(); MAX_WIDTH];
        for (row, &index) in rows.iter_mut().zip(&self.indices) {
            *row = first.wrapping_add(index).cast();
        }
        // SAFETY: the caller guarantees that every row is readable.
        unsafe { L::load_rows(&rows) }
    }
}

/// Up to `N` look-ups in one table, done in two stages: `locate` handles all the arguments, and `rows` then completes
/// one vector of them at a time.
pub(crate) struct BatchLookup<'a, const N: usize> {
    table: &'a LookupTable,
    /// The bits of a position on the scale of the table's guide.
    positions: [f64; N],
    pub arguments: [f64; N],
}

impl<'a, const N: usize> BatchLookup<'a, N> {
    #[inline(always)]
    pub fn new(table: &'a LookupTable) -> Self {
        Self { table, positions: [0.0; N], arguments: [0.0; N] }
    }

    /// Computes the positions in the guide table of the first `count` arguments.
    #[inline(always)]
    pub fn locate<L: Lanes>(&mut self, count: usize) {
        let scale = self.table.guide.scale;
        let arguments = self.arguments[..count.next_multiple_of(L::WIDTH)].chunks_exact(L::WIDTH);
        for (vector, positions) in arguments.zip(self.positions.chunks_exact_mut(L::WIDTH)) {
            L::from_words(scale.position(L::load(vector))).store(positions);
        }
    }

    /// The guide table's guess at the rows for the vector of arguments that starts at index `first`.
    /// [`TableRow::contains`] checks where it is right.
    #[inline(always)]
    pub fn rows<L: Lanes>(&self, first: usize) -> RowIndices<'a, L> {
        let mut indices = [0; MAX_WIDTH];
        for (index, position) in indices.iter_mut().zip(&self.positions[first..][..L::WIDTH]) {
            // SAFETY: a position is 0 or comes from this guide's scale.
            *index = unsafe { self.table.guide.guess(position.to_bits() as u32) };
        }
        RowIndices { table: self.table, indices, lanes: PhantomData }
    }
}
