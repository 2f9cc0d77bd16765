//! C functions for the report of a fit: one table with a row for each quote, and one with a row for each maturity.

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
/// Usage of a quote: it has no bid, so it only bounds the price from above.
pub const RNM_USAGE_UPPER_BOUND: i32 = 1;
/// Usage of a quote: it is so far from what the other quotes allow that it had almost no weight.
pub const RNM_USAGE_OUTLIER: i32 = 2;
/// Usage of a quote: out-of-the-money quotes are used instead.
pub const RNM_USAGE_IN_THE_MONEY: i32 = 3;
/// Usage of a quote: its ask is zero or missing.
pub const RNM_USAGE_NO_ASK: i32 = 4;
/// Usage of a quote: its bid is above its ask.
pub const RNM_USAGE_CROSSED: i32 = 5;
/// Usage of a quote: a tighter quote of the same option is used instead.
pub const RNM_USAGE_DUPLICATE: i32 = 6;
/// Usage of a quote: no distribution can match it, or its strike is absurdly far out.
pub const RNM_USAGE_OUT_OF_BOUNDS: i32 = 7;
/// Usage of a quote: its maturity has no usable bid.
pub const RNM_USAGE_LEFT_OUT: i32 = 8;

/// Source of a forward: the user gave it, or a spot and rates.
pub const RNM_FORWARD_GIVEN: i32 = 0;
/// Source of a forward: put-call parity at this maturity.
pub const RNM_FORWARD_PARITY: i32 = 1;
/// Source of a forward: interpolated from the neighbouring maturities. This has nothing to do with stock borrow.
pub const RNM_FORWARD_BORROWED: i32 = 2;
/// Source of a forward: parity or interpolation, with an assumed rate of 0 because no quotes determine the discount.
pub const RNM_FORWARD_ZERO_RATE: i32 = 3;

/// Column of rnm_surface_quote_fits: the maturity.
pub const RNM_QUOTE_FIT_MATURITY: i32 = 0;
/// Column of rnm_surface_quote_fits: the strike.
pub const RNM_QUOTE_FIT_STRIKE: i32 = 1;
/// Column of rnm_surface_quote_fits: RNM_CALL or RNM_PUT. A vol appears as the option that is out of the money.
pub const RNM_QUOTE_FIT_KIND: i32 = 2;
/// Column of rnm_surface_quote_fits: the bid in currency, or the price of a quote without a spread; 0 if missing.
pub const RNM_QUOTE_FIT_BID: i32 = 3;
/// Column of rnm_surface_quote_fits: the ask, likewise.
pub const RNM_QUOTE_FIT_ASK: i32 = 4;
/// Column of rnm_surface_quote_fits: the surface's price; NaN if the maturity was left out.
pub const RNM_QUOTE_FIT_PRICE: i32 = 5;
/// Column of rnm_surface_quote_fits: 1 if that price lies from the bid to the ask, else 0.
pub const RNM_QUOTE_FIT_INSIDE: i32 = 6;
/// Column of rnm_surface_quote_fits: one of the RNM_USAGE_ values.
pub const RNM_QUOTE_FIT_USAGE: i32 = 7;
/// Column of rnm_surface_quote_fits: the Black vol of the bid; NaN where it has none.
pub const RNM_QUOTE_FIT_BID_VOL: i32 = 8;
/// Column of rnm_surface_quote_fits: the Black vol of the ask; NaN where it has none.
pub const RNM_QUOTE_FIT_ASK_VOL: i32 = 9;
/// Column of rnm_surface_quote_fits: the early-exercise premium in the price. The vols exclude it.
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
/// Column of rnm_surface_maturity_fits: RNM_USAGE_USED; RNM_USAGE_OUTLIER if it contradicts the other
/// maturities and was interpolated from them instead; RNM_USAGE_LEFT_OUT if it has no usable bid.
pub const RNM_MATURITY_FIT_USAGE: i32 = 4;
/// Column of rnm_surface_maturity_fits: the number of its used quotes, upper bounds and outliers.
pub const RNM_MATURITY_FIT_QUOTES: i32 = 5;
/// Column of rnm_surface_maturity_fits: of those quotes that have a bid below the ask, the fraction whose fitted price
/// is inside the spread; NaN if there are none. An ask without a bid counts only if the fitted price exceeds it.
pub const RNM_MATURITY_FIT_SHARE_INSIDE: i32 = 6;
/// Column of rnm_surface_maturity_fits: the furthest that a fitted price lies outside its spread, in currency.
pub const RNM_MATURITY_FIT_WORST_MISS: i32 = 7;
/// Column of rnm_surface_maturity_fits: the strike of that quote; NaN if no price is outside its spread.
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
