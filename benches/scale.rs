//! How the time and the memory of a build grow with its quotes. `docs/performance.md` explains the figures.
//!
//! `cargo bench --bench scale -- 10000x1000` adds a size of your own, in maturities by strikes.

#[path = "../tests/support/heap.rs"]
mod heap;
#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use rnm::{Builder, Result};
use support::models::Model;
use support::random::Random;
use support::sheet::{Sheet, builder, evenly};

const SIZES: [(usize, usize); 3] = [(50, 400), (500, 400), (50, 4000)];
const TIME_PER_SIZE: Duration = Duration::from_secs(1);

/// SSVI over two years. Aligned maturities share their moneyness; ragged ones each have a range of their own.
fn quotes(maturities: usize, strikes: usize, ragged: bool) -> Builder {
    let rng = &mut Random::new(1);
    let sheet = |number: usize| {
        let maturity = 0.1 + 2.0 * number as f64 / maturities as f64;
        let theta = 0.04 * maturity;
        let (low, high) = if ragged {
            (-rng.between(2.0, 5.0) * theta.sqrt(), rng.between(1.5, 3.0) * theta.sqrt())
        } else {
            (-0.5, 0.25)
        };
        let model = Model::Ssvi { theta, eta: 0.8, gamma: 0.5, rho: -0.6 };
        Sheet::new(4500.0, maturity, model, evenly(low, high, strikes).map(f64::exp).collect())
    };
    builder(&(0..maturities).map(sheet).collect::<Vec<_>>())
}

/// The best time in nanoseconds and the peak in bytes, both per quote.
fn cost((maturities, strikes): (usize, usize), ragged: bool) -> Result<[f64; 2]> {
    let builder = quotes(maturities, strikes, ragged);
    let (mut best, first) = (Duration::MAX, Instant::now());
    loop {
        let start = Instant::now();
        let (surface, bytes) = heap::peak(|| builder.build());
        best = best.min(start.elapsed());
        let surface = surface?;
        if first.elapsed() > TIME_PER_SIZE {
            let certificate = surface.certificate();
            assert!(certificate.holds, "{certificate:?}");
            return Ok([best.as_nanos() as f64, bytes as f64].map(|all| all / (maturities * strikes) as f64));
        }
    }
}

fn main() -> Result<()> {
    let asked = std::env::args().filter_map(|argument| {
        let (maturities, strikes) = argument.split_once('x')?;
        maturities.parse().ok().zip(strikes.parse().ok())
    });
    let sizes: Vec<_> = SIZES.into_iter().chain(asked).collect();
    println!("{:<28}{:>10}{:>8}{:>10}{:>8}", "per quote", "ns", "ratio", "bytes", "ratio");
    for (layout, ragged) in [("aligned", false), ("ragged", true)] {
        let mut base = None;
        for &size in &sizes {
            let [time, bytes] = cost(size, ragged)?;
            let [base_time, base_bytes] = *base.get_or_insert([time, bytes]);
            let name = format!("{layout} {} x {}", size.0, size.1);
            println!(
                "{name:<28}{time:>10.0}{:>8.2}{bytes:>10.0}{:>8.2}",
                time / base_time,
                bytes / base_bytes
            );
        }
    }
    Ok(())
}
