//! The error bar of a figure, from its values on the members of an ensemble.

use crate::error::{Result, require};

/// The interval that holds one more value like these with probability `coverage`, and misses it equally on either side.
///
/// Of n values in order, the k-th is over a further one with probability k / (n + 1), whatever their law. So the ends
/// lie at the ranks (n + 1)(1 ∓ `coverage`) / 2, linearly between the values. With fewer than
/// (1 + `coverage`) / (1 − `coverage`) values, which is 19 for 0.9, the band is their range, and holds less.
///
/// Infinite values count as any other. If a value is NaN, so are both ends.
///
/// ```
/// let values: Vec<f64> = (1..=99).map(f64::from).collect();
/// assert_eq!(rnm::band(&values, 0.5)?, (25.0, 75.0));
/// # Ok::<(), rnm::Error>(())
/// ```
///
/// # Errors
///
/// If there are no values, or the coverage is not strictly between 0 and 1.
pub fn band(values: &[f64], coverage: f64) -> Result<(f64, f64)> {
    check_band(values.len(), coverage)?;
    if values.iter().any(|value| value.is_nan()) {
        return Ok((f64::NAN, f64::NAN));
    }
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let last = sorted.len() - 1;
    // How many places each end lies inside the extreme. Rounding must not reach from a whole rank to an infinity.
    let depth = (0.5 * (last + 2) as f64 * (1.0 - coverage) - 1.0).max(0.0);
    let depth = if (depth - depth.round()).abs() < 1e-9 { depth.round() } else { depth };
    let (outer, inner, share) = (depth as usize, (depth.ceil() as usize).min(last), depth.fract());
    let (low, high) = (
        between(sorted[outer], sorted[inner], share),
        between(sorted[last - outer], sorted[last - inner], share),
    );
    Ok((low.min(high), high.max(low)))
}

pub(crate) fn check_band(members: usize, coverage: f64) -> Result<()> {
    require!(
        0.0 < coverage && coverage < 1.0,
        "the coverage must lie strictly between 0 and 1, but is {coverage:?}"
    );
    require!(members > 0, "a band needs the values of at least one member");
    Ok(())
}

/// A share of the way from the `outer` value to the `inner`. Next to an infinity it is the outer, which errs wide.
fn between(outer: f64, inner: f64, share: f64) -> f64 {
    if outer.is_finite() && inner.is_finite() {
        ((1.0 - share) * outer + share * inner).clamp(outer.min(inner), outer.max(inner))
    } else {
        outer
    }
}
