//! `Builder::fit_ensemble`: randomly perturbed fits (the members of an ensemble), from which error bars are computed.

use super::Builder;
use crate::error::{Cause, Detailed, Result, require};
use crate::market::data::MarketData;
use crate::surface::Surface;

/// The largest number of surfaces in an ensemble.
pub const MAX_MEMBERS: usize = 10_000;

impl Builder {
    /// Returns an ensemble: `count` randomly perturbed versions of the fitted surface, called its members, each of
    /// which matches the quotes about as well as the result of [`fit`](Self::fit). To get the error bar of any
    /// quantity, compute it on each member and pass the values to [`band`](crate::band()).
    ///
    /// Member i depends on the seed and on i, and not on `count`. Members are free of arbitrage. They carry the fit's
    /// warnings, but not its report on each quote and maturity. If a random perturbation would take a member beyond one
    /// of the library's limits, the perturbation is scaled down, and the member gets a
    /// [warning](crate::WarningKind::NotConverged) whose size is the fraction of the perturbation that was removed.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.01)?;
    /// builder.add_vol_quotes(1.0, &[90.0, 100.0, 110.0], &[0.22, 0.2, 0.185], &[0.23, 0.205, 0.195])?;
    /// # if cfg!(feature = "fit") {
    /// let mut probabilities = Vec::new();
    /// for member in builder.fit_ensemble(1, 100)? {
    ///     probabilities.push(member.marginal(1.0)?.cdf(70.0));
    /// }
    /// let (low, high) = rnm::band(&probabilities, 0.9)?;
    /// assert!((low..high).contains(&builder.fit()?.marginal(1.0)?.cdf(70.0)));
    /// # }
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same errors as `fit`, and [`Error::Limit`](crate::Error::Limit) if `count` exceeds [`MAX_MEMBERS`].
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
        let draw = |index: usize, scale: f64, fault: Option<&crate::error::Fault>| {
            let (slices, carry, mut report) = ensemble.member(seed, index, scale)?;
            report.warnings.splice(..0, fault.map(|fault| crate::fit::of_shrunk_draw(scale, fault)));
            self.surface(slices, carry, report)
        };
        // If the unperturbed fit fails, so does the ensemble.
        draw(0, 0.0, None)?;
        let member = |index: usize| {
            // If the fit is close to a limit, such as the largest total vol that extrapolation allows, some
            // perturbations exceed the limit. They are scaled down until they succeed.
            draw(index, 1.0, None).or_else(|fault| {
                let shrunk = |scale: f64| draw(index, scale, Some(&fault));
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
