//! Interprets a table of cells: its column names, numbers, symbols and titles, and where its header and sections are.

pub(super) mod cells;
pub(super) mod column;
pub(super) mod decimal;
pub(super) mod delta;
pub(super) mod header;
pub(super) mod names;
pub(super) mod number;
pub(super) mod sheet;
pub(super) mod symbol;
pub(super) mod titles;
