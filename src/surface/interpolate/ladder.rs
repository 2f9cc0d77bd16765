//! Laws at every share of a span, in exact calendar order.
//!
//! The geometric mean of two quantile functions keeps Black-Scholes and the shape of a smile, but not always order. The
//! arithmetic mean keeps order, but invents a skew of about (Δs)² / 8s for each deviation, between deviations s and s + Δs.
//! So a span is halved by geometric *rungs*, each tested exactly against its two neighbours, until the arithmetic mean
//! can serve between them. The rungs depend on the two laws alone, so it does not matter which times are asked first.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blend::blend;
use super::power::geometric_mean;
use crate::distribution::piecewise::Distribution;
use crate::distribution::piecewise::order::is_after;
use crate::distribution::piecewise::total_vol::{total_vol, weight};

/// Rungs are added while (Δs)² / s is over this. The invented skew is then under 0.03% of the vol for each
/// deviation, and under 0.1% before the first rung of a span from time 0. Chosen for that; `tests/api/time.rs` measures
/// it on Black-Scholes.
const COARSEST: f64 = 0.002;

/// A weight this small leaves no trace in the strikes, and would let prices underflow. Chosen, well under ε.
const NEGLIGIBLE_WEIGHT: f64 = 1e-20;

/// Where in the variance of its span a rung must lie, lest the halving go on and on. Chosen.
const USEFUL_PARTS: Range<f64> = 0.1..0.9;

struct Rung {
    /// On a forward of 1.
    distribution: Distribution,
    total_vol: f64,
    share: f64,
}

/// Two rungs, and the ladders that a rung between them makes.
pub(super) struct Ladder {
    ends: [Arc<Rung>; 2],
    halves: OnceLock<Option<Box<[Ladder; 2]>>>,
}

impl Ladder {
    pub fn new([early, late]: [Distribution; 2]) -> Ladder {
        let rung = |distribution: Distribution, share: f64| {
            Arc::new(Rung { total_vol: total_vol(&distribution), distribution, share })
        };
        Ladder { ends: [rung(early, 0.0), rung(late, 1.0)], halves: OnceLock::new() }
    }

    pub fn distribution(&self, share: f64) -> Distribution {
        let [lower, upper] = &self.ends;
        if share <= lower.share {
            return lower.distribution.clone();
        }
        if let Some(halves) = self.halves.get_or_init(|| self.halve()) {
            return halves[usize::from(share >= halves[1].ends[0].share)].distribution(share);
        }
        let weight =
            weight(lower.total_vol, upper.total_vol, (share - lower.share) / (upper.share - lower.share));
        if weight < NEGLIGIBLE_WEIGHT {
            lower.distribution.clone()
        } else {
            blend(&lower.distribution, &upper.distribution, weight)
        }
    }

    /// `None` if the ends are near enough, or their geometric mean is not between them.
    fn halve(&self) -> Option<Box<[Ladder; 2]>> {
        let [lower, upper] = &self.ends;
        let (from, to) = (lower.total_vol, upper.total_vol);
        if to <= from || (to - from) * (to - from) <= COARSEST * to {
            return None;
        }
        let distribution =
            geometric_mean(&lower.distribution, &upper.distribution).filter(|distribution| {
                is_after(distribution, &lower.distribution) && is_after(&upper.distribution, distribution)
            })?;
        let total_vol = total_vol(&distribution);
        let part = (total_vol * total_vol - from * from) / (to * to - from * from);
        if !USEFUL_PARTS.contains(&part) {
            return None;
        }
        let middle = Arc::new(Rung {
            distribution,
            total_vol,
            share: lower.share + part * (upper.share - lower.share),
        });
        let half = |ends: [&Arc<Rung>; 2]| Ladder { ends: ends.map(Arc::clone), halves: OnceLock::new() };
        Some(Box::new([half([lower, &middle]), half([&middle, upper])]))
    }
}
