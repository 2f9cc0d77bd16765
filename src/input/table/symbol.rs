//! Parses the symbol of a listed option into its root (the ticker part, such as SPXW), expiry, kind (call or put) and
//! strike.

use jiff::civil::Date;

use super::names;
use crate::market::data::OptionKind::{self, Call, Put};
use crate::time::civil::checked_date;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::month_number;

/// A text longer than this is not a symbol.
const MAX_LENGTH: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Symbol<'a> {
    /// `None` in symbols from before 2010, whose root varied with the strike and so does not identify the underlying.
    pub root: Option<&'a str>,
    /// The expiry date, or the first of the month if the symbol gives no day.
    pub expiry: Date,
    pub has_day: bool,
    pub kind: Option<OptionKind>,
    pub strike: Option<f64>,
    /// Whether the symbol marks the option as a weekly although it has the same root as the monthly options.
    pub is_weekly: bool,
}

impl<'a> Symbol<'a> {
    pub fn parse(text: &'a str) -> Option<Symbol<'a>> {
        let forms =
            [Symbol::occ_form, Symbol::month_letter_form, Symbol::old_cboe_form, Symbol::delimited_form];
        (text.is_ascii() && text.len() <= MAX_LENGTH).then(|| forms.iter().find_map(|form| form(text)))?
    }

    fn new(root: &'a str, expiry: Date, kind: OptionKind, strike: Option<f64>) -> Option<Symbol<'a>> {
        let is_root = root.starts_with(|c: char| c.is_ascii_uppercase())
            && root.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
        is_root.then_some(Symbol {
            root: Some(root),
            expiry,
            has_day: true,
            kind: Some(kind),
            strike,
            is_weekly: false,
        })
    }

    /// Parses the Options Clearing Corporation's form, such as SPXW260320C05000000, and the brokers' variants
    /// .SPXW260320C5000 and SPXW_032026C5000. The variant with an underscore has the month first.
    fn occ_form(text: &'a str) -> Option<Symbol<'a>> {
        let bare = text.strip_prefix("O:").or_else(|| text.strip_prefix(['.', '-'])).unwrap_or(text);
        let (root, date, letter, strike) = split_symbol(bare, 6)?;
        let kind = match letter {
            b'C' => Call,
            b'P' => Put,
            _ => return None,
        };
        let [a, b, c] = [0, 2, 4].map(|start| date[start..start + 2].parse::<i8>().unwrap_or(0));
        let expiry =
            if root.ends_with('_') { checked_date(c.into(), a, b) } else { checked_date(a.into(), b, c) };
        let strike = match strike.parse::<f64>().ok()? {
            thousandths if strike.len() == 8 && !strike.contains('.') => Some(thousandths / 1000.0),
            strike => (root.ends_with('_') || text.starts_with(['.', '-'])).then_some(strike),
        };
        Symbol::new(root.trim_end_matches([' ', '_']), expiry?, kind, strike)
    }

    /// Parses a form such as "11 Jan 1075.00 (SPXW1128A1075-E)". The root is followed by the year, the day, a letter
    /// and the strike. The letter gives the month: A to L for calls, and M to X for puts.
    fn month_letter_form(text: &'a str) -> Option<Symbol<'a>> {
        let inner = text.rsplit('(').next()?.trim_end_matches(')');
        let (root, date, letter, strike) = split_symbol(inner.split('-').next()?, 4)?;
        // A zero-padded strike belongs to the Options Clearing Corporation's form, which must have failed on an invalid
        // date.
        if strike.len() == 8 && !strike.contains('.') {
            return None;
        }
        let letter = letter.checked_sub(b'A').filter(|&letter| letter < 24)? as i8;
        let expiry = checked_date(date[..2].parse().ok()?, letter % 12 + 1, date[2..].parse().ok()?)?;
        Symbol::new(root, expiry, if letter < 12 { Call } else { Put }, Some(strike.parse().ok()?))
    }

    /// Parses Cboe's old form, such as "09 Mar 800.00 (SPX CT-E)": the year, the month, an optional day, and the
    /// strike.
    fn old_cboe_form(text: &'a str) -> Option<Symbol<'a>> {
        let (year, month, day, strike) =
            match text.split_once('(')?.0.split_whitespace().collect::<Vec<_>>()[..] {
                [year, month, strike] => (year, month, None, strike),
                [year, month, day, strike] => (year, month, Some(day.parse().ok()?), strike),
                _ => return None,
            };
        let expiry = checked_date(
            year.parse().ok().filter(|&year| year >= 0)?,
            month_number(month)?,
            day.unwrap_or(1),
        )?;
        let strike = Some(strike.parse().ok()?);
        Some(Symbol { root: None, expiry, has_day: day.is_some(), kind: None, strike, is_weekly: false })
    }

    /// A root, a date, and then a strike and a kind in either order: BTC-5MAR21-57500-C, $SPX|20210618|100.00WC,
    /// BTC-USD-240329-40000-P, or SPX US 03/20/26 C5000 Index.
    fn delimited_form(text: &'a str) -> Option<Symbol<'a>> {
        let mut parts = text.split(['-', '|', ' ', '_']).filter(|part| !part.is_empty());
        let root = parts.next()?.trim_start_matches(['$', '^', '.']);
        let date = parts.find(|part| part.starts_with(|c: char| c.is_ascii_digit()))?;
        let expiry = match date.parse::<i32>() {
            Ok(digits) if date.len() == 6 => {
                checked_date((digits / 10_000) as i16, (digits / 100 % 100) as i8, (digits % 100) as i8)
            }
            Ok(_) if date.len() != 8 => None,
            _ => Moment::parse(date, Some(DateOrder::Mdy)).ok().map(|moment| moment.date),
        };
        let (mut kind, mut strike, mut is_weekly) = (None, None, false);
        for part in parts.take(2) {
            let word = part.trim_matches(|c: char| !c.is_ascii_alphabetic());
            is_weekly |= matches!(word, "WC" | "WP");
            kind = kind.or_else(|| names::kind_of(word.trim_start_matches('W')));
            strike =
                strike.or_else(|| part.trim_matches(|c: char| c.is_ascii_alphabetic()).parse::<f64>().ok());
        }
        Some(Symbol { is_weekly, ..Symbol::new(root, expiry?, kind?, Some(strike?))? })
    }
}

/// Splits a text into a root, a date of `digits` digits, a letter and a number.
fn split_symbol(text: &str, digits: usize) -> Option<(&str, &str, u8, &str)> {
    let head = text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let start = head.len().checked_sub(digits + 1)?;
    let date =
        Some(&head[start..start + digits]).filter(|date| date.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some((&head[..start], date, head.as_bytes()[start + digits], &text[head.len()..]))
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn one_option_has_many_symbols() {
        for text in [
            "SPX260320P05000000",
            "SPX   260320P05000000",
            "O:SPX260320P05000000",
            ".SPX260320P5000",
            "SPX_032026P5000",
            "26 Mar 5000.00 (SPX2620O5000-E)",
            "$SPX|20260320|5000.00P",
            "SPX-20MAR26-5000-P",
            "SPX-USD-260320-5000-P",
            "SPX US 03/20/26 P5000 Index",
            "SPX 03/20/2026 5000.00 P",
        ] {
            assert_eq!(
                Symbol::parse(text),
                Symbol::new("SPX", date(2026, 3, 20), Put, Some(5000.0)),
                "{text}"
            );
        }
        for text in
            ["", "SPX", "SPQ.CA", "5000", "BTC-PERPETUAL", "BTC-20MAR26", "SPX261320P05000000", "é260320P1"]
        {
            assert_eq!(Symbol::parse(text), None, "{text}");
        }
    }
}
