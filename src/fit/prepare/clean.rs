//! Selects the quotes of a maturity that are fitted, and records why each of the others is not.

use super::strip::{PriceInterval, Strip};
use crate::distribution::piecewise::geometry::ROUNDING;
use crate::distribution::piecewise::{Point, Side};
use crate::error::Detailed;
use crate::fit::settings::SETTINGS;
use crate::market::data::{Expiry, ForwardAndDiscount, OptionKind, Quote, QuoteValue};
use crate::market::grid::total_vol;
use crate::numerics::black;
use crate::report::{QuoteFit, Usage};

/// The quotes given as prices, not vols. Those marked `Used` are usable, with at most one for each option.
pub(in crate::fit) fn prices(expiry: &Expiry) -> Vec<QuoteFit> {
    let price = |quote: &Quote| match quote.value {
        QuoteValue::Price(kind, price) => Some(row(expiry, quote, kind, price, price)),
        QuoteValue::Spread(kind, bid, ask) => Some(row(expiry, quote, kind, bid, ask)),
        QuoteValue::Vol(_) | QuoteValue::VolSpread(..) => None,
    };
    without_duplicates(expiry.quotes.iter().filter_map(price).collect())
}

/// A maturity after cleaning.
pub(in crate::fit) struct Cleaned {
    /// In the order given.
    pub quotes: Vec<QuoteFit>,
    /// `None` without any usable bid.
    pub strip: Option<Strip>,
    /// For each interval of the strip, the index of its quote.
    pub sources: Vec<usize>,
}

pub(in crate::fit) fn clean(expiry: &Expiry, forward_discount: ForwardAndDiscount) -> Detailed<Cleaned> {
    let mut quotes = without_duplicates(
        expiry.quotes.iter().map(|quote| priced(expiry, quote, forward_discount)).collect::<Detailed<_>>()?,
    );
    let is_out_of_the_money =
        |quote: &QuoteFit| quote.kind.side() == Side::of(quote.strike / forward_discount.forward);
    let mut order = usable_by_strike(&quotes);
    let bids = |side: Side| {
        order
            .iter()
            .map(|&i| &quotes[i])
            .filter(|q| is_out_of_the_money(q) && q.kind.side() == side && q.bid > 0.0)
            .count()
    };
    let has_usable_bid = |quote: &QuoteFit| quote.bid > 0.0 && interval(quote, forward_discount).is_some();
    let has_bid = order.iter().any(|&i| has_usable_bid(&quotes[i]));
    let has_few_bids = Side::BOTH.map(|side| bids(side) < SETTINGS.cleaning.few_bids);
    let is_on_sparse_side =
        |quote: &&QuoteFit| is_out_of_the_money(quote) && has_few_bids[quote.kind.side() as usize];
    let otm_asks = lowest_asks(
        order
            .iter()
            .map(|&i| &quotes[i])
            .filter(is_on_sparse_side)
            .filter_map(|quote| interval(quote, forward_discount)),
    );
    order.sort_by(|&a, &b| {
        quotes[a]
            .strike
            .total_cmp(&quotes[b].strike)
            .then(is_out_of_the_money(&quotes[b]).cmp(&is_out_of_the_money(&quotes[a])))
    });
    let (mut intervals, mut sources) = (Vec::<PriceInterval>::new(), Vec::new());
    for index in order {
        let (x, quote) = (quotes[index].strike / forward_discount.forward, &mut quotes[index]);
        let is_taken = intervals.last().is_some_and(|interval| interval.x == x);
        if let Some(own) = intervals.last_mut().filter(|_| is_taken && quote.bid > 0.0) {
            let spread = (quote.ask - quote.bid) / (forward_discount.forward * forward_discount.discount);
            own.twin = interval(quote, forward_discount).map(|twin| [twin.ask - spread, twin.ask]);
        }
        quote.usage = match interval(quote, forward_discount) {
            _ if is_taken || !(is_out_of_the_money(quote) || has_few_bids[Side::of(x) as usize]) => {
                Usage::InTheMoney
            }
            None => Usage::OutOfBounds,
            Some(interval) if !is_out_of_the_money(quote) && is_undercut(&interval, &otm_asks) => {
                Usage::InTheMoney
            }
            Some(interval) => {
                intervals.push(interval);
                sources.push(index);
                if interval.bid > 0.0 { Usage::Used } else { Usage::UpperBound }
            }
        };
    }
    if intervals.is_empty() || !has_bid {
        sources.drain(..).for_each(|index| quotes[index].usage = Usage::LeftOut);
        return Ok(Cleaned { quotes, strip: None, sources });
    }
    widen_locked(&mut intervals);
    let tick = tick(expiry) / (forward_discount.forward * forward_discount.discount);
    for (interval, &source) in intervals.iter_mut().zip(&sources) {
        // Settlement prices never fall below one tick, so a price of one tick is only an upper bound.
        if interval.bid == interval.ask && interval.ask < 1.5 * tick {
            (interval.bid, interval.ask, quotes[source].usage) = (0.0, 1.5 * tick, Usage::UpperBound);
        }
    }
    Ok(Cleaned { quotes, strip: Some(Strip { maturity: expiry.maturity, intervals, tick }), sources })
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

/// The indices of the usable quotes, sorted by strike, then puts first, then those with a bid, then the tightest.
pub(in crate::fit) fn usable_by_strike(quotes: &[QuoteFit]) -> Vec<usize> {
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

/// The quote's bounds on the time value, if any distribution can meet them.
fn interval(
    quote: &QuoteFit,
    ForwardAndDiscount { forward, discount }: ForwardAndDiscount,
) -> Option<PriceInterval> {
    let x = quote.strike / forward;
    let (intrinsic, bound) = (Point { x, price: 0.0 }.option(quote.kind.side()), x.min(1.0));
    let [bid, ask] = [quote.bid, quote.ask].map(|price| price / (forward * discount) - intrinsic);
    let smallest = SETTINGS.cleaning.min_ask.max(1e3 * ROUNDING * intrinsic);
    let is_in_bounds = (SETTINGS.cleaning.quoted_moneyness.0..=SETTINGS.cleaning.quoted_moneyness.1)
        .contains(&x)
        && ask > smallest
        && bid < bound;
    is_in_bounds.then_some(PriceInterval {
        x,
        bid: if bid > smallest { bid } else { 0.0 },
        ask: ask.min(bound),
        intrinsic,
        twin: None,
    })
}

/// For intervals sorted by strike: each strike, with the lowest ask between the forward and it.
fn lowest_asks(intervals: impl Iterator<Item = PriceInterval>) -> Vec<(f64, f64)> {
    let mut asks: Vec<(f64, f64)> = intervals.map(|interval| (interval.x, interval.ask)).collect();
    let first_call = asks.partition_point(|(x, _)| *x < 1.0);
    for (inner, outer) in
        (1..first_call).rev().map(|i| (i, i - 1)).chain((first_call + 1..asks.len()).map(|i| (i - 1, i)))
    {
        asks[outer].1 = asks[outer].1.min(asks[inner].1);
    }
    asks
}

/// Whether an out-of-the-money option nearer the forward is offered below this interval's bid for the time value.
fn is_undercut(interval: &PriceInterval, lowest_asks: &[(f64, f64)]) -> bool {
    let next = lowest_asks.partition_point(|(x, _)| *x < interval.x);
    let nearer = lowest_asks.get(if interval.x < 1.0 { next } else { next.wrapping_sub(1) });
    nearer.is_some_and(|&(x, ask)| Side::of(x) == Side::of(interval.x) && ask < interval.bid)
}

/// If most quotes have spreads, a locked quote (bid = ask) gets the tightest of those spreads.
fn widen_locked(intervals: &mut [PriceInterval]) {
    let spreads = intervals
        .iter()
        .filter(|interval| 0.0 < interval.bid && interval.bid < interval.ask)
        .map(|interval| interval.ask - interval.bid);
    let (count, tightest) =
        spreads.fold((0, f64::INFINITY), |(count, smallest), spread| (count + 1, spread.min(smallest)));
    if count > intervals.iter().filter(|interval| interval.bid == interval.ask).count() {
        for interval in intervals.iter_mut().filter(|interval| interval.bid == interval.ask) {
            let half_spread = 0.5 * tightest.min(interval.bid);
            (interval.bid, interval.ask) = (interval.bid - half_spread, interval.ask + half_spread);
        }
    }
}

/// The tick size of the prices without a spread: the greatest decimal that divides them all, or 0.
pub(in crate::fit) fn tick(expiry: &Expiry) -> f64 {
    /// Fewer prices may share a divisor by chance, or because they were typed as round numbers.
    const MIN_PRICES: usize = 8;
    const MILLIONTHS: f64 = 1e6;
    let price = |quote: &Quote| match quote.value {
        QuoteValue::Price(_, price) if price > 0.0 => Some(price * MILLIONTHS),
        _ => None,
    };
    let prices: Vec<f64> = expiry.quotes.iter().filter_map(price).collect();
    if prices.len() < MIN_PRICES
        || prices
            .iter()
            .any(|millionths| *millionths > 1e13 || (millionths - millionths.round()).abs() > 1e-2)
    {
        return 0.0;
    }
    let gcd = |mut one: u64, mut other: u64| {
        while other > 0 {
            (one, other) = (other, one % other);
        }
        one
    };
    prices.iter().map(|millionths| millionths.round() as u64).fold(0, gcd) as f64 / MILLIONTHS
}
