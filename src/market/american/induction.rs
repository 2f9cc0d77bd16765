//! Backward induction on the lattice, for many strikes at once. All values are discounted to today.
//!
//! Each step solves its tridiagonal system by Brennan and Schwartz's method: it eliminates from the side that is out of the
//! money, and tests for exercise as it substitutes back.

use crate::numerics::kernel::{InstructionSet, Kernel, Lanes};

/// Strikes are valued this many at a time, which fills the vector registers and hides the latency of the recurrences.
const BATCH: usize = 16;
type Values = [f64; BATCH];

/// The step from the next date back to one date.
pub(super) struct Step {
    /// From out of the money to in the money.
    pub nodes: Vec<Node>,
    /// Exercise pays a node's `stock` less this multiple of the strike.
    pub strike_weight: f64,
    /// It pays this much more just before the date.
    pub dividend: f64,
}

pub(super) struct Node {
    pub mass: f64,
    /// The probability that it exchanges explicitly with the next node.
    pub explicit: f64,
    /// After the elimination, its value is `link` times the next node's plus `own_weight` times its right-hand side.
    pub link: f64,
    pub own_weight: f64,
    pub stock: f64,
}

/// Today's value at each strike. `steps` starts with the expiry, where each strike's `extras` adds a value to one node.
pub(super) fn values(steps: &[Step], strikes: &[f64], extras: &[(usize, f64)]) -> Vec<f64> {
    let mut prices = vec![0.0; strikes.len()];
    InstructionSet::widest().run(Induction { steps, strikes, extras, prices: &mut prices });
    prices
}

/// It implements `Kernel` only so that it is compiled for the widest vector registers available.
struct Induction<'a> {
    steps: &'a [Step],
    strikes: &'a [f64],
    extras: &'a [(usize, f64)],
    prices: &'a mut [f64],
}

#[inline(always)]
fn greater(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

impl Kernel for Induction<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let (expiry, count) = (&self.steps[0], self.steps[0].nodes.len());
        // One more, so that the last node has a neighbour.
        let mut values: Vec<Values> = vec![[0.0; BATCH]; count + 1];
        let batches = self.strikes.chunks(BATCH).zip(self.extras.chunks(BATCH));
        for ((strikes, extras), prices) in batches.zip(self.prices.chunks_mut(BATCH)) {
            let strikes: Values = std::array::from_fn(|lane| strikes[lane.min(strikes.len() - 1)]);
            for (value, node) in values.iter_mut().zip(&expiry.nodes) {
                *value = strikes.map(|strike| greater(node.stock - expiry.strike_weight * strike, 0.0));
            }
            extras.iter().enumerate().for_each(|(lane, &(node, extra))| values[node][lane] += extra);
            for step in self.steps {
                step.apply(&mut values, &strikes);
            }
            prices.copy_from_slice(&values[count / 2][..prices.len()]);
        }
    }
}

impl Step {
    #[inline(always)]
    fn apply(&self, values: &mut [Values], strikes: &Values) {
        let (mut carried, count) = ([0.0; BATCH], self.nodes.len());
        for (i, node) in self.nodes.iter().enumerate() {
            let (own, next) = (values[i], values[i + 1]);
            for lane in 0..BATCH {
                let flow = node.explicit * (next[lane] - own[lane]);
                let side = node.mass * own[lane] + flow + carried[lane];
                values[i][lane] = node.own_weight * side;
                carried[lane] = node.link * side - flow;
            }
        }
        let (costs, mut next) = (strikes.map(|strike| self.strike_weight * strike), [0.0; BATCH]);
        for (value, node) in values[..count].iter_mut().zip(&self.nodes).rev() {
            for lane in 0..BATCH {
                let exercised = node.stock - costs[lane];
                next[lane] = greater(exercised, value[lane] + node.link * next[lane]);
                value[lane] = greater(exercised + self.dividend, next[lane]);
            }
        }
    }
}
