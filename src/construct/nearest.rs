//! Builds the distribution nearest to a target price curve that may contain butterfly or calendar arbitrage.
//!
//! ```text
//! c = max(previous maturity's curve, lower convex hull of the target)
//! ```
//!
//! The resulting call price curve c depends continuously on the target, and equals the target wherever the target is
//! free of arbitrage. The target's points become *nodes*, points with a fixed price and slope. As in the paper's
//! Section 4, pieces of constant density join the nodes and power-law tails extend them. The paper has no counterpart
//! to the removal of arbitrage, since it assumes arbitrage-free input.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::body::Body;
use super::counts::ConstructionCounts;
use super::node::{Node, PreviousPoint};
use super::pieces::Interval;
use super::smile_guess::SmileGuess;
use super::wing::Wing;
use crate::distribution::piecewise::geometry::{NEGLIGIBLE_PRICE, same_strike};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};
use crate::market::data::ForwardAndDiscount;
use crate::market::grid::{GridQuote, GridRow};
use crate::market::hull::lower_hull;

/// A power law alone gives a poor smile, so where the tail probability would exceed this value, the curve follows the
/// extrapolated smile before its tail starts. A heuristic that no test covers.
const HEAVY_MASS: f64 = 1e-3;

/// The target price and slopes at one strike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TargetPoint {
    pub point: Point,
    /// The slopes on the left and on the right.
    pub levels: [Level; 2],
    /// Where the two pieces between this target point and the next should meet, as a fraction of the distance between
    /// the points.
    pub split: f64,
}

/// The target shape of a tail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TargetTail {
    /// The tail's scale divided by the strike at which it starts; 1 for an unshifted power law.
    pub scale_ratio: f64,
    /// A lower limit on tail probability × strike / price at the outermost node. That ratio is the absolute `power` of
    /// an unshifted tail from the node. On the left, a ratio of 1 means a point mass at zero.
    pub min_exponent: f64,
}

/// A node, and the [`TargetPoint::split`] of the interval after it; `None` if the node was taken from the previous curve.
type NodeWithSplit = (Node, Option<f64>);

/// The nearest distribution, normalised to a forward of 1, or `None` if rounding error prevents its construction.
///
/// The target points must be sorted by increasing strike.
pub(crate) fn nearest_distribution(
    targets: &[TargetPoint],
    tails: [TargetTail; 2],
    previous: &Distribution,
) -> Option<Distribution> {
    let quote = |(number, target): (usize, &TargetPoint)| GridQuote {
        point: target.point,
        row: number as u32,
        ..GridQuote::ORIGIN
    };
    let points = targets.iter().enumerate().filter(|(_, target)| target.point.x > 0.0).map(quote);
    let mut hull = lower_hull([GridQuote::ORIGIN].into_iter().chain(points)).split_off(1);
    let at_zero = targets.first().filter(|target| target.point.x == 0.0);
    let kept = at_zero.into_iter().chain(hull.iter().map(|quote| &targets[quote.row as usize]));
    let mut nodes = above_previous(&kept.collect::<Vec<_>>(), previous);
    // Where the previous curve has a tail the new curve needs a tail too, and a tail cannot start from an underflowed
    // price.
    let has_underflowed = |Point { x, price }: Point| {
        price < NEGLIGIBLE_PRICE && x != 0.0 && x != 1.0 && previous.tail(Side::of(x)).is_some()
    };
    nodes.retain(|(node, _)| !has_underflowed(node.point));
    if nodes.is_empty() {
        return Some(previous.clone());
    }
    make_convex(&mut nodes, tails);

    hull.retain(|quote| quote.point.price > 0.0);
    let rows = [GridRow {
        maturity: 1.0,
        forward_discount: ForwardAndDiscount { forward: 1.0, discount: 1.0 },
        grid_quotes: hull,
    }];
    let guess = SmileGuess::new(&rows, 0);
    let wing = |side: Side, end: Node| {
        let mass = end.slope(side).mass(side);
        let wing = Wing { side, previous, later_quotes: &[], guess: &guess, uses_guess: mass > HEAVY_MASS };
        match scaled_tail(&end, side, tails[side as usize].scale_ratio) {
            Some(tail) if !wing.uses_guess && wing.stays_above_previous(&tail) => {
                Some((Vec::new(), Some(tail)))
            }
            _ => wing.extend(end),
        }
    };
    let (before, left) = wing(Side::Left, nodes.first()?.0)?;
    let (beyond, right) = wing(Side::Right, nodes.last()?.0)?;
    nodes.splice(..0, before.into_iter().rev().map(|node| (node, None)));
    nodes.extend(beyond.into_iter().map(|node| (node, None)));

    let mut body = Body {
        previous,
        guess: &guess,
        refines: false,
        knots: Vec::new(),
        counts: ConstructionCounts::default(),
    };
    body.push_node(&nodes[0].0);
    for pair in nodes.windows(2) {
        let ((lower, split), (upper, _)) = (&pair[0], &pair[1]);
        let pieces = split.map(|split| Interval::new(lower, upper).two_pieces_near(split));
        body.push_interval(lower, upper, pieces);
    }
    if let [only] = body.knots[..] {
        body.knots.push(only);
    }
    Some(Distribution { forward: 1.0, knots: body.knots, left, right })
}

/// The target points as nodes. Target points below the previous curve are replaced by that curve's own knots.
fn above_previous(targets: &[&TargetPoint], previous: &Distribution) -> Vec<NodeWithSplit> {
    let on_previous = |x: f64| {
        let PreviousPoint { price, left, right } = PreviousPoint::new(previous, x);
        (Node { point: Point { x, price }, left, right, slack: 0.0 }, None)
    };
    let to_node = |&&TargetPoint { point, levels: [left, right], split }: &&TargetPoint| {
        let slack = point.price - PreviousPoint::new(previous, point.x).price;
        if slack < 0.0 { on_previous(point.x) } else { (Node { point, left, right, slack }, Some(split)) }
    };
    let nodes: Vec<NodeWithSplit> = targets.iter().map(to_node).collect();
    let body = previous.end(Side::Left).x..=previous.end(Side::Right).x;
    let is_replaced = |(node, split): &NodeWithSplit| split.is_none() && body.contains(&node.point.x);
    let ends = |run: &[NodeWithSplit]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let between = |knot: &&Knot| is_before(first.0.point.x, knot.x) && is_before(knot.x, last.0.point.x);
        let knots = &previous.knots[previous.locate(first.0.point.x)..previous.locate(last.0.point.x)];
        let mut strikes: Vec<f64> = knots.iter().filter(between).map(|knot| knot.x).collect();
        strikes.dedup_by(|next, before| !is_before(*before, *next));
        [first].into_iter().chain(strikes.into_iter().map(on_previous)).chain((run.len() > 1).then_some(last))
    };
    nodes.chunk_by(|a, b| is_replaced(a) && is_replaced(b)).flat_map(ends).collect()
}

/// Clamps each node's slopes between the slopes of the chords to its neighbours.
fn make_convex(nodes: &mut [NodeWithSplit], tails: [TargetTail; 2]) {
    ensure_min_tail_masses(nodes, tails);
    clamp_to_chords(nodes);
    close_worthless_ends(nodes);
}

/// Raises the tail probability at each end to the minimum that its [`TargetTail`] implies, but not above one half.
fn ensure_min_tail_masses(nodes: &mut [NodeWithSplit], tails: [TargetTail; 2]) {
    for (side, end) in Side::BOTH.into_iter().zip([0, nodes.len() - 1]) {
        let (node, Some(_)) = &mut nodes[end] else { continue };
        let least = (tails[side as usize].min_exponent * node.point.price / node.point.x).min(0.5);
        if node.point.price > 0.0 && node.slope(side).mass(side) < least {
            let level = Level::with_mass_on(side, least);
            (node.left, node.right) = match side {
                Side::Left => (level, node.right.max(level)),
                Side::Right => (node.left.min(level), level),
            };
        }
    }
}

fn clamp_to_chords(nodes: &mut [NodeWithSplit]) {
    let mut low = match nodes.first() {
        Some((first, _)) if first.point.x > 0.0 => Point::ORIGIN.chord(first.point),
        _ => Level::BOTTOM,
    };
    for number in 0..nodes.len() {
        let (Node { point, left, right, .. }, split) = nodes[number];
        let high = match nodes.get(number + 1) {
            // The previous curve's own slopes already increase, and are more precise than the slope of a short chord.
            Some((_, None)) if split.is_none() => right,
            Some((next, _)) => point.chord(next.point),
            // A positive price needs a positive tail probability.
            None if right.sf > 0.0 || point.price == 0.0 => right,
            None => Level::with_mass_on(Side::Right, 0.5 * low.sf),
        };
        let node = &mut nodes[number].0;
        let high = high.clamp(low, Level::TOP);
        (node.left, node.right, low) = (left.clamp(low, high), right.clamp(low, high), high);
    }
}

/// If the option at either end is worthless, sets the tail probability there to 0.
fn close_worthless_ends(nodes: &mut [NodeWithSplit]) {
    if let Some((first, _)) = nodes.first_mut().filter(|(node, _)| node.point.option(Side::Left) == 0.0) {
        first.left = Level::BOTTOM;
    }
    if let Some((last, _)) = nodes.last_mut().filter(|(node, _)| node.point.option(Side::Right) == 0.0) {
        last.right = Level::TOP;
    }
}

/// The tail that starts at an end node and whose scale is `ratio` times the node's strike; `None` if that tail is
/// invalid.
fn scaled_tail(end: &Node, side: Side, ratio: f64) -> Option<PowerTail> {
    let (Point { x, price }, mass) = (end.point, end.slope(side).mass(side));
    let (scale, least) = (x * ratio, if side == Side::Left { 1.0 } else { 0.0 });
    let exponent = mass * scale / price;
    (Side::of(x) == side && exponent.is_finite() && exponent > least).then_some(PowerTail {
        anchor: x,
        price,
        mass,
        scale,
        power: -side.sign() * exponent,
    })
}

fn is_before(x: f64, other: f64) -> bool {
    x < other && !same_strike(x, other)
}
