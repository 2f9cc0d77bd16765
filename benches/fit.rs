//! The time of a fit, and how it grows with the number of maturities.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use support::chains::{builder, index, quotes};
use support::dice::Dice;

/// 41 maturities then make 19,024 quotes.
const STRIKES: usize = 232;

fn main() -> rnm::Result<()> {
    println!("{:>10}{:>10}{:>10}{:>24}", "maturities", "quotes", "seconds", "ratio for a maturity");
    let mut base = None;
    for count in [41, 82, 164, 328] {
        // Each is 0.3% longer than the one before, so that calendar order binds alike throughout.
        let maturity = |number: usize| 0.25 * (0.003 * number as f64).exp();
        let quotes =
            quotes(&index(&(0..count).map(maturity).collect::<Vec<_>>(), STRIKES), &mut Dice::new(1));
        let (builder, mut best) = (builder(&quotes), f64::INFINITY);
        for _ in 0..3 {
            let start = Instant::now();
            builder.fit()?;
            best = best.min(start.elapsed().as_secs_f64());
        }
        let each = best / count as f64;
        println!("{count:>10}{:>10}{best:>10.2}{:>24.2}", quotes.len(), each / *base.get_or_insert(each));
    }
    Ok(())
}
