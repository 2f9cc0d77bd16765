//! Chooses the exercise style, the spot and the rates. Each comes from the reader's settings if the user gave it, and
//! otherwise from the option chain that was read. Each assumption is reported in a note.

use std::collections::HashMap;

use super::quotes::convention;
use super::year_counter::YearCounter;
use crate::error::{Cause, Detailed, Fault, Message, message};
use crate::input::chain::{Chain, Quoted};
use crate::input::options::settings::{Purpose, ReaderSettings};
use crate::input::options::spelling::six_digits;
use crate::input::options::table::{DIVIDEND_YIELD, DIVIDENDS, EXERCISE, RATE, SPOT};
use crate::market::data::Exercise;
use crate::report::notes::Notes;
use crate::surface::builder::Builder;

pub(crate) struct Underlying {
    pub exercise: Exercise,
    pub spot: Option<f64>,
    /// The flat rate. It is 0 if there is a curve, which takes its place.
    pub rate: Option<f64>,
    /// The times and the zero rates of the curve, or nothing.
    curve: (Vec<f64>, Vec<f64>),
    /// The dividend yield. If it is set, the forwards are computed from the spot, the rate and this yield, and not from
    /// put-call parity.
    pub dividend_yield: Option<f64>,
    calendar_order: bool,
    forward_advice: Message,
}

/// Rejects a rate or yield of magnitude 1 or more, which is usually a percentage without its percent sign. With the
/// setting `lenient`, it only warns.
pub(crate) fn check_rates(options: &ReaderSettings, notes: &mut Notes) -> Detailed<()> {
    let on_curve = options.rate_curve.iter().map(|point| (RATE, Some(point.1)));
    for (option, rate) in on_curve.chain([(RATE, options.rate), (DIVIDEND_YIELD, options.dividend_yield)]) {
        if let Some(rate) = rate.filter(|rate| !rate.is_percent && rate.value.abs() >= 1.0) {
            let message = message!(
                option,
                " is ",
                rate.value.to_string(),
                ", but rates are fractions: write three percent as 0.03 or 3%"
            );
            if !options.hints.is_lenient() {
                return Err(Fault::new(Cause::BadValue, message));
            }
            notes.warn(message);
        }
    }
    Ok(())
}

impl Underlying {
    pub fn new(chain: &Chain, options: &ReaderSettings, notes: &mut Notes) -> Detailed<Underlying> {
        let calendar_order = calendar_order(chain, options, notes);
        let exercise = exercise(chain, options, notes);
        let has_pairs = has_pairs(chain);
        // European quotes that determine their forwards need no spot, and an index level may be stale relative to its
        // options.
        let needs_spot = exercise == Exercise::American
            || !(has_pairs || chain.forwards.values().all(|stated| stated.forward.is_some()))
            || has_spot_deltas(chain, options)
            || options.dividend_yield.is_some()
            || !options.dividends.is_empty();
        let given = options.hints.spot;
        let found = chain.spot.as_ref().filter(|_| given.is_none() && needs_spot && calendar_order);
        notes.plain.extend(
            found.map(|(spot, source)| message!("the spot is ", six_digits(*spot), ", from {source}")),
        );
        let spot = given.or(found.map(|found| found.0));

        let curve = curve(YearCounter { chain, options, option: RATE })?;
        let mut rate = options.rate.map(|rate| rate.value).or(curve.0.first().map(|_| 0.0));
        if options.dividend_yield.is_some() && (spot.is_none() || rate.is_none()) {
            return Err(Fault::new(
                Cause::MissingFact,
                message!(DIVIDEND_YIELD, " needs a ", SPOT, " and a ", RATE),
            ));
        }
        let has_level = found.is_some() || chain.forwards.values().any(|stated| stated.forward.is_some());
        if has_level
            && rate.is_none()
            && !has_pairs
            && chain.forwards.values().all(|stated| stated.discount.is_none())
        {
            // If all quotes are vols at given strikes, the distribution does not depend on the discount factor, so a
            // note is enough.
            let is_harmless = chain.has_only_vols() && !has_spot_deltas(chain, options);
            let list = if is_harmless { &mut notes.plain } else { &mut notes.warnings };
            list.push(message!(
                "the discount is taken as 1, since there is no call and put at the same strike to imply it; ",
                RATE,
                " sets it"
            ));
            rate = Some(0.0);
        }
        // A stock has a borrow cost that only its quotes reveal, so American options get no default yield of 0.
        let has_no_yield = exercise == Exercise::European && (given.is_some() || !has_pairs);
        let dividend_yield = (options.dividend_yield.map(|rate| rate.value).or(has_no_yield.then_some(0.0)))
            .filter(|_| spot.is_some() && rate.is_some());
        Ok(Underlying {
            exercise,
            spot,
            rate,
            curve,
            dividend_yield,
            calendar_order,
            forward_advice: forward_advice(chain, calendar_order),
        })
    }

    pub fn describe(&self, builder: &mut Builder) -> Detailed<()> {
        builder.forward_advice = Some(self.forward_advice.clone());
        builder.set_calendar_order(self.calendar_order);
        builder.set_exercise(self.exercise);
        if let Some(spot) = self.spot {
            builder.set_spot(spot)?;
        }
        match (self.spot, self.rate, self.dividend_yield) {
            (Some(spot), Some(rate), Some(dividend_yield)) => {
                builder.set_rates(spot, rate, dividend_yield)?
            }
            (_, Some(rate), _) => builder.set_discount_rate(rate)?,
            _ => {}
        }
        if !self.curve.0.is_empty() {
            builder.set_discount_curve(&self.curve.0, &self.curve.1)?;
        }
        Ok(())
    }
}

fn curve(counter: YearCounter) -> Detailed<(Vec<f64>, Vec<f64>)> {
    let mut curve = (Vec::new(), Vec::new());
    for (when, rate) in &counter.options.rate_curve {
        let years = counter.years(when)?;
        if years <= 0.0 {
            let message = message!("each point of ", RATE, " must lie after the time of the quotes");
            return Err(Fault::new(Cause::BadValue, message));
        }
        curve.extend([(years, rate.value)]);
    }
    Ok(curve)
}

fn calendar_order(chain: &Chain, options: &ReaderSettings, notes: &mut Notes) -> bool {
    match options.calendar_order {
        None if chain.is_on_futures => {
            notes.note("calendar order is off, since each expiry has a future of its own");
        }
        Some(true) if chain.is_on_futures => {
            notes.warn("calendar order is on, though each expiry has a future of its own");
        }
        _ => {}
    }
    options.calendar_order.unwrap_or(!chain.is_on_futures)
}

fn exercise(chain: &Chain, options: &ReaderSettings, notes: &mut Notes) -> Exercise {
    let (style, note) = match (options.exercise, &chain.style) {
        (Some(style), _) => return style,
        (None, Some((Exercise::American, why))) if options.purpose == Purpose::Fit => {
            (Exercise::American, message!("taken as American, since {why}; ", EXERCISE, " overrides that"))
        }
        (None, Some((Exercise::American, why))) => (
            Exercise::European,
            message!(
                "taken as European, though the options seem American, since {why}; only a fit allows for early exercise"
            ),
        ),
        (None, Some((Exercise::European, why))) => {
            (Exercise::European, message!("taken as European, since {why}"))
        }
        (None, None) if chain.has_only_vols() => return Exercise::European,
        (None, None) => (
            Exercise::European,
            message!("taken as European; options on stocks and funds usually need ", EXERCISE, " american"),
        ),
    };
    notes.note(note);
    style
}

/// Whether some strike has the prices of both a call and a put, as put-call parity needs.
fn has_pairs(chain: &Chain) -> bool {
    let mut first = HashMap::new();
    chain.has_both_kinds()
        && chain.quotes.iter().any(|quote| match quote.value {
            Quoted::Spread(kind, _, price) | Quoted::Price(kind, price) if price > 0.0 => {
                *first.entry((quote.maturity.to_bits(), quote.strike.to_bits())).or_insert(kind) != kind
            }
            _ => false,
        })
}

fn has_spot_deltas(chain: &Chain, options: &ReaderSettings) -> bool {
    chain.is_by_delta() && chain.forwards.values().any(|stated| convention(options, Some(stated)).is_spot)
}

/// The advice to add to an error about a missing forward: which of the reader's settings would supply the forwards for
/// this chain.
fn forward_advice(chain: &Chain, calendar_order: bool) -> Message {
    if !calendar_order {
        // A future has no drift, so its yield must equal the rate.
        message!(
            "add a column of forwards, or for one future give its price as ",
            SPOT,
            " and the rate as both ",
            RATE,
            " and ",
            DIVIDEND_YIELD
        )
    } else if chain.is_by_delta() {
        message!(
            "give ",
            SPOT,
            ", ",
            RATE,
            " and ",
            DIVIDEND_YIELD,
            ", which for a currency pair is the foreign rate"
        )
    } else {
        message!(
            "give ",
            SPOT,
            " and ",
            RATE,
            ", and ",
            DIVIDEND_YIELD,
            " or ",
            DIVIDENDS,
            " if the underlying pays any"
        )
    }
}
