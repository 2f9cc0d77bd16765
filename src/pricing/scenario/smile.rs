//! One maturity's smile under a scenario.
//!
//! The new implied deviation at log-moneyness k is s̃(k) = `scale` · s(k + `slide`) + `shift`. The old law's knots are
//! moved by that formula, with their slopes, so a vanishing change gives the old law back.

use crate::construct::{Ending, Pin, redraw};
use crate::distribution::piecewise::geometry::same_strike;
use crate::distribution::piecewise::{Distribution, Implied, Knot, Level, Point, PowerTail, Side};

/// A tail is moved knot by knot down to this mass, and beyond it as one power law.
const TAIL_MASS: f64 = 1e-5;

/// A change can bring the rest of a tail into the body, as when the forward slides into it. Then its smile is followed
/// until this mass is left. That is ten times `TAIL_MASS`, so that a small change adds no knot.
const EXPOSED_MASS: f64 = 1e-4;

/// It is followed in steps of this many deviations, over which the mass beyond the forward falls by 8%,
const STRIDE: f64 = 0.1;
/// or of this share of the way to the forward if that is more,
const APPROACH: f64 = 0.1;
/// and for no more steps than this, of which about 100 serve any slide.
const MOST_STRIDES: usize = 400;

/// A tail's mass falls by e to this power from knot to knot. Two pieces then follow the price to 3e-6, the cube
/// over 20.
const TAIL_DECAY: f64 = 0.04;

/// No such knot lies outside these strikes.
const MONEYNESS: (f64, f64) = (1e-12, 1e12);

/// Knots nearer than this many deviations are moved as one. Prices return from Black's formula to about 1e-15, so a
/// chord across that distance still has seven digits.
const TWIN_KNOTS: f64 = 1e-8;

/// A knot between two pieces is only the split of their interval, if each has at least this share of its width and its
/// mass. Without that rule the knots would double with each scenario of a scenario.
const EVEN: f64 = 0.15;

/// A shortfall of vol counts where at least this much mass lies beyond.
const MATERIAL_MASS: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Change {
    pub slide: f64,
    pub scale: f64,
    pub shift: f64,
}

impl Change {
    pub const NONE: Change = Change { slide: 0.0, scale: 1.0, shift: 0.0 };

    /// Where a strike over the forward goes.
    pub fn place(&self, x: f64) -> f64 {
        x * libm::exp(-self.slide)
    }

    /// The changed law over the floor, and the most by which a deviation had to give way. All are on a forward of 1,
    /// and the knots at the `quoted` strikes are moved exactly.
    pub fn apply(
        &self,
        distribution: &Distribution,
        quoted: &[f64],
        floor: &Distribution,
    ) -> Option<(Distribution, f64)> {
        let [before, after] = Side::BOTH.map(|side| distribution.tail(side).map_or(Vec::new(), tail_pins));
        let old: Vec<Pin> =
            before.into_iter().rev().chain(body_pins(distribution, quoted)).chain(after).collect();
        let pins: Vec<Pin> = old.iter().map(|pin| self.moved(pin)).collect();
        let ends = [&old[0], &old[old.len() - 1]];
        let endings = Side::BOTH.map(|side| ending(distribution, side, ends[side as usize]));
        let [before, after] = Side::BOTH.map(|side| {
            distribution.tail(side).map_or(Vec::new(), |tail| self.exposed(tail, ends[side as usize]))
        });
        let all: Vec<Pin> = before.iter().rev().chain(&pins).chain(&after).copied().collect();
        let new = redraw(&all, endings, floor)?;
        let total_vol = |point: Point| Implied::new(point).map_or(0.0, |implied| implied.total_vol);
        let miss = |(pin, old): (&Pin, &Pin)| {
            let reached = total_vol(Point { price: new.price(pin.point.x), ..pin.point });
            (reached - (self.scale * total_vol(old.point) + self.shift).max(0.0)).abs()
        };
        let is_material =
            |pin: &Pin| pin.point.x > 0.0 && pin.levels[1].cdf.min(pin.levels[0].sf) >= MATERIAL_MASS;
        let has_given_way = |&(pin, old): &(&Pin, &Pin)| {
            (is_material(old) || is_material(pin))
                && (pin.point.price == 0.0 || new.price(pin.point.x) != pin.point.price)
        };
        let miss = pins.iter().zip(&old).filter(has_given_way).map(miss).fold(0.0, f64::max);
        let exposed = before.iter().chain(&after).filter(|pin| is_material(pin)).map(|pin| {
            (total_vol(Point { price: new.price(pin.point.x), ..pin.point }) - total_vol(pin.point)).abs()
        });
        let miss = exposed.fold(miss, f64::max);
        Some((new, miss))
    }

    /// The moved pins of a tail, outwards from its old pin `end`, while they are in the body of the new law. Where the
    /// old prices run out, the smile goes on flat.
    fn exposed(&self, tail: &PowerTail, end: &Pin) -> Vec<Pin> {
        let (side, mut pins) = (tail.side(), Vec::new());
        let Some(Implied { mut x, mut total_vol }) = Implied::new(end.point) else { return pins };
        let mut last = self.moved(end);
        for _ in 0..MOST_STRIDES {
            let (way, wanted) = (-side.sign() * libm::log(last.point.x), self.scale * total_vol + self.shift);
            let is_exposed = way > 0.0 || last.levels[0].mass(side) > EXPOSED_MASS;
            let step = (STRIDE * wanted.min(1.0)).max(APPROACH * way);
            x *= libm::exp(side.sign() * step);
            if !is_exposed || wanted <= 0.0 || step < TWIN_KNOTS || !(MONEYNESS.0..MONEYNESS.1).contains(&x) {
                break;
            }
            let (price, mass) = tail.at(x);
            let old = Implied::new(Point { x, price });
            let skew = old.map_or(0.0, |old| old.skew(Level::leaving(side, mass)));
            total_vol = old.map_or(total_vol, |old| old.total_vol);
            last = self.pin(self.place(x), total_vol, [skew; 2], 0.5);
            pins.push(last);
        }
        pins
    }

    fn moved(&self, &Pin { point, levels, split }: &Pin) -> Pin {
        let x = self.place(point.x);
        let Some(old) = Implied::new(point) else {
            // Where the support ends there is no vol to move, and the forward must stay within it.
            let x = if point.x < 1.0 {
                x.min(1.0)
            } else if point.x > 1.0 {
                x.max(1.0)
            } else {
                1.0
            };
            return Pin { point: Point { x, price: point.price }, levels, split };
        };
        self.pin(x, old.total_vol, levels.map(|level| old.skew(level)), split)
    }

    /// The pin at a new strike, from the old deviation and its slopes.
    fn pin(&self, x: f64, total_vol: f64, skews: [f64; 2], split: f64) -> Pin {
        let new = Implied { x, total_vol: self.scale * total_vol + self.shift };
        if new.total_vol <= 0.0 {
            return Pin {
                point: Point { x, price: 0.0 },
                levels: [Level::leaving(Side::of(x), 0.0); 2],
                split,
            };
        }
        Pin { point: new.point(), levels: skews.map(|skew| new.level(self.scale * skew)), split }
    }
}

fn body_pins(distribution: &Distribution, quoted: &[f64]) -> Vec<Pin> {
    let near = (TWIN_KNOTS * distribution.price(1.0)).max(16.0 * f64::EPSILON);
    let pin = |run: &[Knot]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let point = if first.x < 1.0 && 1.0 <= last.x { distribution.at(1.0).0 } else { first.point() };
        Pin { point, levels: [first.level(), last.level()], split: 0.5 }
    };
    let all: Vec<Pin> = distribution.knots.chunk_by(|a, b| b.x - a.x <= near * a.x).map(pin).collect();
    let is_quoted = |x: f64| {
        let next = quoted.partition_point(|&strike| strike < x && !same_strike(x, strike));
        quoted.get(next).is_some_and(|&strike| same_strike(x, strike))
    };
    let (mut pins, mut rest) = (Vec::with_capacity(all.len()), &all[..]);
    while let [first, later @ ..] = rest {
        let split = match later {
            [middle, last, ..] if !is_quoted(middle.point.x) => even_split(first, middle, last),
            _ => None,
        };
        pins.push(Pin { split: split.unwrap_or(first.split), ..*first });
        rest = &later[usize::from(split.is_some())..];
    }
    pins
}

/// The share of the width at which the middle pin lies, if it is no atom and parts the interval evenly.
fn even_split(first: &Pin, middle: &Pin, last: &Pin) -> Option<f64> {
    let width = (middle.point.x - first.point.x) / (last.point.x - first.point.x);
    let mass = first.levels[1].to(middle.levels[0]) / first.levels[1].to(last.levels[0]);
    let is_even = [width, mass].iter().all(|share| (EVEN..1.0 - EVEN).contains(share));
    (is_even && middle.levels[0] == middle.levels[1]).then_some(width)
}

/// Outwards from the anchor.
fn tail_pins(tail: &PowerTail) -> Vec<Pin> {
    let fall = libm::exp(-TAIL_DECAY * tail.index().clamp(1e-6, 1.0));
    let masses = std::iter::successors(Some(tail.mass), |mass| Some(mass * fall)).skip(1);
    let pin = |mass: f64| Pin {
        point: tail.point_leaving(mass),
        levels: [Level::leaving(tail.side(), mass); 2],
        split: 0.5,
    };
    let mut reached = tail.anchor;
    let goes_on = |pin: &Pin| {
        let step = (pin.point.x - std::mem::replace(&mut reached, pin.point.x)).abs();
        (MONEYNESS.0..MONEYNESS.1).contains(&reached) && step > TWIN_KNOTS * reached
    };
    masses.take_while(|&mass| mass > TAIL_MASS).map(pin).take_while(goes_on).collect()
}

/// The tail beyond the last pin keeps its origin, and at least half of its power's excess over that of no decay.
fn ending(distribution: &Distribution, side: Side, end: &Pin) -> Ending {
    let flat = if side == Side::Left { 1.0 } else { 0.0 };
    distribution.tail(side).map_or(Ending { stretch: 1.0, least_size: flat + 1.0 }, |tail| {
        let stretch = if tail.scale == tail.anchor { 1.0 } else { 1.0 - tail.origin() / end.point.x };
        Ending { stretch, least_size: 0.5 * (flat + tail.power.abs() / stretch) }
    })
}
