//! Infers the interest rate from a chain of American options.
//!
//! The slope of call − put against the strike does not determine it: a higher rate raises the puts' early-exercise
//! premiums by about as much as it flattens that line. The curvature of American call − put does. So the search is for
//! the flat rate under which the converted quotes fit put-call parity best, with a prior that favours a low borrow
//! cost.

use super::chain::{AmericanChain, Maturity};
use crate::fit::prepare::parity::Estimate;
use crate::fit::settings::SETTINGS;
use crate::market::carry::Carry;
use crate::market::data::{Expiry, ForwardAndDiscount};
use crate::market::dividends::Dividends;

/// The prior mean and standard deviation of the rate.
pub(super) const USUAL: Estimate =
    Estimate { value: SETTINGS.american.usual_rate[0], error: SETTINGS.american.usual_rate[1] };

/// The step and the bounds of the search.
const STEP: f64 = 0.015;
const BOUNDS: (f64, f64) = (-0.05, 0.6);

/// The discount of each expiry, if any is given. The others follow from those, at flat forward rates.
pub(super) fn given(expiries: &[Expiry]) -> Option<Vec<f64>> {
    let forward_discount = |expiry: &Expiry| {
        Some((expiry.maturity, ForwardAndDiscount { forward: 1.0, discount: expiry.discount? }))
    };
    let known: Vec<(f64, ForwardAndDiscount)> = expiries.iter().filter_map(forward_discount).collect();
    let (last, ForwardAndDiscount { discount, .. }) = *known.last()?;
    let curve = Carry::through(Some(1.0), &Dividends::default(), &known);
    let at = |time: f64| {
        if time > last { discount.powf(time / last) } else { curve.forward_discount(time).discount }
    };
    Some(expiries.iter().map(|expiry| at(expiry.maturity)).collect())
}

/// The rate that the growth of the forwards suggests.
pub(super) fn first_guess(chain: &AmericanChain) -> f64 {
    growth(chain).map_or(USUAL.value, |growth| {
        (growth + 0.25 * SETTINGS.american.shortfall).clamp(USUAL.value, BOUNDS.1)
    })
}

/// The most likely rate, and its standard error.
pub(super) fn search(chain: &AmericanChain) -> Estimate {
    let with_pairs: Vec<_> =
        chain.maturities.iter().filter(|own| own.pairs(own.expiry.quotes).count() > 0).collect();
    let Some(longest) = with_pairs.last().map(|own| own.expiry.maturity) else { return USUAL };
    let sample_index = |number: usize| {
        let time = longest * (number as f64 / SETTINGS.american.sampled_expiries as f64).powi(2);
        with_pairs.partition_point(|own| own.expiry.maturity < time).min(with_pairs.len() - 1)
    };
    let mut positions: Vec<usize> = (1..=SETTINGS.american.sampled_expiries).map(sample_index).collect();
    positions.dedup();
    let mut sampled = AmericanChain {
        maturities: positions.into_iter().map(|position| with_pairs[position].clone()).collect(),
        ..*chain
    };
    let start = first_guess(&sampled);
    let mut rates = [start - STEP, start, start + STEP];
    let mut costs = rates.map(|rate| cost(&mut sampled, rate));
    while costs[0] < costs[1].min(costs[2]) && rates[0] > BOUNDS.0 {
        rates = rates.map(|rate| rate - STEP);
        costs = [cost(&mut sampled, rates[0]), costs[0], costs[1]];
    }
    while costs[2] < costs[1] && rates[2] < BOUNDS.1 {
        rates = rates.map(|rate| rate + STEP);
        costs = [costs[1], costs[2], cost(&mut sampled, rates[2])];
    }
    let coarse = parabola_minimum(rates[1], STEP, costs);
    let near = [-1.0, 0.0, 1.0].map(|side| cost(&mut sampled, coarse.value + side * STEP / 3.0));
    let value = parabola_minimum(coarse.value, STEP / 3.0, near).value;
    // Dividends on unknown dates also curve call − put. On synthetic chains they bias the rate by up to their yield.
    let has_no_dividends = chain.market.dividends().all().is_empty();
    let unexplained =
        growth(&sampled).filter(|_| has_no_dividends).map_or(0.0, |growth| value.max(USUAL.value) - growth);
    // Options that are margined like futures are neither discounted nor exercised early, as under a rate of 0.
    if chain.is_on_futures && cost(&mut sampled, 0.0) < cost(&mut sampled, value) {
        return Estimate { value: 0.0, error: coarse.error };
    }
    Estimate { value, error: coarse.error.max(unexplained) }
}

/// The minimum of the parabola through three costs a `step` apart, clamped to their range, and its standard error.
fn parabola_minimum(middle: f64, step: f64, [before, own, after]: [f64; 3]) -> Estimate {
    let curvature = (before - 2.0 * own + after).max((step / USUAL.error).powi(2));
    let shift = 0.5 * (before - after) / curvature;
    Estimate {
        value: middle + step * if shift.is_nan() { 0.0 } else { shift.clamp(-1.0, 1.0) },
        error: step / curvature.sqrt(),
    }
}

/// The forward's mean growth rate up to the last maturity, with the given dividends added back.
fn growth(chain: &AmericanChain) -> Option<f64> {
    let last = chain.maturities.last().filter(|_| !chain.is_on_futures)?;
    let maturity = last.expiry.maturity;
    let paid = chain.market.dividends().value(0.0, maturity, -last.forward_discount.discount.ln() / maturity);
    // Over a few days, the error of a spot that is a few minutes old would swamp the growth.
    (maturity > 0.1)
        .then(|| (last.forward_discount.forward / (chain.spot - paid)).ln() / maturity)
        .filter(|growth| growth.is_finite())
}

/// Minus the logarithm of the posterior density of a rate.
fn cost(sampled: &mut AmericanChain, rate: f64) -> f64 {
    sampled.set_rate(rate);
    let quotes = sampled.parity_quotes();
    let misfit = |(own, quotes): (&Maturity, &Vec<_>)| own.pairs(quotes).least_misfit(own.forward_discount);
    let shortfall = growth(sampled).map_or(0.0, |growth| rate - growth);
    sampled.maturities.iter().zip(&quotes).map(misfit).sum::<f64>()
        + (shortfall / if shortfall > 0.0 { SETTINGS.american.shortfall } else { SETTINGS.american.excess })
            .powi(2)
            .ln_1p()
        + 0.5 * ((rate - USUAL.value) / USUAL.error).powi(2)
}
