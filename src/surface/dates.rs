//! Converts dates to a surface's maturities, and back. `docs/reading.md` has the rules.

use std::sync::Arc;

use super::Surface;
use crate::error::Result;
use crate::time::dates::{Dates, Labels};

impl Surface {
    /// Converts a time given as text to a maturity in years. The text may be a number of years (`0.25`), a tenor
    /// (`3M`), a date, a date and a time, or an option root and a date (`SPX 2026-03-20`).
    ///
    /// If quoted options expire on the date, the result is exactly their maturity: that of the given root, or without a
    /// root the last maturity on that day. The date of the [horizon](Self::horizon) gives exactly the horizon. Any
    /// other date gives the time to that day's market close. The result may lie past the horizon.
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
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if the text has none of these forms, if it is a date
    /// before the valuation time, if it is a date and the valuation time is not known, or if the crate's `read` feature
    /// is off.
    pub fn years(&self, when: &str) -> Result<f64> {
        self.dates.years_among(when, &[&[self.horizon()], self.maturities()].concat())
    }

    /// The date, option root, time and display name of a maturity, which need not be a quoted one. Maturity 0 gives the
    /// valuation time.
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
