//! One maturity's distribution on a forward of 1, and its option prices.
//!
//! Each edge of the mesh has a log price y and a normal score z = N⁻¹(cdf). The unknown of a cell is its shape
//! φ = ln(Δy / Δz), the log of a local total vol. It is the constant ln σ√T under Black-Scholes, and large across a gap
//! between two modes. Any φ gives a positive density, and dividing the prices by their mean gives the forward.
//!
//! The put price is a cubic spline in the strike. Its B-spline coefficients Pᵢ are the puts that the triangles' masses
//! would give if each sat at its mean. Steps are computed in those coefficients, where the equations are banded: a
//! price depends on four of them, and a φ on three. Unknown c is P_{c+1}, since the mass and the mean fix the two at
//! the ends.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use super::mesh::{CELLS, CellValues, EDGES, EdgeValues, KNOTS, Mesh};
use crate::distribution::piecewise::{Level, Point, Side};
use crate::numerics::black;
use crate::numerics::cholesky::dot;

/// Beyond this normal score the square of 1 over a density would overflow.
const MAX_SCORE: f64 = 20.0;

#[derive(Clone, Debug)]
pub(in crate::fit) struct DensityCurve {
    pub mesh: Arc<Mesh>,
    /// φ.
    pub shape: CellValues,
    /// z.
    pub scores: EdgeValues,
    /// The mean of the mesh's prices, which divides them.
    pub mean: f64,
    levels: [Level; EDGES],
    masses: [f64; KNOTS],
    /// The B-spline coefficients of the put and of the call.
    options: [[f64; 2]; KNOTS],
}

/// A price and its derivatives in the unknowns from `span` − 2 to `span` + 1.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct LocalPrice {
    /// The knot at or before the strike.
    pub span: usize,
    pub price: f64,
    pub gradient: [f64; 4],
}

/// The derivatives of z and of φ in the unknowns.
pub(in crate::fit) struct ShapeJacobian {
    /// The change of edge j's score for each unit of P_{j+1} − P_j.
    scores: EdgeValues,
    /// Those of cell c's φ in the unknowns c − 1, c and c + 1.
    pub shape: [[f64; 3]; CELLS],
}

/// A direction in which to move a curve: the change of φ, and of the score of the edge nearest the median.
pub(in crate::fit) struct Direction {
    pub shape: CellValues,
    edge: usize,
    score: f64,
}

impl DensityCurve {
    /// The curve through these log prices and normal scores, both increasing.
    pub fn through(edges: EdgeValues, scores: EdgeValues) -> DensityCurve {
        let mesh = Arc::new(Mesh::new(edges));
        let shape = from_fn(|c| (mesh.width(c) / (scores[c + 1] - scores[c])).ln());
        DensityCurve::new(mesh, shape, scores)
    }

    fn new(mesh: Arc<Mesh>, shape: CellValues, scores: EdgeValues) -> DensityCurve {
        let levels = scores.map(Level::of_score);
        let masses: [f64; KNOTS] = from_fn(|i| match i {
            0 => levels[0].cdf,
            EDGES => levels[CELLS].sf,
            _ => levels[i - 1].to(levels[i]),
        });
        let (means, mut options) = (&mesh.means, [[0.0; 2]; KNOTS]);
        for j in 0..EDGES {
            options[j + 1][0] = options[j][0] + levels[j].cdf * (means[j + 1] - means[j]);
            let j = CELLS - j;
            options[j][1] = options[j + 1][1] + levels[j].sf * (means[j + 1] - means[j]);
        }
        DensityCurve { mean: dot(&masses, means), mesh, shape, scores, levels, masses, options }
    }

    /// Whether every number is far from overflow.
    pub fn is_valid(&self) -> bool {
        self.scores[0] > -MAX_SCORE
            && self.scores[CELLS] < MAX_SCORE
            && self.mean.is_normal()
            && self.shape.iter().all(|own| own.is_finite())
    }

    /// The knot at or before a price of the mesh, searched from one that is near, and the fraction of the way to the
    /// next.
    #[inline(always)]
    fn locate(&self, price: f64, mut span: usize) -> (usize, f64) {
        let knots = &self.mesh.knots;
        while span > 0 && price < knots[span] {
            span -= 1;
        }
        while span < CELLS && price >= knots[span + 1] {
            span += 1;
        }
        (span, (price - knots[span]) * self.mesh.spans[span][0])
    }

    /// The out-of-the-money price at a moneyness. The search starts at the knot `near`.
    #[inline(always)]
    pub fn at(&self, x: f64, near: usize) -> LocalPrice {
        let strike = x * self.mean;
        let (i, fraction) = self.locate(strike, near);
        if !(0.0..=1.0).contains(&fraction) {
            return LocalPrice { span: i, ..LocalPrice::default() };
        }
        // Only two triangles reach across the strike. The others count as if their masses sat at their means.
        let (Mesh { means, inverse_gaps, spans, .. }, scale) = (&*self.mesh, 1.0 / self.mean);
        let (left, right) = (spans[i][1] * (1.0 - fraction).powi(3), spans[i][2] * fraction.powi(3));
        let line = if x < 1.0 {
            self.options[i][0] + self.levels[i].cdf * (strike - means[i])
        } else {
            self.options[i + 1][1] + self.levels[i].sf * (means[i + 1] - strike)
        };
        let (first, last) = (left * inverse_gaps[i], right * inverse_gaps[i + 2]);
        let middle = (strike - means[i] + left - right) * inverse_gaps[i + 1];
        LocalPrice {
            span: i,
            price: scale * (line + self.masses[i] * left + self.masses[i + 1] * right).max(0.0),
            gradient: [first, 1.0 - middle - first, middle - last, last].map(|weight| scale * weight),
        }
    }

    /// The mass between knot i and edge i, and between that edge and the next knot.
    fn halves(&self, i: usize) -> [f64; 2] {
        let [inverse_width, left, right] = self.mesh.spans[i];
        [self.masses[i] * left, self.masses[i + 1] * right].map(|value| 3.0 * inverse_width * value)
    }

    /// The point of the price curve a fraction of the way from knot i to the next, and the probability level there.
    pub fn point(&self, i: usize, fraction: f64) -> (Point, Level) {
        let (knots, [before, after]) = (&self.mesh.knots, self.halves(i));
        let x = (knots[i] + fraction * (knots[i + 1] - knots[i])) / self.mean;
        let rise = after * fraction * fraction - before * (1.0 - fraction).powi(2);
        let Level { cdf, sf } = self.levels[i];
        let level = if cdf < sf {
            Level { cdf: cdf + rise, sf: 1.0 - (cdf + rise) }
        } else {
            Level { cdf: 1.0 - (sf - rise), sf: sf - rise }
        };
        (Point { x, price: self.at(x, i).price }, level)
    }

    /// The probability level at a moneyness, if the mesh reaches it.
    pub fn level(&self, x: f64) -> Option<Level> {
        let price = x * self.mean;
        let near = self.mesh.knots.partition_point(|knot| *knot <= price).clamp(1, EDGES) - 1;
        let (i, fraction) = self.locate(price, near);
        (0.0..=1.0).contains(&fraction).then(|| self.point(i, fraction).1)
    }

    /// The moneyness at a probability level, and the knot before it.
    pub fn quantile(&self, level: Level) -> (f64, usize) {
        let mut i = self.levels.partition_point(|edge| edge.to(level) > 0.0).min(CELLS);
        if i > 0 && level.to(self.levels[i]) > self.halves(i)[0] {
            i -= 1;
        }
        // The root of after · t² − before · (1 − t)² = rise.
        let [before, after] = self.halves(i);
        let rise = self.levels[i].to(level).clamp(-before, after);
        let root = (before * after + rise * (after - before)).max(0.0).sqrt();
        let fraction = ((before + rise) / (before + root).max(f64::MIN_POSITIVE)).min(1.0);
        let knots = &self.mesh.knots;
        ((knots[i] + fraction * (knots[i + 1] - knots[i])) / self.mean, i)
    }

    /// The moneyness at a probability level, and the integral of 1 − quantile up to that level.
    pub fn shortfall(&self, level: Level) -> (f64, f64) {
        let (x, near) = self.quantile(level);
        (x, self.at(x, near).price + (x - 1.0).abs() * level.mass(Side::of(x)))
    }

    /// The dispersion logit u − logit L at the level u, where L is the part of the mean that lies below that level. It
    /// is nearly proportional to the implied total vol there. It comes as a `price`, with its derivatives.
    pub fn dispersion(&self, level: Level) -> LocalPrice {
        let (x, near) = self.quantile(level);
        let option = self.at(x, near);
        // L = u·x − put, and u − L = put + u (1 − x) = call + (1 − u)(x − 1). An error in x has no first-order effect.
        let (excess, below) = if x < 1.0 {
            (option.price + level.cdf * (1.0 - x), level.cdf * x - option.price)
        } else {
            let excess = option.price + level.sf * (x - 1.0);
            (excess, level.cdf - excess)
        };
        let below = below.max(f64::EPSILON * level.cdf * x);
        let slope = 1.0 / (below * (level.sf + excess));
        LocalPrice {
            span: option.span,
            price: (excess / (below * level.sf)).ln_1p(),
            gradient: option.gradient.map(|derivative| slope * derivative),
        }
    }

    /// The dispersion at a normal score.
    pub fn dispersion_at(&self, score: f64) -> f64 {
        self.dispersion(Level::of_score(score)).price
    }

    /// The implied total vol at a moneyness.
    pub fn implied_vol(&self, x: f64) -> f64 {
        black::total_vol(x, self.at(x, CELLS / 2).price).unwrap_or(f64::NAN)
    }

    /// The implied total vol at the money, within the range that the mesh can hold.
    pub fn total_vol(&self) -> f64 {
        black::total_vol(1.0, self.at(1.0, CELLS / 2).price)
            .map_or(10.0, |total_vol| total_vol.clamp(1e-9, 10.0))
    }

    /// The normal score in the middle of a cell.
    pub fn score(&self, cell: usize) -> f64 {
        0.5 * (self.scores[cell] + self.scores[cell + 1])
    }

    pub fn mass(&self, cell: usize) -> f64 {
        self.masses[cell + 1]
    }

    pub fn jacobian(&self) -> ShapeJacobian {
        // The cdf at edge j is (P_{j+1} − P_j) over the gap between the means.
        let scores: EdgeValues =
            from_fn(|j| self.mesh.inverse_gaps[j + 1] * TAU.sqrt() * (0.5 * self.scores[j].powi(2)).exp());
        let shape = from_fn(|c| {
            let inverse = 1.0 / (self.scores[c + 1] - self.scores[c]);
            let [before, after] = [scores[c] * inverse, scores[c + 1] * inverse];
            [-before, before + after, -after]
        });
        ShapeJacobian { scores, shape }
    }

    /// The direction that changes the unknowns by this much, to first order.
    pub fn direction(&self, jacobian: &ShapeJacobian, change: &CellValues) -> Direction {
        let mut padded = [0.0; KNOTS];
        padded[1..=CELLS].copy_from_slice(change);
        let edge = self.scores.partition_point(|score| *score < 0.0).min(CELLS);
        Direction {
            shape: from_fn(|c| (0..3).map(|d| jacobian.shape[c][d] * padded[c + d]).sum()),
            edge,
            score: jacobian.scores[edge] * (padded[edge + 1] - padded[edge]),
        }
    }

    /// The curve a distance along a direction, on the same mesh.
    pub fn moved(&self, direction: &Direction, distance: f64) -> DensityCurve {
        // A rise of the score changes by the factor 1 + u, as in the linear model, but stays positive for any u. The
        // obvious exp(u) has a second-order error that always has the same sign, and adds up over the cells.
        let factors =
            direction.shape.map(|change| -distance * change).map(|u| u + (1.0 + u.powi(4)).sqrt().sqrt());
        let shape: CellValues = from_fn(|c| self.shape[c] - factors[c].ln());
        let rises: CellValues = from_fn(|c| (self.scores[c + 1] - self.scores[c]) * factors[c]);
        let mut scores = [self.scores[direction.edge] + distance * direction.score; EDGES];
        (direction.edge..CELLS).for_each(|c| scores[c + 1] = scores[c] + rises[c]);
        (0..direction.edge).rev().for_each(|c| scores[c] = scores[c + 1] - rises[c]);
        DensityCurve::new(Arc::clone(&self.mesh), shape, scores)
    }

    /// The distribution of the price raised to the power exp(`log_factor`), which multiplies the vols by about that.
    /// A greater power is later in calendar order.
    pub fn scaled_vol(&self, log_factor: f64) -> DensityCurve {
        DensityCurve::through(self.mesh.edges.map(|y| y * log_factor.exp()), self.scores)
    }

    /// The curve whose quantiles are a fraction of the way from these to the other's. It lies between them in order.
    pub fn interpolate(&self, other: &DensityCurve, fraction: f64) -> DensityCurve {
        let edge = |j: usize| {
            let score = self.scores[j];
            let c = other.scores.partition_point(|edge| *edge < score).clamp(1, CELLS) - 1;
            let theirs = other.mesh.edges[c] + (score - other.scores[c]) * other.shape[c].exp();
            ((1.0 - fraction) * self.mesh.edges[j].exp() / self.mean + fraction * theirs.exp() / other.mean)
                .ln()
        };
        DensityCurve::through(from_fn(edge), self.scores)
    }
}

impl LocalPrice {
    /// A cell next to the strike.
    pub fn cell(&self) -> usize {
        self.span.min(CELLS - 1)
    }

    /// The change of the price for a change of the unknowns, to first order.
    pub fn change(&self, change: &CellValues) -> f64 {
        let term =
            |i: usize| change.get((self.span + i).wrapping_sub(2)).map_or(0.0, |own| own * self.gradient[i]);
        (0..4).map(term).sum()
    }
}
