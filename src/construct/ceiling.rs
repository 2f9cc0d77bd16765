//! Later quotes that a curve must stay under, and the room that it leaves them.

use super::bracket::Bracket;
use crate::law::geometry::same_strike;
use crate::law::{Level, Point};

/// A curve may use this much of the gap between its lower bound and the ceiling before a node holds it down.
const USABLE_GAP: f64 = 0.9;

/// However near the later maturity, this much of the gap stays free, so that the later curve has slack.
const RESERVED_GAP: f64 = 0.02;

/// With less relative slack than this, the floor is a better guess at a curve than the guide is.
pub(super) const SLIGHT_SLACK: f64 = 1e-3;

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
        Cap { point, share: (eighth_root * eighth_root * eighth_root).max(1e-3) }
    }
}

/// The prices that a curve can take at one strike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    /// The higher of the tangents at the neighbouring nodes, or zero.
    pub tangents: f64,
    pub floor: f64,
    pub ceiling: f64,
    /// The ceiling with each cap lowered to its [`Cap::share`], if there are caps.
    plausible: Option<f64>,
    on_cap: bool,
}

impl Room {
    /// The room at `x` under the hull of [`binding`] caps and the ends.
    pub fn new(caps: &[Cap], lower: Point, upper: Option<Point>, x: f64, tangents: f64, floor: f64) -> Room {
        let (before, after) = caps.split_at(caps.partition_point(|cap| cap.point.x <= x));
        let (before, after) = (before.last(), after.first());
        let hull = |place: fn(&Cap) -> Point| {
            let start = before.map_or(lower, place);
            after.map(place).or(upper).map_or(start.on_tangent(Level::TOP, x), |end| start.on_chord(end, x))
        };
        let ceiling = hull(|cap| cap.point);
        let plausible =
            (!caps.is_empty()).then(|| hull(|cap| Point { price: cap.share * cap.point.price, ..cap.point }));
        let on_cap = before.is_some_and(|cap| cap.point.x == x);
        Room { tangents: tangents.max(0.0).min(ceiling), floor, ceiling, plausible, on_cap }
    }

    pub fn lower_bound(&self) -> f64 {
        self.tangents.max(self.floor)
    }

    /// The highest price that leaves the later curves enough room.
    pub fn highest(&self) -> f64 {
        let bound = self.lower_bound();
        let gap = (self.ceiling - bound).max(0.0);
        let usable = bound + USABLE_GAP * gap;
        match self.plausible {
            Some(plausible) if self.on_cap => {
                plausible.max(usable.min(2.0 * bound)).min(bound + (1.0 - RESERVED_GAP) * gap)
            }
            Some(plausible) => plausible.max(2.0 * bound).min(usable),
            None => usable,
        }
    }

    /// The floor plus half of a relative slack, if that takes little of the room.
    pub fn clearance(&self, relative_slack: f64) -> f64 {
        self.floor + (0.5 * relative_slack * self.floor).min(0.1 * (self.ceiling - self.floor)).max(0.0)
    }

    /// The wanted price, with at least the [`clearance`](Self::clearance) for the nodes' relative slack.
    ///
    /// Where that slack is slight the price also stays near the floor. Whatever a guess adds to the floor is
    /// inherited, and would add up over many close maturities.
    pub fn over_floor(&self, wanted: f64, relative_slack: f64) -> f64 {
        let slight = relative_slack < SLIGHT_SLACK && self.floor > 0.0;
        let wanted = if slight { wanted.min(self.floor * (1.0 + 4.0 * relative_slack)) } else { wanted };
        wanted.max(self.clearance(relative_slack))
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

/// The caps between two strikes and not within rounding of either.
fn between(caps: &[Cap], from: f64, to: f64) -> &[Cap] {
    let rest = &caps[caps.partition_point(|cap| cap.point.x < from || same_strike(cap.point.x, from))..];
    &rest[..rest.partition_point(|cap| cap.point.x < to && !same_strike(cap.point.x, to))]
}

/// The caps that are vertices of the lower hull of themselves and the ends. Without an upper end the call price
/// is bounded by the last vertex.
#[inline]
pub(super) fn binding(caps: &[Cap], lower: Point, upper: Option<Point>) -> &[Cap] {
    if caps.is_empty() {
        return caps;
    }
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

/// The strike of the cap nearest to `x` if one lies between `one` and `other`, and otherwise `x`.
///
/// Between two caps the ceiling is a chord, which overstates the room. At a cap it is known exactly.
pub(super) fn snapped(caps: &[Cap], x: f64, one: f64, other: f64) -> f64 {
    let caps = between(caps, one.min(other), one.max(other));
    let next = caps.partition_point(|cap| cap.point.x < x);
    let around = caps[next.saturating_sub(1)..].iter().take(2).map(|cap| cap.point.x);
    around.min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs())).unwrap_or(x)
}

/// The bracket of a new node on the hull of itself, the caps and the ends.
pub(super) fn bracket(caps: &[Cap], lower: Point, point: Point, upper: Option<Point>) -> Bracket {
    let (before, after) = (binding(caps, lower, Some(point)).last(), binding(caps, point, upper).first());
    Bracket::new(before.map_or(lower, |cap| cap.point), point, after.map(|cap| cap.point).or(upper))
        .capped(before.is_some(), after.is_some())
}
