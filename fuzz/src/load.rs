//! Fuzzes the loading of saved surfaces, behind a valid checksum. `make fuzz-load` runs it.

#![no_main]

#[path = "../../tests/support/saved.rs"]
mod saved;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    saved::check(bytes);
    saved::check(&saved::with_valid_checksum(bytes.to_vec()));
});
