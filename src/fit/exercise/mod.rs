//! Converts American quotes to European ones, and infers the forwards and the rate that go with them.
//!
//! An early-exercise premium depends on the rate, the forwards up to its maturity and the smile, and those come from
//! the quotes once the premium is removed. So the conversion is a fixed-point iteration: first under a flat vol for
//! each maturity, and then under the smiles of the converted quotes.

mod chain;
mod convert;
mod premiums;
mod rate;
mod smoother;
mod spot;

use crate::construct::Slice;
use crate::error::Detailed;
use crate::fit::prepare::clean;
use crate::fit::prepare::forwards::{self, Inferred};
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::SETTINGS;
use crate::fit::smooth::rough_fit;
use crate::market::american::{CellMeans, Lattice, Precision, TermStructure, underlying};
use crate::market::carry::Carry;
use crate::market::clock::Clock;
use crate::market::data::{Expiry, MarketData, OptionKind, Quote, QuoteValue};
use crate::market::dividends::Dividends;
use crate::report::{ForwardSource, QuoteFit};
pub(super) use chain::is_payment;
use chain::{AmericanChain, Maturity};

/// Most chains take one round of solving and smoothing the forwards.
const MAX_ROUNDS: usize = 2;

/// A smile is fitted again, at most this often, while the conversion changes its vol by this fraction, or moves its
/// forward by four times this fraction of its total vol.
const MAX_SMILES: usize = 6;
const SMILE_TOLERANCE: f64 = 0.02;

/// The result of the conversion, which the fit then works on.
pub(super) struct European {
    /// The quotes of each expiry, in the order given.
    pub quotes: Vec<Vec<Quote>>,
    pub inferred: Vec<Inferred>,
    pub dividends: Dividends,
    /// The spot that the quotes imply, if it is clearly not the given one.
    pub implied_spot: Option<f64>,
}

pub(super) fn european<'a>(
    market: &MarketData,
    expiries: &[Expiry<'a>],
    clock: &Clock,
    calendar_order: bool,
) -> Detailed<European> {
    let given = rate::given(expiries);
    let infer = |converted: &[Expiry], rate: f64| {
        let discount = |number: usize| {
            given.as_ref().map_or_else(|| (-rate * converted[number].maturity).exp(), |given| given[number])
        };
        let discounted = |number: usize| Expiry { discount: Some(discount(number)), ..converted[number] };
        forwards::infer(market, &Vec::from_iter((0..converted.len()).map(discounted)), calendar_order)
    };
    let first = infer(expiries, rate::USUAL.value)?;
    let known: Vec<_> = first.iter().map(|own| (own.maturity, own.forward_discount)).collect();
    let maturity = |(&expiry, &(_, forward_discount)): (&Expiry<'a>, &(f64, _))| {
        let strip = clean::clean(&expiry, forward_discount)?.strip;
        Ok(Maturity::new(
            expiry,
            forward_discount,
            strip.map(|strip| CellMeans::lognormal(strip.total_vol())),
        ))
    };
    let mut chain = AmericanChain {
        market,
        clock,
        has_smiles: false,
        is_on_futures: !calendar_order || (market.spot().is_none() && expiries.len() == 1),
        spot: Carry::through(market.spot(), market.dividends(), &known).spot(),
        maturities: expiries.iter().zip(&known).map(maturity).collect::<Detailed<_>>()?,
    };
    if let Some(spot) = market.spot().filter(|_| !chain.is_on_futures) {
        chain.spot = spot::corrected(spot, chain.implied_spot(), expiries);
    }
    if given.is_none() {
        chain.set_rate(rate::first_guess(&chain));
    }
    chain.start_without_payments();
    let mut fitted_at = vec![(0.0, 0.0); expiries.len()];
    fit_smiles(&mut chain, &mut fitted_at)?;
    let rate = given.is_none().then(|| rate::search(&chain));
    if let Some(rate) = rate {
        chain.set_rate(rate.value);
        fit_smiles(&mut chain, &mut fitted_at)?;
    }
    if chain.choose_ex_dates() {
        chain.solve_forwards(MAX_ROUNDS);
    }
    let quotes = chain.convert_all(Precision::Medium);

    let mut inferred = infer(&with_quotes(expiries, &quotes), rate.map_or(0.0, |rate| rate.value))?;
    for ((inferred, own), quotes) in inferred.iter_mut().zip(&chain.maturities).zip(&quotes) {
        inferred.rate_error = rate.map(|rate| rate.error);
        if !chain.is_on_futures && inferred.source != ForwardSource::Given {
            inferred.forward_discount = own.forward_discount.checked(inferred.maturity)?;
            inferred.contradiction = own.pairs(quotes).contradiction(own.forward_discount);
            inferred.forward_error = own.error * own.forward_discount.forward;
        }
    }
    Ok(European {
        quotes,
        inferred,
        dividends: chain.carry(expiries.len()).dividends().clone(),
        implied_spot: market.spot().filter(|given| *given != chain.spot).map(|_| chain.spot),
    })
}

/// Solves for the forwards and fits the smiles in turn. `fitted_at` has the forward and the total vol at which each
/// smile was last fitted.
fn fit_smiles(chain: &mut AmericanChain, fitted_at: &mut [(f64, f64)]) -> Detailed<()> {
    for pass in 0..=MAX_SMILES {
        let (converted, mut has_changed) = (chain.solve_forwards(MAX_ROUNDS), false);
        for ((own, quotes), at) in chain.maturities.iter_mut().zip(&converted).zip(&mut *fitted_at) {
            let strip = clean::clean(&Expiry { quotes, ..own.expiry }, own.forward_discount)?.strip;
            let total_vol = strip.as_ref().map_or(0.0, Strip::total_vol);
            let has_moved = own.distance_from(at.0) > 4.0 * SMILE_TOLERANCE
                || (total_vol - at.1).abs() > SMILE_TOLERANCE * total_vol;
            if has_moved && pass < MAX_SMILES {
                own.distribution = strip.as_ref().map(rough_cells);
                (*at, has_changed) = ((own.forward_discount.forward, total_vol), true);
            }
        }
        chain.has_smiles = true;
        if !has_changed {
            break;
        }
    }
    Ok(())
}

/// The distribution of a rough fit to the quotes.
fn rough_cells(strip: &Strip) -> CellMeans {
    let curve = rough_fit(strip);
    CellMeans::new(curve.total_vol(), |level| curve.shortfall(level))
}

/// The same expiries with their quotes replaced.
pub(super) fn with_quotes<'a>(expiries: &[Expiry], quotes: &'a [Vec<Quote>]) -> Vec<Expiry<'a>> {
    expiries
        .iter()
        .zip(quotes)
        .map(|(&Expiry { maturity, forward, discount, .. }, quotes)| Expiry {
            maturity,
            forward,
            discount,
            quotes,
        })
        .collect()
}

/// Moves each converted quote towards the other option at its strike, by their precisions.
///
/// Errors in the premiums leave calls and puts slightly out of parity. Without this the prices would step at the
/// forward, where the fit passes from puts to calls, and the density would ripple there.
pub(super) fn blend(strip: &mut Strip) {
    for own in strip.intervals.iter_mut().filter(|own| 0.0 < own.bid && own.bid < own.ask) {
        let Some([bid, ask]) = own.twin else { continue };
        let (spread, other) = (own.ask - own.bid, ask - bid);
        let gap = 0.5 * (bid + ask - own.bid - own.ask);
        let belief = 1.0 / (1.0 + (gap / (SETTINGS.american.blend_reach * (spread + other))).powi(4));
        let shift = (belief * gap * spread.powi(2) / (spread.powi(2) + other.powi(2))).max(-0.5 * own.bid);
        (own.bid, own.ask) = (own.bid + shift, own.ask + shift);
    }
}

/// The lattice of each slice, by its index. With `is_future` each is on a future of its own.
pub(super) fn lattices<'a>(
    slices: &'a [Slice],
    stock: &'a Carry,
    clock: &'a Clock,
    is_future: bool,
) -> impl Fn(usize) -> Lattice + 'a {
    let maturities: Vec<f64> = slices.iter().map(|slice| slice.maturity).collect();
    let cells: Vec<CellMeans> =
        slices.iter().map(|slice| CellMeans::of_distribution(&slice.distribution)).collect();
    move |last| {
        let first = if is_future { last } else { 0 };
        let terms = TermStructure {
            carry: &underlying(stock, is_future, maturities[last], slices[last].forward_discount()),
            clock,
            maturities: &maturities[first..=last],
            distribution: &|i| cells[first + i].clone(),
        };
        Lattice::new(&terms, Precision::Fine)
    }
}

/// Puts the quotes as they were given back into the report's rows, and makes the fitted prices American.
///
/// `lattice` is that of the rows' maturity, unless it was left out.
pub(super) fn restore(rows: &mut [QuoteFit], given: &[Quote], lattice: Option<Lattice>) {
    let mut by_kind: [Vec<&mut QuoteFit>; 2] = Default::default();
    for (row, quote) in rows.iter_mut().zip(given) {
        (row.bid, row.ask) = match quote.value {
            QuoteValue::Price(_, price) => (price, price),
            QuoteValue::Spread(_, bid, ask) => (bid, ask),
            QuoteValue::Vol(_) | QuoteValue::VolSpread(..) => continue,
        };
        by_kind[row.kind as usize].push(row);
    }
    let Some(lattice) = lattice else { return };
    for (kind, rows) in [OptionKind::Call, OptionKind::Put].into_iter().zip(by_kind) {
        let (strikes, european): (Vec<f64>, Vec<f64>) =
            rows.iter().map(|row| (row.strike, row.price)).unzip();
        for (row, price) in rows.into_iter().zip(lattice.prices(kind, &strikes, &european)) {
            (row.premium, row.price) = (price - row.price, price);
        }
    }
}
