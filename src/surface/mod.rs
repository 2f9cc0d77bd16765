//! `Surface`, the result of a build or a fit: one marginal distribution for each quoted maturity, and interpolation in
//! time between them.

pub(crate) mod band;
pub(crate) mod builder;
pub(crate) mod certificate;
mod dates;
pub(crate) mod events;
pub(crate) mod interpolate;
mod save;
pub(crate) mod summary;
mod time;
mod timeline;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::construct::Slice;
use crate::distribution::marginal::{Marginal, Sensitivities};
use crate::distribution::piecewise::Distribution;
use crate::error::{Cause, Detailed, Result};
use crate::market::data::Exercise;
use crate::report::{MaturityFit, QuoteFit, Report, Warning};
use crate::time::dates::Dates;
use certificate::Certificate;
pub(crate) use timeline::Timeline;

/// A requested maturity within this relative distance of a quoted maturity is treated as equal to it. The distance is 4
/// to 8 ulps, enough for the same year fraction computed with its operations in another order.
pub(crate) const MATURITY_TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// The risk-neutral distributions (marginals) of the underlying at every maturity from 0 to the last quoted one, or to
/// a later [horizon](crate::Builder::set_horizon) if one was set. A [`Builder`](crate::Builder) makes it.
///
/// A surface never changes. Clones share it, and any number of threads may use it at once.
///
/// ```
/// let mut builder = rnm::Builder::new();
/// builder.set_rates(100.0, 0.0, 0.0)?;
/// for maturity in [1.0, 0.3] {
///     builder.add_vols(maturity, &[90.0, 100.0, 110.0], &[0.2; 3])?;
/// }
/// let surface = builder.build()?;
///
/// assert_eq!(surface.maturities(), [0.3, 1.0]);
/// assert_eq!(surface.marginal(0.1 + 0.2)?.maturity(), 0.3);
/// assert!((surface.marginal(0.5)?.implied_vol(100.0) - 0.2).abs() < 1e-3);
/// assert!(surface.marginal(1.5).is_err());
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone)]
pub struct Surface {
    maturities: Arc<[f64]>,
    entries: Arc<[CachedSlice]>,
    timeline: Arc<Timeline>,
    dates: Arc<Dates>,
    exercise: Exercise,
    calendar_order: bool,
    report: Arc<Report>,
    /// The report's quotes with their implied vols, computed on first use.
    quote_fits: Arc<OnceLock<Vec<QuoteFit>>>,
}

/// One quoted maturity, and its marginal with look-up tables, computed on first use.
struct CachedSlice {
    slice: Slice,
    marginal: OnceLock<Marginal>,
}

impl Surface {
    /// Takes at least one slice, in increasing maturity.
    pub(crate) fn new(
        slices: Vec<Slice>,
        timeline: Timeline,
        calendar_order: bool,
        exercise: Exercise,
        report: Report,
    ) -> Self {
        Self {
            timeline: Arc::new(timeline),
            dates: Arc::default(),
            exercise,
            report: Arc::new(report),
            quote_fits: Arc::default(),
            calendar_order,
            maturities: slices.iter().map(|slice| slice.maturity).collect(),
            entries: slices
                .into_iter()
                .map(|slice| CachedSlice { slice, marginal: OnceLock::new() })
                .collect(),
        }
    }

    /// The quoted maturities, in increasing order.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The exercise style of the quotes that the surface came from. In either style, the marginals are distributions of
    /// the underlying price.
    pub fn exercise(&self) -> Exercise {
        self.exercise
    }

    /// How the fit used and priced each quote, by maturity and then in the order in which the quotes were added. Empty
    /// unless the surface came from [`Builder::fit`](crate::Builder::fit).
    pub fn quote_fits(&self) -> &[QuoteFit] {
        self.quote_fits.get_or_init(|| self.report.quotes_with_vols())
    }

    /// The fit's forward, discount factor and accuracy at each maturity, including maturities that it left out. Empty
    /// unless the surface came from [`Builder::fit`](crate::Builder::fit).
    pub fn maturity_fits(&self) -> &[MaturityFit] {
        &self.report.maturities
    }

    /// The warnings: first those about the whole surface, then by maturity. Clean quotes give none.
    pub fn warnings(&self) -> &[Warning] {
        &self.report.warnings
    }

    /// Checks that the distributions are valid, reprice the quotes and are free of calendar arbitrage. The check is
    /// exact, and takes time linear in the number of constant-density intervals. A fitted surface is checked against
    /// the fit's smoothed prices, not against the original quotes.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(0.5, &[90.0, 100.0, 110.0], &[0.23, 0.2, 0.19])?;
    /// builder.add_vols(1.0, &[85.0, 105.0], &[0.24, 0.2])?;
    /// let certificate = builder.build()?.certificate();
    /// assert!(certificate.holds && certificate.least_calendar_slack.value > 0.0);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn certificate(&self) -> Certificate {
        Certificate::new(self.slices(), self.calendar_order)
    }

    /// The distribution at any maturity from 0 to the [horizon](Self::horizon).
    ///
    /// A maturity within rounding error of a quoted maturity is treated as that quoted maturity, whose look-up tables
    /// are made once and shared. Any other maturity is interpolated again on each call, and the result has no calendar
    /// arbitrage against any other maturity. The marginal may outlive the surface.
    ///
    /// # Errors
    ///
    /// If the maturity is negative, NaN, or past the horizon.
    pub fn marginal(&self, maturity: f64) -> Result<Marginal> {
        Ok(self.marginal_detailed(maturity)?)
    }

    pub(crate) fn marginal_detailed(&self, maturity: f64) -> Detailed<Marginal> {
        let maturity = self.checked_maturity(maturity)?;
        if let Ok(index) = self.maturities.binary_search_by(|quoted| quoted.total_cmp(&maturity)) {
            let CachedSlice { slice, marginal } = &self.entries[index];
            let tabulate = || self.tabulate(Arc::clone(&slice.distribution), slice.maturity, slice.discount);
            return Ok(marginal.get_or_init(tabulate).clone());
        }
        let forward_discount = self.timeline.carry.forward_discount(maturity);
        let distribution = self.timeline.span(maturity).distribution(
            &self.timeline.clock,
            maturity,
            forward_discount.forward,
        )?;
        Ok(self.tabulate(Arc::new(distribution), maturity, forward_discount.discount))
    }

    fn tabulate(&self, distribution: Arc<Distribution>, maturity: f64, discount: f64) -> Marginal {
        let (stock, decay) =
            (self.timeline.carry.sensitivities(maturity), self.timeline.clock.decay(maturity));
        let sensitivities = if self.calendar_order {
            stock
        } else {
            Sensitivities { rate: stock.rate, ..Sensitivities::of_future(distribution.forward) }
        };
        Marginal::new(distribution, maturity, discount)
            .with_sensitivities(Sensitivities { decay, ..sensitivities })
    }

    /// Checks that a maturity lies between 0 and the horizon. If it is within rounding error of a quoted maturity or
    /// the horizon, returns exactly that value.
    pub(crate) fn checked_maturity(&self, maturity: f64) -> Detailed<f64> {
        let next = self.maturities.partition_point(|&quoted| quoted < maturity);
        let mut around = [next, next.saturating_sub(1)].into_iter().filter_map(|i| self.maturities.get(i));
        if let Some(&quoted) = around.find(|&quoted| (quoted - maturity).abs() <= MATURITY_TOLERANCE * quoted)
        {
            return Ok(quoted);
        }
        let last = self.horizon();
        if (maturity - last).abs() <= MATURITY_TOLERANCE * last {
            return Ok(last);
        }
        let (name, advice) = match self.timeline.horizon {
            Some(_) => ("its horizon", ""),
            None => (
                "the last quoted maturity",
                if maturity > last { "; set a horizon to go further" } else { "" },
            ),
        };
        if !(0.0..last).contains(&maturity) {
            let message = format!(
                "maturity {maturity:?} is outside the surface, which runs from 0 to {name}, {last:?}{advice}"
            );
            return Err(Cause::BadValue.fault(message).at_maturity(maturity));
        }
        // Adding zero turns −0 into 0.
        Ok(maturity + 0.0)
    }

    /// The forward at a maturity that `checked_maturity` returned.
    pub(crate) fn forward(&self, maturity: f64) -> f64 {
        self.timeline.carry.forward_discount(maturity).forward
    }

    pub(crate) fn slices(&self) -> impl ExactSizeIterator<Item = &Slice> {
        self.entries.iter().map(|entry| &entry.slice)
    }

    pub(crate) fn has_calendar_order(&self) -> bool {
        self.calendar_order
    }

    pub(crate) fn timeline(&self) -> &Timeline {
        &self.timeline
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Surface").field("maturities", &self.maturities).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surface_can_be_shared_between_threads() {
        fn is_send_and_sync<T: Send + Sync>() {}
        is_send_and_sync::<Surface>();
    }
}
