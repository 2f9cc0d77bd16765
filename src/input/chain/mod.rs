//! The option chain that is extracted from an input: its quotes, forwards, dates and underlying.

pub(super) mod find;
mod maturity;
mod repeats;
mod rows;
mod shape;
mod underlying;
mod units;
mod valuation;

use std::collections::BTreeMap;

use crate::DeltaConvention;
use crate::market::data::{Exercise, OptionKind};
use crate::time::calendar::Venue;
use crate::time::dates::Dates;
use crate::time::moment::Moment;

/// The value of one quote. `Spread` is a bid and an ask price, and `VolSpread` a bid and an ask vol; a missing bid or
/// ask is 0. `DeltaVol` is a vol quoted at a delta and not at a strike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quoted {
    Spread(OptionKind, f64, f64),
    Price(OptionKind, f64),
    VolSpread(f64, f64),
    Vol(f64),
    DeltaVol(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ChainQuote {
    pub line: u32,
    pub maturity: f64,
    /// The strike or, for a [`Quoted::DeltaVol`], the signed delta.
    pub strike: f64,
    pub value: Quoted,
}

/// One maturity's vol at the money, and its risk reversals and butterflies.
#[derive(Clone, Debug)]
pub(crate) struct FxSmile {
    pub line: u32,
    pub maturity: f64,
    pub at_the_money: f64,
    pub deltas: Vec<f64>,
    pub risk_reversals: Vec<f64>,
    pub butterflies: Vec<f64>,
}

/// The forward, discount factor and delta convention that the input states for one maturity. `line` is the first line
/// of the input that has this maturity.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StatedForward {
    pub line: u32,
    pub forward: Option<f64>,
    pub discount: Option<f64>,
    pub convention: Option<DeltaConvention>,
}

#[derive(Debug)]
pub(crate) struct Chain {
    pub quotes: Vec<ChainQuote>,
    pub smiles: Vec<FxSmile>,
    /// One entry for each maturity, keyed by `f64::to_bits` of the maturity.
    pub forwards: BTreeMap<u64, StatedForward>,
    pub dates: Dates,
    pub valuation: Option<Moment>,
    pub venue: &'static Venue,
    /// Whether each maturity has an underlying of its own.
    pub is_on_futures: bool,
    /// The exercise style and the spot each come with the evidence for them, for use in a note.
    pub style: Option<(Exercise, String)>,
    pub spot: Option<(f64, String)>,
    /// What messages call a row of the input: "line" or "row".
    pub unit: &'static str,
}

impl Quoted {
    /// Call or put for a price; `None` for a vol.
    pub fn kind(self) -> Option<OptionKind> {
        match self {
            Quoted::Spread(kind, ..) | Quoted::Price(kind, _) => Some(kind),
            _ => None,
        }
    }

    /// The single value, or the mid of a quote that has both a bid and an ask.
    pub(crate) fn mid(self) -> Option<f64> {
        match self {
            Quoted::Spread(_, bid, ask) | Quoted::VolSpread(bid, ask) => {
                (bid > 0.0 && ask > 0.0).then_some(0.5 * bid + 0.5 * ask)
            }
            Quoted::Price(_, value) | Quoted::Vol(value) | Quoted::DeltaVol(value) => {
                (value > 0.0).then_some(value)
            }
        }
    }
}

impl Chain {
    pub fn has_only_vols(&self) -> bool {
        self.quotes.iter().all(|quote| quote.value.kind().is_none())
    }

    /// Whether there are prices of both calls and puts, as put-call parity needs.
    pub fn has_both_kinds(&self) -> bool {
        let has = |kind: OptionKind| self.quotes.iter().any(|quote| quote.value.kind() == Some(kind));
        has(OptionKind::Call) && has(OptionKind::Put)
    }

    pub fn is_by_delta(&self) -> bool {
        !self.smiles.is_empty() || self.quotes.iter().any(|quote| matches!(quote.value, Quoted::DeltaVol(_)))
    }
}
