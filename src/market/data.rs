//! The market data as the user gave it (strikes and prices in currency), validated as each item is added.
//!
//! A call that fails changes nothing. Checks that need all the quotes (duplicates, missing forwards, arbitrage) are
//! left to the build.

use std::collections::BTreeMap;

use super::clock::Weights;
use super::delta::quotes::{DeltaConvention, DeltaQuotes};
use super::dividends::Dividends;
use super::limits::{MAX_MATURITIES, MAX_QUOTES, is_positive};
use super::rate_curve::RateCurve;
use crate::error::{Cause, Detailed, Phrase, Result, message, require};
use crate::names::names;
use crate::time::dates::Dates;

/// The most broker butterflies at one maturity. They are solved together, and markets quote five at most.
const MAX_BROKER_BUTTERFLIES: usize = 16;

/// Call or put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OptionKind {
    /// The right to buy at the strike.
    Call,
    /// The right to sell at the strike.
    Put,
}

names! { OptionKind:
    Call => "call",
    Put => "put",
}

/// When an option may be exercised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exercise {
    /// At expiry only.
    #[default]
    European,
    /// At any time up to expiry.
    American,
}

names! { Exercise:
    European => "european",
    American => "american",
}

/// What was quoted at a strike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum QuoteValue {
    /// A discounted price in currency: finite, of either sign.
    Price(OptionKind, f64),
    /// A Black vol: finite and not negative.
    Vol(f64),
    /// A discounted bid and ask: finite and not negative, with 0 for a missing one.
    Spread(OptionKind, f64, f64),
    /// A bid and ask in Black vols: finite and not negative, with 0 for a missing one.
    VolSpread(f64, f64),
}

/// One quote at a finite, positive strike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quote {
    pub strike: f64,
    pub value: QuoteValue,
}

/// The forward and the discount factor of one maturity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ForwardAndDiscount {
    pub forward: f64,
    pub discount: f64,
}

/// One maturity that has quotes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expiry<'a> {
    pub maturity: f64,
    /// The forward as given, or as computed from flat rates, in which case it may have overflowed or underflowed.
    pub forward: Option<f64>,
    pub discount: Option<f64>,
    /// The quotes in the order given. The list is never empty in [`MarketData::expiries`].
    pub quotes: &'a [Quote],
}

/// A flat, continuously compounded rate, and optionally a dividend yield. With the yield and a spot, every forward
/// counts as given and none is inferred.
#[derive(Clone, Copy, Debug)]
struct Rates {
    rate: f64,
    dividend_yield: Option<f64>,
}

/// What was given for one maturity.
#[derive(Clone, Debug, Default)]
struct MaturityData {
    forward: Option<f64>,
    discount: Option<f64>,
    /// Whether the forward and the discount were set in the same call.
    is_pair: bool,
    quotes: Vec<Quote>,
    by_delta: DeltaQuotes,
}

/// The validated store of rates, forwards and quotes.
#[derive(Clone, Debug, Default)]
pub(crate) struct MarketData {
    pub exercise: Exercise,
    /// A maturity that the surface must reach, by extrapolation if it is beyond the last quoted maturity.
    pub horizon: Option<f64>,
    /// The weights of periods in which variance accrues faster or slower than usual; see [`super::clock`].
    pub weights: Weights,
    pub dates: Dates,
    /// The spot from `set_spot`, and the one from `set_rates`, which takes precedence if it was set later.
    spot: Option<f64>,
    spot_from_rates: Option<f64>,
    rates: Option<Rates>,
    /// If set, it takes the place of the flat rate in `rates`.
    curve: Option<RateCurve>,
    dividends: Dividends,
    /// Keyed by the bit pattern of the maturity. For positive doubles, bit patterns sort in the same order as the
    /// values.
    by_maturity: BTreeMap<u64, MaturityData>,
    quote_count: usize,
}

impl MarketData {
    pub fn set_rates(&mut self, spot: f64, rate: f64, dividend_yield: f64) -> Result<()> {
        require!(rate.is_finite(), "the rate must be finite, but is {rate:?}");
        require!(dividend_yield.is_finite(), "the dividend yield must be finite, but is {dividend_yield:?}");
        self.spot_from_rates = Some(checked_spot(spot)?);
        self.rates = Some(Rates { rate, dividend_yield: Some(dividend_yield) });
        Ok(())
    }

    pub fn set_spot(&mut self, spot: f64) -> Result<()> {
        (self.spot, self.spot_from_rates) = (Some(checked_spot(spot)?), None);
        Ok(())
    }

    pub fn add_dividends(&mut self, ex_times: &[f64], amounts: &[f64]) -> Result<()> {
        self.dividends.add(ex_times, amounts)
    }

    pub fn set_discount_rate(&mut self, rate: f64) -> Result<()> {
        require!(rate.is_finite(), "the rate must be finite, but is {rate:?}");
        // This replaces everything from `set_rates`, but not a spot from `set_spot`.
        self.spot_from_rates = None;
        self.rates = Some(Rates { rate, dividend_yield: None });
        self.curve = None;
        Ok(())
    }

    pub fn set_discount_curve(&mut self, times: &[f64], rates: &[f64]) -> Result<()> {
        self.curve = Some(RateCurve::new(times, rates)?);
        Ok(())
    }

    pub fn set_forward(&mut self, maturity: f64, forward: f64, discount: f64) -> Detailed<()> {
        self.set_forward_or_discount(maturity, Some(forward), Some(discount))
    }

    pub fn set_forward_or_discount(
        &mut self,
        maturity: f64,
        forward: Option<f64>,
        discount: Option<f64>,
    ) -> Detailed<()> {
        self.check_maturity(maturity)?;
        for (name, value) in [("forward", forward.unwrap_or(1.0)), ("discount", discount.unwrap_or(1.0))] {
            require!(
                is_positive(value),
                Cause::BadValue.at(maturity),
                "the {name} must be positive and finite, but is {value:?}"
            );
        }
        let entry = self.entry(maturity);
        // If the stored forward and discount were set together, setting either one discards both. A value that was set
        // alone stays until it is set again.
        if std::mem::replace(&mut entry.is_pair, forward.is_some() && discount.is_some()) {
            (entry.forward, entry.discount) = (None, None);
        }
        (entry.forward, entry.discount) = (forward.or(entry.forward), discount.or(entry.discount));
        Ok(())
    }

    pub fn add_prices(
        &mut self,
        maturity: f64,
        kind: OptionKind,
        strikes: &[f64],
        prices: &[f64],
    ) -> Detailed<()> {
        self.add(maturity, strikes, [prices], |[price]| QuoteValue::Price(kind, price))
    }

    pub fn add_vols(&mut self, maturity: f64, strikes: &[f64], vols: &[f64]) -> Detailed<()> {
        self.add(maturity, strikes, [vols], |[vol]| QuoteValue::Vol(vol))
    }

    /// Adds bids and asks of one kind of option, or of vols if `kind` is `None`. NaN means a missing bid or ask.
    pub fn add_spreads(
        &mut self,
        maturity: f64,
        kind: Option<OptionKind>,
        strikes: &[f64],
        sides: [&[f64]; 2],
    ) -> Detailed<()> {
        self.add(maturity, strikes, sides, |sides| {
            // Adding zero turns −0 into 0.
            let [bid, ask] = sides.map(|side| if side.is_nan() { 0.0 } else { side + 0.0 });
            kind.map_or(QuoteValue::VolSpread(bid, ask), |kind| QuoteValue::Spread(kind, bid, ask))
        })
    }

    pub fn add_delta_vols(
        &mut self,
        maturity: f64,
        convention: DeltaConvention,
        deltas: &[f64],
        vols: &[f64],
    ) -> Detailed<()> {
        self.add_deltas(maturity, || DeltaQuotes::of_vols(maturity, convention, deltas, vols))
    }

    /// The `columns` are the deltas, the risk reversals and the butterflies.
    pub fn add_risk_reversals(
        &mut self,
        maturity: f64,
        convention: DeltaConvention,
        at_the_money: f64,
        columns: [&[f64]; 3],
    ) -> Detailed<()> {
        self.add_deltas(maturity, || {
            DeltaQuotes::of_risk_reversals(maturity, convention, at_the_money, columns)
        })
    }

    pub fn add_deltas(
        &mut self,
        maturity: f64,
        quotes: impl FnOnce() -> Detailed<DeltaQuotes>,
    ) -> Detailed<()> {
        self.check_maturity(maturity)?;
        let quotes = quotes()?;
        check_quote_count(maturity, self.quote_count.saturating_add(quotes.count()))?;
        let existing =
            self.by_maturity.get(&maturity.to_bits()).map_or(0, |entry| entry.by_delta.pairs.len());
        if existing + quotes.pairs.len() > MAX_BROKER_BUTTERFLIES {
            return Err(Cause::Limit
                .at(maturity)
                .fault(format!("a maturity holds at most {MAX_BROKER_BUTTERFLIES} broker butterflies")));
        }
        if quotes.count() > 0 {
            self.quote_count += quotes.count();
            let stored = &mut self.entry(maturity).by_delta;
            stored.vols.extend(quotes.vols);
            stored.pairs.extend(quotes.pairs);
        }
        Ok(())
    }

    /// Replaces a maturity's delta quotes by vols at strikes, and fixes the forward from which those strikes were
    /// computed.
    pub fn replace_deltas(
        &mut self,
        maturity: f64,
        forward: f64,
        strikes: &[f64],
        vols: &[f64],
    ) -> Detailed<()> {
        let entry = self.entry(maturity);
        entry.forward = Some(forward);
        let replaced = std::mem::take(&mut entry.by_delta);
        self.quote_count -= replaced.count();
        self.add_vols(maturity, strikes, vols)
    }

    pub fn spot(&self) -> Option<f64> {
        self.spot_from_rates.or(self.spot)
    }

    pub fn dividends(&self) -> &Dividends {
        &self.dividends
    }

    /// The forward implied by the spot, the cash dividends and a discount factor, assuming no borrow cost.
    pub fn forward_from_spot(&self, maturity: f64, discount: f64) -> Option<f64> {
        let (spot, integral) = (self.spot()?, -libm::log(discount));
        Some(match &self.curve {
            Some(curve) => curve.forward(
                spot,
                &self.dividends,
                maturity,
                (integral - curve.integral(maturity)) / maturity,
            ),
            None => self.dividends.carry(spot, 0.0, maturity, integral / maturity),
        })
    }

    /// Corrects a forward and discount that were extrapolated from the `last` maturity to `time`, so that they follow
    /// the curve of rates, if there is one. The forward of a stock (`has_carry`) grows by what the discount loses.
    pub fn along_curve(
        &self,
        (last, last_discount): (f64, f64),
        time: f64,
        extrapolated: ForwardAndDiscount,
        has_carry: bool,
    ) -> ForwardAndDiscount {
        let Some(curve) = &self.curve else { return extrapolated };
        let discount = last_discount * libm::exp(curve.integral(last) - curve.integral(time));
        let growth = if has_carry { extrapolated.discount / discount } else { 1.0 };
        ForwardAndDiscount { forward: extrapolated.forward * growth, discount }
    }

    /// The maturities that have quotes at strikes, in increasing order.
    pub fn expiries(&self) -> impl Iterator<Item = Expiry<'_>> {
        self.by_maturity
            .iter()
            .filter(|(_, entry)| !entry.quotes.is_empty())
            .map(|(&bits, entry)| self.expiry(bits, entry))
    }

    /// The maturities that have quotes by delta, in increasing order.
    pub fn delta_expiries(&self) -> impl Iterator<Item = (Expiry<'_>, &DeltaQuotes)> {
        let by_maturity = self.by_maturity.iter().filter(|(_, entry)| entry.by_delta.count() > 0);
        by_maturity.map(|(&bits, entry)| (self.expiry(bits, entry), &entry.by_delta))
    }

    fn expiry<'a>(&self, bits: u64, entry: &'a MaturityData) -> Expiry<'a> {
        let maturity = f64::from_bits(bits);
        let from_rates = || {
            let Rates { rate, dividend_yield } = self.rates?;
            Some(match &self.curve {
                Some(curve) => curve.forward(self.spot()?, &self.dividends, maturity, -dividend_yield?),
                None => self.dividends.carry(self.spot()?, 0.0, maturity, rate - dividend_yield?),
            })
        };
        let on_curve = self.curve.as_ref().map(|curve| curve.integral(maturity));
        let integral = on_curve.or(self.rates.map(|rates| rates.rate * maturity));
        let discount = entry.discount.or(integral.map(|integral| libm::exp(-integral)));
        Expiry { maturity, forward: entry.forward.or_else(from_rates), discount, quotes: &entry.quotes }
    }

    fn add<const N: usize>(
        &mut self,
        maturity: f64,
        strikes: &[f64],
        columns: [&[f64]; N],
        to_value: impl Fn([f64; N]) -> QuoteValue,
    ) -> Detailed<()> {
        self.check_maturity(maturity)?;
        let count = strikes.len();
        for values in columns {
            require!(
                values.len() == count,
                Cause::BadValue.at(maturity),
                "the strikes and their quotes differ in number: {count} and {}",
                values.len()
            );
        }
        check_quote_count(maturity, self.quote_count.saturating_add(count))?;
        if count == 0 {
            return Ok(());
        }
        let quotes = (0..count)
            .map(|i| Quote { strike: strikes[i], value: to_value(columns.map(|values| values[i])) });
        for (index, quote) in quotes.clone().enumerate() {
            quote.check(maturity, index, count)?;
        }
        let stored = &mut self.entry(maturity).quotes;
        stored
            .try_reserve(count)
            .map_err(|_| Cause::Limit.at(maturity).fault(format!("no memory for {count} more quotes")))?;
        stored.extend(quotes);
        self.quote_count += count;
        Ok(())
    }

    /// Passes if the maturity is valid and is either already stored or within the limit on maturities.
    fn check_maturity(&self, maturity: f64) -> Detailed<()> {
        require!(is_positive(maturity), "a maturity must be positive and finite, but is {maturity:?}");
        if self.by_maturity.len() >= MAX_MATURITIES && !self.by_maturity.contains_key(&maturity.to_bits()) {
            return Err(Cause::Limit
                .at(maturity)
                .fault(format!("a builder holds at most {MAX_MATURITIES} maturities")));
        }
        Ok(())
    }

    fn entry(&mut self, maturity: f64) -> &mut MaturityData {
        self.by_maturity.entry(maturity.to_bits()).or_default()
    }
}

fn checked_spot(spot: f64) -> Result<f64> {
    require!(is_positive(spot), "the spot must be positive and finite, but is {spot:?}");
    Ok(spot)
}

/// Fails if a total number of quotes exceeds the limit.
pub(crate) fn check_quote_count(maturity: f64, total: usize) -> Detailed<()> {
    if total > MAX_QUOTES {
        return Err(Cause::Limit
            .at(maturity)
            .fault(format!("{total} quotes are more than the {MAX_QUOTES} that a builder holds")));
    }
    Ok(())
}

impl Quote {
    /// An invalid strike cannot identify its quote, so the message gives its position among the `count` quotes being
    /// added.
    #[inline(always)]
    fn check(&self, maturity: f64, index: usize, count: usize) -> Detailed<()> {
        let strike = self.strike;
        if !is_positive(strike) {
            let number = index + 1;
            let message = message!(
                Phrase::Maturity(maturity),
                ", quote {number} of {count}: the strike must be positive and finite, but is {strike:?}"
            );
            return Err(Cause::BadValue.fault(message).at_maturity(maturity));
        }
        let (holds, rule, value) = match self.value {
            QuoteValue::Price(OptionKind::Call, price) => {
                (price.is_finite(), "call price must be finite", price)
            }
            QuoteValue::Price(OptionKind::Put, price) => {
                (price.is_finite(), "put price must be finite", price)
            }
            QuoteValue::Vol(vol) => {
                (vol.is_finite() && vol >= 0.0, "vol must be finite and not negative", vol)
            }
            QuoteValue::Spread(_, bid, ask) | QuoteValue::VolSpread(bid, ask) => {
                let is_valid = |side: f64| side.is_finite() && side >= 0.0;
                if is_valid(bid) {
                    (is_valid(ask), "ask must be finite and not negative", ask)
                } else {
                    (false, "bid must be finite and not negative", bid)
                }
            }
        };
        require!(holds, Cause::BadValue.at(maturity).strike(strike), "the {rule}, but is {value:?}");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Fault};

    #[test]
    fn expiries_are_sorted_and_their_own_forward_and_discount_override_flat_rates() {
        let mut market = MarketData::default();
        market.add_vols(2.0, &[110.0, 90.0], &[0.2, 0.0]).unwrap();
        market.add_prices(0.5, OptionKind::Put, &[95.0], &[-1.0]).unwrap();
        market.add_prices(2.0, OptionKind::Call, &[100.0], &[0.0]).unwrap();
        market.add_vols(3.0, &[], &[]).unwrap();
        market.set_forward(1.0, 100.0, 1.0).unwrap();
        assert!(market.expiries().all(|expiry| expiry.forward.is_none()));

        market.set_forward(0.5, 50.0, 0.5).unwrap();
        market.set_forward(0.5, 99.0, 1.01).unwrap();
        market.set_rates(100.0, 0.05, 0.02).unwrap();
        let [first, second] = market.expiries().collect::<Vec<_>>()[..] else { panic!("two have quotes") };
        assert_eq!((first.maturity, first.forward, first.discount), (0.5, Some(99.0), Some(1.01)));
        let (forward, discount) = (second.forward.unwrap(), second.discount.unwrap());
        assert!(
            (forward - 100.0 * 0.06_f64.exp()).abs() < 1e-13 && (discount - (-0.1_f64).exp()).abs() < 1e-15
        );
        assert_eq!(second.quotes.iter().map(|quote| quote.strike).collect::<Vec<_>>(), [110.0, 90.0, 100.0]);
    }

    #[test]
    fn a_refused_call_names_its_cause_and_changes_nothing() {
        let mut market = MarketData::default();
        market.add_vols(1.0, &[100.0], &[0.2]).unwrap();
        let before = format!("{market:?}");
        let (nan, inf) = (f64::NAN, f64::INFINITY);
        for (result, words) in [
            (market.set_rates(0.0, 0.0, 0.0).map_err(Fault::from), "the spot must be positive"),
            (market.set_rates(1.0, nan, 0.0).map_err(Fault::from), "the rate must be finite, but is NaN"),
            (market.set_rates(1.0, 0.0, inf).map_err(Fault::from), "the dividend yield must be finite"),
            (market.set_forward(-0.0, 1.0, 1.0), "a maturity must be positive"),
            (market.set_forward(2.0, -1.0, 1.0), "maturity 2.0: the forward"),
            (market.set_forward(2.0, 1.0, inf), "maturity 2.0: the discount"),
            (market.add_vols(nan, &[], &[]), "a maturity must be positive"),
            (market.add_vols(2.0, &[1.0, 2.0], &[0.2]), "differ in number: 2 and 1"),
            (market.add_vols(1.0, &[1.0, 0.0], &[0.2, 0.2]), "maturity 1.0, quote 2 of 2: the strike"),
            (market.add_vols(1.0, &[1.0, 2.0], &[0.2, -0.2]), "maturity 1.0, strike 2.0: the vol"),
            (market.add_prices(2.0, OptionKind::Put, &[3.0], &[inf]), "strike 3.0: the put price"),
            (market.add_prices(2.0, OptionKind::Call, &[3.0], &[nan]), "strike 3.0: the call price"),
        ] {
            let result = result.map_err(Error::from);
            assert!(matches!(&result, Err(Error::InvalidArgument(m)) if m.contains(words)), "{result:?}");
        }
        assert_eq!(format!("{market:?}"), before);
    }

    #[test]
    fn market_data_at_its_size_limit_refuses_more() {
        let mut market = MarketData::default();
        for day in 1..=MAX_MATURITIES {
            market.set_forward(day as f64, 1.0, 1.0).unwrap();
        }
        assert!(matches!(market.set_forward(0.5, 1.0, 1.0), Err(Fault { error: Error::Limit(_), .. })));
        market.quote_count = MAX_QUOTES - 1;
        market.add_vols(1.0, &[1.0], &[0.2]).unwrap();
        assert!(matches!(market.add_vols(1.0, &[2.0], &[0.2]), Err(Fault { error: Error::Limit(_), .. })));
    }
}
