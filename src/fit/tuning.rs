//! The tuned constants of the objective. `docs/fit.md` shows where each enters, under the symbol given here.
//!
//! φ is the log of the local total vol as a function of the normal score z (see `model::curve`). The prior is the
//! penalty on its roughness. A miss is the distance of a fitted price from the mid, in half spreads.
//!
//! `cargo run --release --example score -- CHAIN.csv ...` scores the constants out of sample. They were chosen on the
//! chains and tables that page lists: the stiffest prior, in round figures, that meets their error limits. Constants
//! that only steer the search are next to the solver, and change no converged result.

/// The prior's weights b₁, b₂ and b₃ on the first three derivatives of φ.
pub(super) const SLOPE_WEIGHT: f64 = 0.02;
pub(super) const CURVATURE_WEIGHT: f64 = 0.4;
pub(super) const THIRD_DERIVATIVE_WEIGHT: f64 = 0.03;

/// The put wing's slope grows at this rate g per unit of normal score, up to two units.
pub(super) const PUT_SLOPE_GROWTH: f64 = 0.2;

/// Beyond these normal scores, left and right, a wing's slope decays at this rate per further unit. Listed bids end
/// near ±3.
pub(super) const SLOPE_DECAY_START: [f64; 2] = [2.8, 2.5];
pub(super) const SLOPE_DECAY: f64 = 4.0;

/// The call wing's φ is expected to rise by this multiple of the put skew, between these normal scores.
pub(super) const CALL_WING_RISE: f64 = 6.0;
pub(super) const CALL_WING_SCORES: (f64, f64) = (1.3, 4.3);

/// The weight c of the penalty on a heavy tail: one that is heavier than a power law with these indices, left and
/// right, and whose local total vol exceeds this multiple of the at-the-money total vol.
pub(super) const TAIL_LIMIT_WEIGHT: f64 = 30.0;
pub(super) const TAIL_LIMIT_INDICES: [f64; 2] = [1.2, 5.0];
pub(super) const TAIL_LIMIT_VOL_MULTIPLE: f64 = 1.5;

/// The weight that ties φ at the median to its reference. It matters only if no bid determines that level.
pub(super) const LEVEL_WEIGHT: f64 = 0.05;

/// The weight k of the term-structure penalty on a difference between adjacent smiles. It is divided by the log ratio
/// of their maturities plus the offset, which keeps it bounded.
pub(super) const TERM_STRUCTURE_WEIGHT: f64 = 15.0;
pub(super) const TERM_STRUCTURE_OFFSET: f64 = 0.05;

/// The cap on the required rise of a log dispersion (about the log total vol at a knot) from one maturity to the next.
pub(super) const CALENDAR_MARGIN: f64 = 0.003;

/// The weight p of the mids, per unit of asinh(ln x / (1.5 · total vol)). Neighbouring mids have correlated errors, so
/// a denser chain gets no more weight in total.
pub(super) const MID_WEIGHT: f64 = 45.0;

/// R: the mid of a quote loses its influence at a miss of about √R half spreads.
pub(super) const MID_CUTOFF: f64 = 10.0;

/// The bid-ask penalty: its weight W, the fourth power A of the miss at which it sets in, and the square Y of the
/// excess beyond which it grows only logarithmically.
pub(super) const BID_ASK_WEIGHT: f64 = 200.0;
pub(super) const BID_ASK_ONSET: f64 = 2.0;
pub(super) const BID_ASK_CUTOFF: f64 = 0.25;

/// A price without a spread gets a half spread of this many standard deviations of its noise, and this weight.
pub(super) const NOISE_WIDTH: f64 = 3.0;
pub(super) const SINGLE_PRICE_WEIGHT: f64 = 75.0;

/// That noise is at least this fraction of the at-the-money price, times (price / at-the-money price) to this power.
pub(super) const MIN_NOISE: f64 = 1.5e-4;
pub(super) const NOISE_POWER: f64 = 0.2;

/// A maturity that seems noisier than the others may only have a more curved smile. So its weight grows with this power
/// of the ratio of its noise to theirs, by at most this factor either way.
pub(super) const NOISE_RATIO_POWER: f64 = 1.5;
pub(super) const MAX_WEIGHT_FACTOR: f64 = 50.0;

/// An error that is uniform over the spread has a weight of 3; this is the weight of one a little nearer the mid.
pub(super) const UNIFORM_ERROR_WEIGHT: f64 = 6.0;

/// The levels of extra noise beyond the spreads that model selection tries, as fractions of the at-the-money price.
pub(super) const EXTRA_NOISE_LEVELS: [f64; 3] = [0.04, 0.008, 0.002];

/// In model selection extra noise costs this much, plus this much for each factor of e by which it widens a spread.
pub(super) const EXTRA_NOISE_COST: f64 = 60.0;
pub(super) const WIDENING_COST: f64 = 0.4;

/// In model selection a quote costs at most this if it is priced within its spread, and at most this otherwise.
pub(super) const MAX_INSIDE_COST: f64 = 0.5;
pub(super) const MAX_OUTSIDE_COST: f64 = 15.0;

/// An objective above this, even with the largest extra noise, suggests a sharp feature in the density.
pub(super) const SHARP_FEATURE_THRESHOLD: f64 = 10.0;

/// The prior's stiffness is then halved where φ has this curvature, and never falls below this fraction.
pub(super) const SHARP_CURVATURE: f64 = 1.0;
pub(super) const MIN_STIFFNESS: f64 = 2e-4;

// The remaining constants size the draws of an ensemble, and do not affect the fit. `docs/risk.md` has their symbols.
// They were chosen so that 90% bands contain about 90% of the true figures of synthetic Heston, Merton and Bates chains
// (`tests/api/ensemble.rs`), and of the withheld wings of the four real chains that page lists.

/// The size τ of a draw from the prior, relative to the size its weights imply. They are far weaker than a true
/// prior's.
pub(super) const PRIOR_DRAW: f64 = 0.2;

/// The standard deviation β of the bumps in φ, far out on the left and on the right. It is half that at this score.
pub(super) const BUMP_SIZES: [f64; 2] = [0.215, 0.2];
pub(super) const BUMP_ONSET: f64 = 1.7;

/// A bump's width, in normal scores. Real wings diverge from the fit within one score of the last bid, then level off.
pub(super) const BUMP_WIDTH: f64 = 0.4;

/// Bumps grow by these fractions γ per unit of put skew: a smile that is far from flat is harder to extrapolate.
pub(super) const BUMP_GROWTH: [f64; 2] = [6.0, 3.5];

/// The draws of two maturities have a correlation of 1/e at this log ratio. Wing errors in a chain are much alike.
pub(super) const SHAPE_CORRELATION_LENGTH: f64 = 30.0;

/// The most that a draw moves the tail limits, left and right. The right tail thus keeps an index of 4.
pub(super) const TAIL_LIMIT_SHIFTS: [f64; 2] = [0.5, 0.2];

/// The size of a draw for the term-structure penalty, relative to the size its weight implies.
pub(super) const TERM_STRUCTURE_DRAW: f64 = 0.4;

/// The prior standard error of a mid, in half spreads.
pub(super) const MID_ERROR: f64 = 0.33;

/// A quote's leverage is the fraction of its error that the curve follows, and that its miss therefore does not show.
/// These are the leverage per unit of the mid's weight, and its maximum.
pub(super) const LEVERAGE_PER_WEIGHT: f64 = 0.125;
pub(super) const MAX_LEVERAGE: f64 = 0.8;

/// The size of the noise in the slopes of the bid-ask penalties, relative to their root mean square at the fit.
pub(super) const BID_ASK_DRAW: f64 = 1.3;
