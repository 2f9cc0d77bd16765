//! Samples the fitted curves to get the arbitrage-free grid of prices that the construction takes.
//!
//! A curve is sampled at its knots and between them. By calendar order, a maturity's prices have a lower bound, the
//! previous maturity's prices, and an upper bound, the lower convex hull of all later prices.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::model::curve::DensityCurve;
use super::model::mesh::CELLS;
use super::objective::links::END_KNOTS;
use super::settings::SETTINGS;
use crate::construct::{
    BuildSettings, ConstructionCounts, Slice, TargetPoint, TargetTail, construct_with_slopes,
    nearest_distribution,
};
use crate::distribution::piecewise::{Distribution, Point, Side};
use crate::error::Detailed;
use crate::market::data::{ForwardAndDiscount, MarketData, OptionKind};
use crate::market::grid::GridQuote;
use crate::market::hull::{lower_hull, merge};

/// The cells that are sampled. The two at either end only close the support.
const SAMPLED_CELLS: RangeInclusive<usize> = END_KNOTS + 1..=CELLS - END_KNOTS;

/// Strikes over the forward beyond these are left to the tails.
const MONEYNESS: (f64, f64) = (1e-12, 1e12);

/// Plain power tails, left and right, with whatever power the curve has at its ends.
const TAILS: [TargetTail; 2] =
    [TargetTail { scale_ratio: 1.0, min_exponent: 1.0 }, TargetTail { scale_ratio: 1.0, min_exponent: 0.0 }];

/// The distributions of the curves, each of which comes with its maturity, forward and discount.
pub(super) fn slices(
    curves: &[(f64, ForwardAndDiscount, &DensityCurve)],
    options: &BuildSettings,
) -> Detailed<Vec<Slice>> {
    construct_with_slopes(&market(curves, options.calendar_order)?, options, |number, x| {
        curves[number].2.level(x)
    })
}

/// The sampled prices of the curves.
fn market(curves: &[(f64, ForwardAndDiscount, &DensityCurve)], calendar_order: bool) -> Detailed<MarketData> {
    let (mut market, mut upper_bound) = (MarketData::default(), vec![GridQuote::ORIGIN]);
    for (row, &(maturity, forward_discount, curve)) in curves.iter().enumerate().rev() {
        if !calendar_order {
            upper_bound.truncate(1);
        }
        add(
            &mut market,
            maturity,
            forward_discount,
            &points_below(&mut upper_bound, points(curve), row as u32),
        )?;
    }
    Ok(market)
}

/// The distributions of the curves, faster than by the full construction.
///
/// Each distribution has fewer pieces, and is
/// built above the previous one, ignoring the later ones. If that fails, the full construction is used.
pub(super) fn quick_slices(
    curves: &[(f64, ForwardAndDiscount, &DensityCurve)],
    options: &BuildSettings,
) -> Detailed<Vec<Slice>> {
    let mut slices: Vec<Slice> = Vec::with_capacity(curves.len());
    for &(maturity, forward_discount, curve) in curves {
        let before = slices.last().filter(|_| options.calendar_order);
        let lower_bound =
            before.map_or_else(Distribution::point_mass, |before| before.distribution.normalised());
        match slice_above(&lower_bound, maturity, forward_discount, curve) {
            Some(slice) => slices.push(slice),
            None => return self::slices(curves, options),
        }
    }
    Ok(slices)
}

fn slice_above(
    lower_bound: &Distribution,
    maturity: f64,
    ForwardAndDiscount { forward, discount }: ForwardAndDiscount,
    curve: &DensityCurve,
) -> Option<Slice> {
    let nodes: Vec<TargetPoint> = SAMPLED_CELLS
        .map(|cell| curve.point(cell, 0.0))
        .filter(|(point, _)| is_in_range(point))
        .map(|(point, level)| TargetPoint { point, levels: [level; 2], split: 0.5 })
        .collect();
    let distribution = nearest_distribution(&nodes, TAILS, lower_bound)?.on_forward(forward).ok()?;
    // A price curve that leaves its lower bound along a straight line has a gap in its density, and so an infinite
    // local vol.
    if distribution.knots.windows(2).any(|pair| pair[0].x < pair[1].x && pair[0].mass_to(&pair[1]) <= 0.0) {
        return None;
    }
    // A node may have been raised to the lower bound, so the prices are taken from the distribution itself.
    let quote = |node: &TargetPoint| (node.point.x * forward, distribution.price(node.point.x * forward));
    let quotes = nodes.iter().map(quote).collect();
    Some(Slice {
        maturity,
        discount,
        distribution: Arc::new(distribution),
        quotes,
        counts: ConstructionCounts::default(),
    })
}

fn add(
    market: &mut MarketData,
    maturity: f64,
    ForwardAndDiscount { forward, discount }: ForwardAndDiscount,
    points: &[Point],
) -> Detailed<()> {
    market.set_forward(maturity, forward, discount)?;
    for kind in [OptionKind::Put, OptionKind::Call] {
        let own = points.iter().filter(|point| Side::of(point.x) == kind.side());
        let (strikes, prices): (Vec<f64>, Vec<f64>) =
            own.map(|point| (point.x * forward, point.price * forward * discount)).unzip();
        market.add_prices(maturity, kind, &strikes, &prices)?;
    }
    Ok(())
}

fn points(curve: &DensityCurve) -> impl Iterator<Item = Point> {
    let fractions = move |cell: usize| {
        let is_fine = curve.scores[cell].abs() < SETTINGS.mesh.fine_score;
        [0.0, 0.5]
            .into_iter()
            .take(1 + usize::from(is_fine))
            .map(move |fraction| curve.point(cell, fraction).0)
    };
    SAMPLED_CELLS.flat_map(fractions).filter(is_in_range)
}

fn is_in_range(point: &Point) -> bool {
    (MONEYNESS.0..MONEYNESS.1).contains(&point.x)
}

/// Returns the points that are below the upper bound from the later maturities, and adds them to that bound.
///
/// The curves are convex and in calendar order, so only rounding can remove a point. If none is left, one is taken from
/// the upper bound.
fn points_below(
    upper_bound: &mut Vec<GridQuote>,
    points: impl Iterator<Item = Point>,
    row: u32,
) -> Vec<Point> {
    let quotes: Vec<GridQuote> = points.map(|point| GridQuote { point, row, ..GridQuote::ORIGIN }).collect();
    *upper_bound = lower_hull(merge(&quotes, upper_bound));
    let own: Vec<Point> =
        upper_bound.iter().filter(|quote| quote.row == row).map(|quote| quote.point).collect();
    if !own.is_empty() {
        return own;
    }
    upper_bound
        .iter()
        .map(|quote| quote.point)
        .max_by(|a, b| a.price.total_cmp(&b.price))
        .into_iter()
        .collect()
}
