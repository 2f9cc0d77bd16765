//! The forward and the discount of one maturity, from put-call parity: call − put = discount · (forward − strike).
//!
//! A call and a put at one strike bound that difference from both sides, also where only their asks are known. Stale
//! quotes are common deep in the money, and they all err the same way. So the line starts from weighted medians of the
//! tight pairs near the money, and pairs that it misses by much more than their spread get no weight.

use super::clean::{prices, tick, usable_by_strike};
use super::statistics::weighted_median;
use super::tuning::MIDDLE_ERROR;
use crate::market::data::{Expiry, ForwardAndDiscount};

/// The first line rests on this many pairs, those with the least half spread plus this share of their difference.
const CENTRAL_PAIRS: usize = 21;
const STALENESS: f64 = 0.02;

/// No pair counts as tighter than the third tightest of those, so that one locked pair cannot outvote the rest.
const TIGHTEST: usize = 3;

/// A pair has no weight once it is missed by this many half spreads.
const REJECTION: f64 = 2.0;

/// Mids err alike across strikes, so more pairs than this make the discount no surer.
const INDEPENDENT_PAIRS: f64 = 8.0;

const REWEIGHTINGS: usize = 8;

/// A call and a put at one strike, at least one of them with a bid.
#[derive(Clone, Copy, Debug)]
struct ParityPair {
    strike: f64,
    /// The call's mid less the put's, and half the sum of their spreads.
    difference: f64,
    half: f64,
}

/// The pairs of one maturity, the most telling first.
pub(super) struct ParityPairs(Vec<ParityPair>);

/// A value and how far off it may be.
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
            let (difference, half) = (
                0.5 * (call.bid + call.ask - put.bid - put.ask),
                0.5 * (call.ask - call.bid + put.ask - put.bid),
            );
            (put.strike == call.strike && put.bid + call.bid > 0.0).then_some(ParityPair {
                strike: put.strike,
                difference,
                half,
            })
        };
        let mut pairs: Vec<ParityPair> = usable_by_strike(quotes).windows(2).filter_map(pair).collect();
        let doubt = |pair: &ParityPair| pair.half + STALENESS * pair.difference.abs();
        pairs.sort_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        let mut halves: Vec<f64> = pairs.iter().take(CENTRAL_PAIRS).map(|pair| pair.half).collect();
        halves.sort_by(f64::total_cmp);
        let least = halves.get(TIGHTEST - 1).or(halves.first()).map_or(0.0, |&half| half);
        // Prices without a spread are as sure as their rounding, and all alike.
        let least = least.max(tick(expiry)).max(1e-12 * pairs.first().map_or(0.0, |pair| pair.strike));
        pairs.iter_mut().for_each(|pair| pair.half = pair.half.max(least));
        ParityPairs(pairs)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The median of a figure over the central pairs, each weighted by the inverse of its variance.
    fn central_median(&self, figure: impl Fn(&ParityPair) -> Option<f64>) -> Option<f64> {
        let weighted = |pair: &ParityPair| Some((figure(pair)?, 1.0 / (pair.half * pair.half)));
        weighted_median(self.0.iter().take(CENTRAL_PAIRS).filter_map(weighted))
    }

    /// The slope of the line, from two pairs or more.
    pub fn discount(&self) -> Option<Estimate> {
        let slopes = |one: &ParityPair| {
            self.central_median(|other| {
                (other.strike != one.strike)
                    .then(|| (one.difference - other.difference) / (other.strike - one.strike))
            })
        };
        // Siegel's repeated median.
        let mut discount = self.central_median(slopes).filter(|discount| *discount > 0.0)?;
        let (mut level, least_half) = self.first_level(discount)?;
        let mut error = f64::INFINITY;
        for _ in 0..REWEIGHTINGS {
            let weighted = self.weighted(level, discount, least_half);
            let sum = |term: &dyn Fn(&ParityPair) -> f64| {
                weighted.iter().map(|(pair, weight)| weight * term(pair)).sum::<f64>()
            };
            let (strike, difference) =
                (sum(&|pair| pair.strike) / sum(&|_| 1.0), sum(&|pair| pair.difference) / sum(&|_| 1.0));
            let spread = sum(&|pair| (pair.strike - strike).powi(2));
            discount = sum(&|pair| (pair.strike - strike) * (difference - pair.difference)) / spread;
            level = difference + discount * strike;
            // A mid is about a third of its half spread from the truth.
            error = ((weighted.len() as f64 / INDEPENDENT_PAIRS).max(1.0) / spread).sqrt() / 3.0;
        }
        (discount > 0.0 && error.is_finite()).then_some(Estimate { value: discount, error })
    }

    /// The forward for a known discount. Its error is the tightest pair's, or their scatter.
    pub fn forward(&self, discount: f64) -> Option<Estimate> {
        let (mut level, least_half) = self.first_level(discount)?;
        for _ in 0..REWEIGHTINGS {
            let weighted = self.weighted(level, discount, least_half);
            let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
            level = weighted.iter().map(|(pair, weight)| weight / total * pair.level(discount)).sum();
        }
        let error =
            self.0.iter().map(|pair| pair.half).fold(f64::INFINITY, f64::min).max(least_half) / discount;
        (level > 0.0).then_some(Estimate { value: level / discount, error })
    }

    /// The standard error of that forward, from how the pairs scatter about it; 0 without any.
    pub fn forward_error(&self, discount: f64) -> f64 {
        let Some((level, least_half)) = self.first_level(discount) else { return 0.0 };
        let weighted = self.weighted(level, discount, least_half);
        let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
        let mean: f64 = weighted.iter().map(|(pair, weight)| weight / total * pair.level(discount)).sum();
        let squares: f64 =
            weighted.iter().map(|(pair, weight)| weight * (pair.level(discount) - mean).powi(2)).sum();
        // One made-up pair stands in for the degree of freedom that the mean takes. Its two mids err on their own.
        ((squares + 0.5 * MIDDLE_ERROR * MIDDLE_ERROR) / (weighted.len() as f64 * total)).sqrt() / discount
    }

    /// Minus the logarithm of the likelihood of these terms. A pair that is missed by much counts no more than by little.
    pub fn misfit(&self, ForwardAndDiscount { forward, discount }: ForwardAndDiscount) -> f64 {
        let least_half = self.first_level(discount).map_or(0.0, |(_, least_half)| least_half);
        let exact = self.0.iter().all(|pair| pair.half <= 1e-9 * pair.strike);
        let loss = |pair: &ParityPair| {
            // A mid is about a third of its half spread from the truth.
            let error = if exact { least_half.max(1e-5 * forward) } else { pair.half } / 3.0;
            let square = ((pair.level(discount) - discount * forward) / error).powi(2);
            2.5 * (square / 4.0).ln_1p() + if exact { error.ln() } else { 0.0 }
        };
        self.0.iter().map(loss).sum::<f64>() / (self.count() as f64 / INDEPENDENT_PAIRS).max(1.0)
    }

    /// The median discounted forward, and the half spread that the scatter about it gives to a tighter pair.
    fn first_level(&self, discount: f64) -> Option<(f64, f64)> {
        let level = self.central_median(|pair| Some(pair.level(discount)))?;
        let scatter = self.central_median(|pair| Some((pair.level(discount) - level).abs()))?;
        Some((level, (3.0 * scatter).max(1e-12 * level.abs())))
    }

    /// The pairs that the line comes near, with Tukey's weights over their variances.
    fn weighted(&self, level: f64, discount: f64, least_half: f64) -> Vec<(ParityPair, f64)> {
        let weight = |pair: &ParityPair| {
            let half = pair.half.max(least_half);
            let miss = (pair.level(discount) - level) / (REJECTION * half);
            (miss.abs() < 1.0).then(|| (*pair, ((1.0 - miss * miss) / half).powi(2)))
        };
        self.0.iter().filter_map(weight).collect()
    }
}

impl ParityPair {
    /// The discounted forward that this pair implies.
    fn level(&self, discount: f64) -> f64 {
        self.difference + discount * self.strike
    }
}
