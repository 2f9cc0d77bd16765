//! Applies the scenario flags (`--move-spot`, `--roll` and so on) to a surface.

use rnm::{Scenario, Surface};

use crate::arguments::Moves;
use crate::failure::Result;
use crate::query::years;

impl Moves {
    /// Without a move the surface stays as it is, with the report of its fit.
    pub fn are_given(&self) -> bool {
        let numbers = [self.move_spot, self.move_rate, self.move_yield];
        numbers.iter().any(Option::is_some) || self.roll.is_some() || !self.move_vol.is_empty()
    }

    pub fn apply(&self, surface: Surface) -> Result<Surface> {
        if !self.are_given() {
            return Ok(surface);
        }
        let mut scenario = Scenario::new()
            .spot(self.move_spot.unwrap_or(0.0))
            .ssr(self.ssr)
            .rate(self.move_rate.unwrap_or(0.0))
            .dividend_yield(self.move_yield.unwrap_or(0.0))
            .time(self.roll.as_ref().map_or(Ok(0.0), |when| years(&surface, when))?);
        for (when, shift) in &self.move_vol {
            scenario = scenario.vols_from(years(&surface, when)?, *shift);
        }
        Ok(surface.scenario(&scenario)?)
    }
}
