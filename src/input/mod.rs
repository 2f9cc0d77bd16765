//! Reads a file or a table of option quotes into a builder. `docs/reading.md` states the rules.
//!
//! Every assumption and every omitted row is reported in a note. Each module imports only from those listed above it:
//!
//! | module | job |
//! |---|---|
//! | `options` | the user's options, which supply what the input lacks |
//! | `table` | stores cells, finds the header and the sections, and interprets names, numbers and titles |
//! | `formats` | from delimited text, JSON or a matrix to cells |
//! | `chain` | from the rows of one underlying at one time to quotes and maturities |
//! | `assemble` | from that chain and the options to a builder |
//! | `reader` | the public type, which runs these steps |

mod assemble;
mod chain;
mod formats;
mod options;
mod reader;
mod table;

pub use reader::Reader;
pub use table::cells::{Cell, Cells, MAX_BYTES};
