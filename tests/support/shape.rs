//! Measures how far built densities are from the true ones.

use rnm::Marginal;

use super::families::Family;
use super::models::Model;
use super::random::Random;
use super::sheet::{builder, evenly};

/// A piece is a spike or a hole if its density is off by this factor,
const FACTOR: f64 = 3.0;
/// and the larger of its mass and the true mass is at least this.
const NOTICEABLE: f64 = 1e-3;

/// Averages over marginals. The counts are of marginals with at least one such fault.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub marginals: usize,
    pub distance: f64,
    pub spikes: usize,
    pub holes: usize,
    pub false_infinite_variance: usize,
    pub atoms: usize,
    pub pieces: f64,
}

pub fn measure(family: Family, surfaces: u64) -> Shape {
    let mut shape = Shape::default();
    for seed in 0..surfaces {
        let sheets = family(&mut Random::new(seed));
        let surface = builder(&sheets).build().unwrap();
        for sheet in &sheets {
            let (marginal, model) = (surface.marginal(sheet.maturity).unwrap(), &sheet.model);
            let masses: Vec<(f64, f64)> = marginal
                .pieces()
                .map(|piece| {
                    let [lower, upper] = [piece.lower, piece.upper].map(|strike| strike / sheet.forward);
                    let truth = model.density((lower * upper).sqrt(), (upper / lower).powf(0.25).max(1.0001));
                    (piece.density * (piece.upper - piece.lower), truth * (upper - lower))
                })
                .collect();
            shape.marginals += 1;
            shape.distance += distance(&marginal, model);
            shape.spikes +=
                usize::from(masses.iter().any(|&(built, truth)| built > NOTICEABLE.max(FACTOR * truth)));
            shape.holes +=
                usize::from(masses.iter().any(|&(built, truth)| truth > NOTICEABLE.max(FACTOR * built)));
            let infinite = marginal.right_tail().is_some_and(|tail| tail.index <= 2.0);
            shape.false_infinite_variance += usize::from(infinite && model.has_finite_variance());
            shape.atoms += usize::from(marginal.atoms().next().is_some());
            shape.pieces += masses.len() as f64;
        }
    }
    let count = shape.marginals as f64;
    Shape { distance: shape.distance / count, pieces: shape.pieces / count, ..shape }
}

/// The L1 distance between the densities, from the masses of 1,000 cells over ten standard deviations either way.
pub fn distance(marginal: &Marginal, model: &Model) -> f64 {
    let reach = 10.0 * 2.5 * model.price(true, 1.0);
    let gaps = evenly(-1.0, 1.0, 1001).map(|t| {
        let x = (reach * (3.0 * t).sinh() / 3.0_f64.sinh()).exp();
        marginal.cdf(x * marginal.forward()) - model.cdf(x)
    });
    let (sum, last) = gaps.fold((0.0, 0.0), |(sum, last), gap: f64| (sum + (gap - last).abs(), gap));
    sum + last.abs()
}
