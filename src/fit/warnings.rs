//! The warnings of a fit. The thresholds here are judgements of what a user wants to know; no result depends on them.

use super::exercise::is_payment;
use super::model::curve::DensityCurve;
use super::model::mesh::{CELLS, CellValues};
use super::prepare::strip::Strip;
use super::settings::SETTINGS;
use super::smooth::Smoothed;
use crate::construct::Slice;
use crate::error::Fault;
use crate::fit::prepare::clean::tick;
use crate::fit::prepare::forwards::Inferred;
use crate::market::data::{Expiry, MarketData};
use crate::report::{ForwardSource, QuoteFit, Severity, Usage, Warning, WarningKind};
use crate::time::dates::Dates;

/// The fractions of a maturity's quotes that may be missed, and discarded, without a warning.
const MISSED_FRACTION: f64 = 0.05;
const DISCARDED_FRACTION: f64 = 0.1;

/// A quote counts as missed if the fit is outside its spread by this fraction of the spread or, without a spread, by
/// this fraction of the at-the-money price.
const SPREAD_MISS: f64 = 0.1;
const PRICE_MISS: f64 = 0.02;

/// Level, skew and curvature take three bids.
const BIDS_FOR_A_SHAPE: usize = 3;

/// A call and a put may break parity by this fraction of the at-the-money price beyond their spreads, and by any
/// amount beyond this normal score, where the one in the money is seldom kept up to date.
const TWIN_GAP: f64 = 0.05;
const TWIN_SCORE: f64 = 2.0;

/// A peak is unresolved at this multiple of the mean density within one gap between strikes on either side. A normal peak is
/// then under a quarter of that gap wide. One that holds under this probability is ignored.
const PEAK_HEIGHT: f64 = 3.0;
const PEAK_MASS: f64 = 0.02;

const NOISY_WIDENING: f64 = 1.5;
const CALENDAR_GAP: f64 = 0.005;

/// A predicted decrease of ½ corresponds to a move of one standard error.
const UNCONVERGED_DECREASE: f64 = 0.05;

/// Policy rates of the major currencies have stayed within these since 1985.
const PLAUSIBLE_RATES: (f64, f64) = (-0.01, 0.15);

/// A rate gets a warning if its standard error exceeds the first figure and moves the discount by twice the second. It
/// also gets one if its distance from the plausible range moves the discount by the second.
const RATE_ERROR: f64 = 0.02;
const DISCOUNT_ERROR: f64 = 0.002;

/// A forward gets a warning if parity allows it a larger relative half width than this (about three standard errors).
const FORWARD_ERROR: f64 = 0.03;

/// A given forward may be this far, relatively, outside what parity allows.
const PARITY_TOLERANCE: f64 = 1e-4;

/// From one maturity to the next, the log forward may move by a large dividend and a large carry a year.
const FORWARD_JUMP: f64 = 0.1;
const FORWARD_CARRY: f64 = 0.5;

/// On top of that carry, a spot may be this far from the first forward: about one quarterly dividend of an index.
const SPOT_GAP: f64 = 0.004;

fn percent(fraction: f64) -> String {
    // Adding zero turns −0 into 0.
    format!("{:.1}%", (1000.0 * fraction).round() / 10.0 + 0.0)
}

/// The warnings about rates and forwards.
pub(super) fn of_forwards(all: &[Inferred], dates: &Dates, calendar_order: bool) -> Vec<Warning> {
    let forward = |(number, inferred): (usize, &Inferred)| {
        let before = number.checked_sub(1).filter(|_| calendar_order).map(|number| &all[number]);
        let (size, message) = of_forward(inferred, before)?;
        Some(Warning {
            severity: Severity::Serious,
            kind: WarningKind::DoubtfulForward,
            maturity: inferred.maturity,
            size,
            message,
        })
    };
    of_rate(all, dates).into_iter().chain(all.iter().enumerate().filter_map(forward)).collect()
}

/// The warnings about a missing spot or missing dividends, for American options on a stock.
pub(super) fn of_stock(all: &[Inferred], spot: Option<f64>) -> Vec<Warning> {
    let warning = |maturity: f64, size: f64, message: String| Warning {
        severity: Severity::Serious,
        kind: WarningKind::DoubtfulForward,
        maturity,
        size,
        message,
    };
    if spot.is_none() && all.len() == 1 {
        let message = "no spot was given, so early exercise is valued as if the underlying were a future";
        return vec![warning(f64::NAN, all[0].forward_discount.discount.ln().abs(), message.into())];
    }
    // The prepaid forward of each maturity, and its error.
    let prepaid = |inferred: &Inferred| {
        (
            inferred.maturity,
            inferred.forward_discount.forward * inferred.forward_discount.discount,
            inferred.parity.map_or(0.0, |own| own.error),
        )
    };
    let values: Vec<(f64, f64, f64)> =
        spot.map(|spot| (0.0, spot, 0.0)).into_iter().chain(all.iter().map(prepaid)).collect();
    let payment = |two: &[(f64, f64, f64)]| {
        let ((start, before, error), (end, after, other_error)) = (two[0], two[1]);
        let min_payment = (before - after - (error + other_error) / 3.0) / before;
        let message = format!(
            "implied dividend or borrow cost of {:.2} since the previous expiry; early exercise depends on its date, which had to be guessed, so give any dividends",
            before - after
        );
        is_payment(min_payment, end - start).then(|| warning(end, 1.0 - after / before, message))
    };
    values.windows(2).filter_map(payment).collect()
}

/// The warning about a spot that the first forward contradicts.
pub(super) fn of_spot(market: &MarketData, first: &Inferred) -> Option<Warning> {
    let gap = (first.forward_discount.forward
        / market.forward_from_spot(first.maturity, first.forward_discount.discount)?)
    .ln();
    let message = format!(
        "the first forward differs by {} from the one that the spot implies, so the spot may be stale or wrong",
        percent(gap.exp_m1())
    );
    (first.source != ForwardSource::Given && gap.abs() > SPOT_GAP + FORWARD_CARRY * first.maturity).then_some(
        Warning {
            severity: Severity::Serious,
            kind: WarningKind::DoubtfulForward,
            maturity: f64::NAN,
            size: gap.abs(),
            message,
        },
    )
}

/// One warning serves all maturities, since their rates are smoothed together.
fn of_rate(all: &[Inferred], dates: &Dates) -> Option<Warning> {
    let warning = |size: f64, message: String| Warning {
        severity: Severity::Serious,
        kind: WarningKind::DoubtfulRate,
        maturity: f64::NAN,
        size,
        message,
    };
    if all.iter().any(|inferred| inferred.source == ForwardSource::ZeroRate) {
        return Some(warning(
            0.0,
            "the rate cannot be inferred from the quotes, so nothing is discounted".into(),
        ));
    }
    let rate_warning = |&Inferred { maturity, forward_discount, rate_error, .. }: &Inferred| {
        let (rate, error) = (-forward_discount.discount.ln() / maturity, rate_error?);
        let excess = (rate - rate.clamp(PLAUSIBLE_RATES.0, PLAUSIBLE_RATES.1)).abs();
        let (shown, error_shown, when) = (percent(rate), percent(error), dates.name(maturity));
        if excess * maturity > DISCOUNT_ERROR {
            Some(warning(rate, format!("the quotes imply a rate of {shown} to {when}, which is implausible")))
        } else if error > RATE_ERROR && error * maturity > 2.0 * DISCOUNT_ERROR {
            Some(warning(
                rate,
                format!(
                    "the rate to {when} is poorly determined: {shown}, with a standard error of {error_shown}"
                ),
            ))
        } else {
            None
        }
    };
    all.iter().rev().find_map(rate_warning)
}

fn of_forward(inferred: &Inferred, before: Option<&Inferred>) -> Option<(f64, String)> {
    let forward = inferred.forward_discount.forward;
    let (error, offset) =
        inferred.parity.map_or((f64::NAN, 0.0), |own| (own.error / forward, own.value / forward - 1.0));
    if inferred.source == ForwardSource::Given {
        let message =
            format!("the forward from put-call parity differs by {} from the given one", percent(offset));
        return (offset.abs() > error + PARITY_TOLERANCE).then_some((offset.abs(), message));
    }
    let (jump, years) = before.map_or((0.0, 0.0), |before| {
        ((forward / before.forward_discount.forward).ln(), inferred.maturity - before.maturity)
    });
    if inferred.source == ForwardSource::Borrowed {
        let message = "too few strikes have both a call and a put, so the forward comes from the other maturities or the spot";
        Some((offset.abs().max(jump.abs()), message.into()))
    } else if let Some((strike, miss)) = inferred.contradiction {
        let message = format!(
            "the forward differs by {} from what the call and the put at strike {strike:?} allow, though their spreads are the tightest near the money",
            percent(miss)
        );
        Some((miss, message))
    } else if error > FORWARD_ERROR {
        Some((error, format!("put-call parity determines the forward only to within {}", percent(error))))
    } else {
        let message =
            format!("the forward differs by {} from that of the previous expiry", percent(jump.exp_m1()));
        (jump.abs() > FORWARD_JUMP + FORWARD_CARRY * years).then_some((jump.abs(), message))
    }
}

/// The warning for an ensemble member whose draw was scaled down to this `fraction`, since the full draw gave a
/// `fault`.
pub(crate) fn of_shrunk_draw(fraction: f64, fault: &Fault) -> Warning {
    let message = format!(
        "this ensemble member's random perturbation was scaled down to {}, so bands may be too narrow; at full size it failed with: {fault}",
        percent(fraction)
    );
    Warning {
        severity: Severity::Serious,
        kind: WarningKind::NotConverged,
        maturity: f64::NAN,
        size: 1.0 - fraction,
        message,
    }
}

/// The warnings about one maturity's quotes, and about its fit if it has one.
pub(super) fn of_maturity(
    expiry: &Expiry,
    quotes: &[QuoteFit],
    fitted: Option<(&Smoothed, &Slice, &Strip)>,
) -> Vec<Warning> {
    let (maturity, tick) = (expiry.maturity, tick(expiry));
    let warning = |kind: WarningKind, size: f64, message: String| Warning {
        severity: Severity::Serious,
        kind,
        maturity,
        size,
        message,
    };
    let Some((fit, slice, strip)) = fitted else {
        return vec![warning(
            WarningKind::MaturityLeftOut,
            quotes.len() as f64,
            "it has no usable bid, and is left out".into(),
        )];
    };
    if let Some(change) = fit.overruled {
        let message = format!(
            "it contradicts the other maturities and is interpolated from them, which changes its vol by {}",
            percent(change)
        );
        return vec![warning(WarningKind::MaturityOverruled, change, message)];
    }
    let at_the_money = slice.discount * slice.distribution.price(slice.distribution.forward);
    let is_missed = |quote: &&QuoteFit| {
        let allowed = if quote.bid < quote.ask {
            SPREAD_MISS * (quote.ask - quote.bid)
        } else {
            PRICE_MISS * at_the_money + tick
        };
        quote.usage == Usage::Outlier || quote.miss() > allowed
    };
    let is_discarded = |quote: &&QuoteFit| match quote.usage {
        Usage::Crossed => true,
        Usage::NoAsk => quote.bid > 0.0,
        Usage::OutOfBounds | Usage::Duplicate => is_missed(quote),
        _ => false,
    };
    let used = || quotes.iter().filter(|quote| quote.usage.is_fitted());
    let (count, missed, discarded) =
        (used().count(), used().filter(is_missed).count(), quotes.iter().filter(is_discarded).count());
    let (missed_fraction, discarded_fraction) =
        (missed as f64 / count as f64, discarded as f64 / (count + discarded) as f64);

    let nearest_strike = |x: f64| {
        let distance = |strike: &f64| (strike - x * slice.distribution.forward).abs();
        quotes
            .iter()
            .map(|quote| quote.strike)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(f64::NAN)
    };

    let mut warnings = Vec::new();
    if let Some(worst) =
        used().max_by(|a, b| a.miss().total_cmp(&b.miss())).filter(|_| missed_fraction > MISSED_FRACTION)
    {
        let message = format!(
            "the fit misses {missed} of {count} quotes; the largest miss is at strike {:?}",
            worst.strike
        );
        warnings.push(warning(WarningKind::QuotesMissed, missed_fraction, message));
    }
    if discarded_fraction > DISCARDED_FRACTION {
        let message = format!(
            "{discarded} quotes are crossed, out of bounds, repeated at another price or without an ask, and {count} are fitted"
        );
        warnings.push(warning(WarningKind::QuotesDiscarded, discarded_fraction, message));
    }
    if fit.widening > NOISY_WIDENING {
        let message =
            format!("the quotes scatter by {:.1} times their spreads, and are smoothed", fit.widening);
        warnings.push(warning(WarningKind::QuotesNoisy, fit.widening, message));
    }
    if fit.bids < BIDS_FOR_A_SHAPE {
        let message = format!(
            "the smile is poorly determined, with {} of the quotes bid above intrinsic value",
            fit.bids
        );
        warnings.push(warning(WarningKind::FewQuotes, fit.bids as f64, message));
    }
    if let Some((x, gap)) = worst_twin(fit, strip) {
        let (strike, size) = (nearest_strike(x), gap / fit.curve.at(1.0, 0).price);
        let message = format!(
            "the call and the put at strike {strike:?} break put-call parity by {} of the at-the-money price, so one of them is probably stale",
            percent(size)
        );
        warnings.extend((size > TWIN_GAP).then(|| warning(WarningKind::QuotesContradict, size, message)));
    }
    if let Some((x, height)) = narrowest_peak(slice, &fit.curve, strip)
        .filter(|peak| peak.1 > PEAK_HEIGHT && fit.bids >= BIDS_FOR_A_SHAPE)
    {
        let message = format!(
            "the density has a peak near strike {:?} that is narrower than the strikes can show, so its height and position are poorly determined",
            nearest_strike(x)
        );
        warnings.push(warning(WarningKind::PeakUnresolved, height, message));
    }
    if fit.conflict > CALENDAR_GAP {
        let message = format!(
            "it has calendar arbitrage of {} of the vol with a neighbouring maturity, so both were adjusted",
            percent(fit.conflict)
        );
        warnings.push(warning(WarningKind::MaturityCompromised, fit.conflict, message));
    }
    if fit.predicted_decrease > UNCONVERGED_DECREASE || fit.predicted_decrease.is_nan() {
        let message = "the solver stopped before it converged, so a closer or smoother fit may exist";
        warnings.push(warning(WarningKind::NotConverged, fit.predicted_decrease, message.into()));
    }
    warnings
}

/// The moneyness and the size of the widest gap between a quote and the in-the-money quote at its strike, among the strikes
/// that are sparse enough for both to be fitted. The gap allows for the usual staleness of a quote in the money.
fn worst_twin(fit: &Smoothed, strip: &Strip) -> Option<(f64, f64)> {
    let gap = |x: f64| {
        let own = strip.intervals[strip.intervals.partition_point(|own| own.x < x)];
        own.twin.map(|[bid, ask]| {
            (x, (bid - own.ask).max(own.bid - ask) - SETTINGS.parity.staleness * (x - 1.0).abs())
        })
    };
    let twins = fit
        .problem
        .targets
        .iter()
        .zip(&fit.problem.fitted)
        .filter(|(target, (price, _))| target.is_twin && fit.curve.scores[price.span].abs() < TWIN_SCORE);
    twins.filter_map(|(twin, _)| gap(twin.x)).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The moneyness of the peak between the quoted strikes that stands highest above the mean density around it, and that ratio.
fn narrowest_peak(slice: &Slice, curve: &DensityCurve, strip: &Strip) -> Option<(f64, f64)> {
    let moneyness = |c: usize| curve.mesh.knots[c + 1] / curve.mean;
    let densities: CellValues = std::array::from_fn(|c| curve.mass(c) / (curve.mesh.width(c) * moneyness(c)));
    let level = |x: f64| {
        let price = x.max(f64::MIN_POSITIVE) * slice.distribution.forward;
        slice.distribution.segment(slice.distribution.locate(price)).level(price)
    };
    let height = |c: usize| {
        let (x, strikes) = (moneyness(c), &strip.intervals);
        let next = strikes.partition_point(|own| own.x < x);
        let gap = strikes.get(next)?.x - strikes.get(next.checked_sub(1)?)?.x;
        let mass = level(x - gap).to(level(x + gap));
        (mass > PEAK_MASS).then(|| (x, 2.0 * gap * densities[c] / mass))
    };
    let peaks = (1..CELLS - 1).filter(|&c| densities[c] > densities[c - 1].max(densities[c + 1]));
    peaks.filter_map(height).max_by(|a, b| a.1.total_cmp(&b.1))
}
