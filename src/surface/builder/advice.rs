//! What a builder passes on of its reader's notes.

use super::Builder;
use crate::error::{Cause, Fault};

impl Builder {
    /// What the reader that made this builder assumed or left out, one line each.
    pub fn notes(&self) -> &[String] {
        &self.notes.plain
    }

    /// What that reader took although it may well be wrong. Show these as warnings.
    pub fn doubts(&self) -> &[String] {
        &self.notes.warnings
    }

    /// Puts the reader's options in place of the builder's setters, in the advice that ends a lack of forwards.
    pub(super) fn advised(&self, fault: Fault) -> Fault {
        let lacks_only_discount = || {
            self.market
                .expiries()
                .any(|expiry| Some(expiry.maturity) == fault.maturity && expiry.forward.is_some())
        };
        match &self.forward_advice {
            Some(advice) if fault.cause == Cause::NoForward && !lacks_only_discount() => {
                fault.advising(advice.clone())
            }
            _ => fault,
        }
    }
}
