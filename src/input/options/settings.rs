//! The values of the reader's options.

use super::hints::Hints;
use super::spelling::Spelling;
use crate::market::data::Exercise;
use crate::market::delta::quotes::DeltaConvention;
use crate::time::parse::{When, WrittenDate};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Purpose {
    #[default]
    Fit,
    Build,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rate {
    pub value: f64,
    /// Whether it was written with a percent sign, which makes its unit certain.
    pub is_percent: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ReaderSettings {
    /// The options that guide the interpretation of the input. `hints.as_of` stays empty here, because that date is
    /// parsed only when an input is read and `date_order` is known.
    pub hints: Hints,
    pub as_of: Option<WrittenDate>,
    pub calendar_order: Option<bool>,
    /// At most one of the flat rate and the curve is set.
    pub rate: Option<Rate>,
    pub rate_curve: Vec<(When, Rate)>,
    pub dividend_yield: Option<Rate>,
    pub dividends: Vec<(When, f64)>,
    pub exercise: Option<Exercise>,
    pub delta_convention: Option<DeltaConvention>,
    pub horizon: Option<When>,
    pub trading_days: bool,
    pub weekend_weight: Option<f64>,
    pub holidays: Vec<WrittenDate>,
    /// An event without a weight is to be inferred.
    pub events: Vec<(WrittenDate, Option<f64>)>,
    pub time_weights: Vec<(When, When, f64)>,
    pub purpose: Purpose,
    pub spelling: Spelling,
}
