//! Summary statistics of one maturity: forward, at-the-money vol, quantiles and quality of the fit.

use super::Surface;
use crate::error::{Detailed, Result};

/// The summary statistics of one maturity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The maturity, in years.
    pub maturity: f64,
    /// The forward.
    pub forward: f64,
    /// The discount factor.
    pub discount: f64,
    /// The implied vol at the forward.
    pub atm_vol: f64,
    /// The quantile of the price at 1%.
    pub q01: f64,
    /// The quantile of the price at 5%.
    pub q05: f64,
    /// The quantile of the price at 50%.
    pub q50: f64,
    /// The quantile of the price at 95%.
    pub q95: f64,
    /// The quantile of the price at 99%.
    pub q99: f64,
    /// The square root of [`Marginal::variance_swap`](crate::Marginal::variance_swap).
    pub variance_swap_vol: f64,
    /// The fraction of this maturity's quotes whose fitted price is within the bid-ask spread, as in
    /// [`MaturityFit`](crate::MaturityFit). NaN if the maturity was not part of a fit.
    pub share_inside: f64,
}

impl Summary {
    /// The names of the fields, in their order. Later versions may add to the end.
    pub const NAMES: &[&str] = &[
        "maturity",
        "forward",
        "discount",
        "atm_vol",
        "q01",
        "q05",
        "q50",
        "q95",
        "q99",
        "variance_swap_vol",
        "share_inside",
    ];

    /// The values of the fields, in the order of [`NAMES`](Self::NAMES).
    pub fn values(&self) -> Vec<f64> {
        vec![
            self.maturity,
            self.forward,
            self.discount,
            self.atm_vol,
            self.q01,
            self.q05,
            self.q50,
            self.q95,
            self.q99,
            self.variance_swap_vol,
            self.share_inside,
        ]
    }
}

impl Surface {
    /// The summary statistics at any maturity from 0 to the [horizon](Self::horizon), whether quoted or interpolated.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.01)?;
    /// builder.add_vols(0.5, &[90.0, 100.0, 110.0], &[0.23, 0.20, 0.18])?;
    /// let summary = builder.build()?.summary(0.5)?;
    /// assert!(summary.q05 < summary.forward);
    /// for (name, value) in rnm::Summary::NAMES.iter().zip(summary.values()) {
    ///     println!("{name}: {value}");
    /// }
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`marginal`](Self::marginal).
    pub fn summary(&self, maturity: f64) -> Result<Summary> {
        Ok(self.summary_detailed(maturity)?)
    }

    pub(crate) fn summary_detailed(&self, maturity: f64) -> Detailed<Summary> {
        let marginal = self.marginal_detailed(maturity)?;
        let fits = self.maturity_fits();
        let row = fits.binary_search_by(|fit| fit.maturity.total_cmp(&marginal.maturity()));
        Ok(Summary {
            maturity: marginal.maturity(),
            forward: marginal.forward(),
            discount: marginal.discount(),
            atm_vol: marginal.implied_vol(marginal.forward()),
            q01: marginal.quantile(0.01),
            q05: marginal.quantile(0.05),
            q50: marginal.quantile(0.5),
            q95: marginal.quantile(0.95),
            q99: marginal.quantile(0.99),
            variance_swap_vol: marginal.variance_swap().sqrt(),
            share_inside: row.map_or(f64::NAN, |row| fits[row].share_inside),
        })
    }
}
