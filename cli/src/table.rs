//! Prints rows to standard output as an aligned table, CSV or JSON.

use std::io::{self, BufWriter, StdoutLock, Write};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// Aligned, with six digits
    Table,
    /// One header line, and all digits
    Csv,
    /// An array of objects, and all digits
    Json,
}

/// An empty text or NaN is a missing value.
pub enum Cell {
    Text(String),
    Number(f64),
}

pub struct Table {
    format: Format,
    names: Vec<String>,
    out: BufWriter<StdoutLock<'static>>,
    rows: u64,
}

impl Table {
    pub fn start(format: Format, names: Vec<String>) -> io::Result<Table> {
        let mut table = Table { format, names, out: BufWriter::new(io::stdout().lock()), rows: 0 };
        match format {
            Format::Json => table.out.write_all(b"[")?,
            _ => table.row(table.names.clone().into_iter().map(Cell::Text))?,
        }
        Ok(table)
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> io::Result<()> {
        let Table { format, names, out, rows } = self;
        let (open, between, close) = match format {
            Format::Table => ("", " ", "\n"),
            Format::Csv => ("", ",", "\n"),
            Format::Json => (if *rows == 0 { "\n{" } else { ",\n{" }, ", ", "}"),
        };
        for (column, (name, cell)) in names.iter().zip(cells).enumerate() {
            out.write_all(if column == 0 { open } else { between }.as_bytes())?;
            match format {
                Format::Table => {
                    write!(out, "{:>1$}", cell.brief(), name.len().max(if name == "kind" { 15 } else { 10 }))?
                }
                Format::Csv => cell.write_csv(out)?,
                Format::Json => {
                    write!(out, "{}: {}", serde_json::Value::from(name.as_str()), cell.into_json())?
                }
            }
        }
        *rows += 1;
        out.write_all(close.as_bytes())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            self.out.write_all(b"\n]\n")?;
        }
        self.out.flush()
    }
}

pub fn print(format: Format, names: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> io::Result<()> {
    let mut table = Table::start(format, names.iter().map(|&name| name.to_owned()).collect())?;
    rows.into_iter().try_for_each(|row| table.row(row))?;
    table.finish()
}

impl Cell {
    fn brief(&self) -> String {
        match *self {
            Cell::Text(ref text) if !text.is_empty() => text.clone(),
            Cell::Number(number) if !number.is_nan() => brief(number),
            _ => "-".to_owned(),
        }
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Cell::Text(text) if text.contains([',', '"', '\n']) => {
                write!(out, "\"{}\"", text.replace('"', "\"\""))
            }
            Cell::Text(text) => out.write_all(text.as_bytes()),
            Cell::Number(number) if number.is_nan() => Ok(()),
            Cell::Number(number) => write!(out, "{number:?}"),
        }
    }

    /// JSON has no infinity, so that is null too.
    fn into_json(self) -> serde_json::Value {
        match self {
            Cell::Text(text) => Some(text).filter(|text| !text.is_empty()).into(),
            Cell::Number(number) => number.into(),
        }
    }
}

/// Six digits, in at most ten characters for all but extreme numbers.
pub fn brief(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        size if (1e-3..1e9).contains(&size) => {
            format!("{number:.0$}", (5.0 - size.log10().floor().max(-1.0)).max(0.0) as usize)
        }
        _ => format!("{number:.3e}"),
    }
}
