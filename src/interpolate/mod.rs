//! Marginals between the quoted maturities, and before the first.

mod blend;
mod tails;

use crate::construct::Slice;
use crate::error::{Error, Result};
use crate::law::Law;

/// Without a spot, the forward reaches back to time 0 at the carry between the first maturity and the first that
/// is this many times as long. Between nearer ones the carry is mostly noise.
const CARRY_BASE: f64 = 1.5;

/// A weight this small leaves no trace in the strikes, and would let prices underflow.
const NEGLIGIBLE_WEIGHT: f64 = 1e-20;

/// The forward at time 0: the spot if there is one.
pub(crate) fn initial_forward(spot: Option<f64>, slices: &[Slice]) -> f64 {
    let (maturity, forward) = (slices[0].maturity, slices[0].law.forward);
    let extrapolated =
        |base: &Slice| geometric(forward, base.law.forward, -maturity / (base.maturity - maturity));
    spot.unwrap_or_else(|| {
        slices.iter().find(|slice| slice.maturity >= CARRY_BASE * maturity).map_or(forward, extrapolated)
    })
}

/// The law and the discount at a maturity before `late`, and from `early` or else from time 0 on.
pub(crate) fn between(
    early: Option<&Slice>,
    late: &Slice,
    initial_forward: f64,
    maturity: f64,
) -> Result<(Law, f64)> {
    let (start, forward, discount, early_law) = match early {
        Some(early) => (early.maturity, early.law.forward, early.discount, early.law.normalised()),
        None => (0.0, initial_forward, 1.0, Law::certain()),
    };
    let (late_law, share) = (late.law.normalised(), (maturity - start) / (late.maturity - start));
    let weight = weight(early_law.price(1.0), late_law.price(1.0), share);
    let law =
        if weight < NEGLIGIBLE_WEIGHT { early_law } else { blend::blend(&early_law, &late_law, weight) };
    let forward = geometric(forward, late.law.forward, share);
    let law = law.rescaled(forward, |x| x * forward);
    // Near the forward a price may come from the other option by parity, and lose digits that the masses keep.
    let law = if law.flaw().is_some() { law.reintegrated() } else { law };
    match law.flaw() {
        None => Ok((law, geometric(discount, late.discount, share))),
        Some((flaw, strike)) => Err(Error::Numerical(format!(
            "maturity {maturity:?}: the interpolation failed: {flaw} at strike {strike:?}"
        ))),
    }
}

/// The weight at which the square of the price at the money, which is nearly proportional to total variance, has
/// gone a share of its way.
fn weight(early: f64, late: f64, share: f64) -> f64 {
    let between = (early * early + share * (late * late - early * early)).sqrt();
    if early + between > 0.0 { (share * (early + late) / (early + between)).min(1.0) } else { share }
}

fn geometric(from: f64, to: f64, share: f64) -> f64 {
    from * libm::exp(share * libm::log(to / from))
}
