//! Look-up in tables on a uniform grid.

use super::lanes::{Lanes, MAX_WIDTH, Words};

/// Adding this rounds a double to an integer, which can then be read from its low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// For each position, the index of its cell among `count` cells of width 1 that start at 0, and its fractional position
/// within that cell. A position outside the cells is clamped, and NaN gives a fraction of NaN.
#[inline(always)]
pub(crate) fn cell_of<L: Lanes>(position: L, count: usize) -> (L::Words, L) {
    let clamped = position.raised_to(L::splat(0.0)).lowered_to(L::splat(count as f64));
    let shifted = (clamped.lowered_to(L::splat(count as f64 - 0.5)) - L::splat(0.5)) + L::splat(ROUNDER);
    let fraction = L::select(position.equals(position), clamped - (shifted - L::splat(ROUNDER)), position);
    (shifted.to_words().minus(L::splat(ROUNDER).to_words()), fraction)
}

/// For each lane, the four consecutive values that start at the lane's index. An index too near the end gives the last
/// four values.
#[inline(always)]
pub(crate) fn load_four<L: Lanes>(values: &[f64], index: L::Words) -> [L; 4] {
    let last = values.len().checked_sub(4).expect("a table has four values");
    let (mut indices, mut rows) = ([0.0; MAX_WIDTH], [values.as_ptr(); MAX_WIDTH]);
    L::from_words(index).store(&mut indices);
    for (row, index) in rows.iter_mut().zip(&indices[..L::WIDTH]) {
        // SAFETY: the reference is valid. The read is volatile so that it compiles to one load, not to slower vector
        // shuffles.
        let index = unsafe { std::ptr::read_volatile(index) }.to_bits();
        *row = row.wrapping_add((index as usize).min(last));
    }
    // SAFETY: no row starts after `last`.
    unsafe { L::load_rows(&rows) }
}
