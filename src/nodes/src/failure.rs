//! Why a node exits with an error.

use std::error::Error;

type Cause = Box<dyn Error + Send + Sync>;

/// How a node fails. The exit codes are those of `sidestep`.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Exit code 1: a broken distance, a crash or an abort.
    #[error("the flight failed")]
    Flight,
    /// Exit code 1: the input was good, but the work broke off.
    #[error("{0}")]
    Fault(Cause),
    /// Exit code 1: `rcl` refused a call.
    #[error("ROS refused a call: {0}")]
    Ros(#[from] r2r::Error),
    /// Exit code 2: the input was refused, and nothing flew.
    #[error("{0}")]
    Refused(Cause),
}

impl Failure {
    /// For `map_err`.
    pub fn fault(error: impl Into<Cause>) -> Self {
        Self::Fault(error.into())
    }

    /// For `map_err`.
    pub fn refused(error: impl Into<Cause>) -> Self {
        Self::Refused(error.into())
    }

    pub(crate) fn exit_code(&self) -> u8 {
        if matches!(self, Self::Refused(_)) { 2 } else { 1 }
    }
}
