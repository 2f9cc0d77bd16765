//! A static arbitrage in the quotes: its kind, the portfolio that exploits it, and its description in words.

use std::fmt;

use super::data::OptionKind;
use super::grid::{GridQuote, GridRow};
use crate::distribution::piecewise::geometry::same_strike;
use crate::names::names;
use crate::time::dates::Dates;

/// The rule that a quote breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ArbitrageKind {
    /// An option costs less than its discounted intrinsic value on the forward, or has a negative price.
    BelowIntrinsic,
    /// A call costs at least the discounted forward, or a put at least its discounted strike.
    AboveBound,
    /// A call and a put at one strike disagree with the forward and the discount.
    Parity,
    /// A vertical spread arbitrage: the call price fails to fall as the strike rises, or the put price divided by the
    /// strike fails to rise.
    Spread,
    /// A price lies above the chord between two other strikes of its maturity.
    Butterfly,
    /// An option costs more than a portfolio that includes options of a later maturity and is certain to be worth at
    /// least as much at the option's expiry.
    Calendar,
}

names! { ArbitrageKind:
    BelowIntrinsic => "below_intrinsic",
    AboveBound => "above_bound",
    Parity => "parity",
    Spread => "spread",
    Butterfly => "butterfly",
    Calendar => "calendar",
}

/// What a [`Leg`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Instrument {
    /// A European call.
    Call,
    /// A European put.
    Put,
    /// One unit of the underlying, paid for today and delivered at the maturity.
    Asset,
    /// One unit of currency at the maturity.
    Bond,
}

names! { Instrument:
    Call => "call",
    Put => "put",
    Asset => "asset",
    Bond => "bond",
}

/// One position of an arbitrage portfolio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// What is held.
    pub instrument: Instrument,
    /// The time at which the instrument pays, in years.
    pub maturity: f64,
    /// The option's strike; 0 for the asset and the bond.
    pub strike: f64,
    /// Positive if bought, negative if sold.
    pub quantity: f64,
    /// Today's price of one unit. It follows from parity where the other kind of option was quoted.
    pub price: f64,
}

/// An arbitrage: a portfolio that brings in `size` today and can never cost anything later.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule that is broken.
    pub kind: ArbitrageKind,
    /// The maturity of the offending quote.
    pub maturity: f64,
    /// The strike of the offending quote.
    pub strike: f64,
    /// The profit today in currency, per option of the first leg. It is 0 if the portfolio costs nothing today but may
    /// have a positive payoff.
    pub size: f64,
    /// The portfolio. The first leg is the offending quote.
    pub legs: Vec<Leg>,
}

impl Violation {
    /// Buys an option that is priced below its intrinsic value. If the option is in the money, hedges it with a forward
    /// contract.
    pub(super) fn below_intrinsic(rows: &[GridRow], quote: &GridQuote) -> Violation {
        let kind = quote.quoted_kind();
        let mut legs = vec![option_leg(rows, quote, kind, 1.0)];
        if kind != quote.out_of_the_money_kind() {
            legs.extend(forward_legs(rows, quote, -kind.side().sign()));
        }
        Violation::new(ArbitrageKind::BelowIntrinsic, rows, quote, -quote.point.price, legs)
    }

    /// Sells the option with more time value, buys the other kind at its strike, and hedges with the forward.
    pub(super) fn parity(rows: &[GridRow], expensive: &GridQuote, cheap: &GridQuote) -> Violation {
        let mut legs = vec![
            option_leg(rows, expensive, expensive.quoted_kind(), -1.0),
            option_leg(rows, cheap, cheap.quoted_kind(), 1.0),
        ];
        legs.extend(forward_legs(rows, expensive, expensive.quoted_kind().side().sign()));
        Violation::new(
            ArbitrageKind::Parity,
            rows,
            expensive,
            expensive.point.price - cheap.point.price,
            legs,
        )
    }

    /// Sells a quote that lies `excess` above the lower convex hull of the call prices, and buys the hull's vertices on
    /// either side of it. Past the last vertex there is no `upper` vertex, and the portfolio uses calls only.
    pub(super) fn above_hull(
        rows: &[GridRow],
        quote: &GridQuote,
        excess: f64,
        lower: &GridQuote,
        upper: Option<&GridQuote>,
    ) -> Violation {
        let upper_weight = upper.map_or(0.0, |upper| match quote.point.x {
            x if same_strike(x, upper.point.x) => 1.0,
            x if same_strike(x, lower.point.x) => 0.0,
            x => (x - lower.point.x) / (upper.point.x - lower.point.x),
        });
        let mut holdings = vec![(lower, 1.0 - upper_weight)];
        holdings.extend(upper.map(|upper| (upper, upper_weight)));
        holdings.retain(|&(_, weight)| weight > 0.0);
        let options = || holdings.iter().map(|held| held.0).filter(|vertex| vertex.point.x > 0.0);
        let rule = match options().count() {
            _ if options().any(|vertex| vertex.row != quote.row) => ArbitrageKind::Calendar,
            0 => ArbitrageKind::AboveBound,
            1 => ArbitrageKind::Spread,
            _ => ArbitrageKind::Butterfly,
        };
        let kind = if upper.is_some() { quote.quoted_kind() } else { OptionKind::Call };
        let row = &rows[quote.row as usize];
        let mut legs = vec![option_leg(rows, quote, kind, -1.0)];
        for (vertex, weight) in holdings {
            if vertex.point.x > 0.0 {
                legs.push(option_leg(
                    rows,
                    vertex,
                    kind,
                    weight * (row.unit() / rows[vertex.row as usize].unit()),
                ));
            } else if kind == OptionKind::Call {
                legs.push(asset_leg(row, weight));
            }
        }
        Violation::new(rule, rows, quote, excess.max(0.0), legs)
    }

    fn new(
        kind: ArbitrageKind,
        rows: &[GridRow],
        quote: &GridQuote,
        excess: f64,
        legs: Vec<Leg>,
    ) -> Violation {
        let row = &rows[quote.row as usize];
        Violation { kind, maturity: row.maturity, strike: quote.strike, size: excess * row.unit(), legs }
    }
}

impl GridQuote {
    /// The kind that is out of the money.
    fn out_of_the_money_kind(&self) -> OptionKind {
        if self.point.x < 1.0 { OptionKind::Put } else { OptionKind::Call }
    }

    fn quoted_kind(&self) -> OptionKind {
        self.kind.unwrap_or(self.out_of_the_money_kind())
    }
}

fn option_leg(rows: &[GridRow], quote: &GridQuote, kind: OptionKind, quantity: f64) -> Leg {
    let row = &rows[quote.row as usize];
    let instrument = if kind == OptionKind::Call { Instrument::Call } else { Instrument::Put };
    let price = quote.point.option(kind.side()) * row.unit();
    Leg { instrument, maturity: row.maturity, strike: quote.strike, quantity, price }
}

fn asset_leg(row: &GridRow, quantity: f64) -> Leg {
    Leg { instrument: Instrument::Asset, maturity: row.maturity, strike: 0.0, quantity, price: row.unit() }
}

/// `quantity` forward contracts at the quote's strike.
fn forward_legs(rows: &[GridRow], quote: &GridQuote, quantity: f64) -> [Leg; 2] {
    let row = &rows[quote.row as usize];
    let asset = asset_leg(row, quantity);
    [
        asset,
        Leg {
            instrument: Instrument::Bond,
            quantity: -quantity * quote.strike,
            price: row.forward_discount.discount,
            ..asset
        },
    ]
}

impl fmt::Display for ArbitrageKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            ArbitrageKind::BelowIntrinsic => "price below intrinsic value",
            ArbitrageKind::AboveBound => "price at or above its upper bound",
            ArbitrageKind::Parity => "put-call parity arbitrage",
            ArbitrageKind::Spread => "vertical spread arbitrage",
            ArbitrageKind::Butterfly => "butterfly arbitrage",
            ArbitrageKind::Calendar => "calendar arbitrage",
        })
    }
}

impl Leg {
    fn describe(&self, dates: &Dates) -> String {
        let Leg { instrument, maturity, strike, quantity, .. } = *self;
        let (verb, when) = (if quantity < 0.0 { "sell" } else { "buy" }, dates.name(maturity));
        let details = match instrument {
            Instrument::Call | Instrument::Put => format!("{when}, strike {strike:?}"),
            Instrument::Asset | Instrument::Bond => when,
        };
        format!("{verb} {:?} {} ({details})", six_digits(quantity.abs()), instrument.name())
    }
}

impl Violation {
    /// The description in words, naming each maturity by the date or tenor with which the user gave it, if there is
    /// one.
    pub(super) fn describe(&self, dates: &Dates) -> String {
        let Violation { kind, maturity, strike, size, .. } = *self;
        let income = if size > 0.0 {
            format!("of {:?} in currency", six_digits(size))
        } else {
            "(a payoff that may be positive costs 0 in currency)".to_owned()
        };
        let legs: Vec<String> = self.legs.iter().map(|leg| leg.describe(dates)).collect();
        format!("{}, strike {strike:?}: {kind} {income}: {}", dates.name(maturity), legs.join(", "))
    }
}

impl fmt::Display for Leg {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(&Dates::default()))
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(&Dates::default()))
    }
}

/// The value to six significant digits.
fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
