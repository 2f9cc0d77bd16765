//! Converts American quotes to European ones for a known rate and known smiles, solving only for the forwards.
//!
//! A premium is the early-exercise premium. A payment is a dividend or borrow cost that the forwards imply.

use crate::fit::prepare::parity::ParityPairs;
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::SETTINGS;
use crate::fit::smooth::rough_fit;
use crate::market::american::{Precision, Premiums, Skew, underlying};
use crate::market::carry::Carry;
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData, OptionKind, Quote, QuoteValue};
use crate::market::dividends::Dividends;

/// A forward has converged once its relative change is below this fraction of the total vol, or after this many steps.
const FORWARD_TOLERANCE: f64 = 4e-4;
const MAX_ITERATIONS: usize = 6;

/// A secant step is at most this multiple of the fixed-point step.
const MAX_GAIN: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Maturity<'a> {
    /// With the American quotes.
    pub expiry: Expiry<'a>,
    pub forward_discount: ForwardAndDiscount,
    /// Whether its forward comes from put-call parity of its own quotes.
    pub has_parity_forward: bool,
    pub skew: Skew,
}

#[derive(Clone)]
pub(super) struct AmericanChain<'a> {
    pub market: &'a MarketData,
    pub is_on_futures: bool,
    pub maturities: Vec<Maturity<'a>>,
}

impl AmericanChain<'_> {
    pub fn set_rate(&mut self, rate: f64) {
        self.maturities
            .iter_mut()
            .for_each(|own| own.forward_discount.discount = (-rate * own.expiry.maturity).exp());
    }

    pub fn carry(&self) -> Carry {
        let known: Vec<(f64, ForwardAndDiscount)> =
            self.maturities.iter().map(|own| (own.expiry.maturity, own.forward_discount)).collect();
        Carry::through(self.market.spot(), self.market.dividends(), &known)
    }

    /// Solves for the forwards, and returns each maturity's European quotes at low precision. The forwards are found in
    /// order, since each premium depends on the earlier ones.
    pub fn solve_forwards(&mut self) -> Vec<Vec<Quote>> {
        let (mut carry, is_on_futures) = (self.carry(), self.is_on_futures);
        self.maturities.iter_mut().map(|own| own.solve_forward(&mut carry, is_on_futures, None)).collect()
    }

    /// The European quotes at full precision, and the dividends: those given, or else those that the quotes imply.
    pub fn finish(self) -> (Vec<Vec<Quote>>, Dividends) {
        let (mut carry, is_on_futures) = (self.carry(), self.is_on_futures);
        let are_unknown = self.market.dividends().all().is_empty();
        let finish = |mut own: Maturity| {
            let (maturity, is_stock) = (own.expiry.maturity, own.has_parity_forward && !is_on_futures);
            // If a payment is large enough, calls are exercised before it and any lower forward explains them equally
            // well. So the search starts at the forward without a payment, and stops at the smallest payment that fits.
            let (start, forward_without_payment) =
                carry.forward_without_borrow_cost(maturity, own.forward_discount.discount);
            if is_stock {
                own.forward_discount.forward = own.forward_discount.forward.max(forward_without_payment);
            }
            let quotes = own.solve_forward(&mut carry, is_on_futures, None);
            if is_stock
                && are_unknown
                && is_payment(1.0 - own.forward_discount.forward / forward_without_payment, maturity - start)
            {
                own = own.with_best_ex_date(&mut carry, &quotes);
            }
            own.european(&carry, is_on_futures, Precision::Fine)
        };
        (self.maturities.into_iter().map(finish).collect(), carry.dividends().clone())
    }
}

/// The skew of a rough fit to the quotes.
pub(super) fn rough_skew(strip: &Strip) -> Skew {
    let curve = rough_fit(strip);
    Skew::new(|x| curve.at(x, 0).price)
}

/// Whether paying this fraction of the stock price over this many years is more than a usual borrow cost.
pub(in crate::fit) fn is_payment(fraction: f64, years: f64) -> bool {
    fraction > SETTINGS.american.min_payment.max(SETTINGS.american.min_yield * years)
}

impl Maturity<'_> {
    /// Finds the forward that put-call parity of the converted quotes reproduces, and records it in `carry`. With a
    /// `date`, the stock's payment is a single dividend.
    fn solve_forward(&mut self, carry: &mut Carry, is_future: bool, date: Option<f64>) -> Vec<Quote> {
        let (mut before, mut iterations): (Option<(f64, f64)>, usize) = (None, 0);
        loop {
            match date {
                Some(_) => {
                    carry.push_with_implied_dividend(self.expiry.maturity, self.forward_discount, date)
                }
                None => carry.push(self.expiry.maturity, self.forward_discount),
            }
            let (quotes, forward) =
                (self.european(carry, is_future, Precision::Rough), self.forward_discount.forward);
            let found = self
                .has_parity_forward
                .then(|| self.pairs(&quotes).forward(self.forward_discount.discount))
                .flatten();
            let miss = found.map_or(0.0, |found| found.value - forward);
            if miss.abs() < FORWARD_TOLERANCE * self.skew.total_vol() * forward
                || iterations == MAX_ITERATIONS
            {
                return quotes;
            }
            let gain =
                before.map_or(1.0, |(earlier, earlier_miss)| (forward - earlier) / (earlier_miss - miss));
            let gain = if gain > 0.0 { gain.min(MAX_GAIN) } else { 1.0 };
            self.forward_discount.forward = (forward + gain * miss).clamp(0.5 * forward, 2.0 * forward);
            (before, iterations) = (Some((forward, miss)), iterations + 1);
        }
    }

    /// Chooses between a continuous yield, which gave these quotes, and a single dividend, by which fits parity better.
    fn with_best_ex_date(self, carry: &mut Carry, quotes: &[Quote]) -> Self {
        let continuous = (self.pairs(quotes).misfit(self.forward_discount), None, self.forward_discount);
        let mut best = (f64::INFINITY, None, self.forward_discount);
        for date in SETTINGS.american.ex_date_fractions {
            let mut own = self.clone();
            let quotes = own.solve_forward(carry, false, Some(date));
            let misfit = own.pairs(&quotes).misfit(own.forward_discount);
            if misfit >= best.0 {
                break;
            }
            best = (misfit, Some(date), own.forward_discount);
        }
        let (_, date, forward_discount) =
            if best.0 + SETTINGS.american.ex_date_cost < continuous.0 { best } else { continuous };
        carry.push_with_implied_dividend(self.expiry.maturity, forward_discount, date);
        Maturity { forward_discount, ..self }
    }

    pub fn pairs(&self, quotes: &[Quote]) -> ParityPairs {
        ParityPairs::new(&Expiry { quotes, ..self.expiry })
    }

    fn european(&self, stock_carry: &Carry, is_future: bool, precision: Precision) -> Vec<Quote> {
        let (maturity, kinds) = (self.expiry.maturity, [OptionKind::Call, OptionKind::Put]);
        let carry = underlying(stock_carry, is_future, maturity, self.forward_discount);
        let premiums = kinds.map(|kind| Premiums::new(&carry, maturity, &self.skew, kind, precision));
        let error =
            SETTINGS.american.premium_error + (SETTINGS.american.exercise_interval / maturity).min(0.5);
        let convert = |&Quote { strike, value }: &Quote| {
            let value = match value {
                QuoteValue::Price(kind, price) if price > 0.0 => QuoteValue::Price(
                    kind,
                    (price - premiums[kind as usize].at(strike)).max(SETTINGS.american.premium_error * price),
                ),
                // A crossed quote, or one without an ask, is left unchanged so that it is reported as such.
                QuoteValue::Spread(kind, bid, ask) if bid <= ask && ask > 0.0 => {
                    let (premium, half_spread) =
                        (premiums[kind as usize].at(strike).min(ask), 0.5 * (ask - bid));
                    // At its exercise value, an option that is mostly premium only bounds the European one.
                    if bid <= premiums[kind as usize].exercise_value(strike) && premium > 0.5 * ask {
                        return Quote { strike, value: QuoteValue::Spread(kind, 0.0, ask) };
                    }
                    let wider =
                        if premium > 0.0 { half_spread.hypot(error * premium) - half_spread } else { 0.0 };
                    QuoteValue::Spread(
                        kind,
                        (bid - premium - wider).max(0.0),
                        (ask - premium + wider).max(SETTINGS.american.premium_error * ask),
                    )
                }
                other => other,
            };
            Quote { strike, value }
        };
        self.expiry.quotes.iter().map(convert).collect()
    }
}
