//! Greeks of calls, puts and digitals: the derivatives of the price under a [scenario](crate::Scenario), at zero shift.
//!
//! An option's price is Black's formula at the implied total vol s(k) = σ√T, where k = ln(K/F) for strike K and forward
//! F. A digital call's price is N(d₂) − n(d₂) s′, with Black's d₁ and d₂, and the standard normal cdf N and density n.
//! When the forward moves by a factor e^δ, a strike's total vol becomes s(k + ρδ), where ρ = ssr − 1 and ssr is the
//! skew-stickiness ratio.
//!
//! In this file a dot marks a derivative with respect to δ, and a prime a derivative with respect to k. The values of s
//! and s′ come from the exact prices. Those of s″ and s‴ come from the smoothed density φ of k:
//!
//! s″ = φ / n(d₂) + d₂′ (1 + d₂ s′), with d₂′ = −(1 + d₁ s′) / s.

use crate::distribution::marginal::Marginal;
use crate::distribution::piecewise::{Implied, Level, Point};
use crate::names::names;
use crate::numerics::black::normal_pdf;

/// What a European option pays at expiry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Payoff {
    /// The underlying minus the strike, if that is positive.
    Call,
    /// The strike minus the underlying, if that is positive.
    Put,
    /// 1 if the underlying ends above the strike.
    DigitalCall,
    /// 1 if the underlying ends at or below the strike.
    DigitalPut,
}

names! { Payoff:
    Call => "call",
    Put => "put",
    DigitalCall => "digital_call",
    DigitalPut => "digital_put",
}

/// An option's discounted price and its derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Greeks {
    /// The price.
    pub price: f64,
    /// The derivative of the price with respect to the spot. If each maturity has its own underlying
    /// ([calendar order](crate::Builder::set_calendar_order) is off), it is with respect to that maturity's future.
    pub delta: f64,
    /// The second derivative of the price with respect to the same underlying.
    pub gamma: f64,
    /// The derivative of the price with respect to a parallel shift of the vols. Divide by 100 for the change per vol
    /// point.
    pub vega: f64,
    /// The change in the price per year as time passes, with the spot and the expiry's vols held fixed.
    pub theta: f64,
}

impl Greeks {
    /// The names of the fields, in their order. Later versions may add to the end.
    pub const NAMES: &[&str] = &["price", "delta", "gamma", "vega", "theta"];
}

/// The derivatives of an undiscounted price: F ∂/∂F, F² ∂²/∂F², and the derivatives with respect to a parallel shift of
/// s and to a proportional scaling of s.
#[derive(Clone, Copy, Default)]
struct PriceDerivatives {
    first: f64,
    second: f64,
    shift: f64,
    scaling: f64,
}

/// The smile around one strike.
struct LocalSmile {
    s: f64,
    d1: f64,
    d2: f64,
    /// s′, s″ and s‴.
    slopes: [f64; 3],
}

impl LocalSmile {
    fn new(implied: Implied, level: Level, (density, density_slope): (f64, f64)) -> LocalSmile {
        let (s, d2, first) = (implied.total_vol, implied.d2(), implied.skew(level));
        let mut smile = LocalSmile { s, d1: d2 + s, d2, slopes: [first, 0.0, 0.0] };
        // Moving the strike up is moving the forward down with the smile sticky in moneyness: d₂′ = −ḋ₂ and d₂″ = d̈₂.
        let (d2_prime, skew_factor) = (-smile.d2_derivatives(-1.0).0, 1.0 + d2 * first);
        let second = density / normal_pdf(d2) + d2_prime * skew_factor;
        smile.slopes[1] = second;
        smile.slopes[2] = (density_slope + density * d2 * d2_prime) / normal_pdf(d2)
            + smile.d2_derivatives(-1.0).1 * skew_factor
            + d2_prime * (d2_prime * first + d2 * second);
        smile
    }

    /// ḋ₂ and d̈₂.
    fn d2_derivatives(&self, rho: f64) -> (f64, f64) {
        let LocalSmile { s, d1, slopes: [first, second, _], .. } = *self;
        let d2_dot = (1.0 - d1 * rho * first) / s;
        (d2_dot, -rho * ((2.0 * d2_dot + rho * first) * first + d1 * rho * second) / s)
    }

    /// The derivatives of a call (`sign` 1) or a put (−1), divided by the forward.
    fn option(&self, sign: f64, rho: f64) -> PriceDerivatives {
        let LocalSmile { s, d1, d2, slopes: [first, second, _] } = *self;
        let (vega, d2_dot, black) =
            (normal_pdf(d1), self.d2_derivatives(rho).0, sign * Level::of_score(sign * d1).cdf);
        PriceDerivatives {
            first: black + vega * rho * first,
            second: vega * (d2_dot * (1.0 - d2 * rho * first) + rho * rho * second),
            shift: vega,
            scaling: vega * s,
        }
    }

    /// The derivatives of a digital call (`sign` 1) or put (−1).
    fn digital(&self, sign: f64, rho: f64) -> PriceDerivatives {
        let LocalSmile { s, d1, d2, slopes: [first, second, third] } = *self;
        let (density, (d2_dot, d2_dot_dot), skew_factor) =
            (sign * normal_pdf(d2), self.d2_derivatives(rho), 1.0 + d2 * first);
        let slope = density * (d2_dot * skew_factor - rho * second);
        let rest =
            d2_dot_dot * skew_factor + d2_dot * (d2_dot * first + d2 * rho * second) - rho * rho * third;
        PriceDerivatives {
            first: slope,
            second: density * rest - (1.0 + d2 * d2_dot) * slope,
            shift: -density * d1 / s * skew_factor,
            scaling: -density * (d1 * skew_factor + first),
        }
    }
}

impl Marginal {
    /// The price and the Greeks of an option, where the smile follows the spot with the
    /// [skew-stickiness ratio](crate::Scenario::ssr) `ssr`. They are continuous in the strike, except at an atom.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(1.0, &[80.0, 100.0, 120.0], &[0.2; 3])?;
    /// let greeks = builder.build()?.marginal(1.0)?.greeks(rnm::Payoff::Call, 100.0, 0.0);
    /// assert!((greeks.delta - 0.5398).abs() < 1e-3 && (greeks.gamma - 0.01985).abs() < 1e-4);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn greeks(&self, payoff: Payoff, strike: f64, ssr: f64) -> Greeks {
        let (forward, discount, sensitivities) = (self.forward(), self.discount(), self.sensitivities());
        let level = Level { cdf: self.cdf(strike), sf: self.sf(strike) };
        let (price, sign, is_digital) = match payoff {
            Payoff::Call => (self.call(strike), 1.0, false),
            Payoff::Put => (self.put(strike), -1.0, false),
            Payoff::DigitalCall => (discount * level.sf, 1.0, true),
            Payoff::DigitalPut => (discount * level.cdf, -1.0, true),
        };
        if strike.is_nan() || ssr.is_nan() {
            return Greeks {
                price: f64::NAN,
                delta: f64::NAN,
                gamma: f64::NAN,
                vega: f64::NAN,
                theta: f64::NAN,
            };
        }
        let point = || Point { x: strike / forward, price: self.distribution().price(strike) / forward };
        let implied = (strike > 0.0 && strike.is_finite()).then(point).and_then(Implied::new);
        let derivatives = match implied
            .map(|implied| LocalSmile::new(implied, level, self.log_density(strike)))
        {
            Some(smile) if is_digital => smile.digital(sign, ssr - 1.0),
            Some(smile) => smile.option(sign, ssr - 1.0),
            // Without time value, an option in the money behaves like a forward contract and a digital like cash. Out
            // of the money, both are worthless.
            None => {
                let is_forward = !is_digital && sign * (forward - strike) > 0.0;
                PriceDerivatives { first: if is_forward { sign } else { 0.0 }, ..PriceDerivatives::default() }
            }
        };
        let (unit, forward_delta) =
            (if is_digital { discount } else { discount * forward }, sensitivities.forward_delta / forward);
        let decay = if implied.is_some() { sensitivities.decay * derivatives.scaling } else { 0.0 };
        Greeks {
            price,
            delta: unit * derivatives.first * forward_delta,
            gamma: unit * derivatives.second * forward_delta * forward_delta,
            vega: unit * derivatives.shift * self.maturity().sqrt(),
            theta: sensitivities.rate * price + unit * (derivatives.first * sensitivities.drift - decay),
        }
    }
}
