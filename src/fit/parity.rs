//! The forward and the discount of one maturity, from put-call parity: call − put = discount · (forward − strike).
//!
//! A pair, which is a call and a put at one strike, bounds that difference from both sides, even if only asks are
//! known. Stale quotes are common deep in the money, and their errors all have the same sign. So the regression line
//! starts from weighted medians of the tight pairs near the money, and pairs that it misses by much more than their
//! spread get no weight.

use super::clean::{prices, tick, usable_by_strike};
use super::statistics::weighted_median;
use super::tuning::MID_ERROR;
use crate::market::data::{Expiry, ForwardAndDiscount};

/// The initial line uses this many pairs: those with the smallest half spread plus this fraction of |call − put|.
const CENTRAL_PAIRS: usize = 21;
const STALENESS: f64 = 0.02;

/// No pair counts as tighter than the third tightest of those, so that one locked pair cannot outweigh the rest.
const TIGHTEST: usize = 3;

/// A pair has no weight once it is missed by this many half spreads.
const REJECTION: f64 = 2.0;

/// The errors of mids are correlated across strikes, so more pairs than this make the discount no more precise.
const INDEPENDENT_PAIRS: f64 = 8.0;

const REWEIGHTINGS: usize = 8;

/// A call and a put at one strike, at least one of them with a bid.
#[derive(Clone, Copy, Debug)]
struct ParityPair {
    strike: f64,
    /// The call's mid less the put's, and half the sum of their spreads.
    difference: f64,
    half_spread: f64,
}

/// The pairs of one maturity, the most reliable first.
pub(super) struct ParityPairs(Vec<ParityPair>);

/// A value and its uncertainty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl ParityPairs {
    pub fn new(expiry: &Expiry) -> ParityPairs {
        let quotes = &prices(expiry);
        let pair = |two: &[usize]| {
            let (put, call) = (&quotes[two[0]], &quotes[two[1]]);
            let (difference, half_spread) = (
                0.5 * (call.bid + call.ask - put.bid - put.ask),
                0.5 * (call.ask - call.bid + put.ask - put.bid),
            );
            (put.strike == call.strike && put.bid + call.bid > 0.0).then_some(ParityPair {
                strike: put.strike,
                difference,
                half_spread,
            })
        };
        let mut pairs: Vec<ParityPair> = usable_by_strike(quotes).windows(2).filter_map(pair).collect();
        let uncertainty = |pair: &ParityPair| pair.half_spread + STALENESS * pair.difference.abs();
        pairs.sort_by(|a, b| uncertainty(a).total_cmp(&uncertainty(b)));
        let mut half_spreads: Vec<f64> =
            pairs.iter().take(CENTRAL_PAIRS).map(|pair| pair.half_spread).collect();
        half_spreads.sort_by(f64::total_cmp);
        let smallest =
            half_spreads.get(TIGHTEST - 1).or(half_spreads.first()).map_or(0.0, |&half_spread| half_spread);
        // Prices without a spread all get the same error, their tick size.
        let smallest = smallest.max(tick(expiry)).max(1e-12 * pairs.first().map_or(0.0, |pair| pair.strike));
        pairs.iter_mut().for_each(|pair| pair.half_spread = pair.half_spread.max(smallest));
        ParityPairs(pairs)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The median of a figure over the central pairs, each weighted by the inverse of its variance.
    fn central_median(&self, figure: impl Fn(&ParityPair) -> Option<f64>) -> Option<f64> {
        let weighted = |pair: &ParityPair| Some((figure(pair)?, 1.0 / (pair.half_spread * pair.half_spread)));
        weighted_median(self.0.iter().take(CENTRAL_PAIRS).filter_map(weighted))
    }

    /// The discount, which is minus the slope of the line. It needs two pairs or more.
    pub fn discount(&self) -> Option<Estimate> {
        let slopes = |one: &ParityPair| {
            self.central_median(|other| {
                (other.strike != one.strike)
                    .then(|| (one.difference - other.difference) / (other.strike - one.strike))
            })
        };
        // Siegel's repeated median.
        let mut discount = self.central_median(slopes).filter(|discount| *discount > 0.0)?;
        let (mut discounted_forward, min_half_spread) = self.initial_estimate(discount)?;
        let mut error = f64::INFINITY;
        for _ in 0..REWEIGHTINGS {
            let weighted = self.weighted(discounted_forward, discount, min_half_spread);
            let sum = |term: &dyn Fn(&ParityPair) -> f64| {
                weighted.iter().map(|(pair, weight)| weight * term(pair)).sum::<f64>()
            };
            let (strike, difference) =
                (sum(&|pair| pair.strike) / sum(&|_| 1.0), sum(&|pair| pair.difference) / sum(&|_| 1.0));
            let strike_variation = sum(&|pair| (pair.strike - strike).powi(2));
            discount =
                sum(&|pair| (pair.strike - strike) * (difference - pair.difference)) / strike_variation;
            discounted_forward = difference + discount * strike;
            // A mid is about a third of its half spread from the truth.
            error = ((weighted.len() as f64 / INDEPENDENT_PAIRS).max(1.0) / strike_variation).sqrt() / 3.0;
        }
        (discount > 0.0 && error.is_finite()).then_some(Estimate { value: discount, error })
    }

    /// The forward for a known discount. Its error is the tightest pair's, or their scatter.
    pub fn forward(&self, discount: f64) -> Option<Estimate> {
        let (mut discounted_forward, min_half_spread) = self.initial_estimate(discount)?;
        for _ in 0..REWEIGHTINGS {
            let weighted = self.weighted(discounted_forward, discount, min_half_spread);
            let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
            discounted_forward = weighted
                .iter()
                .map(|(pair, weight)| weight / total * pair.discounted_forward(discount))
                .sum();
        }
        let error =
            self.0.iter().map(|pair| pair.half_spread).fold(f64::INFINITY, f64::min).max(min_half_spread)
                / discount;
        (discounted_forward > 0.0).then_some(Estimate { value: discounted_forward / discount, error })
    }

    /// The standard error of that forward, from how the pairs scatter about it; 0 without any.
    pub fn forward_error(&self, discount: f64) -> f64 {
        let Some((discounted_forward, min_half_spread)) = self.initial_estimate(discount) else { return 0.0 };
        let weighted = self.weighted(discounted_forward, discount, min_half_spread);
        let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
        let mean: f64 =
            weighted.iter().map(|(pair, weight)| weight / total * pair.discounted_forward(discount)).sum();
        let squares: f64 = weighted
            .iter()
            .map(|(pair, weight)| weight * (pair.discounted_forward(discount) - mean).powi(2))
            .sum();
        // One pseudo-observation replaces the degree of freedom that the mean takes. Its two mids have independent
        // errors.
        ((squares + 0.5 * MID_ERROR * MID_ERROR) / (weighted.len() as f64 * total)).sqrt() / discount
    }

    /// The negative log likelihood of this forward and discount. The errors have Student's t distribution, so an
    /// outlier counts little more than a moderate miss.
    pub fn misfit(&self, ForwardAndDiscount { forward, discount }: ForwardAndDiscount) -> f64 {
        let min_half_spread =
            self.initial_estimate(discount).map_or(0.0, |(_, min_half_spread)| min_half_spread);
        let exact = self.0.iter().all(|pair| pair.half_spread <= 1e-9 * pair.strike);
        let loss = |pair: &ParityPair| {
            // A mid is about a third of its half spread from the truth.
            let error = if exact { min_half_spread.max(1e-5 * forward) } else { pair.half_spread } / 3.0;
            let square = ((pair.discounted_forward(discount) - discount * forward) / error).powi(2);
            2.5 * (square / 4.0).ln_1p() + if exact { error.ln() } else { 0.0 }
        };
        self.0.iter().map(loss).sum::<f64>() / (self.count() as f64 / INDEPENDENT_PAIRS).max(1.0)
    }

    /// The median discounted forward, and a minimum half spread for the pairs, from their scatter about it.
    fn initial_estimate(&self, discount: f64) -> Option<(f64, f64)> {
        let discounted_forward = self.central_median(|pair| Some(pair.discounted_forward(discount)))?;
        let scatter =
            self.central_median(|pair| Some((pair.discounted_forward(discount) - discounted_forward).abs()))?;
        Some((discounted_forward, (3.0 * scatter).max(1e-12 * discounted_forward.abs())))
    }

    /// The pairs near the line, each with Tukey's biweight divided by its variance.
    fn weighted(
        &self,
        discounted_forward: f64,
        discount: f64,
        min_half_spread: f64,
    ) -> Vec<(ParityPair, f64)> {
        let weight = |pair: &ParityPair| {
            let half_spread = pair.half_spread.max(min_half_spread);
            let miss = (pair.discounted_forward(discount) - discounted_forward) / (REJECTION * half_spread);
            (miss.abs() < 1.0).then(|| (*pair, ((1.0 - miss * miss) / half_spread).powi(2)))
        };
        self.0.iter().filter_map(weight).collect()
    }
}

impl ParityPair {
    /// The discounted forward that this pair implies.
    fn discounted_forward(&self, discount: f64) -> f64 {
        self.difference + discount * self.strike
    }
}
