//! The density, the cdf and the survival function.

use super::batch::Piecewise;
use super::tables::Tables;
use super::wing::Wing;
use crate::kernel::{Lanes, Row, Table};

impl Tables {
    /// Whether `x` is left of the pieces, whether it is in either tail, and the wing on its side.
    #[inline(always)]
    fn wing_at<L: Lanes>(&self, x: L) -> (L::Mask, L::Mask, Wing<L>) {
        let (first, last) = self.cdf.span();
        let is_left = x.below(L::splat(first));
        (is_left, is_left | L::splat(last).at_most(x), Wing::either(is_left, &self.wings))
    }
}

/// A curve of the price, at any argument.
#[inline(always)]
fn at_price(curve: impl Piecewise, x: f64) -> f64 {
    let table = curve.table();
    match curve.in_row(x, &table.row(table.find(x, false))) {
        (value, true) => value,
        _ if x.is_nan() => f64::NAN,
        _ => curve.in_tail(x, curve.ln_distance(x)).0,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Density<'a>(pub &'a Tables);

impl Piecewise for Density<'_> {
    const CLOSED_ABOVE: bool = false;

    #[inline(always)]
    fn table(&self) -> &Table {
        &self.0.pdf
    }

    fn at(self, x: f64) -> f64 {
        at_price(self, x)
    }

    #[inline(always)]
    fn in_row<L: Lanes>(self, x: L, row: &Row<L>) -> (L, L::Mask) {
        (row.start_value, row.holds(x, Self::CLOSED_ABOVE))
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, x: L) -> L {
        self.0.wing_at(x).2.ln_distance(x)
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, x: L, ln_distance: L) -> (L, L::Mask) {
        let (_, in_tail, wing) = self.0.wing_at(x);
        (wing.density_at(x, ln_distance), in_tail)
    }
}

/// The mass above a price if `ABOVE`, and otherwise the mass up to it.
#[derive(Clone, Copy)]
pub(super) struct Mass<'a, const ABOVE: bool>(pub &'a Tables);

impl<const ABOVE: bool> Piecewise for Mass<'_, ABOVE> {
    const CLOSED_ABOVE: bool = false;

    #[inline(always)]
    fn table(&self) -> &Table {
        if ABOVE { &self.0.sf } else { &self.0.cdf }
    }

    fn at(self, x: f64) -> f64 {
        at_price(self, x)
    }

    #[inline(always)]
    fn in_row<L: Lanes>(self, x: L, row: &Row<L>) -> (L, L::Mask) {
        (if ABOVE { row.falling(x) } else { row.rising(x) }, row.holds(x, Self::CLOSED_ABOVE))
    }

    #[inline(always)]
    fn ln_distance<L: Lanes>(self, x: L) -> L {
        self.0.wing_at(x).2.ln_distance(x)
    }

    #[inline(always)]
    fn in_tail<L: Lanes>(self, x: L, ln_distance: L) -> (L, L::Mask) {
        let (is_left, in_tail, wing) = self.0.wing_at(x);
        let beyond = wing.mass_beyond(ln_distance);
        let rest = L::splat(1.0) - beyond;
        (if ABOVE { L::select(is_left, rest, beyond) } else { L::select(is_left, beyond, rest) }, in_tail)
    }
}
