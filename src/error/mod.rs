//! The error types. [`Error`] is a kind and a message; [`Fault`] adds the cause and the location as fields.

mod message;

pub(crate) use message::{Message, Phrase, message};

use crate::names::names;

/// Why a call failed. The message names the maturity, the strike and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is malformed, missing or in conflict with another.
    #[error("{0}")]
    InvalidArgument(String),
    /// The quotes contain a static arbitrage, so no arbitrage-free surface reprices them.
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

/// A result whose error is a [`Fault`], with the cause and the location as fields.
pub(crate) type Detailed<T> = std::result::Result<T, Fault>;

/// What is wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// None of the others.
    Other,
    /// A value is malformed or out of its range.
    BadValue,
    /// A maturity's forward or discount was not given, and cannot be inferred.
    NoForward,
    /// There are no quotes that can be used.
    NoQuotes,
    /// Two quotes or settings contradict each other.
    Conflict,
    /// The quotes contain a static arbitrage, so no arbitrage-free surface reprices them.
    Arbitrage,
    /// The input is larger than a stated limit.
    Limit,
    /// A computation did not reach its stated accuracy.
    Numerical,
    /// A file or a table is not laid out in any known way.
    Layout,
    /// The input can be read in more than one way.
    Ambiguous,
    /// The input lacks required information, such as the date of its quotes.
    MissingFact,
    /// The options have expired.
    Expired,
}

names! { Cause:
    Other => "other",
    BadValue => "bad_value",
    NoForward => "no_forward",
    NoQuotes => "no_quotes",
    Conflict => "conflict",
    Arbitrage => "arbitrage",
    Limit => "limit",
    Numerical => "numerical",
    Layout => "layout",
    Ambiguous => "ambiguous",
    MissingFact => "missing_fact",
    Expired => "expired",
}

/// A detailed error: an [`Error`] with its cause and its location (maturity, strike, line, column) as fields. It
/// displays as the error does.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Fault {
    /// The kind of failure and its message.
    pub error: Error,
    /// What is wrong.
    pub cause: Cause,
    /// The maturity that the error concerns, in years.
    pub maturity: Option<f64>,
    /// The strike that the error concerns, in currency.
    pub strike: Option<f64>,
    /// The line of a file or the row of a table, counted from 1.
    pub line: Option<u64>,
    /// The column, counted from 1.
    pub column: Option<usize>,
    /// The message of `error`, with its placeholders kept.
    message: Box<Message>,
}

impl Fault {
    /// The cause picks the variant of the error.
    pub(crate) fn new(cause: Cause, message: impl Into<Message>) -> Self {
        let variant = match cause {
            Cause::Arbitrage => Error::Arbitrage,
            Cause::Limit => Error::Limit,
            Cause::Numerical => Error::Numerical,
            _ => Error::InvalidArgument,
        };
        let message = Box::new(message.into());
        let error = variant(message.to_string());
        Self { error, cause, maturity: None, strike: None, line: None, column: None, message }
    }

    pub(crate) fn at_maturity(self, maturity: f64) -> Self {
        Self { maturity: Some(maturity), ..self }
    }

    pub(crate) fn at_strike(self, strike: f64) -> Self {
        Self { strike: Some(strike), ..self }
    }

    #[cfg(feature = "read")]
    pub(crate) fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    #[cfg(feature = "read")]
    pub(crate) fn at_column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }

    #[cfg(feature = "read")]
    pub(crate) fn into_message(self) -> Message {
        *self.message
    }

    /// The same cause and location, with another message.
    pub(crate) fn with_message(self, change: impl FnOnce(Message) -> Message) -> Self {
        let Fault { error, message, .. } = Fault::new(self.cause, change(*self.message));
        Self { error, message, ..self }
    }

    /// Ends the message with how to fix the error, replacing any earlier advice.
    pub(crate) fn with_advice(self, advice: impl Into<Message>) -> Self {
        self.with_message(|message| message.with_advice(advice))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let cause = match error {
            Error::InvalidArgument(_) => Cause::BadValue,
            Error::Arbitrage(_) => Cause::Arbitrage,
            Error::Limit(_) => Cause::Limit,
            Error::Numerical(_) => Cause::Numerical,
        };
        Self::new(cause, error.to_string())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.error
    }
}

/// A cause with a maturity, and optionally a strike or a delta. It writes the location both into the fields of a
/// [`Fault`] and at the start of its message.
#[derive(Clone, Copy)]
pub(crate) struct ErrorLocation {
    cause: Cause,
    maturity: f64,
    strike: Option<f64>,
    delta: Option<f64>,
}

impl Cause {
    pub(crate) fn at(self, maturity: f64) -> ErrorLocation {
        ErrorLocation { cause: self, maturity, strike: None, delta: None }
    }

    /// An error without a location.
    pub(crate) fn fault(self, message: impl Into<Message>) -> Fault {
        Fault::new(self, message)
    }
}

impl ErrorLocation {
    pub fn strike(self, strike: f64) -> Self {
        Self { strike: Some(strike), ..self }
    }

    pub fn delta(self, delta: f64) -> Self {
        Self { delta: Some(delta), ..self }
    }

    /// Reads "maturity 0.5, strike 90.0: `message`".
    #[cold]
    pub fn fault(self, message: impl Into<Message>) -> Fault {
        let Self { cause, maturity, strike, delta } = self;
        let part =
            |name, value: Option<f64>| value.map_or(String::new(), |value| format!(", {name} {value:?}"));
        let location = message!(Phrase::Maturity(maturity), part("strike", strike), part("delta", delta));
        Fault { strike, ..Fault::new(cause, message!(location, ": ", message)).at_maturity(maturity) }
    }
}

/// Returns a [`Fault`], or its [`Error`], with a formatted message unless the condition holds.
///
/// A [`Cause`] or an [`ErrorLocation`] may come before the message; without one the cause is a bad value.
macro_rules! require {
    ($holds:expr, $format:literal $($arguments:tt)*) => {
        $crate::error::require!($holds, $crate::error::Cause::BadValue, $format $($arguments)*)
    };
    ($holds:expr, $location:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            Err($location.fault(format!($($message)+)))?;
        }
    };
}
pub(crate) use require;
