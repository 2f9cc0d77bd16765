//! A column of a table: its index and its name.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub index: usize,
    /// The name as written.
    pub name: String,
    /// The letters of the name in lower case, by which names are compared.
    pub letters: String,
}
