//! Gives access to the notes, warnings and advice that a `Reader` (the parser of option chain files) leaves in the
//! builder that it returns.

use super::Builder;
use crate::error::{Cause, Fault};

impl Builder {
    /// If this builder was read from a file or a table: the assumptions that the reader made and the rows that it left
    /// out, one line of text each. Otherwise the list is empty.
    pub fn notes(&self) -> &[String] {
        &self.notes.plain
    }

    /// The reader's warnings about input that it accepted although the input may well be wrong. Show these to the user.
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
