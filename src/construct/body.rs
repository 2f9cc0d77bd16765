//! The curve between two nodes: the mildest pieces that clear the floor and stay under the ceiling.
//!
//! ```text
//! floor(x) ≤ c(x) for all x,   c ≤ Room::highest at each cap
//! ```
//!
//! This is the paper's Section 5.1 and Theorem 3: two pieces where they clear the floor, and otherwise three. The floor
//! is tested exactly, in place of h₁ ≥ h₁^cal of equation (22), and Proposition 3(a) spares most intervals the test.
//! Splitting an interval at a virtual node is not in the paper.
//!
//! A bad choice of a constant here would show in the spikes, holes and distances of `examples/shape.rs`.

use std::cell::OnceCell;
use std::ops::ControlFlow::{self, Break, Continue};

use super::ceiling::{self, Cap, Room};
use super::effort::Effort;
use super::node::{Footing, Node};
use super::pieces::{Interval, Pieces};
use super::sketch::Sketch;
use super::smile::{TargetSmile, spline_slope};
use crate::distribution::piecewise::geometry::{ROUNDING, midway, same_strike};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// Two pieces are too crude for an interval with more mass than this,
const COARSE_MASS: f64 = 0.05;
/// or across which the mass beyond falls by more than this factor,
const COARSE_DECAY: f64 = 2.0;
/// unless its mass is less than this. All three are chosen.
const NEGLIGIBLE_MASS: f64 = 1e-7;

/// How often a coarse interval is halved at most. Chosen.
const MAX_REFINEMENTS: u32 = 4;

/// How often an interval is split for the floor's sake before three pieces may be as steep as they need. Chosen.
const MAX_FLOOR_SPLITS: u32 = 10;

/// A floor with more knots than this is crowded. Chosen, for the cost of surfaces with thousands of maturities.
const CROWDED_FLOOR: usize = 1000;

/// The shares of an interval that the outer two of three pieces may take without making a spike. Chosen.
const MILD_ENDS: [f64; 3] = [0.85, 0.7, 0.55];

/// Among more caps than this the median is taken, not the worst, which keeps the recursion shallow. Chosen, for
/// cost.
pub(super) const MANY: usize = 32;

/// Steep pieces halve their ends up to this often. Any number past the 53 bits of a double would do.
const MAX_HALVINGS: i32 = 63;

/// A split keeps this share of the width from each end. Chosen.
const END_MARGIN: f64 = 0.1;

/// The knots of one maturity, laid from left to right.
pub(super) struct Body<'a> {
    pub floor: &'a Distribution,
    pub sketch: &'a Sketch<'a>,
    /// Whether coarse intervals get nodes from the sketch.
    pub refines: bool,
    pub knots: Vec<Knot>,
    pub effort: Effort,
}

/// Two neighbouring nodes and the caps that bind between them.
struct NodeInterval<'a> {
    lower: Node,
    upper: Node,
    caps: &'a [Cap],
    depth: u32,
    /// The smile at both ends, once something needs it.
    smiles: OnceCell<[TargetSmile<'a>; 2]>,
}

impl<'a> Body<'a> {
    /// Lays the knots of the nodes and of the curve between them.
    pub fn lay(&mut self, nodes: &[Node], caps: &'a [Cap]) {
        self.lay_node(&nodes[0]);
        for pair in nodes.windows(2) {
            let (lower, upper) = (&pair[0], &pair[1]);
            if caps.is_empty() && !self.refines && is_roomy(lower, upper) {
                self.knots.extend(Interval::new(lower, upper).two_piece_knot());
            } else {
                self.fill(NodeInterval::new(*lower, *upper, caps, 0));
            }
            self.lay_node(&pair[1]);
        }
    }

    /// Lays the curve up to the `upper` node: the `wanted` pieces, unless they cut the floor.
    pub fn lay_next(&mut self, lower: &Node, upper: &Node, wanted: Option<Pieces>) {
        match wanted.filter(|pieces| is_roomy(lower, upper) || pieces.cut(self.floor).is_none()) {
            Some(pieces) => self.knots.extend(pieces.inner_knots()),
            None => self.fill(NodeInterval::new(*lower, *upper, &[], 0)),
        }
        self.lay_node(upper);
    }

    pub fn lay_node(&mut self, node: &Node) {
        self.knots.push(Knot::new(node.point, node.left));
        if node.right != node.left {
            self.knots.push(Knot::new(node.point, node.right));
        }
    }

    /// Every split uses up a cap or a level of depth, so this ends.
    fn fill(&mut self, span: NodeInterval<'a>) {
        let interval = Interval::new(&span.lower, &span.upper);
        let two = interval.two_pieces();
        if span.lower.right == span.upper.left || span.is_indivisible() {
            return self.knots.extend(two.inner_knots());
        }
        let roomy = is_roomy(&span.lower, &span.upper);
        if !roomy && self.copy_floor(&span) {
            return;
        }
        if let Some(point) = self.refinement(&span) {
            return self.split(&span, point);
        }
        let cut = if roomy { None } else { two.cut(self.floor) };
        let pieces = match cut.map_or(Continue(two), |x| self.mend_cut(&span, &interval, x)) {
            Continue(pieces) => pieces,
            Break(point) => return self.split(&span, point),
        };
        if let Some(point) = self.under_ceiling(&span, &pieces) {
            return self.split(&span, point);
        }
        self.effort.three_piece_intervals += usize::from(cut.is_some());
        self.knots.extend(pieces.inner_knots());
    }

    /// Three pieces in place of two that cut the floor at `x`, or a point at which to split the span instead.
    fn mend_cut(&self, span: &NodeInterval<'a>, interval: &Interval, x: f64) -> ControlFlow<Point, Pieces> {
        if let Some(mild) = self.clear_floor(interval, MILD_ENDS) {
            return Continue(mild);
        }
        if span.depth < self.floor_splits() {
            return Break(self.over_floor(span, x));
        }
        let steep = (1..=MAX_HALVINGS).map(|halvings| 0.5_f64.powi(halvings));
        Continue(self.clear_floor(interval, steep).unwrap_or_else(|| interval.three_pieces(0.0)))
    }

    /// A curve inherits knots from a floor that it follows. Fewer splits keep them from piling up over thousands of
    /// maturities.
    fn floor_splits(&self) -> u32 {
        if self.floor.knots.len() > CROWDED_FLOOR { MAX_REFINEMENTS } else { MAX_FLOOR_SPLITS }
    }

    fn clear_floor(&self, interval: &Interval, ends: impl IntoIterator<Item = f64>) -> Option<Pieces> {
        ends.into_iter()
            .map(|ends| interval.three_pieces(ends))
            .find(|pieces| pieces.cut(self.floor).is_none())
    }

    /// The floor's knots strictly between the nodes.
    fn floor_knots(&self, span: &NodeInterval<'a>) -> &'a [Knot] {
        let (lower, upper, knots) = (span.lower.point.x, span.upper.point.x, &self.floor.knots);
        let rest = &knots[knots.partition_point(|knot| knot.x < lower || same_strike(lower, knot.x))..];
        &rest[..rest.partition_point(|knot| knot.x < upper && !same_strike(upper, knot.x))]
    }

    /// Where both nodes lie on the floor with its slopes, the curve is the floor, unless that would copy an atom
    /// which nothing forces here.
    fn copy_floor(&mut self, span: &NodeInterval<'a>) -> bool {
        let (lower, upper) = (span.lower.point, span.upper.point);
        let matches = |node: &Node, inward: Side| {
            let (Point { x, price }, slope) = (node.point, node.slope(inward));
            let rounding = 2.0 * ROUNDING * (price + x * slope.cdf.min(slope.sf));
            let floor_slope = || Footing::new(self.floor, x).slope(inward);
            node.slack.abs() <= rounding && slope.to(floor_slope()).abs() * (upper.x - lower.x) <= rounding
        };
        let within_body = Side::BOTH.into_iter().zip([lower.x, upper.x]).all(|(side, x)| {
            self.floor
                .tail(side)
                .is_none_or(|tail| same_strike(x, tail.anchor) || side.sign() * (tail.anchor - x) > 0.0)
        });
        if !(within_body && matches(&span.lower, Side::Right) && matches(&span.upper, Side::Left)) {
            return false;
        }
        let inner = self.floor_knots(span);
        if has_atom(inner) {
            return false;
        }
        self.knots.extend(
            inner
                .iter()
                .map(|knot| Knot::new(knot.point(), knot.level().clamp(span.lower.right, span.upper.left))),
        );
        true
    }

    /// A point of the smile in the middle of a coarse interval, if the corridor has room for it.
    fn refinement(&self, span: &NodeInterval<'a>) -> Option<Point> {
        let (low, high) = (span.lower.right, span.upper.left);
        let decays = high.cdf > COARSE_DECAY * low.cdf || low.sf > COARSE_DECAY * high.sf;
        let coarse = low.to(high) > if decays { NEGLIGIBLE_MASS } else { COARSE_MASS };
        if !self.refines || !coarse || span.depth >= MAX_REFINEMENTS {
            return None;
        }
        let (from, to) = span.central();
        let x = ceiling::snapped(span.caps, span.middle(), from, to);
        let (room, wanted) = (self.room(span, x), span.smile_price(self.sketch, x));
        let price = room.admit(room.over_floor(wanted, span.relative_slack(x)));
        (wanted > room.tangents && wanted < room.ceiling).then_some(Point { x, price })
    }

    /// A point just above the floor, near where the pieces cut it.
    fn over_floor(&self, span: &NodeInterval<'a>, cut: f64) -> Point {
        let (from, to) = span.central();
        let inner = &self.floor.knots[self.floor.locate(from)..self.floor.locate(to)];
        // The floor bends at its knots, so that is where a curve that follows it needs its own.
        let nearest =
            inner.iter().map(|knot| knot.x).min_by(|a, b| (a - cut).abs().total_cmp(&(b - cut).abs()));
        let x = nearest.unwrap_or(cut.max(from).min(to));
        let x = if span.holds(x) { x } else { span.middle() };
        let room = self.room(span, x);
        // A curve that hugs an atom of the floor has a spike, so it keeps its distance where it may.
        let wanted = if has_atom(self.floor_knots(span)) {
            room.low()
        } else {
            room.clearance(span.relative_slack(x))
        };
        Point { x, price: room.admit(wanted) }
    }

    /// A point under the cap that the pieces crowd most, if they crowd any.
    fn under_ceiling(&self, span: &NodeInterval<'a>, pieces: &Pieces) -> Option<Point> {
        let crowding = |cap: &Cap| {
            let x = cap.point.x;
            let (room, price) = (self.room(span, x), pieces.price(x));
            let rounding = cap.point.rounding(self.floor.at(x).1);
            let excess = price - room.highest();
            (excess > rounding).then(|| (excess / (room.ceiling - room.lower_bound()).max(rounding), x))
        };
        let (_, worst) = span.caps.iter().filter_map(crowding).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let x = if span.caps.len() > MANY { span.caps[span.caps.len() / 2].point.x } else { worst };
        let room = self.room(span, x);
        let wanted =
            room.over_floor(pieces.price(x).min(span.smile_price(self.sketch, x)), span.relative_slack(x));
        let wanted = if wanted > room.tangents { wanted } else { pieces.price(x) };
        Some(Point { x, price: room.admit(wanted) })
    }

    fn room(&self, span: &NodeInterval<'a>, x: f64) -> Room {
        let NodeInterval { lower, upper, caps, .. } = *span;
        let tangents = lower.point.on_tangent(lower.right, x).max(upper.point.on_tangent(upper.left, x));
        Room::new(caps, lower.point, Some(upper.point), x, tangents, self.floor.at(x).0.price)
    }

    /// Adds a virtual node and fills both sides of it.
    fn split(&mut self, span: &NodeInterval<'a>, point: Point) {
        let NodeInterval { lower, upper, caps, depth, .. } = *span;
        let ([first, last], middle) = (*span.smiles(self.sketch), TargetSmile::parallel(self.sketch, point));
        let bracket = ceiling::bracket(caps, lower.point, point, Some(upper.point));
        let under = Footing::new(self.floor, point.x);
        let slope =
            bracket.follow(bracket.admit(span.slope_at(point, first.slope_towards(&last, &middle))), &under);
        let node = Node::smooth(point, slope.clamp(lower.right, upper.left), &under);
        self.effort.virtual_nodes += 1;
        let middle = middle.with_slope(node.left);
        self.fill(NodeInterval {
            smiles: [first, middle].into(),
            ..NodeInterval::new(lower, node, caps, depth + 1)
        });
        self.lay_node(&node);
        self.fill(NodeInterval {
            smiles: [middle, last].into(),
            ..NodeInterval::new(node, upper, caps, depth + 1)
        });
    }
}

/// Proposition 3(a): the floor stays the lesser slack under the chord, so pieces that sag less cannot cut it.
///
/// No convex curve sags further than its end tangents, which meet ρ(1 − ρ)AΔ ≤ AΔ/4 under the chord.
fn is_roomy(lower: &Node, upper: &Node) -> bool {
    let sag = 0.25 * lower.right.to(upper.left) * (upper.point.x - lower.point.x);
    lower.slack > sag && upper.slack > sag
}

fn has_atom(knots: &[Knot]) -> bool {
    knots.windows(2).any(|pair| same_strike(pair[0].x, pair[1].x) && pair[0].mass_to(&pair[1]) > 0.0)
}

impl<'a> NodeInterval<'a> {
    fn new(lower: Node, upper: Node, caps: &'a [Cap], depth: u32) -> NodeInterval<'a> {
        NodeInterval {
            lower,
            upper,
            caps: ceiling::binding(caps, lower.point, Some(upper.point)),
            depth,
            smiles: OnceCell::new(),
        }
    }

    fn is_indivisible(&self) -> bool {
        self.upper.point.x.to_bits() - self.lower.point.x.to_bits() < 2
    }

    fn holds(&self, x: f64) -> bool {
        self.lower.point.x < x && x < self.upper.point.x
    }

    /// The part of the span that is far enough from its ends for a split to be of use.
    fn central(&self) -> (f64, f64) {
        let (lower, upper) = (self.lower.point.x, self.upper.point.x);
        let margin = END_MARGIN * (upper - lower);
        (lower + margin, upper - margin)
    }

    fn middle(&self) -> f64 {
        let (lower, upper) = (self.lower.point.x, self.upper.point.x);
        if lower > 0.0 { midway(lower, upper) } else { 0.5 * upper }
    }

    /// The nodes' relative slack, interpolated.
    fn relative_slack(&self, x: f64) -> f64 {
        let (lower, upper) = (self.lower.point, self.upper.point);
        let t = (x - lower.x) / (upper.x - lower.x);
        (1.0 - t) * self.lower.relative_slack() + t * self.upper.relative_slack()
    }

    fn smiles(&self, sketch: &'a Sketch) -> &[TargetSmile<'a>; 2] {
        let (lower, upper) = (&self.lower, &self.upper);
        self.smiles.get_or_init(|| {
            [
                TargetSmile::new(sketch, lower.point, lower.right),
                TargetSmile::new(sketch, upper.point, upper.left),
            ]
        })
    }

    fn smile_price(&self, sketch: &'a Sketch, x: f64) -> f64 {
        let [lower, upper] = self.smiles(sketch);
        lower.price_towards(upper, x)
    }

    /// The smile's `slope` at a point if that gives a convex curve, and otherwise that of a spline in the price.
    fn slope_at(&self, point: Point, slope: Level) -> Level {
        let (lower, upper) = (self.lower, self.upper);
        let (low, high) = (lower.point.chord(point), point.chord(upper.point));

        if low.to(slope) > 0.0 && slope.to(high) > 0.0 {
            return slope;
        }
        let widths = [point.x - lower.point.x, upper.point.x - point.x];
        low.raised(spline_slope(widths, [0.0, low.to(high)], [low.to(lower.right), low.to(upper.left)]))
    }
}
