//! Why a call failed: as a sentence in [`Error`], and as data in [`Fault`].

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

/// The result of a call that says where it failed.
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
    /// No ordered distributions pass through the quotes.
    Arbitrage,
    /// The input is larger than a stated limit.
    Limit,
    /// A computation did not reach its stated accuracy.
    Numerical,
    /// A file or a table is not laid out in any known way.
    Layout,
    /// The input can be read in more than one way.
    Ambiguous,
    /// The input lacks a fact, such as the date of its quotes.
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

/// An [`Error`] with its cause and its place as data. It displays as the error does.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Fault {
    /// The kind of failure and its message.
    pub error: Error,
    /// What is wrong.
    pub cause: Cause,
    /// The maturity at fault, in years.
    pub maturity: Option<f64>,
    /// The strike at fault, in currency.
    pub strike: Option<f64>,
    /// The line of a file or the row of a table, counted from 1.
    pub line: Option<u64>,
    /// The column, counted from 1.
    pub column: Option<usize>,
    /// What `error` says, in parts.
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

    pub(crate) fn into_message(self) -> Message {
        *self.message
    }

    /// The same cause and place, with another message.
    pub(crate) fn with_message(self, change: impl FnOnce(Message) -> Message) -> Self {
        let Fault { error, message, .. } = Fault::new(self.cause, change(*self.message));
        Self { error, message, ..self }
    }

    /// Ends the message with how to put the fault right, in place of any earlier advice.
    pub(crate) fn advising(self, advice: impl Into<Message>) -> Self {
        self.with_message(|message| message.advising(advice))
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

/// A cause at a maturity. It writes the place both into a fault's data and at the head of its message.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    cause: Cause,
    maturity: f64,
    strike: Option<f64>,
    delta: Option<f64>,
}

impl Cause {
    pub(crate) fn at(self, maturity: f64) -> Site {
        Site { cause: self, maturity, strike: None, delta: None }
    }

    /// A fault without a place.
    pub(crate) fn fault(self, message: impl Into<Message>) -> Fault {
        Fault::new(self, message)
    }
}

impl Site {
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
        let place = message!(Phrase::Maturity(maturity), part("strike", strike), part("delta", delta));
        Fault { strike, ..Fault::new(cause, message!(place, ": ", message)).at_maturity(maturity) }
    }
}

/// Returns a [`Fault`], or its [`Error`], with a formatted message unless the condition holds.
///
/// A [`Cause`] or a [`Site`] may stand before the message; without one the cause is a bad value.
macro_rules! require {
    ($holds:expr, $format:literal $($arguments:tt)*) => {
        $crate::error::require!($holds, $crate::error::Cause::BadValue, $format $($arguments)*)
    };
    ($holds:expr, $site:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            Err($site.fault(format!($($message)+)))?;
        }
    };
}
pub(crate) use require;
