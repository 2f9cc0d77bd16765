//! Bates's model, which has Heston's and Merton's as special cases, priced by Lewis's integral.

/// A real and an imaginary part.
type Complex = (f64, f64);

/// The integrand has poles half a unit off the axis, so the error of the trapezoid rule is about exp(−π / `STEP`).
const STEP: f64 = 0.125;

#[derive(Clone, Copy, Debug)]
pub struct Bates {
    /// At the start, and in the long run.
    pub variance: f64,
    pub reversion: f64,
    pub vol_of_vol: f64,
    pub correlation: f64,
    /// The number of jumps a year, and the mean and standard deviation of their logarithm.
    pub jumps: (f64, f64, f64),
}

/// One maturity's distribution on a forward of 1, as the terms of the Fourier integral by frequency.
pub struct FourierTerms(Vec<(f64, Complex)>);

fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

fn over(a: Complex, b: Complex) -> Complex {
    times(a, (b.0 / (b.0 * b.0 + b.1 * b.1), -b.1 / (b.0 * b.0 + b.1 * b.1)))
}

fn exp(a: Complex) -> Complex {
    (a.0.exp() * a.1.cos(), a.0.exp() * a.1.sin())
}

fn ln(a: Complex) -> Complex {
    (a.0.hypot(a.1).ln(), a.1.atan2(a.0))
}

fn sum<const N: usize>(terms: [(f64, Complex); N]) -> Complex {
    terms.iter().fold((0.0, 0.0), |sum, (factor, term)| (sum.0 + factor * term.0, sum.1 + factor * term.1))
}

impl Bates {
    /// E\[X^s\] at s = ½ + iu, in the form whose logarithm does not cross its cut.
    fn moment(&self, time: f64, u: f64) -> Complex {
        let Bates { variance, reversion, vol_of_vol, correlation, jumps: (rate, mean, jump_vol) } = *self;
        let (s, one, square) = ((0.5, u), (1.0, 0.0), vol_of_vol * vol_of_vol);
        let b = sum([(reversion, one), (-correlation * vol_of_vol, s)]);
        let d = exp(sum([(0.5, ln(sum([(1.0, times(b, b)), (square * (u * u + 0.25), one)])))]));
        let (less, decay) = (sum([(1.0, b), (-1.0, d)]), exp(sum([(-time, d)])));
        let g = over(less, sum([(1.0, b), (1.0, d)]));
        let rest = |a: Complex| (1.0 - a.0, -a.1);
        let level = sum([(time, less), (-2.0, ln(over(rest(times(g, decay)), rest(g))))]);
        let start = times(less, over(rest(decay), rest(times(g, decay))));
        let jump = exp(sum([(mean, s), (0.5 * jump_vol * jump_vol, times(s, s))]));
        let jumps = sum([(1.0, jump), (-1.0, one), (-(mean + 0.5 * jump_vol * jump_vol).exp_m1(), s)]);
        exp(sum([(reversion * variance / square, level), (variance / square, start), (rate * time, jumps)]))
    }

    pub fn at(&self, time: f64) -> FourierTerms {
        let term = |i: u32| {
            let u = STEP * f64::from(i);
            let weight = if i == 0 { 0.5 } else { 1.0 } * STEP / (std::f64::consts::PI * (u * u + 0.25));
            (u, sum([(weight, self.moment(time, u))]))
        };
        FourierTerms((0..).map(term).take_while(|(_, term)| term.0.hypot(term.1) > 1e-13).collect())
    }
}

impl FourierTerms {
    /// The undiscounted call, and the probability of a lower price.
    pub fn call_and_cdf(&self, x: f64) -> (f64, f64) {
        let add = |(price, slope): (f64, f64), &(u, term): &(f64, Complex)| {
            let rotated = times(term, exp((0.0, -u * x.ln())));
            (price + rotated.0, slope + times(rotated, (0.5, -u)).0)
        };
        let (price, slope) = self.0.iter().fold((0.0, 0.0), add);
        (1.0 - x.sqrt() * price, 1.0 - slope / x.sqrt())
    }

    pub fn quantile(&self, level: f64) -> f64 {
        let halve = |(low, high): (f64, f64), _| {
            let middle = (low * high).sqrt();
            if self.call_and_cdf(middle).1 < level { (middle, high) } else { (low, middle) }
        };
        (0..12).fold((0.05, 5.0), halve).0
    }
}
