//! Points and slopes of the curve of option price against strike, normalised to a forward of 1. They are stored so that
//! small prices and probabilities keep their relative precision.

/// The relative rounding error of a price that has been through a few operations, such as a change of units. Each
/// operation adds up to ε/2, where ε is machine epsilon. Allowing for sixteen operations is a heuristic; with too few,
/// surfaces in `examples/soak.rs` would fail their self-check (`Surface::certificate`).
pub(crate) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Prices and probabilities below this count as zero, so that no result depends on subnormal numbers. The value is a
/// round number a little above the smallest normal double, 2e-308.
pub(crate) const UNDERFLOW: f64 = 1e-300;

/// Below this price, slopes can underflow, so calendar arbitrage is tolerated and prices are not checked against
/// probabilities. The value is [`UNDERFLOW`] times the largest moneyness, 1e30.
pub(crate) const NEGLIGIBLE_PRICE: f64 = 1e-270;

/// A strike, its forward and their quotient each round by up to ε/2, so two computations of one moneyness differ by up
/// to 3ε. The tolerance is that bound rounded up to a power of two.
const SAME_STRIKE: f64 = 4.0 * f64::EPSILON;

/// Whether `other` is so near `x` that the two may be the same moneyness, computed from different forwards.
pub(crate) fn same_strike(x: f64, other: f64) -> bool {
    (other - x).abs() <= SAME_STRIKE * x
}

/// Keeps the compiler from turning the enclosing branch into a conditional move. Along the strikes of one maturity
/// these branches are predictable, whereas conditional moves make each strike wait for the previous one, and a build
/// takes a fifth longer.
#[inline(always)]
fn keep_branch() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::Release);
}

/// A direction away from the forward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    /// The side whose option is out of the money at `x`.
    pub fn of(x: f64) -> Side {
        if x < 1.0 {
            Side::Left
        } else {
            keep_branch();
            Side::Right
        }
    }

    pub fn opposite(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }

    pub fn sign(self) -> f64 {
        match self {
            Side::Left => -1.0,
            Side::Right => 1.0,
        }
    }
}

/// A slope of the price curve, which is a probability level: the put's slope is `cdf`, the call's is −`sf`.
///
/// The smaller of the two is stored to full precision, and the larger is 1 minus the smaller.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub cdf: f64,
    pub sf: f64,
}

impl Level {
    /// The probability level of a standard normal z-score.
    pub fn of_score(score: f64) -> Level {
        Level::with_mass_on(
            if score < 0.0 { Side::Left } else { Side::Right },
            crate::numerics::black::normal_cdf(-score.abs()),
        )
    }

    /// The inverse of [`of_score`](Self::of_score), for a level strictly between 0 and 1.
    pub fn score(self) -> f64 {
        let side = if self.cdf < self.sf { Side::Left } else { Side::Right };
        -side.sign() * crate::numerics::black::normal_quantile(self.mass(side))
    }

    pub const BOTTOM: Level = Level { cdf: 0.0, sf: 1.0 };
    pub const TOP: Level = Level { cdf: 1.0, sf: 0.0 };

    /// The level with probability `mass` on the given side: below it for the left, above it for the right.
    pub fn with_mass_on(side: Side, mass: f64) -> Level {
        match side {
            Side::Left => Level { cdf: mass, sf: 1.0 - mass },
            Side::Right => Level { cdf: 1.0 - mass, sf: mass },
        }
    }

    pub fn mass(self, side: Side) -> f64 {
        match side {
            Side::Left => self.cdf,
            Side::Right => self.sf,
        }
    }

    /// The probability between this level and `other`: the cdf of `other` minus this cdf. It is negative if `other` is
    /// lower.
    pub fn to(self, other: Level) -> f64 {
        if self.cdf + other.cdf <= 1.0 {
            other.cdf - self.cdf
        } else {
            keep_branch();
            self.sf - other.sf
        }
    }

    /// This level with `mass` added to its cdf.
    pub fn raised(self, mass: f64) -> Level {
        if self.cdf + mass <= 0.5 {
            Level::with_mass_on(Side::Left, self.cdf + mass)
        } else {
            keep_branch();
            Level::with_mass_on(Side::Right, self.sf - mass)
        }
    }

    /// The higher level; `other` if this one is NaN.
    pub fn max(self, other: Level) -> Level {
        if other.to(self) > 0.0 {
            self
        } else {
            keep_branch();
            other
        }
    }

    /// The lower level; `other` if this one is NaN.
    pub fn min(self, other: Level) -> Level {
        if self.to(other) > 0.0 {
            self
        } else {
            keep_branch();
            other
        }
    }

    pub fn clamp(self, low: Level, high: Level) -> Level {
        self.max(low).min(high)
    }
}

/// A moneyness and the out-of-the-money price there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub price: f64,
}

impl Point {
    /// Every curve starts here: a put struck at zero is worthless.
    pub const ORIGIN: Point = Point { x: 0.0, price: 0.0 };

    /// The put's price for the left side, the call's for the right.
    pub fn option(self, side: Side) -> f64 {
        self.price + (side.sign() * (1.0 - self.x)).max(0.0)
    }

    /// The slope of the chord to a point further right.
    pub fn chord(self, next: Point) -> Level {
        let (rise, width) = (next.price - self.price, next.x - self.x);
        if next.x <= 1.0 {
            Level::with_mass_on(Side::Left, rise / width)
        } else if self.x >= 1.0 {
            keep_branch();
            Level::with_mass_on(Side::Right, (0.0 - rise) / width)
        } else {
            keep_branch();
            match (rise + (next.x - 1.0)) / width {
                cdf if cdf <= 0.5 => Level::with_mass_on(Side::Left, cdf),
                _ => Level::with_mass_on(Side::Right, ((1.0 - self.x) - rise) / width),
            }
        }
    }

    /// The out-of-the-money price at `x` on the chord to a point further right.
    pub fn on_chord(self, next: Point, x: f64) -> f64 {
        let (side, width) = (Side::of(x), next.x - self.x);
        self.option(side) * ((next.x - x) / width) + next.option(side) * ((x - self.x) / width)
    }

    /// The out-of-the-money price at `x` on the line of the given slope through this point.
    pub fn on_tangent(self, slope: Level, x: f64) -> f64 {
        // When the line crosses the forward, working with whichever of the put and the call has the smaller slope loses
        // the least precision.
        let flatter_side = if slope.cdf <= slope.sf { Side::Left } else { Side::Right };
        let side = if Side::of(x) == Side::of(self.x) { Side::of(x) } else { flatter_side };
        let intrinsic = Point { x, price: 0.0 }.option(side);
        self.option(side) + side.sign() * slope.mass(side) * (self.x - x) - intrinsic
    }

    /// A bound on the rounding error of this point's price, including the effect of rounding the strike.
    pub fn rounding(self, slope: Level) -> f64 {
        ROUNDING * (self.price + self.x * slope.mass(Side::of(self.x)).abs()) + UNDERFLOW
    }
}

/// The midpoint of the bit patterns of two non-negative doubles, so that as many doubles lie on either side.
///
/// It is near the geometric mean, and bisecting with it ends within 64 steps.
pub(crate) fn bit_midpoint(low: f64, high: f64) -> f64 {
    f64::from_bits(u64::midpoint(low.to_bits(), high.to_bits()))
}
