//! The exact comparison of two price curves on a forward of 1.
//!
//! The difference of two curves is least at the end of a segment or where their slopes cross upwards. Two
//! pieces differ by a quadratic, so their slopes cross once at most. Where a tail takes part they cross once
//! at most on either side of a turning point that has a closed form. No grid is involved.
//!
//! This stands in for the paper's sufficient conditions: Proposition 3(c), and Lemmas 4, 5 and 7.

use super::geometry::{UNDERFLOW, midway};
use super::{Distribution, Level, Point, PowerTail, Segment, Side};

/// Both curves at a place where the later one may be nearest to the earlier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub x: f64,
    /// The later price less the earlier.
    pub slack: f64,
    /// How far rounding may have moved either price.
    pub rounding: f64,
}

/// Roundings by which a curve may dip under another and still count as touching it. Each of the two carries
/// one from its knots and one from its evaluation.
const TOUCHING: f64 = 4.0;

/// Visits every place in `from..=to` where `late` less `early` can have its least value.
pub(crate) fn probe(late: Segment, from: f64, to: f64, early: &Distribution, visit: &mut impl FnMut(Probe)) {
    for (segment, start, end) in early.segments_from(from).take_while(|&(_, start, _)| start < to) {
        probe_overlap(late, segment, start, end.min(to), visit);
    }
}

/// Where `late` dips furthest under `early` within `from..=to`, if it does by more than rounding.
pub(crate) fn deepest_cut(late: Segment, from: f64, to: f64, early: &Distribution) -> Option<f64> {
    let (mut deepest, mut place) = (TOUCHING, None);
    probe(late, from, to, early, &mut |probe| {
        if -probe.slack > deepest * probe.rounding {
            (deepest, place) = (-probe.slack / probe.rounding, Some(probe.x));
        }
    });
    place
}

/// Whether the `late` curve is nowhere under the `early` one by more than rounding.
pub(crate) fn is_after(late: &Distribution, early: &Distribution) -> bool {
    // Beyond the reach of both tails no price is left to compare, and their powers decide.
    let reach = |side: Side| {
        [late, early]
            .map(|distribution| distribution.tail(side).map_or(distribution.end(side).x, PowerTail::reach))
    };
    let ([a, b], [c, d]) = (reach(Side::Left), reach(Side::Right));
    let (lowest, highest) = (a.min(b), c.max(d));
    let clears = |(segment, from, to): (Segment, f64, f64)| {
        from >= highest || deepest_cut(segment, from, to.min(highest), early).is_none()
    };
    Side::BOTH.into_iter().all(|side| late.end(side).x == 0.0 || outlasts(late.tail(side), early.tail(side)))
        && late.segments_from(lowest).all(clears)
}

/// Whether the `late` tail decays no faster than the `early` one, which decides their order in the limit (Lemmas 4
/// and 5).
pub(crate) fn outlasts(late: Option<&PowerTail>, early: Option<&PowerTail>) -> bool {
    match (late, early) {
        (_, None) => true,
        (None, Some(_)) => false,
        (Some(late), Some(early)) => late.power.abs() <= early.power.abs(),
    }
}

fn probe_overlap(late: Segment, early: Segment, from: f64, to: f64, visit: &mut impl FnMut(Probe)) {
    // An open end is cut off where the earlier tail, or failing that the later, underflows.
    let (from, to) = match (early, late) {
        (Segment::Tail(tail), _) | (Segment::Empty(_), Segment::Tail(tail)) => match tail.side() {
            Side::Left => (from.max(tail.reach().min(to)), to),
            Side::Right if to.is_infinite() => (from, tail.reach().max(from)),
            Side::Right => (from, to),
        },
        _ => (from, to.min(1.0 / UNDERFLOW)),
    };
    // Returns the slope of the difference.
    let mut examine = |x: f64| {
        let ((high, late_level), (low, early_level)) = (late.at(x), early.at(x));
        let rounding = rounding(late, x, high, late_level).max(rounding(early, x, low, early_level));
        visit(Probe { x, slack: high - low, rounding });
        early_level.to(late_level)
    };
    let both_pieces = matches!((late, early), (Segment::Piece(..), Segment::Piece(..)));
    let turn = turning_point(late, early).filter(|turn| from < *turn && *turn < to);
    let (mut start, mut before) = (from, examine(from));
    for end in turn.into_iter().chain([to]) {
        let after = examine(end);
        if both_pieces && before < 0.0 && after > 0.0 {
            examine((start + (end - start) * (before / (before - after))).min(end));
        } else if !both_pieces && before <= 0.0 && after >= 0.0 && before < after {
            // A slope of zero at an end may be two masses that underflowed, with a minimum further in.
            let (mut low, mut high) = (start, end);
            while low.next_up() < high {
                let middle = midway(low, high);
                let slope = early.level(middle).to(late.level(middle));
                if slope < 0.0 || (slope == 0.0 && before == 0.0) { low = middle } else { high = middle }
            }
            examine(high);
        }
        (start, before) = (end, after);
    }
}

/// A tail's price comes from an exponential, which magnifies the rounding of its argument.
fn rounding(segment: Segment, x: f64, price: f64, level: Level) -> f64 {
    let plain = Point { x, price }.rounding(level);
    match segment {
        Segment::Tail(tail) if price > 0.0 => {
            plain + 2.0 * f64::EPSILON * price * libm::log(tail.price / price).abs()
        }
        _ => plain,
    }
}

/// Where the difference of the slopes turns; for two tails, where their ratio does.
fn turning_point(one: Segment, other: Segment) -> Option<f64> {
    match (one, other) {
        (Segment::Piece(lower, upper), Segment::Tail(tail))
        | (Segment::Tail(tail), Segment::Piece(lower, upper)) => {
            Some(tail.where_density_is(lower.mass_to(upper) / (upper.x - lower.x)))
        }
        (Segment::Tail(one), Segment::Tail(other)) => {
            let (p, q) = (one.power - 1.0, other.power - 1.0);
            Some((p * other.origin() - q * one.origin()) / (p - q))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::piecewise::Knot;

    fn knot(x: f64, price: f64, sf: f64) -> Knot {
        Knot::new(Point { x, price }, Level::leaving(Side::Right, sf))
    }

    /// The uniform law on 1 ± `half`, whose call price is (1 + half − x)² / 4 half.
    fn uniform(half: f64) -> Distribution {
        Distribution {
            forward: 1.0,
            knots: vec![knot(1.0 - half, 0.0, 1.0), knot(1.0 + half, 0.0, 0.0)],
            left: None,
            right: None,
        }
    }

    #[test]
    fn a_wider_uniform_law_is_later() {
        assert!(is_after(&uniform(0.5), &uniform(0.25)) && is_after(&uniform(0.5), &uniform(0.5)));
        assert!(!is_after(&uniform(0.25), &uniform(0.5)));
    }

    #[test]
    fn a_dip_far_narrower_than_any_grid_is_found_between_two_pieces() {
        // The earlier price, plus 0.1 (x − 1.2)² + offset.
        let cut = |offset: f64| {
            let [lower, upper] = [1.1_f64, 1.35].map(|x| {
                knot(x, 0.5 * (1.5 - x).powi(2) + 0.1 * (x - 1.2).powi(2) + offset, 1.5 - x - 0.2 * (x - 1.2))
            });
            deepest_cut(Segment::Piece(&lower, &upper), lower.x, upper.x, &uniform(0.5))
        };
        assert!((cut(-1e-13).unwrap() - 1.2).abs() < 1e-12);
        assert_eq!((cut(0.0), cut(1e-13)), (None, None));
    }

    #[test]
    fn the_least_slack_of_a_tail_over_a_piece_is_that_of_a_fine_scan() {
        for (price, size) in [(0.125, 4.5), (0.13, 8.0), (0.2, 10.0)] {
            let tail = PowerTail { anchor: 1.0, price, mass: price * size, scale: 1.0, power: -size };
            let slack = |x: f64| price * x.powf(-size) - 0.5 * (1.5 - x).powi(2);
            let scanned = (0..=50_000).map(|i| slack(1.0 + 1e-5 * f64::from(i))).fold(1.0, f64::min);
            let mut least = 1.0_f64;
            probe(Segment::Tail(&tail), 1.0, 1.5, &uniform(0.5), &mut |probe| least = least.min(probe.slack));
            assert!((least - scanned).abs() < 1e-9, "{size}: {least} against {scanned}");
        }
    }
}
