//! The terms of the objective that link a maturity to the one before: calendar order, and the term-structure penalty
//! on a difference between the shapes of their smiles.

use std::sync::LazyLock;

use crate::distribution::piecewise::Level;
use crate::fit::model::curve::{DensityCurve, LocalPrice};
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::settings::LinkSettings;

/// Smiles are compared at these normal scores.
const SCORES: [f64; 7] = [-4.2, -2.5, -1.1, 0.0, 1.1, 2.5, 4.2];
static LEVELS: LazyLock<[Level; SCORES.len()]> = LazyLock::new(|| SCORES.map(Level::of_score));

/// Calendar order is imposed at all of the later maturity's knots but this many at either end, where its tail is cut
/// off.
pub(in crate::fit) const END_KNOTS: usize = 3;

/// The weight of a violation of calendar order. The tightest quotes push with a slope of about 1e4, and so violate the
/// margin by 1e-4 of the vol.
const CALENDAR_WEIGHT: f64 = 1e8;

/// For each term-structure link, the residual that costs nothing, in standard deviations: 0 in the fit, and random in a
/// member of an ensemble.
pub(in crate::fit) type TermDraws = [f64; SCORES.len() - 1];

/// A curve's log dispersions at `SCORES`, with their derivatives.
pub(in crate::fit) struct SmileShape([LocalPrice; SCORES.len()]);

/// ½ · `weight` · `residual`², where the residual is a difference between adjacent maturities.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Link {
    pub weight: f64,
    pub residual: f64,
    /// The residual's derivatives in the earlier maturity's unknowns and in the later's. Each is the sum of two
    /// gradients, by increasing strike.
    pub terms: [[LocalPrice; 2]; 2],
}

/// Two adjacent maturities.
pub(in crate::fit) struct AdjacentMaturities {
    pub term_structure: Vec<Link>,
    /// At the later maturity's knots, about the log of its vol over the earlier's, less the margin.
    pub gaps: CellValues,
    /// Their derivatives in the earlier maturity's unknowns and in the later's.
    gradients: Vec<[LocalPrice; 2]>,
}

/// The least rise of the log vol between two maturities: a fifth of that of a constant vol, up to a limit.
///
/// Without it, curves that touch would leave the construction no room for its steps.
pub(in crate::fit) fn calendar_margin(log_time_ratio: f64, settings: &LinkSettings) -> f64 {
    settings.calendar_margin.min(0.1 * log_time_ratio)
}

fn scaled(price: LocalPrice, factor: f64) -> LocalPrice {
    LocalPrice { gradient: price.gradient.map(|derivative| factor * derivative), ..price }
}

impl SmileShape {
    pub fn new(curve: &DensityCurve) -> SmileShape {
        SmileShape(LEVELS.map(|level| {
            let own = curve.dispersion(level);
            LocalPrice { price: own.price.ln(), ..scaled(own, 1.0 / own.price) }
        }))
    }

    /// The links that want the ratio of the later dispersions to these to be the same at all scores.
    pub fn links(
        &self,
        late: &SmileShape,
        log_time_ratio: f64,
        draws: &TermDraws,
        settings: &LinkSettings,
    ) -> Vec<Link> {
        let (early, late) = (&self.0, &late.0);
        let link = |i: usize| {
            let weight = settings.term_structure
                / ((log_time_ratio + settings.min_log_time_ratio) * (SCORES[i + 1] - SCORES[i]));
            Link {
                weight,
                residual: late[i + 1].price
                    - late[i].price
                    - (early[i + 1].price - early[i].price)
                    - draws[i] / weight.sqrt(),
                terms: [[early[i], scaled(early[i + 1], -1.0)], [scaled(late[i], -1.0), late[i + 1]]],
            }
        };
        (0..draws.len()).map(link).filter(|link| link.residual.is_finite() && link.weight > 0.0).collect()
    }
}

impl AdjacentMaturities {
    pub fn new(
        [early, late]: [&DensityCurve; 2],
        margin: f64,
        term_structure: Vec<Link>,
    ) -> AdjacentMaturities {
        let (mut gaps, mut gradients) = ([f64::INFINITY; CELLS], vec![[LocalPrice::default(); 2]; CELLS]);
        let (scale, mut span) = (1.0 / late.mean, 0);
        for c in END_KNOTS..CELLS - END_KNOTS {
            let x = late.mesh.knots[c + 1] * scale;
            let [before, after] = [early.at(x, span), late.at(x, c + 1)];
            span = before.span;
            // Far under the later price, the earlier one cannot reach it in a step.
            if before.price > 1e-3 * after.price && after.price > 0.0 {
                // A price's elasticity in the vol is about 1 + z².
                let unit = 1.0 / (1.0 + late.score(c).powi(2));
                gaps[c] = unit * (after.price / before.price).ln() - margin;
                gradients[c] = [scaled(before, -unit / before.price), scaled(after, unit / after.price)];
            }
        }
        AdjacentMaturities { term_structure, gaps, gradients }
    }

    /// The link that holds a knot at the margin. It counts only while its residual is negative.
    pub fn calendar_link(&self, cell: usize) -> Link {
        let terms = self.gradients[cell].map(|own| [own, scaled(own, 0.0)]);
        Link { weight: CALENDAR_WEIGHT, residual: self.gaps[cell], terms }
    }

    /// The gaps after steps of the earlier and the later maturity, to first order.
    pub fn gaps_after(&self, [early, late]: [&CellValues; 2]) -> CellValues {
        std::array::from_fn(|c| {
            self.gaps[c] + self.gradients[c][0].change(early) + self.gradients[c][1].change(late)
        })
    }
}
