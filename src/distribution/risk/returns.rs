//! The law of the log return y = ln(S / F), as a mixture of shapes whose moments have closed forms.

use libm::{exp, expm1, log, log1p};

use super::gauss;
use crate::distribution::piecewise::{Distribution, PowerTail, Side};

/// A ratio that rounding cannot tell from zero.
const UNSEEN: f64 = 1e-17;
/// The logarithms of an integrand, against its start, below which the rest is nothing and above which it overflows.
const LOG_RANGE: std::ops::Range<f64> = -120.0..1500.0;
/// More panels than a tail takes to cross [`LOG_RANGE`] and all the doubles.
const MAX_PANELS: usize = 10_000;

/// How the log return spreads from the start of a [`ReturnPiece`].
#[derive(Clone, Copy)]
pub(super) enum ReturnShape {
    Point,
    /// Prices spread evenly, down to a log return lower by `span`.
    Even {
        span: f64,
    },
    /// A plain tail with the `power` of a [`PowerTail`].
    Power {
        power: f64,
    },
}

#[derive(Clone, Copy)]
pub(super) struct ReturnPiece {
    /// A logarithm, because a mass that underflows can still carry a high moment.
    pub log_mass: f64,
    pub start: f64,
    pub shape: ReturnShape,
}

/// ln(`x` / `base`), given `x` − `base` with all its digits.
pub(super) fn log_ratio(x: f64, base: f64, difference: f64) -> f64 {
    let step = difference / base;
    if step > -0.5 { log1p(step) } else { log(x / base) }
}

/// Visits every part. Shifted tails are resolved finely enough for the moment of the given order, and for
/// polynomials of the log return if that order is 1.
pub(super) fn for_each_part(distribution: &Distribution, order: f64, mut visit: impl FnMut(ReturnPiece)) {
    let log_return = |x: f64| log_ratio(x, distribution.forward, x - distribution.forward);
    for pair in distribution.knots.windows(2) {
        let (lower, upper, mass) = (pair[0].x, pair[1].x, pair[0].mass_to(&pair[1]));
        if mass > 0.0 {
            let shape = if lower < upper {
                ReturnShape::Even { span: -log_ratio(lower, upper, lower - upper) }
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

/// Quadrature points in s = |ln r| for as long as the shift shows, then the rest as one part: a plain tail, or
/// a point where a left tail ends above zero. A plain tail needs no points.
fn split_tail(tail: &PowerTail, start: f64, order: f64, visit: &mut impl FnMut(ReturnPiece)) {
    let (sign, index, origin, log_mass) = (tail.side().sign(), tail.index(), tail.origin(), log(tail.mass));
    let ends = tail.side() == Side::Left && origin > 0.0;
    // Order 1 stands also for polynomials of the log return, which do not fall towards the end.
    let order = if ends && order == 1.0 { 0.0 } else { order };
    // The distance from the origin, the price, and ln(price / anchor).
    let place = |s: f64| {
        let (radius, step) = (tail.scale * exp(sign * s), tail.scale * expm1(sign * s));
        let x = if ends { origin + radius } else { tail.anchor + step };
        (radius, x, log_ratio(x, tail.anchor, step))
    };
    let mut s = 0.0;
    for _ in 0..MAX_PANELS {
        let (radius, x, y) = place(s);
        let shift = if ends { radius } else { origin.abs() };
        if shift * (1.0 + order.abs()) <= UNSEEN * x || !LOG_RANGE.contains(&(order * y - index * s)) {
            break;
        }
        // A panel keeps clear of the singularity at price zero, and bounds the log integrand's slope and bend.
        let pace = radius / x;
        let slope = (sign * order * pace - index).abs();
        let bend = (order * pace).abs().sqrt() * (1.0 - pace).abs().sqrt();
        let width = 1.0 / pace.max(1.0).max(slope / 3.0).max(2.0 * bend);
        for (s, weight) in gauss::nodes(s, width) {
            let log_mass = log_mass + log(index * weight) - index * s;
            visit(ReturnPiece { log_mass, start: start + place(s).2, shape: ReturnShape::Point });
        }
        s += width;
    }
    let shape = if ends { ReturnShape::Point } else { ReturnShape::Power { power: tail.power } };
    visit(ReturnPiece { log_mass: log_mass - index * s, start: start + place(s).2, shape });
}
