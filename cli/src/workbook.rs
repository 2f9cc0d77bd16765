//! Reads an Excel workbook into cells. Its size is checked before it is parsed, and its sheets are streamed.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Style, Xlsx};
use quick_xml::events::Event;
use rnm::{Cell, Cells, MAX_BYTES};
use zip::ZipArchive;

use crate::failure::{BAD_INPUT, Failure, LIMIT, Result};

/// Excel's own limits on a sheet.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

/// Even the largest chains, with a sheet for each expiry, need fewer than a hundred.
const MAX_SHEETS: usize = 1000;

/// Counts blank cells before a filled one too. A filled cell takes over 16 bytes of XML, so only blanks can exceed this
/// within [`MAX_BYTES`].
const MAX_CELLS: usize = MAX_BYTES / 16;

/// These files of the archive are held in memory in full, where they take several times their size.
const PART_LIMITS: [(&str, u64); 2] = [("sharedstrings.xml", 64 << 20), (STYLES, 8 << 20)];
const STYLES: &str = "styles.xml";

/// The serial number of the day after 9999-12-31.
const END_OF_DATES: f64 = 2_958_466.0;

/// A workbook is a zip archive.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Every worksheet, with each cell in its own row and column.
pub fn cells(bytes: &[u8]) -> Result<Cells> {
    check_size(bytes)?;
    let mut xlsx = Xlsx::new(LimitedReader::new(bytes)).map_err(unreadable)?;
    let sheets = xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = sheets.take(MAX_SHEETS + 1).map(|sheet| sheet.name.clone()).collect();
    if names.len() > MAX_SHEETS {
        return Err(too_large(format_args!("{MAX_SHEETS} sheets")));
    }
    let (mut cells, mut count) = (Cells::default(), 0);
    for name in &names {
        cells.sheet(name);
        let mut sheet = xlsx.worksheet_cells_reader(name).map_err(unreadable)?;
        let (mut number, mut row) = (0, Vec::new());
        while let Some(cell) = sheet.next_cell().map_err(unreadable)? {
            let (down, across) = cell.get_position();
            if matches!(cell.get_value(), DataRef::Empty) {
                continue;
            }
            if down >= MAX_ROWS || across >= MAX_COLUMNS || (down, across) < (number, row.len() as u32) {
                return Err(unreadable("a cell is out of order, or outside its sheet"));
            }
            count += (down - number + across + 1) as usize - if down == number { row.len() } else { 0 };
            if count > MAX_CELLS {
                return Err(too_large(format_args!("{MAX_CELLS} cells, with the blanks between them")));
            }
            for _ in number..down {
                cells.push_row(row.iter().map(as_cell))?;
                row.clear();
            }
            number = down;
            row.resize(across as usize, DataRef::Empty);
            row.push(number_or_text(cell.get_value()));
        }
        cells.push_row(row.iter().map(as_cell))?;
    }
    Ok(cells)
}

/// Refuses a workbook that decompresses to more than the limits, first by its declared sizes and then by its actual
/// ones.
fn check_size(bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = MAX_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();
        let own = PART_LIMITS.iter().find(|(end, limit)| name.ends_with(end) && *limit < room);
        let (limit, claimed) = (own.map_or(room, |own| own.1), part.size());
        let (mut part, mut styles) = (part.take(limit + 1), Vec::new());
        let size = match name.ends_with(STYLES) {
            _ if claimed > limit => claimed,
            true => io::copy(&mut part, &mut styles).map_err(unreadable)?,
            false => io::copy(&mut part, &mut io::sink()).map_err(unreadable)?,
        };
        if size <= limit && size_of_styles(&styles)? > MAX_BYTES {
            return Err(too_large(format_args!("{} MiB of styles", MAX_BYTES >> 20)));
        }
        match own {
            _ if size <= limit => room -= size,
            Some((end, _)) => return Err(too_large(format_args!("{} MiB in its {end}", limit >> 20))),
            None => return Err(too_large(format_args!("{} MiB, after decompression", MAX_BYTES >> 20))),
        }
    }
    Ok(())
}

/// An upper bound on the memory that the styles take. Each `xf` element becomes a style, with a copy of a font's name
/// and of a number format.
fn size_of_styles(xml: &[u8]) -> Result<usize> {
    let (mut reader, mut count, mut longest) = (quick_xml::Reader::from_reader(xml), 0_usize, 0);
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Eof => return Ok(count.saturating_mul(size_of::<Style>() + 2 * longest)),
            Event::Start(tag) | Event::Empty(tag) => {
                count += usize::from(tag.local_name().as_ref() == "xf");
                longest = longest.max(tag.len());
            }
            _ => {}
        }
    }
}

/// Converts a cell to a number or a string.
fn number_or_text<'a>(value: &DataRef<'a>) -> DataRef<'a> {
    match value {
        DataRef::Int(number) => DataRef::Float(*number as f64),
        DataRef::DateTime(time) if time.is_datetime() && (0.0..END_OF_DATES).contains(&time.as_f64()) => {
            DataRef::String(format_date_time(time))
        }
        DataRef::DateTime(time) => DataRef::Float(time.as_f64()),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => DataRef::String(text.clone()),
        DataRef::Bool(truth) => DataRef::String(truth.to_string()),
        DataRef::Error(error) => DataRef::String(error.to_string()),
        other => other.clone(),
    }
}

/// A date, a time of day, or both.
fn format_date_time(time: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    let (date, clock) =
        (format!("{year:04}-{month:02}-{day:02}"), format!("{hour:02}:{minute:02}:{second:02}"));
    match time.as_f64() {
        ..1.0 => clock,
        serial if serial.fract() == 0.0 => date,
        _ => format!("{date} {clock}"),
    }
}

fn as_cell<'a>(value: &'a DataRef) -> Cell<'a> {
    match value {
        DataRef::Float(number) => Cell::Number(*number),
        DataRef::String(text) => Cell::Text(text),
        DataRef::SharedString(text) => Cell::Text(text),
        _ => Cell::Text(""),
    }
}

fn unreadable(cause: impl Display) -> Failure {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Failure::new(
        BAD_INPUT,
        format!("the file is not a readable xlsx workbook ({cause}); save its table as CSV"),
    )
}

fn too_large(limit: impl Display) -> Failure {
    Failure::new(LIMIT, format!("the workbook is over the limit of {limit}"))
}

/// A reader with a limit on the total bytes read. It stops an archive whose sheets all refer to one large file, which
/// would be decompressed again and again.
struct LimitedReader<'a> {
    bytes: Cursor<&'a [u8]>,
    left: usize,
}

impl<'a> LimitedReader<'a> {
    /// Each part is read once, and the directory a few times.
    fn new(bytes: &'a [u8]) -> Self {
        LimitedReader { bytes: Cursor::new(bytes), left: 3 * bytes.len() + (64 << 10) }
    }
}

impl Read for LimitedReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let size = self.bytes.read(out)?;
        self.left = self
            .left
            .checked_sub(size)
            .ok_or_else(|| io::Error::other("several sheets refer to the same data"))?;
        Ok(size)
    }
}

impl Seek for LimitedReader<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}
