//! The distribution at any time between two maturities, exactly free of calendar arbitrage.
//!
//! There are two ways to interpolate between quantile functions. Their geometric mean preserves a Black-Scholes
//! distribution and the shape of a smile, but can create calendar arbitrage. Their arithmetic mean never creates
//! arbitrage, but between total vols (σ√T) of s and s + Δs it adds a spurious skew of about (Δs)² / 8s per standard
//! deviation of log strike.
//!
//! So the time interval is bisected repeatedly. Each new node is the geometric mean of its two neighbours, kept
//! between them in convex order. As neighbouring nodes get close, the node between them fades into their arithmetic
//! mean, which is used from there on. The nodes depend continuously on the distributions at the two maturities, and on
//! nothing else, so results do not depend on the order in which times are requested.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blend::blend;
use super::geometric_mean::geometric_mean;
use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::total_vol::{total_vol, weight};

/// A node is fully geometric if (Δs)² / s exceeds this value. That keeps the spurious skew under 0.03% of the vol per
/// standard deviation, or under 0.1% between time 0 and the first node. `tests/api/time.rs` measures that skew on a
/// Black-Scholes surface.
///
/// The node fades out as the ratio falls to half this value. Bisection at least halves the ratio, so a node that has
/// begun to fade has no nodes below it.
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
        } else if weight == 1.0 {
            upper.distribution.clone()
        } else {
            blend(&lower.distribution, &upper.distribution, weight)
        }
    }

    /// Splits the interval at the geometric mean of its ends. Returns `None` if the ends are already close enough, or
    /// if their geometric mean does not exist or would split the variance too unevenly.
    fn halve(&self) -> Option<Box<[Bisection; 2]>> {
        let [lower, upper] = &self.ends;
        let (from, to) = (lower.total_vol, upper.total_vol);
        let fade = (2.0 * (to - from) * (to - from) / (BISECTION_TOLERANCE * to) - 1.0).min(1.0);
        if to <= from || fade <= 0.0 {
            return None;
        }
        // The cubic that rises from 0 to 1 with no slope at either end.
        let strength = fade * fade * (3.0 - 2.0 * fade);
        let distribution = geometric_mean(&lower.distribution, &upper.distribution, strength)?;
        // Without this node, `weight` would take the total vol here to be the mean of the ends'.
        let total_vol = strength * total_vol(&distribution) + (1.0 - strength) * 0.5 * (from + to);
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
