//! Reasons to doubt a surface, as data.

use crate::names::names;

use std::fmt;

/// What a [`Warning`] is about. Each kind says what the warning's `size` measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The surface prices many quotes outside their spreads, or takes some for outliers. The size is their share.
    QuotesMissed,
    /// Many quotes are crossed, out of bounds, repeated or without an ask, and were not fitted. The size is their share.
    QuotesDiscarded,
    /// The quotes scatter by more than their spreads, and were smoothed. The size is the factor by which those were widened.
    QuotesNoisy,
    /// Too few quotes bid over intrinsic value to tell the shape of the distribution. The size is their number.
    FewQuotes,
    /// The maturity has no usable bid, and is not on the surface. The size is the number of its quotes.
    MaturityLeftOut,
    /// The maturity contradicts the others, and was interpolated from them. The size is the relative change of its vol.
    MaturityOverruled,
    /// The maturity is out of calendar order with a neighbour, and both gave way. The size is their relative gap in vol.
    MaturityCompromised,
    /// The rate is implausible, or the quotes do not tell it. The size is the rate.
    DoubtfulRate,
    /// The forward is implausible, or the quotes contradict it or hardly tell it. The size is its possible relative error.
    DoubtfulForward,
    /// The solver stopped short. The size is the fall in the objective that it still expected or, for a member of
    /// an ensemble that had to stay nearer the fit, the share of its draw that was lost.
    NotConverged,
    /// A scenario would have made an arbitrage, so vols gave way. The size is the most by which one did.
    ScenarioLimited,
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
}

/// A reason to doubt a surface. Clean quotes give none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The maturity; NaN if it concerns the whole surface.
    pub maturity: f64,
    /// How bad it is, in the measure that its kind names.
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
