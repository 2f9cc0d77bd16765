//! The curve beyond the outermost node: a power-law tail, after as many virtual nodes as it takes.

use super::body::MANY;
use super::bracket::Node;
use super::ceiling::{self, Cap, Room};
use super::smile::Smile;
use crate::law::geometry::{ROUNDING, UNDERFLOW};
use crate::law::order::{deepest_cut, outlasts};
use crate::law::{Law, Level, Point, PowerTail, Segment, Side};

/// A tail starts at least this many deviations out. Nearer the forward its power says little about the wing.
const NEAREST_ANCHOR: f64 = 0.3;

/// How many deviations out a worthless option is taken to be when no other quote gives a scale.
const WORTHLESS_DEVIATIONS: f64 = 4.0;

/// The price falls by about e to this power from one virtual node to the next.
const STEP_DECAY: f64 = 1.2;

/// A tail that is too steep for the floor flattens by this factor at each virtual node,
const FLATTENING: f64 = 0.75;
/// and all at once when it holds less mass than this,
const NEGLIGIBLE_MASS: f64 = 1e-7;
/// or after this many nodes.
const GENTLE_STEPS: usize = 12;

/// One side of a maturity, beyond its quotes.
pub(super) struct Wing<'a> {
    pub side: Side,
    pub floor: &'a Law,
    pub caps: &'a [Cap],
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
            end = if !outward || (step == 0 && self.is_near_forward(&end)) {
                self.past_forward(&end, caps)
            } else if self.side == Side::Left && tail.power <= 1.0 + ROUNDING {
                Node {
                    point: Point::ORIGIN,
                    left: Level::BOTTOM,
                    right: Point::ORIGIN.chord(end.point).min(end.left),
                }
            } else if let Some(x) = self.crowded_cap(&end, &tail, caps) {
                let wanted = tail.at(x).0.min(self.smile(&end).price_beyond(x));
                self.node_at(&end, caps, x, wanted, |point| self.smile(&end).slope_beyond(point))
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

    /// At the money the price is 0.4 deviations. An atom or a floor that is touched settles the wing anyway.
    fn is_near_forward(&self, end: &Node) -> bool {
        let Point { x, price } = end.point;
        x.ln().abs() < 5.0 * price / x.sqrt()
            && x.ln().abs() < NEAREST_ANCHOR * self.smile(end).deviation()
            && self.floor.at(x).0.price < 0.99 * price
    }

    /// A node of the extrapolated smile, one deviation past the forward.
    fn past_forward(&self, end: &Node, caps: &[Cap]) -> Node {
        let smile = Some(self.smile(end)).filter(|smile| smile.deviation() > 0.0).unwrap_or_else(|| {
            // A worthless option has no implied vol. Take it to be far out.
            Smile::assumed((end.point.x.ln().abs() / WORTHLESS_DEVIATIONS).min(0.25))
        });
        let x = (self.side.sign() * smile.deviation().clamp(4.0 * ROUNDING, 30.0)).exp();
        let x = if self.side.sign() * (x - end.point.x) > 0.0 { x } else { self.stepped(end.point.x, 0.5) };
        self.node_at(end, caps, x, smile.price_beyond(x), |point| smile.slope_beyond(point))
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
        let close = self.floor.at(tail.anchor).0.price > 0.5 * tail.price;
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
        if free && excess > 0.0 && (hurry || excess < 1e-9) { Node::smooth(node.point, needed) } else { node }
    }

    /// A left tail is flat at a power of 1, a right tail at 0.
    fn flattened(&self, size: f64) -> f64 {
        let flat = if self.side == Side::Left { 1.0 } else { 0.0 };
        flat + FLATTENING * (size - flat)
    }

    /// `x` moved outwards by a step in its logarithm, and by more than rounding.
    fn stepped(&self, x: f64, step: f64) -> f64 {
        x * (self.side.sign() * step.max(ROUNDING)).exp()
    }

    /// The node at `x` that is nearest the wanted price and slope within the corridor.
    fn node_at(&self, end: &Node, caps: &[Cap], x: f64, wanted: f64, slope: impl Fn(Point) -> Level) -> Node {
        let room = self.room(end, caps, x);
        // The wing keeps a part of the relative slack that it has at the end.
        let slack = (1.0 - self.floor.at(end.point.x).0.price / end.point.price).max(0.0);
        let clearance =
            room.floor + (0.5 * slack * room.floor).min(0.1 * (room.ceiling - room.floor)).max(0.0);
        let point = Point {
            x,
            price: room.admit(if wanted.is_nan() && clearance == 0.0 {
                wanted
            } else {
                wanted.max(clearance).max(UNDERFLOW)
            }),
        };
        let (lower, upper) = self.ends(end.point);
        let bracket = ceiling::bracket(caps, lower, point, upper);
        let slope = bracket.follow(bracket.admit(slope(point)), &Node::on_floor(self.floor, x));
        Node::smooth(point, if self.side == Side::Left { slope.min(end.left) } else { slope.max(end.right) })
    }

    fn room(&self, end: &Node, caps: &[Cap], x: f64) -> Room {
        let (lower, upper) = self.ends(end.point);
        let (ceiling, share) = ceiling::height(caps, lower, upper, x);
        let tangents = end.point.on_tangent(end.slope(self.side), x).max(0.0).min(ceiling);
        Room { tangents, floor: self.floor.at(x).0.price, ceiling, share }
    }

    fn caps_beyond(&self, end: Point) -> &[Cap] {
        let (lower, upper) = self.ends(end);
        ceiling::binding(self.caps, lower, upper)
    }

    /// The wing reaches from the origin to `end`, or from `end` on.
    fn ends(&self, end: Point) -> (Point, Option<Point>) {
        if self.side == Side::Left { (Point::ORIGIN, Some(end)) } else { (end, None) }
    }

    fn smile(&self, end: &Node) -> Smile {
        Smile::new(end.point, end.slope(self.side))
    }
}
