//! `sidestep init`.

use std::fs;

use crate::{config, sidestep};

#[test]
fn what_it_writes_passes_the_check_and_so_does_each_suggestion_in_it() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(sidestep(folder.path(), &["init", "new/my.yaml"]).code, Some(0));
    let folder = folder.path().join("new");
    let text = fs::read_to_string(folder.join("my.yaml")).unwrap();
    let (_, schema) = text.lines().next().unwrap().split_once("$schema=").unwrap();
    assert_eq!(
        fs::read_to_string(folder.join(schema)).unwrap(),
        sidestep(&folder, &["schema"]).stdout
    );

    fs::copy(config().join("slalom.csv"), folder.join("slalom.csv")).unwrap();
    fs::write(folder.join("room.pcd"), "FIELDS x y z\nPOINTS 1\nDATA ascii\n1 1 1\n").unwrap();
    let suggestions = text.lines().filter_map(|line| match line.trim().split_once('{')? {
        ("# path: ", rest) => Some(format!("path={{{rest}")),
        ("# - ", rest) => Some(format!("obstacles.0={{{rest}")),
        _ => None,
    });
    let overrides: Vec<_> = suggestions.chain(["version=1".into()]).collect();
    assert!(overrides.len() > 4);
    for set in overrides {
        let run = sidestep(&folder, &["check", "my.yaml", "--set", &set]);
        assert_eq!((run.code, &*run.stderr), (Some(0), ""), "{set}");
    }
}

#[test]
fn the_command_that_it_prints_keeps_a_name_with_a_space_whole() {
    let run = sidestep(tempfile::tempdir().unwrap().path(), &["init", "my room.yaml"]);
    assert!(run.stdout.contains("sidestep sim 'my room.yaml' --out"), "{run:#?}");
}

#[test]
fn it_never_overwrites() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["scenario.yaml", "scenario.schema.json"].map(|name| folder.path().join(name));
    files.iter().for_each(|file| fs::write(file, "mine").unwrap());
    let run = sidestep(folder.path(), &["init"]);
    assert!(run.code == Some(2) && run.stderr.contains("scenario.yaml exists already"), "{run:#?}");
    assert_eq!(sidestep(folder.path(), &["init", "other.yaml"]).code, Some(0));
    assert_eq!(files.map(|file| fs::read_to_string(file).unwrap()), ["mine", "mine"]);
}
