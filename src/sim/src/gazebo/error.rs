//! Why Gazebo could not be installed or started, or has ended.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use sidestep_scenario::sdf::SdfError;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum GazeboError {
    #[error(
        "Gazebo Harmonic is not installed, and there is no micromamba, mamba or conda to fetch it \
         with. Put one of those three on PATH, or install Gazebo: the package \
         `ros-jazzy-gz-sim-vendor` with ROS 2 Jazzy, and else `gz-harmonic` from Gazebo's own \
         repository"
    )]
    Missing,
    #[error("{program} could not install gz-sim8 from conda-forge: it ended with {status}")]
    Installing { program: String, status: ExitStatus },
    #[error("Gazebo's plugin needs a C++ compiler: install g++, or name one in CXX")]
    NoCompiler,
    #[error("Sidestep's plugin does not compile against the Gazebo of {}:\n{output}", gz.display())]
    Compiling { gz: PathBuf, output: String },
    #[error("Gazebo's window needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set")]
    NoDisplay,
    #[error(transparent)]
    World(#[from] SdfError),
    #[error("Gazebo has ended before its vehicles, with {status}. Its last words:\n{output}")]
    Ended { status: ExitStatus, output: String },
    #[error("Gazebo has ended")]
    Lost,
    #[error("no Gazebo has started in {}", .0.display())]
    Absent(PathBuf),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
}

impl GazeboError {
    /// Whether this machine lacks something, and nothing is wrong with Sidestep or Gazebo.
    pub fn is_refusal(&self) -> bool {
        use GazeboError::*;
        matches!(self, Missing | Installing { .. } | NoCompiler | NoDisplay | World(_))
    }

    /// For `map_err`.
    pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        let path = path.to_owned();
        |cause| Self::File { path, cause }
    }
}
