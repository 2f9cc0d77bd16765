//! The distribution at any time between two maturities, exactly free of calendar arbitrage.
//!
//! The geometric mean of two quantile functions preserves Black-Scholes and the shape of a smile, but can create
//! calendar arbitrage. The arithmetic mean cannot, but between total vols s and s + Δs it adds a spurious skew of about
//! (Δs)² / 8s per standard deviation. So the interval is bisected by geometric means, each tested exactly for arbitrage
//! against its two neighbours, until these nodes are close enough to use the arithmetic mean between them. The nodes
//! depend only on the two end distributions, so it does not matter which times are requested first.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blend::blend;
use super::geometric_mean::geometric_mean;
use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::order::is_nowhere_below;
use crate::distribution::piecewise::total_vol::{total_vol, weight};

/// Nodes are added while (Δs)² / s exceeds this. Chosen to keep the spurious skew under 0.03% of the vol per standard
/// deviation, and under 0.1% before the first node of an interval from time 0. `tests/api/time.rs` measures it on
/// Black-Scholes.
const BISECTION_TOLERANCE: f64 = 0.002;

/// A weight this small does not change the strikes, and would let prices underflow. Chosen, well under ε.
const NEGLIGIBLE_WEIGHT: f64 = 1e-20;

/// A node must split the variance of its interval at a fraction in this range, so that the bisection ends. Chosen.
const ALLOWED_SPLITS: Range<f64> = 0.1..0.9;

struct BisectionNode {
    /// On a forward of 1.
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

    /// `None` if the ends are close enough, or their geometric mean is not between them in convex order.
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
