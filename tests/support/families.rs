//! Random surfaces that are free of arbitrage by construction.

use super::models::{Lognormal, Model};
use super::random::Random;
use super::sheet::{Sheet, Style, builder, evenly};

pub type Family = fn(&mut Random) -> Vec<Sheet>;

/// Families whose distributions have a smooth density.
pub const SMOOTH: [(&str, Family); 5] = [
    ("ragged", ragged),
    ("sparse", sparse),
    ("two-mode", two_mode),
    ("listed", listed),
    ("rounded", rounded),
];

/// Families that force point masses, gaps in the density and equal prices across maturities, or hide them in rounding.
pub const DEGENERATE: [(&str, Family); 2] = [("lattice", lattice), ("hostile", hostile)];

pub fn all() -> impl Iterator<Item = (&'static str, Family)> {
    SMOOTH.into_iter().chain(DEGENERATE)
}

/// Two to eight maturities, from six hours to a year apart.
fn maturities(rng: &mut Random) -> Vec<f64> {
    let mut time = 0.0;
    let mut next = |rng: &mut Random| {
        time += rng.pick(&[0.25, 1.0, 7.0, 30.0, 91.0, 365.0]) / 365.0;
        time
    };
    (0..rng.count(2, 8)).map(|_| next(rng)).collect()
}

/// Random strikes, from up to six standard deviations below the forward to up to three above it.
fn scattered(rng: &mut Random, total_vol: f64, min: usize, most: usize) -> Vec<f64> {
    let (low, high) = (-rng.between(0.5, 6.0), rng.between(0.5, 3.0));
    let strike = |rng: &mut Random| ((rng.between(low, high) * total_vol).exp() * 1e4).round().max(1.0) / 1e4;
    (0..rng.count(min, most)).map(|_| strike(rng)).collect()
}

fn ssvi(rng: &mut Random, mut strikes: impl FnMut(&mut Random, f64, f64) -> Vec<f64>) -> Vec<Sheet> {
    let (vol, eta, rho) = (rng.between(0.1, 0.6), rng.between(0.3, 1.0), rng.between(-0.8, 0.3));
    let times = maturities(rng);
    let sheet = |maturity: f64| {
        let theta = vol * vol * maturity;
        Sheet::new(
            4500.0,
            maturity,
            Model::Ssvi { theta, eta, gamma: 0.5, rho },
            strikes(rng, maturity, theta.sqrt()),
        )
    };

    times.into_iter().map(sheet).collect()
}

/// SSVI, each maturity on strikes and a range of its own.
pub fn ragged(rng: &mut Random) -> Vec<Sheet> {
    ssvi(rng, |rng, _, total_vol| scattered(rng, total_vol, 3, 25))
}

/// The same with one to three quotes a maturity.
pub fn sparse(rng: &mut Random) -> Vec<Sheet> {
    ssvi(rng, |rng, _, total_vol| scattered(rng, total_vol, 1, 3))
}

/// SSVI on round strikes that the forward drifts across, as an exchange lists them.
pub fn listed(rng: &mut Random) -> Vec<Sheet> {
    ssvi(rng, |rng, maturity, total_vol| {
        let step = 2.0_f64.powf((total_vol * rng.between(0.1, 0.5)).log2().floor());
        let (low, high) =
            ((-rng.between(2.0, 5.0) * total_vol).exp(), (rng.between(1.5, 3.0) * total_vol).exp());
        let steps = (low / step).ceil() as u32..=(high.min(8.0) / step) as u32;
        steps.map(|i| f64::from(i) * step / (0.02 * maturity).exp()).collect()
    })
}

/// The same with vols rounded to a tenth of a point, less the quotes that this turns into arbitrage.
pub fn rounded(rng: &mut Random) -> Vec<Sheet> {
    let mut sheets = listed(rng);
    for sheet in &mut sheets {
        sheet.style = Style::RoundedVols;
        sheet.moneyness = sheet.moneyness.iter().copied().step_by(2).collect();
    }
    while let Some(violation) = builder(&sheets).violations().unwrap().first() {
        let sheet = sheets.iter_mut().find(|sheet| sheet.maturity == violation.maturity).unwrap();
        sheet.moneyness.retain(|x| x * sheet.forward != violation.strike);
    }
    sheets.retain(|sheet| !sheet.moneyness.is_empty());
    sheets
}

/// A diffusion times one jump up or down.
pub fn two_mode(rng: &mut Random) -> Vec<Sheet> {
    let (vol, jump) = (rng.between(0.15, 0.4), rng.between(0.02, 0.1));
    let times = maturities(rng);
    let sheet = |time: f64| {
        let maturity = time + 7.0 / 365.0;
        let variance = vol * vol * maturity;
        let modes = [1.0 - jump, 1.0 + jump].map(|mean| Lognormal { weight: 0.5, mean, variance });
        Sheet::new(
            4500.0,
            maturity,
            Model::Mixture(modes.into()),
            scattered(rng, variance.sqrt().hypot(jump / 2.0), 10, 60),
        )
    };
    times.into_iter().map(sheet).collect()
}

/// A lazy random walk on multiples of 1/8, absorbed at zero, that may stand still between maturities.
pub fn lattice(rng: &mut Random) -> Vec<Sheet> {
    let mut masses = [0.0; 64];
    masses[8] = 1.0;
    let (spot, style) = (rng.scale(1e-4, 1e7), style(rng));
    let count = rng.count(1, 6);
    let sheet = |number: usize| {
        for _ in 0..rng.count(0, 6) {
            let before = masses;
            for state in 1..63 {
                masses[state] -= before[state] / 2.0;
                masses[state - 1] += before[state] / 4.0;
                masses[state + 1] += before[state] / 4.0;
            }
        }
        let atoms = masses.iter().zip(0..).map(|(&weight, state)| Lognormal {
            weight,
            mean: f64::from(state) / 8.0,
            variance: 0.0,
        });
        let model = Model::Mixture(atoms.filter(|atom| atom.weight > 0.0).collect());
        let (fineness, most) = (rng.pick(&[8, 24, 32]), rng.pick(&[3, 60]));
        let strikes =
            (0..rng.count(1, most)).map(|_| rng.count(1, 3 * fineness) as f64 / fineness as f64).collect();
        Sheet { style, ..Sheet::new(spot, 0.25 * number as f64, model, strikes) }
    };
    (1..=count).map(sheet).collect()
}

/// Mixtures that split, diffuse, default or stand still at any scale, quoted in every awkward way.
pub fn hostile(rng: &mut Random) -> Vec<Sheet> {
    let (spot, rate, drift) = (rng.scale(1e-4, 1e7), rng.between(-0.05, 0.2), rng.pick(&[0.0, -0.03, 0.07]));
    let (total_vol, common_style) = (rng.scale(1e-3, 1.0), rng.with_probability(0.8).then(|| style(rng)));
    let mut parts =
        vec![Lognormal { weight: 1.0, mean: 1.0, variance: rng.pick(&[0.0, total_vol * total_vol]) }];
    let (mut maturity, mut strikes) = (0.0, Vec::new());
    let count = rng.count(1, 8);
    let sheet = |_| {
        maturity += rng.scale(1e-4, 2.0);
        evolve(rng, &mut parts, total_vol);
        if strikes.is_empty() || rng.with_probability(0.6) {
            strikes = awkward_strikes(rng, &parts, total_vol, &strikes);
        }
        Sheet {
            maturity,
            forward: spot * (drift * maturity).exp(),
            discount: (-rate * maturity).exp(),
            model: Model::Mixture(parts.clone()),
            moneyness: strikes.clone(),
            style: common_style.unwrap_or_else(|| style(rng)),
        }
    };
    (0..count).map(sheet).collect()
}

fn style(rng: &mut Random) -> Style {
    rng.pick(&[Style::OutOfTheMoney, Style::OutOfTheMoney, Style::Calls, Style::Puts, Style::Both])
}

/// One step of a martingale.
fn evolve(rng: &mut Random, parts: &mut Vec<Lognormal>, total_vol: f64) {
    let chosen = rng.count(0, parts.len() - 1);
    let variance = total_vol
        * total_vol
        * if rng.with_probability(0.5) { rng.between(0.0, 1.0) } else { rng.scale(1e-16, 1.0) };
    match rng.count(0, 5) {
        0 => {}
        1 => parts[chosen].variance += variance,
        2 | 3 => parts.iter_mut().for_each(|part| part.variance += variance),
        _ => {
            // A fraction of the mass falls, perhaps to zero, and the rest rises to keep the mean.
            let fraction =
                if rng.with_probability(0.7) { rng.between(0.1, 0.9) } else { rng.scale(1e-12, 0.1) };
            let drop_size =
                if rng.with_probability(0.2) { 1.0 } else { (total_vol * rng.between(0.1, 3.0)).min(0.9) };
            let part = parts[chosen];
            parts.push(Lognormal {
                weight: part.weight * fraction,
                mean: part.mean * (1.0 - drop_size),
                ..part
            });
            parts[chosen].weight *= 1.0 - fraction;
            parts[chosen].mean *= 1.0 + drop_size * fraction / (1.0 - fraction);
        }
    }
}

fn awkward_strikes(rng: &mut Random, parts: &[Lognormal], total_vol: f64, before: &[f64]) -> Vec<f64> {
    let range = rng.pick(&[1.0, 4.0, 10.0, 40.0]) * total_vol;
    let (low, high) =
        rng.pick(&[(-range, range), (-range, range), (-range, -0.1 * range), (0.1 * range, range)]);
    let count = rng.pick(&[1, 2, 3, 8, 20, 60]);
    let mut strikes: Vec<f64> = if rng.with_probability(0.5) {
        evenly(low, high, count).map(f64::exp).collect()
    } else {
        (0..count).map(|_| rng.between(low, high).exp()).collect()
    };
    for _ in 0..rng.pick(&[0, 0, 2, 10]) {
        let own = rng.pick(&strikes);
        let centre = match rng.count(0, 3) {
            0 => 1.0,
            1 => rng.pick(parts).mean,
            2 if !before.is_empty() => rng.pick(before),
            _ => own,
        };
        let nudges = [0.0, f64::EPSILON * rng.count(1, 8) as f64, rng.scale(1e-15, 1e-4)];
        let nudge = rng.pick(&nudges) * rng.pick(&[-1.0, 1.0]);
        strikes.extend((centre > 0.0).then_some(centre * (1.0 + nudge)));
    }
    strikes
}
