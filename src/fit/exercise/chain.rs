//! Solves for the forwards of an American chain whose rate and smiles are known.
//!
//! A payment is a dividend or borrow cost that the forwards imply.

use std::rc::Rc;

use super::convert;
use super::smoother::{self, ParityReading};
use crate::fit::prepare::clean::tick;
use crate::fit::prepare::parity::{Estimate, ParityPairs};
use crate::fit::settings::SETTINGS;
use crate::market::american::{CellMeans, Lattice, Precision, TermStructure, underlying};
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData, Quote};

/// A forward has converged once it changes by less than this fraction of its total vol.
const TOLERANCE: f64 = 5e-3;

/// It has also converged once parity misses it by less than this many standard errors.
const CLEAR_MISS: f64 = 0.5;

/// The slope of parity's miss in the forward is measured over this fraction of the total vol.
const SLOPE_STEP: f64 = 0.05;

/// The secant method takes at most this many steps, and stops falling where the slope is under this.
const MAX_SECANT_STEPS: usize = 6;
const MIN_SLOPE: f64 = 0.1;

/// A secant step is at most this multiple of the miss.
const MAX_GAIN: f64 = 4.0;

/// The searches use at least this many strikes of a maturity, if it has them.
const SAMPLED_STRIKES: usize = 40;

/// The relative error of a forward that is given, or that exact prices imply.
const MIN_ERROR: f64 = 1e-7;

/// A maturity's quotes, converted at one forward, and what put-call parity makes of them.
struct Conversion {
    quotes: Vec<Quote>,
    /// The log of parity's forward over that one, and its standard error, which is infinite without a pair.
    miss: f64,
    error: f64,
    /// The effective number of pairs that agree.
    pairs: f64,
}

#[derive(Clone)]
pub(super) struct Maturity<'a> {
    /// With the American quotes.
    pub expiry: Expiry<'a>,
    pub forward_discount: ForwardAndDiscount,
    /// The relative standard error of the forward.
    pub error: f64,
    /// `None` without a usable bid.
    pub distribution: Option<CellMeans>,
    /// The quotes that the searches convert.
    sample: Rc<[Quote]>,
    tick: f64,
    /// If the payment since the previous maturity is one dividend, the fraction of the way at which it goes ex.
    ex_date: Option<f64>,
    /// How fast the miss of parity falls as the log forward rises. It is 1 for European options. A lower forward raises
    /// the calls' premiums, and the slope nears 0 if the calls would be exercised before any payment.
    slope: Option<f64>,
    /// The longest move that parity has made the forward take, and the mean slope over it.
    longest_move: (f64, f64),
}

#[derive(Clone)]
pub(super) struct AmericanChain<'a> {
    pub market: &'a MarketData,
    pub clock: &'a Clock,
    pub is_on_futures: bool,
    /// The spot at which options are exercised. Unless one was given, it follows the forwards.
    pub spot: f64,
    /// Until the smiles are fitted, the vols are those of American prices. They are too high, which would raise the
    /// forwards.
    pub has_smiles: bool,
    pub maturities: Vec<Maturity<'a>>,
}

/// Whether paying this fraction of the stock price over this many years is more than a usual borrow cost.
pub(in crate::fit) fn is_payment(fraction: f64, years: f64) -> bool {
    fraction > SETTINGS.american.min_payment.max(SETTINGS.american.min_yield * years)
}

/// A mid is about a third of its half spread from the truth. The mids of one side err alike, so more pairs reduce only
/// the scatter beyond the spreads.
fn relative_error(pairs: &ParityPairs, parity: Estimate, discount: f64) -> f64 {
    let count = (pairs.count() as f64).min(SETTINGS.parity.independent_pairs);
    ((pairs.tightest() / discount).max(parity.error / count.sqrt()) / 3.0).max(MIN_ERROR * parity.value)
        / parity.value
}

/// The quotes at every nth strike, where n is the greatest that leaves `SAMPLED_STRIKES`.
fn sample(quotes: &[Quote]) -> Rc<[Quote]> {
    let mut sorted = quotes.to_vec();
    sorted.sort_by(|a, b| a.strike.total_cmp(&b.strike));
    let by_strike = || sorted.chunk_by(|a, b| a.strike == b.strike);
    by_strike().step_by((by_strike().count() / SAMPLED_STRIKES).max(1)).flatten().copied().collect()
}

impl<'a> Maturity<'a> {
    pub fn new(
        expiry: Expiry<'a>,
        forward_discount: ForwardAndDiscount,
        distribution: Option<CellMeans>,
    ) -> Self {
        Maturity {
            expiry,
            forward_discount,
            error: 0.0,
            distribution,
            sample: sample(expiry.quotes),
            tick: tick(&expiry),
            ex_date: None,
            slope: None,
            longest_move: (0.0, 0.0),
        }
    }

    pub fn pairs(&self, quotes: &[Quote]) -> ParityPairs {
        ParityPairs::of_converted(&Expiry { quotes, ..self.expiry }, self.tick)
    }

    /// The distance of its forward from another, in total vols.
    pub fn distance_from(&self, forward: f64) -> f64 {
        (forward / self.forward_discount.forward - 1.0).abs() / self.total_vol()
    }

    fn total_vol(&self) -> f64 {
        self.distribution.as_ref().map_or(0.0, |own| own.total_vol).clamp(1e-3, 1.0)
    }

    fn add_to(&self, carry: &mut Carry, forward: f64) {
        let (time, own) = (self.expiry.maturity, ForwardAndDiscount { forward, ..self.forward_discount });
        match self.ex_date {
            Some(fraction) => carry.push_with_implied_dividend(time, own, fraction),
            None => carry.push(time, own),
        }
    }
}

impl AmericanChain<'_> {
    /// Changes the rate. A stock's forwards stay as they are, and its shortfalls change.
    pub fn set_rate(&mut self, rate: f64) {
        for own in &mut self.maturities {
            (own.forward_discount.discount, own.slope) = ((-rate * own.expiry.maturity).exp(), None);
        }
    }

    /// Starts each forward that was not given at the spot, carried at the rate. If a payment is large enough, calls are
    /// exercised before it, and any larger one explains them as well. So the search comes from the smallest.
    pub fn start_without_payments(&mut self) {
        for number in (0..self.maturities.len()).filter(|_| !self.is_on_futures) {
            let own = &self.maturities[number];
            self.maturities[number].forward_discount.forward =
                own.expiry.forward.unwrap_or(self.carried(self.spot, own));
        }
    }

    /// The spot that the first forward implies if there is no payment.
    pub fn implied_spot(&self) -> f64 {
        self.spot * self.maturities[0].forward_discount.forward / self.carried(self.spot, &self.maturities[0])
    }

    /// A maturity's forward if there were no payments.
    fn carried(&self, spot: f64, own: &Maturity) -> f64 {
        let (time, ForwardAndDiscount { forward, discount }) = (own.expiry.maturity, own.forward_discount);
        let carried = self.market.dividends().carry(spot, 0.0, time, -discount.ln() / time);
        if carried > 0.0 { carried } else { forward }
    }

    /// The curves through the first `count` maturities.
    pub fn carry(&self, count: usize) -> Carry {
        let mut carry = Carry::new(self.spot, self.market.dividends().clone());
        self.maturities[..count].iter().for_each(|own| own.add_to(&mut carry, own.forward_discount.forward));
        carry
    }

    /// The European quotes of a maturity at a forward, which is recorded in `carry`.
    fn european(&self, number: usize, forward: f64, carry: &mut Carry, precision: Precision) -> Vec<Quote> {
        let own = &self.maturities[number];
        own.add_to(carry, forward);
        let first = if self.is_on_futures { number } else { 0 };
        let with_distribution = |own: &'_ Maturity| own.distribution.is_some().then_some(own.expiry.maturity);
        let (maturities, distributions): (Vec<f64>, Vec<&CellMeans>) = self.maturities[first..=number]
            .iter()
            .filter_map(|own| with_distribution(own).zip(own.distribution.as_ref()))
            .unzip();
        if own.distribution.is_none() {
            return own.expiry.quotes.to_vec();
        }
        let forward_discount = ForwardAndDiscount { forward, ..own.forward_discount };
        let terms = TermStructure {
            carry: &underlying(carry, self.is_on_futures, own.expiry.maturity, forward_discount),
            clock: self.clock,
            maturities: &maturities,
            distribution: &|i| distributions[i].clone(),
        };
        let quotes = if precision == Precision::Rough { &own.sample } else { own.expiry.quotes };
        convert::european(&Expiry { quotes, ..own.expiry }, &Lattice::new(&terms, precision))
    }

    fn convert(&self, number: usize, forward: f64, carry: &mut Carry, precision: Precision) -> Conversion {
        let (own, quotes) = (&self.maturities[number], self.european(number, forward, carry, precision));
        let (pairs, discount) = (own.pairs(&quotes), own.forward_discount.discount);
        let (miss, error, pairs) = match (own.expiry.forward, pairs.forward(discount)) {
            (Some(given), _) => ((given / forward).ln(), MIN_ERROR, MIN_ERROR.recip()),
            (None, Some(parity)) => (
                (parity.value / forward).ln(),
                relative_error(&pairs, parity, discount),
                pairs.support(ForwardAndDiscount { forward: parity.value, discount }),
            ),
            (None, None) => (0.0, f64::INFINITY, 1.0),
        };
        Conversion { quotes, miss, error, pairs }
    }

    /// Converts a maturity's quotes. While parity clearly misses its forward, the secant method moves that forward.
    fn solve_forward(&mut self, number: usize, carry: &mut Carry) -> Conversion {
        let own = &self.maturities[number];
        let (mut forward, mut slope, total_vol) = (own.forward_discount.forward, own.slope, own.total_vol());
        let mut found = self.convert(number, forward, carry, Precision::Rough);
        let first_miss = found.miss;
        let mut is_clear =
            found.miss.abs() > CLEAR_MISS * found.error && (self.has_smiles || found.miss < 0.0);
        for _ in 0..MAX_SECANT_STEPS {
            is_clear &= found.miss.abs() > TOLERANCE * total_vol * slope.unwrap_or(1.0);
            // The slope matters to the smoother only if parity is imprecise.
            if !is_clear
                && (slope.is_some()
                    || !(SETTINGS.american.min_shortfall..f64::INFINITY).contains(&found.error))
            {
                break;
            }
            let step = if is_clear {
                found.miss * slope.map_or(1.0, f64::recip).min(MAX_GAIN)
            } else {
                -SLOPE_STEP * total_vol
            };
            let step = step.clamp(-0.5, 0.5);
            let next = self.convert(number, forward * step.exp(), carry, Precision::Rough);
            let measured = (found.miss - next.miss) / step;
            slope = Some(measured.clamp(MIN_SLOPE, 1.0));
            // A rise is no payment, so it cannot run away.
            is_clear &= measured > MIN_SLOPE || step > 0.0;
            if is_clear {
                (forward, found) = (forward * step.exp(), next);
            }
        }
        let own = &mut self.maturities[number];
        let distance = (forward / own.forward_discount.forward).ln();
        if distance.abs() > own.longest_move.0 {
            own.longest_move = (distance.abs(), ((first_miss - found.miss) / distance).min(1.0));
        }
        (own.forward_discount.forward, own.slope) = (forward, slope);
        own.add_to(carry, forward);
        found
    }

    /// Solves for the forwards in order, since each premium depends on the earlier ones.
    fn sweep(&mut self) -> Vec<Conversion> {
        let (mut carry, mut ratio, mut conversions) = (self.carry(0), 1.0, Vec::new());
        for number in 0..self.maturities.len() {
            let own = &mut self.maturities[number];
            let old = own.forward_discount.forward;
            own.forward_discount.forward = own.expiry.forward.unwrap_or(old * ratio);
            conversions.push(self.solve_forward(number, &mut carry));
            if !self.is_on_futures {
                ratio = self.maturities[number].forward_discount.forward / old;
            }
        }
        conversions
    }

    /// Solves for the forwards, and returns the European quotes at low precision.
    pub fn parity_quotes(&mut self) -> Vec<Vec<Quote>> {
        self.sweep().into_iter().map(|own| own.quotes).collect()
    }

    /// Solves for the forwards and smooths them, at most `rounds` times. Returns the European quotes, at low precision,
    /// from before the last smoothing.
    pub fn solve_forwards(&mut self, rounds: usize) -> Vec<Vec<Quote>> {
        let conversions = self.sweep();
        if self.smooth(&conversions) > SLOPE_STEP && rounds > 1 {
            return self.solve_forwards(rounds - 1);
        }
        conversions.into_iter().map(|own| own.quotes).collect()
    }

    /// Converts the quotes at the present forwards, smooths what parity makes of them, and returns the quotes.
    pub fn convert_all(&mut self, precision: Precision) -> Vec<Vec<Quote>> {
        let mut carry = self.carry(0);
        let convert = |(number, own): (usize, &Maturity)| {
            self.convert(number, own.forward_discount.forward, &mut carry, precision)
        };
        let conversions: Vec<Conversion> = self.maturities.iter().enumerate().map(convert).collect();
        self.smooth(&conversions);
        conversions.into_iter().map(|own| own.quotes).collect()
    }

    /// Moves the forwards to their most likely values. Returns the largest move in total vols.
    fn smooth(&mut self, conversions: &[Conversion]) -> f64 {
        let given = self.spot;
        let carried: Vec<f64> = self.maturities.iter().map(|own| self.carried(given, own)).collect();
        let observation = |((own, carried), conversion): ((&Maturity, &f64), &Conversion)| ParityReading {
            maturity: own.expiry.maturity,
            value: (own.forward_discount.forward / carried).ln() + conversion.miss,
            error: conversion.error / own.slope.unwrap_or(1.0).max(own.longest_move.1),
            pairs: conversion.pairs,
        };
        let observations: Vec<ParityReading> =
            self.maturities.iter().zip(&carried).zip(conversions).map(observation).collect();
        let found: Vec<(f64, f64)> = if self.is_on_futures {
            observations.iter().map(|own| (own.value, own.error)).collect()
        } else {
            let (spot_error, found) = smoother::smooth(
                &observations,
                self.market.spot().map_or(1.0, |_| SETTINGS.american.spot_error),
            );
            self.spot *= self.market.spot().map_or(spot_error.exp(), |_| 1.0);
            found
        };
        let mut change: f64 = 0.0;
        for ((own, carried), (log_ratio, error)) in self.maturities.iter_mut().zip(carried).zip(found) {
            let forward = own.expiry.forward.unwrap_or(carried * log_ratio.exp());
            change = change.max(own.distance_from(forward));
            (own.forward_discount.forward, own.error) = (forward, error);
        }
        change
    }

    /// Explains each payment by a continuous yield or by a dividend on one of a few dates, whichever fits parity best.
    /// Returns whether there was any payment.
    pub fn choose_ex_dates(&mut self) -> bool {
        if self.is_on_futures || !self.market.dividends().all().is_empty() {
            return false;
        }
        let (settings, mut carry, mut has_payment) = (&SETTINGS.american, self.carry(0), false);
        for number in 0..self.maturities.len() {
            if has_payment {
                self.solve_forward(number, &mut carry);
            }
            let own = self.maturities[number].clone();
            let ForwardAndDiscount { forward, discount } = own.forward_discount;
            let (start, without_payment) = carry.forward_without_borrow_cost(own.expiry.maturity, discount);
            let is_inferred = own.expiry.forward.is_none();
            if is_inferred && is_payment(1.0 - forward / without_payment, own.expiry.maturity - start) {
                let mut trial = |ex_date: Option<f64>| {
                    self.maturities[number] = Maturity { ex_date, slope: None, ..own.clone() };
                    let quotes = self.solve_forward(number, &mut carry.clone()).quotes;
                    let found = self.maturities[number].clone();
                    let cost = ex_date.map_or(0.0, |_| settings.ex_date_cost);
                    (cost + found.pairs(&quotes).least_misfit(found.forward_discount), found)
                };
                let trials = [None].into_iter().chain(settings.ex_date_fractions.map(Some)).map(&mut trial);
                let best = trials.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(own.clone(), |best| best.1);
                (self.maturities[number], has_payment) = (best, true);
            }
            let own = &self.maturities[number];
            own.add_to(&mut carry, own.forward_discount.forward);
        }
        has_payment
    }
}
