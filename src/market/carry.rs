//! Forwards and discounts at any time, from those at some maturities.
//!
//! Between two of them the rate and the share's growth are constant, and the forward drops by each cash dividend on its
//! ex-date. The growth is whatever then joins the two forwards: the rate, less the cost of borrowing the share and any
//! dividends that were not given.

use super::data::ForwardAndDiscount;
use super::dividends::Dividends;
use crate::distribution::marginal::Motion;

/// Without a spot, the forward reaches back to time 0 at the carry between the first maturity and the first that
/// is this many times as long. Between nearer ones the carry is mostly noise.
const CARRY_BASE: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct Carry {
    /// From time 0 on.
    nodes: Vec<CarryNode>,
    dividends: Dividends,
}

#[derive(Clone, Copy, Debug)]
struct CarryNode {
    time: f64,
    forward_discount: ForwardAndDiscount,
    /// Since the node before.
    growth: f64,
}

impl Carry {
    /// The spot alone.
    pub fn new(spot: f64, dividends: Dividends) -> Carry {
        Carry {
            nodes: vec![CarryNode {
                time: 0.0,
                forward_discount: ForwardAndDiscount { forward: spot, discount: 1.0 },
                growth: 0.0,
            }],
            dividends,
        }
    }

    /// Through the terms of increasing maturities, of which there is at least one.
    pub fn through(spot: Option<f64>, dividends: &Dividends, known: &[(f64, ForwardAndDiscount)]) -> Carry {
        let (first, ForwardAndDiscount { forward, .. }) = known[0];
        let base = known.iter().find(|(time, _)| *time >= CARRY_BASE * first);
        let growth = base.map_or(0.0, |&(time, forward_discount)| {
            growth(dividends, (first, forward), (time, forward_discount.forward))
        });
        let spot = spot
            .unwrap_or_else(|| forward * libm::exp(-growth * first) + dividends.value(0.0, first, growth));
        let mut carry = Carry::new(spot, dividends.clone());
        known.iter().for_each(|&(time, forward_discount)| carry.push(time, forward_discount));
        carry
    }

    /// A future, which does not grow, under a flat rate.
    pub fn of_future(maturity: f64, forward_discount: ForwardAndDiscount) -> Carry {
        Carry::through(Some(forward_discount.forward), &Dividends::default(), &[(maturity, forward_discount)])
    }

    /// Sets the terms of a maturity, and forgets all later ones.
    pub fn push(&mut self, time: f64, forward_discount: ForwardAndDiscount) {
        self.nodes.truncate(self.nodes.partition_point(|node| node.time < time).max(1));
        let last = self.nodes[self.nodes.len() - 1];
        let growth = growth(
            &self.dividends,
            (last.time, last.forward_discount.forward),
            (time, forward_discount.forward),
        );
        self.nodes.push(CarryNode { time, forward_discount, growth });
    }

    /// The maturity before a time, and the forward then had the share grown at the rate since.
    #[cfg(feature = "fit")]
    pub fn unburdened(&self, time: f64, discount: f64) -> (f64, f64) {
        let early = self.nodes[self.nodes.partition_point(|node| node.time < time).max(1) - 1];
        let rate = libm::log(early.forward_discount.discount / discount) / (time - early.time);
        (early.time, self.dividends.carry(early.forward_discount.forward, early.time, time, rate))
    }

    /// As [`push`](Self::push), where dividends are not known. What the forward lacks is paid at once, a share `date` of
    /// the way from the maturity before, or else evenly.
    #[cfg(feature = "fit")]
    pub fn push_paying(&mut self, time: f64, forward_discount: ForwardAndDiscount, date: Option<f64>) {
        let start = self.unburdened(time, forward_discount.discount).0;
        self.dividends.replace_after(start, None);
        let amount = self.unburdened(time, forward_discount.discount).1 - forward_discount.forward;
        self.dividends.replace_after(start, date.map(|share| (start + share * (time - start), amount)));
        self.push(time, forward_discount);
    }

    /// The terms past the last maturity, at the rate and the growth of about the last third of the time up to it.
    pub fn beyond(&self, time: f64) -> ForwardAndDiscount {
        let last = self.nodes[self.nodes.len() - 1];
        let base =
            self.nodes[self.nodes.partition_point(|node| CARRY_BASE * node.time <= last.time).max(1) - 1];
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

    /// The forward at each later maturity, had the share stood at `spot` at a time and grown faster by `shift` since.
    pub fn moved(&self, time: f64, spot: f64, shift: f64) -> impl Fn(f64) -> f64 {
        let later = &self.nodes[self.nodes.partition_point(|node| node.time <= time)..];
        let (mut start, mut forward) = (time, spot);
        let carried = |node: &CarryNode| {
            forward = self.dividends.carry(forward, start, node.time, node.growth + shift);
            start = node.time;
            forward
        };
        let forwards: Vec<f64> = later.iter().map(carried).collect();
        move |maturity| forwards[later.partition_point(|node| node.time < maturity)]
    }

    /// The motion of a share's maturity, but for its decay.
    pub fn motion(&self, maturity: f64) -> Motion {
        let grown = |two: &[CarryNode]| two[1].growth * (two[1].time.min(maturity) - two[0].time).max(0.0);
        let (gearing, first) = (libm::exp(self.nodes.windows(2).map(grown).sum()), self.nodes[1]);
        let drift = -first.growth * self.spot() * gearing / self.forward_discount(maturity).forward;
        let rate = -libm::log(first.forward_discount.discount) / first.time;
        Motion { spot: self.spot(), gearing, drift, rate, decay: 0.0 }
    }

    pub fn spot(&self) -> f64 {
        self.nodes[0].forward_discount.forward
    }

    pub fn dividends(&self) -> &Dividends {
        &self.dividends
    }

    /// The terms at a time from 0 to the last maturity.
    pub fn forward_discount(&self, time: f64) -> ForwardAndDiscount {
        let next = self.nodes.partition_point(|node| node.time < time).min(self.nodes.len() - 1);
        let (early, late) = (self.nodes[next.saturating_sub(1)], self.nodes[next]);
        if time == late.time {
            return late.forward_discount;
        }
        let share = (time - early.time) / (late.time - early.time);
        let to_come = self.dividends.value(time, late.time, late.growth);
        ForwardAndDiscount {
            forward: late.forward_discount.forward * libm::exp(late.growth * (time - late.time)) + to_come,
            discount: early.forward_discount.discount
                * libm::exp(
                    share * libm::log(late.forward_discount.discount / early.forward_discount.discount),
                ),
        }
    }
}

/// The g at which F₀ = F₁ exp(−g Δt) + Σ dividends · exp(−g · their delay).
///
/// The right side is convex and falling in g, so Newton's steps rise to the root from that without dividends.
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
