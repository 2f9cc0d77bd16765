//! Tests the values of the curves at atoms, gaps, the ends of the support and invalid arguments.

use super::{DISCOUNT, arguments, irregular, marginal, with_atoms_and_gaps};
use crate::numerics::black;
use crate::{Atom, Curve, Error, Marginal, Piece, Tail};

const INF: f64 = f64::INFINITY;

fn with_tails() -> Marginal {
    marginal(&[2.0, 4.0], &[0.5], Some((0.25, 1.0, 1.0)), Some((0.25, 2.0, 3.0)))
}

#[test]
fn the_cdf_is_continuous_from_the_right() {
    let distribution = with_atoms_and_gaps();
    let prices = [-INF, -1.0, -0.0, 0.0, 0.5, 1.0, 1.5, 2.0, 4.0, 5.0, 7.0, INF];
    let cdf = [0.0, 0.0, 0.125, 0.125, 0.125, 0.125, 0.25, 0.75, 0.75, 1.0, 1.0, 1.0];
    assert_eq!(prices.map(|x| distribution.cdf(x)), cdf);
    assert_eq!(prices.map(|x| distribution.sf(x)), cdf.map(|level| 1.0 - level));
    assert_eq!(
        prices.map(|x| distribution.pdf(x)),
        prices.map(|x| if (1.0..2.0).contains(&x) { 0.25 } else { 0.0 })
    );
}

#[test]
fn the_quantile_is_the_least_price_that_reaches_the_level() {
    let distribution = with_atoms_and_gaps();
    let levels = [0.0, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.75, 0.75_f64.next_up(), 0.9995, 1.0];
    let prices = [0.0, 0.0, 0.0, 1.5, 2.0, 2.0, 2.0, 5.0, 5.0, 5.0];
    assert_eq!(levels.map(|level| distribution.quantile(level)), prices);
    assert_eq!(levels.map(|level| distribution.inverse_sf(1.0 - level)), prices);
    let padded = marginal(&[1.0, 2.0, 3.0, 4.0], &[0.0, 1.0, 0.0], None, None);
    assert_eq!([padded.quantile(0.0), padded.quantile(1.0)], [2.0, 3.0]);
}

#[test]
fn the_cdf_at_an_atom_inverts_to_that_atom_despite_rounding() {
    for rare in [0.3, 0.1, 1e-3, 1e-4, 3e-7, 1e-11, 1e-15] {
        let distribution =
            marginal(&[1.0, 1.0, 2.0, 2.0, 3.0, 3.0], &[rare, 0.0, 1.0 - 2.0 * rare, 0.0, rare], None, None);
        for x in [1.0, 2.0, 3.0] {
            assert_eq!(
                [distribution.quantile(distribution.cdf(x)), distribution.inverse_sf(distribution.sf(x))],
                [x; 2],
                "{rare}"
            );
        }
    }
}

#[test]
fn tails_reach_their_limits() {
    let distribution = with_tails();
    let prices = [-INF, 0.0, 1.0, 2.0, 4.0, INF];
    assert_eq!(prices.map(|x| distribution.cdf(x)), [0.0, 0.0, 0.0, 0.25, 0.75, 1.0]);
    assert_eq!(prices.map(|x| distribution.pdf(x)), [0.0, 0.0, 0.25, 0.25, 0.375, 0.0]);
    assert_eq!([0.0, 0.25, 0.75, 1.0].map(|level| distribution.quantile(level)), [1.0, 2.0, 4.0, INF]);
    assert_eq!([0.0, 0.25, 0.75, 1.0].map(|level| distribution.inverse_sf(level)), [INF, 4.0, 2.0, 1.0]);
    assert_eq!(
        [-INF, -1.0, INF].map(|x| distribution.call(x)),
        [INF, DISCOUNT * (distribution.forward() + 1.0), 0.0]
    );
    assert_eq!([-INF, 0.0, INF].map(|x| distribution.put(x)), [0.0, 0.0, INF]);
    assert_eq!([-INF, 0.0, 0.5, INF].map(|x| distribution.implied_vol(x)), [0.0; 4]);
}

#[test]
fn bad_arguments_give_nan_and_bad_lengths_an_error() {
    let distribution = with_tails();
    for level in [f64::NAN, -INF, -5e-324, 1.0_f64.next_up(), INF] {
        assert!(distribution.quantile(level).is_nan() && distribution.inverse_sf(level).is_nan());
    }
    for curve in
        [Marginal::pdf, Marginal::cdf, Marginal::sf, Marginal::call, Marginal::put, Marginal::implied_vol]
    {
        assert!(curve(&distribution, f64::NAN).is_nan());
    }
    let mut output = [7.0];
    assert!(matches!(
        distribution.evaluate(Curve::Cdf, &[1.0, 2.0], &mut output),
        Err(Error::InvalidArgument(_))
    ));
    assert_eq!(output, [7.0]);
}

#[test]
fn prices_are_the_discounted_expected_payoffs() {
    let distribution = with_atoms_and_gaps();
    for strike in (0..64).map(|i| f64::from(i) / 8.0) {
        let atoms = [(0.0, 0.125), (2.0, 0.375), (5.0, 0.25)].map(|(x, mass)| mass * (strike - x).max(0.0));
        let uniform_part = 0.125 * ((strike - 1.0).max(0.0).powi(2) - (strike - 2.0).max(0.0).powi(2));
        let put = atoms.iter().sum::<f64>() + uniform_part;
        assert_eq!(distribution.put(strike), DISCOUNT * put);
        assert_eq!(distribution.call(strike), DISCOUNT * (put + 2.375 - strike));
    }
}

#[test]
fn implied_vols_give_the_prices_back() {
    let distribution = with_tails();
    for strike in [1.01, 2.0, 3.0, 3.9, 50.0] {
        let price = black::price(
            strike / distribution.forward(),
            distribution.implied_vol(strike) * distribution.maturity().sqrt(),
        );
        let expected =
            distribution.put(strike).min(distribution.call(strike)) / (DISCOUNT * distribution.forward());
        assert!((price / expected - 1.0).abs() < 1e-12, "{strike}");
    }
}

#[test]
fn atoms_pieces_and_tails_describe_the_distribution() {
    let atoms = [(0.0, 0.125), (2.0, 0.375), (5.0, 0.25)].map(|(location, mass)| Atom { location, mass });
    assert_eq!(with_atoms_and_gaps().atoms().collect::<Vec<_>>(), atoms);
    let pieces = [(0.0, 1.0, 0.0), (1.0, 2.0, 0.25), (2.0, 5.0, 0.0), (5.0, 7.0, 0.0)];
    let pieces = pieces.map(|(lower, upper, density)| Piece { lower, upper, density });
    assert_eq!(with_atoms_and_gaps().pieces().collect::<Vec<_>>(), pieces);
    assert_eq!([with_atoms_and_gaps().left_tail(), with_atoms_and_gaps().right_tail()], [None; 2]);
    assert_eq!(with_tails().left_tail(), Some(Tail { anchor: 2.0, mass: 0.25, scale: 1.0, index: 1.0 }));
    assert_eq!(with_tails().right_tail(), Some(Tail { anchor: 4.0, mass: 0.25, scale: 2.0, index: 3.0 }));
}

#[test]
fn irregular_distributions_are_monotone_and_exact_at_their_knots() {
    for distribution in (0..30).map(|seed| irregular(seed, 150)) {
        let mut sorted: Vec<f64> = arguments(&distribution).into_iter().filter(|at| !at.is_nan()).collect();
        sorted.sort_by(f64::total_cmp);
        let rises = |low: f64, high: f64| low * (1.0 - 2.0 * f64::EPSILON) <= high;
        for pair in sorted.windows(2) {
            let (a, b) = (pair[0], pair[1]);
            assert!(
                rises(distribution.cdf(a), distribution.cdf(b))
                    && rises(distribution.sf(b), distribution.sf(a)),
                "{a:e}"
            );
            assert!((distribution.cdf(a) + distribution.sf(a) - 1.0).abs() <= 2.0 * f64::EPSILON, "{a:e}");
            if a >= 0.0 && b <= 1.0 {
                assert!(rises(distribution.quantile(a), distribution.quantile(b)), "{a:e}");
                assert!(rises(distribution.inverse_sf(b), distribution.inverse_sf(a)), "{a:e}");
            }
        }
        for knot in
            distribution.distribution().knots.chunk_by(|a, b| a.x == b.x).map(|run| run[run.len() - 1])
        {
            assert_eq!(distribution.put(knot.x).min(distribution.call(knot.x)), DISCOUNT * knot.price);
            assert_eq!(distribution.cdf(knot.x).min(distribution.sf(knot.x)), knot.cdf.min(knot.sf));
        }
    }
}

#[test]
fn marginals_can_be_shared_between_threads() {
    let distribution = with_tails();
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| distribution.clone()).join().unwrap().cdf(3.0)),
        0.5
    );
}
