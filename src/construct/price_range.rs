//! The range of prices allowed at a new point of the curve, given the previous maturity and the later quotes.
//!
//! A *node* is a point with a fixed price and slope. A *later quote* is a quote of a later maturity. At the strike of
//! each later quote and of each new node, the call price c(x) satisfies:
//!
//! ```text
//! W = max(previous maturity's curve, tangents at the neighbouring nodes)
//! U = lower convex hull of those nodes and the later quotes
//! W ≤ c(x) ≤ W + fraction · (U − W),   fraction ≤ USABLE_GAP, or ≤ 1 − RESERVED_GAP at a later quote
//! ```
//!
//! W is the lower bound and U the upper bound. Both follow from convexity: a convex curve lies above its tangents and
//! below its chords. The *gap* is U − W. *Slack* is the price minus the previous maturity's price, and *relative slack*
//! is the slack divided by the price.
//!
//! The paper needs no such range, because its Assumption 1 (equation (14)) requires later quotes to lie above the
//! chords between earlier quotes.
//!
//! A poor value for a constant in this file would show in the density errors that `examples/shape.rs` reports.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::bracket::Bracket;
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Level, Point};

/// A curve may rise above its lower bound by this fraction of the gap. If it rises further, a node is added to lower
/// it. A heuristic.
const USABLE_GAP: f64 = 0.9;

/// The curve stays below a later quote by at least this fraction of the gap, however close the two maturities are, so
/// that the later curve has some slack. A heuristic.
const RESERVED_GAP: f64 = 0.02;

/// With less relative slack than this, the previous curve is a better estimate of the price than the interpolated
/// smile. A heuristic.
pub(super) const SMALL_SLACK: f64 = 1e-3;

/// The minimum of [`LaterQuote::fraction`], however much earlier the curve's maturity is. A heuristic.
const MIN_LATER_QUOTE_FRACTION: f64 = 1e-3;

/// A price up to this multiple of its lower bound is always plausible. A heuristic.
const PLAUSIBLE_MULTIPLE: f64 = 2.0;

/// A new node's relative slack should be at least this fraction of its neighbours'. A heuristic.
const KEPT_SLACK: f64 = 0.5;

/// The slack that [`KEPT_SLACK`] asks for is capped at this fraction of the distance from the previous curve to the
/// upper bound. A heuristic.
const MAX_CLEARANCE_GAP: f64 = 0.1;

/// Where the neighbours' relative slack is under [`SMALL_SLACK`], a new node's relative slack is at most this multiple
/// of theirs. A heuristic.
const SLACK_GROWTH: f64 = 4.0;

/// [`PriceRange::low`] lies this fraction of the way from the lower bound to the highest price. A heuristic.
const LOW_FRACTION: f64 = 0.25;

/// A node on a neighbour's tangent would need an unbounded density, so a new node stays above the tangent by a margin.
/// The margin is this fraction of the distance from the tangent to the upper bound. A heuristic.
const OFF_TANGENT_GAP: f64 = 0.02;

/// The margin of [`OFF_TANGENT_GAP`] is capped at this fraction of the price on the tangent. A heuristic.
const OFF_TANGENT_PRICE: f64 = 0.1;

/// A quote of a later maturity that is a vertex of this maturity's upper bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct LaterQuote {
    pub point: Point,
    /// The fraction of this price that the curve may plausibly reach, given how much earlier its maturity is.
    pub fraction: f64,
}

impl LaterQuote {
    /// `maturity_ratio` is the curve's maturity divided by the later quote's. A price grows like the square root of
    /// time at the money, and faster away from the money. The fraction is therefore set a little above the square root
    /// of the ratio, at the ratio to the power ⅜. That power is a heuristic.
    pub fn new(point: Point, maturity_ratio: f64) -> LaterQuote {
        let eighth_root = maturity_ratio.sqrt().sqrt().sqrt();
        LaterQuote {
            point,
            fraction: (eighth_root * eighth_root * eighth_root).max(MIN_LATER_QUOTE_FRACTION),
        }
    }
}

/// The prices that a curve can take at one strike.
#[derive(Clone, Copy, Debug)]
pub(super) struct PriceRange {
    /// The higher of the tangents at the neighbouring nodes, or zero.
    pub tangents: f64,
    pub previous: f64,
    pub upper_bound: f64,
    /// The upper bound with each later quote scaled by its [`LaterQuote::fraction`], if there are later quotes.
    plausible: Option<f64>,
    at_later_quote: bool,
}

impl PriceRange {
    /// The range at `x`. The upper bound is the hull of the two end points and `later_quotes`, which must all be
    /// [`binding`].
    pub fn new(
        later_quotes: &[LaterQuote],
        lower: Point,
        upper: Option<Point>,
        x: f64,
        tangents: f64,
        previous: f64,
    ) -> PriceRange {
        let (before, after) = later_quotes.split_at(later_quotes.partition_point(|later| later.point.x <= x));
        let (before, after) = (before.last(), after.first());
        let hull = |point_of: fn(&LaterQuote) -> Point| {
            let start = before.map_or(lower, point_of);
            after
                .map(point_of)
                .or(upper)
                .map_or(start.on_tangent(Level::TOP, x), |end| start.on_chord(end, x))
        };
        let upper_bound = hull(|later| later.point);
        let plausible = (!later_quotes.is_empty())
            .then(|| hull(|later| Point { price: later.fraction * later.point.price, ..later.point }));
        let at_later_quote = before.is_some_and(|later| later.point.x == x);
        PriceRange {
            tangents: tangents.max(0.0).min(upper_bound),
            previous,
            upper_bound,
            plausible,
            at_later_quote,
        }
    }

    pub fn lower_bound(&self) -> f64 {
        self.tangents.max(self.previous)
    }

    /// The highest price allowed, which leaves enough room for the curves of later maturities above this one.
    pub fn highest(&self) -> f64 {
        let bound = self.lower_bound();
        let gap = (self.upper_bound - bound).max(0.0);
        let usable = bound + USABLE_GAP * gap;
        match self.plausible {
            Some(plausible) if self.at_later_quote => {
                plausible.max(usable.min(PLAUSIBLE_MULTIPLE * bound)).min(bound + (1.0 - RESERVED_GAP) * gap)
            }
            Some(plausible) => plausible.max(PLAUSIBLE_MULTIPLE * bound).min(usable),
            None => usable,
        }
    }

    /// The lowest price that is comfortably above the previous curve: that curve's price plus half of the given
    /// relative slack. The addition is capped by [`MAX_CLEARANCE_GAP`].
    pub fn clearance(&self, relative_slack: f64) -> f64 {
        self.previous
            + (KEPT_SLACK * relative_slack * self.previous)
                .min(MAX_CLEARANCE_GAP * (self.upper_bound - self.previous))
                .max(0.0)
    }

    /// The wanted price, raised to at least the [`clearance`](Self::clearance) for the neighbours' relative slack.
    ///
    /// Where that slack is small the price also stays near the previous curve. Any overestimate raises the lower bound
    /// of every later maturity, and such errors would accumulate over many close maturities.
    pub fn above_previous(&self, wanted: f64, relative_slack: f64) -> f64 {
        let is_small = relative_slack < SMALL_SLACK && self.previous > 0.0;
        let wanted =
            if is_small { wanted.min(self.previous * (1.0 + SLACK_GROWTH * relative_slack)) } else { wanted };
        wanted.max(self.clearance(relative_slack))
    }

    /// A price that is low in the range, yet well inside it.
    pub fn low(&self) -> f64 {
        self.lower_bound() + LOW_FRACTION * (self.highest() - self.lower_bound())
    }

    /// The wanted price, or the nearest price in the range that is well above the tangents. NaN gives
    /// [`low`](Self::low).
    pub fn constrain(&self, wanted: f64) -> f64 {
        if wanted.is_nan() || wanted <= 0.0 {
            return self.low();
        }
        let lowest = self.tangents
            + (OFF_TANGENT_GAP * (self.upper_bound - self.tangents)).min(OFF_TANGENT_PRICE * self.tangents);
        wanted.max(lowest).min(self.highest()).max(self.previous)
    }
}

/// The later quotes between two strikes and not within rounding error of either.
fn between(later_quotes: &[LaterQuote], from: f64, to: f64) -> &[LaterQuote] {
    let rest = &later_quotes
        [later_quotes.partition_point(|later| later.point.x < from || same_strike(later.point.x, from))..];
    &rest[..rest.partition_point(|later| later.point.x < to && !same_strike(later.point.x, to))]
}

/// The later quotes that constrain the curve between two end points: the vertices of the lower convex hull of the later
/// quotes and the end points. If there is no upper end point, the hull continues at the call price of its last vertex.
#[inline]
pub(super) fn binding(later_quotes: &[LaterQuote], lower: Point, upper: Option<Point>) -> &[LaterQuote] {
    if later_quotes.is_empty() {
        return later_quotes;
    }
    let mut later_quotes = between(later_quotes, lower.x, upper.map_or(f64::INFINITY, |upper| upper.x));
    let is_vertex = |before: Point, later: Point, after: Option<Point>| {
        before.chord(later).to(after.map_or(Level::TOP, |after| later.chord(after))) > 0.0
    };
    loop {
        later_quotes = match later_quotes {
            [first, rest @ ..]
                if !is_vertex(lower, first.point, rest.first().map(|later| later.point).or(upper)) =>
            {
                rest
            }
            [rest @ .., last]
                if !is_vertex(rest.last().map_or(lower, |later| later.point), last.point, upper) =>
            {
                rest
            }
            _ => return later_quotes,
        };
    }
}

/// The strike of the later quote nearest to `x` if one lies between `one` and `other`, and otherwise `x`.
///
/// Between two later quotes the upper bound is a chord, which lies above the later maturity's true price. At a later
/// quote the bound equals that price.
pub(super) fn snap_to_later_quote(later_quotes: &[LaterQuote], x: f64, one: f64, other: f64) -> f64 {
    let later_quotes = between(later_quotes, one.min(other), one.max(other));
    let next = later_quotes.partition_point(|later| later.point.x < x);
    let around = later_quotes[next.saturating_sub(1)..].iter().take(2).map(|later| later.point.x);
    around.min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs())).unwrap_or(x)
}

/// The slopes that convexity allows at a new node. They lie between the slopes of the chords to the node's neighbours
/// on the lower convex hull of the node, the later quotes and the two end points.
pub(super) fn bracket(
    later_quotes: &[LaterQuote],
    lower: Point,
    point: Point,
    upper: Option<Point>,
) -> Bracket {
    let (before, after) =
        (binding(later_quotes, lower, Some(point)).last(), binding(later_quotes, point, upper).first());
    Bracket::new(before.map_or(lower, |later| later.point), point, after.map(|later| later.point).or(upper))
        .with_later_quotes(before.is_some(), after.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOWER: Point = Point { x: 0.2, price: 0.01 };
    const UPPER: Point = Point { x: 0.9, price: 0.15 };

    /// These three quotes are convex, but the first lies above the chord from `LOWER` to the second.
    fn later_quotes() -> [LaterQuote; 3] {
        [(0.3, 0.028), (0.5, 0.04), (0.7, 0.08)].map(|(x, price)| LaterQuote::new(Point { x, price }, 0.5))
    }

    #[test]
    fn only_vertices_of_the_hull_bind_and_they_set_the_bracket() {
        let later_quotes = later_quotes();
        let strikes: Vec<f64> =
            binding(&later_quotes, LOWER, Some(UPPER)).iter().map(|later| later.point.x).collect();
        assert_eq!(strikes, [0.5, 0.7]);
        // A node this low takes the later quote at 0.5 off the hull, but not the quote at 0.7.
        let bracket = bracket(&later_quotes, LOWER, Point { x: 0.6, price: 0.047 }, Some(UPPER));
        assert!((bracket.low.cdf - 0.037 / 0.4).abs() < 1e-14 && (bracket.high.cdf - 0.33).abs() < 1e-14);
    }

    #[test]
    fn any_wanted_price_ends_between_the_previous_curve_and_the_hull() {
        for (x, hull) in [(0.35, 0.025), (0.5, 0.04), (0.6, 0.06), (0.8, 0.115)] {
            let range = PriceRange::new(&later_quotes()[1..], LOWER, Some(UPPER), x, 0.012, 0.02);
            assert!((range.upper_bound - hull).abs() < 1e-15, "{x}");
            for wanted in [f64::NAN, -1.0, 1e-9, 0.03, 1.0] {
                assert!((0.02..hull).contains(&range.constrain(wanted)), "{x} {wanted}");
            }
            assert_eq!(range.constrain(0.021), 0.021);
        }
    }
}
