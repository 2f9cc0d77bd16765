//! One maturity's distribution, on a forward of 1: a quantile function that is a quadratic spline in the probability
//! level u. A cell is the interval between two knots (see `levels`).
//!
//! Its B-spline coefficients x₀ < … < xₙ, one for each cell, satisfy ln x_{k+1} − ln x_k = exp(φ_k) · score_step_k. So
//! exp(φ) is the slope of the log price against the normal score, the *local total vol*: the constant σ√T under
//! Black-Scholes. φ is called the curve's shape. Any φ gives a positive density, and scaling the coefficients sets the
//! mean to 1.
//!
//! The partial means L_k = Σ_{c ≤ k} weight_c · x_c are the coefficients of the Lorenz curve L(u) = ∫₀ᵘ quantile. The
//! put is max over u of (K·u − L(u)), so a change of L moves a price by minus the change at the strike's level. Steps
//! are therefore taken in v_k = ln(L_k / (1 − L_k)): a price depends on four of them, and a φ on three.

use std::array::from_fn;

use super::levels::{CELLS, CellCoefficients, KNOTS, LEVELS, MEDIAN};
use crate::distribution::piecewise::{Level, Point, Side};
use crate::numerics::cholesky::dot;

/// One number for each knot.
pub(in crate::fit) type KnotValues = [f64; KNOTS];

#[derive(Clone, Debug)]
pub(in crate::fit) struct QuantileCurve {
    /// φ.
    pub shape: KnotValues,
    /// The derivatives of φ_k in v_{k−1}, v_k and v_{k+1}.
    pub shape_gradients: [[f64; 3]; KNOTS],
    /// dL_k / dv_k, with two zeros at either end for knots that do not exist.
    pub scales: [f64; KNOTS + 4],
    coefficients: [f64; CELLS],
    /// L_k and 1 − L_k.
    partial_means: [[f64; 2]; KNOTS],
    /// The quantile at the start of each cell and at level 1, its slope in the level, and the put and the call there.
    strikes: [f64; CELLS + 1],
    slopes: [f64; CELLS + 1],
    options: [[f64; 2]; CELLS + 1],
}

/// Where a strike lies on a curve: its cell, and the fraction of that cell's mass below it.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct CellPosition {
    pub cell: usize,
    fraction: f64,
}

impl QuantileCurve {
    pub fn new(shape: KnotValues) -> QuantileCurve {
        let levels = &*LEVELS;
        let log_gaps: KnotValues = from_fn(|k| shape[k].exp() * levels.score_steps[k]);
        // From the top down, so that a far left tail underflows and nothing overflows.
        let (mut coefficients, mut gaps) = ([1.0; CELLS], [0.0; KNOTS]);
        for k in (0..KNOTS).rev() {
            let log_gap = log_gaps[k];
            let (ratio, complement) = if log_gap < 0.5 {
                let complement = -(-log_gap).exp_m1();
                (1.0 - complement, complement)
            } else {
                let ratio = (-log_gap).exp();
                (ratio, 1.0 - ratio)
            };
            (coefficients[k], gaps[k]) = (coefficients[k + 1] * ratio, coefficients[k + 1] * complement);
        }
        let scale = 1.0 / dot(&coefficients, &levels.weights);
        coefficients.iter_mut().chain(&mut gaps).for_each(|value| *value *= scale);

        let (mut strikes, mut slopes) = ([coefficients[0]; CELLS + 1], [0.0; CELLS + 1]);
        strikes[CELLS] = coefficients[KNOTS];
        let (mut partial_means, mut sums) = ([[0.0; 2]; KNOTS], [0.0; 2]);
        for k in 0..KNOTS {
            slopes[k + 1] = gaps[k] * levels.heights[k];
            strikes[k + 1] = coefficients[k] + 0.5 * levels.masses[k] * slopes[k + 1];
            let mirror = KNOTS - k;
            sums = [
                sums[0] + levels.weights[k] * coefficients[k],
                sums[1] + levels.weights[mirror] * coefficients[mirror],
            ];
            (partial_means[k][0], partial_means[mirror - 1][1]) = (sums[0], sums[1]);
        }
        let mut scales = [0.0; KNOTS + 4];
        scales[2..].iter_mut().zip(&partial_means).for_each(|(scale, [lower, upper])| *scale = lower * upper);
        // φ_k is a function of ln(x_{k+1} / x_k), and x_k = (L_k − L_{k−1}) / weight_k.
        let inverses: [f64; CELLS] = from_fn(|cell| 1.0 / (levels.weights[cell] * coefficients[cell]));
        let shape_gradients = from_fn(|k| {
            let [lower, upper] = [inverses[k], inverses[k + 1]];
            let factor = 1.0 / log_gaps[k];
            [
                scales[k + 1] * lower * factor,
                -scales[k + 2] * (lower + upper) * factor,
                scales[k + 3] * upper * factor,
            ]
        });
        let mut curve = QuantileCurve {
            shape,
            shape_gradients,
            scales,
            coefficients,
            partial_means,
            strikes,
            slopes,
            options: [[0.0; 2]; CELLS + 1],
        };
        for cell in 0..CELLS {
            curve.options[cell + 1][0] = curve.put(CellPosition { cell, fraction: 1.0 });
            curve.options[KNOTS - cell][1] = curve.call(CellPosition { cell: KNOTS - cell, fraction: 0.0 });
        }
        curve
    }

    /// Whether the coefficients are far from underflow.
    pub fn is_valid(&self) -> bool {
        self.coefficients[0] > 1e-250
    }

    /// The position of a strike, searched from a nearby cell. Beyond the support it is the end of the support.
    #[inline(always)]
    pub fn position(&self, x: f64, mut cell: usize) -> CellPosition {
        while cell > 0 && x < self.strikes[cell] {
            cell -= 1;
        }
        while cell < KNOTS && x >= self.strikes[cell + 1] {
            cell += 1;
        }
        let (start, end) = (self.slopes[cell], self.slopes[cell + 1]);
        let (start, end, rise) =
            (start * LEVELS.masses[cell], end * LEVELS.masses[cell], x - self.strikes[cell]);
        let root = (start * start + 2.0 * (end - start) * rise).max(0.0).sqrt();
        CellPosition { cell, fraction: if rise > 0.0 { (2.0 * rise / (start + root)).min(1.0) } else { 0.0 } }
    }

    /// The out-of-the-money price at a strike, given its position.
    #[inline(always)]
    pub fn price(&self, x: f64, position: CellPosition) -> f64 {
        if x < 1.0 { self.put(position) } else { self.call(position) }
    }

    /// ∫ u dq up to the position, where q is the quantile.
    #[inline(always)]
    fn put(&self, CellPosition { cell, fraction }: CellPosition) -> f64 {
        let slopes = [self.slopes[cell], self.slopes[cell + 1]];
        self.options[cell][0] + price_increase(cell, 0, slopes, fraction)
    }

    /// ∫ (1 − u) dq from the position on.
    #[inline(always)]
    fn call(&self, CellPosition { cell, fraction }: CellPosition) -> f64 {
        let slopes = [self.slopes[cell + 1], self.slopes[cell]];
        self.options[cell + 1][1] + price_increase(cell, 1, slopes, 1.0 - fraction)
    }

    /// The point of the price curve at a fraction of the way through a cell.
    pub fn point(&self, cell: usize, fraction: f64) -> Point {
        let (start, end) = (self.slopes[cell], self.slopes[cell + 1]);
        let x =
            self.strikes[cell] + LEVELS.masses[cell] * fraction * (start + 0.5 * fraction * (end - start));
        Point { x, price: self.price(x, CellPosition { cell, fraction }) }
    }

    /// The point of the price curve at the start of a cell, and its slope there.
    pub fn knot(&self, cell: usize) -> (Point, Level) {
        let x = self.strikes[cell];
        let level = if cell <= MEDIAN {
            Level::with_mass_on(Side::Left, LEVELS.outside[cell][0])
        } else {
            Level::with_mass_on(Side::Right, LEVELS.outside[cell - 1][1])
        };
        (Point { x, price: self.options[cell][Side::of(x) as usize] }, level)
    }

    /// The change of φ that goes with a change of v, to first order.
    pub fn shape_change(&self, change: &KnotValues) -> KnotValues {
        let mut padded = [0.0; KNOTS + 2];
        padded[1..=KNOTS].copy_from_slice(change);
        from_fn(|k| (0..3).map(|d| self.shape_gradients[k][d] * padded[k + d]).sum())
    }

    /// The total variation of the central 99% of the density, over twice its peak: 1 for a single mode.
    pub fn roughness(&self) -> f64 {
        let central = (0..KNOTS).filter(|&k| LEVELS.scores[k].abs() < 2.58).map(|k| 1.0 / self.slopes[k + 1]);
        let step = |(variation, peak, before): (f64, f64, f64), density: f64| {
            (variation + (density - before).abs(), peak.max(density), density)
        };
        let (variation, peak, last) = central.fold((0.0, 0.0, 0.0), step);
        (variation + last) / (2.0 * peak)
    }

    /// The dispersion s_k = logit(u_k) − v_k, which is nearly proportional to the implied total vol at that level. One
    /// distribution can follow another without calendar arbitrage if none of its dispersions is smaller.
    pub fn dispersion(&self, k: usize) -> f64 {
        let ([before, after], [lower, upper]) = (LEVELS.splits[k], self.partial_means[k]);
        (before * upper / (after * lower)).ln()
    }

    /// Interpolates the quantiles linearly towards the other curve's. The result lies between the two in calendar
    /// order.
    pub fn interpolate(&self, other: &QuantileCurve, fraction: f64) -> QuantileCurve {
        QuantileCurve::from_coefficients(|cell| {
            (1.0 - fraction) * self.coefficients[cell] + fraction * other.coefficients[cell]
        })
    }

    /// The curve with the smaller of the two dispersions at each knot, and so the greater partial mean.
    pub fn min_dispersion(&self, other: &QuantileCurve) -> QuantileCurve {
        let at = |k: usize| if other.dispersion(k) < self.dispersion(k) { other } else { self };
        let chosen: [&QuantileCurve; KNOTS] = from_fn(at);
        QuantileCurve::from_coefficients(|cell| {
            let (before, after) = (chosen[cell.saturating_sub(1)], chosen[cell.min(KNOTS - 1)]);
            if std::ptr::eq(before, after) {
                return after.coefficients[cell];
            }
            // The smaller of L and 1 − L has the smaller rounding error.
            let ([low, high], [next_low, next_high]) =
                (before.partial_means[cell - 1], after.partial_means[cell]);
            (if low < high { next_low - low } else { high - next_high }) / LEVELS.weights[cell]
        })
    }

    fn from_coefficients(coefficient: impl Fn(usize) -> f64) -> QuantileCurve {
        QuantileCurve::new(from_fn(|k| {
            ((coefficient(k + 1) / coefficient(k)).ln().max(f64::EPSILON) / LEVELS.score_steps[k]).ln()
        }))
    }

    /// Multiplies the local total vol by exp(`log_factor`), which raises the price to that power and rescales it. A
    /// greater power is later in calendar order.
    pub fn scaled_vol(&self, log_factor: f64) -> QuantileCurve {
        QuantileCurve::new(self.shape.map(|value| value + log_factor))
    }
}

impl CellPosition {
    /// The probability of a lower price.
    pub fn level(self) -> f64 {
        LEVELS.outside[self.cell][0] + LEVELS.masses[self.cell] * self.fraction
    }

    /// The derivatives of the price in the L of the knots from `cell` − 2 to `cell` + 1: minus their cubic B-splines.
    pub fn gradient(self) -> [f64; 4] {
        let (CellCoefficients { lower, upper, start, rate, inverse_weights }, fraction) =
            (LEVELS.cell_coefficients[self.cell], self.fraction);
        let (lower, upper) = (lower * (1.0 - fraction).powi(3), upper * fraction.powi(3));
        let (first, last) = (lower * inverse_weights[0], upper * inverse_weights[2]);
        let middle = (start + rate * fraction + lower - upper) * inverse_weights[1];
        [-first, first + middle - 1.0, last - middle, -last]
    }
}

/// The increase in an option's price over a fraction of a cell, from the end where it is cheaper: `side` is 0 for a put
/// and 1 for a call. The slopes are the quantile's at the two ends.
#[inline(always)]
fn price_increase(cell: usize, side: usize, [start, end]: [f64; 2], fraction: f64) -> f64 {
    let (beyond, mass, change) =
        (LEVELS.outside[cell][side], LEVELS.masses[cell] * fraction, (end - start) * fraction);
    mass * (beyond * (start + 0.5 * change) + mass * (0.5 * start + change * (1.0 / 3.0)))
}
