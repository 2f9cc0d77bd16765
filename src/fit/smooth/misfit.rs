//! Maturities whose whole level contradicts their neighbours, as after a wrong expiry date or a stale feed.

use super::draft::Draft;
use crate::black;
use crate::fit::strip::{Band, Strip};

/// A maturity is compared with this many on either side.
const NEIGHBOURS: usize = 8;

/// The half spread of a stand-in, as a share of its deviation.
const STAND_IN_SPREAD: f64 = 0.02;

/// Finds the maturities whose level is out of order with three others or more. Fewer conflicts do not tell who
/// is at fault, so those share the blame.
pub(super) fn find(drafts: &[Draft]) -> Vec<bool> {
    let levels: Vec<(f64, f64)> = drafts.iter().map(Draft::level).collect();
    let mut misfits = vec![false; drafts.len()];
    let conflicts = |misfits: &[bool], number: usize| {
        let around = number.saturating_sub(NEIGHBOURS)..levels.len().min(number + NEIGHBOURS + 1);
        let conflicts = |&other: &usize| {
            let (earlier, later) = (levels[number.min(other)], levels[number.max(other)]);
            !misfits[other] && earlier.0 - later.0 > earlier.1 + later.1
        };
        around.filter(conflicts).count()
    };
    for least in (3..=2 * NEIGHBOURS).rev() {
        for number in 0..drafts.len() {
            misfits[number] |= conflicts(&misfits, number) >= least;
        }
    }
    misfits
}

/// Bands for a misfit, linear in total variance between the nearest sound maturities, or else at the vols of the
/// one such neighbour.
pub(super) fn stand_in(strips: &[Strip], drafts: &[Draft], misfits: &[bool], number: usize) -> Option<Strip> {
    let (earlier, later) =
        ((0..number).rfind(|&i| !misfits[i]), (number..strips.len()).find(|&i| !misfits[i]));
    let (maturity, lead) = (strips[number].maturity, earlier.or(later)?);
    let variance = |i: usize, x: f64| {
        let (from, to) = drafts[i].mesh.span();
        (from..=to)
            .contains(&x)
            .then(|| black::deviation(x, drafts[i].price(x)))?
            .map(|deviation| deviation * deviation)
    };
    let band = |x: f64| {
        let (time, known) = (strips[lead].maturity, variance(lead, x)?);
        let deviation = match later.filter(|&later| later != lead) {
            Some(later) => {
                known + (variance(later, x)? - known) * (maturity - time) / (strips[later].maturity - time)
            }
            None => known * maturity / time,
        }
        .sqrt();
        let [bid, ask] = [-1.0, 1.0].map(|sign| black::price(x, deviation * (1.0 + sign * STAND_IN_SPREAD)));
        (bid > 1e-9).then_some(Band { x, bid, ask, intrinsic: 0.0 })
    };
    let (from, to) = strips[lead].quoted_range();
    let (first, last) = drafts[lead].mesh.span();
    let bands: Vec<Band> = drafts[lead]
        .mesh
        .strikes(1, from.clamp(first, last), to.clamp(first, last))
        .into_iter()
        .filter_map(band)
        .collect();
    (!bands.is_empty()).then_some(Strip { maturity, bands })
}
