//! A column of a table, by its place and its name.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub index: usize,
    /// As written, and its letters.
    pub name: String,
    pub letters: String,
}
