//! A smoothed, continuous version of the piecewise-constant density.
//!
//! Let N and n be the standard normal cdf and density, z(x) = N⁻¹(cdf(x)) the z-score of the exact distribution
//! function, and λ = d ln x / dz. The density is then n(z) / (x λ). All its jumps come from λ, which under
//! Black-Scholes is a constant, so λ is the quantity to smooth. The distribution is cut at fixed quantiles into cells,
//! and λ is estimated by finite differences between the cells' conditional means, which depend only on option prices. A
//! cubic B-spline then smooths ln λ.

use std::array::from_fn;

use crate::distribution::piecewise::{Distribution, Level, Side};
use crate::numerics::black::normal_pdf;

/// The cells' edges are at the z-scores `WIDTH` · sinh(`STEP` · i / `WIDTH`), for i from −`HALF` to `HALF`: out to ±7,
/// a tail probability of 1e-12. `STEP` is the smallest at which the density's slope is right to 1% for a lognormal
/// distribution built from a few strikes; at 0.16 it oscillates by 4%.
const STEP: f64 = 0.22;
const WIDTH: f64 = 2.5;
const HALF: usize = 20;
const EDGES: usize = 2 * HALF + 1;

/// Averaging over cells, differencing and the spline each blur ln λ, with variances of 1/12, 1/12 and 1/3 of a step
/// squared. Subtracting the second difference of ln λ, multiplied by half the sum of those variances, undoes the blur.
const SHARPENING: f64 = 0.25;

/// The cap on a second difference, so that a gap in the support causes no ringing.
const MAX_SECOND_DIFFERENCE: f64 = 0.5;

pub(super) struct SmoothDensity {
    /// The distribution without its atoms, normalised to a forward of 1.
    distribution: Distribution,
    /// The probability that is not in atoms, and the mean of that part before normalisation.
    mass: f64,
    mean: f64,
    /// The spline's coefficient at each edge.
    logs: [f64; EDGES],
}

fn score(edge: usize) -> f64 {
    WIDTH * libm::sinh(STEP * (edge as f64 - HALF as f64) / WIDTH)
}

impl SmoothDensity {
    /// `None` if all the mass is in atoms.
    pub fn new(distribution: &Distribution) -> Option<SmoothDensity> {
        let (mass, distribution) = distribution.without_atoms()?;
        let (mean, distribution) = (distribution.forward, distribution.normalised());
        let means = distribution.cell_means((0..EDGES).map(|edge| Level::of_score(score(edge))));
        let centre = |cell: usize| {
            let start = cell.checked_sub(1).map_or(f64::NEG_INFINITY, score);
            let end = if cell < EDGES { score(cell) } else { f64::INFINITY };
            (normal_pdf(start) - normal_pdf(end)) / Level::of_score(start).to(Level::of_score(end))
        };
        let mut logs: [f64; EDGES] = from_fn(|edge| {
            libm::log(libm::log(means[edge + 1] / means[edge]) / (centre(edge + 1) - centre(edge)))
        });
        // Where rounding leaves ln λ not finite, use the nearest valid value towards the centre.
        logs[HALF].is_finite().then_some(())?;
        for (edge, inner) in (1..=HALF).flat_map(|i| [(HALF - i, HALF - i + 1), (HALF + i, HALF + i - 1)]) {
            if !logs[edge].is_finite() {
                logs[edge] = logs[inner];
            }
        }
        let second_difference = |edge: usize| logs[edge - 1] - 2.0 * logs[edge] + logs[edge + 1];
        let sharpened = |edge: usize| {
            logs[edge]
                - SHARPENING
                    * second_difference(edge.clamp(1, EDGES - 2))
                        .clamp(-MAX_SECOND_DIFFERENCE, MAX_SECOND_DIFFERENCE)
        };
        Some(SmoothDensity { distribution, mass, mean, logs: from_fn(sharpened) })
    }

    /// The density of the log price at a price, and its derivative in the log price.
    pub fn at(&self, price: f64) -> (f64, f64) {
        let x = price / self.mean;
        let level = self.distribution.segment(self.distribution.locate(x)).level(x);
        if level.mass(Side::Left).min(level.mass(Side::Right)) < f64::MIN_POSITIVE {
            return (0.0, 0.0);
        }
        let z = level.score();
        let position = HALF as f64 + WIDTH / STEP * libm::asinh(z / WIDTH);
        let t = position - position.floor();
        let [a, b, c, d] =
            [-1.0, 0.0, 1.0, 2.0].map(|i| self.logs[((position.floor() + i) as usize).min(EDGES - 1)]);
        let (first, second, third) = (0.5 * (c - a), a - 2.0 * b + c, d - a + 3.0 * (b - c));
        let log = b + second / 6.0 + t * (first + t * (0.5 * second + t * third / 6.0));
        let slope = (first + t * (second + 0.5 * t * third)) / (STEP * libm::hypot(1.0, z / WIDTH));
        let inverse = libm::exp(-log);
        let density = self.mass * normal_pdf(z) * inverse;
        (density, -density * (z + slope) * inverse)
    }
}
