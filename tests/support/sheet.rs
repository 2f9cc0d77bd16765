//! A quote sheet: the quotes of one maturity, with the model that they come from.

use rnm::{Builder, OptionKind};

use super::models::{Model, black};

/// Which option is quoted at a strike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    OutOfTheMoney,
    Calls,
    Puts,
    Both,
    /// Out of the money, at the nearest vol in tenths of a point.
    RoundedVols,
}

#[derive(Clone, Debug)]
pub struct Sheet {
    pub maturity: f64,
    pub forward: f64,
    pub discount: f64,
    pub model: Model,
    pub moneyness: Vec<f64>,
    pub style: Style,
}

impl Sheet {
    /// Out-of-the-money quotes at a rate of 3% and a dividend yield of 1%.
    pub fn new(spot: f64, maturity: f64, model: Model, moneyness: Vec<f64>) -> Sheet {
        let (forward, discount) = (spot * (0.02 * maturity).exp(), (-0.03 * maturity).exp());
        Sheet { maturity, forward, discount, model, moneyness, style: Style::OutOfTheMoney }
    }

    /// The paper's benchmark: at one year the strikes run evenly from 0.5 to 1.5.
    pub fn paper(count: usize, maturity: f64) -> Sheet {
        let moneyness = evenly(0.5, 1.5, count).map(|strike| strike / 0.02_f64.exp()).collect();
        Sheet::new(1.0, maturity, Model::paper(maturity), moneyness)
    }

    fn price(&self, is_call: bool, x: f64) -> f64 {
        if self.style != Style::RoundedVols {
            return self.model.price(is_call, x);
        }
        let vol = ((self.model.implied_variance(x) / self.maturity).sqrt() * 1e3).round() / 1e3;
        black(is_call, 1.0, x, vol * vol * self.maturity)
    }

    /// The kind, the strike and the discounted price of each quote.
    pub fn quotes(&self) -> impl Iterator<Item = (OptionKind, f64, f64)> {
        self.moneyness.iter().flat_map(move |&x| {
            let quoted = move |&is_call: &bool| match self.style {
                Style::OutOfTheMoney | Style::RoundedVols => is_call == (x >= 1.0),
                Style::Calls => is_call,
                Style::Puts => !is_call,
                Style::Both => true,
            };
            [true, false].into_iter().filter(quoted).map(move |is_call| {
                let kind = if is_call { OptionKind::Call } else { OptionKind::Put };
                (kind, x * self.forward, self.price(is_call, x) * self.forward * self.discount)
            })
        })
    }

    pub fn quoted(&self) -> Quoted {
        let Sheet { maturity, forward, discount, .. } = *self;
        Quoted { maturity, forward, discount, quotes: self.quotes().collect() }
    }
}

/// The quotes of a sheet, without their model.
pub struct Quoted {
    pub maturity: f64,
    pub forward: f64,
    pub discount: f64,
    pub quotes: Vec<(OptionKind, f64, f64)>,
}

pub fn builder(sheets: &[Sheet]) -> Builder {
    builder_of(&sheets.iter().map(Sheet::quoted).collect::<Vec<_>>())
}

pub fn builder_of(maturities: &[Quoted]) -> Builder {
    let mut builder = Builder::new();
    for quoted in maturities {
        builder.set_forward(quoted.maturity, quoted.forward, quoted.discount).unwrap();
        for &(kind, strike, price) in &quoted.quotes {
            builder.add_prices(quoted.maturity, kind, &[strike], &[price]).unwrap();
        }
    }
    builder
}

/// `count` points from `low` to `high`.
pub fn evenly(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| low + (high - low) * i as f64 / (count - 1).max(1) as f64)
}
