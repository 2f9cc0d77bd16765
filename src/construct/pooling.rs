//! Removes calendar arbitrage between the tails of successive maturities by adjusting the slopes at their outermost
//! strikes. These are the paper's tail-slope programs: Section 5.4, equations (24) and (25), Algorithm 2.
//!
//! In a tail, the option price is a power of the strike. Let sⱼ be the absolute value of that power at maturity j.
//! Maturities *align* if their outermost strikes have the same moneyness, and their tails are then free of calendar
//! arbitrage if sⱼ does not grow with maturity (Lemmas 4 and 5). With pⱼ the price at the outermost strike xⱼ, the
//! slope there is sⱼpⱼ/xⱼ, so the problem on each side is
//!
//! ```text
//! minimise Σ (pⱼ / xⱼ)² (sⱼ − estimateⱼ)²   with   s₁ ≥ s₂ ≥ …   and each sⱼ within its bracket
//! ```
//!
//! The *bracket* is the range that convexity allows, which the paper's programs omit. The problem is a weighted
//! isotonic regression. It is solved by the pool-adjacent-violators algorithm: neighbouring maturities whose powers are
//! out of order are *pooled*, that is, given one common power.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::bracket::Bracket;
use super::slopes::{Differences, RESOLVED};
use crate::distribution::piecewise::{Level, Point, Side};
use crate::market::arbitrage::ArbitrageCheck;
use crate::market::grid::{GridQuote, GridRow};

/// End strikes align if their moneyness agrees to this relative tolerance. The value is a heuristic, far above rounding
/// error and far below a tick. `tests/api/paper.rs` has aligned maturities that must be pooled.
const ALIGNED: f64 = 1e-9;

/// For the left and the right tail of one maturity: the outermost strike and the absolute power, if the tail was
/// pooled.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PooledPowers([Option<(f64, f64)>; 2]);

impl PooledPowers {
    pub fn slope_at(&self, Point { x, price }: Point) -> Option<Level> {
        let mut ends = Side::BOTH.into_iter().zip(self.0);
        ends.find_map(|(side, end)| {
            end.filter(|end| end.0 == x).map(|(_, power)| Level::with_mass_on(side, power * price / x))
        })
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }
}

/// Neighbouring maturities whose tails have one common power.
#[derive(Clone, Copy, Debug)]
struct PooledMaturities {
    maturities: usize,
    /// The weighted mean of the estimates, and the square root of the total weight (the weight itself could underflow).
    mean: f64,
    root_weight: f64,
    least: f64,
    most: f64,
}

impl PooledMaturities {
    fn power(&self) -> f64 {
        self.mean.clamp(self.least, self.most)
    }

    /// Pools two groups of maturities. Returns `None` if no power lies in the brackets of both; [`super::wing`] then
    /// removes the calendar arbitrage by adding points beyond the quotes.
    fn joined(&self, next: &PooledMaturities) -> Option<PooledMaturities> {
        let root_weight = self.root_weight.hypot(next.root_weight);
        let mean = self.mean + (next.mean - self.mean) * (next.root_weight / root_weight).powi(2);
        let (least, most) = (self.least.max(next.least), self.most.min(next.most));
        (least <= most).then_some(PooledMaturities {
            maturities: self.maturities + next.maturities,
            mean,
            root_weight,
            least,
            most,
        })
    }
}

pub(super) fn pool(survey: &ArbitrageCheck) -> Vec<PooledPowers> {
    let mut pooled = vec![PooledPowers::default(); survey.rows.len()];
    let numbers: Vec<usize> = (0..pooled.len()).collect();
    for side in Side::BOTH {
        let runs = numbers.chunk_by(|&a, &b| align(&survey.rows[a], &survey.rows[b], side));
        for run in runs.filter(|run| run.len() > 1) {
            let (members, singles): (Vec<_>, Vec<_>) =
                run.iter().filter_map(|&number| Some((number, single(survey, number, side)?))).unzip();
            let mut members = members.into_iter();
            for block in pool_adjacent_violators(singles) {
                for number in members.by_ref().take(block.maturities) {
                    let x = end(&survey.rows[number], side).point.x;
                    pooled[number].0[side as usize] = (block.maturities > 1).then_some((x, block.power()));
                }
            }
        }
    }
    pooled
}

fn pool_adjacent_violators(singles: Vec<PooledMaturities>) -> Vec<PooledMaturities> {
    let mut blocks: Vec<PooledMaturities> = Vec::new();
    for mut block in singles {
        while let Some(joined) =
            blocks.last().filter(|last| last.power() < block.power()).and_then(|last| last.joined(&block))
        {
            blocks.pop();
            block = joined;
        }
        blocks.push(block);
    }
    blocks
}

/// Whether two maturities' outermost strikes on one side align.
pub(super) fn align(one: &GridRow, other: &GridRow, side: Side) -> bool {
    let [a, b] = [one, other].map(|row| end(row, side).point.x);
    (a - b).abs() <= ALIGNED * a
}

fn end(row: &GridRow, side: Side) -> &GridQuote {
    &row.grid_quotes[if side == Side::Left { 0 } else { row.grid_quotes.len() - 1 }]
}

/// A group of one maturity: its estimated power, and the range of powers that its bracket allows. `None` if no tail can
/// start at the outermost quote, or if the quotes there are too far apart to estimate the slope.
fn single(survey: &ArbitrageCheck, number: usize, side: Side) -> Option<PooledMaturities> {
    let (row, upper_bound) = (&survey.rows[number], &survey.ceilings[number]);
    let (quote, count) = (end(row, side), row.grid_quotes.len());
    let (point, vertex) = (quote.point, upper_bound.partition_point(|vertex| vertex.point.x < quote.point.x));
    let (start, index) = if side == Side::Left { (0, 0) } else { (count.saturating_sub(4), 3) };
    let window: Vec<Point> = row.grid_quotes[start..].iter().take(4).map(|quote| quote.point).collect();
    let differences = Differences::new(&window);
    if upper_bound.get(vertex) != Some(quote) || point.price == 0.0 || !differences.resolves(index, RESOLVED)
    {
        return None;
    }
    let (before, after) = (&upper_bound[vertex - 1], upper_bound.get(vertex + 1));
    let is_later = |quote: &GridQuote| quote.row as usize != number;
    let bracket = Bracket::new(before.point, point, after.map(|after| after.point))
        .with_later_quotes(is_later(before), after.is_some_and(is_later));
    let power = |slope: Level| bracket.constrain(slope).mass(side) * point.x / point.price;
    let (mean, one, other) = (power(differences.estimate(index)), power(bracket.low), power(bracket.high));
    let (least, most) = (one.min(other).min(mean), one.max(other).max(mean));
    Some(PooledMaturities { maturities: 1, mean, root_weight: point.price / point.x, least, most })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pooled_powers(most: f64) -> Vec<(usize, f64)> {
        let single = |(mean, root_weight)| PooledMaturities {
            maturities: 1,
            mean,
            root_weight,
            least: 0.0,
            most: if mean == 4.0 { most } else { 99.0 },
        };
        let blocks =
            pool_adjacent_violators([(9.0, 1.0), (4.0, 3.0), (8.0, 4.0), (2.0, 1.0)].map(single).into());
        blocks.iter().map(|block| (block.maturities, (block.power() * 1e9).round() / 1e9)).collect()
    }

    #[test]
    fn violators_take_their_weighted_mean_within_their_brackets() {
        assert_eq!(pooled_powers(99.0), [(1, 9.0), (2, (9.0 * 4.0 + 16.0 * 8.0) / 25.0), (1, 2.0)]);
        assert_eq!(pooled_powers(5.0), [(1, 9.0), (2, 5.0), (1, 2.0)]);
    }
}
