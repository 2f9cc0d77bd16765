//! Step densities that join two nodes, matching the price and the slope at both.

use super::bracket::Node;
use crate::law::order::deepest_cut;
use crate::law::{Knot, Law, Level, Point, Segment, Side};

/// The paper splits an interval in the middle, which empties one half once the mass's centre is a quarter of
/// the way from the middle. Past this distance the split moves towards the centre instead.
const MIDDLE_SPLIT_RANGE: f64 = 0.1;

/// One to three pieces: the knots at both nodes and those between.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pieces {
    knots: [Knot; 4],
    count: usize,
}

/// The data of an interval. The paper's ρ is `below` / (`below` + `above`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    lower: Knot,
    upper: Knot,
    chord: Level,
    /// The mass from the lower end's slope up to the chord's.
    below: f64,
    /// The mass from the chord's slope up to the upper end's.
    above: f64,
}

impl Interval {
    pub fn new(lower: &Node, upper: &Node) -> Interval {
        let chord = lower.point.chord(upper.point).clamp(lower.right, upper.left);
        let (below, above) = (lower.right.to(chord), chord.to(upper.left));
        Interval {
            lower: Knot::new(lower.point, lower.right),
            upper: Knot::new(upper.point, upper.left),
            chord,
            below,
            above,
        }
    }

    fn width(&self) -> f64 {
        self.upper.x - self.lower.x
    }

    /// The distances of the mass's centre from the two ends.
    fn arms(&self) -> (f64, f64) {
        let mass = self.below + self.above;
        (self.width() * (self.above / mass), self.width() * (self.below / mass))
    }

    /// The paper's two pieces, or one if that matches the price to rounding.
    pub fn two_pieces(&self) -> Pieces {
        let Interval { lower, upper, below, above, .. } = *self;
        let inner = if upper.x < 1.0 { upper } else { lower };
        if 0.5 * (above - below).abs() * self.width() <= inner.point().rounding(inner.level()) {
            return self.through(&[]);
        }
        let (left, right) = self.arms();
        let offset = 0.5 * (left - right) / self.width();
        let x = match offset.abs() / MIDDLE_SPLIT_RANGE {
            ..2.0 => {
                let shift = 2.0 * (offset.abs() - MIDDLE_SPLIT_RANGE).max(0.0);
                lower.x + self.width() * (0.5 + shift.copysign(offset))
            }
            _ if left < right => lower.x + left,
            _ => upper.x - right,
        };
        // The level follows from the split as rounded.
        let shift = below * ((x - lower.x) / self.width()) - above * ((upper.x - x) / self.width());
        self.through(&[(x, self.chord.raised(shift))])
    }

    /// Three pieces whose outer ones take a share `ends` of the interval.
    ///
    /// At 1 they are two pieces. As `ends` shrinks, mass moves outwards and the curve rises to the chord, which
    /// it reaches at 0. Unlike the paper's explicit curve these keep some density in the middle.
    pub fn three_pieces(&self, ends: f64) -> Pieces {
        let (left, right) = self.arms();
        let first = (self.lower.x + ends * left).min(self.upper.x);
        let second = (self.upper.x - ends * right).max(first);
        let (to_end, from_start) = (self.upper.x - first, second - self.lower.x);
        let density = ends * (1.0 - ends) * (self.below / to_end).min(self.above / from_start);
        let density = if density.is_finite() { density } else { 0.0 };
        self.through(&[
            (first, self.chord.raised(-density * to_end)),
            (second, self.chord.raised(density * from_start)),
        ])
    }

    /// Completes the inner knots with their prices, each summed from the end on its own side of the forward.
    fn through(&self, inner: &[(f64, Level)]) -> Pieces {
        let count = inner.len() + 2;
        let mut knots = [self.lower, self.upper, self.upper, self.upper];
        for (i, &(x, level)) in inner.iter().enumerate() {
            let before = knots[i];
            let level = level.clamp(before.level(), self.upper.level());
            let price = before.price + (x - before.x) * 0.5 * (before.cdf + level.cdf);
            knots[i + 1] = Knot::new(Point { x, price }, level);
        }
        for i in (1..count - 1).rev() {
            let (knot, after) = (knots[i], knots[i + 1]);
            if Side::of(knot.x) == Side::Right {
                knots[i].price = after.price + (after.x - knot.x) * 0.5 * (after.sf + knot.sf);
            }
        }
        Pieces { knots, count }
    }
}

impl Pieces {
    pub fn inner_knots(&self) -> &[Knot] {
        &self.knots[1..self.count - 1]
    }

    /// The price at a point strictly inside the interval.
    pub fn price(&self, x: f64) -> f64 {
        let next = self.knots[..self.count].partition_point(|knot| knot.x <= x).clamp(1, self.count - 1);
        Segment::Piece(&self.knots[next - 1], &self.knots[next]).at(x).0
    }

    /// A place where the pieces dip under the floor, if there is one.
    pub fn cut(&self, floor: &Law) -> Option<f64> {
        let mut pairs = self.knots[..self.count].windows(2);
        pairs.find_map(|pair| deepest_cut(Segment::Piece(&pair[0], &pair[1]), pair[0].x, pair[1].x, floor))
    }
}
