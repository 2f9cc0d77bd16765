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
        // Every other maturity is hours after the one before, so that calendar order binds throughout.
        let maturity = |number: usize| {
            0.01 + 2.5 * ((number / 2 * 2) as f64 / count as f64).powi(2) + 7e-4 * number as f64
        };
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
