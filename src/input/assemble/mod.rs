//! Fills a `Builder` from the option chain that was read and from the reader's settings.
//!
//! `underlying` sets the exercise style, the spot and the rates. `schedule` sets the dividends, the horizon (the
//! maturity to extrapolate to) and the time weights (the rates at which variance accrues). `quotes` adds the quotes. If
//! the quotes are meant for an exact build and not a fit, `exact` then picks one price for each option.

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
