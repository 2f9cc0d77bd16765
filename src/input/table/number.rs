//! Parses numbers with decimal points or commas, grouped digits, currency signs and percent signs.

use crate::input::options::hints::DecimalMark;

/// Reads the numbers of one file.
#[derive(Clone, Copy)]
pub(crate) struct Numbers(pub DecimalMark);

impl Numbers {
    pub fn parse(self, text: &str) -> Option<f64> {
        parse(text, self.0)
    }
}

/// Parses with either decimal mark, for callers that only need to know whether a cell is a number, and its rough size.
pub(crate) fn parse_any_mark(text: &str) -> Option<f64> {
    parse(text, DecimalMark::Point).or_else(|| parse(text, DecimalMark::Comma))
}

pub(crate) fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 15] = [
        "", "-", "--", "\u{2013}", "\u{2014}", ".", "na", "n/a", "#n/a", "#n/a n/a", "nan", "nat", "null",
        "none", "<empty>",
    ];
    !text.starts_with(|c: char| c.is_ascii_digit())
        && WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let (mark, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    if mark == '.' && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return text.parse().ok().filter(|value: &f64| value.is_finite());
    }
    let text = text.trim_matches(|c: char| c.is_whitespace() || "$€£¥₹".contains(c));
    let (text, shift) = text.strip_suffix('%').map_or((text, 0), |text| (text.trim_end(), 2));
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split([other, ' ', '\'', '\u{2019}']).take(20).collect();
    let is_plain =
        groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    if !is_plain || !are_grouped(&groups, other == ',') {
        return None;
    }
    // Adjusting the exponent, instead of dividing by 100, makes 20% exactly the same double as 0.2.
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(shift)?;
    format!("{sign}{}.{fraction}e{exponent}", groups.concat())
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Whether the digit groups are valid: groups of three or, in the Indian style, groups of two followed by a last group
/// of three.
fn are_grouped(groups: &[&str], may_be_indian: bool) -> bool {
    let [first, middle @ .., last] = groups else { return true };
    let are_of =
        |size: usize| middle.iter().all(|group| group.len() == size) && (1..=size).contains(&first.len());
    groups.len() < 20
        && !first.starts_with('0')
        && last.len() == 3
        && (are_of(3) || (may_be_indian && are_of(2)))
}

/// The deciles of some numbers, from the first to the ninth.
pub(crate) fn deciles(values: impl Iterator<Item = f64>) -> Option<[f64; 9]> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (!values.is_empty()).then(|| std::array::from_fn(|i| values[(i + 1) * values.len() / 10]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mark_reads_its_own_forms() {
        for (text, point, comma) in [
            ("1,234.5", Some(1234.5), None),
            ("1.234,5", None, Some(1234.5)),
            ("1 234,5 €", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0,125", None, Some(0.125)),
            ("$.5", Some(0.5), None),
            ("\u{2212}1.5E-3", Some(-0.0015), None),
            ("18.3 %", Some(0.183), None),
            ("12,34.5", None, None),
            ("1,23,456", Some(123_456.0), None),
            ("31.01.2024", None, None),
            ("1e999", None, None),
            ("inf", None, None),
            (".", None, None),
            ("", None, None),
        ] {
            assert_eq!(
                (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)),
                (point, comma),
                "{text}"
            );
        }
    }
}
