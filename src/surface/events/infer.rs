//! Infers the variance of events, and puts it into the variance clock.
//!
//! An event belongs to the interval between expiries that holds its middle. The events of an interval share equally the
//! variance that it has beyond its base variance b. An event of variance J adds J / b to the weighted time.

use super::base::{BaseVariance, ExpiryInterval, intervals};
use crate::construct::Slice;
use crate::market::clock::{Clock, EventPeriod, Stretch};
use crate::market::data::MarketData;
use crate::report::{Severity, Warning, WarningKind};

/// The clock of the market's time weights and events, and a warning for each event that could not be inferred.
pub(crate) fn clock_with_events(
    slices: &[Slice],
    market: &MarketData,
    calendar_order: bool,
) -> (Clock, Vec<Warning>) {
    let (clock, mut events) = (market.weights.clock(), market.weights.events());
    if events.is_empty() {
        return (clock, Vec::new());
    }
    let intervals = intervals(slices.iter(), &clock);
    let holder = |event: &EventPeriod| intervals.partition_point(|interval| interval.end < event.middle());
    let mut has_event = vec![false; intervals.len() + 1];
    events.iter().filter(|event| !event.is_past()).for_each(|event| has_event[holder(event)] = true);
    let without_events = intervals.iter().zip(has_event).filter(|(_, has_event)| !has_event);
    let others: Vec<ExpiryInterval> =
        without_events.map(|pair| *pair.0).filter(ExpiryInterval::is_informative).collect();
    // An interval with a clear excess holds an event that was not given, such as the next quarter's earnings.
    let ordinary: Vec<ExpiryInterval> =
        others.iter().filter(|other| other.clear_excess(&others).is_none()).copied().collect();

    let (mut stretches, mut warnings) = (Vec::new(), Vec::new());
    for group in events.chunk_by_mut(|a, b| a.is_past() == b.is_past() && holder(a) == holder(b)) {
        let outcome = match intervals.get(holder(&group[0])) {
            _ if group[0].is_past() => Err(Obstacle::Past),
            None => Err(Obstacle::AfterLastExpiry),
            Some(_) if !calendar_order => Err(Obstacle::NoCalendarOrder),
            Some(interval) => share_excess(group, interval, &ordinary, &clock),
        };
        match outcome {
            Ok(own) => stretches.extend(own),
            Err(obstacle) => warnings.extend(group.iter().map(|event| obstacle.warning(event))),
        }
    }
    (clock.with_events(&stretches, events), warnings)
}

/// Gives the events of one interval their accrual rates, and returns the changes to the clock in that interval.
///
/// The events cut the interval into stretches, each with the base variance of its own middle. So under a sloping term
/// structure the days before an event keep their own vol, and not the mean vol of the interval.
fn share_excess(
    events: &mut [EventPeriod],
    interval: &ExpiryInterval,
    ordinary: &[ExpiryInterval],
    clock: &Clock,
) -> Result<Vec<Stretch>, Obstacle> {
    let base = BaseVariance::around(interval, ordinary).ok_or(Obstacle::NoOtherExpiry)?;
    let unit = base.at(interval.weighted_middle());
    let cut = |event: &EventPeriod| [event.start.max(interval.start), event.end.min(interval.end)];
    let mut edges: Vec<f64> = events.iter().flat_map(cut).chain([interval.start, interval.end]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let mut base_time = 0.0;
    let stretch = |two: &[f64]| {
        let [early, late] = [two[0], two[1]].map(|time| clock.weighted_time(time).0);
        let factor = base.at(0.5 * (early + late)) / unit;
        base_time += factor * (late - early);
        Stretch { start: two[0], end: two[1], factor, extra_rate: 0.0 }
    };
    let mut stretches: Vec<Stretch> = edges.windows(2).map(stretch).collect();
    let extra_time = (interval.variance / unit - base_time) / events.len() as f64;
    if !extra_time.is_finite() {
        return Err(Obstacle::NoOtherExpiry);
    }
    if extra_time <= 0.0 {
        events.iter_mut().for_each(|event| event.extra_rate = Some(0.0));
        return Err(Obstacle::NoExcess {
            shortfall: (1.0 - interval.variance / (unit * base_time)).max(0.0),
        });
    }
    for event in events {
        let [start, end] = cut(event);
        *event = EventPeriod::inferred(start, end, extra_time);
        let within = stretches.iter_mut().filter(|stretch| start <= stretch.start && stretch.end <= end);
        within.for_each(|stretch| stretch.extra_rate += event.extra_rate.unwrap_or(0.0));
    }
    Ok(stretches)
}

/// Why an event gets no variance.
#[derive(Clone, Copy)]
enum Obstacle {
    Past,
    AfterLastExpiry,
    NoCalendarOrder,
    NoOtherExpiry,
    NoExcess { shortfall: f64 },
}

impl Obstacle {
    /// It is serious if the quotes hold the event's variance, and it is spread over the days around the event.
    fn warning(self, event: &EventPeriod) -> Warning {
        let (severity, size, reason) = match self {
            Obstacle::Past => (Severity::Minor, 0.0, "it is past"),
            Obstacle::AfterLastExpiry => (Severity::Minor, 0.0, "no expiry follows it"),
            Obstacle::NoCalendarOrder => {
                (Severity::Serious, 0.0, "without calendar order, the expiries cannot be compared")
            }
            Obstacle::NoOtherExpiry => {
                (Severity::Serious, 0.0, "no interval between expiries is free of events, to compare it with")
            }
            Obstacle::NoExcess { shortfall } => (
                Severity::Minor,
                shortfall,
                "the expiries around it show no excess of variance; check its date",
            ),
        };
        Warning {
            kind: WarningKind::EventNotInferred,
            severity,
            maturity: if event.is_past() { f64::NAN } else { event.end },
            size,
            message: format!("an event gets no variance of its own, since {reason}"),
        }
    }
}
