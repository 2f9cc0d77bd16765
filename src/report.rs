//! What a fit did with each quote and each maturity.

use std::fmt;

use crate::market::book::OptionKind;

/// The part that a quote had in a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuoteUse {
    /// It was fitted.
    Used,
    /// It has no bid, so it only bounds the price from above.
    UpperBound,
    /// It is so far from what the other quotes allow that it had next to no weight.
    Outlier,
    /// It is in the money, and out-of-the-money quotes serve instead.
    InTheMoney,
    /// Its ask is zero or missing.
    NoAsk,
    /// Its bid is above its ask.
    Crossed,
    /// A tighter quote of the same option serves instead.
    Duplicate,
    /// Its ask is under intrinsic value, its bid over the option's upper bound, or its strike absurdly far out.
    OutOfBounds,
    /// Its maturity has no usable bid and was left out.
    LeftOut,
}

/// Where a maturity's forward came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ForwardSource {
    /// The user gave it, or a spot and rates.
    Given,
    /// Put-call parity at this maturity.
    Parity,
    /// The neighbouring maturities.
    Borrowed,
}

/// The part that a maturity had in a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MaturityUse {
    /// It was fitted.
    Used,
    /// Its level contradicts three or more other maturities, so it gave way to them.
    Outlier,
    /// It has no usable bid, and is not among the surface's maturities.
    LeftOut,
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
    pub usage: QuoteUse,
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
    /// Whether the maturity was used.
    pub usage: MaturityUse,
    /// The number of quotes that the figures cover.
    pub quotes: usize,
    /// The share of those with a bid under an ask whose fitted price is inside; NaN if there are none.
    pub share_inside: f64,
    /// The furthest that a fitted price lies outside its quote, in currency; NaN if left out.
    pub worst_miss: f64,
    /// The strike of that quote; NaN if none is missed.
    pub worst_strike: f64,
}

/// The report of a fit, by increasing maturity. A maturity's quotes are in the order given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub quotes: Vec<QuoteFit>,
    pub maturities: Vec<MaturityFit>,
}

impl QuoteUse {
    /// Whether the quote reached the smoother.
    pub fn is_fitted(self) -> bool {
        matches!(self, QuoteUse::Used | QuoteUse::UpperBound | QuoteUse::Outlier)
    }
}

impl fmt::Display for QuoteUse {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            QuoteUse::Used => "used",
            QuoteUse::UpperBound => "upper bound",
            QuoteUse::Outlier => "outlier",
            QuoteUse::InTheMoney => "in the money",
            QuoteUse::NoAsk => "no ask",
            QuoteUse::Crossed => "crossed",
            QuoteUse::Duplicate => "duplicate",
            QuoteUse::OutOfBounds => "out of bounds",
            QuoteUse::LeftOut => "left out",
        })
    }
}
