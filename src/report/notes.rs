//! Notes and warnings on what the reader of files and tables assumed or left out.

use crate::error::Message;

/// Each entry is one line: a [`Message`] during reading, and a string once the names of the reader's options have been
/// filled in.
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
