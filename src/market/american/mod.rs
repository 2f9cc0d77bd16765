//! Early-exercise premiums of American options. `docs/fit.md` has the model.
//!
//! A tree gives the *premium*, the American price less the European, on a grid of strikes. The tree's own errors
//! mostly cancel in that difference, and the European price that it is added to comes from the maturity's distribution,
//! and is exact.

mod skew;
mod tree;

use super::carry::Carry;
use super::data::{ForwardAndDiscount, OptionKind};
pub(crate) use skew::Skew;
use tree::{Date, TrinomialTree};

/// The time steps of the coarse tree. The fine tree has four times as many steps, and half the spacing between nodes.
const STEPS: usize = 24;

/// The strike grid extends this many standard deviations beyond the range of the forwards up to the maturity, and at
/// most `MAX_GRID_HALF_WIDTH` standard deviations from the maturity's forward.
const GRID_MARGIN: f64 = 3.25;
const MAX_GRID_HALF_WIDTH: f64 = 14.0;

/// The accuracy of the premiums, traded against speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// The coarse tree: within about 4% of a premium.
    #[cfg(feature = "fit")]
    Rough,
    /// Richardson's extrapolation from both trees.
    Fine,
}

/// The premiums of one kind of option at one maturity.
pub(crate) struct Premiums {
    /// 1 for calls, −1 for puts.
    sign: f64,
    /// The exercise dates. The last is the maturity.
    dates: Vec<Date>,
    /// The grid's strikes and their premiums. Empty if early exercise is never optimal.
    grid: Vec<(f64, f64)>,
}

impl Premiums {
    pub fn new(
        carry: &Carry,
        maturity: f64,
        skew: &Skew,
        kind: OptionKind,
        precision: Precision,
    ) -> Premiums {
        let (sign, dates) = (kind.side().sign(), tree::dates(carry, maturity, STEPS));
        let last = dates[dates.len() - 1];
        // Exercising a call is worth D·S − D·K today, for discount factor D, stock price S and strike K; a put is worth
        // the negative. If neither term's expected value is ever more favourable than at expiry, early exercise is
        // never optimal.
        let may_favour_exercise = |date: &Date| {
            let better = |now: f64, then: f64| sign * (now - then) > 1e-12 * then;
            better(date.discount * date.forward(), last.discount * last.forward())
                || better(last.discount, date.discount)
        };
        if !dates.iter().any(may_favour_exercise) {
            return Premiums { sign, dates, grid: Vec::new() };
        }
        let spacing = tree::spacing(STEPS);
        let nodes_on_side = |side: f64| {
            let drift =
                dates.iter().map(|date| side * (date.forward() / last.forward()).ln()).fold(0.0, f64::max);
            ((GRID_MARGIN + drift / skew.total_vol()).min(MAX_GRID_HALF_WIDTH) / spacing).round() as i32
        };
        let strikes: Vec<f64> = (-nodes_on_side(-1.0)..=nodes_on_side(1.0))
            .map(|node| last.forward() * skew.moneyness(f64::from(node) * spacing))
            .collect();
        let mut premiums = TrinomialTree::new(skew, STEPS).premiums(&dates, sign, &strikes);
        if precision == Precision::Fine {
            let fine = TrinomialTree::new(skew, 4 * STEPS).premiums(
                &tree::dates(carry, maturity, 4 * STEPS),
                sign,
                &strikes,
            );
            // The error of exercise at discrete times is proportional to the time step.
            premiums.iter_mut().zip(fine).for_each(|(coarse, fine)| *coarse = fine + (fine - *coarse) / 3.0);
        }
        Premiums { sign, dates, grid: strikes.into_iter().zip(premiums).collect() }
    }

    /// The premium at a strike.
    pub fn at(&self, strike: f64) -> f64 {
        let (Some(first), Some(last)) = (self.grid.first(), self.grid.last()) else { return 0.0 };
        if !(first.0..=last.0).contains(&strike) {
            // Outside the grid, use the premium at zero vol plus a correction that matches the premium at the grid's
            // end and decays over about one grid spacing.
            let (end, inner) =
                if strike < first.0 { (first, self.grid[1]) } else { (last, self.grid[self.grid.len() - 2]) };
            let decay = (-((strike.max(0.0) / end.0).ln() / (end.0 / inner.0).ln())).exp();
            return (self.zero_vol_premium(strike) + decay * (end.1 - self.zero_vol_premium(end.0))).max(0.0);
        }
        // Lagrange's cubic through the four nearest grid strikes.
        let next = self.grid.partition_point(|node| node.0 < strike).clamp(2, self.grid.len() - 2);
        let near = &self.grid[next - 2..next + 2];
        let term = |i: usize| {
            let others = (0..4).filter(|&j| j != i).map(|j| (strike - near[j].0, near[i].0 - near[j].0));
            let (numerator, denominator) =
                others.fold((1.0, 1.0), |(numerator, denominator), (a, b)| (numerator * a, denominator * b));
            near[i].1 * numerator / denominator
        };
        (0..4).map(term).sum::<f64>().max(0.0)
    }

    /// The premium at zero vol.
    fn zero_vol_premium(&self, strike: f64) -> f64 {
        let payoff = |date: &Date| (self.sign * date.discount * (date.forward() - strike)).max(0.0);
        self.dates.iter().map(payoff).fold(0.0, f64::max) - payoff(&self.dates[self.dates.len() - 1])
    }

    /// What exercise pays today, which may be negative.
    pub fn exercise_value(&self, strike: f64) -> f64 {
        self.sign * (self.dates[0].forward() - strike)
    }

    /// The American price, given the European price. It is never less than the value of exercising today.
    pub fn price(&self, strike: f64, european: f64) -> f64 {
        let (price, today) = (european + self.at(strike), self.exercise_value(strike));
        if today > price { today } else { price }
    }
}

/// The forward and discount curves of what an option is exercised into: the stock or, if `is_future`, the futures
/// contract of that maturity.
pub(crate) fn underlying(
    stock: &Carry,
    is_future: bool,
    maturity: f64,
    forward_discount: ForwardAndDiscount,
) -> std::borrow::Cow<'_, Carry> {
    if is_future && maturity > 0.0 {
        std::borrow::Cow::Owned(Carry::of_future(maturity, forward_discount))
    } else {
        std::borrow::Cow::Borrowed(stock)
    }
}
