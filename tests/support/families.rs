//! Random surfaces that are free of arbitrage by construction.

use super::dice::Dice;
use super::models::{Lognormal, Model};
use super::sheet::{Sheet, Style, builder, evenly};

pub type Family = fn(&mut Dice) -> Vec<Sheet>;

/// Families whose laws have a smooth density.
pub const SMOOTH: [(&str, Family); 5] = [
    ("ragged", ragged),
    ("sparse", sparse),
    ("two-mode", two_mode),
    ("listed", listed),
    ("rounded", rounded),
];

/// Families that force atoms, gaps and contact between maturities, or bury them in rounding.
pub const DEGENERATE: [(&str, Family); 2] = [("lattice", lattice), ("hostile", hostile)];

pub fn all() -> impl Iterator<Item = (&'static str, Family)> {
    SMOOTH.into_iter().chain(DEGENERATE)
}

/// Two to eight maturities, from six hours to a year apart.
fn maturities(dice: &mut Dice) -> Vec<f64> {
    let mut time = 0.0;
    let mut next = |dice: &mut Dice| {
        time += dice.pick(&[0.25, 1.0, 7.0, 30.0, 91.0, 365.0]) / 365.0;
        time
    };
    (0..dice.count(2, 8)).map(|_| next(dice)).collect()
}

/// Strikes at random, from up to six deviations below the forward to up to three above it.
fn scattered(dice: &mut Dice, deviation: f64, fewest: usize, most: usize) -> Vec<f64> {
    let (low, high) = (-dice.between(0.5, 6.0), dice.between(0.5, 3.0));
    let strike = |dice: &mut Dice| ((dice.between(low, high) * deviation).exp() * 1e4).round().max(1.0) / 1e4;
    (0..dice.count(fewest, most)).map(|_| strike(dice)).collect()
}

fn ssvi(dice: &mut Dice, mut strikes: impl FnMut(&mut Dice, f64, f64) -> Vec<f64>) -> Vec<Sheet> {
    let (vol, eta, rho) = (dice.between(0.1, 0.6), dice.between(0.3, 1.0), dice.between(-0.8, 0.3));
    let times = maturities(dice);
    let sheet = |maturity: f64| {
        let theta = vol * vol * maturity;
        Sheet::new(
            4500.0,
            maturity,
            Model::Ssvi { theta, eta, gamma: 0.5, rho },
            strikes(dice, maturity, theta.sqrt()),
        )
    };

    times.into_iter().map(sheet).collect()
}

/// SSVI, each maturity on strikes and a range of its own.
pub fn ragged(dice: &mut Dice) -> Vec<Sheet> {
    ssvi(dice, |dice, _, deviation| scattered(dice, deviation, 3, 25))
}

/// The same with one to three quotes a maturity.
pub fn sparse(dice: &mut Dice) -> Vec<Sheet> {
    ssvi(dice, |dice, _, deviation| scattered(dice, deviation, 1, 3))
}

/// SSVI on round strikes that the forward drifts across, as an exchange lists them.
pub fn listed(dice: &mut Dice) -> Vec<Sheet> {
    ssvi(dice, |dice, maturity, deviation| {
        let step = 2.0_f64.powf((deviation * dice.between(0.1, 0.5)).log2().floor());
        let (low, high) =
            ((-dice.between(2.0, 5.0) * deviation).exp(), (dice.between(1.5, 3.0) * deviation).exp());
        let steps = (low / step).ceil() as u32..=(high.min(8.0) / step) as u32;
        steps.map(|i| f64::from(i) * step / (0.02 * maturity).exp()).collect()
    })
}

/// The same with vols rounded to a tenth of a point, less the quotes that this turns into arbitrage.
pub fn rounded(dice: &mut Dice) -> Vec<Sheet> {
    let mut sheets = listed(dice);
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
pub fn two_mode(dice: &mut Dice) -> Vec<Sheet> {
    let (vol, jump) = (dice.between(0.15, 0.4), dice.between(0.02, 0.1));
    let times = maturities(dice);
    let sheet = |time: f64| {
        let maturity = time + 7.0 / 365.0;
        let variance = vol * vol * maturity;
        let modes = [1.0 - jump, 1.0 + jump].map(|mean| Lognormal { weight: 0.5, mean, variance });
        Sheet::new(
            4500.0,
            maturity,
            Model::Mixture(modes.into()),
            scattered(dice, variance.sqrt().hypot(jump / 2.0), 10, 60),
        )
    };
    times.into_iter().map(sheet).collect()
}

/// A lazy walk on eighths, absorbed at zero, that may stand still between maturities.
pub fn lattice(dice: &mut Dice) -> Vec<Sheet> {
    let mut masses = [0.0; 64];
    masses[8] = 1.0;
    let (spot, style) = (dice.scale(1e-4, 1e7), style(dice));
    let count = dice.count(1, 6);
    let sheet = |number: usize| {
        for _ in 0..dice.count(0, 6) {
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
        let (fineness, most) = (dice.pick(&[8, 24, 32]), dice.pick(&[3, 60]));
        let strikes =
            (0..dice.count(1, most)).map(|_| dice.count(1, 3 * fineness) as f64 / fineness as f64).collect();
        Sheet { style, ..Sheet::new(spot, 0.25 * number as f64, model, strikes) }
    };
    (1..=count).map(sheet).collect()
}

/// Mixtures that split, diffuse, default or stand still at any scale, quoted in every awkward way.
pub fn hostile(dice: &mut Dice) -> Vec<Sheet> {
    let (spot, rate, drift) =
        (dice.scale(1e-4, 1e7), dice.between(-0.05, 0.2), dice.pick(&[0.0, -0.03, 0.07]));
    let (deviation, common_style) = (dice.scale(1e-3, 1.0), dice.chance(0.8).then(|| style(dice)));
    let mut parts =
        vec![Lognormal { weight: 1.0, mean: 1.0, variance: dice.pick(&[0.0, deviation * deviation]) }];
    let (mut maturity, mut strikes) = (0.0, Vec::new());
    let count = dice.count(1, 8);
    let sheet = |_| {
        maturity += dice.scale(1e-4, 2.0);
        evolve(dice, &mut parts, deviation);
        if strikes.is_empty() || dice.chance(0.6) {
            strikes = awkward_strikes(dice, &parts, deviation, &strikes);
        }
        Sheet {
            maturity,
            forward: spot * (drift * maturity).exp(),
            discount: (-rate * maturity).exp(),
            model: Model::Mixture(parts.clone()),
            moneyness: strikes.clone(),
            style: common_style.unwrap_or_else(|| style(dice)),
        }
    };
    (0..count).map(sheet).collect()
}

fn style(dice: &mut Dice) -> Style {
    dice.pick(&[Style::OutOfTheMoney, Style::OutOfTheMoney, Style::Calls, Style::Puts, Style::Both])
}

/// One step of a martingale.
fn evolve(dice: &mut Dice, parts: &mut Vec<Lognormal>, deviation: f64) {
    let chosen = dice.count(0, parts.len() - 1);
    let variance = deviation
        * deviation
        * if dice.chance(0.5) { dice.between(0.0, 1.0) } else { dice.scale(1e-16, 1.0) };
    match dice.count(0, 5) {
        0 => {}
        1 => parts[chosen].variance += variance,
        2 | 3 => parts.iter_mut().for_each(|part| part.variance += variance),
        _ => {
            // A share of the mass falls, perhaps to zero, and the rest rises to keep the mean.
            let share = if dice.chance(0.7) { dice.between(0.1, 0.9) } else { dice.scale(1e-12, 0.1) };
            let fall = if dice.chance(0.2) { 1.0 } else { (deviation * dice.between(0.1, 3.0)).min(0.9) };
            let part = parts[chosen];
            parts.push(Lognormal { weight: part.weight * share, mean: part.mean * (1.0 - fall), ..part });
            parts[chosen].weight *= 1.0 - share;
            parts[chosen].mean *= 1.0 + fall * share / (1.0 - share);
        }
    }
}

fn awkward_strikes(dice: &mut Dice, parts: &[Lognormal], deviation: f64, before: &[f64]) -> Vec<f64> {
    let reach = dice.pick(&[1.0, 4.0, 10.0, 40.0]) * deviation;
    let (low, high) =
        dice.pick(&[(-reach, reach), (-reach, reach), (-reach, -0.1 * reach), (0.1 * reach, reach)]);
    let count = dice.pick(&[1, 2, 3, 8, 20, 60]);
    let mut strikes: Vec<f64> = if dice.chance(0.5) {
        evenly(low, high, count).map(f64::exp).collect()
    } else {
        (0..count).map(|_| dice.between(low, high).exp()).collect()
    };
    for _ in 0..dice.pick(&[0, 0, 2, 10]) {
        let own = dice.pick(&strikes);
        let centre = match dice.count(0, 3) {
            0 => 1.0,
            1 => dice.pick(parts).mean,
            2 if !before.is_empty() => dice.pick(before),
            _ => own,
        };
        let nudges = [0.0, f64::EPSILON * dice.count(1, 8) as f64, dice.scale(1e-15, 1e-4)];
        let nudge = dice.pick(&nudges) * dice.pick(&[-1.0, 1.0]);
        strikes.extend((centre > 0.0).then_some(centre * (1.0 + nudge)));
    }
    strikes
}
