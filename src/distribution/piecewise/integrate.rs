//! Recomputes a distribution's mean and option prices by integrating its probability masses.

use super::{Distribution, Knot, PowerTail, Side};

/// If the probability outside the atoms (point masses) is less than this, it counts as rounding error. The value is a
/// heuristic, a few thousand times machine epsilon.
const MIN_CONTINUOUS_MASS: f64 = 1e-12;

impl PowerTail {
    /// The option price where the tail starts, computed from the tail's probability.
    pub fn integrated_price(&self) -> f64 {
        self.mass * (self.scale / self.power.abs())
    }
}

impl Distribution {
    /// The distribution with its forward and option prices computed from its masses. The tails' prices must be set
    /// already.
    pub fn with_prices_from_masses(self) -> Distribution {
        Distribution { forward: self.mean(), ..self }.reintegrated()
    }

    /// The probability that is not in atoms, and the distribution with the atoms removed. `None` if that probability is
    /// only rounding error.
    pub fn without_atoms(&self) -> Option<(f64, Distribution)> {
        let continuous_mass = |two: &[Knot]| if two[0].x < two[1].x { two[0].mass_to(&two[1]) } else { 0.0 };
        let masses: Vec<f64> = self.knots.windows(2).map(continuous_mass).collect();
        let [left, right] = Side::BOTH.map(|side| self.end(side).level().mass(side));
        let total = left + masses.iter().sum::<f64>() + right;
        if total < MIN_CONTINUOUS_MASS {
            return None;
        }
        let (mut distribution, count) = (self.clone(), masses.len());
        (distribution.knots[0].cdf, distribution.knots[count].sf) = (left / total, right / total);
        for i in 0..count {
            distribution.knots[i + 1].cdf = distribution.knots[i].cdf + masses[i] / total;
            distribution.knots[count - 1 - i].sf =
                distribution.knots[count - i].sf + masses[count - 1 - i] / total;
        }
        for tail in [&mut distribution.left, &mut distribution.right].into_iter().flatten() {
            (tail.mass, tail.price) = (tail.mass / total, tail.price / total);
        }
        // With heavy tails the new mean may lie in a tail, which this type cannot represent. In that case the original
        // distribution is returned, with its atoms.
        let distribution = distribution.with_prices_from_masses();
        let body = distribution.end(Side::Left).x..=distribution.end(Side::Right).x;
        Some(if body.contains(&distribution.forward) { (total, distribution) } else { (1.0, self.clone()) })
    }

    /// The mean that the masses and the tails' prices give.
    pub fn mean(&self) -> f64 {
        let beyond = |side: Side| {
            self.tail(side).map_or(0.0, |tail| tail.mass * tail.anchor + side.sign() * tail.price)
        };
        let piece = |two: &[Knot]| two[0].mass_to(&two[1]) * 0.5 * (two[0].x + two[1].x);
        // Use compensated summation, because put-call parity at the mean must hold to within rounding error.
        let (mut sum, mut compensation) = (0.0_f64, 0.0);
        for term in Side::BOTH.map(beyond).into_iter().chain(self.knots.windows(2).map(piece)) {
            let next = sum + term;
            compensation += if sum > term { (sum - next) + term } else { (term - next) + sum };
            sum = next;
        }
        sum + compensation
    }

    /// The distribution with every option price recomputed by integrating the tail probability from the far end of the
    /// distribution to the option's strike.
    pub fn reintegrated(&self) -> Distribution {
        let mut distribution = self.clone();
        let split = distribution.knots.partition_point(|knot| knot.x < distribution.forward);
        let (left, right) = distribution.knots.split_at_mut(split);
        integrate_inwards(left.iter_mut(), distribution.left.as_mut(), Side::Left);
        integrate_inwards(right.iter_mut().rev(), distribution.right.as_mut(), Side::Right);
        distribution
    }
}

fn integrate_inwards<'a>(
    knots: impl Iterator<Item = &'a mut Knot>,
    tail: Option<&mut PowerTail>,
    side: Side,
) {
    let start = tail.map_or(0.0, |tail| {
        tail.price = tail.integrated_price();
        tail.price
    });
    let mut outer: Option<Knot> = None;
    for knot in knots {
        knot.price = outer.map_or(start, |outer| {
            outer.price
                + (knot.x - outer.x).abs() * 0.5 * (outer.level().mass(side) + knot.level().mass(side))
        });
        outer = Some(*knot);
    }
}
