//! A first guess at one maturity's smile, from its own quotes and those of the maturities around it.
//!
//! Curves that are hours apart have almost no room between them. If each guessed alone between its own strikes
//! they would collide, and every collision costs a spike. So the guess is the mean of a Gaussian process in the
//! logarithm of implied variance, smooth in standardised strike and strongly correlated in time.
//!
//! ```text
//! y = ln(total implied variance / s²),   s = s₀ √(T / T₀),   z = asinh(ln x / s) / SMILE_LENGTH
//! k = (1 + |Δz| + Δz²/3) exp(−|Δz| − SHAPE_DRIFT |Δ ln T|) + 1 / (1 + LEVEL_DRIFT |Δ ln T|)
//! guess = kᵀ (K + nugget · I)⁻¹ y
//! ```
//!
//! T₀ is this maturity, s₀ its deviation near the money, and K holds k for each pair of quotes. The paper has no
//! counterpart: this is Gaussian-process regression with Matérn's covariance of order 5/2.
//!
//! A bad choice of a constant here would show in the spikes, holes and distances of `examples/shape.rs`.

use std::cell::OnceCell;

use super::pooling::align;

use crate::distribution::piecewise::Side;
use crate::market::grid::{GridQuote, GridRow};
use crate::numerics::black;
use crate::numerics::cholesky::{Symmetric, dot};

/// The most quotes that one guess rests on, and the most from one maturity. Chosen, as are the next two, for cost:
/// factoring K takes the cube of their number.
const MAX_SITES: usize = 64;
pub(super) const MAX_SITES_A_ROW: usize = 24;

/// The most maturities that one guess rests on.
const MAX_GUESS_ROWS: usize = 8;

/// The smile's correlation length, in the inverse hyperbolic sine of deviations from the forward. Chosen.
const SMILE_LENGTH: f64 = 2.0;

/// How fast the smile's shape, and its level, lose correlation with the logarithm of maturity. Both chosen.
const SHAPE_DRIFT: f64 = 0.01;
const LEVEL_DRIFT: f64 = 0.03;

/// Candidates for the variance of a quote about the process, from model output to vols rounded to a point. The list
/// is chosen; likelihood picks from it.
const NUGGETS: [f64; 6] = [1e-10, 1e-7, 1e-5, 1e-4, 1e-3, 1e-2];

/// A quote takes part if its price is this many times its noise, so that it has six digits. Chosen.
const LEAST_PRECISION: f64 = 1e6;

/// The guess for one row. Nothing is computed until it is asked for.
pub(super) struct Sketch<'a> {
    rows: &'a [GridRow],
    number: usize,
    process: OnceCell<Process>,
}

/// A quote in the process's coordinates.
#[derive(Clone, Copy)]
struct Observation {
    place: f64,
    /// The logarithm of its maturity over the sketched one.
    age: f64,
    /// e to the power of ± the place and ± the age, each in its own unit. Covariances then need no exponential.
    growth: [[f64; 2]; 2],
}

struct Process {
    /// The deviation that standardises the sketched maturity's strikes.
    total_vol: f64,
    sites: Vec<Observation>,
    weights: Vec<f64>,
}

impl<'a> Sketch<'a> {
    pub fn new(rows: &'a [GridRow], number: usize) -> Sketch<'a> {
        Sketch { rows, number, process: OnceCell::new() }
    }

    /// Whether the neighbouring maturities end at the same strikes, and so know nothing about this one's wings.
    pub fn is_aligned(&self) -> bool {
        let around = &self.rows[self.number.saturating_sub(1)..self.rows.len().min(self.number + 2)];
        around.windows(2).all(|pair| Side::BOTH.into_iter().all(|side| align(&pair[0], &pair[1], side)))
    }

    /// The logarithm of total implied variance at a log-moneyness, and its derivative.
    pub fn at(&self, log_moneyness: f64) -> (f64, f64) {
        let Process { total_vol, sites, weights } = self.process.get_or_init(|| self.fit());
        let here = Observation::new(log_moneyness / total_vol, 0.0);
        let (value, slope) = sites.iter().zip(weights).fold((0.0, 0.0), |(value, slope), (site, weight)| {
            let (covariance, derivative) = here.covariance(site);
            (value + weight * covariance, slope + weight * derivative)
        });
        (2.0 * total_vol.ln() + value, slope / total_vol.hypot(log_moneyness))
    }

    fn fit(&self) -> Process {
        let quotes = self.nearest_quotes();
        // The quote nearest the money sets the scale.
        let distance = |&(log_moneyness, age, total_vol): &(f64, f64, f64)| {
            (log_moneyness / total_vol).abs() + age.abs()
        };
        let central = quotes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let total_vol = central.map_or(1.0, |&(_, age, total_vol)| total_vol * (-0.5 * age).exp());
        let (sites, values): (Vec<_>, Vec<_>) = quotes
            .iter()
            .map(|&(log_moneyness, age, own)| {
                let scale = total_vol * (0.5 * age).exp();
                (Observation::new(log_moneyness / scale, age), 2.0 * (own / scale).ln())
            })
            .unzip();
        let covariances = Symmetric::from_fn(sites.len(), |i, j| sites[i].covariance(&sites[j]).0);
        let weights = likeliest_weights(&covariances, &values);
        Process { total_vol, sites, weights }
    }

    /// The log-moneyness, age and implied deviation of quotes spread evenly over the nearest maturities.
    fn nearest_quotes(&self) -> Vec<(f64, f64, f64)> {
        let age = |row: &GridRow| (row.maturity / self.rows[self.number].maturity).ln();
        let around =
            self.number.saturating_sub(MAX_GUESS_ROWS)..self.rows.len().min(self.number + MAX_GUESS_ROWS);
        let mut rows: Vec<&GridRow> = self.rows[around].iter().collect();
        rows.sort_by(|a, b| age(a).abs().total_cmp(&age(b).abs()));
        let mut quotes = Vec::new();
        for row in rows.into_iter().take(MAX_GUESS_ROWS) {
            let precise: Vec<&GridQuote> =
                row.marks.iter().filter(|mark| mark.point.price > LEAST_PRECISION * mark.noise).collect();
            let count = precise.len().min(MAX_SITES_A_ROW).min(MAX_SITES - quotes.len());
            quotes.extend((0..count).filter_map(|i| {
                let point = precise[i * (precise.len() - 1) / (count - 1).max(1)].point;
                let total_vol =
                    black::total_vol(point.x, point.price).filter(|total_vol| total_vol.is_normal())?;
                Some((point.x.ln(), age(row), total_vol))
            }));
        }
        quotes
    }
}

/// (K + nugget · I)⁻¹ y, at the first nugget that is likelier than the next.
fn likeliest_weights(covariances: &Symmetric, values: &[f64]) -> Vec<f64> {
    let regress = |nugget: f64| {
        let factor = covariances.clone().factor(|_| nugget);
        let whitened = factor.whiten(values.to_vec());
        // At the likeliest overall scale, up to a constant.
        let log_likelihood =
            -0.5 * values.len() as f64 * dot(&whitened, &whitened).ln() - factor.log_determinant();
        (log_likelihood, factor, whitened)
    };
    // Noise that is taken for shape makes the guess ring, so the nugget grows while the quotes get likelier.
    let mut best = regress(NUGGETS[0]);
    for next in NUGGETS[1..].iter().map(|&nugget| regress(nugget)) {
        if next.0 <= best.0 || next.0.is_nan() {
            break;
        }
        best = next;
    }
    best.1.finish(best.2)
}

impl Observation {
    fn new(total_vols: f64, age: f64) -> Observation {
        let place = total_vols.asinh() / SMILE_LENGTH;
        let growth = [place, SHAPE_DRIFT * age].map(f64::exp).map(|growth| [growth, 1.0 / growth]);
        Observation { place, age, growth }
    }

    /// Matérn's covariance of order 5/2 plus a level, and its derivative in this site's place.
    fn covariance(&self, other: &Observation) -> (f64, f64) {
        let (offset, apart) = (self.place - other.place, (self.age - other.age).abs());
        let distance = offset.abs();
        let fading = |i: usize| {
            let (up, down) = (self.growth[i][0] * other.growth[i][1], self.growth[i][1] * other.growth[i][0]);
            if up < down { up } else { down }
        };
        let decay = fading(0) * fading(1);
        let shape = (1.0 + distance + distance * distance * (1.0 / 3.0)) * decay;
        (
            shape + 1.0 / (1.0 + LEVEL_DRIFT * apart),
            -offset * (1.0 + distance) * decay * (1.0 / (3.0 * SMILE_LENGTH)),
        )
    }
}
