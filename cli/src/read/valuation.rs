//! When the quotes were taken.

use jiff::civil::Weekday;

use super::Result;
use super::header::Column;
use super::number::is_missing;
use super::sheet::{Row, Sheet};
use super::time::{CLOSE, Dates, Moment, OPEN, in_new_york};

/// The valuation time and where it came from. Of a file with several days or times, `as_of` keeps the rows of one.
pub fn find(
    sheet: &Sheet,
    rows: &mut Vec<&Row>,
    dates: Dates,
    as_of: Option<&Moment>,
    notes: &mut Vec<String>,
) -> Result<Option<(Moment, &'static str)>> {
    let header = &sheet.header;
    let dated = match &header.quoted_at {
        Some(column) => Some(keep_one_day(column, rows, dates, as_of, notes)?),
        None => None,
    };
    if let Some(as_of) = as_of {
        return Ok(Some((as_of.clone(), "--as-of")));
    }
    if let Some(moment) = dated {
        return Ok(Some((moment, "the rows")));
    }
    if header.is_cboe {
        // A title that was saved without its quotation marks has its date in two cells.
        let stamp = |row: &Row| {
            let text = |cells: usize| row.cells().take(cells).collect::<Vec<_>>().join(", ");
            [2, 1]
                .into_iter()
                .find_map(|cells| dates.parse(text(cells).trim_start_matches("Date:").trim()).ok())
        };
        return Ok(sheet
            .titles
            .iter()
            .find_map(stamp)
            .map(|moment| while_trading(moment, "the title", "the close before the title's time")));
    }
    let Some(column) = &header.last_trade else { return Ok(None) };
    let traded = rows.iter().filter(|row| !is_missing(row.get(column)));
    let trades: Vec<Moment> = traded.map(|row| moment(row, column, dates)).collect::<Result<_>>()?;
    Ok(trades
        .into_iter()
        .max_by_key(Moment::or_close)
        .map(|moment| while_trading(moment, "the latest trade", "the close of the latest trade's day")))
}

fn moment(row: &Row, column: &Column, dates: Dates) -> Result<Moment> {
    dates.parse(row.get(column)).map_err(|cause| row.refuse(column, &cause))
}

/// Returns the latest time of the rows that are kept.
fn keep_one_day(
    column: &Column,
    rows: &mut Vec<&Row>,
    dates: Dates,
    as_of: Option<&Moment>,
    notes: &mut Vec<String>,
) -> Result<Moment> {
    let mut moments: Vec<Moment> =
        rows.iter().map(|row| moment(row, column, dates)).collect::<Result<_>>()?;
    let first = moments[0].date;
    if let Some(other) = moments.iter().position(|moment| moment.date != first) {
        let cause = format!("earlier rows are of {first}, so choose a day of the file with --as-of");
        let day =
            as_of.map(|as_of| as_of.date).filter(|&day| moments.iter().any(|moment| moment.date == day));
        let day = day.ok_or_else(|| rows[other].refuse(column, &cause))?;
        let mut is_kept = moments.iter().map(|moment| moment.date == day);
        rows.retain(|_| is_kept.next() == Some(true));
        notes.push(format!("rows of other days left out: {}", moments.len() - rows.len()));
        moments.retain(|moment| moment.date == day);
    }
    if let Some(wanted) =
        as_of.filter(|as_of| moments.contains(as_of) && moments.iter().any(|moment| moment != *as_of))
    {
        let mut is_kept = moments.iter().map(|moment| moment == wanted);
        rows.retain(|_| is_kept.next() == Some(true));
        notes.push(format!("rows of other times left out: {}", moments.len() - rows.len()));
    }
    Ok(moments.into_iter().max_by_key(Moment::or_close).expect("a row is kept"))
}

/// Quotes that were fetched outside the hours of trading are those of the close before.
fn while_trading(moment: Moment, source: &'static str, moved: &'static str) -> (Moment, &'static str) {
    let instant = moment.or_close();
    let mut date = instant.date();
    while matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday) || instant < in_new_york(date, OPEN) {
        date = date.yesterday().expect("the year is in range");
    }
    let close = in_new_york(date, CLOSE);
    if close < instant { (Moment { date, instant: Some(close) }, moved) } else { (moment, source) }
}
