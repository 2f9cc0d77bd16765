//! Parses tenors such as 3M or 1Y6M.

use super::tokens::{digits, letters};

/// Each unit's names, and its length in years as a numerator and a denominator.
const UNITS: [(&[&str], f64, f64); 4] = [
    (&["y", "yr", "yrs", "year", "years"], 1.0, 1.0),
    (&["m", "mo", "mos", "mth", "mths", "month", "months"], 1.0, 12.0),
    (&["w", "wk", "wks", "week", "weeks"], 7.0, 365.0),
    (&["d", "day", "days"], 1.0, 365.0),
];

/// The length in years of a tenor such as 3M, 1.5Y, 1Y6M, "49 days" or ON (overnight). A month is 1/12 of a year, and a
/// day 1/365.
pub(crate) fn tenor(text: &str) -> Option<f64> {
    let mut rest = text.trim();
    for (names, same) in [(&["ON", "O/N", "overnight"][..], "1D"), (&["SW", "S/W"], "1W")] {
        if names.iter().any(|name| rest.eq_ignore_ascii_case(name)) {
            rest = same;
        }
    }
    // In a compound tenor such as 1Y6M, each unit must be shorter than the one before.
    let (mut units, mut years) = (UNITS.iter(), 0.0);
    loop {
        let (_, after) = digits(rest)?;
        let after = after.strip_prefix('.').and_then(digits).map_or(after, |(_, after)| after);
        let count = rest[..rest.len() - after.len()].parse::<f64>().ok().filter(|&count| count < 65_536.0)?;
        let (word, after) = letters(after.trim_start())?;
        let (_, size, in_year) =
            units.find(|unit| unit.0.iter().any(|name| word.eq_ignore_ascii_case(name)))?;
        years += size * count / in_year;
        rest = after.trim_start();
        if rest.is_empty() {
            return Some(years);
        }
    }
}
