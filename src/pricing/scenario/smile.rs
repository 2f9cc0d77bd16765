//! Moves one maturity's smile under a scenario.
//!
//! If s(k) is the old total vol (σ√T) at log-moneyness k, the new total vol is `scale` · s(k + `log_strike_shift`) +
//! `shift`.
//!
//! A distribution consists of pieces of constant density, which meet at knots, and of power-law tails. The option price
//! and its slopes at each knot are moved by the formula above, so the result tends to the old distribution as the
//! change tends to zero. Each moved knot is a *target*: a strike with the option price and slopes that are wanted
//! there. The targets may contain arbitrage, so the result is the arbitrage-free distribution nearest to them.

use crate::construct::{TargetPoint, TargetTail, nearest_distribution};
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::total_vol::total_vol;
use crate::distribution::piecewise::{Distribution, Implied, Knot, Level, Point, PowerTail, Side};

/// A tail is cut into knots, which are moved one by one, out to this tail probability. The rest is moved as a single
/// power law.
const TAIL_MASS: f64 = 1e-5;

/// A change can bring the far part of a tail into the body of the distribution, for example when the forward moves a
/// long way towards that tail. More targets are then added along the tail, until the new tail probability falls to this
/// value. The value is ten times `TAIL_MASS`, so that a small change adds no knot.
const EXTENSION_MASS: f64 = 1e-4;

/// These extra targets are spaced by this many standard deviations of log strike. At the money, such a step lowers the
/// tail probability by 8%.
const EXTENSION_STEP: f64 = 0.1;
/// While an extra target has not yet reached the new forward, the step is at least this fraction of its distance from
/// the forward in log strike.
const STEP_TOWARDS_FORWARD: f64 = 0.1;
/// The most extra targets on one side. About 100 are enough for any shift.
const MAX_EXTENSION_STEPS: usize = 400;

/// The decrease in log tail probability from one knot of a tail to the next. Two pieces between such knots match the
/// tail's price to a relative error of about 0.04³ / 20 = 3e-6.
const LOG_MASS_STEP: f64 = 0.04;

/// No knot is added to a tail outside this range of strike over forward.
const MONEYNESS: (f64, f64) = (1e-12, 1e12);

/// Knots closer than this many standard deviations are moved as a single knot. Converting a price to a vol and back is
/// accurate to about 1e-15, so the slope between two prices this far apart still has seven correct digits.
const MIN_KNOT_GAP: f64 = 1e-8;

/// The construction joins neighbouring targets by two pieces, and so adds a knot between them. Such a knot should not
/// become a target in its turn, or the number of knots would double each time a scenario is applied to the result of
/// another. So an unquoted knot is skipped if the pieces on its two sides each have at least this fraction of their
/// combined width and probability.
const MIN_SPLIT_FRACTION: f64 = 0.15;

/// A vol adjustment is reported only at strikes whose tail probability is at least this large.
const MATERIAL_MASS: f64 = 1e-3;

/// After a roll of time, targets are at most this many new standard deviations apart. Two pieces between such targets
/// keep a flat smile to 0.1% of the vol out to two standard deviations; `tests/api/scenario_time.rs` checks that.
const MAX_TARGET_GAP: f64 = 0.25;

/// That spacing is kept, and vol adjustments are reported, out to this many standard deviations. A normal distribution
/// has a probability of 1e-9 beyond.
const MAX_SCORE: f64 = 6.0;

/// A strike is near the money within this many standard deviations, which hold 95% of a normal distribution.
const CENTRAL_SCORE: f64 = 2.0;

/// A smaller total vol is taken as 0, since its targets would lie within about 1,000 ulps of each other.
const MIN_TOTAL_VOL: f64 = 1e-12;

/// The largest adjustments of a total vol that were needed to remove arbitrage.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VolAdjustment {
    pub anywhere: f64,
    pub near_the_money: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SmileChange {
    pub log_strike_shift: f64,
    pub scale: f64,
    pub shift: f64,
}

impl SmileChange {
    pub const NONE: SmileChange = SmileChange { log_strike_shift: 0.0, scale: 1.0, shift: 0.0 };

    /// The moneyness (strike / forward) to which the old moneyness `x` moves.
    pub fn moved_strike(&self, x: f64) -> f64 {
        x * libm::exp(-self.log_strike_shift)
    }

    /// Applies the change to a distribution. Returns the new distribution, whose option prices are no lower than those
    /// of the `previous` maturity, and the adjustment that this took. All distributions are normalised to a forward of
    /// 1. The knots at the `quoted` strikes always become targets.
    pub fn apply(
        &self,
        distribution: &Distribution,
        quoted: &[f64],
        previous: &Distribution,
    ) -> Option<(Distribution, VolAdjustment)> {
        if self.scale == 0.0 && self.shift < MIN_TOTAL_VOL {
            return Some((previous.clone(), VolAdjustment::default()));
        }
        let [before, after] = Side::BOTH.map(|side| distribution.tail(side).map_or(Vec::new(), tail_targets));
        let old: Vec<TargetPoint> =
            before.into_iter().rev().chain(body_targets(distribution, quoted)).chain(after).collect();
        let old = if self.scale < 1.0 { self.refined(distribution, &old) } else { old };
        let targets: Vec<TargetPoint> = old.iter().map(|target| self.moved(target)).collect();
        let ends = [&old[0], &old[old.len() - 1]];
        let tail_shapes = Side::BOTH.map(|side| tail_target_shape(distribution, side, ends[side as usize]));
        let [before, after] = Side::BOTH.map(|side| {
            distribution.tail(side).map_or(Vec::new(), |tail| self.tail_extension(tail, ends[side as usize]))
        });
        let all: Vec<TargetPoint> = before.iter().rev().chain(&targets).chain(&after).copied().collect();
        let new = nearest_distribution(&all, tail_shapes, previous)?;
        let vol_at = |point: Point| Implied::new(point).map_or(0.0, |implied| implied.total_vol);
        let is_material = |target: &TargetPoint| {
            target.point.x > 0.0 && target.levels[1].cdf.min(target.levels[0].sf) >= MATERIAL_MASS
        };
        let was_adjusted = |&(target, old): &(&TargetPoint, &TargetPoint)| {
            (is_material(old) || is_material(target))
                && (target.point.price == 0.0 || new.price(target.point.x) != target.point.price)
        };
        let wanted = |(target, old): (&TargetPoint, &TargetPoint)| {
            (target.point.x, (self.scale * vol_at(old.point) + self.shift).max(0.0))
        };
        let extension = before.iter().chain(&after).filter(|target| is_material(target));
        let extension = extension.map(|target| (target.point.x, vol_at(target.point)));
        let (mut adjustment, at_the_money) = (VolAdjustment::default(), total_vol(&new));
        for (x, wanted) in targets.iter().zip(&old).filter(was_adjusted).map(wanted).chain(extension) {
            let (distance, reached) = (libm::log(x).abs(), vol_at(Point { x, price: new.price(x) }));
            let change = (reached - wanted).abs();
            if distance <= MAX_SCORE * wanted.max(at_the_money) {
                adjustment.anywhere = adjustment.anywhere.max(change);
            }
            if distance <= CENTRAL_SCORE * at_the_money {
                adjustment.near_the_money = adjustment.near_the_money.max(change);
            }
        }
        Some((new, adjustment))
    }

    /// The `old` targets, and more between them where they are too far apart for the new distribution. A roll of time
    /// narrows the distribution but leaves the strikes, so shortly before an expiry all of it lies between two knots.
    fn refined(&self, distribution: &Distribution, old: &[TargetPoint]) -> Vec<TargetPoint> {
        let centre = libm::exp(self.log_strike_shift);
        let old_vol = Implied::new(distribution.at(centre).0).map(|implied| implied.total_vol);
        let Some(new_vol) = old_vol.map(|old_vol| (self.scale * old_vol + self.shift).max(MIN_TOTAL_VOL))
        else {
            return old.to_vec();
        };
        let [lowest, highest, max_ratio] =
            [-MAX_SCORE, MAX_SCORE, MAX_TARGET_GAP].map(|score| libm::exp(score * new_vol.min(1.0)));
        let (mut targets, mut rest) = (vec![old[0]], Vec::from_iter(old[1..].iter().rev().copied()));
        while let (Some(lower), Some(&upper)) = (targets.last_mut(), rest.last()) {
            let (from, to) = (lower.point.x, upper.point.x);
            if to > lowest * centre && from < highest * centre && to > max_ratio * from {
                // The first new target is the knot that `body_targets` skipped, so that a small roll changes little.
                let (point, level) =
                    distribution.at(from + std::mem::replace(&mut lower.split, 0.5) * (to - from));
                rest.push(TargetPoint { point, levels: [level; 2], split: 0.5 });
            } else {
                targets.extend(rest.pop());
            }
        }
        targets
    }

    /// The extra targets along a tail, already moved. They run outwards from `end`, the tail's outermost target before
    /// the move, for as long as they fall in the body of the new distribution. Where the old prices are too small to
    /// imply a vol, the smile is extended flat.
    fn tail_extension(&self, tail: &PowerTail, end: &TargetPoint) -> Vec<TargetPoint> {
        let (side, mut targets) = (tail.side(), Vec::new());
        let Some(Implied { mut x, mut total_vol }) = Implied::new(end.point) else { return targets };
        let mut last = self.moved(end);
        for _ in 0..MAX_EXTENSION_STEPS {
            let (distance_to_forward, wanted) =
                (-side.sign() * libm::log(last.point.x), self.scale * total_vol + self.shift);
            let is_in_body = distance_to_forward > 0.0 || last.levels[0].mass(side) > EXTENSION_MASS;
            let step = (EXTENSION_STEP * wanted.min(1.0)).max(STEP_TOWARDS_FORWARD * distance_to_forward);
            x *= libm::exp(side.sign() * step);
            if !is_in_body || wanted <= 0.0 || step < MIN_KNOT_GAP || !(MONEYNESS.0..MONEYNESS.1).contains(&x)
            {
                break;
            }
            let (price, mass) = tail.at(x);
            let old = Implied::new(Point { x, price });
            let skew = old.map_or(0.0, |old| old.skew(Level::with_mass_on(side, mass)));
            total_vol = old.map_or(total_vol, |old| old.total_vol);
            last = self.target(self.moved_strike(x), total_vol, [skew; 2], 0.5);
            targets.push(last);
        }
        targets
    }

    fn moved(&self, &TargetPoint { point, levels, split }: &TargetPoint) -> TargetPoint {
        let x = self.moved_strike(point.x);
        let Some(old) = Implied::new(point) else {
            // At an end of the support the option has no time value, so there is no vol to move. Only the strike moves,
            // and it must not cross the forward, which has to stay inside the support.
            let x = if point.x < 1.0 {
                x.min(1.0)
            } else if point.x > 1.0 {
                x.max(1.0)
            } else {
                1.0
            };
            return TargetPoint { point: Point { x, price: point.price }, levels, split };
        };
        self.target(x, old.total_vol, levels.map(|level| old.skew(level)), split)
    }

    /// The target at the new moneyness `x`, given the old total vol and the old skews to the left and right of the
    /// knot.
    fn target(&self, x: f64, total_vol: f64, skews: [f64; 2], split: f64) -> TargetPoint {
        let new = Implied { x, total_vol: self.scale * total_vol + self.shift };
        if new.total_vol <= 0.0 {
            return TargetPoint {
                point: Point { x, price: 0.0 },
                levels: [Level::with_mass_on(Side::of(x), 0.0); 2],
                split,
            };
        }
        TargetPoint { point: new.point(), levels: skews.map(|skew| new.level(self.scale * skew)), split }
    }
}

fn body_targets(distribution: &Distribution, quoted: &[f64]) -> Vec<TargetPoint> {
    let near = (MIN_KNOT_GAP * distribution.price(1.0)).max(16.0 * f64::EPSILON);
    let target = |run: &[Knot]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let point = if first.x < 1.0 && 1.0 <= last.x { distribution.at(1.0).0 } else { first.point() };
        TargetPoint { point, levels: [first.level(), last.level()], split: 0.5 }
    };
    let all: Vec<TargetPoint> =
        distribution.knots.chunk_by(|a, b| b.x - a.x <= near * a.x).map(target).collect();
    let is_quoted = |x: f64| {
        let next = quoted.partition_point(|&strike| strike < x && !same_strike(x, strike));
        quoted.get(next).is_some_and(|&strike| same_strike(x, strike))
    };
    let (mut targets, mut rest) = (Vec::with_capacity(all.len()), &all[..]);
    while let [first, later @ ..] = rest {
        let split = match later {
            [middle, last, ..] if !is_quoted(middle.point.x) => even_split(first, middle, last),
            _ => None,
        };
        targets.push(TargetPoint { split: split.unwrap_or(first.split), ..*first });
        rest = &later[usize::from(split.is_some())..];
    }
    targets
}

/// The position of the `middle` target, as a fraction of the distance from `first` to `last`. Returns `None` if it is a
/// point mass, or if it splits the width or the probability less evenly than `MIN_SPLIT_FRACTION` allows.
fn even_split(first: &TargetPoint, middle: &TargetPoint, last: &TargetPoint) -> Option<f64> {
    let width = (middle.point.x - first.point.x) / (last.point.x - first.point.x);
    let mass = first.levels[1].to(middle.levels[0]) / first.levels[1].to(last.levels[0]);
    let is_even = [width, mass]
        .iter()
        .all(|fraction| (MIN_SPLIT_FRACTION..1.0 - MIN_SPLIT_FRACTION).contains(fraction));
    (is_even && middle.levels[0] == middle.levels[1]).then_some(width)
}

/// The targets along a tail before the move, outwards from the strike at which the tail starts.
fn tail_targets(tail: &PowerTail) -> Vec<TargetPoint> {
    let mass_ratio = libm::exp(-LOG_MASS_STEP * tail.index().clamp(1e-6, 1.0));
    let masses = std::iter::successors(Some(tail.mass), |mass| Some(mass * mass_ratio)).skip(1);
    let target = |mass: f64| TargetPoint {
        point: tail.point_with_mass_beyond(mass),
        levels: [Level::with_mass_on(tail.side(), mass); 2],
        split: 0.5,
    };
    let mut reached = tail.anchor;
    let goes_on = |target: &TargetPoint| {
        let step = (target.point.x - std::mem::replace(&mut reached, target.point.x)).abs();
        (MONEYNESS.0..MONEYNESS.1).contains(&reached) && step > MIN_KNOT_GAP * reached
    };
    masses.take_while(|&mass| mass > TAIL_MASS).map(target).take_while(goes_on).collect()
}

/// The shape wanted for the new tail beyond the outermost target. The tail keeps the old shift of its power law (the
/// strike from which the power is measured). Its exponent may fall at most halfway from the old value to that of a tail
/// that does not decay, which is 1 on the left and 0 on the right.
fn tail_target_shape(distribution: &Distribution, side: Side, end: &TargetPoint) -> TargetTail {
    let flat = if side == Side::Left { 1.0 } else { 0.0 };
    distribution.tail(side).map_or(TargetTail { scale_ratio: 1.0, min_exponent: flat + 1.0 }, |tail| {
        let scale_ratio = if tail.scale == tail.anchor { 1.0 } else { 1.0 - tail.origin() / end.point.x };
        TargetTail { scale_ratio, min_exponent: 0.5 * (flat + tail.power.abs() / scale_ratio) }
    })
}
