//! Decides which quotes of a maturity the smoother gets, and says of every other why not.

use super::strip::{Band, Strip};
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Point, Side};
use crate::error::Detailed;
use crate::market::data::{Expiry, ForwardAndDiscount, OptionKind, Quote, QuoteValue};
use crate::market::grid::total_vol;
use crate::numerics::black;
use crate::report::{QuoteFit, Usage};

/// In-the-money quotes stand in on a side of the forward that has fewer out-of-the-money bids than this.
const FEW_BIDS: usize = 5;

/// Strikes over the forward outside this range are out of bounds, as are asks over the forward under `LEAST_ASK`.
const QUOTED_MONEYNESS: (f64, f64) = (1e-6, 1e6);
const LEAST_ASK: f64 = 1e-12;

/// The quotes that are prices. Those that are still `Used` are sound, and one for each option.
pub(super) fn prices(expiry: &Expiry) -> Vec<QuoteFit> {
    let price = |quote: &Quote| match quote.value {
        QuoteValue::Price(kind, price) => Some(row(expiry, quote, kind, price, price)),
        QuoteValue::Spread(kind, bid, ask) => Some(row(expiry, quote, kind, bid, ask)),
        QuoteValue::Vol(_) | QuoteValue::VolSpread(..) => None,
    };
    without_duplicates(expiry.quotes.iter().filter_map(price).collect())
}

/// A maturity after cleaning.
pub(super) struct Cleaned {
    /// In the order given.
    pub quotes: Vec<QuoteFit>,
    /// `None` without any usable bid.
    pub strip: Option<Strip>,
    /// The quote behind each band.
    pub sources: Vec<usize>,
}

pub(super) fn clean(expiry: &Expiry, forward_discount: ForwardAndDiscount) -> Detailed<Cleaned> {
    let mut quotes = without_duplicates(
        expiry.quotes.iter().map(|quote| priced(expiry, quote, forward_discount)).collect::<Detailed<_>>()?,
    );
    let is_cheap = |quote: &QuoteFit| quote.kind.side() == Side::of(quote.strike / forward_discount.forward);
    let mut order = usable_by_strike(&quotes);
    let bids = |side: Side| {
        order
            .iter()
            .map(|&i| &quotes[i])
            .filter(|q| is_cheap(q) && q.kind.side() == side && q.bid > 0.0)
            .count()
    };
    let is_sound = |quote: &QuoteFit| quote.bid > 0.0 && band(quote, forward_discount).is_some();
    let has_bid = order.iter().any(|&i| is_sound(&quotes[i]));
    let has_few_bids = Side::BOTH.map(|side| bids(side) < FEW_BIDS);
    let is_scarce = |quote: &&QuoteFit| is_cheap(quote) && has_few_bids[quote.kind.side() as usize];
    let cheap = least_asks(
        order.iter().map(|&i| &quotes[i]).filter(is_scarce).filter_map(|quote| band(quote, forward_discount)),
    );
    order.sort_by(|&a, &b| {
        quotes[a].strike.total_cmp(&quotes[b].strike).then(is_cheap(&quotes[b]).cmp(&is_cheap(&quotes[a])))
    });
    let (mut bands, mut sources) = (Vec::<Band>::new(), Vec::new());
    for index in order {
        let (x, quote) = (quotes[index].strike / forward_discount.forward, &mut quotes[index]);
        let is_taken = bands.last().is_some_and(|band| band.x == x);
        quote.usage = match band(quote, forward_discount) {
            _ if is_taken || !(is_cheap(quote) || has_few_bids[Side::of(x) as usize]) => Usage::InTheMoney,
            None => Usage::OutOfBounds,
            Some(band) if !is_cheap(quote) && is_undercut(&band, &cheap) => Usage::InTheMoney,
            Some(band) => {
                bands.push(band);
                sources.push(index);
                if band.bid > 0.0 { Usage::Used } else { Usage::UpperBound }
            }
        };
    }
    if bands.is_empty() || !has_bid {
        sources.drain(..).for_each(|index| quotes[index].usage = Usage::LeftOut);
        return Ok(Cleaned { quotes, strip: None, sources });
    }
    widen_locked(&mut bands);
    let tick = tick(expiry) / (forward_discount.forward * forward_discount.discount);
    for (band, &source) in bands.iter_mut().zip(&sources) {
        // Settlement prices never fall under one tick, so that price says only that the option is worth no more.
        if band.bid == band.ask && band.ask < 1.5 * tick {
            (band.bid, band.ask, quotes[source].usage) = (0.0, 1.5 * tick, Usage::UpperBound);
        }
    }
    Ok(Cleaned { quotes, strip: Some(Strip { maturity: expiry.maturity, bands, tick }), sources })
}

fn row(expiry: &Expiry, quote: &Quote, kind: OptionKind, bid: f64, ask: f64) -> QuoteFit {
    let usage = if ask <= 0.0 {
        Usage::NoAsk
    } else if bid > ask {
        Usage::Crossed
    } else {
        Usage::Used
    };
    QuoteFit {
        maturity: expiry.maturity,
        strike: quote.strike,
        kind,
        bid,
        ask,
        price: f64::NAN,
        inside: false,
        usage,
        bid_vol: f64::NAN,
        ask_vol: f64::NAN,
        premium: 0.0,
    }
}

/// The quote as prices.
fn priced(expiry: &Expiry, quote: &Quote, forward_discount: ForwardAndDiscount) -> Detailed<QuoteFit> {
    let (bid, ask) = match quote.value {
        QuoteValue::Price(kind, price) => return Ok(row(expiry, quote, kind, price, price)),
        QuoteValue::Spread(kind, bid, ask) => return Ok(row(expiry, quote, kind, bid, ask)),
        QuoteValue::Vol(vol) => (vol, vol),
        QuoteValue::VolSpread(bid, ask) => (bid, ask),
    };
    let x = quote.strike / forward_discount.forward;
    let price = |vol: f64| -> Detailed<f64> {
        Ok(black::price(x, total_vol(expiry.maturity, quote.strike, vol)?)
            * forward_discount.forward
            * forward_discount.discount)
    };
    Ok(row(expiry, quote, if x < 1.0 { OptionKind::Put } else { OptionKind::Call }, price(bid)?, price(ask)?))
}

/// The numbers of the usable quotes by strike, puts first, then those with a bid, then the tightest.
pub(super) fn usable_by_strike(quotes: &[QuoteFit]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..quotes.len()).filter(|&i| quotes[i].usage == Usage::Used).collect();
    order.sort_by_key(|&i| {
        let QuoteFit { strike, kind, bid, ask, .. } = quotes[i];
        // The bits of positive numbers are in the order of their values.
        (strike.to_bits(), kind == OptionKind::Call, bid == 0.0, (ask - bid).to_bits(), ask.to_bits())
    });
    order
}

fn without_duplicates(mut quotes: Vec<QuoteFit>) -> Vec<QuoteFit> {
    for pair in usable_by_strike(&quotes).windows(2) {
        if (quotes[pair[0]].strike, quotes[pair[0]].kind) == (quotes[pair[1]].strike, quotes[pair[1]].kind) {
            quotes[pair[1]].usage = Usage::Duplicate;
        }
    }
    quotes
}

/// The quote's bounds on the time value, if any law can meet them.
fn band(quote: &QuoteFit, ForwardAndDiscount { forward, discount }: ForwardAndDiscount) -> Option<Band> {
    let x = quote.strike / forward;
    let (intrinsic, bound) = (Point { x, price: 0.0 }.option(quote.kind.side()), x.min(1.0));
    let [bid, ask] = [quote.bid, quote.ask].map(|price| price / (forward * discount) - intrinsic);
    let least = LEAST_ASK.max(1e3 * ROUNDING * intrinsic);
    let holds = (QUOTED_MONEYNESS.0..=QUOTED_MONEYNESS.1).contains(&x) && ask > least && bid < bound;
    holds.then_some(Band { x, bid: if bid > least { bid } else { 0.0 }, ask: ask.min(bound), intrinsic })
}

/// For bands by strike, each strike with the least ask from the forward out to it.
fn least_asks(bands: impl Iterator<Item = Band>) -> Vec<(f64, f64)> {
    let mut asks: Vec<(f64, f64)> = bands.map(|band| (band.x, band.ask)).collect();
    let first_call = asks.partition_point(|(x, _)| *x < 1.0);
    for (inner, outer) in
        (1..first_call).rev().map(|i| (i, i - 1)).chain((first_call + 1..asks.len()).map(|i| (i - 1, i)))
    {
        asks[outer].1 = asks[outer].1.min(asks[inner].1);
    }
    asks
}

/// Whether an option out of the money and nearer the forward is offered under this band's time value.
fn is_undercut(band: &Band, least_asks: &[(f64, f64)]) -> bool {
    let next = least_asks.partition_point(|(x, _)| *x < band.x);
    let nearer = least_asks.get(if band.x < 1.0 { next } else { next.wrapping_sub(1) });
    nearer.is_some_and(|&(x, ask)| Side::of(x) == Side::of(band.x) && ask < band.bid)
}

/// Among quotes that mostly have spreads, a bid that equals its ask gets the tightest of them.
fn widen_locked(bands: &mut [Band]) {
    let spreads =
        bands.iter().filter(|band| 0.0 < band.bid && band.bid < band.ask).map(|band| band.ask - band.bid);
    let (count, tightest) =
        spreads.fold((0, f64::INFINITY), |(count, least), spread| (count + 1, spread.min(least)));
    if count > bands.iter().filter(|band| band.bid == band.ask).count() {
        for band in bands.iter_mut().filter(|band| band.bid == band.ask) {
            let half = 0.5 * tightest.min(band.bid);
            (band.bid, band.ask) = (band.bid - half, band.ask + half);
        }
    }
}

/// What the prices without a spread were rounded to: the greatest decimal that divides them all, or 0.
pub(super) fn tick(expiry: &Expiry) -> f64 {
    /// Fewer prices may share a divisor by chance, or because they were typed as round numbers.
    const FEWEST_PRICES: usize = 8;
    const PARTS: f64 = 1e6;
    let price = |quote: &Quote| match quote.value {
        QuoteValue::Price(_, price) if price > 0.0 => Some(price * PARTS),
        _ => None,
    };
    let prices: Vec<f64> = expiry.quotes.iter().filter_map(price).collect();
    if prices.len() < FEWEST_PRICES
        || prices.iter().any(|parts| *parts > 1e13 || (parts - parts.round()).abs() > 1e-2)
    {
        return 0.0;
    }
    let divisor = |mut one: u64, mut other: u64| {
        while other > 0 {
            (one, other) = (other, one % other);
        }
        one
    };
    prices.iter().map(|parts| parts.round() as u64).fold(0, divisor) as f64 / PARTS
}
