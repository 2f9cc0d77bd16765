//! Evaluates a distribution segment by segment: left tail, pieces of constant density, right tail. Strikes and prices
//! are normalised to a forward of 1 unless a function says otherwise.

use super::{Distribution, Knot, Level, Point, PowerTail, Side};

/// A range of strikes over which the option price has one formula.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Segment<'a> {
    /// Constant density between two knots at different strikes.
    Piece(&'a Knot, &'a Knot),
    Tail(&'a PowerTail),
    /// Beyond an end of the support, where the out-of-the-money price is zero.
    Empty(Level),
}

impl Segment<'_> {
    /// The price and its slope in the strike at `x`. The price is a sum of positive terms, so nothing cancels.
    pub fn at(self, x: f64) -> (f64, Level) {
        self.on_side(x, Side::of(x))
    }

    /// The slope without the price. In a tail this takes half the time of [`at`](Self::at).
    pub fn level(self, x: f64) -> Level {
        match self {
            Segment::Tail(tail) => Level::with_mass_on(tail.side(), tail.mass_beyond(x)),
            _ => self.at(x).1,
        }
    }

    /// Like [`at`](Self::at), but for any forward: the caller says which `side` of the forward `x` is on.
    fn on_side(self, x: f64, side: Side) -> (f64, Level) {
        match self {
            Segment::Piece(lower, upper) => {
                let from = |side: Side| {
                    let outer = if side == Side::Left { lower } else { upper };
                    let (distance, beyond) = ((x - outer.x).abs(), outer.level().mass(side));
                    let gained = lower.mass_to(upper) * (distance / (upper.x - lower.x));
                    (
                        outer.price + distance * (beyond + 0.5 * gained),
                        Level::with_mass_on(side, beyond + gained),
                    )
                };
                // Only the smaller of the cdf and the survival function is precise. If the probability on `side` is
                // over one half, compute the slope from the opposite side.
                match from(side) {
                    (price, level) if level.mass(side) > 0.5 => (price, from(side.opposite()).1),
                    both => both,
                }
            }
            Segment::Tail(tail) => {
                let (price, mass) = tail.at(x);
                (price, Level::with_mass_on(tail.side(), mass))
            }
            Segment::Empty(level) => (0.0, level),
        }
    }
}

impl Distribution {
    /// The index of the segment that contains `x` or starts there, which is the count of knots up to `x`.
    pub fn locate(&self, x: f64) -> usize {
        self.knots.partition_point(|knot| knot.x <= x)
    }

    /// Segment 0 lies before the first knot, segment `knots.len()` after the last.
    pub fn segment(&self, index: usize) -> Segment<'_> {
        if index == 0 {
            self.left.as_ref().map_or(Segment::Empty(Level::BOTTOM), Segment::Tail)
        } else if index == self.knots.len() {
            self.right.as_ref().map_or(Segment::Empty(Level::TOP), Segment::Tail)
        } else {
            Segment::Piece(&self.knots[index - 1], &self.knots[index])
        }
    }

    /// The segments of positive width from `start` on, each with its two ends.
    pub fn segments_from(&self, start: f64) -> impl Iterator<Item = (Segment<'_>, f64, f64)> {
        let mut from = start;
        (self.locate(start)..=self.knots.len()).filter_map(move |index| {
            let to = self.knots.get(index).map_or(f64::INFINITY, |knot| knot.x);
            let from = std::mem::replace(&mut from, to);
            (from < to).then(|| (self.segment(index), from, to))
        })
    }

    /// A point of the curve at which it has the given slope.
    pub fn point_at(&self, level: Level) -> Point {
        self.point_before(self.knots.partition_point(|knot| knot.level().to(level) > 0.0), level)
    }

    /// Like [`point_at`](Self::point_at), for a slope that lies between those of knot `next` and the knot before it.
    pub fn point_before(&self, next: usize, level: Level) -> Point {
        match self.segment(next) {
            Segment::Empty(_) => self.knots[next.min(self.knots.len() - 1)].point(),
            Segment::Tail(tail) => tail.point_with_mass_beyond(level.mass(tail.side())),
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

    /// The out-of-the-money price at a strike, in the distribution's own units: the forward need not be 1.
    pub fn price(&self, strike: f64) -> f64 {
        let side = if strike < self.forward { Side::Left } else { Side::Right };
        self.segment(self.locate(strike)).on_side(strike, side).0
    }

    /// The point of the price curve at `x`, and the slope just to its right.
    pub fn at(&self, x: f64) -> (Point, Level) {
        let (price, level) = self.segment(self.locate(x)).at(x);
        (Point { x, price }, level)
    }
}
