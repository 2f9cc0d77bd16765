//! The formats of files and tables, each of which becomes plain rows of cells.

pub(super) mod json;
pub(super) mod matrix;
pub(super) mod plain;
pub(super) mod text;
