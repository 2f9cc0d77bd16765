//! Moves one maturity's smile under a scenario.
//!
//! The new total vol (σ√T) at log-moneyness k is s̃(k) = `scale` · s(k + `log_strike_shift`) + `shift`. The old
//! distribution's knots are moved by that formula, with their slopes, so a vanishing change gives the old distribution
//! back. The moved knots are targets, each an option price and its slopes at one strike, from which the nearest
//! arbitrage-free distribution is built.

use crate::construct::{TargetPoint, TargetTail, nearest_distribution};
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Implied, Knot, Level, Point, PowerTail, Side};

/// A tail is moved knot by knot down to this mass, and beyond it as one power law.
const TAIL_MASS: f64 = 1e-5;

/// A change can bring the rest of a tail into the body of the distribution, as when the forward moves into it. Then
/// targets are added along its smile until this mass is left. That is ten times `TAIL_MASS`, so that a small change
/// adds no knot.
const EXTENSION_MASS: f64 = 1e-4;

/// They are added in steps of this many standard deviations, over which the mass beyond the forward falls by 8%,
const EXTENSION_STEP: f64 = 0.1;
/// or of this fraction of the distance to the forward if that is more,
const STEP_TOWARDS_FORWARD: f64 = 0.1;
/// and for no more steps than this, of which about 100 are enough for any shift.
const MAX_EXTENSION_STEPS: usize = 400;

/// The decrease in log tail mass from knot to knot. Two pieces then match the price to 3e-6, which is its cube over 20.
const LOG_MASS_STEP: f64 = 0.04;

/// No knot is added to a tail outside this range of strike over forward.
const MONEYNESS: (f64, f64) = (1e-12, 1e12);

/// Knots closer than this many standard deviations are moved as one. A round trip through Black's formula is accurate
/// to about 1e-15, so a chord across that distance still has seven digits.
const MIN_KNOT_GAP: f64 = 1e-8;

/// A knot between two pieces is treated as just the point that splits their interval, and not as a target, if each
/// piece has at least this fraction of the interval's width and mass. Without that rule the knots would double each
/// time a scenario is applied to the result of another.
const MIN_SPLIT_FRACTION: f64 = 0.15;

/// A vol adjustment is reported only at strikes with at least this much mass beyond them.
const MATERIAL_MASS: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SmileChange {
    pub log_strike_shift: f64,
    pub scale: f64,
    pub shift: f64,
}

impl SmileChange {
    pub const NONE: SmileChange = SmileChange { log_strike_shift: 0.0, scale: 1.0, shift: 0.0 };

    /// The new value of a strike divided by the forward.
    pub fn moved_strike(&self, x: f64) -> f64 {
        x * libm::exp(-self.log_strike_shift)
    }

    /// The changed distribution, with option prices no lower than those of the `previous` maturity, and the largest
    /// adjustment of a total vol needed to remove arbitrage. All are on a forward of 1, and the knots at the `quoted`
    /// strikes are moved exactly.
    pub fn apply(
        &self,
        distribution: &Distribution,
        quoted: &[f64],
        previous: &Distribution,
    ) -> Option<(Distribution, f64)> {
        let [before, after] = Side::BOTH.map(|side| distribution.tail(side).map_or(Vec::new(), tail_targets));
        let old: Vec<TargetPoint> =
            before.into_iter().rev().chain(body_targets(distribution, quoted)).chain(after).collect();
        let targets: Vec<TargetPoint> = old.iter().map(|target| self.moved(target)).collect();
        let ends = [&old[0], &old[old.len() - 1]];
        let tail_shapes = Side::BOTH.map(|side| tail_target_shape(distribution, side, ends[side as usize]));
        let [before, after] = Side::BOTH.map(|side| {
            distribution.tail(side).map_or(Vec::new(), |tail| self.tail_extension(tail, ends[side as usize]))
        });
        let all: Vec<TargetPoint> = before.iter().rev().chain(&targets).chain(&after).copied().collect();
        let new = nearest_distribution(&all, tail_shapes, previous)?;
        let total_vol = |point: Point| Implied::new(point).map_or(0.0, |implied| implied.total_vol);
        let vol_error = |(target, old): (&TargetPoint, &TargetPoint)| {
            let reached = total_vol(Point { price: new.price(target.point.x), ..target.point });
            (reached - (self.scale * total_vol(old.point) + self.shift).max(0.0)).abs()
        };
        let is_material = |target: &TargetPoint| {
            target.point.x > 0.0 && target.levels[1].cdf.min(target.levels[0].sf) >= MATERIAL_MASS
        };
        let was_adjusted = |&(target, old): &(&TargetPoint, &TargetPoint)| {
            (is_material(old) || is_material(target))
                && (target.point.price == 0.0 || new.price(target.point.x) != target.point.price)
        };
        let vol_error = targets.iter().zip(&old).filter(was_adjusted).map(vol_error).fold(0.0, f64::max);
        let tail_extension = before.iter().chain(&after).filter(|target| is_material(target)).map(|target| {
            (total_vol(Point { price: new.price(target.point.x), ..target.point }) - total_vol(target.point))
                .abs()
        });
        let vol_error = tail_extension.fold(vol_error, f64::max);
        Some((new, vol_error))
    }

    /// Further moved targets along a tail, outwards from its last unmoved target `end`, while they are in the body of
    /// the new distribution. Where the old prices imply no vol, the smile is extended flat.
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
            // Where the support ends there is no vol to move, and the forward must stay within it.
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

    /// The target at a new strike, from the old total vol and its slopes.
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

/// The fraction of the width at which the middle target lies, if it is not an atom and splits the interval about
/// evenly.
fn even_split(first: &TargetPoint, middle: &TargetPoint, last: &TargetPoint) -> Option<f64> {
    let width = (middle.point.x - first.point.x) / (last.point.x - first.point.x);
    let mass = first.levels[1].to(middle.levels[0]) / first.levels[1].to(last.levels[0]);
    let is_even = [width, mass]
        .iter()
        .all(|fraction| (MIN_SPLIT_FRACTION..1.0 - MIN_SPLIT_FRACTION).contains(fraction));
    (is_even && middle.levels[0] == middle.levels[1]).then_some(width)
}

/// Unmoved targets along a tail, outwards from the strike at which it starts.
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

/// The tail beyond the last target keeps the origin of its power law, and at least half of the excess of its power over
/// that of a tail that does not decay.
fn tail_target_shape(distribution: &Distribution, side: Side, end: &TargetPoint) -> TargetTail {
    let flat = if side == Side::Left { 1.0 } else { 0.0 };
    distribution.tail(side).map_or(TargetTail { scale_ratio: 1.0, min_exponent: flat + 1.0 }, |tail| {
        let scale_ratio = if tail.scale == tail.anchor { 1.0 } else { 1.0 - tail.origin() / end.point.x };
        TargetTail { scale_ratio, min_exponent: 0.5 * (flat + tail.power.abs() / scale_ratio) }
    })
}
