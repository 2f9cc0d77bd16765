//! The time dimension of a surface: forwards and discounts, the variance clock (time weighted by the rate at which
//! variance accrues), and the intervals between maturities.
//!
//! A slice is the stored result for one quoted maturity. The horizon is a maturity past the last quoted one, to which
//! the user asked the surface to be extrapolated.

use std::sync::Arc;

use super::interpolate::Span;
use super::interpolate::horizon::Horizon;
use crate::construct::{BuildSettings, Slice};
use crate::error::Detailed;
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use crate::market::data::MarketData;
use crate::report::{Severity, Warning, WarningKind};

/// Few stocks have an annual yield this high for long. An extrapolated yield of larger magnitude gets a warning,
/// provided that it also moves the forward at the horizon by more than the fraction `MIN_FORWARD_GAP`.
const IMPLAUSIBLE_YIELD: f64 = 0.08;
const MIN_FORWARD_GAP: f64 = 0.01;

/// What a surface needs to interpolate and extrapolate in time.
pub(crate) struct Timeline {
    pub carry: Carry,
    pub clock: Clock,
    pub horizon: Option<Horizon>,
    /// One interval ending at each quoted maturity, and one more ending at the horizon.
    pub spans: Vec<Span>,
}

impl Timeline {
    /// The timeline of newly built slices, extrapolated to the horizon if one is set past the last of them.
    pub fn with_horizon(
        slices: &[Slice],
        carry: Carry,
        clock: Clock,
        market: &MarketData,
        options: &BuildSettings,
    ) -> Detailed<Timeline> {
        let last = &slices[slices.len() - 1];
        let extend = |time: f64| {
            let from = (last.maturity, last.discount);
            let forward_discount =
                market.along_curve(from, time, carry.extrapolate(time), options.calendar_order);
            Horizon::new(last, time, forward_discount.checked(time)?, &clock, options)
        };
        let horizon = market.horizon.filter(|&time| time > last.maturity).map(extend).transpose()?;
        Ok(Timeline::new(slices, carry, clock, horizon))
    }

    pub fn new(slices: &[Slice], mut carry: Carry, clock: Clock, horizon: Option<Horizon>) -> Timeline {
        horizon
            .iter()
            .for_each(|horizon| carry.push(horizon.slice.maturity, horizon.slice.forward_discount()));
        let quoted = slices.iter().map(|slice| (slice, clock.weighted_time(slice.maturity).0));
        let (mut start, mut start_weighted_time, mut early) = (0.0, 0.0, None);
        let span = |(slice, weighted_time): (&Slice, f64)| {
            let span = Span::new(
                (start, slice.maturity),
                (start_weighted_time, weighted_time),
                early.take(),
                Arc::clone(&slice.distribution),
                &carry,
            );
            (start, start_weighted_time, early) =
                (slice.maturity, weighted_time, Some(Arc::clone(&slice.distribution)));
            span
        };
        let spans = quoted
            .chain(horizon.as_ref().map(|horizon| (&horizon.slice, horizon.weighted_time)))
            .map(span)
            .collect();
        Timeline { carry, clock, horizon, spans }
    }

    /// Returns a warning if the forward at the horizon is extrapolated with an implausibly large yield. Such a yield
    /// more likely reflects a one-off jump in the forward between the last quoted maturities.
    pub fn forward_warning(&self) -> Option<Warning> {
        let span = self.horizon.as_ref().and(self.spans.last())?;
        let [last, horizon] = [span.start, span.end].map(|time| self.carry.forward_discount(time));
        let rate = (last.discount / horizon.discount).ln() / (span.end - span.start);
        let gap =
            (horizon.forward / self.carry.dividends().carry(last.forward, span.start, span.end, rate)).ln();
        let message = format!(
            "the forward at the horizon extrapolates a yield of {:.1}% a year, implied only by the last quoted expiries",
            -100.0 * gap / (span.end - span.start)
        );
        (gap.abs() > MIN_FORWARD_GAP.max(IMPLAUSIBLE_YIELD * (span.end - span.start))).then_some(Warning {
            kind: WarningKind::DoubtfulForward,
            severity: Severity::Serious,
            maturity: span.end,
            size: gap.abs(),
            message,
        })
    }

    /// The interval that contains `time`. A time on the border between two intervals belongs to the earlier one.
    pub fn span(&self, time: f64) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.end < time)]
    }
}
