//! What a reader assumed or left out on its way to a builder.

use crate::error::Message;

/// Each entry is one line: a message while the reader works, and a text once its options are spelled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes<T = Message> {
    pub plain: Vec<T>,
    /// What was accepted although it may well be wrong.
    pub warnings: Vec<T>,
}

#[cfg(feature = "read")]
impl<T> Notes<T> {
    pub fn note(&mut self, note: impl Into<T>) {
        self.plain.push(note.into());
    }

    pub fn warn(&mut self, warning: impl Into<T>) {
        self.warnings.push(warning.into());
    }
}
