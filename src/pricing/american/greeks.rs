//! Greeks of American options, as differences of their prices under small [scenarios](Scenario).

use std::sync::Arc;

use crate::construct::{ConstructionCounts, Slice, carry};
use crate::distribution::marginal::Marginal;
use crate::distribution::piecewise::total_vol::total_vol;
use crate::distribution::risk::{Greeks, Payoff};
use crate::error::{Result, require};
use crate::market::data::OptionKind;
use crate::pricing::scenario::Scenario;
use crate::report::Report;
use crate::surface::{Surface, Timeline};

/// The spot moves by this many total vols, up to a total vol of 1. That is over one cell of the lattice, and biases
/// gamma by about 0.1%.
const SPOT_STEP: f64 = 0.125;

/// The vol moves by this fraction of itself, and time by this fraction of that to the first maturity or ex-date.
const VOL_STEP: f64 = 0.01;
const TIME_STEP: f64 = 0.002;

/// The scenarios move about this many earlier maturities, since each costs as much as a lattice.
const MAX_EARLIER: usize = 8;

/// The Greeks that come from one kind of scenario.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bump {
    /// Delta and gamma.
    Spot,
    Vol,
    Time,
}

impl Surface {
    /// Writes the prices and Greeks of American options at one maturity and the given strikes.
    ///
    /// The Greeks are defined as in [`Marginal::greeks`], where `ssr` is the skew-stickiness ratio, and the prices are
    /// those of [`american`](Self::american). A call takes some milliseconds, so pass all strikes of a maturity at
    /// once.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(36.0, 0.06, 0.0)?;
    /// builder.add_vols(1.0, &[20.0, 30.0, 40.0, 50.0, 60.0], &[0.2; 5])?;
    /// let mut greeks = [rnm::Greeks::default()];
    /// builder.build()?.american_greeks(1.0, rnm::OptionKind::Put, 0.0, &[40.0], &mut greeks)?;
    /// assert!((greeks[0].delta + 0.697).abs() < 0.005); // The European put has −0.550.
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `american`, or if `ssr` is not finite or is absurdly large.
    pub fn american_greeks(
        &self,
        maturity: f64,
        kind: OptionKind,
        ssr: f64,
        strikes: &[f64],
        out: &mut [Greeks],
    ) -> Result<()> {
        require!(
            strikes.len() == out.len(),
            "there are {} strikes, but room for {} results",
            strikes.len(),
            out.len()
        );
        out.copy_from_slice(&self.bumped(
            maturity,
            kind,
            ssr,
            strikes,
            &[Bump::Spot, Bump::Vol, Bump::Time],
        )?);
        Ok(())
    }

    /// The prices, and the Greeks of these bumps. The other Greeks are not to be used.
    pub(crate) fn bumped(
        &self,
        maturity: f64,
        kind: OptionKind,
        ssr: f64,
        strikes: &[f64],
        bumps: &[Bump],
    ) -> Result<Vec<Greeks>> {
        require!(ssr.is_finite(), "the skew-stickiness ratio must be finite, but is {ssr:?}");
        let marginal = self.marginal(maturity)?;
        let payoff = if kind == OptionKind::Call { Payoff::Call } else { Payoff::Put };
        let mut all: Vec<Greeks> =
            strikes.iter().map(|&strike| marginal.greeks(payoff, strike, ssr)).collect();
        if !self.lattice(&marginal).is_some_and(|lattice| lattice.may_exercise(kind)) {
            return Ok(all);
        }
        let (maturity, short) = (marginal.maturity(), self.up_to(&marginal));
        let prices = |scenario: Scenario, maturity: f64| -> Result<Vec<f64>> {
            Ok(short.scenario(&scenario)?.american_prices(maturity, kind, strikes)?)
        };
        let (base, total_vol) =
            (prices(Scenario::new(), maturity)?, total_vol(&marginal.distribution().normalised()));
        let finite = || (0..strikes.len()).filter(|&i| strikes[i].is_finite());
        if bumps.contains(&Bump::Spot) {
            let spot =
                if self.has_calendar_order() { self.timeline().carry.spot() } else { marginal.forward() };
            let step = SPOT_STEP * total_vol.clamp(1e-4, 1.0);
            let [down, up] = [-step, step].map(|step| prices(Scenario::new().spot(step).ssr(ssr), maturity));
            let (down, up) = (down?, up?);
            for i in finite() {
                all[i].delta = (up[i] - down[i]) / (2.0 * step * spot);
                all[i].gamma = (up[i] - 2.0 * base[i] + down[i]) / (step * spot).powi(2);
            }
        }
        if bumps.contains(&Bump::Vol) {
            let vol =
                |slice: &Slice| self::total_vol(&slice.distribution.normalised()) / slice.maturity.sqrt();
            let least = short.slices().map(vol).fold(f64::INFINITY, f64::min);
            // A vol of zero can only rise.
            let shifts =
                if least > 0.0 { [-VOL_STEP * least, VOL_STEP * least] } else { [0.0, VOL_STEP.powi(2)] };
            let [down, up] = shifts.map(|shift| prices(Scenario::new().vols_from(0.0, shift), maturity));
            let (down, up) = (down?, up?);
            finite().for_each(|i| all[i].vega = (up[i] - down[i]) / (shifts[1] - shifts[0]));
        }
        if bumps.contains(&Bump::Time) {
            let ex_time = self.timeline().carry.dividends().all().first().map_or(maturity, |first| first.0);
            let step = TIME_STEP * short.maturities()[0].min(ex_time);
            let later = prices(Scenario::new().time(step), maturity - step)?;
            finite().for_each(|i| all[i].theta = (later[i] - base[i]) / step);
        }
        all.iter_mut()
            .zip(self.american_prices(maturity, kind, strikes)?)
            .for_each(|(own, price)| own.price = price);
        Ok(all)
    }

    /// A surface that ends with this marginal, and has a few of the maturities before it.
    fn up_to(&self, last: &Marginal) -> Surface {
        let (maturity, old, ordered) = (last.maturity(), self.timeline(), self.has_calendar_order());
        let part = |slice: &Slice| (MAX_EARLIER as f64 * (slice.maturity / maturity).sqrt()) as usize;
        let mut slices: Vec<Slice> =
            self.slices().filter(|own| ordered && own.maturity < maturity).cloned().collect();
        slices.dedup_by_key(|slice| part(slice));
        slices.push(Slice {
            maturity,
            discount: last.discount(),
            distribution: Arc::new(last.distribution().clone()),
            quotes: Vec::new(),
            counts: ConstructionCounts::default(),
        });
        let carry = carry(Some(old.carry.spot()), old.carry.dividends(), &slices);
        let timeline = Timeline::new(&slices, carry, old.clock.clone(), None);
        Surface::new(slices, timeline, ordered, self.exercise(), Report::default())
    }
}
