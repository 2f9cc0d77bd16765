//! The *anchored* right tail, the paper's PL₃: a shifted power law that starts at the density of the last constant
//! piece, so that the density is continuous there. It replaces the *plain* tail, an unshifted power of the strike.
//!
//! Let λ be the tail probability and Π the call price where the tail starts, and D₀ the density just before that point.
//! The tail's density decays with exponent α and has scale μ (Section 5.5, equations (26) to (32), Proposition 4):
//!
//! ```text
//! 2 − α = −1 / (D₀Π/λ² − 1),   μ = (α − 2) Π / λ,   admissible if D₀Π > λ²
//! ```
//!
//! In a [`PowerTail`], `power` = 2 − α, `scale` = μ and `index()` = α − 1.
//!
//! Algorithm 3 decides which tails to anchor, except that an exact test for calendar arbitrage replaces the sufficient
//! conditions of Lemma 7.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use crate::distribution::piecewise::order::{decays_no_faster, worst_calendar_violation};
use crate::distribution::piecewise::{Distribution, PowerTail};

/// Every moment up to this order that is finite with the plain tail must stay finite with the anchored tail. The order
/// is 4 so that anchoring never makes the kurtosis infinite. `examples/shape.rs` counts variances that are wrongly
/// infinite.
const KEPT_MOMENTS: f64 = 4.0;

/// Anchors the right tail of each distribution in turn, where the anchored tail is admissible and creates no calendar
/// arbitrage with either neighbouring maturity.
pub(super) fn anchor_tails(distributions: &mut [Distribution], max_index: f64, calendar_order: bool) {
    for number in 0..distributions.len() {
        let Some(tail) = candidate(&distributions[number]).filter(|tail| tail.index() <= max_index) else {
            continue;
        };
        let plain = distributions[number].right.replace(tail);
        let around = &distributions[number.saturating_sub(1)..distributions.len().min(number + 2)];
        if calendar_order && !around.windows(2).all(|pair| ordered_from(tail.anchor, &pair[0], &pair[1])) {
            distributions[number].right = plain;
        }
    }
}

fn candidate(distribution: &Distribution) -> Option<PowerTail> {
    let (plain, [.., before, last]) = (distribution.right?, &distribution.knots[..]) else { return None };
    let density = before.mass_to(last) / (last.x - before.x);
    // The paper's D₀Π/λ², which is 1 for an exponential tail and larger for a power law.
    let heaviness = (density / plain.mass) * (plain.price / plain.mass);
    let power = -1.0 / (heaviness - 1.0);
    let tail = PowerTail { power, scale: -power * (plain.price / plain.mass), ..plain };
    let moments = |tail: &PowerTail| tail.index().ceil().min(KEPT_MOMENTS + 1.0);
    (power < 0.0 && tail.scale.is_normal() && moments(&tail) >= moments(&plain)).then_some(tail)
}

fn ordered_from(start: f64, early: &Distribution, late: &Distribution) -> bool {
    decays_no_faster(late.right.as_ref(), early.right.as_ref())
        && late
            .segments_from(start)
            .all(|(segment, from, to)| worst_calendar_violation(segment, from, to, early).is_none())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::piecewise::{Knot, Level, Point, Side};

    /// The anchored tail that follows a last piece of the given density. It replaces a plain tail that starts at 1.25,
    /// with λ = 0.1 and Π = 0.01.
    fn anchored(density: f64) -> Option<PowerTail> {
        let knot = |x, price, mass| Knot::new(Point { x, price }, Level::with_mass_on(Side::Right, mass));
        let knots = vec![knot(1.0, 0.035 + density / 32.0, 0.1 + 0.25 * density), knot(1.25, 0.01, 0.1)];
        let right = Some(PowerTail { anchor: 1.25, price: 0.01, mass: 0.1, scale: 1.25, power: -12.5 });
        candidate(&Distribution { forward: 1.0, knots, left: None, right })
    }

    #[test]
    fn the_tail_is_that_of_equation_31_where_equation_30_admits_it() {
        let alpha = (2.0 * 1.1 * 0.01 - 0.01) / (1.1 * 0.01 - 0.01);
        let tail = anchored(1.1).unwrap();
        assert!(
            (tail.index() + 1.0 - alpha).abs() < 1e-11
                && (tail.scale - (alpha - 1.0) * 0.1 / 1.1).abs() < 1e-11
        );
        assert_eq!(anchored(0.9), None);
        // This tail is admissible, but is rejected because α = 3 gives an infinite variance.
        assert_eq!(anchored(2.0), None);
    }
}
