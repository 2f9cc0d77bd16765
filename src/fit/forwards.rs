//! Forwards and discounts over all maturities: given, inferred from parity, or borrowed from neighbours.

use super::parity::{Estimate, ParityPairs};
use crate::error::{Cause, Detailed, require};
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData};
use crate::report::ForwardSource;

/// Before any quote, the zero rate is 0 give or take this.
const RATE_UNCERTAINTY: f64 = 0.1;

/// The zero rate wanders by this much over a year of maturity.
const RATE_DRIFT: f64 = 0.01;

/// A maturity with fewer pairs than this leans on its neighbours for the forward.
const FEW_PAIRS: usize = 3;

/// It still moves into the range of its own pairs if that is within this share of the borrowed forward.
const PLAUSIBLE: f64 = 0.01;

/// No discount is further from 1 than this factor, on top of what such a rate explains.
const ABSURD_SLOPE: f64 = 5.0;
const ABSURD_RATE: f64 = 0.5;

/// The terms of a maturity, and what they rest on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inferred {
    pub maturity: f64,
    pub forward_discount: ForwardAndDiscount,
    pub source: ForwardSource,
    /// The forward that its own pairs give.
    pub parity: Option<Estimate>,
    /// The standard error of the forward, as far as its own pairs tell; 0 if it was given.
    pub forward_error: f64,
    /// The standard error of the zero rate, unless the discount was given.
    pub rate_error: Option<f64>,
}

/// The terms of each expiry. Without `calendar_order` a maturity borrows its forward only if it has no pair.
pub(super) fn infer(
    market: &MarketData,
    expiries: &[Expiry],
    calendar_order: bool,
) -> Detailed<Vec<Inferred>> {
    let pairs: Vec<ParityPairs> = expiries.iter().map(ParityPairs::new).collect();
    require_one_unit(expiries, &pairs)?;
    let known = discounts(expiries, &pairs);
    let is_assumed = known.is_none();
    let (discounts, rate_errors): (Vec<f64>, Vec<Option<f64>>) =
        known.unwrap_or_else(|| vec![(1.0, None); expiries.len()]).into_iter().unzip();
    let own: Vec<Option<Estimate>> =
        pairs.iter().zip(&discounts).map(|(pairs, &discount)| pairs.forward(discount)).collect();
    // With the dividends put back, forwards are smooth in maturity.
    let paid = |maturity: f64| market.dividends().value(0.0, maturity, 0.0);
    let sure = |least_pairs: usize| -> Vec<(f64, f64)> {
        let forward = |i: usize| {
            expiries[i].forward.or(own[i].filter(|_| pairs[i].count() >= least_pairs).map(|own| own.value))
        };
        (0..expiries.len())
            .filter_map(|i| Some((expiries[i].maturity, forward(i)? + paid(expiries[i].maturity))))
            .collect()
    };
    let least_pairs = if calendar_order && !sure(FEW_PAIRS).is_empty() { FEW_PAIRS } else { 1 };
    let sure = sure(least_pairs);
    let forward_discount = |i: usize| {
        let (maturity, discount) = (expiries[i].maturity, discounts[i]);
        let (forward, source) = match (expiries[i].forward, own[i]) {
            (Some(forward), _) => (forward, ForwardSource::Given),
            (None, Some(own)) if pairs[i].count() >= least_pairs => (own.value, ForwardSource::Parity),
            (None, own) => {
                let borrowed = borrow(&sure, maturity).map(|forward| forward - paid(maturity));
                let Some(borrowed) = borrowed.or_else(|| market.carried(maturity, discount)) else {
                    return Err(Cause::NoForward
                        .at(maturity)
                        .fault("no forward, and no strike with both a call and a put to infer one from")
                        .advising("set a spot and rates, or a forward and a discount"));
                };
                let nearest =
                    own.map_or(borrowed, |own| borrowed.clamp(own.value - own.error, own.value + own.error));
                (
                    if (nearest / borrowed - 1.0).abs() < PLAUSIBLE { nearest } else { borrowed },
                    ForwardSource::Borrowed,
                )
            }
        };
        Ok(Inferred {
            maturity,
            forward_discount: ForwardAndDiscount { forward, discount }.checked(maturity)?,
            source: if is_assumed { ForwardSource::ZeroRate } else { source },
            parity: own[i],
            forward_error: if source == ForwardSource::Given {
                0.0
            } else {
                pairs[i].forward_error(discount)
            },
            rate_error: rate_errors[i],
        })
    };
    (0..expiries.len()).map(forward_discount).collect()
}

/// A call less a put falls with the strike at the discount factor. Where most maturities are far from any such slope,
/// the prices are in coins or in cents, or the strikes are in thousandths.
fn require_one_unit(expiries: &[Expiry], pairs: &[ParityPairs]) -> Detailed<()> {
    let slope = |(expiry, pairs): (&Expiry, &ParityPairs)| {
        Some((expiry.maturity, pairs.discount().filter(|_| pairs.count() >= FEW_PAIRS)?))
    };
    let slopes: Vec<(f64, Estimate)> = expiries.iter().zip(pairs).filter_map(slope).collect();
    let is_absurd = |(maturity, slope): &&(f64, Estimate)| {
        let most = ABSURD_SLOPE * (ABSURD_RATE * maturity).exp();
        slope.value - 3.0 * slope.error > most || slope.value + 3.0 * slope.error < 1.0 / most
    };
    let absurd: Vec<_> = slopes.iter().filter(is_absurd).collect();
    require!(
        2 * absurd.len() <= slopes.len(),
        Cause::BadValue.at(absurd[0].0),
        "a call less a put falls by {:.2e} for each unit of strike, which is no discount factor; prices and strikes must be in one currency",
        absurd[0].1.value
    );
    Ok(())
}

/// The forward at a maturity, log-linear between the nearest sure ones. Beyond them it follows the mean carry,
/// since that between two near maturities is mostly noise.
fn borrow(sure: &[(f64, f64)], maturity: f64) -> Option<f64> {
    let (next, first, last) =
        (sure.partition_point(|known| known.0 < maturity), *sure.first()?, *sure.last()?);
    let (one, other) =
        if (1..sure.len()).contains(&next) { (sure[next - 1], sure[next]) } else { (first, last) };
    let reach = (maturity - one.0).abs().min((maturity - other.0).abs());
    // No carry is extrapolated further than ten times the span that it was seen over.
    let carry = (other.1 / one.1).ln() / (other.0 - one.0).max(0.1 * reach);
    let near = if next == 0 { one } else { other };
    Some(near.1 * (carry * (maturity - near.0)).exp())
}

/// Given discounts as they are. For the rest, Kalman's smoother follows the zero rate as a random walk in maturity,
/// so that a short maturity, whose quotes say little about its rate, takes that of the longer ones. Those come with the
/// error of the rate. `None` if no maturity says anything.
fn discounts(expiries: &[Expiry], pairs: &[ParityPairs]) -> Option<Vec<(f64, Option<f64>)>> {
    let rate = |(expiry, pairs): (&Expiry, &ParityPairs)| {
        let Estimate { value, error } =
            expiry.discount.map(|value| Estimate { value, error: 0.0 }).or_else(|| pairs.discount())?;
        Some(Estimate { value: -value.ln() / expiry.maturity, error: error / (value * expiry.maturity) })
    };
    let seen: Vec<Option<Estimate>> = expiries.iter().zip(pairs).map(rate).collect();
    seen.iter().find(|seen| seen.is_some())?;
    let mut trusted = seen.clone();
    let mut rates = smooth_rates(expiries, &trusted);
    for _ in 0..4 {
        // An estimate that stays far from the curve is less sure than it claims.
        for ((trusted, seen), rate) in trusted.iter_mut().zip(&seen).zip(&rates) {
            *trusted = seen.map(|seen| Estimate { error: seen.error.hypot(seen.value - rate.value), ..seen });
        }
        rates = smooth_rates(expiries, &trusted);
    }
    let discount = |(expiry, rate): (&Expiry, Estimate)| {
        expiry
            .discount
            .map_or(((-rate.value * expiry.maturity).exp(), Some(rate.error)), |given| (given, None))
    };
    Some(expiries.iter().zip(rates).map(discount).collect())
}

fn smooth_rates(expiries: &[Expiry], seen: &[Option<Estimate>]) -> Vec<Estimate> {
    let (mut rate, mut variance, mut time) = (0.0, RATE_UNCERTAINTY * RATE_UNCERTAINTY, 0.0);
    // Each maturity's filtered rate, and the variances before and after its own estimate.
    let mut filtered: Vec<(f64, f64, f64)> = Vec::with_capacity(seen.len());
    for (expiry, seen) in expiries.iter().zip(seen) {
        let before = variance + RATE_DRIFT * RATE_DRIFT * (expiry.maturity - time);
        let (value, gain) =
            seen.map_or((rate, 0.0), |seen| (seen.value, before / (before + seen.error * seen.error)));
        (rate, variance, time) = (rate + gain * (value - rate), (1.0 - gain) * before, expiry.maturity);
        filtered.push((rate, before, variance));
    }
    for later in (1..filtered.len()).rev() {
        let ((next, before, after), earlier) = (filtered[later], &mut filtered[later - 1]);
        let gain = earlier.2 / before;
        (earlier.0, earlier.2) =
            (earlier.0 + gain * (next - earlier.0), earlier.2 + gain * gain * (after - before));
    }
    filtered
        .into_iter()
        .map(|(value, _, variance)| Estimate { value, error: variance.max(0.0).sqrt() })
        .collect()
}
