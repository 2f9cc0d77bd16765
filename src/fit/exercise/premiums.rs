//! Early-exercise premiums at any strike, interpolated from the few strikes that a lattice prices.

use crate::market::american::Lattice;
use crate::market::data::OptionKind;

/// The premiums of one kind of option at one maturity.
pub(super) struct Premiums<'a> {
    lattice: &'a Lattice,
    kind: OptionKind,
    /// Strikes and their premiums. Empty if early exercise is never optimal, or the distribution has no width.
    grid: Vec<(f64, f64)>,
}

impl Premiums<'_> {
    pub fn new(lattice: &Lattice, kind: OptionKind) -> Premiums<'_> {
        let grid = lattice.may_exercise(kind).then(|| lattice.premiums(kind)).filter(|grid| grid.len() >= 4);
        Premiums { lattice, kind, grid: grid.unwrap_or_default() }
    }

    pub fn at(&self, strike: f64) -> f64 {
        let (Some(first), Some(last)) = (self.grid.first(), self.grid.last()) else { return 0.0 };
        if !(first.0..=last.0).contains(&strike) {
            // The premium at zero vol, plus a correction that matches the grid's end and decays over one of its
            // spacings.
            let (end, inner) =
                if strike < first.0 { (first, self.grid[1]) } else { (last, self.grid[self.grid.len() - 2]) };
            let decay = (-((strike / end.0).ln() / (end.0 / inner.0).ln())).exp();
            let [own, at_end] =
                [strike, end.0].map(|strike| self.lattice.zero_vol_premium(self.kind, strike));
            return (own + decay * (end.1 - at_end)).max(0.0);
        }
        // Lagrange's cubic through the four nearest grid strikes.
        let next = self.grid.partition_point(|node| node.0 < strike).clamp(2, self.grid.len() - 2);
        let near = &self.grid[next - 2..next + 2];
        let term = |i: usize| {
            let others = (0..4).filter(|&j| j != i).map(|j| (strike - near[j].0, near[i].0 - near[j].0));
            let (numerator, denominator) =
                others.fold((1.0, 1.0), |(numerator, denominator), (a, b)| (numerator * a, denominator * b));
            near[i].1 * numerator / denominator
        };
        (0..4).map(term).sum::<f64>().max(0.0)
    }
}
