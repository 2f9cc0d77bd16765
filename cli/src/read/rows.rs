//! The quotes in each row.

use rnm::OptionKind::{self, Call, Put};

use super::clock::Clock;
use super::header::{Column, Header, Side};
use super::number::Numbers;
use super::sheet::{Row, quoted};
use super::symbol::{self, Symbol};
use super::{Chain, Quote, Result, Value};

/// Vols with a larger median may well be in percent.
const MAX_MEDIAN_VOL: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum VolUnit {
    /// 0.2 is 20%
    Fraction,
    /// 20 is 20%
    Percent,
}

pub fn read(
    header: &Header,
    rows: &[&Row],
    numbers: Numbers,
    clock: &Clock,
    vol_unit: Option<VolUnit>,
    notes: &mut Vec<String>,
) -> Result<Chain> {
    let in_percent = match header.sides.first().filter(|side| side.is_vol) {
        Some(side) => {
            vol_unit.map_or_else(|| detect_unit(&side.value, rows, numbers), Ok)? == VolUnit::Percent
        }
        None => false,
    };
    let reader = Reader { header, numbers, in_percent };
    let (mut chain, mut expired, mut blank) = (Chain::default(), 0, 0);
    for row in rows {
        let symbol = Symbol::of(header, row);
        let (maturity, label) = clock.maturity(row, symbol.as_ref())?;
        if maturity <= 0.0 {
            expired += 1;
            continue;
        }
        chain.is_on_futures |= symbol::underlying(&label.root) == "VIX";
        chain.labels.entry(maturity.to_bits()).or_insert(label);
        let strike = reader.strike(row, symbol.as_ref())?;
        let [forward, discount] = [&header.forward, &header.discount]
            .map(|column| column.as_ref().map_or(Ok(None), |column| numbers.optional(row, column)));
        let (forward, discount) = (forward?, discount?);
        for side in &header.sides {
            match reader.value(row, side, symbol.as_ref())? {
                Some(value) => {
                    chain.quotes.push(Quote { line: row.line, maturity, strike, value, forward, discount })
                }
                None => blank += 1,
            }
        }
    }
    let columns = header.sides.iter().flat_map(|side| [Some(&side.value), side.ask.as_ref()]).flatten();
    let names: Vec<String> = columns
        .take(if header.is_cboe { 2 } else { 4 })
        .map(|column| quoted(&column.name.to_lowercase()))
        .collect();
    notes.push(format!("read {} quotes from {}", chain.quotes.len(), names.join(", ")));
    for (count, what) in [(expired, "expired rows"), (blank, "quotes without a value")] {
        notes.extend((count > 0).then(|| format!("{what} left out: {count}")));
    }
    notes.extend(
        header.is_option_metrics.then(|| "strikes are in thousandths, as OptionMetrics has them".to_owned()),
    );
    match (chain.quotes.is_empty(), expired) {
        (true, 0) => Err("no row has a quote".to_owned()),
        (true, _) => Err("every option has expired; is the valuation time right? --as-of sets it".to_owned()),
        _ => Ok(chain),
    }
}

fn detect_unit(column: &Column, rows: &[&Row], numbers: Numbers) -> Result<VolUnit> {
    let bare = rows.iter().filter(|row| !row.get(column).ends_with('%'));
    let vols: Vec<(&Row, f64)> = bare
        .filter_map(|&row| Some((row, numbers.parse(row.get(column)).filter(|&vol| vol > 0.0)?)))
        .collect();
    let large: Vec<&Row> =
        vols.iter().filter(|(_, vol)| *vol > MAX_MEDIAN_VOL).map(|(row, _)| *row).collect();
    match (2 * large.len() > vols.len(), column.name.contains('%')) {
        (true, true) => Ok(VolUnit::Percent),
        (true, false) => {
            Err(large[0].refuse(column, "that looks like a percentage; give --vol-unit percent or fraction"))
        }
        (false, true) if !vols.is_empty() => {
            Err(vols[0].0.refuse(column, "that looks like a fraction; give --vol-unit percent or fraction"))
        }
        (false, _) => Ok(VolUnit::Fraction),
    }
}

struct Reader<'a> {
    header: &'a Header,
    numbers: Numbers,
    in_percent: bool,
}

impl Reader<'_> {
    fn strike(&self, row: &Row, symbol: Option<&Symbol>) -> Result<f64> {
        let Some(column) = &self.header.strike else {
            let strike = symbol.and_then(|symbol| symbol.strike).filter(|&strike| strike > 0.0);
            return strike.ok_or_else(|| {
                format!("line {}: neither a column nor the symbol tells the strike", row.line)
            });
        };
        match self.numbers.required(row, column)? {
            strike if strike <= 0.0 => Err(row.refuse(column, "a strike must be positive")),
            _ if row.get(column).ends_with('%') => Err(row.refuse(column, "a strike must be in currency")),
            strike if self.header.is_option_metrics => Ok(strike / 1000.0),
            strike => Ok(strike),
        }
    }

    fn kind(&self, row: &Row, side: &Side, symbol: Option<&Symbol>) -> Result<OptionKind> {
        let column = self.header.kind.as_ref();
        let written = column.and_then(|column| match row.get(column).to_ascii_lowercase().as_str() {
            "c" | "call" | "calls" | "ce" => Some(Call),
            "p" | "put" | "puts" | "pe" => Some(Put),
            _ => None,
        });
        side.kind.or(written).or(symbol.and_then(|symbol| symbol.kind)).ok_or_else(|| match column {
            Some(column) => row.refuse(column, "call, put, C or P is needed"),
            None => format!("line {}: neither a column nor the symbol tells call from put", row.line),
        })
    }

    fn value(&self, row: &Row, side: &Side, symbol: Option<&Symbol>) -> Result<Option<Value>> {
        let number = |column: &Column| match self.numbers.optional(row, column)? {
            Some(number) if number < 0.0 => Err(row.refuse(column, "it cannot be negative")),
            Some(_) if !side.is_vol && row.get(column).ends_with('%') => {
                Err(row.refuse(column, "a price must be in currency"))
            }
            Some(number) if self.in_percent && !row.get(column).ends_with('%') => Ok(Some(number / 100.0)),
            number => Ok(number),
        };
        let (first, kind) = (number(&side.value)?, || self.kind(row, side, symbol));
        Ok(match (&side.ask, first) {
            (None, None) => None,
            (None, Some(vol)) if side.is_vol => Some(Value::Vol(vol)),
            (None, Some(price)) => Some(Value::Price(kind()?, price)),
            (Some(ask), bid) => {
                let (bid, ask) = (bid.unwrap_or(0.0), number(ask)?.unwrap_or(0.0));
                Some(if side.is_vol { Value::VolSpread(bid, ask) } else { Value::Spread(kind()?, bid, ask) })
            }
        })
    }
}
