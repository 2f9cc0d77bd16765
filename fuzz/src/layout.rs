//! Fuzzes the reader, with the bytes of a file and with cells cut from them. `make fuzz-layout` runs it.

#![no_main]

use rnm::{Builder, Cell, Cells, Fault, Reader};

/// The length of the input picks some of these, so that the files of the corpus stay plain files.
const OPTIONS: [(&str, &str); 7] = [
    ("as_of", "2026-01-30"),
    ("expiry", "2026-03-20"),
    ("kind", "call"),
    ("spot", "100"),
    ("lenient", "true"),
    ("dividends", "2026-02-20:1,3M:1"),
    ("events", "2026-02-05:8"),
];

fn reader(choice: usize) -> Reader {
    let mut reader = Reader::new();
    for (_, (option, value)) in OPTIONS.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1) {
        reader.set(option, value).expect("it is valid");
    }
    reader
}

/// A line is a row, and a form feed starts a sheet with the rest of its line as the name.
fn cells(text: &str) -> Result<Cells, Fault> {
    let mut cells = Cells::default();
    for line in text.lines() {
        if let Some(name) = line.strip_prefix('\x0c') {
            cells.sheet(name);
        } else {
            cells
                .push_row(line.split(',').map(|cell| cell.parse().map_or(Cell::Text(cell), Cell::Number)))?;
        }
    }
    Ok(cells)
}

/// Whatever the input, each note, warning and error is one short line.
fn check(outcome: Result<Builder, Fault>) {
    let lines = match outcome {
        Ok(builder) => [builder.notes(), builder.doubts()].concat(),
        Err(fault) => vec![fault.to_string()],
    };
    for line in lines {
        assert!(line.len() < 10_000 && !line.contains(char::is_control), "{line:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = reader(bytes.len());
    check(Reader::new().read(bytes));
    check(reader.read(bytes));
    check(cells(&String::from_utf8_lossy(bytes)).and_then(|cells| reader.read_cells(&cells)));
});
