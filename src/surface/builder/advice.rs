//! The notes, warnings and advice that a builder passes on from the reader that made it.

use super::Builder;
use crate::error::{Cause, Fault};

impl Builder {
    /// What the reader that made this builder assumed or left out, one line each.
    pub fn notes(&self) -> &[String] {
        &self.notes.plain
    }

    /// The reader's warnings: input that it accepted although it may well be wrong. Show these to the user.
    pub fn doubts(&self) -> &[String] {
        &self.notes.warnings
    }

    /// Makes an error about a missing forward suggest the reader's options instead of the builder's setters.
    pub(super) fn with_reader_advice(&self, fault: Fault) -> Fault {
        let lacks_only_discount = || {
            self.market
                .expiries()
                .any(|expiry| Some(expiry.maturity) == fault.maturity && expiry.forward.is_some())
        };
        match &self.forward_advice {
            Some(advice) if fault.cause == Cause::NoForward && !lacks_only_discount() => {
                fault.with_advice(advice.clone())
            }
            _ => fault,
        }
    }
}
