//! The exact test for calendar arbitrage: compares the price curves of two distributions, each normalised to a forward
//! of 1.
//!
//! A segment is a piece of constant density or a power-law tail. The later curve minus the earlier curve has its
//! minimum either at the end of a segment, or where the slope of that difference turns from negative to positive. The
//! prices of two pieces differ by a quadratic, so their slopes cross at most once. If either segment is a tail, the
//! slopes cross at most once on each side of the strike that [`turning_point`] computes in closed form. The test
//! therefore needs no grid of strikes.
//!
//! This replaces the paper's sufficient conditions: Proposition 3(c), and Lemmas 4, 5 and 7.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

use super::geometry::{UNDERFLOW, bit_midpoint};
use super::{Distribution, Level, Point, PowerTail, Segment, Side};

/// The difference between the two curves at a strike where it may have its minimum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PriceGap {
    pub x: f64,
    /// The later price minus the earlier.
    pub slack: f64,
    /// A bound on the rounding error of either price.
    pub rounding: f64,
}

/// How far one curve may lie below another and still count as equal, in multiples of the rounding error. Each of the
/// two curves has one rounding error in its stored prices and one from its evaluation, which makes four.
const ROUNDING_TOLERANCE: f64 = 4.0;

/// Visits every strike in `from..=to` where `late` minus `early` can have its minimum.
pub(crate) fn visit_candidate_minima(
    late: Segment,
    from: f64,
    to: f64,
    early: &Distribution,
    visit: &mut impl FnMut(PriceGap),
) {
    for (segment, start, end) in early.segments_from(from).take_while(|&(_, start, _)| start < to) {
        visit_overlap(late, segment, start, end.min(to), visit);
    }
}

/// The strike in `from..=to` where `late` is furthest below `early`, if it is below by more than rounding error.
pub(crate) fn worst_calendar_violation(
    late: Segment,
    from: f64,
    to: f64,
    early: &Distribution,
) -> Option<f64> {
    let (mut worst, mut strike) = (ROUNDING_TOLERANCE, None);
    visit_candidate_minima(late, from, to, early, &mut |gap| {
        if -gap.slack > worst * gap.rounding {
            (worst, strike) = (-gap.slack / gap.rounding, Some(gap.x));
        }
    });
    strike
}

/// Whether the `late` curve is nowhere below the `early` one by more than rounding error.
pub(crate) fn is_nowhere_below(late: &Distribution, early: &Distribution) -> bool {
    // Where both tails have underflowed there is no price to compare, so the tails' exponents are compared instead.
    let underflow_strike = |side: Side| {
        [late, early].map(|distribution| {
            distribution.tail(side).map_or(distribution.end(side).x, PowerTail::underflow_strike)
        })
    };
    let ([a, b], [c, d]) = (underflow_strike(Side::Left), underflow_strike(Side::Right));
    let (lowest, highest) = (a.min(b), c.max(d));
    let stays_above = |(segment, from, to): (Segment, f64, f64)| {
        from >= highest || worst_calendar_violation(segment, from, to.min(highest), early).is_none()
    };
    Side::BOTH
        .into_iter()
        .all(|side| late.end(side).x == 0.0 || decays_no_faster(late.tail(side), early.tail(side)))
        && late.segments_from(lowest).all(stays_above)
}

/// Whether the `late` tail decays no faster than the `early` one, which decides whether its prices are the higher far
/// from the forward (Lemmas 4 and 5).
pub(crate) fn decays_no_faster(late: Option<&PowerTail>, early: Option<&PowerTail>) -> bool {
    match (late, early) {
        (_, None) => true,
        (None, Some(_)) => false,
        (Some(late), Some(early)) => late.power.abs() <= early.power.abs(),
    }
}

fn visit_overlap(late: Segment, early: Segment, from: f64, to: f64, visit: &mut impl FnMut(PriceGap)) {
    // An unbounded range is cut off where the earlier tail underflows, or the later tail if there is no earlier one.
    let (from, to) = match (early, late) {
        (Segment::Tail(tail), _) | (Segment::Empty(_), Segment::Tail(tail)) => match tail.side() {
            Side::Left => (from.max(tail.underflow_strike().min(to)), to),
            Side::Right if to.is_infinite() => (from, tail.underflow_strike().max(from)),
            Side::Right => (from, to),
        },
        _ => (from, to.min(1.0 / UNDERFLOW)),
    };
    // Returns the slope of the difference.
    let mut examine = |x: f64| {
        let ((high, late_level), (low, early_level)) = (late.at(x), early.at(x));
        let rounding = rounding(late, x, high, late_level).max(rounding(early, x, low, early_level));
        visit(PriceGap { x, slack: high - low, rounding });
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
            // The difference may have zero slope at an end only because both tail probabilities underflowed. There can
            // still be a minimum inside the range, so search for it.
            let (mut low, mut high) = (start, end);
            while low.next_up() < high {
                let middle = bit_midpoint(low, high);
                let slope = early.level(middle).to(late.level(middle));
                if slope < 0.0 || (slope == 0.0 && before == 0.0) { low = middle } else { high = middle }
            }
            examine(high);
        }
        (start, before) = (end, after);
    }
}

/// The rounding error of a price. A tail's price is an exponential, which magnifies the error of its argument.
fn rounding(segment: Segment, x: f64, price: f64, level: Level) -> f64 {
    let base_error = Point { x, price }.rounding(level);
    match segment {
        Segment::Tail(tail) if price > 0.0 => {
            base_error + 2.0 * f64::EPSILON * price * libm::log(tail.price / price).abs()
        }
        _ => base_error,
    }
}

/// For a piece and a tail, the strike at which the difference of their slopes has its extremum. For two tails, the
/// strike at which the ratio of their slopes has its extremum.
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
        Knot::new(Point { x, price }, Level::with_mass_on(Side::Right, sf))
    }

    /// The uniform distribution on 1 ± `half`, whose call price is (1 + half − x)² / 4 half.
    fn uniform(half: f64) -> Distribution {
        Distribution {
            forward: 1.0,
            knots: vec![knot(1.0 - half, 0.0, 1.0), knot(1.0 + half, 0.0, 0.0)],
            left: None,
            right: None,
        }
    }

    #[test]
    fn a_wider_uniform_distribution_has_higher_prices() {
        assert!(
            is_nowhere_below(&uniform(0.5), &uniform(0.25)) && is_nowhere_below(&uniform(0.5), &uniform(0.5))
        );
        assert!(!is_nowhere_below(&uniform(0.25), &uniform(0.5)));
    }

    #[test]
    fn a_violation_far_narrower_than_any_grid_is_found_between_two_pieces() {
        // The later price is the earlier price plus 0.1 (x − 1.2)² + offset.
        let violation = |offset: f64| {
            let [lower, upper] = [1.1_f64, 1.35].map(|x| {
                knot(x, 0.5 * (1.5 - x).powi(2) + 0.1 * (x - 1.2).powi(2) + offset, 1.5 - x - 0.2 * (x - 1.2))
            });
            worst_calendar_violation(Segment::Piece(&lower, &upper), lower.x, upper.x, &uniform(0.5))
        };
        assert!((violation(-1e-13).unwrap() - 1.2).abs() < 1e-12);
        assert_eq!((violation(0.0), violation(1e-13)), (None, None));
    }

    #[test]
    fn the_minimum_of_a_tail_minus_a_piece_matches_a_fine_scan() {
        for (price, size) in [(0.125, 4.5), (0.13, 8.0), (0.2, 10.0)] {
            let tail = PowerTail { anchor: 1.0, price, mass: price * size, scale: 1.0, power: -size };
            let slack = |x: f64| price * x.powf(-size) - 0.5 * (1.5 - x).powi(2);
            let scanned = (0..=50_000).map(|i| slack(1.0 + 1e-5 * f64::from(i))).fold(1.0, f64::min);
            let mut least = 1.0_f64;
            visit_candidate_minima(Segment::Tail(&tail), 1.0, 1.5, &uniform(0.5), &mut |gap| {
                least = least.min(gap.slack)
            });
            assert!((least - scanned).abs() < 1e-9, "{size}: {least} against {scanned}");
        }
    }
}
