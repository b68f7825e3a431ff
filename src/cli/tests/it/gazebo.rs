//! `sidestep gazebo` where Gazebo cannot be had. `tests/test_gazebo.py` has the flights.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

/// Its errors, with only the programs that are in `folder`.
fn refusal(folder: &Path) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sidestep"));
    command.arg("gazebo").env_clear().env("PATH", folder).env("SIDESTEP_RUNTIME", folder);
    let output = command.output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{errors}");
    errors
}

#[test]
fn with_nothing_to_fetch_it_with_it_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    symlink("/bin/true", folder.path().join("gz")).unwrap();
    let errors = refusal(folder.path());
    for part in ["is not Gazebo Harmonic", "micromamba, mamba or conda", "gz-harmonic"] {
        assert!(errors.contains(part), "{errors}");
    }
}

#[test]
fn an_installation_that_was_cut_short_is_not_used_but_begun_again() {
    let folder = tempfile::tempdir().unwrap();
    let half = folder.path().join("gazebo/bin");
    fs::create_dir_all(&half).unwrap();
    symlink("/bin/false", folder.path().join("conda")).unwrap();
    let errors = refusal(folder.path());
    assert!(errors.contains("conda could not install gz-sim8") && !half.exists(), "{errors}");
}
