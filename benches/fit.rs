//! Times a fit: how it grows with the number of maturities, what American exercise adds, and what each member of an
//! ensemble costs.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use rnm::{Builder, Exercise};
use support::chains::{builder, index, quotes};
use support::random::Random;
use support::stock::Stock;

/// 41 maturities then make 19,024 quotes.
const STRIKES: usize = 232;

fn seconds(builder: &Builder) -> rnm::Result<f64> {
    best_of(|| builder.fit())
}

fn best_of<T>(work: impl Fn() -> rnm::Result<T>) -> rnm::Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..5 {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

/// 8,000 quotes on a stock with quarterly dividends.
fn american() -> rnm::Result<()> {
    let maturities: Vec<f64> = (1..=25).map(|number| 2.0 * (f64::from(number) / 25.0).powi(2)).collect();
    let stock = Stock::paying(0.05, 0.4);
    let european = builder(&stock.quotes(&maturities, 160));
    let mut american = european.clone();
    american.set_exercise(Exercise::American);
    american.set_spot(100.0)?;
    let mut given = american.clone();
    given.set_discount_rate(stock.rate)?;
    given.add_dividends(&stock.ex_times, &stock.amounts)?;
    let base = seconds(&european)?;
    println!("\n8,000 American quotes, as a multiple of the {base:.3} s to fit them as European:");
    println!("{:10.2} with the rate and the dividends", seconds(&given)? / base);
    println!("{:10.2} with the spot alone", seconds(&american)? / base);
    Ok(())
}

/// The time of one more member of an ensemble, as a multiple of the time of the fit.
fn members() -> rnm::Result<()> {
    const MEMBERS: usize = 20;
    println!("\n{:>10}{:>10}{:>24}", "maturities", "quotes", "member time / fit time");
    for (count, strikes) in [(41, STRIKES), (6, 40), (1, 20)] {
        let maturities: Vec<f64> =
            (1..=count).map(|number| (f64::from(number) / f64::from(count)).powi(2)).collect();
        let quotes = quotes(&index(&maturities, strikes), &mut Random::new(1));
        let builder = builder(&quotes);
        let [none, all] = [0, MEMBERS].map(|members| best_of(|| builder.fit_ensemble(1, members)));
        println!(
            "{count:>10}{:>10}{:>24.2}",
            quotes.len(),
            (all? - none?) / MEMBERS as f64 / seconds(&builder)?
        );
    }
    Ok(())
}

fn main() -> rnm::Result<()> {
    println!("{:>10}{:>10}{:>10}{:>24}", "maturities", "quotes", "seconds", "ratio per maturity");
    let mut base = None;
    for count in [41, 82, 164, 328] {
        // Each is 0.3% longer than the one before, so that calendar order binds alike throughout.
        let maturity = |number: usize| 0.25 * (0.003 * number as f64).exp();
        let quotes =
            quotes(&index(&(0..count).map(maturity).collect::<Vec<_>>(), STRIKES), &mut Random::new(1));
        let best = seconds(&builder(&quotes))?;
        let each = best / count as f64;
        println!("{count:>10}{:>10}{best:>10.2}{:>24.2}", quotes.len(), each / *base.get_or_insert(each));
    }
    american()?;
    members()
}
