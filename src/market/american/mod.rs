//! The worth of the right to exercise early. `docs/fit.md` has the model.
//!
//! A tree gives the *premium*, the American price less the European, on a ladder of strikes. The tree's own errors
//! mostly cancel in that difference, and the European price that it is added to is the marginal's, which is exact.

mod skew;
mod tree;

use super::carry::Carry;
use super::data::{ForwardAndDiscount, OptionKind};
pub(crate) use skew::Skew;
use tree::{Date, TrinomialTree};

/// The time steps of the coarse tree. The fine one has four times as many, and half the spacing.
const STEPS: usize = 24;

/// The ladder reaches this many deviations beyond the forwards up to the maturity, and at most this many in all.
const LADDER_REACH: f64 = 3.25;
const LONGEST_REACH: f64 = 14.0;

/// How much work to do.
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
    /// −1 for puts.
    sign: f64,
    /// The last is the maturity.
    dates: Vec<Date>,
    /// Strikes and their premiums; none where exercise is never early.
    rungs: Vec<(f64, f64)>,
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
        // Exercise pays D·S − D·K. If neither part is ever better than at expiry, nor is their positive part.
        let gains = |date: &Date| {
            let better = |now: f64, then: f64| sign * (now - then) > 1e-12 * then;
            better(date.discount * date.forward(), last.discount * last.forward())
                || better(last.discount, date.discount)
        };
        if !dates.iter().any(gains) {
            return Premiums { sign, dates, rungs: Vec::new() };
        }
        let spacing = tree::spacing(STEPS);
        let reach = |side: f64| {
            let drift =
                dates.iter().map(|date| side * (date.forward() / last.forward()).ln()).fold(0.0, f64::max);
            ((LADDER_REACH + drift / skew.total_vol()).min(LONGEST_REACH) / spacing).round() as i32
        };
        let strikes: Vec<f64> = (-reach(-1.0)..=reach(1.0))
            .map(|rung| last.forward() * skew.moneyness(f64::from(rung) * spacing))
            .collect();
        let mut premiums = TrinomialTree::new(skew, STEPS).premiums(&dates, sign, &strikes);
        if precision == Precision::Fine {
            let fine = TrinomialTree::new(skew, 4 * STEPS).premiums(
                &tree::dates(carry, maturity, 4 * STEPS),
                sign,
                &strikes,
            );
            // The error of exercise at discrete times falls like their spacing.
            premiums.iter_mut().zip(fine).for_each(|(coarse, fine)| *coarse = fine + (fine - *coarse) / 3.0);
        }
        Premiums { sign, dates, rungs: strikes.into_iter().zip(premiums).collect() }
    }

    /// The premium at a strike.
    pub fn at(&self, strike: f64) -> f64 {
        let (Some(first), Some(last)) = (self.rungs.first(), self.rungs.last()) else { return 0.0 };
        if !(first.0..=last.0).contains(&strike) {
            // What the last rung has over the premium that is certain fades within about a rung's width.
            let (end, inner) = if strike < first.0 {
                (first, self.rungs[1])
            } else {
                (last, self.rungs[self.rungs.len() - 2])
            };
            let fading = (-((strike.max(0.0) / end.0).ln() / (end.0 / inner.0).ln())).exp();
            return (self.certain(strike) + fading * (end.1 - self.certain(end.0))).max(0.0);
        }
        // Lagrange's cubic through the four nearest rungs.
        let next = self.rungs.partition_point(|rung| rung.0 < strike).clamp(2, self.rungs.len() - 2);
        let near = &self.rungs[next - 2..next + 2];
        let term = |i: usize| {
            let others = (0..4).filter(|&j| j != i).map(|j| (strike - near[j].0, near[i].0 - near[j].0));
            let (above, below) = others.fold((1.0, 1.0), |(above, below), (a, b)| (above * a, below * b));
            near[i].1 * above / below
        };
        (0..4).map(term).sum::<f64>().max(0.0)
    }

    /// The premium without any vol.
    fn certain(&self, strike: f64) -> f64 {
        let worth = |date: &Date| (self.sign * date.discount * (date.forward() - strike)).max(0.0);
        self.dates.iter().map(worth).fold(0.0, f64::max) - worth(&self.dates[self.dates.len() - 1])
    }

    /// What exercise pays today, which may be negative.
    pub fn today(&self, strike: f64) -> f64 {
        self.sign * (self.dates[0].forward() - strike)
    }

    /// The American price, from the European. It is never under what exercise pays today.
    pub fn price(&self, strike: f64, european: f64) -> f64 {
        let (price, today) = (european + self.at(strike), self.today(strike));
        if today > price { today } else { price }
    }
}

/// What an option at a maturity is exercised into: the share, or without calendar order the maturity's own future.
pub(crate) fn underlying(
    share: &Carry,
    is_future: bool,
    maturity: f64,
    forward_discount: ForwardAndDiscount,
) -> std::borrow::Cow<'_, Carry> {
    if is_future && maturity > 0.0 {
        std::borrow::Cow::Owned(Carry::of_future(maturity, forward_discount))
    } else {
        std::borrow::Cow::Borrowed(share)
    }
}
