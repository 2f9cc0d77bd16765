//! Builds a *wing*, the price curve beyond the outermost quote on one side: as many virtual nodes as are needed, and
//! then a power-law tail.
//!
//! A *node* is a point with a fixed price and slope; a *virtual* node is one that is not a quote. A *later quote* is a
//! quote of a later maturity, and the *smile guess* is a [`SmileGuess`]. From a node at moneyness x₀ with
//! out-of-the-money price p and tail probability m, the tail is
//!
//! ```text
//! price(x) = p (x / x₀)^power,   exponent = |power| = m x₀ / p
//! ```
//!
//! A greater exponent makes the wing *steeper*, and a smaller one makes it *flatter*, with a heavier tail. In terms of
//! the tail index that the public API reports, and the paper's α and β:
//!
//! - On the right, power = 1 − index = 2 − α (Section 4.4, equations (8) and (9), Proposition 1).
//! - On the left, power = 1 + index = β + 2 (Section 4.5, equations (10) to (13), Lemma 1 and Proposition 2).
//!
//! To avoid calendar arbitrage, the exponent must be at most that of the previous maturity's curve, `previous`
//! (Sections 5.2 and 5.3, Lemmas 4 and 5). *Slack* is the price minus the previous curve's price. The paper needs no
//! virtual nodes, because it assumes that the quotes of all maturities end at the same moneyness.
//!
//! A poor value for a constant in this file would show in `examples/shape.rs`, as density error or as a wrongly
//! infinite variance, or in `examples/soak.rs`, as a wing for which no tail is found.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use std::ops::ControlFlow::{self, Break, Continue};

use super::body::MANY_LATER_QUOTES;
use super::node::{Node, PreviousPoint};
use super::price_range::{self, LaterQuote, PriceRange, SMALL_SLACK};
use super::smile::TargetSmile;
use super::smile_guess::SmileGuess;
use crate::distribution::piecewise::geometry::{NEGLIGIBLE_PRICE, ROUNDING, UNDERFLOW};
use crate::distribution::piecewise::order::{decays_no_faster, worst_calendar_violation};
use crate::distribution::piecewise::{Distribution, Level, Point, PowerTail, Segment, Side};

/// A wing stops following the smile guess once its tail probability is less than this value. A heuristic.
const GUESS_TAIL_MASS: f64 = 1e-4;
/// A wing follows the smile guess for at most this many nodes, about one standard deviation apart. A heuristic.
const GUESS_STEPS: usize = 8;

/// After following the smile guess, the left and right wings steepen until their exponents reach these values. On the
/// left the density is proportional to x^(exponent − 2), so an exponent of 2 keeps it bounded at zero. On the right,
/// moments are finite below the order exponent + 1, so an exponent of 4 gives a finite fourth moment.
const TARGET_EXPONENTS: [f64; 2] = [2.0, 4.0];

/// A worthless option has no implied vol. When a vol is needed, its strike is assumed to be this many standard
/// deviations from the forward. A heuristic.
const WORTHLESS_STANDARD_DEVIATIONS: f64 = 4.0;

/// While a wing flattens, the logarithm of the price falls by about this much from one virtual node to the next. A
/// heuristic.
const STEP_DECAY: f64 = 1.2;

/// At each virtual node, a wing keeps at least this fraction of its exponent's excess over `min_exponent`. A heuristic.
const FLATTENING: f64 = 0.85;
/// A wing that is steeper than the previous curve's wing normally flattens gradually. It flattens in a single step once
/// its price is less than this value. A heuristic.
const FLATTEN_AT_ONCE_PRICE: f64 = 1e-8;
/// A wing also flattens in a single step once it has this many nodes. A heuristic.
const GRADUAL_STEPS: usize = 12;

/// Any probability below this moneyness, which is far below any quote, is placed at zero. A heuristic.
const SMALLEST_STRIKE: f64 = 1e-100;

/// A wing whose slack is less than this fraction of its price follows the shape of the previous curve. A heuristic.
const CLOSE_SLACK: f64 = 0.5;

/// The construction gives up on a wing after this many nodes, plus one for each later quote. The value is a heuristic,
/// more than twice the sum of [`GUESS_STEPS`] and [`GRADUAL_STEPS`].
const MAX_STEPS: usize = 4 * GRADUAL_STEPS;

/// A tail probability this small would underflow within a few more nodes. A heuristic.
const VANISHING_MASS: f64 = 1e5 * UNDERFLOW;

/// The greatest total vol that is assumed for a worthless option. A heuristic.
const MAX_WORTHLESS_TOTAL_VOL: f64 = 0.25;

/// The minimum, usual and maximum length of a step along the smile guess, in standard deviations. The step ends at a
/// later quote's strike if one is in that range. A heuristic.
const STEP_LENGTHS: [f64; 3] = [0.3, 1.0, 2.0];

/// The cap on the total vol that serves as the standard deviation in [`STEP_LENGTHS`]. A heuristic.
const MAX_STEP_TOTAL_VOL: f64 = 2.0;

/// In the right wing, a step along the smile guess is long enough for the call's tangent to fall by at least this
/// fraction of the price. The value is a heuristic, far above rounding error.
const MIN_TANGENT_DROP: f64 = 1e-6;

/// If an exponent exceeds the previous curve's by less than this fraction, the excess is treated as accumulated
/// rounding error. A heuristic.
const EXPONENT_TOLERANCE: f64 = 1e-9;

/// A wing steepens only while its exponent is under this fraction of the previous curve's. A heuristic.
const STEEPENING_LIMIT: f64 = 0.9;

/// A node that steepens the wing is placed where the tangent from the preceding node has fallen by this fraction of
/// that node's price. A heuristic.
const TANGENT_DROP: f64 = 0.5;

/// The price at a steepening node, as a fraction of the preceding node's price. The value is a heuristic, a little
/// above the tangent (1 − [`TANGENT_DROP`]) as convexity requires.
const STEEPENED_PRICE: f64 = 0.55;

/// The increase in the exponent at a steepening node. The value is a heuristic, small enough to keep convexity. On the
/// right, measured as fractions of the preceding node's slope, the new node's slope is at most 0.55 · 0.7 / 0.5 = 0.77,
/// which is less than the slope of the chord between the two nodes, 0.9.
const STEEPENING: f64 = 0.7;

/// One step of a wing: `Break` ends it, with its tail if it has one, and `Continue` adds a node.
type WingStep = ControlFlow<Option<PowerTail>, Node>;

/// One side of a maturity, beyond its quotes.
pub(super) struct Wing<'a> {
    pub side: Side,
    pub previous: &'a Distribution,
    pub later_quotes: &'a [LaterQuote],
    pub guess: &'a SmileGuess<'a>,
    /// Whether the wing follows the smile guess until the tail probability is small.
    pub uses_guess: bool,
}

impl Wing<'_> {
    /// The virtual nodes beyond `end`, in order away from the forward, and the tail after them; `None` if rounding
    /// error prevents any tail.
    pub fn extend(&self, mut end: Node) -> Option<(Vec<Node>, Option<PowerTail>)> {
        let mut nodes = Vec::new();
        for step in 0..self.later_quotes.len() + MAX_STEPS {
            match self.next(&end, step) {
                Break(tail) => return Some((nodes, tail)),
                Continue(node) => end = node,
            }
            nodes.push(end);
        }
        None
    }

    /// Decides the next step: end the wing, with or without a tail, or add another node. The first rule that applies is
    /// used.
    fn next(&self, end: &Node, step: usize) -> WingStep {
        let (later_quotes, tail) = (self.caps_beyond(end.point), self.tail_from(end));
        self.cross_forward(end, later_quotes)
            .or_else(|| self.close_support(end, &tail, later_quotes))
            .or_else(|| self.follow_guess(end, &tail, later_quotes, step))
            .or_else(|| self.pass_below_later_quote(end, &tail, later_quotes))
            .or_else(|| self.steepen_heavy_tail(end, &tail, later_quotes, step))
            .unwrap_or_else(|| self.finish_or_flatten(end, tail, later_quotes, step))
    }

    /// Adds a node if `end` is on the wrong side of the forward. A left tail must start at or below the forward, and a
    /// right tail at or above it.
    fn cross_forward(&self, end: &Node, later_quotes: &[LaterQuote]) -> Option<WingStep> {
        (self.side.sign() * (end.point.x - 1.0) < 0.0)
            .then(|| Continue(self.along_guess(end, later_quotes, None)))
    }

    /// Handles three limiting cases. A wing whose price is zero ends without a tail. A left wing that cannot decay
    /// further puts its remaining probability at strike zero. A right wing that is about to underflow ends with a
    /// shifted tail.
    fn close_support(&self, end: &Node, tail: &PowerTail, later_quotes: &[LaterQuote]) -> Option<WingStep> {
        let Point { x, price } = end.point;
        match self.side {
            _ if price == 0.0 => Some(Break(None)),
            Side::Left if tail.power <= 1.0 + ROUNDING || x < SMALLEST_STRIKE => {
                let first = later_quotes.first().map_or(end.point, |later| later.point);
                Some(Continue(Node::origin(Point::ORIGIN.chord(first).min(end.left))))
            }
            Side::Right if tail.mass < VANISHING_MASS && price < NEGLIGIBLE_PRICE => {
                // A further node's price would underflow. A shifted tail can take any power, so use one that avoids
                // calendar arbitrage.
                let power = tail.power.max(-self.previous_exponent());
                Some(Break(Some(PowerTail { power, scale: x * (power / tail.power), ..*tail })))
            }
            _ => None,
        }
    }

    /// A power law gives a poor smile, so this follows the smile guess until the tail probability is small.
    fn follow_guess(
        &self,
        end: &Node,
        tail: &PowerTail,
        later_quotes: &[LaterQuote],
        step: usize,
    ) -> Option<WingStep> {
        (self.can_choose_shape(end) && step < GUESS_STEPS && tail.mass > GUESS_TAIL_MASS)
            .then(|| Continue(self.along_guess(end, later_quotes, Some(tail))))
    }

    /// Adds a lower node where the tail would come too close to a later quote.
    fn pass_below_later_quote(
        &self,
        end: &Node,
        tail: &PowerTail,
        later_quotes: &[LaterQuote],
    ) -> Option<WingStep> {
        let x = self.too_close_strike(end, tail, later_quotes)?;
        let smile = self.smile(end);
        let wanted = tail.at(x).0.min(smile.price_beyond(x));
        Some(Continue(self.node_at(end, later_quotes, x, wanted, |point| smile.slope_beyond(point))))
    }

    /// Steepens a tail that is heavier than any constraint requires.
    fn steepen_heavy_tail(
        &self,
        end: &Node,
        tail: &PowerTail,
        later_quotes: &[LaterQuote],
        step: usize,
    ) -> Option<WingStep> {
        (self.can_choose_shape(end) && step < GUESS_STEPS + GRADUAL_STEPS && self.is_needlessly_heavy(tail))
            .then(|| Continue(self.steepened(end, tail, later_quotes)))
    }

    /// Takes the tail if it stays above the previous curve, and otherwise adds a node that flattens the wing.
    fn finish_or_flatten(
        &self,
        end: &Node,
        tail: PowerTail,
        later_quotes: &[LaterQuote],
        step: usize,
    ) -> WingStep {
        if self.stays_above_previous(&tail) {
            return Break(Some(tail));
        }
        let at_once = step >= GRADUAL_STEPS || end.point.price < FLATTEN_AT_ONCE_PRICE;
        Continue(self.flatten_towards_previous(end, &tail, later_quotes, at_once))
    }

    /// Whether the wing's shape can be chosen: it uses the smile guess, and does not touch the previous curve.
    fn can_choose_shape(&self, end: &Node) -> bool {
        self.uses_guess && end.slack > end.point.rounding(end.slope(self.side))
    }

    /// The tail of equations (9) and (11). A power within rounding error of the previous curve's is set equal to it.
    fn tail_from(&self, end: &Node) -> PowerTail {
        let (Point { x, price }, mass) = (end.point, end.slope(self.side).mass(self.side));
        let power = -self.side.sign() * mass / price * x;
        let shared = self.previous.tail(self.side).map(|tail| tail.power);
        let power = shared.filter(|shared| (power / shared - 1.0).abs() <= 2.0 * ROUNDING).unwrap_or(power);
        PowerTail { anchor: x, price, mass, scale: x, power }
    }

    pub fn stays_above_previous(&self, tail: &PowerTail) -> bool {
        let (from, to) =
            if self.side == Side::Left { (0.0, tail.anchor) } else { (tail.anchor, f64::INFINITY) };
        tail.mass > 0.0
            && decays_no_faster(Some(tail), self.previous.tail(self.side))
            && worst_calendar_violation(Segment::Tail(tail), from, to, self.previous).is_none()
    }

    /// A node of the extrapolated smile, one standard deviation past `end` or the forward, whichever is further out.
    ///
    /// Far from any quote the smile guess may rise spuriously, so the exponent may fall only slightly below that of
    /// `tail`, the power law from `end`.
    fn along_guess(&self, end: &Node, later_quotes: &[LaterQuote], tail: Option<&PowerTail>) -> Node {
        let x = end.point.x;
        let smile = Some(self.smile(end)).filter(|smile| smile.total_vol() > 0.0).unwrap_or_else(|| {
            // A worthless option has no implied vol. Assume a vol that puts its strike far from the forward.
            TargetSmile::with_total_vol(
                self.guess,
                0.0,
                (x.ln().abs() / WORTHLESS_STANDARD_DEVIATIONS).min(MAX_WORTHLESS_TOTAL_VOL),
            )
        });
        let start = if self.side == Side::Left { x.min(1.0) } else { x.max(1.0) };
        let [near, x, far] = STEP_LENGTHS
            .map(|fraction| self.stepped(start, fraction * smile.total_vol().min(MAX_STEP_TOTAL_VOL)));
        let x = price_range::snap_to_later_quote(later_quotes, x, near, far);
        // Where the call price is nearly flat, the step must be long for the price to fall by more than rounding error.
        let x = if self.side == Side::Right {
            x.max(end.point.x + MIN_TANGENT_DROP * end.point.option(Side::Right) / end.right.sf)
        } else {
            x
        };
        let wanted = smile.price_beyond(x);
        let Some(tail) = tail else {
            return self.node_at(end, later_quotes, x, wanted, |point| smile.slope_beyond(point));
        };
        let (exponent, least) = (tail.power.abs(), self.flattened(tail.power.abs()));
        let most = price_with_exponent(tail, 0.5 * (exponent + least), x);
        self.node_at(end, later_quotes, x, wanted.min(most), |point| {
            let mass = smile.slope_beyond(point).mass(self.side);
            Level::with_mass_on(self.side, mass.max(least * point.price / point.x))
        })
    }

    /// The strike of the outermost later quote that the tail comes too close to. If there are many later quotes, the
    /// result is at least as far out as their median strike.
    fn too_close_strike(&self, end: &Node, tail: &PowerTail, later_quotes: &[LaterQuote]) -> Option<f64> {
        let too_close = |later: &LaterQuote| {
            let (price, mass) = tail.at(later.point.x);
            price
                > self.range(end, later_quotes, later.point.x).highest()
                    + later.point.rounding(Level::with_mass_on(self.side, mass))
        };
        let half =
            if later_quotes.len() > MANY_LATER_QUOTES { later_quotes.len() / 2 } else { later_quotes.len() };
        let index = match self.side {
            Side::Left => later_quotes.iter().position(too_close)?.min(half),
            Side::Right => later_quotes.iter().rposition(too_close)?.max(later_quotes.len() - half),
        };
        Some(later_quotes[index].point.x)
    }

    /// The next node of a wing whose tail would cross below the previous curve. With `at_once`, the node is placed at
    /// or beyond the start of the previous curve's tail, and takes that tail's exponent.
    fn flatten_towards_previous(
        &self,
        end: &Node,
        tail: &PowerTail,
        later_quotes: &[LaterQuote],
        at_once: bool,
    ) -> Node {
        let (sign, exponent, previous_exponent) =
            (self.side.sign(), tail.power.abs(), self.previous_exponent());
        let (previous_end, close) = (self.previous.end(self.side).x, end.relative_slack() < CLOSE_SLACK);
        let jumps = (at_once || close)
            && previous_end > 0.0
            && sign * (previous_end - self.stepped(tail.anchor, 0.0)) > 0.0;
        let x =
            if jumps { previous_end } else { self.stepped(tail.anchor, (STEP_DECAY / exponent).min(1.0)) };
        let below = PreviousPoint::new(self.previous, x);
        let node = if close && below.price > 0.0 {
            // Stay close to the previous curve: any excess over it would raise every later maturity, and accumulate.
            self.node_at(end, later_quotes, x, below.price, |point| self.slope_like_previous(point, &below))
        } else {
            let next_exponent = exponent.min(if at_once {
                previous_exponent
            } else {
                previous_exponent.max(self.flattened(exponent))
            });
            let wanted = price_with_exponent(
                tail,
                if at_once { exponent } else { 0.5 * (exponent + next_exponent) },
                x,
            );
            self.node_at(end, later_quotes, x, wanted, |point| self.slope_for_exponent(point, next_exponent))
        };
        // Following the previous curve may leave the exponent too large by rounding, which no further step would fix.
        let needed = self.slope_for_exponent(node.point, previous_exponent);
        let excess = node.left.mass(self.side) / needed.mass(self.side) - 1.0;
        let free = sign * (x - previous_end) >= 0.0 && self.caps_beyond(node.point).is_empty();
        if free && excess > 0.0 && (at_once || excess < EXPONENT_TOLERANCE) {
            Node { left: needed, right: needed, ..node }
        } else {
            node
        }
    }

    /// The slope that gives a tail from the point the same power as a tail from the previous curve at this strike.
    fn slope_like_previous(&self, point: Point, below: &PreviousPoint) -> Level {
        Level::with_mass_on(self.side, below.slope(self.side).mass(self.side) * (point.price / below.price))
    }

    /// The exponent of the previous curve's tail. This wing's tail must not have a greater exponent.
    fn previous_exponent(&self) -> f64 {
        self.previous.tail(self.side).map_or(f64::INFINITY, |tail| tail.power.abs())
    }

    /// The slope at which a tail from the point has this exponent.
    fn slope_for_exponent(&self, point: Point, exponent: f64) -> Level {
        Level::with_mass_on(self.side, exponent * point.price / point.x)
    }

    /// The limit that a valid tail's exponent must exceed. At the limit, all the tail's probability is at zero (on the
    /// left) or at infinity (on the right).
    fn min_exponent(&self) -> f64 {
        if self.side == Side::Left { 1.0 } else { 0.0 }
    }

    fn flattened(&self, exponent: f64) -> f64 {
        self.min_exponent() + FLATTENING * (exponent - self.min_exponent())
    }

    /// Whether the tail is heavier than both [`TARGET_EXPONENTS`] and the previous curve require. Every later
    /// maturity's tail must be at least as heavy, so a tiny exponent that comes from two nearly equal prices must not
    /// be kept.
    fn is_needlessly_heavy(&self, tail: &PowerTail) -> bool {
        let exponent = tail.power.abs();
        exponent > self.min_exponent()
            && exponent
                < TARGET_EXPONENTS[self.side as usize].min(STEEPENING_LIMIT * self.previous_exponent())
    }

    /// A node with a greater exponent, where the tangent has fallen by half of the price. In the left wing, the tangent
    /// is taken on the curve of price / strike against 1 / strike.
    fn steepened(&self, end: &Node, tail: &PowerTail, later_quotes: &[LaterQuote]) -> Node {
        let excess = tail.power.abs() - self.min_exponent();
        let x = self.stepped(tail.anchor, (TANGENT_DROP / excess).ln_1p());
        let wanted = STEEPENED_PRICE * tail.price * (x / tail.anchor).min(1.0);
        let exponent = self.min_exponent() + STEEPENING + excess;
        self.node_at(end, later_quotes, x, wanted, |point| self.slope_for_exponent(point, exponent))
    }

    /// `x` moved away from the forward by `step` in log-moneyness, and always by more than rounding error.
    fn stepped(&self, x: f64, step: f64) -> f64 {
        x * (self.side.sign() * step.max(ROUNDING)).exp()
    }

    /// The node at `x` that is nearest the wanted price and slope within the no-arbitrage bounds.
    fn node_at(
        &self,
        end: &Node,
        later_quotes: &[LaterQuote],
        x: f64,
        wanted: f64,
        slope: impl Fn(Point) -> Level,
    ) -> Node {
        let range = self.range(end, later_quotes, x);
        let wanted = range.above_previous(wanted, end.relative_slack());
        let point = Point {
            x,
            price: range.constrain(if wanted > 0.0 { wanted.max(UNDERFLOW * x.max(1.0)) } else { wanted }),
        };
        let (lower, upper) = self.ends(end.point);
        let bracket = price_range::bracket(later_quotes, lower, point, upper);
        let below = PreviousPoint::new(self.previous, x);
        let slope = if point.price - below.price < SMALL_SLACK * below.price {
            self.slope_like_previous(point, &below)
        } else {
            slope(point)
        };
        let mut slope = bracket.follow_previous(bracket.constrain(slope), &below);
        if self.side == Side::Right && slope.sf == 0.0 {
            // Rounding can make a chord flat, which gives a positive price a tail probability of 0. No tail can start
            // from such a node, so give it a small positive probability.
            slope = self.slope_for_exponent(point, self.previous_exponent().min(f64::EPSILON));
        }
        Node::smooth(
            point,
            if self.side == Side::Left { slope.min(end.left) } else { slope.max(end.right) },
            &below,
        )
    }

    fn range(&self, end: &Node, later_quotes: &[LaterQuote], x: f64) -> PriceRange {
        let (lower, upper) = self.ends(end.point);
        PriceRange::new(
            later_quotes,
            lower,
            upper,
            x,
            end.point.on_tangent(end.slope(self.side), x),
            self.previous.at(x).0.price,
        )
    }

    fn caps_beyond(&self, end: Point) -> &[LaterQuote] {
        let (lower, upper) = self.ends(end);
        price_range::binding(self.later_quotes, lower, upper)
    }

    /// The wing's end points: strike zero and `end` for the left wing, and only `end` for the unbounded right wing.
    fn ends(&self, end: Point) -> (Point, Option<Point>) {
        if self.side == Side::Left { (Point::ORIGIN, Some(end)) } else { (end, None) }
    }

    fn smile(&self, end: &Node) -> TargetSmile<'_> {
        TargetSmile::new(self.guess, end.point, end.slope(self.side))
    }
}

/// The price at `x` if the tail had another exponent.
fn price_with_exponent(tail: &PowerTail, exponent: f64, x: f64) -> f64 {
    PowerTail { power: exponent.copysign(tail.power), ..*tail }.at(x).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unconstrained_wing_is_the_tail_of_equations_9_and_11() {
        let (previous, guess) = (Distribution::point_mass(), SmileGuess::new(&[], 0));
        // The power is ± strike × tail probability / price: the paper's β + 2 on the left, and its 2 − α on the right.
        for (side, x, power) in [(Side::Left, 0.8, 8.0), (Side::Right, 1.25, -12.5)] {
            let end = Node::smooth(
                Point { x, price: 0.01 },
                Level::with_mass_on(side, 0.1),
                &PreviousPoint::new(&previous, x),
            );
            let (nodes, tail) =
                Wing { side, previous: &previous, later_quotes: &[], guess: &guess, uses_guess: false }
                    .extend(end)
                    .unwrap();
            assert!(nodes.is_empty() && (tail.unwrap().power - power).abs() < 1e-13, "{tail:?}");
        }
    }
}
