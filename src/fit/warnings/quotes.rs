//! The warnings about one maturity's quotes and its fit.

use super::{FORWARD_EFFECT, Finding, SERIOUS_EFFECT, VOL_EFFECT, percent};
use crate::construct::Slice;
use crate::fit::model::curve::DensityCurve;
use crate::fit::model::mesh::{CELLS, CellValues};
use crate::fit::prepare::clean::tick;
use crate::fit::prepare::strip::Strip;
use crate::fit::settings::SETTINGS;
use crate::fit::smooth::Smoothed;
use crate::market::data::Expiry;
use crate::report::{QuoteFit, Usage, WarningKind};

/// The fractions of a maturity's quotes that may be missed, and discarded, without a warning.
const MISSED_FRACTION: f64 = 0.05;
const DISCARDED_FRACTION: f64 = 0.1;

/// A quote counts as missed if the fit is outside its spread by this fraction of the spread or, without a spread, by
/// this fraction of the at-the-money price.
const SPREAD_MISS: f64 = 0.1;
const PRICE_MISS: f64 = 0.02;

/// Level, skew and curvature take three bids.
const BIDS_FOR_A_SHAPE: usize = 3;

/// A call and a put may break parity by this fraction of the at-the-money price beyond their spreads, and by any
/// amount beyond this normal score, where the one in the money is seldom kept up to date.
const TWIN_GAP: f64 = 0.05;
const TWIN_SCORE: f64 = 2.0;

/// A peak is unresolved at this multiple of the mean density within one gap between strikes on either side. A normal
/// peak is then under a quarter of that gap wide. One that holds under this probability is ignored.
const PEAK_HEIGHT: f64 = 3.0;
const PEAK_MASS: f64 = 0.02;

/// The stiffness of an ordinary chain is several times this multiple of the default, and that around a stale quote
/// which the curve follows is far less.
const BENT_STIFFNESS: f64 = 0.03;

/// The fitted quotes of ordinary chains are out of the money, and have premiums under a tenth of the at-the-money
/// price.
const LARGE_PREMIUM: f64 = 0.15;

const NOISY_WIDENING: f64 = 1.5;
const CALENDAR_GAP: f64 = 0.005;

/// A predicted decrease of ½ corresponds to a move of one standard error.
const UNCONVERGED_DECREASE: f64 = 0.05;

/// A cdf's standard error is about this large on an ordinary chain.
const USUAL_ERROR: f64 = 0.01;

/// The warnings about one maturity's quotes, and about its fit if it has one. `has_neighbours` says whether
/// other maturities lend it the shape of their smiles.
pub(in crate::fit) fn of_maturity(
    expiry: &Expiry,
    quotes: &[QuoteFit],
    fitted: Option<(&Smoothed, &Slice, &Strip)>,
    has_neighbours: bool,
) -> Vec<Finding> {
    let (maturity, tick) = (expiry.maturity, tick(expiry));
    let warning = |kind: WarningKind, size: f64, effect: f64, message: String| Finding {
        kind,
        maturity,
        size,
        effect,
        message,
    };
    let Some((fit, slice, strip)) = fitted else {
        return vec![warning(
            WarningKind::MaturityLeftOut,
            quotes.len() as f64,
            0.0,
            "it has no usable bid, and is left out".into(),
        )];
    };
    if let Some(change) = fit.overruled {
        let message = format!(
            "it contradicts the other maturities and is interpolated from them, which changes its vol by {}",
            percent(change)
        );
        return vec![warning(
            WarningKind::MaturityOverruled,
            change,
            VOL_EFFECT * change.ln_1p().abs(),
            message,
        )];
    }
    let at_the_money = slice.discount * slice.distribution.price(slice.distribution.forward);
    let is_missed = |quote: &&QuoteFit| {
        let allowed = if quote.bid < quote.ask {
            SPREAD_MISS * (quote.ask - quote.bid)
        } else {
            PRICE_MISS * at_the_money + tick
        };
        quote.usage == Usage::Outlier || quote.miss() > allowed
    };
    let is_discarded = |quote: &&QuoteFit| match quote.usage {
        Usage::Crossed => true,
        Usage::NoAsk => quote.bid > 0.0,
        Usage::OutOfBounds | Usage::Duplicate => is_missed(quote),
        _ => false,
    };
    let used = || quotes.iter().filter(|quote| quote.usage.is_fitted());
    let (count, missed, discarded) =
        (used().count(), used().filter(is_missed).count(), quotes.iter().filter(is_discarded).count());
    let (missed_fraction, discarded_fraction) =
        (missed as f64 / count as f64, discarded as f64 / (count + discarded) as f64);

    let nearest_strike = |x: f64| {
        let distance = |strike: &f64| (strike - x * slice.distribution.forward).abs();
        quotes
            .iter()
            .map(|quote| quote.strike)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(f64::NAN)
    };

    let mut warnings = Vec::new();
    if let Some(worst) =
        used().max_by(|a, b| a.miss().total_cmp(&b.miss())).filter(|_| missed_fraction > MISSED_FRACTION)
    {
        let message = format!(
            "the fit misses {missed} of {count} quotes; the largest miss is at strike {:?}",
            worst.strike
        );
        // The mean miss, as a change of vol and a change of forward together.
        let effect = used().map(|quote| (quote.miss() / at_the_money).min(1.0)).sum::<f64>() / count as f64;
        warnings.push(warning(
            WarningKind::QuotesMissed,
            missed_fraction,
            (VOL_EFFECT + FORWARD_EFFECT) * effect,
            message,
        ));
    }
    if discarded_fraction > DISCARDED_FRACTION {
        let message = format!(
            "{discarded} quotes are crossed, out of bounds, repeated at another price or without an ask, and {count} are fitted"
        );
        // A chain that is mostly unusable may have been misread.
        warnings.push(warning(
            WarningKind::QuotesDiscarded,
            discarded_fraction,
            2.0 * SERIOUS_EFFECT * discarded_fraction,
            message,
        ));
    }
    if fit.widening > NOISY_WIDENING {
        let message =
            format!("the quotes scatter by {:.1} times their spreads, and are smoothed", fit.widening);
        warnings.push(warning(WarningKind::QuotesNoisy, fit.widening, fit.problem.noise.extra, message));
    }
    if fit.bids < BIDS_FOR_A_SHAPE {
        let message = format!(
            "the smile is poorly determined, with {} of the quotes bid above intrinsic value",
            fit.bids
        );
        // An unknown skew moves a cdf by about twice the serious amount.
        let effect = SERIOUS_EFFECT * if has_neighbours && fit.bids > 0 { 0.5 } else { 2.0 };
        warnings.push(warning(WarningKind::FewQuotes, fit.bids as f64, effect, message));
    }
    let premium = used().map(|quote| (quote.premium / at_the_money).min(1.0)).sum::<f64>() / count as f64;
    if premium > LARGE_PREMIUM {
        let message = format!(
            "the smile is poorly determined, since early exercise makes up {} of the at-the-money price in the mean fitted quote",
            percent(premium)
        );
        warnings.push(warning(WarningKind::FewQuotes, fit.bids as f64, VOL_EFFECT * premium, message));
    }
    if let Some((x, gap)) = worst_twin(fit, strip) {
        let (strike, size) = (nearest_strike(x), gap / fit.curve.at(1.0, 0).price);
        let message = format!(
            "the call and the put at strike {strike:?} break put-call parity by {} of the at-the-money price, so one of them is probably stale",
            percent(size)
        );
        // The curve follows the stale one only if it has bent to do so.
        let stiffness = fit.problem.stiffness[fit.curve.at(x, 0).cell()];
        let effect = VOL_EFFECT * size / (1.0 + stiffness / BENT_STIFFNESS);
        warnings
            .extend((size > TWIN_GAP).then(|| warning(WarningKind::QuotesContradict, size, effect, message)));
    }
    if let Some((x, height, mass)) = narrowest_peak(slice, &fit.curve, strip)
        .filter(|peak| peak.1 > PEAK_HEIGHT && fit.bids >= BIDS_FOR_A_SHAPE)
    {
        let message = format!(
            "the density has a peak near strike {:?} that is narrower than the strikes can show, so its height and position are poorly determined",
            nearest_strike(x)
        );
        warnings.push(warning(WarningKind::PeakUnresolved, height, 0.5 * mass, message));
    }
    if fit.conflict > CALENDAR_GAP {
        let message = format!(
            "it has calendar arbitrage of {} of the vol with a neighbouring maturity, so both were adjusted",
            percent(fit.conflict)
        );
        warnings.push(warning(
            WarningKind::MaturityCompromised,
            fit.conflict,
            VOL_EFFECT * fit.conflict,
            message,
        ));
    }
    if fit.predicted_decrease > UNCONVERGED_DECREASE || fit.predicted_decrease.is_nan() {
        let message = "the solver stopped before it converged, so a closer or smoother fit may exist";
        warnings.push(warning(
            WarningKind::NotConverged,
            fit.predicted_decrease,
            USUAL_ERROR * (2.0 * fit.predicted_decrease).sqrt(),
            message.into(),
        ));
    }
    warnings
}

/// The moneyness and the size of the widest gap between a quote and the in-the-money quote at its strike, among the
/// strikes that are sparse enough for both to be fitted. The gap allows for the usual staleness of a quote in the
/// money.
fn worst_twin(fit: &Smoothed, strip: &Strip) -> Option<(f64, f64)> {
    let gap = |x: f64| {
        let own = strip.intervals[strip.intervals.partition_point(|own| own.x < x)];
        own.twin.map(|[bid, ask]| {
            (x, (bid - own.ask).max(own.bid - ask) - SETTINGS.parity.staleness * (x - 1.0).abs())
        })
    };
    let twins = fit
        .problem
        .targets
        .iter()
        .zip(&fit.problem.fitted)
        .filter(|(target, (price, _))| target.is_twin && fit.curve.scores[price.span].abs() < TWIN_SCORE);
    twins.filter_map(|(twin, _)| gap(twin.x)).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The moneyness of the peak between the quoted strikes that stands highest above the mean density around it,
/// that ratio, and the probability around it.
fn narrowest_peak(slice: &Slice, curve: &DensityCurve, strip: &Strip) -> Option<(f64, f64, f64)> {
    let moneyness = |c: usize| curve.mesh.knots[c + 1] / curve.mean;
    let densities: CellValues = std::array::from_fn(|c| curve.mass(c) / (curve.mesh.width(c) * moneyness(c)));
    let level = |x: f64| {
        let price = x.max(f64::MIN_POSITIVE) * slice.distribution.forward;
        slice.distribution.segment(slice.distribution.locate(price)).level(price)
    };
    let height = |c: usize| {
        let (x, strikes) = (moneyness(c), &strip.intervals);
        let next = strikes.partition_point(|own| own.x < x);
        let gap = strikes.get(next)?.x - strikes.get(next.checked_sub(1)?)?.x;
        let mass = level(x - gap).to(level(x + gap));
        (mass > PEAK_MASS).then(|| (x, 2.0 * gap * densities[c] / mass, mass))
    };
    let peaks = (1..CELLS - 1).filter(|&c| densities[c] > densities[c - 1].max(densities[c + 1]));
    peaks.filter_map(height).max_by(|a, b| a.1.total_cmp(&b.1))
}
