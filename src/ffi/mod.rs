//! The `extern "C"` layer: pointers to slices, errors to statuses, and no mathematics.
//!
//! `make generate` turns this folder into `include/rnm.h`, so the doc comments of its public items are written
//! for C programmers, and the modules are listed in the order of the header.
//!
//! # Safety
//!
//! Every `unsafe fn` here asks its caller to keep the same pointer rules, which the top of the header also states: a
//! pointer that is aligned and not null points to a live handle of its type, or to as many values as its count says;
//! and during the call no other thread writes what the call reads, or accesses what it writes.

#![allow(non_camel_case_types, reason = "the types carry their C names")]

mod float_mode;
mod guard;
mod numbered;
mod pointer;
mod table;

mod status;

mod names;

mod builder;

mod fit;

mod ensemble;

mod delta;

mod reader;

mod violations;

mod surface;

mod american;

mod time;

mod events;

mod summary;

mod dates;

mod report;

mod warnings;

mod save;

mod certificate;

mod marginal;

mod parts;

mod risk;

mod scenario;

mod paths;

mod version;
