//! The logarithm and the exponential with SIMD.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::lanes::{Lanes, Words};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// 2^52. From 2^52 to 2^53 the representable numbers are exactly the integers, and their low bits hold their offset
/// from 2^52.
const INTEGERS: f64 = (1u64 << FRACTION_BITS) as f64;

/// The Chebyshev fit, in z = s², of (2 atanh s − 2s) / s³ for |s| ≤ 3 − 2√2.
const ATANH: [f64; 7] = [
    0.666666666666667,
    0.39999999999899444,
    0.2857142862600327,
    0.22222211130259878,
    0.18182889455674947,
    0.15331710618210773,
    0.14616585424888623,
];

/// The Chebyshev fit of (e^r − 1 − r) / r² for |r| ≤ ½ ln 2.
const EXP: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-5,
    2.7557268459997064e-6,
    2.7620088445409746e-7,
    2.510038549551032e-8,
];

/// ln 2 split into its first 40 bits and the remainder. The product of the first part with any exponent is exact.
const LN_2_PARTS: [f64; 2] = [0.6931471805592082, 7.371002565167799e-13];

/// The polynomial with these coefficients, lowest first, with even and odd powers summed in parallel.
#[inline(always)]
pub(crate) fn polynomial<L: Lanes, const N: usize>(coefficients: &[f64; N], x: L) -> L {
    let square = x * x;
    let mut sums = [L::splat(coefficients[N - 1]); 2];
    sums[N % 2] = L::splat(coefficients[N - 2]);
    for power in (0..N - 2).rev() {
        sums[power % 2] = sums[power % 2] * square + L::splat(coefficients[power]);
    }
    sums[0] + sums[1] * x
}

/// ln(`value` / `base`) within 3 ulps, and −∞ where `value` is not positive.
///
/// `excess` is `value` − `base`. It is used in place of `value` near the base, so a caller who has it more precisely
/// than by subtraction keeps that precision. The ratio is never formed, and may be outside the range of doubles. `base`
/// is positive and well inside the normal numbers.
#[inline(always)]
pub(crate) fn ln_ratio<L: Lanes>(value: L, base: L, excess: L) -> L {
    let (zero, infinity) = (L::splat(0.0), L::splat(f64::INFINITY));
    let subnormal = value.below(L::splat(f64::MIN_POSITIVE));
    let normal = value * L::select(subnormal, L::splat(INTEGERS), L::splat(1.0));

    // value = 2^exponent · reduced, with reduced / base in [1/√2, √2). The top bit makes the difference positive.
    let least = (base * L::splat(FRAC_1_SQRT_2)).to_words();
    let distance = normal.to_words().minus(least) ^ L::Words::splat(1 << 63);
    let reduced = L::from_words((distance & L::Words::splat((1 << FRACTION_BITS) - 1)).plus(least));
    let bias = INTEGERS + 2048.0;
    let exponent = L::from_words(distance.shift_right(FRACTION_BITS) | L::splat(INTEGERS).to_words())
        - L::select(subnormal, L::splat(bias + f64::from(FRACTION_BITS)), L::splat(bias));

    let s = L::select(exponent.equals(zero), excess, reduced - base) / (reduced + base);
    let square = s * s;
    let ln = exponent * L::splat(LN_2) + ((s + s) + s * square * polynomial(&ATANH, square));
    L::select(zero.below(value), L::select(value.below(infinity), ln, infinity), L::splat(f64::NEG_INFINITY))
}

/// e^y as `power_of_two` · (1 + `excess`), where 1 + `excess` is within a factor of √2 of 1.
///
/// Where `power_of_two` is 1, `excess` is e^y − 1 to full precision.
#[derive(Clone, Copy)]
pub(crate) struct Exponential<L> {
    pub power_of_two: L,
    pub excess: L,
}

impl<L: Lanes> Exponential<L> {
    /// Below y = −708.7 the result is 0, and above 709.4 it is infinite.
    #[inline(always)]
    pub fn of(y: L) -> Self {
        let y = y.raised_to(L::splat(-1023.0 * LN_2)).lowered_to(L::splat(1024.0 * LN_2));
        // The sum rounds to an integer whose low bits are the exponent field of the power of 2.
        let rounder = L::splat(INTEGERS + 1023.0 + 4096.0);
        let rounded = y * L::splat(LOG2_E) + rounder;
        let exponent = rounded - rounder;
        let r = (y - exponent * L::splat(LN_2_PARTS[0])) - exponent * L::splat(LN_2_PARTS[1]);
        let power_of_two = L::from_words(rounded.to_words().shift_left(FRACTION_BITS));
        Self { power_of_two, excess: r + r * r * polynomial(&EXP, r) }
    }

    /// e^y within 2 ulps.
    #[inline(always)]
    pub fn value(self) -> L {
        self.power_of_two * (L::splat(1.0) + self.excess)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::kernel::exact::{exact, relative_error, uniforms};

    #[test]
    fn the_logarithm_is_within_three_ulps() {
        for draw in uniforms(1, 3000).chunks(3) {
            let base = 10f64.powf(600.0 * draw[0] - 300.0);
            let near = base * (1.0 + (draw[1] - 0.5) * 10f64.powf(-12.0 * draw[2]));
            for value in [near, base * 4.0 * draw[1], 10f64.powf(631.0 * draw[2] - 323.0)] {
                let error =
                    relative_error(ln_ratio(value, base, value - base), &(exact(value) / exact(base)).ln());
                assert!(error < 3.0 * f64::EPSILON, "ln({value:e} / {base:e}) is off by {error:e}");
            }
        }
        let ln = |value| ln_ratio(value, 1.0, value - 1.0);
        assert_eq!(
            [-1.0, 0.0, 1.0, f64::INFINITY].map(ln),
            [-f64::INFINITY, -f64::INFINITY, 0.0, f64::INFINITY]
        );
    }

    #[test]
    fn the_exponential_is_within_two_ulps() {
        for draw in uniforms(2, 2000).chunks(2) {
            let y = 1417.0 * draw[0] - 708.0;
            assert!(relative_error(Exponential::of(y).value(), &exact(y).exp()) < 2.0 * f64::EPSILON, "{y}");
            let y = 0.69 * (draw[0] - 0.5) * 10f64.powf(-9.0 * draw[1].powi(4));
            assert!(
                relative_error(Exponential::of(y).excess, &exact(y).exp_m1()) < 2.0 * f64::EPSILON,
                "{y}"
            );
        }
        let exp = |y| Exponential::of(y).value();
        assert_eq!([-f64::INFINITY, -709.0, 0.0, 710.0].map(exp), [0.0, 0.0, 1.0, f64::INFINITY]);
    }
}
