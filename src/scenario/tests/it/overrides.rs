//! `--set key=value`.

use sidestep_pilot::Airframe;

use crate::{CIRCLE, assert_says, parse, parse_with};

const BALL: &str = "{type: sphere, center: [1, 0, 1], radius: 0.1}";

#[test]
fn an_override_is_as_if_the_file_said_so() {
    let file = format!("{CIRCLE}obstacles: [{BALL}]\nduration: 5\n");
    let cases = [
        ("duration=7", file.replace("duration: 5", "duration: 7")),
        ("duration=null", file.replace("duration: 5", "")),
        ("path.x=2*cos(s)", file.replace("cos(s)", "2*cos(s)")),
        ("obstacles.0.radius=0.2", file.replace("0.1", "0.2")),
        ("obstacles[0].center[1]=2", file.replace("[1, 0, 1]", "[1, 2, 1]")),
        ("obstacles.0=null", file.replace(BALL, "")),
        ("obstacles=[]", file.replace(BALL, "")),
        (&format!("obstacles.1={BALL}"), file.replace(BALL, &format!("{BALL}, {BALL}"))),
        ("simulation.wind=[1,0,0]", format!("{file}simulation: {{wind: [1, 0, 0]}}")),
    ];
    for (set, same) in cases {
        let changed = parse_with(&file, &[set]).unwrap();
        assert_eq!(changed.resolved_yaml(), parse(&same).resolved_yaml(), "{set}");
    }
}

#[test]
fn setting_the_mass_keeps_a_named_airframe() {
    let text = format!("{CIRCLE}vehicle: cf21_brushless");
    let scenario = parse_with(&text, &["vehicle.mass=0.04", "vehicle.mass=0.05"]).unwrap();
    let airframe = Airframe { mass: 0.05, ..Airframe::CF21_BRUSHLESS };
    assert_eq!(scenario.flights[0].settings.airframe, airframe);
}

#[test]
fn a_bad_override_is_refused_by_name() {
    let cases = [
        ("safety.distanse=0.3", "did you mean `distance`?"),
        ("safety.distanse=null", "no `distanse` to remove"),
        ("speed=1", "did you mean `path.speed`?"),
        ("path.speed=-1", "`path.speed` must be from"),
        ("path.speed", "a key, `=` and a value"),
        ("path.speed=", "a key, `=` and a value"),
        ("path.x=#1", "a key, `=` and a value"),
        ("path.x.y=1", "`path.x` is a single value"),
        ("obstacles.3.radius=1", "has no item `3`"),
        ("start=[1,", "not valid YAML"),
    ];
    for (set, cause) in cases {
        assert_says(&parse_with(CIRCLE, &[set]).unwrap_err(), &[&format!("--set {set}: "), cause]);
    }
}
