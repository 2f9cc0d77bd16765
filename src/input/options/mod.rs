//! The reader's options, which supply what the input lacks.

mod dates;
#[cfg(test)]
mod generated;
mod given;
pub(super) mod hints;
pub(super) mod settings;
pub(super) mod spelling;
pub(super) mod table;
