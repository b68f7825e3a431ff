//! The `sidestep` command, run as a user would.

mod check;
mod flights;
mod gazebo;
mod init;
mod obstacles;
mod sim;
mod trial;
mod vehicle;
mod world;

use std::path::{Path, PathBuf};
use std::process::Command;

/// What a run of `sidestep` gave.
#[derive(Debug)]
struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

/// Runs `sidestep` in `folder`.
fn sidestep(folder: &Path, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sidestep"));
    let output = command.current_dir(folder).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn config() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config")
}
