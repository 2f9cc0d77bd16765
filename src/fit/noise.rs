//! Gives each quote an error and a weight. The error is its half spread or, for a price without a spread, is estimated
//! from the scatter of the neighbouring implied vols about a smooth curve.

use super::statistics::median;
use super::strip::{PriceInterval, Strip};
use super::tuning::{
    MAX_WEIGHT_FACTOR, MID_WEIGHT, MIN_NOISE, NOISE_POWER, NOISE_RATIO_POWER, NOISE_WIDTH,
    SINGLE_PRICE_WEIGHT, UNIFORM_ERROR_WEIGHT,
};
use crate::numerics::black;
use crate::numerics::cholesky::dot;

/// A price's scatter is the median over this many runs of five consecutive bids around it.
const WINDOW: usize = 21;

/// A price's noise is at least this fraction of the at-the-money price. The outermost knots cannot resolve less.
const RESOLUTION: f64 = 1e-8;

/// A quote with its error and its weight in the objective.
#[derive(Clone, Copy, Debug)]
pub(super) struct WeightedQuote {
    pub x: f64,
    pub mid: f64,
    pub half_spread: f64,
    /// The weight of the squared distance from the mid, measured in half spreads.
    pub mid_weight: f64,
    /// The mid's implied total vol σ√T, and the price's derivative in the log of that; NaN without a bid.
    pub total_vol: f64,
    pub vega: f64,
}

/// One maturity's quotes, by strike.
#[derive(Clone, Debug)]
pub(super) struct WeightedQuotes {
    pub maturity: f64,
    /// Approximately the at-the-money total vol.
    pub total_vol: f64,
    pub quotes: Vec<WeightedQuote>,
    /// Whether any quote has a bid under its ask.
    pub has_spreads: bool,
    /// The median factor by which noise has widened the spreads.
    pub widening: f64,
}

/// Weights the quotes of all maturities together, since prices without a spread share one pooled estimate of noise.
pub(super) fn weigh(strips: &[Strip]) -> Vec<WeightedQuotes> {
    let mut all: Vec<WeightedQuotes> = strips.iter().map(as_quoted).collect();
    let mut without_spreads: Vec<&mut WeightedQuotes> =
        all.iter_mut().filter(|weighted_quotes| !weighted_quotes.has_spreads).collect();
    let scatters: Vec<Vec<f64>> =
        without_spreads.iter().map(|weighted_quotes| robust_scatters(&weighted_quotes.quotes)).collect();
    let pooled = median(scatters.iter().flatten().copied()).unwrap_or(0.0);
    for (weighted_quotes, scatters) in without_spreads.iter_mut().zip(&scatters) {
        for (number, quote) in weighted_quotes.quotes.iter_mut().filter(|quote| quote.has_bid()).enumerate() {
            let start = number.saturating_sub(2 + WINDOW / 2).min(scatters.len().saturating_sub(WINDOW));
            let near = scatters[start..].iter().take(WINDOW).copied().chain([pooled; 2]);
            quote.half_spread *= median(near).map_or(1.0, |scatter| (NOISE_WIDTH * scatter).max(1.0));
        }
    }
    let typical = |weighted_quotes: &WeightedQuotes| {
        median(weighted_quotes.quotes.iter().filter(|quote| quote.has_bid()).map(|quote| quote.half_spread))
    };
    let overall = median(without_spreads.iter().filter_map(|weighted_quotes| typical(weighted_quotes)));
    for weighted_quotes in without_spreads {
        let ratio = typical(weighted_quotes).zip(overall).map_or(1.0, |(own, overall)| own / overall);
        let weight_factor = ratio.powf(NOISE_RATIO_POWER).clamp(1.0 / MAX_WEIGHT_FACTOR, MAX_WEIGHT_FACTOR);
        weighted_quotes.quotes.iter_mut().for_each(|quote| quote.mid_weight *= weight_factor);
    }
    all
}

impl WeightedQuotes {
    /// Widens the spreads by extra noise, given as a fraction of the at-the-money price.
    pub fn add_extra_noise(&mut self, extra_noise: f64) {
        let widen = |quote: &mut WeightedQuote| {
            let widening = 1.0
                + extra_noise * quote.noise_sensitivity() * (quote.mid + quote.half_spread)
                    / quote.half_spread;
            quote.half_spread *= widening;
            widening
        };
        self.widening =
            median(self.quotes.iter_mut().filter(|quote| quote.has_bid()).map(widen)).unwrap_or(1.0);
    }
}

impl WeightedQuote {
    pub fn has_bid(&self) -> bool {
        self.vega > 0.0
    }

    /// The relative change of this price per relative change of the at-the-money price, when the underlying moves.
    ///
    /// At z standard deviations from the money that is about |z|, and the price's elasticity in the vol is about z².
    pub fn noise_sensitivity(&self) -> f64 {
        (self.vega / self.mid).max(1.0).sqrt()
    }

    /// How far the price may be from the mid before the quote's loss becomes significant.
    pub fn tolerance(&self) -> f64 {
        self.half_spread * (UNIFORM_ERROR_WEIGHT / self.mid_weight).min(1.0).sqrt()
    }

    /// Multiplies the tolerance.
    pub fn widen(&mut self, factor: f64) {
        self.half_spread = self.half_spread.max(factor * self.tolerance());
        self.mid_weight =
            (self.mid_weight / (factor * factor)).max(self.mid_weight.min(UNIFORM_ERROR_WEIGHT));
    }
}

fn implied(interval: &PriceInterval) -> Option<f64> {
    black::total_vol(interval.x, 0.5 * (interval.bid + interval.ask))
        .filter(|total_vol| total_vol.is_normal())
}

fn as_quoted(strip @ Strip { maturity, intervals, tick }: &Strip) -> WeightedQuotes {
    let total_vols: Vec<Option<f64>> =
        intervals.iter().map(|interval| (interval.bid > 0.0).then(|| implied(interval))?).collect();
    let total_vol = total_vol(strip);
    let at_the_money = black::price(1.0, total_vol);
    let positions: Vec<f64> =
        intervals.iter().map(|interval| (interval.x.ln() / (1.5 * total_vol)).asinh()).collect();
    let weighted_quote = |(i, &PriceInterval { x, bid, ask, intrinsic }): (usize, &PriceInterval)| {
        let (mid, total_vol) = (0.5 * (bid + ask), total_vols[i].unwrap_or(f64::NAN));
        let fraction = MIN_NOISE * (mid / at_the_money).min(1.0).powf(NOISE_POWER);
        let min_noise = fraction.max(RESOLUTION) * at_the_money * x.min(1.0);
        let (half_spread, mid_weight) = if bid == ask {
            // In the money the intrinsic value is as uncertain as the rest.
            let half_spread = NOISE_WIDTH * min_noise.max(NOISE_WIDTH * MIN_NOISE * intrinsic);
            // The rounding error is up to half a tick, which should be well short of where the bid-ask penalty sets in.
            if half_spread > 0.5 * tick {
                (half_spread, SINGLE_PRICE_WEIGHT)
            } else {
                (0.7 * tick, UNIFORM_ERROR_WEIGHT)
            }
        } else {
            let (before, after) = (i.saturating_sub(2), (i + 2).min(intervals.len() - 1));
            let spacing = if before < after {
                (positions[after] - positions[before]) / (after - before) as f64
            } else {
                1.0
            };
            // At a spacing of an eighth or more, the errors of the mids are independent.
            ((0.5 * (ask - bid)).max(min_noise), MID_WEIGHT * spacing.clamp(1e-3, 0.125))
        };
        let vega = total_vol * black::normal_pdf(x.ln() / total_vol - 0.5 * total_vol);
        WeightedQuote { x, mid, half_spread, mid_weight, total_vol, vega }
    };
    WeightedQuotes {
        maturity: *maturity,
        total_vol,
        quotes: intervals.iter().enumerate().map(weighted_quote).collect(),
        has_spreads: intervals.iter().any(|interval| 0.0 < interval.bid && interval.bid < interval.ask),
        widening: 1.0,
    }
}

/// The median implied total vol of the five bids nearest the money; without any, the lowest that an ask gives.
pub(super) fn total_vol(Strip { intervals, .. }: &Strip) -> f64 {
    let mut bids: Vec<&PriceInterval> = intervals.iter().filter(|interval| interval.bid > 0.0).collect();
    let distance = |interval: &PriceInterval| interval.x.max(1.0 / interval.x);
    bids.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    median(bids.into_iter().filter_map(implied).take(5))
        .or_else(|| intervals.iter().filter_map(implied).reduce(f64::min))
        .map_or(1.0, |total_vol| total_vol.clamp(1e-6, 5.0))
}

/// The scatters of the bids. One stale price among a few spoils most runs, so it is left out if that divides their root
/// mean square by five. Fewer than three runs give no estimate: so few vols cannot separate noise from smile.
fn robust_scatters(quotes: &[WeightedQuote]) -> Vec<f64> {
    let bids: Vec<WeightedQuote> = quotes.iter().copied().filter(WeightedQuote::has_bid).collect();
    let all = scatters(&bids);
    if all.len() < 3 {
        return Vec::new();
    }
    let size = |scatters: &[f64]| (dot(scatters, scatters) / scatters.len() as f64).sqrt();
    let without = |i: usize| scatters(&[&bids[..i], &bids[i + 1..]].concat());
    let suspects = if all.len() < WINDOW { 0..bids.len() } else { 0..0 };
    let smoothest = suspects.map(without).min_by(|a, b| size(a).total_cmp(&size(b)));
    smoothest.filter(|smoothest| size(smoothest) < 0.2 * size(&all)).unwrap_or(all)
}

/// For each run of five bids, the size of the fourth divided difference of their implied total vols, scaled so that its
/// median is the standard deviation of independent noise, in half spreads.
fn scatters(quotes: &[WeightedQuote]) -> Vec<f64> {
    /// The median of the absolute value of a standard normal variable.
    const MEDIAN_SIZE: f64 = 0.6745;
    let bids: Vec<(f64, f64, f64)> = quotes
        .iter()
        .map(|quote| (quote.x.ln(), quote.total_vol, quote.total_vol * quote.half_spread / quote.vega))
        .collect();
    let scatter = |run: &[(f64, f64, f64)]| {
        let (mut difference, mut variance) = (0.0, 0.0);
        for (i, &(log_strike, total_vol, half_spread)) in run.iter().enumerate() {
            let others = run.iter().enumerate().filter(|(j, _)| *j != i);
            let factor = 1.0 / others.map(|(_, other)| log_strike - other.0).product::<f64>();
            (difference, variance) =
                (difference + factor * total_vol, variance + (factor * half_spread).powi(2));
        }
        difference.abs() / (MEDIAN_SIZE * variance.sqrt())
    };
    bids.windows(5).map(scatter).filter(|scatter| scatter.is_finite()).collect()
}
