//! Weighted time (business time), in which variance accrues evenly.
//!
//! The user weights periods of calendar time, such as an earnings day or a weekend. Variance accrues at a rate equal to
//! the product of the weights in force, or 1 where there is none. Weighted time is the integral of that rate.
//! An event, such as earnings, adds to the rate for a while. How much it adds is inferred from the quotes.

use crate::error::{Error, Result, require};

/// The most weighted periods that one builder holds.
pub(crate) const MAX_WEIGHTS: usize = 100_000;

/// The most events that one builder holds: quarterly earnings and monthly releases for decades.
pub(crate) const MAX_EVENTS: usize = 1000;

/// The cap on the logarithm of the product of overlapping weights, so that weighted time cannot overflow.
const MAX_LOG_RATE: f64 = 100.0;

/// The time weights and the events as they were given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    /// Start, end and weight.
    periods: Vec<[f64; 3]>,
    events: Vec<EventPeriod>,
}

/// The period of an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EventPeriod {
    pub start: f64,
    pub end: f64,
    /// What the event adds to the accrual rate; `None` unless it has been inferred.
    pub extra_rate: Option<f64>,
}

/// A period in which the accrual rate r becomes `factor` · r + `extra_rate`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub start: f64,
    pub end: f64,
    pub factor: f64,
    pub extra_rate: f64,
}

fn max_rate() -> f64 {
    libm::exp(MAX_LOG_RATE)
}

impl EventPeriod {
    /// An event that adds `extra_time` to the weighted time.
    pub fn inferred(start: f64, end: f64, extra_time: f64) -> EventPeriod {
        EventPeriod { start, end, extra_rate: Some((extra_time / (end - start)).min(max_rate())) }
    }

    /// The time that decides which expiries include the event. It is after the start, even if rounded.
    pub fn middle(&self) -> f64 {
        (0.5 * self.start + 0.5 * self.end).max(self.start.next_up())
    }

    pub fn is_past(&self) -> bool {
        self.end <= self.start
    }
}

/// Sorts the events by time, and drops those that are past.
fn to_come(mut events: Vec<EventPeriod>) -> Vec<EventPeriod> {
    events.retain(|event| !event.is_past());
    events.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
    events
}

/// The map from calendar time to weighted time. The accrual rate is piecewise constant, and 1 until the first change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock {
    /// Increasing times, each with the accrual rate from then on.
    changes: Vec<(f64, f64)>,
    /// The weighted time at each change.
    weighted_times: Vec<f64>,
    /// The events to come, in order of their middles. Their rates are already in `changes`.
    events: Vec<EventPeriod>,
}

impl Weights {
    pub fn add(&mut self, start: f64, end: f64, weight: f64) -> Result<()> {
        require!(
            start.is_finite() && end.is_finite() && start <= end,
            "a time weight must run from a finite start to an end no earlier, but runs from {start:?} to {end:?}"
        );
        require!(
            weight.is_finite() && weight >= 0.0,
            "from {start:?} to {end:?}: the time weight must be finite and not negative, but is {weight:?}"
        );
        if self.periods.len() >= MAX_WEIGHTS {
            return Err(Error::Limit(format!("a builder holds at most {MAX_WEIGHTS} time weights")));
        }
        self.periods.push([start.max(0.0), end.max(0.0), weight]);
        Ok(())
    }

    /// An event that is added twice counts once.
    pub fn add_event(&mut self, start: f64, end: f64) -> Result<()> {
        require!(
            start.is_finite() && end.is_finite() && start < end,
            "an event must run from a finite start to a later end, but runs from {start:?} to {end:?}"
        );
        let event = EventPeriod { start: start.max(0.0), end: end.max(0.0), extra_rate: None };
        if self.events.contains(&event) {
            return Ok(());
        }
        if self.events.len() >= MAX_EVENTS {
            return Err(Error::Limit(format!("a builder holds at most {MAX_EVENTS} events")));
        }
        self.events.insert(self.events.partition_point(|other| other.middle() <= event.middle()), event);
        Ok(())
    }

    /// The events, in order of their middles.
    pub fn events(&self) -> Vec<EventPeriod> {
        self.events.clone()
    }

    /// The clock that these weights define, without the events. Where periods overlap, their weights multiply.
    pub fn clock(&self) -> Clock {
        let edges = |&[start, end, weight]: &[f64; 3]| [(start, 1, weight), (end, -1, weight)];
        let mut edges: Vec<(f64, i32, f64)> = self.periods.iter().flat_map(edges).collect();
        edges.sort_by(|a, b| a.partial_cmp(b).expect("all are finite"));
        let (mut open, mut zeros, mut log_rate) = (0, 0, 0.0);
        let change = |edges: &[(f64, i32, f64)]| {
            for &(_, sign, weight) in edges {
                open += sign;
                if weight == 0.0 {
                    zeros += sign;
                } else {
                    log_rate += f64::from(sign) * libm::log(weight);
                }
            }
            if open == 0 {
                log_rate = 0.0;
            }
            (edges[0].0, if zeros > 0 { 0.0 } else { libm::exp(log_rate.min(MAX_LOG_RATE)) })
        };
        Clock::from_valid(edges.chunk_by(|a, b| a.0 == b.0).map(change).collect())
    }
}

impl Clock {
    /// Rebuilds a clock from its [`changes`](Self::changes) and [`events`](Self::events), or gives `None` if they are
    /// invalid.
    pub fn new(changes: Vec<(f64, f64)>, events: Vec<EventPeriod>) -> Option<Clock> {
        let is_valid = |&(time, rate): &(f64, f64)| {
            (0.0..=f64::MAX).contains(&time) && (0.0..=max_rate()).contains(&rate)
        };
        let is_valid_event = |event: &EventPeriod| {
            is_valid(&(event.start, 0.0)) && is_valid(&(event.end, event.extra_rate.unwrap_or(0.0)))
        };
        let has_valid_events = events.len() <= MAX_EVENTS
            && events.iter().all(is_valid_event)
            && to_come(events.clone()) == events;
        (has_valid_events && changes.iter().all(is_valid) && changes.is_sorted_by(|a, b| a.0 < b.0))
            .then(|| Clock { events, ..Clock::from_valid(changes) })
    }

    fn from_valid(changes: Vec<(f64, f64)>) -> Clock {
        let (mut before, mut weighted_time) = ((0.0, 1.0), 0.0);
        let read = |&(time, rate): &(f64, f64)| {
            weighted_time += before.1 * (time - before.0);
            before = (time, rate);
            weighted_time
        };
        Clock { weighted_times: changes.iter().map(read).collect(), changes, events: Vec::new() }
    }

    pub fn changes(&self) -> &[(f64, f64)] {
        &self.changes
    }

    pub fn events(&self) -> &[EventPeriod] {
        &self.events
    }

    /// This clock with `events`, whose effect is in the `stretches`. Those are in order, and do not overlap.
    pub fn with_events(&self, stretches: &[Stretch], events: Vec<EventPeriod>) -> Clock {
        let edges = stretches.iter().flat_map(|stretch| [stretch.start, stretch.end]);
        let mut times: Vec<f64> = self.changes.iter().map(|change| change.0).chain(edges).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let change = |time: f64| {
            let begun = self.changes.partition_point(|change| change.0 <= time);
            let rate = begun.checked_sub(1).map_or(1.0, |last| self.changes[last].1);
            let stretch = stretches.get(stretches.partition_point(|stretch| stretch.end <= time));
            let stretch = stretch.filter(|stretch| stretch.start <= time);
            (time, stretch.map_or(rate, |own| (own.factor * rate + own.extra_rate).min(max_rate())))
        };
        Clock { events: to_come(events), ..Clock::from_valid(times.into_iter().map(change).collect()) }
    }

    /// The same clock with its origin moved to `time`.
    pub fn after(&self, time: f64) -> Clock {
        let begun = self.changes.partition_point(|change| change.0 <= time);
        let shifted = |&(since, rate): &(f64, f64)| ((since - time).max(0.0), rate);
        let mut changes: Vec<(f64, f64)> =
            self.changes[begun.saturating_sub(1)..].iter().map(shifted).collect();
        changes.dedup_by(|next, before| {
            let is_same = next.0 == before.0;
            before.1 = if is_same { next.1 } else { before.1 };
            is_same
        });
        // An event is over if no more of it is left than the rounding error of a year fraction.
        let is_live = |event: &&EventPeriod| event.end * (1.0 - 4.0 * f64::EPSILON) > time;
        let rolled = |event: &EventPeriod| EventPeriod {
            start: (event.start - time).max(0.0),
            end: event.end - time,
            ..*event
        };
        let events = to_come(self.events.iter().filter(is_live).map(rolled).collect());
        Clock { events, ..Clock::from_valid(changes) }
    }

    /// The fraction of a maturity's variance that is still to accrue at a time. If no weighted time passes before the
    /// maturity, calendar time is used instead.
    pub fn remaining_variance_fraction(&self, time: f64, maturity: f64) -> f64 {
        let total = self.weighted_time(maturity).0;
        if total > 0.0 { 1.0 - self.weighted_time(time).0 / total } else { 1.0 - time / maturity }
    }

    /// The relative rate at which a maturity's total vol σ√T decays at time 0. Total vol is proportional to the square
    /// root of the remaining fraction of variance.
    pub fn decay(&self, maturity: f64) -> f64 {
        let total = self.weighted_time(maturity).0;
        if total > 0.0 { 0.5 * self.weighted_time(0.0).1 / total } else { 0.5 / maturity }
    }

    /// The weighted time up to a time, and the accrual rate just before it.
    pub fn weighted_time(&self, time: f64) -> (f64, f64) {
        // At time 0, use the rate just after.
        let passed = self.changes.partition_point(|change| change.0 < time || change.0 == 0.0);
        passed.checked_sub(1).map_or((time, 1.0), |last| {
            let (since, rate) = self.changes[last];
            (self.weighted_times[last] + rate * (time - since), rate)
        })
    }
}
