//! The conversion under a known rate and known smiles, which moves only the forwards.

use crate::fit::parity::ParityPairs;
use crate::fit::smooth::sketch;
use crate::fit::strip::Strip;
use crate::market::american::{Precision, Premiums, Skew, underlying};
use crate::market::carry::Carry;
use crate::market::data::{Expiry, ForwardAndDiscount, MarketData, OptionKind, Quote, QuoteValue};
use crate::market::dividends::Dividends;

/// A premium is taken to be off by this share, which widens its quote: about what the skew's model leaves open.
/// A quote at its exercise value, which is mostly premium and says little, so gets little weight.
const PREMIUM_ERROR: f64 = 0.02;

/// Listed options are exercised once a day, and the tree's at any time. That lowers a premium by about the share of the
/// option's life that lies between two chances, which counts as error too.
const EXERCISE_INTERVAL: f64 = 1.0 / 252.0;

/// A payment is one of at least this share of the price, and this much a year.
const LEAST_PAYMENT: f64 = 0.002;
const LEAST_YIELD: f64 = 0.025;

/// An ex-date is tried at these shares of the way from one maturity to the next, while each does better. It has to make
/// the pairs e to this power likelier than an even payment does.
const DATES: [f64; 3] = [0.6, 0.77, 0.93];
const DATING_CHARGE: f64 = 1.0;

/// A forward has settled once it moves by less than this share of its deviation, or after so many moves.
const SETTLED: f64 = 4e-4;
const MOST_MOVES: usize = 6;

/// The secant's step is at most this multiple of the plain one.
const MOST_GAIN: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Maturity<'a> {
    /// With the American quotes.
    pub expiry: Expiry<'a>,
    pub forward_discount: ForwardAndDiscount,
    /// Whether its own pairs set its forward.
    pub is_free: bool,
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

    /// The European quotes of each maturity, roughly. The forwards are found in order, since each premium depends on
    /// those before.
    pub fn settle(&mut self) -> Vec<Vec<Quote>> {
        let (mut carry, is_on_futures) = (self.carry(), self.is_on_futures);
        self.maturities.iter_mut().map(|own| own.settle(&mut carry, is_on_futures, None)).collect()
    }

    /// The same at full precision, and the dividends: those that were given, or else those that the quotes date.
    pub fn finish(self) -> (Vec<Vec<Quote>>, Dividends) {
        let (mut carry, is_on_futures) = (self.carry(), self.is_on_futures);
        let are_unknown = self.market.dividends().all().is_empty();
        let finish = |mut own: Maturity| {
            let (maturity, is_share) = (own.expiry.maturity, own.is_free && !is_on_futures);
            // Under a payment large enough, calls are exercised before it and any lower forward explains them as well.
            // So the search comes down from a forward without one, and stops at the least payment that will do.
            let (start, unburdened) = carry.unburdened(maturity, own.forward_discount.discount);
            if is_share {
                own.forward_discount.forward = own.forward_discount.forward.max(unburdened);
            }
            let quotes = own.settle(&mut carry, is_on_futures, None);
            if is_share
                && are_unknown
                && is_payment(1.0 - own.forward_discount.forward / unburdened, maturity - start)
            {
                own = own.dated(&mut carry, &quotes);
            }
            own.european(&carry, is_on_futures, Precision::Fine)
        };
        (self.maturities.into_iter().map(finish).collect(), carry.dividends().clone())
    }
}

/// The skew of a sketch of the quotes.
pub(super) fn sketched_skew(strip: &Strip) -> Skew {
    let curve = sketch(strip);
    Skew::new(|x| curve.price(x, curve.place(x, 0)))
}

/// Whether a share of the price that is paid over so many years is more than a usual cost of borrowing.
pub(in crate::fit) fn is_payment(share: f64, years: f64) -> bool {
    share > LEAST_PAYMENT.max(LEAST_YIELD * years)
}

impl Maturity<'_> {
    /// Moves the forward to where parity of the converted quotes gives it back, and sets it in the share's carry. With a
    /// `date`, what the share pays is one dividend.
    fn settle(&mut self, carry: &mut Carry, is_future: bool, date: Option<f64>) -> Vec<Quote> {
        let (mut before, mut moves): (Option<(f64, f64)>, usize) = (None, 0);
        loop {
            match date {
                Some(_) => carry.push_paying(self.expiry.maturity, self.forward_discount, date),
                None => carry.push(self.expiry.maturity, self.forward_discount),
            }
            let (quotes, forward) =
                (self.european(carry, is_future, Precision::Rough), self.forward_discount.forward);
            let found =
                self.is_free.then(|| self.pairs(&quotes).forward(self.forward_discount.discount)).flatten();
            let miss = found.map_or(0.0, |found| found.value - forward);
            if miss.abs() < SETTLED * self.skew.total_vol() * forward || moves == MOST_MOVES {
                return quotes;
            }
            let gain = before.map_or(1.0, |(earlier, missed)| (forward - earlier) / (missed - miss));
            let gain = if gain > 0.0 { gain.min(MOST_GAIN) } else { 1.0 };
            self.forward_discount.forward = (forward + gain * miss).clamp(0.5 * forward, 2.0 * forward);
            (before, moves) = (Some((forward, miss)), moves + 1);
        }
    }

    /// Chooses between an even payment, which gave these quotes, and one dividend, by how straight parity lies.
    fn dated(self, carry: &mut Carry, quotes: &[Quote]) -> Self {
        let even = (self.pairs(quotes).misfit(self.forward_discount), None, self.forward_discount);
        let mut best = (f64::INFINITY, None, self.forward_discount);
        for date in DATES {
            let mut own = self.clone();
            let quotes = own.settle(carry, false, Some(date));
            let misfit = own.pairs(&quotes).misfit(own.forward_discount);
            if misfit >= best.0 {
                break;
            }
            best = (misfit, Some(date), own.forward_discount);
        }
        let (_, date, forward_discount) = if best.0 + DATING_CHARGE < even.0 { best } else { even };
        carry.push_paying(self.expiry.maturity, forward_discount, date);
        Maturity { forward_discount, ..self }
    }

    pub fn pairs(&self, quotes: &[Quote]) -> ParityPairs {
        ParityPairs::new(&Expiry { quotes, ..self.expiry })
    }

    fn european(&self, share: &Carry, is_future: bool, precision: Precision) -> Vec<Quote> {
        let (maturity, kinds) = (self.expiry.maturity, [OptionKind::Call, OptionKind::Put]);
        let carry = underlying(share, is_future, maturity, self.forward_discount);
        let premiums = kinds.map(|kind| Premiums::new(&carry, maturity, &self.skew, kind, precision));
        let error = PREMIUM_ERROR + (EXERCISE_INTERVAL / maturity).min(0.5);
        let convert = |&Quote { strike, value }: &Quote| {
            let value = match value {
                QuoteValue::Price(kind, price) if price > 0.0 => QuoteValue::Price(
                    kind,
                    (price - premiums[kind as usize].at(strike)).max(PREMIUM_ERROR * price),
                ),
                // A crossed quote, or one without an ask, stays as it is, to be reported so.
                QuoteValue::Spread(kind, bid, ask) if bid <= ask && ask > 0.0 => {
                    let (premium, half) = (premiums[kind as usize].at(strike).min(ask), 0.5 * (ask - bid));
                    // At its exercise value, an option that is mostly premium only bounds the European one.
                    if bid <= premiums[kind as usize].today(strike) && premium > 0.5 * ask {
                        return Quote { strike, value: QuoteValue::Spread(kind, 0.0, ask) };
                    }
                    let wider = if premium > 0.0 { half.hypot(error * premium) - half } else { 0.0 };
                    QuoteValue::Spread(
                        kind,
                        (bid - premium - wider).max(0.0),
                        (ask - premium + wider).max(PREMIUM_ERROR * ask),
                    )
                }
                other => other,
            };
            Quote { strike, value }
        };
        self.expiry.quotes.iter().map(convert).collect()
    }
}
