//! `include/rnm.h` is what cbindgen makes of `src/ffi`.

use std::path::Path;
use std::{env, fs};

/// `make generate` sets `RNM_GENERATE`, which rewrites the file before the comparison.
#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let generator = cbindgen::Builder::new().with_config(config).with_src(root.join("src/ffi/mod.rs"));
    let mut generated = Vec::new();
    generator.generate().unwrap().write(&mut generated);

    let path = root.join("include/rnm.h");
    if env::var_os("RNM_GENERATE").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    assert!(fs::read(&path).unwrap() == generated, "include/rnm.h is stale: run `make generate`");
    assert!(generated.is_ascii(), "compilers with a legacy code page warn about anything but ASCII");
}
