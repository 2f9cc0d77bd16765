//! Converts broker butterflies, which quote market strangles, to vols at strikes.
//!
//! A market strangle is a put and a call with deltas ∓Δ, whose strikes and prices are all computed at the single vol
//! ATM + BF (at-the-money vol plus butterfly). The smile's own vols at those deltas are m ∓ RR / 2, where RR is the
//! risk reversal and the mean m is unknown. These vols give different strikes from the strangle's. Such a strike and
//! its vol are called a *pillar*.
//!
//! Newton's method finds the means m for all deltas together, so that the smile through the pillars reprices each
//! strangle. The strangles' strikes are then added as quotes too, so any construction that reprices its quotes also
//! reprices the strangles.
//!
//! Under a steep skew a strangle's strikes are far from its pillars, its price hardly depends on m, and there may be no
//! smile that reprices the strangle. The vols at the strangles' strikes are then also scaled away from the smile, by
//! factors that are extra unknowns, and each Newton step is the one of minimum norm.

use super::pillar::{DeltaContext, Pillar};
use super::quotes::DeltaPair;
use super::smile::DeltaSmile;
use crate::error::{Cause, Detailed};
use crate::numerics::black::normal_pdf;
use crate::numerics::cholesky::{Symmetric, dot};

/// The residual, as a fraction of the strangle's vol, at which the search stops: a few hundred rounding errors.
const CONVERGED: f64 = 1e-13;

/// The greatest residual that is accepted. At tiny total vols, the rounding of the strikes keeps the residual above
/// [`CONVERGED`].
const TOLERANCE: f64 = 1e-9;

/// The relative step of the finite differences, near the square root of a residual's rounding error.
const BUMP: f64 = 1e-7;

/// Bounds on the work for quotes that have no solution.
const MAX_STEPS: usize = 50;
const MAX_HALVINGS: i32 = 20;

/// A market strangle normalised to a forward of 1.
struct Strangle {
    pair: DeltaPair,
    strikes: [f64; 2],
    /// The strangle's time value, and the derivative of the time value with respect to the logarithm of the vol.
    price: f64,
    vega: f64,
}

impl Strangle {
    fn new(context: DeltaContext, pair: DeltaPair) -> Detailed<Strangle> {
        let [put, call] = DeltaPair { risk_reversal: 0.0, ..pair }.legs(pair.strangle_vol);
        let (legs, s) = ([context.pillar(put)?, context.pillar(call)?], context.total_vol(pair.strangle_vol));
        Ok(Strangle {
            pair,
            strikes: legs.map(|leg| leg.x),
            price: legs.iter().map(|&leg| context.point(leg).price).sum(),
            vega: legs.iter().map(|leg| s * normal_pdf(0.5 * s - libm::log(leg.x) / s)).sum(),
        })
    }
}

/// The strangles of one maturity, and the pillars that do not depend on them.
struct Problem<'a> {
    context: DeltaContext,
    fixed: &'a [Pillar],
    strangles: Vec<Strangle>,
}

/// The pillars and residuals at one guess of the unknowns.
struct Trial {
    /// The mean vol of each strangle's pillars, optionally followed by the factor that scales the vols at each
    /// strangle's strikes.
    unknowns: Vec<f64>,
    is_convex: bool,
    pillars: Vec<Pillar>,
    /// The smile's price of each strangle less the market's, divided by the vega.
    residuals: Vec<f64>,
}

impl Trial {
    fn residual_norm(&self) -> f64 {
        dot(&self.residuals, &self.residuals).sqrt()
    }

    fn is_solution(&self) -> bool {
        self.residual_norm() <= TOLERANCE
    }
}

/// The pillars that `pairs` add to the `fixed` ones.
pub(super) fn solve(context: DeltaContext, fixed: &[Pillar], pairs: &[DeltaPair]) -> Detailed<Vec<Pillar>> {
    if pairs.is_empty() {
        return Ok(Vec::new());
    }
    let problem = Problem { context, fixed, strangles: strangles(context, pairs)? };
    // Start each mean at the strangle's vol, which is usually close to the solution. Start higher if the risk reversal
    // would then leave the put or the call with a vol near or below zero.
    let start = |Strangle { pair, .. }: &Strangle| pair.strangle_vol.max(0.75 * pair.risk_reversal.abs());
    let means: Vec<f64> = problem.strangles.iter().map(start).collect();
    let mut trial = problem.search(means.clone())?;
    if !(trial.is_solution() && trial.is_convex) {
        let scaled = problem.search([&means[..], &vec![1.0; means.len()]].concat())?;
        // A solution with an arbitrage is kept if there is no better one, so that the build can report the arbitrage.
        if !trial.is_solution() || (scaled.is_solution() && scaled.is_convex) {
            trial = scaled;
        }
    }
    if trial.is_solution() {
        return Ok(trial.pillars);
    }
    let worst = (0..trial.residuals.len())
        .max_by(|&i, &j| trial.residuals[i].abs().total_cmp(&trial.residuals[j].abs()));
    let DeltaPair { delta, strangle_vol, risk_reversal, .. } = problem.strangles[worst.unwrap_or(0)].pair;
    Err(Cause::BadValue.at(context.maturity).delta(delta).fault(format!(
        "no smile was found with a risk reversal of {risk_reversal:?} that prices the market strangle at a vol of {strangle_vol:?}"
    )))
}

/// The strangles sorted by delta, so that the order in which they were added does not matter. A repeated one counts
/// once.
fn strangles(context: DeltaContext, pairs: &[DeltaPair]) -> Detailed<Vec<Strangle>> {
    let mut pairs = pairs.to_vec();
    pairs.sort_by(|a, b| b.delta.total_cmp(&a.delta));
    pairs.dedup();
    if let Some(twice) = pairs.windows(2).find(|two| two[0].delta == two[1].delta) {
        let site = Cause::Conflict.at(context.maturity).delta(twice[0].delta);
        return Err(site.fault("two broker butterflies or their risk reversals disagree"));
    }
    pairs.into_iter().map(|pair| Strangle::new(context, pair)).collect()
}

impl Problem<'_> {
    fn search(&self, start: Vec<f64>) -> Detailed<Trial> {
        let mut trial = self.trial(start)?;
        for _ in 0..MAX_STEPS {
            match (trial.residual_norm() > CONVERGED).then(|| self.improve(&trial)).flatten() {
                Some(better) => trial = better,
                None => break,
            }
        }
        Ok(trial)
    }

    fn trial(&self, unknowns: Vec<f64>) -> Detailed<Trial> {
        let Problem { context, fixed, ref strangles } = *self;
        let (means, vol_factors) = unknowns.split_at(strangles.len());
        let legs = strangles.iter().zip(means).flat_map(|(strangle, &mean)| strangle.pair.legs(mean));
        let mut pillars =
            legs.map(|leg| context.pillar(leg.checked(context.maturity)?)).collect::<Detailed<Vec<_>>>()?;
        let total_vol = context.total_vol(strangles[0].pair.strangle_vol);
        let mut smile = DeltaSmile::new(context, total_vol, [fixed, &pillars].concat());
        let mut residuals = Vec::new();
        for (strangle, &vol_factor) in strangles.iter().zip(vol_factors.iter().chain(std::iter::repeat(&1.0)))
        {
            let [(put, one), (call, other)] = strangle.strikes.map(|x| smile.add(x, vol_factor));
            pillars.extend(one.into_iter().chain(other));
            residuals.push((put + call - strangle.price) / strangle.vega);
        }
        Ok(Trial { unknowns, is_convex: smile.is_convex(), pillars, residuals })
    }

    /// The minimum-norm Newton step in the logarithms of the unknowns, −Jᵀ(JJᵀ)⁻¹ residuals, where J is the Jacobian.
    /// The step is halved until it lowers the norm of the residuals.
    fn improve(&self, from: &Trial) -> Option<Trial> {
        let column = |i: usize| -> Option<Vec<f64>> {
            let mut unknowns = from.unknowns.clone();
            unknowns[i] *= 1.0 + BUMP;
            let bumped = self.trial(unknowns).ok()?;
            Some(
                bumped
                    .residuals
                    .iter()
                    .zip(&from.residuals)
                    .map(|(after, before)| (after - before) / BUMP)
                    .collect(),
            )
        };
        let columns: Vec<_> = (0..from.unknowns.len()).map(column).collect::<Option<_>>()?;
        let product = |i: usize, j: usize| columns.iter().map(|column| column[i] * column[j]).sum();
        let factor = Symmetric::from_fn(from.residuals.len(), product).factor(|_| BUMP * BUMP);
        let weights = factor.back_substitute(factor.whiten(from.residuals.clone()));
        (0..MAX_HALVINGS).find_map(|halvings| {
            let moved = |(unknown, column): (&f64, &Vec<f64>)| {
                unknown * libm::exp(-libm::ldexp(dot(column, &weights), -halvings))
            };
            let trial = self.trial(from.unknowns.iter().zip(&columns).map(moved).collect());
            trial.ok().filter(|trial| trial.residual_norm() < from.residual_norm())
        })
    }
}
