//! Paths reprice the vanillas, have no drift, and give Black-Scholes prices on Black-Scholes input.

use crate::support::models::{Model, black};
use crate::support::random::Random;
use crate::support::sheet::{Sheet, builder, evenly};
use crate::support::{chains, families, oracle};
use rnm::{Builder, Error, OptionKind, Paths, Surface};

const COUNT: usize = 400_000;
const VARIANCE: f64 = 0.04;

/// Among a few thousand checks, none should be off by this many standard errors.
const LARGEST_SCORE: f64 = 4.5;

/// A spot of 100, a rate of 3% and a yield of 1%.
fn black_scholes(maturities: &[f64]) -> Surface {
    let sheet = |&maturity: &f64| {
        let moneyness = evenly(-6.0, 6.0, 301).map(|z| (z * (VARIANCE * maturity).sqrt()).exp());
        Sheet::new(100.0, maturity, Model::black(VARIANCE * maturity), moneyness.collect())
    };
    builder(&maturities.iter().map(sheet).collect::<Vec<_>>()).build().unwrap()
}

fn sample(paths: &Paths, count: usize) -> Vec<f64> {
    let mut prices = vec![0.0; count * paths.times().len()];
    paths.sample(11, 0, &mut prices).unwrap();
    prices
}

/// The distance of a sample's mean from `expected`, in standard errors.
fn score(values: impl Iterator<Item = f64>, expected: f64) -> f64 {
    let (count, sum, squares) = values
        .map(|value| value - expected)
        .fold((0.0, 0.0, 0.0), |(n, s, q), x| (n + 1.0, s + x, q + x * x));
    (sum / (squares - sum * sum / count).sqrt()).abs()
}

/// Checks puts at five quantiles of each maturity, and the drift into it from each decile of the one before.
fn assert_martingale(surface: &Surface, count: usize, name: &str) {
    let times = surface.maturities();
    let prices = sample(&Paths::new(surface, times).unwrap_or_else(|error| panic!("{name}: {error}")), count);
    let marginals: Vec<_> = times.iter().map(|&time| surface.marginal(time).unwrap()).collect();
    for (column, late) in marginals.iter().enumerate() {
        for strike in [0.02, 0.2, 0.5, 0.8, 0.98].map(|level| late.quantile(level)) {
            let payoffs = prices.chunks(times.len()).map(|path| (strike - path[column]).max(0.0));
            let score = score(payoffs, late.put(strike) / late.discount());
            assert!(score < LARGEST_SCORE, "{name}: put {strike} at {}: {score}", late.maturity());
        }
        let Some(early) = marginals[..column].last() else { continue };
        for decile in 0..10 {
            let range =
                early.quantile(f64::from(decile) / 10.0)..early.quantile(f64::from(decile + 1) / 10.0);
            let paths = prices.chunks(times.len()).filter(|path| range.contains(&path[column - 1]));
            let score = score(
                paths.map(|path| path[column] / late.forward() - path[column - 1] / early.forward()),
                0.0,
            );
            assert!(score < LARGEST_SCORE, "{name}: decile {decile} at {}: {score}", late.maturity());
        }
    }
}

#[test]
fn asian_and_forward_start_prices_are_black_scholes() {
    let times: Vec<f64> = (1..=12).map(|month| f64::from(month) / 12.0).collect();
    let prices = sample(&Paths::new(&black_scholes(&[0.25, 0.6, 1.0]), &times).unwrap(), COUNT);

    // The logarithm of the geometric mean is normal.
    let variance = VARIANCE * times.iter().flat_map(|s| times.iter().map(|t| s.min(*t))).sum::<f64>() / 144.0;
    let mean = 100.0 * ((0.02 - 0.5 * VARIANCE) * times.iter().sum::<f64>() / 12.0 + 0.5 * variance).exp();
    let means: Vec<f64> =
        prices.chunks(12).map(|path| path.iter().product::<f64>().powf(1.0 / 12.0)).collect();
    for strike in [90.0, 100.0, 115.0] {
        let payoffs = means.iter().map(|mean| (mean - strike).max(0.0));
        assert!(score(payoffs, black(true, mean, strike, variance)) < 3.5, "{strike}");
    }
    let squares = |path: &[f64]| path.windows(2).map(|pair| (pair[1] / pair[0]).ln().powi(2)).sum::<f64>();
    let realised = prices.chunks(12).map(squares).sum::<f64>() / COUNT as f64;
    assert!((realised / (VARIANCE * 11.0 / 12.0) - 1.0).abs() < 2e-3, "{realised}");
    for (start, end, strike) in [(2, 11, 1.0), (4, 8, 1.1), (6, 7, 0.97), (0, 1, 1.0)] {
        let term = times[end] - times[start];
        let payoffs = prices.chunks(12).map(|path| (path[end] / path[start] - strike).max(0.0));
        assert!(score(payoffs, black(true, (0.02 * term).exp(), strike, VARIANCE * term)) < 3.5, "{start}");
    }
}

#[test]
fn a_path_from_given_normals_is_geometric_brownian_motion() {
    let paths = Paths::new(&black_scholes(&[0.5, 1.0]), &[0.0, 0.25, 0.75, 1.0]).unwrap();
    assert_eq!(paths.dimension(), 4);
    let (normals, mut prices) = ([0.3, -1.2, 0.8, 1.5], [0.0; 4]);
    paths.map_normals(&normals, &mut prices).unwrap();
    for (price, steps) in prices.into_iter().zip([0, 1, 3, 4]) {
        let motion = 0.5 * normals[..steps].iter().sum::<f64>();
        let expected =
            100.0 * ((0.02 - 0.5 * VARIANCE) * 0.25 * steps as f64 + VARIANCE.sqrt() * motion).exp();
        assert!((price / expected - 1.0).abs() < 3e-3, "{price} against {expected}");
    }

    let mut again = [0.0; 4];
    paths.map_uniforms(&normals.map(|z| 0.5 * libm::erfc(-z / 2.0_f64.sqrt())), &mut again).unwrap();
    assert!(again.iter().zip(prices).all(|(again, price)| (again / price - 1.0).abs() < 1e-6));
    paths.map_uniforms(&[0.0, 1.0, 0.5, 1.5], &mut again).unwrap();
    assert!(again[..3].iter().all(|price| price.is_finite()) && again[3].is_nan());
    paths.map_normals(&[f64::INFINITY, f64::NAN, 0.0, 0.0], &mut again).unwrap();
    assert!(again[1].is_finite() && again[2].is_nan() && again[3].is_nan());
}

#[test]
fn skewed_marginals_and_expiries_hours_apart_are_kept() {
    let afternoon = 6.5 / 8760.0;
    let sheets = chains::index(&[0.02, 0.02 + afternoon, 0.25, 0.25 + afternoon, 1.0], 80);
    assert_martingale(&builder(&sheets).build().unwrap(), COUNT, "exact");
    #[cfg(feature = "fit")]
    assert_martingale(
        &chains::builder(&chains::quotes(&sheets, &mut Random::new(3))).fit().unwrap(),
        COUNT,
        "fitted",
    );
}

#[test]
fn random_smooth_surfaces_calibrate() {
    for (name, family) in families::SMOOTH {
        for seed in 7..13 {
            let surface = oracle::check(&family(&mut Random::new(seed))).unwrap();
            assert_martingale(&surface, 40_000, &format!("{name} {seed}"));
        }
    }
}

#[test]
fn distributions_with_atoms_calibrate() {
    for seed in 0..12 {
        let surface = oracle::check(&families::lattice(&mut Random::new(seed))).unwrap();
        let paths = Paths::new(&surface, surface.maturities()).unwrap();
        assert!(paths.calibrations().iter().all(|fit| fit.residual < 2e-5), "{seed}");
    }
}

#[test]
fn a_fit_that_does_not_converge_names_its_maturities() {
    let surface = oracle::check(&families::hostile(&mut Random::new(16))).unwrap();
    let error = Paths::new(&surface, surface.maturities()).unwrap_err();
    let names = |pair: &[f64]| error.to_string().contains(&format!("{:?} and {:?}", pair[0], pair[1]));
    assert!(matches!(error, Error::Numerical(_)) && surface.maturities().windows(2).any(names));
}

#[test]
fn between_equal_marginals_the_price_stands_still() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    for maturity in [1.0, 2.0] {
        // Only equal atoms at 90 and 110 fit these.
        builder.add_prices(maturity, OptionKind::Call, &[90.0, 100.0, 110.0], &[10.0, 5.0, 0.0]).unwrap();
    }
    let prices = sample(&Paths::new(&builder.build().unwrap(), &[1.0, 1.5, 2.0]).unwrap(), 1000);
    assert!(prices.chunks(3).all(|path| path == [90.0; 3] || path == [110.0; 3]));
}

#[test]
fn any_chunking_gives_the_same_paths_from_the_documented_draws() {
    let times: Vec<f64> = evenly(0.0, 1.0, 20).collect();
    let paths = Paths::new(&black_scholes(&[0.5, 1.0]), &times).unwrap();
    let (whole, mut part) = (sample(&paths, 700), [0.0; 20 * 300]);
    for (offset, count) in [(0, 1), (1, 300), (301, 7), (511, 189)] {
        paths.sample(11, offset as u64, &mut part[..20 * count]).unwrap();
        assert_eq!(part[..20 * count], whole[20 * offset..][..20 * count]);
    }
    let mut uniforms = vec![0.0; paths.dimension()];
    for (step, draw) in (0..).zip(uniforms.chunks_mut(1)) {
        rnm::uniforms(11, (step << 44) + 5, draw);
    }
    paths.map_uniforms(&uniforms, &mut part[..20]).unwrap();
    assert_eq!(part[..20], whole[100..120]);
}

#[test]
fn bad_times_and_unordered_surfaces_are_refused() {
    let surface = black_scholes(&[1.0]);
    for times in [&[][..], &[0.5, 0.5], &[0.5, 0.2], &[-0.1], &[1.1], &[f64::NAN]] {
        assert!(matches!(Paths::new(&surface, times), Err(Error::InvalidArgument(_))), "{times:?}");
    }
    assert!(matches!(Paths::new(&surface, &vec![0.5; rnm::MAX_TIMES + 1]), Err(Error::Limit(_))));
    let paths = Paths::new(&surface, &[0.5, 1.0]).unwrap();
    assert!(paths.sample(0, 0, &mut [0.0; 3]).is_err() && paths.map_normals(&[0.0], &mut [0.0; 2]).is_err());

    let mut builder = builder(&[Sheet::paper(5, 1.0)]);
    builder.set_calendar_order(false);
    let error = Paths::new(&builder.build().unwrap(), &[1.0]).unwrap_err();
    assert!(error.to_string().contains("without calendar order"));
}
