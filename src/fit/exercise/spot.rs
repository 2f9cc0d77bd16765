//! Tells a stale spot from a dividend.
//!
//! Either can put the first forward under the spot. But no American option is worth less than its exercise value, so
//! only a stale spot puts calls under theirs. Likewise puts show a spot that is too low.

use crate::fit::settings::SETTINGS;
use crate::market::data::{Expiry, OptionKind, Quote, QuoteValue};

/// A bound on the spot rests on this many quotes.
const QUOTES: usize = 3;

/// The spot at which to convert the quotes. `implied` is the one that the forwards suggest if there are no dividends.
pub(super) fn corrected(given: f64, implied: f64, expiries: &[Expiry]) -> f64 {
    let kind = if implied < given { OptionKind::Call } else { OptionKind::Put };
    let sign = kind.side().sign();
    // The spot at which a price would equal its exercise value, times the sign. A mid is raised by its standard error.
    let limit = |quote: &Quote| match quote.value {
        QuoteValue::Price(own, price) if own == kind && price > 0.0 => Some(price + sign * quote.strike),
        QuoteValue::Spread(own, bid, ask) if own == kind && 0.0 < bid && bid <= ask => {
            Some((bid + 2.0 * ask) / 3.0 + sign * quote.strike)
        }
        _ => None,
    };
    let mut limits: Vec<f64> = expiries.iter().flat_map(|expiry| expiry.quotes).filter_map(limit).collect();
    limits.sort_unstable_by(f64::total_cmp);
    let is_far = |spot: f64| sign * (given - spot) > SETTINGS.american.spot_error * given;
    match limits.get(QUOTES - 1).map(|limit| sign * limit) {
        // Old quotes deep in the money may overstate the error. The forwards then give it, less what may be their
        // noise.
        Some(bound) if is_far(bound) && is_far(implied) => {
            if sign * (implied - bound) > 2.0 * SETTINGS.american.usual_dividend * given {
                implied + sign * SETTINGS.american.spot_error * given
            } else {
                bound
            }
        }
        _ => given,
    }
}
