//! What the run of the numbers across the strikes says that they are.
//!
//! A call's price falls with the strike, a put's rises, and neither is far under its intrinsic value. Vols keep none of
//! those rules, but stay within a narrow range.

use super::units::VOL_RANGE;
use super::{Chain, ChainQuote, Quoted};
use crate::input::table::number::deciles;
use crate::market::data::OptionKind::{self, Call, Put};

/// A run of fewer strikes says nothing.
const LEAST_STRIKES: usize = 4;

/// An option is deep in the money, whatever the error of the forward, from this share of it on.
const DEEP: f64 = 0.05;

/// Only so many first quotes are looked at.
const SAMPLE: usize = 50_000;

/// A vol of 500% is rare, so numbers under this that fall more slowly than `LEAST_SLOPE` for each unit of strike are
/// vols of a skewed smile. A call's price near the money falls by about a half.
const MOST_VOL: f64 = 5.0;
const LEAST_SLOPE: f64 = 0.02;

/// What numbers that were read as prices are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// Prices of the kinds that were read, as far as can be told.
    AsRead,
    /// Prices, each of the other kind.
    Swapped,
    Vols,
    /// They could be a call's prices or a skewed smile.
    Unclear,
}

/// One maturity's strikes and middles of one kind, by strike.
struct Run {
    kind: OptionKind,
    forward: Option<f64>,
    points: Vec<(f64, f64)>,
}

impl Run {
    /// The slope from the first third to the last, through their medians.
    fn trend(&self) -> f64 {
        let third = self.points.len().div_ceil(3);
        let middle = |part: &[(f64, f64)]| {
            (part[part.len() / 2].0, deciles(part.iter().map(|point| point.1)).map_or(0.0, |all| all[4]))
        };
        let (low, high) = (middle(&self.points[..third]), middle(&self.points[self.points.len() - third..]));
        (high.1 - low.1) / (high.0 - low.0)
    }

    /// Whether prices of a kind could run so.
    fn fits(&self, kind: OptionKind) -> bool {
        let sign = if kind == Call { 1.0 } else { -1.0 };
        let depths = self.forward.iter().flat_map(|forward| {
            self.points.iter().map(move |point| (sign * (forward - point.0), point.1, forward))
        });
        let deep: Vec<bool> = depths
            .filter(|(depth, _, forward)| *depth > DEEP * **forward)
            .map(|(depth, value, _)| value > 0.5 * depth)
            .collect();
        // Far from the money, prices may all be one tick.
        let is_near = self
            .forward
            .is_some_and(|forward| self.points.iter().any(|point| (point.0 / forward - 1.0).abs() < DEEP));
        let (trend, sound) = (sign * self.trend(), deep.iter().filter(|&&is_sound| is_sound).count());
        (trend < 0.0 || (trend == 0.0 && !is_near)) && 2 * sound >= deep.len()
    }
}

/// `knows_kinds` is false if all were read as calls for want of any word.
pub(crate) fn judge(chain: &Chain, spot: Option<f64>, knows_kinds: bool) -> Verdict {
    let runs = runs(chain, spot);
    let total: usize = runs.iter().map(|run| run.points.len()).sum();
    let mostly = |holds: &dyn Fn(&Run) -> bool| {
        2 * runs.iter().filter(|run| holds(run)).map(|run| run.points.len()).sum::<usize>() > total
    };
    let other = |kind: OptionKind| if kind == Call { Put } else { Call };
    let is_narrow = mostly(&|run| {
        deciles(run.points.iter().map(|point| point.1)).is_some_and(|all| all[8] < VOL_RANGE * all[0])
    });
    let is_gentle =
        mostly(&|run| run.trend().abs() < LEAST_SLOPE && run.points.iter().all(|point| point.1 < MOST_VOL));
    // With one vol for each kind, the call's and the put's run alike, so that exactly one of them fits a price.
    let all_fit = |kind_of: &dyn Fn(OptionKind) -> OptionKind| {
        [Call, Put].into_iter().all(|kind| {
            let own = || runs.iter().filter(move |run| run.kind == kind);
            2 * own().filter(|run| run.fits(kind_of(kind))).count() >= own().count()
        })
    };
    let (as_read, swapped) = (all_fit(&|kind| kind), all_fit(&other));
    match (knows_kinds, as_read, swapped) {
        _ if total == 0 && knows_kinds => Verdict::AsRead,
        _ if total == 0 => Verdict::Unclear,
        (true, true, _) => Verdict::AsRead,
        (true, false, _) if is_narrow && (is_gentle || !swapped) => Verdict::Vols,
        (true, false, true) => Verdict::Swapped,
        (true, false, false) => Verdict::AsRead,
        (false, ..) if is_narrow && (is_gentle || !(as_read || swapped)) => Verdict::Vols,
        (false, ..) if is_narrow && !mostly(&|run| run.forward.is_some()) => Verdict::Unclear,
        (false, true, false) => Verdict::AsRead,
        (false, false, true) => Verdict::Swapped,
        (false, ..) => Verdict::Unclear,
    }
}

fn runs(chain: &Chain, spot: Option<f64>) -> Vec<Run> {
    let point =
        |quote: &ChainQuote| Some((quote.maturity, quote.value.kind()?, quote.strike, quote.value.middle()?));
    let mut points: Vec<_> = chain.quotes.iter().take(SAMPLE).filter_map(point).collect();
    points
        .sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1 == Put).cmp(&(b.1 == Put))).then(a.2.total_cmp(&b.2)));
    points.dedup_by_key(|point| (point.0, point.1, point.2));
    let run = |points: &[(f64, OptionKind, f64, f64)]| {
        let (maturity, kind, ..) = points[0];
        // Over more than a year the spot may be far from the forward.
        let forward = chain
            .terms
            .get(&maturity.to_bits())
            .and_then(|terms| terms.forward)
            .or(spot.filter(|_| maturity <= 1.0));
        Run { kind, forward, points: points.iter().map(|point| (point.2, point.3)).collect() }
    };
    points
        .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .filter(|points| points.len() >= LEAST_STRIKES)
        .map(run)
        .collect()
}

/// Whether all are one and the same price, which lies among the strikes.
pub(crate) fn is_underlying(chain: &Chain) -> bool {
    let Some(&ChainQuote { value: Quoted::Price(_, price), .. }) = chain.quotes.first() else { return false };
    let quotes = || chain.quotes.iter();
    quotes().len() >= LEAST_STRIKES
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
