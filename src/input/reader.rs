//! The public reader: it finds the option chain in the input, and then fills a builder from it.

use super::assemble::{assemble, check_rates};
use super::chain::{Chain, find};
use super::options::hints::Hints;
use super::options::settings::{Purpose, ReaderSettings};
use super::options::table::{self, AS_OF};
use super::table::cells::Cells;
use crate::error::{Detailed, Fault, Message};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;

/// Reads option chains in the layouts of vendors, brokers and spreadsheets, and returns a [`Builder`] with their
/// quotes, forwards, discount factors and dates.
///
/// The reader's options, given with [`set`](Self::set), supply what the input lacks, such as the valuation time or the
/// spot. [`Builder::notes`] lists what was assumed or left out, and [`Builder::doubts`] lists the warnings.
///
/// ```
/// let mut reader = rnm::Reader::new();
/// reader.set("as_of", "2026-01-30")?;
/// reader.set("spot", "100")?;
/// reader.set("rate", "3%")?;
/// let file = "expiry,strike,iv\n2026-04-13,90,23%\n2026-04-13,100,20%\n2026-04-13,110,18%\n";
/// let surface = reader.read(file.as_bytes())?.build()?;
/// assert_eq!(surface.maturities(), [73.0 / 365.0]);
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    settings: ReaderSettings,
}

impl Reader {
    /// A reader with no option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one of the options that `docs/reading.md` lists, such as `as_of` (the valuation time), `spot` or `rate`.
    ///
    /// `-` and `_` are interchangeable in names and keywords. Setting a list again appends to it; setting any other
    /// option again replaces its value.
    ///
    /// # Errors
    ///
    /// If there is no such option, or the value is invalid. The reader is then unchanged.
    pub fn set(&mut self, option: &str, value: &str) -> Result<(), Fault> {
        table::set(&mut self.settings, option, value).map_err(|fault| self.settings.spelling.fault(fault))
    }

    /// Reads the bytes of a file: delimited text in any common encoding, or JSON.
    ///
    /// # Errors
    ///
    /// If the layout is unknown, a cell is malformed, or information is missing or ambiguous; the message names the
    /// option that resolves it. [`Cause::Limit`](crate::Cause::Limit) for more than [`MAX_BYTES`](crate::MAX_BYTES).
    pub fn read(&self, bytes: &[u8]) -> Result<Builder, Fault> {
        self.read_with(|hints, notes| find::from_bytes(bytes, hints, notes))
    }

    /// Reads a table of cells, including its header rows, by the same rules as [`read`](Self::read).
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn read_cells(&self, cells: &Cells) -> Result<Builder, Fault> {
        self.read_with(|hints, notes| find::from_cells(cells, hints, notes))
    }

    fn read_with(&self, find: impl FnOnce(&Hints, &mut Notes) -> Detailed<Chain>) -> Detailed<Builder> {
        let (settings, mut notes) = (&self.settings, Notes::default());
        let mut builder = check_rates(settings, &mut notes)
            .and_then(|()| find(&self.hints()?, &mut notes))
            .and_then(|chain| assemble(chain, settings, &mut notes))
            .map_err(|fault| settings.spelling.fault(fault))?;
        let spelled = |list: Vec<Message>| {
            list.into_iter().map(|note| settings.spelling.message(note).to_string()).collect()
        };
        builder.notes = Notes { plain: spelled(notes.plain), warnings: spelled(notes.warnings) };
        builder.forward_advice = builder.forward_advice.map(|advice| settings.spelling.message(advice));
        Ok(builder)
    }

    /// The options that are needed to interpret the input, with `as_of` parsed.
    fn hints(&self) -> Detailed<Hints> {
        let ReaderSettings { hints, as_of, calendar_order, purpose, .. } = &self.settings;
        Ok(Hints {
            as_of: as_of.as_ref().map(|as_of| AS_OF.moment(as_of, hints.date_order)).transpose()?,
            no_calendar_order: *calendar_order == Some(false),
            is_for_build: *purpose == Purpose::Build,
            ..hints.clone()
        })
    }
}
