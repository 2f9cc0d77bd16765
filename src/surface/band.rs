//! Computes the error bar (the band) of a quantity from its values on an ensemble, which is a set of randomly perturbed
//! fits to the same quotes.

use crate::error::{Result, require};

/// The lower and upper end of a prediction interval. If `values` are a random sample, a further value from the same
/// distribution lies inside the interval with probability `coverage`, and is equally likely to lie below it and above
/// it. Use it for an error bar, with one value from each surface of
/// [`Builder::fit_ensemble`](crate::Builder::fit_ensemble).
///
/// The k-th smallest of n values exceeds a further value with probability k / (n + 1), whatever their distribution. So
/// the ends lie at the ranks (n + 1)(1 ∓ `coverage`) / 2, interpolated linearly. With fewer than (1 + `coverage`) / (1
/// − `coverage`) values, which is 19 for a coverage of 0.9, the interval runs from the smallest value to the largest,
/// and its coverage is lower than requested.
///
/// Infinite values are ranked like any other. If a value is NaN, so are both ends.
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
    // The rank of each end, counted from the nearer extreme. It snaps to an integer, so that rounding error cannot
    // bring an infinite neighbour into the interpolation.
    let offset = (0.5 * (last + 2) as f64 * (1.0 - coverage) - 1.0).max(0.0);
    let offset = if (offset - offset.round()).abs() < 1e-9 { offset.round() } else { offset };
    let (outer, inner, fraction) = (offset as usize, (offset.ceil() as usize).min(last), offset.fract());
    let (low, high) = (
        interpolate(sorted[outer], sorted[inner], fraction),
        interpolate(sorted[last - outer], sorted[last - inner], fraction),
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

/// Interpolates from the `outer` value to the `inner` value. If either is infinite, returns the outer value, which
/// gives the wider band.
fn interpolate(outer: f64, inner: f64, fraction: f64) -> f64 {
    if outer.is_finite() && inner.is_finite() {
        ((1.0 - fraction) * outer + fraction * inner).clamp(outer.min(inner), outer.max(inner))
    } else {
        outer
    }
}
