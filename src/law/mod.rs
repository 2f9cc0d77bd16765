//! The one representation of a distribution: a step density with atoms between two power-law tails.
//!
//! Prices here are undiscounted and out of the money: the put below the forward, the call from it on.
//! A wing price of 1e-13 so keeps its digits, which a call deep in the money would not.

mod tail;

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
    /// The mass between this knot and a later one.
    pub fn mass_to(&self, later: &Knot) -> f64 {
        if later.cdf <= 0.5 { later.cdf - self.cdf } else { self.sf - later.sf }
    }
}

/// A distribution on `[0, ∞)` whose mean is `forward`.
///
/// There are at least two knots. Along them `x` and `cdf` never fall and `sf` never rises, and the forward
/// lies between the first and the last. The mass between two neighbours is spread evenly, so equal `x` make
/// an atom and equal masses a gap. An end knot has a tail exactly when there is mass beyond it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Law {
    pub forward: f64,
    pub knots: Vec<Knot>,
    pub left: Option<PowerTail>,
    pub right: Option<PowerTail>,
}
