//! What one quote asks of the curve, in the logarithm of its price.

use super::mesh::{Mesh, STEP, Stencil, WIDTH};
use crate::fit::strip::Band;

/// The curve aims for this inner part of a spread, so that it is inside once the pull of the rest has its way.
const AIM: f64 = 0.7;

/// The stiffness of the wall at the aim, and the distance past it, in half spreads, where it starts to give way.
const WALL: f64 = 300.0;
const YIELD: f64 = 0.5;

/// The pull to the middle of the spreads, for each unit of u. Neighbouring quotes err alike, so a denser chain
/// pulls no harder.
const PULL: f64 = 30.0;

/// The degrees of freedom of the noise about the middle: a quote far from the curve loses its pull.
const FREEDOM: f64 = 10.0;

/// The half spread, in the logarithm, that an ask without a bid is given.
const UNBID: f64 = 0.5;

/// The half spread that a bound from another maturity is given.
const FENCE: f64 = 0.5;

/// The noise of a price without a spread grows like this power of its ratio to the price at the money: between
/// noise in the vol, and noise of one tick.
const WING_NOISE: f64 = 0.8;

/// In the money it is at least this multiple of the noise at the money, on the intrinsic value.
const INTRINSIC_NOISE: f64 = 3.0;

/// Among `DENSE` prices without a spread, each has a pull of 1: that of its noise alone. On a table of a dozen strikes
/// that would take real features for noise, so fewer prices pull harder, up to `MOST_TRUST`.
const DENSE: f64 = 120.0;
const MOST_TRUST: f64 = 80.0;

/// A quote this many half spreads from its middle has next to no weight.
const OUTLIER: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Spread,
    /// An upper bound.
    Unbid,
    /// A lower bound from an earlier maturity.
    Over,
    /// A price whose `half` is a multiple of the maturity's noise.
    Exact,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub stencil: Stencil,
    pub kind: Kind,
    /// The number of its band.
    pub band: usize,
    middle: f64,
    half: f64,
    pub pull: f64,
}

/// A target's loss near a log price, as the parabola that touches it from above.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parabola {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// How widely the targets are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    /// The relative noise at the money of prices without a spread.
    pub noise: f64,
    /// Added to every half spread while the curve is still far off.
    pub slack: f64,
}

/// The targets of the bands that lie within `range` on the mesh.
pub(super) fn targets(mesh: &Mesh, bands: &[Band], range: (f64, f64)) -> Vec<Target> {
    let place = |i: usize| (bands[i].x.ln() / (WIDTH * mesh.deviation)).asinh();
    let within = (0..bands.len()).filter(|&i| (range.0..=range.1).contains(&bands[i].x));
    let target = |i: usize| {
        let Band { x, bid, ask, intrinsic } = bands[i];
        let (kind, middle, half, pull) = if bid == 0.0 {
            (Kind::Unbid, ask.ln() - UNBID, UNBID, 0.0)
        } else if bid == ask {
            let half =
                (0.4 * mesh.deviation / ask).max(1.0).powf(WING_NOISE).max(INTRINSIC_NOISE * intrinsic / ask);
            (Kind::Exact, ask.ln(), half, (DENSE / bands.len() as f64).powi(2).clamp(1.0, MOST_TRUST))
        } else {
            let (before, after) = (i.saturating_sub(2), (i + 2).min(bands.len() - 1));
            let spacing =
                if before < after { (place(after) - place(before)) / (after - before) as f64 } else { STEP };
            let half = 0.5 * (ask / bid).ln();
            (Kind::Spread, bid.ln() + half, half.max(1e-6), PULL * spacing.clamp(1e-3, STEP))
        };
        Target { stencil: mesh.stencil(x), kind, band: i, middle, half, pull }
    };
    within.map(target).collect()
}

impl Target {
    /// Bounds from other maturities. Where they conflict the lower one stands.
    pub fn fence(mesh: &Mesh, x: f64, over: Option<f64>, under: Option<f64>) -> impl Iterator<Item = Target> {
        let under = under.map(|under| under.max(over.unwrap_or(0.0)));
        let bounds = [(Kind::Over, over, 1.0), (Kind::Unbid, under, -1.0)];
        bounds.into_iter().filter_map(move |(kind, bound, sign)| {
            Some(Target {
                stencil: mesh.stencil(x),
                kind,
                band: usize::MAX,
                middle: bound?.ln() + sign * AIM * FENCE,
                half: FENCE,
                pull: 0.0,
            })
        })
    }
    pub fn half(&self, tolerance: Tolerance) -> f64 {
        tolerance.slack
            + if self.kind == Kind::Exact { (self.half * tolerance.noise).min(2.0) } else { self.half }
    }

    /// The distance from the middle in half spreads. On the free side of a bound there is none.
    pub fn miss(&self, log_price: f64, tolerance: Tolerance) -> f64 {
        let miss = (log_price - self.middle) / self.half(tolerance);
        match self.kind {
            Kind::Unbid => miss.max(0.0),
            Kind::Over => miss.min(0.0),
            Kind::Spread | Kind::Exact => miss,
        }
    }

    pub fn is_outlier(&self, log_price: f64, tolerance: Tolerance) -> bool {
        self.miss(log_price, tolerance).abs() > OUTLIER
    }

    /// The pull to the middle.
    pub fn pull(&self, log_price: f64, tolerance: Tolerance) -> Parabola {
        let (miss, half) = (self.miss(log_price, tolerance), self.half(tolerance));
        yielding(self.pull, FREEDOM, miss, half)
    }

    /// The wall around the spread.
    pub fn wall(&self, log_price: f64, tolerance: Tolerance) -> Parabola {
        let miss = self.miss(log_price, tolerance);
        if self.kind == Kind::Exact || miss.abs() <= AIM {
            return Parabola::default();
        }
        yielding(WALL, YIELD * YIELD, miss - AIM.copysign(miss), self.half(tolerance))
    }

    /// The price at the wall on one side, and the most force, for each unit of the log price, that it resists.
    pub fn wall_at(&self, sign: f64, log_price: f64, tolerance: Tolerance) -> (f64, f64) {
        let excess = (self.miss(log_price, tolerance).abs() - AIM).max(YIELD);
        let half = self.half(tolerance);
        ((self.middle + sign * AIM * half).exp(), yielding(WALL, YIELD * YIELD, excess, half).slope)
    }
}

/// Student's loss: a parabola of the given stiffness for a miss whose square is well under `reach`, and only
/// logarithmic beyond.
fn yielding(stiffness: f64, reach: f64, miss: f64, half: f64) -> Parabola {
    let weight = stiffness / (1.0 + miss * miss / reach);
    Parabola {
        value: 0.5 * stiffness * reach * (miss * miss / reach).ln_1p(),
        slope: weight * miss / half,
        curvature: weight / (half * half),
    }
}
