//! Compiles real C and C++ programs and runs them against the built libraries, with GCC or Clang.
//!
//! Every `.c` and `.cpp` file directly in `c_tests/` is one program, which passes by exiting with 0 and
//! printing nothing. `RNM_TEST_RUNNER` names a command to run each program under, such as `valgrind -q`.
//! `RNM_TEST_LIBRARIES` names another folder to take the libraries from. `RNM_TEST_TARGET` names the platform
//! they are for. `CFLAGS` and `CXXFLAGS` apply.

#[path = "c_programs/boundary.rs"]
mod boundary;
#[path = "c_programs/declarations.rs"]
mod declarations;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

#[derive(Clone, Copy, Debug)]
enum Linkage {
    Shared,
    Static,
    /// The program does not link the library.
    Alone,
}

/// Cargo builds the libraries beside this test, in the same compilation as the Rust library it depends on.
/// The copies one folder up are refreshed only by `cargo build`, so they may be stale.
fn library(name: &str) -> PathBuf {
    match env::var_os("RNM_TEST_LIBRARIES") {
        Some(folder) => Path::new(ROOT).join(folder).join(name),
        None => env::current_exe().unwrap().with_file_name(name),
    }
}

fn host() -> String {
    output_of(
        Command::new("rustc").args(["--print", "host-tuple"]).env_remove("MAKEFLAGS").env_remove("MFLAGS"),
    )
    .trim()
    .to_owned()
}

fn target() -> String {
    env::var("RNM_TEST_TARGET").unwrap_or_else(|_| host())
}

fn is_windows() -> bool {
    target().contains("windows")
}

fn shared_library() -> PathBuf {
    library(&if is_windows() { "rnm.dll".to_owned() } else { format!("{DLL_PREFIX}rnm{DLL_SUFFIX}") })
}

/// The standard output of a command that must succeed with nothing on its standard error.
fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let (printed, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(
        output.status.success() && errors.is_empty(),
        "{:?} {:?}: {}\n{printed}{errors}",
        command.get_program(),
        command.get_args(),
        output.status
    );
    printed.into_owned()
}

/// Compiles `source`, a path from the project's root, and returns the program.
fn compile(source: &Path, linkage: Linkage) -> PathBuf {
    let is_cpp = source.extension().unwrap() == "cpp";
    let mut command = cc::Build::new()
        .host(&host())
        .target(&target())
        .cargo_metadata(false)
        .opt_level(1)
        .debug(false)
        .cpp(is_cpp)
        .std(if is_cpp { "c++11" } else { "c99" })
        .warnings(true)
        .warnings_into_errors(true)
        .flag("-pedantic-errors")
        .flag("-Wconversion")
        .includes(["include", "c_tests"])
        .get_compiler()
        .to_command();
    let name = source.file_name().unwrap().display();
    let program =
        Path::new(SCRATCH).join(format!("{name}.{linkage:?}{}", if is_windows() { ".exe" } else { "" }));
    command.current_dir(ROOT).arg(source).arg("-o").arg(&program);
    // A full path, not -lrnm, so that neither the linker nor the loader can pick another copy.
    command.args(match linkage {
        Linkage::Shared => Some(shared_library()),
        Linkage::Static => Some(library("librnm.a")),
        Linkage::Alone => None,
    });
    if is_windows() {
        // MinGW's `isnan` sets off that warning.
        command.args(["-Wno-float-conversion", "-static", "-lws2_32", "-luserenv", "-lntdll", "-ldbghelp"]);
    } else {
        command.args(["-lpthread", "-ldl", "-lm"]);
    }
    output_of(&mut command);
    program
}

fn launch(program: &Path) -> Command {
    let runner = env::var("RNM_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace().map(Path::new).chain([program]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command
}

fn run_c_tests(linkage: Linkage) {
    let files = fs::read_dir(Path::new(ROOT).join("c_tests")).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|e| e == "c" || e == "cpp")).collect();
    assert!(!sources.is_empty());
    for source in sources {
        assert_eq!(output_of(&mut launch(&compile(&source, linkage))), "", "{} printed", source.display());
    }
}

#[test]
fn c_tests_pass_with_the_shared_library() {
    run_c_tests(Linkage::Shared);
}

#[test]
fn c_tests_pass_with_the_static_library() {
    run_c_tests(Linkage::Static);
}

#[test]
fn every_function_of_the_header_withstands_bad_arguments() {
    let source = Path::new(SCRATCH).join("boundary.c");
    fs::write(&source, boundary::program(&declarations::functions())).unwrap();
    assert_eq!(output_of(&mut launch(&compile(&source, Linkage::Shared))), "");
}

#[test]
fn the_example_reads_the_sample_table_and_refuses_bad_ones() {
    let generator = compile(Path::new("bindings/c/sample_table.c"), Linkage::Alone);
    let example = compile(Path::new("bindings/c/example.c"), Linkage::Shared);
    let table = Path::new(SCRATCH).join("table.csv");
    let sample = output_of(&mut launch(&generator)).replace('\r', "");

    for text in [sample.clone(), sample.replace('\n', "\r\n") + "\r\n"] {
        fs::write(&table, text).unwrap();
        let report = output_of(launch(&example).arg(&table));
        let rows: Vec<Vec<f64>> = report
            .lines()
            .filter_map(|line| line.split_whitespace().map(|cell| cell.parse().ok()).collect())
            .collect();
        let rows: Vec<_> = rows.iter().filter(|row| !row.is_empty()).collect();
        assert_eq!(rows.len(), 5, "{report}");
        for row in rows {
            let [_, forward, _, low, median, high, mean] = row[..] else { panic!("{report}") };
            assert!(low < median && median < high && (mean / forward - 1.0).abs() < 2e-3, "{report}");
        }
    }

    let header = sample.lines().next().unwrap();
    for (text, words) in [
        ("strike,price\n".to_owned(), "line 1"),
        (format!("{header}\n1,100,1,90,0.2\n1,100,1,100\n"), "line 3"),
        (format!("{header}\n1,100,1,90,20%\n"), "line 2"),
        (format!("{header}\n1,100,1,-90,0.2\n"), "RNM_INVALID_ARGUMENT"),
        (format!("{header}\n1,100,1,90,0.2\n1,100,1,100,0.4\n1,100,1,110,0.2\n"), "RNM_ARBITRAGE"),
    ] {
        fs::write(&table, text).unwrap();
        let output = launch(&example).arg(&table).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && errors.contains(words), "{errors}");
    }
}

#[test]
fn the_asian_example_prices_a_flat_smile_as_black_scholes_does() {
    let report = output_of(&mut launch(&compile(Path::new("bindings/c/asian.c"), Linkage::Shared)));
    let price: f64 = report.split_whitespace().nth(1).unwrap().parse().unwrap();
    // From ten million lognormal paths, with the geometric mean as control variate.
    assert!((price - 5.6319).abs() < 0.04, "{report}");
}

#[cfg(target_os = "linux")]
#[test]
fn on_linux_the_shared_library_exports_the_header_and_nothing_else() {
    use std::collections::BTreeSet;

    let symbols = output_of(Command::new("nm").args(["-D", "--defined-only"]).arg(shared_library()));
    let exported: BTreeSet<_> = symbols.lines().filter_map(|line| line.split(' ').next_back()).collect();
    let functions = declarations::functions();
    let declared: BTreeSet<_> = functions.iter().map(|function| function.name.as_str()).collect();
    assert_eq!(exported, declared);
    assert!(exported.contains("rnm_version") && exported.iter().all(|name| name.starts_with("rnm_")));
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn on_linux_the_shared_library_unloads() {
    let host = compile(Path::new("c_tests/hosts/unload.c"), Linkage::Alone);
    // Blocks in the cache of a thread would count as in use.
    let tunables = ("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0");
    assert_eq!(output_of(launch(&host).envs([tunables]).arg(shared_library())), "");
}
