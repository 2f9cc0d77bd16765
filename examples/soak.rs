//! Builds random arbitrage-free surfaces. Checks each by its certificate and, independently, by
//! `tests/support/oracle.rs`.
//!
//!     cargo run --release --example soak -- [COUNT [FIRST_SEED]]

#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;
use std::process::ExitCode;

use support::random::Random;
use support::{families, oracle};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let argument = |position: usize, default: u64| {
        std::env::args().nth(position).map_or(Ok(default), |text| text.parse())
    };
    let (count, first) = (argument(1, 1_000_000)?, argument(2, 0)?);
    let mut failures = 0;
    for (seed, (name, family)) in
        (first..first + count).zip(families::all().collect::<Vec<_>>().iter().cycle())
    {
        if let Err(failure) = oracle::check(&family(&mut Random::new(seed))) {
            failures += 1;
            println!("{name} {seed}: {failure}");
        }
    }
    println!("{} passed, {failures} failed", count - failures);
    Ok(ExitCode::from(u8::from(failures > 0)))
}
