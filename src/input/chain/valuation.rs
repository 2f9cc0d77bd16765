//! Finds the valuation time, at which the quotes were taken, and keeps only the rows of that time.

use jiff::Timestamp;

use crate::error::{Cause, Detailed, Fault, Message, message};
use crate::input::options::hints::Hints;
use crate::input::options::table::AS_OF;
use crate::input::table::cells::quoted;
use crate::input::table::column::Column;
use crate::input::table::names::Field;
use crate::input::table::number::is_missing;
use crate::input::table::sheet::{Sheet, SheetRow};
use crate::input::table::titles::Title;
use crate::report::notes::Notes;
use crate::time::calendar::Venue;
use crate::time::moment::{DateOrder, Moment};
use crate::time::parse::DateError;

/// Rows whose times lie within this many seconds count as one download, even across midnight. If they quote an option
/// more than once, its last quote is used.
const ONE_DOWNLOAD: i64 = 1800;

pub(crate) struct Valuation {
    pub moment: Moment,
    pub source: TimeSource,
    /// Whether the rows come from one download and have been sorted by time.
    pub is_sorted: bool,
}

/// Where the valuation time came from. `true` marks a time outside trading hours that was moved to the previous close.
#[derive(Clone, Copy)]
pub(crate) enum TimeSource {
    Given,
    Rows,
    LatestTrade(bool),
    Title(bool),
    FileName(bool),
}

impl TimeSource {
    pub fn is_file_name(self) -> bool {
        matches!(self, TimeSource::FileName(_))
    }
}

impl From<TimeSource> for Message {
    fn from(source: TimeSource) -> Message {
        Message::from(match source {
            TimeSource::Given => return AS_OF.into(),
            TimeSource::Rows => "the rows",
            TimeSource::LatestTrade(false) => "the latest trade",
            TimeSource::LatestTrade(true) => "the close of the latest trade's day",
            TimeSource::Title(false) => "the title",
            TimeSource::Title(true) => "the close before the title's time",
            TimeSource::FileName(false) => "the file's name",
            TimeSource::FileName(true) => "the close before the date in the file's name",
        })
    }
}

/// Reads the dates of one file. The order of day and month is decided once.
#[derive(Clone, Copy)]
pub(crate) struct DateReader {
    pub order: Option<DateOrder>,
    pub venue: &'static Venue,
}

/// The order of day and month, if any date in the table reveals it.
pub(crate) fn date_order(sheet: &Sheet) -> Option<DateOrder> {
    let columns: Vec<&Column> =
        sheet.header.among([Field::Maturity, Field::Expiry, Field::QuotedAt, Field::LastTrade]).collect();
    let mut seen = vec![""; columns.len()];
    sheet.rows().find_map(|row| {
        columns.iter().zip(&mut seen).find_map(|(column, seen)| {
            let day = row.get(column).split([' ', 'T']).next().unwrap_or("");
            (std::mem::replace(seen, day) != day).then(|| Moment::implied_order(day))?
        })
    })
}

impl DateReader {
    pub fn moment(self, row: SheetRow, column: &Column) -> Detailed<Moment> {
        Moment::parse(row.get(column), self.order).map_err(|error| {
            let cause =
                if matches!(error, DateError::Ambiguous { .. }) { Cause::Ambiguous } else { Cause::BadValue };
            row.refuse(cause, column, error)
        })
    }

    /// Finds the valuation time. If the file has rows of several days or times, the reader's `as_of` setting selects
    /// which rows to keep. `lacks_expiry` says that no column gives the expiry; an unexplained date in a title or the
    /// file's name is then not used as the valuation time, since it may be the expiry.
    pub fn valuation(
        self,
        sheet: &mut Sheet,
        lacks_expiry: bool,
        hints: &Hints,
        notes: &mut Notes,
    ) -> Detailed<Option<Valuation>> {
        let of_rows = match sheet.header.get(Field::QuotedAt).cloned() {
            Some(column) => self.keep_one_time(sheet, &column, hints.as_of.as_ref(), notes)?,
            None => None,
        };
        let is_sorted = of_rows.as_ref().is_some_and(|found| found.1);
        let found = match (hints.as_of.clone(), of_rows) {
            (Some(as_of), _) => Some((as_of, TimeSource::Given)),
            (None, Some((moment, _))) => Some((moment, TimeSource::Rows)),
            (None, None) => match self.of_trades(sheet)? {
                Some(found) => Some(found),
                None => self.of_titles(sheet, lacks_expiry, hints)?,
            },
        };
        Ok(found.map(|(moment, source)| Valuation { moment, source, is_sorted }))
    }

    /// The time in `column` for each row, as Unix seconds and as the date at the exchange.
    fn times(self, sheet: &Sheet, column: &Column) -> Detailed<Vec<(i64, jiff::civil::Date)>> {
        let mut last = None;
        let time = |row| match last {
            Some((text, time)) if text == SheetRow::get(row, column) => Ok(time),
            _ => {
                let moment = self.moment(row, column)?;
                Ok(last
                    .insert((
                        row.get(column),
                        (moment.instant(self.venue).as_second(), moment.local_date(self.venue)),
                    ))
                    .1)
            }
        };
        sheet.rows().map(time).collect()
    }

    /// Keeps the rows of one day, or of the exact time `as_of` if any row has it. Returns the latest time among the
    /// kept rows, and whether they were sorted by time.
    fn keep_one_time(
        self,
        sheet: &mut Sheet,
        column: &Column,
        as_of: Option<&Moment>,
        notes: &mut Notes,
    ) -> Detailed<Option<(Moment, bool)>> {
        if sheet.rows().all(|row| is_missing(row.get(column))) {
            return Ok(None);
        }
        let mut times = self.times(sheet, column)?;
        let span = |times: &[(i64, _)]| {
            times.iter().map(|time| time.0).max().unwrap_or(0)
                - times.iter().map(|time| time.0).min().unwrap_or(0)
        };
        if let Some(other) =
            times.iter().position(|time| time.1 != times[0].1).filter(|_| span(&times) > ONE_DOWNLOAD)
        {
            let wanted = as_of.into_iter().flat_map(|as_of| [as_of.local_date(self.venue), as_of.date]);
            let Some(day) = wanted.into_iter().find(|&day| times.iter().any(|time| time.1 == day)) else {
                let why = message!(
                    "earlier rows are dated ",
                    times[0].1.to_string(),
                    ", so choose a day of the file with ",
                    AS_OF
                );
                return Err(sheet.rows().nth(other).unwrap_or(sheet.first()).refuse(
                    Cause::Ambiguous,
                    column,
                    why,
                ));
            };
            sheet.keep(times.iter().map(|time| time.1 == day).collect(), "rows of other days", notes);
            times.retain(|time| time.1 == day);
        }
        let wanted =
            as_of.filter(|as_of| as_of.time.is_some()).map(|as_of| as_of.instant(self.venue).as_second());
        if let Some(wanted) = wanted.filter(|&wanted| times.iter().any(|time| time.0 == wanted)) {
            sheet.keep(times.iter().map(|time| time.0 == wanted).collect(), "rows of other times", notes);
            times.retain(|time| time.0 == wanted);
        }
        let latest = times
            .iter()
            .zip(sheet.rows())
            .max_by_key(|(time, _)| time.0)
            .map_or(sheet.first(), |found| found.1);
        let (moment, is_one_download) =
            (self.moment(latest, column)?, (1..=ONE_DOWNLOAD).contains(&span(&times)));
        if is_one_download {
            sheet.sort(&times.iter().map(|time| time.0).collect::<Vec<_>>());
        }
        Ok(Some((moment, is_one_download)))
    }

    fn of_trades(self, sheet: &Sheet) -> Detailed<Option<(Moment, TimeSource)>> {
        let Some(column) = sheet.header.get(Field::LastTrade) else { return Ok(None) };
        let mut latest: Option<(Timestamp, Moment)> = None;
        for row in sheet.rows().filter(|row| !is_missing(row.get(column)) && row.get(column) != "0") {
            let moment = match self.moment(row, column) {
                Ok(moment) => moment,
                // Some files have only a time of day in this column. Such cells are skipped, unless the column's name
                // promises a date.
                Err(_) if !column.letters.starts_with("lasttradedate") => continue,
                Err(fault) => return Err(fault),
            };
            let instant = moment.instant(self.venue);
            latest = latest.filter(|latest| latest.0 >= instant).or(Some((instant, moment)));
        }
        Ok(latest.map(|(_, moment)| self.at_last_trading_time(moment, TimeSource::LatestTrade)))
    }

    fn of_titles(
        self,
        sheet: &Sheet,
        lacks_expiry: bool,
        hints: &Hints,
    ) -> Detailed<Option<(Moment, TimeSource)>> {
        let titles: Vec<Title> = sheet
            .titles
            .iter()
            .filter_map(|line| Title::new(&line.joined(), sheet.source().number(*line)))
            .collect();
        // A single date of unknown meaning is the valuation date, if the expiries are known from elsewhere.
        let is_lone = |title: &&Title| {
            title.has_unknown_role()
                && !lacks_expiry
                && titles.len() == 1
                && title.days_and_deliverable().is_none()
        };
        let labelled = titles.iter().find(|title| title.may_be_valuation() && !title.has_unknown_role());
        if let Some(title) = labelled.or_else(|| titles.iter().find(is_lone)) {
            let moment = self.of_title(sheet, title)?;
            return Ok(Some(self.at_last_trading_time(moment, TimeSource::Title)));
        }
        if let Some(title) = sheet.titles.last().filter(|_| sheet.header.is_cboe()) {
            let rest =
                message!(": the title ", quoted(title.get(0)), " cannot be read as a time; give ", AS_OF);
            return Err(sheet.source().fault(Cause::MissingFact, sheet.source().number(*title), rest));
        }
        let is_not_the_expiry = |name: &Title| {
            !(name.has_unknown_role() && lacks_expiry && sheet.first().section.title.is_none())
        };
        let of_name = Title::of_name(&hints.name).filter(Title::may_be_valuation).filter(is_not_the_expiry);
        let moment = of_name.and_then(|name| name.dates(self.order).into_iter().next()?.ok());
        Ok(moment.map(|moment| self.at_last_trading_time(moment, TimeSource::FileName)))
    }

    /// The valuation time in a title. An ambiguous date such as 11/8/23 is resolved if the title of the first group of
    /// rows states both its expiry and its days to expiry.
    fn of_title(self, sheet: &Sheet, title: &Title) -> Detailed<Moment> {
        let [earliest, _] = title.dates(self.order);
        earliest.or_else(|why| {
            let section = sheet.first().section.title.as_deref();
            let counted = section.and_then(|section| {
                Some((section.dates(None)[1].clone().ok()?.date, section.days_and_deliverable()?.0))
            });
            let fits = |moment: &Moment| {
                counted.is_some_and(|(expiry, days)| {
                    (expiry.duration_since(moment.date).as_hours() / 24 - i64::from(days)).abs() <= 1
                })
            };
            let mut readings = [DateOrder::Mdy, DateOrder::Dmy]
                .into_iter()
                .filter_map(|order| title.dates(Some(order))[0].clone().ok());
            readings.find(fits).ok_or_else(|| -> Fault {
                let rest = message!(": the title is ", quoted(&title.text), "; ", why, "; or give ", AS_OF);
                sheet.source().fault(Cause::Ambiguous, title.line, rest)
            })
        })
    }

    /// Warns if a time is marked as UTC but is probably the exchange's local time. Some CSV readers, such as R's readr,
    /// mark every time that has no zone as UTC.
    pub fn time_zone_warning(self, moment: &Moment) -> Option<Message> {
        let is_trading = |instant| self.venue.last_traded(instant) == instant;
        let (written, local) =
            (moment.instant(self.venue), Moment { zone: None, ..moment.clone() }.instant(self.venue));
        (moment.zone == Some(jiff::tz::TimeZone::UTC) && !is_trading(written) && is_trading(local)).then(
            || {
                message!(
                    "the quotes' time is in UTC, and outside the hours of trading; if it means ",
                    self.venue.show(local),
                    ", give that with ",
                    AS_OF
                )
            },
        )
    }

    /// Quotes that were fetched outside trading hours are those of the previous close.
    fn at_last_trading_time(self, moment: Moment, source: fn(bool) -> TimeSource) -> (Moment, TimeSource) {
        let instant = moment.instant(self.venue);
        let traded = self.venue.last_traded(instant);
        if traded == instant {
            return (moment, source(false));
        }
        let close = jiff::tz::TimeZone::UTC.to_datetime(traded);
        (
            Moment { date: close.date(), time: Some(close.time()), zone: Some(jiff::tz::TimeZone::UTC) },
            source(true),
        )
    }
}
