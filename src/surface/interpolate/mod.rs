//! Interpolation in time: between the quoted maturities, before the first and past the last.
//!
//! A [`Span`] is the time interval from one distribution to the next. A time within a span is expressed as the fraction
//! of the span's variance that has accrued by then. Variance accrues linearly in weighted time, which is calendar time
//! with each period multiplied by its time weight (such as 0.2 for a weekend). It also steps up at each cash
//! dividend; see [`ex_dates`].

mod bisection;
mod blend;
mod convex_order;
mod ex_dates;
mod geometric_mean;
pub(crate) mod horizon;
mod local_vol;
mod tails;

use std::sync::{Arc, OnceLock};

use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::total_vol::total_vol_of;
use crate::error::{Cause, Detailed};
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use bisection::Bisection;
use ex_dates::ExDates;
use local_vol::LocalVariance;

/// The time interval from one distribution to the next. Its tables are made on first use.
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    /// The distribution at the start; `None` if the span starts at time 0.
    early: Option<Arc<Distribution>>,
    pub late: Arc<Distribution>,
    /// The weighted times of the earlier and the later distribution.
    weighted_times: (f64, f64),
    ex_dates: Option<ExDates>,
    bisection: OnceLock<Bisection>,
    local_variance: OnceLock<LocalVariance>,
}

impl Span {
    pub fn new(
        (start, end): (f64, f64),
        weighted_times: (f64, f64),
        early: Option<Arc<Distribution>>,
        late: Arc<Distribution>,
        carry: &Carry,
    ) -> Span {
        let total_vol = |end: &Distribution| total_vol_of(end.price(end.forward) / end.forward);
        let total_vols = || [early.as_deref().map_or(0.0, total_vol), total_vol(&late)];
        let ex_dates = ExDates::new(carry, (start, end), total_vols);
        Span {
            start,
            end,
            early,
            late,
            weighted_times,
            ex_dates,
            bisection: OnceLock::new(),
            local_variance: OnceLock::new(),
        }
    }

    /// The fraction of the span's variance accrued at a time, and its time derivative. The fraction steps up at the
    /// ex-date of a cash dividend, and has the later value there.
    pub fn variance_fraction(&self, clock: &Clock, time: f64) -> (f64, f64) {
        let on_clock = self.clock_fraction(clock, time);
        self.ex_dates.as_ref().map_or(on_clock, |ex_dates| ex_dates.variance_fraction(time, on_clock))
    }

    /// The fraction of the span's weighted time that has passed at a time, and its time derivative. If the whole span
    /// has time weight 0, calendar time is used.
    fn clock_fraction(&self, clock: &Clock, time: f64) -> (f64, f64) {
        let (length, (weighted_time, rate)) =
            (self.weighted_times.1 - self.weighted_times.0, clock.weighted_time(time));
        if length > 0.0 && length.is_finite() {
            (((weighted_time - self.weighted_times.0) / length).clamp(0.0, 1.0), rate / length)
        } else {
            ((time - self.start) / (self.end - self.start), 1.0 / (self.end - self.start))
        }
    }

    /// The earlier and the later distribution, each normalised to a forward of 1.
    fn ends(&self) -> [Distribution; 2] {
        [
            self.early
                .as_ref()
                .map_or_else(Distribution::point_mass, |distribution| distribution.normalised()),
            self.late.normalised(),
        ]
    }

    /// The distribution at a time, scaled to the given forward.
    pub fn distribution(&self, clock: &Clock, time: f64, forward: f64) -> Detailed<Distribution> {
        let distribution = self
            .bisection
            .get_or_init(|| Bisection::new(self.ends()))
            .distribution(self.variance_fraction(clock, time).0);
        distribution.on_forward(forward).map_err(|broken_invariant| {
            Cause::Numerical.at(time).fault(format!("the interpolation failed: {broken_invariant}"))
        })
    }

    /// The local vol at a time, as a function of the moneyness.
    pub fn local_vol(&self, clock: &Clock, time: f64) -> impl Fn(f64) -> f64 {
        let (fraction, rate) = self.variance_fraction(clock, time);
        let variance = self.local_variance.get_or_init(|| LocalVariance::new(&self.ends())).at(fraction);
        move |x| (variance(x) * rate).sqrt().clamp(local_vol::BOUNDS.0, local_vol::BOUNDS.1)
    }
}
