//! Converts dates to a surface's maturities, and back. `docs/reading.md` has the rules.

use std::sync::Arc;

use super::Surface;
use crate::error::Result;
use crate::time::dates::{Dates, Labels};

impl Surface {
    /// The maturity in years of a time given as text: years (`0.25`), a tenor (`3M`), a date, a date and a time, or an
    /// option root and a date (`SPX 2026-03-20`).
    ///
    /// A date on which quoted options expire gives exactly the last maturity of that day, or that of the given root.
    /// The horizon's date gives the horizon, and any other date gives that day's close. The result may lie past the
    /// horizon.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.2; 3])?;
    /// let surface = builder.build()?;
    /// # if cfg!(feature = "read") {
    /// assert_eq!(surface.years("3M")?, 0.25);
    /// # }
    /// // A date needs a valuation time, which is known only if the quotes were read with dates.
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
        self.dates.describe(self.checked_maturity(maturity).unwrap_or(maturity))
    }

    pub(crate) fn dates(&self) -> &Dates {
        &self.dates
    }

    /// Attaches dates, which must have been through [`Dates::sanitised`].
    pub(crate) fn with_dates(self, dates: Dates) -> Surface {
        Surface { dates: Arc::new(dates), ..self }
    }
}
