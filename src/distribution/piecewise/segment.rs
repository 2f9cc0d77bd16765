//! A law on a forward of 1, read as a run of segments that each have one formula.

use super::{Distribution, Knot, Level, Point, PowerTail, Side};

/// A stretch of a price curve.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Segment<'a> {
    /// Constant density between two knots that lie apart.
    Piece(&'a Knot, &'a Knot),
    Tail(&'a PowerTail),
    /// Beyond an end of the support, where the price is zero.
    Empty(Level),
}

impl Segment<'_> {
    /// The price and the slope at `x`. The price is a sum of positive terms, so it keeps its digits.
    pub fn at(self, x: f64) -> (f64, Level) {
        self.on_side(x, Side::of(x))
    }

    /// The slope alone, which in a tail costs half as much.
    pub fn level(self, x: f64) -> Level {
        match self {
            Segment::Tail(tail) => Level::leaving(tail.side(), tail.mass_beyond(x)),
            _ => self.at(x).1,
        }
    }

    /// The same as [`at`](Self::at) in any units, for the option that is out of the money on `side`.
    fn on_side(self, x: f64, side: Side) -> (f64, Level) {
        match self {
            Segment::Piece(lower, upper) => {
                let from = |side: Side| {
                    let outer = if side == Side::Left { lower } else { upper };
                    let (distance, beyond) = ((x - outer.x).abs(), outer.level().mass(side));
                    let gained = lower.mass_to(upper) * (distance / (upper.x - lower.x));
                    (outer.price + distance * (beyond + 0.5 * gained), Level::leaving(side, beyond + gained))
                };
                // The smaller mass holds the digits, and it need not be on the side of the price.
                match from(side) {
                    (price, level) if level.mass(side) > 0.5 => (price, from(side.opposite()).1),
                    both => both,
                }
            }
            Segment::Tail(tail) => {
                let (price, mass) = tail.at(x);
                (price, Level::leaving(tail.side(), mass))
            }
            Segment::Empty(level) => (0.0, level),
        }
    }
}

impl Distribution {
    /// The number of the segment that holds `x`, or that starts there: the count of knots up to `x`.
    pub fn locate(&self, x: f64) -> usize {
        self.knots.partition_point(|knot| knot.x <= x)
    }

    /// Segment 0 lies before the first knot, segment `knots.len()` after the last.
    pub fn segment(&self, number: usize) -> Segment<'_> {
        if number == 0 {
            self.left.as_ref().map_or(Segment::Empty(Level::BOTTOM), Segment::Tail)
        } else if number == self.knots.len() {
            self.right.as_ref().map_or(Segment::Empty(Level::TOP), Segment::Tail)
        } else {
            Segment::Piece(&self.knots[number - 1], &self.knots[number])
        }
    }

    /// The segments that have width from `start` on, each with its ends.
    pub fn segments_from(&self, start: f64) -> impl Iterator<Item = (Segment<'_>, f64, f64)> {
        let mut from = start;
        (self.locate(start)..=self.knots.len()).filter_map(move |number| {
            let to = self.knots.get(number).map_or(f64::INFINITY, |knot| knot.x);
            let from = std::mem::replace(&mut from, to);
            (from < to).then(|| (self.segment(number), from, to))
        })
    }

    /// A point of the curve at which it has the given slope.
    pub fn point_at(&self, level: Level) -> Point {
        self.point_before(self.knots.partition_point(|knot| knot.level().to(level) > 0.0), level)
    }

    /// The same for a slope that lies between those of knot `next` and the knot before it.
    pub fn point_before(&self, next: usize, level: Level) -> Point {
        match self.segment(next) {
            Segment::Empty(_) => self.knots[next.min(self.knots.len() - 1)].point(),
            Segment::Tail(tail) => tail.point_leaving(level.mass(tail.side())),
            Segment::Piece(lower, upper) => {
                let (width, mass) = (upper.x - lower.x, lower.mass_to(upper));
                let from = |outer: &Knot, side: Side| {
                    let distance = width * (outer.level().to(level).abs() / mass).min(1.0);
                    let price = outer.price + distance * 0.5 * (outer.level().mass(side) + level.mass(side));
                    Point { x: (outer.x - side.sign() * distance).clamp(lower.x, upper.x), price }
                };
                let left = from(lower, Side::Left);
                if left.x < 1.0 {
                    left
                } else {
                    let right = from(upper, Side::Right);
                    Point { x: right.x.max(1.0), ..right }
                }
            }
        }
    }

    /// The out-of-the-money price at a strike, in the law's own units.
    pub fn price(&self, strike: f64) -> f64 {
        let side = if strike < self.forward { Side::Left } else { Side::Right };
        self.segment(self.locate(strike)).on_side(strike, side).0
    }

    /// The point of the curve above `x`, and the slope to its right.
    pub fn at(&self, x: f64) -> (Point, Level) {
        let (price, level) = self.segment(self.locate(x)).at(x);
        (Point { x, price }, level)
    }
}
