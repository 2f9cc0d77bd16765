//! The builder's call for error bars.

use super::Builder;
use crate::error::{Cause, Detailed, Result, require};
use crate::market::data::MarketData;
use crate::surface::Surface;

/// The most members of an ensemble.
pub const MAX_MEMBERS: usize = 10_000;

impl Builder {
    /// `count` surfaces that the quotes support about as well as [`fit`](Self::fit). Work out any figure on each, and
    /// [`band`](crate::surface::band()) gives its error bar.
    ///
    /// Member i depends on the seed and on i, and not on `count`. Members are free of arbitrage, and have the fit's
    /// warnings but no report. One whose draw passed a limit, and was brought nearer the fit, also has a
    /// [warning](crate::WarningKind::NotConverged) whose size is the share of the draw that it lost.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.01)?;
    /// builder.add_vol_quotes(1.0, &[90.0, 100.0, 110.0], &[0.22, 0.2, 0.185], &[0.23, 0.205, 0.195])?;
    /// # if cfg!(feature = "fit") {
    /// let mut falls = Vec::new();
    /// for member in builder.fit_ensemble(1, 100)? {
    ///     falls.push(member.marginal(1.0)?.cdf(70.0));
    /// }
    /// let (low, high) = rnm::band(&falls, 0.9)?;
    /// assert!((low..high).contains(&builder.fit()?.marginal(1.0)?.cdf(70.0)));
    /// # }
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `fit`. [`Error::Limit`](crate::Error::Limit) for more than [`MAX_MEMBERS`].
    pub fn fit_ensemble(&self, seed: u64, count: usize) -> Result<Vec<Surface>> {
        Ok(self.fit_ensemble_detailed(seed, count)?)
    }

    pub(crate) fn fit_ensemble_detailed(&self, seed: u64, count: usize) -> Detailed<Vec<Surface>> {
        require!(
            count <= MAX_MEMBERS,
            Cause::Limit,
            "an ensemble has at most {MAX_MEMBERS} members, not {count}"
        );
        self.with_quotes(|market| self.members(market, seed, count))
    }

    #[cfg(feature = "fit")]
    fn members(&self, market: &MarketData, seed: u64, count: usize) -> Detailed<Vec<Surface>> {
        let ensemble = crate::fit::Ensemble::new(market, &self.options, self.smoothness.unwrap_or(1.0))?;
        let draw = |number: usize, size: f64, fault: Option<&crate::error::Fault>| {
            let (slices, carry, mut report) = ensemble.member(seed, number, size)?;
            report.warnings.splice(..0, fault.map(|fault| crate::fit::of_shrunk_draw(size, fault)));
            self.surface(slices, carry, report)
        };
        // Whatever refuses the fit refuses its ensemble.
        draw(0, 0.0, None)?;
        let member = |number: usize| {
            // A fit at the edge of a limit, such as the horizon's, has draws beyond it. Those are brought nearer the fit.
            draw(number, 1.0, None).or_else(|fault| {
                let shrunk = |size: f64| draw(number, size, Some(&fault));
                shrunk(0.5).or_else(|_| shrunk(0.25)).or_else(|_| shrunk(0.0))
            })
        };
        (0..count).map(member).collect()
    }

    #[cfg(not(feature = "fit"))]
    fn members(&self, _: &MarketData, _: u64, count: usize) -> Detailed<Vec<Surface>> {
        self.fit_detailed().map(|fit| vec![fit; count])
    }
}
