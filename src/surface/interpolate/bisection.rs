//! The distribution at any time between two maturities, exactly free of calendar arbitrage.
//!
//! There are two ways to interpolate between quantile functions. Their geometric mean preserves a Black-Scholes
//! distribution and the shape of a smile, but can create calendar arbitrage. Their arithmetic mean never creates
//! arbitrage, but between total vols (σ√T) of s and s + Δs it adds a spurious skew of about (Δs)² / 8s per standard
//! deviation of log strike.
//!
//! So the time interval is bisected repeatedly. Each new node is the geometric mean of its two neighbours, and is
//! tested exactly for calendar arbitrage against both. Once neighbouring nodes are close enough, the arithmetic mean is
//! used between them. The nodes depend only on the distributions at the two maturities, so results do not depend on the
//! order in which times are requested.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blend::blend;
use super::geometric_mean::geometric_mean;
use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::order::is_nowhere_below;
use crate::distribution::piecewise::total_vol::{total_vol, weight};

/// Nodes are added while (Δs)² / s exceeds this value. It keeps the spurious skew under 0.03% of the vol per standard
/// deviation, or under 0.1% between time 0 and the first node. `tests/api/time.rs` measures that skew on a
/// Black-Scholes surface.
const BISECTION_TOLERANCE: f64 = 0.002;

/// An interpolation weight below this value is treated as 0: it would not change the quantiles, and would let prices
/// underflow. A heuristic, set well below machine epsilon.
const NEGLIGIBLE_WEIGHT: f64 = 1e-20;

/// A new node is accepted only if the fraction of its interval's variance that accrues before it lies in this range.
/// That ensures that the bisection ends. The range is a heuristic.
const ALLOWED_SPLITS: Range<f64> = 0.1..0.9;

struct BisectionNode {
    /// The distribution at this node, normalised to a forward of 1.
    distribution: Distribution,
    total_vol: f64,
    /// The fraction of the variance between the two maturities that has accrued at this node.
    fraction: f64,
}

/// The interval between two nodes, and its two halves, computed on first use.
pub(super) struct Bisection {
    ends: [Arc<BisectionNode>; 2],
    halves: OnceLock<Option<Box<[Bisection; 2]>>>,
}

impl Bisection {
    pub fn new([early, late]: [Distribution; 2]) -> Bisection {
        let node = |distribution: Distribution, fraction: f64| {
            Arc::new(BisectionNode { total_vol: total_vol(&distribution), distribution, fraction })
        };
        Bisection { ends: [node(early, 0.0), node(late, 1.0)], halves: OnceLock::new() }
    }

    pub fn distribution(&self, fraction: f64) -> Distribution {
        let [lower, upper] = &self.ends;
        if fraction <= lower.fraction {
            return lower.distribution.clone();
        }
        if let Some(halves) = self.halves.get_or_init(|| self.halve()) {
            return halves[usize::from(fraction >= halves[1].ends[0].fraction)].distribution(fraction);
        }
        let weight = weight(
            lower.total_vol,
            upper.total_vol,
            (fraction - lower.fraction) / (upper.fraction - lower.fraction),
        );
        if weight < NEGLIGIBLE_WEIGHT {
            lower.distribution.clone()
        } else {
            blend(&lower.distribution, &upper.distribution, weight)
        }
    }

    /// Splits the interval at the geometric mean of its ends. Returns `None` if the ends are already close enough, or
    /// if their geometric mean would have calendar arbitrage against either end or split the variance too unevenly.
    fn halve(&self) -> Option<Box<[Bisection; 2]>> {
        let [lower, upper] = &self.ends;
        let (from, to) = (lower.total_vol, upper.total_vol);
        if to <= from || (to - from) * (to - from) <= BISECTION_TOLERANCE * to {
            return None;
        }
        let distribution =
            geometric_mean(&lower.distribution, &upper.distribution).filter(|distribution| {
                is_nowhere_below(distribution, &lower.distribution)
                    && is_nowhere_below(&upper.distribution, distribution)
            })?;
        let total_vol = total_vol(&distribution);
        let split = (total_vol * total_vol - from * from) / (to * to - from * from);
        if !ALLOWED_SPLITS.contains(&split) {
            return None;
        }
        let middle = Arc::new(BisectionNode {
            distribution,
            total_vol,
            fraction: lower.fraction + split * (upper.fraction - lower.fraction),
        });
        let half = |ends: [&Arc<BisectionNode>; 2]| Bisection {
            ends: ends.map(Arc::clone),
            halves: OnceLock::new(),
        };
        Some(Box::new([half([lower, &middle]), half([&middle, upper])]))
    }
}
