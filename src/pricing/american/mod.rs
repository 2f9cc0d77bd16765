//! Prices of American options on a surface.

pub(crate) mod greeks;

use crate::distribution::marginal::Marginal;
use crate::error::{Detailed, Result, require};
use crate::market::american::{CellMeans, Lattice, Precision, TermStructure, underlying};
use crate::market::data::{ForwardAndDiscount, OptionKind};
use crate::surface::Surface;

impl Surface {
    /// Writes to `out` the prices of American options at one maturity and the given strikes. The surface may come from
    /// European or American quotes. A NaN strike gives NaN.
    ///
    /// A call takes under a millisecond, and each strike adds a few microseconds. If the surface was built with
    /// [calendar order](crate::Builder::set_calendar_order) off, the options are priced as options on a future.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(36.0, 0.06, 0.0)?;
    /// builder.add_vols(1.0, &[20.0, 30.0, 40.0, 50.0, 60.0], &[0.2; 5])?;
    /// let mut price = [0.0];
    /// builder.build()?.american(1.0, rnm::OptionKind::Put, &[40.0], &mut price)?;
    /// assert!((price[0] - 4.487).abs() < 0.01); // The European put is 3.844.
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ, or the maturity is not between 0 and the surface's [horizon](Self::horizon).
    pub fn american(&self, maturity: f64, kind: OptionKind, strikes: &[f64], out: &mut [f64]) -> Result<()> {
        require!(
            strikes.len() == out.len(),
            "there are {} strikes, but room for {} prices",
            strikes.len(),
            out.len()
        );
        out.copy_from_slice(&self.american_prices(maturity, kind, strikes)?);
        Ok(())
    }

    fn american_prices(&self, maturity: f64, kind: OptionKind, strikes: &[f64]) -> Detailed<Vec<f64>> {
        let marginal = self.marginal_detailed(maturity)?;
        let price = |&strike: &f64| {
            if kind == OptionKind::Call { marginal.call(strike) } else { marginal.put(strike) }
        };
        let european: Vec<f64> = strikes.iter().map(price).collect();
        let Some(lattice) = self.lattice(&marginal) else { return Ok(european) };
        let mut prices = lattice.prices(kind, strikes, &european);
        (0..strikes.len()).filter(|&i| !strikes[i].is_finite()).for_each(|i| prices[i] = european[i]);
        Ok(prices)
    }

    /// The lattice that ends with this marginal, unless its maturity is 0.
    fn lattice(&self, last: &Marginal) -> Option<Lattice> {
        let (maturity, timeline, is_future) = (last.maturity(), self.timeline(), !self.has_calendar_order());
        let forward_discount = ForwardAndDiscount { forward: last.forward(), discount: last.discount() };
        let earlier = self.slices().take_while(|slice| !is_future && slice.maturity < maturity);
        let all = earlier
            .map(|slice| (slice.maturity, &*slice.distribution))
            .chain([(maturity, last.distribution())]);
        let (maturities, distributions): (Vec<f64>, Vec<_>) = all.unzip();
        let terms = TermStructure {
            carry: &underlying(&timeline.carry, is_future, maturity, forward_discount),
            clock: &timeline.clock,
            maturities: &maturities,
            distribution: &|i| CellMeans::of_distribution(distributions[i]),
        };
        (maturity > 0.0).then(|| Lattice::new(&terms, Precision::Fine))
    }
}
