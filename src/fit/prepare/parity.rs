//! The forward and the discount of one maturity, from put-call parity: call − put = discount · (forward − strike).
//!
//! A pair, which is a call and a put at one strike, bounds that difference from both sides, even if only asks are
//! known. Stale quotes are common deep in the money, and their errors all have the same sign. So the regression line
//! starts from weighted medians of the pairs near the money, each of which votes for the range that its spreads allow.
//! Pairs that the line then misses by much more than their spread get no weight.

use super::clean::{prices, tick, usable_by_strike};
use crate::fit::settings::SETTINGS;
use crate::fit::statistics::{median, weighted_median};
use crate::market::data::{Expiry, ForwardAndDiscount};

/// The line has settled after this many reweightings.
const REWEIGHTINGS: usize = 8;

/// After this many it is within a small part of the error of the premiums.
const ROUGH_REWEIGHTINGS: usize = 3;

/// A call and a put at one strike, at least one of them with a bid.
#[derive(Clone, Copy, Debug)]
struct ParityPair {
    strike: f64,
    /// The call's mid less the put's, and half the sum of their spreads.
    difference: f64,
    half_spread: f64,
    /// The lower of the two mids.
    time_value: f64,
    /// About the probability that the price ends nearer to this strike than to any other pair's.
    vote: f64,
}

/// The pairs of one maturity, the most reliable first.
pub(in crate::fit) struct ParityPairs {
    pairs: Vec<ParityPair>,
    maturity: f64,
    /// A pair has half its weight in the forward where |call − put| is this multiple of its time value.
    near_money: f64,
    reweightings: usize,
}

/// A value and its uncertainty.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl ParityPairs {
    pub fn new(expiry: &Expiry) -> ParityPairs {
        ParityPairs::with_tick(expiry, tick(expiry))
    }

    /// The pairs of American quotes after their conversion, whose prices had this tick. Deep in the money such a quote
    /// follows the spot and not the forward, so a pair there weighs less.
    pub fn of_converted(expiry: &Expiry, tick: f64) -> ParityPairs {
        ParityPairs {
            near_money: SETTINGS.american.near_money,
            reweightings: ROUGH_REWEIGHTINGS,
            ..ParityPairs::with_tick(expiry, tick)
        }
    }

    fn with_tick(expiry: &Expiry, tick: f64) -> ParityPairs {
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
                time_value: 0.5 * (call.bid + call.ask).min(put.bid + put.ask),
                vote: 0.0,
            })
        };
        let mut pairs: Vec<ParityPair> = usable_by_strike(quotes).windows(2).filter_map(pair).collect();
        count_votes(&mut pairs);
        let uncertainty =
            |pair: &ParityPair| pair.half_spread + SETTINGS.parity.staleness * pair.difference.abs();
        pairs.sort_by(|a, b| uncertainty(a).total_cmp(&uncertainty(b)));
        let mut half_spreads: Vec<f64> =
            pairs.iter().take(SETTINGS.parity.central_pairs).map(|pair| pair.half_spread).collect();
        half_spreads.sort_by(f64::total_cmp);
        let smallest = half_spreads
            .get(SETTINGS.parity.tightest - 1)
            .or(half_spreads.first())
            .map_or(0.0, |&half_spread| half_spread);
        // Prices without a spread all get the same error, their tick size.
        let rounding = tick.max(1e-12 * pairs.first().map_or(0.0, |pair| pair.strike));
        let plausible = pairs.first().map_or(0.0, |pair| SETTINGS.parity.usual_spread * pair.time_value);
        pairs
            .iter_mut()
            .for_each(|pair| pair.half_spread = pair.half_spread.max(smallest.min(plausible)).max(rounding));
        ParityPairs {
            pairs,
            maturity: expiry.maturity,
            near_money: f64::INFINITY,
            reweightings: REWEIGHTINGS,
        }
    }

    pub fn count(&self) -> usize {
        self.pairs.len()
    }

    /// The least half spread.
    pub fn tightest(&self) -> f64 {
        self.pairs.iter().map(|pair| pair.half_spread).fold(f64::INFINITY, f64::min)
    }

    /// The median of a figure over the central pairs, each weighted by its vote over its variance.
    fn central_median(&self, figure: impl Fn(&ParityPair) -> Option<f64>) -> Option<f64> {
        let weighted =
            |pair: &ParityPair| Some((figure(pair)?, pair.vote / (pair.half_spread * pair.half_spread)));
        weighted_median(self.pairs.iter().take(SETTINGS.parity.central_pairs).filter_map(weighted))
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
        let median = self.central_median(slopes).filter(|discount| *discount > 0.0)?;
        let usual = (-SETTINGS.american.usual_rate[0] * self.maturity).exp();
        let mut discount = if self.objections(usual)? < self.objections(median)? { usual } else { median };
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
            error = ((weighted.len() as f64 / SETTINGS.parity.independent_pairs).max(1.0) / strike_variation)
                .sqrt()
                / 3.0;
        }
        (discount > 0.0 && error.is_finite()).then_some(Estimate { value: discount, error })
    }

    /// The votes of the pairs that a line of this slope misses, plus some against an unusual rate. A run of stale
    /// quotes on one side lies near a line through the fresh ones too, but only at an absurd rate.
    fn objections(&self, discount: f64) -> Option<f64> {
        let (level, _) = self.initial_estimate(discount)?;
        let objection = |pair: &ParityPair| {
            pair.vote
                * ((pair.discounted_forward(discount) - level).abs() / pair.half_spread - 1.0).clamp(0.0, 1.0)
        };
        let (rate, [votes, distance]) = (-discount.ln() / self.maturity, SETTINGS.parity.unusual_rate);
        Some(
            self.pairs.iter().take(SETTINGS.parity.central_pairs).map(objection).sum::<f64>()
                + votes * ((rate - SETTINGS.american.usual_rate[0]) / distance).powi(2).min(1.0),
        )
    }

    /// The forward for a known discount. Its error is the tightest pair's, or their scatter.
    pub fn forward(&self, discount: f64) -> Option<Estimate> {
        let (mut discounted_forward, min_half_spread) = self.initial_estimate(discount)?;
        for _ in 0..self.reweightings {
            let mut weighted = self.weighted(discounted_forward, discount, min_half_spread);
            weighted.iter_mut().for_each(|(pair, weight)| {
                *weight /= 1.0 + (pair.difference / (self.near_money * pair.time_value)).powi(2)
            });
            let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
            discounted_forward = weighted
                .iter()
                .map(|(pair, weight)| weight / total * pair.discounted_forward(discount))
                .sum();
        }
        let error = self.tightest().max(min_half_spread) / discount;
        (discounted_forward > 0.0).then_some(Estimate { value: discounted_forward / discount, error })
    }

    /// The effective number of pairs that support a forward: (Σ weight)² / Σ weight².
    pub fn support(&self, ForwardAndDiscount { forward, discount }: ForwardAndDiscount) -> f64 {
        let min_half_spread =
            self.initial_estimate(discount).map_or(0.0, |(_, min_half_spread)| min_half_spread);
        let weighted = self.weighted(discount * forward, discount, min_half_spread);
        let sum = |power: i32| weighted.iter().map(|(_, weight)| weight.powi(power)).sum::<f64>();
        (sum(1).powi(2) / sum(2)).max(1.0)
    }

    /// The strike of the most reliable pair and the fraction of the forward by which parity misses its spreads, if that
    /// is over a tenth of its time value.
    pub fn contradiction(
        &self,
        ForwardAndDiscount { forward, discount }: ForwardAndDiscount,
    ) -> Option<(f64, f64)> {
        let pair = self.pairs.first()?;
        let miss = (pair.discounted_forward(discount) - discount * forward).abs() - pair.half_spread;
        (miss > pair.half_spread.max(0.1 * pair.time_value))
            .then_some((pair.strike, miss / (discount * forward)))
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
        let (count, variance) = (weighted.len() as f64, 0.5 * SETTINGS.ensemble.total_mid_error.powi(2));
        // What the scatter does not show of the mids' errors, they have in common, and no number of pairs averages it
        // away. Most of it is in the vol, and cancels between a call and a put; a quarter is taken to be in the
        // forward.
        let common = (variance - (squares + variance) / count).max(0.0);
        (((squares + variance) / count + 0.25 * common * count) / total).sqrt() / discount
    }

    /// The negative log likelihood of this discount, at the pairs' own forward if they have one. The errors have
    /// Student's t distribution, so an outlier counts little more than a moderate miss.
    pub fn least_misfit(&self, ForwardAndDiscount { forward, discount }: ForwardAndDiscount) -> f64 {
        let forward = self.forward(discount).map_or(forward, |own| own.value);
        let min_half_spread =
            self.initial_estimate(discount).map_or(0.0, |(_, min_half_spread)| min_half_spread);
        let exact = self.pairs.iter().all(|pair| pair.half_spread <= 1e-9 * pair.strike);
        let loss = |pair: &ParityPair| {
            // A mid is about a third of its half spread from the truth.
            let error = if exact { min_half_spread.max(1e-5 * forward) } else { pair.half_spread } / 3.0;
            let square = ((pair.discounted_forward(discount) - discount * forward) / error).powi(2);
            2.5 * (square / 4.0).ln_1p() + if exact { error.ln() } else { 0.0 }
        };
        self.pairs.iter().map(loss).sum::<f64>()
            / (self.count() as f64 / SETTINGS.parity.independent_pairs).max(1.0)
    }

    /// The discounted forward with the least sum of distances to the ranges that the pairs allow, weighted by their votes;
    /// and the half spread that the scatter beyond those ranges gives to a tighter pair.
    fn initial_estimate(&self, discount: f64) -> Option<(f64, f64)> {
        let central = || self.pairs.iter().take(SETTINGS.parity.central_pairs);
        let ends = |sign: f64| {
            let own = move |pair: &ParityPair| {
                [-1.0, 1.0].map(|side| {
                    (sign * pair.discounted_forward(discount) + side * pair.half_spread, pair.vote)
                })
            };
            weighted_median(central().flat_map(own))
        };
        let level = 0.5 * (ends(1.0)? - ends(-1.0)?);
        let excess = |pair: &ParityPair| {
            ((pair.discounted_forward(discount) - level).abs() - pair.half_spread, pair.vote)
        };
        // Stale pairs may be the majority by number or by votes, but are seldom both.
        let by_number = median(central().map(|pair| excess(pair).0))?;
        let scatter = weighted_median(central().map(excess))?.min(by_number);
        Some((level, (3.0 * scatter).max(1e-12 * level.abs())))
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
            let miss = (pair.discounted_forward(discount) - discounted_forward)
                / (SETTINGS.parity.rejection * half_spread);
            (miss.abs() < 1.0).then(|| (*pair, ((1.0 - miss * miss) / half_spread).powi(2)))
        };
        self.pairs.iter().filter_map(weight).collect()
    }
}

impl ParityPair {
    /// The discounted forward that this pair implies.
    fn discounted_forward(&self, discount: f64) -> f64 {
        self.difference + discount * self.strike
    }
}

/// Takes the pairs by strike. Stale quotes come in runs of strikes, so a pair's vote is the part of the distribution
/// that it stands for, and a run of far strikes counts for little however long it is. put / (put + call) rises from 0
/// to 1 much as the cdf does.
fn count_votes(pairs: &mut [ParityPair]) {
    let level =
        |pair: &ParityPair| 0.5 - 0.5 * pair.difference / (pair.difference.abs() + 2.0 * pair.time_value);
    // Sorting the levels apart from the strikes keeps a wrong price from gaining votes.
    let mut levels: Vec<f64> = pairs.iter().map(level).collect();
    levels.sort_by(f64::total_cmp);
    for (rank, pair) in pairs.iter_mut().enumerate() {
        let start = rank.checked_sub(1).map_or(0.0, |before| 0.5 * (levels[before] + levels[rank]));
        let end = levels.get(rank + 1).map_or(1.0, |after| 0.5 * (levels[rank] + after));
        pair.vote = end - start + f64::EPSILON;
    }
}
