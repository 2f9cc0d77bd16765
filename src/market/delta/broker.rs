//! From broker butterflies to vols at strikes.
//!
//! A market strangle is a put and a call at ±Δ, both struck and priced at the one vol ATM + BF. The smile's own vols at
//! ±Δ are m ± RR / 2, at other strikes. Newton's method finds the means m of all deltas together, so that the smile
//! through those pillars gives each strangle its price. The strangles' strikes then become quotes too, so any exact
//! construction keeps those prices.
//!
//! Under a steep skew a strangle's strikes are far from its pillars, its price hardly depends on m, and there may be no
//! such smile. The vols at the strangles' strikes are then lifted off the smile as well, by steps of the least size.

use super::pillar::{DeltaContext, Pillar};
use super::quotes::DeltaPair;
use super::smile::DeltaSmile;
use crate::error::{Cause, Detailed};
use crate::numerics::black::normal_pdf;
use crate::numerics::cholesky::{Symmetric, dot};

/// The miss, as a share of the strangle's vol, at which the search stops: some hundred roundings.
const CONVERGED: f64 = 1e-13;

/// The greatest miss that is accepted. At tiny deviations, the rounding of the strikes keeps it above [`CONVERGED`].
const TOLERANCE: f64 = 1e-9;

/// The relative step of the finite differences, near the root of the rounding in a miss.
const BUMP: f64 = 1e-7;

/// Bounds on the work for quotes that have no solution.
const MAX_STEPS: usize = 50;
const MAX_HALVINGS: i32 = 20;

/// A market strangle on a forward of 1.
struct Strangle {
    pair: DeltaPair,
    strikes: [f64; 2],
    /// Its time value, and the derivative of that in the logarithm of its vol.
    price: f64,
    vega: f64,
}

impl Strangle {
    fn new(setting: DeltaContext, pair: DeltaPair) -> Detailed<Strangle> {
        let [put, call] = DeltaPair { risk_reversal: 0.0, ..pair }.legs(pair.strangle_vol);
        let (legs, s) = ([setting.pillar(put)?, setting.pillar(call)?], setting.total_vol(pair.strangle_vol));
        Ok(Strangle {
            pair,
            strikes: legs.map(|leg| leg.x),
            price: legs.iter().map(|&leg| setting.point(leg).price).sum(),
            vega: legs.iter().map(|leg| s * normal_pdf(0.5 * s - libm::log(leg.x) / s)).sum(),
        })
    }
}

/// The strangles of one maturity, and the pillars that do not depend on them.
struct Problem<'a> {
    setting: DeltaContext,
    fixed: &'a [Pillar],
    strangles: Vec<Strangle>,
}

/// What one guess leads to.
struct Trial {
    /// The mean vol of each strangle's pillars, and then perhaps the factor that lifts the vols at its strikes.
    unknowns: Vec<f64>,
    is_convex: bool,
    pillars: Vec<Pillar>,
    /// The smile's price of each strangle less the market's, over the vega.
    misses: Vec<f64>,
}

impl Trial {
    fn miss(&self) -> f64 {
        dot(&self.misses, &self.misses).sqrt()
    }

    fn is_solution(&self) -> bool {
        self.miss() <= TOLERANCE
    }
}

/// The pillars that `pairs` add to the `fixed` ones.
pub(super) fn solve(setting: DeltaContext, fixed: &[Pillar], pairs: &[DeltaPair]) -> Detailed<Vec<Pillar>> {
    if pairs.is_empty() {
        return Ok(Vec::new());
    }
    let problem = Problem { setting, fixed, strangles: strangles(setting, pairs)? };
    // A smile butterfly is near the broker's, unless that would leave one leg with little or no vol.
    let start = |Strangle { pair, .. }: &Strangle| pair.strangle_vol.max(0.75 * pair.risk_reversal.abs());
    let means: Vec<f64> = problem.strangles.iter().map(start).collect();
    let mut trial = problem.search(means.clone())?;
    if !(trial.is_solution() && trial.is_convex) {
        let lifted = problem.search([&means[..], &vec![1.0; means.len()]].concat())?;
        // A solution with an arbitrage is kept for want of a better, so that the build can name that.
        if !trial.is_solution() || (lifted.is_solution() && lifted.is_convex) {
            trial = lifted;
        }
    }
    if trial.is_solution() {
        return Ok(trial.pillars);
    }
    let worst =
        (0..trial.misses.len()).max_by(|&i, &j| trial.misses[i].abs().total_cmp(&trial.misses[j].abs()));
    let DeltaPair { delta, strangle_vol, risk_reversal, .. } = problem.strangles[worst.unwrap_or(0)].pair;
    Err(Cause::BadValue.at(setting.maturity).delta(delta).fault(format!(
        "no smile was found with a risk reversal of {risk_reversal:?} that prices the market strangle at a vol of {strangle_vol:?}"
    )))
}

/// The strangles by delta, so that the order of the calls does not matter. A repeated one counts once.
fn strangles(setting: DeltaContext, pairs: &[DeltaPair]) -> Detailed<Vec<Strangle>> {
    let mut pairs = pairs.to_vec();
    pairs.sort_by(|a, b| b.delta.total_cmp(&a.delta));
    pairs.dedup();
    if let Some(twice) = pairs.windows(2).find(|two| two[0].delta == two[1].delta) {
        let site = Cause::Conflict.at(setting.maturity).delta(twice[0].delta);
        return Err(site.fault("two broker butterflies or their risk reversals disagree"));
    }
    pairs.into_iter().map(|pair| Strangle::new(setting, pair)).collect()
}

impl Problem<'_> {
    fn search(&self, start: Vec<f64>) -> Detailed<Trial> {
        let mut trial = self.trial(start)?;
        for _ in 0..MAX_STEPS {
            match (trial.miss() > CONVERGED).then(|| self.improve(&trial)).flatten() {
                Some(better) => trial = better,
                None => break,
            }
        }
        Ok(trial)
    }

    fn trial(&self, unknowns: Vec<f64>) -> Detailed<Trial> {
        let Problem { setting, fixed, ref strangles } = *self;
        let (means, lifts) = unknowns.split_at(strangles.len());
        let legs = strangles.iter().zip(means).flat_map(|(strangle, &mean)| strangle.pair.legs(mean));
        let mut pillars =
            legs.map(|leg| setting.pillar(leg.checked(setting.maturity)?)).collect::<Detailed<Vec<_>>>()?;
        let total_vol = setting.total_vol(strangles[0].pair.strangle_vol);
        let mut smile = DeltaSmile::new(setting, total_vol, [fixed, &pillars].concat());
        let mut misses = Vec::new();
        for (strangle, &lift) in strangles.iter().zip(lifts.iter().chain(std::iter::repeat(&1.0))) {
            let [(put, one), (call, other)] = strangle.strikes.map(|x| smile.add(x, lift));
            pillars.extend(one.into_iter().chain(other));
            misses.push((put + call - strangle.price) / strangle.vega);
        }
        Ok(Trial { unknowns, is_convex: smile.is_convex(), pillars, misses })
    }

    /// Newton's step of least size in the logarithms of the unknowns, −Jᵀ(JJᵀ)⁻¹ misses, halved until it lowers the miss.
    fn improve(&self, from: &Trial) -> Option<Trial> {
        let column = |i: usize| -> Option<Vec<f64>> {
            let mut unknowns = from.unknowns.clone();
            unknowns[i] *= 1.0 + BUMP;
            let bumped = self.trial(unknowns).ok()?;
            Some(
                bumped
                    .misses
                    .iter()
                    .zip(&from.misses)
                    .map(|(after, before)| (after - before) / BUMP)
                    .collect(),
            )
        };
        let columns: Vec<_> = (0..from.unknowns.len()).map(column).collect::<Option<_>>()?;
        let product = |i: usize, j: usize| columns.iter().map(|column| column[i] * column[j]).sum();
        let factor = Symmetric::from_fn(from.misses.len(), product).factor(|_| BUMP * BUMP);
        let weights = factor.finish(factor.whiten(from.misses.clone()));
        (0..MAX_HALVINGS).find_map(|halvings| {
            let moved = |(unknown, column): (&f64, &Vec<f64>)| {
                unknown * libm::exp(-libm::ldexp(dot(column, &weights), -halvings))
            };
            let trial = self.trial(from.unknowns.iter().zip(&columns).map(moved).collect());
            trial.ok().filter(|trial| trial.miss() < from.miss())
        })
    }
}
