//! The law past the last quote: the last one times an independent lognormal move, at the last vol at the money.
//!
//! That is later in calendar order, keeps a flat smile flat, and lets a skew fade.

use std::ops::Range;

use crate::construct::{BuildSettings, Slice, construct_after};
use crate::distribution::piecewise::total_vol::total_vol;
use crate::distribution::piecewise::{Distribution, Level, Side};
use crate::error::{Cause, Detailed};
use crate::market::clock::Clock;
use crate::market::data::{ForwardAndDiscount, MarketData, OptionKind};
use crate::numerics::black;

/// The law that closes the last span lies at least this many times as far, on the clock, as the last quote, and as the
/// horizon. It then has room over the last one, and no time that is asked lies on it.
const OVERSHOOT: (f64, f64) = (1.5, 1.02);

/// The greatest total deviation to which a surface is extended.
const MOST_TOTAL_VOL: f64 = 6.0;

/// The last law is cut into cells, and the new one priced at strikes, these many to a unit of normal score and so far out.
const CELLS: (f64, i32) = (20.0, 6);
const STRIKES: (f64, i32) = (10.0, 5);

/// The last law's log-strike at a score counts as at most this many times a lognormal's. Chosen, as are the
/// constants around it; `tests/api/time.rs` compares the result with Black-Scholes.
const HEAVIEST_REACH: f64 = 3.0;

/// Well within the moneyness that a book admits.
const STRIKE_RANGE: Range<f64> = 1e-20..1e20;

/// A price is clearly over the floor if it exceeds this multiple of the floor's,
const CLEAR_FACTOR: f64 = 1.001;

/// and by this much, which keeps it far from underflow.
const CLEAR_PRICE: f64 = 1e-200;

/// Strikes differ by at least this share.
const DISTINCT_STRIKES: f64 = 1e-9;

/// What closes the span from the last quote to the horizon.
#[derive(Clone, Debug)]
pub(crate) struct Horizon {
    /// The clock's reading at which the slice's law is reached, which is after the horizon.
    pub reading: f64,
    /// Its maturity, forward and discount are the horizon's.
    pub slice: Slice,
}

impl Horizon {
    pub fn new(
        last: &Slice,
        time: f64,
        forward_discount: ForwardAndDiscount,
        clock: &Clock,
        options: &BuildSettings,
    ) -> Detailed<Horizon> {
        let (floor, quoted) = (last.distribution.normalised(), clock.read(last.maturity).0);
        // A clock that stood still up to the last quote gives no vol, so calendar time does.
        let elapsed = if quoted > 0.0 { quoted } else { last.maturity };
        let reading = (OVERSHOOT.0 * elapsed).max(OVERSHOOT.1 * clock.read(time).0);
        let (own, extra) = (total_vol(&floor), ((reading - quoted) / elapsed).sqrt());
        let total = own * extra.hypot(1.0);
        if total > MOST_TOTAL_VOL || total.is_nan() {
            let message = format!(
                "horizon {time:?}: the vol times the root of the time would pass {MOST_TOTAL_VOL}; set a nearer horizon"
            );
            return Err(Cause::Limit.fault(message).at_maturity(time));
        }
        let mut market = MarketData::default();
        market.set_forward(time, forward_discount.forward, forward_discount.discount)?;
        // A price that is certain stays so.
        for (x, price) in if own > 0.0 { prices(&floor, own * extra) } else { vec![(1.0, 0.0)] } {
            let kind = if x < 1.0 { OptionKind::Put } else { OptionKind::Call };
            market.add_prices(
                time,
                kind,
                &[x * forward_discount.forward],
                &[price * forward_discount.forward * forward_discount.discount],
            )?;
        }
        Ok(Horizon { reading, slice: construct_after(&floor, &market, options)? })
    }
}

/// Points of the price curve after the move, where they are clearly over the floor and strictly convex.
fn prices(floor: &Distribution, extra: f64) -> Vec<(f64, f64)> {
    let scores = |(each, reach): (f64, i32)| {
        (-reach * each as i32..=reach * each as i32).map(move |i| f64::from(i) / each)
    };
    let edges: Vec<Level> =
        [Level::BOTTOM].into_iter().chain(scores(CELLS).map(Level::of_score)).chain([Level::TOP]).collect();
    let means = floor.cell_means(scores(CELLS).map(Level::of_score));
    let total: f64 = means.iter().zip(edges.windows(2)).map(|(mean, two)| mean * two[0].to(two[1])).sum();
    let price = |x: f64| {
        let cell = |(mean, two): (&f64, &[Level])| {
            let mean = mean / total;
            let time_value = if mean > 0.0 { mean * black::price(x / mean, extra) } else { 0.0 };
            two[0].to(two[1]) * (time_value + (Side::of(x).sign() * (mean - x)).max(0.0))
        };
        (x, means.iter().zip(edges.windows(2)).map(cell).sum::<f64>())
    };
    // The strikes reach as far as the law and the move together, but a heavy tail no more than thrice the move's.
    let strike = |score: f64| {
        let own = libm::log(floor.point_at(Level::of_score(score)).x)
            .abs()
            .min(HEAVIEST_REACH * score.abs() * extra.max(total_vol(floor)));
        libm::exp(own.hypot(score * extra).copysign(score) - 0.5 * extra * extra)
    };
    let mut points: Vec<(f64, f64)> = Vec::new();
    for (x, price) in scores(STRIKES).map(strike).filter(|x| STRIKE_RANGE.contains(x)).map(price) {
        if price > CLEAR_FACTOR * floor.price(x) + CLEAR_PRICE
            && points.last().is_none_or(|last| x > last.0 * (1.0 + DISTINCT_STRIKES))
        {
            points.push((x, price));
        }
    }
    points
}
