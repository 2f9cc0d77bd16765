//! Draws an ensemble: other surfaces, its members, that explain the quotes about as well as the fit.
//!
//! Each member minimises the fit's objective after every term has been perturbed at random by its own standard error:
//! the mids, the inferred forwards, the prior's reference shape and the term-structure penalty. For a linear model with
//! normal errors that gives exact draws from the posterior. The bid-ask penalties stay at the edges of the spreads. A
//! miss is the distance of a fitted price from the mid, in half spreads. `docs/risk.md` has the formulas.

use std::slice::from_mut;

use super::forwards::Inferred;
use super::model::curve::QuantileCurve;
use super::model::levels::{KNOTS, MEDIAN};
use super::model::links::calendar_margin;
use super::model::problem::{MaturityProblem, Perturbation};
use super::model::solve::take_steps;
use super::model::step::ActiveSet;
use super::model::target::Target;
use super::random::BalancedNormals;
use super::shape_noise::ShapeNoise;
use super::smooth::{enforce_order, interpolated_curve};
use super::tuning::{BID_ASK_DRAW, LEVERAGE_PER_WEIGHT, MAX_LEVERAGE, MID_ERROR, TERM_STRUCTURE_DRAW};
use super::{Solution, grid, solve};
use crate::construct::{BuildSettings, Slice, carry};
use crate::error::Detailed;
use crate::market::carry::Carry;
use crate::market::data::{ForwardAndDiscount, MarketData};
use crate::report::Report;

/// A member starts at the fit. Its first step applies the draw, and the rest correct for the model's nonlinearity.
const STEPS: usize = 3;

/// It stops after a step whose predicted decrease is below this, since that of the next would be far smaller.
const TOLERANCE: f64 = 0.5;

/// A quote's error is estimated from this many neighbours on either side.
const NEIGHBOURS: usize = 10;

/// Misses are capped at this: a larger one shows a conflict between quotes, not more noise.
const MAX_MISS: f64 = 0.7;

/// A quote with a larger miss than this is taken to be wrong, and is not perturbed.
const IGNORED_MISS: f64 = 2.0;

/// A fit, ready to be drawn from.
pub(crate) struct Ensemble {
    solution: Solution,
    spot: Option<f64>,
    options: BuildSettings,
    /// The slices that are not overruled, each with the standard deviation of the random linear term of each quote.
    kept: Vec<(usize, Vec<f64>)>,
    /// Where calendar order binds in the fit.
    active_sets: Vec<ActiveSet>,
    shapes: ShapeNoise,
}

impl Ensemble {
    pub fn new(market: &MarketData, options: &BuildSettings, smoothness: f64) -> Detailed<Ensemble> {
        let solution = solve(market, options, smoothness)?;
        let fits = || solution.fits.iter().enumerate().filter(|(_, fit)| fit.overruled.is_none());
        let kept: Vec<_> = fits().map(|(number, fit)| (number, linear_term_errors(&fit.problem))).collect();
        let mut active_sets = vec![Vec::new(); kept.len() - 1];
        if options.calendar_order {
            let mut problems: Vec<MaturityProblem> = fits().map(|(_, fit)| fit.problem.clone()).collect();
            take_steps(&mut problems, &mut active_sets, STEPS, TOLERANCE);
        }
        Ok(Ensemble {
            solution,
            spot: market.spot(),
            options: *options,
            kept,
            active_sets,
            shapes: ShapeNoise::new(smoothness),
        })
    }

    /// The member of this number, with its draws multiplied by `size`. A size of 0 gives the fit.
    pub fn member(&self, seed: u64, number: usize, size: f64) -> Detailed<(Vec<Slice>, Carry, Report)> {
        let Solution { slices, stock_carry, report, inferred, dividends, fits } = &self.solution;
        let report = Report { warnings: report.warnings.clone(), ..Report::default() };
        if size == 0.0 {
            return Ok((slices.clone(), stock_carry.clone(), report));
        }
        let mut random = BalancedNormals::new(seed, number, size);
        let forward_shifts: Vec<f64> = (random.normals(fits.len()).iter().zip(inferred).zip(fits))
            .map(|((normal, inferred), fit)| normal * forward_error(inferred, &fit.curve))
            .collect();
        let curves = self.curves(self.perturbed(&mut random, &forward_shifts));
        let row =
            |((&Inferred { maturity, forward_discount, .. }, change), curve): ((&Inferred, &f64), _)| {
                (
                    maturity,
                    ForwardAndDiscount {
                        forward: forward_discount.forward * change.exp(),
                        ..forward_discount
                    },
                    curve,
                )
            };
        let rows: Vec<_> = inferred.iter().zip(&forward_shifts).zip(&curves).map(row).collect();
        let slices = grid::quick_slices(&rows, &self.options)?;
        let stock_carry = carry(self.spot, dividends, &slices);
        Ok((slices, stock_carry, report))
    }

    /// The maturities that are not overruled, under one draw of the objective with these shifts of the log forwards.
    fn perturbed(&self, random: &mut BalancedNormals, forward_shifts: &[f64]) -> Vec<MaturityProblem> {
        let mut shape_process = self.shapes.process();
        let perturb = |(number, errors): &(usize, Vec<f64>)| {
            let problem = &self.solution.fits[*number].problem;
            problem.perturbed(&Perturbation {
                linear_terms: random.normals(errors.len()).iter().zip(errors).map(|(a, b)| a * b).collect(),
                forward: forward_shifts[*number],
                shape: shape_process.next(random, problem.maturity, problem.put_skew()),
                term_structure_shifts: random.array().map(|normal| TERM_STRUCTURE_DRAW * normal),
            })
        };
        self.kept.iter().map(perturb).collect()
    }

    /// Minimises the perturbed objectives, and returns the curve of every slice, overruled or not.
    fn curves(&self, mut problems: Vec<MaturityProblem>) -> Vec<QuantileCurve> {
        if !self.options.calendar_order {
            let alone = |problem: &mut MaturityProblem| {
                take_steps(from_mut(problem), &mut [], STEPS, TOLERANCE);
                problem.curve().clone()
            };
            return problems.iter_mut().map(alone).collect();
        }
        take_steps(&mut problems, &mut self.active_sets.clone(), STEPS, TOLERANCE);
        let ordered = in_order(&problems);
        let kept: Vec<(f64, &QuantileCurve)> =
            problems.iter().map(|problem| problem.maturity).zip(&ordered).collect();
        let curve = |(number, slice): (usize, &Slice)| {
            let position = self.kept.binary_search_by_key(&number, |kept| kept.0);
            position.map_or_else(
                |_| interpolated_curve(&kept, slice.maturity),
                |position| ordered[position].clone(),
            )
        };
        self.solution.slices.iter().enumerate().map(curve).collect()
    }
}

/// The curves in strict calendar order.
///
/// A few steps leave small violations, mostly in the far tails. The earlier curve is lowered just there, since raising
/// the whole of the later one would take it out of tight spreads.
fn in_order(problems: &[MaturityProblem]) -> Vec<QuantileCurve> {
    let mut curves: Vec<QuantileCurve> = problems.iter().map(|problem| problem.curve().clone()).collect();
    let log_time_ratio = |late: usize| (problems[late].maturity / problems[late - 1].maturity).ln();
    for late in (1..curves.len()).rev() {
        let gap = 0.2 * calendar_margin(log_time_ratio(late));
        let max_ratio = (-gap).exp();
        if (0..KNOTS).any(|k| curves[late - 1].dispersion(k) > max_ratio * curves[late].dispersion(k)) {
            let lowered = curves[late - 1].min_dispersion(&curves[late].scaled_vol(-gap));
            if lowered.is_valid() {
                curves[late - 1] = lowered;
            }
        }
    }
    for late in 1..curves.len() {
        let (before, after) = curves.split_at_mut(late);
        enforce_order(&before[late - 1], &mut after[0], log_time_ratio(late));
    }
    curves
}

/// The standard deviation of the linear term that noise adds to each quote's loss, estimated from the misses around it.
fn linear_term_errors(problem: &MaturityProblem) -> Vec<f64> {
    let misses: Vec<(f64, f64)> = problem.misses().collect();
    let error = |(number, &(mid_weight, miss)): (usize, &(f64, f64))| {
        if mid_weight == 0.0 || miss > IGNORED_MISS {
            return 0.0;
        }
        let near = &misses[number.saturating_sub(NEIGHBOURS)..misses.len().min(number + NEIGHBOURS + 1)];
        // One pseudo-observation keeps a few quotes that the curve passes through from seeming exact.
        let (mut count, mut squares, mut bid_ask_squares) = (1.0, MID_ERROR.powi(2), 0.0);
        for (mid_weight, miss) in near.iter().filter(|(mid_weight, _)| *mid_weight > 0.0) {
            let miss = miss.min(MAX_MISS);
            count += 1.0 - (mid_weight * LEVERAGE_PER_WEIGHT).min(MAX_LEVERAGE);
            squares += miss * miss;
            bid_ask_squares += Target::bid_ask_slope(miss).powi(2);
        }
        mid_weight * (squares / count).sqrt().min(MAX_MISS) + BID_ASK_DRAW * (bid_ask_squares / count).sqrt()
    };
    misses.iter().enumerate().map(error).collect()
}

/// The relative standard error of a forward that was inferred from put-call parity.
fn forward_error(inferred: &Inferred, curve: &QuantileCurve) -> f64 {
    let error = inferred.forward_error / inferred.forward_discount.forward;
    // The quotes follow the forward to first order only.
    error.min(0.1 * curve.shape[MEDIAN].exp().min(1.0))
}
