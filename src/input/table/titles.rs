//! Extracts dates, the root and the spot from text outside the table: titles, footers, and the names of sheets and
//! files.

use super::cells::Line;
use super::names;
use super::number::Numbers;
use crate::time::calendar::Venue;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::DateError;

/// The mid of the underlying's bid and ask is used as the spot only if the bid-ask spread is at most this fraction of
/// the bid. Outside trading hours the spread may be wider, and the last price is then the better spot.
const MAX_SPREAD: f64 = 0.005;

/// `QUOTED` has the words that mark a date as the valuation date. `EXPIRING` has the prefixes of words that mark it as
/// an expiry.
const QUOTED: &str = "date downloaded quote quotes quoted valuation valued snapshot updated retrieved asof on datum fecha data \
                      exported generated created saved printed";
const EXPIRING: [&str; 4] = ["exp", "matur", "verfall", "échéance"];

/// A title, footer or name that contains a date.
#[derive(Debug)]
pub(crate) struct Title {
    pub text: String,
    pub line: u32,
    role: DateRole,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum DateRole {
    Quoted,
    Expiry,
    /// The text has two dates: the earlier is the valuation date, and the later the expiry.
    Both,
    Unknown,
}

/// A date, or why it cannot be read.
pub(crate) type ParsedDate = Result<Moment, DateError>;

impl Title {
    pub fn new(text: &str, line: u32) -> Option<Title> {
        let found = Moment::find(text, None);
        let lower = text.to_lowercase();
        let says_expiry = names::words(&lower)
            .any(|word| EXPIRING.iter().any(|start| word.starts_with(start)) && !word.starts_with("export"));
        let has_time = matches!(found.first()?, Ok(moment) if moment.time.is_some());
        let role = match found.len() {
            2 => DateRole::Both,
            _ if says_expiry => DateRole::Expiry,
            _ if has_time
                || lower.contains("as of")
                || names::words(&lower).any(|word| names::is_among(QUOTED, word)) =>
            {
                DateRole::Quoted
            }
            _ => DateRole::Unknown,
        };
        Some(Title { text: text.to_owned(), line, role })
    }

    /// A file's name as a title. Its words are weak evidence: "quotes-2026-03-20" may give the valuation date or the
    /// expiry.
    pub fn of_name(name: &str) -> Option<Title> {
        let title = Title::new(name.rsplit(['/', '\\']).next()?, 0)?;
        Some(if title.role == DateRole::Quoted { Title { role: DateRole::Unknown, ..title } } else { title })
    }

    pub fn may_be_expiry(&self) -> bool {
        self.role != DateRole::Quoted
    }

    pub fn has_unknown_role(&self) -> bool {
        self.role == DateRole::Unknown
    }

    pub fn may_be_valuation(&self) -> bool {
        self.role != DateRole::Expiry
    }

    /// The earliest date and the latest.
    pub fn dates(&self, order: Option<DateOrder>) -> [ParsedDate; 2] {
        let mut found = Moment::find(&self.text, order);
        found.sort_by_key(|found| found.as_ref().ok().map(|moment| moment.date));
        [found.first(), found.last()]
            .map(|found| found.cloned().unwrap_or(Err(DateError::Malformed("there is no such date"))))
    }

    /// The days to expiry in a title such as "8 NOV 23 (1) 100 (Weeklys)", and what a contract delivers.
    pub fn days_and_deliverable(&self) -> Option<(i32, &str)> {
        let (days, rest) = self.text.split_once('(')?.1.split_once(')')?;
        let deliverable = rest.trim_start().split(|c: char| !c.is_ascii_digit() && c != '/').next();
        Some((days.parse().ok()?, deliverable.unwrap_or("")))
    }

    /// Whether the options under this title settle in the morning; `None` if the title does not say.
    pub fn is_morning(&self) -> Option<bool> {
        let says = |list: &str| {
            !self.text.contains(':') && names::words(&self.text).any(|word| names::is_among(list, word))
        };
        (says("am") || says("pm weeklys weekly quarterlys")).then(|| says("am"))
    }
}

/// The underlying that the titles name, or else a known option root in the file's name. The second value says where it
/// was found.
pub(crate) fn root(titles: &[Line], name: &str) -> Option<(String, &'static str)> {
    let is_ticker = |word: &str| {
        (1..=9).contains(&word.len())
            && word.starts_with(|c: char| c.is_ascii_uppercase())
            && word.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
    };
    let tokens = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let is_known = |word: &String| word.len() > 2 && Venue::of_root(word).is_some();
    let in_title = |title: &Line| {
        let text = title.joined();
        let words = tokens(&text);
        // Such as "SPX (S&P 500 INDEX)" or "option quote for XYZ on".
        let leading = text
            .split_once(" (")
            .filter(|_| title.get(0).ends_with(')'))
            .map(|(start, _)| start.trim_start_matches(['^', '$', '.']));
        let after_for = words.windows(2).find(|two| two[0] == "for").map(|two| two[1].as_str());
        let named = leading.into_iter().chain(after_for).find(|word| is_ticker(word)).map(str::to_owned);
        named.or_else(|| words.iter().find(|word| is_known(word)).cloned())
    };
    let in_name =
        || tokens(&name.rsplit(['/', '\\']).next()?.to_ascii_uppercase()).into_iter().find(is_known);
    titles
        .iter()
        .find_map(in_title)
        .map(|root| (root, "the title"))
        .or_else(|| Some((in_name()?, "the file's name")))
}

/// The price of the underlying, and where it came from.
pub(crate) fn spot(titles: &[Line], numbers: Numbers) -> Option<(f64, String)> {
    let price = |text: &str| numbers.parse(text.trim()).filter(|&price| price > 0.0);
    // Finds a named price. It may be in one cell, as in "Bid: 105.55", or in the cell to the right of the name or below
    // it.
    let named = |list: &str| {
        titles.iter().enumerate().find_map(|(row, title)| {
            (0..title.width).find_map(|column| {
                let (name, rest) = title.get(column).split_once(':').unwrap_or((title.get(column), ""));
                let below =
                    titles.get(row + 1).filter(|_| !title.has_digits()).map_or("", |next| next.get(column));
                let candidates =
                    if rest.trim().is_empty() { [title.get(column + 1), below] } else { [rest, ""] };
                names::is_among(list, &names::letters(name))
                    .then(|| candidates.into_iter().find_map(price))?
            })
        })
    };
    if let (Some(bid), Some(ask)) = (named("bid"), named("ask"))
        && (0.0..=MAX_SPREAD).contains(&(ask / bid - 1.0))
    {
        return Some((0.5 * bid + 0.5 * ask, "the title's bid and ask".to_owned()));
    }
    // In older files the price is in the cell after a name such as "IBM (INTL BUSINESS MACHINES)".
    let after_name =
        || titles.iter().find_map(|title| price(title.get(1)).filter(|_| title.get(0).ends_with(')')));
    let last = named(names::SPOT).or_else(|| named("last lastprice")).or_else(after_name)?;
    Some((last, "the title's last price".to_owned()))
}
