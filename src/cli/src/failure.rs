//! Why a subcommand did not succeed, and the exit code that says so.

use std::error::Error;
use std::process::ExitCode;

use sidestep_record::RecordError;

/// How a subcommand fails. An error's `Display` is all that the user sees, so it names its cause.
#[derive(Debug)]
pub enum Failure {
    /// Exit code 1: a broken distance, a crash or an abort. The verdict is already printed.
    Flight,
    /// Exit code 1: the input was good, but the work broke off (a full disk, a lost link).
    Fault(Box<dyn Error>),
    /// Exit code 2: the input was refused, and nothing flew.
    Refused(Box<dyn Error>),
}

impl Failure {
    /// For `map_err`.
    pub fn fault(error: impl Error + 'static) -> Self {
        Self::Fault(Box::new(error))
    }

    /// For `map_err`.
    pub fn refused(error: impl Error + 'static) -> Self {
        Self::Refused(Box::new(error))
    }

    /// Prints the cause to standard error, and gives the exit code.
    pub fn announce(self) -> ExitCode {
        if let Self::Fault(error) | Self::Refused(error) = &self {
            eprintln!("error: {error}");
        }
        match self {
            Self::Flight | Self::Fault(_) => ExitCode::from(1),
            Self::Refused(_) => ExitCode::from(2),
        }
    }
}

impl From<RecordError> for Failure {
    fn from(error: RecordError) -> Self {
        if error.is_refusal() { Self::refused(error) } else { Self::fault(error) }
    }
}
