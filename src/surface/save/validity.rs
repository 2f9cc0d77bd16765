//! Checks that loaded data describes a valid surface. The checksum shows only that the bytes are those written.

use super::sections::SavedValuation;
use crate::construct::Slice;
use crate::distribution::piecewise::Side;
use crate::error::{Error, Result, require};
use crate::market::clock::{Clock, EventPeriod};
use crate::market::dividends::Dividends;
use crate::market::grid::MAGNITUDE_RANGE;
use crate::market::limits::{MAX_MATURITIES, is_positive};
use crate::report::{Severity, Warning};
use crate::surface::certificate::Certificate;
use crate::surface::interpolate::horizon::Horizon;
use crate::time::dates::{Dates, Label};

const INVALID: &str = "the saved surface is invalid";

pub(super) fn check(slices: &[Slice], initial_forward: f64, calendar_order: bool) -> Result<()> {
    let count = slices.len();
    require!((1..=MAX_MATURITIES).contains(&count), "{INVALID}: it has {count} maturities");
    require!(is_positive(initial_forward), "{INVALID}: the forward at time 0 is {initial_forward:?}");
    let mut before = 0.0;
    for slice in slices {
        let maturity = slice.maturity;
        require!(
            maturity > before && maturity.is_finite(),
            "{INVALID}: maturity {maturity:?} is not a finite time after {before:?}"
        );
        check_slice(slice, count)
            .map_err(|cause| Error::InvalidArgument(format!("{INVALID}: maturity {maturity:?}: {cause}")))?;
        before = maturity;
    }
    let certificate = Certificate::new(slices.iter(), calendar_order);
    let Certificate { repricing_error: miss, least_calendar_slack: slack, .. } = certificate;
    require!(
        certificate.holds,
        "{INVALID}: its certificate fails: repricing error {:?} at maturity {:?}, strike {:?}; \
         least calendar slack {:?} at maturity {:?}, strike {:?}; mass error {:?}; mean error {:?}",
        miss.value,
        miss.maturity,
        miss.strike,
        slack.value,
        slack.maturity,
        slack.strike,
        certificate.mass_error.value,
        certificate.mean_error.value
    );
    Ok(())
}

/// Checks the conditions that `Certificate::new` assumes of a slice (the data of one maturity). `count` is the number
/// of slices.
fn check_slice(Slice { discount, distribution, quotes, counts, .. }: &Slice, count: usize) -> Result<()> {
    let in_scale = |value: f64| (MAGNITUDE_RANGE.0..=MAGNITUDE_RANGE.1).contains(&value);
    require!(in_scale(distribution.forward), "the forward of {:?} is out of range", distribution.forward);
    require!(in_scale(*discount), "the discount of {discount:?} is out of range");
    if let Some((broken_invariant, strike)) = distribution.broken_invariant() {
        return Err(Error::InvalidArgument(format!("{broken_invariant} at strike {strike:?}")));
    }
    let last = distribution.end(Side::Right).x;
    require!((last / distribution.forward).is_finite(), "the knot at {last:?} is too far from the forward");
    let mut before = 0.0;
    for &(strike, price) in quotes {
        require!(
            strike >= before && is_positive(strike / distribution.forward) && price.is_finite(),
            "the quote of {price:?} at strike {strike:?} is out of order or range"
        );
        before = strike;
    }
    let greatest = counts.three_piece_intervals.max(counts.virtual_nodes).max(counts.pooled_tails);
    require!(greatest < usize::MAX / count, "a count of {greatest} is out of range");
    Ok(())
}

/// Returns the saved dividends, after checking that they are valid, non-zero and in order, as in a builder.
pub(super) fn dividends(saved: &[(f64, f64)]) -> Result<Dividends> {
    let (mut dividends, (times, amounts)): (Dividends, (Vec<f64>, Vec<f64>)) =
        (Dividends::default(), saved.iter().copied().unzip());
    dividends.add(&times, &amounts).map_err(|cause| Error::InvalidArgument(format!("{INVALID}: {cause}")))?;
    require!(dividends.all() == saved, "{INVALID}: a dividend is zero or out of order");
    Ok(dividends)
}

/// Returns the variance clock (the map from calendar time to time scaled by the time weights), after checking that it
/// is valid. If the surface is extrapolated, also checks that the extrapolated distribution has no calendar arbitrage
/// against the last quoted maturity, and lies after the horizon on that clock.
pub(super) fn clock(
    changes: Vec<(f64, f64)>,
    events: Vec<EventPeriod>,
    horizon: Option<&Horizon>,
    last: &Slice,
) -> Result<Clock> {
    let clock = Clock::new(changes, events).ok_or_else(|| {
        Error::InvalidArgument(format!("{INVALID}: its events or time weights are out of order or range"))
    })?;
    if let Some(Horizon { weighted_time, slice }) = horizon {
        check(&[last.clone(), slice.clone()], 1.0, true)?;
        require!(
            weighted_time.is_finite() && *weighted_time > clock.weighted_time(slice.maturity).0,
            "{INVALID}: the distribution that it extrapolates towards does not lie after its horizon"
        );
    }
    Ok(clock)
}

/// Whether the severities go without saying, and so are not saved.
pub(super) fn are_all_serious(severities: &[Severity]) -> bool {
    severities.iter().all(|&severity| severity == Severity::Serious)
}

/// Returns the warnings with their severities, after checking that there is one for each, or none at all.
pub(super) fn warnings(mut warnings: Vec<Warning>, severities: Vec<Severity>) -> Result<Vec<Warning>> {
    require!(
        severities.is_empty() || (severities.len() == warnings.len() && !are_all_serious(&severities)),
        "{INVALID}: its severities do not match its warnings, or are all serious"
    );
    warnings.iter_mut().zip(severities).for_each(|(warning, severity)| warning.severity = severity);
    Ok(warnings)
}

/// Returns the saved valuation time and expiry labels, after checking that they are in order and in range.
pub(super) fn dates(valuation: Option<SavedValuation>, labels: Vec<(f64, Label)>) -> Result<Dates> {
    require!(labels.is_sorted_by(|a, b| a.0 < b.0), "{INVALID}: its labels are out of order");
    let (valuation, details) = valuation.unzip();
    let (venue, has_whole_days) = details.unwrap_or_default();
    #[cfg(feature = "read")]
    require!(
        venue.is_empty() || crate::time::calendar::Venue::named(&venue).is_ok(),
        "the saved surface has a venue that this library does not know: use a newer one"
    );
    let labels = labels.into_iter().map(|(maturity, label)| (maturity.to_bits(), label)).collect();
    let dates = Dates { valuation, venue, has_whole_days, labels };
    require!(dates == dates.sanitised(), "{INVALID}: its valuation time or a label is empty or out of range");
    Ok(dates)
}
