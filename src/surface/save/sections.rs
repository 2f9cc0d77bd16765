//! The optional sections of a saved surface. From format version 2 on, the fit's report is followed by a list of
//! sections, each identified by an integer tag. Any section may be absent.
//!
//! To add a section, give it the next tag below, write and read its field in `mod.rs`, and describe it in
//! `docs/saved-format.md`. An absent section loads as the default value of its type, so that default must reproduce how
//! surfaces behaved before the section existed.

use super::fields::{MALFORMED, Saved};
use crate::error::{Error, Result, require};
use crate::market::clock::EventPeriod;
use crate::report::{Severity, Warning};
use crate::surface::interpolate::horizon::Horizon;
use crate::time::dates::Label;

/// A tag, and the bytes of a value.
type Section = (u32, Vec<u8>);

/// The valuation time in Unix seconds, the name of the exchange, and whether times to dates are counted in whole days
/// (`Dates::has_whole_days`).
pub(super) type SavedValuation = (i64, (String, bool));

/// Defines `Sections` from a list of tags and fields. The tags must be in increasing order, and must never change.
macro_rules! sections {
    ($($tag:literal => $field:ident: $kind:ty,)+) => {
        #[derive(Default)]
        pub(super) struct Sections {
            $(pub $field: $kind,)+
        }

        impl Saved for Sections {
            const LEAST_SIZE: usize = Vec::<Section>::LEAST_SIZE;

            fn put(&self, out: &mut Vec<u8>) {
                let present = [$(unless_default(&self.$field).map(|bytes| ($tag, bytes))),+];
                present.into_iter().flatten().collect::<Vec<Section>>().put(out);
            }

            fn take(bytes: &mut &[u8]) -> Result<Self> {
                let (mut sections, mut before) = (Self::default(), 0);
                for (tag, contents) in Vec::<Section>::take(bytes)? {
                    require!(tag > before, "{MALFORMED}: section {tag} is out of order");
                    match tag {
                        $($tag => sections.$field = read(tag, &contents)?,)+
                        _ => return Err(unknown(tag)),
                    }
                    before = tag;
                }
                Ok(sections)
            }
        }
    };
}

sections! {
    1 => warnings: Vec<Warning>,
    2 => dividends: Vec<(f64, f64)>,
    3 => premiums: Option<Vec<f64>>,
    4 => clock: Vec<(f64, f64)>,
    5 => horizon: Option<Horizon>,
    6 => valuation: Option<SavedValuation>,
    7 => labels: Vec<(f64, Label)>,
    8 => severities: Vec<Severity>,
    9 => events: Vec<EventPeriod>,
}

fn bytes_of(value: &impl Saved) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.put(&mut bytes);
    bytes
}

/// The bytes of a value, or `None` if it equals its type's default. Such a section is not written, so an older library
/// that does not know the section can still load every surface that does not use it.
fn unless_default<T: Saved + Default>(value: &T) -> Option<Vec<u8>> {
    Some(bytes_of(value)).filter(|bytes| *bytes != bytes_of(&T::default()))
}

fn read<T: Saved + Default>(tag: u32, mut contents: &[u8]) -> Result<T> {
    require!(contents != bytes_of(&T::default()), "{MALFORMED}: section {tag} holds only its default");
    let value = T::take(&mut contents)?;
    require!(contents.is_empty(), "{MALFORMED}: {} bytes are left over in section {tag}", contents.len());
    Ok(value)
}

fn unknown(tag: u32) -> Error {
    Error::InvalidArgument(format!(
        "the saved surface has section {tag}, which this library does not know: use a newer one"
    ))
}
