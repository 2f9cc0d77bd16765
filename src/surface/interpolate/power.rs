//! The law whose quantiles are the geometric means of two others', scaled back to a mean of 1.

use super::blend::merge;
use super::tails::Extended;
use crate::distribution::piecewise::{Distribution, Knot, Point, PowerTail, Side};

/// Derived: the root of `UNDERFLOW`, since a mean is the root of a product of two strikes.
const LEAST_STRIKE: f64 = 1e-150;

/// Both laws are on a forward of 1. `None` where there is no such law, as when one has mass at zero.
pub(super) fn geometric_mean(early: &Distribution, late: &Distribution) -> Option<Distribution> {
    let Extended { distributions: [early, late], .. } = Extended::new(early, late);
    let mut ends: [Option<[Point; 2]>; 2] = [None; 2];
    let knots = merge([&early, &late], |points| {
        ends = [ends[0].or(Some(points)), Some(points)];
        Point { x: (points[0].x * points[1].x).sqrt(), price: 0.0 }
    });
    let mut distribution = Distribution { forward: 1.0, knots, left: None, right: None };
    if distribution.knots[0].x < LEAST_STRIKE {
        return None;
    }
    [distribution.left, distribution.right] =
        Side::BOTH.map(|side| tail([&early, &late], ends[side as usize]?, side, distribution.end(side)));
    let distribution = distribution.priced().normalised().reintegrated();
    distribution.flaw().is_none().then_some(distribution)
}

/// The tail whose mean excess over its anchor, relatively, is the mean of the laws' at these points.
///
/// For plain tails that is the geometric mean itself. Otherwise it keeps the heavier power, as a blend does.
fn tail(distributions: [&Distribution; 2], points: [Point; 2], side: Side, end: &Knot) -> Option<PowerTail> {
    let tails = || distributions.into_iter().filter_map(|distribution| distribution.tail(side));
    let least = tails().map(|tail| tail.power.abs()).reduce(f64::min)?;
    let mass = end.level().mass(side);
    // A plain tail of index α has a mean excess of 1 / (α ∓ 1), and 1 / α is what the geometric mean averages.
    let inverse_index = |point: Point| {
        let excess = point.option(side) / (mass * point.x);
        excess / (1.0 + side.sign() * excess)
    };
    let size = 2.0 / (inverse_index(points[0]) + inverse_index(points[1])) - side.sign();
    let is_plain = tails().all(|tail| tail.scale == tail.anchor);
    let (power, scale) = if is_plain || (side == Side::Left && size < least) {
        // Rounding must not make it lighter than both, which would put it out of order.
        let sizes = distributions
            .map(|distribution| distribution.tail(side).map_or(f64::INFINITY, |tail| tail.power.abs()));
        (size.max(least).min(sizes[0].max(sizes[1])), end.x)
    } else {
        (least, end.x * least / size)
    };
    Some(PowerTail { anchor: end.x, price: mass * scale / power, mass, scale, power: -side.sign() * power })
}
