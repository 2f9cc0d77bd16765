//! Builds the look-up tables for evaluating a distribution, once, in time linear in the number of knots.

use std::sync::Arc;

use super::power_law::PowerLaw;
use crate::distribution::piecewise::{Distribution, Knot};
use crate::numerics::kernel::{Guide, LookupTable};

/// Each table has a point for each knot.
pub(super) struct Tables {
    pub pdf: LookupTable,
    pub cdf: LookupTable,
    pub sf: LookupTable,
    pub quantile: LookupTable,
    /// This table's points run from the last knot to the first, so that the keys ascend.
    pub inverse_sf: LookupTable,
    /// For each row of `pdf`, the price and cdf at its start and the price and sf at its end.
    pub piece_ends: Box<[[f64; 4]]>,
    /// The left tail and the right tail.
    pub tails: [PowerLaw<f64>; 2],
    /// The lowest and the highest possible price.
    pub support: [f64; 2],
}

impl Tables {
    pub fn new(distribution: &Distribution) -> Self {
        let knots = &distribution.knots;
        let (first, last) = (knots[0].x, knots[knots.len() - 1].x);
        // Adding 0 clears the sign of a negative zero.
        let prices: Vec<f64> = knots.iter().map(|knot| knot.x + 0.0).collect();
        let cdf = levels(knots.iter().map(|knot| (knot.cdf, knot.sf)));
        let reversed_sf = levels(knots.iter().rev().map(|knot| (knot.sf, knot.cdf)));
        // The value at an atom is never read, because no argument lies in a row without width.
        let densities = knots.windows(2).map(|pair| density(&pair[0], &pair[1])).chain([0.0]);
        let piece_ends = knots.windows(2).map(|pair| [pair[0].price, pair[0].cdf, pair[1].price, pair[1].sf]);

        let by_price = Arc::new(Guide::for_prices(&prices));
        let by_cdf = Arc::new(Guide::for_levels(&cdf, true));
        let by_sf = Arc::new(Guide::for_levels(&reversed_sf, false));
        let last_zero_level =
            |levels: &[f64]| levels.partition_point(|&level| level == 0.0).saturating_sub(1);
        Self {
            pdf: LookupTable::new(&prices, densities, by_price.clone()),
            cdf: LookupTable::new(&prices, cdf.iter().copied(), by_price.clone()),
            sf: LookupTable::new(&prices, reversed_sf.iter().rev().copied(), by_price),
            quantile: LookupTable::new(&cdf, prices.iter().copied(), by_cdf),
            inverse_sf: LookupTable::new(&reversed_sf, prices.iter().rev().copied(), by_sf),
            piece_ends: [[0.0; 4]].into_iter().chain(piece_ends).chain([[0.0; 4]]).collect(),
            tails: [
                distribution.left.as_ref().map_or(PowerLaw::empty(first, 1.0), PowerLaw::new),
                distribution.right.as_ref().map_or(PowerLaw::empty(last, -1.0), PowerLaw::new),
            ],
            support: [
                distribution.left.map_or(prices[last_zero_level(&cdf)], |tail| tail.anchor - tail.scale),
                distribution
                    .right
                    .map_or(prices[prices.len() - 1 - last_zero_level(&reversed_sf)], |_| f64::INFINITY),
            ],
        }
    }
}

/// The density between two knots.
pub(super) fn density(knot: &Knot, next: &Knot) -> f64 {
    let mass = knot.mass_to(next);
    if mass > 0.0 { mass / (next.x - knot.x) } else { 0.0 }
}

/// Ascending probabilities from pairs of a probability and its complement. Each result is computed from the smaller
/// number in its pair, because only that number has full relative precision.
fn levels(pairs: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut highest = 0.0;
    pairs
        .map(|(level, complement)| {
            let level = if level <= complement { level } else { 1.0 - complement };
            if level > highest {
                highest = level;
            }
            highest
        })
        .collect()
}
