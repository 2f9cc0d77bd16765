//! Converts each supported format of file or table into rows of cells.

pub(super) mod json;
pub(super) mod matrix;
pub(super) mod plain;
pub(super) mod text;
