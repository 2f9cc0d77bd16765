//! Limits on the size of the market data, and the check that a number is positive and finite.

/// The most maturities that one builder holds.
pub const MAX_MATURITIES: usize = 10_000;

/// The most quotes that one builder holds, over all its maturities.
pub const MAX_QUOTES: usize = 10_000_000;

pub(crate) fn is_positive(value: f64) -> bool {
    value.is_finite() && value > 0.0
}
