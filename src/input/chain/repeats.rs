//! Handles options that are quoted more than once. A few repeats are normal; many mean that one file mixes several
//! times or underlyings.

use super::{Chain, ChainQuote};
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::options::hints::{Hints, Leniency};
use crate::input::options::table::{AS_OF, ROOT};
use crate::input::table::names::Field;
use crate::input::table::sheet::Sheet;
use crate::report::notes::Notes;

/// A table has too many repeats if more than this fraction of its quotes repeat an earlier option at a different price.
const MAX_REPEATED: f64 = 0.25;

/// How to treat a table that has many repeats.
#[derive(Clone, Copy)]
pub(crate) struct Repeats {
    policy: RepeatPolicy,
    /// Whether the table distinguishes calls from puts. A vol is stored without that distinction, so such a table may
    /// legitimately have two vols at one strike.
    has_kinds: bool,
    has_sheets: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum RepeatPolicy {
    /// Old Cboe exports list an option once for each exchange.
    KeepAll,
    KeepLast,
    Warn,
    Refuse,
}

impl Repeats {
    /// Chooses the policy for a table. `is_sorted` says that the rows come from one download and are in order of time.
    /// `is_dated` says that the valuation time is known.
    pub fn new(sheet: &Sheet, is_sorted: bool, is_dated: bool, hints: &Hints) -> Repeats {
        let header = &sheet.header;
        let is_lenient = hints.is_lenient() || (hints.leniency == Leniency::Sheet && !is_dated);
        let policy = match (header.is_cboe(), is_sorted, is_lenient) {
            (true, ..) => RepeatPolicy::KeepAll,
            (_, true, _) => RepeatPolicy::KeepLast,
            (.., true) => RepeatPolicy::Warn,
            _ => RepeatPolicy::Refuse,
        };
        let has_kinds = header.get(Field::Kind).is_some()
            || header.sides.len() > 1
            || sheet.symbol.is_some()
            || sheet.sections.iter().any(|section| section.kind.is_some());
        let has_sheets = sheet.sections.windows(2).any(|two| two[0].sheet != two[1].sheet);
        Repeats { policy, has_kinds, has_sheets }
    }

    pub fn reject_if_many(self, chain: &Chain) -> Detailed<()> {
        let fault = (self.policy == RepeatPolicy::Refuse)
            .then(|| self.error_if_many(chain, &by_option(&chain.quotes)));
        fault.flatten().map_or(Ok(()), Err)
    }

    pub fn apply(self, chain: &mut Chain, notes: &mut Notes) -> Detailed<()> {
        let indices = by_option(&chain.quotes);
        match (self.error_if_many(chain, &indices), self.policy) {
            (None, _) | (_, RepeatPolicy::KeepAll) => {}
            (Some(fault), RepeatPolicy::Refuse) => return Err(fault),
            (Some(fault), RepeatPolicy::Warn) => notes.warn(fault.into_message()),
            (Some(_), RepeatPolicy::KeepLast) => {
                let (mut is_kept, quotes_per_option) =
                    (vec![false; indices.len()], self.quotes_per_option(chain));
                let last = option_groups(&chain.quotes, &indices)
                    .flat_map(|group| group.iter().rev().take(quotes_per_option));
                last.for_each(|&index| is_kept[index as usize] = true);
                let mut marks = is_kept.iter();
                chain.quotes.retain(|_| marks.next() == Some(&true));
                let count = indices.len() - chain.quotes.len();
                notes.note(format!("earlier quotes of the same options left out: {count}"));
            }
        }
        Ok(())
    }

    /// The number of quotes that one option may have before they count as repeats.
    fn quotes_per_option(self, chain: &Chain) -> usize {
        1 + usize::from(self.has_kinds && chain.has_only_vols())
    }

    /// The error, if too many quotes repeat an option at another value.
    fn error_if_many(self, chain: &Chain, indices: &[u32]) -> Option<Fault> {
        let (quote, quotes_per_option) =
            (|index: &u32| chain.quotes[*index as usize], self.quotes_per_option(chain));
        let repeats = option_groups(&chain.quotes, indices).flat_map(|group| {
            let (first, later) = group.split_at(quotes_per_option.min(group.len()));
            let differs = move |later: &ChainQuote| first.iter().all(|own| quote(own).value != later.value);
            later.iter().map(quote).filter(differs).map(move |later| (later.line, quote(&first[0]).line))
        });
        let (count, (line, earlier)) =
            repeats.fold((0, (u32::MAX, 0)), |(count, first), lines| (count + 1, first.min(lines)));
        (count > 1 && f64::from(count) > MAX_REPEATED * indices.len() as f64).then(|| {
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

/// The indices of the quotes, sorted by option and then in the file's order.
fn by_option(quotes: &[ChainQuote]) -> Vec<u32> {
    let mut indices: Vec<u32> = (0..quotes.len() as u32).collect();
    indices.sort_unstable_by_key(|&index| (option(&quotes[index as usize]), index));
    indices
}

fn option_groups<'a>(quotes: &'a [ChainQuote], indices: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
    indices.chunk_by(|&a, &b| option(&quotes[a as usize]) == option(&quotes[b as usize]))
}
