//! What a surface holds besides its slices.

use std::sync::Arc;

use super::interpolate::Span;
use super::interpolate::horizon::Horizon;
use crate::construct::{BuildSettings, Slice};
use crate::error::Detailed;
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use crate::market::data::MarketData;
use crate::report::{Warning, WarningKind};

/// Few shares yield this much a year for long. It is worth a warning if it moves the horizon's forward by this share.
const DOUBTFUL_YIELD: f64 = 0.08;
const DOUBTFUL_GAP: f64 = 0.01;

/// How a surface runs through time.
pub(crate) struct Timeline {
    pub carry: Carry,
    pub clock: Clock,
    pub horizon: Option<Horizon>,
    /// One up to each slice, and one more up to the horizon.
    pub spans: Vec<Span>,
}

impl Timeline {
    /// That of a builder's slices.
    pub fn extending(
        slices: &[Slice],
        carry: Carry,
        market: &MarketData,
        options: &BuildSettings,
    ) -> Detailed<Timeline> {
        let (clock, last) = (market.weights.clock(), &slices[slices.len() - 1]);
        let extend = |time: f64| Horizon::new(last, time, carry.beyond(time).checked(time)?, &clock, options);
        let horizon = market.horizon.filter(|&time| time > last.maturity).map(extend).transpose()?;
        Ok(Timeline::new(slices, carry, clock, horizon))
    }

    pub fn new(slices: &[Slice], mut carry: Carry, clock: Clock, horizon: Option<Horizon>) -> Timeline {
        let quoted = slices.iter().map(|slice| (slice, clock.read(slice.maturity).0));
        let (mut start, mut before, mut early) = (0.0, 0.0, None);
        let span = |(slice, reading): (&Slice, f64)| {
            let span = Span::new(
                (start, slice.maturity),
                (before, reading),
                early.take(),
                Arc::clone(&slice.distribution),
            );
            (start, before, early) = (slice.maturity, reading, Some(Arc::clone(&slice.distribution)));
            span
        };
        let spans = quoted
            .chain(horizon.as_ref().map(|horizon| (&horizon.slice, horizon.reading)))
            .map(span)
            .collect();
        horizon
            .iter()
            .for_each(|horizon| carry.push(horizon.slice.maturity, horizon.slice.forward_discount()));
        Timeline { carry, clock, horizon, spans }
    }

    /// A warning if the forward at the horizon rests on a carry that is more likely a one-off gap.
    pub fn doubt(&self) -> Option<Warning> {
        let span = self.horizon.as_ref().and(self.spans.last())?;
        let [last, horizon] = [span.start, span.end].map(|time| self.carry.forward_discount(time));
        let rate = (last.discount / horizon.discount).ln() / (span.end - span.start);
        let gap =
            (horizon.forward / self.carry.dividends().carry(last.forward, span.start, span.end, rate)).ln();
        let message = format!(
            "the forward at the horizon rests on a yield of {:.1}% a year, seen only just before the last quote",
            -100.0 * gap / (span.end - span.start)
        );
        (gap.abs() > DOUBTFUL_GAP.max(DOUBTFUL_YIELD * (span.end - span.start))).then_some(Warning {
            kind: WarningKind::DoubtfulForward,
            maturity: span.end,
            size: gap.abs(),
            message,
        })
    }

    /// The span that holds a time on the surface, or ends with it.
    pub fn span(&self, time: f64) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.end < time)]
    }
}
