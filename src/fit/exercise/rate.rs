//! The rate of an American chain.
//!
//! The slope of parity does not tell it: a higher rate raises the puts' premiums by about as much as it flattens the
//! line. What tells it is the bend of the American calls less puts. So one flat rate is sought under which the converted
//! pairs lie straightest, with a preference for a share that costs little to borrow.

use super::convert::{AmericanChain, Maturity};
use crate::fit::parity::Estimate;
use crate::market::carry::Carry;
use crate::market::data::{Expiry, ForwardAndDiscount};
use crate::market::dividends::Dividends;

/// What is believed of a rate before any quote.
pub(super) const USUAL: Estimate = Estimate { value: 0.03, error: 0.04 };

/// The share's growth is under the rate by its borrow cost and any dividends not given. Those are about this at
/// most, though sometimes far more; and it is hardly ever over the rate by more than this.
const SHORTFALL: f64 = 0.02;
const EXCESS: f64 = 0.005;

/// The search walks in steps of this, between these bounds.
const STEP: f64 = 0.015;
const BOUNDS: (f64, f64) = (-0.05, 0.6);

/// So many maturities are asked, spread evenly in the root of time.
const WITNESSES: usize = 6;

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

/// The likeliest rate, and its standard error.
pub(super) fn search(chain: &AmericanChain) -> Estimate {
    let free: Vec<_> =
        chain.maturities.iter().filter(|own| own.pairs(own.expiry.quotes).count() > 0).collect();
    let Some(longest) = free.last().map(|own| own.expiry.maturity) else { return USUAL };
    let witness = |number: usize| {
        let time = longest * (number as f64 / WITNESSES as f64).powi(2);
        free.partition_point(|own| own.expiry.maturity < time).min(free.len() - 1)
    };
    let mut places: Vec<usize> = (1..=WITNESSES).map(witness).collect();
    places.dedup();
    let mut jury =
        AmericanChain { maturities: places.into_iter().map(|place| free[place].clone()).collect(), ..*chain };
    let start = growth(&jury)
        .map_or(USUAL.value, |growth| (growth + 0.5 * SHORTFALL).clamp(USUAL.value - STEP, BOUNDS.1));
    let mut rates = [start - STEP, start, start + STEP];
    let mut costs = rates.map(|rate| cost(&mut jury, rate));
    while costs[0] < costs[1].min(costs[2]) && rates[0] > BOUNDS.0 {
        rates = rates.map(|rate| rate - STEP);
        costs = [cost(&mut jury, rates[0]), costs[0], costs[1]];
    }
    while costs[2] < costs[1] && rates[2] < BOUNDS.1 {
        rates = rates.map(|rate| rate + STEP);
        costs = [costs[1], costs[2], cost(&mut jury, rates[2])];
    }
    let coarse = vertex(rates[1], STEP, costs);
    let near = [-1.0, 0.0, 1.0].map(|side| cost(&mut jury, coarse.value + side * STEP / 3.0));
    let value = vertex(coarse.value, STEP / 3.0, near).value;
    // Dividends on unknown dates bend parity too. On made-up chains they cost the rate up to about their yield.
    let is_undated = chain.market.dividends().all().is_empty();
    let unexplained =
        growth(&jury).filter(|_| is_undated).map_or(0.0, |growth| value.max(USUAL.value) - growth);
    Estimate { value, error: coarse.error.max(unexplained) }
}

/// The least of the parabola through three costs a `step` apart, within their span, and its width.
fn vertex(middle: f64, step: f64, [before, own, after]: [f64; 3]) -> Estimate {
    let bend = (before - 2.0 * own + after).max((step / USUAL.error).powi(2));
    let shift = 0.5 * (before - after) / bend;
    Estimate {
        value: middle + step * if shift.is_nan() { 0.0 } else { shift.clamp(-1.0, 1.0) },
        error: step / bend.sqrt(),
    }
}

/// The share's mean growth up to the last maturity, with the given dividends put back.
fn growth(chain: &AmericanChain) -> Option<f64> {
    let (last, carry) = (chain.maturities.last().filter(|_| !chain.is_on_futures)?, chain.carry());
    let maturity = last.expiry.maturity;
    let paid = carry.dividends().value(0.0, maturity, -last.forward_discount.discount.ln() / maturity);
    // A spot that is a few minutes old says nothing over a few days.
    (maturity > 0.1)
        .then(|| (last.forward_discount.forward / (carry.spot() - paid)).ln() / maturity)
        .filter(|growth| growth.is_finite())
}

/// Minus the logarithm of the posterior density of a rate.
fn cost(jury: &mut AmericanChain, rate: f64) -> f64 {
    jury.set_rate(rate);
    let quotes = jury.settle();
    let misfit = |(own, quotes): (&Maturity, &Vec<_>)| own.pairs(quotes).misfit(own.forward_discount);
    let shortfall = growth(jury).map_or(0.0, |growth| rate - growth);
    jury.maturities.iter().zip(&quotes).map(misfit).sum::<f64>()
        + (shortfall / if shortfall > 0.0 { SHORTFALL } else { EXCESS }).powi(2).ln_1p()
        + 0.5 * ((rate - USUAL.value) / USUAL.error).powi(2)
}
