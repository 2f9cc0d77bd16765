//! Splits a run of digits or of letters off the start of a text.

fn run(text: &str, belongs: impl Fn(char) -> bool) -> Option<(&str, &str)> {
    Some(text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))).filter(|(run, _)| !run.is_empty())
}

pub(super) fn digits(text: &str) -> Option<(&str, &str)> {
    run(text, |c| c.is_ascii_digit())
}

pub(super) fn letters(text: &str) -> Option<(&str, &str)> {
    run(text, char::is_alphabetic)
}
