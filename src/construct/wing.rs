//! The curve beyond the outermost node: a power-law tail, after as many virtual nodes as it takes.

use super::body::MANY;
use super::ceiling::{self, Cap, Room};
use super::guide::Guide;
use super::node::{Footing, Node};
use super::smile::Smile;
use crate::law::geometry::{NEGLIGIBLE_PRICE, ROUNDING, UNDERFLOW};
use crate::law::order::{deepest_cut, outlasts};
use crate::law::{Law, Level, Point, PowerTail, Segment, Side};

/// A guided wing goes on until its tail holds less mass than this,
const GUIDED_MASS: f64 = 1e-4;
/// or for this many nodes, each a deviation after the last.
const GUIDED_STEPS: usize = 8;

/// Beyond that it steepens until its power has this size, left and right: enough for a bounded density at zero
/// and a finite fourth moment.
const HEAVIEST: [f64; 2] = [2.0, 4.0];

/// How many deviations out a worthless option is taken to be when no other quote gives a scale.
const WORTHLESS_DEVIATIONS: f64 = 4.0;

/// The price falls by about e to this power from one virtual node to the next.
const STEP_DECAY: f64 = 1.2;

/// A wing flattens by at most this factor at each virtual node. One that is too steep for the floor does so
const FLATTENING: f64 = 0.85;
/// all at once when it holds less mass than this,
const NEGLIGIBLE_MASS: f64 = 1e-7;
/// or after this many nodes.
const GENTLE_STEPS: usize = 12;

/// One side of a maturity, beyond its quotes.
pub(super) struct Wing<'a> {
    pub side: Side,
    pub floor: &'a Law,
    pub caps: &'a [Cap],
    pub guide: &'a Guide<'a>,
    /// Whether the wing follows the guide until little mass is left.
    pub guided: bool,
}

impl Wing<'_> {
    /// The virtual nodes beyond `end`, outwards, and the tail after them; `None` if rounding blocks the way.
    pub fn extend(&self, mut end: Node) -> Option<(Vec<Node>, Option<PowerTail>)> {
        let mut nodes = Vec::new();
        for step in 0..self.caps.len() + 4 * GENTLE_STEPS {
            let Point { x, price } = end.point;
            let outward = self.side.sign() * (x - 1.0) >= 0.0;
            if outward && price == 0.0 {
                return Some((nodes, None));
            }
            let caps = self.caps_beyond(end.point);
            let tail = self.tail_from(&end);
            if self.side == Side::Right && tail.mass < 1e5 * UNDERFLOW && price < NEGLIGIBLE_PRICE {
                // No further node could be told from zero. A shift gives the tail any power that the floor needs.
                let power = self.floor.right.map_or(tail.power, |floor| floor.power.max(tail.power));
                return Some((nodes, Some(PowerTail { power, scale: x * (power / tail.power), ..tail })));
            }
            end = if !outward {
                self.along_guide(&end, caps, None)
            } else if self.side == Side::Left && tail.power <= 1.0 + ROUNDING {
                Node::origin(Point::ORIGIN.chord(end.point).min(end.left))
            } else if self.guided
                && step < GUIDED_STEPS
                && tail.mass > GUIDED_MASS
                && end.slack > end.point.rounding(end.slope(self.side))
            {
                self.along_guide(&end, caps, Some(&tail))
            } else if let Some(x) = self.crowded_cap(&end, &tail, caps) {
                let wanted = tail.at(x).0.min(self.smile(&end).price_beyond(x));
                self.node_at(&end, caps, x, wanted, |point| self.smile(&end).slope_beyond(point))
            } else if self.guided
                && step < GENTLE_STEPS + GUIDED_STEPS
                && self.is_needlessly_heavy(&end, &tail)
            {
                self.steepened(&end, &tail, caps)
            } else if self.clears_floor(&tail) {
                return Some((nodes, Some(tail)));
            } else {
                self.towards_floor(&end, &tail, caps, step >= GENTLE_STEPS || tail.mass < NEGLIGIBLE_MASS)
            };
            nodes.push(end);
        }
        None
    }

    /// The paper's tail. A power within rounding of the floor's is the floor's.
    fn tail_from(&self, end: &Node) -> PowerTail {
        let (Point { x, price }, mass) = (end.point, end.slope(self.side).mass(self.side));
        let power = -self.side.sign() * mass / price * x;
        let shared = self.floor.tail(self.side).map(|tail| tail.power);
        let power = shared.filter(|shared| (power / shared - 1.0).abs() <= 2.0 * ROUNDING).unwrap_or(power);
        PowerTail { anchor: x, price, mass, scale: x, power }
    }

    fn clears_floor(&self, tail: &PowerTail) -> bool {
        let (from, to) =
            if self.side == Side::Left { (0.0, tail.anchor) } else { (tail.anchor, f64::INFINITY) };
        tail.mass > 0.0
            && outlasts(Some(tail), self.floor.tail(self.side))
            && deepest_cut(Segment::Tail(tail), from, to, self.floor).is_none()
    }

    /// A node of the extrapolated smile, a deviation past `end` or the forward, whichever is further out.
    ///
    /// Far from any quote the guide may rise without reason, so the wing flattens only slowly from its `tail`.
    fn along_guide(&self, end: &Node, caps: &[Cap], tail: Option<&PowerTail>) -> Node {
        let x = end.point.x;
        let smile = Some(self.smile(end)).filter(|smile| smile.deviation() > 0.0).unwrap_or_else(|| {
            // A worthless option has no implied vol. Take it to be far out.
            Smile::with_deviation(self.guide, 0.0, (x.ln().abs() / WORTHLESS_DEVIATIONS).min(0.25))
        });
        let start = if self.side == Side::Left { x.min(1.0) } else { x.max(1.0) };
        let [near, x, far] =
            [0.3, 1.0, 2.0].map(|share| self.stepped(start, share * smile.deviation().min(2.0)));
        let x = ceiling::snapped(caps, x, near, far);
        // A nearly flat call needs a long step before rounding leaves any room under it.
        let x = if self.side == Side::Right {
            x.max(end.point.x + 1e-6 * end.point.option(Side::Right) / end.right.sf)
        } else {
            x
        };
        let wanted = smile.price_beyond(x);
        let Some(tail) = tail else {
            return self.node_at(end, caps, x, wanted, |point| smile.slope_beyond(point));
        };
        let (size, least) = (tail.power.abs(), self.flattened(tail.power.abs()));
        let most = PowerTail { power: (0.5 * (size + least)).copysign(tail.power), ..*tail }.at(x).0;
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
        let (sign, size) = (self.side.sign(), tail.power.abs());
        let floor_size = self.floor.tail(self.side).map_or(f64::INFINITY, |tail| tail.power.abs());
        let next_size =
            if hurry { size.min(floor_size) } else { size.min(floor_size.max(self.flattened(size))) };
        let step = self.stepped(tail.anchor, (STEP_DECAY / size).min(1.0));
        let floor_end = self.floor.end(self.side).x;
        let close = end.relative_slack() < 0.5;
        let to_floor_end = floor_end > 0.0
            && sign
                * (floor_end
                    - if hurry || close { self.stepped(tail.anchor, 0.0) } else { sign * f64::INFINITY })
                > 0.0;
        let x = if to_floor_end { floor_end } else { step };
        let wanted =
            PowerTail { power: -sign * 0.5 * (size + if hurry { size } else { next_size }), ..*tail }.at(x).0;
        let slope = |point: Point| Level::leaving(self.side, next_size * point.price / point.x);
        let node = self.node_at(end, caps, x, wanted, slope);
        // Following the floor may leave the power a rounding too large, which no further step would mend.
        let needed = Level::leaving(self.side, floor_size * node.point.price / x);
        let excess = node.left.mass(self.side) / needed.mass(self.side) - 1.0;
        let free = sign * (x - floor_end) >= 0.0 && self.caps_beyond(node.point).is_empty();
        if free && excess > 0.0 && (hurry || excess < 1e-9) {
            Node { left: needed, right: needed, ..node }
        } else {
            node
        }
    }

    /// The size of the power at which a tail stops decaying.
    fn flat(&self) -> f64 {
        if self.side == Side::Left { 1.0 } else { 0.0 }
    }

    fn flattened(&self, size: f64) -> f64 {
        self.flat() + FLATTENING * (size - self.flat())
    }

    /// Every later tail inherits this one's power, so two nearly equal prices must not set it.
    fn is_needlessly_heavy(&self, end: &Node, tail: &PowerTail) -> bool {
        let floor_size = self.floor.tail(self.side).map_or(f64::INFINITY, |tail| tail.power.abs());
        let size = tail.power.abs();
        size > self.flat()
            && size < HEAVIEST[self.side as usize].min(0.9 * floor_size)
            && end.slack > end.point.rounding(end.slope(self.side))
    }

    /// A node with a steeper power, where the tangent has lost half of the price. On the left that is the price over
    /// the strike, against the reciprocal of the strike.
    fn steepened(&self, end: &Node, tail: &PowerTail, caps: &[Cap]) -> Node {
        let excess = tail.power.abs() - self.flat();
        let x = self.stepped(tail.anchor, (0.5 / excess).ln_1p());
        let wanted = 0.55 * tail.price * (x / tail.anchor).min(1.0);
        let size = self.flat() + 0.7 + excess;
        self.node_at(end, caps, x, wanted, |point| Level::leaving(self.side, size * point.price / point.x))
    }

    /// `x` moved outwards by a step in its logarithm, and by more than rounding.
    fn stepped(&self, x: f64, step: f64) -> f64 {
        x * (self.side.sign() * step.max(ROUNDING)).exp()
    }

    /// The node at `x` that is nearest the wanted price and slope within the corridor.
    fn node_at(&self, end: &Node, caps: &[Cap], x: f64, wanted: f64, slope: impl Fn(Point) -> Level) -> Node {
        let room = self.room(end, caps, x);
        // The wing keeps a part of the relative slack that it has at the end.
        let clearance = room.clearance(end.relative_slack());
        let point = Point {
            x,
            price: room.admit(if wanted.is_nan() && clearance == 0.0 {
                wanted
            } else {
                wanted.max(clearance).max(UNDERFLOW * x.max(1.0))
            }),
        };
        let (lower, upper) = self.ends(end.point);
        let bracket = ceiling::bracket(caps, lower, point, upper);
        let under = Footing::new(self.floor, x);
        let slope = bracket.follow(bracket.admit(slope(point)), &under);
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

    fn smile(&self, end: &Node) -> Smile<'_> {
        Smile::new(self.guide, end.point, end.slope(self.side))
    }
}
