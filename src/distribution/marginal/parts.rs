//! The parts of a marginal (the distribution at one maturity): pieces of constant density, atoms and power-law tails.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::Marginal;
use super::tables::density;
use crate::distribution::piecewise::PowerTail;

/// An interval of positive width on which the density is constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// Where the piece starts; this point belongs to it.
    pub lower: f64,
    /// Where the piece ends; this point does not belong to it.
    pub upper: f64,
    /// The density, which is 0 in a gap of the support.
    pub density: f64,
}

/// A single price with positive probability.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Atom {
    /// The price.
    pub location: f64,
    /// Its probability.
    pub mass: f64,
}

/// A power-law tail.
///
/// With r = 1 + (x − `anchor`) / `scale`, the mass below x in a left tail is `mass` · r^`index`, down to
/// r = 0, and the mass above x in a right tail is `mass` · r^(−`index`).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// Where the tail meets the pieces.
    pub anchor: f64,
    /// The probability of the whole tail.
    pub mass: f64,
    /// The unit of distance from the anchor. A pure power of x has `scale` = `anchor`.
    pub scale: f64,
    /// The tail index, which is positive. A right tail has finite moments of every order below its index. The paper's
    /// exponents are α = `index` + 1 for a right tail and β = `index` − 1 for a left tail.
    pub index: f64,
}

impl Tail {
    fn new(tail: PowerTail) -> Self {
        Self { anchor: tail.anchor, mass: tail.mass, scale: tail.scale, index: tail.index() }
    }
}

impl Marginal {
    /// The pieces between the tails, from left to right.
    pub fn pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        self.distribution().knots.windows(2).filter(|pair| pair[0].x < pair[1].x).map(|pair| Piece {
            lower: pair[0].x,
            upper: pair[1].x,
            density: density(&pair[0], &pair[1]),
        })
    }

    /// The atoms, from left to right, one for each location.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        let runs = self.distribution().knots.chunk_by(|a, b| a.x == b.x);
        runs.map(|run| Atom { location: run[0].x, mass: run[0].mass_to(&run[run.len() - 1]) })
            .filter(|atom| atom.mass > 0.0)
    }

    /// The tail below the first piece, if there is mass there.
    pub fn left_tail(&self) -> Option<Tail> {
        self.distribution().left.map(Tail::new)
    }

    /// The tail above the last piece, if there is mass there.
    pub fn right_tail(&self) -> Option<Tail> {
        self.distribution().right.map(Tail::new)
    }
}
