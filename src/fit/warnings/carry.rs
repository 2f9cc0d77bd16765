//! The warnings about rates, forwards and the spot.

use super::{FORWARD_EFFECT, Finding, percent};
use crate::fit::exercise::is_payment;
use crate::fit::prepare::forwards::Inferred;
use crate::fit::settings::SETTINGS;
use crate::market::data::{Exercise, MarketData};
use crate::report::{ForwardSource, WarningKind};
use crate::time::dates::Dates;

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

/// A wrong ex-date changes a call's premium, and so parity, by up to about this fraction of the dividend.
const DATE_ERROR: f64 = 0.25;

fn of_forward_kind(maturity: f64, size: f64, effect: f64, message: String) -> Finding {
    Finding { kind: WarningKind::DoubtfulForward, maturity, size, effect, message }
}

/// The findings about all the maturities. `total_vols` has that of each, or NaN if it was left out. `implied_spot` is
/// the one that American quotes were converted at, if not the given one.
pub(in crate::fit) fn of_carry(
    market: &MarketData,
    all: &[Inferred],
    total_vols: &[f64],
    implied_spot: Option<f64>,
    calendar_order: bool,
) -> Vec<Finding> {
    let forward = |(number, inferred): (usize, &Inferred)| {
        let before = number.checked_sub(1).filter(|_| calendar_order).map(|number| &all[number]);
        let (size, error, message) = of_forward(inferred, before)?;
        Some(of_forward_kind(inferred.maturity, size, FORWARD_EFFECT * error / total_vols[number], message))
    };
    let mut findings = Vec::from_iter(
        of_rate(all, &market.dates).into_iter().chain(all.iter().enumerate().filter_map(forward)),
    );
    if calendar_order {
        findings.extend(of_spot(market, &all[0], implied_spot));
        if market.exercise == Exercise::American && market.dividends().all().is_empty() {
            findings.extend(of_stock(all, total_vols, implied_spot.or(market.spot())));
        }
    }
    // A maturity that was left out has no distribution to affect.
    findings.retain(|own| !own.effect.is_nan());
    findings
}

/// A missing spot or missing dividends, for American options on a stock.
fn of_stock(all: &[Inferred], total_vols: &[f64], spot: Option<f64>) -> Vec<Finding> {
    if spot.is_none() && all.len() == 1 {
        let message = "no spot was given, so early exercise is valued as if the underlying were a future";
        let interest = all[0].forward_discount.discount.ln().abs();
        return vec![of_forward_kind(
            f64::NAN,
            interest,
            FORWARD_EFFECT * DATE_ERROR * interest / total_vols[0],
            message.into(),
        )];
    }
    // Each maturity, its prepaid forward, the error of that, and its total vol.
    let prepaid = |(own, &total_vol): (&Inferred, &f64)| {
        [
            own.maturity,
            own.forward_discount.forward * own.forward_discount.discount,
            own.forward_error,
            total_vol,
        ]
    };
    let values = Vec::from_iter(
        spot.map(|spot| [0.0, spot, 0.0, 0.0]).into_iter().chain(all.iter().zip(total_vols).map(prepaid)),
    );
    let payment = |two: &[[f64; 4]]| {
        let ([start, before, error, _], [end, after, other_error, total_vol]) = (two[0], two[1]);
        let (size, min_payment) =
            (1.0 - after / before, (before - after - error.hypot(other_error)) / before);
        let message = format!(
            "implied dividend or borrow cost of {:.2} since the previous expiry; early exercise depends on its date, which had to be guessed, so give any dividends",
            before - after
        );
        // A very large payment is in doubt itself.
        let effect = FORWARD_EFFECT * DATE_ERROR * size / total_vol + size;
        is_payment(min_payment, end - start).then(|| of_forward_kind(end, size, effect, message))
    };
    values.windows(2).filter_map(payment).collect()
}

/// A spot that the quotes contradict. It moves no quoted maturity's distribution, so its effect is taken to be its
/// size.
fn of_spot(market: &MarketData, first: &Inferred, implied_spot: Option<f64>) -> Option<Finding> {
    if let Some((implied, given)) = implied_spot.zip(market.spot()) {
        let gap = implied / given - 1.0;
        let message = format!(
            "the quotes imply a spot of {implied:.2}, {} from the given one, and were converted at that; the spot may be stale or wrong",
            percent(gap)
        );
        return Some(of_forward_kind(f64::NAN, gap.abs(), gap.abs(), message));
    }
    let gap = (first.forward_discount.forward
        / market.forward_from_spot(first.maturity, first.forward_discount.discount)?)
    .ln();
    let message = format!(
        "the first forward differs by {} from the one that the spot implies, so the spot may be stale or wrong",
        percent(gap.exp_m1())
    );
    (first.source != ForwardSource::Given && gap.abs() > SPOT_GAP + FORWARD_CARRY * first.maturity)
        .then(|| of_forward_kind(f64::NAN, gap.abs(), gap.abs(), message))
}

/// One finding serves all maturities, since their rates are smoothed together. A wrong discount scales the prices, and
/// so a tail probability of ½ moves by half as much.
fn of_rate(all: &[Inferred], dates: &Dates) -> Option<Finding> {
    let finding = |size: f64, discount_error: f64, message: String| Finding {
        kind: WarningKind::DoubtfulRate,
        maturity: f64::NAN,
        size,
        effect: 0.5 * discount_error,
        message,
    };
    if all.iter().any(|inferred| inferred.source == ForwardSource::ZeroRate) {
        let message = "the rate cannot be inferred from the quotes, so nothing is discounted";
        return Some(finding(
            0.0,
            SETTINGS.american.usual_rate[1] * all[all.len() - 1].maturity,
            message.into(),
        ));
    }
    let of_maturity = |&Inferred { maturity, forward_discount, rate_error, .. }: &Inferred| {
        let (rate, error) = (-forward_discount.discount.ln() / maturity, rate_error?);
        let excess = (rate - rate.clamp(PLAUSIBLE_RATES.0, PLAUSIBLE_RATES.1)).abs();
        let (shown, error_shown, when) = (percent(rate), percent(error), dates.name(maturity));
        if excess * maturity > DISCOUNT_ERROR {
            let message = format!("the quotes imply a rate of {shown} to {when}, which is implausible");
            return Some(finding(rate, (rate - SETTINGS.american.usual_rate[0]).abs() * maturity, message));
        }
        let message = format!(
            "the rate to {when} is poorly determined: {shown}, with a standard error of {error_shown}"
        );
        (error > RATE_ERROR && error * maturity > 2.0 * DISCOUNT_ERROR)
            .then(|| finding(rate, error * maturity, message))
    };
    all.iter().rev().find_map(of_maturity)
}

/// The size of the finding about one forward, the relative error that the forward may have, and the message.
fn of_forward(inferred: &Inferred, before: Option<&Inferred>) -> Option<(f64, f64, String)> {
    let forward = inferred.forward_discount.forward;
    let (error, offset) =
        inferred.parity.map_or((f64::NAN, 0.0), |own| (own.error / forward, own.value / forward - 1.0));
    if inferred.source == ForwardSource::Given {
        let message =
            format!("the forward from put-call parity differs by {} from the given one", percent(offset));
        return (offset.abs() > error + PARITY_TOLERANCE).then_some((offset.abs(), offset.abs(), message));
    }
    let (jump, years) = before.map_or((0.0, 0.0), |before| {
        ((forward / before.forward_discount.forward).ln(), inferred.maturity - before.maturity)
    });
    if inferred.source == ForwardSource::Borrowed {
        let message = "too few strikes have both a call and a put, so the forward comes from the other maturities or the spot";
        // An interpolated forward may miss a dividend.
        let possible = (offset.abs() - error).max(DATE_ERROR * SETTINGS.american.usual_dividend);
        Some((offset.abs().max(jump.abs()), possible, message.into()))
    } else if let Some((strike, miss)) = inferred.contradiction {
        let message = format!(
            "the forward differs by {} from what the call and the put at strike {strike:?} allow, though their spreads are the tightest near the money",
            percent(miss)
        );
        Some((miss, miss, message))
    } else if error > FORWARD_ERROR {
        Some((
            error,
            error / 3.0,
            format!("put-call parity determines the forward only to within {}", percent(error)),
        ))
    } else {
        let message =
            format!("the forward differs by {} from that of the previous expiry", percent(jump.exp_m1()));
        (jump.abs() > FORWARD_JUMP + FORWARD_CARRY * years).then_some((jump.abs(), jump.abs(), message))
    }
}
