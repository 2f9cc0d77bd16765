//! C functions for the report of a fit: one table with a row for each quote, and one with a row for each maturity.
//!
//! The "usage" of a quote says whether the fit used it and, if not, why.

use libc::size_t;

use super::guard::guard;
use super::numbered::{Numbered, numbered};
use super::pointer::shared;
use super::status::rnm_status;
use super::surface::rnm_surface;
use super::table::{TableColumn, select, write_column};
use crate::{ForwardSource, MaturityFit, QuoteFit, Usage};

/// Usage of a quote: it was fitted.
pub const RNM_USAGE_USED: i32 = 0;
/// Usage of a quote: it has an ask but no bid, so the fit uses the ask only as an upper bound on the price.
pub const RNM_USAGE_UPPER_BOUND: i32 = 1;
/// Usage of a quote: it is so far from what the other quotes allow that it had almost no weight.
pub const RNM_USAGE_OUTLIER: i32 = 2;
/// Usage of a quote: not fitted, because it is in the money and out-of-the-money quotes are used instead.
pub const RNM_USAGE_IN_THE_MONEY: i32 = 3;
/// Usage of a quote: not fitted, because its ask is zero or missing.
pub const RNM_USAGE_NO_ASK: i32 = 4;
/// Usage of a quote: not fitted, because its bid is above its ask.
pub const RNM_USAGE_CROSSED: i32 = 5;
/// Usage of a quote: not fitted, because a tighter quote of the same option is used instead.
pub const RNM_USAGE_DUPLICATE: i32 = 6;
/// Usage of a quote: not fitted, because no distribution can match it, or its strike is implausibly far from the
/// forward.
pub const RNM_USAGE_OUT_OF_BOUNDS: i32 = 7;
/// Usage of a quote: not fitted, because its whole maturity was left out for lack of a usable bid.
pub const RNM_USAGE_LEFT_OUT: i32 = 8;

/// Source of a forward: the user gave the forward itself, or a spot and rates that imply it.
pub const RNM_FORWARD_GIVEN: i32 = 0;
/// Source of a forward: put-call parity at this maturity.
pub const RNM_FORWARD_PARITY: i32 = 1;
/// Source of a forward: interpolated from the neighbouring maturities. This has nothing to do with stock borrow.
pub const RNM_FORWARD_BORROWED: i32 = 2;
/// Source of a forward: put-call parity or interpolation, with an assumed interest rate of 0 because no quotes
/// determine the discount factor.
pub const RNM_FORWARD_ZERO_RATE: i32 = 3;

/// Column of rnm_surface_quote_fits: the maturity.
pub const RNM_QUOTE_FIT_MATURITY: i32 = 0;
/// Column of rnm_surface_quote_fits: the strike.
pub const RNM_QUOTE_FIT_STRIKE: i32 = 1;
/// Column of rnm_surface_quote_fits: RNM_CALL or RNM_PUT. A quote that was given as a vol is reported as the
/// out-of-the-money option at its strike.
pub const RNM_QUOTE_FIT_KIND: i32 = 2;
/// Column of rnm_surface_quote_fits: the bid in currency, or 0 if it is missing. For a quote that was given as a single
/// price or vol, its price.
pub const RNM_QUOTE_FIT_BID: i32 = 3;
/// Column of rnm_surface_quote_fits: the ask in currency, or 0 if it is missing. For a quote that was given as a single
/// price or vol, its price.
pub const RNM_QUOTE_FIT_ASK: i32 = 4;
/// Column of rnm_surface_quote_fits: the surface's price; NaN if the maturity was left out.
pub const RNM_QUOTE_FIT_PRICE: i32 = 5;
/// Column of rnm_surface_quote_fits: 1 if the surface's price lies within the bid-ask spread, else 0.
pub const RNM_QUOTE_FIT_INSIDE: i32 = 6;
/// Column of rnm_surface_quote_fits: one of the RNM_USAGE_ values.
pub const RNM_QUOTE_FIT_USAGE: i32 = 7;
/// Column of rnm_surface_quote_fits: the Black implied vol of the bid; NaN if no vol gives that price.
pub const RNM_QUOTE_FIT_BID_VOL: i32 = 8;
/// Column of rnm_surface_quote_fits: the Black implied vol of the ask; NaN if no vol gives that price.
pub const RNM_QUOTE_FIT_ASK_VOL: i32 = 9;
/// Column of rnm_surface_quote_fits: the early-exercise premium that the price includes. The bid and ask vols are
/// computed after removing the premium.
pub const RNM_QUOTE_FIT_PREMIUM: i32 = 10;

const QUOTE_FIT_COLUMNS: &[TableColumn<QuoteFit>] = &[
    (RNM_QUOTE_FIT_MATURITY, |quote| quote.maturity),
    (RNM_QUOTE_FIT_STRIKE, |quote| quote.strike),
    (RNM_QUOTE_FIT_KIND, |quote| quote.kind.number().into()),
    (RNM_QUOTE_FIT_BID, |quote| quote.bid),
    (RNM_QUOTE_FIT_ASK, |quote| quote.ask),
    (RNM_QUOTE_FIT_PRICE, |quote| quote.price),
    (RNM_QUOTE_FIT_INSIDE, |quote| quote.inside.into()),
    (RNM_QUOTE_FIT_USAGE, |quote| quote.usage.number().into()),
    (RNM_QUOTE_FIT_BID_VOL, |quote| quote.bid_vol),
    (RNM_QUOTE_FIT_ASK_VOL, |quote| quote.ask_vol),
    (RNM_QUOTE_FIT_PREMIUM, |quote| quote.premium),
];

/// Column of rnm_surface_maturity_fits: the maturity.
pub const RNM_MATURITY_FIT_MATURITY: i32 = 0;
/// Column of rnm_surface_maturity_fits: the forward.
pub const RNM_MATURITY_FIT_FORWARD: i32 = 1;
/// Column of rnm_surface_maturity_fits: the discount factor.
pub const RNM_MATURITY_FIT_DISCOUNT: i32 = 2;
/// Column of rnm_surface_maturity_fits: one of the RNM_FORWARD_ values.
pub const RNM_MATURITY_FIT_FORWARD_SOURCE: i32 = 3;
/// Column of rnm_surface_maturity_fits: how the fit used the maturity. RNM_USAGE_USED if it was fitted;
/// RNM_USAGE_OUTLIER if it contradicts the other maturities and was interpolated from them instead; RNM_USAGE_LEFT_OUT
/// if it has no usable bid.
pub const RNM_MATURITY_FIT_USAGE: i32 = 4;
/// Column of rnm_surface_maturity_fits: the number of the maturity's quotes that entered the fit, which are those with
/// RNM_USAGE_USED, RNM_USAGE_UPPER_BOUND or RNM_USAGE_OUTLIER.
pub const RNM_MATURITY_FIT_QUOTES: i32 = 5;
/// Column of rnm_surface_maturity_fits: among the quotes that entered the fit and have a bid below the ask, the
/// fraction whose fitted price is inside the bid-ask spread; NaN if there are no such quotes. An ask without a bid is
/// counted only if the fitted price exceeds it, and then as a miss.
pub const RNM_MATURITY_FIT_SHARE_INSIDE: i32 = 6;
/// Column of rnm_surface_maturity_fits: the largest distance by which a fitted price lies outside its bid-ask spread,
/// in currency.
pub const RNM_MATURITY_FIT_WORST_MISS: i32 = 7;
/// Column of rnm_surface_maturity_fits: the strike at which RNM_MATURITY_FIT_WORST_MISS occurs; NaN if no price is
/// outside its bid-ask spread.
pub const RNM_MATURITY_FIT_WORST_STRIKE: i32 = 8;

const MATURITY_FIT_COLUMNS: &[TableColumn<MaturityFit>] = &[
    (RNM_MATURITY_FIT_MATURITY, |fit| fit.maturity),
    (RNM_MATURITY_FIT_FORWARD, |fit| fit.forward),
    (RNM_MATURITY_FIT_DISCOUNT, |fit| fit.discount),
    (RNM_MATURITY_FIT_FORWARD_SOURCE, |fit| fit.forward_source.number().into()),
    (RNM_MATURITY_FIT_USAGE, |fit| fit.usage.number().into()),
    (RNM_MATURITY_FIT_QUOTES, |fit| fit.quotes as f64),
    (RNM_MATURITY_FIT_SHARE_INSIDE, |fit| fit.share_inside),
    (RNM_MATURITY_FIT_WORST_MISS, |fit| fit.worst_miss),
    (RNM_MATURITY_FIT_WORST_STRIKE, |fit| fit.worst_strike),
];

/// Table (RNM_QUOTE_FIT_ columns): every quote of a fit, by maturity and then in the order given.
///
/// It has no rows unless the surface came from rnm_builder_fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_quote_fits(
    surface: *const rnm_surface,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("surface", surface)?.0.quote_fits().iter().copied();
        write_column(select(rows, QUOTE_FIT_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_MATURITY_FIT_ columns): every maturity of a fit, including those left out, in increasing order.
///
/// It has no rows unless the surface came from rnm_builder_fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_maturity_fits(
    surface: *const rnm_surface,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = shared("surface", surface)?.0.maturity_fits().iter().copied();
        write_column(select(rows, MATURITY_FIT_COLUMNS, column)?, out, capacity, count)
    })
}

numbered! { Usage:
    RNM_USAGE_USED => Used,
    RNM_USAGE_UPPER_BOUND => UpperBound,
    RNM_USAGE_OUTLIER => Outlier,
    RNM_USAGE_IN_THE_MONEY => InTheMoney,
    RNM_USAGE_NO_ASK => NoAsk,
    RNM_USAGE_CROSSED => Crossed,
    RNM_USAGE_DUPLICATE => Duplicate,
    RNM_USAGE_OUT_OF_BOUNDS => OutOfBounds,
    RNM_USAGE_LEFT_OUT => LeftOut,
}

numbered! { ForwardSource:
    RNM_FORWARD_GIVEN => Given,
    RNM_FORWARD_PARITY => Parity,
    RNM_FORWARD_BORROWED => Borrowed,
    RNM_FORWARD_ZERO_RATE => ZeroRate,
}
