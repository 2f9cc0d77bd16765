//! Nodes: points where the price curve's value and slope are fixed first, before the intervals between them are filled.
//!
//! ```text
//! node = (x, c(x), c′(x−), c′(x+)),   atom = c′(x+) − c′(x−),   slack = c(x) − previous(x)
//! ```
//!
//! Here x is the moneyness and c the call price. `previous` is the previous maturity's price curve, or intrinsic value
//! for the first maturity. Nodes are the boundary data of the paper's Section 4.2, and the slack is the δ of its
//! Lemma 2. The paper has a single slope at each strike, and therefore no atoms (point masses).
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Side};

/// A point of the finished curve with the slopes on either side. The two slopes differ only at an atom, by the atom's
/// probability.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub point: Point,
    pub left: Level,
    pub right: Level,
    /// The price minus the previous maturity's price at the same moneyness.
    pub slack: f64,
}

impl Node {
    pub fn smooth(point: Point, slope: Level, previous: &PreviousPoint) -> Node {
        Node { point, left: slope, right: slope, slack: point.price - previous.price }
    }

    /// The node at strike zero, with an atom that takes the cdf up to `right`.
    pub fn origin(right: Level) -> Node {
        Node { point: Point::ORIGIN, left: Level::BOTTOM, right, slack: 0.0 }
    }

    pub fn slope(&self, side: Side) -> Level {
        if side == Side::Left { self.left } else { self.right }
    }

    /// The slack divided by the price; 0 for a worthless option.
    pub fn relative_slack(&self) -> f64 {
        (self.slack / self.point.price).max(0.0)
    }
}

/// The previous maturity's price and slopes at one moneyness. If the previous curve has a knot within rounding error of
/// that moneyness, the knot's price and slopes are used, including any atom there.
#[derive(Clone, Copy, Debug)]
pub(super) struct PreviousPoint {
    pub price: f64,
    pub left: Level,
    pub right: Level,
}

impl PreviousPoint {
    pub fn new(previous: &Distribution, x: f64) -> PreviousPoint {
        PreviousPoint::in_segment(previous, previous.locate(x), x)
    }

    /// Like [`new`](Self::new), given the index of the segment of `previous` that contains `x`.
    #[inline(always)]
    pub fn in_segment(previous: &Distribution, number: usize, x: f64) -> PreviousPoint {
        let near = |knot: &&Knot| same_strike(x, knot.x);
        let (before, after) = previous.knots.split_at(number);
        let first = number - before.iter().rev().take_while(near).count();
        let knots = &previous.knots[first..number + after.iter().take_while(near).count()];
        if let (Some(first), Some(last)) = (knots.first(), knots.last()) {
            let price =
                if first.x == x || last.x == x { f64::INFINITY } else { previous.segment(number).at(x).0 };
            return PreviousPoint {
                price: price.min(first.price).min(last.price),
                left: first.level(),
                right: last.level(),
            };
        }
        let (price, slope) = previous.segment(number).at(x);
        PreviousPoint { price, left: slope, right: slope }
    }

    pub fn slope(&self, side: Side) -> Level {
        if side == Side::Left { self.left } else { self.right }
    }
}
