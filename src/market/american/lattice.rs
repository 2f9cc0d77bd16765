//! A Markov chain for the stock that is a martingale and has given distributions: a local vol model in finite
//! differences.
//!
//! Node i keeps the probability mᵢ of its cell at all times, and its price moves with that cell's mean. So the mesh
//! follows any tail, and a cash dividend lowers every node by its amount. Let dᵢ be a node's distance from the forward,
//! divided by the forward's growth since today, and Gᵢ = −Σ_{j ≤ i} mⱼ dⱼ. In a time step, nodes i and i + 1 exchange
//! the probabilities aᵢ implicitly and bᵢ explicitly. The chain is a martingale if
//!
//! aᵢ (dᵢ₊₁ − dᵢ) + bᵢ (d′ᵢ₊₁ − d′ᵢ) = G′ᵢ − Gᵢ,
//!
//! where a prime marks the end of the step. That is Dupire's equation, and there is no calendar arbitrage while G
//! grows. The scheme is that of Crank and Nicolson, a = b, except that b is limited where the nodes spread fast.

use super::cells::{CellMeans, Precision};
use super::induction::{LatticeNode, TimeStep, values};
use crate::distribution::piecewise::total_vol::weight;
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use crate::market::data::OptionKind;

/// A cash dividend takes at most this fraction of a node's price.
const MAX_PAYOUT: f64 = 0.9;

/// Time grows as this power of the step's number, since the nodes spread fastest at the start. Prices are most accurate
/// between 1.3 and 1.5.
const STEP_POWER: f64 = 1.35;

/// b is at most this multiple of the two nodes' probabilities. At ½ no weight of a step is negative, but the error of a
/// put near exercise is about twice as large. At this value prices are still convex to rounding.
const MAX_EXPLICIT: f64 = 4.0;

/// What a lattice is calibrated to.
pub(crate) struct TermStructure<'a> {
    pub carry: &'a Carry,
    pub clock: &'a Clock,
    /// Increasing and positive. The last is the options' expiry.
    pub maturities: &'a [f64],
    /// The distribution at each of them, by its index.
    pub distribution: &'a dyn Fn(usize) -> CellMeans,
}

/// The chain up to one expiry.
pub(crate) struct Lattice {
    masses: Vec<f64>,
    dates: Vec<Date>,
    /// d at each date.
    distances: Vec<Vec<f64>>,
    /// The prices between the cells at expiry.
    edges: Vec<f64>,
}

/// A time at which the holder may exercise.
#[derive(Clone, Copy)]
struct Date {
    time: f64,
    discount: f64,
    /// The factor by which the forward has grown since today, leaving out cash dividends.
    growth: f64,
    /// The dividend that goes ex at this time, and the forward after it.
    dividend: f64,
    forward: f64,
}

/// The nodes between two maturities. As between the surface's, the logs of the quantiles are linear in the total vol.
/// They are those of the stock less the dividends still to come in the interval.
struct QuotedInterval {
    weighted_times: [f64; 2],
    times: [f64; 2],
    total_vols: [f64; 2],
    logs: [Vec<f64>; 2],
    /// The forward at the end, divided by its growth.
    level: f64,
}

/// Time 0, the steps up to the maturity, each ex-date, and each maturity at which the carry changes enough to matter.
fn dates(terms: &TermStructure, precision: Precision) -> Vec<Date> {
    let (carry, maturity, steps) =
        (terms.carry, terms.maturities[terms.maturities.len() - 1], precision.steps());
    let regular: Vec<f64> =
        (0..=steps).map(|step| step as f64 / steps as f64).map(|u| maturity * u.powf(STEP_POWER)).collect();
    let log_value = |time: f64| (carry.discount(time) * carry.growth_factor(time)).ln();
    let is_corner = |&time: &f64| {
        let next = regular.partition_point(|own| *own < time).max(1);
        let [start, end] = [regular[next - 1], regular[next]];
        let line = log_value(start) + (time - start) / (end - start) * (log_value(end) - log_value(start));
        (log_value(time) - line).abs() > precision.tolerance()
    };
    let others = regular.iter().copied().chain(terms.maturities.iter().copied().filter(is_corner));
    let mut times: Vec<(f64, f64)> = others
        .map(|time| (time, 0.0))
        .chain(carry.dividends().between(0.0, maturity).iter().copied())
        .collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut level = carry.spot();
    let date = |same: &[(f64, f64)]| {
        let (time, dividend) = (same[0].0, same.iter().map(|(_, amount)| amount).sum::<f64>());
        let growth = carry.growth_factor(time);
        level -= dividend / growth;
        Date { time, discount: carry.discount(time), growth, dividend, forward: level * growth }
    };
    times.chunk_by(|a, b| a.0 == b.0).map(date).collect()
}

impl QuotedInterval {
    fn new(terms: &TermStructure, end: usize, precision: Precision, masses: &[f64]) -> QuotedInterval {
        let times = [end.checked_sub(1).map_or(0.0, |start| terms.maturities[start]), terms.maturities[end]];
        let [first_level, level] =
            times.map(|time| terms.carry.forward_discount(time).forward / terms.carry.growth_factor(time));
        let (late, leverage) = ((terms.distribution)(end), first_level / level);
        let early = end.checked_sub(1).map(terms.distribution);
        let without_dividends = |x: &f64| (1.0 + leverage * (x - 1.0)).max((1.0 - MAX_PAYOUT) * x).ln();
        let early_logs = early.as_ref().map_or_else(
            || vec![0.0; masses.len()],
            |early| early.means(precision, masses).iter().map(without_dividends).collect(),
        );
        QuotedInterval {
            weighted_times: times.map(|time| terms.clock.weighted_time(time).0),
            times,
            total_vols: [
                early.map_or(0.0, |early| leverage * early.total_vol).min(late.total_vol),
                late.total_vol,
            ],
            logs: [early_logs, late.means(precision, masses).iter().map(|x| x.ln()).collect()],
            level,
        }
    }

    fn distances(&self, clock: &Clock, time: f64, masses: &[f64]) -> Vec<f64> {
        let fraction = |[start, end]: [f64; 2], at: f64| (at - start) / (end - start);
        let weighted =
            Some(fraction(self.weighted_times, clock.weighted_time(time).0)).filter(|own| own.is_finite());
        let fraction = weighted.unwrap_or_else(|| fraction(self.times, time)).clamp(0.0, 1.0);
        let (weight, [early, late]) = (weight(self.total_vols[0], self.total_vols[1], fraction), &self.logs);
        let mut nodes: Vec<f64> = early.iter().zip(late).map(|(a, b)| (a + weight * (b - a)).exp()).collect();
        let scale = self.level / nodes.iter().zip(masses).map(|(x, mass)| x * mass).sum::<f64>();
        nodes.iter_mut().for_each(|x| *x = *x * scale - self.level);
        nodes
    }
}

/// G, summed from the nearer end to keep its digits.
fn shortfalls(distances: &[f64], masses: &[f64]) -> Vec<f64> {
    let (mut sums, half) = (vec![0.0; masses.len() - 1], masses.len() / 2);
    let (mut below, mut above) = (0.0, 0.0);
    for i in 0..half {
        below -= masses[i] * distances[i];
        sums[i] = below;
    }
    for i in (half..sums.len()).rev() {
        above += masses[i + 1] * distances[i + 1];
        sums[i] = above;
    }
    sums
}

/// Draws the nodes together wherever they are more dispersed than `later` ones, which would be a calendar arbitrage.
fn limit(distances: &mut [f64], later: &[f64], masses: &[f64]) {
    let (own, later) = (shortfalls(distances, masses), shortfalls(later, masses));
    if own.iter().zip(&later).any(|(own, later)| own > later) {
        let least = |edge: usize| own.get(edge).map_or(0.0, |own| own.min(later[edge]));
        for (i, distance) in distances.iter_mut().enumerate() {
            *distance = (least(i.wrapping_sub(1)) - least(i)) / masses[i];
        }
    }
}

impl Lattice {
    pub fn new(terms: &TermStructure, precision: Precision) -> Lattice {
        let (masses, mut end) = (precision.masses(), terms.maturities.len() - 1);
        let dates = dates(terms, precision);
        let forward = dates[dates.len() - 1].forward;
        let edges = (terms.distribution)(end).edges(precision).map(|x| x * forward).collect();
        let (mut interval, mut distances) =
            (QuotedInterval::new(terms, end, precision, &masses), Vec::<Vec<f64>>::new());
        for date in dates.iter().rev() {
            let own = terms.maturities.partition_point(|maturity| *maturity < date.time);
            if own != end {
                (interval, end) = (QuotedInterval::new(terms, own, precision, &masses), own);
            }
            let mut nodes = interval.distances(terms.clock, date.time, &masses);
            // At expiry the European price supplies the variance within the cells.
            if let Some(later) = distances.last() {
                nodes.iter_mut().for_each(|node| *node *= precision.widening());
                limit(&mut nodes, later, &masses);
            }
            distances.push(nodes);
        }
        distances.reverse();
        Lattice { masses, dates, distances, edges }
    }

    /// Whether options of this kind can be worth exercising early.
    ///
    /// Exercising a call is worth D·S − D·K today, for discount D, stock price S and strike K, and a put the negative.
    /// It is never optimal if neither term's mean is ever more favourable than at expiry.
    pub fn may_exercise(&self, kind: OptionKind) -> bool {
        let last = self.dates[self.dates.len() - 1];
        let is_better = |now: f64, then: f64| kind.side().sign() * (now - then) > 1e-12 * then;
        self.dates.iter().any(|date| {
            is_better(date.discount * (date.forward + date.dividend), last.discount * last.forward)
                || is_better(last.discount, date.discount)
        })
    }

    /// What exercise pays today, which may be negative.
    pub fn exercise_value(&self, kind: OptionKind, strike: f64) -> f64 {
        kind.side().sign() * (self.dates[0].forward - strike)
    }

    /// The American prices at finite strikes, given the European ones.
    ///
    /// The nodes miss the time value of the one cell that holds the strike. The European price supplies it, so without
    /// exercise the lattice gives exactly that price.
    pub fn prices(&self, kind: OptionKind, strikes: &[f64], european: &[f64]) -> Vec<f64> {
        if !self.may_exercise(kind) {
            return european.to_vec();
        }
        let missing = |(&strike, european): (&f64, &f64)| {
            let cell = self.edges.partition_point(|edge| *edge < strike);
            (cell, (european - self.european(kind, strike)).max(0.0) / self.masses[cell])
        };
        let mut prices = self.american(kind, strikes, strikes.iter().zip(european).map(missing));
        for ((price, &strike), european) in prices.iter_mut().zip(strikes).zip(european) {
            *price = price.max(*european).max(self.exercise_value(kind, strike));
        }
        prices
    }

    /// The strikes between the cells, where the nodes miss no time value, with the American price less the European.
    #[cfg(feature = "fit")]
    pub fn premiums(&self, kind: OptionKind) -> Vec<(f64, f64)> {
        // At most 32 strikes, which AVX-512 values at once. They reach 3⅓ standard deviations.
        let (outer, stride) = (self.edges.len() / 12, self.edges.len().div_ceil(38));
        let mut strikes: Vec<f64> =
            self.edges[outer..self.edges.len() - outer].iter().copied().step_by(stride).collect();
        strikes.dedup_by(|next, before| *next <= *before * (1.0 + 1e-9));
        let prices = self.american(kind, &strikes, strikes.iter().map(|_| (0, 0.0)));
        strikes
            .iter()
            .zip(prices)
            .map(|(&strike, price)| (strike, price - self.european(kind, strike)))
            .collect()
    }

    /// The premium at zero vol.
    #[cfg(feature = "fit")]
    pub fn zero_vol_premium(&self, kind: OptionKind, strike: f64) -> f64 {
        let payoff = |date: &Date, dividend: f64| {
            kind.side().sign() * date.discount * (date.forward + dividend - strike)
        };
        let best = self
            .dates
            .iter()
            .map(|date| payoff(date, 0.0).max(payoff(date, date.dividend)))
            .fold(0.0, f64::max);
        best - payoff(&self.dates[self.dates.len() - 1], 0.0).max(0.0)
    }

    /// The European price on the nodes.
    fn european(&self, kind: OptionKind, strike: f64) -> f64 {
        let (last, distances) = (self.dates[self.dates.len() - 1], &self.distances[self.dates.len() - 1]);
        let payoff =
            |distance: &f64| (kind.side().sign() * (last.forward + last.growth * distance - strike)).max(0.0);
        last.discount * distances.iter().zip(&self.masses).map(|(own, mass)| mass * payoff(own)).sum::<f64>()
    }

    /// `extras` has, for each strike, a cell and what is added to its value at expiry.
    fn american(
        &self,
        kind: OptionKind,
        strikes: &[f64],
        extras: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<f64> {
        // The induction wants the nodes from out of the money to in the money.
        let count = self.masses.len();
        let order = |i: usize| if kind == OptionKind::Call { i } else { count - 1 - i };
        let (sign, masses) = (kind.side().sign(), Vec::from_iter((0..count).map(|i| self.masses[order(i)])));
        let ordered = |distances: &Vec<f64>| Vec::from_iter((0..count).map(|i| sign * distances[order(i)]));
        let (mut steps, mut later) = (Vec::with_capacity(self.dates.len()), None::<(Vec<f64>, Vec<f64>)>);
        for (date, distances) in self.dates.iter().zip(&self.distances).rev() {
            let distances = ordered(distances);
            let own = (shortfalls(&distances, &masses), distances);
            steps.push(date.step(sign, &masses, &own, later.as_ref().unwrap_or(&own)));
            later = Some(own);
        }
        values(&steps, strikes, &Vec::from_iter(extras.map(|(cell, value)| (order(cell), value))))
    }
}

impl Date {
    /// The step back to this date, from G and d at it and at the next. It eliminates the nodes in order: node i then
    /// has the mass Mᵢ = mᵢ + τᵢ₋₁ Mᵢ₋₁, with τᵢ = aᵢ / (aᵢ + Mᵢ). That holds for an infinite a too, where nodes
    /// coincide.
    fn step(
        &self,
        sign: f64,
        masses: &[f64],
        own: &(Vec<f64>, Vec<f64>),
        later: &(Vec<f64>, Vec<f64>),
    ) -> TimeStep {
        let ((shortfalls, distances), (later_shortfalls, later_distances)) = (own, later);
        let mut carried = 0.0;
        let node = |i: usize| {
            let (mass, mut explicit, mut link) = (masses[i] + carried, 0.0, 0.0);
            if let Some(rise) =
                shortfalls.get(i).map(|own| later_shortfalls[i] - own).filter(|rise| *rise > 0.0)
            {
                let [gap, later_gap] = [distances, later_distances].map(|own| (own[i + 1] - own[i]).max(0.0));
                explicit = (rise / (gap + later_gap)).min(MAX_EXPLICIT * masses[i].min(masses[i + 1]));
                let rest = (rise - explicit * later_gap).max(f64::MIN_POSITIVE);
                link = rest / (rest + mass * gap);
            }
            carried = link * mass;
            let stock = self.discount * (sign * self.forward + self.growth * distances[i]);
            LatticeNode { mass: masses[i], explicit, link, own_weight: (1.0 - link) / mass, stock }
        };
        TimeStep {
            nodes: (0..masses.len()).map(node).collect(),
            strike_weight: sign * self.discount,
            dividend: (sign * self.discount * self.dividend).max(0.0),
        }
    }
}
