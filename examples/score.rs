//! Scores the fit out of sample. Run it after a change to `src/fit/settings.rs`.
//!
//! Each argument is a chain with the columns `maturity,strike,type,bid,ask`. Without any, a synthetic chain is scored.

#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;
use std::time::Instant;

use rnm::{Marginal, OptionKind, Surface};
use support::chains::{Quote, builder, index, quotes};
use support::markets::{roughness, share_inside};
use support::random::Random;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A maturity with fewer bids is not scored.
const MIN_BIDS: usize = 20;

fn read(path: &str) -> Result<Vec<Quote>> {
    let quote = |line: &str| -> Result<Quote> {
        let [maturity, strike, kind, bid, ask] = line.split(',').collect::<Vec<_>>()[..] else {
            return Err(format!("{path}: not five columns: {line}").into());
        };
        let kind = match kind.trim().to_ascii_lowercase().as_str() {
            "c" | "call" => OptionKind::Call,
            "p" | "put" => OptionKind::Put,
            _ => return Err(format!("{path}: the type must be C, P, call or put: {line}").into()),
        };
        Ok(Quote {
            maturity: maturity.parse()?,
            strike: strike.parse()?,
            kind,
            bid: bid.parse()?,
            ask: ask.parse()?,
        })
    };
    std::fs::read_to_string(path)?
        .lines()
        .filter(|line| line.starts_with(char::is_numeric))
        .map(quote)
        .collect()
}

/// The fit to some of each maturity's quotes, on the forwards of the fit to all.
fn refit(
    maturities: &[(&[Quote], Marginal)],
    keep: impl Fn(&[Quote], &Marginal) -> Vec<Quote>,
) -> Result<Surface> {
    let mut builder =
        builder(&Vec::from_iter(maturities.iter().flat_map(|(quotes, full_fit)| keep(quotes, full_fit))));
    for (_, full_fit) in maturities {
        builder.set_forward(full_fit.maturity(), full_fit.forward(), full_fit.discount())?;
    }
    Ok(builder.fit()?)
}

/// The quotes at the even strikes, or the odd.
fn alternate(quotes: &[Quote], first: usize) -> Vec<Quote> {
    quotes.chunk_by(|a, b| a.strike == b.strike).skip(first).step_by(2).flatten().copied().collect()
}

/// The rms relative error of the vols at these levels, where the whole chain has bids beyond them.
fn wing_error(maturities: &[(&[Quote], Marginal)], central_fit: &Surface, levels: [f64; 2]) -> Result<f64> {
    let mut squares = Vec::new();
    for (quotes, full_fit) in maturities {
        for strike in levels.map(|level| full_fit.quantile(level)) {
            let is_put = strike < full_fit.forward();
            let is_beyond = |quote: &Quote| {
                (quote.kind == OptionKind::Put) == is_put && (quote.strike < strike) == is_put
            };
            if quotes.iter().any(|quote| quote.bid > 0.0 && is_beyond(quote)) {
                squares.push(
                    (central_fit.marginal(full_fit.maturity())?.implied_vol(strike)
                        / full_fit.implied_vol(strike)
                        - 1.0)
                        .powi(2),
                );
            }
        }
    }
    Ok((squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

fn score(name: &str, mut quotes: Vec<Quote>) -> Result<()> {
    quotes.sort_by(|a, b| a.maturity.total_cmp(&b.maturity).then(a.strike.total_cmp(&b.strike)));
    let (all, start) = (builder(&quotes), Instant::now());
    let (surface, seconds) = (all.fit()?, start.elapsed().as_secs_f64());
    let bids = |quotes: &[Quote]| Vec::from_iter(quotes.iter().copied().filter(|quote| quote.bid > 0.0));
    let mut maturities = Vec::new();
    for quotes in
        quotes.chunk_by(|a, b| a.maturity == b.maturity).filter(|quotes| bids(quotes).len() >= MIN_BIDS)
    {
        maturities.push((quotes, surface.marginal(quotes[0].maturity)?));
    }
    let even = refit(&maturities, |quotes, _| alternate(quotes, 0))?;
    let odd = Vec::from_iter(maturities.iter().flat_map(|(quotes, _)| alternate(quotes, 1)));
    let central_fit = refit(&maturities, |quotes, full_fit| {
        let body = full_fit.quantile(0.05)..=full_fit.quantile(0.95);
        quotes.iter().copied().filter(|quote| body.contains(&quote.strike)).collect()
    })?;
    println!(
        "{:8.4}{:10.4}{:10.3}{:11.3}{:11.2}{:10}{seconds:9.3}  {name}",
        share_inside(&surface, &bids(&quotes)),
        share_inside(&even, &bids(&odd)),
        wing_error(&maturities, &central_fit, [0.002, 0.01])?,
        wing_error(&maturities, &central_fit, [0.99, 0.998])?,
        maturities.iter().map(|(_, full_fit)| roughness(full_fit)).fold(0.0, f64::max),
        surface.warnings().len()
    );
    Ok(())
}

fn main() -> Result<()> {
    println!("  inside  withheld  put wing  call wing  roughness  warnings  seconds");
    let paths: Vec<String> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        score("SSVI", quotes(&index(&[0.02, 0.1, 0.25, 0.5, 1.0, 2.0], 120), &mut Random::new(1)))?;
    }
    paths.iter().try_for_each(|path| score(path, read(path)?))
}
