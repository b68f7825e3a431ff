//! Compiles `lockstep.cc`, once for each Gazebo.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::GazeboError;

const SOURCE: &str = include_str!("lockstep.cc");

/// The plugin's library, under `runtime`. It is linked to nothing: Gazebo has loaded what it needs.
pub(super) fn built(
    runtime: &Path,
    gz: &Path,
    version: &str,
    headers: &[PathBuf],
) -> Result<PathBuf, GazeboError> {
    let mut hasher = DefaultHasher::new();
    let installed = fs::metadata(&headers[0]).and_then(|folder| folder.modified()).ok();
    (SOURCE, version, headers, installed).hash(&mut hasher);
    let folder = runtime.join(format!("gazebo-plugin-{:016x}", hasher.finish()));
    let [source, partial, library] =
        ["lockstep.cc", "partial.so", "libsidestep_lockstep.so"].map(|name| folder.join(name));
    if library.exists() {
        return Ok(library);
    }
    eprintln!("gazebo: compiling Sidestep's plugin, which takes about half a minute");
    (fs::create_dir_all(&folder).and_then(|()| fs::write(&source, SOURCE)))
        .map_err(GazeboError::at(&source))?;
    let program = PathBuf::from(env::var_os("CXX").unwrap_or("c++".into()));
    let mut compiler = Command::new(&program);
    compiler.args(["-std=c++17", "-O1", "-shared", "-fPIC", "-o"]).args([&partial, &source]);
    for folder in headers {
        compiler.arg("-isystem").arg(folder);
    }
    let output = compiler.output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => GazeboError::NoCompiler,
        _ => GazeboError::at(&program)(cause),
    })?;
    if !output.status.success() {
        let output = String::from_utf8_lossy(&output.stderr);
        let output = Vec::from_iter(output.lines().take(20)).join("\n");
        return Err(GazeboError::Compiling { gz: gz.to_owned(), output });
    }
    fs::rename(&partial, &library).map_err(GazeboError::at(&library))?;
    Ok(library)
}
