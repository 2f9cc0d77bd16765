//! Tests of evaluation. The distributions are specified directly, so that the tests do not depend on the construction.

mod accuracy;
mod edge_cases;
mod instructions;

use std::sync::Arc;

use super::Marginal;
use crate::distribution::piecewise::{Distribution, Knot, PowerTail};
use crate::numerics::kernel::exact::uniforms;

const DISCOUNT: f64 = 0.75;

/// Mass, scale and index of a tail.
type TailShape = Option<(f64, f64, f64)>;

/// The distribution with these masses between the points, and these tails. All the masses sum to 1.
pub(crate) fn marginal(points: &[f64], masses: &[f64], left: TailShape, right: TailShape) -> Marginal {
    let count = points.len();
    let tail = |anchor, side: f64, (mass, scale, index): (f64, f64, f64)| {
        let power = 1.0 + side * index;
        PowerTail { anchor, price: mass * scale / power.abs(), mass, scale, power }
    };
    let left = left.map(|shape| tail(points[0], 1.0, shape));
    let right = right.map(|shape| tail(points[count - 1], -1.0, shape));
    let start =
        |tail: Option<PowerTail>| vec![tail.map_or((0.0, 0.0), |tail| (tail.mass, tail.price)); count];
    let (mut below, mut above) = (start(left), start(right));
    let step = |(mass, price): (f64, f64), i: usize| {
        (mass + masses[i], price + (points[i + 1] - points[i]) * (mass + masses[i] / 2.0))
    };
    for (i, j) in (0..count - 1).zip((0..count - 1).rev()) {
        below[i + 1] = step(below[i], i);
        above[j] = step(above[j + 1], j);
    }
    let forward = points[0] + above[0].1 - below[0].1;
    let knot = |i: usize| {
        let price = if points[i] < forward { below[i].1 } else { above[i].1 };
        let (cdf, sf) = (below[i].0, above[i].0);
        let (cdf, sf) = if cdf <= sf { (cdf, 1.0 - cdf) } else { (1.0 - sf, sf) };
        Knot { x: points[i], price, cdf, sf }
    };
    assert!(points[0] <= forward && forward <= points[count - 1]);
    Marginal::new(
        Arc::new(Distribution { forward, knots: (0..count).map(knot).collect(), left, right }),
        4.0,
        DISCOUNT,
    )
}

/// Atoms at 0, 2 and 5, a uniform piece on [1, 2], gaps between them, and redundant knots.
pub(crate) fn with_atoms_and_gaps() -> Marginal {
    let points = [0.0, 0.0, 1.0, 2.0, 2.0, 2.0, 5.0, 5.0, 7.0];
    marginal(&points, &[0.125, 0.0, 0.25, 0.25, 0.125, 0.0, 0.25, 0.0], None, None)
}

/// A random distribution with atoms, gaps, knots an ulp apart or orders of magnitude apart, and masses down to 1e-300.
pub(crate) fn irregular(seed: u64, count: usize) -> Marginal {
    let draws = uniforms(seed, 3 * count + 4);
    let (mut points, mut masses) = (vec![if seed.is_multiple_of(2) { 1e-15 } else { 50.0 }], vec![]);
    let stride = if seed.is_multiple_of(2) { 200.0 } else { 4.0 } / count as f64;
    for (i, draw) in draws[4..].chunks(3).enumerate() {
        let last: f64 = points[i];
        points.push(
            [last, last.next_up(), last * (stride * draw[0]).exp()][(draw[1] * 10.0).min(2.0) as usize],
        );
        let offset = 2.0 * i as f64 / count as f64 - 1.0;
        let depth = [0.0, 20.0, 680.0][(seed % 3) as usize];
        masses.push(if draw[2] < 0.1 { 0.0 } else { draw[2] * (-depth * offset * offset).exp() });
    }
    let tail_mass = if seed % 5 == 4 { 0.0 } else { [0.05, 1e-9, 1e-298][(seed % 3) as usize] };
    let total = masses.iter().sum::<f64>() / (1.0 - 2.0 * tail_mass);
    masses.iter_mut().for_each(|mass| *mass /= total);
    let left = (tail_mass, points[0] * draws[0], 10f64.powf(6.0 * draws[1] - 2.0));
    let right = (tail_mass, points[count] * draws[2], 1.5 + 10f64.powf(5.0 * draws[3]));
    marginal(&points, &masses, (tail_mass > 0.0).then_some(left), (tail_mass > 0.0).then_some(right))
}

/// Prices and levels: NaNs and extreme doubles, every knot and its neighbours, and draws from the body and the wings.
fn arguments(marginal: &Marginal) -> Vec<f64> {
    let mut all = vec![f64::NAN, -f64::NAN, f64::from_bits(i64::MAX as u64), f64::from_bits(u64::MAX)];
    for special in [0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 1.0, f64::MAX, f64::INFINITY] {
        all.extend([special, -special]);
    }
    for knot in &marginal.distribution().knots {
        all.extend([knot.x, knot.cdf, knot.sf].into_iter().flat_map(|at| [at.next_down(), at, at.next_up()]));
    }
    for draw in uniforms(9, 200) {
        for level in [draw, 10f64.powf(-300.0 * draw), 1.0 - 10f64.powf(-16.0 * draw)] {
            all.extend([level, marginal.quantile(level), marginal.inverse_sf(level)]);
        }
    }
    all
}
