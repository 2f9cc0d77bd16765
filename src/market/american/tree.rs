//! A trinomial tree for the stock, on which American options at many strikes are valued together.
//!
//! The stock price is S = risky(t) · X + escrow(t), where X is a martingale that starts at 1, and the escrow is the
//! value of the cash dividends still to come before expiry. The stock price therefore drops by exactly the dividend on
//! each ex-date, and ends as the forward times X. The nodes are evenly spaced in the coordinate y of [`Skew`], in which
//! the stock has unit variance at expiry.

use super::skew::Skew;
use crate::market::carry::Carry;
use crate::numerics::kernel::{InstructionSet, Kernel, Lanes};

/// The probability of moving up or down in a full time step. At two thirds there is no oscillation between odd and even
/// nodes.
const MOVE_PROBABILITY: f64 = 2.0 / 3.0;

/// The tree ends this many standard deviations out, where 7e-6 of the mass is left.
const HALF_WIDTH: f64 = 4.5;

/// Strikes are valued this many at a time, in the lanes of vector registers.
const LANES: usize = 4;
type Values = [f64; LANES];

/// A time at which the holder may exercise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Date {
    /// The time since the previous date, as a fraction of the option's life.
    elapsed: f64,
    risky: f64,
    escrow: f64,
    pub discount: f64,
}

impl Date {
    pub fn forward(&self) -> f64 {
        self.risky + self.escrow
    }
}

/// The exercise dates: time 0, equal steps up to the maturity, and the moments just before and just after each
/// dividend.
pub(super) fn dates(carry: &Carry, maturity: f64, steps: usize) -> Vec<Date> {
    let paid = carry.dividends().between(0.0, maturity);
    let even = (0..=steps)
        .map(|step| if step == steps { maturity } else { maturity * (step as f64 / steps as f64) });
    let mut times: Vec<f64> =
        even.chain(paid.iter().flat_map(|&(time, _)| [time.next_down(), time])).collect();
    times.sort_by(f64::total_cmp);
    let mut before = 0.0;
    let date = |time: f64| {
        let forward_discount = carry.forward_discount(time);
        let to_come = carry.dividends().between(time, maturity).iter();
        let escrow: f64 = to_come
            .map(|&(time, amount)| amount * carry.forward_discount(time).discount / forward_discount.discount)
            .sum();
        let (escrow, since) =
            (escrow.min(forward_discount.forward), time - std::mem::replace(&mut before, time));
        Date {
            elapsed: if since > 0.0 { since / maturity } else { 0.0 },
            risky: forward_discount.forward - escrow,
            escrow,
            discount: forward_discount.discount,
        }
    };
    times.into_iter().map(date).collect()
}

/// The distance in y between the nodes of a tree with the given number of time steps.
pub(super) fn spacing(steps: usize) -> f64 {
    1.0 / (MOVE_PROBABILITY * steps as f64).sqrt()
}

pub(super) struct TrinomialTree {
    /// X at each node.
    levels: Vec<f64>,
    /// The probabilities of a move down and up from each node, per unit of time, where the option's life is 1. The
    /// expected move is 0.
    rates: Vec<[f64; 2]>,
}

impl TrinomialTree {
    pub fn new(skew: &Skew, steps: usize) -> TrinomialTree {
        // Under the stock measure or the forward measure, the mean of y is half the total vol away from 0.
        let spacing = spacing(steps);
        let half = ((HALF_WIDTH + 0.5 * skew.total_vol()) / spacing).ceil() as i32;
        let levels: Vec<f64> = (-half..=half).map(|node| skew.moneyness(f64::from(node) * spacing)).collect();
        let mut rates = vec![[0.0; 2]; levels.len()];
        for (rate, three) in rates[1..].iter_mut().zip(levels.windows(3)) {
            let scale = 1.0 / (spacing * spacing * (three[2] - three[0]));
            *rate = [(three[2] - three[1]) * scale, (three[1] - three[0]) * scale];
        }
        TrinomialTree { levels, rates }
    }

    /// The American price less the European at each strike, of calls for a `sign` of 1 and of puts for −1.
    pub fn premiums(&self, dates: &[Date], sign: f64, strikes: &[f64]) -> Vec<f64> {
        let (masses, last) = (self.masses(dates), dates[dates.len() - 1]);
        let european = |strike: f64| {
            let payoff = |(mass, level): (&f64, &f64)| mass * (sign * (last.risky * level - strike)).max(0.0);
            last.discount * masses.iter().zip(&self.levels).map(payoff).sum::<f64>()
        };
        let mut prices = vec![0.0; strikes.len()];
        InstructionSet::widest().run(Induction { tree: self, dates, sign, strikes, prices: &mut prices });
        prices.iter().zip(strikes).map(|(american, &strike)| american - european(strike)).collect()
    }

    /// The probability of each node at expiry.
    fn masses(&self, dates: &[Date]) -> Vec<f64> {
        let mut masses = vec![0.0; self.levels.len()];
        masses[self.levels.len() / 2] = 1.0;
        let mut before = masses.clone();
        for date in &dates[1..] {
            before.copy_from_slice(&masses);
            for node in 1..before.len() - 1 {
                let [down, up] = self.rates[node].map(|rate| rate * date.elapsed * before[node]);
                masses[node - 1] += down;
                masses[node] -= down + up;
                masses[node + 1] += up;
            }
        }
        masses
    }

    /// The American prices by backward induction, with all values discounted to today, over the nodes that can be
    /// reached.
    #[inline(always)]
    fn american(&self, dates: &[Date], sign: f64, strikes: Values) -> Values {
        let (centre, mut elapsed) = (self.levels.len() / 2, 0.0);
        let (mut values, mut earlier) =
            (vec![[0.0; LANES]; self.levels.len() + 2], vec![[0.0; LANES]; self.levels.len() + 2]);
        for (number, date) in dates.iter().enumerate().rev() {
            let (first, count) = (centre.saturating_sub(number), 2 * number.min(centre) + 1);
            let (unit, fixed_part) = (
                sign * date.discount * date.risky,
                strikes.map(|strike| sign * date.discount * (date.escrow - strike)),
            );
            let nodes = self.levels[first..].iter().zip(&self.rates[first..]).zip(values[first..].windows(3));
            for (out, ((level, [down, up]), three)) in earlier[first + 1..][..count].iter_mut().zip(nodes) {
                let (down, up, risky_part) = (down * elapsed, up * elapsed, unit * level);
                for lane in 0..LANES {
                    let continuation =
                        down * three[0][lane] + (1.0 - down - up) * three[1][lane] + up * three[2][lane];
                    let exercised = risky_part + fixed_part[lane];
                    out[lane] = if exercised > continuation { exercised } else { continuation };
                }
            }
            std::mem::swap(&mut values, &mut earlier);
            elapsed = date.elapsed;
        }
        values[centre + 1]
    }
}

/// The American prices at many strikes. It implements `Kernel` only so that it is compiled for the widest vector
/// registers available.
struct Induction<'a> {
    tree: &'a TrinomialTree,
    dates: &'a [Date],
    sign: f64,
    strikes: &'a [f64],
    prices: &'a mut [f64],
}

impl Kernel for Induction<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) {
        for (strikes, prices) in self.strikes.chunks(LANES).zip(self.prices.chunks_mut(LANES)) {
            let lanes = std::array::from_fn(|lane| strikes[lane.min(strikes.len() - 1)]);
            prices.copy_from_slice(&self.tree.american(self.dates, self.sign, lanes)[..strikes.len()]);
        }
    }
}
