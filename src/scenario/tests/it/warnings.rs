//! What cannot work is said before the flight.

use crate::{CIRCLE, assert_says, load, parse};

const LINE: &str = "path: {type: waypoints, points: [[0, 0, 1], [2, 0, 1]]}\n";

#[track_caller]
fn warns(text: &str, parts: &[&str]) {
    let warnings = parse(text).warnings();
    assert_eq!(warnings.len(), 1, "{warnings:#?}");
    assert_says(&warnings[0], parts);
}

#[test]
fn of_a_path_outside_the_fence_or_on_the_floor() {
    let fence = "safety: {fence: {min: [-2, -0.75, 0], max: [2, 2, 2]}}\n";
    warns(
        &format!("{fence}{CIRCLE}"),
        &["test.yaml:2: ", "0.250 m outside the fence at [0, -1, 1]"],
    );
    warns(&format!("{fence}path: {{x: cos(s), y: 1 + sin(s), z: 1 + t/20}}"), &["0.500 m outside"]);
    warns(&format!("{fence}{LINE}start: [3, 0, 0]"), &["the start, [3, 0, 0], is outside"]);
    warns("path: {type: trajectory, file: slalom.csv}", &["floor", "`position: [0, 0, 1]`"]);
}

#[test]
fn of_a_flight_beyond_the_positions_that_the_firmware_can_report() {
    let far = "path: {type: setpoints, points: [[30, 0, 1], [30, -33, 1]]}\n";
    warns(far, &["the path reaches [30, -33, 1]", "beyond 32 m"]);
    warns(&format!("{LINE}start: [40, 0, 0]"), &["test.yaml:2: the start reaches"]);
    assert_eq!(parse(&format!("{far}simulation: {{model: ideal}}")).warnings(), []);
}

#[test]
fn of_a_path_inside_an_obstacle_for_good() {
    let hall = "obstacles: [{type: box, center: [0, 0, 1], size: [3, 3, 1]}]";
    warns(&format!("{CIRCLE}{hall}"), &["100 % of the path"]);
    let ball = "obstacles: [{type: sphere, center: [2, 0, 1], radius: 0.1}]";
    warns(&format!("{LINE}{ball}"), &["the goal [2, 0, 1] is inside `obstacles.0`"]);
    warns(&format!("{CIRCLE}{ball}\nstart: [2, 0, 0.85]"), &["the start", "`obstacles.0`"]);
    let table = "obstacles: [{type: box, center: [2, 0, 0.5], size: [0.4, 0.4, 1]}]";
    warns(&format!("{LINE}{table}"), &["the goal [2, 0, 1]", "`pad: true`"]);
    let leaving = ball.replace("0.1}", "0.1, velocity: [0, 0.1, 0]}");
    assert_eq!(parse(&format!("{LINE}{leaving}")).warnings(), []);
}

#[test]
fn of_what_is_beyond_the_airframe() {
    warns(&LINE.replace("]}", "], speed: 10}"), &["10 m/s is more than the vehicle can brake"]);
    warns(&format!("{LINE}vehicle: {{mass: 0.045}}"), &["test.yaml:2: ", "too heavy"]);
    warns(&format!("{LINE}vehicle: {{motor_thrust_min: 0.1}}"), &["too light"]);
    warns(&format!("{LINE}simulation: {{delay: 0.2}}"), &["does not take off"]);
    warns(&format!("{LINE}simulation: {{loss: 0.7}}"), &["take the link for broken"]);
}

#[test]
fn of_a_path_or_an_obstacle_that_moves_too_fast() {
    warns("path: {x: cos(s) + t, y: sin(s), z: 1}", &["the path moves too fast: 1.00 m/s"]);
    let ball = "obstacles: [{type: sphere, center: [5, 0, 1], radius: 0.1, velocity: [-3, 4, 0]}]";
    warns(&format!("{LINE}{ball}"), &["the obstacle moves too fast: 5.00 m/s"]);
}

#[test]
fn of_vehicles_in_one_place() {
    let vehicle = |name, y| format!("  - {{name: {name}, start: [0, {y}, 0], {}}}\n", LINE.trim());
    warns(
        &format!("vehicles:\n{}{}", vehicle("a", 0), vehicle("b", 0)),
        &["b: it starts", "a does"],
    );
    warns(&format!("vehicles:\n{}{}", vehicle("a", 0), vehicle("b", 1)), &["b: it lands"]);
}

#[test]
fn of_the_published_law() {
    warns(&format!("{LINE}law: published"), &["does not keep the safety distance"]);
}

#[test]
fn of_a_cloud_that_is_empty_or_in_other_units_or_on_the_floor() {
    let text = format!("{LINE}obstacles: [{{type: cloud, file: c.xyz}}]");
    for (cloud, part) in [
        ("nan nan nan", "no points"),
        ("9 9 9\n3000 9 9", "`scale: 0.001`"),
        ("9 9 0", "`floor: 0.05`"),
        ("9 9 1\n9 9 2 9 9 3", "may be misread: line 2"),
    ] {
        let scenario = load(&[("a.yaml", text.as_bytes()), ("c.xyz", cloud.as_bytes())]).unwrap();
        assert_says(&scenario.warnings()[0], &["a.yaml:2: ", part]);
    }
}
