//! Runs the program as its users do.
//!
//! Every file of `samples` holds Black-Scholes quotes on a spot of 1,100, with a rate of 3%, a yield of 1% and a vol
//! of 20%.

mod american;
mod bands;
mod commands;
mod containers;
mod dates;
mod deltas;
mod events;
mod hedging;
mod plots;
mod reading;
mod timing;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

struct Run {
    code: i32,
    out: String,
    notes: String,
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/samples/{name}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rnm"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A run that is refused at once reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [out, notes] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, notes }
}

fn fit(input: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    run(&[&["fit", "-", "--format", "json"], flags].concat(), input)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(one, other)| (one - other).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?}, not {expected:?}");
}

impl Run {
    #[track_caller]
    fn rows(&self) -> Vec<Value> {
        assert_eq!(self.code, 0, "{}", self.notes);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    fn column(&self, name: &str) -> Vec<f64> {
        self.rows().iter().map(|row| row[name].as_f64().unwrap()).collect()
    }

    fn warnings(&self) -> Vec<&str> {
        self.notes.lines().filter_map(|line| line.strip_prefix("rnm: warning: ")).collect()
    }

    #[track_caller]
    fn assert_refused(&self, code: i32, words: &[&str]) {
        let is_explained = words.iter().all(|words| self.notes.contains(words));
        assert!(self.code == code && self.out.is_empty() && is_explained, "{}: {}", self.code, self.notes);
    }
}
