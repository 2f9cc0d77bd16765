//! The distribution of the log return y = ln(S / F), where S is the underlying at expiry and F the forward. It is
//! represented as a mixture of parts whose moments have closed forms.

use libm::{exp, expm1, log, log1p};

use super::gauss;
use crate::distribution::piecewise::{Distribution, PowerTail, Side};

/// A ratio below this is lost in rounding.
const NEGLIGIBLE_RATIO: f64 = 1e-17;
/// Limits on the logarithm of an integrand divided by its first value. Below this range the rest of the integral is
/// negligible, and above this range the integral overflows.
const LOG_RANGE: std::ops::Range<f64> = -120.0..1500.0;
/// The limit on quadrature panels, which is more than a tail needs to cross [`LOG_RANGE`] and the whole range of
/// doubles.
const MAX_PANELS: usize = 10_000;

/// How the log return is distributed, relative to the `start` of a [`ReturnPiece`].
#[derive(Clone, Copy)]
pub(super) enum ReturnShape {
    Point,
    /// Uniform in price, down to a log return that is lower by `span`.
    Uniform {
        span: f64,
    },
    /// An unshifted power-law tail with the `power` of a [`PowerTail`].
    Power {
        power: f64,
    },
}

#[derive(Clone, Copy)]
pub(super) struct ReturnPiece {
    /// The logarithm of the part's probability. A probability small enough to underflow can still contribute to a high
    /// moment.
    pub log_mass: f64,
    pub start: f64,
    pub shape: ReturnShape,
}

/// ln(`x` / `base`), given `x` − `base` to full precision.
pub(super) fn log_ratio(x: f64, base: f64, difference: f64) -> f64 {
    let step = difference / base;
    if step > -0.5 { log1p(step) } else { log(x / base) }
}

/// Visits every part. A shifted tail has no closed form, and is replaced by quadrature points. They are dense enough to
/// integrate the moment of the given order and, if that order is 1, polynomials of the log return.
pub(super) fn for_each_part(distribution: &Distribution, order: f64, mut visit: impl FnMut(ReturnPiece)) {
    let log_return = |x: f64| log_ratio(x, distribution.forward, x - distribution.forward);
    for pair in distribution.knots.windows(2) {
        let (lower, upper, mass) = (pair[0].x, pair[1].x, pair[0].mass_to(&pair[1]));
        if mass > 0.0 {
            let shape = if lower < upper {
                ReturnShape::Uniform { span: -log_ratio(lower, upper, lower - upper) }
            } else {
                ReturnShape::Point
            };
            visit(ReturnPiece { log_mass: log(mass), start: log_return(upper), shape });
        }
    }
    for tail in distribution.left.iter().chain(&distribution.right) {
        split_tail(tail, log_return(tail.anchor), order, &mut visit);
    }
}

/// Splits a tail into parts. Near its start, where its shift affects the result, the tail becomes quadrature points in
/// s = |ln r|, with r as in [`PowerTail`]. One last part covers the remainder: an unshifted tail, or a single point if
/// a left tail ends above zero. A tail with no shift needs no quadrature points.
fn split_tail(tail: &PowerTail, start: f64, order: f64, visit: &mut impl FnMut(ReturnPiece)) {
    let (sign, index, origin, log_mass) = (tail.side().sign(), tail.index(), tail.origin(), log(tail.mass));
    let ends_above_zero = tail.side() == Side::Left && origin > 0.0;
    // Order 1 also covers polynomials of the log return, which do not decay towards the end of the tail.
    let order = if ends_above_zero && order == 1.0 { 0.0 } else { order };
    // The distance from the origin, the price, and ln(price / anchor).
    let point_at = |s: f64| {
        let (from_origin, step) = (tail.scale * exp(sign * s), tail.scale * expm1(sign * s));
        let x = if ends_above_zero { origin + from_origin } else { tail.anchor + step };
        (from_origin, x, log_ratio(x, tail.anchor, step))
    };
    let mut s = 0.0;
    for _ in 0..MAX_PANELS {
        let (from_origin, x, y) = point_at(s);
        let shift = if ends_above_zero { from_origin } else { origin.abs() };
        if shift * (1.0 + order.abs()) <= NEGLIGIBLE_RATIO * x
            || !LOG_RANGE.contains(&(order * y - index * s))
        {
            break;
        }
        // The panel's width avoids the singularity at price zero, and is limited by the log integrand's slope and
        // curvature.
        let elasticity = from_origin / x;
        let slope = (sign * order * elasticity - index).abs();
        let sqrt_curvature = (order * elasticity).abs().sqrt() * (1.0 - elasticity).abs().sqrt();
        let width = 1.0 / elasticity.max(1.0).max(slope / 3.0).max(2.0 * sqrt_curvature);
        for (s, weight) in gauss::nodes(s, width) {
            let log_mass = log_mass + log(index * weight) - index * s;
            visit(ReturnPiece { log_mass, start: start + point_at(s).2, shape: ReturnShape::Point });
        }
        s += width;
    }
    let shape = if ends_above_zero { ReturnShape::Point } else { ReturnShape::Power { power: tail.power } };
    visit(ReturnPiece { log_mass: log_mass - index * s, start: start + point_at(s).2, shape });
}
