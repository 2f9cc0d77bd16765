//! The tables of `--list`: a surface's events, or its warnings.

use rnm::{Event, Surface, Warning};

use crate::arguments::Listing;
use crate::query::Answer;
use crate::table::Cell;

impl Listing {
    pub fn answer(self, surface: &Surface) -> Answer {
        let date =
            |time: f64| Cell::Text(if time.is_nan() { String::new() } else { surface.label(time).date });
        match self {
            Listing::Events => {
                let row = |Event { start, end, implied_move, maturity, atm_vol, ex_event_vol, .. }| {
                    let numbers =
                        [start, end, implied_move, maturity, atm_vol, ex_event_vol].map(Cell::Number);
                    [date(end)].into_iter().chain(numbers).chain([date(maturity)]).collect()
                };
                Answer {
                    names: vec![
                        "date",
                        "start",
                        "end",
                        "implied_move",
                        "maturity",
                        "atm_vol",
                        "ex_event_vol",
                        "expiry",
                    ],
                    rows: surface.events().into_iter().map(row).collect(),
                }
            }
            Listing::Warnings => {
                let row = |warning: &Warning| {
                    vec![
                        Cell::Text(warning.severity.name().to_owned()),
                        Cell::Text(warning.kind.name().to_owned()),
                        date(warning.maturity),
                        Cell::Number(warning.maturity),
                        Cell::Number(warning.size),
                        Cell::Text(warning.message.clone()),
                    ]
                };
                Answer {
                    names: vec!["severity", "kind", "date", "maturity", "size", "message"],
                    rows: surface.warnings().iter().map(row).collect(),
                }
            }
        }
    }
}
