//! Quotes by delta as the user gave them, and the conventions that say what they mean.

use std::str::FromStr;

use crate::error::{Cause, Detailed, Error, Result, require};
use crate::market::limits::is_positive;

/// The conventions of quotes by delta: how delta is defined, which strike is at the money, and how a butterfly is
/// quoted.
///
/// By default, deltas are forward deltas without premium adjustment, and the at-the-money strike is the forward. A
/// butterfly is by default a smile butterfly: the mean of the put's and the call's vols, less the at-the-money vol.
///
/// ```
/// let convention = rnm::DeltaConvention::new().spot(true).delta_neutral(true);
/// assert_eq!("spot, delta-neutral".parse(), Ok(convention));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DeltaConvention {
    pub(crate) is_spot: bool,
    pub(crate) is_adjusted: bool,
    pub(crate) is_neutral: bool,
    pub(crate) is_broker: bool,
}

impl DeltaConvention {
    /// The default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Spot delta: the forward delta times the foreign discount factor, discount · forward / spot.
    #[must_use]
    pub fn spot(self, is_spot: bool) -> Self {
        Self { is_spot, ..self }
    }

    /// Premium-adjusted delta: the delta less the premium, for options whose premium is paid in the underlying.
    #[must_use]
    pub fn premium_adjusted(self, is_adjusted: bool) -> Self {
        Self { is_adjusted, ..self }
    }

    /// The at-the-money strike is the strike at which a straddle has zero delta, instead of the forward.
    #[must_use]
    pub fn delta_neutral(self, is_neutral: bool) -> Self {
        Self { is_neutral, ..self }
    }

    /// A butterfly quotes the market strangle, whose strikes and price are all computed at a single vol: the
    /// at-the-money vol plus the butterfly.
    #[must_use]
    pub fn broker_butterfly(self, is_broker: bool) -> Self {
        Self { is_broker, ..self }
    }
}

/// Reads a list of the words `spot`, `forward`, `premium-adjusted`, `delta-neutral` and `broker`, in any order and
/// case. Spaces and punctuation, within the words too, are ignored. An empty list is the default.
impl FromStr for DeltaConvention {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        let (mut convention, mut is_forward) = (Self::new(), false);
        let letters = list.replace(|c: char| !c.is_alphanumeric(), "").to_ascii_lowercase();
        let mut rest = letters.as_str();
        while !rest.is_empty() {
            let words = [
                ("spot", &mut convention.is_spot),
                ("forward", &mut is_forward),
                ("premiumadjusted", &mut convention.is_adjusted),
                ("deltaneutral", &mut convention.is_neutral),
                ("broker", &mut convention.is_broker),
            ];
            let Some((word, flag)) = words.into_iter().find(|(word, _)| rest.starts_with(word)) else {
                let shown: String = list.chars().take(60).collect();
                return Err(Error::InvalidArgument(format!(
                    "{shown:?} is not a delta convention; the valid words are spot, forward, premium-adjusted, delta-neutral and broker"
                )));
            };
            (*flag, rest) = (true, &rest[word.len()..]);
        }
        require!(!(is_forward && convention.is_spot), "a delta is either spot or forward, not both");
        Ok(convention)
    }
}

/// A positive vol at a signed delta, where 0 is at the money.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DeltaVol {
    pub convention: DeltaConvention,
    pub delta: f64,
    pub vol: f64,
}

impl DeltaVol {
    pub fn checked(self, maturity: f64) -> Detailed<Self> {
        let Self { delta, vol, .. } = self;
        require!(
            delta.abs() < 1.0,
            Cause::BadValue.at(maturity),
            "a delta must lie between -1 and 1, such as -0.25 for a put, but is {delta:?}"
        );
        require!(
            is_positive(vol),
            Cause::BadValue.at(maturity).delta(delta),
            "the vol must be positive and finite, but is {vol:?}"
        );
        Ok(self)
    }
}

/// The put and the call at one positive delta, quoted by a risk reversal and a butterfly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DeltaPair {
    pub convention: DeltaConvention,
    pub delta: f64,
    /// The at-the-money vol plus the butterfly.
    pub strangle_vol: f64,
    pub risk_reversal: f64,
}

impl DeltaPair {
    pub fn checked(self, maturity: f64) -> Detailed<Self> {
        let Self { delta, strangle_vol, risk_reversal, .. } = self;
        require!(
            delta > 0.0 && delta < 0.5,
            Cause::BadValue.at(maturity),
            "the delta of a risk reversal must lie between 0 and 0.5, but is {delta:?}"
        );
        require!(
            strangle_vol.is_finite() && risk_reversal.is_finite(),
            Cause::BadValue.at(maturity).delta(delta),
            "the risk reversal and the butterfly must be finite"
        );
        // A broker butterfly gives only the strangle's vol, not the vols of the put and the call.
        let least = strangle_vol - if self.convention.is_broker { 0.0 } else { 0.5 * risk_reversal.abs() };
        require!(
            least > 0.0,
            Cause::BadValue.at(maturity).delta(delta),
            "the risk reversal and the butterfly give a vol of {least:?}, which is not positive"
        );
        Ok(self)
    }

    /// The put and the call whose vols have this mean and differ by the risk reversal.
    pub fn legs(self, mean: f64) -> [DeltaVol; 2] {
        [-1.0, 1.0].map(|sign| DeltaVol {
            convention: self.convention,
            delta: sign * self.delta,
            vol: mean + 0.5 * sign * self.risk_reversal,
        })
    }
}

/// The quotes by delta of one maturity.
#[derive(Clone, Debug, Default)]
pub(crate) struct DeltaQuotes {
    pub vols: Vec<DeltaVol>,
    /// The quotes with a broker butterfly, whose vols are still to be found.
    pub pairs: Vec<DeltaPair>,
}

impl DeltaQuotes {
    pub fn of_vols(
        maturity: f64,
        convention: DeltaConvention,
        deltas: &[f64],
        vols: &[f64],
    ) -> Detailed<Self> {
        require_same_length(maturity, deltas, vols)?;
        let quote = |(&delta, &vol)| DeltaVol { convention, delta, vol }.checked(maturity);
        Ok(Self { vols: deltas.iter().zip(vols).map(quote).collect::<Detailed<_>>()?, pairs: Vec::new() })
    }

    pub fn of_risk_reversals(
        maturity: f64,
        convention: DeltaConvention,
        at_the_money: f64,
        [deltas, risk_reversals, butterflies]: [&[f64]; 3],
    ) -> Detailed<Self> {
        require_same_length(maturity, deltas, risk_reversals)?;
        require_same_length(maturity, deltas, butterflies)?;
        let mut quotes = Self::of_vols(maturity, convention, &[0.0], &[at_the_money])?;
        for ((&delta, &risk_reversal), butterfly) in deltas.iter().zip(risk_reversals).zip(butterflies) {
            let strangle_vol = at_the_money + butterfly;
            let pair = DeltaPair { convention, delta, strangle_vol, risk_reversal }.checked(maturity)?;
            if convention.is_broker {
                quotes.pairs.push(pair);
            } else {
                quotes.vols.extend(pair.legs(strangle_vol));
            }
        }
        Ok(quotes)
    }

    /// The greatest number of quotes at strikes that these delta quotes can be converted to.
    pub fn count(&self) -> usize {
        self.vols.len() + 4 * self.pairs.len()
    }
}

fn require_same_length(maturity: f64, deltas: &[f64], quotes: &[f64]) -> Detailed<()> {
    require!(
        deltas.len() == quotes.len(),
        Cause::BadValue.at(maturity),
        "the deltas and their quotes differ in number: {} and {}",
        deltas.len(),
        quotes.len()
    );
    Ok(())
}
