//! Estimates of the price curve's slope at the quotes.
//!
//! Where the quotes resolve the density these are the paper's Lagrange estimates. Where they do not, a
//! polynomial in the price is far off, and the slope comes from the smile instead.

use super::smile;
use crate::law::{Level, Point, Side};

/// Quotes resolve the density if it changes by less than this factor across a window.
const RESOLVED_RATIO: f64 = 4.0;

/// They must also leave less than this mass between the midpoints of neighbouring intervals.
const RESOLVED_MASS: f64 = 0.25;

/// The estimate at `points[index]`. The points are strictly convex; the result may be NaN or out of bracket.
pub(super) fn estimate(points: &[Point], index: usize) -> Level {
    lagrange_estimate(points, index).unwrap_or_else(|| smile::slope_among(points, index))
}

/// The paper's estimate, if the quotes around `index` resolve the density.
fn lagrange_estimate(points: &[Point], index: usize) -> Option<Level> {
    let count = points.len();
    if count < 4 {
        return None;
    }
    let start = index.saturating_sub(2).min(count - 4);
    let around = Polynomial::through(&points[start..(index + 3).clamp(4, count)]);
    if !around.resolves_density() {
        return None;
    }
    Some(match index {
        0 | 1 => left_boundary_estimate(&points[..3], index),
        _ if index == count - 1 => Polynomial::through(&points[count - 3..]).slope(2),
        _ => around.slope(index - start),
    })
}

/// The paper's bootstrap: a trial tail carries the origin's exact data to a point one step left of the first
/// strike, and that point completes the window. If the origin is nearer than that, it serves itself.
fn left_boundary_estimate(first: &[Point], index: usize) -> Level {
    let Point { x, .. } = first[0];
    let step = first[1].x - x;
    if step >= x {
        return Polynomial::through(&[Point::ORIGIN, first[0], first[1], first[2]]).slope(index + 1);
    }
    let plain = Polynomial::through(first);
    let put = first[0].option(Side::Left);
    let power = plain.slope(0).cdf * x / put;
    if power <= 1.0 || power.is_nan() {
        return plain.slope(index);
    }
    let outside = x - step;
    let auxiliary = Point { x: outside, price: put * (outside / x).powf(power) - (outside - 1.0).max(0.0) };
    Polynomial::through(&[auxiliary, first[0], first[1], first[2]][..3 + index]).slope(index + 1)
}

/// The polynomial through three to five points, in Newton's form.
struct Polynomial {
    count: usize,
    x: [f64; 5],
    chords: [Level; 4],
    /// The second divided differences: half the density around each inner point.
    bends: [f64; 3],
}

impl Polynomial {
    #[inline(always)]
    fn through(points: &[Point]) -> Polynomial {
        let count = points.len();
        let mut this = Polynomial { count, x: [points[0].x; 5], chords: [Level::BOTTOM; 4], bends: [0.0; 3] };
        for i in 1..count {
            this.x[i] = points[i].x;
            this.chords[i - 1] = points[i - 1].chord(points[i]);
        }
        for i in 2..count {
            this.bends[i - 2] = this.chords[i - 2].to(this.chords[i - 1]) / (this.x[i] - this.x[i - 2]);
        }
        this
    }

    fn resolves_density(&self) -> bool {
        let bends = &self.bends[..self.count - 2];
        let (least, most) =
            bends.iter().fold((f64::INFINITY, 0.0_f64), |(a, b), &bend| (a.min(bend), b.max(bend)));
        most < RESOLVED_RATIO * least
            && self.chords[..self.count - 1].windows(2).all(|pair| pair[0].to(pair[1]) < RESOLVED_MASS)
    }

    /// The slope at one of the points, as a correction to a chord that ends there.
    #[inline(always)]
    fn slope(&self, at: usize) -> Level {
        let (x, bends) = (&self.x, &self.bends);
        let cubic = |i: usize| (bends[i + 1] - bends[i]) / (x[i + 3] - x[i]);
        // The points join the form from the chord outwards: first to the left, then to the right.
        let first = at.saturating_sub(1);
        let mut product = x[at] - x[if at == 0 { 1 } else { first }];
        let mut correction = 0.0;
        for order in 2..self.count {
            let low = (first + 1).saturating_sub(order);
            let joined = if order <= first + 1 { low } else { order };
            let difference = match order {
                2 => bends[low],
                3 => cubic(low),
                _ => (cubic(1) - cubic(0)) / (x[4] - x[0]),
            };
            correction += difference * product;
            product *= x[at] - x[joined];
        }
        self.chords[first].raised(correction)
    }
}
