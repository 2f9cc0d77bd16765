//! Resolves calendar arbitrage between the quotes of different maturities. Either one maturity is overruled (its quotes
//! are ignored and it is interpolated from the others), or the spreads of both are widened.
//!
//! Maturities are compared by their dispersion at each knot, which is nearly proportional to the total vol there and
//! must not fall with maturity (see `QuantileCurve::dispersion`).

use std::array::from_fn;

use super::model::curve::{KnotValues, QuantileCurve};
use super::model::levels::{KNOTS, LEVELS, MEDIAN};
use super::model::problem::MaturityProblem;
use super::noise::WeightedQuotes;
use super::statistics::median;

/// A maturity's vol is compared with those of this many others.
const NEIGHBOURS: usize = 6;

/// A maturity is overruled if it breaks calendar order by this fraction of the vol beyond the spreads, and is this many
/// times as far from the surrounding vols as the maturity that it conflicts with.
const MIN_GAP: f64 = 0.02;
const OUTLIER_RATIO: f64 = 1.5;

/// Gaps count within this normal score. Beyond it they owe as much to the extrapolation as to the quotes.
const BODY_SCORE: f64 = 2.0;

/// Only a gap within this normal score can overrule a whole maturity.
const CENTRAL_SCORE: f64 = 1.0;

/// The error of the log vol one normal score away from a bid. It is about this large if an index's skew is unknown.
const EXTRAPOLATION_ERROR: f64 = 0.3;

/// The log dispersion that a maturity's own quotes imply at each knot, and its half spread.
pub(super) struct DispersionRange {
    maturity: f64,
    log_dispersions: KnotValues,
    /// They grow with the distance from the nearest bid.
    half_spreads: KnotValues,
}

impl DispersionRange {
    pub fn new(problem: &MaturityProblem, weighted_quotes: &WeightedQuotes) -> DispersionRange {
        let (mut own, mut cell) = ([f64::INFINITY; KNOTS], 0);
        let flagged = weighted_quotes.quotes.iter().zip(problem.outliers());
        for (quote, _) in flagged.filter(|(quote, is_outlier)| quote.has_bid() && !is_outlier) {
            cell = problem.curve().position(quote.x, cell).cell;
            for half_spread in &mut own[cell.saturating_sub(1)..=cell.min(KNOTS - 1)] {
                *half_spread = half_spread.min(quote.tolerance() / quote.vega);
            }
        }
        let scores = &LEVELS.scores;
        let half_spread = |k: usize| {
            let extrapolated =
                |near: usize| own[near] + EXTRAPOLATION_ERROR * (scores[k] - scores[near]).powi(2);
            (0..KNOTS).map(extrapolated).fold(f64::INFINITY, f64::min)
        };
        DispersionRange {
            maturity: problem.maturity,
            log_dispersions: from_fn(|k| problem.curve().dispersion(k).ln()),
            half_spreads: from_fn(half_spread),
        }
    }

    /// By how much this log dispersion exceeds a later maturity's at a knot, and the sum of their half spreads there.
    fn gap(&self, later: &DispersionRange, k: usize) -> (f64, f64) {
        (self.log_dispersions[k] - later.log_dispersions[k], self.half_spreads[k] + later.half_spreads[k])
    }

    fn log_vol(&self) -> f64 {
        self.log_dispersions[MEDIAN] - 0.5 * self.maturity.ln()
    }
}

/// The indices of the maturities that are not overruled.
pub(super) fn not_overruled(ranges: &[DispersionRange]) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..ranges.len()).collect();
    for _ in 0..NEIGHBOURS {
        let distance_from_neighbours = |position: usize| {
            let start =
                position.saturating_sub(NEIGHBOURS / 2).min(kept.len().saturating_sub(NEIGHBOURS + 1));
            let others = (start..kept.len()).take(NEIGHBOURS + 1).filter(|&other| other != position);
            let offsets =
                others.map(|other| ranges[kept[other]].log_vol() - ranges[kept[position]].log_vol());
            // The median of an even number of values is the mean of the middle two.
            let [lower, upper] = [1.0, -1.0]
                .map(|sign| median(offsets.clone().map(|offset| sign * offset)).map_or(0.0, |m| sign * m));
            0.5 * (lower + upper).abs()
        };
        let overruled_of_pair = |position: usize| {
            let (early, late) = (&ranges[kept[position - 1]], &ranges[kept[position]]);
            let central =
                (0..KNOTS).filter(|&k| LEVELS.scores[k].abs() < CENTRAL_SCORE).map(|k| early.gap(late, k));
            let gap = central.map(|(gap, allowance)| gap - allowance).fold(0.0, f64::max);
            let [before, after] = (gap > MIN_GAP)
                .then(|| [distance_from_neighbours(position - 1), distance_from_neighbours(position)])?;
            (before.max(after) > OUTLIER_RATIO * before.min(after))
                .then_some(kept[position - usize::from(before > after)])
        };
        let overruled: Vec<usize> = (1..kept.len()).filter_map(overruled_of_pair).collect();
        if overruled.is_empty() {
            break;
        }
        kept.retain(|number| overruled.binary_search(number).is_err());
    }
    kept
}

/// How much a maturity's spreads must widen for calendar order to hold within them and those of its neighbours.
#[derive(Clone)]
pub(super) struct SpreadWidening {
    /// The factor on the spreads at each knot.
    widenings: KnotValues,
    /// The largest gap in log vol that the spreads do not cover.
    pub gap: f64,
}

pub(super) fn spread_widenings(ranges: &[&DispersionRange]) -> Vec<SpreadWidening> {
    let mut spread_widenings = vec![SpreadWidening { widenings: [1.0; KNOTS], gap: 0.0 }; ranges.len()];
    let pairs = (1..ranges.len())
        .flat_map(|late| (late.saturating_sub(NEIGHBOURS)..late).map(move |early| (early, late)));
    for (early, late) in pairs {
        for k in (0..KNOTS).filter(|&k| LEVELS.scores[k].abs() < BODY_SCORE) {
            let (gap, allowance) = ranges[early].gap(ranges[late], k);
            if gap > allowance {
                for number in [early, late] {
                    let spread_widening = &mut spread_widenings[number];
                    spread_widening.widenings[k] = spread_widening.widenings[k].max(gap / allowance);
                    spread_widening.gap = spread_widening.gap.max(gap - allowance);
                }
            }
        }
    }
    spread_widenings
}

impl SpreadWidening {
    /// Widens each quote that has a bid by the factor at its position on the curve.
    pub fn widen(&self, weighted_quotes: &mut WeightedQuotes, curve: &QuantileCurve) {
        let mut cell = 0;
        for quote in weighted_quotes.quotes.iter_mut().filter(|quote| quote.has_bid()) {
            cell = curve.position(quote.x, cell).cell;
            quote.widen(self.widenings[cell.saturating_sub(1)].max(self.widenings[cell.min(KNOTS - 1)]));
        }
    }
}
