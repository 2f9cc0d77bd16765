//! C functions that add vols quoted by delta, and find the strike at a delta.

use libc::{c_char, size_t};

use super::builder::rnm_builder;
use super::guard::guard;
use super::marginal::rnm_marginal;
use super::pointer::{array, exclusive, shared, text, transform};
use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT, rnm_status};
use crate::DeltaConvention;
use crate::market::data::check_quote_count;

/// Delta convention: spot delta, which is the forward delta times discount * forward / spot.
///
/// A `convention` argument is a sum of any of RNM_SPOT_DELTA, RNM_PREMIUM_ADJUSTED, RNM_DELTA_NEUTRAL and
/// RNM_BROKER_BUTTERFLY. 0 means forward deltas without premium adjustment, the forward as the at-the-money strike, and
/// smile butterflies.
pub const RNM_SPOT_DELTA: i32 = 1;
/// Delta convention: premium-adjusted delta (the delta minus the premium), for options whose premium is paid in the
/// underlying.
pub const RNM_PREMIUM_ADJUSTED: i32 = 2;
/// Delta convention: at the money is the strike at which a straddle has zero delta.
pub const RNM_DELTA_NEUTRAL: i32 = 4;
/// Delta convention: a butterfly is a broker (market) strangle. Both its legs are struck and priced at a single vol,
/// the at-the-money vol plus the quoted butterfly.
pub const RNM_BROKER_BUTTERFLY: i32 = 8;

/// Parses a string such as "spot, premium-adjusted" into a delta convention.
///
/// The words are spot or forward, premium-adjusted, delta-neutral and broker, in any order and case. Spaces and
/// punctuation are ignored, and a string without words gives 0. Any other word gets RNM_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_delta_convention(words: *const c_char, out: *mut i32) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the string is no longer in use when `out` is
    // borrowed.
    guard(|| unsafe {
        let convention: DeltaConvention = text("words", words)?.parse()?;
        *exclusive("out", out)? = RNM_SPOT_DELTA * i32::from(convention.is_spot)
            + RNM_PREMIUM_ADJUSTED * i32::from(convention.is_adjusted)
            + RNM_DELTA_NEUTRAL * i32::from(convention.is_neutral)
            + RNM_BROKER_BUTTERFLY * i32::from(convention.is_broker);
        Ok(())
    })
}

/// Adds `count` Black vols by signed delta: 0.25 is a call, -0.25 a put and 0 at the money.
///
/// Deltas must lie between -1 and 1 and vols must be positive; otherwise nothing is added. The deltas are converted to
/// strikes during the build or fit. That conversion gives RNM_INVALID_ARGUMENT if the forward was not set, if spot
/// deltas are used and the spot or the discount factor was not set, or if no strike has one of the given deltas.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_delta_vols(
    builder: *mut rnm_builder,
    maturity: f64,
    convention: i32,
    deltas: *const f64,
    vols: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let (deltas, vols) = (array("deltas", deltas, count)?, array("vols", vols, count)?);
        let convention = delta_convention(convention)?;
        Ok(builder.edit(|market| market.add_delta_vols(maturity, convention, deltas, vols))?)
    })
}

/// Adds the vol at the money, and a risk reversal and a butterfly at each of `count` deltas between 0 and 0.5.
///
/// A risk reversal is the call's vol minus the put's vol. By default a butterfly is a smile butterfly: the mean of
/// those two vols minus the at-the-money vol. With RNM_BROKER_BUTTERFLY, the surface from rnm_builder_build reprices
/// each market strangle; a maturity holds at most 16 market strangles. `count` may be 0. Deltas are converted to
/// strikes as in rnm_builder_add_delta_vols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_builder_add_risk_reversals(
    builder: *mut rnm_builder,
    maturity: f64,
    convention: i32,
    at_the_money: f64,
    deltas: *const f64,
    risk_reversals: *const f64,
    butterflies: *const f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let builder = &mut exclusive("builder", builder)?.0;
        check_quote_count(maturity, count)?;
        let convention = delta_convention(convention)?;
        let columns = [
            array("deltas", deltas, count)?,
            array("risk_reversals", risk_reversals, count)?,
            array("butterflies", butterflies, count)?,
        ];
        Ok(builder.edit(|market| market.add_risk_reversals(maturity, convention, at_the_money, columns))?)
    })
}

/// The strike at each signed delta, under the marginal's own smile. rnm_marginal_implied_vol then gives the vol.
///
/// A premium-adjusted call can have the same delta at two strikes; the higher strike is returned. NaN, or a delta that
/// no strike has, gives NaN for that element. `deltas` and `out` may be the same array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_delta_strike(
    marginal: *const rnm_marginal,
    convention: i32,
    deltas: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let (marginal, convention) = (&shared("marginal", marginal)?.0, delta_convention(convention)?);
        transform(("deltas", deltas), out, count, |deltas, out| {
            for (strike, &delta) in out.iter_mut().zip(deltas) {
                *strike = marginal.delta_strike(convention, delta);
            }
            Ok(())
        })
    })
}

fn delta_convention(flags: i32) -> Outcome<DeltaConvention> {
    if flags & !(RNM_SPOT_DELTA | RNM_PREMIUM_ADJUSTED | RNM_DELTA_NEUTRAL | RNM_BROKER_BUTTERFLY) != 0 {
        return Err(Failure::new(
            RNM_INVALID_ARGUMENT,
            format!(
                "`convention` must be 0 or a sum of RNM_SPOT_DELTA, RNM_PREMIUM_ADJUSTED, RNM_DELTA_NEUTRAL and RNM_BROKER_BUTTERFLY, but is {flags}"
            ),
        ));
    }
    Ok(DeltaConvention::new()
        .spot(flags & RNM_SPOT_DELTA != 0)
        .premium_adjusted(flags & RNM_PREMIUM_ADJUSTED != 0)
        .delta_neutral(flags & RNM_DELTA_NEUTRAL != 0)
        .broker_butterfly(flags & RNM_BROKER_BUTTERFLY != 0))
}
