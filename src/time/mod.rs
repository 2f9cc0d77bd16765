//! Dates and times: as people write them, as exchanges keep them, and as a surface holds them.
//!
//! `dates` is what a surface holds. The rest needs the feature `read`: `calendar` has the hours, holidays and settlements
//! of exchanges, `parse` reads texts, and `lookup` goes from a text to a maturity and back. `docs/reading.md` has the rules.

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
