//! The files that a scenario names.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Problem, nearest};
use crate::schema::{Data, Value};
use crate::text;

/// The largest trajectory or table, in MiB.
const MEBIBYTES_MAX: u64 = 16;
/// The folder of a record that holds copies of the files.
const RECORD_FOLDER: &str = "files";

/// Reads a trajectory or a table.
pub fn read_text(file: &Path) -> io::Result<String> {
    read_text_up_to(file, MEBIBYTES_MAX)
}

pub fn read_text_up_to(file: &Path, mebibytes: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(file)?.take((mebibytes << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > mebibytes << 20 {
        return Err(io::Error::other(format!("it is larger than {mebibytes} MiB")));
    }
    text::decode(&bytes).map(Into::into).map_err(io::Error::other)
}

/// The name in `file`'s folder that `file` is probably a typo of, among those that `fits` accepts.
pub fn similar_name(file: &Path, fits: fn(&str) -> bool) -> Option<String> {
    let folder = file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).ok()?.take(10_000).flatten();
    let mut names: Vec<_> = entries.filter_map(|it| it.file_name().into_string().ok()).collect();
    names.retain(|name| fits(name));
    names.sort();
    // The extension is the same in most names, and would make any two look alike.
    let stem = |name: &Path| name.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let stems: Vec<_> = names.iter().map(|name| stem(name.as_ref())).collect();
    let found = nearest(&stem(file), &stems.iter().map(String::as_str).collect::<Vec<_>>())?;
    stems.iter().position(|stem| stem == found).map(|index| names.swap_remove(index))
}

pub fn is_yaml(name: &str) -> bool {
    name.ends_with(".yaml") || name.ends_with(".yml")
}

fn resolve(folder: &Path, written: &str) -> PathBuf {
    let written = written.replace('\\', "/");
    match (written.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => folder.join(&written),
    }
}

/// Finds the files, and gives each a name for its copy in a record.
pub struct Files {
    folder: PathBuf,
    /// Each file, and its name in a record.
    pub named: Vec<(PathBuf, String)>,
}

impl Files {
    pub fn beside(scenario: &Path) -> Self {
        Self { folder: scenario.parent().unwrap_or(scenario).to_owned(), named: Vec::new() }
    }

    /// The path of a file that the scenario names as `written`. The file need not exist.
    pub fn path(&self, written: &str) -> PathBuf {
        resolve(&self.folder, written)
    }

    /// Finds the file that the key `name` gives, and sets the key to the name of a record's copy.
    pub fn find(&mut self, name: &mut Value) -> Result<PathBuf, Problem> {
        let file = resolve(&self.folder, name.text());
        self.take(file, name, "a file's name is relative to the scenario's folder")
    }

    /// As [`Self::find`], for a file that the file `other` names as `written`.
    pub fn find_from(
        &mut self,
        other: &Path,
        written: &str,
        name: &mut Value,
    ) -> Result<PathBuf, Problem> {
        let file = resolve(other.parent().unwrap_or(other), written);
        self.take(file, name, &format!("`{}` names it", other.display()))
    }

    fn take(&mut self, file: PathBuf, name: &mut Value, fix: &str) -> Result<PathBuf, Problem> {
        if !file.is_file() {
            let cause = if file.exists() { "is not a plain file" } else { "does not exist" };
            let problem = name.problem(format!("the file `{}` {cause}", file.display()));
            let fits =
                if is_yaml(&file.to_string_lossy()) { is_yaml } else { |it: &str| !is_yaml(it) };
            return Err(match similar_name(&file, fits).filter(|_| !file.exists()) {
                Some(similar) => problem.fix(format!("did you mean `{similar}`?")),
                None => problem.fix(fix),
            });
        }
        name.data = Data::Text(self.name_in_record(&file));
        Ok(file)
    }

    /// Notes `file` as one that a record copies, and gives the name of the copy.
    pub fn name_in_record(&mut self, file: &Path) -> String {
        if let Some((_, name)) = self.named.iter().find(|(known, _)| known == file) {
            return name.clone();
        }
        let own = file.file_name().unwrap_or_default().to_string_lossy();
        let (mut name, mut copies) = (format!("{RECORD_FOLDER}/{own}"), 1);
        while self.named.iter().any(|(_, taken)| taken.eq_ignore_ascii_case(&name)) {
            copies += 1;
            name = format!("{RECORD_FOLDER}/{copies}_{own}");
        }
        self.named.push((file.to_owned(), name.clone()));
        name
    }
}
