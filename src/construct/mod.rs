//! Builds one distribution for each maturity from arbitrage-free quotes: the paper's Section 5.6, Algorithm 4.
//!
//! The paper is *Arbitrage-Free Multi-Maturity Risk-Neutral Marginals* by Qin, Yang, Che and Feng; `docs/method.md`
//! maps its sections to files. Strikes and prices are normalised to a forward of 1 (Section 3), so x is the moneyness,
//! strike / forward. With cⱼ the undiscounted call price of maturity j:
//!
//! ```text
//! cⱼ(0) = 1,   cⱼ(∞) = 0,   cⱼ″ ≥ 0 is the density,   cⱼ = the quote at each of its strikes,
//! cⱼ₋₁ ≤ cⱼ ≤ Uⱼ,   c₀(x) = (1 − x)⁺
//! ```
//!
//! The lower bound cⱼ₋₁ is the previous maturity's price curve, `previous` in the code. Maturities that satisfy this
//! bound have no calendar arbitrage, and are said to be in *calendar order*. The upper bound Uⱼ is the lower convex
//! hull of the quotes of maturity j and later, and replaces the paper's Assumption 1. Uⱼ itself satisfies both bounds
//! and passes through the quotes, so every step has a solution.
//!
//! 1. [`ArbitrageCheck::new`] tests the quotes for arbitrage and finds the upper bounds.
//! 2. [`pooling::pool`] puts the tails in calendar order where the quotes end at equal moneyness (Section 5.4).
//! 3. For each maturity in turn:
//!    1. [`QuoteNodes::new`] gives each quote a slope (Section 4.1). A point with a fixed price and slope is a *node*.
//!    2. [`Wing::extend`] extrapolates from each outermost quote to a power-law tail (Sections 4.4, 4.5, 5.2 and 5.3).
//!    3. [`Body::join_nodes`] joins the nodes with pieces of constant density (Sections 4.2, 4.3 and 5.1).
//! 4. [`anchored::anchor_tails`] makes the density continuous into the right tails (Section 5.5).
//! 5. [`in_market_units`] scales each distribution to its forward.
//!
//! In this folder, a constant described as a heuristic follows from no formula, and is not claimed to be optimal.

mod anchored;
mod body;
mod bracket;
mod corners;
mod counts;
mod nearest;
mod node;
mod pieces;
mod pooling;
mod price_range;
mod quote_nodes;
mod slopes;
mod smile;
mod smile_guess;
mod wing;

use std::sync::Arc;

use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Level, Side};
use crate::error::{Cause, Detailed, Fault, require};
use crate::market::arbitrage::ArbitrageCheck;
use crate::market::carry::Carry;
use crate::market::data::{ForwardAndDiscount, MarketData};
use crate::market::dividends::Dividends;
use crate::market::grid::{GridQuote, GridRow};
use body::Body;
pub(crate) use counts::ConstructionCounts;
pub(crate) use nearest::{TargetPoint, TargetTail, nearest_distribution};
use pooling::PooledPowers;
use quote_nodes::QuoteNodes;
use smile_guess::SmileGuess;
use wing::Wing;

/// The default limit on the tail index of an anchored tail (see [`anchored`]). The tail probability decays like the
/// strike to the power −index (the paper's α is index + 1). The index grows without bound as the tail approaches an
/// exponential. The limit is a heuristic, high enough to accept the tail of the paper's benchmark in
/// `tests/api/paper.rs`.
const DEFAULT_MAX_ANCHORED_INDEX: f64 = 1e4;

/// The user's settings for a build that reprices every quote exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildSettings {
    /// Whether to rule out calendar arbitrage. If false, each maturity is built on its own.
    pub calendar_order: bool,
    /// Whether to make the density continuous at the start of each right tail, where possible.
    pub anchored_tail: bool,
    /// A tail is anchored only if its tail index would be at most this value.
    pub max_anchored_index: f64,
}

impl Default for BuildSettings {
    fn default() -> Self {
        BuildSettings {
            calendar_order: true,
            anchored_tail: true,
            max_anchored_index: DEFAULT_MAX_ANCHORED_INDEX,
        }
    }
}

/// One finished maturity, in market units.
#[derive(Clone, Debug)]
pub(crate) struct Slice {
    pub maturity: f64,
    pub discount: f64,
    pub distribution: Arc<Distribution>,
    /// The strike and the undiscounted out-of-the-money price of each quote, sorted by strike.
    pub quotes: Vec<(f64, f64)>,
    pub counts: ConstructionCounts,
}

impl Slice {
    pub fn forward_discount(&self) -> ForwardAndDiscount {
        ForwardAndDiscount { forward: self.distribution.forward, discount: self.discount }
    }
}

/// The forward and discount curves that pass through the slices' forwards and discounts.
pub(crate) fn carry(spot: Option<f64>, dividends: &Dividends, slices: &[Slice]) -> Carry {
    Carry::through(
        spot,
        dividends,
        &slices.iter().map(|slice| (slice.maturity, slice.forward_discount())).collect::<Vec<_>>(),
    )
}

/// Builds every maturity of the market data, or says why no distributions match its quotes.
pub(crate) fn construct(market: &MarketData, options: &BuildSettings) -> Detailed<Vec<Slice>> {
    construct_with_slopes(market, options, |_, _| None)
}

/// As [`construct`], for prices taken from known curves. `slope` gives that of a maturity's curve, by its number, at a
/// moneyness. Where it gives none, the slope is estimated from the prices.
pub(crate) fn construct_with_slopes(
    market: &MarketData,
    options: &BuildSettings,
    slope: impl Fn(usize, f64) -> Option<Level>,
) -> Detailed<Vec<Slice>> {
    let survey = ArbitrageCheck::new(market, options.calendar_order)?;
    survey.require_no_arbitrage(&market.dates)?;
    let count = survey.rows.len();
    let pooled =
        if options.calendar_order { pooling::pool(&survey) } else { vec![PooledPowers::default(); count] };
    let intrinsic = Distribution::point_mass();
    let (mut distributions, mut counts_by_maturity, mut knots) =
        (Vec::with_capacity(count), Vec::with_capacity(count), 0);
    for (number, row) in survey.rows.iter().enumerate() {
        let previous = distributions.last().filter(|_| options.calendar_order).unwrap_or(&intrinsic);
        // If calendar order is not imposed, the smile guess ignores the other maturities.
        let near = if options.calendar_order { 0..count } else { number..number + 1 };
        let guess = SmileGuess::new(&survey.rows[near.clone()], number - near.start);
        let quote_nodes =
            QuoteNodes::new(&survey, number, previous, &guess, pooled[number], |x| slope(number, x));
        let (distribution, counts) = curve(quote_nodes, previous, &guess)
            .ok_or_else(|| numerical_fault(row, "no tail stays above the previous maturity's prices"))?;
        knots += distribution.knots.len();
        require!(
            knots <= survey.budget,
            Cause::Limit.at(row.maturity),
            "the surface needs more than {} pieces",
            survey.budget
        );
        distributions.push(distribution);
        counts_by_maturity.push(ConstructionCounts { pooled_tails: pooled[number].count(), ..counts });
    }
    if options.anchored_tail {
        anchored::anchor_tails(&mut distributions, options.max_anchored_index, options.calendar_order);
    }
    survey
        .rows
        .iter()
        .zip(distributions)
        .zip(counts_by_maturity)
        .map(|((row, distribution), counts)| in_market_units(row, distribution, counts))
        .collect()
}

/// Builds the single maturity in `market` so that its prices stay above those of `previous`, a distribution normalised
/// to a forward of 1. No quote may lie below `previous`.
pub(crate) fn construct_after(
    previous: &Distribution,
    market: &MarketData,
    options: &BuildSettings,
) -> Detailed<Slice> {
    let survey = ArbitrageCheck::new(market, options.calendar_order)?;
    let row = &survey.rows[0];
    survey.require_no_arbitrage(&market.dates).map_err(|error| numerical_fault(row, &error.to_string()))?;
    let guess = SmileGuess::new(&survey.rows, 0);
    let quote_nodes = QuoteNodes::new(&survey, 0, previous, &guess, PooledPowers::default(), |_| None);
    let (distribution, counts) = curve(quote_nodes, previous, &guess)
        .ok_or_else(|| numerical_fault(row, "no tail stays above the previous maturity's prices"))?;
    in_market_units(row, distribution, counts)
}

/// Builds the distribution of one maturity, normalised to a forward of 1.
fn curve(
    QuoteNodes { nodes: inner, later_quotes, uses_guess }: QuoteNodes,
    previous: &Distribution,
    guess: &SmileGuess,
) -> Option<(Distribution, ConstructionCounts)> {
    let wing = |side| Wing { side, previous, later_quotes: &later_quotes, guess, uses_guess };
    let (mut nodes, left) = wing(Side::Left).extend(*inner.first()?)?;
    let (beyond, right) = wing(Side::Right).extend(*inner.last()?)?;
    let counts =
        ConstructionCounts { virtual_nodes: nodes.len() + beyond.len(), ..ConstructionCounts::default() };
    nodes.reverse();
    nodes.extend(inner.into_iter().chain(beyond));
    let mut body =
        Body { previous, guess, refines: uses_guess, knots: Vec::with_capacity(2 * nodes.len()), counts };
    body.join_nodes(&nodes, &later_quotes);
    if let [only] = body.knots[..] {
        body.knots.push(only);
    }
    Some((Distribution { forward: 1.0, knots: body.knots, left, right }, body.counts))
}

/// Scales the distribution to its forward. A knot (a strike where the density may jump) that lies at a quote is given
/// exactly the quoted strike, so that a point mass there is located exactly.
fn in_market_units(row: &GridRow, distribution: Distribution, counts: ConstructionCounts) -> Detailed<Slice> {
    let forward = row.forward_discount.forward;
    let mut remaining = &row.grid_quotes[..];
    let distribution = distribution.rescaled(forward, |x| {
        while let [first, rest @ ..] = remaining
            && first.point.x < x
            && !same_strike(x, first.point.x)
        {
            remaining = rest;
        }
        let mut nearest: Option<&GridQuote> = None;
        for quote in remaining.iter().take_while(|quote| same_strike(x, quote.point.x)) {
            if nearest.is_none_or(|nearest| (quote.point.x - x).abs() < (nearest.point.x - x).abs()) {
                nearest = Some(quote);
            }
        }
        // No knot may move across the forward, because knots store put prices below it and call prices above it.
        let keeps_its_side = |strike: &f64| (*strike < forward, *strike > forward) == (x < 1.0, x > 1.0);
        nearest.map(|quote| quote.strike).filter(keeps_its_side).unwrap_or(x * forward)
    });
    if let Some((broken_invariant, strike)) = distribution.broken_invariant() {
        return Err(
            numerical_fault(row, &format!("{broken_invariant} at strike {strike:?}")).at_strike(strike)
        );
    }
    let quotes = row.grid_quotes.iter().map(|quote| (quote.strike, quote.point.price * forward)).collect();
    Ok(Slice {
        maturity: row.maturity,
        discount: row.forward_discount.discount,
        distribution: Arc::new(distribution),
        quotes,
        counts,
    })
}

fn numerical_fault(row: &GridRow, cause: &str) -> Fault {
    Cause::Numerical.at(row.maturity).fault(format!("the construction failed: {cause}"))
}
