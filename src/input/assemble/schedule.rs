//! The dividends, the horizon and the time weights, from dates to years. A day runs from the close before it to its own.

use std::collections::BTreeSet;

use jiff::civil::{Date, Weekday};

use super::timer::Timer;
use crate::error::{Cause, Detailed, Fault, message};
use crate::input::chain::Chain;
use crate::input::options::settings::ReaderSettings;
use crate::input::options::spelling::brief;
use crate::input::options::table::{DIVIDENDS, EVENTS, HORIZON, TIME_WEIGHTS, TRADING_DAYS};
use crate::report::notes::Notes;
use crate::surface::builder::Builder;
use crate::time::parse::When;

/// The pace of a closed day unless one is given: a convention, under which a weekend is 0.4 of a trading day.
const WEEKEND_WEIGHT: f64 = 0.2;

/// The weekends and holidays of this many years, some 60 a year, are within the builder's limit on weights.
const MAX_CLOCK_YEARS: f64 = 1000.0;

pub(crate) fn describe(
    chain: &Chain,
    options: &ReaderSettings,
    builder: &mut Builder,
    notes: &mut Notes,
) -> Detailed<()> {
    let timer = |option| Timer { chain, options, option };
    add_dividends(timer(DIVIDENDS), builder, notes)?;
    let mut last = chain.terms.keys().map(|&bits| f64::from_bits(bits)).fold(0.0, f64::max);
    if let Some(when) = &options.horizon {
        let years = timer(HORIZON).years(when)?;
        if years <= 0.0 {
            return Err(Fault::new(
                Cause::BadValue,
                message!(HORIZON, " must lie after the time of the quotes"),
            ));
        }
        if matches!(when, When::Date(_)) {
            notes.note(format!("the horizon is at {} years", brief(years)));
        }
        builder.set_horizon(years)?;
        last = last.max(years);
    }
    if options.trading_days || options.weekend_weight.is_some() || !options.holidays.is_empty() {
        let weight = options.weekend_weight.unwrap_or(WEEKEND_WEIGHT);
        for (start, end) in closed_days(timer(TRADING_DAYS), last)? {
            builder.add_time_weight(start, end, weight)?;
        }
        notes.note(format!(
            "on weekends and holidays, by the calendar of {}, variance accrues at {weight} of a trading day's pace",
            chain.venue.name()
        ));
    }
    add_events(timer(EVENTS), last, builder, notes)?;
    let timer = timer(TIME_WEIGHTS);
    for (start, end, weight) in &options.time_weights {
        builder.add_time_weight(timer.years(start)?, timer.years(end)?, *weight)?;
    }
    Ok(())
}

/// A share goes ex at the open of its ex-date.
fn add_dividends(timer: Timer, builder: &mut Builder, notes: &mut Notes) -> Detailed<()> {
    let (given, mut ex_times, mut amounts) = (&timer.options.dividends, Vec::new(), Vec::new());
    for (when, amount) in given {
        let years = timer.years_to_open(when)?;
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

fn add_events(timer: Timer, last: f64, builder: &mut Builder, notes: &mut Notes) -> Detailed<()> {
    let mut idle = 0;
    for (date, weight) in &timer.options.events {
        match rest_of_day(timer, timer.moment(date)?.date)? {
            (start, end) if end > 0.0 && start < last => builder.add_time_weight(start, end, *weight)?,
            _ => idle += 1,
        }
    }
    if idle > 0 {
        notes.note(format!("events that are past, or beyond the surface, left out: {idle}"));
    }
    Ok(())
}

/// The start and the end of what is left of a day. A day that is over ends at 0 or before.
fn rest_of_day(timer: Timer, date: Date) -> Detailed<(f64, f64)> {
    Ok((timer.close(date.yesterday().unwrap_or(date))?.max(0.0), timer.close(date)?))
}

/// The start and the end of each run of weekend days and holidays that starts before `last`.
fn closed_days(timer: Timer, last: f64) -> Detailed<Vec<(f64, f64)>> {
    if last > MAX_CLOCK_YEARS {
        return Err(Fault::new(
            Cause::Limit,
            format!("a trading-day clock reaches at most {MAX_CLOCK_YEARS} years"),
        ));
    }
    let holidays = timer.options.holidays.iter().map(|date| Ok(timer.moment(date)?.date));
    let (holidays, venue) = (holidays.collect::<Detailed<BTreeSet<Date>>>()?, timer.chain.venue);
    // A market that never closes still has quiet weekends.
    let is_closed = |&date: &Date| {
        matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday)
            || !venue.is_open(date)
            || holidays.contains(&date)
    };
    let first = timer.valuation()?.local_date(venue);
    let mut runs: Vec<(f64, f64)> = Vec::new();
    for date in std::iter::successors(Some(first), |date| date.tomorrow().ok()).filter(is_closed) {
        let (start, end) = rest_of_day(timer, date)?;
        match runs.last_mut() {
            _ if start >= last => break,
            _ if end <= 0.0 => {}
            Some(run) if run.1 == start => run.1 = end,
            _ => runs.push((start, end)),
        }
    }
    Ok(runs)
}
