//! Smiles between, before and past the quoted maturities, time weights, and local vol.

use crate::support::markets::{DAY, smile_error, strikes};
use crate::support::models::Model;
use crate::support::sheet::{Sheet, builder, evenly};
use rnm::{Builder, Error, Paths, Surface};

/// Flat vols out to four standard deviations at each maturity, on a spot of 100.
fn flat(quotes: &[(f64, f64)]) -> Builder {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.03, 0.01).unwrap();
    for &(maturity, vol) in quotes {
        let strikes = Vec::from_iter(
            strikes(-4.0, 4.0, 0.2).map(|score| 100.0 * (score * vol * maturity.sqrt()).exp()),
        );
        builder.add_vols(maturity, &strikes, &vec![vol; strikes.len()]).unwrap();
    }
    builder
}

fn ssvi(maturity: f64) -> Model {
    Model::Ssvi { theta: 0.04 * maturity, eta: 0.8, gamma: 0.5, rho: -0.6 }
}

fn skewed(maturities: &[f64]) -> Builder {
    let sheet = |&maturity: &f64| {
        Sheet::new(
            100.0,
            maturity,
            ssvi(maturity),
            evenly(-8.0, 4.0, 61).map(|z| (0.2 * z * maturity.sqrt()).exp()).collect(),
        )
    };
    builder(&Vec::from_iter(maturities.iter().map(sheet)))
}

fn local_vol(surface: &Surface, time: f64, price: f64) -> f64 {
    let mut vol = [0.0];
    surface.local_vol(time, &[price], &mut vol).unwrap();
    vol[0]
}

/// The vol at the money that paths give at each time, from the mean of |S / F − 1|.
fn path_vols<const N: usize>(surface: &Surface, times: [f64; N]) -> [f64; N] {
    let mut prices = vec![0.0; N * 100_000];
    Paths::new(surface, &times).unwrap().sample(1, 0, &mut prices).unwrap();
    std::array::from_fn(|column| {
        let forward = surface.marginal(times[column]).unwrap().forward();
        let straddle =
            prices.iter().skip(column).step_by(N).map(|price| (price / forward - 1.0).abs()).sum::<f64>()
                / 1e5;
        straddle * (std::f64::consts::FRAC_PI_2 / times[column]).sqrt()
    })
}

#[test]
fn black_scholes_stays_black_scholes_from_an_hour_to_the_horizon() {
    let mut builder = flat(&[(1.0 / 12.0, 0.8), (1.0, 0.8)]);
    builder.set_horizon(3.0).unwrap();
    let surface = builder.build().unwrap();
    for time in [DAY / 24.0, DAY, 0.05, 0.25, 0.9, 1.0 + DAY, 2.0, 3.0] {
        let marginal = surface.marginal(time).unwrap();
        assert!(
            smile_error(&marginal, 0.8, 3.0) < 0.003 && marginal.quantile(1e-200) < marginal.quantile(1e-100),
            "{time}"
        );
        assert!((marginal.forward() / (100.0 * (0.02 * time).exp()) - 1.0).abs() < 1e-12);
        assert!((marginal.discount() / (-0.03 * time).exp() - 1.0).abs() < 1e-12);
        for score in [-2.0, 0.0, 2.0] {
            assert!(
                (local_vol(&surface, time, 100.0 * (0.8 * score * time.sqrt()).exp()) / 0.8 - 1.0).abs()
                    < 0.01,
                "{time} {score}"
            );
        }
    }
}

#[test]
fn a_skewed_smile_is_recovered_between_and_before_the_quotes() {
    let surface = skewed(&[0.1, 1.0]).build().unwrap();
    for (time, score) in
        [0.01_f64, 0.3, 0.6].into_iter().flat_map(|time| [-3.0, -1.0, 0.0, 2.0].map(|score| (time, score)))
    {
        let (marginal, x) = (surface.marginal(time).unwrap(), (0.2 * score * time.sqrt()).exp());
        let error = marginal.implied_vol(x * marginal.forward())
            / (ssvi(time).implied_variance(x) / time).sqrt()
            - 1.0;
        assert!(error.abs() < 0.015, "{time} {score}: {error}");
    }
}

#[test]
fn a_horizon_and_time_weights_leave_the_quoted_marginals_alone_and_are_saved() {
    let (plain, mut builder) = (skewed(&[0.5, 1.0]).build().unwrap(), skewed(&[0.5, 1.0]));
    builder.set_horizon(2.0).unwrap();
    builder.add_time_weight(0.6, 0.7, 3.0).unwrap();
    let surface = builder.build().unwrap();
    assert_eq!((surface.maturities(), surface.horizon(), plain.horizon()), (plain.maturities(), 2.0, 1.0));
    assert!(surface.marginal(1.0).unwrap().pieces().eq(plain.marginal(1.0).unwrap().pieces()));
    assert!(
        plain.marginal(1.1).unwrap_err().to_string().contains("set a horizon")
            && surface.marginal(2.1).is_err()
    );
    let loaded = Surface::load(&surface.save()).unwrap();
    assert_eq!(crate::support::saved::results(&loaded), crate::support::saved::results(&surface));
    assert_eq!(local_vol(&loaded, 0.65, 90.0), local_vol(&surface, 0.65, 90.0));

    builder.set_horizon(1500.0).unwrap();
    assert!(matches!(builder.build(), Err(Error::Limit(_))), "{:?}", builder.build());
}

#[test]
fn time_weights_allocate_variance_for_marginals_paths_and_local_vol() {
    // A weekend that counts nothing, and a Wednesday that counts five days: nine days' variance in a week.
    let mut builder = flat(&[(7.0 * DAY, 0.3 * (9.0_f64 / 7.0).sqrt())]);
    for (start, end, weight) in [(0.0, 2.0, 0.0), (4.0, 5.0, 2.5), (4.0, 5.0, 2.0), (7.0, 9.0, 0.0)] {
        builder.add_time_weight(start * DAY, end * DAY, weight).unwrap();
    }
    builder.set_horizon(10.0 * DAY).unwrap();
    let (surface, days) = (builder.build().unwrap(), [3.0, 5.0, 8.0, 10.0]);
    let from_paths = path_vols(&surface, days.map(|day| day * DAY));
    for ((day, counted), path_vol) in days.into_iter().zip([1.0, 7.0, 9.0, 10.0]).zip(from_paths) {
        let vol = 0.3 * f64::sqrt(counted / day);
        assert!(
            smile_error(&surface.marginal(day * DAY).unwrap(), vol, 2.0) < 0.003
                && (path_vol / vol - 1.0).abs() < 0.01,
            "{day}"
        );
    }
    let vols = [1.0, 2.5, 4.5].map(|day| local_vol(&surface, day * DAY, 100.0));
    assert!(
        vols[0] == 1e-4 && (vols[1] - 0.3).abs() < 2e-3 && (vols[2] - 0.3 * 5.0_f64.sqrt()).abs() < 4e-3,
        "{vols:?}"
    );
    assert!(
        builder.add_time_weight(2.0, 1.0, 1.0).is_err() && builder.add_time_weight(0.0, 1.0, -1.0).is_err()
    );
}

/// Flat vols of 30% at a quarter and a half of a year, on a stock at 100 without interest.
fn paying(ex_times: &[f64], amounts: &[f64]) -> Surface {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_dividends(ex_times, amounts).unwrap();
    for maturity in [0.25_f64, 0.5] {
        let strikes =
            Vec::from_iter(strikes(-4.0, 4.0, 0.2).map(|z| 100.0 * (0.3 * z * maturity.sqrt()).exp()));
        builder.add_vols(maturity, &strikes, &vec![0.3; strikes.len()]).unwrap();
    }
    builder.build().unwrap()
}

#[test]
fn a_call_keeps_its_value_over_an_ex_date_if_its_strike_drops_by_the_dividend() {
    for ex_time in [0.1, 0.3, 0.45, 0.5] {
        let surface = paying(&[ex_time], &[5.0]);
        let [before, after] = [ex_time - 1e-7, ex_time].map(|time| surface.marginal(time).unwrap());
        for strike in [95.0, 100.0, 105.0] {
            let error = before.call(strike) / after.call(strike - 5.0) - 1.0;
            assert!(error.abs() < 0.003, "{ex_time} {strike}: {error}");
        }
    }
}

#[test]
fn paths_and_local_vol_follow_the_variance_between_ex_dates() {
    let surface = paying(&[0.3, 0.4], &[5.0, 5.0]);
    // The escrowed stock is 90, and its variance grows from 0.0225 / 0.9² to 0.045.
    let (escrowed, times) = (0.0225 / 0.81, [0.25, 0.29, 0.35, 0.45, 0.5]);
    let rate = (0.045 - escrowed) / 0.25;
    let from_paths = path_vols(&surface, times);
    for ((time, forward), path_vol) in times.into_iter().zip([100.0, 100.0, 95.0, 90.0, 90.0]).zip(from_paths)
    {
        let vol = 90.0 / forward * f64::sqrt((escrowed + rate * (time - 0.25)) / time);
        assert!(smile_error(&surface.marginal(time).unwrap(), vol, 2.0) < 0.003, "{time}");
        assert!((path_vol / vol - 1.0).abs() < 0.01, "{time}");
        let local = if time == 0.25 { 0.3 } else { 90.0 / forward * f64::sqrt(rate) };
        assert!((local_vol(&surface, time, forward) / local - 1.0).abs() < 0.01, "{time}");
    }
    // The dividends change neither the random numbers that a path takes nor their order.
    let dimension = |surface: &Surface| Paths::new(surface, &times).unwrap().dimension();
    assert_eq!(dimension(&surface), dimension(&paying(&[], &[])));
}

#[test]
fn a_gap_between_spot_and_forward_that_would_be_extrapolated_as_carry_is_warned_of() {
    let mut builder = flat(&[(7.0 * DAY, 0.3)]);
    builder.set_horizon(1.0).unwrap();
    assert_eq!(builder.build().unwrap().warnings(), []);
    builder.set_forward(7.0 * DAY, 99.7, 1.0).unwrap();
    assert_eq!(builder.build().unwrap().warnings()[0].kind, rnm::WarningKind::DoubtfulForward);
}

#[test]
fn local_vol_is_dupires() {
    let surface = skewed(&[0.2, 0.3, 0.4, 0.6]).build().unwrap();
    for (time, x) in [0.25, 0.5].into_iter().flat_map(|time| [0.75, 0.9, 1.0, 1.1].map(|x| (time, x))) {
        let gain = (ssvi(time + 1e-5).price(true, x) - ssvi(time - 1e-5).price(true, x)) / 2e-5;
        let exact = (2.0 * gain / (x * x * ssvi(time).density(x, 1.001))).sqrt();
        let found = local_vol(&surface, time, x * surface.marginal(time).unwrap().forward());
        assert!((found / exact - 1.0).abs() < 0.02, "{time} {x}: {found} for {exact}");
    }
    // SSVI with γ = ½ keeps its shape as time goes to 0, and so its local vol at the money.
    assert!(
        (local_vol(&surface, 0.002, 100.0) / local_vol(&surface, 0.19, 100.0 * (0.02_f64 * 0.19).exp())
            - 1.0)
            .abs()
            < 0.015
    );
    assert!(local_vol(&surface, 0.3, f64::NAN).is_nan() && local_vol(&surface, 0.0, 100.0) > 0.1);
}

/// The figures of `docs/interpolation.md`.
#[test]
fn paths_are_near_the_marginals_between_the_quotes() {
    for (quoted, time, tolerance) in
        [([0.25, 0.5], 0.375, 0.01), ([0.25, 1.0], 0.5, 0.025), ([0.25, 1.0], 0.1, 0.05)]
    {
        let surface = skewed(&quoted).build().unwrap();
        let (marginal, mut prices) = (surface.marginal(time).unwrap(), vec![0.0; 400_000]);
        Paths::new(&surface, &[time]).unwrap().sample(1, 0, &mut prices).unwrap();
        let gap = |level: f64| {
            let quantile = marginal.quantile(level);
            (prices.iter().filter(|&&price| price <= quantile).count() as f64 / 4e5 - level).abs()
        };
        let widest = strikes(0.05, 0.95, 0.05).map(gap).fold(0.0, f64::max);
        assert!(widest < tolerance, "{quoted:?} {time}: {widest}");
    }
}
