//! Interpolates and extrapolates forwards and discount factors from those known at some maturities.
//!
//! Between two such maturities the interest rate and the stock's growth rate (its cost of carry) are constant, and the
//! forward drops by each cash dividend on its ex-date. The growth rate is solved for to match the two forwards. It is
//! the interest rate less the stock's borrow cost and any dividends that were not given.

use super::data::ForwardAndDiscount;
use super::dividends::Dividends;
use crate::distribution::marginal::Sensitivities;

/// Without a spot, the forward is extrapolated back to time 0 at the growth rate between two maturities: the shortest,
/// and the first that is at least this multiple of the shortest. Between closer maturities the implied growth rate is
/// dominated by errors in the forwards.
const MIN_MATURITY_RATIO: f64 = 1.5;

/// The forward curve and the discount curve.
#[derive(Clone, Debug)]
pub(crate) struct Carry {
    /// Sorted by time. The first is the spot, at time 0.
    nodes: Vec<CarryNode>,
    dividends: Dividends,
}

#[derive(Clone, Copy, Debug)]
struct CarryNode {
    time: f64,
    forward_discount: ForwardAndDiscount,
    /// The growth rate since the previous node.
    growth: f64,
    /// The integral of the growth rate since time 0.
    total_growth: f64,
}

impl Carry {
    /// Curves with only the spot, to which maturities are then added.
    pub fn new(spot: f64, dividends: Dividends) -> Carry {
        Carry {
            nodes: vec![CarryNode {
                time: 0.0,
                forward_discount: ForwardAndDiscount { forward: spot, discount: 1.0 },
                growth: 0.0,
                total_growth: 0.0,
            }],
            dividends,
        }
    }

    /// Curves through the forwards and discounts of increasing maturities, of which there is at least one.
    pub fn through(spot: Option<f64>, dividends: &Dividends, known: &[(f64, ForwardAndDiscount)]) -> Carry {
        let (first, ForwardAndDiscount { forward, .. }) = known[0];
        let base = known.iter().find(|(time, _)| *time >= MIN_MATURITY_RATIO * first);
        let growth = base.map_or(0.0, |&(time, forward_discount)| {
            growth(dividends, (first, forward), (time, forward_discount.forward))
        });
        let spot = spot
            .unwrap_or_else(|| forward * libm::exp(-growth * first) + dividends.value(0.0, first, growth));
        let mut carry = Carry::new(spot, dividends.clone());
        known.iter().for_each(|&(time, forward_discount)| carry.push(time, forward_discount));
        carry
    }

    /// The curves of a futures contract: a constant forward and a flat interest rate.
    pub fn of_future(maturity: f64, forward_discount: ForwardAndDiscount) -> Carry {
        Carry::through(Some(forward_discount.forward), &Dividends::default(), &[(maturity, forward_discount)])
    }

    /// Sets the forward and discount of a maturity, and drops all later maturities.
    pub fn push(&mut self, time: f64, forward_discount: ForwardAndDiscount) {
        self.nodes.truncate(self.nodes.partition_point(|node| node.time < time).max(1));
        let last = self.nodes[self.nodes.len() - 1];
        let growth = growth(
            &self.dividends,
            (last.time, last.forward_discount.forward),
            (time, forward_discount.forward),
        );
        let total_growth = last.total_growth + growth * (time - last.time);
        self.nodes.push(CarryNode { time, forward_discount, growth, total_growth });
    }

    /// The last maturity before `time`, and the forward at `time` if the stock grew at the interest rate from that
    /// maturity on, with no borrow cost and only the known dividends.
    #[cfg(feature = "fit")]
    pub fn forward_without_borrow_cost(&self, time: f64, discount: f64) -> (f64, f64) {
        let early = self.nodes[self.nodes.partition_point(|node| node.time < time).max(1) - 1];
        let rate = libm::log(early.forward_discount.discount / discount) / (time - early.time);
        (early.time, self.dividends.carry(early.forward_discount.forward, early.time, time, rate))
    }

    /// As [`push`](Self::push), when the dividends are unknown. The forward's shortfall against growth at the interest
    /// rate becomes one cash dividend, a fraction `ex_date_fraction` of the way from the previous maturity to this one.
    #[cfg(feature = "fit")]
    pub fn push_with_implied_dividend(
        &mut self,
        time: f64,
        forward_discount: ForwardAndDiscount,
        ex_date_fraction: f64,
    ) {
        let start = self.forward_without_borrow_cost(time, forward_discount.discount).0;
        self.dividends.replace_after(start, None);
        let amount =
            self.forward_without_borrow_cost(time, forward_discount.discount).1 - forward_discount.forward;
        self.dividends.replace_after(start, Some((start + ex_date_fraction * (time - start), amount)));
        self.push(time, forward_discount);
    }

    /// Extrapolates the forward and discount past the last maturity, at the interest and growth rates that hold over
    /// roughly the last third of the time to that maturity.
    pub fn extrapolate(&self, time: f64) -> ForwardAndDiscount {
        let last = self.nodes[self.nodes.len() - 1];
        let base = self.nodes
            [self.nodes.partition_point(|node| MIN_MATURITY_RATIO * node.time <= last.time).max(1) - 1];
        let growth = growth(
            &self.dividends,
            (base.time, base.forward_discount.forward),
            (last.time, last.forward_discount.forward),
        );
        let rate = libm::log(base.forward_discount.discount / last.forward_discount.discount)
            / (last.time - base.time);
        ForwardAndDiscount {
            forward: self.dividends.carry(last.forward_discount.forward, last.time, time, growth),
            discount: last.forward_discount.discount * libm::exp(-rate * (time - last.time)),
        }
    }

    /// The forward at each later maturity, if the stock is at `spot` at `time` and its growth rate is higher by `shift`
    /// from then on.
    pub fn shifted_forwards(&self, time: f64, spot: f64, shift: f64) -> impl Fn(f64) -> f64 {
        let later = &self.nodes[self.nodes.partition_point(|node| node.time <= time)..];
        let (mut start, mut forward) = (time, spot);
        let next_forward = |node: &CarryNode| {
            forward = self.dividends.carry(forward, start, node.time, node.growth + shift);
            start = node.time;
            forward
        };
        let forwards: Vec<f64> = later.iter().map(next_forward).collect();
        move |maturity| forwards[later.partition_point(|node| node.time < maturity)]
    }

    /// The sensitivities of a maturity's forward and discount to the spot and to time. The decay of total vol is left
    /// at 0.
    pub fn sensitivities(&self, maturity: f64) -> Sensitivities {
        let grown = |two: &[CarryNode]| two[1].growth * (two[1].time.min(maturity) - two[0].time).max(0.0);
        let (forward_delta, first) = (libm::exp(self.nodes.windows(2).map(grown).sum()), self.nodes[1]);
        let drift = -first.growth * self.spot() * forward_delta / self.forward_discount(maturity).forward;
        let rate = -libm::log(first.forward_discount.discount) / first.time;
        Sensitivities { spot: self.spot(), forward_delta, drift, rate, decay: 0.0 }
    }

    pub fn spot(&self) -> f64 {
        self.nodes[0].forward_discount.forward
    }

    pub fn dividends(&self) -> &Dividends {
        &self.dividends
    }

    /// The forward and discount at a time from 0 to the last maturity.
    pub fn forward_discount(&self, time: f64) -> ForwardAndDiscount {
        let late = self.around(time)[1];
        if time == late.time {
            return late.forward_discount;
        }
        let to_come = self.dividends.value(time, late.time, late.growth);
        ForwardAndDiscount {
            forward: late.forward_discount.forward * libm::exp(late.growth * (time - late.time)) + to_come,
            discount: self.discount(time),
        }
    }

    pub fn discount(&self, time: f64) -> f64 {
        let [early, late] = self.around(time);
        let [from, to] = [early, late].map(|node| node.forward_discount.discount);
        if time == late.time {
            return to;
        }
        from * libm::exp((time - early.time) / (late.time - early.time) * libm::log(to / from))
    }

    /// The factor by which the forward would grow up to a time if there were no cash dividends.
    pub fn growth_factor(&self, time: f64) -> f64 {
        let late = self.around(time)[1];
        libm::exp(late.total_growth + late.growth * (time - late.time))
    }

    /// The node before a time, and the first that is not.
    fn around(&self, time: f64) -> [CarryNode; 2] {
        let next = self.nodes.partition_point(|node| node.time < time).min(self.nodes.len() - 1);
        [self.nodes[next.saturating_sub(1)], self.nodes[next]]
    }
}

/// The growth rate g between two times Δt apart, with forwards F₀ and F₁. It solves F₀ = F₁ exp(−g Δt) + Σ
/// dividend · exp(−g · (ex-time − start)).
///
/// The right side is convex and decreasing in g, so Newton's method converges from below, starting at the solution
/// without dividends.
fn growth(dividends: &Dividends, (start, from): (f64, f64), (end, to): (f64, f64)) -> f64 {
    let (mut growth, paid) = (libm::log(to / from) / (end - start), dividends.between(start, end));
    for _ in 0..if paid.is_empty() { 0 } else { 100 } {
        let (mut value, mut duration) = (0.0, 0.0);
        for &(time, amount) in paid.iter().chain(&[(end, to)]) {
            let present = amount * libm::exp(-growth * (time - start));
            (value, duration) = (value + present, duration + present * (time - start));
        }
        let step = libm::log(value / from) * value / duration;
        if step * (end - start) < f64::EPSILON || !step.is_finite() {
            break;
        }
        growth += step;
    }
    growth
}
