//! From a file or a table, as people have it, to a builder. `docs/reading.md` states the rules.
//!
//! Whatever is assumed or left out gets a note. Each part imports only from those above it:
//!
//! | part | job |
//! |---|---|
//! | `options` | the user's options, which supply what the input lacks |
//! | `table` | cells, and what a column's name, a cell or a title means; the header and the sections |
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
