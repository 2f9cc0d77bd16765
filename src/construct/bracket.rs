//! The slopes that a node may take, and the choice among them.
//!
//! ```text
//! low = chord(before, point) ≤ c′(x) ≤ chord(point, after) = high
//! ```
//!
//! This is the paper's Section 4.1, equation (4), with the neighbours taken on the ceiling. The paper projects an
//! estimate onto the bracket; here it stays strictly inside. The *natural distance* from an edge is that of the
//! three-point estimate, or of a price that decays exponentially.
//!
//! A bad choice of a constant here would show in the spikes, holes and distances of `examples/shape.rs`.

use super::node::Footing;
use crate::distribution::piecewise::{Level, Point, Side};

/// A slope keeps at least this share of its natural distance from an edge of its bracket. On the edge itself no
/// bounded density fits the interval on that side. Chosen.
const LEAST_SHARE: f64 = 0.25;

/// A slope keeps at most this multiple of its natural distance from an edge, lest a narrow interval swallow the
/// mass of a wide one. Chosen.
const GREATEST_MULTIPLE: f64 = 64.0;

/// How far the density next to a node may exceed that of an exponential decay, on top of that multiple. Chosen.
const STEEPEST_DECAY: f64 = 256.0;

/// The greatest mass beyond a point, times its distance from the forward, over its price. For a normal law that is
/// the square of its deviations, which is under 1,500 wherever the price does not underflow. The margin over that
/// is chosen.
const STEEPEST_CLIFF: f64 = 1e4;

/// An estimate needs no further test if it divides the bracket within this factor of how its point divides the
/// neighbours. Chosen; it then keeps over half of the three-point distance from each edge.
const ORDINARY_SKEW: f64 = 2.0;

/// A point between its neighbours on the ceiling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bracket {
    point: Point,
    /// The origin for the first point.
    before: Point,
    after: Option<Point>,
    pub low: Level,
    pub high: Level,
    /// Whether each neighbour is a cap, which the curve only stays under, and not a node.
    capped: [bool; 2],
}

impl Bracket {
    pub fn new(before: Point, point: Point, after: Option<Point>) -> Bracket {
        let low = before.chord(point).clamp(Level::BOTTOM, Level::TOP);
        Bracket::with_edges(before, point, after, low, after.map_or(Level::TOP, |after| point.chord(after)))
    }

    /// The same, given the slopes of the chords to the neighbours.
    pub fn with_edges(before: Point, point: Point, after: Option<Point>, low: Level, high: Level) -> Bracket {
        Bracket { point, before, after, low, high: high.clamp(low, Level::TOP), capped: [false; 2] }
    }

    pub fn capped(self, before: bool, after: bool) -> Bracket {
        Bracket { capped: [before, after], ..self }
    }

    /// The estimate, or the nearest slope that is well inside the bracket. NaN gives the plainest estimate.
    #[inline(always)]
    pub fn admit(&self, estimate: Level) -> Level {
        let (below, above, (left, right)) = (self.low.to(estimate), estimate.to(self.high), self.widths());
        // Nearly every estimate divides the bracket about as its point divides the neighbours.
        let (one, other) = (below * right, above * left);
        let ordinary = self.before.x > 0.0
            && below > 0.0
            && one < ORDINARY_SKEW * other
            && other < ORDINARY_SKEW * one
            && below < self.low.cdf
            && above < self.high.sf;
        if ordinary { estimate } else { self.admit_unusual(estimate) }
    }

    #[cold]
    fn admit_unusual(&self, estimate: Level) -> Level {
        let Some(plain) = self.plain_estimate() else {
            let inside = self.low.to(estimate) > 0.0 && estimate.to(self.high) > 0.0;
            return if inside { estimate } else { self.middle() };
        };
        let estimate = if estimate.cdf.is_nan() { plain } else { estimate };
        let (below, above) = self.natural_distances(plain);
        let (lowest, highest) =
            (self.low.raised(LEAST_SHARE * below.0), self.high.raised(-LEAST_SHARE * above.0));
        let spaced = self.not_a_cliff(estimate).clamp(lowest, highest);
        self.within_reach(spaced, below.1, above.1)
    }

    /// The nearest slope whose mass could lie beyond the point for the price that it has.
    fn not_a_cliff(&self, slope: Level) -> Level {
        let Point { x, price } = self.point;
        let (side, most) = (Side::of(x), STEEPEST_CLIFF * price / (x - 1.0).abs().min(x));
        if slope.mass(side) > most { Level::leaving(side, most) } else { slope }
    }

    /// The nearest slope that is not much further from either edge than its greatest natural distance.
    fn within_reach(&self, slope: Level, below: f64, above: f64) -> Level {
        let (lowest, highest) =
            (self.high.raised(-GREATEST_MULTIPLE * above), self.low.raised(GREATEST_MULTIPLE * below));
        // The narrower interval has the last word.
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

    /// The nearest slope at which the curve can clear a close floor without a spike.
    ///
    /// With slack δ, a slope that differs from the floor's by s needs an extra density of s²/2δ, as in
    /// equation (21). This keeps that under the density which the bracket itself suggests.
    #[inline(always)]
    pub fn follow(&self, slope: Level, floor: &Footing) -> Level {
        let (slack, widths) = ((self.point.price - floor.price).max(0.0), self.widths());
        if slack >= floor.price
            || (slope.to(floor.left) * widths.1 <= slack && floor.right.to(slope) * widths.0 <= slack)
        {
            return slope;
        }
        self.follow_closely(slope, floor, slack)
    }

    #[cold]
    fn follow_closely(&self, slope: Level, floor: &Footing, slack: f64) -> Level {
        let (Point { x, price }, widths) = (self.point, self.widths());
        let mass = slope.mass(Side::of(x));
        let density = match self.after {
            Some(_) if self.before.x > 0.0 => 2.0 * self.low.to(self.high) / (widths.0 + widths.1),
            _ => mass * (mass / price),
        };
        let leeway = slack.sqrt() * (2.0 * density).sqrt();
        let lowest = floor.left.raised(-leeway - slack / widths.1);
        let highest = floor.right.raised(leeway + slack / widths.0);
        let followed = slope.clamp(lowest, highest).clamp(self.low, self.high);
        if followed == slope || slack <= self.point.rounding(slope) {
            return followed;
        }
        // With any slack at all, a spike beside the node is better than one inside a narrow interval.
        self.plain_estimate().map_or(followed, |plain| {
            let (below, above) = self.natural_distances(plain);
            self.within_reach(followed, below.1, above.1)
        })
    }

    /// The three-point estimate; at an end of the ceiling, the slope of the power law through the neighbour.
    fn plain_estimate(&self) -> Option<Level> {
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
        let slope = Level::leaving(side, power.abs() * price / x);
        Some(if self.low.to(slope) >= 0.0 && slope.to(self.high) >= 0.0 && power != 0.0 {
            slope
        } else {
            self.middle()
        })
    }

    /// Halfway through the bracket, but at most at twice the mass that the chord leaves beyond it.
    fn middle(&self) -> Level {
        let side = Side::of(self.point.x);
        let outer = if side == Side::Left { self.low } else { self.high };
        let half = 0.5 * self.low.to(self.high);
        outer.raised(-side.sign() * if outer.mass(side) > 0.0 { half.min(outer.mass(side)) } else { half })
    }

    fn natural_distances(&self, plain: Level) -> ((f64, f64), (f64, f64)) {
        (
            self.natural_distance(Side::Left, self.low.to(plain)),
            self.natural_distance(Side::Right, plain.to(self.high)),
        )
    }

    /// The lesser and the greater of two guesses at the slope's distance from one edge: the plain estimate's,
    /// and that of a price which decays exponentially, as it does across a wide interval far from the forward.
    fn natural_distance(&self, towards: Side, plain: f64) -> (f64, f64) {
        let (neighbour, edge) = match towards {
            Side::Left => (Some(self.before).filter(|before| before.x > 0.0), self.low),
            Side::Right => (self.after, self.high),
        };
        let Some(neighbour) = neighbour else { return (plain, 1.0) };
        let side = Side::of(self.point.x);
        let (here, there) = (self.point.price, neighbour.option(side));
        let decaying = 0.5 * edge.mass(side) * ((here - there).abs() / here.max(there));
        // Where prices fall fast the plain estimate is all about the inner neighbour, however near the outer one is.
        let most = if towards == side && towards == self.narrower() && decaying > 0.0 {
            plain.min(STEEPEST_DECAY * decaying)
        } else {
            plain
        };
        (plain.min(decaying), if self.capped[towards as usize] { 1.0 } else { most.max(decaying) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On the put 0.2 x², whose slope at 0.5 is 0.2. The chords have slopes 0.18 and 0.24.
    fn bracket() -> Bracket {
        let [before, point, after] = [0.4, 0.5, 0.7].map(|x| Point { x, price: 0.2 * x * x });
        Bracket::new(before, point, Some(after))
    }

    fn level(cdf: f64) -> Level {
        Level::leaving(Side::Left, cdf)
    }

    #[test]
    fn a_good_estimate_stands_and_none_gives_the_parabolas_slope() {
        let bracket = bracket();
        assert!((bracket.low.cdf - 0.18).abs() < 1e-15 && (bracket.high.cdf - 0.24).abs() < 1e-15);
        assert_eq!(bracket.admit(level(0.205)), level(0.205));
        assert!((bracket.admit(level(f64::NAN)).cdf - 0.2).abs() < 1e-15);
    }

    #[test]
    fn a_wild_estimate_keeps_a_quarter_of_the_natural_distance_from_the_edge() {
        assert!((bracket().admit(level(0.0)).cdf - (0.18 + 0.25 * 0.02)).abs() < 1e-15);
        assert!((bracket().admit(level(0.9)).cdf - (0.24 - 0.25 * 0.04)).abs() < 1e-15);
    }

    #[test]
    fn the_last_point_takes_the_slope_of_a_power_law() {
        let [before, point] = [1.5_f64, 2.0].map(|x| Point { x, price: 0.05 * x.powi(-4) });
        assert!((Bracket::new(before, point, None).plain_estimate().unwrap().sf - 0.2 / 32.0).abs() < 1e-15);
    }

    #[test]
    fn a_slope_is_the_floors_where_they_touch_and_free_far_above_it() {
        let follow = |price| {
            bracket().follow(level(0.2), &Footing { price, left: level(0.21), right: level(0.21) }).cdf
        };
        assert_eq!((follow(0.05), follow(0.01)), (0.21, 0.2));
    }
}
