//! The most likely forwards of a stock, from its spot, the rate and what put-call parity says at each maturity.
//!
//! Let v be the log of a forward over the given spot carried at the rate. At time 0 it is the error of a stale spot. It
//! then falls by the *shortfall*: the borrow cost and the dividends not given. That error and each fall are usually
//! tiny and sometimes large, so their priors have fat tails. Parity has Student's errors, with about a degree of
//! freedom for every two pairs that agree, so one stale pair cannot make a large payment.

use crate::fit::settings::SETTINGS;

/// The weights have settled after this many reweightings.
const REWEIGHTINGS: usize = 12;

/// What parity says at one maturity.
#[derive(Clone, Copy)]
pub(super) struct ParityReading {
    pub maturity: f64,
    /// v, and its standard error, which is infinite without a pair.
    pub value: f64,
    pub error: f64,
    pub pairs: f64,
}

/// A term with Student's distribution.
#[derive(Clone, Copy)]
struct Term {
    size: f64,
    scale: f64,
    freedom: f64,
}

impl Term {
    /// Minus the log of its density.
    fn cost(self) -> f64 {
        0.5 * (self.freedom + 1.0) * ((self.size / self.scale).powi(2) / self.freedom).ln_1p()
    }

    /// 1 over the variance of the normal term that has the same slope.
    fn weight(self) -> f64 {
        (self.freedom + 1.0) / (self.freedom * self.scale.powi(2) + self.size.powi(2))
    }
}

/// v at time 0, whose prior has the scale `spot_error`, and v with its standard error at each of the increasing
/// maturities.
///
/// The cost has local minima. So the search starts both from believing parity and from doubting it.
pub(super) fn smooth(observations: &[ParityReading], spot_error: f64) -> (f64, Vec<(f64, f64)>) {
    let spot = ParityReading { maturity: 0.0, value: 0.0, error: spot_error, pairs: 2.5 };
    let all: Vec<ParityReading> = [spot].iter().chain(observations).copied().collect();
    let search = |believes_parity: bool| {
        let mut start = terms(&all, &vec![(0.0, 0.0); all.len()]);
        if believes_parity {
            let usual = SETTINGS.american.usual_dividend;
            start.iter_mut().for_each(|[fall, miss]| (fall.size, miss.size) = (usual, 0.0));
            start[0][1].size = usual.min(3.0 * spot_error);
        }
        let mut found = least_squares(&all, &start);
        for _ in 0..REWEIGHTINGS {
            found = least_squares(&all, &terms(&all, &found));
        }
        (terms(&all, &found).as_flattened().iter().map(|term| term.cost()).sum::<f64>(), found)
    };
    let [believing, doubting] = [true, false].map(search);
    let mut found = if doubting.0 < believing.0 { doubting.1 } else { believing.1 };
    (found.remove(0).0, found)
}

/// For each observation, the terms of the fall since the one before, and of its own miss.
fn terms(all: &[ParityReading], values: &[(f64, f64)]) -> Vec<[Term; 2]> {
    let terms = |i: usize| {
        let (before, settings) = (i.saturating_sub(1), &SETTINGS.american);
        let (years, fall) = (all[i].maturity - all[before].maturity, values[before].0 - values[i].0);
        // No borrow cost or dividend makes a forward outgrow the rate, so a rise has a thinner tail.
        let freedom = if fall < 0.0 { 3.0 } else { 1.5 };
        [
            Term { size: fall, scale: settings.min_shortfall + settings.usual_yield * years, freedom },
            Term {
                size: all[i].value - values[i].0,
                scale: all[i].error,
                freedom: 0.5 * all[i].pairs - 0.25,
            },
        ]
    };
    (0..all.len()).map(terms).collect()
}

/// The values and their standard errors for fixed weights, by Kalman's filter and smoother.
fn least_squares(all: &[ParityReading], terms: &[[Term; 2]]) -> Vec<(f64, f64)> {
    let mut states: Vec<(f64, f64)> = vec![(all[0].value, terms[0][1].weight().recip())];
    for (own, [fall, miss]) in all.iter().zip(terms).skip(1) {
        let (value, variance) = states[states.len() - 1];
        let variance = 1.0 / (1.0 / (variance + fall.weight().recip()) + miss.weight());
        states.push((value + variance * miss.weight() * (own.value - value), variance));
    }
    for later in (1..states.len()).rev() {
        let ((value, variance), next) = (states[later - 1], states[later]);
        let gain = variance / (variance + terms[later][0].weight().recip());
        states[later - 1] = (value + gain * (next.0 - value), (1.0 - gain) * variance + gain * gain * next.1);
    }
    states.into_iter().map(|(value, variance)| (value, variance.sqrt())).collect()
}
