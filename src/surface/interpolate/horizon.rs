//! Extrapolates from the last quoted maturity to the horizon, which is the longest maturity that the user asked for.
//! The underlying price at the last quoted maturity is multiplied by an independent lognormal variable, whose vol is
//! that maturity's at-the-money vol.
//!
//! This adds no calendar arbitrage, keeps a flat smile flat, and lets a skew fade with time. One distribution is
//! extrapolated, to a time beyond the horizon, and all times up to the horizon are interpolated towards it.
//!
//! Weighted time is calendar time with each period multiplied by its time weight, the relative rate at which variance
//! accrues in it. The normal score of a probability u is N⁻¹(u).

use std::ops::Range;

use crate::construct::{BuildSettings, Slice, construct_after};
use crate::distribution::piecewise::total_vol::total_vol;
use crate::distribution::piecewise::{Distribution, Level, Side};
use crate::error::{Cause, Detailed};
use crate::market::clock::Clock;
use crate::market::data::{ForwardAndDiscount, MarketData, OptionKind};
use crate::numerics::black;

/// The extrapolated distribution lies at a weighted time of at least the first factor times that of the last quoted
/// maturity, and at least the second factor times that of the horizon. The first keeps its option prices well above the
/// last quoted ones. The second ensures that every time up to the horizon lies strictly before it.
const END_TIME_FACTORS: (f64, f64) = (1.5, 1.02);

/// The greatest total vol, σ√T, to which a surface is extrapolated.
const MAX_TOTAL_VOL: f64 = 6.0;

/// Two grids of normal scores, each given as (points per unit of score, largest score). `CELLS` cuts the last quoted
/// distribution into cells of probability. `STRIKES` gives the strikes at which the extrapolated distribution is
/// priced.
const CELLS: (f64, i32) = (20.0, 6);
const STRIKES: (f64, i32) = (10.0, 5);

/// When the strikes are placed, the absolute log quantile of the last quoted distribution is capped at this multiple of
/// a lognormal distribution's. This constant and the others in this file are heuristics; `tests/api/time.rs` compares
/// the result with Black-Scholes.
const MAX_LOG_STRIKE_RATIO: f64 = 3.0;

/// The range of strike / forward in which extrapolated prices are computed. It is well within the range that market
/// data may have.
const STRIKE_RANGE: Range<f64> = 1e-20..1e20;

/// An extrapolated option price is used only if it exceeds this multiple of the last quoted maturity's price at the
/// same moneyness, plus `MIN_PRICE_GAP`.
const MIN_PRICE_RATIO: f64 = 1.001;

/// The least absolute amount by which an extrapolated price must exceed the last quoted maturity's price. It keeps
/// prices far from underflow.
const MIN_PRICE_GAP: f64 = 1e-200;

/// Strikes differ by at least this fraction.
const MIN_STRIKE_GAP: f64 = 1e-9;

/// The extrapolated distribution, towards which times from the last quoted maturity to the horizon are interpolated.
#[derive(Clone, Debug)]
pub(crate) struct Horizon {
    /// The weighted time to which the distribution in `slice` was extrapolated. It lies after the horizon.
    pub weighted_time: f64,
    /// The extrapolated distribution, stored with the maturity, forward and discount factor of the horizon.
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
        let (last_quoted, quoted) = (last.distribution.normalised(), clock.weighted_time(last.maturity).0);
        // If all time up to the last quoted maturity has weight 0, weighted time gives no vol, so calendar time is
        // used.
        let elapsed = if quoted > 0.0 { quoted } else { last.maturity };
        let weighted_time =
            (END_TIME_FACTORS.0 * elapsed).max(END_TIME_FACTORS.1 * clock.weighted_time(time).0);
        let (last_vol, vol_ratio) = (total_vol(&last_quoted), ((weighted_time - quoted) / elapsed).sqrt());
        let total = last_vol * vol_ratio.hypot(1.0);
        if total > MAX_TOTAL_VOL || total.is_nan() {
            let message = format!(
                "horizon {time:?}: the total vol (vol times the square root of time) would exceed {MAX_TOTAL_VOL}; set a nearer horizon"
            );
            return Err(Cause::Limit.fault(message).at_maturity(time));
        }
        let mut market = MarketData::default();
        market.set_forward(time, forward_discount.forward, forward_discount.discount)?;
        // If the last quoted distribution has no variance, neither has the extrapolated one.
        for (x, price) in
            if last_vol > 0.0 { prices(&last_quoted, last_vol * vol_ratio) } else { vec![(1.0, 0.0)] }
        {
            let kind = if x < 1.0 { OptionKind::Put } else { OptionKind::Call };
            market.add_prices(
                time,
                kind,
                &[x * forward_discount.forward],
                &[price * forward_discount.forward * forward_discount.discount],
            )?;
        }
        Ok(Horizon { weighted_time, slice: construct_after(&last_quoted, &market, options)? })
    }
}

/// Pairs of strike and out-of-the-money option price after an independent lognormal move with total vol `move_vol`.
/// Only strikes where the price is clearly above the last quoted maturity's price, and strictly convex, are returned.
fn prices(last_quoted: &Distribution, move_vol: f64) -> Vec<(f64, f64)> {
    let scores = |(per_unit, max_score): (f64, i32)| {
        (-max_score * per_unit as i32..=max_score * per_unit as i32).map(move |i| f64::from(i) / per_unit)
    };
    let edges: Vec<Level> =
        [Level::BOTTOM].into_iter().chain(scores(CELLS).map(Level::of_score)).chain([Level::TOP]).collect();
    let means = last_quoted.cell_means(scores(CELLS).map(Level::of_score));
    let total: f64 = means.iter().zip(edges.windows(2)).map(|(mean, two)| mean * two[0].to(two[1])).sum();
    let price = |x: f64| {
        let cell = |(mean, two): (&f64, &[Level])| {
            let mean = mean / total;
            let time_value = if mean > 0.0 { mean * black::price(x / mean, move_vol) } else { 0.0 };
            two[0].to(two[1]) * (time_value + (Side::of(x).sign() * (mean - x)).max(0.0))
        };
        (x, means.iter().zip(edges.windows(2)).map(cell).sum::<f64>())
    };
    // The strikes cover the combined range of the last quoted distribution and the lognormal move. A heavy tail is
    // covered only out to `MAX_LOG_STRIKE_RATIO` times the range of a lognormal distribution.
    let strike = |score: f64| {
        let log_quantile = libm::log(last_quoted.point_at(Level::of_score(score)).x)
            .abs()
            .min(MAX_LOG_STRIKE_RATIO * score.abs() * move_vol.max(total_vol(last_quoted)));
        libm::exp(log_quantile.hypot(score * move_vol).copysign(score) - 0.5 * move_vol * move_vol)
    };
    let mut points: Vec<(f64, f64)> = Vec::new();
    for (x, price) in scores(STRIKES).map(strike).filter(|x| STRIKE_RANGE.contains(x)).map(price) {
        if price > MIN_PRICE_RATIO * last_quoted.price(x) + MIN_PRICE_GAP
            && points.last().is_none_or(|last| x > last.0 * (1.0 + MIN_STRIKE_GAP))
        {
            points.push((x, price));
        }
    }
    points
}
