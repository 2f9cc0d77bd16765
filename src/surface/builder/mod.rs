//! `Builder`, the entry point of the library: it collects quotes and settings, then builds or fits a surface.

mod advice;
mod dates;
mod ensemble;
#[cfg(test)]
mod tests;

pub use ensemble::MAX_MEMBERS;

use super::events::infer::clock_with_events;
use super::{Surface, Timeline};
use crate::construct::{BuildSettings, Slice, carry, construct};
use crate::error::{Detailed, Fault, Message, Result, require};
#[cfg(feature = "fit")]
use crate::fit::fit;
use crate::market::arbitrage::ArbitrageCheck;
use crate::market::carry::Carry;
use crate::market::data::{Exercise, MarketData, OptionKind};
use crate::market::delta::convert::at_strikes;
use crate::market::delta::quotes::DeltaConvention;
use crate::market::limits::is_positive;
use crate::market::violation::Violation;
use crate::report::Report;
use crate::report::notes::Notes;

/// Collects the quotes of one underlying and builds a [`Surface`] through them.
///
/// Strikes and discounted prices are in currency, maturities in years, vols and rates are fractions. Methods may be
/// called in any order, and strikes need not be sorted; quotes with equal maturities are combined. A method that fails
/// leaves the builder as it was. A builder holds at most [`MAX_MATURITIES`](crate::MAX_MATURITIES) maturities and
/// [`MAX_QUOTES`](crate::MAX_QUOTES) quotes; more give [`Error::Limit`](crate::Error::Limit).
///
/// ```
/// use rnm::{Builder, OptionKind};
///
/// let mut builder = Builder::new();
/// builder.set_rates(100.0, 0.03, 0.01)?;
/// builder.add_prices(0.5, OptionKind::Put, &[80.0, 90.0], &[0.6, 2.0])?;
/// builder.add_prices(0.5, OptionKind::Call, &[100.0, 110.0, 120.0], &[6.1, 2.1, 0.5])?;
/// builder.add_vols(1.0, &[70.0, 100.0, 130.0], &[0.27, 0.21, 0.18])?;
/// let marginal = builder.build()?.marginal(0.5)?;
///
/// assert!((marginal.call(110.0) - 2.1).abs() < 1e-12);
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    pub(crate) market: MarketData,
    options: BuildSettings,
    /// The smoothness of a fit; `None` means the default of 1.
    smoothness: Option<f64>,
    pub(crate) notes: Notes<String>,
    /// Advice for the error about a missing forward: which of the reader's options would supply it.
    pub(crate) forward_advice: Option<Message>,
}

impl Builder {
    /// An empty builder with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the spot and the flat, continuously compounded rates, replacing any set before.
    ///
    /// They apply to every maturity T without a forward of its own: its forward is
    /// `spot` · exp((`rate` − `dividend_yield`) T) and its discount exp(−`rate` T).
    /// [Cash dividends](Self::add_dividends) lower that forward.
    ///
    /// # Errors
    ///
    /// If a number is not finite or the spot is not positive.
    pub fn set_rates(&mut self, spot: f64, rate: f64, dividend_yield: f64) -> Result<()> {
        self.market.set_rates(spot, rate, dividend_yield)
    }

    /// Sets the forward and the discount factor of one maturity. They override the values that the spot and rates
    /// imply, and any values set for this maturity before.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.0)?;
    /// builder.set_forward(1.0, 98.0, 1.005)?;
    /// builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.22, 0.2, 0.19])?;
    /// assert_eq!(builder.build()?.marginal(1.0)?.forward(), 98.0);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a number is not positive and finite. A discount above 1 is allowed.
    pub fn set_forward(&mut self, maturity: f64, forward: f64, discount: f64) -> Result<()> {
        Ok(self.edit(|market| market.set_forward(maturity, forward, discount))?)
    }

    /// Adds discounted prices of calls or puts, one for each strike.
    ///
    /// # Errors
    ///
    /// If the lengths differ, a number is not finite, or the maturity or a strike is not positive. A negative
    /// price is accepted here; [`build`](Self::build) reports it as arbitrage.
    pub fn add_prices(
        &mut self,
        maturity: f64,
        kind: OptionKind,
        strikes: &[f64],
        prices: &[f64],
    ) -> Result<()> {
        Ok(self.edit(|market| market.add_prices(maturity, kind, strikes, prices))?)
    }

    /// Adds Black vols, one for each strike.
    ///
    /// # Errors
    ///
    /// If the lengths differ, a number is not finite, the maturity or a strike is not positive, or a vol is
    /// negative.
    pub fn add_vols(&mut self, maturity: f64, strikes: &[f64], vols: &[f64]) -> Result<()> {
        Ok(self.edit(|market| market.add_vols(maturity, strikes, vols))?)
    }

    /// Adds Black vols by signed delta: 0.25 is a call, −0.25 a put and 0 at the money.
    ///
    /// The deltas are converted to strikes during the build or fit. That conversion fails if the forward was not set,
    /// if spot deltas are used and the spot or the discount factor was not set, or if no strike has one of the given
    /// deltas.
    ///
    /// # Errors
    ///
    /// If the lengths differ, the maturity or a vol is not positive and finite, or a delta is not between −1 and 1.
    pub fn add_delta_vols(
        &mut self,
        maturity: f64,
        convention: DeltaConvention,
        deltas: &[f64],
        vols: &[f64],
    ) -> Result<()> {
        Ok(self.edit(|market| market.add_delta_vols(maturity, convention, deltas, vols))?)
    }

    /// Adds the at-the-money vol, and a risk reversal and a butterfly at each of `deltas`. The slices may be empty.
    ///
    /// A risk reversal is the call's vol minus the put's vol. By default a butterfly is a smile butterfly: the mean of
    /// those two vols minus the at-the-money vol. With [broker butterflies](DeltaConvention::broker_butterfly), the
    /// surface from [`build`](Self::build) reprices each market strangle. Deltas are converted to strikes as in
    /// [`add_delta_vols`](Self::add_delta_vols).
    ///
    /// ```
    /// let convention = "spot,delta-neutral,broker".parse()?;
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(1.1, 0.04, 0.02)?;
    /// builder.add_risk_reversals(1.0, convention, 0.07, &[0.25, 0.1], &[-0.009, -0.018], &[0.003, 0.009])?;
    /// let marginal = builder.build()?.marginal(1.0)?;
    /// let vol = |delta| marginal.implied_vol(marginal.delta_strike(convention, delta));
    /// assert!((vol(0.25) - vol(-0.25) + 0.009).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ, a number is not finite, a delta is not between 0 and 0.5, or the maturity or a resulting
    /// vol is not positive. [`Error::Limit`](crate::Error::Limit) for more than 16 broker butterflies at a maturity.
    pub fn add_risk_reversals(
        &mut self,
        maturity: f64,
        convention: DeltaConvention,
        at_the_money: f64,
        deltas: &[f64],
        risk_reversals: &[f64],
        butterflies: &[f64],
    ) -> Result<()> {
        let columns = [deltas, risk_reversals, butterflies];
        Ok(self.edit(|market| market.add_risk_reversals(maturity, convention, at_the_money, columns))?)
    }

    /// Adds bids and asks of calls or puts, for [`fit`](Self::fit). Give a missing bid or ask as 0 or NaN.
    ///
    /// # Errors
    ///
    /// If the lengths differ, a bid or an ask is negative or infinite, or the maturity or a strike is not positive
    /// and finite. Crossed and repeated quotes are accepted; the fit reports how it treated them.
    pub fn add_quotes(
        &mut self,
        maturity: f64,
        kind: OptionKind,
        strikes: &[f64],
        bids: &[f64],
        asks: &[f64],
    ) -> Result<()> {
        Ok(self.edit(|market| market.add_spreads(maturity, Some(kind), strikes, [bids, asks]))?)
    }

    /// Adds bid and ask Black vols, for [`fit`](Self::fit). Unlike prices, vols cannot be used to infer the forward.
    ///
    /// # Errors
    ///
    /// As for [`add_quotes`](Self::add_quotes).
    pub fn add_vol_quotes(
        &mut self,
        maturity: f64,
        strikes: &[f64],
        bids: &[f64],
        asks: &[f64],
    ) -> Result<()> {
        Ok(self.edit(|market| market.add_spreads(maturity, None, strikes, [bids, asks]))?)
    }

    /// Sets a flat, continuously compounded rate, so that a fit infers only the forwards. This method and
    /// [`set_rates`](Self::set_rates) override each other: the later call applies.
    ///
    /// # Errors
    ///
    /// If the rate is not finite.
    pub fn set_discount_rate(&mut self, rate: f64) -> Result<()> {
        self.market.set_discount_rate(rate)
    }

    /// Sets a curve of continuously compounded zero rates, in place of a flat rate. The forward rate is flat up to the
    /// first time and between the times, and the last one continues.
    ///
    /// The curve replaces the rate of [`set_rates`](Self::set_rates), whichever is called first, and keeps its spot and
    /// dividend yield. A later [`set_discount_rate`](Self::set_discount_rate) removes the curve. The surface has the
    /// curve's discount factors at the quoted maturities and the horizon, and flat forward rates between those.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.01)?;
    /// builder.set_discount_curve(&[0.25, 1.0], &[0.053, 0.049])?;
    /// builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.22, 0.2, 0.19])?;
    /// assert!((builder.build()?.marginal(1.0)?.forward() - 100.0 * 0.039_f64.exp()).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ or are 0, a number is not finite, or a time is not positive or is repeated.
    /// [`Error::Limit`](crate::Error::Limit) for more than [`MAX_MATURITIES`](crate::MAX_MATURITIES) points.
    pub fn set_discount_curve(&mut self, times: &[f64], rates: &[f64]) -> Result<()> {
        self.market.set_discount_curve(times, rates)
    }

    /// Sets the discount factor of one maturity, overriding the one that the flat rate implies. The maturity's forward
    /// comes from the spot and rates if they are set, and is otherwise inferred by the fit. This method and
    /// [`set_forward`](Self::set_forward) override each other: the later call applies.
    ///
    /// # Errors
    ///
    /// If a number is not positive and finite.
    pub fn set_discount(&mut self, maturity: f64, discount: f64) -> Result<()> {
        Ok(self.edit(|market| market.set_forward_or_discount(maturity, None, Some(discount)))?)
    }

    /// Sets the forward of one maturity without setting its discount factor. The discount factor comes from the flat
    /// rate or from [`set_discount`](Self::set_discount) if either is set, and is otherwise inferred by the fit.
    ///
    /// # Errors
    ///
    /// If a number is not positive and finite.
    pub fn set_forward_price(&mut self, maturity: f64, forward: f64) -> Result<()> {
        Ok(self.edit(|market| market.set_forward_or_discount(maturity, Some(forward), None))?)
    }

    /// Sets the spot without setting any rate. The spot is the forward at time 0.
    ///
    /// A fit still infers the forwards from put-call parity. In a build, and in a fit that has no call-put pairs, the
    /// forwards come from the spot, the dividends and the rate given to [`set_discount_rate`](Self::set_discount_rate).
    ///
    /// # Errors
    ///
    /// If the spot is not positive and finite.
    pub fn set_spot(&mut self, spot: f64) -> Result<()> {
        self.market.set_spot(spot)
    }

    /// Adds cash dividends. An ex-time is the time to the ex-dividend date, in years. The forward drops by the
    /// dividend's amount at its ex-time, so a maturity equal to the ex-time is already ex-dividend.
    ///
    /// Dividends lower the forwards that are computed from a spot, affect the forwards that are interpolated between
    /// the quoted maturities, and can make American calls worth exercising early.
    ///
    /// # Errors
    ///
    /// If the lengths differ, a number is not finite, an ex-time is not positive or an amount is negative.
    /// [`Error::Limit`](crate::Error::Limit) for more than [`MAX_MATURITIES`](crate::MAX_MATURITIES) in all.
    pub fn add_dividends(&mut self, ex_times: &[f64], amounts: &[f64]) -> Result<()> {
        self.market.add_dividends(ex_times, amounts)
    }

    /// Sets the exercise style of all prices, bids and asks. Vols are European in either style.
    ///
    /// [`fit`](Self::fit) removes the early-exercise premium from American quotes, and [`build`](Self::build) rejects
    /// them. Give the spot, and the rate and dividends if you have them. With [calendar
    /// order](Self::set_calendar_order) off, each maturity is treated as an option on a future.
    pub fn set_exercise(&mut self, style: Exercise) {
        self.market.exercise = style;
    }

    /// Sets the horizon, the maturity to which the surface is extrapolated. Marginals, paths and local vol are then
    /// available up to the horizon, even if it lies past the last quoted maturity.
    ///
    /// Past the last quoted maturity the price makes an independent lognormal move at that maturity's at-the-money vol,
    /// and the interest rate and the carry are extrapolated. The build or fit fails with
    /// [`Error::Limit`](crate::Error::Limit) if the total vol, σ√T, would exceed 6.
    ///
    /// # Errors
    ///
    /// If the maturity is not positive and finite.
    pub fn set_horizon(&mut self, maturity: f64) -> Result<()> {
        require!(is_positive(maturity), "the horizon must be positive and finite, but is {maturity:?}");
        self.market.horizon = Some(maturity);
        Ok(())
    }

    /// Adds a time weight: from `start` to `end`, in years, variance accrues at `weight` times the usual rate. For
    /// example, use 0.2 for a weekend or 5 for an earnings day.
    ///
    /// Weights only change how variance is spread over the time between quoted maturities; the marginals at the quoted
    /// maturities do not change. A weight may be 0. Where periods overlap, their weights are multiplied.
    ///
    /// # Errors
    ///
    /// If a number is not finite, the end is before the start or the weight is negative.
    /// [`Error::Limit`](crate::Error::Limit) for more than 100,000 time weights.
    pub fn add_time_weight(&mut self, start: f64, end: f64, weight: f64) -> Result<()> {
        self.market.weights.add(start, end, weight)
    }

    /// Adds an event, such as earnings, from `start` to `end`, in years. A build or a fit infers its variance from the
    /// expiries around it, and lets that variance accrue in this period. The marginals at the quoted maturities do not
    /// change.
    ///
    /// [`Surface::events`] gives the result. An event that cannot be inferred gets a
    /// [warning](crate::WarningKind::EventNotInferred). If an expiry falls within the period, the event is cut to the
    /// side that holds its middle.
    ///
    /// # Errors
    ///
    /// If a number is not finite, or the end is not after the start. [`Error::Limit`](crate::Error::Limit) for more
    /// than 1,000 events.
    pub fn add_event(&mut self, start: f64, end: f64) -> Result<()> {
        self.market.weights.add_event(start, end)
    }

    /// Sets how smooth a fit makes the densities. The default is 1, and larger values are smoother. Change it by
    /// factors of 10 to see an effect.
    ///
    /// # Errors
    ///
    /// If the smoothness is not between 1e-6 and 1e6.
    pub fn set_smoothness(&mut self, smoothness: f64) -> Result<()> {
        require!(
            (1e-6..=1e6).contains(&smoothness),
            "the smoothness must lie from 1e-6 to 1e6, but is {smoothness:?}"
        );
        self.smoothness = Some(smoothness);
        Ok(())
    }

    /// Switches the density-anchored right tail on (the default) or off.
    ///
    /// Beyond the outermost strike, the right tail is a power law of one of two kinds. The *plain* tail is a power of
    /// the price; it matches only the option price and its slope in the strike, so the density may jump where the tail
    /// starts. The *anchored* tail is a shifted power law that also continues the density without a jump. When switched
    /// on, the anchored tail is used at each maturity where it exists, adds no calendar arbitrage, and does not make
    /// any of the first four moments infinite that the plain tail keeps finite.
    pub fn set_anchored_tail(&mut self, anchored: bool) {
        self.options.anchored_tail = anchored;
    }

    /// Caps the tail index of the [anchored right tail](Self::set_anchored_tail). The tail index is the exponent with
    /// which the tail probability decays; moments of lower order are finite.
    ///
    /// If a maturity's anchored tail would have an index above the cap, that maturity keeps the plain (unshifted)
    /// power-law tail. The default cap is 10,000.
    ///
    /// # Errors
    ///
    /// If `index` is not above 1, which a finite mean requires. Infinity is allowed, and removes the cap.
    pub fn set_max_anchored_index(&mut self, index: f64) -> Result<()> {
        require!(index > 1.0, "the cap on the anchored tail's index must be above 1, but is {index:?}");
        self.options.max_anchored_index = index;
        Ok(())
    }

    /// Switches calendar order, the requirement of no calendar arbitrage between maturities, on (the default) or off.
    ///
    /// Switch it off where each maturity has an underlying of its own, as options on futures or on the VIX do.
    /// Each maturity is then tested and built alone.
    pub fn set_calendar_order(&mut self, ordered: bool) {
        self.options.calendar_order = ordered;
    }

    /// Every arbitrage in the quotes, by maturity and strike. The list is empty exactly when [`build`](Self::build)
    /// finds no arbitrage.
    ///
    /// A quote is listed if it costs more than a portfolio whose payoff is at least as large. So one quote that is too
    /// cheap is not listed itself, but can put several other quotes on the list. It then appears as a long position in
    /// the arbitrage portfolio of each.
    ///
    /// ```
    /// use rnm::{Builder, OptionKind, ArbitrageKind};
    ///
    /// let mut builder = Builder::new();
    /// builder.set_forward(1.0, 100.0, 1.0)?;
    /// builder.add_prices(1.0, OptionKind::Call, &[90.0, 100.0, 110.0], &[13.0, 9.0, 4.0])?;
    /// let violation = &builder.violations()?[0];
    /// assert_eq!((violation.kind, violation.strike), (ArbitrageKind::Butterfly, 100.0));
    /// assert!((violation.size - 0.5).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same errors as `build`, except that arbitrage is not an error.
    pub fn violations(&self) -> Result<Vec<Violation>> {
        Ok(self.violations_detailed()?)
    }

    pub(crate) fn violations_detailed(&self) -> Detailed<Vec<Violation>> {
        self.with_quotes(|market| Ok(ArbitrageCheck::new(market, self.options.calendar_order)?.violations))
    }

    /// Builds one distribution for each maturity that has quotes. No price is altered, and the distributions
    /// are free of calendar arbitrage.
    ///
    /// ```
    /// use rnm::{Builder, Error, OptionKind};
    ///
    /// let mut builder = Builder::new();
    /// builder.set_forward(1.0, 100.0, 1.0)?;
    /// builder.add_prices(1.0, OptionKind::Call, &[90.0, 100.0, 110.0], &[13.0, 9.0, 4.0])?;
    /// // The butterfly costs 13 − 2 · 9 + 4 < 0.
    /// assert!(matches!(builder.build(), Err(Error::Arbitrage(_))));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Arbitrage`](crate::Error::Arbitrage) if no such distributions exist.
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if there are no quotes, a maturity has no
    /// forward, two quotes at one strike disagree, a quote has a bid and an ask, or exercise is American.
    pub fn build(&self) -> Result<Surface> {
        Ok(self.build_detailed()?)
    }

    /// The same as [`build`](Self::build), but the error also has the cause, the maturity and the strike as fields.
    ///
    /// # Errors
    ///
    /// The same errors as `build`, each wrapped in a [`Fault`].
    pub fn build_detailed(&self) -> std::result::Result<Surface, Fault> {
        self.with_quotes(|market| {
            let slices = construct(market, &self.options)?;
            let carry = carry(self.market.spot(), self.market.dividends(), &slices);
            self.surface(slices, carry, Report::default())
        })
    }

    /// Fits smooth, arbitrage-free distributions to quotes of any kind, with prices inside the bid-ask spreads where
    /// possible.
    ///
    /// Forwards and discounts that were not set come from put-call parity. [`Surface::quote_fits`] and
    /// [`Surface::maturity_fits`] report how each quote was treated.
    ///
    /// ```
    /// use rnm::OptionKind::{Call, Put};
    ///
    /// let mut builder = rnm::Builder::new();
    /// let strikes = [90.0, 95.0, 100.0, 105.0, 110.0];
    /// builder.add_quotes(0.25, Call, &strikes, &[10.8, 6.9, 3.9, 1.8, 0.6], &[11.1, 7.2, 4.1, 2.0, 0.8])?;
    /// builder.add_quotes(0.25, Put, &strikes, &[0.9, 2.0, 3.9, 6.7, 10.5], &[1.1, 2.2, 4.1, 7.0, 10.8])?;
    /// # if cfg!(feature = "fit") {
    /// let fit = builder.fit()?.maturity_fits()[0];
    /// assert!((fit.forward - 100.0).abs() < 0.05 && fit.share_inside == 1.0);
    /// # }
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if no maturity has a usable bid, no forward can be
    /// inferred, or the crate's `fit` feature is off.
    pub fn fit(&self) -> Result<Surface> {
        Ok(self.fit_detailed()?)
    }

    /// The same as [`fit`](Self::fit), but the error also has the cause, the maturity and the strike as fields.
    ///
    /// # Errors
    ///
    /// The same errors as `fit`, each wrapped in a [`Fault`].
    pub fn fit_detailed(&self) -> std::result::Result<Surface, Fault> {
        self.with_quotes(|market| {
            let (slices, carry, report) = fit(market, &self.options, self.smoothness.unwrap_or(1.0))?;
            self.surface(slices, carry, report)
        })
    }

    /// Changes the quotes, forward or discount of a maturity. An error names the maturity by its option root and expiry
    /// date, if they are known.
    pub(crate) fn edit(&mut self, change: impl FnOnce(&mut MarketData) -> Detailed<()>) -> Detailed<()> {
        change(&mut self.market).map_err(|fault| self.market.dates.named(fault))
    }

    /// Runs `work` on the market data, with delta quotes converted to strikes. An error names the maturity by its
    /// option root and expiry date, if they are known.
    fn with_quotes<T>(&self, work: impl FnOnce(&MarketData) -> Detailed<T>) -> Detailed<T> {
        let outcome = at_strikes(&self.market, self.options.calendar_order).and_then(|market| work(&market));
        outcome.map_err(|fault| self.market.dates.named(self.with_reader_advice(fault)))
    }

    fn surface(&self, slices: Vec<Slice>, carry: Carry, mut report: Report) -> Detailed<Surface> {
        let (clock, of_events) = clock_with_events(&slices, &self.market, self.options.calendar_order);
        for warning in of_events {
            // NaN, for the whole surface, comes first.
            let place =
                report.warnings.partition_point(|other| other.maturity.max(0.0) <= warning.maturity.max(0.0));
            report.warnings.insert(place, warning);
        }
        let timeline = Timeline::with_horizon(&slices, carry, clock, &self.market, &self.options)?;
        report.warnings.extend(timeline.forward_warning());
        let surface =
            Surface::new(slices, timeline, self.options.calendar_order, self.market.exercise, report);
        Ok(surface.with_dates(self.market.dates.sanitised()))
    }
}

#[cfg(not(feature = "fit"))]
fn fit(_: &MarketData, _: &BuildSettings, _: f64) -> Detailed<(Vec<Slice>, Carry, Report)> {
    Err(Fault::new(crate::error::Cause::Other, "this library was compiled without its `fit` feature"))
}
