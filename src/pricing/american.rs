//! Prices American options on a surface, as the European price plus an early-exercise premium.

use crate::error::{Result, require};
use crate::market::american::{Precision, Premiums, Skew, underlying};
use crate::market::data::{ForwardAndDiscount, OptionKind};
use crate::surface::Surface;

impl Surface {
    /// The prices of American options at any maturity and these strikes, on any surface. NaN gives NaN.
    ///
    /// This method takes about 0.2 ms, and little more for each strike. On a surface built with calendar order off, the
    /// option is on a future.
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
    /// If the lengths differ, or the maturity is not on the surface.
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
