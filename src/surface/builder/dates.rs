//! `Builder::label`: the date and name of a maturity, before there is a surface.

use super::Builder;
use crate::time::dates::Labels;

impl Builder {
    /// As [`Surface::label`](crate::Surface::label), for the maturities of [violations](Self::violations) and errors.
    pub fn label(&self, maturity: f64) -> Labels {
        self.market.dates.describe(maturity)
    }
}
