//! The Rust API as its users call it. One program, so that `support` is compiled and linked once.

#[cfg(feature = "fit")]
mod american;
mod dates;
mod degenerate;
mod deltas;
mod discretise;
#[cfg(feature = "fit")]
mod ensemble;
mod events;
mod faults;
#[cfg(feature = "fit")]
mod fit;
#[cfg(feature = "fit")]
mod fit_faults;
mod fuzz_finds;
mod greeks;
mod interpolation;
mod paper;
mod paths;
mod properties;
mod rate_curve;
#[cfg(all(feature = "read", feature = "fit"))]
mod reader;
#[cfg(all(feature = "read", feature = "fit"))]
mod reading;
mod risk;
mod save;
mod scenario;
mod scenario_ladders;
mod scenario_time;
#[cfg(feature = "fit")]
mod stocks;
#[path = "../support/mod.rs"]
mod support;
mod time;
mod violations;
