//! Times the library beside a binary search, in one process. `docs/performance.md` explains the figures.

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Instant;

use rnm::{Builder, Curve, Marginal, Result, Surface, uniforms};
use support::models::Model;
use support::sheet::evenly;

const POINTS: usize = 1 << 16;
const ROUNDS: usize = 60;
const BASELINE_KNOTS: usize = 200;

/// One maturity of an SSVI surface with power-law curvature, on a forward of 1.
struct Smile {
    maturity: f64,
    strikes: Vec<f64>,
    vols: Vec<f64>,
}

impl Smile {
    fn new(maturity: f64, model: &Model, strikes: Vec<f64>) -> Self {
        let vols = strikes.iter().map(|&strike| (model.implied_variance(strike) / maturity).sqrt()).collect();
        Self { maturity, strikes, vols }
    }
}

fn build(smiles: &[Smile]) -> Result<Surface> {
    let mut builder = Builder::new();
    for smile in smiles {
        builder.set_forward(smile.maturity, 1.0, 1.0)?;
        builder.add_vols(smile.maturity, &smile.strikes, &smile.vols)?;
    }
    builder.build()
}

/// What one would write without the library: bisection and a straight line inside a table, one power outside.
struct Baseline {
    keys: Vec<f64>,
    values: Vec<f64>,
    input: Vec<f64>,
}

impl Baseline {
    fn run(&self, search: impl Fn(&[f64], f64) -> usize, output: &mut [f64]) -> Result<()> {
        let Self { keys, values, input } = self;
        for (&x, y) in input.iter().zip(output) {
            let i = search(keys, x);
            *y = if i == 0 || i == keys.len() {
                x.powf(-0.53)
            } else {
                values[i - 1] + (values[i] - values[i - 1]) * (x - keys[i - 1]) / (keys[i] - keys[i - 1])
            };
        }
        Ok(())
    }
}

/// The textbook bisection, with a branch at each step.
fn branching(keys: &[f64], x: f64) -> usize {
    let (mut low, mut high) = (0, keys.len());
    while low < high {
        let middle = low.midpoint(high);
        if keys[middle] <= x {
            // Keeps the compiler from turning the branch into a conditional move.
            black_box(());
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

fn branch_free(keys: &[f64], x: f64) -> usize {
    keys.partition_point(|&key| key <= x)
}

/// Prints the time an item and the ratios to both baselines. Interleaved and best-of, so that a busy machine
/// slows all three alike.
fn race(
    name: &str,
    items: usize,
    baseline: &Baseline,
    work: impl Fn(&mut [f64]) -> Result<()>,
) -> Result<()> {
    let mut output = vec![0.0; POINTS];
    let mut time = |work: &dyn Fn(&mut [f64]) -> Result<()>, items: usize| {
        let start = Instant::now();
        work(black_box(&mut output)).map(|()| start.elapsed().as_secs_f64() * 1e9 / items as f64)
    };
    let [mut ours, mut first, mut second] = [f64::INFINITY; 3];
    for _ in 0..ROUNDS {
        ours = ours.min(time(&work, items)?);
        first = first.min(time(&|output| baseline.run(branching, output), POINTS)?);
        second = second.min(time(&|output| baseline.run(branch_free, output), POINTS)?);
    }
    println!(
        "{name:<28}{ours:>10.2}{first:>10.1}{:>9.2}x{second:>12.1}{:>9.2}x",
        first / ours,
        second / ours
    );
    Ok(())
}

/// The baselines for the cdf and for the quantile, with arguments drawn from the marginal itself.
fn baselines(marginal: &Marginal, smile: &Smile) -> [Baseline; 2] {
    let knots: Vec<f64> =
        evenly(smile.strikes[0], smile.strikes[smile.strikes.len() - 1], BASELINE_KNOTS).collect();
    let cdf: Vec<f64> = knots.iter().map(|&x| marginal.cdf(x)).collect();
    let (mut prices, mut levels) = (vec![0.0; POINTS], vec![0.0; POINTS]);
    marginal.sample(1, 0, &mut prices);
    uniforms(1, 0, &mut levels);
    [
        Baseline { keys: knots.clone(), values: cdf.clone(), input: prices },
        Baseline { keys: cdf, values: knots, input: levels },
    ]
}

fn evaluation(label: &str, smile: &Smile) -> Result<()> {
    let marginal = build(std::slice::from_ref(smile))?.marginal(smile.maturity)?;
    let [direct, inverse] = &baselines(&marginal, smile);
    for (name, curve, baseline, batch) in [
        ("pdf", Curve::Pdf, direct, POINTS),
        ("cdf", Curve::Cdf, direct, POINTS),
        ("quantile", Curve::Quantile, inverse, POINTS),
        ("call", Curve::Call, direct, POINTS),
        ("implied vol", Curve::ImpliedVol, direct, POINTS),
        ("cdf, batches of 256", Curve::Cdf, direct, 256),
        ("cdf, batches of 1", Curve::Cdf, direct, 1),
    ] {
        race(&format!("{label} {name}"), POINTS, baseline, |output| {
            let mut batches = baseline.input.chunks(batch).zip(output.chunks_mut(batch));
            batches.try_for_each(|(input, output)| marginal.evaluate(curve, input, output))
        })?;
    }
    race(&format!("{label} sample"), POINTS, inverse, |output| {
        marginal.sample(1, 0, output);
        Ok(())
    })
}

/// The same look-ups halfway between two maturities, and the making of that marginal.
fn interpolation(smiles: &[Smile]) -> Result<()> {
    let (surface, [early, late]) = (build(smiles)?, [&smiles[5], &smiles[6]]);
    let maturity = early.maturity.midpoint(late.maturity);
    let marginal = surface.marginal(maturity)?;
    let [direct, inverse] = &baselines(&marginal, early);
    for (name, curve, baseline) in [("cdf", Curve::Cdf, direct), ("quantile", Curve::Quantile, inverse)] {
        race(&format!("interpolated {name}"), POINTS, baseline, |output| {
            marginal.evaluate(curve, &baseline.input, output)
        })?;
    }
    race("interpolation, a strike", early.strikes.len(), direct, |_| {
        black_box(surface.marginal(maturity)).map(drop)
    })
}

fn construction(smiles: &[Smile]) -> Result<()> {
    let (surface, middle) = (build(smiles)?, &smiles[smiles.len() / 2]);
    let [baseline, _] = &baselines(&surface.marginal(middle.maturity)?, middle);
    let quotes = smiles.iter().map(|smile| smile.strikes.len()).sum();
    race("build from vols, a quote", quotes, baseline, |_| black_box(build(smiles)).map(drop))?;
    // A surface makes a marginal's tables when first asked for it.
    race("with all marginals, a quote", quotes, baseline, |_| {
        let surface = build(smiles)?;
        smiles.iter().try_for_each(|smile| black_box(surface.marginal(smile.maturity)).map(drop))
    })
}

fn main() -> Result<()> {
    let skewed = Model::Ssvi { theta: 0.01, eta: 1.0, gamma: 0.5, rho: -0.7 };
    let index = Smile::new(0.25, &skewed, evenly(0.5, 1.3, 200).collect());
    let paper = evenly(0.5, 1.5, 11);
    let paper: Vec<Smile> =
        paper.map(|t| Smile::new(t, &Model::paper(t), evenly(0.5, 1.5, 100).collect())).collect();
    println!(
        "{:<28}{:>10}{:>10}{:>10}{:>12}{:>10}",
        "ns an item", "rnm", "branching", "ratio", "branch-free", "ratio"
    );
    evaluation("index", &index)?;
    evaluation("paper", &paper[5])?;
    interpolation(&paper)?;
    construction(&paper)
}
