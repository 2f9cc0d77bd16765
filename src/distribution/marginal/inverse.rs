//! The quantile and the inverse survival function.

use super::batch::Piecewise;
use super::power_law::PowerLaw;
use super::tables::Tables;
use crate::numerics::kernel::{Lanes, LookupTable, RowIndices};

/// Above this level, the rounding error of a tabulated probability is more than 3e-14 of its complement, 1 − level.
const NEAR_ONE: f64 = 1.0 - 1.0 / 512.0;

/// If `ABOVE`, the inverse survival function: the lowest price x with sf(x) ≤ level. Otherwise the quantile: the lowest
/// price x with cdf(x) ≥ level.
#[derive(Clone, Copy)]
pub(super) struct Inverse<'a, const ABOVE: bool>(pub &'a Tables);

impl<const ABOVE: bool> Inverse<'_, ABOVE> {
    /// Whether a row of the table (the interval between two of its points) includes its upper end. Where the cdf is
    /// flat, this picks the lowest price.
    const CLOSED_ABOVE: bool = !ABOVE;

    /// Returns whether `level` is below the table's range, whether it is outside that range at either end, and the tail
    /// that applies to it.
    #[inline(always)]
    fn tail_at<L: Lanes>(self, level: L) -> (L::Mask, L::Mask, PowerLaw<L>) {
        let (first, last) = self.table().span();
        let (first, last) = (L::splat(first), L::splat(last));
        let (before, after) = if ABOVE {
            (level.below(first), last.at_most(level))
        } else {
            (level.at_most(first), last.below(level))
        };
        (before, before | after, PowerLaw::either(if ABOVE { after } else { before }, &self.0.tails))
    }
}

impl<const ABOVE: bool> Piecewise for Inverse<'_, ABOVE> {
    #[inline(always)]
    fn table(&self) -> &LookupTable {
        if ABOVE { &self.0.inverse_sf } else { &self.0.quantile }
    }

    fn at(self, level: f64) -> f64 {
        if !(level > 0.0 && level < 1.0) {
            return match level {
                0.0 => self.0.support[usize::from(ABOVE)],
                1.0 => self.0.support[usize::from(!ABOVE)],
                _ => f64::NAN,
            };
        }
        let rows = self.table().find(level);
        let row = rows.row();
        match self.in_row(level, &rows) {
            (x, true) => x,
            _ if !row.contains(level, Self::CLOSED_ABOVE) => self.in_tail(level, self.ln_distance(level)).0,
            // The cdf or sf at a knot inverts to that knot, never to the other side of a gap in the support.
            (x, _) if level == row.start || level == row.end => x,
            // 1 − level is exact, and the table of the complementary probability is precise here.
            _ if ABOVE => Inverse::<false>(self.0).at(1.0 - level),
            _ => Inverse::<true>(self.0).at(1.0 - level),
        }
    }

    #[inline(always)]
    fn in_row<L: Lanes>(self, level: L, rows: &RowIndices<L>) -> (L, L::Mask) {
        let row = rows.row();
        let valid = row.contains(level, Self::CLOSED_ABOVE) & level.below(L::splat(NEAR_ONE));
        (if ABOVE { row.falling(level) } else { row.rising(level) }, valid)
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, level: L) -> L {
        let (before, _, tail) = self.tail_at(level);
        tail.ln_distance_for(L::select(before, level, L::splat(1.0) - level))
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, level: L, ln_distance: L) -> (L, L::Mask) {
        let (_, outside, tail) = self.tail_at(level);
        (tail.point_at(ln_distance), outside & L::splat(0.0).below(level) & level.below(L::splat(1.0)))
    }
}
