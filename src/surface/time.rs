//! `Surface::horizon`, the longest maturity that a surface covers, and `Surface::local_vol`.

use super::Surface;
use crate::error::{Result, require};

impl Surface {
    /// The longest maturity that the surface covers: the value given to [`set_horizon`](crate::Builder::set_horizon),
    /// or the last quoted maturity if that is later or no horizon was set.
    pub fn horizon(&self) -> f64 {
        self.timeline.spans[self.timeline.spans.len() - 1].end
    }

    /// Writes to `out` Dupire's local vol at `time` for each underlying price in `prices`. The results lie between 1e-4
    /// and 20, and a NaN price gives NaN.
    ///
    /// The local vol is that of the ratio of the underlying price to its forward. At a time where the local vol jumps,
    /// such as a quoted maturity, the value just before the jump is returned.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.03, 0.0)?;
    /// builder.add_vols(1.0, &[60.0, 80.0, 100.0, 125.0, 160.0], &[0.2; 5])?;
    /// let mut vols = [0.0; 2];
    /// builder.build()?.local_vol(0.5, &[90.0, 110.0], &mut vols)?;
    /// assert!(vols.iter().all(|vol| (vol - 0.2).abs() < 0.005));
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ, the time is not between 0 and the [horizon](Self::horizon), or the surface was built with
    /// [calendar order](crate::Builder::set_calendar_order) off.
    pub fn local_vol(&self, time: f64, prices: &[f64], out: &mut [f64]) -> Result<()> {
        require!(
            prices.len() == out.len(),
            "there are {} prices, but room for {} vols",
            prices.len(),
            out.len()
        );
        require!(self.calendar_order, "the surface was built without calendar order, so it has no local vol");
        let time = self.checked_maturity(time)?;
        let (vol, inverse_forward) =
            (self.timeline.span(time).local_vol(&self.timeline.clock, time), 1.0 / self.forward(time));
        out.iter_mut().zip(prices).for_each(|(out, price)| *out = vol(price * inverse_forward));
        Ok(())
    }
}
