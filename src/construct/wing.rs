//! The curve beyond the outermost node: a power-law tail, after as many virtual nodes as it takes.
//!
//! From a node at x₀ with out-of-the-money price p and mass m beyond it, the tail is
//!
//! ```text
//! price(x) = p (x / x₀)^power,   |power| = m x₀ / p
//! ```
//!
//! On the right, power = 2 − α: the paper's Section 4.4, equations (8) and (9), Proposition 1. On the left,
//! power = β + 2: Section 4.5, equations (10) to (13), Lemma 1 and Proposition 2. Calendar order needs the *size*
//! |power| to be at most the floor's (Sections 5.2 and 5.3, Lemmas 4 and 5). The virtual nodes are not in the paper,
//! whose end strikes align.
//!
//! A bad choice of a constant here would show in `examples/shape.rs`, as distance or as a false infinite variance,
//! or in `examples/soak.rs`, as a wing that finds no tail.

use std::ops::ControlFlow::{self, Break, Continue};

use super::body::MANY;
use super::ceiling::{self, Cap, Room, SLIGHT_SLACK};
use super::node::{Footing, Node};
use super::sketch::Sketch;
use super::smile::TargetSmile;
use crate::distribution::piecewise::geometry::{NEGLIGIBLE_PRICE, ROUNDING, UNDERFLOW};
use crate::distribution::piecewise::order::{deepest_cut, outlasts};
use crate::distribution::piecewise::{Distribution, Level, Point, PowerTail, Segment, Side};

/// A sketched wing goes on until its tail holds less mass than this,
const SKETCHED_MASS: f64 = 1e-4;
/// or for this many nodes, each a deviation after the last. Both chosen.
const SKETCHED_STEPS: usize = 8;

/// Beyond that it steepens until its power has this size, left and right: enough for a bounded density at zero and
/// a finite fourth moment. Derived from those two aims: the density goes as x^(size − 2) on the left, and moments
/// exist below size + 1 on the right.
const HEAVIEST: [f64; 2] = [2.0, 4.0];

/// How many deviations out a worthless option is taken to be when no other quote gives a scale. Chosen.
const WORTHLESS_DEVIATIONS: f64 = 4.0;

/// The price falls by about e to this power from one virtual node to the next. Chosen.
const STEP_DECAY: f64 = 1.2;

/// A wing flattens by at most this factor at each virtual node. One that is too steep for the floor does so
const FLATTENING: f64 = 0.85;
/// all at once when its price is less than this,
const HURRIED_PRICE: f64 = 1e-8;
/// or after this many nodes. All three are chosen.
const GENTLE_STEPS: usize = 12;

/// What mass is left below this moneyness, far under any quote, counts as being at zero. Chosen.
const SMALLEST_STRIKE: f64 = 1e-100;

/// A wing with less relative slack than this follows the floor. Chosen.
const CLOSE: f64 = 0.5;

/// A wing gives up after this many nodes, and one for each cap. Chosen, at over twice the sketched and gentle ones.
const MAX_STEPS: usize = 4 * GENTLE_STEPS;

/// A mass this small would underflow within a few more nodes. Chosen.
const VANISHING_MASS: f64 = 1e5 * UNDERFLOW;

/// The greatest deviation that a worthless option suggests. Chosen.
const WIDEST_WORTHLESS: f64 = 0.25;

/// The least, the usual and the greatest step along the sketch, in deviations: it ends on a cap if one is in that
/// range. Chosen.
const STRIDES: [f64; 3] = [0.3, 1.0, 2.0];

/// A deviation counts as at most this for such a step. Chosen.
const WIDEST_TOTAL_VOL: f64 = 2.0;

/// Over such a step a call's tangent loses at least this share of the price. Chosen, far above rounding.
const LEAST_FALL: f64 = 1e-6;

/// A size that exceeds the floor's by less than this share does so by accumulated rounding. Chosen.
const DRIFTED_POWER: f64 = 1e-9;

/// A wing steepens only while its size is under this share of the floor's. Chosen.
const WORTH_STEEPENING: f64 = 0.9;

/// A steepening node lies where the tangent has lost this share of the price. Chosen.
const TANGENT_FALL: f64 = 0.5;

/// It keeps this share of the price. Chosen a little over the tangent, as convexity demands.
const STEEPENED_PRICE: f64 = 0.55;

/// Its size is greater by this. Chosen within convexity: on the right its slope is then at most 0.55 · 0.7 / 0.5 =
/// 0.77 of the tangent's, and the chord's is 0.9.
const STEEPENING: f64 = 0.7;

/// A wing breaks off with its tail, if it has one, or continues to a node.
type Move = ControlFlow<Option<PowerTail>, Node>;

/// One side of a maturity, beyond its quotes.
pub(super) struct Wing<'a> {
    pub side: Side,
    pub floor: &'a Distribution,
    pub caps: &'a [Cap],
    pub sketch: &'a Sketch<'a>,
    /// Whether the wing follows the sketch until little mass is left.
    pub sketched: bool,
}

impl Wing<'_> {
    /// The virtual nodes beyond `end`, outwards, and the tail after them; `None` if rounding blocks the way.
    pub fn extend(&self, mut end: Node) -> Option<(Vec<Node>, Option<PowerTail>)> {
        let mut nodes = Vec::new();
        for step in 0..self.caps.len() + MAX_STEPS {
            match self.next(&end, step) {
                Break(tail) => return Some((nodes, tail)),
                Continue(node) => end = node,
            }
            nodes.push(end);
        }
        None
    }

    /// Ends the wing with a tail, or with none, or goes on to another node. The first rule that applies decides.
    fn next(&self, end: &Node, step: usize) -> Move {
        let (caps, tail) = (self.caps_beyond(end.point), self.tail_from(end));
        self.cross_forward(end, caps)
            .or_else(|| self.close_support(end, &tail, caps))
            .or_else(|| self.follow_sketch(end, &tail, caps, step))
            .or_else(|| self.pass_under_cap(end, &tail, caps))
            .or_else(|| self.lighten(end, &tail, caps, step))
            .unwrap_or_else(|| self.settle_over_floor(end, tail, caps, step))
    }

    /// A tail starts only on its own side of the forward.
    fn cross_forward(&self, end: &Node, caps: &[Cap]) -> Option<Move> {
        (self.side.sign() * (end.point.x - 1.0) < 0.0).then(|| Continue(self.along_sketch(end, caps, None)))
    }

    /// Ends a wing that has no price left, puts what is left at zero, or stops short of underflow.
    fn close_support(&self, end: &Node, tail: &PowerTail, caps: &[Cap]) -> Option<Move> {
        let Point { x, price } = end.point;
        match self.side {
            _ if price == 0.0 => Some(Break(None)),
            Side::Left if tail.power <= 1.0 + ROUNDING || x < SMALLEST_STRIKE => {
                let first = caps.first().map_or(end.point, |cap| cap.point);
                Some(Continue(Node::origin(Point::ORIGIN.chord(first).min(end.left))))
            }
            Side::Right if tail.mass < VANISHING_MASS && price < NEGLIGIBLE_PRICE => {
                // No further node could be told from zero. A shift gives the tail any power that the floor needs.
                let power = tail.power.max(-self.floor_size());
                Some(Break(Some(PowerTail { power, scale: x * (power / tail.power), ..*tail })))
            }
            _ => None,
        }
    }

    /// A power law is a poor smile, so it is left little mass.
    fn follow_sketch(&self, end: &Node, tail: &PowerTail, caps: &[Cap], step: usize) -> Option<Move> {
        (self.is_free(end) && step < SKETCHED_STEPS && tail.mass > SKETCHED_MASS)
            .then(|| Continue(self.along_sketch(end, caps, Some(tail))))
    }

    /// Holds the curve down where the tail would crowd a later quote.
    fn pass_under_cap(&self, end: &Node, tail: &PowerTail, caps: &[Cap]) -> Option<Move> {
        let x = self.crowded_cap(end, tail, caps)?;
        let smile = self.smile(end);
        let wanted = tail.at(x).0.min(smile.price_beyond(x));
        Some(Continue(self.node_at(end, caps, x, wanted, |point| smile.slope_beyond(point))))
    }

    /// Steepens a tail that is heavier than anything demands.
    fn lighten(&self, end: &Node, tail: &PowerTail, caps: &[Cap], step: usize) -> Option<Move> {
        (self.is_free(end) && step < SKETCHED_STEPS + GENTLE_STEPS && self.is_needlessly_heavy(tail))
            .then(|| Continue(self.steepened(end, tail, caps)))
    }

    /// Takes the tail if it clears the floor, and otherwise flattens the wing.
    fn settle_over_floor(&self, end: &Node, tail: PowerTail, caps: &[Cap], step: usize) -> Move {
        if self.clears_floor(&tail) {
            return Break(Some(tail));
        }
        let hurry = step >= GENTLE_STEPS || end.point.price < HURRIED_PRICE;
        Continue(self.towards_floor(end, &tail, caps, hurry))
    }

    /// Whether the wing may choose its shape: it is sketched, and off the floor.
    fn is_free(&self, end: &Node) -> bool {
        self.sketched && end.slack > end.point.rounding(end.slope(self.side))
    }

    /// The tail of equations (9) and (11). A power within rounding of the floor's is the floor's.
    fn tail_from(&self, end: &Node) -> PowerTail {
        let (Point { x, price }, mass) = (end.point, end.slope(self.side).mass(self.side));
        let power = -self.side.sign() * mass / price * x;
        let shared = self.floor.tail(self.side).map(|tail| tail.power);
        let power = shared.filter(|shared| (power / shared - 1.0).abs() <= 2.0 * ROUNDING).unwrap_or(power);
        PowerTail { anchor: x, price, mass, scale: x, power }
    }

    pub fn clears_floor(&self, tail: &PowerTail) -> bool {
        let (from, to) =
            if self.side == Side::Left { (0.0, tail.anchor) } else { (tail.anchor, f64::INFINITY) };
        tail.mass > 0.0
            && outlasts(Some(tail), self.floor.tail(self.side))
            && deepest_cut(Segment::Tail(tail), from, to, self.floor).is_none()
    }

    /// A node of the extrapolated smile, a deviation past `end` or the forward, whichever is further out.
    ///
    /// Far from any quote the sketch may rise without reason, so the wing flattens only slowly from its `tail`.
    fn along_sketch(&self, end: &Node, caps: &[Cap], tail: Option<&PowerTail>) -> Node {
        let x = end.point.x;
        let smile = Some(self.smile(end)).filter(|smile| smile.total_vol() > 0.0).unwrap_or_else(|| {
            // A worthless option has no implied vol. Take it to be far out.
            TargetSmile::with_total_vol(
                self.sketch,
                0.0,
                (x.ln().abs() / WORTHLESS_DEVIATIONS).min(WIDEST_WORTHLESS),
            )
        });
        let start = if self.side == Side::Left { x.min(1.0) } else { x.max(1.0) };
        let [near, x, far] =
            STRIDES.map(|share| self.stepped(start, share * smile.total_vol().min(WIDEST_TOTAL_VOL)));
        let x = ceiling::snapped(caps, x, near, far);
        // A nearly flat call needs a long step before rounding leaves any room under it.
        let x = if self.side == Side::Right {
            x.max(end.point.x + LEAST_FALL * end.point.option(Side::Right) / end.right.sf)
        } else {
            x
        };
        let wanted = smile.price_beyond(x);
        let Some(tail) = tail else {
            return self.node_at(end, caps, x, wanted, |point| smile.slope_beyond(point));
        };
        let (size, least) = (tail.power.abs(), self.flattened(tail.power.abs()));
        let most = price_with_size(tail, 0.5 * (size + least), x);
        self.node_at(end, caps, x, wanted.min(most), |point| {
            let mass = smile.slope_beyond(point).mass(self.side);
            Level::leaving(self.side, mass.max(least * point.price / point.x))
        })
    }

    /// The outermost cap that the tail crowds, or one further out where caps are many.
    fn crowded_cap(&self, end: &Node, tail: &PowerTail, caps: &[Cap]) -> Option<f64> {
        let crowded = |cap: &Cap| {
            let (price, mass) = tail.at(cap.point.x);
            price
                > self.room(end, caps, cap.point.x).highest()
                    + cap.point.rounding(Level::leaving(self.side, mass))
        };
        let half = if caps.len() > MANY { caps.len() / 2 } else { caps.len() };
        let index = match self.side {
            Side::Left => caps.iter().position(crowded)?.min(half),
            Side::Right => caps.iter().rposition(crowded)?.max(caps.len() - half),
        };
        Some(caps[index].point.x)
    }

    /// The next node of a wing whose tail would cut the floor. In a `hurry` it goes to the floor's own tail and
    /// takes that tail's power.
    fn towards_floor(&self, end: &Node, tail: &PowerTail, caps: &[Cap], hurry: bool) -> Node {
        let (sign, size, floor_size) = (self.side.sign(), tail.power.abs(), self.floor_size());
        let (floor_end, close) = (self.floor.end(self.side).x, end.relative_slack() < CLOSE);
        let jumps =
            (hurry || close) && floor_end > 0.0 && sign * (floor_end - self.stepped(tail.anchor, 0.0)) > 0.0;
        let x = if jumps { floor_end } else { self.stepped(tail.anchor, (STEP_DECAY / size).min(1.0)) };
        let under = Footing::new(self.floor, x);
        let node = if close && under.price > 0.0 {
            // Anything more than the floor's own shape would be inherited, and add up over the maturities.
            self.node_at(end, caps, x, under.price, |point| self.slope_like(point, &under))
        } else {
            let next_size = size.min(if hurry { floor_size } else { floor_size.max(self.flattened(size)) });
            let wanted = price_with_size(tail, if hurry { size } else { 0.5 * (size + next_size) }, x);
            self.node_at(end, caps, x, wanted, |point| self.slope_of_size(point, next_size))
        };
        // Following the floor may leave the power a rounding too large, which no further step would mend.
        let needed = self.slope_of_size(node.point, floor_size);
        let excess = node.left.mass(self.side) / needed.mass(self.side) - 1.0;
        let free = sign * (x - floor_end) >= 0.0 && self.caps_beyond(node.point).is_empty();
        if free && excess > 0.0 && (hurry || excess < DRIFTED_POWER) {
            Node { left: needed, right: needed, ..node }
        } else {
            node
        }
    }

    /// The slope at which a tail from the point has the power that one from the floor under it would have.
    fn slope_like(&self, point: Point, under: &Footing) -> Level {
        Level::leaving(self.side, under.slope(self.side).mass(self.side) * (point.price / under.price))
    }

    /// The size of the power of the floor's tail, which this wing's must not exceed.
    fn floor_size(&self) -> f64 {
        self.floor.tail(self.side).map_or(f64::INFINITY, |tail| tail.power.abs())
    }

    /// The slope at which a tail from the point has a power of this size.
    fn slope_of_size(&self, point: Point, size: f64) -> Level {
        Level::leaving(self.side, size * point.price / point.x)
    }

    /// The size of the power at which a tail stops decaying.
    fn flat(&self) -> f64 {
        if self.side == Side::Left { 1.0 } else { 0.0 }
    }

    fn flattened(&self, size: f64) -> f64 {
        self.flat() + FLATTENING * (size - self.flat())
    }

    /// Every later tail inherits this one's power, so two nearly equal prices must not set it.
    fn is_needlessly_heavy(&self, tail: &PowerTail) -> bool {
        let size = tail.power.abs();
        size > self.flat() && size < HEAVIEST[self.side as usize].min(WORTH_STEEPENING * self.floor_size())
    }

    /// A node with a steeper power, where the tangent has lost half of the price. On the left that is the price over
    /// the strike, against the reciprocal of the strike.
    fn steepened(&self, end: &Node, tail: &PowerTail, caps: &[Cap]) -> Node {
        let excess = tail.power.abs() - self.flat();
        let x = self.stepped(tail.anchor, (TANGENT_FALL / excess).ln_1p());
        let wanted = STEEPENED_PRICE * tail.price * (x / tail.anchor).min(1.0);
        let size = self.flat() + STEEPENING + excess;
        self.node_at(end, caps, x, wanted, |point| self.slope_of_size(point, size))
    }

    /// `x` moved outwards by a step in its logarithm, and by more than rounding.
    fn stepped(&self, x: f64, step: f64) -> f64 {
        x * (self.side.sign() * step.max(ROUNDING)).exp()
    }

    /// The node at `x` that is nearest the wanted price and slope within the corridor.
    fn node_at(&self, end: &Node, caps: &[Cap], x: f64, wanted: f64, slope: impl Fn(Point) -> Level) -> Node {
        let room = self.room(end, caps, x);
        let wanted = room.over_floor(wanted, end.relative_slack());
        let point = Point {
            x,
            price: room.admit(if wanted > 0.0 { wanted.max(UNDERFLOW * x.max(1.0)) } else { wanted }),
        };
        let (lower, upper) = self.ends(end.point);
        let bracket = ceiling::bracket(caps, lower, point, upper);
        let under = Footing::new(self.floor, x);
        let slope = if point.price - under.price < SLIGHT_SLACK * under.price {
            self.slope_like(point, &under)
        } else {
            slope(point)
        };
        let mut slope = bracket.follow(bracket.admit(slope), &under);
        if self.side == Side::Right && slope.sf == 0.0 {
            // Rounding can make a chord flat, and no tail would ever start from a positive price without mass.
            slope = self.slope_of_size(point, self.floor_size().min(f64::EPSILON));
        }
        Node::smooth(
            point,
            if self.side == Side::Left { slope.min(end.left) } else { slope.max(end.right) },
            &under,
        )
    }

    fn room(&self, end: &Node, caps: &[Cap], x: f64) -> Room {
        let (lower, upper) = self.ends(end.point);
        Room::new(
            caps,
            lower,
            upper,
            x,
            end.point.on_tangent(end.slope(self.side), x),
            self.floor.at(x).0.price,
        )
    }

    fn caps_beyond(&self, end: Point) -> &[Cap] {
        let (lower, upper) = self.ends(end);
        ceiling::binding(self.caps, lower, upper)
    }

    /// The wing reaches from the origin to `end`, or from `end` on.
    fn ends(&self, end: Point) -> (Point, Option<Point>) {
        if self.side == Side::Left { (Point::ORIGIN, Some(end)) } else { (end, None) }
    }

    fn smile(&self, end: &Node) -> TargetSmile<'_> {
        TargetSmile::new(self.sketch, end.point, end.slope(self.side))
    }
}

/// The price at `x` if the tail's power had another size.
fn price_with_size(tail: &PowerTail, size: f64, x: f64) -> f64 {
    PowerTail { power: size.copysign(tail.power), ..*tail }.at(x).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wing_with_room_is_the_tail_of_equations_9_and_11() {
        let (floor, sketch) = (Distribution::certain(), Sketch::new(&[], 0));
        // β + 2 = k δ / γ on the left, and 2 − α = −λ k / C on the right.
        for (side, x, power) in [(Side::Left, 0.8, 8.0), (Side::Right, 1.25, -12.5)] {
            let end =
                Node::smooth(Point { x, price: 0.01 }, Level::leaving(side, 0.1), &Footing::new(&floor, x));
            let (nodes, tail) = Wing { side, floor: &floor, caps: &[], sketch: &sketch, sketched: false }
                .extend(end)
                .unwrap();
            assert!(nodes.is_empty() && (tail.unwrap().power - power).abs() < 1e-13, "{tail:?}");
        }
    }
}
