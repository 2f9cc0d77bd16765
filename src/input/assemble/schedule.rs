//! Sets a builder's dividends, horizon, time weights and events, converting dates to years. The horizon is the maturity
//! to which the surface is extrapolated. A time weight scales the rate at which variance accrues over a period. A date
//! runs from the previous day's close to that day's close.

use std::collections::BTreeSet;

use jiff::civil::{Date, Weekday};

use super::year_counter::YearCounter;
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::chain::Chain;
use crate::input::options::settings::ReaderSettings;
use crate::input::options::spelling::six_digits;
use crate::input::options::table::{DIVIDENDS, EVENTS, HORIZON, TIME_WEIGHTS, TRADING_DAYS};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;
use crate::time::parse::When;

/// The default variance of a non-trading day relative to a trading day. By this convention a weekend is 0.4 trading
/// days.
const WEEKEND_WEIGHT: f64 = 0.2;

/// Weekends and holidays get time weights for at most this many years. They need about 60 weights a year, so the total
/// stays within the builder's limit of 100,000.
const MAX_CLOCK_YEARS: f64 = 1000.0;

pub(crate) fn describe(
    chain: &Chain,
    options: &ReaderSettings,
    builder: &mut Builder,
    notes: &mut Notes,
) -> Detailed<()> {
    let counter = |option| YearCounter { chain, options, option };
    add_dividends(counter(DIVIDENDS), builder, notes)?;
    let mut last = chain.forwards.keys().map(|&bits| f64::from_bits(bits)).fold(0.0, f64::max);
    if let Some(when) = &options.horizon {
        let years = counter(HORIZON).years(when)?;
        if years <= 0.0 {
            return Err(Fault::new(
                Cause::BadValue,
                message!(HORIZON, " must lie after the time of the quotes"),
            ));
        }
        if matches!(when, When::Date(_)) {
            notes.note(format!("the horizon is at {} years", six_digits(years)));
        }
        builder.set_horizon(years)?;
        last = last.max(years);
    }
    if options.trading_days || options.weekend_weight.is_some() || !options.holidays.is_empty() {
        let weight = options.weekend_weight.unwrap_or(WEEKEND_WEIGHT);
        for (start, end) in closed_days(counter(TRADING_DAYS), last)? {
            builder.add_time_weight(start, end, weight)?;
        }
        notes.note(format!(
            "on weekends and holidays, by the calendar of {}, variance accrues at {weight} of a trading day's rate",
            chain.venue.name()
        ));
    }
    add_events(counter(EVENTS), last, builder, notes)?;
    let counter = counter(TIME_WEIGHTS);
    for (start, end, weight) in &options.time_weights {
        builder.add_time_weight(counter.years(start)?, counter.years(end)?, *weight)?;
    }
    Ok(())
}

/// Adds the dividends that are still in the future. A stock goes ex-dividend at the open of its ex-date.
fn add_dividends(counter: YearCounter, builder: &mut Builder, notes: &mut Notes) -> Detailed<()> {
    let (given, mut ex_times, mut amounts) = (&counter.options.dividends, Vec::new(), Vec::new());
    for (when, amount) in given {
        let years = counter.years_to_open(when)?;
        if years > 0.0 {
            ex_times.push(years);
            amounts.push(*amount);
        }
    }
    if amounts.len() < given.len() {
        notes.note(format!("past dividends left out: {}", given.len() - amounts.len()));
    }
    Ok(builder.add_dividends(&ex_times, &amounts)?)
}

fn add_events(counter: YearCounter, last: f64, builder: &mut Builder, notes: &mut Notes) -> Detailed<()> {
    let mut omitted = 0;
    for (date, weight) in &counter.options.events {
        let (start, end) = rest_of_day(counter, counter.moment(date)?.date)?;
        match *weight {
            Some(weight) if end > 0.0 && start < last => builder.add_time_weight(start, end, weight)?,
            // The surface itself warns of an event that no expiry follows.
            None if end > start => builder.add_event(start, end)?,
            _ => omitted += 1,
        }
    }
    if omitted > 0 {
        notes.note(format!("events that are past, or beyond the surface, left out: {omitted}"));
    }
    Ok(())
}

/// The start and the end, in years from the valuation time, of the part of `date` that is still in the future. If the
/// day is already over, the end is 0 or negative.
fn rest_of_day(counter: YearCounter, date: Date) -> Detailed<(f64, f64)> {
    Ok((counter.close(date.yesterday().unwrap_or(date))?.max(0.0), counter.close(date)?))
}

/// The start and the end of each run of weekend days and holidays that starts before `last`.
fn closed_days(counter: YearCounter, last: f64) -> Detailed<Vec<(f64, f64)>> {
    if last > MAX_CLOCK_YEARS {
        return Err(Fault::new(
            Cause::Limit,
            format!("a trading-day clock reaches at most {MAX_CLOCK_YEARS} years"),
        ));
    }
    let holidays = counter.options.holidays.iter().map(|date| Ok(counter.moment(date)?.date));
    let (holidays, venue) = (holidays.collect::<Detailed<BTreeSet<Date>>>()?, counter.chain.venue);
    // Weekends count as closed even in a market that never closes, since they are quiet there too.
    let is_closed = |&date: &Date| {
        matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday)
            || !venue.is_open(date)
            || holidays.contains(&date)
    };
    let first = counter.valuation()?.local_date(venue);
    let mut runs: Vec<(f64, f64)> = Vec::new();
    for date in std::iter::successors(Some(first), |date| date.tomorrow().ok()).filter(is_closed) {
        let (start, end) = rest_of_day(counter, date)?;
        match runs.last_mut() {
            _ if start >= last => break,
            _ if end <= 0.0 => {}
            Some(run) if run.1 == start => run.1 = end,
            _ => runs.push((start, end)),
        }
    }
    Ok(runs)
}
