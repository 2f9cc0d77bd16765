//! The law nearest to a wanted price curve that need be neither convex nor over the floor.
//!
//! ```text
//! c = max(floor, lower hull of what is wanted)
//! ```
//!
//! That is continuous in what is wanted, and is the wanted curve itself wherever it is free of arbitrage. The paper
//! has no counterpart, since its input is free of arbitrage; the pieces and tails are those of its Section 4.

use super::body::Body;
use super::effort::Effort;
use super::node::{Footing, Node};
use super::pieces::Interval;
use super::sketch::Sketch;
use super::wing::Wing;
use crate::distribution::piecewise::geometry::{NEGLIGIBLE_PRICE, same_strike};
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, PowerTail, Side};
use crate::market::data::ForwardAndDiscount;
use crate::market::grid::{GridQuote, GridRow};
use crate::market::hull::lower_hull;

/// A power law alone is a poor smile, so a tail that would hold more mass than this follows the sketch first.
/// Chosen, and no test is aimed at it.
const HEAVY_MASS: f64 = 1e-3;

/// What is wanted at one strike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub point: Point,
    /// The slopes on the left and on the right.
    pub levels: [Level; 2],
    /// The share of the way to the next pin at which the density steps.
    pub split: f64,
}

/// What is wanted of a tail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    /// Its scale over its anchor.
    pub stretch: f64,
    /// The least mass beyond the last node, times its strike over its price. On the left, 1 is an atom at zero.
    pub least_size: f64,
}

/// A node, and the split of the interval after it unless the floor gave the node.
type Station = (Node, Option<f64>);

/// The law on a forward of 1, or `None` if rounding blocks the way.
///
/// The pins come by increasing strike.
pub(crate) fn redraw(pins: &[Pin], endings: [Ending; 2], floor: &Distribution) -> Option<Distribution> {
    let mark = |(number, pin): (usize, &Pin)| GridQuote {
        point: pin.point,
        row: number as u32,
        ..GridQuote::ORIGIN
    };
    let marks = pins.iter().enumerate().filter(|(_, pin)| pin.point.x > 0.0).map(mark);
    let mut marks = lower_hull([GridQuote::ORIGIN].into_iter().chain(marks)).split_off(1);
    let at_zero = pins.first().filter(|pin| pin.point.x == 0.0);
    let kept = at_zero.into_iter().chain(marks.iter().map(|mark| &pins[mark.row as usize]));
    let mut stations = over_floor(&kept.collect::<Vec<_>>(), floor);
    // A price that underflows cannot start the tail that the floor's needs.
    let has_underflowed = |Point { x, price }: Point| {
        price < NEGLIGIBLE_PRICE && x != 0.0 && x != 1.0 && floor.tail(Side::of(x)).is_some()
    };
    stations.retain(|(node, _)| !has_underflowed(node.point));
    if stations.is_empty() {
        return Some(floor.clone());
    }
    make_convex(&mut stations, endings);

    marks.retain(|mark| mark.point.price > 0.0);
    let rows = [GridRow {
        maturity: 1.0,
        forward_discount: ForwardAndDiscount { forward: 1.0, discount: 1.0 },
        marks,
    }];
    let sketch = Sketch::new(&rows, 0);
    let wing = |side: Side, end: Node| {
        let mass = end.slope(side).mass(side);
        let wing = Wing { side, floor, caps: &[], sketch: &sketch, sketched: mass > HEAVY_MASS };
        match stretched(&end, side, endings[side as usize].stretch) {
            Some(tail) if !wing.sketched && wing.clears_floor(&tail) => Some((Vec::new(), Some(tail))),
            _ => wing.extend(end),
        }
    };
    let (before, left) = wing(Side::Left, stations.first()?.0)?;
    let (beyond, right) = wing(Side::Right, stations.last()?.0)?;
    stations.splice(..0, before.into_iter().rev().map(|node| (node, None)));
    stations.extend(beyond.into_iter().map(|node| (node, None)));

    let mut body =
        Body { floor, sketch: &sketch, refines: false, knots: Vec::new(), effort: Effort::default() };
    body.lay_node(&stations[0].0);
    for pair in stations.windows(2) {
        let ((lower, split), (upper, _)) = (&pair[0], &pair[1]);
        let pieces = split.map(|split| Interval::new(lower, upper).two_pieces_near(split));
        body.lay_next(lower, upper, pieces);
    }
    if let [only] = body.knots[..] {
        body.knots.push(only);
    }
    Some(Distribution { forward: 1.0, knots: body.knots, left, right })
}

/// The pins as nodes. Where they are under the floor, the floor's own knots stand in for them.
fn over_floor(pins: &[&Pin], floor: &Distribution) -> Vec<Station> {
    let on_floor = |x: f64| {
        let Footing { price, left, right } = Footing::new(floor, x);
        (Node { point: Point { x, price }, left, right, slack: 0.0 }, None)
    };
    let station = |&&Pin { point, levels: [left, right], split }: &&Pin| {
        let slack = point.price - Footing::new(floor, point.x).price;
        if slack < 0.0 { on_floor(point.x) } else { (Node { point, left, right, slack }, Some(split)) }
    };
    let stations: Vec<Station> = pins.iter().map(station).collect();
    let body = floor.end(Side::Left).x..=floor.end(Side::Right).x;
    let is_sunk = |(node, split): &Station| split.is_none() && body.contains(&node.point.x);
    let ends = |run: &[Station]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let between = |knot: &&Knot| is_before(first.0.point.x, knot.x) && is_before(knot.x, last.0.point.x);
        let knots = &floor.knots[floor.locate(first.0.point.x)..floor.locate(last.0.point.x)];
        let mut places: Vec<f64> = knots.iter().filter(between).map(|knot| knot.x).collect();
        places.dedup_by(|next, before| !is_before(*before, *next));
        [first].into_iter().chain(places.into_iter().map(on_floor)).chain((run.len() > 1).then_some(last))
    };
    stations.chunk_by(|a, b| is_sunk(a) && is_sunk(b)).flat_map(ends).collect()
}

/// Moves each slope to between the chords on either side.
fn make_convex(stations: &mut [Station], endings: [Ending; 2]) {
    leave_least_masses(stations, endings);
    clamp_to_chords(stations);
    close_worthless_ends(stations);
}

/// Gives each end the mass beyond it that its [`Ending`] asks for, up to a half.
fn leave_least_masses(stations: &mut [Station], endings: [Ending; 2]) {
    for (side, end) in Side::BOTH.into_iter().zip([0, stations.len() - 1]) {
        let (node, Some(_)) = &mut stations[end] else { continue };
        let least = (endings[side as usize].least_size * node.point.price / node.point.x).min(0.5);
        if node.point.price > 0.0 && node.slope(side).mass(side) < least {
            let level = Level::leaving(side, least);
            (node.left, node.right) = match side {
                Side::Left => (level, node.right.max(level)),
                Side::Right => (node.left.min(level), level),
            };
        }
    }
}

fn clamp_to_chords(stations: &mut [Station]) {
    let mut low = match stations.first() {
        Some((first, _)) if first.point.x > 0.0 => Point::ORIGIN.chord(first.point),
        _ => Level::BOTTOM,
    };
    for number in 0..stations.len() {
        let (Node { point, left, right, .. }, split) = stations[number];
        let high = match stations.get(number + 1) {
            // The floor's own slopes are convex, and surer than a short chord.
            Some((_, None)) if split.is_none() => right,
            Some((next, _)) => point.chord(next.point),
            // A price that is left needs mass beyond it.
            None if right.sf > 0.0 || point.price == 0.0 => right,
            None => Level::leaving(Side::Right, 0.5 * low.sf),
        };
        let node = &mut stations[number].0;
        let high = high.clamp(low, Level::TOP);
        (node.left, node.right, low) = (left.clamp(low, high), right.clamp(low, high), high);
    }
}

/// A worthless option at either end closes the support.
fn close_worthless_ends(stations: &mut [Station]) {
    if let Some((first, _)) = stations.first_mut().filter(|(node, _)| node.point.option(Side::Left) == 0.0) {
        first.left = Level::BOTTOM;
    }
    if let Some((last, _)) = stations.last_mut().filter(|(node, _)| node.point.option(Side::Right) == 0.0) {
        last.right = Level::TOP;
    }
}

/// The tail from an end node, if it has one with this stretch.
fn stretched(end: &Node, side: Side, stretch: f64) -> Option<PowerTail> {
    let (Point { x, price }, mass) = (end.point, end.slope(side).mass(side));
    let (scale, least) = (x * stretch, if side == Side::Left { 1.0 } else { 0.0 });
    let size = mass * scale / price;
    (Side::of(x) == side && size.is_finite() && size > least).then_some(PowerTail {
        anchor: x,
        price,
        mass,
        scale,
        power: -side.sign() * size,
    })
}

fn is_before(x: f64, other: f64) -> bool {
    x < other && !same_strike(x, other)
}
