//! Where the file that a URI names is on this machine. Nothing is downloaded.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::xml;
use crate::error::Problem;

/// The variables that list folders of models, in the order in which they are searched.
pub const RESOURCE_PATHS: [&str; 5] = [
    "GZ_SIM_RESOURCE_PATH",
    "IGN_GAZEBO_RESOURCE_PATH",
    "GAZEBO_MODEL_PATH",
    "SDF_PATH",
    "GAZEBO_RESOURCE_PATH",
];
/// Names that OSRF's Fuel server has had.
const FUEL_HOSTS: [&str; 2] = ["fuel.gazebosim.org", "fuel.ignitionrobotics.org"];

pub fn is_url(uri: &str) -> bool {
    uri.starts_with("https://") || uri.starts_with("http://")
}

/// The file or the folder that `uri` names, where `from` is the file of `world` that has the URI.
pub fn find(uri: &str, from: &Path, world: &Path) -> Option<PathBuf> {
    let uri = uri.replace('\\', "/");
    let (scheme, path) = uri.split_once("://").unwrap_or(("file", &uri));
    let mut on_path = Vec::from_iter(RESOURCE_PATHS.into_iter().flat_map(folders_in));
    on_path.extend(env::home_dir().map(|home| home.join(".gazebo/models")));
    let folders = match scheme {
        "http" | "https" => return in_fuel_cache(path),
        "file" => [Vec::from_iter(from.parent().map(Path::to_owned)), on_path].concat(),
        "model" | "package" => {
            let shares = folders_in("AMENT_PREFIX_PATH").into_iter().map(|it| it.join("share"));
            [on_path, beside(from), beside(world), shares.collect()].concat()
        }
        _ => return None,
    };
    let spellings = [path.to_owned(), path.replace("%20", " ")];
    let paths = folders.iter().flat_map(|folder| spellings.iter().map(|path| folder.join(path)));
    paths.into_iter().find(|path| path.is_file() || is_model(path))
}

fn is_model(folder: &Path) -> bool {
    ["model.config", "model.sdf"].iter().any(|name| folder.join(name).is_file())
}

fn folders_in(variable: &str) -> Vec<PathBuf> {
    let list = env::var_os(variable).unwrap_or_default();
    env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()).collect()
}

/// The folder of `file` and the two above it, each with its `models`.
fn beside(file: &Path) -> Vec<PathBuf> {
    let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    let folders = file.ancestors().skip(1).take(3);
    folders.flat_map(|folder| [folder.to_owned(), folder.join("models")]).collect()
}

/// `address` is `HOST/1.0/OWNER/models/NAME`, and may go on with `/VERSION/files/PATH`.
fn in_fuel_cache(address: &str) -> Option<PathBuf> {
    let parts = Vec::from_iter(address.split('/').filter(|part| !part.is_empty()));
    let ([host, _, owner, "models", name], rest) = parts.split_first_chunk::<5>()? else {
        return None;
    };
    let (version, inner) = match rest {
        [] => ("tip", &[][..]),
        [version] => (*version, &[][..]),
        [version, "files", inner @ ..] => (*version, inner),
        _ => return None,
    };
    let mut caches = [folders_in("GZ_FUEL_CACHE_PATH"), folders_in("IGN_FUEL_CACHE_PATH")].concat();
    let home = env::home_dir();
    caches.extend(home.iter().flat_map(|it| [it.join(".gz/fuel"), it.join(".ignition/fuel")]));
    let hosts = if FUEL_HOSTS.contains(host) { FUEL_HOSTS.to_vec() } else { vec![*host] };
    let name = name.to_lowercase();
    let names = [name.replace("%20", " "), name.replace(' ', "%20")];
    let servers = caches.iter().flat_map(|cache| hosts.iter().map(|host| cache.join(host)));
    let owners = servers.map(|server| server.join(owner.to_lowercase()).join("models"));
    let mut models = owners.flat_map(|models| names.clone().map(|name| models.join(name)));
    models.find_map(|model| {
        let version = if version == "tip" { newest(&model)?.to_string() } else { version.into() };
        let path = inner.iter().fold(model.join(version), |path, part| path.join(part));
        (path.is_file() || is_model(&path)).then_some(path)
    })
}

fn newest(model: &Path) -> Option<u32> {
    let entries = fs::read_dir(model).ok()?.flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).max()
}

/// The SDF file of the model in `folder`: the newest that its `model.config` lists.
pub fn model_file(folder: &Path) -> Result<PathBuf, Problem> {
    let config = folder.join("model.config");
    if !config.is_file() {
        return Ok(folder.join("model.sdf"));
    }
    let config = xml::load(&config)?;
    let version = |sdf: &&std::rc::Rc<xml::Element>| {
        let parts = sdf.attribute("version").unwrap_or_default().split('.');
        Vec::from_iter(parts.map(|part| part.parse().unwrap_or(0_u32)))
    };
    let newest = config.all("sdf").max_by_key(version);
    Ok(folder.join(newest.map_or("model.sdf", |sdf| &sdf.text)))
}
