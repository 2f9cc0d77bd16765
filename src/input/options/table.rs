//! Every option of the reader: its name, its meaning, and how its text is read.
//!
//! `make generate` writes the table in `docs/reading.md` and Python's typed options from this list.

use super::given::{
    OptionText, curve_point, date_and_time, day, dividend, event, not_negative, rate, row, shown, spot,
    time_weight, when, word,
};
use super::hints::{DecimalMark, Leniency, Quotes, Unit, VolUnit};
use super::settings::{Purpose, ReaderSettings};
use super::spelling::Spelling;
use crate::error::{Cause, Detailed, Error, Message, Phrase};
use crate::market::data::{Exercise, OptionKind};
use crate::time::calendar::Venue;
use crate::time::moment::DateOrder;

const TRUTH: &[(&str, bool)] = &[("true", true), ("false", false)];
const KINDS: &[(&str, OptionKind)] = &[("call", OptionKind::Call), ("put", OptionKind::Put)];
const STYLES: &[(&str, Exercise)] = &[("european", Exercise::European), ("american", Exercise::American)];
const ORDERS: &[(&str, DateOrder)] = &[("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy)];
const MARKS: &[(&str, DecimalMark)] = &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
const VOL_UNITS: &[(&str, VolUnit)] = &[("fraction", VolUnit::Fraction), ("percent", VolUnit::Percent)];
const IN_COIN: &[(&str, bool)] = &[("coin", true), ("currency", false)];
const LENIENCIES: &[(&str, Leniency)] =
    &[("true", Leniency::Full), ("false", Leniency::Strict), ("sheet", Leniency::Sheet)];
const PURPOSES: &[(&str, Purpose)] = &[("fit", Purpose::Fit), ("build", Purpose::Build)];
const UNITS: &[(&str, Unit)] =
    &[("years", Unit::Years), ("months", Unit::Months), ("weeks", Unit::Weeks), ("days", Unit::Days)];
const QUOTE_TYPES: &[(&str, Quotes)] = &[
    ("bid-ask", Quotes::BidAsk),
    ("bid-ask-vol", Quotes::BidAskVol),
    ("price", Quotes::Price),
    ("vol", Quotes::Vol),
    ("last", Quotes::Last),
];

/// One option. Inside a [`Message`] it stands for its name, which each front end spells in its own way.
#[derive(Clone, Copy)]
pub(crate) struct ReaderOption {
    pub name: &'static str,
    set: fn(&mut ReaderSettings, OptionText) -> Detailed<()>,
}

impl From<ReaderOption> for Message {
    fn from(option: ReaderOption) -> Message {
        Phrase::Option(option.name).into()
    }
}

/// The type of an option's value, for the generated documents.
#[cfg(test)]
pub(super) enum Takes {
    Text,
    Texts,
    Switch,
    Count,
    Number,
    Rate,
    Rates,
    Events,
    Time,
    When,
    Days,
    Periods,
    Pairs(&'static str),
    Words(fn() -> Vec<&'static str>),
}

#[cfg(test)]
fn words<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|choice| choice.0).collect()
}

macro_rules! options {
    (|$settings:ident, $given:ident| $(
        #[doc = $meaning:literal] $constant:ident = $name:literal, $takes:expr, default $default:literal, $set:expr;
    )+) => {
        $(
            #[doc = $meaning]
            pub(crate) const $constant: ReaderOption = ReaderOption {
                name: $name,
                set: |$settings, $given| {
                    $set;
                    Ok(())
                },
            };
        )+
        const ALL: &[ReaderOption] = &[$($constant),+];

        /// The name of each option, what it takes, its meaning and its default.
        #[cfg(test)]
        pub(super) fn described() -> Vec<(&'static str, Takes, &'static str, &'static str)> {
            use Takes::*;
            vec![$(($name, $takes, $meaning.trim(), $default)),+]
        }
    };
}

options! { |settings, given|
    /// the valuation time
    AS_OF = "as_of", Time, default "the input's",
        settings.as_of = Some(given.parse(date_and_time)?);
    /// the expiry, for an input that names none; otherwise the only one to read
    EXPIRY = "expiry", When, default "",
        settings.hints.expiry = Some(given.parse(when)?);
    /// whether the options are calls or puts, for an input that does not say
    KIND = "kind", Words(|| words(KINDS)), default "",
        settings.hints.kind = Some(given.choice(KINDS)?);
    /// the only option root (such as SPXW) or underlying to read
    ROOT = "root", Text, default "",
        settings.hints.root = Some(given.text.to_owned());
    /// the exchange whose hours and holidays apply, such as `new-york`, `mumbai` or `crypto`
    VENUE = "venue", Text, default "the root's, or `new-york`",
        settings.hints.venue = Some(Venue::named(&word(given.text)).map_err(|cause| given.refuse(&cause))?);
    /// the name of the file, which may hold a date or a root
    NAME = "name", Text, default "",
        given.text.clone_into(&mut settings.hints.name);
    /// the price of the underlying
    SPOT = "spot", Number, default "the input's",
        settings.hints.spot = Some(given.parse(spot)?);
    /// the continuously compounded rate: flat, or a curve of zero rates
    RATE = "rate", Rates, default "from put-call parity",
        set_rate(settings, given)?;
    /// the flat, continuously compounded dividend yield, or the foreign rate
    DIVIDEND_YIELD = "dividend_yield", Rate, default "",
        settings.dividend_yield = Some(given.parse(rate)?);
    /// cash dividends, by ex-date
    DIVIDENDS = "dividends", Pairs("WHEN:CASH"), default "",
        given.extend(&mut settings.dividends, |item| item.parse(dividend))?;
    /// the exercise style
    EXERCISE = "exercise", Words(|| words(STYLES)), default "detected from the input",
        settings.exercise = Some(given.choice(STYLES)?);
    /// whether to rule out calendar arbitrage; false if each expiry has its own underlying, such as a future
    CALENDAR_ORDER = "calendar_order", Switch, default "true, except on known futures such as the VIX",
        settings.calendar_order = Some(given.choice(TRUTH)?);
    /// the delta convention: any of `spot`, `premium-adjusted`, `delta-neutral` and `broker`
    DELTA_CONVENTION = "delta_convention", Texts, default "the input's, or forward deltas",
        settings.delta_convention = Some(given.text.parse().map_err(|error: Error| given.refuse(&error.to_string()))?);
    /// the longest maturity of the surface, which may lie past the last expiry
    HORIZON = "horizon", When, default "the last expiry",
        settings.horizon = Some(given.parse(when)?);
    /// whether variance accrues more slowly at weekends and on holidays
    TRADING_DAYS = "trading_days", Switch, default "false",
        settings.trading_days = given.choice(TRUTH)?;
    /// the variance of a weekend day or holiday, where a trading day's is 1; implies `trading_days`
    WEEKEND_WEIGHT = "weekend_weight", Number, default "0.2",
        settings.weekend_weight = Some(given.parse(not_negative)?);
    /// more dates that count as holidays; implies `trading_days`
    HOLIDAYS = "holidays", Days, default "",
        given.extend(&mut settings.holidays, |item| item.parse(day))?;
    /// days such as earnings, whose variance is inferred from the quotes, or is WEIGHT times the usual
    EVENTS = "events", Events, default "",
        given.extend(&mut settings.events, |item| item.parse(event))?;
    /// periods in which variance accrues at WEIGHT times the usual rate
    TIME_WEIGHTS = "time_weights", Periods, default "",
        given.extend(&mut settings.time_weights, |item| item.parse(time_weight))?;
    /// which columns to read, by preference: `bid-ask`, `bid-ask-vol`, `price`, `vol` or `last`
    QUOTES = "quotes", Texts, default "the best that the input has",
        given.extend(&mut settings.hints.quotes, |item| item.choice(QUOTE_TYPES))?;
    /// whether prices are in units of the underlying (as for crypto), or in the currency of the strikes
    PREMIUMS = "premiums", Words(|| words(IN_COIN)), default "detected from the input",
        settings.hints.in_coin = Some(given.choice(IN_COIN)?);
    /// how to read a date such as 03/04/2026, also in options
    DATE_ORDER = "date_order", Words(|| words(ORDERS)), default "detected from the input",
        settings.hints.date_order = Some(given.choice(ORDERS)?);
    /// the decimal mark
    DECIMAL = "decimal", Words(|| words(MARKS)), default "detected from the input",
        settings.hints.decimal = Some(given.choice(MARKS)?);
    /// the unit of maturities that are plain numbers
    MATURITY_UNIT = "maturity_unit", Words(|| words(UNITS)), default "detected from the input",
        settings.hints.maturity_unit = Some(given.choice(UNITS)?);
    /// the unit of vols without a percent sign
    VOL_UNIT = "vol_unit", Words(|| words(VOL_UNITS)), default "detected from the input",
        settings.hints.vol_unit = Some(given.choice(VOL_UNITS)?);
    /// whether an uncertain unit or many repeated quotes give a warning in place of an error
    LENIENT = "lenient", Words(|| words(LENIENCIES)), default "`false`; `true` in R, and `sheet` in Excel",
        settings.hints.leniency = given.choice(LENIENCIES)?;
    /// whether the quotes will be fitted, or matched exactly by a build; front ends set this
    PURPOSE = "purpose", Words(|| words(PURPOSES)), default "`fit`",
        settings.purpose = given.choice(PURPOSES)?;
    /// the number that messages give the first row of cells
    FIRST_ROW = "first_row", Count, default "1",
        settings.hints.first_row = Some(given.parse(row)?);
    /// how messages write options: `names` as `as_of`, or `flags` as `--as-of`; `quotes=quoted_as` renames one
    SPELLING = "spelling", Texts, default "`names`",
        settings.spelling = spelling(given, &settings.spelling)?;
}

fn named(name: &str) -> Detailed<ReaderOption> {
    let wanted = word(name).replace('-', "_");
    ALL.iter().copied().find(|option| option.name == wanted).ok_or_else(|| {
        let names: Vec<&str> = ALL.iter().map(|option| option.name).collect();
        Cause::BadValue.fault(format!(
            "there is no option {}; the options are {}",
            shown(name),
            names.join(", ")
        ))
    })
}

pub(crate) fn set(settings: &mut ReaderSettings, name: &str, value: &str) -> Detailed<()> {
    let option = named(name)?;
    (option.set)(settings, OptionText { option: option.name, text: value.trim() })
}

/// The points of a curve add to those before, as in any list. A flat rate and a curve replace each other.
fn set_rate(settings: &mut ReaderSettings, given: OptionText) -> Detailed<()> {
    if given.text.contains([':', '=']) {
        given.extend(&mut settings.rate_curve, |item| item.parse(curve_point))?;
        settings.rate = None;
    } else {
        settings.rate = Some(given.parse(rate)?);
        settings.rate_curve.clear();
    }
    Ok(())
}

fn spelling(given: OptionText, before: &Spelling) -> Detailed<Spelling> {
    let mut spelling = before.clone();
    for text in given.text.split(',').map(str::trim) {
        match text.split_once('=') {
            Some((option, word)) => {
                drop(spelling.renamed.insert(named(option)?.name, word.trim().to_owned()))
            }
            None => {
                spelling.as_flags =
                    OptionText { text, ..given }.choice(&[("names", false), ("flags", true)])?
            }
        }
    }
    Ok(spelling)
}
