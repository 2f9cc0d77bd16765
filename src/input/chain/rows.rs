//! Reads the quotes, forward and discount factor from each row of a table.

use std::collections::{BTreeMap, BTreeSet};

use super::maturity::{MaturityReader, RowMaturity};
use super::repeats::Repeats;
use super::underlying::Roots;
use super::units::{Strikes, Units};
use super::{Chain, ChainQuote, FxSmile, Quoted, StatedForward};
use crate::error::{Cause, Detailed};
use crate::input::options::hints::Hints;
use crate::input::table::cells::too_large;
use crate::input::table::column::Column;
use crate::input::table::delta::{self, DeltaColumns, ValueAndAsk};
use crate::input::table::header::OptionColumns;
use crate::input::table::names::{self, Field};
use crate::input::table::number::{Numbers, is_missing};
use crate::input::table::sheet::{Sheet, SheetRow};
use crate::input::table::symbol::Symbol;
use crate::market::data::OptionKind;
use crate::market::limits::{MAX_MATURITIES, MAX_QUOTES};
use crate::time::calendar::is_on_futures;
use crate::time::dates::Label;

/// The strike in an option's symbol may differ from the strike column by this fraction, because symbols often truncate
/// the strike to a whole number.
const STRIKE_ROUNDING: f64 = 0.01;

/// Once this many quotes have been read, repeats are checked early, so that a huge file with many repeated options is
/// rejected without reading the rest. The value is ten times the size of the largest real chain.
const REPEAT_CHECK_SIZE: usize = 300_000;

pub(crate) struct RowReader<'a> {
    pub sheet: &'a Sheet<'a>,
    pub sides: &'a [OptionColumns],
    pub roots: &'a Roots,
    pub maturity_reader: &'a MaturityReader<'a>,
    pub numbers: Numbers,
    pub units: Units,
    pub repeats: Repeats,
    pub hints: &'a Hints,
}

/// Counts and findings that are collected while reading the rows.
#[derive(Default)]
pub(crate) struct Tally {
    pub expired: usize,
    pub blank: usize,
    pub mornings: usize,
    /// The first two option roots, such as SPX and SPXW, that were found to have the same maturity.
    pub merged: Option<[String; 2]>,
    /// Whether the input does not say if its prices are calls or puts. They were then read as calls.
    pub lacks_kinds: bool,
    /// For premiums in cryptocurrency: each row's maturity and the price of its underlying.
    pub underlyings: Vec<(f64, f64)>,
    /// The maturities (as `f64::to_bits`) at which a vendor's forward differs from row to row.
    pub varying_forwards: BTreeSet<u64>,
}

impl RowReader<'_> {
    pub fn read(&self, chain: &mut Chain) -> Detailed<Tally> {
        let (sheet, mut tally, mut known) = (self.sheet, Tally::default(), BTreeMap::new());
        tally.lacks_kinds = self.sides.iter().any(|side| !side.is_vol && self.lacks_kind(side));
        let mut is_checked = false;
        for row in sheet.rows() {
            let symbol = sheet.symbol_of(row);
            let key = (self.maturity_reader.key(sheet, row, symbol), self.roots.of(row, symbol));
            let maturity = match known.get(&key) {
                Some(&maturity) => maturity,
                None => {
                    let row_maturity = self.maturity_reader.row_maturity(sheet, row, symbol)?;
                    register_maturity(chain, &mut tally, row, row_maturity, &key.1)?;
                    if known.len() < MAX_MATURITIES {
                        known.insert(key, row_maturity.maturity);
                    }
                    row_maturity.maturity
                }
            };
            if maturity <= 0.0 {
                tally.expired += 1;
                continue;
            }
            let forward = self.take_forward_and_discount(row, maturity.to_bits(), chain, &mut tally)?;
            match &sheet.header.by_delta {
                Some(by_delta) => self.take_smile(row, maturity, by_delta, chain, &mut tally)?,
                None => self.take_quotes(row, symbol, (maturity, forward), chain, &mut tally)?,
            }
            if chain.quotes.len() >= REPEAT_CHECK_SIZE && !std::mem::replace(&mut is_checked, true) {
                self.repeats.reject_if_many(chain)?;
            }
            if chain.quotes.len() + 8 * chain.smiles.len() > MAX_QUOTES {
                return Err(too_large(MAX_QUOTES, "quotes"));
            }
        }
        Ok(tally)
    }

    /// Records the row's forward, discount factor and delta convention. Returns the maturity's forward, if known so
    /// far.
    fn take_forward_and_discount(
        &self,
        row: SheetRow,
        bits: u64,
        chain: &mut Chain,
        tally: &mut Tally,
    ) -> Detailed<Option<f64>> {
        let (header, stated) = (&self.sheet.header, chain.forwards.entry(bits).or_default());
        for (field, name, known) in [
            (Field::Forward, "forward", &mut stated.forward),
            (Field::Discount, "discount", &mut stated.discount),
        ] {
            let Some(column) = header.get(field) else { continue };
            // A vendor's `forward_price` is the forward at the time of each row, or a placeholder where there is none.
            if column.letters == "forwardprice" {
                let value = self.numbers.parse(row.get(column)).filter(|&value| value > 0.0);
                tally
                    .varying_forwards
                    .extend(value.zip(*known).filter(|(new, old)| new != old).map(|_| bits));
                *known = value.or(*known);
                continue;
            }
            match (row.optional(column, self.numbers)?, *known) {
                (Some(value), _) if value <= 0.0 => {
                    return Err(row.refuse(Cause::BadValue, column, format!("a {name} must be positive")));
                }
                (Some(value), Some(before)) if value != before => {
                    return Err(row.refuse(
                        Cause::Conflict,
                        column,
                        format!("the {name} was {before} at the same maturity"),
                    ));
                }
                (value, before) => *known = before.or(value),
            }
        }
        let is_by_delta = header.by_delta.is_some() || header.get(Field::Delta).is_some();
        if let Some(column) =
            header.get(Field::Convention).filter(|column| is_by_delta && !is_missing(row.get(column)))
        {
            let convention = row
                .get(column)
                .parse()
                .map_err(|why: crate::Error| row.refuse(Cause::BadValue, column, why.to_string()))?;
            if *stated.convention.get_or_insert(convention) != convention {
                return Err(row.refuse(
                    Cause::Conflict,
                    column,
                    "an earlier row of the same maturity has a different delta convention",
                ));
            }
        }
        Ok(stated.forward)
    }

    fn take_quotes(
        &self,
        row: SheetRow,
        symbol: Option<Symbol>,
        (maturity, forward): (f64, Option<f64>),
        chain: &mut Chain,
        tally: &mut Tally,
    ) -> Detailed<()> {
        let scale = match &self.units.coin {
            Some(column) => row.required(column, self.numbers)?,
            None => 1.0,
        };
        tally.underlyings.extend(self.units.coin.as_ref().map(|_| (maturity, scale)));
        let by_delta = self
            .sheet
            .header
            .get(Field::Delta)
            .filter(|_| symbol.is_none_or(|symbol| symbol.strike.is_none()));
        for side in self.sides {
            let Some(value) = self.value(row, side, symbol, scale, tally.lacks_kinds)? else {
                tally.blank += 1;
                continue;
            };
            let (strike, value) = match (by_delta, value) {
                (Some(column), Quoted::Vol(vol)) => {
                    let delta = delta::signed(row.get(column), self.numbers, self.kind(row, side, None));
                    (delta.map_err(|why| row.refuse(Cause::BadValue, column, why))?, Quoted::DeltaVol(vol))
                }
                _ if side.strike.as_ref().is_some_and(|column| is_missing(row.get(column)))
                    && value.mid().is_none() =>
                {
                    continue;
                }
                _ => (self.strike(row, side, symbol, forward)?, value),
            };
            chain.quotes.push(ChainQuote { line: row.number(), maturity, strike, value });
        }
        Ok(())
    }

    fn take_smile(
        &self,
        row: SheetRow,
        maturity: f64,
        by_delta: &[DeltaColumns],
        chain: &mut Chain,
        tally: &mut Tally,
    ) -> Detailed<()> {
        let mid = |value: &Column, ask: Option<&Column>| -> Detailed<Option<f64>> {
            let sides = (self.vol(row, value)?, self.vol(row, ask.unwrap_or(value))?);
            Ok(sides.0.zip(sides.1).map(|(bid, ask)| if bid == ask { bid } else { 0.5 * (bid + ask) }))
        };
        let of = |(value, ask): &ValueAndAsk| mid(value, ask.as_ref());
        let Some(at_the_money) = mid(&self.sides[0].value, self.sides[0].ask.as_ref())? else {
            tally.blank += 1;
            return Ok(());
        };
        let (deltas, risk_reversals, butterflies) = (Vec::new(), Vec::new(), Vec::new());
        let mut smile =
            FxSmile { line: row.number(), maturity, at_the_money, deltas, risk_reversals, butterflies };
        for columns in by_delta {
            let Some((reversal, butterfly)) = of(&columns.risk_reversal)?.zip(of(&columns.butterfly)?) else {
                tally.blank += 1;
                continue;
            };
            smile.deltas.push(columns.delta);
            smile.risk_reversals.push(reversal);
            smile.butterflies.push(butterfly);
        }
        chain.smiles.push(smile);
        Ok(())
    }

    fn strike(
        &self,
        row: SheetRow,
        side: &OptionColumns,
        symbol: Option<Symbol>,
        forward: Option<f64>,
    ) -> Detailed<f64> {
        let (header, of_symbol) = (&self.sheet.header, symbol.and_then(|symbol| symbol.strike));
        let column = side
            .strike
            .as_ref()
            .or(header.get(Field::Strike))
            .or(header.get(Field::Moneyness).filter(|_| of_symbol.is_none()));
        let Some(column) = column else {
            let lack = || row.fault(Cause::MissingFact, "neither a column nor the symbol gives the strike");
            return of_symbol.filter(|&strike| strike > 0.0 && strike.is_finite()).ok_or_else(lack);
        };
        let (text, refuse) = (row.get(column), |why: &str| row.refuse(Cause::BadValue, column, why));
        let number = match self.numbers.parse(split_kind_suffix(text).0) {
            Some(number) => number,
            None => row.required(column, self.numbers)?,
        };
        let strike = match self.units.strikes {
            Strikes::Currency | Strikes::Thousandths if text.ends_with('%') => {
                return Err(refuse("a strike must be in currency"));
            }
            Strikes::Currency => number,
            Strikes::Thousandths => number / 1000.0,
            Strikes::Moneyness { spot, in_percent } => {
                forward.unwrap_or(spot)
                    * if in_percent && !text.ends_with('%') { number / 100.0 } else { number }
            }
            Strikes::LogMoneyness { spot } => forward.unwrap_or(spot) * libm::exp(number),
        };
        match of_symbol {
            _ if strike <= 0.0 || !strike.is_finite() => Err(refuse("a strike must be positive")),
            Some(other) if (other / strike - 1.0).abs() > STRIKE_ROUNDING => {
                Err(refuse(&format!("the symbol says {other}")))
            }
            _ => Ok(strike),
        }
    }

    fn kind(&self, row: SheetRow, side: &OptionColumns, symbol: Option<Symbol>) -> Option<OptionKind> {
        let header = &self.sheet.header;
        side.kind
            .or_else(|| names::kind_of(row.get(header.get(Field::Kind)?)))
            .or_else(|| symbol?.kind)
            .or_else(|| split_kind_suffix(row.get(header.get(Field::Strike)?)).1)
            .or(row.section.kind)
            .or(self.hints.kind.filter(|_| header.get(Field::Kind).is_none()))
    }

    /// Whether nothing in the table says if the options are calls or puts. This is false whenever there is a call/put
    /// column; an invalid cell in that column is reported as an error in its row.
    fn lacks_kind(&self, side: &OptionColumns) -> bool {
        let has_none = |row| self.kind(row, side, self.sheet.symbol_of(row)).is_none();
        self.sheet.header.get(Field::Kind).is_none() && self.sheet.rows().all(has_none)
    }

    fn vol(&self, row: SheetRow, column: &Column) -> Detailed<Option<f64>> {
        let is_bare_percent = self.units.vols_in_percent && !row.get(column).ends_with('%');
        Ok(row
            .optional(column, self.numbers)?
            .map(|number| if is_bare_percent { number / 100.0 } else { number }))
    }

    /// Reads one option's quote from a row, multiplying prices by `scale`. A negative bid, ask or vol is an error. A
    /// negative single price is accepted, and a build later reports it as arbitrage.
    fn value(
        &self,
        row: SheetRow,
        side: &OptionColumns,
        symbol: Option<Symbol>,
        scale: f64,
        lacks_kinds: bool,
    ) -> Detailed<Option<Quoted>> {
        let number = |column: &Column| {
            let number = if side.is_vol {
                self.vol(row, column)?
            } else {
                row.optional(column, self.numbers)?.map(|price| price * scale)
            };
            match number {
                Some(number) if number < 0.0 && (side.is_vol || side.ask.is_some()) => {
                    Err(row.refuse(Cause::BadValue, column, "it cannot be negative"))
                }
                Some(_) if !side.is_vol && row.get(column).ends_with('%') => {
                    Err(row.refuse(Cause::BadValue, column, "a price must be in currency"))
                }
                number => Ok(number),
            }
        };
        let kind = || {
            let kind = self.kind(row, side, symbol).or(lacks_kinds.then_some(OptionKind::Call));
            kind.ok_or_else(|| match self.sheet.header.get(Field::Kind) {
                Some(column) => row.refuse(Cause::BadValue, column, "call, put, C or P is needed"),
                None => row.fault(
                    Cause::MissingFact,
                    "neither a column nor the symbol says whether this is a call or a put",
                ),
            })
        };
        Ok(match (&side.ask, number(&side.value)?) {
            (None, None) if !self.hints.keeps_blanks => None,
            (None, None) if side.is_vol => Some(Quoted::VolSpread(0.0, 0.0)),
            (None, None) => kind().ok().map(|kind| Quoted::Spread(kind, 0.0, 0.0)),
            (None, Some(vol)) if side.is_vol => Some(Quoted::Vol(vol)),
            (None, Some(price)) => Some(Quoted::Price(kind()?, price)),
            (Some(ask), bid) => {
                let (bid, ask) = (bid.unwrap_or(0.0), number(ask)?.unwrap_or(0.0));
                Some(if side.is_vol {
                    Quoted::VolSpread(bid, ask)
                } else {
                    Quoted::Spread(kind()?, bid, ask)
                })
            }
        })
    }
}

/// Adds a maturity and its label to the chain when it first occurs.
fn register_maturity(
    chain: &mut Chain,
    tally: &mut Tally,
    row: SheetRow,
    row_maturity: RowMaturity,
    root: &str,
) -> Detailed<()> {
    let bits = row_maturity.maturity.to_bits();
    if let Some(label) = chain.dates.labels.get(&bits)
        && !(label.root == root || label.root.is_empty() || root.is_empty())
    {
        tally.merged.get_or_insert_with(|| [label.root.clone(), root.to_owned()]);
    }
    if row_maturity.maturity <= 0.0 || chain.forwards.contains_key(&bits) {
        return Ok(());
    }
    if chain.forwards.len() >= MAX_MATURITIES {
        return Err(too_large(MAX_MATURITIES, "maturities"));
    }
    chain.forwards.insert(bits, StatedForward { line: row.number(), ..StatedForward::default() });
    let expiry = row_maturity.date.map_or_else(
        || row_maturity.tenor.split_whitespace().collect::<Vec<_>>().join(" "),
        |date| date.to_string(),
    );
    if !(expiry.is_empty() && root.is_empty()) {
        chain.dates.labels.insert(bits, Label { expiry, root: root.to_string() });
    }
    chain.dates.has_whole_days &= row_maturity.has_whole_days;
    chain.is_on_futures |= is_on_futures(root);
    tally.mornings += usize::from(row_maturity.is_morning);
    Ok(())
}

/// Splits a strike such as 65.50C into its number and its call/put suffix.
fn split_kind_suffix(text: &str) -> (&str, Option<OptionKind>) {
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    match Some(&text[number.len()..]).filter(|suffix| !suffix.is_empty()).and_then(names::kind_of) {
        Some(kind) => (number, Some(kind)),
        None => (text, None),
    }
}
