//! Fits each maturity alone, and estimates from its quotes how noisy they are and how stiff the prior should be.
//!
//! Both estimates are robust forms of those that maximise the evidence: the probability of the quotes, with the curve
//! integrated out by Laplace's approximation. Let hᵢ be the leverage of quote i, the fraction of a change in it that
//! the fit would follow. At the maximum (MacKay, "Bayesian interpolation", 1992),
//!
//! stiffness = Σ hᵢ / (twice the prior's penalty at a stiffness of 1), and noise² = Σ residualᵢ² / Σ (1 − hᵢ).
//!
//! These updates follow each Gauss-Newton step. The stiffness takes its sums over a moving window, so the prior can be
//! weak around a gap in the density and stay stiff elsewhere. So does a local part of the noise of prices without
//! spreads, so that one noisy wing is not taken for a rough density. The noise starts large and falls gradually, which
//! keeps a quote from being taken for an outlier before the curve has had a chance to reach it.

use std::array::from_fn;

use super::descent::linearised;
use super::line_search::Damping;
use crate::fit::model::curve::LocalPrice;
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::objective::loss::{Loss, QuoteNoise};
use crate::fit::objective::problem::MaturityProblem;
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::FitSettings;
use crate::fit::statistics::{median, windowed};

/// The variance of an error that is uniform over a spread, in half spreads. Only scatter beyond that is extra noise.
const UNIFORM_VARIANCE: f64 = 1.0 / 3.0;

/// The extra noise is an S-estimate (Rousseeuw and Yohai, 1984) with χ(r) = r² / (1 + r² / 1.5), whose mean is 0.43 for
/// a standard normal r. It withstands outliers among up to 0.43 / 1.5, or 29%, of the quotes.
const CHI_LIMIT: f64 = 1.5;
const CHI_MEAN: f64 = 0.43;

/// Index chains take about 8 rounds, and a default about 20.
const MAX_ROUNDS: usize = 60;

/// This many rounds get the prices to about one percent.
const ROUGH_ROUNDS: usize = 7;

/// What a run of rounds may change.
#[derive(Clone, Copy)]
struct Estimation {
    rounds: usize,
    stiffness: StiffnessRule,
    max_extra_noise: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum StiffnessRule {
    Estimated,
    /// Estimated, but it falls only between the quotes, and not under `pooled_stiffness`.
    Bounded,
    Fixed,
}

const FULL: Estimation =
    Estimation { rounds: MAX_ROUNDS, stiffness: StiffnessRule::Estimated, max_extra_noise: f64::INFINITY };

/// Each maturity near its own minimum, with the weights that its quotes support. `smoothness` multiplies the stiffness.
pub(in crate::fit) fn calibrate(
    strips: &[Strip],
    smoothness: f64,
    settings: &'static FitSettings,
) -> Vec<MaturityProblem> {
    let mut problems: Vec<MaturityProblem> =
        strips.iter().map(|strip| estimated(strip, FULL, settings)).collect();
    // A maturity of a table of prices that seems noisier than the others may only have more shape than a few prices can
    // tell from noise. So its noise, in units of price, is brought down towards the table's upper median.
    let in_price = |problem: &MaturityProblem| problem.noise.extra * problem.curve.total_vol();
    let table =
        -median(problems.iter().filter(|own| !own.has_spreads).map(|own| -in_price(own))).unwrap_or(0.0);
    for problem in &mut problems {
        let few = (settings.evidence.few_prices / problem.residuals().count() as f64).min(1.0).powi(2);
        let factor = (table / in_price(problem)).max(settings.evidence.max_pooling.powf(-few));
        if !problem.has_spreads && factor < 1.0 {
            let max_extra_noise = factor * problem.noise.extra;
            estimate(
                problem,
                Damping::WARM,
                Estimation { stiffness: StiffnessRule::Bounded, max_extra_noise, ..FULL },
            );
        }
        if smoothness != 1.0 {
            problem.stiffness =
                problem.stiffness.map(|own| (smoothness * own).min(settings.evidence.max_stiffness));
            problem.restart_noise();
            problem.refresh();
            estimate(problem, Damping::COLD, Estimation { stiffness: StiffnessRule::Fixed, ..FULL });
        }
        problem.enforce_spreads();
    }
    problems
}

/// A maturity after a few rounds only, at the default stiffness.
pub(in crate::fit) fn rough(strip: &Strip, settings: &'static FitSettings) -> MaturityProblem {
    estimated(strip, Estimation { rounds: ROUGH_ROUNDS, stiffness: StiffnessRule::Fixed, ..FULL }, settings)
}

fn estimated(strip: &Strip, estimation: Estimation, settings: &'static FitSettings) -> MaturityProblem {
    let mut problem = MaturityProblem::new(strip, settings);
    estimate(&mut problem, Damping::COLD, estimation);
    problem
}

/// Alternates steps and updates until the weights and the mesh have settled.
fn estimate(problem: &mut MaturityProblem, mut damping: Damping, estimation: Estimation) {
    for _ in 0..estimation.rounds {
        let (start, (factors, jacobian)) = (problem.curve.shape, linearised(problem, &damping));
        let covariance = factors.cholesky.inverse();
        let leverage = |(price, loss): &(LocalPrice, Loss)| {
            (loss.curvature * covariance.variance(price)).clamp(0.0, 1.0)
        };
        let leverages: Vec<f64> = problem.fitted.iter().map(leverage).collect();
        let taken = damping.advance(problem, &jacobian, &factors.step_alone());

        let mut change: f64 = 1.0;
        if estimation.stiffness != StiffnessRule::Fixed {
            // The shape after the whole step, which has none of the roughness that moving the mesh leaves behind.
            let stiffness = stiffness(
                problem,
                &leverages,
                &from_fn(|c| start[c] + damping.last_direction[c]),
                estimation.stiffness,
            );
            change = stiffness
                .iter()
                .zip(problem.stiffness)
                .map(|(new, old)| (new / old).max(old / new))
                .fold(1.0, f64::max);
            problem.stiffness = stiffness;
        }
        let noise = noise(problem, &leverages);
        let fall = problem.settings.evidence.max_falls[0].powf(-taken);
        let limited = |new: f64, old: f64| new.max(old * fall).min(estimation.max_extra_noise);
        let extra = limited(noise.extra, problem.noise.extra);
        let local = from_fn(|c| limited(noise.local[c], problem.noise.local[c]));
        change = change.max(problem.set_noise(QuoteNoise { extra, local, ..noise }));
        if problem.remesh() {
            continue;
        }
        problem.refresh();
        if change < 1.0 + problem.settings.evidence.tolerance {
            break;
        }
    }
}

/// The next estimate of the noise. A quote's variance has three parts: from its spread, from the extra noise of all
/// quotes, and from the local noise. It counts towards the estimate of each by that part's fraction of the whole.
fn noise(problem: &MaturityProblem, leverages: &[f64]) -> QuoteNoise {
    let (settings, extra) = (&problem.settings.evidence, problem.noise.extra);
    // Each is a sum of squares and its degrees of freedom, and starts with the imaginary quotes of its prior.
    let mut of_mids = [settings.mid_count * settings.mid_error.powi(2), settings.mid_count];
    let exact_count = settings.exact_counts[usize::from(problem.has_spreads)];
    let mut of_extra = [0.0, exact_count];
    let (local, mut of_local) = (&problem.noise.local, [[0.0; CELLS]; 2]);
    for ((target, (price, loss)), leverage) in problem.targets.iter().zip(&problem.fitted).zip(leverages) {
        if target.is_two_sided() && !target.is_twin {
            let cell = price.cell();
            let parts = [extra, local[cell]].map(|part| (part * target.exposure).powi(2));
            let inverse = 1.0 / (UNIFORM_VARIANCE * target.half_spread.powi(2) + parts[0] + parts[1]);
            let ([shared, own], square) = (parts.map(|part| part * inverse), loss.residual.powi(2) * inverse);
            let (chi, freedom) = (square * CHI_LIMIT / (CHI_LIMIT + square), 1.0 - leverage);
            of_extra[0] += shared * chi;
            of_extra[1] += shared * freedom * CHI_MEAN;
            of_local[0][cell] += own * chi;
            of_local[1][cell] += own * freedom * CHI_MEAN;
            of_mids[0] += (1.0 - shared - own) * (UNIFORM_VARIANCE * square).min(1.0);
            of_mids[1] += (1.0 - shared - own) * freedom;
        }
    }
    let [squares, freedoms] = of_local.map(|values| windowed(values, settings.window));
    QuoteNoise {
        mid_error: (of_mids[0] / of_mids[1] + settings.min_mid_error.powi(2)).min(UNIFORM_VARIANCE).sqrt(),
        // The square of the usual update, which has the same fixed point and reaches it sooner.
        extra: extra * of_extra[0] / of_extra[1],
        // A run of quotes that is further off than the first noise allows is a run of outliers.
        local: from_fn(|c| (local[c] * squares[c] / (exact_count + freedoms[c])).min(settings.first_noise)),
    }
}

/// The next estimate of the stiffness. It is the default where no quotes are near.
fn stiffness(
    problem: &MaturityProblem,
    leverages: &[f64],
    shape: &CellValues,
    rule: StiffnessRule,
) -> CellValues {
    let (settings, residuals) = (&problem.settings.evidence, problem.prior.residuals(shape));
    let mut counts = [0.0; CELLS];
    for ((price, _), leverage) in problem.fitted.iter().zip(leverages) {
        counts[price.span.saturating_sub(1)] += 0.5 * leverage;
        counts[price.span.min(CELLS - 1)] += 0.5 * leverage;
    }
    let roughness = from_fn(|c| residuals[c].powi(2) / problem.stiffness[c]);
    let [counts, roughness] = [counts, roughness].map(|values| windowed(values, settings.window));
    let quoted = problem.fitted[0].0.span..=problem.fitted[problem.fitted.len() - 1].0.span;
    from_fn(|c| {
        let least = match rule {
            StiffnessRule::Bounded if quoted.contains(&(c + 1)) => {
                settings.pooled_stiffness.min(problem.stiffness[c])
            }
            StiffnessRule::Bounded => problem.stiffness[c],
            _ => settings.min_stiffness,
        };
        let estimate = (settings.default_count + counts[c]) / (settings.default_count + roughness[c]);
        estimate.max(least).max(problem.stiffness[c] / settings.max_falls[1])
    })
}
