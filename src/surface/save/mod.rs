//! Saves a surface as bytes, and loads it again. `docs/saved-format.md` gives the layout.

mod envelope;
mod fields;
mod sections;
mod validity;

use super::{Surface, Timeline};
use crate::construct::{Slice, carry};
use crate::error::{Result, require};
use crate::market::data::Exercise;
use crate::report::{Report, Severity};
use fields::{MALFORMED, Saved, put_list};
use sections::Sections;

impl Surface {
    /// The whole surface as bytes that [`load`](Self::load) opens on any machine, in this version and all later ones.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(1.0, &[90.0, 100.0, 110.0], &[0.2; 3])?;
    /// let surface = builder.build()?;
    /// let bytes = surface.save();
    ///
    /// // Another machine draws the second half of the same sample.
    /// let (mut whole, mut half) = ([0.0; 100], [0.0; 50]);
    /// surface.marginal(1.0)?.sample(7, 0, &mut whole);
    /// rnm::Surface::load(&bytes)?.marginal(1.0)?.sample(7, 50, &mut half);
    /// assert_eq!(whole[50..], half);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn save(&self) -> Vec<u8> {
        envelope::wrap(|out| {
            self.calendar_order.put(out);
            self.timeline.carry.spot().put(out);
            put_list(self.slices(), out);
            self.report.put(out);
            let is_american = self.exercise == Exercise::American;
            let severities: Vec<Severity> = self.warnings().iter().map(|warning| warning.severity).collect();
            Sections {
                warnings: self.report.warnings.clone(),
                dividends: self.timeline.carry.dividends().all().to_vec(),
                premiums: is_american.then(|| self.report.quotes.iter().map(|quote| quote.premium).collect()),
                clock: self.timeline.clock.changes().to_vec(),
                horizon: self.timeline.horizon.clone(),
                valuation: self
                    .dates
                    .valuation
                    .map(|time| (time, (self.dates.venue.clone(), self.dates.has_whole_days))),
                labels: self
                    .dates
                    .labels
                    .iter()
                    .map(|(&bits, label)| (f64::from_bits(bits), label.clone()))
                    .collect(),
                severities: if validity::are_all_serious(&severities) { Vec::new() } else { severities },
                events: self.timeline.clock.events().to_vec(),
            }
            .put(out);
        })
    }

    /// Loads the bytes that [`save`](Self::save) wrote, and checks the surface again. Its results are bit for bit those
    /// of the original, except that implied vols may differ in their last bits on another machine.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if the bytes are not a saved surface, are damaged,
    /// truncated, followed by extra bytes or in a newer format, or describe a surface that fails the checks of
    /// [`certificate`](Self::certificate).
    pub fn load(bytes: &[u8]) -> Result<Surface> {
        let (version, mut body) = envelope::unwrap_body(bytes)?;
        let body = &mut body;
        let (calendar_order, initial_forward) = (bool::take(body)?, f64::take(body)?);
        let (slices, mut report) = (Vec::<Slice>::take(body)?, Report::take(body)?);
        let Sections { warnings, dividends, premiums, clock, horizon, valuation, labels, severities, events } =
            if version > 1 { Sections::take(body)? } else { Sections::default() };
        require!(body.is_empty(), "{MALFORMED}: {} bytes are left over", body.len());
        validity::check(&slices, initial_forward, calendar_order)?;
        let carry = carry(Some(initial_forward), &validity::dividends(&dividends)?, &slices);
        let clock = validity::clock(clock, events, horizon.as_ref(), &slices[slices.len() - 1])?;
        let timeline = Timeline::new(&slices, carry, clock, horizon);
        let exercise = if premiums.is_some() { Exercise::American } else { Exercise::European };
        if let Some(premiums) = premiums {
            require!(
                premiums.len() == report.quotes.len(),
                "{MALFORMED}: its quotes and their premiums differ in number"
            );
            report.quotes.iter_mut().zip(premiums).for_each(|(quote, premium)| quote.premium = premium);
        }
        let warnings = validity::warnings(warnings, severities)?;
        let surface = Surface::new(slices, timeline, calendar_order, exercise, Report { warnings, ..report });
        Ok(surface.with_dates(validity::dates(valuation, labels)?))
    }
}
