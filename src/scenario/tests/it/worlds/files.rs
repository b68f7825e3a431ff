//! The files that a world names, and their copies in a record.

use std::fs;
use std::path::PathBuf;

use super::shapes::DAE;
use super::{BALL, assert_distance, load_in, model, warnings, world, write};
use crate::assert_says;
use crate::shipped::through_record;

#[test]
fn a_record_holds_a_world_with_its_includes_and_meshes() {
    let (source, record) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    // Both models have a `model.sdf`, in which the same URI names different files.
    let part =
        |name| format!("<sdf>{}</sdf>", model(name, "", "<mesh><uri>meshes/m.dae</uri></mesh>"));
    let config =
        "<model><sdf version='1.10'>model.sdf</sdf><sdf version='1.4'>old.sdf</sdf></model>";
    let includes =
        "<include><uri>model://a</uri></include><include><uri>package://b</uri></include>";
    let files = [
        ("worlds/w.sdf", &*world(includes)),
        ("models/a/model.config", config),
        ("models/a/model.sdf", &part("a")),
        ("models/a/meshes/m.dae", DAE),
        ("elsewhere/b/model.sdf", &part("b")),
        ("elsewhere/b/meshes/m.dae", &DAE.replace("1 0 0 100", "1 0 0 500")),
    ];
    write(source.path(), &files);
    let keys = "resources: [{uri: 'package://b', file: elsewhere/b}]";
    let first = load_in(source.path(), "worlds/w.sdf", keys).unwrap();
    assert_distance(&first, [0.0; 3], 1.0);
    assert_distance(&first, [6.0, 0.0, 0.0], 1.0);

    let again = through_record(&first, record.path());
    assert_eq!(
        (&again.obstacles, again.resolved_yaml()),
        (&first.obstacles, first.resolved_yaml())
    );
    assert!(again.files().iter().all(|(file, _)| file.starts_with(record.path())));
}

#[test]
fn a_lone_model_is_a_world() {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("\n<?xml version='1.0'?><sdf>{}</sdf>", model("m", "", BALL));
    fs::write(folder.path().join("m.sdf"), text).unwrap();
    assert_distance(&load_in(folder.path(), "m.sdf", "").unwrap(), [1.0, 0.0, 0.0], 0.9);
}

#[test]
fn other_peoples_worlds_load_or_name_the_include_that_is_missing() {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES").map(PathBuf::from) else {
        return eprintln!("skipped: SIDESTEP_SAMPLES does not name a folder of sample files");
    };
    let load = |file, keys| load_in(&samples.join("maps"), file, keys);
    let boxes = load("boxes1.world", "").unwrap();
    assert_distance(&boxes, [0.0; 3], 14.5);
    assert_eq!(warnings(&boxes), "");

    let file = "crazyflie_world.sdf";
    assert_says(&load(file, "").unwrap_err(), &[file, "`model://crazyflie`"]);
    assert_says(&warnings(&load(file, "ignore: [crazyflie]").unwrap()), &["wall1", "wall4"]);
    assert_distance(
        &load(file, "ignore: [crazyflie], visuals: true").unwrap(),
        [1.0, 0.0, 0.5],
        0.9,
    );
}
