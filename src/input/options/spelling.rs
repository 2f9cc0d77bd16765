//! How messages write the name of a reader's option in each front end (a language binding or the command-line tool),
//! and how they write numbers.

use std::collections::BTreeMap;

use crate::error::{Fault, Message, Phrase};

#[derive(Clone, Debug, Default)]
pub(crate) struct Spelling {
    /// Whether to write an option as a command-line flag, such as `--as-of`. Otherwise it is written as `as_of`,
    /// between backticks.
    pub as_flags: bool,
    /// The front end's own names for some options.
    pub renamed: BTreeMap<&'static str, String>,
}

impl Spelling {
    pub fn message(&self, message: Message) -> Message {
        message.substituted(&|phrase| {
            let Phrase::Option(name) = *phrase else { return None };
            let word = self.renamed.get(name).map_or(name, String::as_str);
            Some(if self.as_flags { format!("--{}", word.replace('_', "-")) } else { format!("`{word}`") })
        })
    }

    pub fn fault(&self, fault: Fault) -> Fault {
        fault.with_message(|message| self.message(message))
    }
}

/// Formats a number for a note, to six significant digits.
pub(crate) fn six_digits(number: f64) -> String {
    format!("{number:.0$}", (5.0 - number.log10().floor()).clamp(0.0, 12.0) as usize)
}
