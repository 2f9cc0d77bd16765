//! For each term of the objective, a market with a known answer that is met with the term and missed without it.

use std::array::from_fn;

use super::{evenly, strip};
use crate::fit::model::curve::DensityCurve;
use crate::fit::model::mesh::CELLS;
use crate::fit::model::remesh::first_curve;
use crate::fit::objective::prior::Prior;
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::{FitSettings, SETTINGS};
use crate::fit::smooth::smooth;
use crate::numerics::black::{self, normal_cdf};

/// Asserts that an error of the fit is under the limit, and is over it once the settings are changed.
#[track_caller]
fn needs(
    strips: &[Strip],
    error: impl Fn(&[DensityCurve]) -> f64,
    limit: f64,
    change: impl Fn(&mut FitSettings),
) {
    let without = Box::leak(Box::new(SETTINGS));
    change(without);
    let [with, without] = [&SETTINGS, &*without].map(|settings| {
        error(&Vec::from_iter(smooth(strips, 1.0, true, settings).into_iter().map(|fit| fit.curve)))
    });
    assert!(
        with < limit && (without > limit || without.is_nan()),
        "{with} with the term and {without} without it"
    );
}

fn flat(total_vol: f64) -> impl Fn(f64) -> f64 {
    move |x| black::price(x, total_vol)
}

/// The total vol of Gatheral and Jacquier's SSVI, with an index's skew.
fn ssvi(at_the_money: f64, x: f64) -> f64 {
    let (k, rho) = (0.9 / at_the_money * x.ln(), -0.7);
    at_the_money * (0.5 * (1.0 + rho * k + ((k + rho).powi(2) + 1.0 - rho * rho).sqrt())).sqrt()
}

fn skewed(at_the_money: f64) -> impl Fn(f64) -> f64 {
    move |x| black::price(x, ssvi(at_the_money, x))
}

/// The relative error of the first curve's vol against SSVI's at a log strike.
fn skew_error(at_the_money: f64, log: f64) -> impl Fn(&[DensityCurve]) -> f64 {
    move |curves| (curves[0].implied_vol(log.exp()) / ssvi(at_the_money, log.exp()) - 1.0).abs()
}

/// Lognormal modes, each a weight, a mean and a total vol.
type Modes = [(f64, f64, f64); 2];
const CRASH: Modes = [(0.05, 0.81, 0.025), (0.95, 1.01, 0.025)];
const TRIAL: Modes = [(0.4, 0.31, 0.3), (0.6, 1.46, 0.2)];

fn mixture(modes: Modes) -> impl Fn(f64) -> f64 {
    let call = |(weight, mean, vol): (f64, f64, f64), x: f64| {
        weight * (mean * black::price(x / mean, vol) + (mean - x).max(0.0))
    };
    move |x| modes.iter().map(|&mode| call(mode, x)).sum::<f64>() - (1.0 - x).max(0.0)
}

fn cdf_error(modes: Modes) -> impl Fn(&[DensityCurve]) -> f64 {
    let cdf = move |x: f64| {
        modes
            .iter()
            .map(|(weight, mean, vol)| weight * normal_cdf((x / mean).ln() / vol + 0.5 * vol))
            .sum::<f64>()
    };
    move |curves| {
        (0..CELLS)
            .map(|c| curves[0].point(c, 0.0))
            .map(|(point, level)| (level.cdf - cdf(point.x)).abs())
            .fold(0.0, f64::max)
    }
}

/// The rms error of the first curve's φ within two normal scores, where the true vol is a flat 20%.
fn shape_error(curves: &[DensityCurve]) -> f64 {
    let central = (0..CELLS).filter(|&c| curves[0].score(c).abs() < 2.0);
    central.map(|c| curves[0].mass(c) * (curves[0].shape[c] - 0.2_f64.ln()).powi(2)).sum::<f64>().sqrt()
}

/// Looks random, and lies between −1 and 1.
fn scatter(x: f64) -> f64 {
    (1e4 * x).sin()
}

#[test]
fn the_mids_place_the_curve_within_wide_spreads() {
    let quotes = [strip(1.0, evenly(-0.8, 0.3, 25), 0.05, skewed(0.2))];
    let worst = |curves: &[DensityCurve]| {
        evenly(-0.6, 0.2, 9).map(|log| skew_error(0.2, log)(curves)).fold(0.0, f64::max)
    };
    needs(&quotes, worst, 0.003, |settings| settings.quotes.independent_spacing = 1e9);
}

#[test]
fn the_bid_ask_penalty_keeps_a_price_inside_a_lopsided_spread() {
    let mut quotes = [strip(1.0, evenly(-0.4, 0.4, 81), 0.02, flat(0.2))];
    let own = &mut quotes[0].intervals[40];
    (own.bid, own.ask) = (1.002 * flat(0.2)(1.0), 1.042 * flat(0.2)(1.0));
    let bid = own.bid;
    needs(
        &quotes,
        |curves| bid / curves[0].at(1.0, 0).price,
        1.0,
        |settings| settings.quotes.bid_ask_weight = 0.0,
    );
}

#[test]
fn an_outlier_loses_its_weight() {
    let quotes = [strip(1.0, evenly(-0.4, 0.4, 21), 0.005, |x| {
        flat(0.2)(x) * if (x - 1.0).abs() < 0.01 { 1.3 } else { 1.0 }
    })];
    needs(&quotes, shape_error, 0.02, |settings| settings.quotes.reaches = [1e12; 2]);
}

#[test]
fn extra_noise_is_not_followed() {
    let quotes = [strip(1.0, evenly(-0.5, 0.5, 60), 0.001, |x| black::price(x, 0.2 + 0.005 * scatter(x)))];
    needs(&quotes, shape_error, 0.05, |settings| settings.evidence.first_noise = 1e-12);
}

#[test]
fn one_noisy_wing_is_not_taken_for_a_rough_density() {
    let vol = |x: f64| 0.2 + if x < 0.85 { 0.002 * scatter(x) } else { 0.0 };
    let mut quotes = [strip(1.0, evenly(-0.4, 0.5, 60), 0.0, |x| black::price(x, vol(x)))];
    quotes[0].intervals.iter_mut().for_each(|own| (own.bid, own.ask) = (own.bid + 1e-5, own.bid + 1e-5));
    needs(&quotes, shape_error, 0.01, |settings| settings.evidence.exact_counts[0] = 20.0);
}

#[test]
fn a_wing_is_stiffer_than_the_body() {
    let last_is_dear = |x: f64| flat(0.1)(x) * if x < 0.83 { 1.08 } else { 1.0 };
    let quotes = [strip(1.0, evenly(-0.2, 0.2, 9), 0.1, last_is_dear)];
    let far_error = |curves: &[DensityCurve]| (curves[0].implied_vol(0.7) / 0.1 - 1.0).abs();
    needs(&quotes, far_error, 0.08, |settings| settings.prior.body_score = 1e9);
}

#[test]
fn the_other_option_at_a_strike_refutes_a_stale_quote() {
    let mut quotes = [strip(1.0, evenly(-0.42, 0.42, 7), 0.015, flat(0.2))];
    let stale = &mut quotes[0].intervals[5];
    let (price, half) = (flat(0.2)(stale.x), 0.001 * (stale.x - 1.0));
    (stale.bid, stale.ask, stale.twin) =
        (1.13 * stale.bid, 1.13 * stale.ask, Some([price - half, price + half]));
    needs(&quotes, shape_error, 0.02, |settings| settings.quotes.twin_agreement = 1e9);
}

#[test]
fn the_prior_gives_way_to_a_second_mode() {
    let quotes = [strip(0.02, evenly(-0.35, 0.15, 50), 0.01, mixture(CRASH))];
    needs(&quotes, cdf_error(CRASH), 0.002, |settings| settings.evidence.min_stiffness = 1.0);
}

#[test]
fn a_narrow_peak_costs_more_than_a_wide_one() {
    let quotes = [strip(0.1, evenly(0.125, 3.0, 24).map(f64::ln), 0.05, mixture(TRIAL))];
    needs(&quotes, cdf_error(TRIAL), 0.006, |settings| settings.prior.widest_vol = 0.0);
}

#[test]
fn the_first_derivative_keeps_two_quotes_from_tilting_the_wings() {
    let quotes =
        [strip(1.0, evenly(-0.01, 0.01, 2), 0.02, |x| flat(0.2)(x) * if x < 1.0 { 0.99 } else { 1.01 })];
    needs(&quotes, shape_error, 0.25, |settings| settings.prior.slope = 1e-6);
}

/// The third derivative and the anchor change a fit too little to be seen in it, so their penalties are measured.
#[test]
fn the_prior_charges_for_a_fine_ripple_and_for_a_change_of_level() {
    let curve = first_curve(|_| 0.2, &SETTINGS.mesh);
    let penalty = |change: &dyn Fn(f64) -> f64| {
        let prior = Prior::new(&curve, &[1.0; CELLS], &SETTINGS);
        let [before, after] = [curve.shape, from_fn(|c| curve.shape[c] + change(curve.score(c)))]
            .map(|shape| prior.residuals(&shape));
        before.iter().zip(after).map(|(before, after)| (after - before).powi(2)).sum::<f64>()
    };
    assert!((penalty(&|_| 1.0) / 0.05 - 1.0).abs() < 1e-2);
    // A wave of frequency k costs b₁ k² + k⁴ + b₃ k⁶, so doubling k = 6 multiplies the cost by 16 · 6.04 / 2.26 = 43.
    // Without the third derivative the factor is 16.
    let [slow, fast] =
        [6.0, 12.0].map(|k| penalty(&|score: f64| (k * score).sin() * (-0.5 * score * score).exp()));
    assert!((25.0..50.0).contains(&(fast / slow)), "{slow} {fast}");
}

#[test]
fn the_put_wing_steepens_as_a_short_index_smile_does() {
    let quotes = [strip(1.0, evenly(-0.03, 0.02, 31), 0.005, skewed(0.02))];
    let slope = |curves: &[DensityCurve], score: f64| {
        let c = curves[0].scores.partition_point(|own| *own < score);
        (curves[0].shape[c] - curves[0].shape[c + 1]) / (curves[0].score(c + 1) - curves[0].score(c))
    };
    needs(
        &quotes,
        |curves| slope(curves, -1.5) / slope(curves, -2.5),
        1.25,
        |settings| settings.prior.put_steepening = 0.0,
    );
}

#[test]
fn the_call_wing_turns_up_where_puts_are_skewed() {
    let quotes = [strip(1.0, evenly(-0.2, 0.06, 31), 0.005, skewed(0.1))];
    needs(&quotes, skew_error(0.1, 0.2), 0.15, |settings| settings.prior.upturn = 0.0);
}

#[test]
fn a_far_wing_levels_off() {
    let quotes = [strip(1.0, evenly(-0.04, 0.02, 31), 0.005, skewed(0.02))];
    let rise = |curves: &[DensityCurve]| curves[0].shape[0] - curves[0].shape[6];
    needs(&quotes, rise, 0.05, |settings| settings.prior.fading = 0.0);
}

#[test]
fn an_unquoted_call_wing_keeps_its_fourth_moment() {
    let quotes = [strip(1.0, evenly(-0.3, 0.5, 31), 0.005, |x| black::price(x, 0.4 + 0.2 * x.ln()))];
    let inverse_index =
        |curves: &[DensityCurve]| curves[0].shape[CELLS - 12].exp() / curves[0].score(CELLS - 12);
    needs(&quotes, inverse_index, 0.25, |settings| settings.prior.tail_indices = [1e-9; 2]);
}

#[test]
fn the_gap_before_a_default_has_a_limited_depth() {
    let default = |chance: f64| {
        mixture([(chance, 1e-5, 0.1), (1.0 - chance, (1.0 - 1e-5 * chance) / (1.0 - chance), 0.3)])
    };
    let quotes =
        [0.1, 0.2].map(|chance| strip(chance, evenly(0.05, 3.0, 60).map(f64::ln), 0.001, default(chance)));
    let depth = |curves: &[DensityCurve]| curves.iter().flat_map(|curve| curve.shape).fold(0.0, f64::max);
    needs(&quotes, depth, 10.0, |settings| settings.prior.gap_depth = 1e9);
}

#[test]
fn a_maturity_with_few_strikes_takes_its_skew_from_a_neighbour() {
    let quotes = [
        strip(0.25, evenly(-1e-5, 1e-5, 2), 0.02, skewed(0.05)),
        strip(1.0, evenly(-0.5, 0.2, 41), 0.005, skewed(0.1)),
    ];
    needs(&quotes, skew_error(0.05, -0.125), 0.15, |settings| settings.links.term_structure = 0.0);
}

#[test]
fn calendar_order_holds_where_the_mids_break_it() {
    let quotes = [(1.0, 0.201), (1.1, 0.2)]
        .map(|(maturity, vol)| strip(maturity, evenly(-0.4, 0.4, 21), 0.02, flat(vol)));
    needs(
        &quotes,
        |curves| curves[0].total_vol() / curves[1].total_vol(),
        0.999,
        |settings| settings.links.calendar_margin = -1.0,
    );
}
