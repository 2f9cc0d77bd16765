//! The recognized column names. They are compared by their letters alone, in lower case.

use crate::input::options::hints::Quotes;
use crate::market::data::OptionKind::{self, Call, Put};

/// What a column holds, other than quotes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Field {
    /// `Maturity` and `Expiry` may each hold times to expiry or dates.
    Maturity,
    Expiry,
    Days,
    Strike,
    Moneyness,
    Delta,
    Kind,
    Morning,
    QuotedAt,
    LastTrade,
    Forward,
    Discount,
    /// This field and those after it are optional: a row may end before their columns, and their cells may hold
    /// anything.
    Style,
    Special,
    Multiplier,
    Convention,
}

/// The column names of each [`Field`], in the order of its variants. Each space-separated list is in order of
/// preference.
pub(crate) const FIELDS: [&str; 16] = [
    "maturity maturityyears t ttm tte tau texp years timetomaturity timetoexpiry timetoexpiration tenor term",
    "expiry expiration expirationdate expirydate exdate expdate expiredate maturitydate exp expires expirationtimestamp \
     optionexpiration expirydt xprydt expireunix lasttradedateorcontractmonth lasttradingday",
    "dte days daystoexpiry daystoexpiration daystomaturity maturitydays",
    "strike strikeprice k strikes exerciseprice strikepr strkpric",
    "moneyness logmoneyness",
    "delta",
    "optiontype cpflag callput putcall cp pc kind right opttype optiontyp optntp optionright contracttype type flag side",
    "amsettlement",
    "quotedatetime quotereadtime quotedate valuationdate asofdate asof datadate tradedate traddt date datetime timestamp \
     creationtimestamp snapshottime snapshotdate effectivedate pricedate pricingdate evaluationdate observationdate \
     businessdate downloaddate",
    "lasttradedate lasttradedateest lasttradedateedt quotetimeinlong lasttradetime quotetime lastupdated updated",
    "forward fwd forwardprice",
    "discount discountfactor df",
    "exercisestyle optionstyle exercisetype exercise style",
    "ssflag nonstandard isnonstandard",
    "multiplier contractsize sharespercontract",
    "convention deltaconvention",
];

/// Interactive Brokers' names for the expiry column. It holds the last trading day, which for a morning settlement is
/// the day before the expiry.
pub(crate) const LAST_TRADING_DAY: &str = "lasttradedateorcontractmonth lasttradingday";

/// Names of columns that may hold each option's symbol (`SYMBOL`), its root or underlying (`ROOT`), or the underlying's
/// price (`SPOT`). If a name is in several lists, the column's contents decide.
pub(crate) const SYMBOL: &str = "contractsymbol contractid optionsymbol contractname instrumentname contract instrument instid symbol option ticker calls";
pub(crate) const ROOT: &str = "tradingclass root optionroot rootsymbol underlyingsymbol underlyingticker symbol ticker tckrsymb underlying secid";
pub(crate) const SPOT: &str = "spot spotprice underlyingprice underlyinglast underlyinglastprice underlyingmid underlyingclose \
     activeunderlyingprice undprice stockprice stockpriceclose underlyingvalue currentprice priceofunderlying underlying";

/// The values in a column of exercise styles that mean American.
pub(crate) const AMERICAN: &str = "a american";

pub(crate) const AT_THE_MONEY: &str = "atm atmvol atmiv atthemoney atmf";

const BID: &str = "bid bestbid bidprice bestbidprice bidpx bideod lastbidprice closebid topbidprice";
const ASK: &str = "ask offer bestoffer bestask askprice bestaskprice offerprice askpx askeod lastaskprice closeask topaskprice";
const BID_VOL: &str = "bidvol bidiv ivbid volbid bidimpliedvol bidimpliedvolatility";
const ASK_VOL: &str = "askvol askiv ivask volask askimpliedvol askimpliedvolatility";
const PRICE: &str = "price mid midprice midpoint mark markprice premium optionprice prices settle settlement settlementprice settlepr sttlmpric";
const VOL: &str = "impliedvol impliedvolatility implvolatility implvol iv midiv midvol markiv volatility sigma ivs vols volatilities";
const LAST_PRICE: &str = "last lastprice lastsale ltp close";

/// One type of quote: the accepted names of its value column and, if that value is a bid, the names of the ask column.
#[derive(Clone, Copy)]
pub(crate) struct QuoteStyle {
    pub quotes: Quotes,
    pub value: &'static str,
    pub ask: Option<&'static str>,
}

/// The types of quotes in order of preference. A column named just "vol" comes last, because next to a price column it
/// usually means volume.
pub(crate) const QUOTE_STYLES: [QuoteStyle; 6] = [
    QuoteStyle { quotes: Quotes::BidAsk, value: BID, ask: Some(ASK) },
    QuoteStyle { quotes: Quotes::BidAskVol, value: BID_VOL, ask: Some(ASK_VOL) },
    QuoteStyle { quotes: Quotes::Price, value: PRICE, ask: None },
    QuoteStyle { quotes: Quotes::Vol, value: VOL, ask: None },
    QuoteStyle { quotes: Quotes::Last, value: LAST_PRICE, ask: None },
    QuoteStyle { quotes: Quotes::Vol, value: "vol", ask: None },
];

/// If the option `quotes` requires vols, they may be in columns that are named like prices.
pub(crate) const VOLS_AS_PRICES: [QuoteStyle; 2] = [
    QuoteStyle { quotes: Quotes::BidAskVol, ..QUOTE_STYLES[0] },
    QuoteStyle { quotes: Quotes::Vol, ..QUOTE_STYLES[2] },
];

/// Words that may stand before or after the name of a quote column, as in market_iv. Such names are accepted only if no
/// column has an unqualified name.
pub(crate) const QUALIFIERS: &str =
    "market mkt option opt observed quoted mid close closing eod usd pct percent";

/// The words for calls and for puts. India's exchanges write CE and PE.
pub(crate) const KINDS: [(OptionKind, &str); 2] = [(Call, "call calls c ce"), (Put, "put puts p pe")];

pub(crate) fn is_among(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|word| word.eq_ignore_ascii_case(name))
}

pub(crate) fn kind_of(word: &str) -> Option<OptionKind> {
    KINDS.iter().find(|(_, words)| is_among(words, word)).map(|(kind, _)| *kind)
}

/// Whether these letters name a maturity and then its unit, as those of ttm_days or "Expiry in years" do.
pub(crate) fn is_time_with_unit(letters: &str) -> bool {
    let is_time = |name: &str| is_among("time", name) || FIELDS[..2].iter().any(|list| is_among(list, name));
    ["years", "months", "weeks", "days"]
        .into_iter()
        .filter_map(|unit| letters.strip_suffix(unit))
        .any(|name| is_time(name) || name.strip_suffix("in").is_some_and(is_time))
}

/// The runs of letters in a text.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
}

/// Each mention of calls or puts in a text, in order. Abbreviations such as C and PE do not count.
pub(crate) fn kinds_in(text: &str) -> impl Iterator<Item = OptionKind> {
    words(text).filter(|word| word.len() > 2).filter_map(kind_of)
}

/// Call or put, if a title mentions only one of the two.
pub(crate) fn only_kind(text: &str) -> Option<OptionKind> {
    kinds_in(text).next().filter(|&first| kinds_in(text).all(|kind| kind == first))
}

/// The letters of a column name, in lower case. Text in brackets is taken as a unit and dropped, unless it is call or
/// put.
pub(crate) fn letters(cell: &str) -> String {
    // Polars renames a second "Bid" to "Bid_duplicated_0". The suffixes of pandas and R, ".1" and "...4", have no
    // letters.
    let cell = cell.split_once("_duplicated_").map_or(cell, |(name, _)| name);
    let letters = |part: &str| words(part).flat_map(str::chars).take(60).collect::<String>().to_lowercase();
    let mut parts = cell.split(['(', '[']).filter(|part| !part.trim().is_empty()).map(letters);
    parts.next().unwrap_or_default() + &parts.find(|part| part == "call" || part == "put").unwrap_or_default()
}
