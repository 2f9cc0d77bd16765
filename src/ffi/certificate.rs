//! The C function for a surface's certificate: a one-row table of checks that the surface reprices its quotes and is
//! free of arbitrage.
//!
//! A piece is an interval of constant density.

use libc::size_t;

use super::guard::guard;
use super::pointer::shared;
use super::status::rnm_status;
use super::surface::rnm_surface;
use super::table::{TableColumn, select, write_column};
use crate::Certificate;

/// Certificate column: 1 if every marginal is a valid distribution with its forward as mean, reprices its quotes and
/// has no calendar arbitrage, all to within rounding error; otherwise 0. The calendar test is skipped if it was
/// switched off with rnm_builder_set_calendar_order.
pub const RNM_CERTIFICATE_HOLDS: i32 = 0;
/// Certificate column: the largest difference in currency between a quote and the surface's price.
pub const RNM_CERTIFICATE_REPRICING_ERROR: i32 = 1;
/// Certificate column: the maturity of the repricing error.
pub const RNM_CERTIFICATE_REPRICING_ERROR_MATURITY: i32 = 2;
/// Certificate column: the strike of the repricing error.
pub const RNM_CERTIFICATE_REPRICING_ERROR_STRIKE: i32 = 3;
/// Certificate column: the largest difference between a marginal's total probability and 1.
pub const RNM_CERTIFICATE_MASS_ERROR: i32 = 4;
/// Certificate column: the maturity of RNM_CERTIFICATE_MASS_ERROR.
pub const RNM_CERTIFICATE_MASS_ERROR_MATURITY: i32 = 5;
/// Certificate column: the largest difference between a marginal's mean and its forward, divided by the forward.
pub const RNM_CERTIFICATE_MEAN_ERROR: i32 = 6;
/// Certificate column: the maturity of the mean error.
pub const RNM_CERTIFICATE_MEAN_ERROR_MATURITY: i32 = 7;
/// Certificate column: the lowest density among the intervals of constant density; 0 if the support has a gap, infinite
/// if there are no such intervals.
pub const RNM_CERTIFICATE_LEAST_DENSITY: i32 = 8;
/// Certificate column: the maturity of the lowest density; NaN if there is none.
pub const RNM_CERTIFICATE_LEAST_DENSITY_MATURITY: i32 = 9;
/// Certificate column: the strike of the lowest density; NaN if there is none.
pub const RNM_CERTIFICATE_LEAST_DENSITY_STRIKE: i32 = 10;
/// Certificate column: the smallest calendar spread in currency (an option's price minus that of the previous maturity
/// at the same moneyness), over the range of strikes quoted at the two maturities. It is infinite if there is only one
/// maturity, or if the calendar test is switched off.
pub const RNM_CERTIFICATE_LEAST_CALENDAR_SLACK: i32 = 11;
/// Certificate column: the maturity of the smallest calendar spread; NaN if there is none.
pub const RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_MATURITY: i32 = 12;
/// Certificate column: the strike of the smallest calendar spread; NaN if there is none.
pub const RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_STRIKE: i32 = 13;
/// Certificate column: the number of strike intervals that use three constant-density pieces, because the usual two
/// would have priced options below the previous maturity.
pub const RNM_CERTIFICATE_THREE_PIECE_INTERVALS: i32 = 14;
/// Certificate column: the number of unquoted strikes, between or beyond the quotes, at which the construction fixed an
/// option price and its slope.
pub const RNM_CERTIFICATE_VIRTUAL_NODES: i32 = 15;
/// Certificate column: the number of point masses, which are single prices with positive probability.
pub const RNM_CERTIFICATE_ATOMS: i32 = 16;
/// Certificate column: the number of sides (left or right) of the marginals where the support ends without a power-law
/// tail.
pub const RNM_CERTIFICATE_BOUNDED_TAILS: i32 = 17;
/// Certificate column: the number of tails that are an unshifted power law.
pub const RNM_CERTIFICATE_PLAIN_TAILS: i32 = 18;
/// Certificate column: the number of right tails that are a shifted power law, with no jump in the density where they
/// start.
pub const RNM_CERTIFICATE_ANCHORED_TAILS: i32 = 19;
/// Certificate column: the number of tails whose starting slope (of the option price in the strike) was adjusted so
/// that no maturity has a lighter tail than the maturity before.
pub const RNM_CERTIFICATE_POOLED_TAILS: i32 = 20;

const CERTIFICATE_COLUMNS: &[TableColumn<Certificate>] = &[
    (RNM_CERTIFICATE_HOLDS, |found| found.holds.into()),
    (RNM_CERTIFICATE_REPRICING_ERROR, |found| found.repricing_error.value),
    (RNM_CERTIFICATE_REPRICING_ERROR_MATURITY, |found| found.repricing_error.maturity),
    (RNM_CERTIFICATE_REPRICING_ERROR_STRIKE, |found| found.repricing_error.strike),
    (RNM_CERTIFICATE_MASS_ERROR, |found| found.mass_error.value),
    (RNM_CERTIFICATE_MASS_ERROR_MATURITY, |found| found.mass_error.maturity),
    (RNM_CERTIFICATE_MEAN_ERROR, |found| found.mean_error.value),
    (RNM_CERTIFICATE_MEAN_ERROR_MATURITY, |found| found.mean_error.maturity),
    (RNM_CERTIFICATE_LEAST_DENSITY, |found| found.least_density.value),
    (RNM_CERTIFICATE_LEAST_DENSITY_MATURITY, |found| found.least_density.maturity),
    (RNM_CERTIFICATE_LEAST_DENSITY_STRIKE, |found| found.least_density.strike),
    (RNM_CERTIFICATE_LEAST_CALENDAR_SLACK, |found| found.least_calendar_slack.value),
    (RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_MATURITY, |found| found.least_calendar_slack.maturity),
    (RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_STRIKE, |found| found.least_calendar_slack.strike),
    (RNM_CERTIFICATE_THREE_PIECE_INTERVALS, |found| found.three_piece_intervals as f64),
    (RNM_CERTIFICATE_VIRTUAL_NODES, |found| found.virtual_nodes as f64),
    (RNM_CERTIFICATE_ATOMS, |found| found.atoms as f64),
    (RNM_CERTIFICATE_BOUNDED_TAILS, |found| found.bounded_tails as f64),
    (RNM_CERTIFICATE_PLAIN_TAILS, |found| found.plain_tails as f64),
    (RNM_CERTIFICATE_ANCHORED_TAILS, |found| found.anchored_tails as f64),
    (RNM_CERTIFICATE_POOLED_TAILS, |found| found.pooled_tails as f64),
];

/// Table (RNM_CERTIFICATE_ columns): the certificate, an independent check that the surface reprices its quotes and is
/// free of arbitrage. The table has one row. Its values are computed exactly, and not on a grid.
///
/// The first call takes time linear in the number of constant-density intervals; later calls reuse its result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_certificate(
    surface: *const rnm_surface,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rnm_surface(surface, certificate) = shared("surface", surface)?;
        let row = certificate.get_or_init(|| surface.certificate());
        write_column(select([row], CERTIFICATE_COLUMNS, column)?, out, capacity, count)
    })
}
