//! The hours, holidays and settlements of exchanges.

mod holidays;
mod roots;
mod settlement;
mod venue;

pub(crate) use roots::{is_on_futures, underlying};
pub(crate) use settlement::Listing;
pub(crate) use venue::{NEW_YORK, Venue};
