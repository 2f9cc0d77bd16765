//! Arbitrage-free quotes with known distributions, shared by the tests, the benchmarks and the fuzzer.

// Each program uses its own part.
#![allow(dead_code)]

pub mod bates;
pub mod chains;
pub mod families;
pub mod fuzzing;
pub mod markets;
pub mod models;
pub mod oracle;
pub mod random;
pub mod saved;
pub mod shape;
pub mod sheet;
pub mod skewed;
pub mod stock;
