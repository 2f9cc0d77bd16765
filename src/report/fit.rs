//! The report of a fit: how each quote and each maturity was used, and how closely it was fitted.

use std::fmt;

use super::Warning;
use crate::market::data::OptionKind;
use crate::names::names;
use crate::numerics::black;

/// How a fit used a quote or a whole maturity, or why it did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Usage {
    /// It was fitted.
    Used,
    /// It has no bid, or is a price of one tick, so it only bounds the price from above.
    UpperBound,
    /// It is so far from what the other quotes allow that it had next to no weight.
    Outlier,
    /// It is in the money, and out-of-the-money quotes are used instead.
    InTheMoney,
    /// Its ask is zero or missing.
    NoAsk,
    /// Its bid is above its ask.
    Crossed,
    /// A tighter quote of the same option is used instead.
    Duplicate,
    /// Its ask is under intrinsic value, its bid over the option's upper bound, or its strike absurdly far out.
    OutOfBounds,
    /// Its maturity has no usable bid and was left out.
    LeftOut,
}

names! { Usage:
    Used => "used",
    UpperBound => "upper_bound",
    Outlier => "outlier",
    InTheMoney => "in_the_money",
    NoAsk => "no_ask",
    Crossed => "crossed",
    Duplicate => "duplicate",
    OutOfBounds => "out_of_bounds",
    LeftOut => "left_out",
}

/// Where a maturity's forward came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ForwardSource {
    /// The user gave it, or a spot and rates.
    Given,
    /// Put-call parity at this maturity.
    Parity,
    /// Interpolated or extrapolated from the neighbouring maturities, or else carried from the spot. The name has
    /// nothing to do with borrowing the stock.
    Borrowed,
    /// Parity or the neighbouring maturities, assuming a rate of 0 because the quotes do not determine the discount.
    ZeroRate,
}

names! { ForwardSource:
    Given => "given",
    Parity => "parity",
    Borrowed => "borrowed",
    ZeroRate => "zero_rate",
}

/// One quote of a fit. Vols appear as the prices of the option that is out of the money.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct QuoteFit {
    /// The maturity.
    pub maturity: f64,
    /// The strike.
    pub strike: f64,
    /// Call or put.
    pub kind: OptionKind,
    /// The bid, or the price of a quote without a spread. A missing bid is 0.
    pub bid: f64,
    /// The ask, or the price of a quote without a spread. A missing ask is 0.
    pub ask: f64,
    /// The surface's price; NaN if the maturity was left out.
    pub price: f64,
    /// Whether that price lies from the bid to the ask.
    pub inside: bool,
    /// Whether the quote was used, and if not, why.
    pub usage: Usage,
    /// The Black vol of the bid, on the maturity's forward and discount; NaN where it has none.
    pub bid_vol: f64,
    /// The Black vol of the ask, likewise.
    pub ask_vol: f64,
    /// The early-exercise premium in the price; 0 for a European quote. It is subtracted before the vols are computed.
    pub premium: f64,
}

/// One maturity of a fit. The figures cover its used quotes, upper bounds and outliers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaturityFit {
    /// The maturity.
    pub maturity: f64,
    /// The forward.
    pub forward: f64,
    /// The discount factor.
    pub discount: f64,
    /// Where the forward came from.
    pub forward_source: ForwardSource,
    /// `Used`; `Outlier` if its vol level contradicts the other maturities, so that it was interpolated from them;
    /// `LeftOut` if it has no usable bid, and so is not among the surface's maturities.
    pub usage: Usage,
    /// The number of quotes that the figures cover.
    pub quotes: usize,
    /// Among those quotes with a bid below the ask, the fraction whose fitted price is inside the spread; NaN if there
    /// are none. An ask without a bid counts only if the fitted price exceeds it.
    pub share_inside: f64,
    /// The furthest that a fitted price lies outside its bid-ask spread, in currency; NaN if left out.
    pub worst_miss: f64,
    /// The strike of that quote; NaN if no fitted price is outside its spread.
    pub worst_strike: f64,
}

/// The report of a fit, by increasing maturity. A maturity's quotes are in the order given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub quotes: Vec<QuoteFit>,
    pub maturities: Vec<MaturityFit>,
    pub warnings: Vec<Warning>,
}

impl Report {
    /// The quotes with their vols, which follow from the rest and so are not saved.
    pub fn quotes_with_vols(&self) -> Vec<QuoteFit> {
        let mut quotes = self.quotes.clone();
        for quote in &mut quotes {
            let Ok(row) = self.maturities.binary_search_by(|fit| fit.maturity.total_cmp(&quote.maturity))
            else {
                continue;
            };
            let MaturityFit { forward, discount, maturity, .. } = self.maturities[row];
            let intrinsic = (quote.kind.side().sign() * (forward - quote.strike)).max(0.0);
            [quote.bid_vol, quote.ask_vol] = [quote.bid, quote.ask].map(|price| {
                let (moneyness, time_value) =
                    (quote.strike / forward, ((price - quote.premium) / discount - intrinsic) / forward);
                let has_vol = 0.0 < time_value && time_value < moneyness.min(1.0) && moneyness.is_finite();
                let total_vol = has_vol.then(|| black::total_vol(moneyness, time_value)).flatten();
                total_vol.unwrap_or(f64::NAN) / maturity.sqrt()
            });
        }
        quotes
    }
}

#[cfg(feature = "fit")]
impl QuoteFit {
    /// How far the price lies outside the bid-ask spread.
    pub(crate) fn miss(&self) -> f64 {
        (self.bid - self.price).max(self.price - self.ask).max(0.0)
    }
}

impl Usage {
    /// Whether the quote entered the fit's objective, even if with almost no weight.
    pub fn is_fitted(self) -> bool {
        matches!(self, Usage::Used | Usage::UpperBound | Usage::Outlier)
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Usage::Used => "used",
            Usage::UpperBound => "upper bound",
            Usage::Outlier => "outlier",
            Usage::InTheMoney => "in the money",
            Usage::NoAsk => "no ask",
            Usage::Crossed => "crossed",
            Usage::Duplicate => "duplicate",
            Usage::OutOfBounds => "out of bounds",
            Usage::LeftOut => "left out",
        })
    }
}
