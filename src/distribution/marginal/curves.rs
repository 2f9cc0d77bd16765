//! The functions of a price or strike: the density, the cdf, the survival function and option prices.

use super::batch::Piecewise;
use super::power_law::PowerLaw;
use super::tables::Tables;
use crate::numerics::kernel::{Lanes, LookupTable, RowIndices};

impl Tables {
    /// Whether `x` is left of the pieces, whether it is in either tail, and the tail on its side.
    #[inline(always)]
    fn tail_at<L: Lanes>(&self, x: L) -> (L::Mask, L::Mask, PowerLaw<L>) {
        let (first, last) = self.cdf.span();
        let is_left = x.below(L::splat(first));
        (is_left, is_left | L::splat(last).at_most(x), PowerLaw::either(is_left, &self.tails))
    }
}

/// Evaluates one of these functions at any argument, including NaN and the infinities.
#[inline(always)]
fn at_price(curve: impl Piecewise, x: f64) -> f64 {
    match curve.in_row(x, &curve.table().find(x)) {
        (value, true) => value,
        _ if x.is_nan() => f64::NAN,
        _ => curve.in_tail(x, curve.ln_distance(x)).0,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Density<'a>(pub &'a Tables);

impl Piecewise for Density<'_> {
    #[inline(always)]
    fn table(&self) -> &LookupTable {
        &self.0.pdf
    }

    fn at(self, x: f64) -> f64 {
        at_price(self, x)
    }

    #[inline(always)]
    fn in_row<L: Lanes>(self, x: L, rows: &RowIndices<L>) -> (L, L::Mask) {
        let row = rows.row();
        (row.start_value, row.contains(x, false))
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, x: L) -> L {
        self.0.tail_at(x).2.ln_distance(x)
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, x: L, ln_distance: L) -> (L, L::Mask) {
        let (_, in_tail, tail) = self.0.tail_at(x);
        (tail.density_at(x, ln_distance), in_tail)
    }
}

/// The survival function if `ABOVE`, and otherwise the cdf.
#[derive(Clone, Copy)]
pub(super) struct Mass<'a, const ABOVE: bool>(pub &'a Tables);

impl<const ABOVE: bool> Piecewise for Mass<'_, ABOVE> {
    #[inline(always)]
    fn table(&self) -> &LookupTable {
        if ABOVE { &self.0.sf } else { &self.0.cdf }
    }

    fn at(self, x: f64) -> f64 {
        at_price(self, x)
    }

    #[inline(always)]
    fn in_row<L: Lanes>(self, x: L, rows: &RowIndices<L>) -> (L, L::Mask) {
        let row = rows.row();
        (if ABOVE { row.falling(x) } else { row.rising(x) }, row.contains(x, false))
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, x: L) -> L {
        self.0.tail_at(x).2.ln_distance(x)
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, x: L, ln_distance: L) -> (L, L::Mask) {
        let (is_left, in_tail, tail) = self.0.tail_at(x);
        let beyond = tail.mass_beyond(ln_distance);
        let rest = L::splat(1.0) - beyond;
        (if ABOVE { L::select(is_left, rest, beyond) } else { L::select(is_left, beyond, rest) }, in_tail)
    }
}

/// The price of an option: its time value, which is the price of the out-of-the-money option at its strike, plus its
/// intrinsic value.
#[derive(Clone, Copy)]
pub(super) struct OptionPrice<'a> {
    pub tables: &'a Tables,
    pub forward: f64,
    /// The slope of the intrinsic value in the strike: −1 for a call, 1 for a put, 0 to leave it out.
    pub slope: f64,
    pub discount: f64,
}

impl OptionPrice<'_> {
    #[inline(always)]
    fn with_time_value<L: Lanes>(self, strike: L, time_value: L) -> L {
        let intrinsic = (L::splat(self.slope) * (strike - L::splat(self.forward))).raised_to(L::splat(0.0));
        L::splat(self.discount) * (time_value + intrinsic)
    }
}

impl Piecewise for OptionPrice<'_> {
    #[inline(always)]
    fn table(&self) -> &LookupTable {
        &self.tables.pdf
    }

    fn at(self, strike: f64) -> f64 {
        at_price(self, strike)
    }

    /// The time value is a sum of positive terms, starting at the knot further from the forward, so nothing cancels.
    #[inline(always)]
    fn in_row<L: Lanes>(self, strike: L, rows: &RowIndices<L>) -> (L, L::Mask) {
        let row = rows.row();
        let [start_price, start_cdf, end_price, end_sf] = rows.entry(&self.tables.piece_ends);
        let from_start = strike.below(L::splat(self.forward)) | strike.equals(row.start);
        let step = L::select(from_start, strike - row.start, row.end - strike);
        let mass_in_step = (row.start_value * step).lowered_to(L::splat(1.0));
        let slope = L::select(from_start, start_cdf, end_sf) + L::splat(0.5) * mass_in_step;
        let time_value = L::select(from_start, start_price, end_price) + step * slope;
        (self.with_time_value(strike, time_value), row.contains(strike, false))
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, strike: L) -> L {
        self.tables.tail_at(strike).2.ln_distance(strike)
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, strike: L, ln_distance: L) -> (L, L::Mask) {
        let (_, in_tail, tail) = self.tables.tail_at(strike);
        (self.with_time_value(strike, tail.price_at(ln_distance)), in_tail)
    }
}
