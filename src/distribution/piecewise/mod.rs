//! The one representation of a distribution: a step density with atoms between two power-law tails.
//!
//! Prices here are undiscounted and out of the money: the put below the forward, the call from it on.
//! A price of 1e-13 so keeps its digits, which a call deep in the money would not.

mod cells;
pub(crate) mod geometry;
mod implied;
mod integrate;
pub(crate) mod order;
mod segment;
mod tail;
pub(crate) mod total_vol;
mod validity;

pub(crate) use geometry::{Level, Point, Side};
pub(crate) use implied::Implied;
pub(crate) use segment::Segment;
pub(crate) use tail::PowerTail;

/// A point at which the density may step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Knot {
    pub x: f64,
    /// The out-of-the-money price at `x`.
    pub price: f64,
    /// The mass before this knot. It and `sf` sum to 1 within rounding; the smaller holds the digits.
    pub cdf: f64,
    /// The mass after this knot.
    pub sf: f64,
}

impl Knot {
    pub fn new(point: Point, level: Level) -> Knot {
        Knot { x: point.x, price: point.price, cdf: level.cdf, sf: level.sf }
    }

    pub fn point(&self) -> Point {
        Point { x: self.x, price: self.price }
    }

    pub fn level(&self) -> Level {
        Level { cdf: self.cdf, sf: self.sf }
    }

    /// The mass between this knot and a later one.
    pub fn mass_to(&self, later: &Knot) -> f64 {
        self.level().to(later.level())
    }
}

/// A distribution on `[0, ∞)` whose mean is `forward`.
///
/// There are at least two knots. Along them `x` and `cdf` never fall and `sf` never rises, and the forward
/// lies between the first and the last. The mass between two neighbours is spread evenly, so equal `x` make
/// an atom and equal masses a gap. An end knot has a tail exactly when there is mass beyond it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Distribution {
    pub forward: f64,
    pub knots: Vec<Knot>,
    pub left: Option<PowerTail>,
    pub right: Option<PowerTail>,
}

impl Distribution {
    /// All mass on a forward of 1. Its price curve is intrinsic value, the floor of every other.
    pub fn certain() -> Distribution {
        let knots = [Level::BOTTOM, Level::TOP].map(|level| Knot::new(Point { x: 1.0, price: 0.0 }, level));
        Distribution { forward: 1.0, knots: knots.into(), left: None, right: None }
    }

    pub fn tail(&self, side: Side) -> Option<&PowerTail> {
        match side {
            Side::Left => self.left.as_ref(),
            Side::Right => self.right.as_ref(),
        }
    }

    /// The first knot or the last.
    pub fn end(&self, side: Side) -> &Knot {
        match side {
            Side::Left => &self.knots[0],
            Side::Right => &self.knots[self.knots.len() - 1],
        }
    }

    /// The same law on a forward of 1.
    pub fn normalised(&self) -> Distribution {
        self.clone().rescaled(1.0, |x| x / self.forward)
    }

    /// From a forward of 1 to another, checked. The error names the flaw.
    pub fn on_forward(self, forward: f64) -> Result<Distribution, String> {
        let distribution = self.rescaled(forward, |x| x * forward);
        // Near the forward a price may come from the other option by parity, and lose digits that the masses keep.
        let distribution =
            if distribution.flaw().is_some() { distribution.reintegrated() } else { distribution };
        distribution
            .flaw()
            .map_or(Ok(distribution), |(flaw, strike)| Err(format!("{flaw} at strike {strike:?}")))
    }

    /// The same law in the units of another forward. `place` converts each knot's position, in order.
    pub fn rescaled(mut self, forward: f64, mut place: impl FnMut(f64) -> f64) -> Distribution {
        let convert = |amount: f64| amount / self.forward * forward;
        let mut reached = 0.0_f64;
        for knot in &mut self.knots {
            reached = reached.max(place(knot.x));
            (knot.x, knot.price) = (reached, convert(knot.price));
        }
        let ends = Side::BOTH.map(|side| *self.end(side));
        for (tail, end) in [&mut self.left, &mut self.right].into_iter().zip(ends) {
            if let Some(tail) = tail {
                let scale = if tail.scale == tail.anchor { end.x } else { convert(tail.scale) };
                let widest = if tail.side() == Side::Left { end.x } else { f64::INFINITY };
                (tail.anchor, tail.price, tail.scale) = (end.x, end.price, scale.min(widest));
            }
        }
        Distribution { forward, ..self }
    }
}
