//! The inverse of Black's formula with SIMD, for the range of prices seen in markets.
//!
//! The `implied-vol` crate covers every price, but its control flow depends on the price, so it cannot run on vectors.
//! The crate handles the prices that this module does not. The tests compare both with extended-precision results.
//!
//! Let K be the moneyness (strike / forward), s = σ√T the total vol, a = |ln K|, u = a / s and q = s² / 8. Let φ and Φ
//! be the standard normal density and cdf. The out-of-the-money price divided by √K, written b(s), is the integral of
//! its vega. Expanding the exponential in that integral as a series gives
//!
//! ```text
//! b(s) = ∫₀ˢ φ(a / σ) e^(−σ² / 8) dσ = s φ(u) Σ (−q)ᵏ mₖ / k!
//! m₀ = 1 − u Φ(−u) / φ(u),    (2k + 1) mₖ = 1 − u² mₖ₋₁    (by parts)
//! ```
//!
//! The first term is Bachelier's price. No two prices are subtracted, so a small s loses no digits.

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

use crate::numerics::kernel::{Exponential, Lanes, Mask, ln_ratio, polynomial};

const SQRT_TWO_PI: f64 = 2.0 * SQRT_2 / FRAC_2_SQRT_PI;

/// The number of terms of the sum after the first. At `MAX_TOTAL_VOL` the first omitted term is
/// q¹⁴ / (29 · 14!) = 2e-17 at most.
const TERMS: usize = 13;
/// 1 / k, 1 / (2k + 1) and their product, from k = 1.
const RECIPROCALS: [[f64; 3]; TERMS] = {
    let (mut table, mut k) = ([[0.0; 3]; TERMS], 1);
    while k <= TERMS {
        table[k - 1] = [1.0 / k as f64, 1.0 / (2 * k + 1) as f64, 1.0 / (k * (2 * k + 1)) as f64];
        k += 1;
    }
    table
};
const MAX_TOTAL_VOL: f64 = 2.0;
/// The greatest a that the series handles. The recurrence for mₖ multiplies the rounding error of m₀ by
/// sinh(a / 2) / (a / 2), and m₀ ≤ 1 / u². Up to this a, the product of that factor and 1 / u² is below 1.
const MAX_LOG_MONEYNESS: f64 = 10.0;
/// Above this price, e^(u² / 2) is finite and u is below 39, which is the limit of the rational approximations below.
const MIN_PRICE: f64 = 1e-280;

/// The iteration has converged when |ε| · (1 + u² + s² / 4) is below this value, with ε as in [`Inversion::step`]. The
/// remaining error is about the fifth power of that quantity, which is less than rounding error.
const STEP_TOLERANCE: f64 = 4e-4;
/// One step converges for a total vol up to about 0.5, and two steps converge up to `MAX_TOTAL_VOL`.
const STEPS: usize = 2;

/// A numerator and a denominator, lowest power first. Each pair below is a minimax fit of the relative error for
/// 0 ≤ u ≤ 39, by Lawson's iteration in 90-digit arithmetic.
type Rational<const N: usize, const M: usize> = ([f64; N], [f64; M]);

/// m₀ as a function of u, within 8e-17.
const BACHELIER_PRICE: Rational<10, 12> = (
    [
        1.0,
        1.2881544971171552,
        0.8432445101807344,
        0.3579897047493696,
        0.10724015310763724,
        0.023364918788296395,
        0.003697323750946355,
        0.00041094316054524034,
        2.9346569874028338e-5,
        1.0439735501419247e-6,
    ],
    [
        1.0,
        2.541468634432671,
        3.0285030792586056,
        2.238843863119595,
        1.144007689897039,
        0.4256629845765743,
        0.11815603004194866,
        0.024591484929856303,
        0.0037853634483206917,
        0.00041407508139923465,
        2.9346569871983807e-5,
        1.043973550151233e-6,
    ],
);

/// Bachelier's total vol for the price b, divided by a + b, as a function of w = √(1 + ln(1 + a / b)) − 1, within
/// 3e-6 / (1 + min(u², 64)).
const BACHELIER_TOTAL_VOL: Rational<8, 9> = (
    [
        2.506634945906483,
        -1.4518764642741597,
        1.4155537210026778,
        -0.322970897452449,
        0.26294626648054303,
        -0.04439673427808543,
        0.03873927550786077,
        0.0034144458456621114,
    ],
    [
        1.0,
        0.4210479556893388,
        0.7997310880312777,
        0.28960947620658767,
        0.2210818739184655,
        0.18838635071296295,
        -0.04325997140185824,
        0.059482033744372324,
        0.004829348185114815,
    ],
);

/// m₁ / 8 as a function of w, within 1.1e-3.
const SECOND_TERM: Rational<3, 5> = (
    [0.04171031864083377, 0.0044323956843917624, 0.005542655621798123],
    [1.0, 0.13458897265404624, 0.6574001303796907, 0.19489918620726723, 0.08983968894907698],
);

#[inline(always)]
fn rational<L: Lanes, const N: usize, const M: usize>((numerator, denominator): &Rational<N, M>, x: L) -> L {
    polynomial(numerator, x) / polynomial(denominator, x)
}

/// The search for the s with b(s) = `price`.
#[derive(Clone, Copy)]
pub(crate) struct Inversion<L: Lanes> {
    /// a = |ln K|.
    distance: L,
    price: L,
    total_vol: L,
    /// The lanes that the series covers. The others hold harmless dummy inputs.
    covered: L::Mask,
}

impl<L: Lanes> Inversion<L> {
    /// Starts from Bachelier's total vol s₀, at which the first term of the series equals the price. Allowing for the
    /// second term corrects the estimate to s₀ / (1 − s₀² m₁ / 8).
    #[inline(always)]
    pub fn start(moneyness: L, price: L) -> Self {
        let one = L::splat(1.0);
        let log = ln_ratio(moneyness, one, moneyness - one);
        let distance = log.raised_to(L::splat(0.0) - log);
        let price = price / moneyness.sqrt();
        let covered =
            distance.below(L::splat(MAX_LOG_MONEYNESS)) & L::splat(MIN_PRICE).below(price) & price.below(one);
        let (distance, price) =
            (L::select(covered, distance, one), L::select(covered, price, L::splat(1e-3)));

        let w = (one + ln_ratio(distance + price, price, distance)).sqrt() - one;
        let first = (distance + price) * rational(&BACHELIER_TOTAL_VOL, w);
        let total_vol = first / (one - first * first * rational(&SECOND_TERM, w));
        Self { distance, price, total_vol, covered }
    }

    /// The total vol, and a mask of the lanes where it is valid. No lane's result depends on another's.
    #[inline(always)]
    pub fn solve(self) -> (L, L::Mask) {
        let (mut total_vol, mut converged) = self.step(self.total_vol);
        for _ in 1..STEPS {
            if converged.bits() == (1 << L::WIDTH) - 1 {
                break;
            }
            let (next, converges) = self.step(total_vol);
            (total_vol, converged) = (L::select(converged, total_vol, next), converged | converges);
        }
        let in_range = L::splat(0.0).below(total_vol) & total_vol.at_most(L::splat(MAX_TOTAL_VOL));
        (total_vol, self.covered & converged & in_range)
    }

    /// One step of the iteration. It uses the Taylor series of the inverse of b(s), in ε = (`price` − b) / (s b′), with
    /// A, B = u² ∓ s² / 4:
    ///
    /// ```text
    /// δs / s = ε + c₂ ε² / 2 + c₃ ε³ / 6 + c₄ ε⁴ / 24
    /// c₂ = −A,    c₃ = 2A² + A + 2B,    c₄ = −(3A + 2) c₃ − 8AB − 4A − 2B
    /// ```
    ///
    /// These follow from s b″ = A b′, which gives cₙ₊₁ = (1 − n − nA) cₙ + s dcₙ/ds.
    #[inline(always)]
    fn step(self, s: L) -> (L, L::Mask) {
        let number = L::splat;
        let (u, q) = (self.distance / s, number(0.125) * s * s);
        let (sum, e_to_minus_q) = self.series(u, q);
        let wanted = self.price * number(SQRT_TWO_PI) / s * Exponential::of(number(0.5) * u * u).value();
        let e = (wanted - sum) / e_to_minus_q;

        let (a, b) = (u * u - (q + q), u * u + (q + q));
        let c3 = a * (a + a + number(1.0)) + (b + b);
        let minus_c4 =
            (number(3.0) * a + number(2.0)) * c3 + (number(4.0) * a * (b + b + number(1.0)) + (b + b));
        let higher = number(1.0 / 6.0) * c3 - e * (number(1.0 / 24.0) * minus_c4);
        let change = (e - e * e * (number(0.5) * a)) + e * e * e * higher;
        let size = e * (number(1.0) + b);
        (s + s * change, (size * size).below(number(STEP_TOLERANCE * STEP_TOLERANCE)))
    }

    /// The sum Σ (−q)ᵏ mₖ / k!, and as a by-product Σ (−q)ᵏ / k!, which is e^(−q).
    #[inline(always)]
    fn series(self, u: L, q: L) -> (L, L) {
        let first = rational(&BACHELIER_PRICE, u);
        let (minus_q, growth) = (L::splat(0.0) - q, L::splat(0.125) * self.distance * self.distance);
        let (mut power, mut term) = (L::splat(1.0), first);
        let (mut powers, mut terms) = (L::splat(1.0), L::splat(0.0));
        for &[over_k, over_odd, over_both] in &RECIPROCALS {
            power = power * (minus_q * L::splat(over_k));
            term = power * L::splat(over_odd) + term * (growth * L::splat(over_both));
            (powers, terms) = (powers + power, terms + term);
        }
        (first + terms, powers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::black::{price, total_vol, total_vol_anywhere};
    use crate::numerics::kernel::exact::{Exact, exact, uniforms};

    /// Φ(z) − ½ over φ(z), as Σ z²ᵏ⁺¹ / (2k + 1)!!.
    fn odd_series(z: &Exact) -> Exact {
        let (square, mut term, mut sum) = (z * z, z.clone(), z.clone());
        for k in 1..250 {
            term = term * &square / exact(f64::from(2 * k + 1));
            sum += &term;
        }
        sum
    }

    /// The relative error of `s`: the error of its price, computed in 160 bits, divided by s times the vega. This
    /// function needs u < 9.
    fn error(x: f64, target: f64, s: f64) -> f64 {
        let root_two_pi = (exact(2.0)
            * (exact(std::f64::consts::PI) + exact(1.2246467991473532e-16) + exact(-2.9947698097183397e-33)))
        .ln()
            / exact(2.0);
        let d = exact(s) / exact(2.0) - exact(x).ln() / exact(s);
        let vega = (-(&d * &d) / exact(2.0) - root_two_pi).exp();
        let price = &vega * (odd_series(&d) - odd_series(&(&d - exact(s))))
            - (exact(x) - exact(1.0)) * exact(0.5_f64.copysign(x - 1.0));
        ((price - exact(target)) / (vega * exact(s))).to_f64().value().abs()
    }

    /// Pairs of moneyness and total vol, with u up to `max_u`.
    fn cases(count: usize, max_u: f64) -> Vec<(f64, f64)> {
        let case = |draw: &[f64]| {
            let s = 1.99 * 1e-4_f64.powf(draw[0] * draw[0]);
            (((2.0 * draw[1] - 1.0).powi(3) * max_u * s).clamp(-9.9, 9.9).exp(), s)
        };
        uniforms(7, 2 * count).chunks(2).map(case).collect()
    }

    #[test]
    fn total_vols_are_within_six_epsilons() {
        let mut worst = [0.0_f64; 2];
        for (x, s) in cases(400, 8.0) {
            let target = price(x, s);
            let found = [total_vol(x, target), total_vol_anywhere(x, target)].map(Option::unwrap);
            worst = [0, 1].map(|i| worst[i].max(error(x, target, found[i]) / f64::EPSILON));
        }
        println!(
            "worst error in units of epsilon: {:.1} by the series, {:.1} by the crate",
            worst[0], worst[1]
        );
        assert!(worst[0] < 6.0);
    }

    #[test]
    fn the_series_converges_everywhere_in_its_range_and_agrees_with_the_crate() {
        for (x, s) in cases(100_000, 34.0) {
            let target = price(x, s);
            let (found, valid) = Inversion::start(x, target).solve();
            let expected = total_vol_anywhere(x, target).unwrap();
            assert!(
                valid && (found / expected - 1.0).abs() < 3e-15,
                "{x:e}, {s:e}: {found:e} for {expected:e}"
            );
        }
    }

    #[test]
    fn what_the_series_does_not_cover_goes_to_the_crate() {
        let extreme = [-1.0, 0.0, 5e-324, 1e-290, 0.9, 1.0, 2.0, f64::INFINITY, f64::NAN];
        let far = [(1.0, price(1.0, 2.1)), (0.5, price(0.5, 9.0)), (1e5, price(1e5, 1.0))];
        for (x, price) in extreme.map(|price| (1.5, price)).into_iter().chain(far) {
            assert!(!Inversion::start(x, price).solve().1, "{x}, {price}");
            assert_eq!(total_vol(x, price).map(f64::to_bits), total_vol_anywhere(x, price).map(f64::to_bits));
        }
    }
}
