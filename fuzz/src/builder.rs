//! Fuzzes the builder against the certificate. `make fuzz` runs it.

#![no_main]

#[path = "../../tests/support/mod.rs"]
mod support;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(fault) = support::fuzzing::check(bytes) {
        panic!("{fault}");
    }
});
