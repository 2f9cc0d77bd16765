//! Undiscounted markets with a known answer, and measures of a fit against it.

use rnm::{Marginal, OptionKind, Surface};

use super::chains::{Quote, listed};
use super::models::black;

pub const DAY: f64 = 1.0 / 365.0;

/// Ticks of a cent, and half spreads of 2% of the price.
pub const CENTS: (f64, f64) = (0.01, 0.02);

/// From `first` up to `last`.
pub fn strikes(first: f64, last: f64, step: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=((last - first) / step).round() as usize).map(move |i| first + step * i as f64)
}

pub fn flat(
    maturity: f64,
    forward: f64,
    vol: f64,
    strikes: impl IntoIterator<Item = f64>,
    spread: (f64, f64),
) -> Vec<Quote> {
    listed(maturity, strikes, spread, |is_call, strike| black(is_call, forward, strike, vol * vol * maturity))
}

/// The largest relative error of the vols within this many standard deviations of the forward.
pub fn smile_error(marginal: &Marginal, vol: f64, standard_deviations: f64) -> f64 {
    let strike = |score: f64| {
        marginal.forward() * (score * standard_deviations * vol * marginal.maturity().sqrt()).exp()
    };
    strikes(-1.0, 1.0, 0.1)
        .map(|score| (marginal.implied_vol(strike(score)) / vol - 1.0).abs())
        .fold(0.0, f64::max)
}

/// The fraction of the out-of-the-money quotes, bid or not, that the surface prices within their spreads.
pub fn share_inside(surface: &Surface, quotes: &[Quote]) -> f64 {
    let is_inside = |quote: &Quote| {
        let marginal = surface.marginal(quote.maturity).ok()?;
        let is_put = quote.kind == OptionKind::Put;
        let price = if is_put { marginal.put(quote.strike) } else { marginal.call(quote.strike) };
        (is_put == (quote.strike < marginal.forward()) && quote.bid <= quote.ask && quote.ask > 0.0)
            .then(|| (quote.bid..=quote.ask).contains(&price))
    };
    let verdicts: Vec<bool> = quotes.iter().filter_map(is_inside).collect();
    verdicts.iter().filter(|&&is_inside| is_inside).count() as f64 / verdicts.len() as f64
}

/// The total variation of the central density over twice its peak: 1 for one clean mode.
pub fn roughness(marginal: &Marginal) -> f64 {
    let densities: Vec<f64> =
        strikes(0.005, 0.995, 0.0005).map(|level| marginal.pdf(marginal.quantile(level))).collect();
    let variation: f64 = densities.windows(2).map(|two| (two[1] - two[0]).abs()).sum();
    (variation + densities[0] + densities[densities.len() - 1])
        / (2.0 * densities.iter().copied().fold(0.0, f64::max))
}
