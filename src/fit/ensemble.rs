//! Other surfaces that the quotes support about as well as the fit.
//!
//! Each *member* minimises the fit's objective after chance has moved every term of it by that term's own error: the
//! quotes' pulls, the inferred forwards, the prior's reference and the kinship of the maturities. For a linear model
//! with normal errors that gives exact draws from the posterior. The walls at the
//! edges of the spreads stay where they are. `docs/risk.md` has the formulas.

use std::slice::from_mut;

use super::chance::Shapes;
use super::dice::Dice;
use super::forwards::Inferred;
use super::model::curve::QuantileCurve;
use super::model::levels::{KNOTS, MEDIAN};
use super::model::links::margin;
use super::model::smile::{Disturbance, MaturityProblem};
use super::model::solve::descend;
use super::model::step::Contacts;
use super::model::target::Target;
use super::smooth::{lift, stand_in};
use super::tuning::{FOLLOWING, KINSHIP_DRAW, MIDDLE_ERROR, MOST_FOLLOWING, WALL_DRAW};
use super::{Solution, grid, solve};
use crate::construct::{BuildSettings, Slice, carry};
use crate::error::Detailed;
use crate::market::carry::Carry;
use crate::market::data::{ForwardAndDiscount, MarketData};
use crate::report::Report;

/// A member starts at the fit. Its first step is the draw, and the rest make up for the curvature of the model.
const STEPS: usize = 3;

/// It stops after a step that promised less than this, since the next would promise far less.
const TOLERANCE: f64 = 0.5;

/// A quote's error is judged from this many neighbours on either side.
const NEIGHBOURS: usize = 10;

/// A greater miss, in half spreads, tells of a conflict between quotes and no more of their noise.
const GREATEST_MISS: f64 = 0.7;

/// A quote that the fit misses by this many is not believed, and nor is its noise.
const IGNORED_MISS: f64 = 2.0;

/// A fit, ready to be drawn from.
pub(crate) struct Ensemble {
    solution: Solution,
    spot: Option<f64>,
    options: BuildSettings,
    /// The slices that are not overruled, each with the standard deviation of the force on each of its quotes.
    sound: Vec<(usize, Vec<f64>)>,
    /// Where calendar order binds in the fit.
    contacts: Vec<Contacts>,
    shapes: Shapes,
}

impl Ensemble {
    pub fn new(market: &MarketData, options: &BuildSettings, smoothness: f64) -> Detailed<Ensemble> {
        let solution = solve(market, options, smoothness)?;
        let fits = || solution.fits.iter().enumerate().filter(|(_, fit)| fit.overruled.is_none());
        let sound: Vec<_> = fits().map(|(number, fit)| (number, force_errors(&fit.smile))).collect();
        let mut contacts = vec![Vec::new(); sound.len() - 1];
        if options.calendar_order {
            let mut smiles: Vec<MaturityProblem> = fits().map(|(_, fit)| fit.smile.clone()).collect();
            descend(&mut smiles, &mut contacts, STEPS, TOLERANCE);
        }
        Ok(Ensemble {
            solution,
            spot: market.spot(),
            options: *options,
            sound,
            contacts,
            shapes: Shapes::new(smoothness),
        })
    }

    /// The member of this number, with its draws multiplied by `size`. A size of 0 gives the fit.
    pub fn member(&self, seed: u64, number: usize, size: f64) -> Detailed<(Vec<Slice>, Carry, Report)> {
        let Solution { slices, share, report, inferred, dividends, fits } = &self.solution;
        let report = Report { warnings: report.warnings.clone(), ..Report::default() };
        if size == 0.0 {
            return Ok((slices.clone(), share.clone(), report));
        }
        let mut dice = Dice::new(seed, number, size);
        let moves: Vec<f64> = (dice.normals(fits.len()).iter().zip(inferred).zip(fits))
            .map(|((normal, inferred), fit)| normal * forward_error(inferred, &fit.curve))
            .collect();
        let curves = self.curves(self.disturbed(&mut dice, &moves));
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
        let rows: Vec<_> = inferred.iter().zip(&moves).zip(&curves).map(row).collect();
        let slices = grid::quick_slices(&rows, &self.options)?;
        let share = carry(self.spot, dividends, &slices);
        Ok((slices, share, report))
    }

    /// The sound maturities under one draw of the objective, in which the forwards make these `moves`.
    fn disturbed(&self, dice: &mut Dice, moves: &[f64]) -> Vec<MaturityProblem> {
        let mut walk = self.shapes.walk();
        let disturb = |(number, errors): &(usize, Vec<f64>)| {
            let smile = &self.solution.fits[*number].smile;
            smile.disturbed(&Disturbance {
                forces: dice.normals(errors.len()).iter().zip(errors).map(|(a, b)| a * b).collect(),
                forward: moves[*number],
                shape: walk.next(dice, smile.maturity, smile.put_skew()),
                departures: dice.array().map(|normal| KINSHIP_DRAW * normal),
            })
        };
        self.sound.iter().map(disturb).collect()
    }

    /// The curve of every slice, from the sound maturities' objectives.
    fn curves(&self, mut smiles: Vec<MaturityProblem>) -> Vec<QuantileCurve> {
        if !self.options.calendar_order {
            let alone = |smile: &mut MaturityProblem| {
                descend(from_mut(smile), &mut [], STEPS, TOLERANCE);
                smile.curve().clone()
            };
            return smiles.iter_mut().map(alone).collect();
        }
        descend(&mut smiles, &mut self.contacts.clone(), STEPS, TOLERANCE);
        let ordered = in_order(&smiles);
        let sound: Vec<(f64, &QuantileCurve)> =
            smiles.iter().map(|smile| smile.maturity).zip(&ordered).collect();
        let curve = |(number, slice): (usize, &Slice)| {
            let place = self.sound.binary_search_by_key(&number, |sound| sound.0);
            place.map_or_else(|_| stand_in(&sound, slice.maturity), |place| ordered[place].clone())
        };
        self.solution.slices.iter().enumerate().map(curve).collect()
    }
}

/// The curves in strict calendar order.
///
/// A few steps leave small breaches, mostly in the far tails. The earlier curve gives way just there, since to lift the
/// whole of the later one would take it out of tight spreads.
fn in_order(smiles: &[MaturityProblem]) -> Vec<QuantileCurve> {
    let mut curves: Vec<QuantileCurve> = smiles.iter().map(|smile| smile.curve().clone()).collect();
    let age = |late: usize| (smiles[late].maturity / smiles[late - 1].maturity).ln();
    for late in (1..curves.len()).rev() {
        let room = 0.2 * margin(age(late));
        let most = (-room).exp();
        if (0..KNOTS).any(|k| curves[late - 1].dispersion(k) > most * curves[late].dispersion(k)) {
            let yielded = curves[late - 1].earlier_of(&curves[late].dilated(-room));
            if yielded.is_sound() {
                curves[late - 1] = yielded;
            }
        }
    }
    for late in 1..curves.len() {
        let (before, after) = curves.split_at_mut(late);
        lift(&before[late - 1], &mut after[0], age(late));
    }
    curves
}

/// The standard deviation of the force that noise puts on each quote, judged by how the fit misses those around it.
fn force_errors(smile: &MaturityProblem) -> Vec<f64> {
    let misses: Vec<(f64, f64)> = smile.misses().collect();
    let error = |(number, &(pull, miss)): (usize, &(f64, f64))| {
        if pull == 0.0 || miss > IGNORED_MISS {
            return 0.0;
        }
        let near = &misses[number.saturating_sub(NEIGHBOURS)..misses.len().min(number + NEIGHBOURS + 1)];
        // One made-up quote keeps a few that the curve passes through from seeming exact.
        let (mut count, mut squares, mut walls) = (1.0, MIDDLE_ERROR.powi(2), 0.0);
        for (pull, miss) in near.iter().filter(|(pull, _)| *pull > 0.0) {
            let miss = miss.min(GREATEST_MISS);
            count += 1.0 - (pull * FOLLOWING).min(MOST_FOLLOWING);
            squares += miss * miss;
            walls += Target::wall_force(miss).powi(2);
        }
        pull * (squares / count).sqrt().min(GREATEST_MISS) + WALL_DRAW * (walls / count).sqrt()
    };
    misses.iter().enumerate().map(error).collect()
}

/// The relative standard error of a forward that its own pairs gave.
fn forward_error(inferred: &Inferred, curve: &QuantileCurve) -> f64 {
    let error = inferred.forward_error / inferred.forward_discount.forward;
    // The quotes follow the forward to first order only.
    error.min(0.1 * curve.shape[MEDIAN].exp().min(1.0))
}
