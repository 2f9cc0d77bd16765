//! Interpolates a smooth smile through pillars (strikes with known vols), to price the strikes of market strangles.
//! Each interpolated price is clamped so that it adds no arbitrage.

use super::pillar::{DeltaContext, Pillar};
use crate::distribution::piecewise::geometry::{Level, Point, Side};
use crate::numerics::black;

/// The smile is a polynomial through this many pillars around a strike. With five it oscillates more where the smile is
/// steep.
const NEIGHBOURS: usize = 4;

/// Strikes within this relative distance of each other count as one. For strikes further apart, the slope of the chord
/// between their prices has at least 6 significant digits.
const NEAR: f64 = 1e-9;

/// A new price stays this fraction of its arbitrage-free range away from either end, so that there is probability mass
/// on both sides of its strike.
const MARGIN: f64 = 0.01;

/// ln σ as a piecewise cubic in the distance asinh(ln x / s), where σ is the implied vol, x the moneyness and s a fixed
/// total vol (σ√T).
///
/// In these coordinates, a variance that is linear in ln x becomes a straight line in the wings. Delta as the
/// coordinate would crowd far strikes together.
pub(super) struct DeltaSmile {
    context: DeltaContext,
    total_vol: f64,
    /// The distance and ln σ of each pillar, in order.
    nodes: Vec<(f64, f64)>,
    /// The prices at strike 0, at the pillars and at the added strikes, sorted by strike.
    points: Vec<Point>,
}

impl DeltaSmile {
    pub fn new(context: DeltaContext, total_vol: f64, mut pillars: Vec<Pillar>) -> DeltaSmile {
        pillars.sort_by(|a, b| a.x.total_cmp(&b.x));
        pillars.dedup_by(|a, b| is_near(a.x, b.x));
        let node = |pillar: &Pillar| (distance(pillar.x, total_vol), libm::log(pillar.vol));
        let mut nodes: Vec<_> = pillars.iter().map(node).collect();
        nodes.dedup_by_key(|node| node.0);
        let points = [Point::ORIGIN].into_iter().chain(pillars.iter().map(|&p| context.point(p))).collect();
        DeltaSmile { context, total_vol, nodes, points }
    }

    /// Adds a strike at `vol_factor` times the smile's vol. Returns the out-of-the-money price there, and also a new
    /// pillar unless the smile already has that strike.
    pub fn add(&mut self, x: f64, vol_factor: f64) -> (f64, Option<Pillar>) {
        let price_at = |vol: f64| self.context.point(Pillar { x, vol }).price;
        let index = self.points.partition_point(|point| point.x < x);
        if self.points[index - 1..].iter().take(2).any(|point| is_near(point.x, x)) {
            return (price_at(self.vol(x)), None);
        }
        let vol = vol_factor * self.vol(x);
        let smooth = price_at(vol);
        let (least, most) = self.range(index, x);
        // Where the pillars already contain an arbitrage the range is empty. The build reports that arbitrage later.
        let margin = MARGIN * (most - least);
        let price = if least <= most { smooth.max(least + margin).min(most - margin) } else { most };
        self.points.insert(index, Point { x, price });
        let clamped = (price != smooth).then(|| black::total_vol(x, price)).flatten();
        (price, Some(Pillar { x, vol: clamped.map_or(vol, |clamped| clamped / self.context.total_vol(1.0)) }))
    }

    /// Whether the prices are free of arbitrage.
    pub fn is_convex(&self) -> bool {
        let slopes = self.points.windows(2).map(|two| two[0].chord(two[1]));
        slopes.chain([Level::TOP]).is_sorted_by(|slope, next| slope.to(*next) >= 0.0)
    }

    /// The vol at `x`, by Lagrange interpolation through the nearest pillars. The set of pillars used changes only when
    /// `x` passes a pillar, so the result is continuous.
    fn vol(&self, x: f64) -> f64 {
        let (at, count) = (distance(x, self.total_vol), NEIGHBOURS.min(self.nodes.len()));
        let first = self.nodes.partition_point(|node| node.0 < at).saturating_sub(count / 2);
        let nodes = &self.nodes[first.min(self.nodes.len() - count)..][..count];
        let weight = |own: f64| -> f64 {
            nodes.iter().filter(|node| node.0 != own).map(|node| (at - node.0) / (own - node.0)).product()
        };
        libm::exp(nodes.iter().map(|&(own, log_vol)| weight(own) * log_vol).sum())
    }

    /// The prices at `x` that keep the curve convex: under the chord that spans it, and above the extensions of the two
    /// neighbouring chords.
    fn range(&self, index: usize, x: f64) -> (f64, f64) {
        let chord =
            |end: usize| Some(self.points.get(end.checked_sub(1)?)?.on_chord(*self.points.get(end)?, x));
        // The call price cannot rise with the strike, so the last point's call price is an upper bound to its right and
        // a lower bound to its left.
        let level = self.points[self.points.len() - 1].option(Side::Right) - (1.0 - x).max(0.0);
        let from_right = if index + 1 == self.points.len() { Some(level) } else { chord(index + 1) };
        let least = [chord(index - 1), from_right].into_iter().flatten().fold(0.0, f64::max);
        (least, chord(index).unwrap_or(level))
    }
}

fn distance(x: f64, total_vol: f64) -> f64 {
    libm::asinh(libm::log(x) / total_vol)
}

fn is_near(x: f64, other: f64) -> bool {
    (x - other).abs() <= NEAR * x
}
