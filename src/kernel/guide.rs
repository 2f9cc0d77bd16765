//! Guide tables: the place of a value among sorted keys, to within one cell, in constant time.

use std::ops::Range;

use super::lanes::{Lanes, Words};

/// A guide has between half this many cells a key and this many, so few cells hold two keys.
const CELLS_PER_KEY: usize = 8;
/// Past this many cells a guide would only miss the cache; it then has at most two cells a key.
const ROOMY_CELLS: usize = 1 << 16;

/// A map from values to cells that never falls, and the number of keys before each cell.
///
/// The cell is the leading bits of value + `bias`, held between `low` and `high`. Cells so widen in proportion
/// to the value when the bias is 0, and are even over [0, 1] when it is 1.
pub(crate) struct Guide {
    bias: f64,
    low: f64,
    high: f64,
    shift: u32,
    /// An entry for each cell, then the number of keys.
    before: Box<[u32]>,
}

impl Guide {
    /// A guide to ascending probabilities.
    pub fn for_levels(keys: &[f64]) -> Self {
        Self::new(keys, 1.0, 1.0, 2.0_f64.next_down())
    }

    /// A guide to ascending prices. The outermost keys share the end cells, lest a remote one thin out the rest.
    pub fn for_prices(keys: &[f64]) -> Self {
        let positive = &keys[keys.partition_point(|&key| key < f64::MIN_POSITIVE)..];
        let outliers = positive.len().div_ceil(128).min(positive.len() / 4);
        match positive[outliers..positive.len() - outliers] {
            [low, .., high] => Self::new(keys, 0.0, low, high.floored(low)),
            _ => Self::new(keys, 0.0, 1.0, 1.0),
        }
    }

    /// `low` and `high` are normal numbers, in order.
    fn new(keys: &[f64], bias: f64, low: f64, high: f64) -> Self {
        assert!(u32::try_from(keys.len()).is_ok() && f64::MIN_POSITIVE <= low && low <= high);
        let most_cells = (CELLS_PER_KEY * keys.len()).min(ROOMY_CELLS).max(2 * keys.len()).max(64);
        let span = high.to_bits() - low.to_bits();
        let shift = u64::BITS - (span / most_cells as u64).leading_zeros();
        let mut guide = Self { bias, low, high, shift, before: Box::default() };
        let mut before = vec![0; (span >> shift) as usize + 2];
        for &key in keys {
            before[guide.cell(key) as usize + 1] += 1;
        }
        let mut total = 0;
        for count in &mut before {
            total += *count;
            *count = total;
        }
        guide.before = before.into();
        guide
    }

    /// The number of keys guided.
    pub(super) fn keys(&self) -> usize {
        self.before[self.before.len() - 1] as usize
    }

    /// A cell of this guide, for any value at all.
    #[inline(always)]
    pub(super) fn cell<L: Lanes>(&self, value: L) -> L::Words {
        let low = L::splat(self.low);
        let held = (value + L::splat(self.bias)).floored(low).capped(L::splat(self.high));
        held.to_words().minus(low.to_words()).shift_right(self.shift)
    }

    /// The number of keys before a cell.
    ///
    /// # Safety
    ///
    /// `cell` must come from this guide's [`cell`](Self::cell).
    #[inline(always)]
    pub(super) unsafe fn keys_before(&self, cell: u64) -> usize {
        // SAFETY: `new` made an entry for every cell from that of `low` to that of `high`.
        unsafe { *self.before.get_unchecked(cell as usize) as usize }
    }

    /// The keys that share a cell with `value`.
    #[inline(always)]
    pub(super) fn neighbours(&self, value: f64) -> Range<usize> {
        let cell = self.cell(value) as usize;
        self.before[cell] as usize..self.before[cell + 1] as usize
    }
}
