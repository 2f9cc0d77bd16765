//! From the fitted curves to the arbitrage-free grid that the construction builds.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::model::curve::QuantileCurve;
use super::model::levels::{KNOTS, LEVELS};
use crate::construct::{BuildSettings, Effort, Ending, Pin, Slice, construct, redraw};
use crate::distribution::piecewise::{Distribution, Point, Side};
use crate::error::Detailed;
use crate::market::data::{ForwardAndDiscount, MarketData, OptionKind};
use crate::market::grid::GridQuote;
use crate::market::hull::{lower_hull, merge};

/// Cells within this normal score are read at their middle too. Further out a cell holds a large share of the tail,
/// which the construction's power laws follow better than a spline in the level.
const FINE_SCORE: f64 = 3.0;

/// The cells that are read. The two at either end only close the support.
const READ_CELLS: RangeInclusive<usize> = 3..=KNOTS - 2;

/// Strikes over the forward beyond these are left to the tails.
const MONEYNESS: (f64, f64) = (1e-12, 1e12);

/// Plain power tails, left and right, with whatever power the curve has at its ends.
const ENDINGS: [Ending; 2] =
    [Ending { stretch: 1.0, least_size: 1.0 }, Ending { stretch: 1.0, least_size: 0.0 }];

/// The book of the curves, each with its maturity and terms.
pub(super) fn market(
    curves: &[(f64, ForwardAndDiscount, &QuantileCurve)],
    calendar_order: bool,
) -> Detailed<MarketData> {
    let (mut market, mut ceiling) = (MarketData::default(), vec![GridQuote::ORIGIN]);
    for (row, &(maturity, forward_discount, curve)) in curves.iter().enumerate().rev() {
        if !calendar_order {
            ceiling.truncate(1);
        }
        add(&mut market, maturity, forward_discount, &under(&mut ceiling, points(curve), row as u32))?;
    }
    Ok(market)
}

/// The curves' laws at less cost than by constructing their book.
///
/// A curve has exact prices and slopes at its knots, so no smile need be guessed between them. Each is laid over the
/// one before with no regard to those after. Where that fails, the book is constructed after all.
pub(super) fn quick_slices(
    curves: &[(f64, ForwardAndDiscount, &QuantileCurve)],
    options: &BuildSettings,
) -> Detailed<Vec<Slice>> {
    let mut slices: Vec<Slice> = Vec::with_capacity(curves.len());
    for &(maturity, forward_discount, curve) in curves {
        let before = slices.last().filter(|_| options.calendar_order);
        let floor = before.map_or_else(Distribution::certain, |before| before.distribution.normalised());
        match slice_over(&floor, maturity, forward_discount, curve) {
            Some(slice) => slices.push(slice),
            None => return construct(&market(curves, options.calendar_order)?, options),
        }
    }
    Ok(slices)
}

fn slice_over(
    floor: &Distribution,
    maturity: f64,
    ForwardAndDiscount { forward, discount }: ForwardAndDiscount,
    curve: &QuantileCurve,
) -> Option<Slice> {
    let pins: Vec<Pin> = READ_CELLS
        .map(|cell| curve.knot(cell))
        .filter(|(point, _)| is_in_range(point))
        .map(|(point, level)| Pin { point, levels: [level; 2], split: 0.5 })
        .collect();
    let distribution = redraw(&pins, ENDINGS, floor)?.on_forward(forward).ok()?;
    // A curve that leaves the floor along a chord has a gap in its density, and so an infinite local vol.
    if distribution.knots.windows(2).any(|pair| pair[0].x < pair[1].x && pair[0].mass_to(&pair[1]) <= 0.0) {
        return None;
    }
    // A pin may have given way to the floor, so the law itself says what its prices are.
    let quote = |pin: &Pin| (pin.point.x * forward, distribution.price(pin.point.x * forward));
    let quotes = pins.iter().map(quote).collect();
    Some(Slice {
        maturity,
        discount,
        distribution: Arc::new(distribution),
        quotes,
        effort: Effort::default(),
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

fn points(curve: &QuantileCurve) -> impl Iterator<Item = Point> {
    let shares = move |cell: usize| {
        let is_fine = LEVELS.scores[cell - 1].abs().max(LEVELS.scores[cell].abs()) < FINE_SCORE;
        [0.0, 0.5].into_iter().take(1 + usize::from(is_fine)).map(move |share| curve.point(cell, share))
    };
    READ_CELLS.flat_map(shares).filter(is_in_range)
}

fn is_in_range(point: &Point) -> bool {
    (MONEYNESS.0..MONEYNESS.1).contains(&point.x)
}

/// The points that are under the `ceiling` of the later maturities, which then takes them in.
///
/// The curves are convex and in order, so only rounding can cost a point. If none is left, the ceiling gives one.
fn under(ceiling: &mut Vec<GridQuote>, points: impl Iterator<Item = Point>, row: u32) -> Vec<Point> {
    let marks: Vec<GridQuote> = points.map(|point| GridQuote { point, row, ..GridQuote::ORIGIN }).collect();
    *ceiling = lower_hull(merge(&marks, ceiling));
    let own: Vec<Point> = ceiling.iter().filter(|mark| mark.row == row).map(|mark| mark.point).collect();
    if !own.is_empty() {
        return own;
    }
    ceiling.iter().map(|mark| mark.point).max_by(|a, b| a.price.total_cmp(&b.price)).into_iter().collect()
}
