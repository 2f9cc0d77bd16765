//! Guide tables, which find a value among sorted keys in constant time. The range of the keys is divided into cells,
//! and the table stores how many keys come before each cell.

use std::ops::Range;

use super::lanes::{Lanes, Words};

/// The maximum number of cells per key. The actual number is at least half of this, so few cells contain two keys.
const CELLS_PER_KEY: usize = 8;

/// A non-decreasing map from values to positions. A position is a fixed-point number whose integer part is a cell
/// index.
///
/// The position is the leading bits of value + `bias`, clamped between `low` and `high`. Cells thus widen in proportion
/// to the value when the bias is 0, and are uniform over [0, 1] when it is 1.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    bias: f64,
    low: f64,
    high: f64,
    dropped_bits: u32,
    fraction_bits: u32,
}

impl Scale {
    /// A position on this scale, which is valid for any value, including NaN.
    #[inline(always)]
    pub fn position<L: Lanes>(&self, value: L) -> L::Words {
        let low = L::splat(self.low);
        let clamped = (value + L::splat(self.bias)).raised_to(low).lowered_to(L::splat(self.high));
        clamped.to_words().minus(low.to_words()).shift_right(self.dropped_bits)
    }
}

/// For each cell of a scale, the number of keys before it and the position of its first key.
pub(crate) struct Guide {
    pub(super) scale: Scale,
    /// Whether a value equal to a key counts as below it, so that a row of a table includes its end and not its start.
    pub(super) closed_above: bool,
    /// One entry for each cell, encoded so that one load and one addition replace a comparison with a key. Add a cell's
    /// entry to a position in that cell. The integer part of the sum is the number of keys before the cell, plus a
    /// carry of one if the position has reached the cell's first key. An extra entry at the end stands for a cell after
    /// all the keys.
    entries: Box<[u32]>,
}

impl Guide {
    /// A guide table for ascending probabilities.
    pub fn for_levels(keys: &[f64], closed_above: bool) -> Self {
        Self::new(keys, 1.0, 1.0, 2.0_f64.next_down(), closed_above)
    }

    /// A guide table for ascending prices. The outermost keys share the end cells, so that an outlier does not widen
    /// all the cells.
    pub fn for_prices(keys: &[f64]) -> Self {
        let positive = &keys[keys.partition_point(|&key| key < f64::MIN_POSITIVE)..];
        let outliers = positive.len().div_ceil(128).min(positive.len() / 4);
        match positive[outliers..positive.len() - outliers] {
            [low, .., high] => Self::new(keys, 0.0, low, high.raised_to(low), false),
            _ => Self::new(keys, 0.0, 1.0, 1.0, false),
        }
    }

    /// `low` and `high` are normal numbers, in order.
    fn new(keys: &[f64], bias: f64, low: f64, high: f64, closed_above: bool) -> Self {
        assert!(keys.len() < 1 << 28 && f64::MIN_POSITIVE <= low && low <= high);
        let max_cells = (CELLS_PER_KEY * keys.len()).max(64) as u32;
        let span = high.to_bits() - low.to_bits();
        let cell_bits = u64::BITS - (span / u64::from(max_cells)).leading_zeros();
        let fraction_bits = max_cells.leading_zeros().min(cell_bits);
        let scale = Scale { bias, low, high, dropped_bits: cell_bits - fraction_bits, fraction_bits };

        let (cells, one) = ((span >> cell_bits) as u32 + 1, 1 << fraction_bits);
        let mut entries = Vec::with_capacity(cells as usize + 1);
        let entry = |before: usize, cell: u32| (before as u32).wrapping_sub(cell) << fraction_bits;
        for (before, &key) in keys.iter().enumerate() {
            let position = scale.position(key) as u32;
            let cell = position >> fraction_bits;
            if cell as usize >= entries.len() {
                entries.extend((entries.len() as u32..cell).map(|empty| entry(before, empty)));
                // The threshold is at least 1, so there is no carry at the very start of a cell. `neighbours` relies on
                // this to read the number of keys before the cell.
                let threshold = (position % one + u32::from(closed_above)).max(1);
                entries.push(entry(before, cell) + (one - threshold));
            }
        }
        entries.extend((entries.len() as u32..=cells).map(|empty| entry(keys.len(), empty)));
        Self { scale, closed_above, entries: entries.into() }
    }

    #[inline(always)]
    fn keys_before(&self, cell: usize) -> usize {
        let bits = self.scale.fraction_bits;
        (self.entries[cell].wrapping_add((cell as u32) << bits) >> bits) as usize
    }

    /// The number of keys.
    pub(super) fn keys(&self) -> usize {
        self.keys_before(self.entries.len() - 1)
    }

    /// The keys that share a cell with `value`.
    #[inline(always)]
    pub(super) fn neighbours(&self, value: f64) -> Range<usize> {
        let cell = (self.scale.position(value) >> self.scale.fraction_bits) as usize;
        self.keys_before(cell)..self.keys_before(cell + 1)
    }

    /// A guess at the number of keys below a value, which never exceeds the total number of keys. The guess can be
    /// wrong only in a cell with several keys, or for a value that has the same position as a key.
    ///
    /// # Safety
    ///
    /// `position` must be 0 or come from this guide's scale.
    #[inline(always)]
    pub(super) unsafe fn guess(&self, position: u32) -> usize {
        let bits = self.scale.fraction_bits;
        // SAFETY: `new` made an entry for every cell from that of `low` to that of `high`. The read is volatile to
        // stop the compiler from merging several into a gather, which doubles the time of a look-up.
        let entry = unsafe { self.entries.as_ptr().add((position >> bits) as usize).read_volatile() };
        (entry.wrapping_add(position) >> bits) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::kernel::exact::uniforms;

    /// A wrong guess costs time but does not change any result, so no other test would detect one.
    #[test]
    fn guesses_are_right_for_evenly_spaced_keys() {
        for count in [3, 200, 100_000] {
            let levels: Vec<f64> = (1..=count).map(|i| f64::from(i) / (f64::from(count) + 0.7)).collect();
            let prices: Vec<f64> = levels.iter().map(|level| 50.0 + 90.0 * level).collect();
            for (keys, guide) in [
                (&levels, Guide::for_levels(&levels, false)),
                (&levels, Guide::for_levels(&levels, true)),
                (&prices, Guide::for_prices(&prices)),
            ] {
                let inner = &keys[keys.len() / 50..keys.len() - keys.len() / 50];
                let (low, high) = (inner[0], inner[inner.len() - 1]);
                let draws = uniforms(4, 2000).into_iter().map(|draw| low + (high - low) * draw);
                let values: Vec<f64> = draws.chain(inner.iter().copied()).collect();
                let wrong = values.iter().filter(|&&value| {
                    let passed =
                        keys.partition_point(|&key| key < value || key == value && !guide.closed_above);
                    // SAFETY: the position is from the guide's own scale.
                    passed != unsafe { guide.guess(guide.scale.position(value) as u32) }
                });
                assert!(wrong.count() <= values.len() / 200, "{count} keys");
            }
        }
    }
}
