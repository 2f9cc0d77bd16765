//! Prices American options on a surface, as the European price plus an early-exercise premium.

use crate::error::{Result, require};
use crate::market::american::{Precision, Premiums, Skew, underlying};
use crate::market::data::{ForwardAndDiscount, OptionKind};
use crate::surface::Surface;

impl Surface {
    /// Writes to `out` the prices of American options at one maturity and the given strikes. The surface may come from
    /// European or American quotes. A NaN strike gives NaN.
    ///
    /// The method takes about 0.2 ms, and each further strike adds little. If the surface was built with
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
        let marginal = self.marginal(maturity)?;
        let (maturity, forward_discount) = (
            marginal.maturity(),
            ForwardAndDiscount { forward: marginal.forward(), discount: marginal.discount() },
        );
        let carry =
            underlying(&self.timeline().carry, !self.has_calendar_order(), maturity, forward_discount);
        let premiums = Premiums::new(
            &carry,
            maturity,
            &Skew::of_distribution(marginal.distribution()),
            kind,
            Precision::Fine,
        );
        for (out, &strike) in out.iter_mut().zip(strikes) {
            let european =
                if kind == OptionKind::Call { marginal.call(strike) } else { marginal.put(strike) };
            *out = if strike.is_finite() { premiums.price(strike, european) } else { european };
        }
        Ok(())
    }
}
