//! The fit's parts alone, and what each term of its objective is for.

mod derivatives;
mod step;
mod terms;

use super::model::curve::DensityCurve;
use super::model::mesh::CellValues;
use super::model::remesh::first_curve;
use super::prepare::strip::{PriceInterval, Strip};
use super::settings::SETTINGS;

fn skewed() -> DensityCurve {
    first_curve(
        |score| 0.2 * (0.1 * (3.0 * score).sin() - 0.4 * score.clamp(-3.0, 1.0)).exp(),
        &SETTINGS.mesh,
    )
}

/// A smooth change of the unknowns, in proportion to the prices.
fn wave(curve: &DensityCurve, phase: f64) -> CellValues {
    std::array::from_fn(|c| 0.1 * (1.3 * curve.score(c) + phase).sin() * curve.point(c + 1, 0.0).0.price)
}

/// Quotes at these log strikes, with half spreads of this fraction of the price plus 1e-5.
fn strip(
    maturity: f64,
    logs: impl Iterator<Item = f64>,
    half_spread: f64,
    price: impl Fn(f64) -> f64,
) -> Strip {
    let interval = |x: f64| {
        let (mid, half) = (price(x), half_spread * price(x) + 1e-5);
        PriceInterval { x, bid: (mid - half).max(0.0), ask: mid + half, intrinsic: 0.0, twin: None }
    };
    Strip { maturity, intervals: logs.map(f64::exp).map(interval).collect(), tick: 0.0 }
}

fn evenly(first: f64, last: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |i| first + (last - first) * f64::from(i) / f64::from(count - 1))
}
