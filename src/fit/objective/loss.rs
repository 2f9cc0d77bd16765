//! The loss of one quote.
//!
//! The true price lies within the bid-ask spread, most likely near the mid, unless the quotes have extra noise on top
//! of their spreads. A price without a spread has only that noise and its rounding. Any quote may also be an outlier.

use std::iter::once;

use crate::fit::model::mesh::CellValues;
use crate::fit::prepare::strip::{PriceInterval, Strip};
use crate::fit::settings::QuoteSettings;
use crate::numerics::black;

/// Where a loss is concave, the solver is given this fraction of the curvature of the parabola that lies above it.
const MIN_CURVATURE: f64 = 0.1;

/// How far one maturity's quotes are from the true prices. `solver::evidence` estimates it.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct QuoteNoise {
    /// The standard deviation of a mid, in half spreads.
    pub mid_error: f64,
    /// The standard deviation of the extra noise, as a fraction of the implied vol. All quotes have the first part.
    pub extra: f64,
    /// Those in each cell also have this part. It is 0 unless a range of strikes is much noisier than the rest, and for
    /// quotes with spreads, which show that themselves.
    pub local: CellValues,
}

/// A quote in the coordinate ln(price + half spread), which is relative for an expensive option and absolute for a
/// cheap one. A bid for an option that the curve holds worthless therefore has no influence.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Target {
    pub x: f64,
    /// Whether it is the in-the-money quote at the strike of the target before.
    pub is_twin: bool,
    /// The mid's implied total vol; NaN without a bid.
    pub total_vol: f64,
    /// R, in variances of the mid.
    relative_reach: f64,
    /// The half spread as a price, which the coordinate adds.
    offset: f64,
    pub mid: f64,
    pub half_spread: f64,
    /// The change of the coordinate for each unit of log vol, and for each unit of extra noise.
    pub vega: f64,
    pub exposure: f64,
    /// The mids of close strikes have correlated errors, so each counts as this fraction of an independent mid. It is 0
    /// for an ask without a bid.
    independence: f64,
    /// The distance to the mid of the other option at this strike; 0 if they agree.
    twin_gap: f64,
    /// From 0 to 1: how far that other option confirms this quote, by agreeing with it and being as tight.
    confirmation: f64,
    /// 1 over the width: the half spread and the extra noise together. This and the next three follow from the noise.
    pub inverse_width: f64,
    /// The factor by which the extra noise widens the half spread.
    pub widening: f64,
    /// p, R and W in the formula of `loss`.
    mid_weight: f64,
    reach: f64,
    bid_ask_weight: f64,
    /// The slope of a term that is linear in the residual: 0 in the fit, and random in a member of an ensemble.
    pub tilt: f64,
}

/// A loss and its first two derivatives in the price.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Loss {
    /// The price's distance from the mid, in the target's coordinate.
    pub residual: f64,
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Target {
    /// The quotes of a strip by strike, where the at-the-money vol is `total_vol`. They have no weights yet.
    ///
    /// The in-the-money quote at the same strike can refute a quote. Where strikes are too sparse for neighbours to
    /// confirm it, that one is fitted too, with its own spread.
    pub fn all(strip: &Strip, total_vol: f64, settings: &QuoteSettings) -> Vec<Target> {
        let (intervals, at_the_money) = (&strip.intervals, black::price(1.0, total_vol));
        let logs: Vec<f64> = intervals.iter().map(|interval| interval.x.ln()).collect();
        let with_twin = |(i, interval): (usize, &PriceInterval)| {
            // The mean step of asinh(ln x / scale) over five strikes; NaN for a lone one.
            let (before, after) = (i.saturating_sub(2), (i + 2).min(logs.len() - 1));
            let step = (logs[after] - logs[before])
                / ((after - before) as f64
                    * (logs[i].powi(2) + (settings.spacing_scale * total_vol).powi(2)).sqrt());
            let spacing = (step / settings.independent_spacing).min(2.0);
            let mut own = Target::new(interval, spacing.clamp(0.01, 1.0), at_the_money, strip.tick, settings);
            let reach = settings.reaches[usize::from(interval.bid < interval.ask)];
            own.relative_reach = reach * (1.0 + (logs[i] / (settings.reach_distance * total_vol)).powi(2));
            let twin = interval.twin.filter(|_| own.is_two_sided());
            let twin = twin.map(|twin| own.pair_with(interval, twin, (spacing - 1.0).max(0.0), settings));
            let twin = twin.filter(Target::is_two_sided);
            once(own).chain(twin)
        };
        intervals.iter().enumerate().flat_map(with_twin).collect()
    }

    fn new(
        interval: &PriceInterval,
        independence: f64,
        at_the_money: f64,
        tick: f64,
        settings: &QuoteSettings,
    ) -> Target {
        let PriceInterval { x, bid, ask, intrinsic, .. } = *interval;
        let mid = 0.5 * (bid + ask);
        let min_error = settings.min_error * at_the_money * x.min(1.0);
        let offset = if bid == ask {
            // Rounding errs by up to half a tick, which should be well inside the bid-ask penalty.
            let error = min_error.max(settings.noise_width * settings.min_error * intrinsic);
            (settings.noise_width * error).max(0.7 * tick)
        } else {
            (0.5 * (ask - bid)).max(min_error)
        };
        let (lower, upper) = (mid.max(offset), mid + 2.0 * offset);
        let half_spread = 0.5 * (upper / lower).ln();
        let total_vol = if bid > 0.0 { interval.total_vol().unwrap_or(f64::NAN) } else { f64::NAN };
        let vega = total_vol * black::normal_pdf(x.ln() / total_vol - 0.5 * total_vol);
        // In the money, noise in the underlying adds to that in the vol.
        let exposure = vega.max(mid) + intrinsic.min(2.0 * at_the_money);
        Target {
            x,
            total_vol,
            offset,
            mid: lower.ln() + half_spread,
            half_spread,
            vega: vega / (mid + offset),
            exposure: exposure / (mid + offset),
            independence: if offset < mid && vega > 0.0 { independence } else { 0.0 },
            inverse_width: 1.0 / half_spread,
            reach: 1.0,
            ..Target::default()
        }
    }

    /// The target of the in-the-money quote at this one's strike, which counts with a `weight` from 0 to 1.
    fn pair_with(
        &mut self,
        own: &PriceInterval,
        [bid, ask]: [f64; 2],
        weight: f64,
        settings: &QuoteSettings,
    ) -> Target {
        let (mid, own_mid) = (0.5 * (bid + ask), 0.5 * (own.bid + own.ask));
        let half_spread = if bid < ask { 0.5 * (ask - bid) } else { self.offset };
        let half_spread = half_spread.max(settings.noise_width * settings.min_error * (own.x - 1.0).abs());
        // Its mid may be negative, by up to the half spread.
        let offset = 2.0 * half_spread;
        let (own_scale, scale) = (1.0 / (own_mid + self.offset), 1.0 / (mid + offset));
        // Mids that agree as well as mids usually do have no gap.
        let usual = settings.twin_agreement * (half_spread + self.offset);
        let excess = (((mid - own_mid) / usual).powi(2) - 1.0).max(0.0);
        let weight_of_gap = 1.0 / (1.0 + excess.powi(-2));
        self.twin_gap = weight_of_gap * ((mid + self.offset).max(0.5 * self.offset) * own_scale).ln();
        self.confirmation = if bid < ask {
            weight * (1.0 - weight_of_gap) * (self.offset / half_spread).min(1.0)
        } else {
            0.0
        };
        Target {
            is_twin: true,
            offset,
            mid: (mid + offset).ln(),
            half_spread: half_spread * scale,
            vega: self.vega * scale / own_scale,
            exposure: self.exposure * scale / own_scale,
            independence: weight,
            twin_gap: weight_of_gap * ((own_mid + offset) * scale).ln(),
            ..*self
        }
    }

    /// Whether it has a mid, and is more than an upper bound on the price.
    pub fn is_two_sided(&self) -> bool {
        self.independence > 0.0
    }

    /// Weights the quote for the noise in its `cell`, and for its present residual. Returns the factor by which its
    /// width has changed.
    ///
    /// Only an upper bound or a confirmed quote gets a bid-ask penalty here. Otherwise a few stale quotes would pass
    /// for a rough density.
    pub fn set_noise(
        &mut self,
        noise: &QuoteNoise,
        cell: usize,
        residual: f64,
        settings: &QuoteSettings,
    ) -> f64 {
        let (spread, extra) = (
            self.half_spread.powi(2),
            (noise.extra.powi(2) + noise.local[cell].powi(2)) * self.exposure.powi(2),
        );
        let (of_mid, width_squared) =
            (noise.mid_error.powi(2) * spread, spread + settings.noise_width.powi(2) * extra);
        let change = self.inverse_width * width_squared.sqrt();
        self.inverse_width /= change;
        self.widening = 1.0 / (self.inverse_width * self.half_spread);
        // Where a call and a put disagree, the one that is further from the curve takes the gap as its error.
        let blame =
            residual.powi(2) / (residual.powi(2) + (residual - self.twin_gap).powi(2) + f64::MIN_POSITIVE);
        let extra = extra + (2.0 * blame * self.twin_gap).powi(2);
        self.mid_weight = self.independence * width_squared / (of_mid + self.independence * extra);
        self.reach = self.relative_reach * (of_mid + extra) * self.inverse_width.powi(2);
        self.set_bid_ask_weight(if self.is_two_sided() { self.confirmation } else { 1.0 }, settings);
        change
    }

    /// Switches on the bid-ask penalty, in so far as this residual is not an outlier's.
    pub fn enforce_spread(&mut self, residual: f64, settings: &QuoteSettings) {
        self.set_bid_ask_weight(
            1.0 / (1.0 + (self.miss(residual) / settings.outlier_miss).powi(8)),
            settings,
        );
    }

    /// The penalty fades as extra noise comes to outweigh the spread.
    fn set_bid_ask_weight(&mut self, belief: f64, settings: &QuoteSettings) {
        let quoted = if self.is_two_sided() { (self.half_spread * self.inverse_width).powi(4) } else { 1.0 };
        self.bid_ask_weight = if self.is_twin { 0.0 } else { settings.bid_ask_weight * quoted * belief };
    }

    /// Adds a change of log vol to the width, for a quote that conflicts with another maturity's.
    pub fn widen(&mut self, log_vol: f64) {
        if self.is_two_sided() {
            self.inverse_width = 1.0 / (1.0 / self.inverse_width + log_vol * self.vega);
        }
    }

    /// Moves the quote by as much as takes a `price` to `price + change`.
    pub fn shift(&mut self, price: f64, change: f64) {
        self.mid += change / (price + self.offset);
    }

    /// The distance of a price from the mid.
    #[inline(always)]
    pub fn residual(&self, price: f64) -> f64 {
        (price + self.offset).ln() - self.mid
    }

    /// The size of a residual in widths. A price under the mid of an upper bound has none.
    fn miss(&self, residual: f64) -> f64 {
        self.inverse_width * if self.is_two_sided() { residual.abs() } else { residual.max(0.0) }
    }

    /// Whether a quote with this residual has lost over 90% of its bid-ask penalty.
    pub fn is_outlier(&self, residual: f64, settings: &QuoteSettings) -> bool {
        self.miss(residual) > 4.0 / 3.0 * settings.outlier_miss
    }

    /// 1 over the standard error, in widths, that goes with the curvature of the loss at a price.
    pub fn precision(&self, price: f64, loss: &Loss) -> f64 {
        loss.curvature.sqrt() * (price + self.offset) / self.inverse_width
    }

    /// ρ = p r² / (2 (1 + r²/R)) + ½ W Y ln(1 + e²/Y), for a residual of r widths and its excess e = r⁵ / (r⁴ + A).
    ///
    /// The first term draws the price to the mid, and is Geman and McClure's loss. The second is the bid-ask penalty.
    #[inline(always)]
    pub fn loss(&self, price: f64, residual: f64, settings: &QuoteSettings) -> Loss {
        if residual <= 0.0 && !self.is_two_sided() {
            return Loss { residual, ..Loss::default() };
        }
        let (r, scale) = (residual * self.inverse_width, self.inverse_width / (price + self.offset));
        let kept = self.reach / (self.reach + r * r);
        let weight = self.mid_weight * kept * kept;
        let mut value = kept * r * (0.5 * self.mid_weight * r + self.tilt);
        let mut slope = weight * r + self.tilt * kept * (2.0 * kept - 1.0);
        let mut curvature = weight * (4.0 * kept - 3.0).max(MIN_CURVATURE);
        if self.bid_ask_weight > 0.0 {
            let onset = r.powi(4) / (r.powi(4) + settings.bid_ask_onset);
            let (excess, rate) = (r * onset, onset * (5.0 - 4.0 * onset));
            let ratio = excess * excess / settings.bid_ask_saturation;
            // Most prices are well inside their spreads, where the series is exact to rounding.
            let logarithm = if ratio < 1e-5 {
                ratio * (1.0 - ratio * (0.5 - ratio * (1.0 / 3.0)))
            } else {
                (1.0 + ratio).ln()
            };
            let held = 1.0 / (1.0 + ratio);
            let bend =
                rate * rate * (2.0 * held - 1.0) + 4.0 * onset * onset * (1.0 - onset) * (5.0 - 8.0 * onset);
            value += 0.5 * self.bid_ask_weight * settings.bid_ask_saturation * logarithm;
            slope += self.bid_ask_weight * held * excess * rate;
            curvature += self.bid_ask_weight * held * bend.max(MIN_CURVATURE * onset * rate);
        }
        Loss { residual, value, slope: slope * scale, curvature: curvature * scale * scale }
    }
}
