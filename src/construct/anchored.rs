//! The density-anchored right tail, the paper's PL₃: a shifted power law that continues the body's density.

use crate::law::order::{deepest_cut, outlasts};
use crate::law::{Law, PowerTail};

/// An anchored tail may not lose a moment up to this order that the plain tail has.
const KEPT_MOMENTS: f64 = 4.0;

/// Anchors the right tail of each law in turn, where that is admissible and keeps it between its neighbours.
pub(super) fn anchor_tails(laws: &mut [Law], max_index: f64, calendar_order: bool) {
    for number in 0..laws.len() {
        let Some(tail) = candidate(&laws[number]).filter(|tail| tail.index() <= max_index) else { continue };
        let plain = laws[number].right.replace(tail);
        let around = &laws[number.saturating_sub(1)..laws.len().min(number + 2)];
        if calendar_order && !around.windows(2).all(|pair| ordered_from(tail.anchor, &pair[0], &pair[1])) {
            laws[number].right = plain;
        }
    }
}

fn candidate(law: &Law) -> Option<PowerTail> {
    let (plain, [.., before, last]) = (law.right?, &law.knots[..]) else { return None };
    let density = before.mass_to(last) / (last.x - before.x);
    // The paper's D₀Π/λ², which is 1 for an exponential tail and larger for a power law.
    let heaviness = (density / plain.mass) * (plain.price / plain.mass);
    let power = -1.0 / (heaviness - 1.0);
    let tail = PowerTail { power, scale: -power * (plain.price / plain.mass), ..plain };
    let moments = |tail: &PowerTail| tail.index().ceil().min(KEPT_MOMENTS + 1.0);
    (power < 0.0 && tail.scale.is_normal() && moments(&tail) >= moments(&plain)).then_some(tail)
}

fn ordered_from(start: f64, early: &Law, late: &Law) -> bool {
    outlasts(late.right.as_ref(), early.right.as_ref())
        && late
            .segments_from(start)
            .all(|(segment, from, to)| deepest_cut(segment, from, to, early).is_none())
}
