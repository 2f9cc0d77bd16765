//! Guesses at the curve away from the quotes, made in implied variance against log-moneyness.
//!
//! A smile is nearly straight where a price falls by orders of magnitude. Nothing here is trusted: a guess may
//! be NaN or break convexity, and the corridor decides what is used.

use crate::black::{self, normal_cdf, normal_pdf};
use crate::law::{Level, Point, Side};

/// The steepest rise of total variance that is extrapolated: half of Lee's bound.
const STEEPEST_WING: f64 = 1.0;

/// Strikes nearer than this, relatively, differ in implied variance mostly by rounding.
const DISTINCT: f64 = 1e-9;

/// A point of the smile with its slope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smile {
    log_moneyness: f64,
    /// Total implied variance.
    variance: f64,
    skew: f64,
}

impl Smile {
    /// The smile at a point of the price curve, taken as flat.
    fn flat(point: Point) -> Smile {
        let deviation = black::deviation(point.x, point.price).filter(|d| *d > 0.0).unwrap_or(f64::NAN);
        Smile { log_moneyness: point.x.ln(), variance: deviation * deviation, skew: 0.0 }
    }

    /// The smile at a point where the price curve has the given slope.
    pub fn new(point: Point, slope: Level) -> Smile {
        let flat = Smile::flat(point);
        let (level, sensitivity) = flat.digital();
        Smile { skew: level.to(slope) / sensitivity, ..flat }
    }

    /// A flat smile.
    pub fn assumed(deviation: f64) -> Smile {
        Smile { log_moneyness: 0.0, variance: deviation * deviation, skew: 0.0 }
    }

    pub fn deviation(&self) -> f64 {
        self.variance.sqrt()
    }

    /// The price curve's slope under a flat smile, and its derivative in the skew.
    fn digital(&self) -> (Level, f64) {
        let deviation = self.deviation();
        let z = self.log_moneyness / deviation + 0.5 * deviation;
        let side = if z < 0.0 { Side::Left } else { Side::Right };
        (Level::leaving(side, normal_cdf(-z.abs())), normal_pdf(z) / (2.0 * deviation))
    }

    fn slope(&self) -> Level {
        let (level, sensitivity) = self.digital();
        level.raised(sensitivity * self.skew)
    }

    /// The price at `x` on the cubic from this smile to another.
    pub fn price_towards(&self, other: &Smile, x: f64) -> f64 {
        let width = other.log_moneyness - self.log_moneyness;
        let t = (x.ln() - self.log_moneyness) / width;
        let rise = other.variance - self.variance;
        let bulge = (1.0 - t) * (self.skew * width - rise) - t * (other.skew * width - rise);
        price(x, self.variance + t * rise + t * (1.0 - t) * bulge)
    }

    /// The slope at a point between this smile and another that keeps the smile's curvature continuous.
    pub fn slope_towards(&self, other: &Smile, point: Point) -> Level {
        let middle = Smile::flat(point);
        let widths = [middle.log_moneyness - self.log_moneyness, other.log_moneyness - middle.log_moneyness];
        let skew = spline_slope(widths, [self.chord(&middle), middle.chord(other)], [self.skew, other.skew]);
        Smile { skew, ..middle }.slope()
    }

    /// The price at `x` if the variance goes on rising in a straight line, or falling like a hyperbola.
    pub fn price_beyond(&self, x: f64) -> f64 {
        let rise = self.skew.clamp(-STEEPEST_WING, STEEPEST_WING) * (x.ln() - self.log_moneyness);
        price(x, if rise < 0.0 { self.variance / (1.0 - rise / self.variance) } else { self.variance + rise })
    }

    /// The slope at a point beyond this smile if the skew fades on the way there.
    pub fn slope_beyond(&self, point: Point) -> Level {
        let far = Smile::flat(point);
        Smile { skew: self.chord(&far) * (far.variance / self.variance).min(1.0), ..far }.slope()
    }

    fn chord(&self, other: &Smile) -> f64 {
        (other.variance - self.variance) / (other.log_moneyness - self.log_moneyness)
    }
}

fn price(x: f64, variance: f64) -> f64 {
    if variance > 0.0 && variance.is_finite() { black::price(x, variance.sqrt()) } else { f64::NAN }
}

/// The slope at the inner point of a cubic spline on two intervals, given its slopes at the ends.
pub(super) fn spline_slope(widths: [f64; 2], chords: [f64; 2], ends: [f64; 2]) -> f64 {
    let pull = |i: usize| widths[1 - i] * (3.0 * chords[i] - ends[i]);
    (pull(0) + pull(1)) / (2.0 * (widths[0] + widths[1]))
}

/// The slope at `points[index]` from the parabola through the smile at the three nearest points.
pub(super) fn slope_among(points: &[Point], index: usize) -> Level {
    let here = Smile::flat(points[index]);
    let start = index.saturating_sub(1).min(points.len().saturating_sub(3));
    let others = (start..points.len().min(start + 3))
        .filter(|&other| (points[other].x / points[index].x - 1.0).abs() > DISTINCT);
    let mut others = others.map(|other| Smile::flat(points[other])).filter(|other| other.variance > 0.0);
    let skew = match (others.next(), others.next()) {
        (Some(one), Some(two)) => {
            let [a, b] = [one, two].map(|other| other.log_moneyness - here.log_moneyness);
            (b * here.chord(&one) - a * here.chord(&two)) / (b - a)
        }
        (Some(one), None) => here.chord(&one),
        _ => 0.0,
    };
    Smile { skew, ..here }.slope()
}
