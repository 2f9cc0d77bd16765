//! Quotes by delta: their conventions, their conversion to vols at strikes, and the strike at a delta.

mod broker;
pub(crate) mod convert;
mod pillar;
pub(crate) mod quotes;
mod smile;
mod strike;
