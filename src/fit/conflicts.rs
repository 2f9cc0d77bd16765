//! Maturities whose own quotes are out of calendar order: one is overruled, or both are taken to be less sure.

use std::array::from_fn;

use super::model::curve::{Profile, QuantileCurve};
use super::model::levels::{KNOTS, LEVELS, MEDIAN};
use super::model::smile::MaturityProblem;
use super::noise::Readings;
use super::statistics::median;

/// A maturity's vol is compared with those of this many others.
const NEIGHBOURS: usize = 6;

/// A maturity is overruled if it is out of order by this share of the vol beyond the spreads, and is this many times as
/// far from the vols around it as the one that it contradicts.
const LEAST_GAP: f64 = 0.02;
const ODDER: f64 = 1.5;

/// Gaps count within this normal score. Beyond it they owe as much to the extrapolation as to the quotes.
const BODY: f64 = 2.0;

/// Only a gap within this one can overrule a whole maturity.
const CENTRE: f64 = 1.0;

/// A normal score away from a bid, the log vol may be off by this much, as it is where an index's skew is not known.
const DRIFT: f64 = 0.3;

/// What a maturity's own quotes say at each knot: the log dispersion, and its half spread.
pub(super) struct Claim {
    maturity: f64,
    levels: Profile,
    /// They grow with the distance from the nearest bid.
    halves: Profile,
}

impl Claim {
    pub fn new(smile: &MaturityProblem, readings: &Readings) -> Claim {
        let (mut own, mut cell) = ([f64::INFINITY; KNOTS], 0);
        let sound = readings.quotes.iter().zip(smile.outliers());
        for (quote, _) in sound.filter(|(quote, is_outlier)| quote.has_bid() && !is_outlier) {
            cell = smile.curve().place(quote.x, cell).cell;
            for half in &mut own[cell.saturating_sub(1)..=cell.min(KNOTS - 1)] {
                *half = half.min(quote.tolerance() / quote.vega);
            }
        }
        let scores = &LEVELS.scores;
        let half = |k: usize| {
            let reach = |near: usize| own[near] + DRIFT * (scores[k] - scores[near]).powi(2);
            (0..KNOTS).map(reach).fold(f64::INFINITY, f64::min)
        };
        Claim {
            maturity: smile.maturity,
            levels: from_fn(|k| smile.curve().dispersion(k).ln()),
            halves: from_fn(half),
        }
    }

    /// How far this maturity is over a later one at a knot, and the room that their spreads leave there.
    fn gap(&self, later: &Claim, k: usize) -> (f64, f64) {
        (self.levels[k] - later.levels[k], self.halves[k] + later.halves[k])
    }

    fn log_vol(&self) -> f64 {
        self.levels[MEDIAN] - 0.5 * self.maturity.ln()
    }
}

/// The maturities that are not overruled.
pub(super) fn sound(claims: &[Claim]) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..claims.len()).collect();
    for _ in 0..NEIGHBOURS {
        let oddness = |place: usize| {
            let start = place.saturating_sub(NEIGHBOURS / 2).min(kept.len().saturating_sub(NEIGHBOURS + 1));
            let others = (start..kept.len()).take(NEIGHBOURS + 1).filter(|&other| other != place);
            let offsets = others.map(|other| claims[kept[other]].log_vol() - claims[kept[place]].log_vol());
            // The median of an even number is the mean of two.
            let [lower, upper] = [1.0, -1.0]
                .map(|sign| median(offsets.clone().map(|offset| sign * offset)).map_or(0.0, |m| sign * m));
            0.5 * (lower + upper).abs()
        };
        let culprit = |place: usize| {
            let (early, late) = (&claims[kept[place - 1]], &claims[kept[place]]);
            let central = (0..KNOTS).filter(|&k| LEVELS.scores[k].abs() < CENTRE).map(|k| early.gap(late, k));
            let gap = central.map(|(gap, room)| gap - room).fold(0.0, f64::max);
            let [before, after] = (gap > LEAST_GAP).then(|| [oddness(place - 1), oddness(place)])?;
            (before.max(after) > ODDER * before.min(after))
                .then_some(kept[place - usize::from(before > after)])
        };
        let culprits: Vec<usize> = (1..kept.len()).filter_map(culprit).collect();
        if culprits.is_empty() {
            break;
        }
        kept.retain(|number| culprits.binary_search(number).is_err());
    }
    kept
}

/// How far a maturity's quotes must give way for calendar order to hold within them and those of its neighbours.
#[derive(Clone)]
pub(super) struct Compromise {
    /// The factor on the spreads at each knot.
    widenings: Profile,
    /// The largest gap in log vol that the spreads do not cover.
    pub gap: f64,
}

pub(super) fn compromises(claims: &[&Claim]) -> Vec<Compromise> {
    let mut compromises = vec![Compromise { widenings: [1.0; KNOTS], gap: 0.0 }; claims.len()];
    let pairs = (1..claims.len())
        .flat_map(|late| (late.saturating_sub(NEIGHBOURS)..late).map(move |early| (early, late)));
    for (early, late) in pairs {
        for k in (0..KNOTS).filter(|&k| LEVELS.scores[k].abs() < BODY) {
            let (gap, room) = claims[early].gap(claims[late], k);
            if gap > room {
                for number in [early, late] {
                    let compromise = &mut compromises[number];
                    compromise.widenings[k] = compromise.widenings[k].max(gap / room);
                    compromise.gap = compromise.gap.max(gap - room);
                }
            }
        }
    }
    compromises
}

impl Compromise {
    /// Widens each bid quote by the factor at its place on the curve.
    pub fn widen(&self, readings: &mut Readings, curve: &QuantileCurve) {
        let mut cell = 0;
        for quote in readings.quotes.iter_mut().filter(|quote| quote.has_bid()) {
            cell = curve.place(quote.x, cell).cell;
            quote.widen(self.widenings[cell.saturating_sub(1)].max(self.widenings[cell.min(KNOTS - 1)]));
        }
    }
}
