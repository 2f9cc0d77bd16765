//! Options that are quoted more than once. A few are ordinary; many are several times or underlyings in one file.

use super::{Chain, ChainQuote};
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::options::hints::{Hints, Leniency};
use crate::input::options::table::{AS_OF, ROOT};
use crate::input::table::names::Field;
use crate::input::table::sheet::Sheet;
use crate::report::notes::Notes;

/// The share of the quotes that may repeat an option at another price.
const MAX_REPEATED: f64 = 0.25;

/// What becomes of many repeats in one table.
#[derive(Clone, Copy)]
pub(crate) struct Repeats {
    answer: Answer,
    /// Vols come without their kind, so in a table with kinds an option may have two.
    has_kinds: bool,
    has_sheets: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    /// Old Cboe exports list an option once for each exchange.
    Take,
    KeepLast,
    Doubt,
    Refuse,
}

impl Repeats {
    /// `is_sorted` if the rows are of one download, in order of time.
    pub fn new(sheet: &Sheet, is_sorted: bool, is_dated: bool, hints: &Hints) -> Repeats {
        let header = &sheet.header;
        let is_lenient = hints.is_lenient() || (hints.leniency == Leniency::Sheet && !is_dated);
        let answer = match (header.is_cboe(), is_sorted, is_lenient) {
            (true, ..) => Answer::Take,
            (_, true, _) => Answer::KeepLast,
            (.., true) => Answer::Doubt,
            _ => Answer::Refuse,
        };
        let has_kinds = header.get(Field::Kind).is_some()
            || header.sides.len() > 1
            || sheet.symbol.is_some()
            || sheet.sections.iter().any(|section| section.kind.is_some());
        let has_sheets = sheet.sections.windows(2).any(|two| two[0].sheet != two[1].sheet);
        Repeats { answer, has_kinds, has_sheets }
    }

    pub fn refuse_many(self, chain: &Chain) -> Detailed<()> {
        let fault = (self.answer == Answer::Refuse).then(|| self.many(chain, &by_option(&chain.quotes)));
        fault.flatten().map_or(Ok(()), Err)
    }

    pub fn settle(self, chain: &mut Chain, notes: &mut Notes) -> Detailed<()> {
        let numbers = by_option(&chain.quotes);
        match (self.many(chain, &numbers), self.answer) {
            (None, _) | (_, Answer::Take) => {}
            (Some(fault), Answer::Refuse) => return Err(fault),
            (Some(fault), Answer::Doubt) => notes.warn(fault.into_message()),
            (Some(_), Answer::KeepLast) => {
                let (mut is_kept, room) = (vec![false; numbers.len()], self.room(chain));
                let last = runs(&chain.quotes, &numbers).flat_map(|run| run.iter().rev().take(room));
                last.for_each(|&number| is_kept[number as usize] = true);
                let mut marks = is_kept.iter();
                chain.quotes.retain(|_| marks.next() == Some(&true));
                let count = numbers.len() - chain.quotes.len();
                notes.note(format!("earlier quotes of the same options left out: {count}"));
            }
        }
        Ok(())
    }

    fn room(self, chain: &Chain) -> usize {
        1 + usize::from(self.has_kinds && chain.has_only_vols())
    }

    /// The refusal, if too many quotes repeat an option at another value.
    fn many(self, chain: &Chain, numbers: &[u32]) -> Option<Fault> {
        let (quote, room) = (|number: &u32| chain.quotes[*number as usize], self.room(chain));
        let repeats = runs(&chain.quotes, numbers).flat_map(|run| {
            let (first, later) = run.split_at(room.min(run.len()));
            let differs = move |later: &ChainQuote| first.iter().all(|own| quote(own).value != later.value);
            later.iter().map(quote).filter(differs).map(move |later| (later.line, quote(&first[0]).line))
        });
        let (count, (line, earlier)) =
            repeats.fold((0, (u32::MAX, 0)), |(count, first), lines| (count + 1, first.min(lines)));
        (count > 1 && f64::from(count) > MAX_REPEATED * numbers.len() as f64).then(|| {
            let unit = chain.unit;
            let message = message!(
                "{unit} {line} quotes the option of {unit} {earlier} again, and at least ",
                (count - 1).to_string(),
                " other rows do likewise; keep one time and one underlying, with ",
                AS_OF,
                " and ",
                ROOT,
                " if the file names them",
                if self.has_sheets {
                    "; if each sheet is an expiry, put its date in the sheet's name"
                } else {
                    ""
                }
            );
            Fault::new(Cause::Ambiguous, message).at_line(line.into())
        })
    }
}

fn option(quote: &ChainQuote) -> (u64, u64, Option<u8>) {
    (quote.maturity.to_bits(), quote.strike.to_bits(), quote.value.kind().map(|kind| kind as u8))
}

/// The numbers of the quotes, option by option and then in the file's order.
fn by_option(quotes: &[ChainQuote]) -> Vec<u32> {
    let mut numbers: Vec<u32> = (0..quotes.len() as u32).collect();
    numbers.sort_unstable_by_key(|&number| (option(&quotes[number as usize]), number));
    numbers
}

fn runs<'a>(quotes: &'a [ChainQuote], numbers: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
    numbers.chunk_by(|&a, &b| option(&quotes[a as usize]) == option(&quotes[b as usize]))
}
