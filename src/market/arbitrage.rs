//! Tests the quotes for static arbitrage, and finds an upper bound on each maturity's call prices. The test replaces
//! the paper's Assumption 1.
//!
//! That upper bound, the maturity's *ceiling*, is the lower convex hull of its own quotes and all later ones,
//! normalised to a forward of 1. Distributions that reprice all the quotes without calendar arbitrage exist exactly
//! when each quote lies on its ceiling and is at least intrinsic value, and no positive call price is the same at two
//! strikes.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::data::{Exercise, MarketData};
use super::grid::{GridQuote, GridRow};
use super::hull::{lower_hull, merge};
use super::violation::Violation;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Level, Point, Side};
use crate::error::{Cause, Detailed, require};
use crate::time::dates::Dates;

/// A violation smaller than this fraction of the forward does not count as arbitrage, however small the prices are. The
/// value is the rounding error of deriving a call from a put, or a put from a call, by parity.
const PARITY_NOISE: f64 = ROUNDING;

/// The limit on the total number of vertices in a build's ceilings. The same limit applies separately to the total
/// number of knots (strikes where the density may jump) in its distributions.
///
/// Each maturity inherits the later quotes that lie under its own, and the knots of the previous maturity's price curve
/// where it must coincide with that curve. On contrived input the number of points grows with the square of the number
/// of maturities. This limit keeps memory linear in the size of the input.
fn point_budget(rows: &[GridRow]) -> usize {
    4_000_000 + rows.iter().map(|row| 2000 + 8 * row.grid_quotes.len()).sum::<usize>()
}

/// The result of the arbitrage test: the normalised quotes, one per strike, their ceilings, and the violations found.
pub(crate) struct ArbitrageCheck {
    pub rows: Vec<GridRow>,
    /// The vertices of each maturity's ceiling, in order of strike from strike zero.
    pub ceilings: Vec<Vec<GridQuote>>,
    /// Sorted by maturity and strike.
    pub violations: Vec<Violation>,
    /// See [`point_budget`].
    pub budget: usize,
}

impl ArbitrageCheck {
    /// Tests the quotes. Without `calendar_order` each maturity is tested alone, so calendar arbitrage is allowed.
    pub fn new(market: &MarketData, calendar_order: bool) -> Detailed<ArbitrageCheck> {
        require!(
            market.exercise == Exercise::European,
            Cause::Conflict,
            "American prices include an early-exercise premium, so no distribution reprices them exactly; use fit"
        );
        let rows: Vec<GridRow> = market
            .expiries()
            .enumerate()
            .map(|(number, expiry)| GridRow::new(market, number, expiry))
            .collect::<Detailed<_>>()?;
        require!(!rows.is_empty(), Cause::NoQuotes, "there are no quotes");
        let budget = point_budget(&rows);
        let mut check =
            ArbitrageCheck { budget, ceilings: vec![Vec::new(); rows.len()], rows, violations: Vec::new() };
        let mut vertices = 0;
        for number in (0..check.rows.len()).rev() {
            check.remove_below_intrinsic_and_duplicates(number)?;
            check.ceilings[number] = check.ceiling(number, calendar_order);
            vertices += check.ceilings[number].len();
            require!(
                vertices <= budget,
                Cause::Limit.at(check.rows[number].maturity),
                "later quotes bound the earlier maturities at more than {budget} points"
            );
        }
        check
            .violations
            .sort_by(|a, b| a.maturity.total_cmp(&b.maturity).then(a.strike.total_cmp(&b.strike)));
        Ok(check)
    }

    /// Fails if there are violations, naming the largest.
    pub fn require_no_arbitrage(&self, dates: &Dates) -> Detailed<()> {
        let Some(largest) = self.violations.iter().max_by(|a, b| a.size.total_cmp(&b.size)) else {
            return Ok(());
        };
        let message = match self.violations.len() {
            1 => largest.describe(dates),
            count => format!("{}; the largest of {count} violations", largest.describe(dates)),
        };
        Err(Cause::Arbitrage.fault(message).at_maturity(largest.maturity).at_strike(largest.strike))
    }

    /// Records and removes the quotes below intrinsic value, and keeps the most precise quote at each strike.
    fn remove_below_intrinsic_and_duplicates(&mut self, number: usize) -> Detailed<()> {
        let mut quotes = std::mem::take(&mut self.rows[number].grid_quotes);
        let mut kept = 0_usize;
        for index in 0..quotes.len() {
            let mut quote = quotes[index];
            if quote.point.price < -(quote.noise + PARITY_NOISE) {
                self.violations.push(Violation::below_intrinsic(&self.rows, &quote));
                continue;
            }
            quote.point.price = quote.point.price.max(0.0);
            match quotes[..kept].last_mut().filter(|duplicate| duplicate.strike == quote.strike) {
                Some(duplicate) => {
                    self.compare_duplicates(duplicate, &quote)?;
                    if quote.noise < duplicate.noise {
                        *duplicate = quote;
                    }
                }
                None => {
                    quotes[kept] = quote;
                    kept += 1;
                }
            }
        }
        quotes.truncate(kept);
        self.rows[number].grid_quotes = quotes;
        Ok(())
    }

    /// Two quotes at one strike must agree. A call and a put that disagree are recorded as a put-call parity violation.
    /// Any other pair that disagrees is an error.
    fn compare_duplicates(&mut self, one: &GridQuote, other: &GridQuote) -> Detailed<()> {
        let (expensive, cheap) =
            if one.point.price > other.point.price { (one, other) } else { (other, one) };
        let tolerance = 2.0 * (one.noise + other.noise + PARITY_NOISE * (1.0 + expensive.point.price));
        if expensive.point.price - cheap.point.price <= tolerance {
            return Ok(());
        }
        let row = &self.rows[one.row as usize];
        let side = one.kind.or(other.kind).map_or(Side::of(one.point.x), |kind| kind.side());
        require!(
            one.kind.zip(other.kind).is_some_and(|(a, b)| a != b),
            Cause::Conflict.at(row.maturity).strike(one.strike),
            "conflicting duplicate quotes, which price the {} at {:?} and at {:?}",
            if side == Side::Left { "put" } else { "call" },
            one.point.option(side) * row.unit(),
            other.point.option(side) * row.unit()
        );
        self.violations.push(Violation::parity(&self.rows, expensive, cheap));
        Ok(())
    }

    /// Computes the ceiling of maturity `number`, and records a violation for each quote that lies above the ceiling.
    fn ceiling(&mut self, number: usize, calendar_order: bool) -> Vec<GridQuote> {
        let later = self
            .ceilings
            .get(number + 1)
            .filter(|_| calendar_order)
            .map_or(&[GridQuote::ORIGIN][..], |later| later);
        let quotes = &self.rows[number].grid_quotes;
        let mut hull = lower_hull(merge(quotes, later));
        // The first vertex that is not left of the quote.
        let mut next = 1;
        let mut flat = None;
        for quote in quotes {
            let x = quote.point.x;
            next += hull[next..].iter().take_while(|vertex| vertex.point.x < x).count();
            let (lower, upper) = (&hull[next - 1], hull.get(next));
            if upper == Some(quote) {
                continue;
            }
            let (bound, slope) = match upper {
                Some(upper) => (lower.point.on_chord(upper.point, x), lower.point.chord(upper.point)),
                None => (lower.point.on_tangent(Level::TOP, x), Level::TOP),
            };
            // The slope converts rounding error in the strike to error in the price. If the vertex on the left is only
            // a few ulps away, the relevant slope is that of the steeper edge that ends at the vertex.
            let steepest = match hull[..next] {
                [.., before, _] if x >= 1.0 => before.point.chord(lower.point),
                _ => slope,
            };
            let upper_weight =
                upper.map_or(0.0, |upper| (x - lower.point.x) / (upper.point.x - lower.point.x));
            let inherited = lower.noise + upper_weight * upper.map_or(0.0, |upper| upper.noise);
            // The errors are doubled because a time value smaller than its rounding error was set to zero, which can
            // add the same error again.
            let tolerance = 2.0 * (quote.uncertainty(steepest) + inherited) + PARITY_NOISE;
            let excess = quote.point.price - bound;
            // A flat call price is an arbitrage if even a very slowly decaying tail (price ∝ 1 / x) would decrease by
            // more than rounding.
            let least_decrease = lower.point.option(Side::Right) * (1.0 - lower.point.x / x);
            if excess > tolerance || (upper.is_none() && least_decrease > 16.0 * tolerance) {
                self.violations.push(Violation::above_hull(&self.rows, quote, excess, lower, upper));
            } else if upper.is_none() && least_decrease > 0.0 {
                let price = (bound - (2.0 * least_decrease).min(tolerance).max(ROUNDING * bound)).max(0.0);
                flat = Some(GridQuote { point: Point { x, price }, ..*quote });
            }
        }
        // Where call prices are flat only within rounding, lower the last one by a rounding error so that they
        // decrease.
        if let Some(last) = flat {
            hull.push(last);
            hull = lower_hull(hull);
        }
        hull
    }
}
