//! Warnings about a surface, each with a kind, a maturity, a size and a message.

use crate::names::names;

use std::fmt;

/// What a [`Warning`] is about. Each kind says what the warning's `size` measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The surface prices many quotes outside their spreads, or treats some as outliers. The size is their fraction of
    /// the quotes.
    QuotesMissed,
    /// Many quotes are crossed, out of bounds, repeated or without an ask, and were not fitted. The size is their
    /// fraction of the quotes.
    QuotesDiscarded,
    /// The quotes scatter by more than their spreads, and were smoothed. The size is the factor by which the spreads
    /// were widened.
    QuotesNoisy,
    /// Too few quotes have a bid above intrinsic value to determine the shape of the distribution. The size is their
    /// number.
    FewQuotes,
    /// The maturity has no usable bid, and is not on the surface. The size is the number of its quotes.
    MaturityLeftOut,
    /// The maturity contradicts the others, and was interpolated from them. The size is the relative change of its vol.
    MaturityOverruled,
    /// The maturity has a calendar arbitrage with a neighbouring one, and both were moved to remove it. The size is
    /// their relative gap in vol.
    MaturityCompromised,
    /// The rate is implausible, or the quotes do not determine it. The size is the rate.
    DoubtfulRate,
    /// The forward is implausible, contradicted by the quotes, or poorly determined. The size is its possible relative
    /// error.
    DoubtfulForward,
    /// The solver stopped before it converged. The size is the decrease in the objective that it still predicted. For
    /// an ensemble member whose random perturbation had to be scaled down, it is the fraction of the perturbation
    /// removed.
    NotConverged,
    /// A scenario would have created an arbitrage, so some vols differ from those requested. The size is the largest
    /// difference.
    ScenarioLimited,
    /// A call and a put at one strike contradict each other under put-call parity, and strikes are too sparse for their
    /// neighbours to show clearly which is right. The size is the gap between their spreads, over the at-the-money
    /// price.
    QuotesContradict,
    /// The density has a peak much narrower than the gap between strikes, so its height and position are poorly
    /// determined. The size is its height over the mean density within one such gap on either side.
    PeakUnresolved,
    /// The variance of an [event](crate::Builder::add_event) could not be inferred, so it gets none. The maturity is
    /// the event's end. The size is the fraction by which the variance around it falls short of the usual, or 0.
    EventNotInferred,
}

names! { WarningKind:
    QuotesMissed => "quotes_missed",
    QuotesDiscarded => "quotes_discarded",
    QuotesNoisy => "quotes_noisy",
    FewQuotes => "few_quotes",
    MaturityLeftOut => "maturity_left_out",
    MaturityOverruled => "maturity_overruled",
    MaturityCompromised => "maturity_compromised",
    DoubtfulRate => "doubtful_rate",
    DoubtfulForward => "doubtful_forward",
    NotConverged => "not_converged",
    ScenarioLimited => "scenario_limited",
    QuotesContradict => "quotes_contradict",
    PeakUnresolved => "peak_unresolved",
    EventNotInferred => "event_not_inferred",
}

/// How much the cause of a [`Warning`] may have changed the distributions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The distributions are usable as they are.
    Minor,
    /// A distribution may be badly wrong, so look at the quotes before using it.
    #[default]
    Serious,
}

names! { Severity:
    Minor => "minor",
    Serious => "serious",
}

/// A sign that a surface may be unreliable. Clean quotes give none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// Whether it matters.
    pub severity: Severity,
    /// The maturity; NaN if it concerns the whole surface.
    pub maturity: f64,
    /// How large its cause is, in the units that its [`WarningKind`] documents.
    pub size: f64,
    /// One sentence, which does not repeat the maturity.
    pub message: String,
}

impl fmt::Display for WarningKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            WarningKind::QuotesMissed => "quotes missed",
            WarningKind::QuotesDiscarded => "quotes discarded",
            WarningKind::QuotesNoisy => "quotes noisy",
            WarningKind::FewQuotes => "few quotes",
            WarningKind::MaturityLeftOut => "maturity left out",
            WarningKind::MaturityOverruled => "maturity overruled",
            WarningKind::MaturityCompromised => "maturity compromised",
            WarningKind::DoubtfulRate => "doubtful rate",
            WarningKind::DoubtfulForward => "doubtful forward",
            WarningKind::NotConverged => "not converged",
            WarningKind::ScenarioLimited => "scenario limited",
            WarningKind::QuotesContradict => "quotes contradict",
            WarningKind::PeakUnresolved => "peak unresolved",
            WarningKind::EventNotInferred => "event not inferred",
        })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.maturity.is_nan() {
            write!(formatter, "maturity {:?}: ", self.maturity)?;
        }
        formatter.write_str(&self.message)
    }
}
