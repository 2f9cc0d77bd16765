//! What is computed from a finished surface: American prices, scenarios and martingale paths.

mod american;
pub(crate) mod paths;
pub(crate) mod scenario;
