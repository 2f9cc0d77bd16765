//! Hints: those of the reader's options (its settings) that say how to interpret an input where it is incomplete or
//! ambiguous.

use crate::market::data::OptionKind;
use crate::time::calendar::Venue;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::When;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// The file's name, which may contain a date or a root.
    pub name: String,
    pub as_of: Option<Moment>,
    pub expiry: Option<When>,
    pub root: Option<String>,
    pub venue: Option<&'static Venue>,
    pub kind: Option<OptionKind>,
    pub no_calendar_order: bool,
    /// The types of quotes to read. If there is one entry, the input must have that type. Several entries are
    /// preferences, best first.
    pub quotes: Vec<Quotes>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub maturity_unit: Option<Unit>,
    pub vol_unit: Option<VolUnit>,
    /// Whether premiums are in units of the underlying, as is usual for cryptocurrencies.
    pub in_coin: Option<bool>,
    pub spot: Option<f64>,
    pub leniency: Leniency,
    pub is_for_build: bool,
    /// Whether a missing price or vol is kept as a quote without an ask, so that a fit reports on every row.
    pub keeps_blanks: bool,
    /// The row number that messages use for the first row of cells.
    pub first_row: Option<u64>,
}

/// The type of the quotes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quotes {
    BidAsk,
    BidAskVol,
    Price,
    Vol,
    Last,
}

/// The value of the reader's option `lenient`. Unless it is `Strict`, a table with standard column names and maturities
/// in years is read from those columns alone; see `formats::plain`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Leniency {
    #[default]
    Strict,
    /// For spreadsheets: an option may be quoted repeatedly if the table has no valuation time, and a percent sign in a
    /// header does not imply that the vols are percentages.
    Sheet,
    /// An uncertain unit, or many repeated options, give a warning in place of an error.
    Full,
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// The unit of a maturity that is written as a number.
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

    /// The type of quotes that the user requires, if exactly one was named.
    pub fn required_quotes(&self) -> Option<Quotes> {
        if let [only] = self.quotes[..] { Some(only) } else { None }
    }
}
