//! From an arbitrage-free grid to one law a maturity: the paper's Section 5.6, Algorithm 4.
//!
//! On a forward of 1 (Section 3), with cⱼ the undiscounted call price of maturity j:
//!
//! ```text
//! cⱼ(0) = 1,   cⱼ(∞) = 0,   cⱼ″ ≥ 0 is the law,   cⱼ = the quote at each of its strikes,
//! cⱼ₋₁ ≤ cⱼ ≤ Uⱼ,   c₀(x) = (1 − x)⁺
//! ```
//!
//! cⱼ₋₁ is the *floor*. Uⱼ is the *ceiling*, the lower hull of the quotes of maturity j and later, which replaces
//! the paper's Assumption 1. Uⱼ itself meets the bounds and the quotes, so no step can get stuck.
//!
//! 1. [`Survey::new`] tests the quotes and finds the ceilings.
//! 2. [`pooling::pool`] orders the tails of maturities whose end strikes align (Section 5.4).
//! 3. For each maturity in turn:
//!    1. [`Corridor::new`] gives each quote a slope (Section 4.1).
//!    2. [`Wing::extend`] goes on from each outermost quote to a tail (Sections 4.4, 4.5, 5.2 and 5.3).
//!    3. [`Body::lay`] joins the nodes with pieces (Sections 4.2, 4.3 and 5.1).
//! 4. [`anchored::anchor_tails`] makes the density continuous into the right tails (Section 5.5).
//! 5. [`in_market_units`] scales each law to its forward.
//!
//! `docs/method.md` names the paper and has a glossary. A constant marked "chosen" follows from no formula, and is
//! not claimed to be the best.

mod anchored;
mod body;
mod bracket;
mod ceiling;
mod corners;
mod corridor;
mod effort;
mod node;
mod pieces;
mod pooling;
mod redraw;
mod sketch;
mod slopes;
mod smile;
mod wing;

use std::sync::Arc;

use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Side};
use crate::error::{Cause, Detailed, Fault, require};
use crate::market::arbitrage::Survey;
use crate::market::carry::Carry;
use crate::market::data::{ForwardAndDiscount, MarketData};
use crate::market::dividends::Dividends;
use crate::market::grid::{GridQuote, GridRow};
use body::Body;
use corridor::Corridor;
pub(crate) use effort::Effort;
use pooling::PooledPowers;
pub(crate) use redraw::{Ending, Pin, redraw};
use sketch::Sketch;
use wing::Wing;

/// The index of an anchored tail grows without bound as the tail nears an exponential. Chosen: `tests/api/paper.rs`
/// needs the benchmark's tail to pass.
const DEFAULT_MAX_ANCHORED_INDEX: f64 = 1e4;

/// The user's choices.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildSettings {
    pub calendar_order: bool,
    pub anchored_tail: bool,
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
    /// The strike and the undiscounted out-of-the-money price of each quote, by strike.
    pub quotes: Vec<(f64, f64)>,
    pub effort: Effort,
}

impl Slice {
    pub fn forward_discount(&self) -> ForwardAndDiscount {
        ForwardAndDiscount { forward: self.distribution.forward, discount: self.discount }
    }
}

/// The forwards and discounts at all times, through those of the slices.
pub(crate) fn carry(spot: Option<f64>, dividends: &Dividends, slices: &[Slice]) -> Carry {
    Carry::through(
        spot,
        dividends,
        &slices.iter().map(|slice| (slice.maturity, slice.forward_discount())).collect::<Vec<_>>(),
    )
}

/// Builds every maturity of the book, or says why its quotes admit no laws.
pub(crate) fn construct(market: &MarketData, options: &BuildSettings) -> Detailed<Vec<Slice>> {
    let survey = Survey::new(market, options.calendar_order)?;
    survey.require_no_arbitrage(&market.dates)?;
    let count = survey.rows.len();
    let pooled =
        if options.calendar_order { pooling::pool(&survey) } else { vec![PooledPowers::default(); count] };
    let intrinsic = Distribution::certain();
    let (mut distributions, mut efforts, mut knots) =
        (Vec::with_capacity(count), Vec::with_capacity(count), 0);
    for (number, row) in survey.rows.iter().enumerate() {
        let floor = distributions.last().filter(|_| options.calendar_order).unwrap_or(&intrinsic);
        // Without calendar order a maturity has no neighbours.
        let near = if options.calendar_order { 0..count } else { number..number + 1 };
        let sketch = Sketch::new(&survey.rows[near.clone()], number - near.start);
        let corridor = Corridor::new(&survey, number, floor, &sketch, pooled[number]);
        let (distribution, effort) =
            curve(corridor, floor, &sketch).ok_or_else(|| numerical(row, "no tail clears the floor"))?;
        knots += distribution.knots.len();
        require!(
            knots <= survey.budget,
            Cause::Limit.at(row.maturity),
            "the surface needs more than {} pieces",
            survey.budget
        );
        distributions.push(distribution);
        efforts.push(Effort { pooled_tails: pooled[number].count(), ..effort });
    }
    if options.anchored_tail {
        anchored::anchor_tails(&mut distributions, options.max_anchored_index, options.calendar_order);
    }
    survey
        .rows
        .iter()
        .zip(distributions)
        .zip(efforts)
        .map(|((row, distribution), effort)| in_market_units(row, distribution, effort))
        .collect()
}

/// Builds the one maturity of a book over a `floor` on a forward of 1, which none of its quotes is under.
pub(crate) fn construct_after(
    floor: &Distribution,
    market: &MarketData,
    options: &BuildSettings,
) -> Detailed<Slice> {
    let survey = Survey::new(market, options.calendar_order)?;
    let row = &survey.rows[0];
    survey.require_no_arbitrage(&market.dates).map_err(|error| numerical(row, &error.to_string()))?;
    let sketch = Sketch::new(&survey.rows, 0);
    let corridor = Corridor::new(&survey, 0, floor, &sketch, PooledPowers::default());
    let (distribution, effort) =
        curve(corridor, floor, &sketch).ok_or_else(|| numerical(row, "no tail clears the floor"))?;
    in_market_units(row, distribution, effort)
}

/// The law of one maturity on a forward of 1.
fn curve(
    Corridor { nodes: inner, caps, sketched }: Corridor,
    floor: &Distribution,
    sketch: &Sketch,
) -> Option<(Distribution, Effort)> {
    let wing = |side| Wing { side, floor, caps: &caps, sketch, sketched };
    let (mut nodes, left) = wing(Side::Left).extend(*inner.first()?)?;
    let (beyond, right) = wing(Side::Right).extend(*inner.last()?)?;
    let effort = Effort { virtual_nodes: nodes.len() + beyond.len(), ..Effort::default() };
    nodes.reverse();
    nodes.extend(inner.into_iter().chain(beyond));
    let mut body =
        Body { floor, sketch, refines: sketched, knots: Vec::with_capacity(2 * nodes.len()), effort };
    body.lay(&nodes, &caps);
    if let [only] = body.knots[..] {
        body.knots.push(only);
    }
    Some((Distribution { forward: 1.0, knots: body.knots, left, right }, body.effort))
}

/// Scales the law to its forward. Knots at a quote take its very strike, so that an atom there is exact.
fn in_market_units(row: &GridRow, distribution: Distribution, effort: Effort) -> Detailed<Slice> {
    let forward = row.forward_discount.forward;
    let mut marks = &row.marks[..];
    let distribution = distribution.rescaled(forward, |x| {
        while let [first, rest @ ..] = marks
            && first.point.x < x
            && !same_strike(x, first.point.x)
        {
            marks = rest;
        }
        let mut nearest: Option<&GridQuote> = None;
        for mark in marks.iter().take_while(|mark| same_strike(x, mark.point.x)) {
            if nearest.is_none_or(|nearest| (mark.point.x - x).abs() < (nearest.point.x - x).abs()) {
                nearest = Some(mark);
            }
        }
        // No knot may change sides: its price is the put's on one and the call's on the other.
        let keeps_its_side = |strike: &f64| (*strike < forward, *strike > forward) == (x < 1.0, x > 1.0);
        nearest.map(|mark| mark.strike).filter(keeps_its_side).unwrap_or(x * forward)
    });
    if let Some((flaw, strike)) = distribution.flaw() {
        return Err(numerical(row, &format!("{flaw} at strike {strike:?}")).at_strike(strike));
    }
    let quotes = row.marks.iter().map(|mark| (mark.strike, mark.point.price * forward)).collect();
    Ok(Slice {
        maturity: row.maturity,
        discount: row.forward_discount.discount,
        distribution: Arc::new(distribution),
        quotes,
        effort,
    })
}

fn numerical(row: &GridRow, cause: &str) -> Fault {
    Cause::Numerical.at(row.maturity).fault(format!("the construction failed: {cause}"))
}
