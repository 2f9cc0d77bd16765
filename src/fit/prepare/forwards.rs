//! The forward and discount of each maturity: given, inferred from put-call parity, or interpolated from other
//! maturities. A pair is a call and a put at the same strike.

use super::parity::{Estimate, ParityPairs};
use crate::error::{Cause, Detailed, require};
use crate::fit::settings::SETTINGS;
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData};
use crate::report::ForwardSource;

/// The forward and discount of a maturity, with their source and their errors.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Inferred {
    pub maturity: f64,
    pub forward_discount: ForwardAndDiscount,
    pub source: ForwardSource,
    /// The forward that its own pairs give.
    pub parity: Option<Estimate>,
    /// The strike of its most reliable pair, if that contradicts the forward, and by what fraction of the forward.
    pub contradiction: Option<(f64, f64)>,
    /// The standard error of the forward, estimated from its own pairs; 0 if it was given.
    pub forward_error: f64,
    /// The standard error of the zero rate, unless the discount was given.
    pub rate_error: Option<f64>,
}

/// The forward and discount of each expiry. Without `calendar_order` a forward is interpolated only if it has no pair.
pub(in crate::fit) fn infer(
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
    // With the dividends added back, forwards are smooth in maturity.
    let paid = |maturity: f64| market.dividends().value(0.0, maturity, 0.0);
    let reliable = |min_pairs: usize| -> Vec<(f64, f64)> {
        let forward = |i: usize| {
            expiries[i].forward.or(own[i].filter(|_| pairs[i].count() >= min_pairs).map(|own| own.value))
        };
        (0..expiries.len())
            .filter_map(|i| Some((expiries[i].maturity, forward(i)? + paid(expiries[i].maturity))))
            .collect()
    };
    let min_pairs = if calendar_order && !reliable(SETTINGS.parity.few_pairs).is_empty() {
        SETTINGS.parity.few_pairs
    } else {
        1
    };
    let reliable = reliable(min_pairs);
    let forward_discount = |i: usize| {
        let (maturity, discount) = (expiries[i].maturity, discounts[i]);
        let (forward, source) = match (expiries[i].forward, own[i]) {
            (Some(forward), _) => (forward, ForwardSource::Given),
            (None, Some(own)) if pairs[i].count() >= min_pairs => (own.value, ForwardSource::Parity),
            (None, own) => {
                let interpolated = interpolate(&reliable, maturity).map(|forward| forward - paid(maturity));
                let Some(interpolated) =
                    interpolated.or_else(|| market.forward_from_spot(maturity, discount))
                else {
                    return Err(Cause::NoForward
                        .at(maturity)
                        .fault("no forward, and no strike with both a call and a put to infer one from")
                        .with_advice("set a spot and rates, or a forward and a discount"));
                };
                let nearest = own.map_or(interpolated, |own| {
                    interpolated.clamp(own.value - own.error, own.value + own.error)
                });
                (
                    if (nearest / interpolated - 1.0).abs() < SETTINGS.parity.max_adjustment {
                        nearest
                    } else {
                        interpolated
                    },
                    ForwardSource::Borrowed,
                )
            }
        };
        Ok(Inferred {
            maturity,
            forward_discount: ForwardAndDiscount { forward, discount }.checked(maturity)?,
            source: if is_assumed { ForwardSource::ZeroRate } else { source },
            parity: own[i],
            contradiction: pairs[i].contradiction(ForwardAndDiscount { forward, discount }),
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

/// The slope of call − put against the strike is minus the discount factor. If most maturities are far from any such
/// slope, the prices are in cryptocurrency or in cents, or the strikes are in thousandths.
fn require_one_unit(expiries: &[Expiry], pairs: &[ParityPairs]) -> Detailed<()> {
    let slope = |(expiry, pairs): (&Expiry, &ParityPairs)| {
        Some((expiry.maturity, pairs.discount().filter(|_| pairs.count() >= SETTINGS.parity.few_pairs)?))
    };
    let slopes: Vec<(f64, Estimate)> = expiries.iter().zip(pairs).filter_map(slope).collect();
    let is_absurd = |(maturity, slope): &&(f64, Estimate)| {
        let max_slope = SETTINGS.parity.absurd_slope * (SETTINGS.parity.absurd_rate * maturity).exp();
        slope.value - 3.0 * slope.error > max_slope || slope.value + 3.0 * slope.error < 1.0 / max_slope
    };
    let absurd: Vec<_> = slopes.iter().filter(is_absurd).collect();
    require!(
        2 * absurd.len() <= slopes.len(),
        Cause::BadValue.at(absurd[0].0),
        "put-call parity implies a discount factor of {:.2e}, which is implausible; prices and strikes must be in one currency",
        absurd[0].1.value
    );
    Ok(())
}

/// The forward at a maturity, log-linear between the nearest reliable ones. Beyond them it follows the mean carry,
/// since the carry between two close maturities is mostly noise.
fn interpolate(reliable: &[(f64, f64)], maturity: f64) -> Option<f64> {
    let (next, first, last) =
        (reliable.partition_point(|known| known.0 < maturity), *reliable.first()?, *reliable.last()?);
    let (one, other) = if (1..reliable.len()).contains(&next) {
        (reliable[next - 1], reliable[next])
    } else {
        (first, last)
    };
    let distance = (maturity - one.0).abs().min((maturity - other.0).abs());
    // No carry is extrapolated further than ten times the period that it was observed over.
    let carry = (other.1 / one.1).ln() / (other.0 - one.0).max(0.1 * distance);
    let near = if next == 0 { one } else { other };
    Some(near.1 * (carry * (maturity - near.0)).exp())
}

/// The discount of each expiry, with the standard error of its rate unless it was given. A Kalman smoother models the
/// zero rate as a random walk in maturity, so a short maturity, whose rate is poorly determined, takes that of the
/// longer ones. `None` if no maturity has a given discount or an estimate of one.
fn discounts(expiries: &[Expiry], pairs: &[ParityPairs]) -> Option<Vec<(f64, Option<f64>)>> {
    let rate = |(expiry, pairs): (&Expiry, &ParityPairs)| {
        let Estimate { value, error } =
            expiry.discount.map(|value| Estimate { value, error: 0.0 }).or_else(|| pairs.discount())?;
        Some(Estimate { value: -value.ln() / expiry.maturity, error: error / (value * expiry.maturity) })
    };
    let observed: Vec<Option<Estimate>> = expiries.iter().zip(pairs).map(rate).collect();
    observed.iter().find(|observed| observed.is_some())?;
    let mut reweighted = observed.clone();
    let mut rates = smooth_rates(expiries, &reweighted);
    for _ in 0..4 {
        // An estimate that stays far from the smoothed curve is less precise than its error suggests.
        for ((reweighted, observed), rate) in reweighted.iter_mut().zip(&observed).zip(&rates) {
            *reweighted = observed.map(|observed| Estimate {
                error: observed.error.hypot(observed.value - rate.value),
                ..observed
            });
        }
        rates = smooth_rates(expiries, &reweighted);
    }
    let discount = |(expiry, rate): (&Expiry, Estimate)| {
        expiry
            .discount
            .map_or(((-rate.value * expiry.maturity).exp(), Some(rate.error)), |given| (given, None))
    };
    Some(expiries.iter().zip(rates).map(discount).collect())
}

fn smooth_rates(expiries: &[Expiry], observed: &[Option<Estimate>]) -> Vec<Estimate> {
    let (mut rate, mut variance, mut time) =
        (0.0, SETTINGS.parity.rate_uncertainty * SETTINGS.parity.rate_uncertainty, 0.0);
    // Each maturity's filtered rate, and the variances before and after its own estimate.
    let mut filtered: Vec<(f64, f64, f64)> = Vec::with_capacity(observed.len());
    for (expiry, observed) in expiries.iter().zip(observed) {
        let before =
            variance + SETTINGS.parity.rate_drift * SETTINGS.parity.rate_drift * (expiry.maturity - time);
        let (value, gain) = observed.map_or((rate, 0.0), |observed| {
            (observed.value, before / (before + observed.error * observed.error))
        });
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
