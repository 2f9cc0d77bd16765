//! What is computed from a finished surface: American prices, scenarios and martingale paths.

pub(crate) mod american;
pub(crate) mod paths;
pub(crate) mod scenario;
