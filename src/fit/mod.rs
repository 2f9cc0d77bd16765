//! Fits an arbitrage-free grid of prices to noisy quotes, and builds the distributions from that grid.
//!
//! `exercise` converts American quotes to European ones. `prepare` infers forwards and discounts, and selects the
//! quotes. `smooth` then fits a curve of `model` to each maturity, by having `solver` minimise `objective`. `grid`
//! turns the curves into prices, and `warnings` reports problems. `ensemble` draws other plausible fits. `settings` has
//! the constants, and `docs/fit.md` the formulas.

mod conflicts;
mod ensemble;
mod exercise;
mod grid;
mod model;
mod objective;
mod prepare;
mod settings;
mod smooth;
mod solver;
mod statistics;
#[cfg(test)]
mod tests;
mod warnings;

use crate::construct::{BuildSettings, Slice, carry};
use crate::error::{Cause, Detailed, Phrase, message, require};
use crate::market::carry::Carry;
use crate::market::data::{Exercise, Expiry, MarketData};
use crate::market::dividends::Dividends;
use crate::report::{MaturityFit, QuoteFit, Report, Usage};
pub(crate) use ensemble::Ensemble;
use prepare::clean::{self, Cleaned};
use prepare::forwards::{self, Inferred};
use prepare::strip::Strip;
use settings::SETTINGS;
use smooth::Smoothed;
pub(crate) use warnings::of_shrunk_draw;

/// Cleans and smooths the quotes, and builds a distribution for each maturity.
pub(crate) fn fit(
    market: &MarketData,
    options: &BuildSettings,
    smoothness: f64,
) -> Detailed<(Vec<Slice>, Carry, Report)> {
    solve(market, options, smoothness)
        .map(|Solution { slices, stock_carry, report, .. }| (slices, stock_carry, report))
}

/// A fit, with the intermediate results that an ensemble needs.
struct Solution {
    slices: Vec<Slice>,
    stock_carry: Carry,
    report: Report,
    /// `fits` and `inferred` have one entry for each slice.
    fits: Vec<Smoothed>,
    inferred: Vec<Inferred>,
    /// The given dividends, or any that American quotes imply.
    dividends: Dividends,
}

fn solve(market: &MarketData, options: &BuildSettings, smoothness: f64) -> Detailed<Solution> {
    let given: Vec<Expiry> = market.expiries().collect();
    require!(!given.is_empty(), Cause::NoQuotes, "there are no quotes");
    let converted;
    let (clock, mut implied_spot) = (market.weights.clock(), None);
    let (expiries, inferred, dividends) = match market.exercise {
        Exercise::European => {
            (given.clone(), forwards::infer(market, &given, options.calendar_order)?, market.dividends())
        }
        Exercise::American => {
            converted = exercise::european(market, &given, &clock, options.calendar_order)?;
            implied_spot = converted.implied_spot;
            (
                exercise::with_quotes(&given, &converted.quotes),
                converted.inferred.clone(),
                &converted.dividends,
            )
        }
    };
    let mut cleaned: Vec<Cleaned> = expiries
        .iter()
        .zip(&inferred)
        .map(|(expiry, inferred)| clean::clean(expiry, inferred.forward_discount))
        .collect::<Detailed<_>>()?;
    let (kept, mut strips): (Vec<usize>, Vec<Strip>) = cleaned
        .iter_mut()
        .enumerate()
        .filter_map(|(number, cleaned)| Some((number, cleaned.strip.take()?)))
        .unzip();
    if kept.is_empty() {
        let maturity = expiries[0].maturity;
        let message = message!(
            Phrase::Maturity(maturity),
            " has no usable bid, and nor has any other: the quotes are zero, crossed or out of bounds"
        );
        return Err(Cause::NoQuotes.fault(message).at_maturity(maturity));
    }
    if market.exercise == Exercise::American {
        strips.iter_mut().for_each(exercise::blend);
    }
    let fits = smooth::smooth(&strips, smoothness, options.calendar_order, &SETTINGS);
    let curves: Vec<_> = kept
        .iter()
        .zip(&fits)
        .map(|(&i, fit)| (expiries[i].maturity, inferred[i].forward_discount, &fit.curve))
        .collect();
    let slices = grid::slices(&curves, options)?;

    let stock_carry = carry(market.spot(), dividends, &slices);
    let quoted_carry = carry(implied_spot.or(market.spot()), dividends, &slices);
    let total_vol =
        |number: usize| kept.binary_search(&number).map_or(f64::NAN, |own| fits[own].curve.total_vol());
    let total_vols: Vec<f64> = (0..inferred.len()).map(total_vol).collect();
    let mut findings =
        warnings::of_carry(market, &inferred, &total_vols, implied_spot, options.calendar_order);
    let has_neighbours =
        options.calendar_order && fits.iter().any(|fit| fit.bids >= SETTINGS.cleaning.few_bids);
    let lattices = (market.exercise == Exercise::American)
        .then(|| exercise::lattices(&slices, &quoted_carry, &clock, !options.calendar_order));
    let mut report = Report::default();
    for (number, (Cleaned { mut quotes, sources, .. }, inferred)) in
        cleaned.into_iter().zip(&inferred).enumerate()
    {
        let fitted = kept
            .binary_search(&number)
            .ok()
            .map(|position| (&fits[position], &slices[position], &strips[position]));
        if let Some((fit, slice, _)) = fitted {
            let outliers = sources.iter().zip(&fit.outliers).filter(|(_, is_outlier)| **is_outlier);
            outliers.for_each(|(&source, _)| quotes[source].usage = Usage::Outlier);
            quotes.iter_mut().for_each(|quote| reprice(quote, slice));
        }
        if let Some(lattices) = &lattices {
            exercise::restore(
                &mut quotes,
                given[number].quotes,
                kept.binary_search(&number).ok().map(lattices),
            );
        }
        quotes.iter_mut().for_each(|quote| quote.inside = (quote.bid..=quote.ask).contains(&quote.price));
        findings.extend(warnings::of_maturity(&given[number], &quotes, fitted, has_neighbours));
        report.maturities.push(summary(inferred, fitted.map(|fitted| fitted.0), &quotes));
        report.quotes.extend(quotes);
    }
    drop(lattices);
    report.warnings = warnings::graded(findings, &market.dates);
    let inferred = kept.iter().map(|&number| inferred[number]).collect();
    Ok(Solution { slices, stock_carry, report, fits, inferred, dividends: dividends.clone() })
}

fn reprice(quote: &mut QuoteFit, Slice { distribution, discount, .. }: &Slice) {
    let intrinsic = (quote.kind.side().sign() * (distribution.forward - quote.strike)).max(0.0);
    quote.price = discount * (distribution.price(quote.strike) + intrinsic);
}

fn summary(inferred: &Inferred, fit: Option<&Smoothed>, quotes: &[QuoteFit]) -> MaturityFit {
    let fitted = || quotes.iter().filter(|quote| quote.usage.is_fitted());
    // Most prices are below an ask that has no bid, so such a quote counts only if the fit exceeds it.
    let spreads = || fitted().filter(|quote| quote.bid < quote.ask && (quote.bid > 0.0 || !quote.inside));
    let misses = fitted().map(|quote| (quote.miss(), quote.strike));
    let (worst_miss, strike) = misses.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NAN, f64::NAN));
    MaturityFit {
        maturity: inferred.maturity,
        forward: inferred.forward_discount.forward,
        discount: inferred.forward_discount.discount,
        forward_source: inferred.source,
        usage: fit
            .map_or(Usage::LeftOut, |fit| if fit.overruled.is_some() { Usage::Outlier } else { Usage::Used }),
        quotes: fitted().count(),
        share_inside: spreads().filter(|quote| quote.inside).count() as f64 / spreads().count() as f64,
        worst_miss,
        worst_strike: if worst_miss > 0.0 { strike } else { f64::NAN },
    }
}
