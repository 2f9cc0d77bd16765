//! Joins two nodes (points with a fixed price and slope) with up to three *pieces* of constant density, so that the
//! call price c matches the price and the slope at both nodes.
//!
//! The interval between the nodes has width Δ and probability mass A = c′(upper) − c′(lower). Let ρ = (slope of the
//! chord − c′(lower)) / A, so that the centre of mass lies ρΔ below the upper end. Pieces of density hᵢ, width wᵢ and
//! midpoint mᵢ match both nodes when
//!
//! ```text
//! Σ hᵢwᵢ = A,   Σ hᵢwᵢ (upper − mᵢ) = ρAΔ                  equations (18) and (19)
//! ```
//!
//! Two pieces that meet at a fraction β of the width (Sections 4.2 and 4.3, equations (5) to (7), Theorem 1) have the
//! densities
//!
//! ```text
//! h₁ = A (2ρ − 1 + β) / βΔ,   h₂ = A (2 − 2ρ − β) / (1 − β)Δ
//! ```
//!
//! Three pieces (Section 5.1, equation (15)) have outer widths e(1 − ρ)Δ and eρΔ, where the parameter e runs from 0
//! to 1. This family replaces both the paper's optimisation problem (23) and the explicit curve (46) with which it
//! proves Lemma 3.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::node::Node;
use crate::distribution::piecewise::order::worst_calendar_violation;
use crate::distribution::piecewise::{Distribution, Knot, Level, Point, Segment, Side};

/// Two pieces meet in the middle of their interval, as in the paper, while the centre of mass is within this fraction
/// of the width from the middle. Beyond that distance the split moves towards the centre of mass, and reaches it
/// (β = 1 − ρ) at twice the distance.
///
/// The value is a heuristic. It must be under ¼, where a split in the middle leaves one piece with no density. A far
/// smaller value would move the splits of the benchmark in `tests/api/paper.rs`; a larger value leaves a piece with too
/// little density, which `examples/shape.rs` would report.
const MIDDLE_SPLIT_RANGE: f64 = 0.1;

/// One to three pieces, stored as their knots (end points), including the knots at the two nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pieces {
    knots: [Knot; 4],
    count: usize,
}

/// The interval between two nodes. The ρ defined above is `below` / (`below` + `above`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    lower: Knot,
    upper: Knot,
    chord: Level,
    /// The chord's slope minus the slope at the lower end. A difference of slopes is a probability.
    below: f64,
    /// The slope at the upper end minus the chord's slope.
    above: f64,
}

impl Interval {
    #[inline(always)]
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

    /// The distances of the centre of mass from the two ends.
    fn distances_to_centre(&self) -> (f64, f64) {
        let mass = self.below + self.above;
        (self.width() * (self.above / mass), self.width() * (self.below / mass))
    }

    /// The paper's two pieces, or a single piece if that matches both prices to within rounding error.
    pub fn two_pieces(&self) -> Pieces {
        self.through(self.two_piece_knot())
    }

    /// Two pieces that meet as near to `fraction` of the width as is possible without a negative density.
    pub fn two_pieces_near(&self, fraction: f64) -> Pieces {
        let tilt = (self.above - self.below) / (self.below + self.above);
        let x = self.lower.x + self.width() * fraction.max(tilt).min(1.0 + tilt);
        self.through(tilt.is_finite().then(|| self.knot_at(x.min(self.upper.x))))
    }

    fn through(&self, knot: Option<Knot>) -> Pieces {
        match knot {
            Some(knot) => Pieces { knots: [self.lower, knot, self.upper, self.upper], count: 3 },
            None => Pieces { knots: [self.lower, self.upper, self.upper, self.upper], count: 2 },
        }
    }

    /// The knot at which the pieces of [`two_pieces`](Self::two_pieces) meet; `None` if a single piece is enough.
    #[inline(always)]
    pub fn two_piece_knot(&self) -> Option<Knot> {
        let Interval { lower, upper, below, above, .. } = *self;
        let (inner, width) = (if upper.x < 1.0 { upper } else { lower }, self.width());
        let (mass, tilt) = (below + above, 0.5 * (above - below));
        if tilt.abs() * width <= inner.point().rounding(inner.level()) {
            return None;
        }
        let x = if tilt.abs() <= MIDDLE_SPLIT_RANGE * mass {
            lower.x + 0.5 * width
        } else if tilt.abs() < 2.0 * MIDDLE_SPLIT_RANGE * mass {
            lower.x + width * (0.5 + 2.0 * (tilt / mass - MIDDLE_SPLIT_RANGE.copysign(tilt)))
        } else if tilt < 0.0 {
            lower.x + self.distances_to_centre().0
        } else {
            upper.x - self.distances_to_centre().1
        };
        Some(self.knot_at(x))
    }

    /// The knot at `x`. Its slope is computed from the rounded value of `x`, so that the pieces match both nodes.
    #[inline(always)]
    fn knot_at(&self, x: f64) -> Knot {
        let (Interval { lower, upper, below, above, .. }, width) = (*self, self.width());
        let level = self.chord.raised(below * ((x - lower.x) / width) - above * ((upper.x - x) / width));
        knot_between(&lower, &upper, x, level.clamp(lower.level(), upper.level()))
    }

    /// Three pieces whose outer two take the fraction `ends` of the interval.
    ///
    /// `ends` is the parameter e above. At `ends` = 1 the middle piece has no width. As `ends` shrinks, mass moves
    /// towards the two nodes and the price curve rises towards the chord, which it reaches at `ends` = 0. Unlike the
    /// paper's explicit curve, these pieces keep some density in the middle.
    pub fn three_pieces(&self, ends: f64) -> Pieces {
        let (left, right) = self.distances_to_centre();
        let first = (self.lower.x + ends * left).min(self.upper.x);
        let second = (self.upper.x - ends * right).max(first);
        let (to_end, from_start) = (self.upper.x - first, second - self.lower.x);
        let density = ends * (1.0 - ends) * (self.below / to_end).min(self.above / from_start);
        let density = if density.is_finite() { density } else { 0.0 };
        let low = self.chord.raised(-density * to_end).clamp(self.lower.level(), self.chord);
        let high = self.chord.raised(density * from_start).clamp(self.chord, self.upper.level());
        let (one, two) = if second < 1.0 {
            let one = knot_between(&self.lower, &self.upper, first, low);
            (one, knot_between(&one, &self.upper, second, high))
        } else {
            let two = knot_between(&self.lower, &self.upper, second, high);
            (knot_between(&self.lower, &two, first, low), two)
        };
        Pieces { knots: [self.lower, one, two, self.upper], count: 4 }
    }
}

/// A knot with its price, integrated from the neighbour that is further out of the money.
#[inline(always)]
fn knot_between(lower: &Knot, upper: &Knot, x: f64, level: Level) -> Knot {
    let side = Side::of(x);
    let outer = if side == Side::Left { lower } else { upper };
    let price = outer.price + (x - outer.x).abs() * 0.5 * (outer.level().mass(side) + level.mass(side));
    Knot::new(Point { x, price }, level)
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

    /// A moneyness where the pieces cross below the previous maturity's price curve, if there is one.
    pub fn crossing(&self, previous: &Distribution) -> Option<f64> {
        let mut pairs = self.knots[..self.count].windows(2);
        pairs.find_map(|pair| {
            worst_calendar_violation(Segment::Piece(&pair[0], &pair[1]), pair[0].x, pair[1].x, previous)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An interval from 0.5 to 0.9 over which the cdf rises from 0.1 to 0.4, and the price at its upper end.
    fn interval(rho: f64) -> (Interval, f64) {
        let node = |x, price, cdf| {
            let level = Level::with_mass_on(Side::Left, cdf);
            Node { point: Point { x, price }, left: level, right: level, slack: 0.0 }
        };
        let price = 0.02 + 0.4 * (0.1 + 0.3 * rho);
        (Interval::new(&node(0.5, 0.02, 0.1), &node(0.9, price, 0.4)), price)
    }

    fn densities(pieces: &Pieces) -> Vec<f64> {
        pieces.knots[..pieces.count]
            .windows(2)
            .map(|two| two[0].mass_to(&two[1]) / (two[1].x - two[0].x))
            .collect()
    }

    #[test]
    fn two_pieces_have_the_densities_of_theorem_1() {
        for (rho, beta) in [(0.45, 0.5), (0.58, 0.5), (0.35, 0.6), (0.1, 0.9), (0.95, 0.05)] {
            let found = densities(&interval(rho).0.two_pieces());
            let expected = [(2.0 * rho - 1.0 + beta) / beta, (2.0 - 2.0 * rho - beta) / (1.0 - beta)];
            assert_eq!(found.len(), 2);
            for (found, expected) in found.iter().zip(expected) {
                assert!((found / (expected * 0.3 / 0.4) - 1.0).abs() < 1e-11, "{rho}: {found}");
            }
        }
    }

    #[test]
    fn a_centred_mass_takes_one_piece() {
        assert!(interval(0.5).0.two_pieces().inner_knots().is_empty());
    }

    #[test]
    fn three_pieces_integrate_to_the_upper_price_and_rise_to_the_chord() {
        for rho in [0.05, 0.3, 0.5, 0.8] {
            let ((interval, price), mut before) = (interval(rho), 0.0);
            for ends in [0.9, 0.55, 0.1, 1e-6] {
                let pieces = interval.three_pieces(ends);
                assert!(densities(&pieces).iter().all(|&density| density > 0.0), "{rho} {ends}");
                let rise: f64 = pieces
                    .knots
                    .windows(2)
                    .map(|two| 0.5 * (two[0].cdf + two[1].cdf) * (two[1].x - two[0].x))
                    .sum();
                assert!((0.02 + rise - price).abs() < 1e-15, "{rho} {ends}");
                assert!(pieces.price(0.7) > before, "{rho} {ends}");
                before = pieces.price(0.7);
            }
            assert!((before - 0.5 * (0.02 + price)).abs() < 1e-7, "{rho}");
        }
    }
}
