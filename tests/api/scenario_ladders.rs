//! Prices at unquoted dates are smooth along a ladder of scenarios.

use crate::support::markets::strikes;
use rnm::{Builder, Payoff, Scenario, Surface};

/// Two SSVI smiles, each given as its at-the-money total vol and its correlation, at half a year and a year.
fn surface(smiles: [(f64, f64); 2]) -> Surface {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    for (maturity, (total_vol, rho)) in [0.5, 1.0].into_iter().zip(smiles) {
        let vol = |log: f64| {
            let z = 0.6 * log / total_vol;
            total_vol
                * ((1.0 + rho * z + ((z + rho).powi(2) + 1.0 - rho * rho).sqrt()) / 2.0 / maturity).sqrt()
        };
        let logs = Vec::from_iter(strikes(-1.0, 0.6, 0.02));
        let quoted = Vec::from_iter(logs.iter().map(|log| 100.0 * log.exp()));
        builder.add_vols(maturity, &quoted, &Vec::from_iter(logs.into_iter().map(vol))).unwrap();
    }
    builder.build().unwrap()
}

const STRIKES: [f64; 4] = [85.0, 95.0, 105.0, 115.0];

/// The largest third difference of the calls at 0.7 years along a ladder, over the largest first difference. A jump
/// adds twice its size to the former.
fn roughness(ladder: impl Iterator<Item = Surface>) -> f64 {
    let calls = |surface: Surface| {
        let marginal = surface.marginal(0.7).unwrap();
        STRIKES.map(|strike| marginal.call(strike))
    };
    let prices = Vec::from_iter(ladder.map(calls));
    let largest = |weights: [f64; 4]| {
        let difference = |four: &[[f64; 4]], i: usize| (0..4).map(|j| weights[j] * four[j][i]).sum::<f64>();
        prices.windows(4).flat_map(|four| [0, 1, 2, 3].map(|i| difference(four, i).abs())).fold(0.0, f64::max)
    };
    largest([-1.0, 3.0, -3.0, 1.0]) / largest([0.0, -1.0, 1.0, 0.0])
}

#[test]
fn prices_do_not_jump_when_two_maturities_come_to_touch_in_a_wing() {
    let base = surface([(0.14, -0.6), (0.2, -0.2)]);
    let raised =
        |shift: f64| base.scenario(&Scenario::new().vols_from(0.0, shift).vols_from(1.0, 0.0)).unwrap();
    assert!(raised(0.0).warnings().is_empty() && !raised(0.04).warnings().is_empty());
    let roughness = roughness(strikes(0.0005, 0.04, 0.0005).map(raised));
    assert!(roughness < 0.01, "{roughness}");
}

#[test]
fn prices_do_not_jump_when_the_bisection_gains_a_level() {
    // The later total vol goes from 0.15 to 0.19, and the bisection from no node to several.
    let base = surface([(0.14, -0.5), (0.15, -0.5)]);
    let raised = |shift: f64| base.scenario(&Scenario::new().vols_from(1.0, shift)).unwrap();
    let roughness = roughness(strikes(0.0002, 0.04, 0.0002).map(raised));
    assert!(roughness < 0.01, "{roughness}");
}

#[test]
fn bumped_delta_and_gamma_are_the_greeks_between_maturities() {
    let base = surface([(0.14, -0.6), (0.2, -0.2)]);
    for ssr in [0.0, 1.0, 2.0] {
        let moved =
            |spot: f64| base.scenario(&Scenario::new().spot(spot).ssr(ssr)).unwrap().marginal(0.7).unwrap();
        let ladder = Vec::from_iter(strikes(-0.05, 0.05, 0.002).map(moved));
        for (three, strike) in ladder.windows(3).flat_map(|three| STRIKES.map(|strike| (three, strike))) {
            let [down, middle, up] = [0, 1, 2].map(|i| three[i].call(strike));
            let greeks = three[1].greeks(Payoff::Call, strike, ssr);
            let (delta, gamma) = ((up - down) / 0.4, (up - 2.0 * middle + down) / 0.04);
            // Black's gamma at the money is 0.024. The density of the pieces differs from the smooth one by up to 16%.
            assert!(
                (delta - greeks.delta).abs() < 0.02 && (gamma - greeks.gamma).abs() < 0.16 * 0.024,
                "{ssr} {strike}: {delta} {gamma} {greeks:?}"
            );
        }
    }
}
