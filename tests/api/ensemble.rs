//! Error bands have about their stated coverage, and ensemble members are valid wherever the fit is.

use crate::support::bates::Bates;
use crate::support::chains::{Quote, builder, index, listed, quotes};
use crate::support::markets::{flat, share_inside, strikes};
use crate::support::models::black;
use crate::support::random::Random;
use crate::support::sheet::evenly;
use crate::support::stock::Stock;
use rnm::OptionKind::{Call, Put};
use rnm::{Builder, Error, Exercise, MAX_MEMBERS, Marginal, Surface, WarningKind, band};

const CENTS: (f64, f64) = (0.01, 0.02);

fn band_of(members: &[Surface], maturity: f64, figure: impl Fn(&Marginal) -> f64) -> (f64, f64) {
    let values = Vec::from_iter(members.iter().map(|member| figure(&member.marginal(maturity).unwrap())));
    band(&values, 0.9).unwrap()
}

/// The fraction of the true prices (and so vols), quantiles and probabilities in their bands: in the body and the
/// tails.
fn coverage(has_stochastic_vol: bool, has_jumps: bool) -> [[f64; 3]; 2] {
    const CHAINS: u64 = 48;
    const MATURITIES: [f64; 3] = [0.15, 0.4, 1.0];
    const LEVELS: [[f64; 4]; 2] = [[0.15, 0.4, 0.6, 0.85], [0.002, 0.01, 0.99, 0.998]];
    let mut covered = [[0.0; 3]; 2];
    for seed in 0..CHAINS {
        let rng = &mut Random::new(seed);
        let model = Bates {
            variance: rng.between(0.15, 0.35).powi(2),
            reversion: rng.between(1.0, 3.0),
            vol_of_vol: if has_stochastic_vol { rng.between(0.3, 0.7) } else { 0.01 },
            correlation: rng.between(-0.8, -0.3),
            jumps: (
                f64::from(has_jumps) * rng.between(0.2, 1.0),
                rng.between(-0.15, -0.04),
                rng.between(0.06, 0.15),
            ),
        };
        let (distributions, mut chain) = (MATURITIES.map(|maturity| model.at(maturity)), Vec::new());
        let (count, tail_mass) = [(15, 0.02), (30, 0.005), (60, 0.001)][seed as usize % 3];
        for (distribution, maturity) in distributions.iter().zip(MATURITIES) {
            for x in evenly(distribution.quantile(tail_mass), distribution.quantile(1.0 - tail_mass), count) {
                let call = distribution.call_and_cdf(x).0;
                for (kind, price) in [(Call, 100.0 * call), (Put, 100.0 * (call + x - 1.0))] {
                    let half_spread = (0.02 * price).max(0.01) * rng.between(0.7, 1.3);
                    let mid = price + half_spread * rng.between(-0.7, 0.7);
                    let (bid, ask) = (
                        (100.0 * (mid - half_spread)).floor().max(0.0),
                        (100.0 * (mid + half_spread)).ceil(),
                    );
                    chain.push(Quote {
                        maturity,
                        kind,
                        strike: 100.0 * x,
                        bid: bid / 100.0,
                        ask: ask / 100.0,
                    });
                }
            }
        }
        let members = builder(&chain).fit_ensemble(seed, 19).unwrap();
        for (distribution, maturity) in distributions.iter().zip(MATURITIES) {
            for (covered, levels) in covered.iter_mut().zip(LEVELS) {
                for x in levels.map(|level| distribution.quantile(level)) {
                    let ((call, level), strike) = (distribution.call_and_cdf(x), 100.0 * x);
                    let call_at = |marginal: &Marginal| {
                        black(true, 1.0, x, marginal.implied_vol(strike).powi(2) * maturity)
                    };
                    let bands = [
                        (call, band_of(&members, maturity, call_at)),
                        (strike, band_of(&members, maturity, |marginal| marginal.quantile(level))),
                        (level, band_of(&members, maturity, |marginal| marginal.cdf(strike))),
                    ];
                    for (covered, (truth, (low, high))) in covered.iter_mut().zip(bands) {
                        *covered += f64::from((low..=high).contains(&truth));
                    }
                }
            }
        }
    }
    covered.map(|counts| {
        counts.map(|count| count / (CHAINS as usize * MATURITIES.len() * LEVELS[0].len()) as f64)
    })
}

#[test]
fn bands_contain_the_true_value_about_nine_times_in_ten() {
    let models = [("Heston", true, false), ("Merton", false, true), ("Bates", true, true)];
    let covered =
        models.map(|(name, has_stochastic_vol, has_jumps)| (name, coverage(has_stochastic_vol, has_jumps)));
    println!("{covered:.3?}");
    assert!(
        covered
            .iter()
            .flat_map(|(_, covered)| covered.as_flattened())
            .all(|fraction| (0.8..=0.97).contains(fraction))
    );
}

#[test]
fn bands_are_narrow_at_tight_quotes_and_wide_where_there_are_none() {
    let widths = |fraction: f64| {
        let chain = flat(0.5, 100.0, 0.2, strikes(85.0, 115.0, 2.5), (1e-4, fraction));
        let members = builder(&chain).fit_ensemble(1, 39).unwrap();
        [100.0, 70.0, 50.0]
            .map(|strike| band_of(&members, 0.5, |marginal| marginal.implied_vol(strike)))
            .map(|(low, high)| high - low)
    };
    let (tight, loose) = (widths(0.002), widths(0.04));
    assert!(tight[0] < 2.0 * 0.002 * 0.2 && loose[0] > 5.0 * tight[0], "{tight:?} {loose:?}");
    assert!(tight[1] > 20.0 * tight[0] && tight[2] > tight[1], "{tight:?}");
}

#[test]
fn a_member_depends_on_the_seed_and_its_number_and_keeps_to_the_spreads() {
    let chain = quotes(&index(&[0.02, 0.1, 0.101, 0.5, 2.0], 60), &mut Random::new(1));
    let draw = |seed, count| builder(&chain).fit_ensemble(seed, count).unwrap();
    let (few, many) = (draw(7, 2), draw(7, 10));
    assert!(
        few[1].save() == many[1].save()
            && few[0].save() != few[1].save()
            && few[0].save() != draw(8, 1)[0].save()
    );
    assert!(many.iter().all(|member| share_inside(member, &chain) > 0.98));
}

fn awkward_builders() -> rnm::Result<Vec<(&'static str, Builder)>> {
    let with = |mut builder: Builder, change: &dyn Fn(&mut Builder) -> rnm::Result<()>| {
        change(&mut builder).map(|()| builder)
    };
    let with_rates = with(Builder::new(), &|builder| builder.set_rates(100.0, 0.0, 0.0))?;
    let term = |vols: [f64; 4]| {
        let chain = |(maturity, vol)| flat(maturity, 100.0, vol, strikes(60.0, 150.0, 2.5), CENTS);
        builder(&Vec::from_iter([0.1, 0.12, 0.15, 0.3].into_iter().zip(vols).flat_map(chain)))
    };
    let (mut unordered, mut american) =
        (term([0.5, 0.3, 0.2, 0.1]), builder(&Stock::paying(0.05, 0.4).quotes(&[0.3, 1.0], 20)));
    unordered.set_calendar_order(false);
    american.set_exercise(Exercise::American);
    let takeover =
        |is_call, strike| 0.8 * black(is_call, 54.0, strike, 4e-6) + 0.2 * black(is_call, 38.0, strike, 0.02);
    Ok(vec![
        (
            "one quote",
            with(with_rates.clone(), &|builder| builder.add_quotes(0.5, Put, &[90.0], &[1.0], &[1.2]))?,
        ),
        (
            "vols",
            with(with_rates.clone(), &|builder| {
                builder.add_vols(1.0, &[80.0, 100.0, 120.0], &[0.3, 0.2, 0.18])
            })?,
        ),
        (
            "huge vols",
            with(with_rates.clone(), &|builder| builder.add_vols(4.0, &[50.0, 100.0, 200.0], &[2.0; 3]))?,
        ),
        (
            "prices",
            with(with_rates, &|builder| {
                builder.add_prices(0.5, Call, &[100.0, 110.0, 120.0], &[6.1, 2.1, 0.5])
            })?,
        ),
        ("American", with(american, &|builder| builder.set_spot(100.0))?),
        ("unordered", unordered),
        ("overruled", term([0.3, 0.2, 0.3, 0.3])),
        ("no forward variance", term([0.3, 0.2739, 0.245, 0.1732])),
        ("horizon", with(term([0.3; 4]), &|builder| builder.set_horizon(5.0))?),
        ("rough", with(term([0.3; 4]), &|builder| builder.set_smoothness(1e-6))?),
        ("smooth", with(term([0.3; 4]), &|builder| builder.set_smoothness(1e6))?),
        ("takeover", builder(&listed(0.3, strikes(25.0, 70.0, 2.5), CENTS, takeover))),
    ])
}

#[test]
fn members_are_valid_wherever_the_fit_is() {
    for (name, builder) in awkward_builders().unwrap() {
        let (fit, members) = (builder.fit().unwrap(), builder.fit_ensemble(3, 19).unwrap());
        let kinds = |surface: &Surface| Vec::from_iter(surface.warnings().iter().map(|warning| warning.kind));
        for member in &members {
            assert!(member.certificate().holds, "{name}: {:?}", member.certificate());
            assert_eq!((member.maturities(), kinds(member)), (fit.maturities(), kinds(&fit)), "{name}");
            assert!(Surface::load(&member.save()).unwrap().save() == member.save(), "{name}");
        }
        let members = builder.fit_ensemble(4, 200).unwrap();
        for &maturity in fit.maturities() {
            // Away from its quotes, a smile is as uncertain as its skew.
            let forward = fit.marginal(maturity).unwrap().forward();
            let quoted =
                fit.quote_fits().iter().filter(|quote| quote.maturity == maturity).map(|quote| quote.strike);
            let strike = quoted.min_by(|a, b| (a - forward).abs().total_cmp(&(b - forward).abs())).unwrap();
            let vol = |member: &Surface| member.marginal(maturity).unwrap().implied_vol(strike);
            let ratios = Vec::from_iter(members.iter().map(|member| vol(member) / vol(&fit)));
            let (low, high) = band(&ratios, 0.999).unwrap();
            assert!(0.7 < low && low < high && high < 1.3, "{name}, {maturity}: {low} to {high}");
        }
    }
}

#[test]
fn a_member_whose_draw_is_scaled_down_has_a_warning() {
    let mut builder = Builder::new();
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_vol_quotes(1.0, &[50.0, 100.0, 200.0], &[0.95; 3], &[1.05; 3]).unwrap();
    let unlimited = builder.fit_ensemble(1, 40).unwrap();
    // A horizon allows a total vol of 6, which a vol of 1.01 reaches after 1.02 times this.
    builder.set_horizon(34.6).unwrap();
    let mut shrunk = 0;
    for (member, unlimited) in builder.fit_ensemble(1, 40).unwrap().iter().zip(&unlimited) {
        let [vol, drawn] =
            [member, unlimited].map(|surface| surface.marginal(1.0).unwrap().implied_vol(100.0));
        let warning = member.warnings().iter().find(|warning| warning.kind == WarningKind::NotConverged);
        assert_eq!(warning.is_some(), vol != drawn);
        if let Some(warning) = warning {
            assert!([0.5, 0.75, 1.0].contains(&warning.size) && warning.message.contains("horizon"));
            assert_eq!(Surface::load(&member.save()).unwrap().warnings()[0].message, warning.message);
            shrunk += 1;
        }
    }
    assert!((1..=20).contains(&shrunk), "{shrunk}");
}

#[test]
fn the_ends_of_a_band_scatter_less_than_those_of_independent_draws() {
    let builder = builder(&flat(0.5, 100.0, 0.2, strikes(80.0, 125.0, 2.5), (1e-4, 0.01)));
    let vol = |member: &Surface| member.marginal(0.5).unwrap().implied_vol(65.0);
    let draw = |seed| Vec::from_iter(builder.fit_ensemble(seed, 60).unwrap().iter().map(vol));
    let balanced = Vec::from_iter((0..180).map(draw));
    // The same values, grouped so that no two share a seed.
    let regroup = |seeds: &[Vec<f64>]| {
        Vec::from_iter((0..60).map(|member| Vec::from_iter(seeds.iter().map(|vols| vols[member]))))
    };
    let independent = Vec::from_iter(balanced.chunks(60).flat_map(regroup));
    let scatter = |groups: &[Vec<f64>]| {
        let (low, high) = band(&groups.concat(), 0.9).unwrap();
        let ends = groups.iter().map(|vols| band(vols, 0.9).unwrap());
        ends.map(|ends| (ends.0 - low).powi(2) + (ends.1 - high).powi(2)).sum::<f64>().sqrt()
    };
    let ratio = scatter(&balanced) / scatter(&independent);
    println!("{ratio:.2}");
    assert!(ratio < 0.9);
}

#[test]
fn an_ensemble_fails_as_the_fit_does_and_past_its_limit() {
    assert_eq!(Builder::new().fit_ensemble(1, 0).err(), Builder::new().fit().err());
    assert!(matches!(Builder::new().fit_ensemble(1, MAX_MEMBERS + 1), Err(Error::Limit(_))));
}

#[test]
fn a_band_lies_at_its_ranks() {
    let mut values = Vec::from_iter((1..=39).rev().map(f64::from));
    assert_eq!(band(&values, 0.9), Ok((2.0, 38.0)));
    assert_eq!(band(&values, 0.875), Ok((2.5, 37.5)));
    assert_eq!(band(&values[..5], 0.9), Ok((35.0, 39.0)));
    assert_eq!(band(&[3.0], 1e-300), Ok((3.0, 3.0)));
    values[0] = f64::INFINITY;
    assert_eq!(band(&values, 0.9), Ok((2.0, 38.0)));
    assert_eq!(band(&values, 0.925).unwrap().1, f64::INFINITY);
    assert!(band(&[1.0, f64::NAN], 0.5).is_ok_and(|(low, high)| low.is_nan() && high.is_nan()));
    assert!(
        band(&[], 0.9).is_err()
            && [0.0, 1.0, f64::NAN].iter().all(|&coverage| band(&values, coverage).is_err())
    );
}
