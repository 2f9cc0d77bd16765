//! Later quotes that a curve must stay under, and the room that it leaves them.
//!
//! ```text
//! W = max(floor, tangents at the neighbouring nodes),   U = lower hull of those nodes and the caps
//! W ≤ c(x) ≤ W + share · (U − W),   share ≤ USABLE_GAP, or ≤ 1 − RESERVED_GAP at a cap
//! ```
//!
//! That holds at each cap and each new node.
//!
//! The paper has no counterpart, since its Assumption 1 (equation (14)) puts later quotes above every earlier chord.
//! The bounds are convexity's own: a convex curve lies over its tangents and under its chords.
//!
//! A bad choice of a constant here would show in the spikes, holes and distances of `examples/shape.rs`.

use super::bracket::Bracket;
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Level, Point};

/// A curve may use this much of the gap between its lower bound and the ceiling before a node holds it down.
/// Chosen.
const USABLE_GAP: f64 = 0.9;

/// However near the later maturity, this much of the gap stays free, so that the later curve has slack. Chosen.
const RESERVED_GAP: f64 = 0.02;

/// With less relative slack than this, the floor is a better guess at a curve than the sketch is. Chosen.
pub(super) const SLIGHT_SLACK: f64 = 1e-3;

/// The least share of a cap's price that is plausible, however much earlier the curve is. Chosen.
const LEAST_CAP_SHARE: f64 = 1e-3;

/// A price up to this multiple of its lower bound is always plausible. Chosen.
const PLAUSIBLE_MULTIPLE: f64 = 2.0;

/// A new node keeps this share of its neighbours' relative slack,
const KEPT_SLACK: f64 = 0.5;

/// but spends on that at most this share of the way from floor to ceiling. Both chosen.
const CLEARANCE_ROOM: f64 = 0.1;

/// Where that slack is slight, the node has at most this multiple of it. Chosen.
const SLACK_GROWTH: f64 = 4.0;

/// A low price lies this share of the way from the lower bound to the highest price. Chosen.
const LOW_SHARE: f64 = 0.25;

/// No bounded density reaches a node on a tangent. It stays above by this share of the way to the ceiling,
const OFF_TANGENT_ROOM: f64 = 0.02;

/// or by this share of the tangent's price if that is less. Both chosen.
const OFF_TANGENT_PRICE: f64 = 0.1;

/// A later quote that is a vertex of the ceiling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cap {
    pub point: Point,
    /// The share of this price that a curve may plausibly reach, given how much earlier it is.
    pub share: f64,
}

impl Cap {
    /// A price at the money grows like the root of time, and faster away from it. The share is a little above
    /// that: the ratio of the maturities to the power ⅜, which is chosen.
    pub fn new(point: Point, maturity_ratio: f64) -> Cap {
        let eighth_root = maturity_ratio.sqrt().sqrt().sqrt();
        Cap { point, share: (eighth_root * eighth_root * eighth_root).max(LEAST_CAP_SHARE) }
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
                plausible.max(usable.min(PLAUSIBLE_MULTIPLE * bound)).min(bound + (1.0 - RESERVED_GAP) * gap)
            }
            Some(plausible) => plausible.max(PLAUSIBLE_MULTIPLE * bound).min(usable),
            None => usable,
        }
    }

    /// The floor plus half of a relative slack, if that takes little of the room.
    pub fn clearance(&self, relative_slack: f64) -> f64 {
        self.floor
            + (KEPT_SLACK * relative_slack * self.floor)
                .min(CLEARANCE_ROOM * (self.ceiling - self.floor))
                .max(0.0)
    }

    /// The wanted price, with at least the [`clearance`](Self::clearance) for the nodes' relative slack.
    ///
    /// Where that slack is slight the price also stays near the floor. Whatever a guess adds to the floor is
    /// inherited, and would add up over many close maturities.
    pub fn over_floor(&self, wanted: f64, relative_slack: f64) -> f64 {
        let slight = relative_slack < SLIGHT_SLACK && self.floor > 0.0;
        let wanted =
            if slight { wanted.min(self.floor * (1.0 + SLACK_GROWTH * relative_slack)) } else { wanted };
        wanted.max(self.clearance(relative_slack))
    }

    /// A price that is low in the room, yet well inside it.
    pub fn low(&self) -> f64 {
        self.lower_bound() + LOW_SHARE * (self.highest() - self.lower_bound())
    }

    /// The wanted price, or the nearest that lies well off the tangents. NaN gives a low price.
    pub fn admit(&self, wanted: f64) -> f64 {
        if wanted.is_nan() || wanted <= 0.0 {
            return self.low();
        }
        let lowest = self.tangents
            + (OFF_TANGENT_ROOM * (self.ceiling - self.tangents)).min(OFF_TANGENT_PRICE * self.tangents);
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

#[cfg(test)]
mod tests {
    use super::*;

    const LOWER: Point = Point { x: 0.2, price: 0.01 };
    const UPPER: Point = Point { x: 0.9, price: 0.15 };

    /// Convex among themselves, but the first lies over the chord from `LOWER` to the second.
    fn caps() -> [Cap; 3] {
        [(0.3, 0.028), (0.5, 0.04), (0.7, 0.08)].map(|(x, price)| Cap::new(Point { x, price }, 0.5))
    }

    #[test]
    fn only_vertices_of_the_hull_bind_and_they_set_the_bracket() {
        let caps = caps();
        let strikes: Vec<f64> = binding(&caps, LOWER, Some(UPPER)).iter().map(|cap| cap.point.x).collect();
        assert_eq!(strikes, [0.5, 0.7]);
        // A node this low hides the cap at 0.5, but not that at 0.7.
        let bracket = bracket(&caps, LOWER, Point { x: 0.6, price: 0.047 }, Some(UPPER));
        assert!((bracket.low.cdf - 0.037 / 0.4).abs() < 1e-14 && (bracket.high.cdf - 0.33).abs() < 1e-14);
    }

    #[test]
    fn any_wanted_price_ends_between_the_floor_and_the_hull() {
        for (x, hull) in [(0.35, 0.025), (0.5, 0.04), (0.6, 0.06), (0.8, 0.115)] {
            let room = Room::new(&caps()[1..], LOWER, Some(UPPER), x, 0.012, 0.02);
            assert!((room.ceiling - hull).abs() < 1e-15, "{x}");
            for wanted in [f64::NAN, -1.0, 1e-9, 0.03, 1.0] {
                assert!((0.02..hull).contains(&room.admit(wanted)), "{x} {wanted}");
            }
            assert_eq!(room.admit(0.021), 0.021);
        }
    }
}
