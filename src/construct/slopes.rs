//! Lagrange estimates of the price curve's slope at the quotes: the paper's Section 4.1.
//!
//! ```text
//! c′(xᵢ) ≈ p′(xᵢ),   p the polynomial through the window of quotes i − 2 to i + 2, cut off at the last quote
//! ```
//!
//! Here c is the call price and xᵢ the moneyness of quote i. The first two quotes use Algorithm 1, equations (1) to
//! (3). The estimates are very accurate where the quotes *resolve* the density, that is, are so close together that the
//! density changes little across a window. Elsewhere the estimates are poor, so this module also tests whether each
//! window resolves the density. The paper has no such test.
//!
//! If the thresholds below were too strict, the benchmark in `tests/api/paper.rs` would depart from the paper's
//! figures. If they were too loose, the density errors that `examples/shape.rs` reports would grow.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use crate::distribution::piecewise::{Level, Point, Side};

/// The paper's estimates are used for a whole maturity if its density changes by less than this factor in every window.
/// A heuristic.
pub(super) const RESOLVED: f64 = 4.0;

/// If a maturity fails the test of [`RESOLVED`], the paper's estimates are used only in windows where the density
/// changes by less than this factor. In other windows, slopes from an interpolated smile are more accurate. A
/// heuristic.
pub(super) const FINELY_RESOLVED: f64 = 1.3;

/// No window resolves the density if this much mass lies between the midpoints of neighbouring intervals. A heuristic.
const UNRESOLVED_MASS: f64 = 0.25;

/// The last window does not resolve the density if using four quotes instead of three would change the estimated tail
/// probability by this fraction or more. A heuristic.
const MAX_TAIL_MASS_CHANGE: f64 = 0.05;

/// The first or last window does not resolve the density if the tail's density would start at this multiple of the
/// adjacent density, or higher. A heuristic.
const MAX_TAIL_DENSITY_JUMP: f64 = 1.05;

/// Divided differences of points on a strictly convex price curve.
pub(super) struct Differences<'a> {
    points: &'a [Point],
    chords: Vec<Level>,
    /// The second differences: half the density around each inner point.
    second_differences: Vec<f64>,
    /// For each second difference, whether the probability that it spans is under [`UNRESOLVED_MASS`].
    has_small_mass: Vec<bool>,
}

impl<'a> Differences<'a> {
    pub fn new(points: &'a [Point]) -> Differences<'a> {
        let chords: Vec<Level> = points.windows(2).map(|pair| pair[0].chord(pair[1])).collect();
        let spans = points.windows(3).map(|three| three[2].x - three[0].x);
        let masses = chords.windows(2).map(|pair| pair[0].to(pair[1]));
        let second_differences = masses.clone().zip(spans).map(|(mass, span)| mass / span).collect();
        let has_small_mass = masses.map(|mass| mass < UNRESOLVED_MASS).collect();
        Differences { points, chords, second_differences, has_small_mass }
    }

    /// Whether the density changes by less than `factor` across the window of the point `index`.
    #[inline(always)]
    pub fn resolves(&self, index: usize, factor: f64) -> bool {
        let count = self.points.len();
        if count < 4 {
            return false;
        }
        // The window has three second differences, or two at an end.
        let (first, last) = (index.saturating_sub(2).min(count - 4), index.clamp(1, count - 3));
        let [a, b, c] = [first, first + 1, last].map(|i| self.second_differences[i]);
        let is_close = |one: f64, other: f64| one < factor * other && other < factor * one;
        is_close(a, b)
            & is_close(b, c)
            & is_close(a, c)
            & self.has_small_mass[first]
            & self.has_small_mass[first + 1]
            & self.has_small_mass[last]
            && (index > 0 || self.power_law_fits(Side::Left))
            && (index < count - 1 || (self.tail_mass_is_stable() && self.power_law_fits(Side::Right)))
    }

    /// Whether a power-law tail's density would start at about the adjacent density, or lower. The test fails if the
    /// true wing is thinner than any power law: the tail would then start with a spike in the density and decay much
    /// too slowly.
    #[cold]
    fn power_law_fits(&self, side: Side) -> bool {
        let (index, nearest) = if side == Side::Left {
            (0, 0)
        } else {
            (self.points.len() - 1, self.second_differences.len() - 1)
        };
        let (Point { x, price }, mass) = (self.points[index], self.estimate(index).mass(side));
        Side::of(x) == side
            && mass * (mass / price + side.sign() / x)
                < MAX_TAIL_DENSITY_JUMP * 2.0 * self.second_differences[nearest]
    }

    #[cold]
    fn tail_mass_is_stable(&self) -> bool {
        let last = self.points.len() - 1;
        let [three, four] = [3, 4].map(|count| self.slope(last + 1 - count, count, count - 1));
        three.to(four).abs() < MAX_TAIL_MASS_CHANGE * three.sf
    }

    /// The estimated slope at the point `index`. There must be at least four points. The estimate may lie outside the
    /// range that convexity allows.
    #[inline(always)]
    pub fn estimate(&self, index: usize) -> Level {
        match (index, self.points.len() - 1 - index) {
            (0 | 1, _) => self.near_origin(index),
            (_, 0) => self.slope(index - 2, 3, 2),
            (_, 1) => self.slope(index - 2, 4, 2),
            _ => self.slope(index - 2, 5, 2),
        }
    }

    /// Algorithm 1: a trial power law from strike zero gives a price one strike spacing below the first strike, and
    /// that extra point completes the window. If strike zero is nearer than one spacing, the extra point is at strike
    /// zero.
    #[cold]
    fn near_origin(&self, index: usize) -> Level {
        let with = |extra: Point, count: usize| {
            Differences::new(&[extra, self.points[0], self.points[1], self.points[2]]).slope(
                0,
                count,
                index + 1,
            )
        };
        let (x, put) = (self.points[0].x, self.points[0].option(Side::Left));
        let outside = x - (self.points[1].x - x);
        let power = self.slope(0, 3, 0).cdf * x / put;
        if outside <= 0.0 {
            with(Point::ORIGIN, 4)
        } else if power > 1.0 {
            with(
                Point { x: outside, price: put * (outside / x).powf(power) - (outside - 1.0).max(0.0) },
                3 + index,
            )
        } else {
            self.slope(0, 3, index)
        }
    }

    /// The slope of the polynomial through the `count` points that begin at index `start`, evaluated at point number
    /// `at` of those. The slope is computed as a correction to that of a chord ending at the same point.
    #[inline(always)]
    fn slope(&self, start: usize, count: usize, at: usize) -> Level {
        let (points, second_differences) =
            (&self.points[start..start + count], &self.second_differences[start..start + count - 2]);
        let cubic =
            |i: usize| (second_differences[i + 1] - second_differences[i]) / (points[i + 3].x - points[i].x);
        // Build Newton's form of the polynomial, starting from the chord's two points. Add the points to their left
        // first, and then the points to their right.
        let first = at.saturating_sub(1);
        let mut product = points[at].x - points[if at == 0 { 1 } else { first }].x;
        let mut correction = 0.0;
        for order in 2..count {
            let low = (first + 1).saturating_sub(order);
            let difference = match order {
                2 => second_differences[low],
                3 => cubic(low),
                _ => (cubic(1) - cubic(0)) / (points[4].x - points[0].x),
            };
            correction += difference * product;
            product *= points[at].x - points[if order <= first + 1 { low } else { order }].x;
        }
        self.chords[start + first].raised(correction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(strikes: &[f64], put: impl Fn(f64) -> f64) -> Vec<Point> {
        strikes.iter().map(|&x| Point { x, price: put(x) }).collect()
    }

    #[test]
    fn each_window_is_exact_for_polynomials_of_its_degree() {
        let strikes = [0.3, 0.34, 0.45, 0.5, 0.62, 0.7, 0.85];
        for (index, degree) in [(2, 4), (3, 4), (4, 4), (5, 3), (6, 2)] {
            let points = sampled(&strikes, |x| 0.1 * x.powi(degree));
            let slope = 0.1 * f64::from(degree) * strikes[index].powi(degree - 1);
            assert!((Differences::new(&points).estimate(index).cdf - slope).abs() < 1e-14, "{index}");
        }
    }

    #[test]
    fn the_first_slope_follows_algorithm_1() {
        let put = |x: f64| 0.1 * x.powi(3);
        let bootstrap = (-3.0 * put(0.5) + 4.0 * put(0.6) - put(0.7)) / 0.2;
        let auxiliary = put(0.5) * 0.8_f64.powf(0.5 * bootstrap / put(0.5));
        let first = |strikes: [f64; 4]| Differences::new(&sampled(&strikes, put)).estimate(0).cdf;
        assert!((first([0.5, 0.6, 0.7, 0.8]) - (put(0.6) - auxiliary) / 0.2).abs() < 1e-14);
        // Near the origin the window has four points, which is exact for a cubic.
        assert!((first([0.1, 0.3, 0.6, 0.8]) - 0.003).abs() < 1e-14);
    }

    #[test]
    fn a_flat_density_is_resolved_and_a_steep_one_is_not() {
        let resolves = |power| {
            Differences::new(&sampled(&[0.3, 0.4, 0.5, 0.6, 0.7], |x| 0.1 * x.powi(power)))
                .resolves(2, RESOLVED)
        };
        assert!(resolves(2) && !resolves(12));
    }
}
