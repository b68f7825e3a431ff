//! Why the bridge will not fly through this server.

use std::path::PathBuf;

use sidestep_link::Unfit;
use sidestep_nodes::Failure;

use crate::backend::Backend;

#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error(
        "`backend` is {given}, but the running server's is {running}, which reads pitch the \
         other way round: pass backend:={running}"
    )]
    OtherBackend { given: Backend, running: Backend },
    #[error(
        "Crazyswarm2 has no topic for `torque` or `onboard`: set `command: rates` in the scenario"
    )]
    Torque,
    #[error("cannot read {}: {cause}", file.display())]
    Unreadable { file: PathBuf, cause: String },
    #[error("{}: set `robot` to one of its enabled robots, {enabled:?}", file.display())]
    NoSuchRobot { file: PathBuf, enabled: Vec<String> },
    #[error(
        "{}: `{robot}` reports in the frame `{frame}`: write the scenario in that frame, and \
         pass world_frame:={frame}", file.display()
    )]
    OtherFrame { file: PathBuf, robot: String, frame: String },
    #[error(
        "{} does not set `{robot}` up for thrust and rates. Add these lines under `robots:`, \
         `{robot}:`, merging them with any keys of the same name there, and restart the \
         server:\n\n{lines}", file.display()
    )]
    MissingLines { file: PathBuf, robot: String, lines: String },
    #[error(
        "{}: `{name}` under `firmware_params` is too long for the cflib server, which then leaves \
         other parameters unset: remove it, and restart the server", file.display()
    )]
    LongParameter { file: PathBuf, name: String },
    #[error(
        "the server's `{topic}` has {found} values, not {wanted}: restart it with this crazyflies.yaml"
    )]
    OtherVariables { topic: &'static str, found: usize, wanted: usize },
    #[error(transparent)]
    Unfit(#[from] Unfit),
}

impl From<SetupError> for Failure {
    fn from(error: SetupError) -> Self {
        Self::refused(error)
    }
}
