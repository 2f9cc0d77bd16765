//! Scenarios: a new surface from an old one and a move of the market, without a refit. `docs/risk.md` has the formulas.

mod smile;

use std::sync::Arc;

use crate::construct::{Slice, carry};
use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::order::is_nowhere_below;
use crate::distribution::piecewise::total_vol::total_vol;
use crate::error::{Cause, Detailed, Error, Result, require};
use crate::market::data::ForwardAndDiscount;
use crate::market::limits::MAX_MATURITIES;
use crate::report::{Report, Severity, Warning, WarningKind};
use crate::surface::interpolate::horizon::Horizon;
use crate::surface::{MATURITY_TOLERANCE, Surface, Timeline};
use smile::{SmileChange, VolAdjustment};

/// When vols must be adjusted to remove an arbitrage, a warning is given only if some vol changes by more than this, a
/// hundredth of a vol point.
const WARNING_THRESHOLD: f64 = 1e-4;

/// The warning is serious if a vol near the money changes by at least this, a vol point. That is about the bid-ask
/// spread of an option on a share.
const SERIOUS_THRESHOLD: f64 = 0.01;

/// The most that a scenario may add to a total vol, σ√T. At this total vol an at-the-money call is already worth the
/// discounted forward, to six digits. The same value limits the shift of the smile in log strike.
const MAX_SHIFT: f64 = 10.0;

/// Weighted time past the horizon is converted to years at the mean time weight up to the horizon. A roll can bring
/// that mean to 0, so it is taken to be at least this fraction of what it was. A heuristic, well under the weight that
/// a weekend is usually given.
const MIN_WEIGHT_RATIO: f64 = 0.01;

/// A move of the market, for [`Surface::scenario`]. Start from [`Scenario::new`], which moves nothing, and chain the
/// moves.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Scenario {
    spot: f64,
    ssr: f64,
    rate: f64,
    dividend_yield: f64,
    time: f64,
    vols: Vec<(f64, f64)>,
}

impl Scenario {
    /// The scenario in which nothing moves.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves the spot by this fraction: 0.01 is 1% up. Cash dividends stay as they are.
    pub fn spot(self, fraction: f64) -> Self {
        Self { spot: fraction, ..self }
    }

    /// Sets the skew-stickiness ratio, which says how the smile moves when a forward moves. 0 (the default) is sticky
    /// moneyness, 1 is sticky strike, and 2 is roughly the behaviour of a local vol model.
    pub fn ssr(self, ratio: f64) -> Self {
        Self { ssr: ratio, ..self }
    }

    /// Adds `shift` to all continuously compounded interest rates, which changes both the discount factors and the
    /// forwards.
    pub fn rate(self, shift: f64) -> Self {
        Self { rate: shift, ..self }
    }

    /// Shifts the dividend yield, or the foreign rate.
    pub fn dividend_yield(self, shift: f64) -> Self {
        Self { dividend_yield: shift, ..self }
    }

    /// Moves the valuation time forward by this many years. Each expiry keeps its implied vols, and expiries that are
    /// passed are dropped. The spot falls by the cash dividends that are paid in that time.
    pub fn time(self, years: f64) -> Self {
        Self { time: years, ..self }
    }

    /// Adds `shift` to the vols of all quoted maturities at or after `maturity`, and before the maturity given in the
    /// next call of `vols_from`. A shift of 0.01 is one vol point. A single call with maturity 0 gives a parallel
    /// shift. The maturities refer to the surface before [`time`](Self::time) is applied, and must increase from call
    /// to call.
    pub fn vols_from(mut self, maturity: f64, shift: f64) -> Self {
        self.vols.push((maturity, shift));
        self
    }

    fn check(&self, last: f64) -> Detailed<()> {
        let Scenario { spot, ssr, rate, dividend_yield, time, ref vols } = *self;
        require!(
            spot.is_finite() && spot > -1.0,
            "the spot's move is a fraction of the spot, and must be finite and above -1, but is {spot:?}"
        );
        for (name, value) in
            [("skew-stickiness ratio", ssr), ("rate shift", rate), ("yield shift", dividend_yield)]
        {
            require!(value.is_finite(), "the {name} must be finite, but is {value:?}");
        }
        require!(
            time >= 0.0 && time < last,
            "the roll of time must be at least 0 and less than the last quoted maturity, {last:?}, but is {time:?}"
        );
        check_shift_count(vols.len())?;
        let mut before = f64::NEG_INFINITY;
        for &(maturity, shift) in vols {
            require!(maturity >= 0.0, "a vol shift's maturity must not be negative, but is {maturity:?}");
            require!(
                maturity > before,
                "the vol shifts' maturities must increase, but {before:?} is followed by {maturity:?}"
            );
            require!(
                shift.is_finite(),
                Cause::BadValue.at(maturity),
                "the vol shift must be finite, but is {shift:?}"
            );
            before = maturity;
        }
        Ok(())
    }

    fn moves_forward_or_discount(&self) -> bool {
        [self.spot, self.rate, self.dividend_yield, self.time] != [0.0; 4]
    }

    fn vol_shift(&self, maturity: f64) -> f64 {
        let started = self.vols.partition_point(|&(start, _)| !expires_after(start, maturity));
        started.checked_sub(1).map_or(0.0, |last| self.vols[last].1)
    }
}

/// Whether a maturity is after a time by more than rounding.
fn expires_after(maturity: f64, time: f64) -> bool {
    maturity * (1.0 - MATURITY_TOLERANCE) > time
}

/// Checks that there are no more vol shifts than a surface can have maturities.
pub(crate) fn check_shift_count(count: usize) -> Result<()> {
    if count > MAX_MATURITIES {
        return Err(Error::Limit(format!(
            "{count} vol shifts are more than the {MAX_MATURITIES} that a scenario takes"
        )));
    }
    Ok(())
}

impl Surface {
    /// The surface after a move of the market, free of arbitrage and without a refit.
    ///
    /// The result is smooth in the size of the move, and a zero move returns this surface. Where the move would create
    /// an arbitrage, the vols are adjusted to remove it, with a [warning](WarningKind::ScenarioLimited). If the surface
    /// was built with [calendar order](crate::Builder::set_calendar_order) off, each maturity's underlying is a future:
    /// its price moves by the same fraction as the spot, and does not react to rates or time. The new surface has no
    /// fit report.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.0)?;
    /// builder.add_vols(1.0, &[80.0, 100.0, 120.0], &[0.25, 0.2, 0.18])?;
    /// let crash = rnm::Scenario::new().spot(-0.05).ssr(1.0).vols_from(0.0, 0.02);
    /// let moved = builder.build()?.scenario(&crash)?;
    /// assert!((moved.marginal(1.0)?.implied_vol(80.0) - 0.27).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if a number is not finite, time rolls back or past the last quoted maturity, or the
    /// move leaves no positive forward or no positive vol at the money.
    pub fn scenario(&self, scenario: &Scenario) -> Result<Surface> {
        Ok(self.scenario_detailed(scenario)?)
    }

    pub(crate) fn scenario_detailed(&self, scenario: &Scenario) -> Detailed<Surface> {
        self.moved(scenario).map_err(|fault| self.dates().named(fault))
    }

    fn moved(&self, scenario: &Scenario) -> Detailed<Surface> {
        let last = self.maturities()[self.maturities().len() - 1];
        scenario.check(last)?;
        if !scenario.moves_forward_or_discount() && scenario.vols.iter().all(|&(_, shift)| shift == 0.0) {
            return Ok(self.clone());
        }
        let (old, time, ordered) = (self.timeline(), scenario.time, self.has_calendar_order());
        let paid: f64 = old.carry.dividends().value(0.0, time, 0.0);
        let spot = (old.carry.spot() - paid) * (1.0 + scenario.spot);
        require!(spot.is_normal() && spot > 0.0, "the scenario leaves a spot of {spot:?}");
        let shifted = old.carry.shifted_forwards(time, spot, scenario.rate - scenario.dividend_yield);
        let forward_discount = |slice: &Slice| {
            let forward = match (scenario.moves_forward_or_discount(), ordered) {
                (true, true) => shifted(slice.maturity),
                _ => slice.distribution.forward * (1.0 + scenario.spot),
            };
            let discount = slice.discount / old.carry.forward_discount(time).discount;
            ForwardAndDiscount {
                forward,
                discount: discount * libm::exp(-scenario.rate * (slice.maturity - time)),
            }
        };

        // A maturity within rounding of the new valuation time has expired, unless it is the only one left.
        let remains = |maturity: f64| expires_after(maturity, time) || maturity == last;
        let is_live = |warning: &&Warning| warning.maturity.is_nan() || remains(warning.maturity);
        let roll = |warning: &Warning| Warning { maturity: warning.maturity - time, ..warning.clone() };
        let warnings = self.warnings().iter().filter(is_live).map(roll).collect();
        let mut shifter = SliceShifter {
            scenario,
            previous: Distribution::point_mass(),
            has_previous_moved: false,
            warnings,
        };
        let mut slices = Vec::new();
        for slice in self.slices().filter(|slice| remains(slice.maturity)) {
            if !ordered {
                shifter.previous = Distribution::point_mass();
            }
            let variance_left = old.clock.remaining_variance_fraction(time, slice.maturity);
            slices.push(shifter.next(
                slice,
                forward_discount(slice),
                variance_left,
                slice.maturity - time,
            )?);
        }
        if let Some(two) = slices.windows(2).find(|two| two[0].maturity == two[1].maturity) {
            return Err(Cause::BadValue
                .fault(format!("after the roll of time, two maturities round to {:?}", two[0].maturity)));
        }
        let clock = old.clock.after(time);
        let horizon = |Horizon { weighted_time: old_weighted_time, slice }: &Horizon| -> Detailed<Horizon> {
            // A surface that is extrapolated to a horizon stores a distribution for a time beyond that horizon, so the
            // vol shift must act for that longer time.
            let (weighted_time, maturity) =
                (old_weighted_time - old.clock.weighted_time(time).0, slice.maturity - time);
            let mean_weight = (clock.weighted_time(maturity).0 / maturity)
                .max(MIN_WEIGHT_RATIO * old_weighted_time / slice.maturity);
            let slice = shifter.next(
                slice,
                forward_discount(slice),
                weighted_time / old_weighted_time,
                weighted_time / mean_weight,
            )?;
            Ok(Horizon { weighted_time, slice })
        };
        let horizon = old.horizon.as_ref().map(horizon).transpose()?;
        let mut warnings = shifter.warnings;
        warnings.sort_by(|a, b| a.maturity.max(0.0).total_cmp(&b.maturity.max(0.0)));
        let carry = carry(Some(spot), &old.carry.dividends().after(time), &slices);
        let timeline = Timeline::new(&slices, carry, clock, horizon);
        let report = Report { warnings, ..Report::default() };
        let dates = self.dates().after(time, remains);
        Ok(Surface::new(slices, timeline, ordered, self.exercise(), report).with_dates(dates))
    }
}

/// Applies a scenario to the maturities in order, keeping each free of calendar arbitrage against the previous one.
struct SliceShifter<'a> {
    scenario: &'a Scenario,
    /// The previous maturity's new distribution, normalised to a forward of 1. Its option prices are a lower bound for
    /// those of the next maturity.
    previous: Distribution,
    has_previous_moved: bool,
    warnings: Vec<Warning>,
}

impl SliceShifter<'_> {
    /// Applies the scenario to the next maturity, `old`. The result has the given forward and discount, keeps the
    /// fraction `variance_left` of the old variance, and has the vol shift applied over a time of `years`.
    fn next(
        &mut self,
        old: &Slice,
        forward_discount: ForwardAndDiscount,
        variance_left: f64,
        years: f64,
    ) -> Detailed<Slice> {
        let ForwardAndDiscount { forward, discount } = forward_discount.checked(old.maturity)?;
        let (maturity, distribution) = (old.maturity - self.scenario.time, old.distribution.normalised());
        let change = self.change(old, forward, variance_left, years)?;
        let quoted: Vec<f64> = old.quotes.iter().map(|quote| quote.0 / old.distribution.forward).collect();
        let failure =
            |cause: &str| Cause::Numerical.at(old.maturity).fault(format!("the scenario failed: {cause}"));
        self.has_previous_moved = change != SmileChange::NONE
            || (self.has_previous_moved && !is_nowhere_below(&distribution, &self.previous));
        self.previous = if self.has_previous_moved {
            let (distribution, adjustment) = change
                .apply(&distribution, &quoted, &self.previous)
                .ok_or_else(|| failure("no tail avoids calendar arbitrage with the previous maturity"))?;
            self.warn(maturity, adjustment, years);
            distribution
        } else {
            distribution
        };
        if !self.has_previous_moved && forward == old.distribution.forward {
            return Ok(Slice { maturity, discount, ..old.clone() });
        }
        let distribution = self
            .previous
            .clone()
            .on_forward(forward)
            .map_err(|broken_invariant| failure(&broken_invariant))?;
        let strikes =
            quoted.iter().map(|&x| change.moved_strike(x) * forward).filter(|strike| strike.is_normal());
        let quotes = strikes.map(|strike| (strike, distribution.price(strike))).collect();
        Ok(Slice { maturity, discount, distribution: Arc::new(distribution), quotes, counts: old.counts })
    }

    fn change(&self, old: &Slice, forward: f64, variance_left: f64, years: f64) -> Detailed<SmileChange> {
        let (maturity, vol_shift) = (old.maturity, self.scenario.vol_shift(old.maturity));
        let log_strike_shift = self.scenario.ssr * libm::log(forward / old.distribution.forward);
        let change = SmileChange {
            log_strike_shift,
            scale: variance_left.max(0.0).sqrt(),
            shift: vol_shift * years.sqrt(),
        };
        require!(
            log_strike_shift.abs() < MAX_SHIFT,
            Cause::BadValue.at(maturity),
            "the smile would shift by {log_strike_shift:.3e} in log strike; lower the skew-stickiness ratio"
        );
        let atm_total_vol = change.scale * total_vol(&old.distribution.normalised());
        require!(
            change.shift >= 0.0 || atm_total_vol + change.shift > 0.0,
            Cause::BadValue.at(maturity),
            "a vol shift of {vol_shift:?} leaves nothing of the at-the-money vol of {:.4}; one point is 0.01",
            atm_total_vol / years.sqrt()
        );
        require!(
            change.shift < MAX_SHIFT,
            Cause::BadValue.at(maturity),
            "a vol shift of {vol_shift:?} is too large; one point is 0.01"
        );
        Ok(change)
    }

    fn warn(&mut self, maturity: f64, adjustment: VolAdjustment, years: f64) {
        let [size, central] =
            [adjustment.anywhere, adjustment.near_the_money].map(|change| change / years.sqrt());
        if size > WARNING_THRESHOLD {
            let message = format!(
                "the scenario would create an arbitrage, so vols were adjusted by up to {:.2} points",
                100.0 * size
            );
            self.warnings.push(Warning {
                kind: WarningKind::ScenarioLimited,
                severity: if central >= SERIOUS_THRESHOLD { Severity::Serious } else { Severity::Minor },
                maturity,
                size,
                message,
            });
        }
    }
}
