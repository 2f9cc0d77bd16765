//! Replays the inputs in `tests/fuzz_finds/`. To keep a failing input from `make fuzz`, copy it there from
//! `fuzz/artifacts/` under a descriptive name.

use std::fs;
use std::path::Path;

#[test]
fn every_saved_input_passes() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz_finds");
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        // Shown if the library panics.
        println!("{}", path.display());
        if let Err(fault) = crate::support::fuzzing::check(&fs::read(&path).unwrap()) {
            panic!("{}: {fault}", path.display());
        }
    }
}
