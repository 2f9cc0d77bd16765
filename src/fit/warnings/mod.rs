//! The warnings of a fit, and their severity. The thresholds in this folder are judgements of what a user wants to know;
//! no result depends on them.

mod carry;
mod quotes;

use crate::error::Fault;
use crate::report::{Severity, Warning, WarningKind};
use crate::time::dates::Dates;
pub(super) use carry::of_carry;
pub(super) use quotes::of_maturity;

/// A warning is serious if its cause may move a cdf by this much.
const SERIOUS_EFFECT: f64 = 0.05;

/// A cdf moves by at most this much for each total vol of the forward's move, which is the normal density at 0.
const FORWARD_EFFECT: f64 = 0.4;

/// It moves by at most this much for each unit of log vol, which is the greatest z · n(z).
const VOL_EFFECT: f64 = 0.24;

/// This many minor warnings of a kind are folded. Two may be the two sides of one conflict.
const MIN_REPEATS: usize = 3;

/// A folded warning names this many of its other maturities.
const NAMED_MATURITIES: usize = 5;

/// A warning before it is graded.
pub(super) struct Finding {
    kind: WarningKind,
    maturity: f64,
    size: f64,
    /// About the most by which its cause may move a cdf.
    effect: f64,
    message: String,
}

fn percent(fraction: f64) -> String {
    // Adding zero turns −0 into 0.
    format!("{:.1}%", (1000.0 * fraction).round() / 10.0 + 0.0)
}

/// The warnings by maturity. Repeated minor ones are folded into the one with the greatest effect.
pub(super) fn graded(mut findings: Vec<Finding>, dates: &Dates) -> Vec<Warning> {
    findings.sort_by(|a, b| a.maturity.max(0.0).total_cmp(&b.maturity.max(0.0)));
    // A program may look for these by maturity, since they say that its quotes were not used.
    let is_unused =
        |own: &Finding| matches!(own.kind, WarningKind::MaturityLeftOut | WarningKind::MaturityOverruled);
    let can_fold = |own: &Finding| own.effect < SERIOUS_EFFECT && !own.maturity.is_nan() && !is_unused(own);
    let (mut repeats, mut warnings) = (Vec::<Vec<Finding>>::new(), Vec::new());
    for finding in findings {
        match repeats.iter_mut().find(|group| can_fold(&finding) && group[0].kind == finding.kind) {
            Some(group) => group.push(finding),
            None if can_fold(&finding) => repeats.push(vec![finding]),
            None => warnings.push(finding.warning()),
        }
    }
    for group in repeats {
        if group.len() < MIN_REPEATS {
            warnings.extend(group.into_iter().map(Finding::warning));
        } else {
            warnings.push(folded(group, dates));
        }
    }
    warnings.sort_by(|a, b| a.maturity.max(0.0).total_cmp(&b.maturity.max(0.0)));
    warnings
}

fn folded(mut others: Vec<Finding>, dates: &Dates) -> Warning {
    let worst = (0..others.len()).rev().max_by(|&a, &b| others[a].effect.total_cmp(&others[b].effect));
    let mut warning = others.remove(worst.unwrap_or(0)).warning();
    let names =
        Vec::from_iter(others.iter().take(NAMED_MATURITIES).map(|own| dates.name(own.maturity).to_string()));
    let rest = others.len() - names.len();
    let rest = if rest > 0 { format!(" and {rest} more") } else { String::new() };
    warning.message += &format!(" (lesser warnings of this kind: {}{rest})", names.join(", "));
    warning
}

impl Finding {
    fn warning(self) -> Warning {
        let Finding { kind, maturity, size, effect, message } = self;
        let severity = if effect < SERIOUS_EFFECT { Severity::Minor } else { Severity::Serious };
        Warning { kind, severity, maturity, size, message }
    }
}

/// The warning for an ensemble member whose draw was scaled down to this `fraction`, since the full draw gave a
/// `fault`.
pub(crate) fn of_shrunk_draw(fraction: f64, fault: &Fault) -> Warning {
    let message = format!(
        "this ensemble member's random perturbation was scaled down to {}, so bands may be too narrow; at full size it failed with: {fault}",
        percent(fraction)
    );
    Warning {
        severity: Severity::Minor,
        kind: WarningKind::NotConverged,
        maturity: f64::NAN,
        size: 1.0 - fraction,
        message,
    }
}
