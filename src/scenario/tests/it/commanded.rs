//! `path: {type: commanded}`, which flies velocity commands.

use sidestep_control::Vector;
use sidestep_geometry::{CourseShape, PathSpec};
use sidestep_pilot::{Commanded, TwistFrame};

use crate::{CIRCLE, assert_says, parse, parse_with};

const COMMANDED: &str = "path: {type: commanded}\n";
const FENCE: &str = "safety: {fence: {min: [-3, -3, 0], max: [3, 3, 2]}}\n";
const PAD: &str =
    "obstacles: [{type: box, center: [0, 0, 0.125], size: [1, 1, 0.25], pad: true}]\n";

/// The one setpoint of a commanded flight, which its spec and its course must agree on.
#[track_caller]
fn setpoint(text: &str) -> Vector {
    let flight = &parse(text).flights[0];
    let CourseShape::Setpoints { points, hold } = &flight.course.shape else { panic!("a curve") };
    assert_eq!(flight.spec, PathSpec::Setpoints { points: points.clone(), hold: *hold });
    assert_eq!((points.len(), *hold), (1, 0.0));
    points[0]
}

#[test]
fn its_keys_and_their_defaults_reach_the_pilot() {
    let read = |text| {
        let flight = &parse(text).flights[0];
        (flight.course.speed, flight.settings.commanded)
    };
    let defaults = Commanded { frame: TwistFrame::Body, timeout: 0.5, height: 0.5 };
    assert_eq!(read(COMMANDED), (0.3, Some(defaults)));
    let given = Commanded { frame: TwistFrame::World, timeout: 0.2, height: 1.5 };
    let text = "path: {type: commanded, speed: 1, frame: world, timeout: 0.2, height: 1.5}";
    assert_eq!(read(text), (1.0, Some(given)));
    assert_eq!(read(CIRCLE), (0.3, None));
}

#[test]
fn a_bad_value_or_a_key_of_another_path_is_refused() {
    for (key, value) in
        [("frame", "map"), ("timeout", "0"), ("height", "0.1"), ("points", "[[0, 0, 1]]")]
    {
        let error = parse_with(COMMANDED, &[&format!("path.{key}={value}")]).unwrap_err();
        assert_says(&error, &[key]);
    }
}

#[test]
fn the_published_law_is_refused() {
    let error = parse_with(COMMANDED, &["law=published"]).unwrap_err();
    assert_says(&error, &["test.yaml:1:", "cannot fly velocity commands", "`law: hardened`"]);
}

#[test]
fn a_nose_along_the_path_is_refused_in_the_body_frame_only() {
    let error = parse_with(COMMANDED, &["yaw=along_path"]).unwrap_err();
    assert_says(&error, &["test.yaml:1:", "would spin the vehicle", "`frame: world`"]);
    assert!(parse_with(COMMANDED, &["yaw=along_path", "path.frame=world"]).is_ok());
    let own_yaw = "vehicles: [{name: a, yaw: along_path, path: {type: commanded}}]";
    assert_says(&parse_with(own_yaw, &[]).unwrap_err(), &["would spin the vehicle"]);
}

#[test]
fn a_flight_without_a_fence_is_warned_of() {
    let warnings = parse(COMMANDED).warnings();
    let [warning] = &warnings[..] else { panic!("{warnings:#?}") };
    assert_says(warning, &["test.yaml:1: ", "in the room", "`safety.fence`"]);
    assert_eq!(parse(&format!("{COMMANDED}{FENCE}")).warnings(), []);
}

#[test]
fn a_camera_that_need_not_look_where_the_vehicle_flies_is_warned_of() {
    let sensed = "obstacles: [{type: sphere, center: [2, 0, 1], radius: 0.1, sensed: true}]";
    let text = format!("{COMMANDED}{FENCE}{sensed}");
    let warnings = parse(&text).warnings();
    let [warning] = &warnings[..] else { panic!("{warnings:#?}") };
    assert_says(warning, &["test.yaml:1: ", "camera does not look", "`yaw: along_path`"]);
    let fixed = parse_with(&text, &["yaw=along_path", "path.frame=world"]).unwrap();
    assert_eq!(fixed.warnings(), []);
}

#[test]
fn the_setpoint_is_over_a_given_start() {
    let from = |start: &str| setpoint(&format!("{COMMANDED}{PAD}start: {start}"));
    assert_eq!(from("[1, 2, 0]"), Vector::new(1.0, 2.0, 0.5));
    assert_eq!(from("[0, 0, 0.25]"), Vector::new(0.0, 0.0, 0.75), "the height counts from a pad");
    assert_eq!(from("[1, 2, 1.5]"), Vector::new(1.0, 2.0, 1.5), "a hover stays where it is");
}

#[test]
fn the_setpoint_is_over_the_default_start_wherever_that_is() {
    assert_eq!(setpoint(COMMANDED), Vector::new(0.0, 0.0, 0.5));
    let pole = "obstacles: [{type: cylinder, center: [0, 0, 1], radius: 0.2, height: 2}]";
    let text = format!("{COMMANDED}{pole}");
    let start = parse(&text).flights[0].start;
    assert!(start.xy().norm() > 0.3, "{start}");
    assert_eq!(setpoint(&text), start.xy().push(0.5));
}

#[test]
fn the_setpoint_is_no_higher_than_the_fence() {
    assert_eq!(setpoint(&format!("path: {{type: commanded, height: 5}}\n{FENCE}")).z, 2.0);
}

#[test]
fn the_resolved_yaml_loads_to_the_same_flights() {
    let team = "vehicles:
  - {name: a, path: {type: commanded}}
  - {name: b, path: {type: commanded, speed: 1, frame: world, timeout: 0.2, height: 1.5}}";
    for text in [COMMANDED, &format!("{COMMANDED}{FENCE}{PAD}"), team] {
        let first = parse(text);
        let again = parse(&first.resolved_yaml());
        assert_eq!(again.resolved_yaml(), first.resolved_yaml());
        for (a, b) in again.flights.iter().zip(&first.flights) {
            assert_eq!((&a.settings, &a.spec, a.start), (&b.settings, &b.spec, b.start));
            assert_eq!(a.course.speed, b.course.speed);
        }
    }
}
