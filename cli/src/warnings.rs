//! Prints a surface's warnings to standard error.

use std::fmt::Display;

use rnm::{Severity, Surface, Warning, WarningKind};

use crate::terminal::note;

/// The most lines printed for one kind of warning. If there are more warnings, the last line summarises the rest.
const LINES: usize = 3;
/// The most maturities that such a line names.
const NAMES: usize = 8;

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Prints the warnings grouped by kind, each with its expiry. The serious ones come last, where the eye falls.
pub fn show(surface: &Surface) {
    show_all(surface.warnings(), surface);
}

/// Prints only the warnings that a scenario has added to the `earlier` ones.
pub fn show_new_scenario_warnings(surface: &Surface, earlier: &[Warning]) {
    let is_new = |warning: &&Warning| {
        warning.kind == WarningKind::ScenarioLimited && earlier.iter().all(|old| old.size != warning.size)
    };
    show_all(surface.warnings().iter().filter(is_new), surface);
}

fn show_all<'a>(warnings: impl IntoIterator<Item = &'a Warning>, surface: &Surface) {
    let mut groups: Vec<Vec<&Warning>> = Vec::new();
    for warning in warnings {
        match groups
            .iter_mut()
            .find(|group| (group[0].kind, group[0].severity) == (warning.kind, warning.severity))
        {
            Some(group) => group.push(warning),
            None => groups.push(vec![warning]),
        }
    }
    let label = |warning: &Warning| {
        if warning.maturity.is_nan() {
            "the surface".to_owned()
        } else {
            surface.label(warning.maturity).name
        }
    };
    groups.sort_by_key(|group| group[0].severity);
    let serious = groups.iter().flatten().filter(|warning| warning.severity == Severity::Serious).count();
    for group in groups {
        let tag = if group[0].severity == Severity::Minor { " [minor]" } else { "" };
        let (in_full, rest) = group.split_at(if group.len() > LINES { LINES - 1 } else { group.len() });
        for warning in in_full {
            warn(format_args!("{}: {}{tag}", label(warning), warning.message));
        }
        if let [first, .., last] = rest {
            let mut labels: Vec<String> = rest.iter().take(NAMES).map(|warning| label(warning)).collect();
            if rest.len() > NAMES {
                labels[NAMES - 1] = format!("..., {}", label(last));
            }
            warn(format_args!("{} at {} more: {}{tag}", first.kind, rest.len(), labels.join(", ")));
        }
    }
    if serious > 0 {
        note(format_args!("SERIOUS warnings: {serious}; a distribution may be badly wrong"));
    }
}
