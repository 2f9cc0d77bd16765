//! The paper's two tail-slope programs.
//!
//! Over maturities whose end strikes align, tails are in calendar order if their powers do not grow in size.
//! The nearest such slopes, in least squares and within their brackets, are a weighted isotonic regression.

use super::bracket::Bracket;
use super::slopes;
use crate::law::{Level, Point, Side};
use crate::market::arbitrage::Survey;
use crate::market::grid::Mark;

/// End strikes align if their moneyness agrees to this share.
const ALIGNED: f64 = 1e-9;

/// The end slopes of one maturity that the programs moved, left then right, each with its strike.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PooledPowers([Option<(f64, f64)>; 2]);

impl PooledPowers {
    pub fn slope_at(&self, Point { x, price }: Point) -> Option<Level> {
        let mut ends = Side::BOTH.into_iter().zip(self.0);
        ends.find_map(|(side, end)| {
            end.filter(|end| end.0 == x).map(|(_, power)| Level::leaving(side, power * price / x))
        })
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }
}

/// Neighbouring maturities that share one size of power.
#[derive(Clone, Copy, Debug)]
struct Block {
    maturities: usize,
    /// The weighted mean of the estimates, and the root of the total weight, which does not underflow.
    mean: f64,
    root_weight: f64,
    least: f64,
    most: f64,
}

impl Block {
    fn power(&self) -> f64 {
        self.mean.clamp(self.least, self.most)
    }

    /// `None` if no power suits both; virtual nodes then restore the order.
    fn joined(&self, next: &Block) -> Option<Block> {
        let root_weight = self.root_weight.hypot(next.root_weight);
        let mean = self.mean + (next.mean - self.mean) * (next.root_weight / root_weight).powi(2);
        let (least, most) = (self.least.max(next.least), self.most.min(next.most));
        (least <= most).then_some(Block {
            maturities: self.maturities + next.maturities,
            mean,
            root_weight,
            least,
            most,
        })
    }
}

pub(super) fn pool(survey: &Survey) -> Vec<PooledPowers> {
    let mut pooled = vec![PooledPowers::default(); survey.rows.len()];
    for (slot, side) in Side::BOTH.into_iter().enumerate() {
        let ends: Vec<_> =
            (0..pooled.len()).map(|number| (number, end_quote(survey, number, side))).collect();
        let runs =
            ends.chunk_by(|a, b| a.1.zip(b.1).is_some_and(|(a, b)| (a.1.x - b.1.x).abs() <= ALIGNED * a.1.x));
        for run in runs.filter(|run| run.len() > 1) {
            let mut members = run.iter().filter_map(|&(number, end)| Some((number, end?)));
            let singles = members.clone().map(|(number, (vertex, _))| single(survey, number, vertex, side));
            for block in pool_adjacent_violators(singles) {
                for (number, (_, point)) in members.by_ref().take(block.maturities) {
                    pooled[number].0[slot] = (block.maturities > 1).then_some((point.x, block.power()));
                }
            }
        }
    }
    pooled
}

fn pool_adjacent_violators(singles: impl Iterator<Item = Block>) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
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

/// The row's outermost quote and its place in the ceiling, if a tail can start there.
fn end_quote(survey: &Survey, number: usize, side: Side) -> Option<(usize, Point)> {
    let (marks, ceiling) = (&survey.rows[number].marks, &survey.ceilings[number]);
    let end = if side == Side::Left { marks.first() } else { marks.last() }?;
    let vertex = ceiling.partition_point(|vertex| vertex.point.x < end.point.x);
    let fits = ceiling.get(vertex) == Some(end) && end.point.price > 0.0 && Side::of(end.point.x) == side;
    fits.then_some((vertex, end.point))
}

/// One maturity's estimate, which may move as far as its bracket admits.
fn single(survey: &Survey, number: usize, vertex: usize, side: Side) -> Block {
    let ceiling = &survey.ceilings[number];
    let point = ceiling[vertex].point;
    let own = ceiling.iter().filter(|mark| mark.row as usize == number).map(|mark| mark.point);
    let estimate = if side == Side::Left {
        slopes::estimate(&own.take(4).collect::<Vec<_>>(), 0)
    } else {
        let mut window: Vec<_> = own.rev().take(4).collect();
        window.reverse();
        slopes::estimate(&window, window.len() - 1)
    };
    let (before, after) = (&ceiling[vertex - 1], ceiling.get(vertex + 1));
    let is_cap = |mark: &Mark| mark.row as usize != number;
    let bracket = Bracket::new(before.point, point, after.map(|after| after.point))
        .capped(is_cap(before), after.is_some_and(is_cap));
    let power = |slope: Level| bracket.admit(slope).mass(side) * point.x / point.price;
    let (mean, one, other) = (power(estimate), power(bracket.low), power(bracket.high));
    let (least, most) = (one.min(other).min(mean), one.max(other).max(mean));
    Block { maturities: 1, mean, root_weight: point.price / point.x, least, most }
}
