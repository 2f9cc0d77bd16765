//! The library's one error type.

/// Why a call failed. The message names the maturity, the strike and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is malformed, missing or in conflict with another.
    #[error("{0}")]
    InvalidArgument(String),
    /// No ordered distributions pass through the quotes.
    #[error("{0}")]
    Arbitrage(String),
    /// The input is larger than a stated limit.
    #[error("{0}")]
    Limit(String),
    /// A computation did not reach its stated accuracy.
    #[error("{0}")]
    Numerical(String),
}

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::InvalidArgument`] with a formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::Error::InvalidArgument(format!($($message)+)));
        }
    };
}
pub(crate) use require;
