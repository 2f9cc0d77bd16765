//! From noisy bands to an arbitrage-free grid with a smooth density.
//!
//! Each maturity is first drafted on its own. Drafts that break calendar order are then refitted together, and
//! the curves are read off at a fine grid of strikes.

mod calendar;
mod draft;
mod joint;
mod mesh;
mod misfit;
mod prior;
mod target;

use super::parity::median;
use super::strip::{Band, Strip};
use crate::black;
use crate::law::Point;
use crate::market::grid::Mark;
use crate::market::hull::{lower_hull, merge};
use draft::{Draft, Residuals};
use mesh::Mesh;
use prior::Prior;

/// Quotes further out than this many deviations are beyond the mesh.
const FARTHEST: f64 = 100.0;

/// The mesh reaches this many deviations, and this many times as far as the quotes.
const LEAST_REACH: f64 = 6.0;
const OVERHANG: f64 = 1.4;

/// The noise seen over all maturities counts in each as this many quotes.
const POOLED_QUOTES: f64 = 4.0;

/// The grid has this many strikes in each cell of the mesh.
const STRIKES_A_CELL: i32 = 3;

/// The fit of one maturity.
pub(super) struct Smoothed {
    /// By moneyness; never empty.
    pub points: Vec<Point>,
    /// For each band, whether it had next to no weight. `None` if the whole maturity contradicts its neighbours and
    /// gave way to them.
    pub outliers: Option<Vec<bool>>,
}

/// Fits the strips, which come by increasing maturity.
pub(super) fn smooth(mut strips: Vec<Strip>, smoothness: f64, calendar_order: bool) -> Vec<Smoothed> {
    let mut drafts = draft(&strips, smoothness, calendar_order);
    let mut misfits = vec![false; strips.len()];
    let ranges = if calendar_order {
        let found = misfit::find(&drafts);
        for number in (0..strips.len()).filter(|&number| found[number]) {
            if let Some(stand_in) = misfit::stand_in(&strips, &drafts, &found, number) {
                (strips[number], misfits[number]) = (stand_in, true);
            }
        }
        if misfits.contains(&true) {
            drafts = draft(&strips, smoothness, calendar_order);
        }
        let (maturities, quoted): (Vec<_>, Vec<_>) =
            strips.iter().map(|strip| (strip.maturity, strip.quoted_range())).unzip();
        calendar::order(&mut drafts, &maturities, &quoted)
    } else {
        drafts.iter().map(Draft::priced_range).collect()
    };
    let mut ceiling = vec![Mark::ORIGIN];
    let finish = |number: usize| {
        let draft = &drafts[number];
        if !calendar_order {
            ceiling.truncate(1);
        }
        let mut outliers = vec![true; strips[number].bands.len()];
        for target in &draft.targets {
            outliers[target.band] = target.is_outlier(draft.log_price(target), draft.tolerance);
        }
        Smoothed {
            points: grid(draft, ranges[number], number as u32, &mut ceiling),
            outliers: (!misfits[number]).then_some(outliers),
        }
    };
    let mut fits: Vec<Smoothed> = (0..strips.len()).rev().map(finish).collect();
    fits.reverse();
    fits
}

/// Fits each maturity on its own.
fn draft(strips: &[Strip], smoothness: f64, calendar_order: bool) -> Vec<Draft> {
    let mut covered = (0.0, 0.0);
    let mut drafts: Vec<Draft> = strips
        .iter()
        .map(|strip| outline(strip, smoothness, calendar_order.then_some(&mut covered)))
        .collect();
    settle(&mut drafts);
    drafts
}

/// A maturity's draft before any fitting. Its mesh takes in the log-moneyness that earlier ones have `covered`.
fn outline(strip: &Strip, smoothness: f64, covered: Option<&mut (f64, f64)>) -> Draft {
    let bands = &strip.bands[..];
    let deviation = central_deviation(bands);
    let farthest = FARTHEST * deviation;
    let [lowest, highest] =
        [0, bands.len() - 1].map(|i| OVERHANG * bands[i].x.ln().clamp(-farthest, farthest));
    let reach = (LEAST_REACH + 0.5 * deviation) * deviation;
    let mut span = (lowest.min(-reach), highest.max(reach));
    if let Some(covered) = covered {
        span = union(*covered, span);
        *covered = span;
    }
    let mesh = Mesh::new(deviation, span.0, span.1);
    let (targets, prior) = (
        target::targets(&mesh, bands, ((-farthest).exp(), farthest.exp())),
        Prior::new(&mesh, smoothness, strip.quoted_range()),
    );
    Draft::new(mesh, prior, targets)
}

/// The median implied deviation of the five bids that are nearest the money.
fn central_deviation(bands: &[Band]) -> f64 {
    let mut bids: Vec<&Band> = bands.iter().filter(|band| band.bid > 0.0).collect();
    bids.sort_by(|a, b| a.x.ln().abs().total_cmp(&b.x.ln().abs()));
    let implied = |band: &&Band| black::deviation(band.x, 0.5 * (band.bid + band.ask));
    median(bids.iter().filter_map(implied).take(5)).map_or(1.0, |deviation| deviation.clamp(1e-6, 5.0))
}

/// Fits each maturity alone, and again once the noise of prices without a spread is known over all of them.
fn settle(drafts: &mut [Draft]) {
    let mut seen: Vec<(usize, Residuals)> =
        drafts.iter_mut().map(|draft| draft.settle(Residuals::default())).enumerate().collect();
    seen.retain(|(_, residuals)| residuals.freedom > 0.0);
    if seen.len() > 1 {
        // Noise is pooled over the forward, which lies between pooling it in the vol and in ticks.
        let scale = |draft: &Draft| draft.mesh.deviation;
        let freedom: f64 = seen.iter().map(|(_, residuals)| residuals.freedom).sum();
        let squares: f64 =
            seen.iter().map(|&(number, residuals)| residuals.squares * scale(&drafts[number])).sum();
        for (number, _) in seen {
            let squares = POOLED_QUOTES * squares / (freedom * scale(&drafts[number]));
            drafts[number].settle(Residuals { squares, freedom: POOLED_QUOTES });
        }
    }
}

fn union(one: (f64, f64), other: (f64, f64)) -> (f64, f64) {
    (one.0.min(other.0), one.1.max(other.1))
}

/// The draft's points under the `ceiling` of the later maturities, which then takes them in.
///
/// Order was enforced at the mesh only. A point that breaks it in between is left out, so the grid is free of
/// arbitrage whatever the solver did. If none is left, the ceiling gives one.
fn grid(draft: &Draft, (from, to): (f64, f64), row: u32, ceiling: &mut Vec<Mark>) -> Vec<Point> {
    let mark = |x: f64, price: f64| Mark { point: Point { x, price }, row, ..Mark::ORIGIN };
    let marks: Vec<Mark> =
        draft.mesh.strikes(STRIKES_A_CELL, from, to).into_iter().map(|x| mark(x, draft.price(x))).collect();
    *ceiling = lower_hull(merge(&marks, ceiling));
    let own: Vec<Point> = ceiling.iter().filter(|mark| mark.row == row).map(|mark| mark.point).collect();
    if !own.is_empty() {
        return own;
    }
    ceiling.iter().map(|mark| mark.point).max_by(|a, b| a.price.total_cmp(&b.price)).into_iter().collect()
}
