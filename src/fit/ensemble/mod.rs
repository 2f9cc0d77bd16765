//! Draws other surfaces that the quotes support about as well as the fit. Each is a member of the ensemble.
//!
//! A member minimises the fit's objective after every term of it has been moved at random by that term's own standard
//! error: the quotes, the inferred forwards, the prior, its stiffness and the term-structure penalty. For a linear
//! model with normal errors that gives exact draws from the posterior (Oliver, He and Reynolds, 1996). `docs/risk.md`
//! has the details.

mod random;

use std::array::from_fn;
use std::slice::from_mut;

use super::model::curve::DensityCurve;
use super::model::mesh::{CELLS, CellValues};
use super::objective::prior::Prior;
use super::objective::problem::MaturityProblem;
use super::prepare::forwards::Inferred;
use super::smooth::interpolated_curve;
use super::solver::descent::{Stopping, minimise};
use super::solver::step::ActiveSet;
use super::{Solution, grid, solve};
use crate::construct::{BuildSettings, Slice, carry};
use crate::error::Detailed;
use crate::market::carry::Carry;
use crate::market::data::{ForwardAndDiscount, MarketData};
use crate::numerics::cholesky::dot;
use crate::report::Report;
use random::{BATCH, BalancedNormals};

/// A member starts at the fit. Its first step is the draw, and the rest make up for the curvature of the model.
const STOPPING: Stopping = Stopping { tolerance: 0.5, max_steps: 6, mesh_steps: 0 };

/// A fit, ready to be drawn from.
pub(crate) struct Ensemble {
    solution: Solution,
    spot: Option<f64>,
    options: BuildSettings,
    /// The indices of the slices that are not overruled.
    kept: Vec<usize>,
    /// Where calendar order binds in the fit.
    active_sets: Vec<ActiveSet>,
}

impl Ensemble {
    pub fn new(market: &MarketData, options: &BuildSettings, smoothness: f64) -> Detailed<Ensemble> {
        let solution = solve(market, options, smoothness)?;
        let kept: Vec<usize> =
            (0..solution.fits.len()).filter(|&i| solution.fits[i].overruled.is_none()).collect();
        let mut active_sets = vec![Vec::new(); kept.len() - 1];
        if options.calendar_order {
            let mut problems: Vec<MaturityProblem> =
                kept.iter().map(|&i| solution.fits[i].problem.clone()).collect();
            minimise(&mut problems, &mut active_sets, STOPPING);
        }
        Ok(Ensemble { solution, spot: market.spot(), options: *options, kept, active_sets })
    }

    /// The member of this number, with its draws multiplied by `size`. A size of 0 gives the fit.
    pub fn member(&self, seed: u64, number: usize, size: f64) -> Detailed<(Vec<Slice>, Carry, Report)> {
        let Solution { slices, stock_carry, report, inferred, dividends, fits } = &self.solution;
        let report = Report { warnings: report.warnings.clone(), ..Report::default() };
        if size == 0.0 {
            return Ok((slices.clone(), stock_carry.clone(), report));
        }
        let mut random = BalancedNormals::new(seed, number, size);
        let moves: Vec<f64> = (random.normals(fits.len()).iter().zip(inferred).zip(fits))
            .map(|((normal, inferred), fit)| normal * forward_error(inferred, &fit.curve))
            .collect();
        // The smiles of one chain err alike, so all maturities share the prior's draws. The links' draws set them
        // apart. Each draw serves a few cells, so that all of them are in one balanced batch. The prior damps finer
        // detail anyway.
        let (draws, cells) = (random.array::<BATCH>(), CELLS.div_ceil(BATCH));
        let prior_draws = from_fn(|c| draws[c / cells] / (cells as f64).sqrt());
        let perturb = |&i: &usize| perturbed(&fits[i].problem, &prior_draws, moves[i], &mut random);
        let curves = self.curves(self.kept.iter().map(perturb).collect());
        let row = |((inferred, change), curve): ((&Inferred, &f64), _)| {
            let ForwardAndDiscount { forward, discount } = inferred.forward_discount;
            (inferred.maturity, ForwardAndDiscount { forward: forward * change.exp(), discount }, curve)
        };
        let rows: Vec<_> = inferred.iter().zip(&moves).zip(&curves).map(row).collect();
        let slices = grid::quick_slices(&rows, &self.options)?;
        let stock_carry = carry(self.spot, dividends, &slices);
        Ok((slices, stock_carry, report))
    }

    /// The curve of every slice, from the perturbed problems of those that are not overruled.
    fn curves(&self, mut problems: Vec<MaturityProblem>) -> Vec<DensityCurve> {
        if !self.options.calendar_order {
            for problem in &mut problems {
                minimise(from_mut(problem), &mut [], STOPPING);
            }
            return problems.into_iter().map(|problem| problem.curve).collect();
        }
        minimise(&mut problems, &mut self.active_sets.clone(), STOPPING);
        let kept: Vec<(f64, &DensityCurve)> =
            problems.iter().map(|problem| (problem.maturity, &problem.curve)).collect();
        let curve = |(number, slice): (usize, &Slice)| {
            let position = self.kept.binary_search(&number);
            position.map_or_else(
                |_| interpolated_curve(&kept, slice.maturity),
                |position| kept[position].1.clone(),
            )
        };
        self.solution.slices.iter().enumerate().map(curve).collect()
    }
}

/// The problem with each term moved by its own standard error, and with the forward moved by the fraction
/// `forward_move`.
fn perturbed(
    fit: &MaturityProblem,
    prior_draws: &CellValues,
    forward_move: f64,
    random: &mut BalancedNormals,
) -> MaturityProblem {
    let (mut problem, settings, curve) = (fit.clone(), &fit.settings.ensemble, &fit.curve);
    let (normals, [stiffness_draw, level, waves @ ..]) =
        (random.normals(fit.targets.len()), random.array::<6>());
    // The error that neighbouring mids have in common cannot be seen in their scatter. It is a smooth function of the
    // normal score, with a variance of 1 everywhere.
    let common_error = (settings.total_mid_error.powi(2) - fit.noise.mid_error.powi(2)).max(0.0).sqrt();
    let common = curve.scores.map(|score| {
        let (sin, cos) = (0.7 * score).sin_cos();
        (level + dot(&waves, &[sin, cos, 2.0 * sin * cos, cos * cos - sin * sin])) / 3.0_f64.sqrt()
    });
    for ((target, (price, loss)), normal) in problem.targets.iter_mut().zip(&fit.fitted).zip(normals) {
        let precision = target.precision(price.price, loss);
        target.tilt = normal * precision;
        // A price that rests on its bid or ask seems precise, but the bid and the ask are noisy too.
        let own_error = (settings.min_quote_error - 1.0 / precision).max(0.0);
        let error = common_error * common[price.span] - own_error * normal;
        target.mid += f64::from(fit.has_spreads) * target.half_spread * error;
        // A higher forward lowers the moneyness and the price in proportion. At the old moneyness, the price therefore
        // changes by x · ∂price/∂x − price.
        let level = curve.point(price.span, 0.5).1;
        let slope = if target.x < 1.0 { level.cdf } else { -level.sf };
        target.shift(price.price, forward_move * (target.x * slope - price.price));
    }
    let factor = (settings.stiffness_draw * stiffness_draw).exp();
    problem.prior = Prior::new(curve, &fit.stiffness.map(|own| own * factor), fit.settings);
    problem.prior.draws = from_fn(|c| {
        let (score, stiffness) = (curve.score(c), (fit.stiffness[c] / settings.min_stiffness).min(1.0));
        let wing = (settings.wing_draws[usize::from(score > 0.0)] - 1.0)
            / (1.0 + (settings.wing_score / score).powi(4));
        prior_draws[c] * (1.0 + wing) * stiffness.sqrt()
    });
    problem
        .prior
        .shift_limits(settings.limit_draw * prior_draws[CELLS / 2] * (CELLS.div_ceil(BATCH) as f64).sqrt());
    problem.term_draws = random.array();
    problem.evaluate();
    problem
}

/// The relative standard error of a forward that its own pairs gave.
fn forward_error(inferred: &Inferred, curve: &DensityCurve) -> f64 {
    let error = inferred.forward_error / inferred.forward_discount.forward;
    // The quotes follow the forward to first order only.
    error.min(0.1 * curve.total_vol().min(1.0))
}
