//! Backward induction on the lattice, for many strikes at once. All values are discounted to today.
//!
//! Each step solves its tridiagonal system by Brennan and Schwartz's method: it eliminates from the side that is out of
//! the money, and tests for exercise as it substitutes back.

use crate::numerics::kernel::{InstructionSet, Kernel, Lanes};

/// Strikes are valued this many vectors at a time, which hides the latency of the recurrences.
const VECTORS: usize = 4;

/// The step from the next date back to one date.
pub(super) struct TimeStep {
    /// From out of the money to in the money.
    pub nodes: Vec<LatticeNode>,
    /// Exercise pays a node's `stock` less this multiple of the strike.
    pub strike_weight: f64,
    /// It pays this much more just before the date.
    pub dividend: f64,
}

pub(super) struct LatticeNode {
    pub mass: f64,
    /// The probability that it exchanges explicitly with the next node.
    pub explicit: f64,
    /// After the elimination, its value is `link` times the next node's plus `own_weight` times its right-hand side.
    pub link: f64,
    pub own_weight: f64,
    pub stock: f64,
}

/// Today's value at each strike. `steps` starts with the expiry, where each strike's `extras` adds a value to one node.
pub(super) fn values(steps: &[TimeStep], strikes: &[f64], extras: &[(usize, f64)]) -> Vec<f64> {
    let mut prices = vec![0.0; strikes.len()];
    InstructionSet::widest().run(Induction { steps, strikes, extras, prices: &mut prices });
    prices
}

struct Induction<'a> {
    steps: &'a [TimeStep],
    strikes: &'a [f64],
    extras: &'a [(usize, f64)],
    prices: &'a mut [f64],
}

impl Kernel for Induction<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let (expiry, batch) = (&self.steps[0], VECTORS * L::WIDTH);
        let (count, zero) = (expiry.nodes.len(), L::splat(0.0));
        // One more, so that the last node has a neighbour.
        let (mut values, mut lanes) = (vec![[zero; VECTORS]; count + 1], vec![0.0; batch]);
        let batches = self.strikes.chunks(batch).zip(self.extras.chunks(batch));
        for ((given, extras), prices) in batches.zip(self.prices.chunks_mut(batch)) {
            lanes.fill(given[0]);
            lanes[..given.len()].copy_from_slice(given);
            let mut strikes = [zero; VECTORS];
            for (strike, given) in strikes.iter_mut().zip(lanes.chunks(L::WIDTH)) {
                *strike = L::load(given);
            }
            for (value, node) in values.iter_mut().zip(&expiry.nodes) {
                for v in 0..VECTORS {
                    value[v] =
                        (L::splat(node.stock) - L::splat(expiry.strike_weight) * strikes[v]).raised_to(zero);
                }
            }
            for (lane, &(node, extra)) in extras.iter().enumerate() {
                let value = &mut values[node][lane / L::WIDTH];
                value.store(&mut lanes);
                lanes[lane % L::WIDTH] += extra;
                *value = L::load(&lanes);
            }
            for step in self.steps {
                step.apply(&mut values, strikes);
            }
            for v in 0..VECTORS {
                values[count / 2][v].store(&mut lanes[v * L::WIDTH..]);
            }
            prices.copy_from_slice(&lanes[..given.len()]);
        }
    }
}

impl TimeStep {
    #[inline(always)]
    fn apply<L: Lanes>(&self, values: &mut [[L; VECTORS]], strikes: [L; VECTORS]) {
        let (mut carried, mut own) = ([L::splat(0.0); VECTORS], values[0]);
        for (i, node) in self.nodes.iter().enumerate() {
            let next = values[i + 1];
            for v in 0..VECTORS {
                let flow = L::splat(node.explicit) * (next[v] - own[v]);
                let side = L::splat(node.mass) * own[v] + flow + carried[v];
                values[i][v] = L::splat(node.own_weight) * side;
                carried[v] = L::splat(node.link) * side - flow;
            }
            own = next;
        }
        let (weight, mut next) = (L::splat(self.strike_weight), [L::splat(0.0); VECTORS]);
        let mut costs = strikes;
        for cost in &mut costs {
            *cost = weight * *cost;
        }
        for (value, node) in values[..self.nodes.len()].iter_mut().zip(&self.nodes).rev() {
            for v in 0..VECTORS {
                let exercised = L::splat(node.stock) - costs[v];
                next[v] = (value[v] + L::splat(node.link) * next[v]).raised_to(exercised);
                value[v] = next[v];
            }
        }
        if self.dividend > 0.0 {
            self.exercise_before_dividend(values, costs);
        }
    }

    /// The gain from exercise has a kink where it turns positive. It is averaged over the cell that holds the kink, or
    /// gamma would be noisy: for a gain g that rises by w across a cell, that adds (w / 2 − |g|)₊² / 2w.
    #[inline(always)]
    fn exercise_before_dividend<L: Lanes>(&self, values: &mut [[L; VECTORS]], costs: [L; VECTORS]) {
        let (zero, half, last) = (L::splat(0.0), L::splat(0.5), self.nodes.len() - 1);
        for v in 0..VECTORS {
            let mut gain = L::splat(self.nodes[0].stock + self.dividend) - costs[v] - values[0][v];
            let mut before = gain;
            for i in 0..=last {
                let next = (i + 1).min(last);
                let after = L::splat(self.nodes[next].stock + self.dividend) - costs[v] - values[next][v];
                // The lesser rise keeps the averaging from reaching across a gap between two modes.
                let rise = (after - gain).lowered_to(gain - before).raised_to(L::splat(f64::MIN_POSITIVE));
                let within = (half * rise - gain.raised_to(zero - gain)).raised_to(zero);
                values[i][v] = values[i][v] + gain.raised_to(zero) + half * within * (within / rise);
                (before, gain) = (gain, after);
            }
        }
    }
}
