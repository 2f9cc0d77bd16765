//! Deltas as strikes, against Black's formula, smiles in closed form and a published example.

use rnm::{Builder, DeltaConvention, Error, Marginal, OptionKind};

const SPOT: f64 = 1.1;
const RATE: f64 = 0.04;
const YIELD: f64 = 0.02;

fn builder() -> Builder {
    let mut builder = Builder::new();
    builder.set_rates(SPOT, RATE, YIELD).unwrap();
    builder
}

fn convention(flags: u32) -> DeltaConvention {
    let has = |flag: u32| flags & flag != 0;
    DeltaConvention::new()
        .spot(has(1))
        .premium_adjusted(has(2))
        .delta_neutral(has(4))
        .broker_butterfly(has(8))
}

fn vol_at(marginal: &Marginal, convention: DeltaConvention, delta: f64) -> f64 {
    marginal.implied_vol(marginal.delta_strike(convention, delta))
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} against {expected}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: rnm::Result<T>, words: &str) {
    assert!(matches!(&result, Err(Error::InvalidArgument(message)) if message.contains(words)), "{result:?}");
}

fn bisect(mut low: f64, mut high: f64, is_low: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *if is_low(middle) { &mut low } else { &mut high } = middle;
    }
    low
}

/// Black's model at one maturity, under the convention with these flags.
#[derive(Clone, Copy, Debug)]
struct Black {
    maturity: f64,
    flags: u32,
}

impl Black {
    fn forward(self) -> f64 {
        SPOT * ((RATE - YIELD) * self.maturity).exp()
    }

    /// The price and the delta of a call for a `sign` of 1, and of a put for −1.
    fn option(self, sign: f64, strike: f64, vol: f64) -> (f64, f64) {
        let normal = |z: f64| 0.5 * libm::erfc(-sign * z / std::f64::consts::SQRT_2);
        let (forward, total_vol) = (self.forward(), vol * self.maturity.sqrt());
        let score = (forward / strike).ln() / total_vol + 0.5 * total_vol;
        let value = sign * (forward * normal(score) - strike * normal(score - total_vol));
        let delta = sign * normal(score) - if self.flags & 2 != 0 { value / forward } else { 0.0 };
        let scale = if self.flags & 1 != 0 { (-YIELD * self.maturity).exp() } else { 1.0 };
        (value * (-RATE * self.maturity).exp(), delta * scale)
    }

    fn strike(self, delta: f64, smile: impl Fn(f64) -> f64) -> f64 {
        let of = |sign: f64, strike: f64| self.option(sign, strike, smile(strike)).1;
        let forward = self.forward();
        if delta == 0.0 && self.flags & 4 == 0 {
            forward
        } else if delta == 0.0 {
            bisect(0.5 * forward, 2.0 * forward, |strike| of(1.0, strike) + of(-1.0, strike) > 0.0)
        } else {
            let low = if delta > 0.0 { 0.8 } else { 0.01 };
            bisect(low * forward, 20.0 * forward, |strike| of(delta.signum(), strike) > delta)
        }
    }

    /// The market strangle's price under `price` (of a sign and a strike), divided by its price at its single vol.
    fn strangle_ratio(self, delta: f64, vol: f64, price: impl Fn(f64, f64) -> f64) -> f64 {
        let legs = [-1.0, 1.0].map(|sign| (sign, self.strike(sign * delta, |_| vol)));
        let flat: f64 = legs.iter().map(|&(sign, strike)| self.option(sign, strike, vol).0).sum();
        legs.iter().map(|&(sign, strike)| price(sign, strike)).sum::<f64>() / flat
    }

    /// Builds through the quotes, and checks that the marginal gives them all back.
    #[track_caller]
    fn round_trip(
        self,
        at_the_money: f64,
        deltas: &[f64],
        reversals: &[f64],
        butterflies: &[f64],
    ) -> Marginal {
        let (mut builder, convention) = (builder(), convention(self.flags));
        builder
            .add_risk_reversals(self.maturity, convention, at_the_money, deltas, reversals, butterflies)
            .unwrap();
        let surface = builder
            .build()
            .unwrap_or_else(|error| panic!("{self:?} {at_the_money} {reversals:?} {butterflies:?}: {error}"));
        let marginal = surface.marginal(self.maturity).unwrap();
        let vol = |delta| vol_at(&marginal, convention, delta);
        assert_near(vol(0.0), at_the_money, 1e-10);
        for ((&delta, &reversal), butterfly) in deltas.iter().zip(reversals).zip(butterflies) {
            assert_near(vol(delta) - vol(-delta), reversal, 1e-10);
            if self.flags & 8 == 0 {
                assert_near(0.5 * (vol(delta) + vol(-delta)), at_the_money + butterfly, 1e-10);
            } else {
                let price =
                    |sign, strike| if sign > 0.0 { marginal.call(strike) } else { marginal.put(strike) };
                assert_near(self.strangle_ratio(delta, at_the_money + butterfly, price), 1.0, 1e-8);
            }
        }
        marginal
    }
}

#[test]
fn vols_by_delta_land_on_blacks_strikes() {
    let (deltas, vols) = ([-0.1, -0.25, 0.0, 0.25, 0.1], [0.15, 0.125, 0.11, 0.105, 0.11]);
    for (flags, maturity) in (0..8).flat_map(|flags| [(flags, 0.003), (flags, 5.0)]) {
        // The rates come last.
        let mut builder = Builder::new();
        builder.add_delta_vols(maturity, convention(flags), &deltas, &vols).unwrap();
        builder.set_rates(SPOT, RATE, YIELD).unwrap();
        assert!(builder.violations().unwrap().is_empty());
        let marginal = builder.build().unwrap().marginal(maturity).unwrap();
        for (delta, vol) in deltas.into_iter().zip(vols) {
            let strike = Black { maturity, flags }.strike(delta, |_| vol);
            assert_near(marginal.delta_strike(convention(flags), delta), strike, 1e-12);
            assert_near(marginal.implied_vol(strike), vol, 1e-12);
        }
    }
}

/// The one-year EURUSD example of Clark's "Foreign Exchange Option Pricing", as FinancePy works it in the notebook
/// FXVolSurfaceConstructionPartOne. Its three forms of smile put the 25-delta call from 18.894% to 18.897%.
#[test]
fn clarks_eurusd_example() {
    let convention = "spot,delta-neutral,broker".parse().unwrap();
    let mut builder = Builder::new();
    builder.set_rates(1.3465, 0.029_341_46, 0.034_531_11).unwrap();
    builder.add_risk_reversals(1.0, convention, 0.1825, &[0.25], &[-0.006], &[0.0095]).unwrap();
    let marginal = builder.build().unwrap().marginal(1.0).unwrap();
    assert_near(marginal.delta_strike(convention, 0.0), 1.362_024, 1e-6);
    assert_near(marginal.put(1.205_034) + marginal.call(1.544_954), 0.078_632, 1e-6);
    for (delta, strike, vol) in [(0.25, 1.541_02, 0.188_96), (-0.25, 1.203_42, 0.194_96)] {
        assert_near(marginal.delta_strike(convention, delta), strike, 5e-5);
        assert_near(vol_at(&marginal, convention, delta), vol, 3e-5);
    }
}

/// SSVI smiles, which are free of arbitrage, with correlations up to 0.9 in size.
#[test]
fn quotes_read_off_a_smile_come_back_under_every_convention() {
    let mut worst: f64 = 0.0;
    for case in 0..480 {
        let mut draws = [0.0; 4];
        rnm::uniforms(u64::from(case), 0, &mut draws);
        let black = Black { maturity: 0.003 * 1000_f64.powf(draws[0]), flags: case % 16 };
        let deltas = [&[0.25][..], &[0.25, 0.1], &[0.35, 0.25, 0.15, 0.1, 0.05]][case as usize / 16 % 3];
        // Five broker butterflies are not always solved under a steeper skew; docs/deltas.md gives the limit.
        let steepest = if deltas.len() == 5 && black.flags & 8 != 0 { 0.45 } else { 0.9 };
        let (level, skew) = (0.04 + 0.2 * draws[1], steepest * (2.0 * draws[2] - 1.0));
        let steepness = 0.9 * draws[3] / (level * black.maturity.sqrt());
        let smile = |strike: f64| {
            let k = steepness * (strike / black.forward()).ln();
            level * (0.5 * (1.0 + skew * k + (k * k + 2.0 * skew * k + 1.0).sqrt())).sqrt()
        };
        let vol = |delta: f64| smile(black.strike(delta, smile));
        let price = |sign, strike| black.option(sign, strike, smile(strike)).0;
        let butterfly = |&delta: &f64| match black.flags & 8 {
            0 => 0.5 * (vol(delta) + vol(-delta)) - vol(0.0),
            _ => {
                bisect(0.5 * level, 2.0 * level, |vol| black.strangle_ratio(delta, vol, price) > 1.0)
                    - vol(0.0)
            }
        };
        let reversals: Vec<f64> = deltas.iter().map(|&delta| vol(delta) - vol(-delta)).collect();
        let butterflies: Vec<f64> = deltas.iter().map(butterfly).collect();
        let marginal = black.round_trip(vol(0.0), deltas, &reversals, &butterflies);
        worst = worst.max((vol_at(&marginal, convention(black.flags), 0.25) / vol(0.25) - 1.0).abs());
    }
    // The quotes determine neither the smile between the pillars nor, therefore, a broker quote's smile butterfly.
    assert!(worst < 0.02, "{worst}");
}

#[test]
fn strangles_struck_on_or_beside_the_pillars_make_no_arbitrage() {
    for (flags, maturity) in (8..16).flat_map(|flags| [(flags, 1e-4), (flags, 2.0)]) {
        for reversal in (2..18).map(|digits| 0.1_f64.powi(digits)).chain([0.0]) {
            for butterflies in [[0.0, 0.0], [0.003, 0.01]] {
                Black { maturity, flags }.round_trip(
                    0.1,
                    &[0.25, 0.1],
                    &[reversal, 2.0 * reversal],
                    &butterflies,
                );
            }
        }
    }
}

#[test]
fn separate_and_repeated_calls_are_solved_together() {
    let (mut builder, black) = (builder(), Black { maturity: 1.0, flags: 15 });
    for (delta, reversal, butterfly) in [(0.1, -0.04, 0.01), (0.25, -0.02, 0.003), (0.1, -0.04, 0.01)] {
        builder.add_risk_reversals(1.0, convention(15), 0.1, &[delta], &[reversal], &[butterfly]).unwrap();
    }
    let together = black.round_trip(0.1, &[0.25, 0.1], &[-0.02, -0.04], &[0.003, 0.01]);
    assert_eq!(builder.build().unwrap().marginal(1.0).unwrap().call(1.2), together.call(1.2));
    builder.add_risk_reversals(1.0, convention(15), 0.1, &[0.25], &[-0.02], &[0.004]).unwrap();
    assert_refused(builder.build(), "maturity 1.0, delta 0.25: two broker butterflies");
}

#[cfg(feature = "fit")]
#[test]
fn a_fit_keeps_near_the_quotes() {
    let mut builder = builder();
    builder
        .add_risk_reversals(0.5, convention(13), 0.07, &[0.25, 0.1], &[-0.007, -0.014], &[0.002, 0.007])
        .unwrap();
    let marginal = builder.fit().unwrap().marginal(0.5).unwrap();
    let vol = |delta| vol_at(&marginal, convention(13), delta);
    assert_near(vol(0.0), 0.07, 2e-4);
    assert_near(vol(0.25) - vol(-0.25), -0.007, 2e-4);
}

#[test]
fn a_premium_adjusted_call_has_a_greatest_delta_and_takes_the_strike_right_of_it() {
    let black = Black { maturity: 4.0, flags: 2 };
    let (top, peak) = (1..200_000)
        .map(|step| 2e-5 * f64::from(step))
        .map(|strike| (black.option(1.0, strike, 0.6).1, strike))
        .fold((0.0, 0.0), |best, point| if point > best { point } else { best });
    let build = |delta: f64| {
        let mut builder = builder();
        builder.add_delta_vols(4.0, convention(2), &[delta], &[0.6]).unwrap();
        builder.build()
    };
    assert_refused(build(top + 1e-8), "above the greatest delta of a premium-adjusted call");
    for delta in [top - 1e-8, top - 1e-3, 0.1] {
        let strike = bisect(peak, 100.0, |strike| black.option(1.0, strike, 0.6).1 > delta);
        assert_near(build(delta).unwrap().marginal(4.0).unwrap().implied_vol(strike), 0.6, 1e-10);
    }
}

#[test]
fn atoms_gaps_and_time_zero_have_strikes_or_nan() {
    // Half the mass is at 80 and half at 120.
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    let (strikes, prices) = ([70.0, 80.0, 100.0, 120.0, 130.0], [30.0, 20.0, 10.0, 0.0, 0.0]);
    builder.add_prices(1.0, OptionKind::Call, &strikes, &prices).unwrap();
    let surface = builder.build().unwrap();
    let (now, later) = (surface.marginal(0.0).unwrap(), surface.marginal(1.0).unwrap());
    for convention in (0..8).map(convention) {
        for delta in [-0.25, -1e-6, 0.0, 1e-6, 0.25] {
            assert_near(now.delta_strike(convention, delta), 100.0, 1e-12);
            assert_near(later.delta_strike(convention, delta), 100.0, 20.0 + 1e-12);
        }
        for delta in [f64::NAN, 1.0, 25.0, f64::INFINITY, f64::NEG_INFINITY] {
            assert!(
                now.delta_strike(convention, delta).is_nan()
                    && later.delta_strike(convention, delta).is_nan()
            );
        }
    }
    assert!(
        later.delta_strike(convention(2), 0.9).is_nan() && later.delta_strike(convention(0), -1.0).is_nan()
    );
}

#[test]
fn without_calendar_order_a_spot_delta_is_that_of_the_future() {
    let mut builder = Builder::new();
    builder.set_calendar_order(false);
    builder.set_forward(1.0, 70.0, 0.9).unwrap();
    builder.add_delta_vols(1.0, convention(1), &[0.45], &[0.3]).unwrap();
    // 0.9 N(d₊) = 0.45 where d₊ = 0.
    let marginal = builder.build().unwrap().marginal(1.0).unwrap();
    assert_near(marginal.delta_strike(convention(1), 0.45), 70.0 * 0.045_f64.exp(), 1e-11);
}

#[test]
fn the_build_names_the_input_that_delta_quotes_lack() {
    let mut builder = Builder::new();
    builder.add_delta_vols(2.0, convention(1), &[0.7], &[0.1]).unwrap();
    assert_refused(builder.build(), "maturity 2.0: quotes by delta need a forward");
    builder.set_forward_price(2.0, 1.0).unwrap();
    assert_refused(builder.violations(), "spot deltas need the spot");
    builder.set_spot(1.0).unwrap();
    assert_refused(builder.build(), "spot deltas need a discount");
    builder.set_discount(2.0, 0.5).unwrap();
    assert_refused(builder.build(), "below the foreign discount, 0.5");
}

#[test]
fn a_refused_call_names_its_cause_and_changes_nothing() {
    let (mut builder, plain) = (builder(), convention(0));
    let before = format!("{builder:?}");
    assert_refused(builder.add_delta_vols(0.0, plain, &[], &[]), "a maturity must be positive");
    assert_refused(builder.add_delta_vols(1.0, plain, &[0.25], &[]), "differ in number: 1 and 0");
    assert_refused(builder.add_delta_vols(1.0, plain, &[0.0, 25.0], &[0.1; 2]), "between -1 and 1");
    assert_refused(
        builder.add_delta_vols(1.0, plain, &[0.25], &[-0.1]),
        "delta 0.25: the vol must be positive",
    );
    let mut add = |flags, delta, reversal, butterfly| {
        builder.add_risk_reversals(1.0, convention(flags), 0.1, &[delta], &[reversal], &[butterfly])
    };
    assert_refused(add(0, -0.25, 0.0, 0.0), "between 0 and 0.5");
    assert_refused(add(8, 0.25, f64::NAN, 0.0), "must be finite");
    assert_refused(add(0, 0.25, -0.3, 0.0), "which is not positive");
    assert_refused(add(8, 0.25, 0.0, -0.2), "which is not positive");
    let many = builder.add_risk_reversals(1.0, convention(8), 0.1, &[0.25; 17], &[0.0; 17], &[0.0; 17]);
    assert!(matches!(many, Err(Error::Limit(_))));
    assert_eq!(format!("{builder:?}"), before);
}

#[test]
fn conventions_are_read_from_words() {
    assert_eq!("Broker, spot,premium-adjusted,delta-neutral".parse(), Ok(convention(15)));
    assert_eq!("Spot premium adjusted / delta_neutral".parse(), Ok(convention(7)));
    assert_refused("spot, premium".parse::<DeltaConvention>(), "is not a delta convention");
    assert_eq!(["forward".parse(), "".parse()], [Ok(convention(0)), Ok(convention(0))]);
    assert_refused("spot,forward".parse::<DeltaConvention>(), "not both");
    assert_refused("sport".parse::<DeltaConvention>(), "\"sport\" is not a delta convention");
}
