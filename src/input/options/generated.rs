//! Generates the documentation and Python's type hints from the table of options. `make generate` rewrites them, and
//! these tests fail while one is stale.

use std::path::Path;
use std::{env, fs};

use super::table::{Takes, described};

/// In each target file, the lines between these two marker lines are generated.
const MARKS: [&str; 2] =
    ["Generated from src/input/options/table.rs by `make generate`.", "End of the generated part."];

fn check(file: &str, lines: impl Iterator<Item = String>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let old = fs::read_to_string(&path).unwrap();
    let [first, last] = MARKS.map(|mark| old.find(mark).unwrap_or_else(|| panic!("{file} lacks {mark:?}")));
    let (start, end) = (first + old[first..].find('\n').unwrap() + 1, old[..last].rfind('\n').unwrap() + 1);
    let new =
        format!("{}{}{}", &old[..start], lines.map(|line| line + "\n").collect::<String>(), &old[end..]);
    if env::var_os("RNM_GENERATE").is_some() {
        fs::write(&path, &new).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == new, "{file} is stale: run `make generate`");
}

impl Takes {
    fn in_words(&self) -> String {
        match self {
            Takes::Text => "a text".into(),
            Takes::Texts => "a list".into(),
            Takes::Switch => "`true` or `false`".into(),
            Takes::Count => "a whole number".into(),
            Takes::Number => "a number".into(),
            Takes::Rate => "`0.03` or `3%`".into(),
            Takes::Rates => "`0.03` or `3%`, or a list of `WHEN:RATE`".into(),
            Takes::Events => "a list of `DATE` or `DATE:WEIGHT`".into(),
            Takes::Time => "a date, perhaps with a time".into(),
            Takes::When => "WHEN".into(),
            Takes::Days => "a list of dates".into(),
            Takes::Periods => "a list of `WHEN/WHEN/WEIGHT`".into(),
            Takes::Pairs(form) => format!("a list of `{form}`"),
            Takes::Words(words) => format!("`{}`", words().join("`, `")),
        }
    }

    fn in_python(&self) -> String {
        match self {
            Takes::Text => "str".into(),
            Takes::Texts => "str | Iterable[str]".into(),
            Takes::Switch => "bool".into(),
            Takes::Count => "int".into(),
            Takes::Number => "float".into(),
            Takes::Rate => "float | str".into(),
            Takes::Rates => "float | str | Schedule".into(),
            Takes::Events => "Times | Schedule".into(),
            Takes::Time | Takes::When => "When".into(),
            Takes::Days => "Times".into(),
            Takes::Periods => "Periods".into(),
            Takes::Pairs(_) => "Schedule".into(),
            Takes::Words(words) => {
                let literals = words().into_iter().map(|word| match word {
                    "true" => "True".to_owned(),
                    "false" => "False".to_owned(),
                    word => format!("{word:?}"),
                });
                format!("Literal[{}]", literals.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

#[test]
fn the_manual_lists_every_option() {
    let head = ["", "| option | meaning | value | default |", "|---|---|---|---|"].map(str::to_owned);
    let rows = described().into_iter().map(|(name, takes, meaning, default)| {
        format!("| `{name}` | {meaning} | {} | {default} |", takes.in_words())
    });
    check("docs/reading.md", head.into_iter().chain(rows).chain([String::new()]));
}

#[test]
fn python_has_a_type_for_every_option() {
    // The Python package sets these two options itself, so users do not see them.
    let given = described().into_iter().filter(|(name, ..)| !["purpose", "spelling"].contains(name));
    let field = |(name, takes, meaning, _): (&str, Takes, &str, &str)| {
        let sentence = meaning[..1].to_uppercase() + &meaning[1..];
        format!("    {name}: {} | None\n    \"\"\"{sentence}.\"\"\"", takes.in_python())
    };
    check("bindings/python/src/rnm/_options.py", given.map(field));
}
