//! Dates and times: parsing them, exchange calendars, and converting between dates and maturities in years.
//!
//! `dates` has the valuation time and the expiry labels that a surface stores. The rest needs the feature `read`:
//! `calendar` has the hours, holidays and settlements of exchanges, `parse` reads texts, and `lookup` goes from a text
//! to a maturity and back. `docs/reading.md` has the rules.

#[cfg(feature = "read")]
pub(crate) mod calendar;
#[cfg(feature = "read")]
pub(crate) mod civil;
pub(crate) mod dates;
#[cfg(feature = "read")]
mod lookup;
#[cfg(feature = "read")]
pub(crate) mod moment;
#[cfg(feature = "read")]
pub(crate) mod parse;
#[cfg(all(test, feature = "read"))]
mod tests;
