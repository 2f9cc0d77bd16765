//! Parses deltas that stand in place of strikes: in cells, or in the column names of risk reversals and butterflies.

use super::cells::quoted;
use super::column::Column;
use super::names;
use super::number::Numbers;
use crate::market::data::OptionKind::{self, Call, Put};

/// A column of values, with the matching column of asks if the values are bids.
pub(crate) type ValueAndAsk = (Column, Option<Column>);

/// The columns that quote a smile at a positive delta.
#[derive(Clone, Debug)]
pub(crate) struct DeltaColumns {
    pub delta: f64,
    pub risk_reversal: ValueAndAsk,
    pub butterfly: ValueAndAsk,
}

/// Finds the columns whose name is accepted by `is_name` and followed by the suffix `tag`, such as "bid" or "mid". A
/// bid column is returned with the ask column of the same name and delta, and is skipped if there is none.
pub(crate) fn tagged<'a>(
    all: &'a [Column],
    tag: &'a str,
    is_name: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (&'a Column, Option<&'a Column>)> {
    all.iter().filter_map(move |column| {
        let name = column.letters.strip_suffix(tag).filter(|name| is_name(name))?;
        let is_its_ask = |other: &&Column| {
            other.letters.strip_prefix(name).is_some_and(|rest| names::is_among("ask offer", rest))
                && percent(other) == percent(column)
        };
        Some((column, if tag == "bid" { Some(all.iter().find(is_its_ask)?) } else { None }))
    })
}

fn percent(column: &Column) -> u8 {
    column.name.replace(|c: char| !c.is_ascii_digit(), "").parse().unwrap_or(0)
}

/// Pairs the risk reversal and the butterfly of each delta, from columns such as "25D RR" and "BF25".
pub(crate) fn by_delta(all: &[Column]) -> Result<Vec<DeltaColumns>, String> {
    let find = |words: &str| -> Vec<(u8, ValueAndAsk)> {
        let is_name = |letters: &str| {
            let is_unit = |rest: Option<&str>| matches!(rest, Some("" | "d" | "delta" | "δ"));
            words
                .split(' ')
                .any(|word| is_unit(letters.strip_prefix(word)) || is_unit(letters.strip_suffix(word)))
        };
        let own = |(value, ask): (&Column, Option<&Column>)| (percent(value), (value.clone(), ask.cloned()));
        let mut found =
            ["", "mid", "bid"].into_iter().map(|tag| tagged(all, tag, is_name).take(100).map(own).collect());
        found.find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
    };
    let (reversals, butterflies) = (find("rr riskreversal"), find("bf fly butterfly str strangle"));
    for (percent, (column, _)) in reversals.iter().chain(&butterflies) {
        let has_one = |all: &[(u8, ValueAndAsk)]| all.iter().filter(|other| other.0 == *percent).count() == 1;
        if !((1..50).contains(percent) && has_one(&reversals) && has_one(&butterflies)) {
            return Err(format!(
                "has {}; each delta needs one risk reversal and one butterfly, such as 25D RR and 25D BF",
                quoted(&column.name)
            ));
        }
    }
    // Any other name with a number is probably a quote at a delta, which must not be ignored silently.
    let is_unread =
        |column: &&Column| percent(column) > 0 && reversals.is_empty() && !column.letters.is_empty();
    if let Some(column) = all.iter().find(is_unread) {
        return Err(format!(
            "has {}; beside the vol at the money, name wings such as 25D RR and 25D BF",
            quoted(&column.name)
        ));
    }
    let paired = |(percent, reversal): &(u8, ValueAndAsk)| {
        let butterfly = butterflies.iter().find(|other| other.0 == *percent)?.1.clone();
        Some(DeltaColumns { delta: f64::from(*percent) / 100.0, risk_reversal: reversal.clone(), butterfly })
    };
    Ok(reversals.iter().filter_map(paired).collect())
}

/// Parses a signed delta: -0.25, -25, 25P, "25D put" and "put 25" all give -0.25, and ATM gives 0. `kind` says whether
/// the row is a call or a put, if that is known.
pub(crate) fn signed(text: &str, numbers: Numbers, kind: Option<OptionKind>) -> Result<f64, &'static str> {
    const NEEDED: &str = "a delta such as 0.25, -0.25, 25C, 25P or ATM is needed";
    let letters = names::letters(text);
    if names::is_among(names::AT_THE_MONEY, &letters) {
        return Ok(0.0);
    }
    let digits = text.trim_matches(|c: char| c.is_alphabetic() || matches!(c, ' ' | '_'));
    let (number, kind) = match (numbers.parse(text), letters.replace("delta", "").trim_matches(['d', 'δ'])) {
        (Some(number), _) => (Some(number), kind),
        (None, "") => (numbers.parse(digits), kind),
        (None, word) => (numbers.parse(digits), Some(names::kind_of(word).ok_or(NEEDED)?)),
    };
    let number = number.ok_or(NEEDED)?;
    let delta = if number.abs() >= 1.0 && !digits.ends_with('%') { number / 100.0 } else { number };
    match kind {
        Some(Call) if delta < 0.0 => Err("a call's delta is positive"),
        Some(Put) if delta > 0.0 => Ok(-delta),
        _ => Ok(delta),
    }
}
