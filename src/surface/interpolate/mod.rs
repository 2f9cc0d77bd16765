//! The surface in time: between the quoted maturities, before the first and past the last.
//!
//! Each stretch from one law to the next is a [`Span`]. A place in it is the *share* of its variance that has accrued.

mod blend;
pub(crate) mod horizon;
mod ladder;
mod local_vol;
mod power;
mod tails;

use std::sync::{Arc, OnceLock};

use crate::distribution::piecewise::Distribution;
use crate::error::{Cause, Detailed};
use crate::market::clock::Clock;
use ladder::Ladder;
use local_vol::LocalVariance;

/// The time from one law to the next. Its tables are made when they are first needed.
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    /// `None` at time 0.
    early: Option<Arc<Distribution>>,
    pub late: Arc<Distribution>,
    /// The clock's reading at the start, and that at which the later law is reached.
    readings: (f64, f64),
    ladder: OnceLock<Ladder>,
    local_variance: OnceLock<LocalVariance>,
}

impl Span {
    pub fn new(
        (start, end): (f64, f64),
        readings: (f64, f64),
        early: Option<Arc<Distribution>>,
        late: Arc<Distribution>,
    ) -> Span {
        Span { start, end, early, late, readings, ladder: OnceLock::new(), local_variance: OnceLock::new() }
    }

    /// The share at a time, and its pace. Where the clock stands still throughout, calendar time serves.
    pub fn share(&self, clock: &Clock, time: f64) -> (f64, f64) {
        let (length, (reading, pace)) = (self.readings.1 - self.readings.0, clock.read(time));
        if length > 0.0 && length.is_finite() {
            (((reading - self.readings.0) / length).clamp(0.0, 1.0), pace / length)
        } else {
            ((time - self.start) / (self.end - self.start), 1.0 / (self.end - self.start))
        }
    }

    /// Both laws on a forward of 1.
    fn ends(&self) -> [Distribution; 2] {
        [
            self.early.as_ref().map_or_else(Distribution::certain, |distribution| distribution.normalised()),
            self.late.normalised(),
        ]
    }

    /// The law at a time, on its forward.
    pub fn distribution(&self, clock: &Clock, time: f64, forward: f64) -> Detailed<Distribution> {
        let distribution =
            self.ladder.get_or_init(|| Ladder::new(self.ends())).distribution(self.share(clock, time).0);
        distribution
            .on_forward(forward)
            .map_err(|flaw| Cause::Numerical.at(time).fault(format!("the interpolation failed: {flaw}")))
    }

    /// The local vol at a time, as a function of the moneyness.
    pub fn local_vol(&self, clock: &Clock, time: f64) -> impl Fn(f64) -> f64 {
        let (share, pace) = self.share(clock, time);
        let variance = self.local_variance.get_or_init(|| LocalVariance::new(&self.ends())).at(share);
        move |x| (variance(x) * pace).sqrt().clamp(local_vol::BOUNDS.0, local_vol::BOUNDS.1)
    }
}
