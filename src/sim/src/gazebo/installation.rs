//! Finds a Gazebo Harmonic, or fetches conda-forge's.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use super::{GazeboError, plugin};

/// The libraries of Harmonic whose headers the plugin includes.
const LIBRARIES: [&str; 8] =
    ["sim8", "plugin2", "transport13", "msgs10", "math7", "common5", "utils2", "sdformat14"];
/// The file that marks a fetched Gazebo as completely installed.
const COMPLETE: &str = "sidestep-complete";

/// A Gazebo Harmonic, and Sidestep's plugin built for it.
#[derive(Clone, Debug)]
pub struct Installation {
    gz: PathBuf,
    version: String,
    pub(super) plugin: PathBuf,
}

impl Installation {
    /// Takes the `gz` on `PATH` if that has Harmonic and its headers. Otherwise it uses
    /// conda-forge's, and fetches that the first time. It shows its progress on standard error.
    pub fn prepare() -> Result<Self, GazeboError> {
        let runtime = runtime_folder();
        fs::create_dir_all(&runtime).map_err(GazeboError::at(&runtime))?;
        let lock = runtime.join("gazebo.lock");
        let _held = (File::create(&lock).and_then(|file| file.lock().map(|()| file)))
            .map_err(GazeboError::at(&lock))?;

        let (gz, version, headers) = match on_path("gz").and_then(inspect) {
            Some(found) => found,
            None => inspect(fetched(&runtime.join("gazebo"))?).ok_or(GazeboError::Missing)?,
        };
        let plugin = plugin::built(&runtime, &gz, &version, &headers)?;
        Ok(Self { gz, version, plugin })
    }

    /// `gz sim`, with no other arguments yet.
    pub(super) fn simulator(&self) -> Command {
        let mut command = gz_sim(&self.gz);
        command.args(["--force-version", &self.version]);
        command
    }
}

impl std::fmt::Display for Installation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Gazebo {} ({})", self.version, self.gz.display())
    }
}

/// Where what is fetched and built goes: into the checkout that this program was built in, while
/// that exists, and else into the user's cache.
fn runtime_folder() -> PathBuf {
    let named = |variable| env::var_os(variable).filter(|it| !it.is_empty()).map(PathBuf::from);
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2);
    let checkout = checkout.filter(|folder| folder.join("scripts/run").exists());
    let cache = || named("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let folder = named("SIDESTEP_RUNTIME")
        .or_else(|| Some(checkout?.join(".runtime")))
        .unwrap_or_else(|| cache().unwrap_or_default().join("sidestep"));
    std::path::absolute(&folder).unwrap_or(folder)
}

fn on_path(program: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    env::split_paths(&folders).map(|folder| folder.join(program)).find(|file| file.is_file())
}

/// The folder that holds `bin/gz`.
fn prefix_of(gz: &Path) -> &Path {
    gz.ancestors().nth(2).unwrap_or(gz)
}

/// A conda environment gets what activating it would set, and none of ROS's libraries.
fn gz_sim(gz: &Path) -> Command {
    let (mut command, prefix) = (Command::new(gz), prefix_of(gz));
    if prefix.join("conda-meta").is_dir() {
        let others = env::var_os("PATH").unwrap_or_default();
        let path = [prefix.join("bin")].into_iter().chain(env::split_paths(&others));
        command.env("PATH", env::join_paths(path).unwrap_or_else(|_| others.clone()));
        command.env("OGRE2_RESOURCE_PATH", prefix.join("lib/OGRE-Next"));
        for foreign in ["LD_LIBRARY_PATH", "PYTHONPATH", "GZ_CONFIG_PATH", "QT_PLUGIN_PATH"] {
            command.env_remove(foreign);
        }
    }
    command.arg("sim").stdin(Stdio::null());
    command
}

/// The program's real path, its version of Harmonic and the folders of its headers. It says why a
/// `gz` is of no use.
fn inspect(gz: PathBuf) -> Option<(PathBuf, String, Vec<PathBuf>)> {
    let gz = fs::canonicalize(&gz).unwrap_or(gz);
    let listed = gz_sim(&gz).arg("--versions").output().map(|output| output.stdout);
    let listed = String::from_utf8(listed.unwrap_or_default()).unwrap_or_default();
    let version = listed.lines().map(str::trim).find(|version| version.starts_with("8."));
    let lack = match (version, headers(&gz)) {
        (Some(version), Some(headers)) => return Some((gz, version.to_owned(), headers)),
        (None, _) => "is not Gazebo Harmonic",
        (_, None) => "lacks its headers, which are in libgz-sim8-dev",
    };
    eprintln!("gazebo: {} {lack}", gz.display());
    None
}

/// ROS 2 installs each of Gazebo's libraries in a prefix of its own.
fn headers(gz: &Path) -> Option<Vec<PathBuf>> {
    let sourced = env::var_os("CMAKE_PREFIX_PATH").unwrap_or_default();
    let prefixes = [prefix_of(gz).to_owned()].into_iter().chain(env::split_paths(&sourced));
    let includes = Vec::from_iter(prefixes.map(|prefix| prefix.join("include")));
    let system = Path::new("/usr/include");
    let mut folders = Vec::new();
    for library in LIBRARIES {
        let name = Path::new("gz").join(library);
        let mut candidates = includes.iter().map(PathBuf::as_path).chain([system]);
        let include = candidates.find(|include| include.join(&name).is_dir())?;
        folders.push(include.join(name));
        // Protobuf's are there. The compiler has the system's already, and must read them last.
        folders.extend((include != system).then(|| include.to_owned()));
    }
    Some(folders)
}

/// The `gz` of conda-forge's Gazebo in `prefix`.
fn fetched(prefix: &Path) -> Result<PathBuf, GazeboError> {
    let (gz, complete) = (prefix.join("bin/gz"), prefix.join(COMPLETE));
    if complete.exists() {
        return Ok(gz);
    }
    // In a shell they are often functions, which name their program in these variables.
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|file| file.is_file());
    let program = (["micromamba", "mamba", "conda"].into_iter().find_map(on_path))
        .or_else(|| ["MAMBA_EXE", "CONDA_EXE"].into_iter().find_map(named))
        .ok_or(GazeboError::Missing)?;
    eprintln!(
        "gazebo: installing conda-forge's Gazebo Harmonic in {}: 0.8 GB to fetch, 3 GB on disk",
        prefix.display()
    );
    if prefix.exists() {
        fs::remove_dir_all(prefix).map_err(GazeboError::at(prefix))?;
    }
    let mut create = Command::new(&program);
    create.args(["create", "--yes", "--override-channels", "--channel", "conda-forge", "--prefix"]);
    create.arg(prefix).arg("gz-sim8").env_remove("LD_LIBRARY_PATH").env_remove("PYTHONPATH");
    let status = create.stdin(Stdio::null()).stdout(io::stderr()).status();
    let status = status.map_err(GazeboError::at(&program))?;
    if !status.success() {
        return Err(GazeboError::Installing { program: program.display().to_string(), status });
    }
    fs::write(&complete, "").map_err(GazeboError::at(&complete))?;
    Ok(gz)
}
