//! The representation of a distribution: a piecewise-constant density with atoms (point masses), between two power-law
//! tails.
//!
//! Prices here are undiscounted and out of the money: the put below the forward, the call at or above the forward. A
//! price of 1e-13 thus keeps its relative precision, which it would lose as part of a call deep in the money.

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

/// A strike at which the density may jump.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Knot {
    pub x: f64,
    /// The out-of-the-money price at `x`.
    pub price: f64,
    /// The probability below this knot. `cdf` and `sf` sum to 1 within rounding error; only the smaller of the two has
    /// full relative precision.
    pub cdf: f64,
    /// The probability above this knot (the survival function).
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

    /// The probability between this knot and a knot further right.
    pub fn mass_to(&self, later: &Knot) -> f64 {
        self.level().to(later.level())
    }
}

/// A distribution on `[0, ∞)` whose mean is `forward`.
///
/// There are at least two knots. Along them `x` and `cdf` never decrease and `sf` never increases, and the forward lies
/// between the first and the last. The density between neighbouring knots is constant. Two knots with equal `x`
/// therefore represent an atom, and two with equal `cdf` a gap in the support. A tail starts at the first or last knot
/// exactly when the tail probability there is positive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Distribution {
    pub forward: f64,
    pub knots: Vec<Knot>,
    pub left: Option<PowerTail>,
    pub right: Option<PowerTail>,
}

impl Distribution {
    /// A point mass at a forward of 1. Its option prices are intrinsic value, the lower bound for any distribution.
    pub fn point_mass() -> Distribution {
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

    /// The same distribution, rescaled to a forward of 1.
    pub fn normalised(&self) -> Distribution {
        self.clone().rescaled(1.0, |x| x / self.forward)
    }

    /// Rescales from a forward of 1 to `forward`, and validates the result. The error names the broken invariant.
    pub fn on_forward(self, forward: f64) -> Result<Distribution, String> {
        let distribution = self.rescaled(forward, |x| x * forward);
        // Near the forward a price may come from put-call parity, and be less precise than the probabilities.
        let distribution = if distribution.broken_invariant().is_some() {
            distribution.reintegrated()
        } else {
            distribution
        };
        distribution.broken_invariant().map_or(Ok(distribution), |(broken_invariant, strike)| {
            Err(format!("{broken_invariant} at strike {strike:?}"))
        })
    }

    /// The same distribution, rescaled to another forward. `map_strike` converts each knot's strike, in order.
    pub fn rescaled(mut self, forward: f64, mut map_strike: impl FnMut(f64) -> f64) -> Distribution {
        let convert = |amount: f64| amount / self.forward * forward;
        let mut highest_x = 0.0_f64;
        for knot in &mut self.knots {
            highest_x = highest_x.max(map_strike(knot.x));
            (knot.x, knot.price) = (highest_x, convert(knot.price));
        }
        let ends = Side::BOTH.map(|side| *self.end(side));
        for (tail, end) in [&mut self.left, &mut self.right].into_iter().zip(ends) {
            if let Some(tail) = tail {
                let scale = if tail.scale == tail.anchor { end.x } else { convert(tail.scale) };
                let max_scale = if tail.side() == Side::Left { end.x } else { f64::INFINITY };
                (tail.anchor, tail.price, tail.scale) = (end.x, end.price, scale.min(max_scale));
            }
        }
        Distribution { forward, ..self }
    }
}
