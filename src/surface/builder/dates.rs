//! `Builder::label`, which gives the expiry date and the display name of a maturity before a surface has been built.

use super::Builder;
use crate::time::dates::Labels;

impl Builder {
    /// The date, option root, time and display name of a maturity, as [`Surface::label`](crate::Surface::label) gives
    /// them. Use it to name the maturities in [violations](Self::violations) and errors, when there is no surface.
    pub fn label(&self, maturity: f64) -> Labels {
        self.market.dates.describe(maturity)
    }
}
