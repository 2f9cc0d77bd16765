//! What goes to standard error: notes, and progress where that is a terminal.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub fn note(text: impl Display) {
    // If standard error is closed, there is nowhere to report the failure.
    let _ = writeln!(std::io::stderr(), "rnm: {text}");
}

/// Shows a spinner and the time taken while `work` runs.
pub fn while_busy<T>(what: &'static str, work: impl FnOnce() -> T) -> T {
    let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}").with_message(what);
    spinner.enable_steady_tick(Duration::from_millis(100));
    work()
}

pub fn bar(length: u64) -> ProgressBar {
    styled(ProgressBar::new(length), "{bar:40} {percent}%, {eta} left")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    bar.with_style(ProgressStyle::with_template(template).expect("it is valid"))
        .with_finish(ProgressFinish::AndClear)
}
