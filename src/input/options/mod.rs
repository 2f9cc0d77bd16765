//! The reader's options: settings such as `as_of` or `spot`, with which the user supplies what the input lacks.

mod dates;
#[cfg(test)]
mod generated;
mod given;
pub(super) mod hints;
pub(super) mod settings;
pub(super) mod spelling;
pub(super) mod table;
