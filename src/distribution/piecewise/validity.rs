//! Checks the invariants of a [`Distribution`]. They are the properties that the paper's Theorem 2 proves for its
//! construction.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::geometry::{NEGLIGIBLE_PRICE, ROUNDING};
use super::{Distribution, Knot, Side};

/// How far the prices at two neighbouring knots may disagree with the mass between them, in multiples of the rounding
/// error. The value is a heuristic. Too small a value would reject valid distributions in `examples/soak.rs`.
const MISMATCH_TOLERANCE: f64 = 64.0;

impl Distribution {
    /// The first broken invariant and the strike at which it breaks, if there is one.
    ///
    /// If the prices agree with the masses at every knot, then the mean equals the forward.
    pub fn broken_invariant(&self) -> Option<(&'static str, f64)> {
        let forward = self.forward;
        if self.knots.len() < 2 || !(self.end(Side::Left).x..=self.end(Side::Right).x).contains(&forward) {
            return Some(("the knots do not enclose the forward", forward));
        }
        let in_range = |knot: &Knot| {
            // The last test also ensures that neither probability exceeds 1.
            (0.0..=f64::MAX).contains(&knot.x)
                && (0.0..=f64::MAX).contains(&knot.price)
                && knot.cdf >= 0.0
                && knot.sf >= 0.0
                && (knot.cdf + knot.sf - 1.0).abs() <= f64::EPSILON
        };
        if let Some(knot) = self.knots.iter().find(|knot| !in_range(knot)) {
            return Some(("a knot is out of range", knot.x));
        }
        for pair in self.knots.windows(2) {
            let (lower, upper) = (&pair[0], &pair[1]);
            if upper.x < lower.x || upper.cdf < lower.cdf || upper.sf > lower.sf {
                return Some(("the knots are out of order", upper.x));
            }
            if !self.prices_match_masses(lower, upper) {
                return Some(("the prices disagree with the masses", upper.x));
            }
        }
        let side = Side::BOTH.into_iter().find(|&side| !self.tail_matches_end_knot(side))?;
        Some(("a tail does not match the knot at which it starts", self.end(side).x))
    }

    fn prices_match_masses(&self, lower: &Knot, upper: &Knot) -> bool {
        let (forward, width) = (self.forward, upper.x - lower.x);
        let (outer, inner, masses, intrinsic) =
            if upper.x <= forward || (lower.x < forward && upper.cdf < lower.sf) {
                (lower, upper, (lower.cdf, upper.cdf), (upper.x - forward).max(0.0))
            } else {
                (upper, lower, (upper.sf, lower.sf), (forward - lower.x).max(0.0))
            };
        let expected = outer.price + width * 0.5 * (masses.0 + masses.1);
        // If the piece spans the forward, one knot stores a put and the other a call. The inner knot's slope is then
        // the complementary probability, so bound it by 1.
        let slope = if lower.x < forward && forward <= upper.x { 1.0 } else { masses.1 };
        let rounding = ROUNDING * (expected + inner.x * slope) + NEGLIGIBLE_PRICE * forward;
        (inner.price + intrinsic - expected).abs() <= MISMATCH_TOLERANCE * rounding
    }

    fn tail_matches_end_knot(&self, side: Side) -> bool {
        let end = self.end(side);
        let mass = end.level().mass(side);
        let Some(tail) = self.tail(side) else { return mass == 0.0 && end.price == 0.0 };
        let shape = match side {
            Side::Left => tail.power > 1.0 && tail.scale <= tail.anchor,
            Side::Right => tail.power < 0.0,
        };
        let price = mass * tail.scale / tail.power.abs();
        shape
            && mass > 0.0
            && tail.scale > 0.0
            && tail.scale.is_finite()
            && tail.power.is_finite()
            && (tail.anchor, tail.price, tail.mass) == (end.x, end.price, mass)
            && (price - end.price).abs()
                <= MISMATCH_TOLERANCE * (ROUNDING * end.price + NEGLIGIBLE_PRICE * self.forward)
    }
}
