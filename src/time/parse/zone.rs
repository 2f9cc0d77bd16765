//! Parses time zones: abbreviations, IANA names and UTC offsets.

use std::sync::LazyLock;

use jiff::tz::{Offset, TimeZone};

use super::tokens::{digits, letters};
use crate::time::civil::builtin_zone;

/// Abbreviations of time zones, with their offsets in minutes east of UTC. CST is taken as Chicago's time and IST as
/// India's, as in the files of their exchanges.
#[rustfmt::skip]
const ABBREVIATIONS: [(&str, i32); 25] = [
    ("EDT", -240), ("EST", -300), ("CDT", -300), ("CST", -360), ("MDT", -360), ("MST", -420), ("PDT", -420),
    ("PST", -480), ("BRT", -180), ("WET", 0), ("WEST", 60), ("BST", 60), ("CET", 60), ("MEZ", 60), ("CEST", 120),
    ("MESZ", 120), ("EET", 120), ("EEST", 180), ("IST", 330), ("HKT", 480), ("SGT", 480), ("JST", 540),
    ("KST", 540), ("AEST", 600), ("AEDT", 660),
];

static AMERICAN: LazyLock<[(&str, TimeZone); 4]> = LazyLock::new(|| {
    [("ET", "New_York"), ("CT", "Chicago"), ("MT", "Denver"), ("PT", "Los_Angeles")]
        .map(|(short, city)| (short, builtin_zone(&format!("America/{city}"))))
});

/// The zone at the start of the text, and what follows it.
pub(super) fn zone(text: &str) -> Option<(TimeZone, &str)> {
    let Some((word, rest)) = letters(text) else { return offset(text) };
    let is = |name: &str| word.eq_ignore_ascii_case(name);
    if is("Z") || is("UTC") || is("GMT") {
        return offset(rest.trim_start()).or(Some((TimeZone::UTC, rest)));
    }
    if rest.starts_with('/') {
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"/_+-".contains(c));
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        return Some((TimeZone::get(name).ok()?, rest));
    }
    let zone = match ABBREVIATIONS.iter().find(|(name, _)| is(name)) {
        Some(&(_, minutes)) => fixed(minutes)?,
        None => AMERICAN.iter().find(|(name, _)| is(name))?.1.clone(),
    };
    Some((zone, rest))
}

/// Parses a UTC offset, such as +01:00, -0500 or −5. No zone is more than 14 hours from UTC.
fn offset(text: &str) -> Option<(TimeZone, &str)> {
    let (run, rest) = digits(text.strip_prefix(['+', '-', '\u{2212}'])?)?;
    let (hours, (minutes, rest)) = match run.len() {
        1 | 2 => (run, rest.strip_prefix(':').and_then(digits).unwrap_or(("00", rest))),
        3 | 4 => (&run[..run.len() - 2], (&run[run.len() - 2..], rest)),
        _ => return None,
    };
    let hours = hours.parse::<i32>().ok().filter(|&hours| hours <= 14)?;
    let minutes = minutes.parse::<i32>().ok().filter(|&count| count < 60 && minutes.len() == 2)?;
    Some((fixed((60 * hours + minutes) * if text.starts_with('+') { 1 } else { -1 })?, rest))
}

fn fixed(minutes: i32) -> Option<TimeZone> {
    Offset::from_seconds(60 * minutes).ok().map(TimeZone::fixed)
}
