//! Scenarios and Greeks.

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

/// A payoff beside RNM_CALL and RNM_PUT, for rnm_marginal_greek: 1 if the price ends above the strike.
pub const RNM_DIGITAL_CALL: i32 = 2;
/// 1 if it does not.
pub const RNM_DIGITAL_PUT: i32 = 3;

/// The discounted price itself.
pub const RNM_PRICE: i32 = 0;
/// Its derivative in the spot, or without calendar order in the maturity's own future.
pub const RNM_DELTA: i32 = 1;
/// The second such derivative.
pub const RNM_GAMMA: i32 = 2;
/// Its derivative in a parallel shift of the vols. A hundredth of it is the change for one point.
pub const RNM_VEGA: i32 = 3;
/// Its change in a year as time passes, while the spot and the expiry's vols stay.
pub const RNM_THETA: i32 = 4;

/// Makes the surface after a move of the market, free of arbitrage and without a refit. All zeros move nothing.
///
/// `spot_move` is a share of the spot: 0.01 is 1% up. `ssr`, the skew-stickiness ratio, says how the smile follows a
/// forward: 0 is sticky moneyness and 1 sticky strike. The shifts of the rate and of the dividend yield are parallel.
/// `time` rolls on by so many years: each expiry keeps its vols, and those that pass are dropped.
///
/// `vol_shifts[i]`, where 0.01 is one point, is added to the vols of the quoted maturities from `maturities[i]` on, up
/// to `maturities[i + 1]`. Those increase, and are times before the roll. One shift from 0 on is parallel.
///
/// Where the move would make an arbitrage the vols give way, with RNM_WARNING_SCENARIO_LIMITED. A moved surface has no
/// report of a fit. RNM_INVALID_ARGUMENT: the move leaves no maturity, no positive forward or no vol at the money.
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
    // SAFETY: the contract.
    guard(|| unsafe {
        create(out, || {
            let surface = &shared("surface", surface)?.0;
            check_shift_count(count)?;
            let shifts =
                array("maturities", maturities, count)?.iter().zip(array("vol_shifts", vol_shifts, count)?);
            let terms = Scenario::new().spot(spot_move).ssr(ssr).rate(rate_shift).dividend_yield(yield_shift);
            let scenario = shifts
                .fold(terms.time(time), |scenario, (&maturity, &shift)| scenario.vols_from(maturity, shift));
            Ok(surface.scenario_detailed(&scenario)?.into())
        })
    })
}

/// Batch: one `greek`, such as RNM_DELTA, of the option with this `payoff` at each strike.
///
/// They are the derivatives of rnm_surface_scenario with the same `ssr`, taken from rnm_marginal_smooth_pdf, so they do
/// not jump at knots. `strikes` may equal `out`.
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
    // SAFETY: the contract.
    guard(|| unsafe {
        let (marginal, payoff, pick) = (&shared("marginal", marginal)?.0, payoff_of(payoff)?, picker(greek)?);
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

fn picker(greek: i32) -> Outcome<fn(Greeks) -> f64> {
    match greek {
        RNM_PRICE => Ok(|greeks| greeks.price),
        RNM_DELTA => Ok(|greeks| greeks.delta),
        RNM_GAMMA => Ok(|greeks| greeks.gamma),
        RNM_VEGA => Ok(|greeks| greeks.vega),
        RNM_THETA => Ok(|greeks| greeks.theta),
        _ => Err(invalid(format!("there is no Greek {greek}"))),
    }
}
