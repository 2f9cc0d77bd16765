//! Resolves calendar arbitrage between the quotes of different maturities. Either one maturity is overruled (its quotes
//! are ignored and it is interpolated from the others), or the spreads of both are widened.
//!
//! Maturities are compared by their dispersion at each of some normal scores, which is nearly proportional to the total
//! vol there and must not fall with maturity (see `DensityCurve::dispersion`).

use std::array::from_fn;

use super::objective::problem::MaturityProblem;
use super::settings::SETTINGS;
use super::statistics::median;

/// Gaps are measured at this many normal scores, from −2 to 2. Further out they owe as much to the extrapolation as to
/// the quotes.
const POINTS: usize = 17;
const MEDIAN: usize = POINTS / 2;
const STEP: f64 = 0.25;

fn score(point: usize) -> f64 {
    STEP * (point as f64 - MEDIAN as f64)
}

/// The log dispersion that a maturity's own quotes imply at each of some normal scores, and its half spread.
pub(super) struct DispersionRange {
    maturity: f64,
    log_dispersions: [f64; POINTS],
    /// They grow with the distance from the nearest bid.
    half_spreads: [f64; POINTS],
}

impl DispersionRange {
    pub fn new(problem: &MaturityProblem) -> DispersionRange {
        let mut half_spreads = [f64::INFINITY; POINTS];
        for (target, (price, loss)) in problem.targets.iter().zip(&problem.fitted) {
            if target.is_two_sided()
                && !target.is_twin
                && !target.is_outlier(loss.residual, &problem.settings.quotes)
            {
                let (own, quoted) =
                    (problem.curve.scores[price.span], 1.0 / (target.inverse_width * target.vega));
                for (k, half_spread) in half_spreads.iter_mut().enumerate() {
                    *half_spread = half_spread
                        .min(quoted + SETTINGS.conflicts.extrapolation_error * (score(k) - own).powi(2));
                }
            }
        }
        DispersionRange {
            maturity: problem.maturity,
            log_dispersions: from_fn(|k| problem.curve.dispersion_at(score(k)).ln()),
            half_spreads,
        }
    }

    /// By how much this log dispersion exceeds a later maturity's at a score, and the sum of their half spreads there.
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
    for _ in 0..SETTINGS.conflicts.neighbours {
        let distance_from_neighbours = |position: usize| {
            let start = position
                .saturating_sub(SETTINGS.conflicts.neighbours / 2)
                .min(kept.len().saturating_sub(SETTINGS.conflicts.neighbours + 1));
            let others = (start..kept.len())
                .take(SETTINGS.conflicts.neighbours + 1)
                .filter(|&other| other != position);
            let offsets =
                others.map(|other| ranges[kept[other]].log_vol() - ranges[kept[position]].log_vol());
            // The median of an even number of values is the mean of the middle two.
            let [lower, upper] = [1.0, -1.0]
                .map(|sign| median(offsets.clone().map(|offset| sign * offset)).map_or(0.0, |m| sign * m));
            0.5 * (lower + upper).abs()
        };
        let overruled_of_pair = |position: usize| {
            let (early, late) = (&ranges[kept[position - 1]], &ranges[kept[position]]);
            let central = (0..POINTS)
                .filter(|&k| score(k).abs() < SETTINGS.conflicts.central_score)
                .map(|k| early.gap(late, k));
            let gap = central.map(|(gap, allowance)| gap - allowance).fold(0.0, f64::max);
            let [before, after] = (gap > SETTINGS.conflicts.min_gap)
                .then(|| [distance_from_neighbours(position - 1), distance_from_neighbours(position)])?;
            (before.max(after) > SETTINGS.conflicts.outlier_ratio * before.min(after))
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
    /// The log vol that is added to the half spreads at each score: half of the gap.
    widenings: [f64; POINTS],
    /// The largest gap in log vol that the spreads do not cover.
    pub gap: f64,
}

pub(super) fn spread_widenings(ranges: &[&DispersionRange]) -> Vec<SpreadWidening> {
    let mut spread_widenings = vec![SpreadWidening { widenings: [0.0; POINTS], gap: 0.0 }; ranges.len()];
    let pairs = (1..ranges.len()).flat_map(|late| {
        (late.saturating_sub(SETTINGS.conflicts.neighbours)..late).map(move |early| (early, late))
    });
    for (early, late) in pairs {
        for k in 0..POINTS {
            let (gap, allowance) = ranges[early].gap(ranges[late], k);
            if gap > allowance {
                for number in [early, late] {
                    let spread_widening = &mut spread_widenings[number];
                    spread_widening.widenings[k] = spread_widening.widenings[k].max(0.5 * (gap - allowance));
                    spread_widening.gap = spread_widening.gap.max(gap - allowance);
                }
            }
        }
    }
    spread_widenings
}

impl SpreadWidening {
    /// Widens each quote by the amount at its position on the curve.
    pub fn widen(&self, problem: &mut MaturityProblem) {
        if self.gap == 0.0 {
            return;
        }
        for (target, (price, _)) in problem.targets.iter_mut().zip(&problem.fitted) {
            let position = problem.curve.scores[price.span] / STEP + MEDIAN as f64;
            let part = |k: usize| self.widenings[k] * (1.0 - (position - k as f64).abs()).max(0.0);
            target.widen((0..POINTS).map(part).sum());
        }
        problem.evaluate();
    }
}
