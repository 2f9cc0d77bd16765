//! Normalises exact quotes (single prices or vols, not bids and asks) to a forward of 1 and records the rounding error
//! of each. With F the forward and D the discount factor, a strike becomes strike / F and a price becomes
//! price / (D·F). These units replace those of the paper's Section 3. The grid has one row of quotes for each maturity.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::data::{Expiry, ForwardAndDiscount, MarketData, OptionKind, Quote, QuoteValue};
use crate::distribution::piecewise::geometry::{ROUNDING, UNDERFLOW};
use crate::distribution::piecewise::{Level, Point, Side};
use crate::error::{Cause, Detailed, ErrorLocation, require};
use crate::numerics::black;

/// Forwards, discounts and moneyness (strike / forward) lie between these two values, so that their products
/// and the densities between them stay far from overflow.
pub(crate) const MAGNITUDE_RANGE: (f64, f64) = (1e-30, 1e30);

/// Above this total vol (σ√T), a price differs from its no-arbitrage maximum (the forward for a call, the strike for a
/// put) by little more than rounding error.
const MAX_TOTAL_VOL: f64 = 13.0;

/// A quote as an out-of-the-money price normalised to a forward of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GridQuote {
    pub point: Point,
    /// The rounding error that the price inherits from the input. For an option quoted in the money, this error can be
    /// far larger than the time value.
    pub noise: f64,
    /// The strike as given.
    pub strike: f64,
    /// The index of the quote's row, that is, of its maturity.
    pub row: u32,
    /// Whether a call or a put was quoted; `None` if the quote was a vol.
    pub kind: Option<OptionKind>,
}

impl GridQuote {
    /// The zero strike, where the put is worth 0 at every maturity.
    pub const ORIGIN: GridQuote =
        GridQuote { point: Point::ORIGIN, noise: 0.0, strike: 0.0, row: u32::MAX, kind: None };

    /// The total rounding error of the price: the error inherited from the input, plus the error from rounding the
    /// normalised price and strike on a curve of the given slope.
    pub fn uncertainty(&self, slope: Level) -> f64 {
        self.noise + self.point.rounding(slope)
    }
}

/// The quotes of one maturity, by increasing strike.
#[derive(Clone, Debug)]
pub(crate) struct GridRow {
    pub maturity: f64,
    pub forward_discount: ForwardAndDiscount,
    pub grid_quotes: Vec<GridQuote>,
}

impl GridRow {
    /// Normalises the quotes of the maturity that is row `number` of its grid.
    pub fn new(market: &MarketData, number: usize, expiry: Expiry) -> Detailed<GridRow> {
        let maturity = expiry.maturity;
        let missing = |problem, advice| Cause::NoForward.at(maturity).fault(problem).with_advice(advice);
        let forward = expiry
            .forward
            .or_else(|| market.forward_from_spot(maturity, expiry.discount?))
            .ok_or_else(|| {
                missing("no forward", "set a spot and rates, or a forward and a discount for this maturity")
            })?;
        let discount = expiry.discount.ok_or_else(|| {
            missing("a forward, but no discount", "set a rate or a discount, or use fit, which infers it")
        })?;
        let forward_discount = ForwardAndDiscount { forward, discount }.checked(maturity)?;
        let mut row =
            GridRow { maturity, forward_discount, grid_quotes: Vec::with_capacity(expiry.quotes.len()) };
        for quote in expiry.quotes {
            row.grid_quotes.push(row.normalise(number as u32, quote)?);
        }
        row.grid_quotes.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        Ok(row)
    }

    /// The currency value of a normalised price of 1.
    pub fn unit(&self) -> f64 {
        self.forward_discount.forward * self.forward_discount.discount
    }

    fn normalise(&self, row: u32, &Quote { strike, value }: &Quote) -> Detailed<GridQuote> {
        let maturity = self.maturity;
        let x = strike / self.forward_discount.forward;
        check_scale(x, Cause::BadValue.at(maturity).strike(strike), "the ratio of strike to forward")?;
        let (kind, price, noise) = match value {
            QuoteValue::Vol(vol) => (None, black::price(x, total_vol(maturity, strike, vol)?), 0.0),
            QuoteValue::Spread(..) | QuoteValue::VolSpread(..) => {
                let message = "a bid and an ask have no exact price; fit them instead";
                return Err(Cause::BadValue.at(maturity).strike(strike).fault(message));
            }
            QuoteValue::Price(kind, price) => {
                let price = (price / self.unit()).clamp(-1.0 / UNDERFLOW, 1.0 / UNDERFLOW);
                let intrinsic = kind.side().sign() * (1.0 - x);
                if intrinsic > 0.0 {
                    (Some(kind), price - intrinsic, 0.5 * ROUNDING * x.max(1.0))
                } else {
                    (Some(kind), price, 0.0)
                }
            }
        };
        let price = if price.abs() <= noise.max(UNDERFLOW * x.max(1.0)) { 0.0 } else { price };
        Ok(GridQuote { point: Point { x, price }, noise, strike, row, kind })
    }
}

impl OptionKind {
    /// The side of the forward on which this kind is out of the money.
    pub(crate) fn side(self) -> Side {
        match self {
            OptionKind::Call => Side::Right,
            OptionKind::Put => Side::Left,
        }
    }
}

impl ForwardAndDiscount {
    /// Fails if the forward or the discount is too large or too small to compute with.
    pub(crate) fn checked(self, maturity: f64) -> Detailed<ForwardAndDiscount> {
        require!(
            self.forward >= 0.0 || self.forward.is_nan(),
            Cause::BadValue.at(maturity),
            "the dividends before this maturity are worth more than the stock"
        );
        check_scale(self.forward, Cause::BadValue.at(maturity), "the forward")?;
        check_scale(self.discount, Cause::BadValue.at(maturity), "the discount")?;
        Ok(self)
    }
}

/// The total vol σ√T. Fails above [`MAX_TOTAL_VOL`].
pub(crate) fn total_vol(maturity: f64, strike: f64, vol: f64) -> Detailed<f64> {
    let total_vol = vol * maturity.sqrt();
    require!(
        total_vol <= MAX_TOTAL_VOL,
        Cause::BadValue.at(maturity).strike(strike),
        "a vol of {vol:?} prices the option at its upper bound; vols are fractions, such as 0.2 for 20%"
    );
    Ok(total_vol)
}

fn check_scale(value: f64, location: ErrorLocation, name: &str) -> Detailed<()> {
    let (least, most) = MAGNITUDE_RANGE;
    require!((least..=most).contains(&value), location, "{name} is {value:?}, outside {least:e} to {most:e}");
    Ok(())
}
