//! From quotes as they were given to what is fitted: a forward, a discount and bounds on prices for each maturity.

pub(super) mod clean;
pub(super) mod forwards;
pub(super) mod parity;
pub(super) mod strip;
