//! How each type in a saved surface is written and read. The field orders and the numbers here define the format, and
//! must never change.

use std::sync::Arc;

use crate::construct::{ConstructionCounts, Slice};
use crate::distribution::piecewise::{Distribution, Knot, PowerTail};
use crate::error::{Error, Result};
use crate::market::clock::EventPeriod;
use crate::market::data::OptionKind;
use crate::report::{ForwardSource, MaturityFit, QuoteFit, Report, Severity, Usage, Warning, WarningKind};
use crate::surface::interpolate::horizon::Horizon;
use crate::time::dates::Label;

pub(super) const MALFORMED: &str = "the saved surface is malformed";

/// A value with a saved form.
pub(super) trait Saved: Sized {
    /// The fewest bytes that a value takes.
    const LEAST_SIZE: usize;

    /// Appends the value.
    fn put(&self, out: &mut Vec<u8>);

    /// Reads a value off the front of `bytes`.
    fn take(bytes: &mut &[u8]) -> Result<Self>;
}

fn malformed(cause: &str) -> Error {
    Error::InvalidArgument(format!("{MALFORMED}: {cause}"))
}

macro_rules! numbers {
    ($($number:ty),+) => {$(
        impl Saved for $number {
            const LEAST_SIZE: usize = size_of::<Self>();

            fn put(&self, out: &mut Vec<u8>) {
                out.extend(self.to_le_bytes());
            }

            fn take(bytes: &mut &[u8]) -> Result<Self> {
                let (first, rest) = bytes.split_first_chunk().ok_or_else(|| malformed("it ends inside a record"))?;
                *bytes = rest;
                Ok(Self::from_le_bytes(*first))
            }
        }
    )+};
}

/// Saves each enumeration as one byte.
macro_rules! enumerations {
    ($($name:ty, $what:literal { $($number:literal => $($value:tt)::+),+ })+) => {$(
        impl Saved for $name {
            const LEAST_SIZE: usize = 1;

            fn put(&self, out: &mut Vec<u8>) {
                out.push(match self { $($($value)::+ => $number),+ });
            }

            fn take(bytes: &mut &[u8]) -> Result<Self> {
                match u8::take(bytes)? {
                    $($number => Ok($($value)::+),)+
                    other => Err(malformed(&format!("{other} is not {}", $what))),
                }
            }
        }
    )+};
}

/// Saves a struct's fields in the order listed. Fields after a semicolon are not saved here: they are recomputed after
/// loading, or saved in an optional section (see `sections.rs`). Leaving out a field is a compile error.
macro_rules! records {
    ($($name:ident { $($field:ident: $kind:ty),+ $(; $($derived:ident),+)? })+) => {$(
        impl Saved for $name {
            const LEAST_SIZE: usize = 0 $(+ <$kind>::LEAST_SIZE)+;

            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)+
            }

            fn take(bytes: &mut &[u8]) -> Result<Self> {
                Ok(Self { $($field: <$kind as Saved>::take(bytes)?),+ $($(, $derived: Default::default())+)? })
            }
        }
    )+};
}

numbers!(u8, u32, u64, i64, f64);

enumerations! {
    bool, "a flag" { 0 => false, 1 => true }
    OptionKind, "a kind of option" { 0 => Self::Call, 1 => Self::Put }
    Usage, "a usage" {
        0 => Self::Used, 1 => Self::UpperBound, 2 => Self::Outlier, 3 => Self::InTheMoney, 4 => Self::NoAsk,
        5 => Self::Crossed, 6 => Self::Duplicate, 7 => Self::OutOfBounds, 8 => Self::LeftOut
    }
    ForwardSource, "a source of a forward" {
        0 => Self::Given, 1 => Self::Parity, 2 => Self::Borrowed, 3 => Self::ZeroRate
    }
    WarningKind, "a kind of warning that this library knows: use a newer one" {
        0 => Self::QuotesMissed, 1 => Self::QuotesDiscarded, 2 => Self::QuotesNoisy, 3 => Self::FewQuotes,
        4 => Self::MaturityLeftOut, 5 => Self::MaturityOverruled, 6 => Self::MaturityCompromised,
        7 => Self::DoubtfulRate, 8 => Self::DoubtfulForward, 9 => Self::NotConverged,
        10 => Self::ScenarioLimited, 11 => Self::QuotesContradict, 12 => Self::PeakUnresolved,
        13 => Self::EventNotInferred
    }
    Severity, "a severity that this library knows: use a newer one" { 0 => Self::Minor, 1 => Self::Serious }
}

records! {
    Slice { maturity: f64, discount: f64, distribution: Arc<Distribution>, quotes: Vec<(f64, f64)>, counts: ConstructionCounts }
    Horizon { weighted_time: f64, slice: Slice }
    Distribution { forward: f64, knots: Vec<Knot>, left: Option<PowerTail>, right: Option<PowerTail> }
    Knot { x: f64, price: f64, cdf: f64, sf: f64 }
    PowerTail { anchor: f64, price: f64, mass: f64, scale: f64, power: f64 }
    ConstructionCounts { three_piece_intervals: usize, virtual_nodes: usize, pooled_tails: usize }
    Report { quotes: Vec<QuoteFit>, maturities: Vec<MaturityFit>; warnings }
    QuoteFit {
        maturity: f64, strike: f64, kind: OptionKind, bid: f64, ask: f64, price: f64, inside: bool, usage: Usage;
        bid_vol, ask_vol, premium
    }
    MaturityFit {
        maturity: f64, forward: f64, discount: f64, forward_source: ForwardSource, usage: Usage,
        quotes: usize, share_inside: f64, worst_miss: f64, worst_strike: f64
    }
    EventPeriod { start: f64, end: f64, extra_rate: Option<f64> }
    Label { expiry: String, root: String }
    Warning { kind: WarningKind, maturity: f64, size: f64, message: String; severity }
}

impl Saved for usize {
    const LEAST_SIZE: usize = u64::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        (*self as u64).put(out);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        u64::take(bytes)?.try_into().map_err(|_| malformed("a count is too large for this machine"))
    }
}

/// A string is saved as one line of UTF-8. Control characters are rejected, because the text may be printed to a
/// terminal or returned as a C string.
impl Saved for String {
    const LEAST_SIZE: usize = usize::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        put_list(self.as_bytes().iter(), out);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        let text = String::from_utf8(Vec::take(bytes)?).ok().filter(|text| !text.contains(char::is_control));
        text.ok_or_else(|| malformed("a text is not UTF-8, or has a control character"))
    }
}

impl<A: Saved, B: Saved> Saved for (A, B) {
    const LEAST_SIZE: usize = A::LEAST_SIZE + B::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        Ok((A::take(bytes)?, B::take(bytes)?))
    }
}

impl<T: Saved> Saved for Arc<T> {
    const LEAST_SIZE: usize = T::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        T::put(self, out);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        T::take(bytes).map(Arc::new)
    }
}

impl<T: Saved> Saved for Option<T> {
    const LEAST_SIZE: usize = bool::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        if let Some(value) = self {
            value.put(out);
        }
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        bool::take(bytes)?.then(|| T::take(bytes)).transpose()
    }
}

impl<T: Saved> Saved for Vec<T> {
    const LEAST_SIZE: usize = usize::LEAST_SIZE;

    fn put(&self, out: &mut Vec<u8>) {
        put_list(self.iter(), out);
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        let (count, left) = (usize::take(bytes)?, bytes.len());
        if count > left / T::LEAST_SIZE {
            return Err(malformed(&format!(
                "a list of {count} records does not fit in the {left} bytes left"
            )));
        }
        let mut list = Vec::with_capacity(count);
        for _ in 0..count {
            list.push(T::take(bytes)?);
        }
        Ok(list)
    }
}

/// Appends the same bytes as a `Vec` of the items would.
pub(super) fn put_list<'a, T: Saved + 'a>(items: impl ExactSizeIterator<Item = &'a T>, out: &mut Vec<u8>) {
    items.len().put(out);
    items.for_each(|item| item.put(out));
}
