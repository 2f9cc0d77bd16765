//! Tests every risk figure against tanh-sinh quadrature of the quantile function, an independent calculation.

use crate::distribution::marginal::tests::{irregular, marginal, with_atoms_and_gaps};
use crate::{Builder, Marginal};

/// The integral of `f` of the quantile over the levels from `from` to `to`.
fn integral(distribution: &Marginal, from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    let mut cuts: Vec<f64> =
        distribution.distribution().knots.iter().map(|knot| knot.cdf.clamp(from, to)).collect();
    cuts.insert(0, from);
    cuts.push(to);
    let mut sum = 0.0;
    for cut in cuts.windows(2).filter(|cut| cut[0] < cut[1]) {
        for step in -300..=300 {
            let t = f64::from(step) / 64.0;
            let [before, after] = [-3.0, 3.0].map(|rate| 1.0 / (1.0 + (rate * t.sinh()).exp()));
            let width = cut[1] - cut[0];
            let x = if step < 0 {
                distribution.quantile(cut[0] + width * before)
            } else {
                distribution.inverse_sf(1.0 - cut[1] + width * after)
            };
            sum += f(x) * width * before * after * 3.0 * t.cosh() / 64.0;
        }
    }
    sum
}

fn distributions() -> Vec<Marginal> {
    let mut builder = Builder::new();
    builder.set_forward(1.0, 100.0, 0.9).unwrap();
    builder.add_vols(1.0, &[80.0, 90.0, 100.0, 110.0, 120.0], &[0.25, 0.22, 0.2, 0.19, 0.185]).unwrap();
    let surface = builder.build().unwrap();
    let mut distributions = Vec::from([1.0, 1.0 / 365.0].map(|maturity| surface.marginal(maturity).unwrap()));
    distributions.push(marginal(&[0.0, 1.0, 1.0, 30.0], &[0.5, 0.25, 0.25], None, None));
    let lefts = [(80.0, 3.0), (80.0, 0.8), (79.999, 0.5), (40.0, 0.05), (1e-3, 2.0), (60.0, 1e4)];
    let rights = [(120.0, 4.0), (1e-3, 3.5), (900.0, 40.0), (30.0, 5.0), (1e8, 1e7), (120.0, 1e4)];
    for (left, right) in lefts.into_iter().zip(rights) {
        let (left, right) = (Some((0.125, left.0, left.1)), Some((0.125, right.0, right.1)));
        distributions.push(marginal(
            &[80.0, 95.0, 95.0, 95.000001, 120.0],
            &[0.25, 0.125, 0.125, 0.25],
            left,
            right,
        ));
    }
    distributions
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-11 * expected.abs(), "{value} against {expected}");
}

#[test]
fn moments_match_quadrature() {
    for distribution in distributions() {
        let mean_of =
            |f: &dyn Fn(f64) -> f64| integral(&distribution, 0.0, 1.0, |x| f(x / distribution.forward()));
        for order in [-0.4, 0.5, 2.0, 2.5] {
            assert_close(distribution.moment(order), mean_of(&|x| x.powf(order)));
        }
        let (figures, mean) = (distribution.log_return(), mean_of(&|x| x.ln() - (x - 1.0)));
        let [second, third, fourth] = [2, 3, 4].map(|n| mean_of(&|x| (x.ln() - mean).powi(n)));
        assert_close(figures.mean, mean);
        assert_close(figures.variance, second);
        assert_close(figures.skewness, third / second.powf(1.5));
        assert_close(figures.kurtosis, fourth / (second * second));
        assert_close(distribution.variance_swap(), -2.0 * mean / distribution.maturity());
    }
}

#[test]
fn ranges_shortfalls_and_payoffs_match_quadrature() {
    for distribution in distributions().into_iter().chain([with_atoms_and_gaps()]) {
        for level in [0.01, 0.2, 0.45, 0.7, 0.99] {
            assert_close(
                distribution.left_shortfall(level),
                integral(&distribution, 0.0, level, |x| x) / level,
            );
            assert_close(
                distribution.right_shortfall(level),
                integral(&distribution, 1.0 - level, 1.0, |x| x) / level,
            );
        }
        for (from, to) in [(0.001, 0.1), (0.1, 0.11), (0.05, 0.45), (0.45, 0.95), (0.9, 0.91), (0.9, 0.999)] {
            let (lower, upper) = (distribution.quantile(from), distribution.quantile(to));
            let (from, to) = (distribution.cdf(lower), distribution.cdf(upper));
            assert_close(distribution.probability(lower, upper), to - from);
            assert_close(
                distribution.partial_expectation(lower, upper),
                integral(&distribution, from, to, |x| x),
            );
            let paid = distribution
                .payoff(&[lower, lower, upper, upper], &[1.0, 2.0, 5.0, 3.0], -0.5, 0.25)
                .unwrap();
            let expected = integral(&distribution, 0.0, from, |x| 1.0 + 0.5 * (lower - x))
                + integral(&distribution, from, to, |x| 2.0 + 3.0 * (x - lower) / (upper - lower))
                + integral(&distribution, to, 1.0, |x| 3.0 + 0.25 * (x - upper));
            assert_close(paid, distribution.discount() * expected);
        }
    }
}

#[test]
fn narrow_ranges_keep_their_relative_precision() {
    let distribution = &distributions()[3];
    for x in [1e-20, 50.0, 100.0, 130.0, 1e20] {
        let upper = x * (1.0 + 1e-13);
        let mass = distribution.pdf(x) * (upper - x);
        assert_close(distribution.probability(x, upper), mass);
        assert_close(
            distribution.payoff(&[x, upper, upper], &[0.0, 2.0, 0.0], 0.0, 0.0).unwrap(),
            distribution.discount() * mass,
        );
    }
}

#[test]
fn moments_are_infinite_from_the_tail_index_on() {
    let distributions = distributions();
    let (uniform, unshifted, shifted, atom_at_zero) =
        (&distributions[2], &distributions[3], &distributions[6], with_atoms_and_gaps());
    for (distribution, order) in [(uniform, -1.0_f64), (unshifted, -3.0), (unshifted, 4.0), (shifted, 5.0)] {
        assert_eq!(distribution.moment(order), f64::INFINITY);
        assert!(distribution.moment(order * (1.0 - 1e-15)).is_finite());
    }
    for order in [-1.0, -30.0] {
        assert_close(
            shifted.moment(order),
            integral(shifted, 0.0, 1.0, |x| (x / shifted.forward()).powf(order)),
        );
    }
    assert_close(
        atom_at_zero.moment(0.5),
        integral(&atom_at_zero, 0.0, 1.0, |x| (x / atom_at_zero.forward()).sqrt()),
    );
    assert_eq!(
        [atom_at_zero.moment(-1e-9), atom_at_zero.variance_swap(), atom_at_zero.log_return().variance],
        [f64::INFINITY; 3]
    );
    assert_eq!(
        (atom_at_zero.wing_slopes().left, atom_at_zero.wing_slopes().right, shifted.wing_slopes().left),
        (2.0, 0.0, 0.0)
    );
    for slope in [unshifted.wing_slopes().left, unshifted.wing_slopes().right] {
        assert_close(slope, 2.0 - 4.0 * (12.0_f64.sqrt() - 3.0));
    }
}

#[test]
fn irregular_distributions_keep_their_mass_and_mean() {
    for distribution in (0..60).map(|seed| irregular(seed, 40)) {
        assert_close(distribution.moment(1e-300), 1.0);
        assert_close(distribution.moment(1.0_f64.next_up()), 1.0);
        assert_close(distribution.partial_expectation(-1.0, f64::INFINITY), distribution.forward());
        assert!(distribution.log_return().kurtosis >= 1.0);
        assert!(
            [-f64::MAX, -1e4, -3.0, 3.0, 1e4, f64::MAX]
                .iter()
                .all(|&order| distribution.moment(order) >= 1.0)
        );
    }
}
