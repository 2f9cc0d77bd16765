//! Later quotes that a curve must stay under, and the room that it leaves them.

use super::bracket::Bracket;
use crate::law::{Level, Point};

/// A curve may use this much of the gap between its lower bound and the ceiling before a node holds it down.
const USABLE_GAP: f64 = 0.9;

/// However near the later maturity, this much of the gap stays free, so that the later curve has slack.
const RESERVED_GAP: f64 = 1e-3;

/// A later quote that is a vertex of the ceiling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cap {
    pub point: Point,
    /// The share of this price that a curve may plausibly reach, given how much earlier it is.
    pub share: f64,
}

impl Cap {
    /// A price at the money grows like the root of time, and faster in a wing. The share is a little above that.
    pub fn new(point: Point, maturity_ratio: f64) -> Cap {
        let eighth_root = maturity_ratio.sqrt().sqrt().sqrt();
        Cap { point, share: eighth_root * eighth_root * eighth_root }
    }
}

/// The prices that a curve can take at one strike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    /// The higher of the tangents at the neighbouring nodes, or zero.
    pub tangents: f64,
    pub floor: f64,
    pub ceiling: f64,
    /// The [`Cap::share`] nearby, or 0 where only the curve's own nodes bound it.
    pub share: f64,
}

impl Room {
    pub fn lower_bound(&self) -> f64 {
        self.tangents.max(self.floor)
    }

    /// The highest price that leaves the later curves enough room.
    pub fn highest(&self) -> f64 {
        let bound = self.lower_bound();
        let gap = (self.ceiling - bound).max(0.0);
        let usable = if self.share > 0.0 { (USABLE_GAP * gap).min(bound) } else { USABLE_GAP * gap };
        (self.share * self.ceiling).max(bound + usable).min(bound + (1.0 - RESERVED_GAP) * gap)
    }

    /// A price that is low in the room, yet well inside it.
    pub fn low(&self) -> f64 {
        self.lower_bound() + 0.25 * (self.highest() - self.lower_bound())
    }

    /// The wanted price, or the nearest that lies well off the tangents. NaN gives a low price.
    pub fn admit(&self, wanted: f64) -> f64 {
        if wanted.is_nan() || wanted <= 0.0 {
            return self.low();
        }
        let lowest = self.tangents + (0.02 * (self.ceiling - self.tangents)).min(0.1 * self.tangents);
        wanted.max(lowest).min(self.highest()).max(self.floor)
    }
}

/// The caps strictly between two strikes.
pub(super) fn between(caps: &[Cap], from: f64, to: f64) -> &[Cap] {
    let rest = &caps[caps.partition_point(|cap| cap.point.x <= from)..];
    &rest[..rest.partition_point(|cap| cap.point.x < to)]
}

/// The caps that are vertices of the lower hull of themselves and the ends. Without an upper end the call price
/// is bounded by the last vertex.
pub(super) fn binding(caps: &[Cap], lower: Point, upper: Option<Point>) -> &[Cap] {
    let mut caps = between(caps, lower.x, upper.map_or(f64::INFINITY, |upper| upper.x));
    let is_vertex = |before: Point, cap: Point, after: Option<Point>| {
        before.chord(cap).to(after.map_or(Level::TOP, |after| cap.chord(after))) > 0.0
    };
    loop {
        caps = match caps {
            [first, rest @ ..]
                if !is_vertex(lower, first.point, rest.first().map(|cap| cap.point).or(upper)) =>
            {
                rest
            }
            [rest @ .., last]
                if !is_vertex(rest.last().map_or(lower, |cap| cap.point), last.point, upper) =>
            {
                rest
            }
            _ => return caps,
        };
    }
}

/// The hull of [`binding`] caps and the ends at `x`, with the share of the nearest cap.
pub(super) fn height(caps: &[Cap], lower: Point, upper: Option<Point>, x: f64) -> (f64, f64) {
    let (before, after) = caps.split_at(caps.partition_point(|cap| cap.point.x <= x));
    let start = before.last().map_or(lower, |cap| cap.point);
    let price = match after.first().map(|cap| cap.point).or(upper) {
        Some(end) => start.on_chord(end, x),
        None => start.on_tangent(Level::TOP, x),
    };
    let nearest = before
        .last()
        .into_iter()
        .chain(after.first())
        .min_by(|a, b| (a.point.x - x).abs().total_cmp(&(b.point.x - x).abs()));
    (price, nearest.map_or(0.0, |cap| cap.share))
}

/// The bracket of a new node on the hull of itself, the caps and the ends.
pub(super) fn bracket(caps: &[Cap], lower: Point, point: Point, upper: Option<Point>) -> Bracket {
    let (before, after) = (binding(caps, lower, Some(point)).last(), binding(caps, point, upper).first());
    Bracket::new(before.map_or(lower, |cap| cap.point), point, after.map(|cap| cap.point).or(upper))
        .capped(before.is_some(), after.is_some())
}
