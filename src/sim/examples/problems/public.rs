//! Other planners' problems, as scenario files, and the times that are asked of Sidestep on them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::fallible::Fallible;
use crate::problem::Problem;

/// By the beginning of a problem's name, in s. In the others the vehicles need only arrive.
const TIMES_MAX: [(&str, f64); 5] = [
    ("dynobench_quad_one_obs", 6.0),
    ("dynobench_window", 5.0),
    ("amswarm_10", 10.0),
    ("lsc_square16", 22.0),
    ("lsc_office20", 60.0),
];
/// The comment by which a file gives its authors' tolerance.
const TOLERANCE_LINE: &str = "# A vehicle has arrived within:";

/// Every scenario in `folder`, by name.
pub fn read(folder: &Path) -> Fallible<Vec<Problem>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Fallible<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "yaml"));
    files.sort();
    files.into_iter().map(problem).collect()
}

fn problem(file: PathBuf) -> Fallible<Problem> {
    let yaml = fs::read_to_string(&file).map_err(|error| format!("{}: {error}", file.display()))?;
    let tolerance = tolerance(&yaml)
        .ok_or_else(|| format!("{} has no line `{TOLERANCE_LINE} 0.1 m`", file.display()))?;
    let problem = Problem { file, yaml, seed: 0, tolerance, time_max: None };
    let target = TIMES_MAX.iter().find(|(name, _)| problem.name().starts_with(name));
    Ok(Problem { time_max: target.map(|(_, time)| *time), ..problem })
}

/// In m.
fn tolerance(yaml: &str) -> Option<f64> {
    let value = yaml.lines().find_map(|line| line.strip_prefix(TOLERANCE_LINE))?;
    value.trim().strip_suffix(" m")?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tolerance_is_read_in_metres_or_not_at_all() {
        assert_eq!(tolerance("# Source\n# A vehicle has arrived within: 0.2 m\n"), Some(0.2));
        assert_eq!(tolerance("# A vehicle has arrived within: 20 cm\n"), None);
        assert_eq!(tolerance("version: 1\n"), None);
    }
}
