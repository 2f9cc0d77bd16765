//! The probability that the underlying ends in a range of prices, and its partial expectation over that range. Both are
//! computed as sums of positive terms, to avoid cancellation.

use libm::{exp, expm1};

use super::gauss;
use super::returns::log_ratio;
use crate::Marginal;
use crate::distribution::piecewise::{Distribution, PowerTail, Side};

/// The mass of one piece, atom or tail within a range. Its mean is `base + offset`, stored as two numbers so that
/// distances to nearby prices stay precise.
#[derive(Clone, Copy)]
pub(super) struct RangePart {
    pub mass: f64,
    base: f64,
    offset: f64,
}

impl RangePart {
    /// The contribution of this mass to E[S − `x`].
    pub fn excess(self, x: f64) -> f64 {
        self.mass * (self.base - x + self.offset)
    }
}

/// The mass in (`lower`, `upper`], one part for each piece, atom and tail.
fn parts_in_range(distribution: &Distribution, lower: f64, upper: f64) -> impl Iterator<Item = RangePart> {
    let pairs = distribution.knots[distribution.locate(lower).saturating_sub(1)..].windows(2);
    let body = pairs.take_while(move |pair| pair[0].x <= upper).map(move |pair| {
        let (base, whole) = (pair[0].x.max(lower), pair[1].x - pair[0].x);
        let width = pair[1].x.min(upper) - base;
        let fraction = if whole > 0.0 { width / whole } else { 1.0 };
        RangePart { mass: pair[0].mass_to(&pair[1]) * fraction, base, offset: 0.5 * width }
    });
    let tails = distribution
        .left
        .iter()
        .chain(&distribution.right)
        .filter_map(move |tail| tail_part(tail, lower, upper));
    body.chain(tails).filter(|part| part.mass > 0.0)
}

fn tail_part(tail: &PowerTail, lower: f64, upper: f64) -> Option<RangePart> {
    let (near, far) = match tail.side() {
        Side::Left => (upper.min(tail.anchor), lower),
        Side::Right => (lower.max(tail.anchor), upper),
    };
    let from_origin = |x: f64| {
        if x < 0.5 * tail.anchor { x - tail.origin() } else { x - tail.anchor + tail.scale }.max(0.0)
    };
    if !(tail.side().sign() * (far - near) > 0.0 && from_origin(near) > 0.0) {
        return None;
    }
    let (power, exponent) = (tail.power, tail.power - 1.0);
    let span = log_ratio(from_origin(far), from_origin(near), far - near);
    let fraction = -expm1(exponent * span);
    // The integral of (e^s − 1) against −d e^(exponent s) over the span, in the form that does not cancel.
    let excess = if span.abs() * tail.index().max(1.0) < 1.0 {
        gauss::nodes(0.0, span).map(|(s, weight)| -exponent * weight * expm1(s) * exp(exponent * s)).sum()
    } else if span > 0.0 {
        expm1(power * span) / power + exp(power * span) * expm1(-span)
    } else if exponent > 1.0 {
        expm1(power * span) / power - exp(exponent * span) * expm1(span)
    } else {
        -fraction - exponent * expm1(power * span) / power
    };
    Some(RangePart {
        mass: tail.at(near).1 * fraction,
        base: near,
        offset: from_origin(near) * (excess / fraction),
    })
}

impl Marginal {
    /// The probability that the underlying ends above `lower` and at or below `upper`; 0 if the range is empty.
    pub fn probability(&self, lower: f64, upper: f64) -> f64 {
        let below = self.cdf(upper);
        let (whole, outside) =
            if below <= 0.5 { (below, self.cdf(lower)) } else { (self.sf(lower), self.sf(upper)) };
        if outside < 0.875 * whole { whole - outside } else { self.sum_over(lower, upper, |part| part.mass) }
    }

    /// The undiscounted `E[S; lower < S ≤ upper]`, where S is the underlying at expiry; 0 if the range is empty.
    pub fn partial_expectation(&self, lower: f64, upper: f64) -> f64 {
        self.sum_over(lower, upper, |part| part.excess(0.0))
    }

    /// The discounted price of 1 paid if the underlying ends above `strike`.
    pub fn digital_call(&self, strike: f64) -> f64 {
        self.discount() * self.sf(strike)
    }

    /// The discounted price of 1 paid if the underlying ends at or below `strike`.
    pub fn digital_put(&self, strike: f64) -> f64 {
        self.discount() * self.cdf(strike)
    }

    pub(super) fn sum_over(&self, lower: f64, upper: f64, term: impl Fn(RangePart) -> f64) -> f64 {
        match lower.partial_cmp(&upper) {
            Some(std::cmp::Ordering::Less) => {
                parts_in_range(self.distribution(), lower, upper).fold(0.0, |sum, part| sum + term(part))
            }
            Some(_) => 0.0,
            None => f64::NAN,
        }
    }
}
