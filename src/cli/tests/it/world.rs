//! `sidestep world`, and flights in a world.

use std::fs;
use std::process::Command;

use crate::sidestep;

const LINE: &str = "path: {type: waypoints, points: [[0, 0, 0.5], [2, 0, 0.5]]}\n";
const WALL: &str = "v 1 -0.2 0\nv 1 0.3 0\nv 1 0 1\nf 1 2 3\n";

#[test]
fn a_printed_world_is_flown_in() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("wall.obj", WALL);
    write("a.yaml", &format!("{LINE}obstacles: [{{type: mesh, file: wall.obj}}]"));
    let arguments = ["world", "a.yaml", "--meshes", "m", "--set", "simulation.wind=[0.5,0,0]"];
    let printed = sidestep(folder.path(), &arguments);
    assert!(printed.stdout.contains("<linear_velocity>0.5 0 0<"), "{printed:?}");
    write("a.sdf", &printed.stdout);
    write("b.yaml", &format!("{LINE}obstacles: [{{type: world, file: a.sdf}}]"));
    let flown = sidestep(folder.path(), &["sim", "b.yaml", "--out", "record"]);
    assert_eq!(flown.code, Some(0), "{flown:?}");
    fs::remove_dir_all(folder.path().join("m")).unwrap();
    assert_eq!(sidestep(folder.path(), &["check", "b.yaml"]).code, Some(2));
    assert_eq!(sidestep(folder.path(), &["check", "record/scenario.yaml"]).code, Some(0));
}

#[test]
fn an_include_is_found_on_each_resource_path_and_in_the_fuel_cache() {
    let fuel = "https://fuel.invalid/1.0/Lab/models/Big Wall";
    for (variable, uri, place) in [
        ("GZ_SIM_RESOURCE_PATH", "model://wall", "wall"),
        ("IGN_GAZEBO_RESOURCE_PATH", "package://lab/wall", "lab/wall"),
        ("GAZEBO_MODEL_PATH", "model://wall", "wall"),
        ("SDF_PATH", "file://wall", "wall"),
        ("GZ_FUEL_CACHE_PATH", fuel, "fuel.invalid/lab/models/big wall/2"),
    ] {
        let (folder, models) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let model = models.path().join(place);
        fs::create_dir_all(&model).unwrap();
        fs::write(model.join("wall.obj"), WALL).unwrap();
        let link = "<link><collision><geometry><mesh><uri>wall.obj</uri></mesh></geometry></collision></link>";
        fs::write(model.join("model.sdf"), format!("<sdf><model name='m'>{link}</model></sdf>"))
            .unwrap();
        let world = format!("<sdf><world><include><uri>{uri}</uri></include></world></sdf>");
        fs::write(folder.path().join("w.sdf"), world).unwrap();
        let scenario = format!("{LINE}obstacles: [{{type: world, file: w.sdf}}]");
        fs::write(folder.path().join("s.yaml"), scenario).unwrap();

        let without = sidestep(folder.path(), &["check", "s.yaml"]);
        assert!(without.code == Some(2) && without.stderr.contains(uri), "{without:?}");
        let mut command = Command::new(env!("CARGO_BIN_EXE_sidestep"));
        command.current_dir(folder.path()).env(variable, models.path()).args(["check", "s.yaml"]);
        let with = command.output().unwrap();
        assert!(with.status.success(), "{with:?}");
    }
}
