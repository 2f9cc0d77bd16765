//! How far each quote may be from the truth: its half spread, or for a price without one the scatter of its neighbours.

use super::statistics::median;
use super::strip::{Band, Strip};
use super::tuning::{
    EVEN_PULL, LEAST_NOISE, MOST_TRUST, NOISE_POWER, NOISE_PULL, NOISE_WIDTH, PULL, TRUST_POWER,
};
use crate::numerics::black;
use crate::numerics::cholesky::dot;

/// A price's scatter is the median over this many runs around it.
const WINDOW: usize = 21;

/// The noise of a price never falls under this share of the price at the money, which the last knots cannot resolve.
const RESOLUTION: f64 = 1e-8;

/// A quote as the model reads it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub x: f64,
    pub middle: f64,
    pub half: f64,
    /// The weight of the squared distance from the middle, in half spreads.
    pub pull: f64,
    /// The middle's implied deviation, and the price's derivative in its logarithm; NaN without a bid.
    pub total_vol: f64,
    pub vega: f64,
}

/// One maturity's quotes, by strike.
#[derive(Clone, Debug)]
pub(super) struct Readings {
    pub maturity: f64,
    /// About the implied deviation at the money.
    pub total_vol: f64,
    pub quotes: Vec<Reading>,
    /// Whether any quote has a bid under its ask.
    pub has_spreads: bool,
    /// The median factor by which noise has widened the spreads.
    pub widening: f64,
}

/// Reads all maturities, since those of one table share what is known of its noise.
pub(super) fn read(strips: &[Strip]) -> Vec<Readings> {
    let mut all: Vec<Readings> = strips.iter().map(as_quoted).collect();
    let mut priced: Vec<&mut Readings> = all.iter_mut().filter(|readings| !readings.has_spreads).collect();
    let scatters: Vec<Vec<f64>> = priced.iter().map(|readings| sound_scatters(&readings.quotes)).collect();
    let pooled = median(scatters.iter().flatten().copied()).unwrap_or(0.0);
    for (readings, scatters) in priced.iter_mut().zip(&scatters) {
        for (number, quote) in readings.quotes.iter_mut().filter(|quote| quote.has_bid()).enumerate() {
            let start = number.saturating_sub(2 + WINDOW / 2).min(scatters.len().saturating_sub(WINDOW));
            let near = scatters[start..].iter().take(WINDOW).copied().chain([pooled; 2]);
            quote.half *= median(near).map_or(1.0, |scatter| (NOISE_WIDTH * scatter).max(1.0));
        }
    }
    let typical = |readings: &Readings| {
        median(readings.quotes.iter().filter(|quote| quote.has_bid()).map(|quote| quote.half))
    };
    let table = median(priced.iter().filter_map(|readings| typical(readings)));
    for readings in priced {
        let ratio = typical(readings).zip(table).map_or(1.0, |(own, table)| own / table);
        let trust = ratio.powf(TRUST_POWER).clamp(1.0 / MOST_TRUST, MOST_TRUST);
        readings.quotes.iter_mut().for_each(|quote| quote.pull *= trust);
    }
    all
}

impl Readings {
    /// Makes noise of this share of the price at the money part of the spreads.
    pub fn add_leeway(&mut self, leeway: f64) {
        let widen = |quote: &mut Reading| {
            let widening = 1.0 + leeway * quote.give() * (quote.middle + quote.half) / quote.half;
            quote.half *= widening;
            widening
        };
        self.widening =
            median(self.quotes.iter_mut().filter(|quote| quote.has_bid()).map(widen)).unwrap_or(1.0);
    }
}

impl Reading {
    pub fn has_bid(&self) -> bool {
        self.vega > 0.0
    }

    /// The relative change of this price when that at the money changes by 1 through a move of the underlying.
    ///
    /// At z deviations out that is about |z|, and the price's elasticity in the vol about z².
    pub fn give(&self) -> f64 {
        (self.vega / self.middle).max(1.0).sqrt()
    }

    /// How far the price may be from the middle before the quote resists in earnest.
    pub fn tolerance(&self) -> f64 {
        self.half * (EVEN_PULL / self.pull).min(1.0).sqrt()
    }

    /// Multiplies the tolerance.
    pub fn widen(&mut self, factor: f64) {
        self.half = self.half.max(factor * self.tolerance());
        self.pull = (self.pull / (factor * factor)).max(self.pull.min(EVEN_PULL));
    }
}

fn implied(band: &Band) -> Option<f64> {
    black::total_vol(band.x, 0.5 * (band.bid + band.ask)).filter(|total_vol| total_vol.is_normal())
}

fn as_quoted(strip @ Strip { maturity, bands, tick }: &Strip) -> Readings {
    let total_vols: Vec<Option<f64>> =
        bands.iter().map(|band| (band.bid > 0.0).then(|| implied(band))?).collect();
    let total_vol = total_vol(strip);
    let at_the_money = black::price(1.0, total_vol);
    let places: Vec<f64> = bands.iter().map(|band| (band.x.ln() / (1.5 * total_vol)).asinh()).collect();
    let reading = |(i, &Band { x, bid, ask, intrinsic }): (usize, &Band)| {
        let (middle, total_vol) = (0.5 * (bid + ask), total_vols[i].unwrap_or(f64::NAN));
        let share = LEAST_NOISE * (middle / at_the_money).min(1.0).powf(NOISE_POWER);
        let least = share.max(RESOLUTION) * at_the_money * x.min(1.0);
        let (half, pull) = if bid == ask {
            // In the money the intrinsic value is as uncertain as the rest.
            let half = NOISE_WIDTH * least.max(NOISE_WIDTH * LEAST_NOISE * intrinsic);
            // Rounding errs by up to half a tick, which should be well inside the wall.
            if half > 0.5 * tick { (half, NOISE_PULL) } else { (0.7 * tick, EVEN_PULL) }
        } else {
            let (before, after) = (i.saturating_sub(2), (i + 2).min(bands.len() - 1));
            let spacing =
                if before < after { (places[after] - places[before]) / (after - before) as f64 } else { 1.0 };
            // Strikes an eighth apart have mids that err on their own.
            ((0.5 * (ask - bid)).max(least), PULL * spacing.clamp(1e-3, 0.125))
        };
        let vega = total_vol * black::normal_pdf(x.ln() / total_vol - 0.5 * total_vol);
        Reading { x, middle, half, pull, total_vol, vega }
    };
    Readings {
        maturity: *maturity,
        total_vol,
        quotes: bands.iter().enumerate().map(reading).collect(),
        has_spreads: bands.iter().any(|band| 0.0 < band.bid && band.bid < band.ask),
        widening: 1.0,
    }
}

/// The median implied deviation of the five bids nearest the money; without any, the least that an ask gives.
pub(super) fn total_vol(Strip { bands, .. }: &Strip) -> f64 {
    let mut bids: Vec<&Band> = bands.iter().filter(|band| band.bid > 0.0).collect();
    let distance = |band: &Band| band.x.max(1.0 / band.x);
    bids.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    median(bids.into_iter().filter_map(implied).take(5))
        .or_else(|| bands.iter().filter_map(implied).reduce(f64::min))
        .map_or(1.0, |total_vol| total_vol.clamp(1e-6, 5.0))
}

/// The scatters of the bids. One stale price among a few spoils most runs, so it is left out if that divides their root
/// mean square by five. Under three runs tell nothing: five vols are a smile, not noise.
fn sound_scatters(quotes: &[Reading]) -> Vec<f64> {
    let bids: Vec<Reading> = quotes.iter().copied().filter(Reading::has_bid).collect();
    let all = scatters(&bids);
    if all.len() < 3 {
        return Vec::new();
    }
    let size = |scatters: &[f64]| (dot(scatters, scatters) / scatters.len() as f64).sqrt();
    let without = |i: usize| scatters(&[&bids[..i], &bids[i + 1..]].concat());
    let suspects = if all.len() < WINDOW { 0..bids.len() } else { 0..0 };
    let calmest = suspects.map(without).min_by(|a, b| size(a).total_cmp(&size(b)));
    calmest.filter(|calmest| size(calmest) < 0.2 * size(&all)).unwrap_or(all)
}

/// For each run of five bids, the size of the fourth divided difference of their implied deviations, scaled so that
/// its median is the standard deviation of independent noise, in half spreads.
fn scatters(quotes: &[Reading]) -> Vec<f64> {
    /// The median of the absolute value of a standard normal variable.
    const MEDIAN_SIZE: f64 = 0.6745;
    let bids: Vec<(f64, f64, f64)> = quotes
        .iter()
        .map(|quote| (quote.x.ln(), quote.total_vol, quote.total_vol * quote.half / quote.vega))
        .collect();
    let scatter = |run: &[(f64, f64, f64)]| {
        let (mut difference, mut variance) = (0.0, 0.0);
        for (i, &(place, total_vol, half)) in run.iter().enumerate() {
            let others = run.iter().enumerate().filter(|(j, _)| *j != i);
            let factor = 1.0 / others.map(|(_, other)| place - other.0).product::<f64>();
            (difference, variance) = (difference + factor * total_vol, variance + (factor * half).powi(2));
        }
        difference.abs() / (MEDIAN_SIZE * variance.sqrt())
    };
    bids.windows(5).map(scatter).filter(|scatter| scatter.is_finite()).collect()
}
