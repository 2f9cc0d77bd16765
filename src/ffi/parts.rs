//! C functions for the tables that describe a marginal exactly: pieces (intervals of constant density), atoms (point
//! masses) and power-law tails.

use libc::size_t;

use super::guard::guard;
use super::marginal::rnm_marginal;
use super::pointer::shared;
use super::status::rnm_status;
use super::table::{TableColumn, select, write_column};
use crate::{Atom, Piece, Tail};

/// Column of rnm_marginal_pieces: where the piece starts; this point belongs to it.
pub const RNM_PIECE_LOWER: i32 = 0;
/// Column of rnm_marginal_pieces: where the piece ends; this point does not belong to it.
pub const RNM_PIECE_UPPER: i32 = 1;
/// Column of rnm_marginal_pieces: the density, which is 0 in a gap of the support.
pub const RNM_PIECE_DENSITY: i32 = 2;

const PIECE_COLUMNS: &[TableColumn<Piece>] = &[
    (RNM_PIECE_LOWER, |piece| piece.lower),
    (RNM_PIECE_UPPER, |piece| piece.upper),
    (RNM_PIECE_DENSITY, |piece| piece.density),
];

/// Column of rnm_marginal_atoms: the price.
pub const RNM_ATOM_LOCATION: i32 = 0;
/// Column of rnm_marginal_atoms: its probability.
pub const RNM_ATOM_MASS: i32 = 1;

const ATOM_COLUMNS: &[TableColumn<Atom>] =
    &[(RNM_ATOM_LOCATION, |atom| atom.location), (RNM_ATOM_MASS, |atom| atom.mass)];

/// Column of a tail: the anchor, which is the price at which the tail meets the intervals of constant density.
pub const RNM_TAIL_ANCHOR: i32 = 0;
/// Column of a tail: the probability of the whole tail.
pub const RNM_TAIL_MASS: i32 = 1;
/// Column of a tail: the scale in r = 1 + (x - anchor) / scale, of which the tail probability at the price x is a
/// power. If scale = anchor, the tail is an unshifted power law in the price.
pub const RNM_TAIL_SCALE: i32 = 2;
/// Column of a tail: the tail index, which is the positive exponent with which the tail probability decays. A right
/// tail has finite moments of every order below its index.
pub const RNM_TAIL_INDEX: i32 = 3;

const TAIL_COLUMNS: &[TableColumn<Tail>] = &[
    (RNM_TAIL_ANCHOR, |tail| tail.anchor),
    (RNM_TAIL_MASS, |tail| tail.mass),
    (RNM_TAIL_SCALE, |tail| tail.scale),
    (RNM_TAIL_INDEX, |tail| tail.index),
];

/// Table (RNM_PIECE_ columns): the intervals of constant density between the tails, from left to right.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_pieces(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("marginal", marginal)?.0.pieces();
        write_column(select(rows, PIECE_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_ATOM_ columns): the atoms (point masses), which are single prices with positive probability, from left to
/// right.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_atoms(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("marginal", marginal)?.0.atoms();
        write_column(select(rows, ATOM_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_TAIL_ columns): the power-law tail to the left of the intervals of constant density. The table has one
/// row, or no rows if the marginal has no left tail.
///
/// With r = 1 + (x - anchor) / scale, P(S <= x) = mass * r^index for x < anchor, down to the price where r = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_left_tail(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("marginal", marginal)?.0.left_tail();
        write_column(select(rows, TAIL_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_TAIL_ columns): the power-law tail to the right of the intervals of constant density. The table has one
/// row, or no rows if the marginal has no right tail.
///
/// With r = 1 + (x - anchor) / scale, P(S > x) = mass * r^-index for x >= anchor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_right_tail(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("marginal", marginal)?.0.right_tail();
        write_column(select(rows, TAIL_COLUMNS, column)?, out, capacity, count)
    })
}
