//! Infers whether numbers are call prices, put prices or vols from how they vary with the strike.
//!
//! A call's price falls with the strike, a put's rises, and neither is far under its intrinsic value. Vols obey none of
//! those rules, but stay within a narrow range.

use super::units::VOL_RANGE;
use super::{Chain, ChainQuote, Quoted};
use crate::input::table::number::deciles;
use crate::market::data::OptionKind::{self, Call, Put};

/// A series (the calls or the puts of one maturity) with fewer strikes than this is ignored.
const MIN_STRIKES: usize = 4;

/// An option counts as deep in the money if its intrinsic value exceeds this fraction of the forward. It is then
/// certainly in the money, even if the forward is inexact.
const DEEP_IN_THE_MONEY: f64 = 0.05;

/// Only this many quotes, from the start, are examined.
const SAMPLE: usize = 50_000;

/// Numbers that are all under `MAX_VOL` and change by less than `MIN_PRICE_SLOPE` per unit of strike are taken to be
/// the vols of a skewed smile. A vol of 500% is rare, and a call's price near the money has a much steeper slope, about
/// -0.5.
const MAX_VOL: f64 = 5.0;
const MIN_PRICE_SLOPE: f64 = 0.02;

/// What the numbers that were read as prices turn out to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpretation {
    /// They are prices of calls and puts as they were read, or at least nothing shows otherwise.
    AsRead,
    /// Prices, with calls and puts exchanged.
    Swapped,
    Vols,
    /// They could be either call prices or the vols of a skewed smile.
    Unclear,
}

/// The strikes and mids of one maturity's calls or puts, in order of strike.
struct StrikeSeries {
    kind: OptionKind,
    forward: Option<f64>,
    points: Vec<(f64, f64)>,
}

impl StrikeSeries {
    /// The slope of the values in the strike, from the median of the lowest third of the strikes to the median of the
    /// highest third.
    fn trend(&self) -> f64 {
        let third = self.points.len().div_ceil(3);
        let median = |part: &[(f64, f64)]| {
            (part[part.len() / 2].0, deciles(part.iter().map(|point| point.1)).map_or(0.0, |all| all[4]))
        };
        let (low, high) = (median(&self.points[..third]), median(&self.points[self.points.len() - third..]));
        (high.1 - low.1) / (high.0 - low.0)
    }

    /// Whether the values could be prices of this kind: they slope the right way, and at least half of those deep in
    /// the money exceed half their intrinsic value.
    fn could_be_prices(&self, kind: OptionKind) -> bool {
        let sign = if kind == Call { 1.0 } else { -1.0 };
        let depths = self.forward.iter().flat_map(|forward| {
            self.points.iter().map(move |point| (sign * (forward - point.0), point.1, forward))
        });
        let deep: Vec<bool> = depths
            .filter(|(depth, _, forward)| *depth > DEEP_IN_THE_MONEY * **forward)
            .map(|(depth, value, _)| value > 0.5 * depth)
            .collect();
        // Far from the money all prices may be the minimum tick, so a slope of zero is accepted if no strike is near
        // the forward.
        let is_near = self.forward.is_some_and(|forward| {
            self.points.iter().any(|point| (point.0 / forward - 1.0).abs() < DEEP_IN_THE_MONEY)
        });
        let (trend, plausible) =
            (sign * self.trend(), deep.iter().filter(|&&is_plausible| is_plausible).count());
        (trend < 0.0 || (trend == 0.0 && !is_near)) && 2 * plausible >= deep.len()
    }
}

/// Decides what the numbers that were read as prices really are. `knows_kinds` is false if the input does not
/// distinguish calls from puts, in which case all quotes were read as calls.
pub(crate) fn interpret(chain: &Chain, spot: Option<f64>, knows_kinds: bool) -> Interpretation {
    let all_series = strike_series(chain, spot);
    let total: usize = all_series.iter().map(|series| series.points.len()).sum();
    let mostly = |holds: &dyn Fn(&StrikeSeries) -> bool| {
        2 * all_series.iter().filter(|series| holds(series)).map(|series| series.points.len()).sum::<usize>()
            > total
    };
    let other = |kind: OptionKind| if kind == Call { Put } else { Call };
    let is_narrow = mostly(&|series| {
        deciles(series.points.iter().map(|point| point.1)).is_some_and(|all| all[8] < VOL_RANGE * all[0])
    });
    let is_nearly_flat = mostly(&|series| {
        series.trend().abs() < MIN_PRICE_SLOPE && series.points.iter().all(|point| point.1 < MAX_VOL)
    });
    // If the values are vols, calls and puts slope the same way, so exactly one of the two kinds looks like prices.
    let all_fit = |kind_of: &dyn Fn(OptionKind) -> OptionKind| {
        [Call, Put].into_iter().all(|kind| {
            let own = || all_series.iter().filter(move |series| series.kind == kind);
            2 * own().filter(|series| series.could_be_prices(kind_of(kind))).count() >= own().count()
        })
    };
    let (as_read, swapped) = (all_fit(&|kind| kind), all_fit(&other));
    match (knows_kinds, as_read, swapped) {
        _ if total == 0 && knows_kinds => Interpretation::AsRead,
        _ if total == 0 => Interpretation::Unclear,
        (true, true, _) => Interpretation::AsRead,
        (true, false, _) if is_narrow && (is_nearly_flat || !swapped) => Interpretation::Vols,
        (true, false, true) => Interpretation::Swapped,
        (true, false, false) => Interpretation::AsRead,
        (false, ..) if is_narrow && (is_nearly_flat || !(as_read || swapped)) => Interpretation::Vols,
        (false, ..) if is_narrow && !mostly(&|series| series.forward.is_some()) => Interpretation::Unclear,
        (false, true, false) => Interpretation::AsRead,
        (false, false, true) => Interpretation::Swapped,
        (false, ..) => Interpretation::Unclear,
    }
}

fn strike_series(chain: &Chain, spot: Option<f64>) -> Vec<StrikeSeries> {
    let point =
        |quote: &ChainQuote| Some((quote.maturity, quote.value.kind()?, quote.strike, quote.value.mid()?));
    let mut points: Vec<_> = chain.quotes.iter().take(SAMPLE).filter_map(point).collect();
    points
        .sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1 == Put).cmp(&(b.1 == Put))).then(a.2.total_cmp(&b.2)));
    points.dedup_by_key(|point| (point.0, point.1, point.2));
    let series = |points: &[(f64, OptionKind, f64, f64)]| {
        let (maturity, kind, ..) = points[0];
        // The spot stands in for a missing forward only up to one year. Beyond that it may be far from the forward.
        let forward = chain
            .forwards
            .get(&maturity.to_bits())
            .and_then(|stated| stated.forward)
            .or(spot.filter(|_| maturity <= 1.0));
        StrikeSeries { kind, forward, points: points.iter().map(|point| (point.2, point.3)).collect() }
    };
    points
        .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .filter(|points| points.len() >= MIN_STRIKES)
        .map(series)
        .collect()
}

/// Whether every quote is the same price and lies within the range of the strikes, as the underlying's price would.
pub(crate) fn is_underlying(chain: &Chain) -> bool {
    let Some(&ChainQuote { value: Quoted::Price(_, price), .. }) = chain.quotes.first() else { return false };
    let quotes = || chain.quotes.iter();
    quotes().len() >= MIN_STRIKES
        && quotes().all(|quote| matches!(quote.value, Quoted::Price(_, own) if own == price))
        && quotes().any(|quote| quote.strike < price)
        && quotes().any(|quote| quote.strike > price)
}

/// Makes each call a put, and each put a call.
pub(crate) fn swap(chain: &mut Chain) {
    for quote in &mut chain.quotes {
        if let Quoted::Spread(kind, ..) | Quoted::Price(kind, _) = &mut quote.value {
            *kind = if *kind == Call { Put } else { Call };
        }
    }
}
