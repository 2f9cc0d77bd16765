//! Fills a builder from a chain and the reader's options.
//!
//! `underlying` sets the exercise style, the spot and the rates, `schedule` the dividends, the horizon and the time
//! weights, and `quotes` adds the quotes. For a build, `exact` then picks one price for each option.

mod exact;
mod quotes;
mod schedule;
mod underlying;
mod year_counter;

pub(super) use underlying::check_rates;

use super::chain::Chain;
use super::options::settings::{Purpose, ReaderSettings};
use crate::error::Detailed;
use crate::report::notes::Notes;
use crate::surface::builder::Builder;
use underlying::Underlying;

pub(super) fn assemble(chain: Chain, options: &ReaderSettings, notes: &mut Notes) -> Detailed<Builder> {
    let underlying = Underlying::new(&chain, options, notes)?;
    let mut empty = Builder::new();
    empty.market.dates = chain.dates.clone();
    underlying.describe(&mut empty)?;
    schedule::describe(&chain, options, &mut empty, notes)?;
    let mut builder = empty.clone();
    quotes::add(&chain, options, &mut builder, notes)?;
    match options.purpose {
        Purpose::Fit => Ok(builder),
        Purpose::Build => exact::prices(chain, &underlying, builder, empty, notes),
    }
}
