//! Finds the moneyness at which an option has a given delta, under any smile.
//!
//! With x = strike / forward, s the total vol (σ√T) at x, d± = −ln x / s ± s / 2, and φ = 1 for a call and −1 for a
//! put, the forward delta is φ N(φ d₊). Premium-adjusted, it is φ x N(φ d₋). A straddle has zero delta where d₊, or d₋
//! if premium-adjusted, is 0. QuantLib's `BlackDeltaCalculator` has the same definitions.
//!
//! Both d₊ and d₋ fall with x on any smile that is free of arbitrage. So each delta is monotone in x, except that of a
//! premium-adjusted call, which rises from 0 to a peak before it falls.

use super::quotes::DeltaConvention;
use crate::distribution::piecewise::geometry::bit_midpoint;
use crate::numerics::black::{normal_cdf, normal_quantile};

/// Strikes are sought within this factor of the forward, so that their squares neither overflow nor underflow.
const MAX_MONEYNESS: f64 = 1e100;

/// Each round of the search for the peak of a premium-adjusted call delta divides the range into this many cells. The
/// next round searches the two cells on either side of the highest point.
const CELLS: u32 = 16;

/// Each round narrows the range by a factor of 8, so this many rounds locate the peak to 1e-9 of the original range.
/// The relative error in the height of a smooth peak is then about 1e-18.
const ROUNDS: u32 = 10;

/// The moneyness (strike / forward) at a signed delta, or `None` if no strike has that delta.
///
/// `foreign_discount` is read for spot deltas only, and `total_vol` gives σ√T at a moneyness.
pub(super) fn moneyness(
    convention: DeltaConvention,
    delta: f64,
    foreign_discount: f64,
    total_vol: impl Fn(f64) -> f64,
) -> Option<f64> {
    // d₊ for a `half` of 0.5, and d₋ for −0.5. At zero vol both are infinite, except at the forward, where they are 0.
    let black_d = |x: f64, half: f64| {
        let total_vol = total_vol(x);
        half * total_vol - if x == 1.0 { 0.0 } else { libm::log(x) / total_vol.abs() }
    };
    let moneyness_at_d =
        |half: f64, target: f64| bisect(1.0 / MAX_MONEYNESS, MAX_MONEYNESS, |x| black_d(x, half) >= target);
    if delta == 0.0 {
        let half = if convention.is_adjusted { -0.5 } else { 0.5 };
        return if convention.is_neutral { moneyness_at_d(half, 0.0) } else { Some(1.0) };
    }
    let size = delta.abs() / if convention.is_spot { foreign_discount } else { 1.0 };
    if convention.is_adjusted && delta < 0.0 {
        return bisect(1.0 / MAX_MONEYNESS, MAX_MONEYNESS, |x| x * normal_cdf(-black_d(x, -0.5)) <= size);
    }
    let unadjusted =
        (size > 0.0 && size < 1.0).then(|| moneyness_at_d(0.5, delta.signum() * normal_quantile(size)))??;
    if !convention.is_adjusted {
        return Some(unadjusted);
    }
    // The adjusted delta is below x and below the unadjusted delta, which bounds the strike on both sides.
    let adjusted = |x: f64| x * normal_cdf(black_d(x, -0.5));
    let start = rightmost_reaching(size, size.min(unadjusted), unadjusted, adjusted)?;
    bisect(start, MAX_MONEYNESS.min(2.0 * unadjusted), |x| adjusted(x) >= size)
}

/// The last double at which `is_left` holds, or `None` unless `is_left` holds at `low` and fails at `high`. The search
/// takes at most 64 bisections.
fn bisect(mut low: f64, mut high: f64, is_left: impl Fn(f64) -> bool) -> Option<f64> {
    if !is_left(low) || is_left(high) {
        return None;
    }
    while low.next_up() < high {
        let middle = bit_midpoint(low, high);
        *if is_left(middle) { &mut low } else { &mut high } = middle;
    }
    Some(low)
}

/// A point at which `curve` is at least `height`. The search scans a geometric grid from right to left and returns the
/// first such point. If there is none, it repeats on a finer grid around the curve's peak.
fn rightmost_reaching(height: f64, mut low: f64, mut high: f64, curve: impl Fn(f64) -> f64) -> Option<f64> {
    for _ in 0..ROUNDS {
        let step = libm::pow(high / low, 1.0 / f64::from(CELLS));
        let (mut x, mut peak, mut highest) = (high, high, 0.0);
        for _ in 0..=CELLS {
            let value = curve(x);
            if value >= height {
                return Some(x);
            }
            if value > highest {
                (peak, highest) = (x, value);
            }
            x /= step;
        }
        (low, high) = (low.max(peak / step), high.min(peak * step));
    }
    None
}
