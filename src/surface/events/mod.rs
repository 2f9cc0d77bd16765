//! Events, such as earnings: their implied moves, and notes on them. `docs/events.md` is the manual.

mod base;
pub(super) mod infer;

use super::Surface;
use crate::market::clock::EventPeriod;
use base::{ExpiryInterval, intervals};

/// An event from [`Builder::add_event`](crate::Builder::add_event), and what the quotes imply for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When it starts, in years.
    pub start: f64,
    /// When it ends, in years.
    pub end: f64,
    /// The standard deviation of its log return: 0.05 is 5%. It is 0 if the quotes show no excess of variance, and NaN
    /// if they cannot show any.
    pub implied_move: f64,
    /// The first quoted maturity that includes the event, or NaN if none does.
    pub maturity: f64,
    /// The implied vol at that maturity's forward.
    pub atm_vol: f64,
    /// That vol without this event and all others up to that maturity. NaN if the implied move is.
    pub ex_event_vol: f64,
}

impl Surface {
    /// The events that are still to come, in order of time. A [scenario](Self::scenario) keeps them.
    ///
    /// ```
    /// // A vol of 30%, and a move of 6% on day 10.
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// for (days, event_variance) in [(7.0, 0.0), (14.0, 0.0036), (21.0, 0.0036)] {
    ///     let maturity: f64 = days / 365.0;
    ///     builder.add_vols(maturity, &[95.0, 100.0, 105.0], &[(0.09 + event_variance / maturity).sqrt(); 3])?;
    /// }
    /// builder.add_event(9.0 / 365.0, 10.0 / 365.0)?;
    /// let event = builder.build()?.events()[0];
    /// assert!((event.implied_move - 0.06).abs() < 1e-9 && (event.ex_event_vol - 0.3).abs() < 1e-9);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn events(&self) -> Vec<Event> {
        let (periods, nan) = (self.timeline.clock.events(), f64::NAN);
        let intervals = intervals(self.slices(), &self.timeline.clock);
        let holder =
            |period: &EventPeriod| intervals.partition_point(|interval| interval.end < period.middle());
        let (mut events, mut removed) = (Vec::new(), 0.0);
        for group in periods.chunk_by(|a, b| holder(a) == holder(b)) {
            let interval = intervals.get(holder(&group[0]));
            // The clock spreads an interval's variance evenly over its weighted time.
            let variance = |period: &EventPeriod| {
                let (interval, extra_time) = (interval?, period.extra_rate? * (period.end - period.start));
                let fraction = if extra_time > 0.0 { extra_time / interval.weighted_length } else { 0.0 };
                Some(interval.variance * fraction.min(1.0))
            };
            removed += group.iter().filter_map(variance).sum::<f64>();
            let vol_less = |removed: f64| {
                interval.map_or(nan, |own| ((own.total_variance - removed).max(0.0) / own.end).sqrt())
            };
            events.extend(group.iter().map(|period| Event {
                start: period.start,
                end: period.end,
                implied_move: variance(period).map_or(nan, f64::sqrt),
                maturity: interval.map_or(nan, |interval| interval.end),
                atm_vol: vol_less(0.0),
                ex_event_vol: variance(period).map_or(nan, |_| vol_less(removed)),
            }));
        }
        events
    }

    /// Remarks that need no action, one line each: the implied move of each event, and each clear excess of variance
    /// between two expiries that no event or time weight explains. Their wording may change.
    pub fn notes(&self) -> Vec<String> {
        let (events, name) = (self.events(), |time: f64| self.label(time).name);
        let mut notes = Vec::new();
        for group in events.chunk_by(|a, b| a.maturity == b.maturity) {
            let shared =
                if group.len() > 1 { ", shared equally with the other events of that expiry" } else { "" };
            notes.extend(group.iter().filter(|event| event.implied_move > 0.0).map(|event| {
                format!(
                    "the event at {} has an implied move of {:.1}%{shared}; the vol to {} is {:.1}%, and {:.1}% \
                     without events",
                    name(event.end),
                    100.0 * event.implied_move,
                    name(event.maturity),
                    100.0 * event.atm_vol,
                    100.0 * event.ex_event_vol
                )
            }));
        }
        if self.calendar_order {
            let mut all = intervals(self.slices(), &self.timeline.clock);
            all.retain(ExpiryInterval::is_informative);
            notes.extend(all.iter().filter_map(|interval| {
                let implied_move = 100.0 * interval.clear_excess(&all)?.sqrt();
                let from = if interval.start > 0.0 { format!("from {} ", name(interval.start)) } else { "up ".into() };
                Some(format!(
                    "{from}to {} there is an excess of variance, worth a move of {implied_move:.1}%; if that is \
                     earnings, give its date as an event",
                    name(interval.end)
                ))
            }));
        }
        notes
    }
}
