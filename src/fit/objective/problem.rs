//! One maturity's own part of the objective, which is its quotes' losses and its prior, at its present curve.

use super::banded::NormalEquations;
use super::links::TermDraws;
use super::loss::{Loss, QuoteNoise, Target};
use super::prior::{Prior, tail_limit};
use crate::fit::model::curve::{DensityCurve, LocalPrice, ShapeJacobian};
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::model::remesh::{first_curve, remesh};
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::FitSettings;
use crate::fit::statistics::median;

#[derive(Clone)]
pub(in crate::fit) struct MaturityProblem {
    pub settings: &'static FitSettings,
    pub maturity: f64,
    pub curve: DensityCurve,
    /// By strike.
    pub targets: Vec<Target>,
    /// Whether any quote has a positive bid under its ask.
    pub has_spreads: bool,
    pub noise: QuoteNoise,
    /// The prior's stiffness in each cell, as a multiple of the default.
    pub stiffness: CellValues,
    pub prior: Prior,
    /// For the links to the maturity before.
    pub term_draws: TermDraws,
    /// Each target's price on the curve, and its loss. `evaluate` computes these and the value from the rest.
    pub fitted: Vec<(LocalPrice, Loss)>,
    pub value: f64,
}

impl MaturityProblem {
    /// The problem at a first guess, from the level and the skews of the quotes.
    pub fn new(strip: &Strip, settings: &'static FitSettings) -> MaturityProblem {
        let total_vol = strip.total_vol();
        let targets = Target::all(strip, total_vol, &settings.quotes);
        let skews = [-1.0, 1.0].map(|sign| skew(&targets, total_vol, sign));
        // If the log strike is vol(z) · z and the log vol is linear in z, the local total vol is vol · (1 + skew ·
        // |z|). The guess rounds the corner at the median, and levels off near a score of 3, where listed bids end.
        let guess = |score: f64| {
            let rise = skews[usize::from(score > 0.0)] * 3.2 * (0.47 * (score.hypot(0.5) - 0.5)).tanh();
            (total_vol * rise.exp() * (1.0 + rise)).min(tail_limit(score, total_vol, &settings.prior))
        };
        let (curve, stiffness) = (first_curve(guess, &settings.mesh), [1.0; CELLS]);
        let mut problem = MaturityProblem {
            settings,
            maturity: strip.maturity,
            prior: Prior::new(&curve, &stiffness, settings),
            curve,
            targets,
            has_spreads: strip.intervals.iter().any(|own| 0.0 < own.bid && own.bid < own.ask),
            noise: QuoteNoise { mid_error: settings.evidence.mid_error, extra: 0.0, local: [0.0; CELLS] },
            stiffness,
            term_draws: TermDraws::default(),
            fitted: Vec::new(),
            value: f64::NAN,
        };
        problem.evaluate();
        problem.restart_noise();
        problem.add_losses();
        problem
    }

    /// Sets the extra noise to the large value from which its estimate starts.
    pub fn restart_noise(&mut self) {
        let extra = self.settings.evidence.first_noise;
        let local = [if self.has_spreads { 0.0 } else { extra }; CELLS];
        self.set_noise(QuoteNoise { extra, local, ..self.noise });
    }

    /// Weights the quotes for this noise. Returns the greatest factor by which a quote's width has changed.
    pub fn set_noise(&mut self, noise: QuoteNoise) -> f64 {
        self.noise = noise;
        let ratios = self.targets.iter_mut().zip(&self.fitted).map(|(target, (price, loss))| {
            target.set_noise(&noise, price.cell(), loss.residual, &self.settings.quotes)
        });
        let (low, high) =
            ratios.fold((1.0_f64, 1.0_f64), |(low, high), ratio| (low.min(ratio), high.max(ratio)));
        high.max(1.0 / low)
    }

    /// Switches on the bid-ask penalties of the quotes that are not outliers on the present curve.
    pub fn enforce_spreads(&mut self) {
        for (target, (_, loss)) in self.targets.iter_mut().zip(&self.fitted) {
            target.enforce_spread(loss.residual, &self.settings.quotes);
        }
        self.add_losses();
    }

    /// Moves the mesh to suit the curve. Returns false if it suits it already.
    pub fn remesh(&mut self) -> bool {
        let Some(moved) = remesh(&self.curve, self.settings) else { return false };
        (self.stiffness, self.noise.local) = (moved.carry(&self.stiffness), moved.carry(&self.noise.local));
        self.curve = moved.curve;
        self.prior = Prior::new(&self.curve, &self.stiffness, self.settings);
        self.evaluate();
        true
    }

    /// Makes the prior and the losses anew, after a change of the stiffness or the noise.
    pub fn refresh(&mut self) {
        self.prior = Prior::new(&self.curve, &self.stiffness, self.settings);
        self.add_losses();
    }

    /// Prices the targets on the present curve, and adds up the objective.
    pub fn evaluate(&mut self) {
        let (curve, mut span) = (&self.curve, 0);
        self.fitted.clear();
        // Short loops overlap their divisions and logarithms better than one long one.
        self.fitted.extend(self.targets.iter().map(|target| {
            let price = curve.at(target.x, span);
            span = price.span;
            (price, Loss::default())
        }));
        for (target, (price, loss)) in self.targets.iter().zip(&mut self.fitted) {
            loss.residual = target.residual(price.price);
        }
        self.add_losses();
    }

    fn add_losses(&mut self) {
        let mut total = self.prior.value(&self.curve.shape);
        for (target, (price, loss)) in self.targets.iter().zip(&mut self.fitted) {
            *loss = target.loss(price.price, loss.residual, &self.settings.quotes);
            total += loss.value;
        }
        self.value = if self.curve.is_valid() { total } else { f64::INFINITY };
    }

    /// The normal equations at the present curve, whose `jacobian` this is, with a `damping` of each cell's change in
    /// φ.
    pub fn normal(&self, jacobian: &ShapeJacobian, damping: &CellValues) -> NormalEquations {
        let mut normal = NormalEquations::ZERO;
        for (price, loss) in self.fitted.iter().filter(|(_, loss)| loss.curvature > 0.0) {
            normal.add(price.span, price.gradient, loss.slope, loss.curvature);
        }
        self.prior.add_to(&mut normal, &self.curve.shape, jacobian, damping);
        normal
    }

    /// The target and the residual of each interval of the strip.
    pub fn residuals(&self) -> impl Iterator<Item = (&Target, f64)> {
        let all = self.targets.iter().zip(self.fitted.iter().map(|(_, loss)| loss.residual));
        all.filter(|(target, _)| !target.is_twin)
    }
}

/// The median rise of the log vol for each unit of normal score, from 1 to 3 out on the side of `sign`.
fn skew(targets: &[Target], total_vol: f64, sign: f64) -> f64 {
    let slope = |target: &Target| {
        let score = sign * (target.x.ln() / target.total_vol + 0.5 * target.total_vol);
        (1.0..3.0).contains(&score).then(|| (target.total_vol / total_vol).ln() / score)
    };
    // The bounds keep a few wild quotes from spoiling the start. The S&P 500's puts are near 0.3.
    median(targets.iter().filter_map(slope)).map_or(0.0, |slope| slope.clamp(-0.1, 0.6))
}
