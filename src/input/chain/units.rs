//! Detects the units of a table's strikes, premiums and vols. "Coin" means a cryptocurrency, whose options are often
//! priced in units of the underlying.

use crate::error::{Cause, Detailed, message};
use crate::input::options::hints::{Hints, Leniency, VolUnit};
use crate::input::options::table::{KIND, PREMIUMS, SPOT, VOL_UNIT};
use crate::input::table::cells::quoted;
use crate::input::table::column::Column;
use crate::input::table::header::OptionColumns;
use crate::input::table::names::{self, Field};
use crate::input::table::number::{Numbers, deciles};
use crate::input::table::sheet::{Sheet, SheetRow};
use crate::report::notes::Notes;

/// Vols are read as fractions if their median is at most 3, and as percentages if it is at least 5. In between, the
/// header or the user must give the unit.
const MEDIAN_VOLS: (f64, f64) = (3.0, 5.0);

/// In one chain, the 90th percentile of the vols is less than this multiple of the 10th percentile. For prices the
/// ratio is usually larger.
pub(crate) const VOL_RANGE: f64 = 6.0;

/// Premiums are detected as being in coin only if the median strike is above this value. A call priced in coin never
/// costs more than 1, whereas with strikes this high many options priced in currency do.
const MIN_COIN_STRIKE: f64 = 100.0;

/// A unit is detected from at most about this many rows.
const SAMPLE: usize = 20_000;

/// How the strikes are expressed.
#[derive(Clone, Copy)]
pub(crate) enum Strikes {
    Currency,
    /// In thousandths of the currency unit, as in OptionMetrics files.
    Thousandths,
    /// As fractions of the row's forward, or else of the spot.
    Moneyness {
        spot: f64,
        in_percent: bool,
    },
    LogMoneyness {
        spot: f64,
    },
}

pub(crate) struct Units {
    pub strikes: Strikes,
    pub vols_in_percent: bool,
    /// If premiums are in coin, the column that holds the coin's price in currency.
    pub coin: Option<Column>,
}

/// Decides the units of one table.
pub(crate) struct UnitDetector<'a> {
    pub sheet: &'a Sheet<'a>,
    pub numbers: Numbers,
    pub hints: &'a Hints,
}

impl UnitDetector<'_> {
    /// Detects the units of the strikes, vols and premiums. `spot` is the spot that the file states, and `may_be_coin`
    /// says whether the underlying is a cryptocurrency.
    pub fn units(
        &self,
        sides: &[OptionColumns],
        spot: Option<f64>,
        may_be_coin: bool,
        notes: &mut Notes,
    ) -> Detailed<Units> {
        let vols_in_percent = match (sides.first().filter(|side| side.is_vol), self.hints.vol_unit) {
            (None, _) => false,
            (Some(_), Some(unit)) => unit == VolUnit::Percent,
            (Some(side), None) => self.vols_are_in_percent(&side.value, notes)?,
        };
        let coin =
            if sides.iter().any(|side| side.is_vol) { None } else { self.coin(sides, may_be_coin, notes)? };
        Ok(Units { strikes: self.strikes(sides, self.hints.spot.or(spot), notes), vols_in_percent, coin })
    }

    /// The positive numbers of a column that have no percent sign.
    fn bare<'c>(&'c self, column: &'c Column) -> impl Iterator<Item = (SheetRow<'c>, f64)> {
        let rows = self
            .sheet
            .rows()
            .step_by(self.sheet.len().div_ceil(SAMPLE) | 1)
            .filter(|row| !row.get(column).ends_with('%'));
        rows.filter_map(|row| {
            Some((row, self.numbers.parse(row.get(column)).filter(|&number| number > 0.0)?))
        })
    }

    fn median(&self, column: &Column) -> Option<f64> {
        deciles(self.bare(column).map(|(_, number)| number)).map(|deciles| deciles[4])
    }

    fn strikes(&self, sides: &[OptionColumns], spot: Option<f64>, notes: &mut Notes) -> Strikes {
        let header = &self.sheet.header;
        if let Some(column) = header.get(Field::Moneyness).filter(|_| self.sheet.symbol.is_none()) {
            let base = match (header.get(Field::Forward), spot) {
                (Some(_), _) => "the forward".into(),
                (None, Some(_)) => "the spot".into(),
                (None, None) => message!("a spot of 1; ", SPOT, " gives another"),
            };
            notes.note(message!("strikes are relative to ", base));
            let (spot, in_percent) = (spot.unwrap_or(1.0), self.median(column) > Some(MEDIAN_VOLS.1));
            return if column.letters.starts_with("log") {
                Strikes::LogMoneyness { spot }
            } else {
                Strikes::Moneyness { spot, in_percent }
            };
        }
        // OptionMetrics multiplies strikes by 1000, but the user may already have divided them. That case shows as an
        // option price far above a thousandth of the highest strike.
        let highest = |column: &Column| {
            self.sheet.rows().filter_map(|row| self.numbers.parse(row.get(column))).fold(0.0, f64::max)
        };
        let is_divided = |strike: &Column| {
            sides.iter().any(|side| !side.is_vol && highest(&side.value) > 3.0 * highest(strike) / 1000.0)
        };
        if header.is_option_metrics() && !header.get(Field::Strike).is_some_and(is_divided) {
            notes.note("strikes are in thousandths, as OptionMetrics has them");
            return Strikes::Thousandths;
        }
        Strikes::Currency
    }

    fn vols_are_in_percent(&self, column: &Column, notes: &mut Notes) -> Detailed<bool> {
        let Some(deciles) = deciles(self.bare(column).map(|(_, vol)| vol)) else { return Ok(false) };
        let (median, says_percent) = (deciles[4], column.name.contains('%'));
        let why = match median > MEDIAN_VOLS.0 {
            true if says_percent => return Ok(true),
            true if median >= MEDIAN_VOLS.1 && deciles[8] < VOL_RANGE * deciles[0] => {
                notes.note(message!(
                    "vols are taken as percent, since their median is {median}; ",
                    VOL_UNIT,
                    " overrides that"
                ));
                return Ok(true);
            }
            true if self.sheet.first().is_of_matrix() => {
                message!(
                    "that looks like a percentage, or a price; give ",
                    VOL_UNIT,
                    " percent or fraction, or for prices ",
                    KIND
                )
            }
            true => {
                message!("that looks like a percentage, or a price; give ", VOL_UNIT, " percent or fraction")
            }
            // A header with a percent sign contradicts vols that look like fractions, except in a spreadsheet, where a
            // cell that shows 20% holds 0.2.
            false if says_percent && self.hints.leniency != Leniency::Sheet => {
                message!("that looks like a fraction; give ", VOL_UNIT, " percent or fraction")
            }
            false => return Ok(false),
        };
        let row =
            self.bare(column).find(|&(_, vol)| vol == median).map_or(self.sheet.first(), |found| found.0);
        if !self.hints.is_lenient() {
            return Err(row.refuse(Cause::Ambiguous, column, why));
        }
        notes.warn(message!(
            "the median vol is {median}, but vols are taken as fractions: 0.2 is 20%; ",
            VOL_UNIT,
            " overrides that"
        ));
        Ok(false)
    }

    fn coin(
        &self,
        sides: &[OptionColumns],
        may_be_coin: bool,
        notes: &mut Notes,
    ) -> Detailed<Option<Column>> {
        let (sheet, first) = (self.sheet, self.sheet.first());
        let looks_like_coin = || {
            let strike = |row| {
                sheet
                    .symbol_of(row)
                    .and_then(|symbol| symbol.strike)
                    .or_else(|| self.numbers.parse(SheetRow::get(row, sheet.header.get(Field::Strike)?)))
            };
            let strikes = deciles(sheet.rows().take(SAMPLE).filter_map(strike));
            // A put deep in the money may cost several coins, so the test uses the 70th percentile of the prices and
            // not their maximum.
            let prices =
                deciles(sides.iter().flat_map(|side| self.bare(&side.value)).map(|(_, price)| price));
            strikes
                .zip(prices)
                .is_some_and(|(strikes, prices)| strikes[4] > MIN_COIN_STRIKE && prices[6] < 1.0)
        };
        if !self.hints.in_coin.unwrap_or_else(|| may_be_coin && looks_like_coin()) {
            return Ok(None);
        }
        let mut columns = sheet.header.among([Field::Forward]).chain(sheet.header.named(names::SPOT));
        let column = columns.find(|column| self.numbers.parse(first.get(column)).is_some()).ok_or_else(|| {
            first.fault(Cause::MissingFact, message!("the premiums are in coin, which needs a column underlying_price or forward; if they are not, give ", PREMIUMS, " currency"))
        })?;
        notes.note(message!(
            "premiums are in coin, converted at ",
            quoted(&column.name),
            ", which is also the forward; ",
            PREMIUMS,
            " overrides that"
        ));
        Ok(Some(column.clone()))
    }
}
