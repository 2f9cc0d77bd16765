//! The options that settle what a file leaves open.

use crate::market::data::OptionKind;
use crate::time::calendar::Venue;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::When;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// The file's name, which may tell a date or a root.
    pub name: String,
    pub as_of: Option<Moment>,
    pub expiry: Option<When>,
    pub root: Option<String>,
    pub venue: Option<&'static Venue>,
    pub kind: Option<OptionKind>,
    pub no_calendar_order: bool,
    /// One is a demand. Several are preferences, best first.
    pub quotes: Vec<Quotes>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub maturity_unit: Option<Unit>,
    pub vol_unit: Option<VolUnit>,
    pub in_coin: Option<bool>,
    pub spot: Option<f64>,
    pub leniency: Leniency,
    pub is_for_build: bool,
    /// Whether a missing price or vol stays as a quote without an ask, so that a fit reports on every row.
    pub keeps_blanks: bool,
    /// The number of the first row of cells.
    pub first_row: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quotes {
    BidAsk,
    BidAskVol,
    Price,
    Vol,
    Last,
}

/// The option `lenient`. All but the first read a [plain table](super::plain) from its plain columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Leniency {
    #[default]
    Strict,
    /// Quotes without dates may repeat, and a percent sign in a header tells no unit.
    Sheet,
    /// A doubtful unit, or many repeated options, give a doubt in place of a refusal.
    Full,
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// What a maturity counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Years,
    Months,
    Weeks,
    Days,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VolUnit {
    Fraction,
    Percent,
}

impl Hints {
    pub fn is_lenient(&self) -> bool {
        self.leniency == Leniency::Full
    }

    /// The quotes that were demanded.
    pub fn demanded(&self) -> Option<Quotes> {
        if let [only] = self.quotes[..] { Some(only) } else { None }
    }
}
