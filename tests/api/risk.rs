//! Risk figures on dense Black-Scholes input, against the formulas.

use rnm::{Builder, Surface};

const VOL: f64 = 0.2;

fn surface(maturity: f64) -> Surface {
    let strikes: Vec<f64> =
        (-800..=800).map(|i| 100.0 * (f64::from(i) / 100.0 * VOL * maturity.sqrt()).exp()).collect();
    let mut builder = Builder::new();
    builder.set_forward(maturity, 100.0, 0.9).unwrap();
    builder.add_vols(maturity, &strikes, &vec![VOL; strikes.len()]).unwrap();
    builder.build().unwrap()
}

fn normal(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-4, "{value} against {expected}");
}

#[test]
fn figures_match_black_scholes() {
    for maturity in [1.0 / 365.0, 1.0, 10.0] {
        let (marginal, total_vol) =
            (surface(maturity).marginal(maturity).unwrap(), VOL * f64::sqrt(maturity));
        let (variance, figures) = (total_vol * total_vol, marginal.log_return());
        assert_close(marginal.variance_swap(), VOL * VOL);
        assert_close(figures.mean, -0.5 * variance);
        assert_close(figures.variance, variance);
        assert_close(figures.kurtosis, 3.0);
        assert!(figures.skewness.abs() < 1e-4);
        for order in [-2.0, -1.0, 0.5, 3.0] {
            assert_close(marginal.moment(order).ln(), 0.5 * order * (order - 1.0) * variance);
        }
        let [lower, upper] = [-2.0, 1.0].map(|z| 100.0 * (z * total_vol - 0.5 * variance).exp());
        assert_close(marginal.probability(lower, upper), normal(1.0) - normal(-2.0));
        assert_close(marginal.digital_put(lower), 0.9 * normal(-2.0));
        assert_close(marginal.digital_call(upper), 0.9 * normal(-1.0));
        let (below, above) = (100.0 * normal(-2.0 - total_vol), 100.0 * normal(total_vol - 1.0));
        assert_close(marginal.partial_expectation(lower, upper), 100.0 - below - above);
        assert_close(marginal.left_shortfall(normal(-2.0)), below / normal(-2.0));
        assert_close(marginal.right_shortfall(normal(-1.0)), above / normal(-1.0));
        let straddle = 180.0 * (2.0 * normal(0.5 * total_vol) - 1.0);
        assert_close(marginal.payoff(&[100.0], &[0.0], -1.0, 1.0).unwrap(), straddle);
    }
}

#[test]
fn maturity_zero_is_a_point_mass() {
    let marginal = surface(1.0).marginal(0.0).unwrap();
    let (forward, figures) = (marginal.forward(), marginal.log_return());
    assert_eq!([marginal.moment(-7.0), marginal.probability(0.0, forward), marginal.moment(1e300)], [1.0; 3]);
    assert_eq!([marginal.left_shortfall(1e-9), marginal.right_shortfall(0.3)], [forward; 2]);
    assert_eq!(
        [figures.mean, figures.variance, marginal.wing_slopes().left, marginal.wing_slopes().right],
        [0.0; 4]
    );
    assert!(marginal.variance_swap().is_nan() && figures.skewness.is_nan() && figures.kurtosis.is_nan());
}
