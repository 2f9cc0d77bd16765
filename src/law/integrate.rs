//! Prices recomputed from the masses alone.

use super::{Knot, Law, PowerTail, Side};

impl PowerTail {
    /// The price at the anchor.
    pub fn integrated_price(&self) -> f64 {
        self.mass * (self.scale / self.power.abs())
    }
}

impl Law {
    /// The law with every price replaced by the integral of the masses beyond it.
    pub fn reintegrated(&self) -> Law {
        let mut law = self.clone();
        let split = law.knots.partition_point(|knot| knot.x < law.forward);
        let (left, right) = law.knots.split_at_mut(split);
        integrate_inwards(left.iter_mut(), law.left.as_mut(), Side::Left);
        integrate_inwards(right.iter_mut().rev(), law.right.as_mut(), Side::Right);
        law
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
