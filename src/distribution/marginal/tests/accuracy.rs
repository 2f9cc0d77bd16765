//! Tests the error bounds stated in `docs/performance.md` against 160-bit arithmetic.

use super::{DISCOUNT, irregular, marginal};
use crate::Marginal;
use crate::numerics::kernel::exact::{Exact, exact, relative_error, uniforms};

/// The error bound for a result that is `factor` times its value at the tail's anchor.
fn tail_tolerance(factor: &Exact) -> f64 {
    1e-15 * (1.0 + 0.6 * factor.ln().to_f64().value().abs())
}

#[track_caller]
fn check(what: &str, found: f64, truth: &Exact, tolerance: f64) {
    if (1e-300..1e300).contains(&truth.to_f64().value()) {
        let error = relative_error(found, truth);
        assert!(error <= tolerance, "{what}: {found:e} is off by {error:e}, more than {tolerance:e}");
    }
}

/// Checks every curve at the point of a tail where the tail probability is about `level`.
fn check_tail(distribution: &Marginal, is_left: bool, level: f64) {
    let tail =
        if is_left { distribution.distribution().left } else { distribution.distribution().right }.unwrap();
    let what = format!("{tail:?} at {level:e}");
    let (scale, mass, exponent) = (exact(tail.scale), exact(tail.mass), exact(tail.power) - exact(1.0));
    let origin = exact(tail.anchor) - &scale;
    let power = |base: &Exact, exponent: &Exact| (base.ln() * exponent).exp();

    let x = if is_left { distribution.quantile(level) } else { distribution.inverse_sf(level) };
    let ln_r = (exact(level) / &mass).ln() / &exponent;
    if ln_r.to_f64().value().abs() < 690.0 {
        let r = ln_r.exp();
        check(&what, x, &(&origin + &scale * &r), tail_tolerance(&r));
    }
    if !x.is_finite() || x <= tail.anchor - tail.scale || x == tail.anchor {
        return;
    }
    let r = (exact(x) - &origin) / &scale;
    let factor = power(&r, &exponent);
    check(
        &what,
        if is_left { distribution.cdf(x) } else { distribution.sf(x) },
        &(&mass * &factor),
        tail_tolerance(&factor),
    );
    let (price, price_factor) =
        (if is_left { distribution.put(x) } else { distribution.call(x) }, &factor * &r);
    let truth = exact(DISCOUNT) * exact(tail.price) * &price_factor;
    check(&what, price, &truth, tail_tolerance(&price_factor));
    let factor = factor / &r;
    if (1e-300..1e300).contains(&factor.to_f64().value()) {
        check(
            &what,
            distribution.pdf(x),
            &(mass * exact(tail.index()) / scale * &factor),
            tail_tolerance(&factor),
        );
    }
}

#[test]
fn tails_are_accurate_at_every_exponent_and_distance() {
    let indices = [1e-12, 1e-3, 0.53, 1.0, 2.7, 41.3, 3e3, 1e6];
    for (seed, index) in (0..).zip(indices) {
        for (left_scale, right_scale) in [(70.3, 131.7), (69.9, 1e-3), (0.37, 9.1e3), (23.1, 7.7e7)] {
            // A small mass in the right tail keeps the forward between the end knots.
            let right_mass = f64::min(0.01 * index / right_scale, 0.1);
            let (left, right) = ((0.1, left_scale, index), (right_mass, right_scale, 1.0 + index));
            let distribution = marginal(&[70.3, 131.7], &[0.9 - right_mass], Some(left), Some(right));
            for draw in uniforms(seed, 12) {
                let near = 1.0 - 10f64.powf(-14.0 * draw);
                for fraction in [draw, near, 10f64.powf(-30.0 * draw), 10f64.powf(-295.0 * draw)] {
                    check_tail(&distribution, true, 0.1 * fraction);
                    check_tail(&distribution, false, (right_mass * fraction).max(1e-305));
                }
            }
        }
    }
}

#[test]
fn pieces_are_accurate_in_both_wings() {
    for distribution in (0..12).map(|seed| irregular(seed, 80)) {
        for (pair, draw) in distribution.distribution().knots.windows(2).zip(uniforms(3, 80)) {
            let (a, b) = (pair[0], pair[1]);
            let x = a.x + (b.x - a.x) * draw;
            if x == b.x || a.mass_to(&b) < 1e-290 {
                continue;
            }
            // Each knot's cdf and sf are both computed from the smaller of the two.
            let [cdf, sf] = [[a.cdf, a.sf, b.cdf, b.sf], [a.sf, a.cdf, b.sf, b.cdf]].map(|[p, q, r, s]| {
                [(p, q), (r, s)]
                    .map(|(own, other)| if own <= other { exact(own) } else { exact(1.0) - exact(other) })
            });
            let mass = if a.cdf < 0.5 { &cdf[1] - &cdf[0] } else { &sf[0] - &sf[1] };
            let (width, from, to) = (exact(b.x) - exact(a.x), exact(x) - exact(a.x), exact(b.x) - exact(x));
            let density = mass / width;
            let (below, above) = (&cdf[0] + &density * &from, &sf[1] + &density * &to);
            // In the piece that contains the median, the probability is a difference that involves a rounded
            // complement, 1 − p, so it has an absolute rounding error.
            let slack = if a.cdf < 0.5 && b.cdf > 0.5 { 1.2e-16 / a.mass_to(&b) } else { 0.0 };
            check("pdf", distribution.pdf(x), &density, 1e-15 + slack);
            check("cdf", distribution.cdf(x), &below, 1e-15);
            check("sf", distribution.sf(x), &above, 1e-15);
            let (price, truth) = if x < distribution.forward() {
                (distribution.put(x), exact(a.price) + from * (&cdf[0] + below) / exact(2.0))
            } else {
                (distribution.call(x), exact(b.price) + to * (&sf[1] + above) / exact(2.0))
            };
            check("price", price, &(truth * exact(DISCOUNT)), 1e-15);

            // The inverse is exact for a level that is off by at most `slack`, which is 0 for levels up to one half.
            for (level, is_sf) in [(distribution.cdf(x), false), (distribution.sf(x), true)] {
                let ends = if is_sf { [b.sf, a.sf] } else { [a.cdf, b.cdf] };
                if ends[0] < level && level < ends[1] {
                    let (found, step) = if is_sf {
                        (distribution.inverse_sf(level), exact(b.x) - (exact(level) - &sf[1]) / &density)
                    } else {
                        (distribution.quantile(level), exact(a.x) + (exact(level) - &cdf[0]) / &density)
                    };
                    let slack = if ends[1] <= 0.5 { 0.0 } else { 3e-14 * level.min(1.0 - level) };
                    check("inverse", found, &step, 1e-15 + slack / (distribution.pdf(x) * x));
                }
            }
        }
    }
}
