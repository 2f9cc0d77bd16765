//! The command's error type and exit codes.

use std::io;

pub const WRITE_FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const ARBITRAGE: u8 = 3;
pub const LIMIT: u8 = 4;
pub const NUMERICAL: u8 = 5;

#[derive(Debug)]
pub struct Failure {
    pub code: u8,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(code: u8, message: impl Into<String>) -> Failure {
        Failure { code, message: message.into() }
    }

    /// Prefixes the message with a location, such as a file name.
    pub fn at(self, location: impl std::fmt::Display) -> Failure {
        Failure::new(self.code, format!("{location}: {}", self.message))
    }
}

impl From<rnm::Error> for Failure {
    fn from(error: rnm::Error) -> Failure {
        let code = match error {
            rnm::Error::InvalidArgument(_) => BAD_INPUT,
            rnm::Error::Arbitrage(_) => ARBITRAGE,
            rnm::Error::Limit(_) => LIMIT,
            _ => NUMERICAL,
        };
        Failure::new(code, error.to_string())
    }
}

impl From<rnm::Fault> for Failure {
    fn from(fault: rnm::Fault) -> Failure {
        fault.error.into()
    }
}

/// An error in writing. A pipe that was closed early, as by `head`, is not a failure.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        let code = if error.kind() == io::ErrorKind::BrokenPipe { 0 } else { WRITE_FAILED };
        Failure::new(code, format!("cannot write: {error}"))
    }
}
