//! From dates to a surface's maturities, and back. `docs/reading.md` has the rules.

use std::sync::Arc;

use super::Surface;
use crate::error::Result;
use crate::time::dates::{Dates, Labels};

impl Surface {
    /// The maturity of a time as people write it: years (`0.25`), a tenor (`3M`), a date, a date and a time, or a root
    /// and a date (`SPX 2026-03-20`).
    ///
    /// A date with quoted maturities gives exactly the last of them, or the root's. The horizon's date gives the
    /// horizon, and any other date its close. The result may lie past the horizon.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.2; 3])?;
    /// let surface = builder.build()?;
    /// # if cfg!(feature = "read") {
    /// assert_eq!(surface.years("3M")?, 0.25);
    /// # }
    /// // Only quotes that were read with their dates tell when they were taken.
    /// assert!(surface.years("2026-03-20").is_err());
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if the text is none of those, if a date is before the
    /// quotes or their time is not known, or without the feature `read`.
    pub fn years(&self, when: &str) -> Result<f64> {
        self.dates.years_among(when, &[&[self.horizon()], self.maturities()].concat())
    }

    /// The date, root, time and name of any maturity, quoted or not. Maturity 0 has the time of the quotes.
    ///
    /// Without the feature `read` there are no times, and only the quoted maturities have dates.
    pub fn label(&self, maturity: f64) -> Labels {
        self.dates.describe(self.admit(maturity).unwrap_or(maturity))
    }

    pub(crate) fn dates(&self) -> &Dates {
        &self.dates
    }

    /// Takes [tidied](Dates::tidied) dates.
    pub(crate) fn with_dates(self, dates: Dates) -> Surface {
        Surface { dates: Arc::new(dates), ..self }
    }
}
