//! The certificate: an independent check, from a surface's finished density pieces and tails, that each marginal is a
//! valid distribution, reprices its quotes and has no calendar arbitrage against the previous one.
//!
//! A piece is a strike interval of constant density, and a knot is an end of a piece. A slice is the stored result for
//! one quoted maturity: its distribution, discount factor and quotes.

use std::ops::RangeInclusive;

use crate::construct::Slice;
use crate::distribution::piecewise::geometry::{NEGLIGIBLE_PRICE, ROUNDING};
use crate::distribution::piecewise::order::{PriceGap, decays_no_faster, visit_candidate_minima};
use crate::distribution::piecewise::{Distribution, Side};

/// The certificate fails if a price is off by more than this many rounding errors. A sum is allowed one more rounding
/// error for each of its terms.
const ALLOWED_ROUNDINGS: f64 = 32.0;

/// The worst value of a quantity over a surface, and the maturity and strike at which it occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extreme {
    /// The value.
    pub value: f64,
    /// The maturity; NaN if the surface has no such quantity.
    pub maturity: f64,
    /// The strike; NaN if the quantity belongs to a whole marginal and not to one strike.
    pub strike: f64,
}

/// The result of [`Surface::certificate`](crate::Surface::certificate), an independent check that a surface reprices
/// its quotes and is free of arbitrage. Every value is computed exactly, up to rounding error, and not on a grid. The
/// counts at the end describe how the distributions were constructed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// Whether each marginal is a valid distribution with its forward as mean, reprices its quotes, and has no calendar
    /// arbitrage against the previous maturity, all to within rounding error. The last test is skipped if
    /// [calendar order](crate::Builder::set_calendar_order) is off.
    pub holds: bool,
    /// The largest absolute difference, in currency, between a quote and the surface's price for it. The surface's
    /// price is computed in two ways, from the stored option prices and by integrating the distribution, and the worse
    /// one counts.
    pub repricing_error: Extreme,
    /// The largest absolute difference between a marginal's total probability and 1.
    pub mass_error: Extreme,
    /// The greatest distance of the mean from the forward, as a fraction of the forward.
    pub mean_error: Extreme,
    /// The lowest density of any piece (a strike interval of constant density), located by the piece's lower strike. It
    /// is 0 if some range of prices inside the support has no probability.
    pub least_density: Extreme,
    /// The smallest calendar spread: an option's price minus the price at the previous maturity and the same moneyness.
    /// It is expressed in currency at the later maturity, and located by the later maturity's strike. It is infinite if
    /// there is only one maturity or calendar order is off.
    ///
    /// Far from the money every calendar spread tends to 0, so the minimum is taken over the range of strikes quoted at
    /// the two maturities. Outside that range a calendar spread counts only if it is an arbitrage.
    pub least_calendar_slack: Extreme,
    /// The number of strike intervals that use three constant-density pieces, because the usual two would have priced
    /// options below the previous maturity.
    pub three_piece_intervals: usize,
    /// The number of unquoted strikes that the construction added, between or beyond the quotes, to avoid calendar
    /// arbitrage or to shape the density where quotes are sparse.
    pub virtual_nodes: usize,
    /// The number of point masses, which are single prices with positive probability.
    pub atoms: usize,
    /// The number of sides (left or right) of the marginals on which the support ends without a power-law tail.
    pub bounded_tails: usize,
    /// The number of tails that are an unshifted power law in the price.
    pub plain_tails: usize,
    /// The number of right tails that are a shifted power law, and continue the density without a jump.
    pub anchored_tails: usize,
    /// The number of tails whose starting slope (of the option price in the strike) was adjusted so that no maturity
    /// has a lighter tail than the maturity before.
    pub pooled_tails: usize,
}

impl Extreme {
    fn none(value: f64) -> Extreme {
        Extreme { value, maturity: f64::NAN, strike: f64::NAN }
    }

    /// Replaces the stored value if `worse(new, stored)` is true. NaN counts as worse than any number.
    fn keep_worst(&mut self, worse: fn(&f64, &f64) -> bool, value: f64, maturity: f64, strike: f64) {
        if self.maturity.is_nan() || value.is_nan() || worse(&value, &self.value) {
            *self = Extreme { value, maturity, strike };
        }
    }
}

impl Certificate {
    pub(crate) fn new<'a>(slices: impl Iterator<Item = &'a Slice>, calendar_order: bool) -> Certificate {
        let mut certificate = Certificate {
            holds: true,
            repricing_error: Extreme::none(0.0),
            mass_error: Extreme::none(0.0),
            mean_error: Extreme::none(0.0),
            least_density: Extreme::none(f64::INFINITY),
            least_calendar_slack: Extreme::none(f64::INFINITY),
            three_piece_intervals: 0,
            virtual_nodes: 0,
            atoms: 0,
            bounded_tails: 0,
            plain_tails: 0,
            anchored_tails: 0,
            pooled_tails: 0,
        };
        let mut before: Option<(&Slice, Distribution)> = None;
        for slice in slices {
            let is_valid = slice.distribution.broken_invariant().is_none();
            certificate.holds &= is_valid;
            certificate.count(slice);
            certificate.integrate(slice);
            // Only a valid distribution can be searched by strike.
            let distribution = (is_valid && calendar_order).then(|| slice.distribution.normalised());
            if is_valid {
                certificate.reprice(slice);
            }
            if let (Some((early, early_distribution)), Some(distribution)) = (&before, &distribution) {
                certificate.compare(early, early_distribution, slice, distribution);
            }
            before = distribution.map(|distribution| (slice, distribution));
        }
        certificate
    }

    fn count(&mut self, slice: &Slice) {
        self.three_piece_intervals += slice.counts.three_piece_intervals;
        self.virtual_nodes += slice.counts.virtual_nodes;
        self.pooled_tails += slice.counts.pooled_tails;
        let same_strikes = slice.distribution.knots.chunk_by(|a, b| a.x == b.x);
        self.atoms += same_strikes.filter(|knots| knots[0].mass_to(&knots[knots.len() - 1]) > 0.0).count();
        for side in Side::BOTH {
            match slice.distribution.tail(side) {
                None => self.bounded_tails += 1,
                Some(tail) if tail.scale == tail.anchor => self.plain_tails += 1,
                Some(_) => self.anchored_tails += 1,
            }
        }
    }

    /// Checks the total probability and the mean, by summing over the pieces, the point masses and the tails.
    fn integrate(&mut self, Slice { distribution, maturity, .. }: &Slice) {
        let (mut mass, mut mean) = (0.0, 0.0);
        for tail in Side::BOTH.into_iter().filter_map(|side| distribution.tail(side)) {
            mass += tail.mass;
            mean += tail.mass * tail.anchor + tail.side().sign() * tail.integrated_price();
        }
        for pair in distribution.knots.windows(2) {
            let (part, width) = (pair[0].mass_to(&pair[1]), pair[1].x - pair[0].x);
            mass += part;
            mean += part * (pair[0].x + 0.5 * width);
            if width != 0.0 {
                self.least_density.keep_worst(f64::lt, part / width, *maturity, pair[0].x);
            }
        }
        let errors = [(mass - 1.0).abs(), (mean / distribution.forward - 1.0).abs()];
        self.mass_error.keep_worst(f64::gt, errors[0], *maturity, f64::NAN);
        self.mean_error.keep_worst(f64::gt, errors[1], *maturity, f64::NAN);
        self.holds &= errors.iter().all(|&error| error <= sum_tolerance(distribution));
    }

    fn reprice(&mut self, slice: &Slice) {
        let (stored, integrated) = (&*slice.distribution, slice.distribution.reintegrated());
        for &(strike, quote) in &slice.quotes {
            let [from_knots, from_masses] =
                [stored, &integrated].map(|distribution| (distribution.price(strike) - quote).abs());
            self.repricing_error.keep_worst(
                f64::gt,
                from_knots.max(from_masses) * slice.discount,
                slice.maturity,
                strike,
            );
            let size = strike.max(stored.forward);
            self.holds &= from_knots <= ALLOWED_ROUNDINGS * ROUNDING * size
                && from_masses <= sum_tolerance(stored) * size;
        }
    }

    fn compare(
        &mut self,
        early: &Slice,
        early_distribution: &Distribution,
        late: &Slice,
        late_distribution: &Distribution,
    ) {
        let moneyness = |slice: &Slice| {
            let ends = [slice.quotes.first(), slice.quotes.last()];
            ends.map(|quote| quote.map_or(1.0, |quote| quote.0 / slice.distribution.forward))
        };
        let ([a, b], [c, d]) = (moneyness(early), moneyness(late));
        let (lowest, highest) = (a.min(c), b.max(d));
        let forward = late.distribution.forward;
        let pieces_across_forward = [early_distribution, late_distribution].map(piece_across_forward);
        let mut visit = |PriceGap { x, slack, rounding }| {
            let is_across_forward = pieces_across_forward.iter().flatten().any(|span| span.contains(&x));
            let absolute_tolerance = if is_across_forward { ROUNDING } else { NEGLIGIBLE_PRICE };
            let is_violated = -slack > ALLOWED_ROUNDINGS * rounding + absolute_tolerance;
            self.holds &= !is_violated;
            if is_violated || (lowest..=highest).contains(&x) {
                self.least_calendar_slack.keep_worst(
                    f64::lt,
                    slack * forward * late.discount,
                    late.maturity,
                    x * forward,
                );
            }
        };
        for (segment, from, to) in late_distribution.segments_from(0.0) {
            let cuts = [from, lowest.clamp(from, to), highest.clamp(from, to), to];
            for part in cuts.windows(2).filter(|part| part[0] < part[1]) {
                visit_candidate_minima(segment, part[0], part[1], early_distribution, &mut visit);
            }
        }
        self.holds &= Side::BOTH.into_iter().all(|side| {
            // An atom at zero is heavier than any left tail.
            late_distribution.end(side).x == 0.0
                || decays_no_faster(late_distribution.tail(side), early_distribution.tail(side))
        });
    }
}

/// The strike range of the piece that contains the forward, for a distribution normalised to a forward of 1. One end of
/// this piece stores a put price and the other a call price. Converting between them by put-call parity adds a rounding
/// error proportional to the forward, however small the prices are. So the calendar test needs a wider tolerance in
/// this piece; without it, the valid surface of `tests/fuzz_finds/tiny-prices-across-the-forward` fails.
fn piece_across_forward(distribution: &Distribution) -> Option<RangeInclusive<f64>> {
    let (before, after) =
        distribution.knots.split_at(distribution.knots.partition_point(|knot| knot.x < 1.0));
    Some(before.last()?.x..=after.first()?.x)
}

/// The relative error allowed in a sum over all pieces.
fn sum_tolerance(distribution: &Distribution) -> f64 {
    ROUNDING * (ALLOWED_ROUNDINGS + distribution.knots.len() as f64)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::construct::{BuildSettings, construct};
    use crate::distribution::piecewise::Knot;
    use crate::market::data::MarketData;

    fn slices(vols: [f64; 2], calendar_order: bool) -> Vec<Slice> {
        let mut market = MarketData::default();
        market.set_rates(100.0, 0.02, 0.0).unwrap();
        let strikes: Vec<f64> = (14..=28).map(|i| f64::from(i) * 5.0).collect();
        for (maturity, vol) in [0.5, 1.0].into_iter().zip(vols) {
            market.add_vols(maturity, &strikes, &[vol; 15]).unwrap();
        }
        construct(&market, &BuildSettings { calendar_order, ..BuildSettings::default() }).unwrap()
    }

    fn corrupted(damage: impl FnOnce(&mut Distribution)) -> Certificate {
        let mut slices = slices([0.2, 0.2], true);
        damage(Arc::make_mut(&mut slices[1].distribution));
        let certificate = Certificate::new(slices.iter(), true);
        assert!(!certificate.holds);
        certificate
    }

    #[test]
    fn a_built_surface_passes() {
        let certificate = Certificate::new(slices([0.2, 0.2], true).iter(), true);
        assert!(certificate.holds && certificate.least_density.value > 0.0);
        assert!(certificate.repricing_error.value < 1e-13 && certificate.mean_error.value < 1e-14);
    }

    #[test]
    fn moved_mass_shows_in_the_mean_and_the_prices() {
        let certificate = corrupted(|distribution| {
            let median = distribution.knots.iter_mut().find(|knot| knot.cdf > 0.5).unwrap();
            (median.cdf, median.sf) = (median.cdf + 1e-8, median.sf - 1e-8);
        });
        assert!(certificate.mean_error.value > 1e-11 && certificate.mean_error.maturity == 1.0);
    }

    #[test]
    fn lost_mass_is_measured() {
        let mut lost = 0.0;
        let certificate = corrupted(|distribution| lost = distribution.right.take().unwrap().mass);
        assert!((certificate.mass_error.value - lost).abs() < 1e-15);
    }

    #[test]
    fn a_negative_density_is_located() {
        let mut strike = 0.0;
        let certificate = corrupted(|distribution| {
            strike = distribution.knots[4].x;
            let level = distribution.knots[3].level();
            distribution.knots[5] = Knot::new(distribution.knots[5].point(), level);
        });
        assert!(certificate.least_density.value < 0.0 && certificate.least_density.strike == strike);
    }

    #[test]
    fn a_missed_quote_is_located() {
        let mut slices = slices([0.2, 0.2], true);
        slices[0].quotes[3].1 += 1e-9;
        let Certificate { holds, repricing_error: error, .. } = Certificate::new(slices.iter(), true);
        assert!(!holds && (error.maturity, error.strike) == (0.5, 85.0));
        assert!((error.value - 1e-9 * slices[0].discount).abs() < 1e-13);
    }

    #[test]
    fn calendar_arbitrage_between_knots_is_found_and_measured() {
        let slices = slices([0.3, 0.2], false);
        assert!(Certificate::new(slices.iter(), false).holds);
        let Certificate { holds, least_calendar_slack: slack, .. } = Certificate::new(slices.iter(), true);
        let [early, late] = [0, 1].map(|i| slices[i].distribution.normalised());
        let scanned = (0..200_000).map(|i| 0.9 + f64::from(i) * 1e-6).map(|x| late.price(x) - early.price(x));
        let scanned = scanned.fold(0.0, f64::min) * slices[1].distribution.forward * slices[1].discount;
        assert!(!holds && slack.value <= scanned && slack.value > scanned - 1e-10);
    }

    #[test]
    fn tails_that_cross_far_beyond_the_quotes_are_caught() {
        let mut slices = slices([0.2, 0.2], true);
        let steeper = 1.01 * slices[0].distribution.right.unwrap().power;
        let tail = Arc::make_mut(&mut slices[1].distribution).right.as_mut().unwrap();
        (tail.power, tail.scale) = (steeper, -steeper * tail.price / tail.mass);
        assert!(
            slices[1].distribution.broken_invariant().is_none()
                && !Certificate::new(slices.iter(), true).holds
        );
    }
}
