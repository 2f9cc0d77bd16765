//! Points at which the curve's price and slope are fixed before the pieces between them are.
//!
//! ```text
//! node = (x, c(x), c′(x−), c′(x+)),   atom = c′(x+) − c′(x−),   slack = c(x) − floor(x)
//! ```
//!
//! These are the boundary data of the paper's Section 4.2, and the slack is the δ of its Lemma 2. The paper has one
//! slope at a strike, and so no atoms.

use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// A point of the finished curve with the slopes on either side. They differ by the mass of an atom.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub point: Point,
    pub left: Level,
    pub right: Level,
    /// The price less the floor's.
    pub slack: f64,
}

impl Node {
    pub fn smooth(point: Point, slope: Level, floor: &Footing) -> Node {
        Node { point, left: slope, right: slope, slack: point.price - floor.price }
    }

    /// The origin with an atom that reaches the given level.
    pub fn origin(right: Level) -> Node {
        Node { point: Point::ORIGIN, left: Level::BOTTOM, right, slack: 0.0 }
    }

    pub fn slope(&self, side: Side) -> Level {
        if side == Side::Left { self.left } else { self.right }
    }

    /// The slack over the price; 0 for a worthless option.
    pub fn relative_slack(&self) -> f64 {
        (self.slack / self.point.price).max(0.0)
    }
}

/// The floor under a point. A knot within rounding of the point counts as being there, with its atom.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footing {
    pub price: f64,
    pub left: Level,
    pub right: Level,
}

impl Footing {
    pub fn new(floor: &Distribution, x: f64) -> Footing {
        Footing::in_segment(floor, floor.locate(x), x)
    }

    /// The same, given the number of the floor's segment that holds `x`.
    #[inline(always)]
    pub fn in_segment(floor: &Distribution, number: usize, x: f64) -> Footing {
        let near = |knot: &&Knot| same_strike(x, knot.x);
        let (before, after) = floor.knots.split_at(number);
        let first = number - before.iter().rev().take_while(near).count();
        let knots = &floor.knots[first..number + after.iter().take_while(near).count()];
        if let (Some(first), Some(last)) = (knots.first(), knots.last()) {
            let price =
                if first.x == x || last.x == x { f64::INFINITY } else { floor.segment(number).at(x).0 };
            return Footing {
                price: price.min(first.price).min(last.price),
                left: first.level(),
                right: last.level(),
            };
        }
        let (price, slope) = floor.segment(number).at(x);
        Footing { price, left: slope, right: slope }
    }

    pub fn slope(&self, side: Side) -> Level {
        if side == Side::Left { self.left } else { self.right }
    }
}
