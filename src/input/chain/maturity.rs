//! Computes the maturity of each row, in years of 365 days, from a date or a time to expiry.

use jiff::Timestamp;
use jiff::civil::Date;

use super::underlying::Roots;
use super::valuation::{DateReader, Valuation};
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::options::hints::{Hints, Unit};
use crate::input::options::table::{AS_OF, EXPIRY, MATURITY_UNIT};
use crate::input::table::cells::quoted;
use crate::input::table::column::Column;
use crate::input::table::names::{self, Field};
use crate::input::table::number::{Numbers, is_missing};
use crate::input::table::sheet::{Sheet, SheetRow};
use crate::input::table::symbol::Symbol;
use crate::input::table::titles::Title;
use crate::report::notes::Notes;
use crate::time::calendar::{Listing, NEW_YORK};
use crate::time::civil::years;
use crate::time::moment::Moment;
use crate::time::parse::{When, is_date, tenor};

const DAYS_A_YEAR: f64 = 365.0;

/// Maturities without a stated unit are suspected not to be in years if all are whole numbers and the largest is at
/// least 7, or if any exceeds 50.
const AMBIGUOUS_YEARS: (f64, f64) = (7.0, 50.0);

impl Unit {
    const NAMES: [(&str, Unit); 4] =
        [("year", Unit::Years), ("month", Unit::Months), ("week", Unit::Weeks), ("day", Unit::Days)];

    fn years(self, count: f64) -> f64 {
        match self {
            Unit::Years => count,
            Unit::Months => count / 12.0,
            Unit::Weeks => 7.0 * count / DAYS_A_YEAR,
            Unit::Days => count / DAYS_A_YEAR,
        }
    }
}

/// Where the rows' maturities come from.
enum MaturitySource {
    /// A column of times to expiry.
    Durations(Column, Unit),
    /// One time to expiry for all rows, in years and as it was written.
    Duration(f64, String),
    /// Expiry dates. Each comes from the first of these that is available: the row's option symbol, the given column,
    /// the given fixed date, or the title above the row.
    Dates(Option<Column>, Option<Moment>),
}

pub(crate) struct MaturityReader<'a> {
    source: MaturitySource,
    /// A column of expiry dates, used only as labels when the maturities come from times to expiry.
    labels: Option<Column>,
    roots: &'a Roots,
    numbers: Numbers,
    date_reader: DateReader,
    pub valuation: Option<Valuation>,
    now: Option<Timestamp>,
}

/// A maturity, and how the file names it.
#[derive(Clone, Copy)]
pub(crate) struct RowMaturity<'a> {
    pub maturity: f64,
    pub date: Option<Date>,
    /// The maturity as written if it is a tenor, such as 3M; otherwise empty.
    pub tenor: &'a str,
    pub is_morning: bool,
    pub has_whole_days: bool,
}

impl<'a> MaturityReader<'a> {
    pub fn new(
        sheet: &mut Sheet,
        roots: &'a Roots,
        numbers: Numbers,
        date_reader: DateReader,
        hints: &Hints,
        notes: &mut Notes,
    ) -> Detailed<MaturityReader<'a>> {
        let holds_durations = |column: &Column| holds_durations(sheet, column, numbers);
        // An empty column is ignored if any other is filled.
        let is_filled = |column: &&Column| sheet.rows().any(|row| !is_missing(row.get(column)));
        let has_filled = sheet.symbol.is_some()
            || sheet
                .header
                .among([Field::Maturity, Field::Expiry, Field::Days])
                .any(|column| is_filled(&column));
        let is_used = |column: &&Column| !has_filled || is_filled(column);
        let (mut durations, dates): (Vec<Column>, Vec<Column>) = sheet
            .header
            .among([Field::Maturity, Field::Expiry])
            .filter(is_used)
            .cloned()
            .partition(holds_durations);
        let days = sheet.header.get(Field::Days).filter(is_used).cloned();
        if !has_filled {
            let has_unit =
                |column: &&Column| names::is_time_with_unit(&column.letters) && holds_durations(column);
            durations.extend(sheet.header.all.iter().find(has_unit).cloned());
        }
        if durations.is_empty() && dates.is_empty() {
            // A first column of tenors needs no name.
            let are_tenors =
                |column: &&Column| sheet.rows().take(9).all(|row| tenor(row.get(column)).is_some());
            durations.extend(sheet.header.all.iter().take(2).find(are_tenors).cloned());
        }
        let has_dates = !dates.is_empty() || sheet.symbol.is_some();
        let lacks_expiry = durations.is_empty() && !has_dates && days.is_none();
        let mut titles =
            sheet.sections.iter().filter_map(|section| section.title.as_ref()).map(|title| &title.text);
        let has_own_expiries =
            !lacks_expiry || titles.next().is_some_and(|first| titles.any(|title| title != first));
        let valuation =
            match date_reader.valuation(sheet, lacks_expiry && hints.expiry.is_none(), hints, notes) {
                // Times to expiry need no valuation time.
                Err(fault) if fault.cause != Cause::Ambiguous && !durations.is_empty() => None,
                valuation => valuation?,
            };
        // A date in the file's name has no time of day, so it is no more precise than a column of days to expiry.
        let has_precise_valuation =
            valuation.as_ref().is_some_and(|valuation| days.is_none() || !valuation.source.is_file_name());
        let source = match (durations.into_iter().next(), days) {
            (Some(column), _) => {
                let unit =
                    hints.maturity_unit.map_or_else(|| unit(sheet, &column, numbers, hints, notes), Ok)?;
                MaturitySource::Durations(column, unit)
            }
            (None, Some(column)) if !(has_dates && has_precise_valuation) => {
                MaturitySource::Durations(column, Unit::Days)
            }
            _ if has_dates => MaturitySource::Dates(dates.first().cloned(), None),
            _ => source_outside_rows(
                sheet,
                date_reader,
                hints.expiry.as_ref().filter(|_| !has_own_expiries),
                hints,
                notes,
            )?,
        };
        match (&source, &valuation) {
            (MaturitySource::Dates(..), None) => {
                let message = message!(
                    "the expiry is a date, but the file does not say when it was quoted; give ",
                    AS_OF
                );
                return Err(sheet.first().fault(Cause::MissingFact, message));
            }
            (MaturitySource::Dates(..), Some(Valuation { moment, source, .. })) => {
                notes.note(message!(
                    "valued at ",
                    date_reader.venue.show(moment.instant(date_reader.venue)),
                    ", from ",
                    *source
                ));
                notes
                    .warnings
                    .extend(date_reader.time_zone_warning(moment).filter(|_| hints.as_of.is_none()));
            }
            _ if hints.as_of.is_some() => {
                notes.note(message!(
                    AS_OF,
                    " does not affect the maturities, since the file gives them as times to expiry"
                ));
            }
            _ => {}
        }
        let now = valuation.as_ref().map(|valuation| valuation.moment.instant(date_reader.venue));
        let maturity_reader = MaturityReader {
            source,
            labels: dates.into_iter().next(),
            roots,
            numbers,
            date_reader,
            valuation,
            now,
        };
        if let Some(wanted) = hints.expiry.as_ref().filter(|_| has_own_expiries) {
            maturity_reader.keep_expiry(sheet, wanted, notes)?;
        }
        Ok(maturity_reader)
    }

    /// Keeps only the rows of the `wanted` expiry. This is what the reader's `expiry` setting does when the file states
    /// its own expiries.
    fn keep_expiry(&self, sheet: &mut Sheet, wanted: &When, notes: &mut Notes) -> Detailed<()> {
        let wanted = given_expiry(wanted, self.date_reader)?;
        let is_wanted = |row| {
            let row_maturity = self.row_maturity(sheet, row, sheet.symbol_of(row))?;
            Ok(match &wanted {
                MaturitySource::Duration(years, _) => (row_maturity.maturity / years - 1.0).abs() < 1e-6,
                MaturitySource::Dates(_, moment) => {
                    row_maturity.date == moment.as_ref().map(|moment| moment.date)
                }
                MaturitySource::Durations(..) => false,
            })
        };
        let marks: Vec<bool> = sheet.rows().map(is_wanted).collect::<Detailed<_>>()?;
        if !marks.contains(&true) {
            return Err(Fault::new(
                Cause::NoQuotes,
                message!(EXPIRY, " matches no row; the file has expiries of its own"),
            ));
        }
        sheet.keep(marks, "rows of other expiries", notes);
        Ok(())
    }

    pub fn has_durations(&self) -> bool {
        !matches!(self.source, MaturitySource::Dates(..))
    }

    /// A key for caching maturities. It holds everything that determines a row's maturity, except the option root.
    pub fn key<'r>(
        &self,
        sheet: &Sheet,
        row: SheetRow<'r>,
        symbol: Option<Symbol<'r>>,
    ) -> impl Ord + use<'a, 'r> {
        let own = match &self.source {
            MaturitySource::Durations(column, _) => Some(column),
            MaturitySource::Dates(column, _) => column.as_ref(),
            MaturitySource::Duration(..) => None,
        };
        let cells =
            [own, sheet.header.get(Field::Morning)].map(|column| column.map(|column| row.get(column)));
        (cells, symbol.map(|symbol| (symbol.expiry, symbol.is_weekly)), std::ptr::from_ref(row.section))
    }

    pub fn row_maturity<'r>(
        &'r self,
        sheet: &Sheet,
        row: SheetRow<'r>,
        symbol: Option<Symbol<'r>>,
    ) -> Detailed<RowMaturity<'r>> {
        let duration = |maturity: f64, text: &'r str| {
            let label = self
                .labels
                .as_ref()
                .and_then(|column| Moment::parse(row.get(column), self.date_reader.order).ok());
            let date = label.map(|moment| moment.without_midnight().date);
            RowMaturity {
                maturity,
                date,
                tenor: if tenor(text).is_some() { text } else { "" },
                is_morning: false,
                has_whole_days: true,
            }
        };
        match &self.source {
            MaturitySource::Duration(years, text) => Ok(duration(*years, text)),
            MaturitySource::Durations(column, unit) => {
                let counted = || row.required(column, self.numbers).map(|count| unit.years(count));
                Ok(duration(tenor(row.get(column)).map_or_else(counted, Ok)?, row.get(column)))
            }
            MaturitySource::Dates(column, fixed) => {
                let (root, venue) = (self.roots.of(row, symbol), self.date_reader.venue);
                let expiry = match (symbol, column, fixed, &row.section.title) {
                    (Some(Symbol { expiry, has_day: true, .. }), ..) => Moment::day(expiry),
                    (Some(Symbol { expiry, .. }), ..) => Moment::day(
                        venue.monthly_expiry(&root, expiry.year(), expiry.month()).unwrap_or(expiry),
                    ),
                    (None, Some(column), ..) => self.date_reader.moment(row, column)?.without_midnight(),
                    (None, None, Some(fixed), _) => fixed.clone(),
                    (None, None, None, Some(title)) if sheet.symbol.is_none() => {
                        title_expiry(sheet, title, self.date_reader)?
                    }
                    _ => {
                        return Err(row.fault(
                            Cause::MissingFact,
                            "neither a column, a title nor the symbol gives the expiry",
                        ));
                    }
                };
                self.dated(sheet, row, symbol, &root, &expiry)
            }
        }
    }

    fn dated(
        &self,
        sheet: &Sheet,
        row: SheetRow,
        symbol: Option<Symbol>,
        root: &str,
        expiry: &Moment,
    ) -> Detailed<RowMaturity<'static>> {
        let (header, venue) = (&sheet.header, self.date_reader.venue);
        let flag = match header.get(Field::Morning) {
            Some(column) if names::is_among("true false", row.get(column)) => {
                Some(row.get(column).eq_ignore_ascii_case("true"))
            }
            Some(column) => row.optional(column, self.numbers)?.map(|flag| flag != 0.0),
            None => None,
        };
        let weekly = symbol
            .filter(|symbol| symbol.is_weekly && !crate::time::calendar::is_on_futures(root))
            .map(|_| false);
        let is_last_trade_date = |column: &Column| names::is_among(names::LAST_TRADING_DAY, &column.letters);
        let listing = Listing {
            root,
            is_from_symbol: symbol.is_some() || self.roots.are_option_roots(),
            is_listed: symbol.is_some()
                || header.is_option_metrics()
                || header.is_cboe()
                || venue != &NEW_YORK,
            is_morning: flag.or(weekly).or_else(|| {
                row.section
                    .title
                    .as_ref()?
                    .is_morning()
                    .filter(|_| !crate::time::calendar::is_on_futures(root))
            }),
            is_last_trade_date: symbol.is_none() && header.get(Field::Expiry).is_some_and(is_last_trade_date),
        };
        let settlement = venue.settlement(listing, expiry.local_date(venue));
        let (Some(Valuation { moment, .. }), Some(now)) = (&self.valuation, self.now) else {
            return Err(
                row.fault(Cause::MissingFact, message!("the time of the quotes is not known; give ", AS_OF))
            );
        };
        // Two dates without times are a whole number of days apart, even across a change of daylight saving time.
        let has_whole_days = !settlement.is_listed && expiry.time.is_none() && moment.time.is_none();
        let (date, maturity) = match expiry.time {
            Some(_) => (expiry.local_date(venue), years(now, expiry.instant(venue))),
            None if has_whole_days => (
                expiry.date,
                expiry.date.duration_since(moment.date).as_secs_f64() / (86_400.0 * DAYS_A_YEAR),
            ),
            None => (settlement.date, years(now, settlement.instant)),
        };
        Ok(RowMaturity {
            maturity,
            date: Some(date),
            tenor: "",
            is_morning: settlement.is_morning && expiry.time.is_none(),
            has_whole_days,
        })
    }
}

fn holds_durations(sheet: &Sheet, column: &Column, numbers: Numbers) -> bool {
    let is_duration =
        |text: &str| tenor(text).is_some() || numbers.parse(text).is_some_and(|number| !is_date(number));
    let filled = || sheet.rows().map(|row| row.get(column)).filter(|text| !is_missing(text)).take(9);
    2 * filled().filter(|text| is_duration(text)).count() > filled().count()
}

/// The source of the expiry for a table whose rows do not state it.
fn source_outside_rows(
    sheet: &Sheet,
    date_reader: DateReader,
    given: Option<&When>,
    hints: &Hints,
    notes: &mut Notes,
) -> Detailed<MaturitySource> {
    if let Some(expiry) = given {
        return given_expiry(expiry, date_reader);
    }
    if sheet.first().section.title.is_some() || hints.expiry.is_some() {
        notes.note("the expiries are from the titles above the rows");
        return Ok(MaturitySource::Dates(None, None));
    }
    let name = Title::of_name(&hints.name).filter(Title::may_be_expiry);
    let found = name.as_ref().and_then(|name| name.dates(date_reader.order)[1].clone().ok());
    let has_valuation = hints.as_of.is_some()
        || sheet.header.among([Field::QuotedAt, Field::LastTrade]).next().is_some()
        || !sheet.titles.is_empty();
    let is_later = |expiry: &Moment| {
        hints.as_of.as_ref().is_none_or(|as_of| as_of.date < expiry.date || as_of.time.is_some())
    };
    match (name, found) {
        (Some(name), Some(expiry)) if name.has_unknown_role() && !(has_valuation && is_later(&expiry)) => {
            let message = message!(
                "the file states no expiry, and its name has ",
                expiry.date.to_string(),
                ": if that is the expiry give ",
                AS_OF,
                ", and if it is the day of the quotes give ",
                EXPIRY
            );
            Err(Fault::new(Cause::MissingFact, message))
        }
        (_, Some(expiry)) => {
            notes.note(message!(
                "the expiry is ",
                expiry.date.to_string(),
                ", from the file's name; ",
                EXPIRY,
                " overrides that"
            ));
            Ok(MaturitySource::Dates(None, Some(expiry)))
        }
        _ => Err(Fault::new(
            Cause::MissingFact,
            message!(
                "the header has no column for the maturity or expiry; if there is only one, give ",
                EXPIRY
            ),
        )),
    }
}

fn given_expiry(when: &When, date_reader: DateReader) -> Detailed<MaturitySource> {
    match *when {
        When::Years(years) if years > 0.0 && years <= AMBIGUOUS_YEARS.1 => {
            Ok(MaturitySource::Duration(years, String::new()))
        }
        When::Years(years) => {
            let most = AMBIGUOUS_YEARS.1;
            Err(Cause::BadValue.fault(message!(
                EXPIRY,
                " is {years}; write years up to {most}, a tenor such as 30D, or a date"
            )))
        }
        When::Tenor(years, ref text) => Ok(MaturitySource::Duration(years, text.clone())),
        When::Date(ref date) => {
            Ok(MaturitySource::Dates(None, Some(EXPIRY.moment(date, date_reader.order)?.without_midnight())))
        }
    }
}

fn title_expiry(sheet: &Sheet, title: &Title, date_reader: DateReader) -> Detailed<Moment> {
    let [_, latest] = title.dates(date_reader.order);
    let refuse = |why| {
        sheet.source().fault(
            Cause::Ambiguous,
            title.line,
            message!(": the title is ", quoted(&title.text), "; ", why),
        )
    };
    latest.map(|moment| moment.without_midnight()).map_err(refuse)
}

fn unit(
    sheet: &Sheet,
    column: &Column,
    numbers: Numbers,
    hints: &Hints,
    notes: &mut Notes,
) -> Detailed<Unit> {
    let name = column.name.to_lowercase();
    if let Some((_, unit)) = Unit::NAMES.iter().find(|(word, _)| name.contains(word)) {
        return Ok(*unit);
    }
    let values = || sheet.rows().filter_map(|row| Some((row, numbers.parse(row.get(column))?)));
    let are_whole = values().all(|(_, value)| value.fract() == 0.0);
    match values().find(|&(_, value)| value > AMBIGUOUS_YEARS.1 || (are_whole && value >= AMBIGUOUS_YEARS.0))
    {
        Some((_, value)) if hints.is_lenient() => {
            notes.warn(message!(
                "the maturities reach {value}, and are taken as years; ",
                MATURITY_UNIT,
                " overrides that"
            ));
        }
        Some((row, _)) => {
            return Err(row.refuse(
                Cause::Ambiguous,
                column,
                message!("give its unit with ", MATURITY_UNIT, ", or write a date as 2026-03-20"),
            ));
        }
        None => {}
    }
    Ok(Unit::Years)
}
