//! Tests of date parsing, exchange calendars and maturity lookup.

mod lookup;
mod parsing;
mod venues;
