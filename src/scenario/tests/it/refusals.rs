//! Each mistake is refused with its line, its cause and, where one is likely, its fix.

use crate::{CIRCLE, assert_says, load, parse_with};

#[track_caller]
fn refused(text: &str, line: usize, parts: &[&str]) {
    let Err(error) = parse_with(text, &[]) else { panic!("accepted: {text}") };
    assert_says(&error, &[&format!("test.yaml:{line}:")]);
    assert_says(&error, parts);
    assert_eq!(error.line(), Some(line));
}

/// Each case is the second line of a scenario, and a part of its message.
#[track_caller]
fn second_lines_refused(cases: &[(&str, &str)]) {
    cases.iter().for_each(|(line, part)| refused(&format!("{CIRCLE}{line}\n"), 2, &[part]));
}

#[test]
fn an_error_shows_the_line_the_cause_and_the_fix() {
    let text = format!("{CIRCLE}obstacles:\n  - {{type: sphere, raduis: 1}}\n");
    let message = parse_with(&text, &[]).unwrap_err().to_string();
    let expected = "test.yaml:3:20: unknown key `raduis` in `obstacles.0`
    3 |   - {type: sphere, raduis: 1}
      |                    ^
 help: did you mean `radius`?";
    assert!(message.ends_with(expected), "{message}");
}

#[test]
fn a_fault_that_could_not_be_injected_is_refused() {
    second_lines_refused(&[
        ("simulation: {faults: [position-frozen]}", "write it as in 5:uplink-cut"),
        ("simulation: {faults: ['5:positon-frozen']}", "did you mean `position-frozen`?"),
        ("simulation: {faults: ['5:heading-error']}", "did you mean `heading-error=RAD`?"),
        ("simulation: {faults: ['5:heading-error=180']}", "too large"),
        ("simulation: {faults: ['5:rain']}", "use one of `uplink-cut`"),
        ("simulation: {faults: ['-1:y-up']}", "cannot be negative"),
        ("simulation: {model: ideal, faults: ['5:y-up']}", "nothing that could fail"),
        ("safety: {battery: {take_off: 2.9}}", "is under `critical`"),
    ]);
}

#[test]
fn an_unknown_key_is_never_ignored() {
    second_lines_refused(&[
        ("saftey: {distance: 1}", "did you mean `safety`?"),
        ("safety: {margin: 1}", "use one of `distance`, `downwash`"),
        ("distance: 1", "belongs under `safety`"),
        ("safety: {duration: 1}", "belongs at the top level"),
        ("safety: {distance:1}", "a colon and a space"),
        ("safety: {distance: 0,25}", "a comma ends a value"),
        ("obstacles: [{type: box, radius: 1}]", "goes with `type: sphere`"),
        ("obstacles: [{tpye: box}]", "did you mean `type`?"),
        ("vehicle: {weight: 1}", "unknown key `weight` in `vehicle`"),
        ("safety: {distance: 1, Distance: 0.1}", "given twice"),
    ]);
    refused("path: {points: []}", 1, &["goes with `type: waypoints`"]);
    refused(&format!("{CIRCLE}---\nsafety: {{distance: 1}}"), 3, &["second YAML document"]);
}

#[test]
fn a_bad_number_is_refused() {
    second_lines_refused(&[
        ("duration: .nan", "finite"),
        ("duration: -.INF", "finite"),
        ("duration: NaN", "finite"),
        ("duration: 1e999", "finite"),
        ("duration: 1/0", "finite"),
        ("duration: 1,500", "ambiguous"),
        ("duration: 30 s", "give it in s, without the unit"),
        ("duration:", "it is empty"),
        ("safety: {distance: 0}", "must be from"),
        ("obstacles: [{type: sphere, center: [0, 0, 0], radius: -1}]", "`obstacles.0.radius` must"),
        ("obstacles: [{type: box, center: [0, 0, 0], size: [1, -1, 1]}]", "`obstacles.0.size.1`"),
        ("start: [0,5, 0, 1]", "needs 3 numbers, but has 4"),
        ("vehicle: {mass: 36}", "36 g is `0.036`"),
        ("simulation: {delay: 20}", "20 ms is `0.02`"),
        ("simulation: {loss: 30}", "30 % is `0.3`"),
        ("yaw: {type: fixed, angle: 90}", "`90*pi/180`"),
    ]);
}

#[test]
fn values_that_do_not_fit_together_are_refused() {
    second_lines_refused(&[
        ("vehicle: cf21_brushles", "did you mean `cf21_brushless`?"),
        ("vehicle: {motor_thrust_min: 1}", "less than `motor_thrust_max`"),
        ("yaw: fixed", "`yaw.angle` is missing"),
        ("start: [0, 0, -1]", "below the floor"),
        ("safety: {fence: {min: [0, 0, 0], max: [1, 0, 1]}}", "above its `min` in y"),
        ("obstacles: {type: sphere}", "must be a list"),
        ("obstacles: [{radius: 1}]", "`obstacles.0.type` is missing"),
        ("sources: [{type: scan, topic: a b}]", "cannot be a ROS 2 topic"),
        ("sources: [{type: scan, topic: a}, {type: cloud, topic: a}]", "two sources"),
    ]);
    let vehicle = |name| format!("  - {{name: {name}, {}}}\n", CIRCLE.trim());
    refused(&format!("vehicles:\n{}{}", vehicle("a"), vehicle("a")), 3, &["two vehicles"]);
    refused(&format!("vehicles:\n{}", vehicle("../a")), 2, &["namespace"]);
    refused(&format!("{CIRCLE}vehicles:\n{}", vehicle("a")), 1, &["beside `vehicles`"]);
    refused("vehicles: []", 1, &["empty"]);
}

#[test]
fn a_bad_path_is_refused_at_its_key() {
    let path = |y: &str| format!("path:\n  x: s\n  y: {y}\n  z: 1\n");
    refused(&path("2*sine(s)"), 3, &[":3:8: ", "unknown name `sine`", "did you mean `sin`?"]);
    refused(&path("\"np.sin(s)\""), 3, &[":3:7: ", "did you mean `sin`?"]);
    refused(&path("sin(s"), 3, &["never closed"]);
    refused(&path("1/s"), 2, &["not finite"]);
    refused(&path("sqrt(5 - t)"), 2, &["not finite"]);
    refused("path: {x: 0, y: 0, z: 1}", 1, &["no length", "setpoints"]);
    refused("path: {x: s, y: 0, z: 1,\n  s: [1, 1]}", 2, &["range of s"]);
    refused("path:\n  type: waypoints\n  points: [[0, 0, 1], [0, 0, 1]]", 3, &["different points"]);
}

#[test]
fn a_missing_file_is_refused_with_the_likely_one() {
    let parts = ["slalon.csv` does not exist", "did you mean `slalom.csv`?"];
    refused("path:\n  type: trajectory\n  file: slalon.csv", 3, &parts);
    second_lines_refused(&[
        ("obstacles: [{type: cloud, file: .}]", "not a plain file"),
        ("obstacles: [{type: cloud, file: cloud.pcd}]", "relative to the scenario's folder"),
    ]);
}

#[test]
fn a_newer_version_is_refused_before_its_keys() {
    refused("future: 1\nversion: 2", 2, &["version 2", "update Sidestep"]);
}

#[test]
fn what_is_not_a_scenario_is_refused() {
    refused("path:\n\tx: 1", 2, &["not valid YAML", "not tabs"]);
    refused("just words", 1, &["must be a mapping"]);
    assert_says(&parse_with("# nothing\n", &[]).unwrap_err(), &["empty"]);
    assert_says(&parse_with("duration: 1", &[]).unwrap_err(), &["no `path`"]);
    assert_says(&load(&[("a.yaml", b"\x89PNG\r\n\x1a\n\0\0")]).unwrap_err(), &["not a text file"]);
    assert_says(&load(&[("a.yaml", b"\xff\xfea\0b")]).unwrap_err(), &["cut short"]);
}

#[test]
fn input_past_a_limit_is_refused() {
    let large = vec![b' '; (64 << 20) + 1];
    assert_says(&load(&[("a.yaml", &large)]).unwrap_err(), &["larger than 64 MiB"]);
    refused(&format!("a:\n{}1", "- ".repeat(100_000)), 2, &["nested more than 16"]);
    refused(&format!("a: {}", "[".repeat(100_000)), 1, &["nested more than 16"]);
    refused("a: &a [*a]", 1, &["inside its own anchor"]);
    let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9));
    let bomb = format!("a0: &a0 x\n{}", (1..12).map(level).collect::<String>());
    refused(&bomb, 7, &["aliases expand to more than"]);
    let many = "{type: sphere, center: [0, 0, 0], radius: 1},".repeat(100_001);
    refused(&format!("{CIRCLE}obstacles: [{many}]"), 2, &["the limit is 100000"]);
    let late = "{type: sphere, center: [0, 0, 0], radius: 1, appears: 1},".repeat(1001);
    refused(&format!("{CIRCLE}obstacles: [{late}]"), 2, &["more than 1000 obstacles have"]);
}

#[test]
fn what_cannot_run_onboard_is_refused() {
    for (rest, line, part) in [
        ("simulation: {model: ideal}", 2, "has no firmware"),
        ("law: published", 2, "only the hardened law"),
        ("safety: {distance: 0.9}", 3, "at most 0.8 m"),
    ] {
        refused(&format!("{CIRCLE}command: onboard\n{rest}\n"), line, &[part]);
    }
}
