//! Picks a slope for a point of the call price curve c(x) within its *bracket*, the range of slopes that convexity
//! allows. The bracket's two *edges* are the slopes of the chords to the neighbouring points:
//!
//! ```text
//! low = chord(before, point) ≤ c′(x) ≤ chord(point, after) = high
//! ```
//!
//! This is the paper's Section 4.1, equation (4), except that a neighbour may also be a later maturity's quote that the
//! curve must stay below. The paper projects an estimated slope onto the bracket; here the slope stays strictly inside.
//!
//! How far inside is set by two benchmark slopes. The first is the *simple estimate*, normally the slope of the
//! parabola through the point and its two neighbours. The second is the slope of an exponentially decaying price. The
//! distance from an edge to a benchmark slope is called a *reference distance*.
//!
//! A poor value for a constant in this file would show in the density errors that `examples/shape.rs` reports.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::node::PreviousPoint;
use crate::distribution::piecewise::{Level, Point, Side};

/// A slope's distance from an edge of its bracket is at least this fraction of the smaller reference distance. With a
/// slope exactly on the edge, no bounded density would fit the interval on that side. A heuristic.
const MIN_DISTANCE_FRACTION: f64 = 0.25;

/// A slope's distance from an edge is at most this multiple of the larger reference distance, so that a narrow interval
/// does not receive the probability that belongs to a wide neighbour. A heuristic.
const MAX_DISTANCE_MULTIPLE: f64 = 64.0;

/// The factor by which the density next to a point may exceed the density of an exponentially decaying price, in
/// addition to the factor [`MAX_DISTANCE_MULTIPLE`]. A heuristic.
const MAX_DENSITY_OVER_EXPONENTIAL: f64 = 256.0;

/// The limit on (tail probability at a point) × (its distance from the forward) / (its price). For a normal
/// distribution this ratio is about z² at z standard deviations, and z² is under 1,500 wherever the price does not
/// underflow. The margin above 1,500 is a heuristic.
const MAX_TAIL_MASS_RATIO: f64 = 1e4;

/// An estimated slope divides the bracket in some ratio, and the point's strike divides the interval between its
/// neighbours in another. If the two ratios agree to within this factor, the estimate is accepted without further
/// tests. The value is a heuristic; an accepted estimate is more than half as far from each edge as the simple
/// estimate.
const ORDINARY_IMBALANCE: f64 = 2.0;

/// A point, its neighbours on the convex hull of the quotes, and the slopes of the chords to them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bracket {
    point: Point,
    /// The left neighbour. For the first point this is the origin, at strike zero.
    before: Point,
    after: Option<Point>,
    pub low: Level,
    pub high: Level,
    /// Whether each neighbour is a later quote, which the curve only stays below and need not pass through.
    is_later_quote: [bool; 2],
}

impl Bracket {
    pub fn new(before: Point, point: Point, after: Option<Point>) -> Bracket {
        let low = before.chord(point).clamp(Level::BOTTOM, Level::TOP);
        Bracket::with_edges(before, point, after, low, after.map_or(Level::TOP, |after| point.chord(after)))
    }

    /// Like [`new`](Self::new), given the slopes of the chords to the neighbours.
    pub fn with_edges(before: Point, point: Point, after: Option<Point>, low: Level, high: Level) -> Bracket {
        Bracket { point, before, after, low, high: high.clamp(low, Level::TOP), is_later_quote: [false; 2] }
    }

    pub fn with_later_quotes(self, before: bool, after: bool) -> Bracket {
        Bracket { is_later_quote: [before, after], ..self }
    }

    /// The estimate, or the nearest slope that is well inside the bracket. NaN gives the simple estimate.
    #[inline(always)]
    pub fn constrain(&self, estimate: Level) -> Level {
        let (below, above, (left, right)) = (self.low.to(estimate), estimate.to(self.high), self.widths());
        // The fast path, which nearly every estimate takes; see `ORDINARY_IMBALANCE`.
        let (one, other) = (below * right, above * left);
        let ordinary = self.before.x > 0.0
            && below > 0.0
            && one < ORDINARY_IMBALANCE * other
            && other < ORDINARY_IMBALANCE * one
            && below < self.low.cdf
            && above < self.high.sf;
        if ordinary { estimate } else { self.constrain_unusual(estimate) }
    }

    #[cold]
    fn constrain_unusual(&self, estimate: Level) -> Level {
        let Some(simple) = self.simple_estimate() else {
            let inside = self.low.to(estimate) > 0.0 && estimate.to(self.high) > 0.0;
            return if inside { estimate } else { self.middle() };
        };
        let estimate = if estimate.cdf.is_nan() { simple } else { estimate };
        let (below, above) = self.reference_distances(simple);
        let (lowest, highest) = (
            self.low.raised(MIN_DISTANCE_FRACTION * below.0),
            self.high.raised(-MIN_DISTANCE_FRACTION * above.0),
        );
        let spaced = self.limit_tail_mass(estimate).clamp(lowest, highest);
        self.limit_edge_distances(spaced, below.1, above.1)
    }

    /// The nearest slope whose tail probability is plausible for the point's price; see [`MAX_TAIL_MASS_RATIO`].
    fn limit_tail_mass(&self, slope: Level) -> Level {
        let Point { x, price } = self.point;
        let (side, most) = (Side::of(x), MAX_TAIL_MASS_RATIO * price / (x - 1.0).abs().min(x));
        if slope.mass(side) > most { Level::with_mass_on(side, most) } else { slope }
    }

    /// The nearest slope whose distance from each edge is at most [`MAX_DISTANCE_MULTIPLE`] times the larger reference
    /// distance for that edge (`below` for the low edge, `above` for the high edge).
    fn limit_edge_distances(&self, slope: Level, below: f64, above: f64) -> Level {
        let (lowest, highest) = (
            self.high.raised(-MAX_DISTANCE_MULTIPLE * above),
            self.low.raised(MAX_DISTANCE_MULTIPLE * below),
        );
        // If the two limits conflict, the limit on the side of the narrower interval takes precedence.
        let slope = if self.narrower() == Side::Left {
            slope.max(lowest).min(highest)
        } else {
            slope.min(highest).max(lowest)
        };
        slope.clamp(self.low, self.high)
    }

    /// The distances to the neighbours.
    fn widths(&self) -> (f64, f64) {
        (self.point.x - self.before.x, self.after.map_or(f64::INFINITY, |after| after.x - self.point.x))
    }

    fn narrower(&self) -> Side {
        let (left, right) = self.widths();
        if left < right { Side::Left } else { Side::Right }
    }

    /// The nearest slope at which the curve can stay above the previous maturity's without a spike in the density.
    ///
    /// If the price is δ above the previous curve and the two slopes differ by s, staying above that curve needs an
    /// extra density of s²/2δ, as in equation (21). This function limits s so that the extra density is at most the
    /// average density between the point's neighbours.
    #[inline(always)]
    pub fn follow_previous(&self, slope: Level, previous: &PreviousPoint) -> Level {
        let (slack, widths) = ((self.point.price - previous.price).max(0.0), self.widths());
        if slack >= previous.price
            || (slope.to(previous.left) * widths.1 <= slack && previous.right.to(slope) * widths.0 <= slack)
        {
            return slope;
        }
        self.follow_closely(slope, previous, slack)
    }

    #[cold]
    fn follow_closely(&self, slope: Level, previous: &PreviousPoint, slack: f64) -> Level {
        let (Point { x, price }, widths) = (self.point, self.widths());
        let mass = slope.mass(Side::of(x));
        let density = match self.after {
            Some(_) if self.before.x > 0.0 => 2.0 * self.low.to(self.high) / (widths.0 + widths.1),
            _ => mass * (mass / price),
        };
        let tolerance = slack.sqrt() * (2.0 * density).sqrt();
        let lowest = previous.left.raised(-tolerance - slack / widths.1);
        let highest = previous.right.raised(tolerance + slack / widths.0);
        let followed = slope.clamp(lowest, highest).clamp(self.low, self.high);
        if followed == slope || slack <= self.point.rounding(slope) {
            return followed;
        }
        // Unless the curves touch, a spike in the density beside the point is better than forcing too much probability
        // into a narrow interval.
        self.simple_estimate().map_or(followed, |simple| {
            let (below, above) = self.reference_distances(simple);
            self.limit_edge_distances(followed, below.1, above.1)
        })
    }

    /// The slope of the parabola through the point and its two neighbours. At an end of the hull, it is the slope of
    /// the power law through the point and its one neighbour.
    fn simple_estimate(&self) -> Option<Level> {
        let Point { x, price } = self.point;
        let neighbour = match self.after {
            Some(after) if self.before.x > 0.0 => {
                let (mass, span) = (self.low.to(self.high), after.x - self.before.x);
                let (left, right) = ((x - self.before.x) / span, (after.x - x) / span);
                return Some(if left < right {
                    self.low.raised(mass * left)
                } else {
                    self.high.raised(-mass * right)
                });
            }
            Some(after) => after,
            None if self.before.x > 0.0 => self.before,
            None => return None,
        };
        let side = Side::of(x);
        let log_ratio = |a: f64, b: f64| if a > 0.5 * b { ((a - b) / b).ln_1p() } else { (a / b).ln() };
        let power = log_ratio(neighbour.option(side), price) / log_ratio(neighbour.x, x);
        let slope = Level::with_mass_on(side, power.abs() * price / x);
        Some(if self.low.to(slope) >= 0.0 && slope.to(self.high) >= 0.0 && power != 0.0 {
            slope
        } else {
            self.middle()
        })
    }

    /// The middle of the bracket, limited so that the tail probability is at most twice that given by the chord on the
    /// side away from the forward.
    fn middle(&self) -> Level {
        let side = Side::of(self.point.x);
        let outer = if side == Side::Left { self.low } else { self.high };
        let half = 0.5 * self.low.to(self.high);
        outer.raised(-side.sign() * if outer.mass(side) > 0.0 { half.min(outer.mass(side)) } else { half })
    }

    fn reference_distances(&self, simple: Level) -> ((f64, f64), (f64, f64)) {
        (
            self.reference_distance(Side::Left, self.low.to(simple)),
            self.reference_distance(Side::Right, simple.to(self.high)),
        )
    }

    /// The lesser and the greater of two reference distances from one edge: that of the simple estimate, and that of a
    /// price which decays exponentially, as it does across a wide interval far from the forward.
    fn reference_distance(&self, towards: Side, simple: f64) -> (f64, f64) {
        let (neighbour, edge) = match towards {
            Side::Left => (Some(self.before).filter(|before| before.x > 0.0), self.low),
            Side::Right => (self.after, self.high),
        };
        let Some(neighbour) = neighbour else { return (simple, 1.0) };
        let side = Side::of(self.point.x);
        let (here, there) = (self.point.price, neighbour.option(side));
        let decaying = 0.5 * edge.mass(side) * ((here - there).abs() / here.max(there));
        // Where prices fall fast, the neighbour nearer the forward dominates the simple estimate however close the
        // other neighbour is, so the simple estimate's distance is capped.
        let most = if towards == side && towards == self.narrower() && decaying > 0.0 {
            simple.min(MAX_DENSITY_OVER_EXPONENTIAL * decaying)
        } else {
            simple
        };
        (simple.min(decaying), if self.is_later_quote[towards as usize] { 1.0 } else { most.max(decaying) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bracket at x = 0.5 on the put price curve 0.2 x², whose slope there is 0.2. The chords have slopes 0.18 and
    /// 0.24.
    fn bracket() -> Bracket {
        let [before, point, after] = [0.4, 0.5, 0.7].map(|x| Point { x, price: 0.2 * x * x });
        Bracket::new(before, point, Some(after))
    }

    fn level(cdf: f64) -> Level {
        Level::with_mass_on(Side::Left, cdf)
    }

    #[test]
    fn a_good_estimate_is_kept_and_nan_gives_the_parabolas_slope() {
        let bracket = bracket();
        assert!((bracket.low.cdf - 0.18).abs() < 1e-15 && (bracket.high.cdf - 0.24).abs() < 1e-15);
        assert_eq!(bracket.constrain(level(0.205)), level(0.205));
        assert!((bracket.constrain(level(f64::NAN)).cdf - 0.2).abs() < 1e-15);
    }

    #[test]
    fn an_outlying_estimate_keeps_a_quarter_of_the_reference_distance_from_the_edge() {
        assert!((bracket().constrain(level(0.0)).cdf - (0.18 + 0.25 * 0.02)).abs() < 1e-15);
        assert!((bracket().constrain(level(0.9)).cdf - (0.24 - 0.25 * 0.04)).abs() < 1e-15);
    }

    #[test]
    fn the_last_point_takes_the_slope_of_a_power_law() {
        let [before, point] = [1.5_f64, 2.0].map(|x| Point { x, price: 0.05 * x.powi(-4) });
        assert!((Bracket::new(before, point, None).simple_estimate().unwrap().sf - 0.2 / 32.0).abs() < 1e-15);
    }

    #[test]
    fn a_slope_is_the_previous_curves_where_they_touch_and_unchanged_far_above_it() {
        let follow_previous = |price| {
            bracket()
                .follow_previous(level(0.2), &PreviousPoint { price, left: level(0.21), right: level(0.21) })
                .cdf
        };
        assert_eq!((follow_previous(0.05), follow_previous(0.01)), (0.21, 0.2));
    }
}
