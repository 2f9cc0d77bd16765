//! The table that fit, build and eval print: a row for each maturity, or for each strike, level or delta at it.

use rnm::{DeltaConvention, Exercise, Greeks, Marginal, OptionKind, Summary, Surface};

use crate::arguments::{Payoff, Query};
use crate::bands::Bands;
use crate::failure::Result;
use crate::table::{self, Cell, Format};
use crate::terminal::note;

/// Converts years, a tenor or a date to a maturity in years.
pub fn years(surface: &Surface, when: &str) -> Result<f64> {
    match when.trim().parse().map(|number| as_quoted(surface, number)) {
        Ok(years) if years <= surface.horizon() => Ok(years),
        _ => Ok(surface.years(when)?),
    }
}

/// Matches a rounded maturity, as copied from the table or a note, to the exact quoted maturity or the horizon.
fn as_quoted(surface: &Surface, maturity: f64) -> f64 {
    let prints_the_same = |quoted: &f64| table::brief(*quoted).parse() == Ok(maturity);
    let quoted = || surface.maturities().iter().copied().chain([surface.horizon()]);
    quoted().find(|&quoted| quoted == maturity).or_else(|| quoted().find(prints_the_same)).unwrap_or(maturity)
}

type Statistic = (&'static str, fn(&Marginal, f64) -> f64);

const AT_STRIKES: &[Statistic] = &[
    ("pdf", Marginal::pdf),
    ("cdf", Marginal::cdf),
    ("sf", Marginal::sf),
    ("call", Marginal::call),
    ("put", Marginal::put),
    ("implied_vol", Marginal::implied_vol),
];

const AT_LEVELS: &[Statistic] = &[
    ("quantile", Marginal::quantile),
    ("inverse_sf", Marginal::inverse_sf),
    ("left_shortfall", Marginal::left_shortfall),
    ("right_shortfall", Marginal::right_shortfall),
];

/// A name, and a value for each input.
type Column = (&'static str, Vec<f64>);

pub struct Request<'a> {
    pub query: &'a Query,
    pub ssr: f64,
    pub convention: DeltaConvention,
}

/// The result table. It is computed in full first, so that an error leaves nothing half-printed.
pub struct Answer {
    pub names: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

impl Answer {
    pub fn print(self, format: Format) -> Result<()> {
        Ok(table::print(format, &self.names, self.rows)?)
    }
}

impl Request<'_> {
    /// With bands, each row is followed by one of the low ends and one of the high ends.
    pub fn answer(&self, surface: &Surface, bands: Option<&Bands>) -> Result<Answer> {
        self.note_exercise(surface);
        let maturities = match &self.query.maturity[..] {
            [] => surface.maturities().to_vec(),
            given => given.iter().map(|when| years(surface, when)).collect::<Result<_>>()?,
        };
        let labels: Vec<_> = maturities.iter().map(|&maturity| surface.label(maturity)).collect();
        let has_dates = labels.iter().any(|label| !label.date.is_empty());
        let (input, mut answer) = (self.input(), Answer { names: Vec::new(), rows: Vec::new() });
        let count = input.map_or(1, |(_, values)| values.len());
        for (&maturity, label) in maturities.iter().zip(&labels) {
            let (names, statistics): (Vec<_>, Vec<_>) = self.columns(surface, maturity)?.into_iter().unzip();
            let mut estimates = vec![("fit", statistics.concat())];
            if let Some(bands) = bands {
                let statistics = |member: &Surface| {
                    Ok(self.columns(member, maturity)?.into_iter().flat_map(|column| column.1).collect())
                };
                estimates.extend(["low", "high"].into_iter().zip(bands.of(statistics)?));
            }
            for (i, (estimate, statistics)) in
                (0..count).flat_map(|i| estimates.iter().map(move |one| (i, one)))
            {
                let mut row = vec![("maturity", Cell::Number(maturity))];
                row.extend(input.map(|(name, values)| (name, Cell::Number(values[i]))));
                let statistics = statistics[i..].iter().step_by(count).copied().map(Cell::Number);
                row.extend(names.iter().copied().zip(statistics));
                row.extend(bands.map(|_| ("estimate", Cell::Text((*estimate).to_owned()))));
                let expiry = ("expiry", Cell::Text(label.date.clone()));
                if input.is_none() {
                    row.splice(..0, [expiry, ("root", Cell::Text(label.root.clone()))]);
                } else if has_dates {
                    row.push(expiry);
                }
                let cells;
                (answer.names, cells) = row.into_iter().unzip();
                answer.rows.push(cells);
            }
        }
        Ok(answer)
    }

    /// The strikes, levels or deltas to evaluate at. The flags allow at most one of the three.
    fn input(&self) -> Option<(&'static str, &[f64])> {
        let Query { strike, level, delta, .. } = self.query;
        [("strike", &strike[..]), ("level", level), ("delta", delta)]
            .into_iter()
            .find(|(_, all)| !all.is_empty())
    }

    fn columns(&self, surface: &Surface, maturity: f64) -> Result<Vec<Column>> {
        let (marginal, query) = (surface.marginal(maturity)?, self.query);
        let at = |statistics: &[Statistic], inputs: &[f64]| -> Vec<Column> {
            let column = |&(name, statistic): &Statistic| {
                (name, inputs.iter().map(|&x| statistic(&marginal, x)).collect())
            };
            statistics.iter().map(column).collect()
        };
        if !query.level.is_empty() {
            return Ok(at(AT_LEVELS, &query.level));
        }
        if !query.delta.is_empty() {
            let strikes: Vec<f64> =
                query.delta.iter().map(|&delta| marginal.delta_strike(self.convention, delta)).collect();
            return Ok(at(
                &[("strike", |_, strike| strike), ("implied_vol", Marginal::implied_vol)],
                &strikes,
            ));
        }
        let strikes = &query.strike;
        if strikes.is_empty() {
            // The first statistic is the maturity, which every table has.
            let summary = surface.summary(maturity)?;
            let statistics = Summary::NAMES.iter().zip(summary.values()).skip(1);
            return Ok(statistics.map(|(&name, statistic)| (name, vec![statistic])).collect());
        }
        if let Some(payoff) = query.greeks {
            return self.greeks(surface, &marginal, payoff);
        }
        let mut columns = at(AT_STRIKES, strikes);
        if query.american || surface.exercise() == Exercise::American {
            for (name, kind) in [("american_call", OptionKind::Call), ("american_put", OptionKind::Put)] {
                let mut prices = vec![0.0; strikes.len()];
                surface.american(maturity, kind, strikes, &mut prices)?;
                columns.push((name, prices));
            }
        }
        if query.local_vol {
            let mut vols = vec![0.0; strikes.len()];
            surface.local_vol(maturity, strikes, &mut vols)?;
            columns.push(("local_vol", vols));
        }
        Ok(columns)
    }

    /// The kind of option, if `--greeks` asks for an American one.
    fn american_kind(&self, surface: &Surface) -> Option<OptionKind> {
        let Query { greeks, american, european, .. } = *self.query;
        let kind = match greeks? {
            Payoff::Call => OptionKind::Call,
            Payoff::Put => OptionKind::Put,
            Payoff::DigitalCall | Payoff::DigitalPut => return None,
        };
        (american || (surface.exercise() == Exercise::American && !european)).then_some(kind)
    }

    /// Names the exercise style of the Greeks, where it is not plain from the flags and European quotes.
    fn note_exercise(&self, surface: &Surface) {
        let Query { greeks, american, european, .. } = *self.query;
        if greeks.is_some() && !european && (american || surface.exercise() == Exercise::American) {
            note(match self.american_kind(surface) {
                Some(_) => {
                    "the Greeks are those of American options; --european gives those of European ones"
                }
                None => "the Greeks are those of European digitals",
            });
        }
    }

    fn greeks(&self, surface: &Surface, marginal: &Marginal, payoff: Payoff) -> Result<Vec<Column>> {
        let payoff = match payoff {
            Payoff::Call => rnm::Payoff::Call,
            Payoff::Put => rnm::Payoff::Put,
            Payoff::DigitalCall => rnm::Payoff::DigitalCall,
            Payoff::DigitalPut => rnm::Payoff::DigitalPut,
        };
        let strikes = &self.query.strike;
        let mut all: Vec<Greeks> =
            strikes.iter().map(|&strike| marginal.greeks(payoff, strike, self.ssr)).collect();
        if let Some(kind) = self.american_kind(surface) {
            surface.american_greeks(marginal.maturity(), kind, self.ssr, strikes, &mut all)?;
        }
        let mut columns: Vec<Column> = Greeks::NAMES.iter().map(|&name| (name, Vec::new())).collect();
        for greeks in all {
            let statistics = [greeks.price, greeks.delta, greeks.gamma, greeks.vega, greeks.theta];
            columns.iter_mut().zip(statistics).for_each(|(column, statistic)| column.1.push(statistic));
        }
        Ok(columns)
    }
}
