//! C functions for scenarios (shifts of the spot, vols, rates and time) and Greeks.

use libc::size_t;

use super::builder::{RNM_CALL, RNM_PUT};
use super::guard::guard;
use super::marginal::rnm_marginal;
use super::numbered::{Numbered, numbered};
use super::pointer::{array, create, map, shared};
use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT, rnm_status};
use super::surface::rnm_surface;
use crate::pricing::scenario::check_shift_count;
use crate::{Greeks, Payoff, Scenario};

/// A payoff in addition to RNM_CALL and RNM_PUT, for rnm_marginal_greek: 1 if the price ends above the strike.
pub const RNM_DIGITAL_CALL: i32 = 2;
/// Payoff: 1 if the price ends at or below the strike.
pub const RNM_DIGITAL_PUT: i32 = 3;

/// Greek: the discounted price itself.
pub const RNM_PRICE: i32 = 0;
/// Greek: the derivative of the price with respect to the spot. If the surface was built with
/// rnm_builder_set_calendar_order off, it is the derivative with respect to that maturity's futures price.
pub const RNM_DELTA: i32 = 1;
/// Greek: the second derivative with respect to the same variable as RNM_DELTA.
pub const RNM_GAMMA: i32 = 2;
/// Greek: the derivative with respect to a parallel shift of the vols. Divide by 100 for one vol point.
pub const RNM_VEGA: i32 = 3;
/// Greek: the change in price per year as time passes, with the spot and the expiry's vols held fixed.
pub const RNM_THETA: i32 = 4;

/// Makes the surface after a move of the market, free of arbitrage and without a refit. If all moves are 0, nothing
/// changes.
///
/// `spot_move` is a fraction of the spot: 0.01 is 1% up. `ssr`, the skew-stickiness ratio, says how the smile moves
/// when a forward moves: 0 is sticky moneyness and 1 is sticky strike. `rate_shift` and `yield_shift` are parallel
/// shifts of the interest rate and the dividend yield. `time` moves the valuation time forward by that many years: each
/// expiry keeps its implied vols, and expiries that are passed are dropped.
///
/// `vol_shifts[i]`, where 0.01 is one vol point, is added to the vols of the quoted maturities at or after
/// `maturities[i]` and before `maturities[i + 1]`. The maturities must increase, and refer to the surface before `time`
/// is applied. A single shift at maturity 0 is a parallel shift.
///
/// Where the move would create an arbitrage, the vols are adjusted to remove it, with RNM_WARNING_SCENARIO_LIMITED. The
/// new surface has no fit report.
///
/// RNM_INVALID_ARGUMENT: the move leaves no maturity, no positive forward or no vol at the money.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_surface_scenario(
    surface: *const rnm_surface,
    spot_move: f64,
    ssr: f64,
    rate_shift: f64,
    yield_shift: f64,
    time: f64,
    maturities: *const f64,
    vol_shifts: *const f64,
    count: size_t,
    out: *mut *mut rnm_surface,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        create(out, || {
            let surface = &shared("surface", surface)?.0;
            check_shift_count(count)?;
            let shifts =
                array("maturities", maturities, count)?.iter().zip(array("vol_shifts", vol_shifts, count)?);
            let moves = Scenario::new().spot(spot_move).ssr(ssr).rate(rate_shift).dividend_yield(yield_shift);
            let scenario = shifts
                .fold(moves.time(time), |scenario, (&maturity, &shift)| scenario.vols_from(maturity, shift));
            Ok(surface.scenario_detailed(&scenario)?.into())
        })
    })
}

/// Batch: one `greek`, such as RNM_DELTA, of the option with this `payoff` at each strike.
///
/// The Greeks are the derivatives of the price under the moves of rnm_surface_scenario with the same skew-stickiness
/// ratio `ssr`. They use the smoothed density of rnm_marginal_smooth_pdf, so they do not jump where the
/// piecewise-constant density does. `strikes` and `out` may be the same array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_greek(
    marginal: *const rnm_marginal,
    payoff: i32,
    greek: i32,
    ssr: f64,
    strikes: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let (marginal, payoff, pick) =
            (&shared("marginal", marginal)?.0, payoff_of(payoff)?, greek_getter(greek)?);
        if !ssr.is_finite() {
            return Err(invalid(format!("the skew-stickiness ratio must be finite, but is {ssr:?}")));
        }
        map(("strikes", strikes), out, count, |strike| pick(marginal.greeks(payoff, strike, ssr)))
    })
}

fn invalid(message: String) -> Failure {
    Failure::new(RNM_INVALID_ARGUMENT, message)
}

numbered! { Payoff:
    RNM_CALL => Call,
    RNM_PUT => Put,
    RNM_DIGITAL_CALL => DigitalCall,
    RNM_DIGITAL_PUT => DigitalPut,
}

fn payoff_of(payoff: i32) -> Outcome<Payoff> {
    Payoff::from_number(payoff).ok_or_else(|| invalid(format!("there is no payoff {payoff}")))
}

pub(super) fn greek_getter(greek: i32) -> Outcome<fn(Greeks) -> f64> {
    match greek {
        RNM_PRICE => Ok(|greeks| greeks.price),
        RNM_DELTA => Ok(|greeks| greeks.delta),
        RNM_GAMMA => Ok(|greeks| greeks.gamma),
        RNM_VEGA => Ok(|greeks| greeks.vega),
        RNM_THETA => Ok(|greeks| greeks.theta),
        _ => Err(invalid(format!("there is no Greek {greek}"))),
    }
}
