//! Guesses at the curve away from its nodes: the sketch, bent to pass through them.
//!
//! A smile is nearly straight where a price falls by orders of magnitude. Nothing here is trusted: a guess may
//! be NaN or break convexity, and the corridor decides what is used.
//!
//! ```text
//! ln w(k) = sketch(k) + d(k),   k = ln x,   w the total implied variance
//! between nodes:   d is the cubic with the value and slope of both
//! beyond a node:   d(k₀ + u) = d₀ + d₀′ u / (1 + |u| / √w₀)
//! cdf = N(z) + ½ √w n(z) (ln w)′,   z = k / √w + ½ √w
//! ```
//!
//! The paper has no counterpart. The last line is the derivative of Black's formula in the strike.
//!
//! A bad choice of a constant here would show in the spikes, holes and distances of `examples/shape.rs`.

use super::sketch::Sketch;
use crate::distribution::piecewise::{Level, Point, Side};
use crate::numerics::black::{self, normal_cdf, normal_pdf};

/// Strikes nearer than this, relatively, differ in implied variance mostly by rounding. Chosen: a difference then
/// keeps up to seven digits.
const DISTINCT: f64 = 1e-9;

/// The steepest rise of total variance in log-moneyness that is extrapolated: half of Lee's bound. The half is
/// chosen.
const STEEPEST_VARIANCE: f64 = 1.0;

/// A price has all but vanished once it has fallen to this share. Chosen.
const VANISHED: f64 = 1e-2;

/// A point of the smile, as a departure from the sketch in the logarithm of total implied variance.
#[derive(Clone, Copy)]
pub(super) struct TargetSmile<'a> {
    sketch: &'a Sketch<'a>,
    log_moneyness: f64,
    total_vol: f64,
    /// The sketch's derivative here.
    sketch_slope: f64,
    departure: f64,
    departure_slope: f64,
}

impl<'a> TargetSmile<'a> {
    /// The smile through a point of the price curve, parallel to the sketch.
    pub fn parallel(sketch: &'a Sketch, point: Point) -> TargetSmile<'a> {
        let total_vol = black::total_vol(point.x, point.price).filter(|d| *d > 0.0).unwrap_or(f64::NAN);
        TargetSmile::with_total_vol(sketch, point.x.ln(), total_vol)
    }

    pub fn with_total_vol(sketch: &'a Sketch, log_moneyness: f64, total_vol: f64) -> TargetSmile<'a> {
        let (expected, sketch_slope) = sketch.at(log_moneyness);
        let departure = 2.0 * total_vol.ln() - expected;
        TargetSmile { sketch, log_moneyness, total_vol, sketch_slope, departure, departure_slope: 0.0 }
    }

    /// The smile at a point where the price curve has the given slope.
    pub fn new(sketch: &'a Sketch, point: Point, slope: Level) -> TargetSmile<'a> {
        TargetSmile::parallel(sketch, point).with_slope(slope)
    }

    pub fn with_slope(self, slope: Level) -> TargetSmile<'a> {
        let (level, sensitivity) = self.digital();
        TargetSmile { departure_slope: level.to(slope) / sensitivity - self.sketch_slope, ..self }
    }

    /// NaN for a worthless option.
    pub fn total_vol(&self) -> f64 {
        self.total_vol
    }

    /// The price curve's slope under a flat smile, and its derivative in the slope of the log variance.
    fn digital(&self) -> (Level, f64) {
        let z = self.log_moneyness / self.total_vol + 0.5 * self.total_vol;
        let side = if z < 0.0 { Side::Left } else { Side::Right };
        (Level::leaving(side, normal_cdf(-z.abs())), 0.5 * self.total_vol * normal_pdf(z))
    }

    /// The price curve's slope if the departure has the given one.
    fn slope(&self, departure_slope: f64) -> Level {
        let (level, sensitivity) = self.digital();
        level.raised(sensitivity * (self.sketch_slope + departure_slope))
    }

    fn variance(&self, x: f64, departure: f64) -> f64 {
        (self.sketch.at(x.ln()).0 + departure).exp()
    }

    /// The price at `x` on the cubic from this departure to another.
    pub fn price_towards(&self, other: &TargetSmile<'a>, x: f64) -> f64 {
        if let Some((known, worthless)) = self.against_worthless(other) {
            // The known smile serves if it has all but vanished where the option is worthless.
            let price = known.price_beyond(x);
            return if known.price_beyond(worthless.log_moneyness.exp()) <= VANISHED * price {
                price
            } else {
                f64::NAN
            };
        }
        let width = other.log_moneyness - self.log_moneyness;
        let t = (x.ln() - self.log_moneyness) / width;
        let rise = other.departure - self.departure;
        let bulge =
            (1.0 - t) * (self.departure_slope * width - rise) - t * (other.departure_slope * width - rise);
        price(x, self.variance(x, self.departure + t * rise + t * (1.0 - t) * bulge))
    }

    /// The slope at a smile between this one and another that keeps the curvature continuous.
    pub fn slope_towards(&self, other: &TargetSmile<'a>, middle: &TargetSmile) -> Level {
        if let Some((known, _)) = self.against_worthless(other) {
            return known.slope_at(middle);
        }
        let widths = [middle.log_moneyness - self.log_moneyness, other.log_moneyness - middle.log_moneyness];
        let chords = [self.chord(middle), middle.chord(other)];
        middle.slope(spline_slope(widths, chords, [self.departure_slope, other.departure_slope]))
    }

    /// The price at `x` if the departure's slope fades over a deviation.
    pub fn price_beyond(&self, x: f64) -> f64 {
        let step = x.ln() - self.log_moneyness;
        let variance = self
            .variance(x, self.departure + self.departure_slope * step / (1.0 + step.abs() / self.total_vol));
        let most = self.total_vol * self.total_vol + STEEPEST_VARIANCE * step.abs();
        price(x, if variance > most { most } else { variance })
    }

    /// The slope at a point beyond this smile, by the same fading.
    pub fn slope_beyond(&self, point: Point) -> Level {
        self.slope_at(&TargetSmile::parallel(self.sketch, point))
    }

    fn slope_at(&self, far: &TargetSmile) -> Level {
        far.slope(self.chord(far) / (1.0 + (far.log_moneyness - self.log_moneyness).abs() / self.total_vol))
    }

    /// This smile and the other, the known one first, if either is of a worthless option.
    fn against_worthless(&self, other: &TargetSmile<'a>) -> Option<(TargetSmile<'a>, TargetSmile<'a>)> {
        if other.total_vol.is_nan() {
            Some((*self, *other))
        } else {
            self.total_vol.is_nan().then_some((*other, *self))
        }
    }

    fn chord(&self, other: &TargetSmile) -> f64 {
        (other.departure - self.departure) / (other.log_moneyness - self.log_moneyness)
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

/// The slope at `points[index]` from the parabola, or at an end the line, through the departures around it.
pub(super) fn slope_among(sketch: &Sketch, points: &[Point], index: usize) -> Level {
    let here = TargetSmile::parallel(sketch, points[index]);

    let others = points[index.saturating_sub(1)..points.len().min(index + 2)]
        .iter()
        .filter(|other| (other.x / points[index].x - 1.0).abs() > DISTINCT);
    let mut others =
        others.map(|&other| TargetSmile::parallel(sketch, other)).filter(|other| other.total_vol > 0.0);
    here.slope(match (others.next(), others.next()) {
        (Some(one), Some(two)) => {
            let [a, b] = [one, two].map(|other| other.log_moneyness - here.log_moneyness);
            (b * here.chord(&one) - a * here.chord(&two)) / (b - a)
        }
        (Some(one), None) => here.chord(&one),
        _ => 0.0,
    })
}
