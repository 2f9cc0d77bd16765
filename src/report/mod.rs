//! What the library reports beside its results: how each quote was fitted, warnings, and the reader's notes.

mod fit;
pub(crate) mod notes;
mod warning;

pub(crate) use fit::Report;
pub use fit::{ForwardSource, MaturityFit, QuoteFit, Usage};
pub use warning::{Severity, Warning, WarningKind};
