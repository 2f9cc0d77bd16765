//! Converts between deltas and strikes: input quotes by delta to vols at strikes, and a delta to its strike on a
//! marginal.

use std::borrow::Cow;

use super::pillar::DeltaContext;
use super::quotes::{DeltaConvention, DeltaQuotes};
use super::{broker, strike};
use crate::distribution::marginal::Marginal;
use crate::error::{Cause, Detailed, require};
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData};

/// The market data with its quotes by delta turned into vols at strikes.
pub(crate) fn at_strikes(market: &MarketData, calendar_order: bool) -> Detailed<Cow<'_, MarketData>> {
    let mut converted = Cow::Borrowed(market);
    for (expiry, quotes) in market.delta_expiries() {
        let (forward, context) = forward_and_context(market, expiry, quotes, calendar_order)?;
        let mut pillars =
            quotes.vols.iter().map(|&quote| context.pillar(quote)).collect::<Detailed<Vec<_>>>()?;
        pillars.extend(broker::solve(context, &pillars, &quotes.pairs)?);
        let (strikes, vols): (Vec<f64>, Vec<f64>) =
            pillars.iter().map(|pillar| (forward * pillar.x, pillar.vol)).unzip();
        converted.to_mut().replace_deltas(expiry.maturity, forward, &strikes, &vols)?;
    }
    Ok(converted)
}

/// The forward of a maturity, and what else its deltas depend on.
fn forward_and_context(
    market: &MarketData,
    expiry: Expiry,
    quotes: &DeltaQuotes,
    calendar_order: bool,
) -> Detailed<(f64, DeltaContext)> {
    let Expiry { maturity, discount, .. } = expiry;
    let missing = |cause: Cause, problem, advice| cause.at(maturity).fault(problem).with_advice(advice);
    let forward =
        expiry.forward.or_else(|| market.forward_from_spot(maturity, discount?)).ok_or_else(|| {
            missing(
                Cause::NoForward,
                "quotes by delta need a forward",
                "set a spot and rates, or a forward for this maturity",
            )
        })?;
    ForwardAndDiscount { forward, discount: discount.unwrap_or(1.0) }.checked(maturity)?;
    let mut foreign_discount = 1.0;
    if quotes.vols.iter().any(|quote| quote.convention.is_spot) {
        // With `calendar_order` off, each maturity has its own futures contract as its underlying.
        let spot = if calendar_order { market.spot() } else { Some(forward) };
        let spot = spot.ok_or_else(|| missing(Cause::MissingFact, "spot deltas need the spot", "set it"))?;
        let discount = discount
            .ok_or_else(|| missing(Cause::NoForward, "spot deltas need a discount", "set it, or a rate"))?;
        foreign_discount = discount * forward / spot;
        require!(
            foreign_discount.is_normal(),
            Cause::BadValue.at(maturity),
            "the forward is too far from the spot"
        );
    }
    Ok((forward, DeltaContext { maturity, foreign_discount }))
}

impl Marginal {
    /// The strike at which an option has this Black delta, at this marginal's own implied vol there.
    ///
    /// A delta is signed: 0.25 is a call, −0.25 a put and 0 at the money. A premium-adjusted call can have the same
    /// delta at two strikes, and the higher strike is returned. NaN, or a delta that no strike has, gives NaN.
    ///
    /// ```
    /// let convention = rnm::DeltaConvention::new().spot(true);
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(1.1, 0.04, 0.02)?;
    /// builder.add_delta_vols(1.0, convention, &[-0.25, 0.0, 0.25], &[0.08, 0.07, 0.068])?;
    /// let marginal = builder.build()?.marginal(1.0)?;
    /// let strike = marginal.delta_strike(convention, -0.25);
    /// assert!((marginal.implied_vol(strike) - 0.08).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn delta_strike(&self, convention: DeltaConvention, delta: f64) -> f64 {
        let (forward, root_time) = (self.forward(), self.maturity().sqrt());
        let foreign_discount = self.discount() * forward / self.sensitivities().spot;
        strike::moneyness(convention, delta, foreign_discount, |x| self.implied_vol(forward * x) * root_time)
            .map_or(f64::NAN, |x| forward * x)
    }
}
