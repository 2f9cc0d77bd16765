//! Fills the intervals between nodes with pieces of constant density, keeping neighbouring densities as close to each
//! other as the bounds on the price allow.
//!
//! A *node* is a point with a fixed price and slope; a *virtual* node is one that is not a quote. The *body* is the
//! call price curve c(x) from the first node to the last. A *later quote* is a quote of a later maturity. With
//! `previous` the previous maturity's price curve, the body satisfies
//!
//! ```text
//! slack = c(x) − previous(x) ≥ 0 for all x,   c ≤ PriceRange::highest at each later quote
//! ```
//!
//! This is the paper's Section 5.1 and Theorem 3: an interval gets two pieces if they stay above the previous curve,
//! and otherwise three. The two curves are compared exactly, whereas the paper uses a lower bound on the first piece's
//! density (equation (22)). By Proposition 3(a), most intervals need no comparison. Splitting an interval at a virtual
//! node is not in the paper.
//!
//! A poor value for a constant in this file would show in the density errors that `examples/shape.rs` reports.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use std::cell::OnceCell;
use std::ops::ControlFlow::{self, Break, Continue};

use super::counts::ConstructionCounts;
use super::node::{Node, PreviousPoint};
use super::pieces::{Interval, Pieces};
use super::price_range::{self, LaterQuote, PriceRange};
use super::smile::{TargetSmile, spline_slope};
use super::smile_guess::SmileGuess;
use crate::distribution::piecewise::geometry::{ROUNDING, bit_midpoint, same_strike};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// An interval is *coarse*, meaning that two pieces are too crude for it, if its probability exceeds this value. A
/// heuristic.
const COARSE_MASS: f64 = 0.05;
/// An interval is also coarse if the tail probability falls across it by more than this factor. A heuristic.
const COARSE_DECAY: f64 = 2.0;
/// An interval whose probability is less than this value is never coarse. A heuristic.
const NEGLIGIBLE_MASS: f64 = 1e-7;

/// The most times that a coarse interval is halved. A heuristic.
const MAX_REFINEMENTS: u32 = 4;

/// The most times that an interval is split recursively to stay above the previous curve. After that, three pieces are
/// used however much their densities differ. A heuristic.
const MAX_CALENDAR_SPLITS: u32 = 10;

/// If the previous curve has more knots than this, fewer splits are allowed. A heuristic that limits the cost of
/// surfaces with thousands of maturities.
const MANY_KNOTS: usize = 1000;

/// The fractions of an interval's width that are tried, in order, for the outer two of three pieces. None is small
/// enough to cause a spike in the density. The values are heuristics.
const OUTER_FRACTIONS: [f64; 3] = [0.85, 0.7, 0.55];

/// A new node normally goes at the strike of the later quote that the curve comes closest to. If there are more later
/// quotes than this, the node goes at their median strike instead, to keep the recursion shallow. A heuristic.
pub(super) const MANY_LATER_QUOTES: usize = 32;

/// As a last resort the widths of the outer pieces are halved up to this many times. Any number above a double's 53
/// bits would do.
const MAX_HALVINGS: i32 = 63;

/// A split stays this fraction of the width away from each end. A heuristic.
const END_MARGIN: f64 = 0.1;

/// The knots of one maturity (the strikes where its density may change), added from left to right.
pub(super) struct Body<'a> {
    pub previous: &'a Distribution,
    pub guess: &'a SmileGuess<'a>,
    /// Whether coarse intervals get virtual nodes from the first guess at the smile ([`SmileGuess`]).
    pub refines: bool,
    pub knots: Vec<Knot>,
    pub counts: ConstructionCounts,
}

/// Two neighbouring nodes and the later quotes that constrain the curve between them.
struct NodeInterval<'a> {
    lower: Node,
    upper: Node,
    later_quotes: &'a [LaterQuote],
    depth: u32,
    /// The smile at both ends, computed on first use.
    smiles: OnceCell<[TargetSmile<'a>; 2]>,
}

impl<'a> Body<'a> {
    /// Adds the knots of the nodes and of the curve between them.
    pub fn join_nodes(&mut self, nodes: &[Node], later_quotes: &'a [LaterQuote]) {
        self.push_node(&nodes[0]);
        for pair in nodes.windows(2) {
            let (lower, upper) = (&pair[0], &pair[1]);
            if later_quotes.is_empty() && !self.refines && has_ample_slack(lower, upper) {
                self.knots.extend(Interval::new(lower, upper).two_piece_knot());
            } else {
                self.fill(NodeInterval::new(*lower, *upper, later_quotes, 0));
            }
            self.push_node(&pair[1]);
        }
    }

    /// Adds the curve up to the `upper` node, with the `wanted` pieces unless they cross below the previous curve.
    pub fn push_interval(&mut self, lower: &Node, upper: &Node, wanted: Option<Pieces>) {
        match wanted
            .filter(|pieces| has_ample_slack(lower, upper) || pieces.crossing(self.previous).is_none())
        {
            Some(pieces) => self.knots.extend(pieces.inner_knots()),
            None => self.fill(NodeInterval::new(*lower, *upper, &[], 0)),
        }
        self.push_node(upper);
    }

    pub fn push_node(&mut self, node: &Node) {
        self.knots.push(Knot::new(node.point, node.left));
        if node.right != node.left {
            self.knots.push(Knot::new(node.point, node.right));
        }
    }

    /// Adds the knots between two nodes. Every split uses up a later quote or a level of depth, so the recursion ends.
    fn fill(&mut self, span: NodeInterval<'a>) {
        let interval = Interval::new(&span.lower, &span.upper);
        let two = interval.two_pieces();
        if span.lower.right == span.upper.left || span.is_indivisible() {
            return self.knots.extend(two.inner_knots());
        }
        let ample_slack = has_ample_slack(&span.lower, &span.upper);
        if !ample_slack && self.copy_previous(&span) {
            return;
        }
        if let Some(point) = self.refinement(&span) {
            return self.split(&span, point);
        }
        let crossing = if ample_slack { None } else { two.crossing(self.previous) };
        let pieces = match crossing.map_or(Continue(two), |x| self.repair_crossing(&span, &interval, x)) {
            Continue(pieces) => pieces,
            Break(point) => return self.split(&span, point),
        };
        if let Some(point) = self.below_later_quotes(&span, &pieces) {
            return self.split(&span, point);
        }
        self.counts.three_piece_intervals += usize::from(crossing.is_some());
        self.knots.extend(pieces.inner_knots());
    }

    /// Handles two pieces that cross below the previous curve at `x`. Returns either three pieces to use instead, or a
    /// point at which to split the interval.
    fn repair_crossing(
        &self,
        span: &NodeInterval<'a>,
        interval: &Interval,
        x: f64,
    ) -> ControlFlow<Point, Pieces> {
        if let Some(pieces) = self.three_pieces_above_previous(interval, OUTER_FRACTIONS) {
            return Continue(pieces);
        }
        if span.depth < self.max_calendar_splits() {
            return Break(self.above_previous(span, x));
        }
        let narrow_ends = (1..=MAX_HALVINGS).map(|halvings| 0.5_f64.powi(halvings));
        Continue(
            self.three_pieces_above_previous(interval, narrow_ends)
                .unwrap_or_else(|| interval.three_pieces(0.0)),
        )
    }

    /// A curve that stays close to the previous curve inherits that curve's knots. Allowing fewer splits when there are
    /// many knots keeps them from accumulating over thousands of maturities.
    fn max_calendar_splits(&self) -> u32 {
        if self.previous.knots.len() > MANY_KNOTS { MAX_REFINEMENTS } else { MAX_CALENDAR_SPLITS }
    }

    fn three_pieces_above_previous(
        &self,
        interval: &Interval,
        ends: impl IntoIterator<Item = f64>,
    ) -> Option<Pieces> {
        ends.into_iter()
            .map(|ends| interval.three_pieces(ends))
            .find(|pieces| pieces.crossing(self.previous).is_none())
    }

    /// The previous curve's knots strictly between the nodes.
    fn previous_knots(&self, span: &NodeInterval<'a>) -> &'a [Knot] {
        let (lower, upper, knots) = (span.lower.point.x, span.upper.point.x, &self.previous.knots);
        let rest = &knots[knots.partition_point(|knot| knot.x < lower || same_strike(lower, knot.x))..];
        &rest[..rest.partition_point(|knot| knot.x < upper && !same_strike(upper, knot.x))]
    }

    /// Where both nodes lie on the previous curve and have its slopes, copies that curve between them, unless it has an
    /// atom (a point mass) there, which this maturity does not need. Returns whether it copied.
    fn copy_previous(&mut self, span: &NodeInterval<'a>) -> bool {
        let (lower, upper) = (span.lower.point, span.upper.point);
        let matches = |node: &Node, inward: Side| {
            let (Point { x, price }, slope) = (node.point, node.slope(inward));
            let rounding = 2.0 * ROUNDING * (price + x * slope.cdf.min(slope.sf));
            let previous_slope = || PreviousPoint::new(self.previous, x).slope(inward);
            node.slack.abs() <= rounding && slope.to(previous_slope()).abs() * (upper.x - lower.x) <= rounding
        };
        let within_body = Side::BOTH.into_iter().zip([lower.x, upper.x]).all(|(side, x)| {
            self.previous
                .tail(side)
                .is_none_or(|tail| same_strike(x, tail.anchor) || side.sign() * (tail.anchor - x) > 0.0)
        });
        if !(within_body && matches(&span.lower, Side::Right) && matches(&span.upper, Side::Left)) {
            return false;
        }
        let inner = self.previous_knots(span);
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

    /// For a coarse interval, a point near its middle with the price given by the interpolated smile. `None` if that
    /// price is outside the no-arbitrage bounds, or if the interval needs no refinement.
    fn refinement(&self, span: &NodeInterval<'a>) -> Option<Point> {
        let (low, high) = (span.lower.right, span.upper.left);
        let decays = high.cdf > COARSE_DECAY * low.cdf || low.sf > COARSE_DECAY * high.sf;
        let coarse = low.to(high) > if decays { NEGLIGIBLE_MASS } else { COARSE_MASS };
        if !self.refines || !coarse || span.depth >= MAX_REFINEMENTS {
            return None;
        }
        let (from, to) = span.central();
        let x = price_range::snap_to_later_quote(span.later_quotes, span.middle(), from, to);
        let (range, wanted) = (self.range(span, x), span.smile_price(self.guess, x));
        let price = range.constrain(range.above_previous(wanted, span.relative_slack(x)));
        (wanted > range.tangents && wanted < range.upper_bound).then_some(Point { x, price })
    }

    /// A point just above the previous curve, near the strike at which the pieces cross that curve.
    fn above_previous(&self, span: &NodeInterval<'a>, crossing: f64) -> Point {
        let (from, to) = span.central();
        let inner = &self.previous.knots[self.previous.locate(from)..self.previous.locate(to)];
        // The previous curve's density changes at its knots, so a curve close above it needs its own knots there.
        let nearest = inner
            .iter()
            .map(|knot| knot.x)
            .min_by(|a, b| (a - crossing).abs().total_cmp(&(b - crossing).abs()));
        let x = nearest.unwrap_or(crossing.max(from).min(to));
        let x = if span.contains(x) { x } else { span.middle() };
        let range = self.range(span, x);
        // Passing just above an atom of the previous curve needs a spike in the density, so stay well above if
        // possible.
        let wanted = if has_atom(self.previous_knots(span)) {
            range.low()
        } else {
            range.clearance(span.relative_slack(x))
        };
        Point { x, price: range.constrain(wanted) }
    }

    /// If the pieces come too close to any later quote, returns a point at which to split the interval. The point lies
    /// below the later quote at which the pieces most exceed the allowed price.
    fn below_later_quotes(&self, span: &NodeInterval<'a>, pieces: &Pieces) -> Option<Point> {
        let relative_excess = |later: &LaterQuote| {
            let x = later.point.x;
            let (range, price) = (self.range(span, x), pieces.price(x));
            let rounding = later.point.rounding(self.previous.at(x).1);
            let excess = price - range.highest();
            (excess > rounding).then(|| (excess / (range.upper_bound - range.lower_bound()).max(rounding), x))
        };
        let (_, worst) =
            span.later_quotes.iter().filter_map(relative_excess).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let x = if span.later_quotes.len() > MANY_LATER_QUOTES {
            span.later_quotes[span.later_quotes.len() / 2].point.x
        } else {
            worst
        };
        let range = self.range(span, x);
        let wanted = range
            .above_previous(pieces.price(x).min(span.smile_price(self.guess, x)), span.relative_slack(x));
        let wanted = if wanted > range.tangents { wanted } else { pieces.price(x) };
        Some(Point { x, price: range.constrain(wanted) })
    }

    fn range(&self, span: &NodeInterval<'a>, x: f64) -> PriceRange {
        let NodeInterval { lower, upper, later_quotes, .. } = *span;
        let tangents = lower.point.on_tangent(lower.right, x).max(upper.point.on_tangent(upper.left, x));
        PriceRange::new(
            later_quotes,
            lower.point,
            Some(upper.point),
            x,
            tangents,
            self.previous.at(x).0.price,
        )
    }

    /// Adds a virtual node and fills both sides of it.
    fn split(&mut self, span: &NodeInterval<'a>, point: Point) {
        let NodeInterval { lower, upper, later_quotes, depth, .. } = *span;
        let ([first, last], middle) = (*span.smiles(self.guess), TargetSmile::parallel(self.guess, point));
        let bracket = price_range::bracket(later_quotes, lower.point, point, Some(upper.point));
        let below = PreviousPoint::new(self.previous, point.x);
        let slope = bracket.follow_previous(
            bracket.constrain(span.slope_at(point, first.slope_towards(&last, &middle))),
            &below,
        );
        let node = Node::smooth(point, slope.clamp(lower.right, upper.left), &below);
        self.counts.virtual_nodes += 1;
        let middle = middle.with_slope(node.left);
        self.fill(NodeInterval {
            smiles: [first, middle].into(),
            ..NodeInterval::new(lower, node, later_quotes, depth + 1)
        });
        self.push_node(&node);
        self.fill(NodeInterval {
            smiles: [middle, last].into(),
            ..NodeInterval::new(node, upper, later_quotes, depth + 1)
        });
    }
}

/// Whether both nodes have so much slack that no pieces can cross the previous curve. By Proposition 3(a), the previous
/// curve stays below the chord between the nodes by at least the smaller of the two slacks.
///
/// A convex curve cannot fall further below its chord than the point where its end tangents meet. For an interval of
/// width Δ and probability A, that point is at most AΔ/4 below the chord. (The exact distance is ρ(1 − ρ)AΔ, with ρ as
/// in [`super::pieces`].)
fn has_ample_slack(lower: &Node, upper: &Node) -> bool {
    let sag = 0.25 * lower.right.to(upper.left) * (upper.point.x - lower.point.x);
    lower.slack > sag && upper.slack > sag
}

fn has_atom(knots: &[Knot]) -> bool {
    knots.windows(2).any(|pair| same_strike(pair[0].x, pair[1].x) && pair[0].mass_to(&pair[1]) > 0.0)
}

impl<'a> NodeInterval<'a> {
    fn new(lower: Node, upper: Node, later_quotes: &'a [LaterQuote], depth: u32) -> NodeInterval<'a> {
        NodeInterval {
            lower,
            upper,
            later_quotes: price_range::binding(later_quotes, lower.point, Some(upper.point)),
            depth,
            smiles: OnceCell::new(),
        }
    }

    fn is_indivisible(&self) -> bool {
        self.upper.point.x.to_bits() - self.lower.point.x.to_bits() < 2
    }

    fn contains(&self, x: f64) -> bool {
        self.lower.point.x < x && x < self.upper.point.x
    }

    /// The part of the interval that is far enough from its ends for a split to be useful.
    fn central(&self) -> (f64, f64) {
        let (lower, upper) = (self.lower.point.x, self.upper.point.x);
        let margin = END_MARGIN * (upper - lower);
        (lower + margin, upper - margin)
    }

    fn middle(&self) -> f64 {
        let (lower, upper) = (self.lower.point.x, self.upper.point.x);
        if lower > 0.0 { bit_midpoint(lower, upper) } else { 0.5 * upper }
    }

    /// The slack as a fraction of the price, interpolated linearly between the two nodes.
    fn relative_slack(&self, x: f64) -> f64 {
        let (lower, upper) = (self.lower.point, self.upper.point);
        let t = (x - lower.x) / (upper.x - lower.x);
        (1.0 - t) * self.lower.relative_slack() + t * self.upper.relative_slack()
    }

    fn smiles(&self, guess: &'a SmileGuess) -> &[TargetSmile<'a>; 2] {
        let (lower, upper) = (&self.lower, &self.upper);
        self.smiles.get_or_init(|| {
            [
                TargetSmile::new(guess, lower.point, lower.right),
                TargetSmile::new(guess, upper.point, upper.left),
            ]
        })
    }

    fn smile_price(&self, guess: &'a SmileGuess, x: f64) -> f64 {
        let [lower, upper] = self.smiles(guess);
        lower.price_towards(upper, x)
    }

    /// The slope for a new node at `point`: the `slope` given by the smile if it keeps the curve convex, and otherwise
    /// the slope of a cubic spline through the prices.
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
