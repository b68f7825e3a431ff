//! The warning of a camera that does not look where the vehicle flies.

use crate::{CIRCLE, assert_says, load, parse};

const SENSED: &str = "obstacles: [{type: box, center: [9, 9, 1], size: [1, 0.3, 2], sensed: true}]";

fn line(to: [f64; 3]) -> String {
    format!("path: {{type: waypoints, points: [[0, 0, 1], {to:?}]}}\n")
}

fn warnings(text: &str) -> Vec<String> {
    parse(&format!("{text}\n{SENSED}")).warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_camera_that_looks_away_is_warned_of() {
    let scenario = parse(
        "path: {type: waypoints, points: [[0, 0, 1], [0, 4, 1]], speed: 0.5}
obstacles:
  - {type: box, center: [0, 2, 1], size: [1, 0.3, 2], sensed: true}",
    );
    let [warning] = &scenario.warnings()[..] else { panic!("{:#?}", scenario.warnings()) };
    assert_says(warning, &["does not look where", "4.0 of 4.0 m", "set `yaw: along_path`"]);
}

#[test]
fn the_warning_goes_by_the_heading_the_field_of_view_and_the_paths_directions() {
    let (ahead, left) = (line([4.0, 0.0, 1.0]), line([0.0, 4.0, 1.0]));
    let [at_42_degrees, at_45_degrees] = [3.6, 4.0].map(|y| line([4.0, y, 1.0]));
    let and_back = "path: {type: setpoints, points: [[0, 0, 1], [2, 0, 1], [1, 0, 1]]}\n".into();
    let swinging = "path: {x: s*cos(t/20), y: s*sin(t/20), z: 1, s: [0, 2]}\n".into();
    for (path, rest, looks) in [
        (&ahead, "", true),
        (&ahead, "yaw: {type: fixed, angle: pi}", false),
        (&ahead, "start: [0, 2, 0]", false),
        (&ahead, "start: [-2, 0, 0]", true),
        (&left, "yaw: along_path", true),
        (&left, "yaw: {type: fixed, angle: 1.5}", true),
        (&left, "yaw: {type: towards, point: [0, 9, 0]}", true),
        (&left, "yaw: {type: towards, point: [0, 2, 0]}", false),
        (&at_42_degrees, "", true),
        (&at_42_degrees, "simulation: {sensor: {field_of_view: [1, 1]}}", false),
        (&at_45_degrees, "", false),
        (&at_45_degrees, "simulation: {sensor: {field_of_view: [2, 1]}}", true),
        (&CIRCLE.to_owned(), "", false),
        (&CIRCLE.to_owned(), "yaw: along_path", true),
        (&and_back, "", false),
        (&swinging, "duration: 5", true),
        (&swinging, "duration: 40", false),
    ] {
        let warnings = warnings(&format!("{path}{rest}"));
        assert_eq!(warnings.len(), usize::from(!looks), "{path}{rest}: {warnings:#?}");
        assert!(warnings.iter().all(|warning| warning.ends_with("set `yaw: along_path`")));
    }
}

#[test]
fn no_heading_helps_on_a_climb_that_is_steeper_than_the_view() {
    assert!(warnings(&line([2.0, 0.0, 2.0])).is_empty());
    for yaw in ["initial", "along_path"] {
        let warnings = warnings(&format!("{}yaw: {yaw}", line([1.0, 0.0, 2.0])));
        assert!(warnings.len() == 1 && warnings[0].contains("more than the 29°"), "{warnings:#?}");
    }
}

#[test]
fn a_timed_paths_own_yaw_counts() {
    let yaml = format!("path: {{type: trajectory, file: p.csv, timed: true}}\n{SENSED}");
    for (yaw, looks) in [(1.57, true), (0.0, false)] {
        let still = |value: f64| format!("{value},0,0,0,0,0,0,0");
        let table =
            format!("10,{},0,0,0.06,-0.004,0,0,0,0,{},{}\n", still(0.0), still(1.0), still(yaw));
        let scenario = load(&[("a.yaml", yaml.as_bytes()), ("p.csv", table.as_bytes())]).unwrap();
        assert_eq!(scenario.warnings().is_empty(), looks, "{:#?}", scenario.warnings());
    }
}

#[test]
fn only_the_vehicle_that_looks_away_is_named() {
    let path = |x| format!("path: {{type: waypoints, points: [[{x}, 0, 1], [{x}, 4, 1]]}}");
    let vehicles =
        format!("vehicles: [{{name: a, {}, yaw: along_path}}, {{name: b, {}}}]", path(0), path(2));
    let warnings = warnings(&vehicles);
    assert!(warnings.len() == 1 && warnings[0].contains("b: the camera"), "{warnings:#?}");
}

#[test]
fn nothing_is_said_where_no_obstacle_is_left_to_the_simulated_camera() {
    for rest in ["simulation: {sensor: {}}", "sources: [{type: cloud, topic: /map_cloud}]"] {
        assert_eq!(parse(&format!("{}{rest}", line([0.0, 4.0, 1.0]))).warnings(), []);
    }
}
