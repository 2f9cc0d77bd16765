//! The input test, which also yields the ceiling of every maturity. It replaces the paper's Assumption 1.
//!
//! The ceiling of a maturity is the lower hull of its own quotes and all later ones. Ordered laws through all
//! the quotes exist exactly when each quote lies on its ceiling and above intrinsic value, and no positive
//! call price stays flat.

use super::data::{Exercise, MarketData};
use super::grid::{GridQuote, GridRow};
use super::hull::{lower_hull, merge};
use super::violation::Violation;
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Level, Point, Side};
use crate::error::{Cause, Detailed, require};
use crate::time::dates::Dates;

/// A violation this small against the forward is not arbitrage, however small the prices: it is what a price
/// suffers when it is derived from the other kind by parity.
const PARITY_NOISE: f64 = ROUNDING;

/// How many points a build may hold in its ceilings and again in its laws.
///
/// Each maturity inherits the later quotes that lie under its own, and the knots of a floor that it must follow.
/// On contrived input that grows with the square of the maturities; this keeps memory linear in the input.
fn point_budget(rows: &[GridRow]) -> usize {
    4_000_000 + rows.iter().map(|row| 2000 + 8 * row.marks.len()).sum::<usize>()
}

/// Normalised quotes, one a strike, and what the input test found.
pub(crate) struct Survey {
    pub rows: Vec<GridRow>,
    /// The vertices of each row's ceiling, from the origin on.
    pub ceilings: Vec<Vec<GridQuote>>,
    /// By maturity and strike.
    pub violations: Vec<Violation>,
    /// See [`point_budget`].
    pub budget: usize,
}

impl Survey {
    /// Tests the book. Without `calendar_order` each maturity stands alone.
    pub fn new(market: &MarketData, calendar_order: bool) -> Detailed<Survey> {
        require!(
            market.exercise == Exercise::European,
            Cause::Conflict,
            "American prices hold a premium for early exercise, so no distribution passes through them; use fit"
        );
        let rows: Vec<GridRow> = market
            .expiries()
            .enumerate()
            .map(|(number, expiry)| GridRow::new(market, number, expiry))
            .collect::<Detailed<_>>()?;
        require!(!rows.is_empty(), Cause::NoQuotes, "there are no quotes");
        let budget = point_budget(&rows);
        let mut survey =
            Survey { budget, ceilings: vec![Vec::new(); rows.len()], rows, violations: Vec::new() };
        let mut vertices = 0;
        for number in (0..survey.rows.len()).rev() {
            survey.screen(number)?;
            survey.ceilings[number] = survey.ceiling(number, calendar_order);
            vertices += survey.ceilings[number].len();
            require!(
                vertices <= budget,
                Cause::Limit.at(survey.rows[number].maturity),
                "later quotes bound the earlier maturities at more than {budget} points"
            );
        }
        survey
            .violations
            .sort_by(|a, b| a.maturity.total_cmp(&b.maturity).then(a.strike.total_cmp(&b.strike)));
        Ok(survey)
    }

    /// Refuses a survey with violations, naming the largest.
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

    /// Takes out the quotes under intrinsic value, and keeps the most precise quote at each strike.
    fn screen(&mut self, number: usize) -> Detailed<()> {
        let mut marks = std::mem::take(&mut self.rows[number].marks);
        let mut kept = 0_usize;
        for index in 0..marks.len() {
            let mut mark = marks[index];
            if mark.point.price < -(mark.noise + PARITY_NOISE) {
                self.violations.push(Violation::below_intrinsic(&self.rows, &mark));
                continue;
            }
            mark.point.price = mark.point.price.max(0.0);
            match marks[..kept].last_mut().filter(|twin| twin.strike == mark.strike) {
                Some(twin) => {
                    self.compare_twins(twin, &mark)?;
                    if mark.noise < twin.noise {
                        *twin = mark;
                    }
                }
                None => {
                    marks[kept] = mark;
                    kept += 1;
                }
            }
        }
        marks.truncate(kept);
        self.rows[number].marks = marks;
        Ok(())
    }

    /// Two quotes at one strike agree, break parity, or are a mistake.
    fn compare_twins(&mut self, one: &GridQuote, other: &GridQuote) -> Detailed<()> {
        let (dear, cheap) = if one.point.price > other.point.price { (one, other) } else { (other, one) };
        let tolerance = 2.0 * (one.noise + other.noise + PARITY_NOISE * (1.0 + dear.point.price));
        if dear.point.price - cheap.point.price <= tolerance {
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
        self.violations.push(Violation::parity(&self.rows, dear, cheap));
        Ok(())
    }

    /// The row's ceiling. Records the quotes that lie above it.
    fn ceiling(&mut self, number: usize, calendar_order: bool) -> Vec<GridQuote> {
        let later = self
            .ceilings
            .get(number + 1)
            .filter(|_| calendar_order)
            .map_or(&[GridQuote::ORIGIN][..], |later| later);
        let marks = &self.rows[number].marks;
        let mut hull = lower_hull(merge(marks, later));
        // The first vertex that is not left of the mark.
        let mut next = 1;
        let mut flat = None;
        for mark in marks {
            let x = mark.point.x;
            next += hull[next..].iter().take_while(|vertex| vertex.point.x < x).count();
            let (lower, upper) = (&hull[next - 1], hull.get(next));
            if upper == Some(mark) {
                continue;
            }
            let (bound, slope) = match upper {
                Some(upper) => (lower.point.on_chord(upper.point, x), lower.point.chord(upper.point)),
                None => (lower.point.on_tangent(Level::TOP, x), Level::TOP),
            };
            // A vertex a few ulps away may owe its lower price to the slope of the edge before it.
            let steepest = match hull[..next] {
                [.., before, _] if x >= 1.0 => before.point.chord(lower.point),
                _ => slope,
            };
            let share = upper.map_or(0.0, |upper| (x - lower.point.x) / (upper.point.x - lower.point.x));
            let inherited = lower.noise + share * upper.map_or(0.0, |upper| upper.noise);
            // Twice, because a time value within its noise was set to zero.
            let tolerance = 2.0 * (mark.uncertainty(steepest) + inherited) + PARITY_NOISE;
            let excess = mark.point.price - bound;
            // Flat is arbitrage if even a tail that hardly decays would fall by more than rounding.
            let fall = lower.point.option(Side::Right) * (1.0 - lower.point.x / x);
            if excess > tolerance || (upper.is_none() && fall > 16.0 * tolerance) {
                self.violations.push(Violation::above_hull(&self.rows, mark, excess, lower, upper));
            } else if upper.is_none() && fall > 0.0 {
                let price = (bound - (2.0 * fall).min(tolerance).max(ROUNDING * bound)).max(0.0);
                flat = Some(GridQuote { point: Point { x, price }, ..*mark });
            }
        }
        // Calls that are flat only by rounding are made to fall by as much.
        if let Some(last) = flat {
            hull.push(last);
            hull = lower_hull(hull);
        }
        hull
    }
}
