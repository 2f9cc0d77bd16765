//! Interpolates and extrapolates prices in implied variance: the first guess at the smile ([`SmileGuess`]), plus a
//! residual that makes it pass through the nodes (points with a fixed price and slope).
//!
//! Implied variance is used because it is nearly linear even where the price falls by orders of magnitude. The results
//! are only proposals: a result may be NaN or break convexity, and the caller moves it within the no-arbitrage bounds.
//!
//! ```text
//! ln w(k) = guess(k) + d(k),   k = ln x,   w the total implied variance,   d the residual
//! between nodes:   d is the cubic that matches the value and slope of d at both nodes
//! beyond a node:   d(k₀ + u) = d₀ + d₀′ u / (1 + |u| / √w₀)
//! cdf = N(z) + ½ √w n(z) (ln w)′,   z = k / √w + ½ √w
//! ```
//!
//! Here x is the moneyness, the subscript 0 marks values at the node, and N and n are the standard normal cdf and
//! density. The last line is the derivative of Black's formula with respect to the strike. The paper has no counterpart
//! to this module.
//!
//! A poor value for a constant in this file would show in the density errors that `examples/shape.rs` reports.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::smile_guess::SmileGuess;
use crate::distribution::piecewise::{Level, Point, Side};
use crate::numerics::black::{self, normal_cdf, normal_pdf};

/// If two strikes differ by less than this fraction, the difference of their implied variances is mostly rounding
/// error. The value is a heuristic: at this spacing the difference keeps up to seven digits.
const MIN_STRIKE_GAP: f64 = 1e-9;

/// The limit on the slope of total variance against log-moneyness in an extrapolation. Lee's moment formula bounds the
/// slope by 2; using half of that bound is a heuristic.
const MAX_VARIANCE_SLOPE: f64 = 1.0;

/// A price counts as negligible beside another if it is at most this fraction of the other. A heuristic.
const NEGLIGIBLE_FRACTION: f64 = 1e-2;

/// A point of the smile, stored as its residual from the guess in the logarithm of total implied variance.
#[derive(Clone, Copy)]
pub(super) struct TargetSmile<'a> {
    guess: &'a SmileGuess<'a>,
    log_moneyness: f64,
    total_vol: f64,
    /// The derivative of the guess here.
    guess_slope: f64,
    residual: f64,
    residual_slope: f64,
}

impl<'a> TargetSmile<'a> {
    /// The smile through a point of the price curve, parallel to the guess.
    pub fn parallel(guess: &'a SmileGuess, point: Point) -> TargetSmile<'a> {
        let total_vol = black::total_vol(point.x, point.price).filter(|d| *d > 0.0).unwrap_or(f64::NAN);
        TargetSmile::with_total_vol(guess, point.x.ln(), total_vol)
    }

    pub fn with_total_vol(guess: &'a SmileGuess, log_moneyness: f64, total_vol: f64) -> TargetSmile<'a> {
        let (expected, guess_slope) = guess.at(log_moneyness);
        let residual = 2.0 * total_vol.ln() - expected;
        TargetSmile { guess, log_moneyness, total_vol, guess_slope, residual, residual_slope: 0.0 }
    }

    /// The smile at a point where the price curve has the given slope.
    pub fn new(guess: &'a SmileGuess, point: Point, slope: Level) -> TargetSmile<'a> {
        TargetSmile::parallel(guess, point).with_slope(slope)
    }

    pub fn with_slope(self, slope: Level) -> TargetSmile<'a> {
        let (level, sensitivity) = self.digital();
        TargetSmile { residual_slope: level.to(slope) / sensitivity - self.guess_slope, ..self }
    }

    /// NaN for a worthless option.
    pub fn total_vol(&self) -> f64 {
        self.total_vol
    }

    /// The price curve's slope under a flat smile, and the derivative of that slope with respect to (ln w)′.
    fn digital(&self) -> (Level, f64) {
        let z = self.log_moneyness / self.total_vol + 0.5 * self.total_vol;
        let side = if z < 0.0 { Side::Left } else { Side::Right };
        (Level::with_mass_on(side, normal_cdf(-z.abs())), 0.5 * self.total_vol * normal_pdf(z))
    }

    /// The price curve's slope, given the residual's slope.
    fn slope(&self, residual_slope: f64) -> Level {
        let (level, sensitivity) = self.digital();
        level.raised(sensitivity * (self.guess_slope + residual_slope))
    }

    fn variance(&self, x: f64, residual: f64) -> f64 {
        (self.guess.at(x.ln()).0 + residual).exp()
    }

    /// The price at `x`, with the residual interpolated by the cubic between this point and `other`.
    pub fn price_towards(&self, other: &TargetSmile<'a>, x: f64) -> f64 {
        if let Some((known, worthless)) = self.known_and_worthless(other) {
            // Extrapolate from the point that has an implied vol, provided that the extrapolated price is negligible at
            // the strike of the worthless option.
            let price = known.price_beyond(x);
            return if known.price_beyond(worthless.log_moneyness.exp()) <= NEGLIGIBLE_FRACTION * price {
                price
            } else {
                f64::NAN
            };
        }
        let width = other.log_moneyness - self.log_moneyness;
        let t = (x.ln() - self.log_moneyness) / width;
        let rise = other.residual - self.residual;
        let bulge =
            (1.0 - t) * (self.residual_slope * width - rise) - t * (other.residual_slope * width - rise);
        price(x, self.variance(x, self.residual + t * rise + t * (1.0 - t) * bulge))
    }

    /// The price curve's slope at `middle`, which lies between this point and `other`. The slope is chosen to make the
    /// smile's curvature continuous at `middle`.
    pub fn slope_towards(&self, other: &TargetSmile<'a>, middle: &TargetSmile) -> Level {
        if let Some((known, _)) = self.known_and_worthless(other) {
            return known.slope_at(middle);
        }
        let widths = [middle.log_moneyness - self.log_moneyness, other.log_moneyness - middle.log_moneyness];
        let chords = [self.chord(middle), middle.chord(other)];
        middle.slope(spline_slope(widths, chords, [self.residual_slope, other.residual_slope]))
    }

    /// The extrapolated price at `x`. The residual's slope decays over a distance of one standard deviation (√w₀ in
    /// log-moneyness).
    pub fn price_beyond(&self, x: f64) -> f64 {
        let step = x.ln() - self.log_moneyness;
        let variance = self
            .variance(x, self.residual + self.residual_slope * step / (1.0 + step.abs() / self.total_vol));
        let most = self.total_vol * self.total_vol + MAX_VARIANCE_SLOPE * step.abs();
        price(x, if variance > most { most } else { variance })
    }

    /// The price curve's slope at a point beyond this one, with the residual's slope decaying as in
    /// [`price_beyond`](Self::price_beyond).
    pub fn slope_beyond(&self, point: Point) -> Level {
        self.slope_at(&TargetSmile::parallel(self.guess, point))
    }

    fn slope_at(&self, far: &TargetSmile) -> Level {
        far.slope(self.chord(far) / (1.0 + (far.log_moneyness - self.log_moneyness).abs() / self.total_vol))
    }

    /// If either point is a worthless option, returns both points, the one with an implied vol first.
    fn known_and_worthless(&self, other: &TargetSmile<'a>) -> Option<(TargetSmile<'a>, TargetSmile<'a>)> {
        if other.total_vol.is_nan() {
            Some((*self, *other))
        } else {
            self.total_vol.is_nan().then_some((*other, *self))
        }
    }

    fn chord(&self, other: &TargetSmile) -> f64 {
        (other.residual - self.residual) / (other.log_moneyness - self.log_moneyness)
    }
}

fn price(x: f64, variance: f64) -> f64 {
    if variance > 0.0 && variance.is_finite() { black::price(x, variance.sqrt()) } else { f64::NAN }
}

/// The slope at the inner point of a cubic spline on two intervals, given its slopes at the ends.
pub(super) fn spline_slope(widths: [f64; 2], chords: [f64; 2], ends: [f64; 2]) -> f64 {
    let weighted = |i: usize| widths[1 - i] * (3.0 * chords[i] - ends[i]);
    (weighted(0) + weighted(1)) / (2.0 * (widths[0] + widths[1]))
}

/// The price curve's slope at `points[index]`, from a parabola through the residuals at that point and its two
/// neighbours. At the first or last point a straight line is used instead.
pub(super) fn slope_among(guess: &SmileGuess, points: &[Point], index: usize) -> Level {
    let here = TargetSmile::parallel(guess, points[index]);

    let others = points[index.saturating_sub(1)..points.len().min(index + 2)]
        .iter()
        .filter(|other| (other.x / points[index].x - 1.0).abs() > MIN_STRIKE_GAP);
    let mut others =
        others.map(|&other| TargetSmile::parallel(guess, other)).filter(|other| other.total_vol > 0.0);
    here.slope(match (others.next(), others.next()) {
        (Some(one), Some(two)) => {
            let [a, b] = [one, two].map(|other| other.log_moneyness - here.log_moneyness);
            (b * here.chord(&one) - a * here.chord(&two)) / (b - a)
        }
        (Some(one), None) => here.chord(&one),
        _ => 0.0,
    })
}
