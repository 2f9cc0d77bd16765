//! Evaluation by binary search.

use super::{Curve, Marginal};
use crate::black;

/// Fills `out` with the uniform draws, strictly between 0 and 1, behind [`Marginal::sample`].
pub fn uniforms(seed: u64, offset: u64, out: &mut [f64]) {
    let mix = |z: u64| {
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    for (i, level) in out.iter_mut().enumerate() {
        let word =
            mix(mix(seed).wrapping_add(offset.wrapping_add(i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        *level = ((word >> 12) as f64 + 0.5) * f64::EPSILON;
    }
}

impl Marginal {
    pub(super) fn at(&self, curve: Curve, x: f64) -> f64 {
        if x.is_nan() {
            return x;
        }
        let forward = self.forward();
        match curve {
            Curve::Pdf => self.masses(x).0,
            Curve::Cdf => self.masses(x).1,
            Curve::Sf => self.masses(x).2,
            Curve::Quantile => self.invert(x, 1.0 - x),
            Curve::InverseSf => self.invert(1.0 - x, x),
            Curve::Call => self.discount * (self.time_value(x) + (forward - x).max(0.0)),
            Curve::Put => self.discount * (self.time_value(x) + (x - forward).max(0.0)),
            Curve::ImpliedVol => match self.time_value(x) {
                0.0 => 0.0,
                price => {
                    black::deviation(x / forward, price / forward).unwrap_or(f64::NAN) / self.maturity.sqrt()
                }
            },
        }
    }

    fn masses(&self, x: f64) -> (f64, f64, f64) {
        let knots = &self.law.knots;
        let after = knots.partition_point(|knot| knot.x <= x);
        if after == 0 || after == knots.len() {
            let tail = if after == 0 { self.law.left } else { self.law.right };
            let (density, mass) = tail.map_or((0.0, 0.0), |tail| match tail.mass_beyond(x) {
                0.0 => (0.0, 0.0),
                mass => (mass * tail.index() / (x - (tail.anchor - tail.scale)), mass),
            });
            return if after == 0 { (density, mass, 1.0 - mass) } else { (density, 1.0 - mass, mass) };
        }
        let (a, b) = (knots[after - 1], knots[after]);
        let density = a.mass_to(&b) / (b.x - a.x);
        (density, (a.cdf + density * (x - a.x)).min(1.0), (b.sf + density * (b.x - x)).min(1.0))
    }

    fn invert(&self, cdf: f64, sf: f64) -> f64 {
        if cdf < 0.0 || sf < 0.0 {
            return f64::NAN;
        }
        let knots = &self.law.knots;
        let after =
            knots.partition_point(|k| if cdf <= 0.5 { k.cdf < cdf || k.cdf == 0.0 } else { k.sf > sf });
        let (tail, mass) = if after == 0 { (self.law.left, cdf) } else { (self.law.right, sf) };
        if after == 0 || after == knots.len() {
            return tail.map_or(f64::NAN, |t| {
                t.anchor - t.scale + t.scale * libm::pow(mass / t.mass, 1.0 / (t.power - 1.0))
            });
        }
        let (a, b) = (knots[after - 1], knots[after]);
        let share = if cdf <= 0.5 { (cdf - a.cdf) / (b.cdf - a.cdf) } else { (a.sf - sf) / (a.sf - b.sf) };
        (a.x + share * (b.x - a.x)).min(b.x)
    }

    fn time_value(&self, x: f64) -> f64 {
        let knots = &self.law.knots;
        let is_put = x < self.forward();
        let after = knots.partition_point(|knot| if is_put { knot.x <= x } else { knot.x < x });
        if after == 0 && !is_put {
            return knots[0].price;
        }
        if after == 0 || after == knots.len() {
            return (if is_put { self.law.left } else { self.law.right })
                .map_or(0.0, |tail| tail.price_at(x));
        }
        let (a, b) = (knots[after - 1], knots[after]);
        let (price, beyond, step) = if is_put { (a.price, a.cdf, x - a.x) } else { (b.price, b.sf, b.x - x) };
        price + step * (beyond + 0.5 * a.mass_to(&b) * (step / (b.x - a.x)))
    }
}
